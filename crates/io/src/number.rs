//! Numbers as people write them.

use crate::Decimal;
use crate::error::quoted;

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Notation {
    pub(crate) decimal: Decimal,
    /// Whether the other mark is known to group thousands.
    pub(crate) grouped: bool,
}

/// Marks that group thousands in either notation.
const NEUTRAL_GROUPING: [char; 5] = ['\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

impl Notation {
    pub(crate) const PLAIN: Self = Self { decimal: Decimal::Point, grouped: false };

    /// The value of a trimmed cell, which may be NaN or infinite.
    #[inline]
    pub(crate) fn parse(self, cell: &str) -> Option<f64> {
        let plain = self.decimal == Decimal::Point || !cell.contains('.');
        plain.then(|| fast_float2::parse(cell).ok()).flatten().or_else(|| self.parse_unusual(cell))
    }

    fn parse_unusual(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self.decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
        let digits = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        if !digits.starts_with(|c: char| c.is_ascii_digit() || c == mark) || digits.ends_with(',') {
            return None;
        }
        let (whole, fraction) = digits.split_at(digits.find(mark).unwrap_or(digits.len()));
        let groups = |c| NEUTRAL_GROUPING.contains(&c) || self.grouped && c == other;
        if whole.contains(groups) && !in_thousands(whole, groups) || fraction.contains(other) {
            return None;
        }
        // Fortran writes D for the exponent. Without a decimal mark, that is likelier a code.
        let respell = |c| match c {
            ',' => '.',
            'D' | 'd' => 'e',
            '−' => '-',
            _ => c,
        };
        let mut plain: String = whole.chars().filter(|&c| !groups(c)).collect();
        if plain.contains(other) {
            return None;
        }
        plain.extend(fraction.chars().map(respell));
        let value: f64 = fast_float2::parse(plain).ok()?;
        Some(if cell.starts_with(['-', '−']) { -value } else { value })
    }

    /// A finite coordinate, or what is wrong with the cell.
    #[inline]
    pub(crate) fn coordinate(self, cell: &str) -> Result<f64, String> {
        match self.parse(cell) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(format!("{} is not a finite number", quoted(cell))),
            None if cell.is_empty() => Err("the coordinate is missing".into()),
            None if is_number(cell) => Err(format!(
                "{} does not use the decimal mark of the other numbers (see --decimal)",
                quoted(cell)
            )),
            None => Err(format!("{} is not a number", quoted(cell))),
        }
    }
}

fn in_thousands(whole: &str, groups: impl Fn(char) -> bool) -> bool {
    let mut parts = whole.split(groups);
    let first = parts.next().unwrap_or("");
    let three_digits = |part: &str| part.len() == 3 && part.bytes().all(|c| c.is_ascii_digit());
    first.len() <= 3 && !first.starts_with('0') && parts.all(three_digits)
}

/// Whether the cell is a number in some notation.
pub(crate) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .any(|decimal| Notation { decimal, grouped: true }.parse(cell).is_some())
}

/// Whether the cell is a usual way to say that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 9] = ["", "na", "n/a", "#n/a", "null", "none", "-", "?", "<na>"];
    MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}
