//! A k-d tree of tight boxes over the records. Equal points stay in one node until it holds no others.

use std::ops::Range;

use crate::support::records::{self, Dimension, Records, point_of, with_dimension};
use crate::support::{Context, Workers, memory};

/// A node of up to so many points is cheaper to scan than to split.
pub(crate) const LEAF: usize = 64;

/// Ties can make splits lopsided. A node this deep is a leaf, which bounds the stack.
const DEEPEST: usize = 96;

/// Up to here a node is cut through its middle, since finding a median would cost as much as the cut.
const FEW: usize = 256;

/// How a tree is grown.
#[derive(Clone, Copy)]
pub(super) struct Growth<'a> {
    /// The most points in a leaf.
    pub(super) leaf: usize,
    pub(super) workers: Workers,
    pub(super) context: &'a Context,
}

impl Growth<'_> {
    /// Ends the search unless the nodes over so many points would fit. Leaves are mostly over half full.
    pub(super) fn require(self, points: usize, dimension: usize) {
        memory::require::<u8>(4 * points / self.leaf * (size_of::<Node>() + 16 * (dimension + 2)));
    }
}

#[derive(Debug)]
pub(in crate::index) struct Node {
    pub(in crate::index) positions: Range<usize>,
    pub(super) lowest_index: u32,
    is_one_point: bool,
    /// The lowest corner, then the highest.
    corners: Box<[f64]>,
    halves: Option<Box<[Node; 2]>>,
}

impl Node {
    /// One box round these positions.
    pub(super) fn root(records: &Records, positions: Range<usize>) -> Self {
        let words =
            &records.words[positions.start * records.stride()..positions.end * records.stride()];
        with_dimension!(records.dimension, dimension => Self::leaf(dimension, words, positions.start))
    }

    /// A leaf with this box, for an index that orders its own points.
    pub(in crate::index) fn with_corners(positions: Range<usize>, corners: &[f64]) -> Self {
        Self {
            positions,
            lowest_index: 0,
            is_one_point: false,
            corners: corners.into(),
            halves: None,
        }
    }

    /// A tree over these records, of which the first is at position `first`. It reorders them.
    pub(super) fn grown(words: &mut [u64], dimension: usize, first: usize, growth: Growth) -> Self {
        with_dimension!(dimension, dimension => {
            let mut node = Self::leaf(dimension, words, first);
            node.split(dimension, words, 0, growth);
            node
        })
    }

    /// The parent of two nodes whose positions follow each other, and which share no point.
    pub(in crate::index) fn over(left: Self, right: Self) -> Self {
        let ((low, high), (other_low, other_high)) = (left.bounds(), right.bounds());
        let lows = low.iter().zip(other_low).map(|(a, b)| a.min(*b));
        Self {
            positions: left.positions.start..right.positions.end,
            lowest_index: left.lowest_index.min(right.lowest_index),
            is_one_point: false,
            corners: lows.chain(high.iter().zip(other_high).map(|(a, b)| a.max(*b))).collect(),
            halves: Some(Box::new([left, right])),
        }
    }

    /// Splits a root, reordering the records so that each node is a range of them.
    pub(super) fn grow(&mut self, records: &mut Records, growth: Growth) {
        let (Range { start, end }, stride) = (self.positions.clone(), records.stride());
        let words = &mut records.words[start * stride..end * stride];
        with_dimension!(records.dimension, dimension => self.split(dimension, words, 0, growth));
    }

    fn leaf(dimension: impl Dimension, words: &[u64], first: usize) -> Self {
        let (mut low, mut high) = (dimension.array(f64::MAX), dimension.array(f64::MIN));
        let (low, high) = (low.as_mut(), high.as_mut());
        let records = words.chunks_exact(dimension.get() + 1);
        let positions = first..first + records.len();
        let mut lowest_index = u32::MAX;
        for record in records {
            lowest_index = lowest_index.min(record[dimension.get()] as u32);
            for ((low, high), &x) in low.iter_mut().zip(high.iter_mut()).zip(point_of(record)) {
                *low = if x < *low { x } else { *low };
                *high = if x > *high { x } else { *high };
            }
        }
        let is_one_point = low == high;
        Self {
            positions,
            lowest_index,
            is_one_point,
            corners: [low, high].concat().into(),
            halves: None,
        }
    }

