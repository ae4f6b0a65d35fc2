//! A hashed grid, for a few dimensions. With no grid at all, the same tasks scan every pair.
//!
//! - The records are in order of their buckets, and [`Grid::starts`] says where each begins.
//! - Two points within reach have buckets that differ by one of [`Grid::offsets`].
//! - The strips of all tasks meet each such pair once, and no pair twice.

mod axes;
mod cells;
mod plan;
mod sort;
mod tasks;
#[cfg(test)]
mod tests;

use std::ops::Range;

use closepairs_core::Points;

use cells::Cells;
pub(crate) use plan::{ALWAYS_SCAN, GridPlan};
pub(crate) use tasks::Task;

use crate::support::records::Records;
use crate::support::{Context, Workers};

/// Finds the positions of a bucket's neighbours.
#[derive(Debug)]
pub(crate) struct Grid {
    /// The first position of each bucket, and then the number of points.
    pub(crate) starts: Vec<u32>,
    /// See [`Cells::offsets`].
    pub(crate) offsets: Vec<Range<usize>>,
}

/// The points in search order. Without a grid, every pair counts as neighbours.
pub(crate) struct Sorted {
    pub(crate) records: Records,
    pub(crate) grid: Option<Grid>,
}

impl Sorted {
    pub(crate) fn new(
        points: &Points,
        plan: &GridPlan,
        workers: Workers,
        context: &Context,
    ) -> Self {
        match &plan.cells {
            None => Self { records: Records::in_input_order(points, workers), grid: None },
            Some(cells) => sort::sort(points, cells, workers, context.level),
        }
    }

    /// Tasks that together meet every pair of neighbours once. With a `split`, only those between
    /// the positions before it and the rest.
    pub(crate) fn tasks(&self, split: Option<u32>) -> impl Iterator<Item = Task> + Send + use<> {
        tasks::tasks(&self.records, self.grid.is_some(), split.map(|split| split as usize))
    }
}
