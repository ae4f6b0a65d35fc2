use std::str::FromStr;

use crate::failure::{Failure, Result};
use crate::metric::MetricName;

/// Each unit, in metres. One that ends another comes after it.
const UNITS: [(&str, f64); 7] = [
    ("km", 1e3),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("m", 1.0),
    ("nmi", 1852.0),
    ("mi", 1609.344),
    ("ft", 0.3048),
];

/// The value of `-r`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Radius {
    value: f64,
    has_unit: bool,
}

impl Radius {
    pub(crate) fn under(self, metric: MetricName) -> Result<f64> {
        if self.has_unit && metric != MetricName::Haversine {
            return Err(Failure::Usage("a radius with a unit needs --metric haversine".into()));
        }
        Ok(self.value)
    }
}

impl FromStr for Radius {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let unit = UNITS.iter().find_map(|(name, metres)| Some((text.strip_suffix(name)?, metres)));
        let number =
            unit.map_or(&*text, |unit| unit.0).trim().parse().ok().filter(|&x: &f64| x >= 0.0);
        let value = number.ok_or(
            "the radius must be a number, 0 or more; on the globe it may end in m, km or mi",
        )?;
        // Fifteen digits make 1.1km the 1100 that was meant, and not 1100.0000000000002.
        let converted =
            unit.and_then(|(_, metres)| format!("{:.14e}", value * metres).parse().ok());
        Ok(Self { value: f64::abs(converted.unwrap_or(value)), has_unit: unit.is_some() })
    }
}
