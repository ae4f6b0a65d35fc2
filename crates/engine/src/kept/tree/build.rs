//! Builds a tree in place. Each node is cut at the median of a sample, so a level takes one pass.

use super::{Node, Nodes, Rows, Tree, Value, leaf_len};
use crate::cost;
use crate::support::hash::mix;
use crate::support::records::{self, Dimension, with_dimension};
use crate::support::{Context, Workers, memory};

/// The fewest and the most rows in a node's sample.
const SAMPLE: [usize; 2] = [13, 127];

/// A cut leaves at least one row in so many on each side.
const ONE_IN: usize = 6;

/// A row goes to the first half if its value on the axis, and then its slot, is below these.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) axis: usize,
    pub(super) value: f64,
    pub(super) slot: u32,
}

/// Rows and their slots, which are reordered together.
pub(super) struct Part<'p, T> {
    pub(super) rows: &'p mut [T],
    pub(super) slots: &'p mut [u32],
}

impl<'p, T: Value> Part<'p, T> {
    /// Moves the rows of the first half to the front, and returns their number.
    #[inline(always)]
    pub(super) fn partition(&mut self, dimension: impl Dimension, cut: Cut) -> usize {
        let (dimension, mut below) = (dimension.get(), 0);
        for at in 0..self.slots.len() {
            let x: f64 = self.rows[at * dimension + cut.axis].into();
            // A swap for every row costs less than a branch that is wrong half of the time.
            let goes_below = (x < cut.value) | (x == cut.value) & (self.slots[at] < cut.slot);
            records::swap(self.rows, dimension, below, at);
            self.slots.swap(below, at);
            below += usize::from(goes_below);
        }
        below
    }

    #[inline(always)]
    pub(super) fn split_at(self, dimension: impl Dimension, len: usize) -> [Self; 2] {
        let (rows, slots) =
            (self.rows.split_at_mut(len * dimension.get()), self.slots.split_at_mut(len));
        [Self { rows: rows.0, slots: slots.0 }, Self { rows: rows.1, slots: slots.1 }]
    }
}

impl<T: Value> Tree<T> {
    /// The tree does not depend on the number of threads.
    pub(in crate::kept) fn build(
        context: &Context,
        dimension: usize,
        mut rows: Vec<T>,
        mut slots: Vec<u32>,
        leaf_len: usize,
    ) -> Self {
        let workers = context.workers(cost::KEPT_TREE_VALUE * rows.len() as f64);
        let part = Part { rows: &mut rows, slots: &mut slots };
        let nodes = with_dimension!(dimension, dimension => {
            Builder::over(context, dimension, leaf_len, part, 0, workers).nodes
        }; 2 3);
        let packed = Rows { values: rows.into(), slots: slots.into() };
        Self::new(dimension, nodes, packed)
    }

    /// A tree whose slots are the numbers of the rows.
    pub(in crate::kept) fn of_rows(context: &Context, dimension: usize, rows: Vec<T>) -> Self {
        let slots = memory::collect(0..(rows.len() / dimension) as u32);
        Self::build(context, dimension, rows, slots, leaf_len::<T>(dimension))
    }
}

struct Builder<'c, T, D> {
    context: &'c Context,
    dimension: D,
    leaf_len: usize,
    nodes: Nodes<T>,
    /// The positions of a sample, and then their values on one axis.
    sample: Vec<usize>,
    values: Vec<f64>,
}

impl<'c, T: Value, D: Dimension> Builder<'c, T, D> {
    /// Builds the tree of a part that starts at this row.
    fn over(
        context: &'c Context,
        dimension: D,
        leaf_len: usize,
        part: Part<T>,
        start: usize,
        workers: Workers,
    ) -> Self {
        let (nodes, (sample, values)) = (Nodes::new(), Default::default());
        let mut builder = Self { context, dimension, leaf_len, nodes, sample, values };
        // Leaves are about two thirds full. Room that is not used costs nothing, and growing would copy.
        builder.nodes.reserve(dimension.get(), 3 + 7 * part.slots.len() / (2 * leaf_len));
        builder.nodes.append(dimension.get(), 1);
        builder.grow(0, part, start, workers);
        builder
    }

    fn grow(&mut self, at: usize, mut part: Part<T>, start: usize, workers: Workers) {
        let (dimension, len) = (self.dimension, part.slots.len());
        if len <= self.leaf_len {
            self.nodes.clear(dimension, at);
            let leaf = Node { first: start as u32, ..Node::default() };
            return self.nodes.widen(dimension, at, leaf, part.rows, part.slots);
        } else if len > 1 << 12 {
            self.context.stop_if_interrupted();
        }
        // A sample seldom misleads, and the next is another.
        let (cut, below) = (0..)
            .map(|attempt| {
                let cut = self.choose_cut(
                    at,
                    &part,
                    mix(start as u64, len as u64 + (attempt << 32)),
                    attempt == 0,
                );
                (cut, part.partition(dimension, cut))
            })
            .find(|&(_, below)| below.min(len - below) >= len / ONE_IN)
            .expect("the attempts do not end");
        let first = self.nodes.append(dimension.get(), 2);
        self.nodes.list.to_mut()[at] =
            Node { cut: cut.value, first: first as u32, kind: cut.axis as u32 };
        let [left, right] = part.split_at(dimension, below);
        if workers.count() == 1 {
            self.grow(first, left, start, workers);
            self.grow(first + 1, right, start + below, workers);
        } else {
            let Self { context, leaf_len, .. } = *self;
            let halves = [(Some(&mut *self), left), (None, right)];
            let [_, other] = workers.halve(halves, |workers, half| match half {
                (Some(own), part) => {
                    own.grow(first, part, start, workers);
                    None
                }
                (None, part) => {
                    Some(Self::over(context, dimension, leaf_len, part, start + below, workers))
                }
            });
            other.into_iter().for_each(|other| self.adopt(first + 1, other));
        }
        self.nodes.join_halves(dimension, at);
        // Halfway across the gap between the halves, the cut sends a query to the nearer.
        let ends = [2 * first + 1, 2 * first + 2].map(|corner| corner * dimension.get() + cut.axis);
        let (high, low): (f64, f64) =
            (self.nodes.boxes[ends[0]].into(), self.nodes.boxes[ends[1]].into());
        self.nodes.list.to_mut()[at].cut = high.midpoint(low);
    }

