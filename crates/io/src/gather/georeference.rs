//! The reference system of the points as they are gathered. A format may declare it once, or each
//! geometry may bring its own.

use super::geometry::Point;
use crate::columns::roles::Choice;
use crate::error::{Error, Result};
use crate::reference_system::Kind;
use crate::report::Account;
use crate::{Notice, Options, ReferenceSystem, Setting};

#[derive(Default)]
pub(super) struct Georeference {
    system: Option<ReferenceSystem>,
    /// The first code that a geometry brought.
    srid: Option<u32>,
    /// Whether the user gave the system, which then outranks every code.
    is_given: bool,
    on_globe: bool,
    has_unused_heights: bool,
    /// As [`Choice::factors`].
    factors: Vec<f64>,
}

impl Georeference {
    pub(super) fn new(choice: &Choice, options: &Options) -> Self {
        Self {
            system: choice.system.clone(),
            srid: None,
            is_given: options.reference_system.is_some(),
            on_globe: options.geographic,
            has_unused_heights: choice.has_unused_heights,
            factors: choice.factors.clone(),
        }
    }

    fn is_in_degrees(&self) -> bool {
        self.system.as_ref().is_some_and(|system| system.kind() == Kind::Geographic)
    }

    /// The coordinates that the search takes of a geometry's point.
    pub(super) fn coordinates(
        &mut self,
        Point { mut coordinates, srid }: Point,
    ) -> Result<Vec<f64>> {
        match (self.srid, srid.filter(|_| !self.is_given)) {
            (None, Some(code)) => {
                (self.srid, self.system) = (srid, Some(ReferenceSystem::numbered(code)))
            }
            (Some(first), Some(code)) if code != first => {
                let cause =
                    format_args!("this point has the SRID {code}, but an earlier one {first}");
                return Err(Error::mismatch(cause)
                    .advise(Setting::ReferenceSystem, "{} takes all to be in one"));
            }
            _ => {}
        }
        if let Some(system) = &self.system {
            system.check(self.on_globe, coordinates.len() > 2)?;
            let [horizontal, height] = system.factors();
            self.factors.clear();
            self.factors.extend([horizontal, horizontal, height]);
        }
        if self.on_globe || self.is_in_degrees() {
            self.has_unused_heights |= coordinates.len() > 2;
            coordinates.truncate(2);
        }
        if self.on_globe {
            coordinates.reverse();
        }
        Ok(coordinates)
    }

    /// Converts the units of all the points, and says what was done.
    pub(super) fn finish(
        self,
        values: &mut [f64],
        dimension: usize,
        account: &mut Account,
    ) -> Result<Option<ReferenceSystem>> {
        let factors = self.factors.iter().take(dimension).enumerate();
        for (axis, factor) in factors.filter(|(_, factor)| **factor != 1.0) {
            values.iter_mut().skip(axis).step_by(dimension).for_each(|value| *value *= factor);
        }
        let Some(system) = &self.system else { return Ok(None) };
        account.describe("reference system", system);
        if self.is_in_degrees() && !self.on_globe {
            self.check_latitudes(values)?;
            let heights =
                if self.has_unused_heights { ", and the altitude is not used" } else { "" };
            let text = format!(
                "these are longitude and latitude, but distances are flat, in degrees{heights}"
            );
            account.tell(
                Notice::new(text).advise(Setting::Geographic, "{} gives metres on the globe"),
            );
        } else if self.on_globe && system.is_of_another_body() {
            account.tell(Notice::new(format!(
                "{system} is of another body, but metres are those of the Earth"
            )));
        }
        match system.factors() {
            [1.0, 1.0] => {}
            [1.0, _] if dimension < 3 => {}
            [1.0, _] => {
                account.tell(Notice::new("the heights were converted to the unit of x and y"))
            }
            _ => account.tell(Notice::new("the angles were converted to degrees")),
        }
        Ok(self.system)
    }

    /// Many writers leave out the system of a map, and the format then claims degrees. Leaving out the
    /// heights would change the answer.
    fn check_latitudes(&self, values: &[f64]) -> Result<()> {
        let mut latitudes =
            values.iter().skip(1).step_by(2).filter(|_| self.has_unused_heights && !self.is_given);
        latitudes.find(|latitude| latitude.abs() > 90.0).map_or(Ok(()), |latitude| {
            let cause =
                format_args!("its reference system is in degrees, but {latitude} is no latitude");
            Err(Error::ambiguous(
                cause,
                Setting::ReferenceSystem,
                "give {} projected if x and y are lengths",
            ))
        })
    }
}
