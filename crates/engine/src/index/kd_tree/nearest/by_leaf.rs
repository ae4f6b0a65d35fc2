//! The points with the least norms from each point of a leaf.
//!
//! The leaf's points sit in the lanes of a few *blocks*, which share one walk of the tree, the
//! nearest box first. A box's norm is worked out as a point's is, so rounding never makes it larger
//! than that of a point inside.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::{KdTree, Node};
use crate::data::Images;
use crate::kernel::terms::{Folded, Max, Squares, Sum, Terms};
use crate::kernel::top_lanes::{NOTHING, TopLanes};
use crate::kernel::{LANES, Norm, Row};
use crate::support::records::{Dimension, with_dimension};
use crate::support::simd::{dispatch, is_old, is_old_copy};

/// Keeping the best in lanes costs k steps for each candidate. Above this k, a heap is quicker.
pub(super) const MOST_IN_LANES: usize = 256;
/// No limit may be above this.
pub(super) const LARGEST_NORM: f64 = NOTHING / 4.0;

/// The most blocks that share a walk.
const BLOCKS: usize = 8;

/// Up to here, testing each lane against an inner node costs more than the nodes that it spares.
const WORTH_A_LOOK: usize = 512;

/// Below so many lanes a block, the rows that they want are chosen first.
const FEW_LANES: usize = 5;

/// Receives a position, and its best norms and their points, or `None` if it tied with too many.
pub(super) type Answer<'a> = &'a mut dyn FnMut(usize, Option<&[(f64, u32)]>);

/// Which candidates each point keeps.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) norm: Norm,
    /// The largest norm, and how many of the least.
    pub(super) limit: f64,
    pub(super) kept: usize,
    pub(super) skips_zero: bool,
}

pub(super) struct LeafSearch<'a> {
    tree: &'a KdTree<'a>,
    /// The translations of the leaf to try, the shortest first. A rectangular box needs only `sides`.
    offsets: Vec<&'a [f64]>,
    sides: &'a [f64],
    /// The neighbours that a point needs.
    k: usize,
    /// The corners of the leaf, once it is translated.
    corners: Vec<f64>,
    tops: [TopLanes; BLOCKS],
    /// The nodes to visit, each with a bound on its norms.
    stack: Vec<(&'a Node, f64)>,
    /// A leaf's points in lanes: for each eight, one row an axis.
    columns: Vec<Row>,
    best: Vec<(f64, u32)>,
    pub(super) evaluations: u64,
}

impl<'a> LeafSearch<'a> {
    pub(super) fn new(tree: &'a KdTree<'a>, images: &'a Images, k: usize) -> Self {
        let sides = tree.view.cell.and_then(|cell| cell.lengths()).unwrap_or(&[]);
        let offsets = match sides {
            [] => images.list.iter().map(|image| &image.offset[..]).collect(),
            _ => vec![&[][..]],
        };
        let columns = vec![Row::default(); BLOCKS * tree.records.dimension];
        let (corners, tops, stack, best, evaluations) = Default::default();
        Self { tree, offsets, sides, k, corners, tops, columns, stack, best, evaluations }
    }

    /// Gives `answer` the best candidates of each point.
    pub(super) fn search(&mut self, leaf: &Node, wanted: Wanted, answer: Answer) {
        let (dimension, level, sides) =
            (self.tree.records.dimension, self.tree.context.level, self.sides);
        for first in leaf.positions.clone().step_by(BLOCKS * LANES) {
            macro_rules! walk {
($terms:expr, $dimension:expr) => {
dispatch!(level, simd => self.walk(simd, ($terms, $dimension), (leaf, first), wanted, answer))
};
}
            let is_plain = sides.is_empty() && !is_old(level);
            match wanted.norm {
                Norm::Squares if is_plain => {
                    with_dimension!(dimension, axes => walk!(Squares, axes); 2 3)
                }
                Norm::Sum if is_plain => walk!(Sum, dimension),
                Norm::Max if is_plain => walk!(Max, dimension),
                norm => walk!(Folded { norm, sides }, dimension),
            }
        }
    }

