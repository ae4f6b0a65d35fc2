//! The kernel for many dimensions: dot products of 7-bit codes, against thresholds.
//!
//! Seven bits are the same number signed and unsigned, and two of their products fit 15 bits. So
//! every instruction set multiplies one layout without saturating.
//!
//! **AVX2** has no instruction that also sums in 32 bits, and to widen each product would halve its speed.
//! It sums a *chunk* of axes in 16 bits, which may wrap. What it sums is |a|²/2 + |b|²/2 − a·b, half a squared
//! distance. That is never negative, so to wrap only lowers it, and lets a far pair pass.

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
/// That holds with a surcharge up to this.
pub(crate) const MOST_SURCHARGE: i32 = 1 << 27;

/// Four codes of each vector of a panel.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line([u32; LANES]);

/// Two vectors *pass* if their dot product is at least the sum of their thresholds, and the lesser of
/// their surcharges. Under AVX2 a few more pairs may pass.
pub(crate) struct Panels {
    level: Level,
    /// Under AVX2, a line of half squared lengths comes before each chunk.
    lines: Vec<Line>,
    /// The lines of codes in a chunk, and all those in a panel.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    chunk: usize,
    stride: usize,
    thresholds: Vec<i32>,
}

/// Some rows against some columns.
pub(crate) struct Tile<'a> {
    /// The first row, and a bit for each [`ROWS`] from there on that are wanted.
    pub(crate) first: usize,
    pub(crate) wanted: u32,
    pub(crate) columns: Range<usize>,
    /// For the rows from the first on, and for the columns. `None` if all are 0.
    pub(crate) surcharges: Option<[&'a [i32]; 2]>,
}

/// The dot products of some rows with some panels, each added to a start.
type Sums<S, const PANELS: usize> = [[i32x16<S>; PANELS]; ROWS];

impl Panels {
    /// The codes and threshold at each position, or `None` for a gap. Their number is a multiple of
    /// [`GROUP`]. Each has `quads` words, and before it is folded no axis has much more than this `deviation`.
    pub(crate) fn new<'c>(
        level: Level,
        (quads, deviation): (usize, f64),
        vectors: impl ExactSizeIterator<Item = Option<(&'c [u32], i32)>>,
    ) -> Self {
        #[cfg(target_arch = "x86_64")]
        let has_chunks = level.as_avx2().is_some() && level.as_avx512().is_none();
        #[cfg(not(target_arch = "x86_64"))]
        let has_chunks = false;
        let (extra, len) = (usize::from(has_chunks), vectors.len());
        // Half the axes of a chunk share a sum, which is to be about a third of its range, and so seldom wraps.
        // Codes that are spread evenly have a deviation of 37.
        let chunks =
            quads.div_ceil((11_000.0 / deviation.clamp(16.0, 37.0).powi(2)).max(8.0) as usize);
        let chunk = quads.div_ceil(chunks);
        let stride = quads + extra * quads.div_ceil(chunk);
        let mut lines = memory::collect(repeat_n(Line::default(), len / LANES * stride));
        let mut thresholds = memory::collect(repeat_n(NEVER, len));
        for (position, (codes, threshold)) in
            vectors.enumerate().filter_map(|(at, vector)| Some((at, vector?)))
        {
            let (panel, lane) =
                (&mut lines[position / LANES * stride..][..stride], position % LANES);
            thresholds[position] = threshold;
            for (lines, codes) in panel.chunks_mut(chunk + extra).zip(codes.chunks(chunk)) {
                lines[extra..].iter_mut().zip(codes).for_each(|(line, &quad)| line.0[lane] = quad);
                if has_chunks {
                    // With 2^14 off each of its two lengths, a sum is right as a signed number.
                    let [low, high] = half_squares(codes).map(|half| half - (1 << 14));
                    lines[0].0[lane] = u32::from(low as u16) | u32::from(high as u16) << 16;
                    thresholds[position] -= low + high;
                }
            }
        }
        Self { level, lines, chunk, stride, thresholds }
    }

    /// Appends each row and later column that pass.
    pub(crate) fn find(&self, tile: Tile, pairs: &mut Vec<(u32, u32)>) {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = self.level.as_avx512() {
            return simd.vectorize(
                #[inline(always)]
                || self.scan::<_, 4>(simd, x86::by_vnni, tile, pairs),
            );
        } else if let Some(simd) = self.level.as_avx2() {
            return simd.vectorize(
                #[inline(always)]
                || {
                    self.scan(
                        simd,
                        #[inline(always)]
                        |simd, rows, panels, sums| {
                            x86::by_chunks((simd, self.chunk), rows, panels, sums)
                        },
                        tile,
                        pairs,
                    )
                },
            );
        }
        dispatch!(self.level, simd => self.scan(simd, anywhere, tile, pairs));
    }

