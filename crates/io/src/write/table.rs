use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

/// Rows are held back until there are this many, to find the widths of the columns.
const HELD_ROWS: usize = 2000;

/// Aligned columns. They widen if a later row needs it.
#[derive(Debug)]
pub(crate) struct Table {
    /// The first so many columns are aligned on the right.
    right: usize,
    widths: Vec<usize>,
    held: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(right: usize) -> Self {
        Self { right, widths: Vec::new(), held: Vec::new() }
    }

    pub(crate) fn push(&mut self, row: Vec<String>, out: &mut dyn Write) -> io::Result<()> {
        self.widths.resize(row.len().max(self.widths.len()), 0);
        for (width, cell) in self.widths.iter_mut().zip(&row) {
            *width = cell.width().max(*width);
        }
        self.held.push(row);
        if self.held.len() == HELD_ROWS { self.flush(out) } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut text = String::new();
        for row in self.held.drain(..) {
            for (column, cell) in row.iter().enumerate() {
                // A last column on the left would only be trimmed again.
                let is_padded = column < self.right || column + 1 < row.len();
                let padding =
                    " ".repeat(if is_padded { self.widths[column] - cell.width() } else { 0 });
                let parts = if column < self.right { [&padding, cell] } else { [cell, &padding] };
                text.extend([parts[0], parts[1], "  "]);
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        out.write_all(text.as_bytes())
    }
}
