//! Splits lines into cells.

use std::borrow::Cow;
use std::fmt::{self, Display};

use super::{comments, quotes};
use crate::columns::Holds;
use crate::copy::{Part, Span};
use crate::error::Result;
use crate::gather::cell::classify;
use crate::lines::{Lines, MOST_CELLS, too_many_cells};
use crate::number::is_number;

/// The delimiter of a table with one column.
pub(super) const NO_DELIMITER: u8 = b'\n';

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dialect {
    /// A space stands for any run of white space.
    pub(super) delimiter: u8,
    pub(super) quotes: bool,
    /// Where spaces part the cells, which words make up one name.
    pub(super) name: Option<SpacedName>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SpacedName {
    BeforeNumbers,
    BeforeLastWord,
    AfterFirstWord,
}

/// The trimmed cells of a row, without the empty ones at its end.
#[derive(Clone)]
pub(super) struct Record<'t> {
    /// The cursors just before and just after the row.
    pub(super) start: Lines<'t>,
    pub(super) end: Lines<'t>,
    pub(super) cells: Vec<Cow<'t, str>>,
    /// The number of cells, counting the empty ones at its end.
    pub(super) written: usize,
    /// If a remark was dropped from its end, the number of `#` in that.
    marks: usize,
}

impl<'t> Record<'t> {
    pub(super) fn new(start: Lines<'t>) -> Self {
        Self { start, end: start, cells: Vec::new(), written: 0, marks: 0 }
    }

    pub(super) fn line(&self) -> usize {
        self.start.number + 1
    }

    /// The row as it stands in the file.
    pub(super) fn text(&self) -> &'t str {
        self.start.text[self.start.at..self.end.at].trim()
    }

    /// Where it is, and how it ends.
    pub(super) fn span(&self, part: Part) -> Span {
        Span {
            cells: self.written,
            marks: self.marks,
            ..Span::new(part, self.line(), self.end.number)
        }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(super) fn is_blank(&self) -> bool {
        self.cells.is_empty()
    }

    /// Whether it starts like a comment.
    pub(super) fn is_marked(&self) -> bool {
        comments::is_marked(&self.start.text[self.start.at..self.end.at])
    }

    /// Whether some cell could give a coordinate.
    pub(super) fn has_value(&self) -> bool {
        self.cells.iter().any(|cell| is_value(cell))
    }
}

pub(super) fn is_value(cell: &str) -> bool {
    classify(cell).is_some_and(|holds| holds != Holds::Text)
}

/// Joined files can have a byte-order mark anywhere.
pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}')
}

impl Dialect {
    pub(super) fn new(delimiter: u8, options: &crate::Options) -> Self {
        Self { delimiter, quotes: options.quotes != Some(false), name: None }
    }

    pub(super) fn is_spaced(self) -> bool {
        self.delimiter == b' '
    }

    /// Reads the next row into `record`, and returns whether there was one.
    pub(super) fn next<'t>(self, lines: &mut Lines<'t>, record: &mut Record<'t>) -> Result<bool> {
        record.start = *lines;
        let Some(line) = lines.next_checked()? else { return Ok(false) };
        let cells = &mut record.cells;
        if !self.quotes || !line.contains('"') {
            self.split_plain(line, cells);
        } else if comments::is_marked(line) {
            // A quote in a comment need not close.
            if quotes::split(line, self, cells).is_none() {
                self.split_plain(line, cells);
            }
        } else {
            let rest = &lines.text[record.start.at..];
            let len =
                quotes::split(rest, self, cells).ok_or_else(|| quotes::unclosed(lines.number))?;
            while lines.at < record.start.at + len && lines.next().is_some() {}
        }
        if cells.len() > MOST_CELLS {
            return Err(too_many_cells().on_line(record.start.number + 1));
        }
        if self.is_spaced() {
            let remark = cells.iter().skip(1).position(|cell| cell == "#");
            let remark = cells.drain(remark.map_or(cells.len(), |at| at + 1)..);
            record.marks = remark.map(|word| word.matches('#').count()).sum();
            self.join_words(line, cells);
        }
        (record.written, record.end) = (cells.len(), *lines);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(true)
    }

    /// Splits at every delimiter, quoted or not.
    pub(super) fn split_plain<'t>(self, line: &'t str, cells: &mut Vec<Cow<'t, str>>) {
        let (cell, most) = (|cell: &'t str| Cow::from(trim(cell)), MOST_CELLS + 1);
        cells.clear();
        if self.is_spaced() {
            cells.extend(line.split_ascii_whitespace().take(most).map(cell));
        } else {
            cells.extend(line.split(char::from(self.delimiter)).take(most).map(cell));
        }
    }

    /// Puts the name of a row of words together.
    fn join_words<'t>(self, line: &'t str, cells: &mut Vec<Cow<'t, str>>) {
        let words = match self.name {
            Some(SpacedName::BeforeNumbers) => {
                0..cells.iter().position(|cell| is_number(cell)).unwrap_or(0)
            }
            Some(SpacedName::BeforeLastWord) => 0..cells.len().saturating_sub(1),
            Some(SpacedName::AfterFirstWord) => 1..cells.len(),
            None => return,
        };
        // "# made in 2020" is a comment, and not a name and its number.
        if words.len() > 1
            && !(comments::is_marked(line) && comments::unmarked(&cells[0]).is_empty())
        {
            let name = cells[words.clone()].join(" ");
            cells.splice(words, [name.into()]);
        }
    }
}

impl Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.delimiter {
            b' ' if self.name.is_some() => "spaces, with names of several words",
            b' ' => "spaces",
            b'\t' => "tab",
            b',' => "comma",
            b';' => "semicolon",
            NO_DELIMITER => "none",
            other => return write!(f, "{:?}", char::from(other)),
        })
    }
}
