use std::str::FromStr;

use closepairs::Unit;
use closepairs::metric::DataKind;

use crate::args::Source;
use crate::failure::{Failure, Result, say};

const EXPECTED: &str = "the radius must be a number, 0 or more; on the globe it may end in m, km, mi, deg, arcmin or arcsec";

/// The value of `-r`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Radius {
    value: f64,
    unit: Option<Unit>,
}

impl Radius {
    /// The radius in the unit of the results.
    pub(crate) fn under(self, source: &Source) -> Result<f64> {
        if self.value < 0.0 {
            return Err(Failure::Usage(format!("{EXPECTED}, but -r is {}", self.value)));
        }
        if let Some(counted) = source.metric().counts()
            && self.value > 0.0
            && self.value < 1.0
        {
            say(format_args!(
                "note: this metric counts {counted}, so -r {} is no ratio, and finds only equal items",
                self.value
            ));
        }
        self.as_gap(source).map(f64::abs)
    }

    /// The same, where it is added to the points' own radii, and so may be negative.
    pub(crate) fn as_gap(self, source: &Source) -> Result<f64> {
        let Some(unit) = self.unit else { return Ok(self.value) };
        if source.metric().data_kind() != DataKind::Places {
            return Err(Failure::Usage("a radius with a unit needs --metric haversine".into()));
        } else if unit.is_angle() && source.unit.is_none() {
            static ONCE: std::sync::Once = std::sync::Once::new();
            ONCE.call_once(|| {
                say(format_args!(
                    "note: distances are in metres on the Earth; --unit {unit} gives angles"
                ))
            });
        }
        Ok(unit.convert(self.value, source.unit.unwrap_or_default()))
    }
}

impl FromStr for Radius {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (value, unit) = Unit::split(text).filter(|found| !found.0.is_nan()).ok_or(EXPECTED)?;
        Ok(Self { value, unit })
    }
}
