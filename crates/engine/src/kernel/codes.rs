//! The kernel for many dimensions: dot products of 7-bit codes, against thresholds.
//!
//! Seven bits are the same number signed and unsigned, and two of their products fit 15 bits. So
//! every instruction set multiplies one layout without saturating, and passes the same pairs.

use std::iter::repeat_n;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, i32x16, u16x32, u32x16};

use crate::support::memory;
use crate::support::simd::dispatch;

/// The vectors in a panel, one to a lane.
const LANES: usize = 16;

/// The rows that are multiplied at once.
pub(crate) const ROWS: usize = 4;

/// Ranges of positions start and end at multiples of this.
pub(crate) const GROUP: usize = 64;

/// The most axes, so that no sum overflows.
pub(crate) const MOST_AXES: usize = 4096;

/// A vector with this threshold passes with every other, but for one with [`NEVER`].
pub(crate) const ALWAYS: i32 = -(1 << 28);
const NEVER: i32 = 1 << 29;

/// Four codes of each vector of a panel.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([u32; LANES]);

/// Two vectors *pass* if their dot product is at least the sum of their thresholds.
pub(crate) struct Panels {
    lines: Vec<Line>,
    /// The words of four codes in a vector.
    quads: usize,
    thresholds: Vec<i32>,
}

impl Panels {
    /// The codes and threshold at each position, or `None` for a gap. Their number is a multiple of
    /// [`GROUP`].
    pub(crate) fn new<'c>(
        quads: usize,
        vectors: impl ExactSizeIterator<Item = Option<(&'c [u32], i32)>>,
    ) -> Self {
        let mut lines = memory::collect(repeat_n(Line::default(), vectors.len() / LANES * quads));
        let mut thresholds = memory::collect(repeat_n(NEVER, vectors.len()));
        for (position, (codes, threshold)) in
            vectors.enumerate().filter_map(|(at, vector)| Some((at, vector?)))
        {
            let panel = &mut lines[position / LANES * quads..][..quads];
            panel.iter_mut().zip(codes).for_each(|(line, &quad)| line.0[position % LANES] = quad);
            thresholds[position] = threshold;
        }
        Self { lines, quads, thresholds }
    }

    /// Appends each row and later column that pass. The rows start at `first`, and have a bit in
    /// `wanted` for each [`ROWS`] of them.
    pub(crate) fn find(
        &self,
        level: Level,
        (first, wanted): (usize, u32),
        columns: Range<usize>,
        pairs: &mut Vec<(u32, u32)>,
    ) {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = level.as_avx512() {
            return simd.vectorize(
                #[inline(always)]
                || self.scan::<_, 4>(simd, x86::with_vnni, (first, wanted), columns, pairs),
            );
        } else if let Some(simd) = level.as_avx2() {
            return simd.vectorize(
                #[inline(always)]
                || self.scan::<_, 1>(simd, x86::with_avx2, (first, wanted), columns, pairs),
            );
        }
        dispatch!(level, simd => self.scan::<_, 1>(simd, anywhere, (first, wanted), columns, pairs));
    }

    /// Keeps `ROWS` × `PANELS` sums in registers. `add` adds the four products of each lane.
    #[inline(always)]
    fn scan<S: Simd, const PANELS: usize>(
        &self,
        simd: S,
        add: impl Fn(S, i32x16<S>, u32x16<S>, u32x16<S>) -> i32x16<S>,
        (first, wanted): (usize, u32),
        columns: Range<usize>,
        pairs: &mut Vec<(u32, u32)>,
    ) {
        let (quads, zeros) = (self.quads, i32x16::splat(simd, 0));
        let panel_at = |position: usize| &self.lines[position / LANES * quads..][..quads];
        for column in columns.step_by(PANELS * LANES) {
            let (mut panels, mut starts) = ([panel_at(column); PANELS], [zeros; PANELS]);
            for at in 0..PANELS {
                let first = column + at * LANES;
                panels[at] = panel_at(first);
                starts[at] =
                    zeros - i32x16::from_slice(simd, &self.thresholds[first..first + LANES]);
            }
            let earlier = (column + PANELS * LANES).saturating_sub(first) / ROWS;
            let mut left = wanted & !u32::MAX.unbounded_shl(earlier.min(32) as u32);
            while left != 0 {
                let row = first + ROWS * left.trailing_zeros() as usize;
                left &= left - 1;
                let (own, lane) = (panel_at(row), row % LANES / ROWS * ROWS);
                let mut sums = [starts; ROWS];
                for quad in 0..quads {
                    for at in 0..PANELS {
                        let lanes = u32x16::load_array(simd, panels[at][quad].0);
                        for (down, sums) in sums.iter_mut().enumerate() {
                            sums[at] = add(
                                simd,
                                sums[at],
                                lanes,
                                u32x16::splat(simd, own[quad].0[lane + down]),
                            );
                        }
                    }
                }
                // One test for all the rows: with few axes, a mask for each cost a third of the loop.
                let (thresholds, mut excess) = (&self.thresholds[row..row + ROWS], zeros - 1);
                for (sums, &threshold) in sums.iter().zip(thresholds) {
                    let mut most = sums[0];
                    for &sums in &sums[1..] {
                        most = most.max(sums);
                    }
                    excess = excess.max(most - threshold);
                }
                if excess.simd_lt(0).all_true() {
                    continue;
                }
                let mut hits = [0; ROWS];
                for ((hits, sums), &threshold) in hits.iter_mut().zip(sums).zip(thresholds) {
                    for (at, sums) in sums.into_iter().enumerate() {
                        *hits |= sums.simd_ge(threshold).to_bitmask() << (LANES * at);
                    }
                }
                report(row, column, hits, pairs);
            }
        }
    }
}