    #[inline(always)]
    fn walk<S: Simd, T: Terms>(
        &mut self,
        simd: S,
        (terms, dimension): (T, impl Dimension),
        (leaf, first): (&Node, usize),
        Wanted { norm, limit, kept, skips_zero }: Wanted,
        answer: Answer,
    ) {
        if const { is_old_copy::<S>() && !T::IS_ANY_NORM } {
            unreachable!("an old processor takes the loop for any norm");
        }
        let (words, axes, stride) =
            (&self.tree.records.words[..], dimension.get(), dimension.get() + 1);
        let len = (leaf.positions.end - first).min(BLOCKS * LANES);
        let (nothing, zeros) = (f64x8::splat(simd, NOTHING), f64x8::splat(simd, 0.0));
        let mut blocks: [_; BLOCKS] = std::array::from_fn(|_| dimension.array(zeros));
        // A lane with no point has a bound that nothing is within.
        let (mut bounds, count) = ([zeros; BLOCKS], len.div_ceil(LANES));
        for (at, bounds) in bounds[..count].iter_mut().enumerate() {
            let lanes = (len - at * LANES).min(LANES);
            let is_used = mask64x8::from_bitmask(simd, (1 << lanes) - 1);
            *bounds = is_used.select(f64x8::splat(simd, limit), f64x8::splat(simd, -1.0));
            self.tops[at].reset(kept);
        }
        let (mut widest, mut overflowed, mut evaluations) = (limit, 0, 0);
        for &offset in &self.offsets {
            let (root, shift) =
                (self.tree.trees()[1], |axis: usize| *offset.get(axis).unwrap_or(&0.0));
            self.corners.clear();
            for corner in <[_; 2]>::from(leaf.bounds()) {
                self.corners.extend((0..axes).map(|axis| corner[axis] + shift(axis)));
            }
            let (low, high) = (&self.corners[..axes], &self.corners[axes..2 * axes]);
            let sides = if T::IS_ANY_NORM { self.sides } else { &[] };
            let least = |node| {
                between(if T::IS_SQUARES { Norm::Squares } else { norm }, sides, (low, high), node)
            };
            if least(root) > widest {
                continue;
            }
            transpose(dimension, words, first..first + len, &mut self.columns);
            for (block, rows) in blocks[..count].iter_mut().zip(self.columns.chunks_exact(axes)) {
                for (axis, (vector, row)) in block.as_mut().iter_mut().zip(rows).enumerate() {
                    *vector = f64x8::load_array(simd, row.0) + shift(axis);
                }
            }
            let mut next = Some((root, 0.0));
            while let Some((node, bound)) = next.take().or_else(|| self.stack.pop()) {
                if bound > widest {
                    continue;
                }
                let (is_ancestor, is_leaf) = (
                    node.positions.contains(&first) && offset.is_empty(),
                    node.halves().is_none() || node.only_point().is_some(),
                );
                // A bit for each lane that may want the node. For a small inner node that is not worth finding.
                let mut wanting = u64::MAX >> (64 - len);
                if !is_ancestor && (is_leaf || node.len() > WORTH_A_LOOK) {
                    let (low, high) = node.bounds();
                    let (low, high) = (&low[..axes], &high[..axes]);
                    wanting = 0;
                    for at in 0..count {
                        let (block, mut norms) = (blocks[at].as_mut(), zeros);
                        for axis in 0..axes {
                            let term = terms.least_term(axis, block[axis], low[axis], high[axis]);
                            norms = terms.combine(norms, term);
                        }
                        wanting |= norms.simd_le(bounds[at]).to_bitmask() << (LANES * at);
                    }
                }
                if wanting == 0 {
                    continue;
                }
                let mut rows = node.positions.clone();
                match node.halves() {
                    // Duplicates are in ascending order, so only the first few can be anyone's nearest.
                    Some(_) if is_leaf => rows.end = rows.end.min(rows.start + self.k + 1),
                    Some([left, right]) => {
                        let (to_left, to_right) = (least(left), least(right));
                        let (near, far) =
                            if to_right < to_left { (right, left) } else { (left, right) };
                        self.stack.push((far, if to_right < to_left { to_left } else { to_right }));
                        next = Some((near, if to_right < to_left { to_right } else { to_left }));
                        continue;
                    }
                    None => {}
                }
                let is_short = rows.len() <= BLOCKS * LANES;
                let mut chosen =
                    [u64::MAX.unbounded_shr(64u32.saturating_sub(rows.len() as u32)); BLOCKS];
                // Most leaves are wanted by a few lanes. Then it is quicker to put the leaf in the
                // lanes, and to choose the rows that each of those few wants.
                if is_short
                    && offset.is_empty()
                    && (wanting.count_ones() as usize) < FEW_LANES * count
                {
                    let parts = rows.len().div_ceil(LANES);
                    transpose(dimension, words, rows.clone(), &mut self.columns);
                    let (all, mut lanes) = (std::mem::take(&mut chosen)[0], wanting);
                    while lanes != 0 {
                        let lane = lanes.trailing_zeros() as usize % (BLOCKS * LANES);
                        let (record, bound) = (
                            &words[(first + lane) * stride..][..stride],
                            bounds[lane / LANES].as_slice()[lane % LANES],
                        );
                        let mut near = 0;
                        for (at, column) in
                            self.columns[..parts * axes].chunks_exact(axes).enumerate()
                        {
                            let lanes = |axis: usize| f64x8::load_array(simd, column[axis].0);
                            near |=
                                norms_to(terms, axes, lanes, record).simd_le(bound).to_bitmask()
                                    << (LANES * at);
                        }
                        chosen[lane / LANES] |= near & all;
                        lanes &= lanes - 1;
                    }
                    evaluations += LANES * parts * wanting.count_ones() as usize;
                }
                let records = &words[rows.start * stride..rows.end * stride];
                let mut active = 0u32;
                for (at, &chosen) in chosen.iter().enumerate() {
                    active |= u32::from((chosen != 0) & (wanting >> (LANES * at) & 255 != 0)) << at;
                }
                active &= !overflowed;
                if active == 0 {
                    continue;
                }
                while active != 0 {
                    let at = active.trailing_zeros() as usize % BLOCKS;
                    active &= active - 1;
                    let (block, top) = (&*blocks[at].as_mut(), &mut self.tops[at]);
                    if !top.make_room(rows.len()) {
                        overflowed |= 1 << at;
                        continue;
                    }
                    let (own, mut left) = (rows.start.wrapping_sub(first + at * LANES), chosen[at]);
                    let offered = if is_short { left.count_ones() as usize } else { rows.len() };
                    top.offer(
                        offered,
                        bounds[at],
                        #[inline(always)]
                        |turn| {
                            let row = if is_short { left.trailing_zeros() as usize } else { turn };
                            left &= left.wrapping_sub(1);
                            let record = &records[row * stride..][..stride];
                            let mut norms = norms_to(terms, axes, |axis| block[axis], record);
                            if own.wrapping_add(row) < LANES && is_ancestor {
                                norms = mask64x8::from_bitmask(simd, 1 << own.wrapping_add(row))
                                    .select(nothing, norms);
                            }
                            (
                                if skips_zero {
                                    norms.simd_eq(zeros).select(nothing, norms)
                                } else {
                                    norms
                                },
                                record[axes] as u32,
                            )
                        },
                    );
                    bounds[at] = bounds[at].min(top.sort_in(simd));
                    evaluations += LANES * offered;
                }
                let mut most = bounds[0];
                for &bounds in &bounds[1..count] {
                    most = most.max(bounds);
                }
                widest = most.reduce_max();
            }
        }
        self.evaluations += evaluations as u64;
        for (at, top) in self.tops[..count].iter().enumerate() {
            let near_ties = top.near_ties(simd);
            for lane in 0..(len - at * LANES).min(LANES) {
                top.best(lane, near_ties >> lane & 1 == 1, limit, &mut self.best);
                answer(
                    first + at * LANES + lane,
                    Some(&self.best[..]).filter(|_| overflowed >> at & 1 == 0),
                );
            }
        }
    }
}