    /// Keeps `ROWS` × `PANELS` sums in registers. `multiply` takes a panel, and its first lane that is a row.
    #[inline(always)]
    fn scan<S: Simd, const PANELS: usize>(
        &self,
        simd: S,
        multiply: impl Fn(S, (&[Line], usize), [&[Line]; PANELS], &mut Sums<S, PANELS>),
        Tile { first, wanted, columns, surcharges }: Tile,
        pairs: &mut Vec<(u32, u32)>,
    ) {
        let (stride, zeros) = (self.stride, i32x16::splat(simd, 0));
        let panel_at = |position: usize| &self.lines[position / LANES * stride..][..stride];
        for column in columns.clone().step_by(PANELS * LANES) {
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
                let mut sums = [starts; ROWS];
                if let Some([of_rows, of_columns]) = surcharges {
                    for (sums, &own) in sums.iter_mut().zip(&of_rows[row - first..][..ROWS]) {
                        for (at, sums) in sums.iter_mut().enumerate() {
                            let theirs =
                                &of_columns[column - columns.start + at * LANES..][..LANES];
                            *sums -= i32x16::from_slice(simd, theirs).min(own);
                        }
                    }
                }
                multiply(simd, (panel_at(row), row % LANES / ROWS * ROWS), panels, &mut sums);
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

/// Half the sum of the squares of each word's first two codes, and of its last two. They are rounded up, so
/// that no sum of a chunk is negative.
fn half_squares(codes: &[u32]) -> [i32; 2] {
    let square = |quad: u32, byte: u32| (quad >> (8 * byte) & 255).pow(2);
    let sum =
        |byte: u32| codes.iter().map(|&quad| square(quad, byte) + square(quad, byte + 1)).sum();
    [sum(0), sum(2)].map(|sum: u32| sum.div_ceil(2) as i32)
}

/// Multiplies line by line. `add` adds the four products of each lane.
#[inline(always)]
fn by_lines<S: Simd, const PANELS: usize>(
    simd: S,
    add: impl Fn(S, i32x16<S>, u32x16<S>, u32x16<S>) -> i32x16<S>,
    (own, lane): (&[Line], usize),
    panels: [&[Line]; PANELS],
    sums: &mut Sums<S, PANELS>,
) {
    for (line, own) in own.iter().enumerate() {
        for at in 0..PANELS {
            let lanes = u32x16::load_array(simd, panels[at][line].0);
            for (down, sums) in sums.iter_mut().enumerate() {
                sums[at] = add(simd, sums[at], lanes, u32x16::splat(simd, own.0[lane + down]));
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
fn anywhere<S: Simd>(simd: S, rows: (&[Line], usize), panels: [&[Line]; 1], sums: &mut Sums<S, 1>) {
    #[inline(always)]
    fn add<S: Simd>(_: S, sums: i32x16<S>, a: u32x16<S>, b: u32x16<S>) -> i32x16<S> {
        let (a, b): (u16x32<S>, u16x32<S>) = (a.bitcast(), b.bitcast());
        let twos: u32x16<S> = ((a & 255) * (b & 255) + (a >> 8) * (b >> 8)).bitcast();
        sums + ((twos & 0xFFFF) + (twos >> 16)).bitcast::<i32x16<S>>()
    }
    by_lines(simd, add, rows, panels, sums);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, i16x16, i16x32, i32x8, i32x16, kernel, u32x8, u32x16};

    use super::{Line, ROWS, Sums, by_lines};

    kernel!(
        #[inline(always)]
        fn add_in_fours(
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
        fn products_in_twos(simd: Avx2, a: u32x8<Avx2>, b: u32x8<Avx2>) -> i16x16<Avx2> {
            _mm256_maddubs_epi16(a.into(), b.into()).simd_into(simd)
        }
    );

    kernel!(
        #[inline(always)]
        fn sums_of_twos(simd: Avx2, values: i16x16<Avx2>) -> i32x8<Avx2> {
            _mm256_madd_epi16(values.into(), _mm256_set1_epi16(1)).simd_into(simd)
        }
    );

    #[inline(always)]
    pub(super) fn by_vnni(
        simd: Avx512,
        rows: (&[Line], usize),
        panels: [&[Line]; 4],
        sums: &mut Sums<Avx512, 4>,
    ) {
        by_lines(simd, add_in_fours, rows, panels, sums);
    }

    /// The sums lack the half squared lengths, and so do the thresholds.
    #[inline(always)]
    pub(super) fn by_chunks(
        (simd, chunk): (Avx2, usize),
        (mut own, lane): (&[Line], usize),
        [panel]: [&[Line]; 1],
        sums: &mut Sums<Avx2, 1>,
    ) {
        let mut theirs = &panel[..own.len()];
        // Unrolled, these loops run out of registers.
        while let ([own_halves, own_rest @ ..], [halves, rest @ ..]) = (own, theirs) {
            let mut gaps: [i16x32<_>; ROWS] = [u32x16::load_array(simd, halves.0).bitcast(); ROWS];
            for (down, gaps) in gaps.iter_mut().enumerate() {
                *gaps += u32x16::splat(simd, own_halves.0[lane + down]).bitcast::<i16x32<_>>();
            }
            let len = chunk.min(rest.len());
            for (own, theirs) in own_rest[..len].iter().zip(&rest[..len]) {
                let (low, high) = u32x16::load_array(simd, theirs.0).split();
                for (down, gaps) in gaps.iter_mut().enumerate() {
                    let own = u32x8::splat(simd, own.0[lane + down]);
                    *gaps -=
                        products_in_twos(simd, low, own).combine(products_in_twos(simd, high, own));
                }
            }
            for ([sums], gaps) in sums.iter_mut().zip(gaps) {
                let (low, high) = gaps.split();
                *sums -= sums_of_twos(simd, low).combine(sums_of_twos(simd, high));
            }
            (own, theirs) = (&own_rest[len..], &rest[len..]);
        }
    }
}

#[cfg(all(test, feature = "_back-ends"))]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn every_instruction_set_passes_the_pairs_of_the_definition_and_others_only_if_a_sum_wraps() {
        for (quads, wraps) in [(1, false), (3, false), (21, false), (64, true)] {
            // Codes of 127 all through would show a sum that saturates. Against zeros, one wraps.
            let quad = |at: u64| match (at / quads as u64 % 16, at % 5) {
                (1, _) if wraps => 0,
                (2, _) if wraps => 0x7F7F_7F7F,
                (_, ..2) => 0x7F7F_7F7F,
                // Among codes from 64 on, none does.
                _ => mix(0, at) as u32 & 0x7F7F_7F7F | if wraps { 0 } else { 0x4040_4040 },
            };
            let codes = Vec::from_iter((0..128 * quads as u64).map(quad));
            let vector = |at: usize| &codes[at * quads..][..quads];
            let bytes =
                |at: usize| vector(at).iter().flat_map(|quad| quad.to_le_bytes()).map(i32::from);
            let dot = |a: usize, b: usize| bytes(a).zip(bytes(b)).map(|(a, b)| a * b).sum::<i32>();
            let threshold =
                |at: usize| if at == 9 { ALWAYS } else { (dot(0, at | 1) + (at & 1) as i32) / 2 };
            for (level, most) in crate::support::every_level()
                .into_iter()
                .flat_map(|level| [(level, 0), (level, 5000)])
            {
                let surcharges = Vec::from_iter((0..128).map(|at| at * 37 % 11 * most / 10));
                let least = |a: usize, b: usize| {
                    threshold(a) + threshold(b) + surcharges[a].min(surcharges[b])
                };
                let all = (0..120).flat_map(|a| (a + 1..120).map(move |b| (a, b)));
                let expected = all.filter(|&(a, b)| dot(a, b) >= least(a, b));
                let expected = Vec::from_iter(expected.map(|(a, b)| (a as u32, b as u32)));
                assert!((300..7000).contains(&expected.len()));
                let vectors = (0..128).map(|at| (at < 120).then(|| (vector(at), threshold(at))));
                let (surcharges, mut found) =
                    ((most > 0).then_some([&surcharges[..]; 2]), Vec::new());
                let tile = Tile { first: 0, wanted: u32::MAX, columns: 0..128, surcharges };
                Panels::new(level, (quads, 37.0), vectors).find(tile, &mut found);
                found.sort_unstable();
                assert!(found.iter().all(|pair| pair.1 < 120), "{level:?}");
                found.retain(|pair| !wraps || expected.binary_search(pair).is_ok());
                assert!(found == expected, "{level:?}");
            }
        }
    }
}
