//! Coordinate reference systems: whether x and y are angles or lengths, and in what unit.
//!
//! A file declares its system by a code, in PROJJSON or in well-known text. A code is looked up in
//! the EPSG dataset. Nothing is ever reprojected.

mod projjson;
mod wkt;

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::message::quoted;
use crate::{Notice, Setting};

const EARTH_RADIUS: f64 = 6_371_000.0;

/// A coordinate reference system, as far as a search needs to know it.
///
/// It is parsed from `geographic`, `projected`, a code such as `EPSG:25832`, well-known text or PROJJSON.
///
/// ```
/// use closepairs_io::ReferenceSystem;
///
/// let system: ReferenceSystem = "EPSG:7844".parse()?;
/// assert_eq!(system.to_string(), "GDA2020 (geographic)");
/// # Ok::<(), closepairs_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ReferenceSystem {
    name: String,
    kind: Kind,
    /// The EPSG code of the horizontal part.
    code: Option<u32>,
    /// The unit of x and y, in radians or metres, and that of heights, in metres.
    unit: Option<f64>,
    height_unit: Option<f64>,
    /// The radius of the body, in metres.
    radius: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// x is the longitude and y the latitude.
    Geographic,
    /// x and y are lengths: on a map, on a site, or from the centre of the Earth.
    Projected,
    Unknown,
}

