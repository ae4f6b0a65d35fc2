//! Gathers rows of numbers, whatever the format, into validated points.

use std::fmt::Display;

use closepairs_core::Points;

use crate::error::{Error, Result, plural, quoted};
use crate::{Content, Names, Notice, Options, PointFile};

/// Up to here every whole number is exactly an `f64`.
pub(crate) const EXACT: f64 = (1u64 << 53) as f64;

/// The rows without a usable point.
pub(crate) struct Skips {
    allowed: bool,
    /// For each, the number of points before it.
    points_before: Vec<usize>,
    first: Option<String>,
}

impl Skips {
    pub(crate) fn new(options: &Options) -> Self {
        Self { allowed: options.skip_invalid, points_before: Vec::new(), first: None }
    }

    /// Notes the row if the options allow it to be dropped, and fails if not.
    pub(crate) fn reject(
        &mut self,
        points: usize,
        place: impl Display,
        cause: impl Display,
    ) -> Result<()> {
        if !self.allowed {
            return Err(Error::new(format_args!(
                "{place}: {cause}; --skip-invalid drops such rows"
            )));
        }
        self.first.get_or_insert_with(|| format!("{place}: {cause}"));
        self.points_before.push(points);
        Ok(())
    }

    pub(crate) fn finish(self, names: &mut Names) -> Option<Notice> {
        names.skipped = self.points_before;
        let rows = plural(names.skipped.len(), "row");
        self.first.map(|first| Notice::new(format!("skipped {rows}; the first is {first}")))
    }
}

pub(crate) struct Coordinates {
    /// The finished rows, and then the one in progress.
    pub(crate) values: Vec<f64>,
    pub(crate) names: Names,
    dimension: usize,
    /// The number of finished rows that were kept.
    kept: usize,
    skips: Skips,
    first_rounded: Option<Error>,
}

impl Coordinates {
    pub(crate) fn new(dimension: usize, options: &Options) -> Self {
        Self {
            values: Vec::new(),
            names: Names::default(),
            dimension,
            kept: 0,
            skips: Skips::new(options),
            first_rounded: None,
        }
    }

    /// The number of rows so far, kept or not.
    pub(crate) fn rows(&self) -> usize {
        self.kept + self.skips.points_before.len()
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

    /// Keeps whole rows that were added to `values`.
    pub(crate) fn keep_many(&mut self, rows: usize) {
        self.kept += rows;
    }

    /// Forgets the row in progress.
    fn rewind(&mut self) {
        self.values.truncate(self.kept * self.dimension);
    }

    /// Drops the row in progress if the options allow that, and fails if not.
    pub(crate) fn reject(&mut self, place: impl Display, cause: impl Display) -> Result<()> {
        self.rewind();
        self.skips.reject(self.kept, place, cause)
    }

    /// The points: integers if they are all whole, so that they are ranked exactly.
    pub(crate) fn finish(mut self, mut notices: Vec<Notice>) -> Result<PointFile> {
        let is_whole = |x: &f64| *x == (*x as i64) as f64 || x.abs() >= EXACT;
        let whole = self.values.iter().all(is_whole);
        if let (true, Some(error)) = (whole, self.first_rounded) {
            return Err(error);
        }
        notices.extend(self.skips.finish(&mut self.names));
        let points = if whole && self.values.iter().all(|x| x.abs() <= EXACT) {
            Points::from_vec(self.values.into_iter().map(|x| x as i64).collect(), self.dimension)
        } else {
            Points::from_vec(self.values, self.dimension)
        };
        Ok(PointFile { names: self.names, notices, ..PointFile::new(Content::Points(points?)) })
    }
}
