//! A search at one radius, which every question is built from.

use closepairs_core::{Observer, Step};

use super::plan::forest_cycles;
use super::{Layout, Plan};
use crate::geometry::{View, scope_among};
use crate::kernel::pair_cycles;
use crate::sources::grid::Sorted;
use crate::sources::scan::is_bulky;
use crate::sources::tree::{Forest, Growth, LEAF, NodePair};
use crate::sources::vectors::{VectorPlan, suits};
use crate::support::{Context, Workers, sample};

/// The pairs that are within `radius`, and farther apart than `floor` if there is one.
#[derive(Clone, Copy)]
pub(crate) struct RadiusQuery<'a> {
    pub(crate) context: &'a Context,
    pub(crate) view: View<'a>,
    pub(crate) floor: Option<f64>,
    pub(crate) radius: f64,
    pub(crate) workers: Workers,
}

impl<'a> RadiusQuery<'a> {
    /// A query that is expected to take so many processor cycles.
    pub(crate) fn new(context: &'a Context, view: View<'a>, radius: f64, cycles: f64) -> Self {
        let floor = view.scope.skips_duplicates().then_some(0.0);
        Self { context, view, floor, radius, workers: context.workers(cycles) }
    }

    pub(crate) fn planned(context: &'a Context, view: View<'a>, radius: f64) -> (Self, Plan) {
        let plan = Plan::new(view, radius, context.seed);
        (Self::new(context, view, radius, plan.cycles), plan)
    }

    /// Whether a pair at this distance belongs to the answer.
    #[inline]
    pub(crate) fn wants(&self, distance: f64) -> bool {
        self.overlaps(distance, distance)
    }

    /// Whether some pair of two nodes may belong to the answer.
    #[inline]
    pub(crate) fn may_want(&self, nodes: &NodePair) -> bool {
        self.overlaps(nodes.least, nodes.most)
    }

    #[inline]
    fn overlaps(&self, least: f64, most: f64) -> bool {
        least <= self.radius && self.floor.is_none_or(|floor| most > floor)
    }

    /// A plan for the filter of many dimensions, if that beats the grid and the tree.
    pub(super) fn vector_plan(&self, plan: &Plan) -> Option<VectorPlan> {
        let Self { context, view, radius, .. } = *self;
        let vectors = (suits(view) && !plan.grid.crowded)
            .then(|| VectorPlan::new(context, view, radius, plan.cycles))??;
        (!self.forest_beats(vectors.cycles, |nodes| self.may_want(nodes))).then_some(vectors)
    }

    /// Whether a wide copy of the points, in a grid or a forest, would save too little time.
    pub(super) fn prefers_a_scan(&self, plan: &Plan) -> bool {
        let scan = self.view.pair_count() as f64 * pair_cycles(self.view.space.dimension());
        let is_open = |nodes: &NodePair| nodes.least <= self.radius && nodes.most > self.radius;
        is_bulky(self.view)
            && (self.radius == 0.0
                || plan.grid.cycles > scan / 2.0 && !self.forest_beats(scan / 2.0, is_open))
    }

    /// Whether a forest would visit the node pairs that `are_wanted` in fewer cycles. It takes a wide
    /// copy of the points, so it is tried on a sample. Its cost grows no faster than the pairs do.
    fn forest_beats(&self, cycles: f64, are_wanted: impl Fn(&NodePair) -> bool) -> bool {
        const ONE_IN: f64 = 16.0;
        let Self { context, view, radius, .. } = *self;
        if cycles < 2.0 * forest_cycles(view) {
            return false;
        }
        let chosen = sample(view.space.len(), ONE_IN.recip(), context.seed);
        let view = View {
            space: &view.space.subset(&chosen),
            scope: scope_among(view.scope, &chosen),
            ..view
        };
        let forest = Forest::new(view, radius, None, self.workers).grown(self.workers, context);
        forest.costs_under(cycles / (ONE_IN * ONE_IN), are_wanted)
    }

