//! A cell that holds a point as a geometry: in well-known text or well-known binary, each perhaps with
//! the code of a reference system, as the extended forms have it.

use crate::message::quoted;
use crate::number::is_missing;

const SHAPES: [&str; 7] = [
    "POINT",
    "MULTIPOINT",
    "LINESTRING",
    "MULTILINESTRING",
    "POLYGON",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

/// The hexadecimal form of a point in well-known binary has so many digits, at least and at most.
const HEX_DIGITS: std::ops::RangeInclusive<usize> = 42..=100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point {
    /// x, y and perhaps z. A measure is left out.
    pub(super) coordinates: Vec<f64>,
    /// The code of its reference system, where 0 and negative codes mean none.
    pub(super) srid: Option<u32>,
}

/// As well-known text.
impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.srid.map_or(Ok(()), |srid| write!(f, "SRID={srid};"))?;
        let numbers = Vec::from_iter(self.coordinates.iter().map(f64::to_string));
        write!(f, "POINT {}({})", if numbers.len() > 2 { "Z " } else { "" }, numbers.join(" "))
    }
}

pub(super) fn is_shape(text: &str) -> bool {
    text.len() >= "POINT(0 0)".len() && (shape(text).is_some() || from_hexadecimal(text).is_some())
}

/// The keyword of a well-known text, and the text without its reference system.
fn shape(text: &str) -> Option<(&'static str, &str)> {
    let starts = |text: &str, word: &str| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let text = if starts(text, "SRID=") { text.split_once(';')?.1.trim_start() } else { text };
    let keyword = SHAPES.into_iter().find(|keyword| starts(text, keyword))?;
    let body = text[keyword.len()..].trim_start_matches([' ', 'Z', 'z', 'M', 'm']);
    // "Point (north)" is a name.
    let opens = body.strip_prefix('(').is_some_and(|inner| {
        inner.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.(PLM".contains(c))
    });
    (opens && body.ends_with(')') || body.eq_ignore_ascii_case("EMPTY")).then_some((keyword, text))
}

/// The point that a written cell holds, or why it holds none.
pub(super) fn from_text(text: &str) -> Result<Point, String> {
    match shape(text) {
        None if is_missing(text) => Err("the point is missing".into()),
        None => {
            from_hexadecimal(text).ok_or_else(|| format!("{} is not a WKT point", quoted(text)))
        }
        Some((keyword @ ("POINT" | "MULTIPOINT"), bare)) => {
            let code = text[..text.len() - bare.len()].get("SRID=".len()..);
            let srid = code.map(|code| code.trim_end_matches([' ', ';']).trim().parse::<i64>());
            let srid =
                srid.transpose().map_err(|_| format!("{} has no valid SRID", quoted(text)))?;
            let srid = srid.and_then(|srid| srid.try_into().ok()).filter(|&srid| srid > 0);
            Ok(Point { coordinates: well_known_text(keyword, bare)?, srid })
        }
        Some((keyword, _)) => Err(format!("a {keyword} is not a point")),
    }
}

#[cfg(feature = "wkt")]
fn well_known_text(keyword: &str, text: &str) -> Result<Vec<f64>, String> {
    // The extended form has no Z or ZM: the number of coordinates says it.
    let (tag, body) = text[keyword.len()..].split_once('(').unwrap_or(("EMPTY", ""));
    let tagged = match body.split([',', ')']).next().unwrap_or("").split_whitespace().count() {
        3 if tag.trim().is_empty() => format!("{keyword} Z ({body}"),
        4 if tag.trim().is_empty() => format!("{keyword} ZM ({body}"),
        _ => text.into(),
    };
    let parsed = tagged.parse().map_err(|cause| format!("{} is not WKT: {cause}", quoted(text)))?;
    let points = match &parsed {
        wkt::Wkt::<f64>::Point(point) => std::slice::from_ref(point),
        wkt::Wkt::MultiPoint(points) => points.points(),
        _ => &[],
    };
    match points {
        [point] if text.matches('(').count() == text.matches(')').count() => {
            let at = point.coord().ok_or("the point is empty")?;
            Ok([at.x, at.y].into_iter().chain(at.z).collect())
        }
        _ => Err(format!("this {keyword} is not one point")),
    }
}

#[cfg(not(feature = "wkt"))]
fn well_known_text(_keyword: &str, _text: &str) -> Result<Vec<f64>, String> {
    Err("WKT needs the `wkt` feature of closepairs-io".into())
}

/// Spatial databases export a geometry as the hexadecimal digits of its well-known binary.
fn from_hexadecimal(text: &str) -> Option<Point> {
    let digits = text.strip_prefix("\\x").unwrap_or(text).as_bytes();
    let (pairs, []) = digits.as_chunks::<2>() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |&[high, low]: &[u8; 2]| Some((digit(high)? << 4 | digit(low)?) as u8);
    let pairs = Some(pairs).filter(|_| HEX_DIGITS.contains(&digits.len()))?;
    from_binary(&pairs.iter().map(byte).collect::<Option<Vec<_>>>()?)
}

/// A point in well-known binary, or a collection of one point. `None` for any other geometry.
///
/// The `wkb` crate does not give the reference system's code.
pub(crate) fn from_binary(mut bytes: &[u8]) -> Option<Point> {
    // The extended form has flags where the standard adds 1000, 2000 or 3000 to the type.
    const HAS_Z: u32 = 1 << 31;
    const HAS_MEASURE: u32 = 1 << 30;
    const HAS_SRID: u32 = 1 << 29;
    let mut srid = None;
    loop {
        let is_little_endian = Some(*bytes.split_off_first()?).filter(|&order| order < 2)? == 1;
        let mut take = |len: usize| {
            let (field, push) =
                (bytes.split_off(..len)?, |bits: u64, &byte| bits << 8 | u64::from(byte));
            Some(if is_little_endian {
                field.iter().rfold(0, push)
            } else {
                field.iter().fold(0, push)
            })
        };
        let flagged = take(4)? as u32;
        if flagged & HAS_SRID != 0 {
            srid = Some(take(4)? as u32).filter(|&srid| srid as i32 > 0);
        }
        let code = flagged & !(HAS_Z | HAS_MEASURE | HAS_SRID);
        match (code / 1000, code % 1000) {
            (thousands @ 0..4, 1) => {
                let axes = 2 + usize::from(thousands % 2 == 1 || flagged & HAS_Z != 0);
                let measures = usize::from(thousands >= 2 || flagged & HAS_MEASURE != 0);
                let coordinates = (0..axes).map(|_| take(8).map(f64::from_bits));
                let point = Point { coordinates: coordinates.collect::<Option<_>>()?, srid };
                return (bytes.len() == 8 * measures).then_some(point);
            }
            // A multipoint or a collection, whose one member follows.
            (0..4, 4 | 7) if take(4)? == 1 => {}
            _ => return None,
        }
    }
}
