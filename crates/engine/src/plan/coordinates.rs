//! The choice among the indexes for coordinates.

use super::Built;
use crate::cost;
use crate::data::{Query, View, scope_among};
use crate::index::equal::Equal;
use crate::index::grid::{Grid, GridPlan};
use crate::index::kd_tree::{BoxPair, KdTree, LEAF, TreePlan, suits_tiles};
use crate::index::scan::{Coordinates, Scan, is_bulky};
use crate::index::vectors::{self, VectorPlan, Vectors};
use crate::index::{Goal, Request};
use crate::support::{Context, sample};

/// Up to here a tree finds neighbours sooner than a filter does, even among points that fill the space.
const MOST_FOR_A_TREE: usize = 10;
/// Up to so many terms in all the pairs' keys, a tree that prunes nothing is done before a filter is
/// planned.
const FEW_TERMS: u64 = 1 << 25;
/// Once a grid would take so many processor cycles a point to compare its pairs, a tree's tiles count
/// them sooner into several bins, or with weights.
const DENSE: f64 = 60.0;
/// Once a grid would compare so many pairs a point, a tree may link them sooner.
const MANY_TO_LINK: f64 = 40.0;
/// Once it would compare so many, a tree has whole boxes within the radius of each point.
const MANY_TO_COUNT: f64 = 1000.0;
/// The leaves of a tree that links. A small leaf is soon one group, with few pairs.
const LEAF_TO_LINK: usize = 32;
/// Those of a tree that counts along a line of sight. A small leaf is near few of the other points.
const LEAF_FOR_SIGHT: usize = 24;

pub(super) fn index<'a>(
    Query { context, data, log }: Query<'a>,
    view: View<'a>,
    request: Request,
) -> Built<'a> {
    let (Request { bounds, goal }, n, dimension) =
        (request, view.space.len() as f64, view.space.dimension());
    let tree = |cycles: f64| TreePlan { context, log, view, radius: bounds.radius, cycles };
    let scan =
        || Box::new(Scan::new(context, Coordinates::new(context, view), data.distances, goal));
    let all_pairs = view.pair_count() as f64 * cost::coordinate_pair(dimension);
    match goal {
        Goal::Neighbors(_) => {
            return if has_tree_for_neighbors(view) {
                Box::new(tree(1000.0 * n).build(LEAF))
            } else {
                scan()
            };
        }
        Goal::Farthest
            if is_bulky(view)
                && !tree_beats(tree(all_pairs), all_pairs / 4.0, |boxes| {
                    bounds.overlap(boxes.least, boxes.most)
                }) =>
        {
            return scan();
        }
        Goal::Farthest => {
            return Box::new(tree(1000.0 * n).beyond(bounds.floor.unwrap_or(0.0)));
        }
        Goal::Sight(_) => return Box::new(tree(1000.0 * n).build(LEAF_FOR_SIGHT)),
        Goal::List | Goal::Closest | Goal::Count(_) | Goal::Link(_) | Goal::Degrees(_) => {}
    }
    // Only so many distinct points fit at one distance from a point, but any number may be at 0.
    let wants_first_ties = matches!(goal, Goal::Closest) && view.is_plain();
    if bounds.radius == 0.0 && (is_bulky(view) || wants_first_ties) && view.space.separates_points()
    {
        return Box::new(Equal::new(context, view));
    }

    let plan = Plan::new(context, view, request);
    let (tree, grid) = (tree(plan.cycles), &plan.grid);
    if vectors::suits(view)
        && !grid.is_crowded
        && let Some(vectors) = VectorPlan::new(context, view, request, plan.cycles)
        && !tree_beats(tree, vectors.cycles, |boxes| bounds.overlap(boxes.least, boxes.most))
    {
        return Box::new(Vectors::new(context, view, goal, vectors));
    }
    // Where pairs far outnumber points, only a tree can pass over the pairs that are linked already.
    if matches!(goal, Goal::Link(_)) && (plan.is_crowded || plan.has_many_links()) {
        return Box::new(tree.build(LEAF_TO_LINK));
    }
    // Likewise for the pairs of points that have enough, and for those that can be counted by the box.
    match goal {
        Goal::Degrees(degrees)
            if degrees.enough < u32::MAX && (plan.is_crowded || plan.has_many_links()) =>
        {
            return Box::new(tree.build(LEAF_TO_LINK));
        }
        Goal::Degrees(_)
            if plan.is_crowded || dimension <= 3 && plan.compares_over(MANY_TO_COUNT) =>
        {
            return Box::new(tree.build(LEAF));
        }
        _ => {}
    }
    // A tree copies the points as `f64`. In many dimensions that is much memory, so it must win clearly.
    let is_open = |boxes: &BoxPair| boxes.least <= bounds.radius && boxes.most > bounds.radius;
    if is_bulky(view)
        && grid.cycles > all_pairs / 2.0
        && !tree_beats(tree, all_pairs / 2.0, is_open)
    {
        return scan();
    }
    if let Goal::Count(bins) = goal {
        let is_dense = grid.comparing > DENSE * n && suits_tiles(view);
        if plan.is_crowded || is_dense && (bins.edges.len() > 2 || !bins.are_plain()) {
            return Box::new(tree.for_counts(bins.edges));
        }
    }
    plan.grid_or_tree(tree)
}

