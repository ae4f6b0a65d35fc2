//! What becomes of the norms: a count, the strips with a hit, or the rows with one.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::Strip;
use super::hits::Row;

/// Receives the norms of each row.
pub(super) trait Output {
    /// The filling of empty lanes.
    const NOTHING: f64 = f64::NAN;
    const STORES_ROWS: bool = false;

    fn take<S: Simd>(&mut self, norms: f64x8<S>, limit: f64x8<S>, place: u64);

    /// `least` is the smallest norm of the strip in each lane, if `NOTHING` is not NaN.
    #[inline(always)]
    fn end<S: Simd>(&mut self, _strip: &Strip, _least: f64x8<S>, _limit: f64x8<S>) {}
}

pub(super) struct Tally(pub(super) u64);

impl Output for Tally {
    #[inline(always)]
    fn take<S: Simd>(&mut self, norms: f64x8<S>, limit: f64x8<S>, _place: u64) {
        self.0 += u64::from(norms.simd_le(limit).to_bitmask().count_ones());
    }
}

pub(super) struct Screen<'a>(pub(super) &'a mut Vec<Strip>);

impl Output for Screen<'_> {
    /// This passes an infinite limit, but a false alarm does no harm.
    const NOTHING: f64 = f64::INFINITY;

    #[inline(always)]
    fn take<S: Simd>(&mut self, _norms: f64x8<S>, _limit: f64x8<S>, _place: u64) {}

    #[inline(always)]
    fn end<S: Simd>(&mut self, strip: &Strip, least: f64x8<S>, limit: f64x8<S>) {
        if least.simd_le(limit).any_true() {
            self.0.push(*strip);
        }
    }
}

/// Writes every row, and moves on only past those with a hit.
pub(super) struct Keep<'a> {
    pub(super) norms: &'a mut [Row],
    pub(super) places: &'a mut [u64],
    pub(super) len: usize,
    pub(super) floor: f64,
}

impl Output for Keep<'_> {
    const STORES_ROWS: bool = true;

    #[inline(always)]
    fn take<S: Simd>(&mut self, norms: f64x8<S>, limit: f64x8<S>, place: u64) {
        norms.store_array(&mut self.norms[self.len].0);
        self.places[self.len] = place;
        self.len +=
            usize::from((norms.simd_le(limit) & norms.simd_gt(self.floor)).to_bitmask() != 0);
    }
}
