//! A hashed grid, for a few dimensions. With no grid at all, the same tasks scan every pair.
//!
//! - The records are in order of their buckets, and [`Grid::starts`] says where each begins.
//! - Two points within reach have buckets that differ by one of [`Grid::offsets`].
//! - The strips of all tasks meet each such pair once, and no pair twice. Thinning keeps that so.

mod axes;
mod cells;
mod plan;
mod sort;
mod tasks;
#[cfg(test)]
mod tests;

use std::ops::Range;

use closepairs_core::Points;
use fearless_simd::Level;

use cells::Cells;
pub(crate) use plan::{ALWAYS_SCAN, GridPlan};
pub(crate) use tasks::Task;

use crate::kernel::coarse::Coarse;
use crate::support::records::Records;
use crate::support::{Context, Workers};

/// Finds the positions of a bucket's neighbours.
#[derive(Debug)]
pub(crate) struct Grid {
    /// The first position of each bucket, and then the number of points.
    pub(crate) starts: Vec<u32>,
    /// See [`Cells::offsets`].
    pub(crate) offsets: Vec<Range<usize>>,
    /// Only where the ranges hold mostly far points.
    pub(crate) coarse: Option<Coarse>,
}

/// The points in search order. Without a grid, every pair counts as neighbours.
pub(crate) struct Sorted {
    pub(crate) records: Records,
    pub(crate) grid: Option<Grid>,
    /// The planned cost of the search, in processor cycles.
    cycles: f64,
}

impl Sorted {
    pub(crate) fn new(
        points: &Points,
        plan: &GridPlan,
        workers: Workers,
        context: &Context,
    ) -> Self {
        let (records, grid) = match &plan.cells {
            None => (Records::in_input_order(points, workers), None),
            Some(cells) => {
                let coarse = |reach| Coarse::new(points.len(), points.dimension(), reach);
                let coarse = plan.coarse_reach.map(coarse);
                let (records, grid) = sort::sort(points, cells, coarse, workers, context.level);
                (records, Some(grid))
            }
        };
        Self { records, grid, cycles: plan.cycles }
    }

    /// Tasks that together meet every pair of neighbours once. With a `split`, only those between
    /// the positions before it and the rest.
    pub(crate) fn tasks(&self, split: Option<u32>) -> impl Iterator<Item = Task> + Send + use<> {
        tasks::tasks(self, split.map(|split| split as usize))
    }

    /// About how many pairs the kernel compares in the time that the tasks take, from the ranges of
    /// evenly spaced points. A crowd that adds thousands of pairs a point holds some 100√n points,
    /// and so several of these.
    pub(crate) fn comparisons(&self, split: Option<u32>, level: Level) -> f64 {
        let (n, split) = (self.records.len(), split.map(|split| split as usize));
        let (step, mut strips) = (16 * n.isqrt() + 1, Vec::new());
        let blocks = split.unwrap_or(n);
        let probes = (step.min(blocks) / 2..blocks).step_by(step);
        let weight = blocks as f64 / probes.len().max(1) as f64;
        let coarse = self.grid.as_ref().and_then(|grid| grid.coarse.as_ref());
        let cost = |at: usize| {
            let mut task = Task::new(at..at + 1, split.unwrap_or(0)..n);
            strips.clear();
            task.take(&self.records, self.grid.as_ref(), n, &mut strips);
            let rows = strips.iter().map(|strip| strip.rows() as f64).sum();
            coarse.map_or(rows, |coarse| coarse.cost(level, &strips))
        };
        weight * probes.map(cost).sum::<f64>()
    }
}
