//! The kernel for counts across and along a line of sight, in three dimensions and in units above the reach.
//!
//! For the points of one leaf, it gathers those of another node that are near the leaf's box, and compares each
//! with each. For each of a pair's two coordinates, a [`Table`] takes the high bits of its square to its *rank*,
//! which is the number of edges up to it. A pair near an edge has none, and is left undecided.
//!
//! The pairs are measured, looked up and counted in three loops. Under a guard against speculation, a processor
//! holds each load until the addresses of all earlier stores are known, and one loop took over twice as long.

use std::ops::Range;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::histogram::{LEAST, Table, UNDECIDED};
use crate::support::bit_set::take_lowest;
use crate::support::memory;
use crate::support::simd::dispatch;

/// The most points in either node. A large one makes the loops long, and a small one is more often in one bin.
pub(crate) const MOST_POINTS: usize = 4096;
/// A rank leaves its highest bit for "undecided".
pub(crate) const MOST_EDGES: usize = (1 << 15) - 1;
/// The longest vector.
pub(crate) const PADDING: usize = 8;
/// This is added to every square, so that none is below the table's first slot.
pub(crate) const BIAS: f64 = LEAST as f64;

/// A sum of weights is handed over at so many terms, which bounds its error.
const MOST_TERMS: u64 = 1024;
/// So many points are tested at a time, with a bit for each.
const WORD: usize = 64;

pub(crate) struct Bins {
    pub(crate) is_s_mu: bool,
    pub(crate) is_midpoint: bool,
    /// No pair in a bin has larger squares of its two coordinates.
    pub(crate) limits: [f64; 2],
    /// Nor wider squared gaps: on the first two axes, on the last, and on all.
    pub(crate) widest: [f64; 3],
    pub(crate) tables: [Table; 2],
    /// The number of ranks of each.
    pub(crate) ranks: [usize; 2],
}

/// The lowest corner and the highest.
pub(crate) type Corners = [[f64; 3]; 2];

impl Bins {
    /// Whether two boxes may have a pair in a bin.
    #[inline]
    pub(crate) fn may_reach(
        &self,
        [low, high]: &Corners,
        [other_low, other_high]: &Corners,
    ) -> bool {
        let square = |axis: usize| {
            (low[axis] - other_high[axis]).max(other_low[axis] - high[axis]).max(0.0).powi(2)
        };
        let (across, along) = (square(0) + square(1), square(2));
        across <= self.widest[0] && along <= self.widest[1] && across + along <= self.widest[2]
    }
}

/// What runs have found, and their scratch.
#[derive(Default)]
pub(crate) struct Findings {
    /// For each two ranks, the pairs, and the weight of those since the last multiple of [`MOST_TERMS`].
    cells: Vec<(u64, f64)>,
    columns: usize,
    is_used: bool,
    /// Two ranks, and a sum that has left their cell.
    pub(crate) full: Vec<([usize; 2], f64)>,
    /// Two positions.
    pub(crate) undecided: Vec<[usize; 2]>,
    pub(crate) evaluations: u64,
    /// The points that are near the leaf: their coordinates and weights, and their positions.
    near: [Vec<f64>; 4],
    positions: Vec<usize>,
    /// The cell of each of a point's pairs, and the weight of its other point.
    found: Vec<u32>,
    partners: Vec<f64>,
}

impl Findings {
    pub(crate) fn new(bins: &Bins) -> Self {
        let (room, cells) = (
            MOST_POINTS + WORD + PADDING,
            memory::collect((0..bins.ranks[0] * bins.ranks[1]).map(|_| (0, 0.0))),
        );
        let (near, partners) = (std::array::from_fn(|_| vec![0.0; room]), vec![0.0; room]);
        Self {
            cells,
            columns: bins.ranks[1],
            near,
            found: vec![0; room],
            partners,
            ..Self::default()
        }
    }

    /// Passes the ranks, the pairs and the remaining weight of each cell to `add`, and empties it.
    pub(crate) fn take(&mut self, mut add: impl FnMut([usize; 2], u64, f64)) {
        if std::mem::take(&mut self.is_used) {
            for (at, cell) in self.cells.iter_mut().enumerate().filter(|(_, cell)| cell.0 > 0) {
                add([at / self.columns, at % self.columns], cell.0, cell.1);
                *cell = (0, 0.0);
            }
        }
    }