    fn split(
        &mut self,
        dimension: impl Dimension,
        words: &mut [u64],
        depth: usize,
        growth: Growth,
    ) {
        if self.len() <= growth.leaf || depth == DEEPEST {
            return;
        }
        growth.context.stop_if_interrupted();
        let (stride, first) = (dimension.get() + 1, self.positions.start);
        let below = match self.is_one_point {
            true => halve_by_index(words, stride),
            false => self.halve_by_axis(dimension, words),
        };
        let (left, right) = words.split_at_mut(below * stride);
        let halves = growth.workers.halve(
            [(left, first), (right, first + below)],
            |workers, (words, first)| {
                let mut half = Self::leaf(dimension, words, first);
                half.split(dimension, words, depth + 1, Growth { workers, ..growth });
                half
            },
        );
        self.halves = Some(Box::new(halves));
    }

    /// Cuts the widest axis near its median or its middle, with all equal coordinates on one side.
    fn halve_by_axis(&self, dimension: impl Dimension, words: &mut [u64]) -> usize {
        let (stride, len, (low, high)) = (dimension.get() + 1, self.len(), self.bounds());
        let width = |axis: usize| high[axis] - low[axis];
        let axis = (0..dimension.get()).fold(0, |a, b| if width(b) > width(a) { b } else { a });
        let coordinate = |words: &[u64], at: usize| f64::from_bits(words[at * stride + axis]);
        let near = if len <= FEW {
            low[axis].midpoint(high[axis])
        } else {
            let mut probes: [f64; 31] =
                std::array::from_fn(|at| coordinate(words, at * (len - 1) / 30));
            *probes.select_nth_unstable_by(15, f64::total_cmp).1
        };
        let cut = near.max(low[axis].next_up());
        let mut below = 0;
        for at in 0..len {
            let goes_below = coordinate(words, at) < cut;
            records::swap(words, stride, below, at);
            below += usize::from(goes_below);
        }
        below
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// Of two nodes, the one with more of this is split first. Splitting copies narrows no box.
    pub(super) fn spread(&self) -> (bool, usize) {
        (!self.is_one_point, self.len())
    }

    #[inline(always)]
    pub(in crate::index) fn halves(&self) -> Option<&[Node; 2]> {
        self.halves.as_deref()
    }

    /// The lowest corner and the highest.
    #[inline(always)]
    pub(in crate::index) fn bounds(&self) -> (&[f64], &[f64]) {
        self.corners.split_at(self.corners.len() / 2)
    }

    /// The point that all the node's points equal, if they do.
    pub(super) fn only_point(&self) -> Option<&[f64]> {
        self.is_one_point.then(|| self.bounds().0)
    }

    /// The largest magnitude of a coordinate on an axis.
    pub(super) fn size(&self, axis: usize) -> f64 {
        let (low, high) = self.bounds();
        high[axis].max(-low[axis])
    }

    /// The range of a coordinate here minus one there.
    #[inline]
    pub(super) fn difference(&self, other: &Self, axis: usize) -> (f64, f64) {
        let ((low, high), (other_low, other_high)) = (self.bounds(), other.bounds());
        (low[axis] - other_high[axis], high[axis] - other_low[axis])
    }

    /// That range on each axis.
    #[inline]
    pub(super) fn differences<'n>(
        &'n self,
        other: &'n Self,
    ) -> impl Iterator<Item = (f64, f64)> + Clone {
        (0..self.corners.len() / 2).map(|axis| self.difference(other, axis))
    }
}

/// Sorts copies of one point by index, so that a search for the first of many ties can stop early.
fn halve_by_index(words: &mut [u64], stride: usize) -> usize {
    if !words.iter().skip(stride - 1).step_by(stride).is_sorted() {
        let mut tags = memory::collect(words.iter().skip(stride - 1).step_by(stride).copied());
        tags.sort_unstable();
        words.iter_mut().skip(stride - 1).step_by(stride).zip(tags).for_each(|(to, tag)| *to = tag);
    }
    words.len() / stride / 2
}
