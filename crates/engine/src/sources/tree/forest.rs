//! A tree of boxes for each set, and what two boxes say about the pairs between them.

use std::ops::Range;

use closepairs_core::{Candidate, Key, MetricSpace, pair_count};

use super::node::{Growth, LEAF, Node};
use super::plant::plant;
use crate::geometry::{Image, Images, View};
use crate::support::records::{Records, point_of};
use crate::support::{Context, Workers};

pub(crate) struct Forest<'a> {
    pub(super) view: View<'a>,
    pub(crate) records: Records,
    /// One for each set.
    roots: Vec<Node>,
    images: Images,
}

/// The pairs between two nodes that one image owns. The image translates `a`.
#[derive(Clone, Copy)]
pub(crate) struct NodePair<'f> {
    pub(crate) a: &'f Node,
    pub(crate) b: &'f Node,
    pub(crate) image: &'f Image,
    /// Bounds on the distances.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// Whether the image is known to own every pair of the two nodes.
    pub(crate) owns_all: bool,
}

impl<'a> Forest<'a> {
    /// The roots alone, over all the points. If `seam` lists those near the faces of the periodic
    /// box, over these, and for only the pairs that cross a face.
    pub(crate) fn new(view: View<'a>, radius: f64, seam: Option<&[u32]>, workers: Workers) -> Self {
        let (points, mut split) = (view.space.points(), view.scope.split().map(|at| at as usize));
        let records = match seam {
            None => Records::in_input_order(points, workers),
            Some(indices) => {
                split = split.map(|split| indices.partition_point(|&at| (at as usize) < split));
                Records::in_input_order(&points.subset(indices), workers).numbered(indices)
            }
        };
        let roots =
            sets(records.len(), split).into_iter().map(|set| Node::root(&records, set)).collect();
        Self::of(view, radius, seam.is_some(), records, roots)
    }

    /// Whole trees, over all the points.
    pub(crate) fn planted(view: View<'a>, radius: f64, growth: Growth) -> Self {
        let sets = sets(view.space.len(), view.scope.split().map(|at| at as usize));
        let (records, roots) = plant(view.space.points(), &sets, growth);
        Self::of(view, radius, false, records, roots)
    }

    fn of(view: View<'a>, radius: f64, is_seam: bool, records: Records, roots: Vec<Node>) -> Self {
        let size = |axis| roots.iter().map(|root| root.size(axis)).fold(0.0, f64::max);
        let mut images = match view.cell {
            None => Images::open(records.dimension),
            Some(cell) => cell.images(view.space.reach(radius), roots.len() > 1, size),
        };
        images.list.retain(|image| !is_seam || !image.offset.is_empty());
        Self { view, records, roots, images }
    }

    /// The tree of the first set, and that of the last, which may be the same.
    pub(crate) fn trees(&self) -> [&Node; 2] {
        [&self.roots[0], &self.roots[self.roots.len() - 1]]
    }

    /// One tree for each set.
    pub(crate) fn roots(&self) -> &[Node] {
        &self.roots
    }

    /// See [`Images::walls`].
    pub(super) fn walls(&self) -> &[Vec<f64>] {
        &self.images.walls
    }

    /// Splits the roots down to leaves.
    pub(crate) fn grown(mut self, workers: Workers, context: &Context) -> Self {
        self.roots.iter_mut().for_each(|root| root.grow(&mut self.records, workers, context));
        self
    }

    /// More than the rounding in the distance of a translated pair.
    pub(crate) fn blur(&self) -> f64 {
        self.images.blur.iter().sum()
    }

    /// No pair is farther apart than this. In a periodic box the node pairs cannot show that cheaply,
    /// because they must still find which image owns each pair.
    pub(crate) fn widest(&self) -> f64 {
        let [a, b] = self.trees();
        if a.len() == 0 || b.len() == 0 {
            return 0.0;
        }
        let gap = |axis: usize| {
            let half_side = self.view.cell.and_then(|cell| cell.side(axis)).map(|side| side / 2.0);
            let direct = farthest(a.difference(b, axis));
            direct.min(half_side.unwrap_or(f64::INFINITY)) + self.images.blur[axis]
        };
        self.view.space.distance_bounds((0..self.view.space.dimension()).map(gap)).1
    }