    /// Counts the first so many that were found, as pairs of a point with this weight.
    #[inline(always)]
    fn count<const HAS_WEIGHTS: bool>(&mut self, len: usize, weight: f64) {
        // The first cell is below the first edges, and so takes the padding.
        self.found[len..len + 4].fill(0);
        let (cells, groups) =
            (&mut self.cells[..], self.found[..len.next_multiple_of(4)].as_chunks::<4>().0);
        for (&group, &partners) in groups.iter().zip(self.partners.as_chunks::<4>().0) {
            for (at, partner) in group.into_iter().zip(partners) {
                let cell = &mut cells[at as usize];
                cell.0 += 1;
                if HAS_WEIGHTS {
                    cell.1 += weight * partner;
                    if cell.0 % MOST_TERMS == 0 {
                        self.full.push((
                            [at as usize / self.columns, at as usize % self.columns],
                            std::mem::take(&mut cell.1),
                        ));
                    }
                }
            }
        }
    }
}

/// The comparison of a leaf with some ranges of positions.
pub(crate) struct Run<'a> {
    pub(crate) bins: &'a Bins,
    /// By position, with [`PADDING`] after the last. Without weights, those are empty.
    pub(crate) axes: &'a [Vec<f64>; 3],
    pub(crate) weights: &'a [f64],
    /// The leaf's positions, its box once it is translated, and the translation.
    pub(crate) own: Range<usize>,
    pub(crate) corners: Corners,
    pub(crate) offset: [f64; 3],
    pub(crate) others: &'a [Range<usize>],
    /// Whether the others begin with the leaf's own points, of which each then pairs only with later ones.
    pub(crate) is_within_one: bool,
}

/// The squares of the two coordinates of some pairs.
type Squares = [[f64; WORD]; 2];

