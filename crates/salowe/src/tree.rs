//! The tree of boxes.

use std::iter::successors;
use std::ops::Range;

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Arrangement, Observer, Result, Space, Step};

use crate::{MAX_DIMENSION, subdivide};

/// Vaidya's tree of boxes: built once, in O(n log n) time, and then asked about any distance.
#[derive(Clone, Debug)]
pub struct BoxTree<'s> {
    pub(crate) boxes: Boxes,
    /// In an order that makes each box a range.
    pub(crate) points: Arrangement<'s>,
    pub(crate) axes: SortedAxes,
}

/// Boxes by number. The root is 0, and a box comes before its successors.
#[derive(Clone, Debug)]
pub(crate) struct Boxes {
    nodes: Vec<Node>,
    /// For each box and axis, the lowest and highest coordinate.
    bounds: Vec<[f64; 2]>,
    dimension: usize,
}

#[derive(Clone, Debug)]
struct Node {
    /// The longest side: the paper's `d_max`.
    side: f64,
    parent_side: f64,
    positions: Range<u32>,
    /// No box has the root as its successor or sibling, so 0 means none.
    first_successor: usize,
    next_sibling: usize,
}

impl<'s> BoxTree<'s> {
    /// Builds the tree. Fails above [`MAX_DIMENSION`]. Its boxes are about as wide on every axis,
    /// so under a metric that weighs the axes very unequally, pass [`Space::balanced`].
    pub fn new(space: &'s Space<'s>, observer: &mut impl Observer) -> Result<Self> {
        space.limit_dimension("salowe", MAX_DIMENSION)?;
        let axes = SortedAxes::new(space, observer);
        let (most, dimension) = (2 * space.len(), space.dimension());
        let (nodes, bounds) = (Vec::with_capacity(most), Vec::with_capacity(most * dimension));
        let mut boxes = Boxes { nodes, bounds, dimension };
        let order = subdivide::build(&axes, &mut boxes, observer);
        for parent in 0..boxes.nodes.len() {
            for number in (parent == 0).then_some(0).into_iter().chain(boxes.successors(parent)) {
                let values = [
                    ("number", number as f64),
                    ("parent", parent as f64),
                    ("side", boxes.side(number)),
                ];
                observer.step(Step::new("box", &values).on(&order[boxes.positions(number)]));
            }
        }
        Ok(Self { boxes, points: Arrangement::new(space, order), axes })
    }

    /// The number of boxes, which is at most 2n − 1.
    pub fn box_count(&self) -> usize {
        self.boxes.nodes.len()
    }
}

impl Boxes {
    /// Adds a box with these bounds, and returns its number.
    pub(crate) fn push(
        &mut self,
        parent: Option<usize>,
        positions: Range<usize>,
        bounds: impl Iterator<Item = [f64; 2]>,
    ) -> usize {
        let number = self.nodes.len();
        self.bounds.extend(bounds);
        let side = self.bounds(number).iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let next_sibling = parent
            .map_or(0, |parent| std::mem::replace(&mut self.nodes[parent].first_successor, number));
        let positions = positions.start as u32..positions.end as u32;
        let parent_side = parent.map_or(f64::INFINITY, |parent| self.side(parent));
        self.nodes.push(Node { side, parent_side, positions, first_successor: 0, next_sibling });
        number
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether a box is no wider than `distance`, but its parent is wider.
    #[inline]
    pub(crate) fn is_largest_within(&self, number: usize, distance: f64) -> bool {
        let Node { side, parent_side, .. } = self.nodes[number];
        (side <= distance) & ((parent_side > distance) | (number == 0))
    }

    pub(crate) fn root(&self) -> Option<usize> {
        (!self.nodes.is_empty()).then_some(0)
    }

    #[inline]
    pub(crate) fn side(&self, number: usize) -> f64 {
        self.nodes[number].side
    }

    #[inline]
    pub(crate) fn positions(&self, number: usize) -> Range<usize> {
        let positions = &self.nodes[number].positions;
        positions.start as usize..positions.end as usize
    }

    #[inline]
    pub(crate) fn bounds(&self, number: usize) -> &[[f64; 2]] {
        &self.bounds[number * self.dimension..][..self.dimension]
    }

    #[inline]
    pub(crate) fn successors(&self, number: usize) -> impl Iterator<Item = usize> {
        let link = |to: usize| (to != 0).then_some(to);
        successors(link(self.nodes[number].first_successor), move |&at| {
            link(self.nodes[at].next_sibling)
        })
    }

    /// The planes that split a box, each as an axis and a coordinate: through its centre, across
    /// every side that is longer than half the longest.
    pub(crate) fn planes(&self, number: usize) -> impl Iterator<Item = (usize, f64)> {
        let side = self.side(number);
        let is_long = move |(_, [low, high]): &(usize, &[f64; 2])| {
            high - low == side || high - low > side / 2.0
        };
        // The midpoint of adjacent floats is one of them, and both sides must get a point.
        let centre = |(axis, &[low, high]): (usize, &[f64; 2])| {
            (axis, low.midpoint(high).min(high.next_down()))
        };
        self.bounds(number).iter().enumerate().filter(is_long).map(centre)
    }

    /// Whether the paper's `d_min` of two boxes is at most `distance`.
    #[inline]
    pub(crate) fn are_within(&self, a: usize, b: usize, distance: f64) -> bool {
        let is_near =
            |(a, b): (&[f64; 2], &[f64; 2])| (a[0] - b[1] <= distance) & (b[0] - a[1] <= distance);
        // Either answer is as likely, so to stop at the first far axis would cost a misprediction.
        self.bounds(a).iter().zip(self.bounds(b)).fold(true, |all, sides| all & is_near(sides))
    }

    /// Whether the paper subdivides box `a` before box `b`. The largest goes first.
    #[inline]
    pub(crate) fn comes_before(&self, a: usize, b: usize) -> bool {
        self.side(a) > self.side(b) || self.side(a) == self.side(b) && a < b
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_is_split_across_the_sides_that_exceed_half_its_longest() {
        let mut boxes = Boxes { nodes: Vec::new(), bounds: Vec::new(), dimension: 4 };
        boxes.push(None, 0..2, [[1.0, 6.0], [0.0, 4.0], [2.0, 10.0], [3.0, 3.0]].into_iter());
        assert!(boxes.planes(0).eq([(0, 3.5), (2, 6.0)]));
    }
}
