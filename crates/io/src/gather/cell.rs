//! One value of a row, in any format.

use std::borrow::Cow;

use crate::columns::Holds;
use crate::message::quoted;
use crate::number::{Notation, is_missing, is_number};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Missing,
    Real(f64),
    Whole(i128),
    /// As it is written, be it a name, a number, a list or a geometry.
    Text(Cow<'a, str>),
    List(Vec<Cell<'a>>),
    /// The file has something here that cannot be used, for this reason.
    Unusable(String),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl<'a> Cell<'a> {
    /// The finite number that it holds, or why it has none.
    pub(crate) fn number(&self, notation: Notation) -> Result<f64, String> {
        match self {
            Self::Text(text) if !text.trim().is_empty() => notation.coordinate(text),
            &Self::Real(value) if value.is_finite() => Ok(value),
            Self::Real(value) => Err(format!("{value} is not a finite number")),
            &Self::Whole(value) => Ok(value as f64),
            Self::Text(_) | Self::Missing => Err("the number is missing".into()),
            Self::List(_) => Err("a list is not a number".into()),
            Self::Unusable(cause) => Err(cause.clone()),
        }
    }

    pub(crate) fn into_text(self) -> Cow<'a, str> {
        match self {
            Self::Missing | Self::Unusable(_) => "".into(),
            Self::Real(value) => value.to_string().into(),
            Self::Whole(value) => value.to_string().into(),
            Self::Text(text) => text,
            Self::List(items) => {
                format!("[{}]", Vec::from_iter(items.into_iter().map(Self::into_text)).join(", "))
                    .into()
            }
        }
    }
}

/// What a written cell holds, or `None` if it is missing.
pub(crate) fn classify(text: &str) -> Option<Holds> {
    Some(match text {
        _ if is_number(text) => Holds::Numbers,
        _ if is_missing(text) => return None,
        _ if list(text).is_some_and(|mut items| {
            items.by_ref().take(2).filter(|item| Notation::PLAIN.parse(item).is_some()).count() == 2
        }) =>
        {
            Holds::Vectors
        }
        _ if shape(text).is_some() => Holds::Geometry,
        _ => Holds::Text,
    })
}

/// The items of `[1, 2]`, `(1, 2)`, `{1,2}` or `[1. 2.]`.
pub(crate) fn list(text: &str) -> Option<impl Iterator<Item = &str>> {
    let brackets = [('[', ']'), ('(', ')'), ('{', '}')];
    // A line of a program's list ends in a comma.
    let text = text.strip_suffix(',').unwrap_or(text);
    let inner =
        brackets.iter().find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close))?;
    let has_commas = inner.contains(',');
    let items = inner
        .split_terminator(move |c: char| if has_commas { c == ',' } else { c.is_whitespace() });
    Some(items.map(str::trim).filter(move |item| has_commas || !item.is_empty()))
}

/// The keyword of a well-known text, and the text without its reference system.
fn shape(text: &str) -> Option<(&'static str, &str)> {
    const SHAPES: [&str; 7] = [
        "POINT",
        "MULTIPOINT",
        "LINESTRING",
        "MULTILINESTRING",
        "POLYGON",
        "MULTIPOLYGON",
        "GEOMETRYCOLLECTION",
    ];
    let starts = |text: &str, word: &str| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let text = if starts(text, "SRID=") { text.split_once(';')?.1 } else { text };
    let keyword = SHAPES.into_iter().find(|keyword| starts(text, keyword))?;
    let body = text[keyword.len()..].trim_start_matches([' ', 'Z', 'z', 'M', 'm']);
    // "Point (north)" is a name.
    let opens = body.strip_prefix('(').is_some_and(|inner| {
        inner.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.(PLM".contains(c))
    });
    (opens && body.ends_with(')') || body.eq_ignore_ascii_case("EMPTY")).then_some((keyword, text))
}

/// The x, y and perhaps z of a well-known text.
pub(crate) fn position(text: &str) -> Result<Vec<f64>, String> {
    match shape(text) {
        None if is_missing(text) => Err("the point is missing".into()),
        None => Err(format!("{} is not a WKT point", quoted(text))),
        #[cfg(feature = "wkt")]
        Some((keyword @ ("POINT" | "MULTIPOINT"), text)) => {
            let parsed =
                text.parse().map_err(|cause| format!("{} is not WKT: {cause}", quoted(text)))?;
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
        Some(("POINT", _)) => Err("WKT needs the `wkt` feature of closepairs-io".into()),
        Some((keyword, _)) => Err(format!("a {keyword} is not a point")),
    }
}
