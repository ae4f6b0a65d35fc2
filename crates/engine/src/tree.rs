//! A k-d tree of tight boxes over the records. Equal points always stay in one node.

use std::ops::Range;

use crate::records::{self, Dimension, Records, point_of, with_dimension};
use crate::workers::Workers;

/// A node of up to so many points is cheaper to scan than to split.
const LEAF: usize = 64;

/// Ties can make splits lopsided. A node this deep is a leaf, which bounds the stack.
const DEEPEST: usize = 96;

#[derive(Debug)]
pub(crate) struct Node {
    positions: Range<usize>,
    /// The lowest corner, then the highest.
    corners: Box<[f64]>,
    halves: Option<Box<[Node; 2]>>,
}

type Settled<'a> = &'a (dyn Fn(&Node) -> bool + Sync);

impl Node {
    /// Reorders the records so that each node is a range of them. A root for which `settled`
    /// holds is not split.
    pub(crate) fn build(records: &mut Records, workers: Workers, settled: Settled) -> Self {
        with_dimension!(records.dimension, dimension => {
            let mut root = Self::leaf(dimension, &records.words, 0);
            if !settled(&root) {
                root.split(dimension, &mut records.words, 0, workers);
            }
            root
        })
    }

    fn leaf(dimension: impl Dimension, words: &[u64], first: usize) -> Self {
        let (mut low, mut high) = (dimension.array(f64::MAX), dimension.array(f64::MIN));
        let (low, high) = (low.as_mut(), high.as_mut());
        let records = words.chunks_exact(dimension.get() + 1);
        let positions = first..first + records.len();
        for record in records {
            for ((low, high), &x) in low.iter_mut().zip(high.iter_mut()).zip(point_of(record)) {
                *low = if x < *low { x } else { *low };
                *high = if x > *high { x } else { *high };
            }
        }
        Self { positions, corners: [low, high].concat().into(), halves: None }
    }

    /// Cuts the widest axis near its median, with all equal coordinates on one side.
    fn split(
        &mut self,
        dimension: impl Dimension,
        words: &mut [u64],
        depth: usize,
        workers: Workers,
    ) {
        if self.len() <= LEAF || depth == DEEPEST || self.only_point().is_some() {
            return;
        }
        let (stride, len, (low, high)) = (dimension.get() + 1, self.len(), self.bounds());
        let width = |axis: usize| high[axis] - low[axis];
        let axis = (0..dimension.get()).fold(0, |a, b| if width(b) > width(a) { b } else { a });
        let coordinate = |words: &[u64], at: usize| f64::from_bits(words[at * stride + axis]);
        let mut probes: [f64; 31] =
            std::array::from_fn(|at| coordinate(words, at * (len - 1) / 30));
        let median = *probes.select_nth_unstable_by(15, f64::total_cmp).1;
        let cut = median.max(low[axis].next_up());
        let mut below = 0;
        for at in 0..len {
            let goes_below = coordinate(words, at) < cut;
            records::swap(words, stride, below, at);
            below += usize::from(goes_below);
        }
        let (left, right) = words.split_at_mut(below * stride);
        let first = self.positions.start;
        let halves =
            workers.halve([(left, first), (right, first + below)], |workers, (words, first)| {
                let mut half = Self::leaf(dimension, words, first);
                half.split(dimension, words, depth + 1, workers);
                half
            });
        self.halves = Some(Box::new(halves));
    }

    pub(crate) fn len(&self) -> usize {
        self.positions.len()
    }

    pub(crate) fn halves(&self) -> Option<&[Node; 2]> {
        self.halves.as_deref()
    }

    fn bounds(&self) -> (&[f64], &[f64]) {
        self.corners.split_at(self.corners.len() / 2)
    }

    /// The point that all the node's points equal, if they do.
    pub(crate) fn only_point(&self) -> Option<&[f64]> {
        let (low, high) = self.bounds();
        (low == high).then_some(low)
    }

    /// Positions that stand for the whole node, and how many points each stands for.
    pub(crate) fn distinct(&self) -> (Range<usize>, u64) {
        match self.only_point() {
            Some(_) => (self.positions.start..self.positions.start + 1, self.len() as u64),
            None => (self.positions.clone(), 1),
        }
    }

    /// For each axis, the signed differences between the two boxes' opposite faces.
    fn faces<'n>(&'n self, other: &'n Self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let ((low, high), (other_low, other_high)) = (self.bounds(), other.bounds());
        (0..low.len()).map(|axis| (low[axis] - other_high[axis], other_low[axis] - high[axis]))
    }

    /// The least gap on each axis between a point here and a point there.
    pub(crate) fn nearest_gaps<'n>(&'n self, other: &'n Self) -> impl Iterator<Item = f64> + Clone {
        self.faces(other).map(|(a, b)| a.max(b).max(0.0))
    }

    /// The greatest gap on each axis between a point here and a point there.
    pub(crate) fn farthest_gaps<'n>(
        &'n self,
        other: &'n Self,
    ) -> impl Iterator<Item = f64> + Clone {
        self.faces(other).map(|(a, b)| a.min(b).abs())
    }
}