impl ReferenceSystem {
    pub(crate) fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, code: None, unit: None, height_unit: None, radius: None }
    }

    /// What GeoJSON and GeoParquet mean when they name no system.
    pub(crate) fn wgs84() -> Self {
        Self { code: Some(4326), ..Self::new("WGS 84", Kind::Geographic) }
    }

    /// The system that a text declares, in any of the notations. It may be unknown.
    pub(crate) fn declared(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        let found = match text {
            _ if text.starts_with('{') => {
                serde_json::from_str(text).ok().and_then(|json| projjson::read(&json))
            }
            _ if text.contains(['[', '(']) => wkt::read(text),
            _ => Self::identified(text),
        };
        found.unwrap_or_else(|| Self::new(text, Kind::Unknown))
    }

    /// The system that a JSON value declares: PROJJSON, or a string in any notation.
    pub(crate) fn in_json(json: &serde_json::Value) -> Self {
        match json.as_str() {
            Some(text) => Self::declared(text),
            None => projjson::read(json).unwrap_or(Self::new(json.to_string(), Kind::Unknown)),
        }
    }

    /// The system of a number: EPSG's, or one in the ranges that Esri keeps for its own.
    pub(crate) fn numbered(code: u32) -> Self {
        let known = || {
            // A web page would have to download the dataset, which is half a megabyte.
            if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
                return None;
            }
            let definition = epsg_utils::epsg_to_projjson(code.try_into().ok()?).ok()?;
            projjson::read(&serde_json::from_str(definition).ok()?)
        };
        known().unwrap_or_else(|| {
            let kind = match code {
                37_000..38_000 | 104_000..105_000 => Kind::Geographic,
                // The last is the web maps' Mercator projection, from before EPSG listed it.
                53_000..55_000 | 102_000..104_000 | 900_913 => Kind::Projected,
                _ => Kind::Unknown,
            };
            Self::new(format!("system {code}"), kind)
        })
    }

    /// `EPSG:4326`, `urn:ogc:def:crs:EPSG::4326`, a URL that ends so, or two codes for a compound.
    fn identified(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let last = |part: &str| part.rsplit([':', '/', '#']).next().unwrap_or("").to_owned();
        if let Some(method) = text.split_whitespace().find_map(|word| word.strip_prefix("+PROJ=")) {
            let is_angular = ["LONGLAT", "LATLONG", "LONLAT", "LATLON"].contains(&method);
            let kind = if is_angular { Kind::Geographic } else { Kind::Projected };
            return Some(Self::new(text.to_ascii_lowercase(), kind));
        }
        match last(&text).as_str() {
            "CRS84" | "CRS84H" => return Some(Self::wgs84()),
            "CRS83" => return Some(Self::numbered(4269)),
            "CRS27" => return Some(Self::numbered(4267)),
            _ => {}
        }
        let is_listed = ["EPSG", "ESRI", "SRID"].iter().any(|authority| text.contains(authority));
        let mut codes = text.split([',', '+']).filter_map(|part| last(part).parse().ok());
        let horizontal = codes.next().filter(|_| is_listed || !text.contains(':'))?;
        Some(Self::numbered(horizontal).with_heights(codes.next().map(Self::numbered)))
    }

    /// The compound of this system and a vertical one.
    pub(crate) fn with_heights(self, vertical: Option<Self>) -> Self {
        let height_unit = vertical.and_then(|vertical| vertical.height_unit).or(self.height_unit);
        Self { height_unit, ..self }
    }

    /// The same, with the units that a file gives apart from the system's code.
    pub(crate) fn with_units(self, unit: Option<f64>, height_unit: Option<f64>) -> Self {
        Self { unit: unit.or(self.unit), height_unit: height_unit.or(self.height_unit), ..self }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// Fails unless the coordinates can be measured as asked: on the globe, or flat.
    pub(crate) fn check(&self, on_globe: bool, has_heights: bool) -> Result<()> {
        let name = quoted(&self.name);
        match self.kind {
            Kind::Projected if on_globe => Err(Error::mismatch(format_args!(
                "its coordinates are lengths in {name}, and not degrees"
            ))
            .advise(Setting::Geographic, "leave out {} to measure them flat")),
            // Flat distances between x and y alone are the same in either kind.
            Kind::Unknown if on_globe || has_heights => Err(Error::ambiguous(
                format_args!(
                    "the reference system {name} is not known, so x and y may be degrees or lengths"
                ),
                Setting::ReferenceSystem,
                "give {} geographic or {} projected",
            )),
            _ => Ok(()),
        }
    }

    /// What x and y, and what a height, are multiplied by: angles become degrees, and a height gets
    /// the unit of x and y.
    pub(crate) fn factors(&self) -> [f64; 2] {
        // Definitions round the size of a unit in different places.
        let snapped = |factor: f64| if (factor - 1.0).abs() < 1e-9 { 1.0 } else { factor };
        match (self.kind, self.unit, self.height_unit) {
            (Kind::Geographic, Some(radians), _) => [snapped(radians.to_degrees()), 1.0],
            (Kind::Projected, Some(unit), Some(height)) => [1.0, snapped(height / unit)],
            _ => [1.0; 2],
        }
    }

    pub(crate) fn is_of_another_body(&self) -> bool {
        self.radius.is_some_and(|radius| (radius / EARTH_RADIUS - 1.0).abs() > 0.01)
    }

    /// Checks that points of this system can be measured against those of another. Fails if they
    /// cannot, and gives a notice if the two may differ a little, as two datums do.
    pub fn check_against(&self, other: &Self) -> Result<Option<Notice>> {
        let letters = |system: &Self| {
            String::from_iter(system.name.to_lowercase().matches(char::is_alphanumeric))
        };
        let codes = self.code.zip(other.code);
        if codes.map_or_else(|| letters(self) == letters(other), |(own, others)| own == others) {
            return Ok(None);
        }
        let cause = format!("the two sets are in {self} and in {other}, and are not reprojected");
        match (self.kind, other.kind) {
            (Kind::Geographic, Kind::Projected) | (Kind::Projected, Kind::Geographic) => {}
            (Kind::Projected, Kind::Projected) if codes.is_some() => {}
            _ => return Ok(Some(Notice::new(cause))),
        }
        Err(Error::mismatch(cause).advise(Setting::ReferenceSystem, "{} takes both to be in one"))
    }
}

/// These serve the command, and are no part of the public API.
#[doc(hidden)]
impl ReferenceSystem {
    /// What [`ReferenceSystem::check_against`] needs of it, as a text to be saved.
    pub fn to_note(&self) -> String {
        let kind = KINDS.iter().find(|kind| kind.1 == self.kind).map_or("unknown", |kind| kind.0);
        format!("{kind} {} {}", self.code.map_or("-".into(), |code| code.to_string()), self.name)
    }

    pub fn from_note(note: &str) -> Self {
        let mut words = note.splitn(3, ' ');
        let [kind, code, name] = [(); 3].map(|()| words.next().unwrap_or_default());
        let kind =
            KINDS.iter().find(|known| known.0 == kind).map_or(Kind::Unknown, |known| known.1);
        Self { code: code.parse().ok(), ..Self::new(name, kind) }
    }
}

const KINDS: [(&str, Kind); 2] = [("geographic", Kind::Geographic), ("projected", Kind::Projected)];