    /// Puts the root of another tree at a node, and the rest at the end.
    fn adopt(&mut self, at: usize, other: Self) {
        let (dimension, len) = (self.dimension.get(), other.nodes.list.len());
        let shift = self.nodes.append(dimension, len - 1) - 1;
        for from in 0..len {
            let to = if from == 0 { at } else { from + shift };
            self.nodes.copy(dimension, to, &other.nodes, from);
            let node = &mut self.nodes.list.to_mut()[to];
            node.first += if node.is(Node::LEAF) { 0 } else { shift as u32 };
        }
    }

    /// Cuts the axis along which a sample spreads most. If it `may_keep_ties`, rows with equal values stay
    /// together unless that is too lopsided, so that the boxes of the halves do not touch.
    fn choose_cut(&mut self, at: usize, part: &Part<T>, seed: u64, may_keep_ties: bool) -> Cut {
        let (dimension, len) = (self.dimension.get(), part.slots.len());
        let size = (len / 32).clamp(SAMPLE[0], SAMPLE[1]) | 1;
        // One row from each of so many equal stretches, which makes sorted input no harder.
        let (step, mut jitter) = (len / size, seed);
        self.sample.clear();
        self.sample.extend((0..size).map(|stretch| {
            jitter = jitter.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
            stretch * step + (((jitter >> 32) * step as u64) >> 32) as usize
        }));
        // The mean distance from the mean, on each axis. Scaled first, no sum overflows.
        let (scale, origin) =
            (0.5 / size as f64, &part.rows[self.sample[0] * dimension..][..dimension]);
        let (mut means, mut spreads) = (self.dimension.array(0.0), self.dimension.array(0.0));
        let (means, spreads) =
            (&mut means.as_mut()[..dimension], &mut spreads.as_mut()[..dimension]);
        let offset =
            |row: &[T], axis: usize| row[axis].into() * scale - origin[axis].into() * scale;
        for row in self.sample.iter().map(|&row| &part.rows[row * dimension..][..dimension]) {
            (0..dimension).for_each(|axis| means[axis] += 2.0 * scale * offset(row, axis));
        }
        for row in self.sample.iter().map(|&row| &part.rows[row * dimension..][..dimension]) {
            (0..dimension)
                .for_each(|axis| spreads[axis] += (offset(row, axis) - means[axis]).abs());
        }
        if spreads.iter().all(|&spread| spread == 0.0) {
            // The sample is one point. Any rows that differ from it must be cut off.
            self.nodes.clear(self.dimension, at);
            self.nodes.widen(self.dimension, at, Node::default(), part.rows, &[]);
            let (low, high) = self.nodes.boxes[2 * dimension * at..].split_at(dimension);
            (0..dimension).for_each(|axis| spreads[axis] = high[axis].into() - low[axis].into());
        }
        let axis = (0..dimension).fold(0, |a, b| if spreads[b] > spreads[a] { b } else { a });
        let value_of = |&row: &usize| part.rows[row * dimension + axis].into();
        self.values.clear();
        self.values.extend(self.sample.iter().map(value_of));
        let value = median(&mut self.values);
        let less = self.values.iter().filter(|&&other| other < value).count();
        let more = self.values.iter().filter(|&&other| other > value).count();
        let slot = if less.max(more) >= size / 5 && may_keep_ties {
            if less >= more { 0 } else { u32::MAX }
        } else {
            self.sample.retain(|row| value_of(row) == value);
            part.slots
                [*self.sample.select_nth_unstable_by_key(size / 2 - less, |&row| part.slots[row]).1]
        };
        Cut { axis, value, slot }
    }
}

/// The middle one of an odd number of values.
#[inline]
fn median(values: &mut [f64]) -> f64 {
    let half = values.len() / 2;
    let Ok(few) = <[f64; SAMPLE[0]]>::try_from(&*values) else {
        return *values.select_nth_unstable_by(half, f64::total_cmp).1;
    };
    // Most samples are this small, and comparing all their pairs takes no branch.
    few.iter().fold(f64::MIN, |median, &x| {
        let is_low = few.iter().filter(|&&other| other < x).count() <= half;
        if is_low & (x > median) { x } else { median }
    })
}
