//! A search at one radius, which every question is built from.

use closepairs_core::{Observer, Step};

use crate::Engine;
use crate::forest::{Forest, Meeting};
use crate::grid::{self, Grid};
use crate::plan::Plan;
use crate::records::Records;
use crate::scene::View;
use crate::strips::{self, Task};
use crate::workers::Workers;

/// The pairs that are farther apart than `floor`, and within `radius`.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) view: View<'a>,
    /// Negative if there is none.
    pub(crate) floor: f64,
    pub(crate) radius: f64,
    pub(crate) workers: Workers,
}

/// The points in search order. A periodic box has both parts: the forest then holds the pairs that
/// cross a face.
pub(crate) struct Layout<'a> {
    pub(crate) sorted: Option<Sorted>,
    pub(crate) forest: Option<Forest<'a>>,
}

/// Without a grid, every pair counts as neighbours.
pub(crate) struct Sorted {
    pub(crate) records: Records,
    pub(crate) grid: Option<Grid>,
}

/// What a worker takes from the queue.
pub(crate) enum Job<'l> {
    Sorted(Task),
    Forest(Meeting<'l>),
}

impl<'a> Search<'a> {
    /// A search that is expected to take so many processor cycles.
    pub(crate) fn new(engine: &'a Engine, view: View<'a>, radius: f64, cycles: f64) -> Self {
        let floor = if view.scope.skips_duplicates() { 0.0 } else { -1.0 };
        Self { engine, view, floor, radius, workers: Workers::new(engine.threads, cycles) }
    }

    pub(crate) fn planned(engine: &'a Engine, view: View<'a>, radius: f64) -> (Self, Plan) {
        let plan = Plan::new(view, radius, engine.seed);
        (Self::new(engine, view, radius, plan.cycles), plan)
    }

    pub(crate) fn lay_out(&self, plan: &Plan, observer: &mut dyn Observer) -> Layout<'a> {
        if plan.needs_forest {
            return Layout { sorted: None, forest: Some(self.roots(observer).grown(self)) };
        }
        let Self { view: View { space, cell, .. }, radius, workers, .. } = *self;
        let (points, cells) = (space.points(), plan.cells.as_ref());
        let (n, axes) = (points.len() as f64, cells.map_or(0, |cells| cells.axes()) as f64);
        let first = cells.and_then(|cells| cells.first_axis()).unwrap_or(0) as f64;
        let values = [("points", n), ("radius", radius), ("axes", axes), ("first axis", first)];
        observer.step(Step::new("grid", &values));
        observer.work(points.len());
        let sorted = match cells {
            None => Sorted { records: Records::in_input_order(points, workers), grid: None },
            Some(cells) => {
                let (records, grid) = grid::sort(points, cells, workers, self.engine.level);
                Sorted { records, grid: Some(grid) }
            }
        };
        let seam = cell.map(|cell| cell.near_faces(points, space.reach(radius), workers));
        let forest = seam.map(|seam| Forest::new(self, Some(&seam)).grown(self));
        Layout { sorted: Some(sorted), forest }
    }

    /// The roots of a forest over all the points.
    pub(crate) fn roots(&self, observer: &mut dyn Observer) -> Forest<'a> {
        let n = self.view.space.len();
        observer.step(Step::new("tree", &[("points", n as f64), ("radius", self.radius)]));
        observer.work(n);
        Forest::new(self, None)
    }
}

impl<'a> Layout<'a> {
    /// Jobs that together meet every pair of the search once.
    pub(crate) fn jobs<'l>(
        &'l self,
        search: &Search,
    ) -> impl Iterator<Item = Job<'l>> + Send + use<'l, 'a> {
        let meetings = self.meetings(search).into_iter().map(Job::Forest);
        self.tasks(search).map(Job::Sorted).chain(meetings)
    }

    pub(crate) fn tasks<'l>(
        &'l self,
        search: &Search,
    ) -> impl Iterator<Item = Task> + Send + use<'l, 'a> {
        let split = search.view.scope.split().map(|split| split as usize);
        self.sorted
            .iter()
            .flat_map(move |sorted| strips::tasks(&sorted.records, sorted.grid.is_some(), split))
    }

    /// The top of the descent, which is cheap: enough meetings to share out, the nearest first.
    pub(crate) fn meetings(&self, search: &Search) -> Vec<Meeting<'_>> {
        let Some(forest) = &self.forest else { return Vec::new() };
        let small = forest.records.len() / (16 * search.workers.count());
        let (mut stack, mut meetings) = (Vec::from_iter(forest.meetings()), Vec::new());
        while let Some(meeting) = stack.pop() {
            if meeting.least <= search.radius && meeting.most > search.floor {
                match forest.parts(&meeting, |node| node.len() > small) {
                    Some(parts) => stack.extend(parts.into_iter().flatten()),
                    None => meetings.push(meeting),
                }
            }
        }
        meetings.sort_unstable_by_key(Meeting::promise);
        meetings
    }
}
