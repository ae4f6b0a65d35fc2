//! The fast path, for rows that are nothing but bare numbers.

use std::thread;

use crate::coordinates::{Coordinates, EXACT};
use crate::lines::Lines;

/// A thread is worth starting for so many bytes.
const LEAST_SHARE: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub(super) delimiter: u8,
    pub(super) width: usize,
}

impl Plain {
    /// Stops at the first line that is anything else.
    pub(super) fn read(self, lines: &mut Lines, coordinates: &mut Coordinates) {
        let rows = self.read_into(lines, &mut coordinates.values);
        coordinates.keep_many(rows);
    }

    /// As [`Plain::read`], with a share of the lines for each thread. The shares after one that
    /// stops early are dropped, since they may have begun inside a quoted cell.
    pub(super) fn read_shared(
        self,
        lines: &mut Lines,
        coordinates: &mut Coordinates,
        threads: usize,
    ) {
        let (text, mut start) = (lines.text, lines.at);
        let share = (lines.rest().len() / threads).max(LEAST_SHARE);
        let mut shares = Vec::new();
        while start < text.len() {
            let least = text.len().min(start + share);
            let line_end = memchr::memchr(b'\n', &text.as_bytes()[least..]);
            let end = line_end.map_or(text.len(), |len| least + len + 1);
            shares.push(Lines { text: &text[..end], at: start, number: 0 });
            start = end;
        }
        let Some((first, others)) = shares.split_first_mut() else { return };
        let later = thread::scope(|scope| {
            let started: Vec<_> = (others.iter_mut())
                .map(|share| {
                    thread::Builder::new().spawn_scoped(scope, move || {
                        let mut values = Vec::new();
                        self.read_into(share, &mut values);
                        values
                    })
                })
                .collect();
            self.read(first, coordinates);
            Vec::from_iter(started.into_iter().map(|thread| thread.ok()?.join().ok()))
        });
        // The first share's values are in place already.
        for (share, values) in shares.iter().zip([Some(Vec::new())].into_iter().chain(later)) {
            let Some(values) = values else { break };
            coordinates.values.extend_from_slice(&values);
            coordinates.keep_many(values.len() / self.width);
            (lines.at, lines.number) = (share.at, lines.number + share.number);
            if !share.rest().is_empty() {
                break;
            }
        }
    }

    /// Returns the number of rows.
    fn read_into(self, lines: &mut Lines, values: &mut Vec<f64>) -> usize {
        let (before, mut rows) = (values.len(), 0);
        while let Some(len) = self.row(lines.rest(), values) {
            lines.pass(len);
            rows += 1;
        }
        values.truncate(before + rows * self.width);
        rows
    }

    #[inline]
    fn row(self, text: &[u8], values: &mut Vec<f64>) -> Option<usize> {
        let delimiter = self.delimiter;
        let is_padding = |byte: &u8| *byte == b' ' || *byte == b'\t' && delimiter == b' ';
        let pass_padding = |at: usize| at + text[at..].iter().take_while(|b| is_padding(b)).count();
        let mut at = 0;
        for column in 0..self.width {
            if column > 0 {
                let byte = text.get(at)?;
                (*byte == delimiter || delimiter == b' ' && is_padding(byte)).then_some(())?;
                at += 1;
            }
            at = pass_padding(at);
            let (value, len) = fast_float2::parse_partial::<f64, _>(&text[at..]).ok()?;
            (value.abs() < EXACT).then(|| values.push(value))?;
            at += len;
        }
        at = pass_padding(at);
        matches!(text.get(at), None | Some(b'\n' | b'\r')).then_some(at)
    }
}
