//! A line that starts with a comment mark may be a row whose name does.

use super::record::{Record, is_value};
use crate::columns::Holds;
use crate::number::is_number;

/// A spreadsheet's error values are cells and not comments.
const ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

pub(super) fn is_marked(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t']);
    ["#", "%", "//"].iter().any(|mark| line.starts_with(mark))
        && !ERRORS.iter().any(|error| line.starts_with(error))
}

pub(super) fn unmarked(text: &str) -> &str {
    text.trim_start().trim_start_matches(['#', '%', '/']).trim_start()
}

/// What a marked line is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Marked {
    Comment,
    /// It would be a row without its mark, which stands before a number.
    CommentedOut,
    Row,
}

/// `needed` are the columns that must hold values.
pub(super) fn judge(row: &Record, holds: &[Holds], needed: &[usize], is_spaced: bool) -> Marked {
    let mut values =
        needed.iter().filter(|&&column| column > 0).map(|&column| is_value(row.cell(column)));
    // A sentence often has as many words as a row, but seldom as many commas.
    let fits = match is_spaced {
        true => row.len() == holds.len() && values.clone().count() > 0 && values.all(|is| is),
        false => row.len() <= holds.len() && values.any(|is| is),
    };
    let name = unmarked(row.cell(0));
    match holds[0] {
        _ if !fits || needed.contains(&0) => Marked::Comment,
        Holds::Numbers if name.is_empty() => Marked::Comment,
        Holds::Numbers if is_number(name) => Marked::CommentedOut,
        _ => Marked::Row,
    }
}
