//! Splits lines into cells.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::error::{Error, Result};
use crate::lines::Lines;
use crate::number::is_number;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    /// A space stands for any run of white space.
    pub(crate) delimiter: u8,
    /// Whether the words before the first number are one name.
    pub(crate) spaced_names: bool,
}

/// The trimmed cells of a row, without the empty ones at its end.
#[derive(Clone)]
pub(crate) struct Record<'t> {
    /// The cursor just before the row.
    pub(crate) start: Lines<'t>,
    pub(crate) cells: Vec<Cow<'t, str>>,
}

impl<'t> Record<'t> {
    pub(crate) fn new(start: Lines<'t>) -> Self {
        Self { start, cells: Vec::new() }
    }

    pub(crate) fn line(&self) -> usize {
        self.start.number + 1
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.cells.is_empty()
    }

    pub(crate) fn is_comment(&self) -> bool {
        is_comment(&self.start.text[self.start.at..])
    }

    pub(crate) fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }
}

/// A spreadsheet's error values, such as `#N/A` and `#DIV/0!`, are cells and not comments.
fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let line = line.trim_start_matches([' ', '\t']);
    ["#", "%", "//"].iter().any(|mark| line.starts_with(mark))
        && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// Joined files can have a byte-order mark anywhere.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}')
}

impl Dialect {
    /// Reads the next row into `record`, and returns whether there was one.
    pub(crate) fn next<'t>(self, lines: &mut Lines<'t>, record: &mut Record<'t>) -> Result<bool> {
        record.start = *lines;
        record.cells.clear();
        let Some(line) = lines.next_checked()? else { return Ok(false) };
        let cells = &mut record.cells;
        if line.contains('"') && !is_comment(line) {
            self.split_quoted(record.start, lines, cells)?;
        } else if self.delimiter == b' ' {
            cells.extend(line.split_ascii_whitespace().map(|cell| trim(cell).into()));
        } else {
            cells.extend(line.split(char::from(self.delimiter)).map(|cell| trim(cell).into()));
        }
        if self.delimiter == b' ' {
            let remark = cells.iter().skip(1).position(|cell| cell == "#");
            cells.truncate(remark.map_or(cells.len(), |at| at + 1));
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if self.spaced_names
            && let Some(words @ 2..) = cells.iter().position(|cell| is_number(cell))
        {
            let name = cells[..words].join(" ");
            cells.splice(..words, [name.into()]);
        }
        Ok(true)
    }

    /// Splits the row at `start`, which may span lines, and moves `lines` past it.
    fn split_quoted<'t>(
        self,
        start: Lines<'t>,
        lines: &mut Lines<'t>,
        cells: &mut Vec<Cow<'t, str>>,
    ) -> Result<()> {
        thread_local! {
            /// Building a parser costs as much as parsing a hundred rows.
            static PARSER: std::cell::RefCell<Option<(u8, csv_core::Reader)>> = const { std::cell::RefCell::new(None) };
        }
        let kept = PARSER.take().filter(|kept| kept.0 == self.delimiter).map(|kept| kept.1);
        let mut parser =
            kept.unwrap_or_else(|| ReaderBuilder::new().delimiter(self.delimiter).build());
        parser.reset();
        let (input, mut at, mut cell, mut piece) = (start.rest(), 0, Vec::new(), [0; 256]);
        let mut fresh = true;
        loop {
            if fresh {
                // The parser sees a quote only at the very start of a cell.
                let padding =
                    |byte: &&u8| **byte == b' ' || **byte == b'\t' && self.delimiter != b'\t';
                at += input[at..].iter().take_while(padding).count();
            }
            let (result, read, written) = parser.read_field(&input[at..], &mut piece);
            at += read;
            cell.extend_from_slice(&piece[..written]);
            fresh = matches!(result, ReadFieldResult::Field { .. });
            if fresh {
                cells.push(trim(&String::from_utf8_lossy(&cell)).to_owned().into());
                cell.clear();
            }
            if matches!(result, ReadFieldResult::Field { record_end: true } | ReadFieldResult::End)
            {
                break;
            }
        }
        PARSER.set(Some((self.delimiter, parser)));
        // A stray quote would swallow the rows after it.
        let first_end = lines.at;
        while lines.at < start.at + at && lines.next().is_some() {}
        if lines.at > first_end && !self.quotes_close(&input[..at]) {
            return Err(Error::on_line(start.number + 1, "a quote is opened and not closed"));
        }
        Ok(())
    }

    /// Whether the quotes pair up, and each closing one ends its cell or is doubled.
    fn quotes_close(self, row: &[u8]) -> bool {
        let quotes: Vec<usize> = memchr::memchr_iter(b'"', row).collect();
        let ends_cell = |at: usize| {
            row.get(at + 1).is_none_or(|&next| next == self.delimiter || b"\"\r\n ".contains(&next))
        };
        quotes.len().is_multiple_of(2) && quotes.iter().skip(1).step_by(2).all(|&at| ends_cell(at))
    }
}
