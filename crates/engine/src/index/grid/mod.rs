//! A hashed grid, for a few dimensions. With no cells at all, the same tasks meet every pair.
//!
//! - The records are in order of their buckets, and [`Table::starts`] says where each begins.
//! - Two points within reach have buckets that differ by one of [`Table::offsets`].
//! - The strips of all tasks meet each such pair once, and no pair twice. Thinning keeps that so.

mod axes;
mod cells;
mod cost;
mod sort;
mod tasks;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cells::Cells;
pub(crate) use cost::{ALWAYS_SCAN, GridPlan};
pub(super) use tasks::Task;
use tasks::Tasks;

use super::join::Cursor;
use super::kd_tree::KdTree;
use super::sweep::{Layout, Sweep};
use super::{Bounds, Collector, Flow, Index, Join, Request};
use crate::data::{Measure, View};
use crate::kernel::coarse::Coarse;
use crate::support::records::Records;
use crate::support::{Context, Log, hash};

/// The size of an answer is estimated from one block in so many.
const ONE_IN: usize = 32;

/// Finds the positions of a bucket's neighbours.
#[derive(Debug)]
pub(super) struct Table {
    /// The first position of each bucket, and then the number of points.
    starts: Vec<u32>,
    /// See [`Cells::offsets`].
    offsets: Vec<Range<usize>>,
    /// Only where the ranges hold mostly far points.
    pub(super) coarse: Option<Coarse>,
}

pub(crate) struct Grid<'a> {
    context: &'a Context,
    view: View<'a>,
    records: Records,
    /// `None` if every pair counts as neighbours.
    table: Option<Table>,
    /// In a periodic box, the pairs that cross a face.
    seam: Option<KdTree<'a>>,
    cycles: f64,
    is_crowded: bool,
}

impl<'a> Grid<'a> {
    pub(crate) fn new(
        context: &'a Context,
        view: View<'a>,
        plan: &GridPlan,
        log: &dyn Log,
    ) -> Self {
        let (points, workers) = (view.space.points(), context.workers(plan.cycles));
        let (axes, first) = plan
            .cells
            .as_ref()
            .map_or((0, 0), |cells| (cells.axes(), cells.first_axis().unwrap_or(0)));
        let [n, axes, first] = [points.len(), axes, first].map(|count| count as f64);
        let values =
            [("points", n), ("radius", plan.radius), ("axes", axes), ("first axis", first)];
        log.step("grid", &values, points.len());
        let coarse = plan.coarse_reach.map(|reach| {
            log.step("coarse copy", &[], 0);
            Coarse::new(points.len(), points.dimension(), reach)
        });
        let (records, table) = match &plan.cells {
            None => (Records::in_input_order(points, workers), None),
            Some(cells) => {
                let (records, table) = sort::sort(points, cells, coarse, workers, context.level);
                (records, Some(table))
            }
        };
        Self {
            context,
            view,
            records,
            table,
            seam: None,
            cycles: plan.cycles,
            is_crowded: plan.is_crowded,
        }
    }

    /// Adds the pairs within the radius that cross a face of the periodic box, if there is one.
    pub(crate) fn with_seam(self, radius: f64) -> Self {
        Self { seam: KdTree::seam(self.context, self.view, radius, self.cycles), ..self }
    }

    fn tasks(&self) -> Tasks {
        let split = self.view.scope.split().map(|split| split as usize);
        Tasks::new(&self.records, split, self.table.as_ref().map(|_| self.cycles))
    }

    fn layout(&self) -> Layout<'_> {
        let Self { context, view, records, table, .. } = self;
        Layout {
            context,
            view: *view,
            records,
            table: table.as_ref(),
            error: None,
            is_ordered: false,
        }
    }

    /// What the tasks will really cost, from the ranges of evenly spaced points. A cluster that adds
    /// thousands of pairs a point holds some 100√n points, and so several of these.
    pub(crate) fn probed_cycles(&self) -> f64 {
        let (n, split) = (self.records.len(), self.view.scope.split().map(|split| split as usize));
        let (step, mut strips) = (16 * n.isqrt() + 1, Vec::new());
        let blocks = split.unwrap_or(n);
        let probes = (step.min(blocks) / 2..blocks).step_by(step);
        let weight = blocks as f64 / probes.len().max(1) as f64;
        let coarse = self.table.as_ref().and_then(|table| table.coarse.as_ref());
        let pairs = |at: usize| {
            let mut task = Task::new(at..at + 1, split.unwrap_or(0)..n);
            strips.clear();
            task.take(&self.records, self.table.as_ref(), n, &mut strips);
            let rows = strips.iter().map(|strip| strip.rows() as f64).sum();
            coarse.map_or(rows, |coarse| coarse.cost(self.context.level, &strips))
        };
        weight
            * probes.map(pairs).sum::<f64>()
            * crate::cost::coordinate_pair(self.records.dimension)
    }

    /// About how many pairs inside the box pass the kernel's filter, from one block in so many.
    pub(crate) fn most_pairs(&self, request: &Request, one_in: usize, log: &dyn Log) -> u64 {
        let tasks = self.tasks();
        let parts = self.context.workers(self.cycles).share(0..tasks.len(), |jobs| {
            let (mut sweep, mut pairs) = (Sweep::new(self.layout(), request, &[]), 0);
            for job in jobs.take_while(|_| self.context.check().is_ok()) {
                sweep
                    .begin(tasks.get(job).thinned(one_in, hash::mix(0, job as u64) as usize), None);
                while sweep.advance(request.bounds) {
                    pairs += sweep.most_pairs();
                }
            }
            (pairs, sweep.evaluations)
        });
        log.distances(parts.iter().map(|part| part.1).sum());
        one_in as u64 * parts.iter().map(|part| part.0).sum::<u64>()
    }
}

impl Index for Grid<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn join(&self, join: &mut Join) -> Flow {
        let (request, tasks) = (join.request, self.tasks());
        let edges = self.layout().edge_filters(&request);
        let sweep = || Sweep::new(self.layout(), &request, &edges);
        join.round(tasks.len(), &|| Box::new(GridCursor { tasks, sweep: sweep() }))?;
        self.seam.as_ref().map_or(Ok(()), |seam| seam.join(join))
    }

    fn room(&self, request: &Request, _: usize, log: &dyn Log) -> Option<u64> {
        // A point near a face has fewer pairs across it than inside.
        let factor = if self.seam.is_some() { 4 } else { 3 };
        (!self.is_crowded).then(|| factor * self.most_pairs(request, ONE_IN, log) / 2 + (1 << 14))
    }

    fn ranks_by(&self, radius: f64) -> Option<Measure> {
        Some(Layout::measure(self.view, radius))
    }
}

#[repr(align(128))]
struct GridCursor<'a> {
    tasks: Tasks,
    sweep: Sweep<'a>,
}

impl Cursor for GridCursor<'_> {
    fn begin(&mut self, job: usize) {
        self.sweep.begin(self.tasks.get(job), None);
    }

    fn advance(&mut self, bounds: Bounds, collector: &mut dyn Collector) -> Flow<bool> {
        Ok(self.sweep.advance(bounds) && collector.take(&mut self.sweep).map(|()| true)?)
    }

    fn evaluations(&self) -> u64 {
        self.sweep.evaluations
    }
}
