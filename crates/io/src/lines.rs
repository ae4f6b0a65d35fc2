//! Lines that end in any of the three usual ways.

use crate::error::{Error, Position, Result};

/// A million coordinates at full precision fit.
pub(crate) const LONGEST_LINE: usize = 64 << 20;

/// The most cells in one row: the highest dimension, and room for other columns.
pub(crate) const MOST_CELLS: usize = closepairs_core::Points::MAX_DIMENSION + 1000;

pub(crate) fn too_many_cells() -> Error {
    Error::too_large(format_args!("more than {MOST_CELLS} cells in one row, the limit"))
}

/// The length of the line ending at the start of `rest`.
#[inline]
pub(crate) fn ending_len(rest: &[u8]) -> usize {
    match rest {
        [] => 0,
        [b'\r', b'\n', ..] => 2,
        // What Python's csv module writes on Windows.
        [b'\r', b'\r', b'\n', ..] => 3,
        _ => 1,
    }
}

/// A cursor that yields each line without its ending.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'t> {
    pub(crate) text: &'t str,
    /// Where the next line starts.
    pub(crate) at: usize,
    /// The number of the line last yielded, from 1.
    pub(crate) number: usize,
}

impl<'t> Lines<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        // DOS editors ended a file with Ctrl-Z.
        Self { text: text.trim_end_matches('\x1A'), at: 0, number: 0 }
    }

    pub(crate) fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Moves past a line of this length, and its ending.
    #[inline]
    pub(crate) fn pass(&mut self, len: usize) {
        self.at += len + ending_len(&self.rest()[len..]);
        self.number += 1;
    }

    /// The next line, or an error if it is longer than the limit.
    pub(crate) fn next_checked(&mut self) -> Result<Option<&'t str>> {
        match self.next() {
            Some(line) if line.len() > LONGEST_LINE => {
                let cause = format_args!("longer than {} MiB, the limit", LONGEST_LINE >> 20);
                Err(Error::too_large(cause).on_line(self.number))
            }
            line => Ok(line),
        }
    }

    /// Moves past the line that holds this byte, and returns its number.
    pub(crate) fn pass_to(&mut self, at: usize) -> usize {
        while self.at <= at && self.next().is_some() {}
        self.number
    }

    /// Moves past any empty lines.
    pub(crate) fn pass_empty(&mut self) {
        while matches!(self.rest().first(), Some(b'\n' | b'\r')) {
            self.pass(0);
        }
    }

    /// The next line that is not blank.
    pub(crate) fn next_filled(&mut self) -> Result<Option<&'t str>> {
        while let Some(line) = self.next_checked()? {
            if !line.trim().is_empty() {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Puts the words of the line last yielded in `words`.
    pub(crate) fn split(&self, line: &'t str, words: &mut Vec<&'t str>) -> Result<()> {
        words.clear();
        words.extend(line.split_whitespace().take(MOST_CELLS + 1));
        if words.len() > MOST_CELLS { Err(too_many_cells().on_line(self.number)) } else { Ok(()) }
    }

    /// The line last yielded.
    pub(crate) fn here(&self) -> Position {
        Position::Line(self.number)
    }

    /// A fault of the format on the line last yielded.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::malformed(cause).on_line(self.number.max(1))
    }
}

impl<'t> Iterator for Lines<'t> {
    type Item = &'t str;

    fn next(&mut self) -> Option<&'t str> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = &self.text[self.at..self.at + len];
        self.pass(len);
        Some(line)
    }
}

/// The number of the line that holds this byte.
pub(crate) fn line_at(text: &str, at: usize) -> usize {
    Lines::new(text).pass_to(at).max(1)
}
