use std::str::FromStr;

use clap::Args;
use closepairs::Unit;
use closepairs::metric::DataKind;

use crate::args::Source;
use crate::failure::{Failure, Result, say};

const EXPECTED: &str = "the radius must be a number, 0 or more; on the globe it may end in m, km, mi, deg, arcmin or arcsec";

/// How close a pair must be.
#[derive(Args, Clone, Copy)]
pub(crate) struct Threshold {
    /// The radius, which is inclusive. On the globe it may have a unit, as in 500m, 2km or 2arcsec
    #[arg(
        short,
        long,
        value_name = "R",
        allow_hyphen_values = true,
        required_unless_present = "similarity"
    )]
    pub(crate) radius: Option<Radius>,
    /// In place of R, the least similarity, inclusive: for jaccard, normalized-levenshtein and cosine
    #[arg(long, value_name = "S", allow_negative_numbers = true, conflicts_with = "radius")]
    pub(crate) similarity: Option<f64>,
}

impl Threshold {
    /// The radius in the unit of the results. With neither option it is infinite.
    pub(crate) fn under(self, source: &Source) -> Result<f64> {
        match (self.radius, self.similarity) {
            (Some(radius), _) => radius.under(source),
            (None, Some(similarity)) => {
                source.metric().radius_of(similarity).map_err(Failure::Usage)
            }
            (None, None) => Ok(f64::INFINITY),
        }
    }
}

/// The radii for a list of radii or of similarities, and the same as a result shows them. The radius of a
/// similarity is a little above the decimal that the user has in mind.
pub(crate) fn all_under(
    radii: &[Radius],
    similarities: &[f64],
    source: &Source,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let given = radii.iter().map(|radius| radius.under(source).map(|radius| (radius, radius)));
    let implied = similarities.iter().map(|&similarity| {
        let radius = Threshold { radius: None, similarity: Some(similarity) }.under(source)?;
        Ok((radius, (radius * 1e15).round() / 1e15))
    });
    given.chain(implied).collect()
}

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
            let hint = if counted == "edits" { "; normalized-levenshtein takes one" } else { "" };
            say(format_args!(
                "note: this metric counts {counted}, so -r {} is no ratio, and finds only equal items{hint}",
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
