//! A k-d tree for each set, for crowded or far-apart points. It costs more to build than a grid, but
//! a search never looks inside boxes that are too far apart, or that the collector can settle whole.
//!
//! - A node is a range of the records, its box holds them, and its halves divide the range.
//! - A [`BoxPair`]'s bounds hold for every pair that it owns, after rounding.
//! - The parts of a box pair own each of its pairs once.

mod ball;
mod bounds;
mod build;
mod cost;
mod descent;
mod nearest;
mod node;
mod rim;
mod sight;
#[cfg(test)]
mod tests;
mod tiles;
mod walk;

use std::borrow::Cow;
use std::ops::Range;

use closepairs_core::Result;

pub(crate) use bounds::BoxPair;
use node::Growth;
pub(crate) use node::LEAF;
pub(super) use node::Node;
pub(crate) use tiles::suits_tiles;

use super::sweep::Layout;
use super::{Flow, Index, Join, Probe, Request};
use crate::data::{Images, Measure, Rows, View};
use crate::support::records::Records;
use crate::support::{Context, Log, memory};

pub(crate) struct KdTree<'a> {
    context: &'a Context,
    view: View<'a>,
    records: Records,
    /// One for each set.
    roots: Vec<Node>,
    images: Images,
    /// Whether it holds all the points.
    is_whole: bool,
    /// Whether a key is the plain sum of the squared gaps, and a distance its root.
    has_plain_squares: bool,
    cycles: f64,
}

/// What a tree is to be built for.
#[derive(Clone, Copy)]
pub(crate) struct TreePlan<'a> {
    pub(crate) log: &'a dyn Log,
    pub(crate) context: &'a Context,
    pub(crate) view: View<'a>,
    /// No request will have a larger radius.
    pub(crate) radius: f64,
    pub(crate) cycles: f64,
}

impl<'a> TreePlan<'a> {
    /// A tree with at most so many points in a leaf.
    pub(crate) fn build(self, leaf: usize) -> KdTree<'a> {
        self.announce(self.view.space.len());
        let sets = sets(self.view.space.len(), self.view.scope.split().map(|at| at as usize));
        let growth =
            Growth { leaf, workers: self.context.workers(self.cycles), context: self.context };
        let (records, roots) = build::build(self.view.space.points(), &sets, growth);
        self.tree(records, roots, true)
    }

    /// A tree to count within these edges. Its roots are split only if they leave some count open.
    pub(crate) fn for_counts(self, edges: &[f64]) -> KdTree<'a> {
        self.announce(self.view.space.len());
        let roots = self.roots(None);
        let is_settled = |boxes: BoxPair| {
            edges.iter().all(|&edge| edge < boxes.least || boxes.owns_all && edge >= boxes.most)
        };
        if roots.root_pairs().all(is_settled) { roots } else { roots.grown() }
    }

    /// A tree for the pairs beyond a floor. It leaves out the points that are not so far from any other.
    pub(crate) fn beyond(self, floor: f64) -> KdTree<'a> {
        let Some(chosen) = rim::points(self.context, self.view, floor) else {
            return self.build(LEAF);
        };
        self.log.step(
            "rim",
            &[("distance", floor), ("points", chosen.len() as f64)],
            self.view.space.len(),
        );
        self.announce(chosen.len());
        Self { cycles: self.cycles * chosen.len() as f64 / self.view.space.len() as f64, ..self }
            .roots(Some(&chosen))
            .grown()
    }

    fn announce(self, n: usize) {
        self.log.step("tree", &[("points", n as f64), ("radius", self.radius)], n);
    }

    /// The roots alone, over all the points or over the chosen ones, which are in ascending order.
    fn roots(self, chosen: Option<&[u32]>) -> KdTree<'a> {
        let (view, workers) = (self.view, self.context.workers(self.cycles));
        let mut split = view.scope.split().map(|at| at as usize);
        let records = match chosen {
            None => Records::in_input_order(view.space.points(), workers),
            Some(chosen) => {
                split = split.map(|split| chosen.partition_point(|&at| (at as usize) < split));
                Records::in_input_order(view.subset(chosen).points(), workers).numbered(chosen)
            }
        };
        let root = |set| Node::root(&records, set);
        let roots = sets(records.len(), split).into_iter().map(root).collect();
        self.tree(records, roots, chosen.is_none())
    }

    fn tree(self, records: Records, roots: Vec<Node>, is_whole: bool) -> KdTree<'a> {
        let Self { context, view, radius, cycles, .. } = self;
        let images = images(view, &roots, radius, roots.len() > 1);
        let has_plain_squares = view.space.exponent() == Some(2.0) && view.space.has_plain_keys();
        KdTree { context, view, records, roots, images, is_whole, has_plain_squares, cycles }
    }
}

