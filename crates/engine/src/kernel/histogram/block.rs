//! One block against the rows of a tile: a run for each edge, or one run and a table of bins.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::{
    BLOCK, Corners, Findings, NOWHERE, Scratch, TILE, Table, TilePair, Undecided, Window, table,
};

/// Where a block straddles more edges than this, looking each pair's bin up beats a run for each edge.
const MOST_TALLIES: usize = 3;

/// The places of the ones in each byte, one to a byte. This packs rows in half the time of AVX2's shuffles.
const SET_BITS: [u64; 256] = {
    let (mut table, mut bits) = ([0; 256], 1usize);
    while bits < 256 {
        table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
        bits += 1;
    }
    table
};

/// One instruction, where `f32::max` must look for NaN.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The slots of `a` from `start` on, in the lanes.
pub(super) struct Block<'a, S: Simd, const D: usize> {
    pub(super) simd: S,
    pub(super) pair: &'a TilePair<'a>,
    pub(super) start: usize,
    pub(super) lanes: [f32x16<S>; D],
}

impl<S: Simd, const D: usize> Block<'_, S, D> {
    /// The edges before the `open` ones hold no pair, and those after them all.
    #[inline(always)]
    pub(super) fn count(&self, corners: Corners, open: Range<usize>, findings: &mut Findings) {
        let TilePair { a, b, windows, first, table, .. } = *self.pair;
        let has_weights = a.weights.is_some();
        if has_weights || !open.is_empty() {
            self.bound_rows(corners, &mut findings.scratch);
        }
        if let Some(table) = table.filter(|_| has_weights || open.len() > MOST_TALLIES) {
            let last = open.end.min(windows.len() - 1);
            let len = self.pack(windows[last].limit, findings);
            return self.sort_into_bins(table, len, first + open.start..first + last + 1, findings);
        }
        let lanes = BLOCK.min(a.len - self.start);
        for within in &mut findings.within[first + open.end..first + windows.len()] {
            *within += (lanes * b.len) as u64;
        }
        for at in open {
            self.tally(windows[at], first + at, lanes, findings);
        }
    }

    #[inline(always)]
    fn bound_rows(&self, [low, high]: Corners, scratch: &mut Scratch) {
        let (simd, b) = (self.simd, self.pair.b);
        for at in (0..b.len.min(TILE)).step_by(BLOCK) {
            let zero = f32x16::splat(simd, 0.0);
            let (mut near, mut far) = (zero, zero);
            for axis in 0..D {
                let x = f32x16::from_slice(simd, &b.axes[axis][at..at + BLOCK]);
                let (above, below) = (x - high[axis], f32x16::splat(simd, low[axis]) - x);
                let (least, most) = (above.max(below).max(zero), above.min(below));
                (near, far) = (least.mul_add(least, near), most.mul_add(most, far));
            }
            near.store_slice(&mut scratch.near[at..at + BLOCK]);
            far.store_slice(&mut scratch.far[at..at + BLOCK]);
        }
        // A row that a cut takes from every lane is beyond all edges, and one that it may take from
        // some is not wholly within any.
        let (TilePair { a, cuts, cut_error, .. }, beyond) =
            (*self.pair, f32x16::splat(simd, f32::MAX));
        for cut in cuts {
            let lanes = &cut.lanes[self.start..a.len.min(self.start + BLOCK)];
            let [least, most] = lanes.iter().fold([f32::MAX, f32::MIN], |[least, most], &x| {
                [-larger(-least, -x), larger(most, x)]
            });
            for at in (0..b.len.min(TILE)).step_by(BLOCK) {
                let rows = f32x16::from_slice(simd, &cut.rows[at..at + BLOCK]);
                let (near, far) =
                    (&mut scratch.near[at..at + BLOCK], &mut scratch.far[at..at + BLOCK]);
                let may_pass = (f32x16::splat(simd, least) - rows).simd_le(cut_error);
                may_pass.select(f32x16::from_slice(simd, near), beyond).store_slice(near);
                let all_pass = (f32x16::splat(simd, most) - rows).simd_lt(-cut_error);
                all_pass.select(f32x16::from_slice(simd, far), beyond).store_slice(far);
            }
        }
    }

    /// Lists the rows that straddle the window. Returns their number, and that of the rows within it.
    #[inline(always)]
    fn choose_rows(&self, window: Window, scratch: &mut Scratch) -> (usize, usize) {
        let (mut open, mut whole) = (0, 0);
        for at in (0..self.pair.b.len.min(TILE)).step_by(BLOCK) {
            let is_whole = f32x16::from_slice(self.simd, &scratch.far[at..at + BLOCK])
                .simd_le(window.sure)
                .to_bitmask();
            let is_near =
                f32x16::from_slice(self.simd, &scratch.near[at..at + BLOCK]).simd_le(window.limit);
            for (first, bits) in
                [at, at + 8].into_iter().zip((is_near.to_bitmask() & !is_whole).to_le_bytes())
            {
                let rows = SET_BITS[usize::from(bits)] + first as u64 * 0x0101_0101_0101_0101;
                scratch.rows[open % TILE..][..8].copy_from_slice(&rows.to_le_bytes());
                open += bits.count_ones() as usize;
            }
            whole += is_whole.count_ones() as usize;
        }
        (open, whole)
    }

    #[inline(always)]
    fn norms(&self, row: u8) -> f32x16<S> {
        let axes = &self.pair.b.axes;
        let first = self.lanes[0] - axes[0][usize::from(row)];
        let mut norms = first * first;
        for (&lanes, values) in self.lanes.iter().zip(axes).skip(1) {
            let gap = lanes - values[usize::from(row)];
            norms = gap.mul_add(gap, norms);
        }
        norms
    }

    /// The lanes whose pairs with a row surely pass the cuts, and those that may.
    #[inline(always)]
    fn passes(&self, row: u8) -> [mask32x16<S>; 2] {
        let mut excess = f32x16::splat(self.simd, f32::MIN);
        for cut in self.pair.cuts {
            let lanes = f32x16::from_slice(self.simd, &cut.lanes[self.start..self.start + BLOCK]);
            excess = excess.max(lanes - cut.rows[usize::from(row)]);
        }
        [excess.simd_lt(-self.pair.cut_error), excess.simd_le(self.pair.cut_error)]
    }

    /// The lanes whose pairs with a row are surely within the edge, and those that may be.
    #[inline(always)]
    fn judge(&self, row: u8, window: Window, has_cuts: bool) -> [mask32x16<S>; 2] {
        let norms = self.norms(row);
        let within = [norms.simd_le(window.sure), norms.simd_le(window.limit)];
        if !has_cuts {
            return within;
        }
        let passes = self.passes(row);
        [within[0] & passes[0], within[1] & passes[1]]
    }

    /// Counts the pairs within one edge. Undecided pairs are rare, so they are looked for in a second run.
    #[inline(always)]
    fn tally(&self, window: Window, edge: usize, lanes: usize, findings: &mut Findings) {
        let (open, whole) = self.choose_rows(window, &mut findings.scratch);
        let (rows, has_cuts) = (&findings.scratch.rows[..open], !self.pair.cuts.is_empty());
        let [sure, most] = if has_cuts {
            self.sum_up(rows, window, true)
        } else {
            self.sum_up(rows, window, false)
        };
        findings.within[edge] += (whole * lanes) as u64 + sure as u64;
        findings.evaluations += (open * BLOCK) as u64;
        let mut left = most - sure;
        for &row in rows {
            if left == 0 {
                break;
            }
            let [sure, may] = self.judge(row, window, has_cuts);
            let mut in_window = (may & !sure).to_bitmask();
            while in_window != 0 {
                let slots = [self.start as u8 + in_window.trailing_zeros() as u8, row];
                findings.undecided.push(Undecided { slots, edge: Some(edge as u32) });
                (in_window, left) = (in_window & (in_window - 1), left - 1);
            }
        }
    }

    #[inline(always)]
    fn sum_up(&self, rows: &[u8], window: Window, has_cuts: bool) -> [i32; 2] {
        let [mut sure, mut most] = [i32x16::splat(self.simd, 0); 2];
        for &row in rows {
            let [is_sure, may] = self.judge(row, window, has_cuts);
            sure -= is_sure.to_vector();
            most -= may.to_vector();
        }
        // Neither exceeds 4,096, so one sum across the lanes gives both.
        let both = (sure + (most << 16)).reduce_sum();
        [both & 0xFFFF, both >> 16]
    }

    /// Writes a word for each pair up to the limit, and returns how many there are.
    #[inline(always)]
    fn pack(&self, limit: f32, findings: &mut Findings) -> usize {
        let (simd, width, scratch) = (self.simd, S::u32s::LEN, &mut *findings.scratch);
        let (open, _) = self.choose_rows(Window { sure: -1.0, limit }, scratch);
        findings.evaluations += (open * BLOCK) as u64;
        let (lane, mut len) = (u32x16::from_fn(simd, |lane| lane as u32), 0);
        let (has_cuts, last) =
            (!self.pair.cuts.is_empty(), limit.max(table::LEAST).to_bits() | 0xFFF);
        for &row in &scratch.rows[..open] {
            let mut norms = self.norms(row).max(f32x16::splat(simd, table::LEAST));
            let mut words: u32x16<S> = norms.bitcast();
            if has_cuts {
                let [sure, may] = self.passes(row);
                norms = may.select(norms, f32x16::splat(simd, NOWHERE));
                words = sure.select(words, u32x16::splat(simd, table::UNDECIDED.to_bits()));
            }
            let (norms, words) =
                (norms.to_array(), (words & !0xFFF | lane | u32::from(row) << 4).to_array());
            for at in (0..BLOCK).step_by(width) {
                let is_kept =
                    S::f32s::from_slice(simd, &norms[at..at + width]).simd_le(f32::from_bits(last));
                let kept = S::u32s::from_slice(simd, &words[at..at + width]).compress(is_kept);
                kept.store_slice(&mut scratch.words[len..len + width]);
                len += is_kept.to_bitmask().count_ones() as usize;
            }
        }
        len
    }

    /// Adds the packed pairs to their bins, which are among the `open` ones.
    #[inline(always)]
    fn sort_into_bins(
        &self,
        table: &Table,
        len: usize,
        open: Range<usize>,
        findings: &mut Findings,
    ) {
        let Findings { bins, undecided, counts, sums, scratch, .. } = findings;
        let (words, TilePair { a, b, .. }) = (&scratch.words[..len], self.pair);
        let mut leave_undecided = |word: u32| {
            undecided.push(Undecided {
                slots: [self.start as u8 + (word & 15) as u8, (word >> 4) as u8],
                edge: None,
            });
        };
        if let Some((lanes, rows)) = a.weights.as_deref().zip(b.weights.as_deref()) {
            let lanes = &lanes[self.start..self.start + BLOCK];
            table.distribute(words, sums, &mut leave_undecided, |[count, sum], word| {
                (*count, *sum) = (
                    *count + 1.0,
                    *sum + lanes[word as usize & 15] * rows[word as usize >> 4 & 255],
                );
            });
            for (bin, ways) in bins[open.clone()].iter_mut().zip(&mut sums[open]) {
                let [count, sum] = std::mem::take(ways)
                    .into_iter()
                    .fold([0.0; 2], |all, way| [all[0] + way[0], all[1] + way[1]]);
                *bin = (bin.0 + count as u64, bin.1 + sum);
            }
        } else {
            table.distribute(words, counts, &mut leave_undecided, |count, _| *count += 1);
            for (bin, ways) in bins[open.clone()].iter_mut().zip(&mut counts[open]) {
                bin.0 += u64::from(std::mem::take(ways).iter().sum::<u32>());
            }
        }
    }
}