/// Puts up to 64 records in lanes. The other lanes hold finite numbers.
///
/// A vector that is loaded just after its lanes were stored waits for them. Storing a whole leaf
/// first spares that wait, which took a sixth of a search.
#[inline(always)]
fn transpose(
    dimension: impl Dimension,
    words: &[u64],
    positions: Range<usize>,
    columns: &mut [Row],
) {
    let (axes, stride) = (dimension.get(), dimension.get() + 1);
    for part in 0..positions.len().div_ceil(LANES) {
        let (records, column) = (
            &words[(positions.start + part * LANES) * stride..],
            &mut columns[part * axes..][..axes],
        );
        // A known number of lanes unrolls, so those past the leaf are filled too.
        match records.get(..LANES * stride) {
            Some(records) => fill(records, column),
            None => fill(records, column),
        }
    }
}

#[inline(always)]
fn fill(records: &[u64], column: &mut [Row]) {
    let stride = column.len() + 1;
    for lane in 0..LANES.min(records.len() / stride) {
        for (axis, row) in column.iter_mut().enumerate() {
            row.0[lane] = f64::from_bits(records[lane * stride + axis]);
        }
    }
}

/// The norms from each lane to one record.
#[inline(always)]
fn norms_to<S: Simd>(
    terms: impl Terms,
    axes: usize,
    lanes: impl Fn(usize) -> f64x8<S>,
    record: &[u64],
) -> f64x8<S> {
    let mut norms = terms.term(0, lanes(0) - f64::from_bits(record[0]));
    for (axis, &bits) in record[..axes].iter().enumerate().skip(1) {
        norms = terms.combine(norms, terms.term(axis, lanes(axis) - f64::from_bits(bits)));
    }
    norms
}

/// The least norm between a box and a node's.
#[inline(always)]
fn between(norm: Norm, sides: &[f64], (low, high): (&[f64], &[f64]), node: &Node) -> f64 {
    let (other_low, other_high) = node.bounds();
    let (other_low, other_high) = (&other_low[..low.len()], &other_high[..low.len()]);
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    // A plain loop, since a fold is not inlined here, and so loses the vector instructions.
    let mut total = 0.0;
    for axis in 0..low.len() {
        let mut gap =
            larger(larger(low[axis] - other_high[axis], other_low[axis] - high[axis]), 0.0);
        if let Some(side) = sides.get(axis).filter(|&&side| side != 0.0) {
            gap =
                gap.min(side - larger(high[axis] - other_low[axis], other_high[axis] - low[axis]));
        }
        total = match norm {
            Norm::Squares => total + gap * gap,
            Norm::Sum => total + gap,
            Norm::Max => larger(total, gap),
            Norm::Powers { scale, exponent } => {
                total + (1..exponent).fold(gap * scale, |power, _| power * (gap * scale))
            }
        };
    }
    total
}
