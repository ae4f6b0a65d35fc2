//! One value of a row, in any format.

use std::borrow::Cow;

use super::geometry::{self, Point};
use crate::columns::Holds;
use crate::number::{Notation, is_missing, is_number};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Missing,
    Real(f64),
    Whole(i128),
    /// As it is written, be it a name, a number, a list or a geometry.
    Text(Cow<'a, str>),
    List(Vec<Cell<'a>>),
    /// A geometry that is one point.
    Point(Box<Point>),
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
            Self::List(_) | Self::Point(_) => Err("a list is not a number".into()),
            Self::Unusable(cause) => Err(cause.clone()),
        }
    }

    /// The point of a geometry, or why it has none.
    pub(super) fn into_point(self) -> Result<Point, String> {
        match self {
            Self::Point(point) => Ok(*point),
            Self::Unusable(cause) => Err(cause),
            Self::List(items) if items.len() > 1 => {
                let numbers = items.iter().take(3).map(|item| item.number(Notation::PLAIN));
                Ok(Point { coordinates: numbers.collect::<Result<_, _>>()?, srid: None })
            }
            other => geometry::from_text(&other.into_text()),
        }
    }

    pub(crate) fn into_text(self) -> Cow<'a, str> {
        match self {
            Self::Missing | Self::Unusable(_) => "".into(),
            Self::Real(value) => value.to_string().into(),
            Self::Whole(value) => value.to_string().into(),
            Self::Text(text) => text,
            Self::Point(point) => format!("{:?}", point.coordinates).into(),
            Self::List(items) if items.is_empty() => "".into(),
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
        // Hexadecimal digits can look like a number with an exponent.
        _ if geometry::is_shape(text) => Holds::Geometry,
        _ if is_number(text) => Holds::Numbers,
        _ if is_missing(text) => return None,
        _ if list(text).is_some_and(|mut items| {
            items.by_ref().take(2).filter(|item| Notation::PLAIN.parse(item).is_some()).count() == 2
        }) =>
        {
            Holds::Vectors
        }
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