impl FromStr for ReferenceSystem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let system = match text.to_ascii_lowercase().as_str() {
            "geographic" => Self::new("degrees", Kind::Geographic),
            "projected" => Self::new("a flat system", Kind::Projected),
            _ => Self::declared(text),
        };
        Some(system).filter(|system| system.kind != Kind::Unknown).ok_or_else(|| {
            Error::mismatch("give geographic, projected, or a known code such as EPSG:25832")
        })
    }
}

impl Display for ReferenceSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::Geographic => "geographic",
            Kind::Projected => "projected",
            Kind::Unknown => "not known",
        };
        write!(f, "{:.80} ({kind})", crate::printable(&self.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FOOT: f64 = 1200.0 / 3937.0;

    #[test]
    fn each_notation_gives_the_kind_and_the_units() {
        use Kind::{Geographic, Projected, Unknown};
        let state_plane = r#"PROJCS["a ""b""",GEOGCS["c",UNIT["degree",0.0174532925199433]],UNIT["foot",0.3048006096012192]]"#;
        for (text, kind, factors) in [
            ("urn:ogc:def:crs:OGC:1.3:CRS84", Geographic, [1.0, 1.0]),
            ("urn:ogc:def:crs:EPSG:6.6:4612", Geographic, [1.0, 1.0]),
            ("http://www.opengis.net/def/crs/EPSG/0/9518", Geographic, [1.0, 1.0]),
            ("EPSG:4807", Geographic, [0.9, 1.0]),
            ("epsg:4978", Projected, [1.0, 1.0]),
            ("EPSG:4087", Projected, [1.0, 1.0]),
            ("EPSG:2263+5703", Projected, [1.0, 1.0 / FOOT]),
            ("urn:ogc:def:crs,crs:EPSG::26918,crs:EPSG::6360", Projected, [1.0, FOOT]),
            ("ESRI:102003", Projected, [1.0, 1.0]),
            ("+proj=longlat +datum=WGS84", Geographic, [1.0, 1.0]),
            (state_plane, Projected, [1.0, 1.0]),
            (
                &format!(r#"{state_plane},VERTCS["h",UNIT["Meter",1.0]]"#),
                Projected,
                [1.0, 1.0 / FOOT],
            ),
            (
                &format!(r#"COMPD_CS["d",{state_plane},VERT_CS["h",UNIT["m",1]]]"#),
                Projected,
                [1.0, 1.0 / FOOT],
            ),
            (r#"GEODCRS["e",CS[Cartesian,3],LENGTHUNIT["metre",1]]"#, Projected, [1.0, 1.0]),
            (
                r#"BOUNDCRS[SOURCECRS[GEODCRS["f",CS[ellipsoidal,2],AXIS["g",north,ANGLEUNIT["grad",0.015707963267949]]]]]"#,
                Geographic,
                [0.9, 1.0],
            ),
            ("EPSG:5703", Unknown, [1.0, 1.0]),
            ("IAU_2015:4326", Unknown, [1.0, 1.0]),
            (&"A[".repeat(100_000), Unknown, [1.0, 1.0]),
        ] {
            let system = ReferenceSystem::declared(text);
            let is_close = |(a, b): (f64, f64)| (a - b).abs() < 1e-12;
            assert_eq!(system.kind, kind, "{text:.80}");
            assert!(system.factors().into_iter().zip(factors).all(is_close), "{text}: {system:?}");
        }
    }

    #[test]
    fn every_horizontal_system_of_the_dataset_is_understood() {
        let mut counts = [0; 2];
        for code in 2000..33_000 {
            let Ok(definition) = epsg_utils::epsg_to_wkt2(code) else { continue };
            // The dataset has each system in both notations, so the two readers check each other.
            let (by_code, by_text) =
                (ReferenceSystem::numbered(code as u32), ReferenceSystem::declared(definition));
            assert_eq!(by_code.kind, by_text.kind, "{code}");
            assert_eq!(by_code.kind == Kind::Unknown, definition.starts_with("VERT"), "{code}");
            let ([a, b], [c, d]) = (by_code.factors(), by_text.factors());
            assert!((a - c).abs() + (b - d).abs() < 1e-9, "{by_code:?} {by_text:?}");
            counts[usize::from(by_code.kind == Kind::Projected)] += 1;
        }
        assert!(counts[0] > 1000 && counts[1] > 5000, "{counts:?}");
    }
}