    /// Builds the sources. The plan saw only a sample, one axis at a time, so the sorted points are
    /// asked what they will really cost. If that dwarfs the building of a forest, one is tried.
    pub(crate) fn lay_out(&self, plan: &Plan, observer: &mut dyn Observer) -> Layout<'a> {
        if plan.needs_forest {
            return Layout::of_forest(self.forest(observer));
        }
        let (view, worth_a_try) = (self.view, 2.0 * forest_cycles(self.view));
        let cycles_of = |pairs: f64| pairs * pair_cycles(view.space.dimension());
        let scan = cycles_of(view.pair_count() as f64);
        let deserves_a_try = |cycles: f64| cycles > worth_a_try || plan.doubts_cells;
        let mut sorted = None;
        // In a crowd most of the compared pairs are wanted, and no source spares them.
        if !plan.crowded && deserves_a_try(scan) {
            sorted = plan.grid.has_cells().then(|| self.sorted(plan, observer));
            let probe = |sorted: &Sorted| {
                cycles_of(sorted.comparisons(view.scope.split(), self.context.level))
            };
            let cycles = sorted.as_ref().map_or(scan, probe);
            // The probe can miss the few points of one set that lie beside a clump of the other.
            let to_beat = (cycles / 2.0).max(if plan.doubts_cells { plan.cycles } else { 0.0 });
            if deserves_a_try(cycles)
                && let Some(forest) = self.forest_under(to_beat, observer)
            {
                observer
                    .step(Step::new("new plan", &[("planned", plan.cycles), ("found", cycles)]));
                return Layout::of_forest(forest);
            }
        }
        let sorted = sorted.unwrap_or_else(|| self.sorted(plan, observer));
        Layout { sorted: Some(sorted), forest: self.seam() }
    }

    /// A forest over all the points, if its search would take fewer cycles.
    fn forest_under(&self, cycles: f64, observer: &mut dyn Observer) -> Option<Forest<'a>> {
        Some(self.forest(observer))
            .filter(|forest| forest.costs_under(cycles, |nodes| self.may_want(nodes)))
    }

    fn sorted(&self, plan: &Plan, observer: &mut dyn Observer) -> Sorted {
        let (points, (axes, first)) = (self.view.space.points(), plan.grid.axes());
        let [n, axes, first] = [points.len(), axes, first].map(|count| count as f64);
        let values =
            [("points", n), ("radius", self.radius), ("axes", axes), ("first axis", first)];
        observer.step(Step::new("grid", &values));
        if plan.grid.is_coarse() {
            observer.step(Step::new("coarse copy", &[]));
        }
        observer.work(points.len());
        Sorted::new(points, &plan.grid, self.workers, self.context)
    }

    /// A forest for the pairs that cross a face of the periodic box, if there is one.
    fn seam(&self) -> Option<Forest<'a>> {
        let Self { view, radius, workers, context, .. } = *self;
        let near = view.cell?.near_faces(view.space.points(), view.space.reach(radius), workers);
        Some(Forest::new(view, radius, Some(&near), workers).grown(workers, context))
    }

    /// A forest over all the points.
    pub(crate) fn forest(&self, observer: &mut dyn Observer) -> Forest<'a> {
        self.forest_with(LEAF, observer)
    }

    /// The same, with at most so many points in a leaf.
    pub(crate) fn forest_with(&self, leaf: usize, observer: &mut dyn Observer) -> Forest<'a> {
        self.announce_tree(observer);
        Forest::planted(
            self.view,
            self.radius,
            Growth { leaf, workers: self.workers, context: self.context },
        )
    }

    /// Its roots alone.
    pub(crate) fn roots(&self, observer: &mut dyn Observer) -> Forest<'a> {
        self.announce_tree(observer);
        Forest::new(self.view, self.radius, None, self.workers)
    }

    fn announce_tree(&self, observer: &mut dyn Observer) {
        let n = self.view.space.len();
        observer.step(Step::new("tree", &[("points", n as f64), ("radius", self.radius)]));
        observer.work(n);
    }
}