fn has_tree_for_neighbors(view: View) -> bool {
    let dimension = view.space.dimension();
    dimension <= MOST_FOR_A_TREE
        || view.pair_count().saturating_mul(dimension as u64) <= FEW_TERMS
        || !vectors::suits(view)
}

/// Whether a search from one point goes through a tree, and measures few of the others.
pub(super) fn has_quick_probes(view: View) -> bool {
    view.space.dimension() <= MOST_FOR_A_TREE
}

/// See [`super::filter`].
pub(super) fn filter<'a>(
    context: &'a Context,
    view: View<'a>,
    request: Request,
    budget: f64,
) -> Option<Built<'a>> {
    Some(Box::new(Vectors::new(
        context,
        view,
        request.goal,
        VectorPlan::new(context, view, request, budget)?,
    )))
}

/// See [`super::for_any_radius`].
pub(super) fn for_any_radius<'a>(
    Query { context, log, .. }: Query<'a>,
    view: View<'a>,
) -> Option<Built<'a>> {
    let tree =
        TreePlan { context, log, view, radius: f64::INFINITY, cycles: view.pair_count() as f64 };
    (!vectors::suits(view) && !is_bulky(view)).then(|| Box::new(tree.build(LEAF)) as Built)
}

/// What a sample says of a grid and a tree.
struct Plan<'a> {
    context: &'a Context,
    view: View<'a>,
    request: Request<'a>,
    grid: GridPlan,
    /// The estimated cost of the search.
    cycles: f64,
    /// Whether only a tree can list the pairs at a cost that follows their number.
    needs_tree: bool,
    /// Whether a tree counts the pairs sooner than a grid visits them.
    is_crowded: bool,
    /// Whether the grid's cells may be full of pairs that are not wanted, so that a tree deserves a try
    /// whatever a probe of the grid says.
    has_full_cells: bool,
}

impl<'a> Plan<'a> {
    fn new(context: &'a Context, view: View<'a>, request: Request<'a>) -> Self {
        let grid = GridPlan::new(view, request.bounds.radius, context.seed);
        // In one open set, a full cell means many pairs. That fails if only some pairs are wanted: two
        // sets may each be dense and yet far apart, or a cell may be full of duplicates.
        let has_full_cells = !view.is_plain() && grid.comparing > tree_cycles(view);
        let wraps_round =
            view.cell.is_some_and(|cell| !cell.dwarfs(view.space.reach(request.bounds.radius)));
        // In more dimensions even points fill the cells too, and a tree can be ten times slower than the
        // grid. There it must win on its estimated cost.
        let needs_tree =
            wraps_round || has_full_cells && (view.space.dimension() <= 3 || grid.is_crowded);
        let cycles = grid.cycles.max(if wraps_round { tree_cycles(view) } else { 0.0 });
        let is_crowded = if view.is_plain() { grid.is_crowded } else { needs_tree };
        Self { context, view, request, grid, cycles, needs_tree, is_crowded, has_full_cells }
    }