impl Run<'_> {
    pub(crate) fn count(&self, level: Level, findings: &mut Findings) {
        findings.is_used = true;
        dispatch!(level, simd => self.gather(simd, findings));
        match self.weights.is_empty() {
            true => dispatch!(level, simd => self.compare::<_, false>(simd, findings)),
            false => dispatch!(level, simd => self.compare::<_, true>(simd, findings)),
        }
    }

    /// Copies the others that are near the leaf's box.
    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, Findings { near, positions, .. }: &mut Findings) {
        let (width, [low, high], widest, zero) =
            (S::f64s::LEN, self.corners, self.bins.widest, S::f64s::splat(simd, 0.0));
        positions.clear();
        for (start, end) in self
            .others
            .iter()
            .flat_map(|all| all.clone().step_by(WORD).map(|start| (start, all.end)))
        {
            let (count, mut bits) = (WORD.min(end - start), 0);
            let run = |axis: usize| {
                self.axes[axis][start..][..count.next_multiple_of(width)].rchunks_exact(width)
            };
            for ((x, y), z) in run(0).zip(run(1)).zip(run(2)) {
                let mut squares = [zero; 3];
                for (axis, values) in [x, y, z].into_iter().enumerate() {
                    let values = S::f64s::from_slice(simd, values);
                    let gap = (values - high[axis])
                        .max(S::f64s::splat(simd, low[axis]) - values)
                        .max(zero);
                    squares[axis] = gap * gap;
                }
                let across = squares[0] + squares[1];
                let is_near = across.simd_le(widest[0])
                    & squares[2].simd_le(widest[1])
                    & (across + squares[2]).simd_le(widest[2]);
                bits = bits << width | is_near.to_bitmask();
            }
            bits &= u64::MAX >> (WORD - count);
            positions.extend((0..bits.count_ones()).map(|_| start + take_lowest(&mut bits)));
        }
        let ([xs, ys, zs, weights], [x, y, z]) = (near, self.axes);
        for (((to_x, to_y), to_z), &at) in xs.iter_mut().zip(ys).zip(zs).zip(&*positions) {
            (*to_x, *to_y, *to_z) = (x[at], y[at], z[at]);
        }
        if !self.weights.is_empty() {
            weights.iter_mut().zip(&*positions).for_each(|(to, &at)| *to = self.weights[at]);
        }
    }

    #[inline(always)]
    fn compare<S: Simd, const HAS_WEIGHTS: bool>(&self, simd: S, findings: &mut Findings) {
        let (count, columns, mut squares) =
            (findings.positions.len(), findings.columns as u32, [[0.0; WORD]; 2]);
        // A slot is five bits of exponent and eleven of mantissa, as in single precision.
        let rank = |side: usize, square: f64| {
            u32::from(self.bins.tables[side].bin((square.to_bits() >> 41) as u16))
        };
        findings.evaluations += (self.own.len() * count) as u64;
        for (number, position) in self.own.clone().enumerate() {
            let (own, mut len) =
                (std::array::from_fn(|axis| self.axes[axis][position] + self.offset[axis]), 0);
            for start in (if self.is_within_one { number + 1 } else { 0 }..count).step_by(WORD) {
                let Findings { near, positions, found, partners, undecided, .. } = findings;
                let (some, word) = (WORD.min(count - start), |axis: usize| {
                    near[axis][start..].first_chunk().expect("there is room")
                });
                let (points, weights) = ([word(0), word(1), word(2)], word(3));
                let mut bits = u64::MAX >> (WORD - some)
                    & match (self.bins.is_s_mu, self.bins.is_midpoint) {
                        (false, false) => {
                            self.measure::<S, false, false>(simd, own, points, some, &mut squares)
                        }
                        (true, false) => {
                            self.measure::<S, true, false>(simd, own, points, some, &mut squares)
                        }
                        (false, true) => {
                            self.measure::<S, false, true>(simd, own, points, some, &mut squares)
                        }
                        (true, true) => {
                            self.measure::<S, true, true>(simd, own, points, some, &mut squares)
                        }
                    };
                let kept = len..len + bits.count_ones() as usize;
                len = kept.end;
                for (cell, partner) in found[kept.clone()].iter_mut().zip(&mut partners[kept]) {
                    let at = take_lowest(&mut bits);
                    let (row, column) = (rank(0, squares[0][at]), rank(1, squares[1][at]));
                    *cell = row * columns + column;
                    if HAS_WEIGHTS {
                        *partner = weights[at];
                    }
                    if (row | column) as usize > MOST_EDGES {
                        *cell = 0;
                        leave_undecided(undecided, [position, positions[start + at]]);
                    }
                }
            }
            findings
                .count::<HAS_WEIGHTS>(len, if HAS_WEIGHTS { self.weights[position] } else { 0.0 });
        }
    }

    /// Writes the squares from a point to the first `count` of some others. Returns a bit for each that may be in a bin.
    #[inline(always)]
    fn measure<S: Simd, const IS_S_MU: bool, const IS_MIDPOINT: bool>(
        &self,
        simd: S,
        own: [f64; 3],
        others: [&[f64; WORD]; 3],
        count: usize,
        squares: &mut Squares,
    ) -> u64 {
        let (width, limits, bias, mut bits) =
            (S::f64s::LEN, self.bins.limits, S::f64s::splat(simd, BIAS), 0);
        for at in (0..WORD.min(count).div_ceil(width)).rev().map(|step| step * width) {
            let load = |axis: usize| S::f64s::from_slice(simd, &others[axis][at..at + width]);
            let (x, y, z) = (load(0), load(1), load(2));
            let (dx, dy, dz) = (x - own[0], y - own[1], z - own[2]);
            let (mut first, mut second) =
                (dx.mul_add(dx, dy.mul_add(dy, bias)), dz.mul_add(dz, bias));
            let mut is_central = S::mask64s::from_bitmask(simd, 0);
            if IS_S_MU || IS_MIDPOINT {
                let (mut along, mut range) = (dz * dz, bias);
                let whole = dx.mul_add(dx, dy.mul_add(dy, along));
                if IS_MIDPOINT {
                    let (lx, ly, lz) = (x + own[0], y + own[1], z + own[2]);
                    let product = dx.mul_add(lx, dy.mul_add(ly, dz * lz));
                    range = lx.mul_add(lx, ly.mul_add(ly, lz * lz));
                    along = product * product / range;
                }
                (first, second) = if IS_S_MU {
                    (whole + bias, along / whole + bias)
                } else {
                    ((whole - along + bias).max(bias), along + bias)
                };
                if IS_MIDPOINT {
                    // So near the origin, the squares of the midpoint may underflow. The pair is left undecided.
                    is_central = range.simd_lt(1e-100);
                    second = is_central.select(S::f64s::splat(simd, UNDECIDED.into()), second);
                }
            }
            // Equal points have no μ, but s alone leaves them undecided or below the bins.
            let is_kept = if IS_S_MU {
                first.simd_le(limits[0])
            } else {
                first.simd_le(limits[0]) & second.simd_le(limits[1]) | is_central
            };
            bits = bits << width | is_kept.to_bitmask();
            first.store_slice(&mut squares[0][at..at + width]);
            second.store_slice(&mut squares[1][at..at + width]);
        }
        bits
    }
}

#[cold]
fn leave_undecided(undecided: &mut Vec<[usize; 2]>, pair: [usize; 2]) {
    undecided.push(pair);
}
