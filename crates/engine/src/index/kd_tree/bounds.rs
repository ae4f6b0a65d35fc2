//! What two boxes say about the pairs between them.

use closepairs_core::{Candidate, MetricSpace};

use super::{KdTree, LEAF, Node};
use crate::data::{Image, View};
use crate::index::NodePair;
use crate::support::records::point_of;

/// The pairs between two nodes that one image owns. The image translates `a`.
#[derive(Clone, Copy)]
pub(crate) struct BoxPair<'f> {
    pub(super) a: &'f Node,
    pub(super) b: &'f Node,
    pub(super) image: &'f Image,
    /// Bounds on the distances.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// Whether the image is known to own every pair of the two nodes.
    pub(crate) owns_all: bool,
}

impl KdTree<'_> {
    /// No pair is farther apart than this. In a periodic box the box pairs cannot show that cheaply,
    /// because they must still find which image owns each pair.
    pub(super) fn widest_pair(&self) -> f64 {
        let [a, b] = self.trees();
        if a.len() == 0 || b.len() == 0 {
            return 0.0;
        }
        let gap = |axis: usize| {
            let half_side = self.view.cell.and_then(|cell| cell.side(axis)).map(|side| side / 2.0);
            let direct = farthest(a.difference(b, axis));
            direct.min(half_side.unwrap_or(f64::INFINITY)) + self.images.error[axis]
        };
        self.view.space.distance_bounds((0..self.view.space.dimension()).map(gap)).1
    }

    /// Box pairs that together hold every pair once.
    pub(super) fn root_pairs(&self) -> impl Iterator<Item = BoxPair<'_>> {
        let [a, b] = self.trees();
        let images = self.images.list.iter().filter(move |_| a.len() > 0 && b.len() > 0);
        images.filter_map(move |image| self.box_pair(a, b, image))
    }

    /// The smaller box pairs that make up this one. `None` if neither node `splits` and has halves.
    #[inline]
    pub(super) fn parts<'f>(
        &'f self,
        nodes: &BoxPair<'f>,
        splits: impl Fn(&Node) -> bool,
    ) -> Option<[Option<BoxPair<'f>>; 3]> {
        let BoxPair { a, b, image, .. } = *nodes;
        let halves = |node: &'f Node| node.halves().filter(|_| splits(node));
        let box_pair = |a, b| self.box_pair(a, b, image);
        match (halves(a), halves(b)) {
            (Some([left, right]), _) if nodes.is_within_one() => {
                Some([box_pair(left, left), box_pair(left, right), box_pair(right, right)])
            }
            (Some([left, right]), other) if other.is_none() || a.spread() >= b.spread() => {
                Some([box_pair(left, b), box_pair(right, b), None])
            }
            (_, Some([left, right])) => Some([box_pair(a, left), box_pair(a, right), None]),
            _ => None,
        }
    }

    /// `None` if the image owns no pair of the two nodes.
    fn box_pair<'f>(&self, a: &'f Node, b: &'f Node, image: &'f Image) -> Option<BoxPair<'f>> {
        let space = self.view.space;
        if let (Some(first), Some(second)) = (a.only_point(), b.only_point()) {
            let distance = space.distance_of(self.view.owned_key(image, first, second)?);
            return Some(BoxPair { a, b, image, least: distance, most: distance, owns_all: true });
        }
        let axes = 0..space.dimension();
        let Some(cell) = self.view.cell else {
            let (boxes, most) = self.open_bounds(a, b);
            let least =
                self.least_to_leaf(a, b).or_else(|| self.least_to_leaf(b, a)).unwrap_or(boxes);
            return Some(BoxPair { a, b, image, least, most, owns_all: true });
        };
        let range = |axis: usize| {
            let ((low, high), error) = (a.difference(b, axis), self.images.error[axis]);
            let offset = image.offset.get(axis).unwrap_or(&0.0);
            (low + offset - error, high + offset + error)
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
        Some(BoxPair { a, b, image, least, most, owns_all })
    }

    /// Bounds on the distances between two boxes in open space.
    #[inline]
    fn open_bounds(&self, a: &Node, b: &Node) -> (f64, f64) {
        let (space, ranges) = (self.view.space, a.differences(b));
        if !self.has_plain_squares {
            return (
                space.distance_bounds(ranges.clone().map(nearest)).0,
                space.distance_bounds(ranges.map(farthest)).1,
            );
        }
        // This is the arithmetic of a key, whose rounding keeps the order of the gaps. The general bounds
        // took a sixth of the time of DBSCAN on dense points.
        let (least, most) = ranges.fold((0.0, 0.0), |(least, most), range| {
            (least + nearest(range).powi(2), most + farthest(range).powi(2))
        });
        (f64::sqrt(least), f64::sqrt(most))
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

    /// The first pair that the nodes could have at one of their two bounds, if its key is known. It is
    /// known where masses of pairs can tie: between two sets of duplicates, and in L∞.
    pub(super) fn first_at_bound(&self, nodes: &BoxPair, bound: f64) -> Option<Candidate> {
        let (BoxPair { a, b, .. }, View { space, cell, .. }) = (*nodes, self.view);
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
        Some(Candidate::new(key, a.lowest_index, b.lowest_index))
    }
}

impl BoxPair<'_> {
    /// Whether these are the pairs among the points of one node.
    pub(super) fn is_within_one(&self) -> bool {
        std::ptr::eq(self.a, self.b) && self.image.offset.is_empty()
    }

    /// The same, as a collector sees it.
    #[inline]
    pub(super) fn nodes(&self) -> NodePair {
        let (a, b) = (self.a.positions.clone(), self.b.positions.clone());
        let Self { least, most, owns_all: is_whole, .. } = *self;
        NodePair { a, b, is_within_one: self.is_within_one(), least, most, is_whole, key: None }
    }
}

/// The least and the greatest gap that a range of differences allows.
#[inline]
pub(super) fn nearest((low, high): (f64, f64)) -> f64 {
    larger(larger(low, -high), 0.0)
}

/// `f64::max` also looks for NaN, which doubles its time.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn farthest((low, high): (f64, f64)) -> f64 {
    larger(high, -low).abs()
}
