//! What a reader found on each line of a text.

use crate::error::Result;
use crate::{Options, memory};

/// Lines that it does not list, such as comments and blank lines, are always copied.
#[derive(Clone, Debug, Default)]
pub(crate) struct LineMap {
    /// `None` if the rows are not to be copied, or cannot be. Nothing is listed then.
    pub(crate) syntax: Option<Syntax>,
    /// In the order of the file.
    pub(super) spans: Vec<Span>,
}

/// How a row takes one more cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    Table {
        delimiter: u8,
        /// Whether lines other than a header list or count its columns.
        is_described: bool,
    },
    JsonObjects,
    JsonArrays,
    /// It cannot.
    Lines,
    /// There are no rows, so nothing is known.
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Row,
    Header,
    /// The names of the columns in a comment or a title, with this between them.
    Remark(u8),
    Units,
    /// A line that starts with the number of rows that follow.
    Count,
    /// A row of totals or means.
    Footer,
}

/// Parts of one kind and shape that follow each other. Most files have few spans, however many rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) part: Part,
    /// The first line, from 1.
    pub(crate) first: usize,
    /// How many parts, and how many lines each has.
    pub(crate) count: usize,
    pub(crate) lines: usize,
    /// The cells of each, counting empty ones at its end.
    pub(crate) cells: usize,
    /// If each ends in a remark, the number of `#` in that.
    pub(crate) marks: usize,
}

impl Span {
    /// One part, on these lines.
    pub(crate) fn new(part: Part, first: usize, last: usize) -> Self {
        Self { part, first, count: 1, lines: last + 1 - first, cells: 0, marks: 0 }
    }

    /// The line after it.
    fn end(&self) -> usize {
        self.first + self.count * self.lines
    }
}

impl LineMap {
    pub(crate) fn new(syntax: Syntax, options: &Options) -> Self {
        Self { syntax: options.extras.copies_rows.then_some(syntax), spans: Vec::new() }
    }

    pub(crate) fn push(&mut self, span: Span) -> Result<()> {
        match self.spans.last_mut() {
            _ if self.syntax.is_none() || span.count == 0 => {}
            // Two rows share a line, so neither can be copied alone.
            Some(last) if span.first < last.end() => *self = Self::default(),
            Some(last) if span == Span { first: last.end(), count: span.count, ..*last } => {
                last.count += span.count
            }
            _ => memory::reserve(&mut self.spans, 1).map(|()| self.spans.push(span))?,
        }
        Ok(())
    }

    /// Makes the last row part of the footer.
    pub(crate) fn take_back(&mut self) {
        if let Some(at) =
            self.spans.iter().rposition(|span| span.part == Part::Row && span.count > 0)
        {
            let rows = &mut self.spans[at];
            rows.count -= 1;
            let footer = Span { part: Part::Footer, first: rows.end(), count: 1, ..*rows };
            self.spans.insert(at + 1, footer);
        }
    }
}
