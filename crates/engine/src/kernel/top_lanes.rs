//! The k smallest norms of each of eight points, kept sorted by minima and maxima alone.
//!
//! A row of norms is kept whole if some lane may want it. Its number then replaces the lowest bits of
//! each norm, so each rank is one vector that says both how far and which point. Two norms
//! that agree in all their other bits may be in the wrong order. One spare rank shows when that
//! can matter, and that lane is then ranked again from the rows, exactly.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

use super::LANES;
use super::hits::{Row, grow};
use crate::support::bit_set::take_lowest;

/// The bits that hold the number of a row.
const SLOT: u64 = (1 << 16) - 1;

/// A norm that is no candidate. It stays finite when its lowest bits change.
pub(crate) const NOTHING: f64 = f64::MAX;

#[derive(Default)]
pub(crate) struct TopLanes {
    ranks: Vec<Row>,
    rows: Vec<Row>,
    /// The index of each row's point.
    indices: Vec<u32>,
    /// The rows that are kept, and how many of them the ranks have seen.
    len: usize,
    sorted: usize,
}

impl TopLanes {
    #[inline(always)]
    pub(crate) fn reset(&mut self, k: usize) {
        self.ranks.clear();
        self.ranks.resize(k + 1, Row([NOTHING; LANES]));
        (self.len, self.sorted) = (0, 0);
    }

    /// Makes room for so many more rows. Returns whether they can all be numbered.
    #[inline(always)]
    pub(crate) fn make_room(&mut self, rows: usize) -> bool {
        let fits = self.len + rows < SLOT as usize;
        if fits {
            grow(&mut self.rows, self.len + rows + 1);
            grow(&mut self.indices, self.len + rows + 1);
        }
        fits
    }

    /// Keeps the rows that have a norm within its lane's bound. `row` gives the
    /// norms and the index of each of `count`.
    #[inline(always)]
    pub(crate) fn offer<S: Simd>(
        &mut self,
        count: usize,
        bounds: f64x8<S>,
        mut row: impl FnMut(usize) -> (f64x8<S>, u32),
    ) {
        // Every row is first written to a place that is known beforehand. Under a guard against speculation, a
        // store whose address waits for a comparison holds up all the loads after it.
        for start in (0..count).step_by(64) {
            let (len, mut kept) = (64.min(count - start), 0u64);
            let (rows, indices) =
                (&mut self.rows[self.len..][..len], &mut self.indices[self.len..][..len]);
            for at in 0..len {
                let norms;
                (norms, indices[at]) = row(start + at);
                norms.store_array(&mut rows[at].0);
                kept |= u64::from(norms.simd_le(bounds).any_true()) << at;
            }
            self.len += kept.count_ones() as usize;
            let mut to = kept.trailing_ones() as usize;
            kept &= kept.wrapping_add(1);
            while kept != 0 {
                let from = take_lowest(&mut kept);
                (rows[to], indices[to]) = (rows[from], indices[from]);
                to += 1;
            }
        }
    }

    /// Sorts the new rows in, and gives each lane a bound on its k-th norm.
    #[inline(always)]
    pub(crate) fn sort_in<S: Simd>(&mut self, simd: S) -> f64x8<S> {
        // Several rows share each load and store of a rank.
        while self.sorted + 4 <= self.len {
            self.insert::<S, 4>(simd);
        }
        while self.sorted < self.len {
            self.insert::<S, 1>(simd);
        }
        let kth = f64x8::load_array(simd, self.ranks[self.ranks.len() - 2].0);
        (kth.bitcast::<u64x8<S>>() | SLOT).bitcast()
    }

    #[inline(always)]
    fn insert<S: Simd, const ROWS: usize>(&mut self, simd: S) {
        let mut carried = [f64x8::splat(simd, 0.0); ROWS];
        for (slot, carried) in (self.sorted..).zip(&mut carried) {
            let bits: u64x8<S> = f64x8::load_array(simd, self.rows[slot].0).bitcast();
            *carried = (bits & !SLOT | slot as u64).bitcast();
        }
        for Row(rank) in &mut self.ranks {
            let mut least = f64x8::load_array(simd, *rank);
            for carried in &mut carried {
                (least, *carried) = (least.min(*carried), least.max(*carried));
            }
            least.store_array(rank);
        }
        self.sorted += ROWS;
    }

    /// One bit for each lane whose ranks may be in the wrong order.
    #[inline(always)]
    pub(crate) fn near_ties<S: Simd>(&self, simd: S) -> u64 {
        let (mut lanes, mut before) = (0, u64x8::splat(simd, 0));
        for Row(rank) in &self.ranks {
            let norms = f64x8::load_array(simd, *rank).bitcast::<u64x8<S>>() | SLOT;
            lanes |= norms.simd_eq(before).to_bitmask();
            before = norms;
        }
        lanes
    }

    /// Writes the k best norms of a lane that are within the limit, with their indices, in order.
    #[inline(always)]
    pub(crate) fn best(
        &self,
        lane: usize,
        has_near_ties: bool,
        limit: f64,
        best: &mut Vec<(f64, u32)>,
    ) {
        let (k, limit) = (self.ranks.len() - 1, limit.min(NOTHING / 2.0));
        let at = |slot: usize| (self.rows[slot].0[lane], self.indices[slot]);
        best.clear();
        if has_near_ties {
            let limit = limit.min(f64::from_bits(self.ranks[k - 1].0[lane].to_bits() | SLOT));
            best.extend((0..self.len).map(at).filter(|&(norm, _)| norm <= limit));
            best.sort_unstable_by_key(|&(norm, index)| (norm.to_bits(), index));
            return best.truncate(k);
        }
        let ranks = self.ranks[..k]
            .iter()
            .map(|rank| rank.0[lane])
            .take_while(|&rank| rank < NOTHING / 2.0);
        best.extend(
            ranks
                .map(|rank| at((rank.to_bits() & SLOT) as usize))
                .take_while(|&(norm, _)| norm <= limit),
        );
    }
}
