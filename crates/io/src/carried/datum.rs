//! One cell on its way to a result: its text, and the type that the file gave it.

use std::borrow::Cow;

use crate::gather::Cell;
use crate::number::{EXACT, Notation, is_bare_integer, is_missing};
use crate::write::push_json_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Null,
    /// `true` or `false`, in any case.
    Bool,
    Whole,
    /// Anything that Rust parses as an `f64`.
    Real,
    Text,
    /// An array or an object.
    Json,
    /// A cell of a format without types. The rest of its column settles what it is.
    Written,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Datum<'a> {
    pub(crate) kind: Type,
    pub(crate) text: Cow<'a, str>,
}

impl<'a> Datum<'a> {
    pub(crate) const NULL: Self = Self { kind: Type::Null, text: Cow::Borrowed("") };

    pub(crate) fn new(kind: Type, text: impl Into<Cow<'a, str>>) -> Self {
        Self { kind, text: text.into() }
    }

    /// In the shortest form that reads back exactly.
    pub(crate) fn real(value: impl zmij::Float) -> Self {
        Self::new(Type::Real, zmij::Buffer::new().format(value).to_owned())
    }

    /// Fails with the cause if the reader could not decode the cell.
    pub(crate) fn of_cell(cell: Cell<'a>) -> Result<Self, String> {
        Ok(match cell {
            Cell::Missing => Self::NULL,
            Cell::Real(value) => Self::real(value),
            Cell::Whole(value) => Self::new(Type::Whole, value.to_string()),
            Cell::Text(text) => Self::new(Type::Written, text),
            Cell::Point(point) => Self::new(Type::Text, point.to_string()),
            Cell::Unusable(cause) => return Err(cause),
            Cell::List(items) => {
                let mut json = vec![b'['];
                for (at, item) in items.into_iter().enumerate() {
                    json.extend((at > 0).then_some(b','));
                    Self::of_cell(item)?.push_json(&mut json);
                }
                json.push(b']');
                Self::new(Type::Json, String::from_utf8_lossy(&json).into_owned())
            }
        })
    }

    /// From a valid JSON value as it is written. A number keeps all of its digits.
    pub(crate) fn of_json(json: &'a str) -> Self {
        match json.as_bytes().first() {
            None | Some(b'n') => Self::NULL,
            Some(b't' | b'f') => Self::new(Type::Bool, json),
            Some(b'"') => match serde_json::from_str::<String>(json) {
                Ok(text) => Self::new(Type::Text, text),
                // Half of a surrogate pair is no character, so it stays an escape.
                Err(_) => Self::new(Type::Text, &json[1..json.len() - 1]),
            },
            // Outside its strings, where they are escaped, line ends and tabs are only padding.
            Some(b'[' | b'{') => Self::new(Type::Json, json.replace(['\n', '\r', '\t'], "")),
            _ if is_bare_integer(json) => Self::new(Type::Whole, json),
            _ => Self::new(Type::Real, json),
        }
    }

    /// What a written cell is, if the rest of its column agrees. Digits with a leading zero, a plus sign or
    /// spaces are a code, such as a postcode or a telephone number.
    pub(super) fn of_written(text: &'a str, notation: Notation) -> Self {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if is_missing(text) {
            return Self::NULL;
        } else if ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Self::new(Type::Bool, text);
        } else if is_bare_integer(text) {
            let is_code = digits.len() > 1 && digits.starts_with('0');
            return Self::new(if is_code { Type::Text } else { Type::Whole }, text);
        }
        let is_code = text.bytes().all(|byte| b"0123456789+ ".contains(&byte));
        match notation.parse(text).filter(|_| !is_code) {
            Some(value) if text.parse() == Ok(value) || value.is_nan() => {
                Self::new(Type::Real, text)
            }
            // It has only a mark for thousands.
            Some(value)
                if value.fract() == 0.0
                    && value.abs() < EXACT
                    && !text.contains(notation.mark()) =>
            {
                Self::new(Type::Whole, value.to_string())
            }
            Some(value) => Self::real(value),
            None => Self::new(Type::Text, text),
        }
    }

    /// Whether it is a null, an empty cell or NaN. A word such as `NA` may be a country.
    pub(crate) fn is_missing(&self) -> bool {
        matches!(
            (self.kind, &*self.text),
            (Type::Null, _) | (Type::Written, "") | (Type::Real, "NaN")
        )
    }

    pub(crate) fn into_owned(self) -> Datum<'static> {
        Datum::new(self.kind, self.text.into_owned())
    }

    /// JSON has no NaN, and its readers take a number that overflows for an infinity.
    pub(crate) fn push_json(&self, to: &mut Vec<u8>) {
        let text = &*self.text;
        match self.kind {
            Type::Null => to.extend_from_slice(b"null"),
            Type::Bool => to.extend(text.bytes().map(|letter| letter.to_ascii_lowercase())),
            Type::Text | Type::Written => push_json_text(&serde_json::json!(text).to_string(), to),
            Type::Real if text.parse::<serde_json::Number>().is_err() => {
                let mut buffer = zmij::Buffer::new();
                to.extend_from_slice(match text.parse().unwrap_or(f64::NAN) {
                    f64::INFINITY => b"1e999",
                    f64::NEG_INFINITY => b"-1e999",
                    value if value.is_nan() => b"null",
                    value => buffer.format(value).as_bytes(),
                })
            }
            Type::Whole | Type::Real | Type::Json => push_json_text(text, to),
        }
    }
}
