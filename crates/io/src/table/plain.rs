//! The fast path, for rows whose coordinates are bare numbers. It stops at any other line.

use crate::number::EXACT;

#[derive(Clone, Debug)]
pub(super) struct Plain {
    delimiter: u8,
    /// For each column, the axis that it gives, if any.
    axes: Vec<Option<u32>>,
    dimension: usize,
}

impl Plain {
    pub(super) fn new(delimiter: u8, width: usize, columns: &[usize]) -> Self {
        let mut axes = vec![None; width];
        for (axis, &column) in columns.iter().enumerate() {
            axes[column] = Some(axis as u32);
        }
        Self { delimiter, axes, dimension: columns.len() }
    }

    /// Adds the points of the first lines to `values`, and returns how many bytes and lines they took.
    pub(super) fn read(&self, text: &[u8], values: &mut Vec<f64>) -> (usize, usize) {
        let (mut at, mut lines, start) = (0, 0, values.len());
        loop {
            let end = start + (lines + 1) * self.dimension;
            if values.len() < end {
                values.resize(end + (end - start).min(1024), 0.0);
            }
            let Some(next) = self.row(text, at, &mut values[end - self.dimension..end]) else {
                values.truncate(end - self.dimension);
                return (at, lines);
            };
            (at, lines) = (next, lines + 1);
        }
    }

    /// Reads the row that starts at this place, and returns where the next one does.
    #[inline]
    fn row(&self, text: &[u8], mut at: usize, point: &mut [f64]) -> Option<usize> {
        let delimiter = self.delimiter;
        let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && delimiter == b' ';
        let pass_padding =
            |at: usize| at + text[at..].iter().take_while(|&&byte| is_padding(byte)).count();
        for (column, axis) in self.axes.iter().enumerate() {
            if column > 0 {
                let byte = *text.get(at)?;
                (byte == delimiter && byte != b'\n' || delimiter == b' ' && is_padding(byte))
                    .then_some(())?;
                at += 1;
            }
            at = pass_padding(at);
            at += match *axis {
                Some(axis) => {
                    let (value, len) = number(text, at)?;
                    point[axis as usize] = value;
                    (value.abs() < EXACT).then_some(len)?
                }
                None => self.other_cell(&text[at..])?,
            };
        }
        at = pass_padding(at);
        at += usize::from(text.get(at) == Some(&delimiter) && delimiter != b'\n');
        match text[at..] {
            [b'\n', ..] => Some(at + 1),
            [b'\r', b'\n', ..] => Some(at + 2),
            _ => None,
        }
    }

    /// The length of a cell that is not used, unless it may be a comment or has an escape.
    fn other_cell(&self, text: &[u8]) -> Option<usize> {
        match text.first()? {
            b'#' | b'%' | b'/' => None,
            b'"' => {
                let len = text[1..]
                    .iter()
                    .position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ')?;
                (text[1 + len] == b'"').then_some(len + 2)
            }
            _ => {
                let len = text.iter().position(|&byte| byte == self.delimiter || byte < b' ')?;
                (len > 0 || self.delimiter != b' ').then_some(len)
            }
        }
    }
}

/// The number that starts at this place, and its length.
#[inline(always)]
fn number(text: &[u8], at: usize) -> Option<(f64, usize)> {
    #[cfg(target_arch = "x86_64")]
    if let Some(found) = super::decimal::parse(text, at) {
        return Some(found);
    }
    fast_float2::parse_partial(&text[at..]).ok()
}