#[inline(never)]
fn report(first_row: usize, column: usize, hits: [u64; ROWS], pairs: &mut Vec<(u32, u32)>) {
    for (row, mut hits) in (first_row..).zip(hits) {
        hits &= u64::MAX.unbounded_shl((row + 1).saturating_sub(column) as u32);
        while hits != 0 {
            pairs.push((row as u32, column as u32 + hits.trailing_zeros()));
            hits &= hits - 1;
        }
    }
}

#[inline(always)]
fn anywhere<S: Simd>(_: S, sums: i32x16<S>, a: u32x16<S>, b: u32x16<S>) -> i32x16<S> {
    let (a, b): (u16x32<S>, u16x32<S>) = (a.bitcast(), b.bitcast());
    let twos: u32x16<S> = ((a & 255) * (b & 255) + (a >> 8) * (b >> 8)).bitcast();
    sums + ((twos & 0xFFFF) + (twos >> 16)).bitcast::<i32x16<S>>()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, i32x8, i32x16, kernel, u32x8, u32x16};

    kernel!(
        #[inline(always)]
        pub(super) fn with_vnni(
            simd: Avx512,
            sums: i32x16<Avx512>,
            a: u32x16<Avx512>,
            b: u32x16<Avx512>,
        ) -> i32x16<Avx512> {
            _mm512_dpbusd_epi32(sums.into(), a.into(), b.into()).simd_into(simd)
        }
    );

    kernel!(
        #[inline(always)]
        fn products(simd: Avx2, a: u32x8<Avx2>, b: u32x8<Avx2>) -> i32x8<Avx2> {
            _mm256_madd_epi16(_mm256_maddubs_epi16(a.into(), b.into()), _mm256_set1_epi16(1))
                .simd_into(simd)
        }
    );

    #[inline(always)]
    pub(super) fn with_avx2(
        simd: Avx2,
        sums: i32x16<Avx2>,
        a: u32x16<Avx2>,
        b: u32x16<Avx2>,
    ) -> i32x16<Avx2> {
        let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
        sums + products(simd, a_low, b_low).combine(products(simd, a_high, b_high))
    }
}

#[cfg(all(test, feature = "_back-ends"))]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn every_instruction_set_passes_exactly_the_pairs_of_the_definition() {
        for quads in [1, 3, 64] {
            // Codes of 127 all through would show a sum that saturates.
            let quad =
                |at: u64| if at % 5 < 2 { 0x7F7F_7F7F } else { mix(0, at) as u32 & 0x7F7F_7F7F };
            let codes = Vec::from_iter((0..128 * quads as u64).map(quad));
            let vector = |at: usize| &codes[at * quads..][..quads];
            let bytes =
                |at: usize| vector(at).iter().flat_map(|quad| quad.to_le_bytes()).map(i32::from);
            let dot = |a: usize, b: usize| bytes(a).zip(bytes(b)).map(|(a, b)| a * b).sum::<i32>();
            let threshold =
                |at: usize| if at == 9 { ALWAYS } else { (dot(0, at | 1) + (at & 1) as i32) / 2 };
            let panels = Panels::new(
                quads,
                (0..128).map(|at| (at < 120).then(|| (vector(at), threshold(at)))),
            );
            let all = (0..120).flat_map(|a| (a + 1..120).map(move |b| (a, b)));
            let expected = all.filter(|&(a, b)| dot(a, b) >= threshold(a) + threshold(b));
            let expected = Vec::from_iter(expected.map(|(a, b)| (a as u32, b as u32)));
            assert!((300..7000).contains(&expected.len()));
            for level in crate::support::every_level() {
                let mut found = Vec::new();
                panels.find(level, (0, u32::MAX), 0..128, &mut found);
                found.sort_unstable();
                assert!(found == expected, "{level:?}");
            }
        }
    }
}
