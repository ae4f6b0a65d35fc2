//! The first rows of a table, in one dialect.

use super::comments;
use super::record::{Dialect, Record};
use crate::Options;
use crate::error::Result;
use crate::lines::Lines;

/// The sample ends after so many rows, or so many cells.
const ROWS: usize = 1000;
const CELLS: usize = 50_000;

/// Of a longer run of comments, only the first and the last are kept.
const COMMENTS: usize = 1000;

pub(super) struct Sample<'t> {
    pub(super) dialect: Dialect,
    /// Comments too, but no blank rows.
    pub(super) rows: Vec<Record<'t>>,
    /// Whether it reaches the end of the text.
    pub(super) is_whole: bool,
    /// The user's word on marked lines.
    comments: Option<bool>,
}

impl<'t> Sample<'t> {
    pub(super) fn take(mut lines: Lines<'t>, dialect: Dialect, options: &Options) -> Result<Self> {
        let (mut rows, mut record) = (Vec::<Record>::new(), Record::new(lines));
        let (mut counted, mut cells, mut run) = (0, 0, 0);
        let mut is_whole = false;
        // A header, its units and one row take three, and a row may have a million cells.
        while counted < ROWS && cells < CELLS || counted < 3 && cells < 20 * CELLS {
            lines.pass_empty();
            is_whole = !dialect.next(&mut lines, &mut record)?;
            if is_whole {
                break;
            } else if record.is_blank() {
                continue;
            }
            let is_comment = record.is_marked() && options.comments != Some(false);
            run = if is_comment && !Self::may_be_named(&record) { run + 1 } else { 0 };
            if run > COMMENTS {
                rows.pop();
            }
            if run == 0 {
                (counted, cells) = (counted + usize::from(!is_comment), cells + record.len());
            } else {
                record.cells.truncate(CELLS / if run > 3 { 50 } else { 1 });
            }
            rows.push(record.clone());
        }
        Ok(Self { dialect, rows, is_whole, comments: options.comments })
    }

    /// `#12 Main` or `#ff0000`, and then numbers.
    fn may_be_named(row: &Record) -> bool {
        let name = row.cell(0);
        let bare = comments::unmarked(name);
        !bare.is_empty() && name.len() == bare.len() + 1 && row.has_value()
    }

    /// Whether the row is no comment, whatever it holds.
    pub(super) fn is_plain(&self, row: &Record) -> bool {
        self.comments == Some(false) || !row.is_marked()
    }

    pub(super) fn may_be_data(&self, row: &Record) -> bool {
        self.is_plain(row) || self.comments.is_none()
    }

    /// The rows that show the table's shape: those without a mark, unless every name has one.
    pub(super) fn witnesses(&self) -> Vec<&Record<'t>> {
        let plain = || self.rows.iter().filter(|row| self.is_plain(row));
        if self.comments.is_some() || plain().any(Record::has_value) {
            return plain().collect();
        }
        // Numbers that were commented out are no names.
        let is_name = |row: &Record| !comments::unmarked(row.cell(0)).contains('.');
        self.rows
            .iter()
            .filter(|row| self.is_plain(row) || Self::may_be_named(row) && is_name(row))
            .collect()
    }
}