    /// Whether the grid has cells, and would compare more than so many pairs a point.
    fn compares_over(&self, pairs: f64) -> bool {
        let space = self.view.space;
        self.grid.has_cells()
            && self.grid.comparing
                > pairs * space.len() as f64 * cost::coordinate_pair(space.dimension())
    }

    /// Whether linking the pairs one by one would take much of a grid's time. With heavy tails in
    /// several dimensions, a grid compares very many pairs and yet finds few.
    fn has_many_links(&self) -> bool {
        let Self { context, view, request, ref grid, .. } = *self;
        let n = view.space.len();
        if !self.compares_over(MANY_TO_LINK) || view.space.dimension() <= 3 {
            return self.compares_over(MANY_TO_LINK);
        }
        let fraction = 4.0 / (n as f64).sqrt();
        let space = &view.subset(&sample(n, fraction, context.seed));
        let view = View { space, cell: None, ..view };
        let sample =
            Grid::new(context, view, &GridPlan::without_cells(view, request.bounds.radius), &());
        let pairs = sample.most_pairs(&request, 1, &()) as f64 / (fraction * fraction);
        pairs * cost::USE_PAIR > grid.cycles / 4.0
    }

    /// The plan saw only a sample, one axis at a time, so the grid is built and asked what it will really
    /// cost. If that dwarfs the building of a tree, one is tried.
    fn grid_or_tree<'t>(&self, tree: TreePlan<'t>) -> Built<'t> {
        let (TreePlan { context, log, view, radius, .. }, bounds) = (tree, self.request.bounds);
        if self.needs_tree {
            return Box::new(tree.build(LEAF));
        }
        let all_pairs = view.pair_count() as f64 * cost::coordinate_pair(view.space.dimension());
        let deserves_a_try = |cycles: f64| cycles > 2.0 * tree_cycles(view) || self.has_full_cells;
        let mut grid = None;
        // Where points are dense, most of the compared pairs are wanted, and no index spares them.
        if !self.is_crowded && deserves_a_try(all_pairs) {
            grid = self.grid.has_cells().then(|| Grid::new(context, view, &self.grid, log));
            let cycles = grid.as_ref().map_or(all_pairs, Grid::probed_cycles);
            // The probe can miss the few points of one set that lie beside a clump of the other.
            let to_beat = (cycles / 2.0).max(if self.has_full_cells { self.cycles } else { 0.0 });
            let is_cheaper = |tree: &KdTree| {
                tree.costs_under(to_beat, |boxes| bounds.overlap(boxes.least, boxes.most))
            };
            if deserves_a_try(cycles)
                && let Some(tree) = Some(tree.build(LEAF)).filter(is_cheaper)
            {
                log.step("new plan", &[("planned", self.cycles), ("found", cycles)], 0);
                return Box::new(tree);
            }
        }
        Box::new(
            grid.unwrap_or_else(|| Grid::new(context, view, &self.grid, log)).with_seam(radius),
        )
    }
}

fn tree_cycles(view: View) -> f64 {
    cost::TREE_WORD * (view.space.len() * (view.space.dimension() + 1)) as f64
}

/// Whether a tree would visit the box pairs that `are_wanted` in fewer cycles. It takes a wide copy of
/// the points, so it is tried on a sample. Its cost grows no faster than the pairs do.
fn tree_beats(plan: TreePlan, cycles: f64, are_wanted: impl Fn(&BoxPair) -> bool) -> bool {
    const ONE_IN: f64 = 16.0;
    let TreePlan { context, view, .. } = plan;
    if cycles < 2.0 * tree_cycles(view) {
        return false;
    }
    let chosen = sample(view.space.len(), ONE_IN.recip(), context.seed);
    let view =
        View { space: &view.subset(&chosen), scope: scope_among(view.scope, &chosen), ..view };
    TreePlan { view, log: &(), ..plan }
        .build(LEAF)
        .costs_under(cycles / (ONE_IN * ONE_IN), &are_wanted)
}
