//! The units of a distance on the globe.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// The mean radius of the Earth, in metres.
const EARTH: f64 = 6_371_008.8;

/// A unit of distance on the globe: a length along the Earth, or an angle on any sphere.
///
/// It parses from `m`, `km`, `cm`, `mm`, `mi`, `nmi`, `ft`, `rad`, `deg`, `arcmin`, `arcsec` and `mas`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    name: &'static str,
    /// The radius of the sphere, in this unit.
    pub(crate) sphere: f64,
    is_angle: bool,
}

impl Unit {
    /// Metres, on a sphere of radius 6,371,008.8 m. This is the default.
    pub const METRES: Self = Self::length("m", 1.0);
    /// Kilometres.
    pub const KILOMETRES: Self = Self::length("km", 1e3);
    /// Radians.
    pub const RADIANS: Self = Self::angle("rad", PI);
    /// Degrees of arc.
    pub const DEGREES: Self = Self::angle("deg", 180.0);
    /// Minutes of arc.
    pub const ARCMINUTES: Self = Self::angle("arcmin", 10_800.0);
    /// Seconds of arc.
    pub const ARCSECONDS: Self = Self::angle("arcsec", 648_000.0);

    /// One whose name ends another's comes after it.
    const ALL: [Self; 12] = [
        Self::KILOMETRES,
        Self::length("cm", 1e-2),
        Self::length("mm", 1e-3),
        Self::METRES,
        Self::length("nmi", 1852.0),
        Self::length("mi", 1609.344),
        Self::length("ft", 0.3048),
        Self::RADIANS,
        Self::DEGREES,
        Self::ARCMINUTES,
        Self::ARCSECONDS,
        Self::angle("mas", 648_000_000.0),
    ];

    const fn length(name: &'static str, metres: f64) -> Self {
        Self { name, sphere: EARTH / metres, is_angle: false }
    }

    const fn angle(name: &'static str, half_turn: f64) -> Self {
        Self { name, sphere: half_turn / PI, is_angle: true }
    }

    /// Whether it is an angle, and not a length.
    pub fn is_angle(self) -> bool {
        self.is_angle
    }

    /// Reads a number that may end in a unit, such as `2km` or `1.5 arcsec`.
    pub fn split(text: &str) -> Option<(f64, Option<Self>)> {
        let text = text.trim().to_ascii_lowercase();
        let found = Self::ALL.iter().find_map(|&unit| Some((text.strip_suffix(unit.name)?, unit)));
        let number = found.map_or(&*text, |found| found.0).trim().parse().ok()?;
        Some((number, found.map(|found| found.1)))
    }

    /// So many of this unit, in another. Fifteen digits make 1.1 km the 1100 m that was meant, and
    /// not 1100.0000000000002.
    pub fn convert(self, value: f64, to: Self) -> f64 {
        if self == to {
            return value;
        }
        let converted = value * (to.sphere / self.sphere);
        format!("{converted:.14e}").parse().unwrap_or(converted)
    }
}

impl Default for Unit {
    fn default() -> Self {
        Self::METRES
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|unit| unit.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownUnit { name: name.into() })
    }
}
