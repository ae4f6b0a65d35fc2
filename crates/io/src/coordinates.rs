//! Gathers rows of numbers, whatever the format, into validated points.

use std::fmt::Display;

use closepairs_core::Points;

use crate::error::{Error, Result, plural, quoted};
use crate::{Names, Notice, Options, PointFile};

/// Up to here every whole number is exactly an `f64`.
pub(crate) const EXACT: f64 = (1u64 << 53) as f64;

pub(crate) struct Coordinates {
    /// The finished rows, and then the one in progress.
    pub(crate) values: Vec<f64>,
    pub(crate) names: Names,
    dimension: usize,
    /// The number of finished rows that were kept.
    kept: usize,
    skip_invalid: bool,
    first_skipped: Option<String>,
    first_rounded: Option<Error>,
}

impl Coordinates {
    pub(crate) fn new(dimension: usize, options: &Options) -> Self {
        Self {
            values: Vec::new(),
            names: Names::default(),
            dimension,
            kept: 0,
            skip_invalid: options.skip_invalid,
            first_skipped: None,
            first_rounded: None,
        }
    }

    /// The number of rows so far, kept or not.
    pub(crate) fn rows(&self) -> usize {
        self.kept + self.names.skipped.len()
    }

    /// Adds a coordinate that was written as `cell`.
    #[inline]
    pub(crate) fn push_parsed(&mut self, value: f64, cell: &str, line: usize) {
        if value.abs() >= EXACT && self.first_rounded.is_none() {
            let whole = cell.parse::<i128>().ok().filter(|&whole| whole != value as i128);
            self.first_rounded = whole.map(|_| {
                let advice =
                    "is beyond ±2^53, the range of exact integers; add .0 to have it rounded";
                Error::on_line(line, format_args!("{} {advice}", quoted(cell)))
            });
        }
        self.values.push(value);
    }

    /// Keeps the row in progress.
    #[inline]
    pub(crate) fn keep(&mut self) {
        self.kept += 1;
    }

    /// Forgets the row in progress.
    #[inline]
    pub(crate) fn rewind(&mut self) {
        self.values.truncate(self.kept * self.dimension);
    }

    /// Drops the row in progress if the options allow that, and fails if not.
    pub(crate) fn reject(&mut self, place: impl Display, cause: impl Display) -> Result<()> {
        if !self.skip_invalid {
            return Err(Error::new(format_args!(
                "{place}: {cause}; --skip-invalid drops such rows"
            )));
        }
        self.first_skipped.get_or_insert_with(|| format!("{place}: {cause}"));
        self.names.skipped.push(self.kept);
        self.rewind();
        Ok(())
    }

    /// The points: integers if they are all whole, so that they are ranked exactly.
    pub(crate) fn finish(self, mut notices: Vec<Notice>) -> Result<PointFile> {
        let is_whole = |x: &f64| *x == (*x as i64) as f64 || x.abs() >= EXACT;
        let whole = self.values.iter().all(is_whole);
        if let (true, Some(error)) = (whole, self.first_rounded) {
            return Err(error);
        }
        if let Some(first) = self.first_skipped {
            let rows = plural(self.names.skipped.len(), "row");
            notices.push(Notice::new(format!("skipped {rows}; the first is {first}")));
        }
        let points = if whole && self.values.iter().all(|x| x.abs() <= EXACT) {
            Points::from_vec(self.values.into_iter().map(|x| x as i64).collect(), self.dimension)
        } else {
            Points::from_vec(self.values, self.dimension)
        };
        Ok(PointFile { names: self.names, notices, ..PointFile::new(points?) })
    }
}