impl<'a> KdTree<'a> {
    /// A tree for only the pairs that cross a face of the periodic box, if there is one.
    pub(super) fn seam(
        context: &'a Context,
        view: View<'a>,
        radius: f64,
        cycles: f64,
    ) -> Option<Self> {
        let (points, reach) = (view.space.points(), view.space.reach(radius));
        let near = view.cell?.near_faces(points, reach, context.workers(cycles));
        let mut tree = TreePlan { context, log: &(), view, radius, cycles }.roots(Some(&near));
        tree.images.list.retain(|image| !image.offset.is_empty());
        Some(tree.grown())
    }

    /// Splits the roots down to leaves.
    fn grown(mut self) -> Self {
        let Self { context, cycles, .. } = self;
        let growth = Growth { leaf: LEAF, workers: context.workers(cycles), context };
        growth.require(self.records.len(), self.records.dimension);
        self.roots.iter_mut().for_each(|root| root.grow(&mut self.records, growth));
        self
    }

    /// The tree of the first set, and that of the last, which may be the same.
    fn trees(&self) -> [&Node; 2] {
        [&self.roots[0], &self.roots[self.roots.len() - 1]]
    }

    fn layout(&self) -> Layout<'_> {
        let Self { context, view, records, is_whole, .. } = self;
        let error = view.cell.map(|_| self.images.error.iter().sum());
        Layout { context, view: *view, records, table: None, error, is_ordered: *is_whole }
    }
}

impl Index for KdTree<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn join(&self, join: &mut Join) -> Flow {
        descent::join(self, join)
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        let mut points = self.is_whole.then(|| memory::zeroed(self.records.len()))?;
        self.context.workers(self.cycles).fill(&mut points, 1, |positions, points| {
            points
                .iter_mut()
                .zip(positions)
                .for_each(|(point, at)| *point = self.records.index(at));
        });
        Some(points.into())
    }

    fn widest(&self) -> f64 {
        self.widest_pair()
    }

    fn room(&self, _: &Request, points: usize, _: &dyn Log) -> Option<u64> {
        Some(16 * points as u64)
    }

    fn ranks_by(&self, radius: f64) -> Option<Measure> {
        Some(Layout::measure(self.view, radius))
    }

    fn nearest(&self, radius: f64, rows: &Rows, log: &dyn Log) -> Option<Result<()>> {
        Some(nearest::fill(self, radius, rows, log))
    }

    fn probe(&self, radius: f64) -> Option<Box<dyn Probe + '_>> {
        Some(Box::new(walk::Walk::new(self, radius)))
    }
}

/// The images that may own a pair within the radius. Unless `both_ways`, of each translation and its
/// reverse only one is listed.
fn images(view: View, roots: &[Node], radius: f64, both_ways: bool) -> Images {
    let size = |axis| roots.iter().map(|root| root.size(axis)).fold(0.0, f64::max);
    match view.cell {
        None => Images::open(view.space.dimension()),
        Some(cell) => cell.images(view.space.reach(radius), both_ways, size),
    }
}

/// The positions of each set.
fn sets(n: usize, split: Option<usize>) -> Vec<Range<usize>> {
    split.map(|split| 0..split).into_iter().chain(std::iter::once(split.unwrap_or(0)..n)).collect()
}