    /// Meetings that together hold every pair once.
    pub(crate) fn node_pairs(&self) -> impl Iterator<Item = NodePair<'_>> {
        let [a, b] = self.trees();
        let images = self.images.list.iter().filter(move |_| a.len() > 0 && b.len() > 0);
        images.filter_map(move |image| self.meet(a, b, image))
    }

    /// The smaller node pairs that make up this one. `None` if neither node `splits` and has halves.
    #[inline]
    pub(crate) fn parts<'f>(
        &'f self,
        nodes: &NodePair<'f>,
        splits: impl Fn(&Node) -> bool,
    ) -> Option<[Option<NodePair<'f>>; 3]> {
        let NodePair { a, b, image, .. } = *nodes;
        let halves = |node: &'f Node| node.halves().filter(|_| splits(node));
        let meet = |a, b| self.meet(a, b, image);
        match (halves(a), halves(b)) {
            (Some([left, right]), _) if nodes.is_within_one() => {
                Some([meet(left, left), meet(left, right), meet(right, right)])
            }
            (Some([left, right]), other) if other.is_none() || a.spread() >= b.spread() => {
                Some([meet(left, b), meet(right, b), None])
            }
            (_, Some([left, right])) => Some([meet(a, left), meet(a, right), None]),
            _ => None,
        }
    }

    /// `None` if the image owns no pair of the two nodes.
    fn meet<'f>(&self, a: &'f Node, b: &'f Node, image: &'f Image) -> Option<NodePair<'f>> {
        let space = self.view.space;
        if let (Some(first), Some(second)) = (a.only_point(), b.only_point()) {
            let distance = space.distance_of(self.view.owned_key(image, first, second)?);
            return Some(NodePair { a, b, image, least: distance, most: distance, owns_all: true });
        }
        let axes = 0..space.dimension();
        let Some(cell) = self.view.cell else {
            let boxes = || space.distance_bounds(a.differences(b).map(nearest)).0;
            let least =
                self.least_to_leaf(a, b).or_else(|| self.least_to_leaf(b, a)).unwrap_or_else(boxes);
            let most = space.distance_bounds(a.differences(b).map(farthest)).1;
            return Some(NodePair { a, b, image, least, most, owns_all: true });
        };
        let range = |axis: usize| {
            let ((low, high), blur) = (a.difference(b, axis), self.images.blur[axis]);
            let offset = image.offset.get(axis).unwrap_or(&0.0);
            (low + offset - blur, high + offset + blur)
        };
        let gaps = |axis: usize| {
            let (near, far) = (nearest(range(axis)), farthest(range(axis)));
            match cell.unlisted_side(axis) {
                None => (near, far),
                Some(side) => (near.min(side - far).max(0.0), far.min(side - near).min(side / 2.0)),
            }
        };
        let owns_all = self.images.ownership(range)?;
        let least = space.distance_bounds(axes.clone().map(|axis| gaps(axis).0)).0;
        let most = space.distance_bounds(axes.map(|axis| gaps(axis).1)).1;
        Some(NodePair { a, b, image, least, most, owns_all })
    }

    /// The distance from a mass of copies to the nearest point of a leaf. Measured once, it spares
    /// measuring each copy against a leaf whose box is near and whose points are not.
    fn least_to_leaf(&self, copies: &Node, leaf: &Node) -> Option<f64> {
        let point = copies.only_point().filter(|_| copies.len() > LEAF && leaf.len() <= LEAF)?;
        let keys = leaf
            .positions
            .clone()
            .map(|at| self.view.space.key(point, point_of(self.records.get(at))));
        keys.min().map(|key| self.view.space.distance_of(key))
    }

    /// A rank that no pair of the two nodes is below, where masses of pairs can tie: between copies
    /// of two points, and in L∞ between two parallel faces.
    pub(crate) fn best_rank(&self, nodes: &NodePair) -> Option<Candidate> {
        self.first_at_bound(nodes, nodes.least)
    }

    /// The first pair that the nodes could have at one of their two bounds, if its key is known.
    pub(crate) fn first_at_bound(&self, nodes: &NodePair, bound: f64) -> Option<Candidate> {
        let (NodePair { a, b, .. }, View { space, cell, .. }) = (*nodes, self.view);
        let key = match (a.only_point(), b.only_point()) {
            (Some(first), Some(second)) => self.view.key(first, second),
            _ if cell.is_none()
                && space.exponent() == Some(f64::INFINITY)
                && space.has_plain_keys() =>
            {
                space.key(&[bound], &[0.0])
            }
            _ => return None,
        };
        Some(nodes.first_at(key))
    }
}

impl NodePair<'_> {
    /// Whether these are the pairs among the points of one node.
    pub(crate) fn is_within_one(&self) -> bool {
        std::ptr::eq(self.a, self.b) && self.image.offset.is_empty()
    }

    /// A rank that none of these pairs is below, if it has this key.
    pub(crate) fn first_at(&self, key: Key) -> Candidate {
        Candidate::new(key, self.a.lowest_index, self.b.lowest_index)
    }

    /// Orders node pairs by the best pair that each might hold.
    pub(crate) fn priority(&self) -> (u64, u32, u32) {
        let (a, b) = (self.a.lowest_index, self.b.lowest_index);
        (self.least.to_bits(), a.min(b), a.max(b))
    }

    /// How many pairs the two nodes make.
    pub(crate) fn pair_count(&self) -> u64 {
        let (a, b) = (self.a.len(), self.b.len());
        if self.is_within_one() { pair_count(a) } else { a as u64 * b as u64 }
    }
}

/// The positions of each set.
fn sets(n: usize, split: Option<usize>) -> Vec<Range<usize>> {
    split.map(|split| 0..split).into_iter().chain(std::iter::once(split.unwrap_or(0)..n)).collect()
}

/// The least and the greatest gap that a range of differences allows.
#[inline]
pub(super) fn nearest((low, high): (f64, f64)) -> f64 {
    low.max(-high).max(0.0)
}

#[inline]
fn farthest((low, high): (f64, f64)) -> f64 {
    high.max(-low).abs()
}
