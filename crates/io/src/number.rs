//! Numbers as people write them.

use crate::Decimal;
use crate::message::quoted;

/// Up to here every whole number is exactly an `f64`.
pub(crate) const EXACT: f64 = (1u64 << 53) as f64;

/// The exact decimal form of any `f64` is shorter.
const LONGEST_NUMBER: usize = 2000;

/// How a file writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Notation {
    pub(crate) decimal: Decimal,
    /// Whether the other mark is known to group thousands.
    pub(crate) grouped: bool,
}

/// Marks that group thousands in either notation.
const NEUTRAL_GROUPING: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

impl Notation {
    pub(crate) const PLAIN: Self = Self { decimal: Decimal::Point, grouped: false };

    /// The decimal mark.
    pub(crate) fn mark(self) -> char {
        if self.decimal == Decimal::Point { '.' } else { ',' }
    }

    /// The value of a trimmed cell, which may be NaN or infinite.
    #[inline]
    pub(crate) fn parse(self, cell: &str) -> Option<f64> {
        let plain = self.decimal == Decimal::Point || !cell.contains('.');
        if cell.len() > LONGEST_NUMBER {
            return None;
        }
        plain.then(|| fast_float2::parse(cell).ok()).flatten().or_else(|| self.parse_unusual(cell))
    }

    fn parse_unusual(self, cell: &str) -> Option<f64> {
        let (mark, other) = (self.mark(), if self.decimal == Decimal::Point { ',' } else { '.' });
        let digits = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        if !digits.starts_with(|c: char| c.is_ascii_digit() || c == mark) || digits.ends_with(',') {
            return None;
        }
        // Fortran writes D for the exponent, and Mathematica *^.
        let (digits, exponent) = digits
            .split_once("*^")
            .or(digits.split_once(['e', 'E', 'd', 'D']))
            .unwrap_or((digits, "0"));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let is_code =
            whole == digits && cell.contains(['d', 'D']) && !exponent.starts_with(['-', '+']);
        let groups = |c| NEUTRAL_GROUPING.contains(&c) || self.grouped && c == other;
        if is_code || whole.contains(groups) && !in_thousands(whole, groups) {
            return None;
        }
        let whole = whole.replace(groups, "");
        if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let plain = format!("{whole}.{fraction}e{}", exponent.replace('−', "-"));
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
            // Where a number is due, this is Fortran's 5e4 and no code.
            None if cell.len() < 30 && cell.matches(['d', 'D']).count() == 1 => {
                let value =
                    cell.replace(['d', 'D'], "e").parse().ok().filter(|x: &f64| x.is_finite());
                value.ok_or_else(|| format!("{} is not a number", quoted(cell)))
            }
            None if is_number(cell) => {
                Err(format!("{} does not use the decimal mark of the other numbers", quoted(cell)))
            }
            None => Err(format!("{} is not a number", quoted(cell))),
        }
    }
}

fn in_thousands(whole: &str, groups: impl Fn(char) -> bool) -> bool {
    let mut parts = whole.split(groups);
    let first = parts.next().unwrap_or("");
    let three_digits = |part: &str| part.len() == 3 && part.bytes().all(|c| c.is_ascii_digit());
    (1..=3).contains(&first.len()) && !first.starts_with('0') && parts.all(three_digits)
}

/// Whether the cell is a number in some notation.
pub(crate) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .any(|decimal| Notation { decimal, grouped: true }.parse(cell).is_some())
}

/// Whether the cell is digits alone, perhaps with a minus sign.
pub(crate) fn is_bare_integer(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell is a usual way to say that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 10] = ["", "\\N", "na", "n/a", "#n/a", "null", "none", "-", "?", "<na>"];
    MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}
