//! A coarse copy of the points, which rules out most rows of a strip before the kernel reads them.
//!
//! In several dimensions a grid's ranges hold hundreds of far points for each near one. The copy has
//! a byte for each coordinate: its cell on a fine ruler, modulo 256. Points within reach have bytes
//! at most [`TICKS`] apart on every axis, under any metric, and one instruction tests 32 rows for
//! that. Far points may pass too, which costs only time.

use closepairs_core::grid::Divider;
use fearless_simd::prelude::*;
use fearless_simd::{Level, u8x32};

use super::hits::grow;
use super::{LANES, Strip};
use crate::cost;
use crate::support::memory;
use crate::support::simd::dispatch;

/// The ruler's cells in one reach. With more, fewer points just out of reach pass, but the bytes
/// come round sooner.
const TICKS: u8 = 8;

/// The rows in one vector.
pub(crate) const WIDTH: usize = 32;

/// How many reaches wide the span is in which bytes pass.
pub(crate) const WINDOW: f64 = (2 * TICKS + 1) as f64 / TICKS as f64;

/// The share of far points that pass on an axis, as the bytes come round.
pub(crate) const STRAYS: f64 = (2 * TICKS + 1) as f64 / 256.0;

/// A slice of this masks out the first rows of a vector: those that do not come after a lane's point.
const FAILING: [u8; 2 * LANES + WIDTH] = {
    let mut bytes = [0; 2 * LANES + WIDTH];
    *bytes.first_chunk_mut().unwrap() = [u8::MAX; LANES];
    bytes
};

/// One plane of bytes for each axis, in the order of the records.
#[derive(Debug)]
pub(crate) struct Coarse {
    bytes: Vec<u8>,
    /// The length of a plane, which ends with room for a whole vector.
    pitch: usize,
    ruler: Divider,
}

/// A run of positions in each plane, yet to be written.
pub(crate) struct Blank<'a> {
    planes: Vec<&'a mut [u8]>,
    ruler: Divider,
}

impl Blank<'_> {
    /// Takes off the first `len` positions.
    pub(crate) fn take(&mut self, len: usize) -> Self {
        let planes = self.planes.iter_mut().filter_map(|plane| plane.split_off_mut(..len));
        Self { planes: planes.collect(), ruler: self.ruler }
    }

    /// Fills it from the words of its records.
    pub(crate) fn write(self, words: &[u64]) {
        let (stride, ruler) = (self.planes.len() + 1, self.ruler);
        for (axis, plane) in self.planes.into_iter().enumerate() {
            let coordinate = |record: &[u64]| f64::from_bits(record[axis]);
            let mut far = 0;
            for (byte, record) in plane.iter_mut().zip(words.chunks_exact(stride)) {
                let (cell, fault) = ruler.near_cell(coordinate(record));
                (*byte, far) = (cell as u8, far | fault);
            }
            if far != 0 {
                for (byte, record) in plane.iter_mut().zip(words.chunks_exact(stride)) {
                    *byte = ruler.cell(coordinate(record)) as u8;
                }
            }
        }
    }
}

/// One worker's buffers.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    /// One for each axis.
    block: Vec<Lanes>,
    pieces: Vec<Piece>,
}

/// Each byte of a block on one axis, across a whole vector.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Lanes([[u8; WIDTH]; LANES]);

/// One vector's worth of a strip, with a bit for each row that passed.
#[derive(Clone, Copy, Debug, Default)]
struct Piece {
    block: u32,
    lanes: u32,
    start: u32,
    bits: u32,
}

/// The rows of some strips, the pieces in which one passed, and the rows that did.
struct Count {
    rows: usize,
    pieces: usize,
    passed: usize,
}

impl Coarse {
    pub(crate) fn new(len: usize, dimension: usize, reach: f64) -> Self {
        let (pitch, ruler) = (len + WIDTH, Divider::new(reach, TICKS.into()));
        Self { bytes: memory::zeroed(pitch * dimension), pitch, ruler }
    }

    pub(crate) fn blank(&mut self) -> Blank<'_> {
        Blank { planes: self.bytes.chunks_mut(self.pitch).collect(), ruler: self.ruler }
    }

    /// Cuts the strips down to the rows that may be within reach of their block, and returns true.
    /// Leaves them if many rows may, since the kernel is quicker on long strips.
    pub(crate) fn thin(
        &self,
        level: Level,
        strips: &mut Vec<Strip>,
        scratch: &mut Scratch,
    ) -> bool {
        let Count { rows, pieces, passed } = self.test(level, strips, scratch);
        let is_worth_it = cost::LONE_PAIR * passed as f64 <= rows as f64;
        if is_worth_it {
            dispatch!(level, _simd => single_rows(&scratch.pieces[..pieces], passed, strips));
        }
        is_worth_it
    }

    /// What the strips cost with thinning, in rows of the kernel.
    pub(crate) fn cost(&self, level: Level, strips: &[Strip]) -> f64 {
        let Count { rows, passed, .. } = self.test(level, strips, &mut Scratch::default());
        cost::COARSE_TEST * rows as f64 + (cost::LONE_PAIR * passed as f64).min(rows as f64)
    }

    fn test(&self, level: Level, strips: &[Strip], scratch: &mut Scratch) -> Count {
        let rows: usize = strips.iter().map(Strip::rows).sum();
        let Scratch { block, pieces } = scratch;
        grow(pieces, strips.len() + rows / WIDTH + 1);
        block.resize(self.bytes.len() / self.pitch, Lanes::default());
        let (pieces, passed) = dispatch!(level, simd => self.scan(simd, strips, block, pieces));
        Count { rows, pieces, passed }
    }

    /// Writes the pieces in which a row passes. Returns their number, and that of the rows.
    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        simd: S,
        strips: &[Strip],
        block: &mut [Lanes],
        pieces: &mut [Piece],
    ) -> (usize, usize) {
        let (bytes, pitch) = (&self.bytes[..], self.pitch);
        let (mut loaded, mut kept, mut passed) = (None, 0, 0);
        for &strip in strips {
            let first = strip.block as usize;
            if loaded != Some(first) {
                loaded = Some(first);
                // A short block takes in the points after it, which only lets more rows pass.
                for (axis, Lanes(lanes)) in block.iter_mut().enumerate() {
                    for (lane, &byte) in
                        lanes.iter_mut().zip(&bytes[axis * pitch + first..][..LANES])
                    {
                        u8x32::splat(simd, byte).store_array(lane);
                    }
                }
            }
            let mut row = strip.start as usize;
            while row < strip.end as usize {
                // For each lane, the largest difference on any axis, plus `TICKS`.
                let mut gaps = [u8x32::splat(simd, 0); LANES];
                if row < first + LANES {
                    for (lane, gap) in gaps.iter_mut().enumerate() {
                        let window = &FAILING[LANES - 1 - lane + (row - first)..][..WIDTH];
                        *gap = u8x32::from_slice(simd, window);
                    }
                }
                for (axis, Lanes(lanes)) in block.iter().enumerate() {
                    let at = axis * pitch + row;
                    let rows = u8x32::from_slice(simd, &bytes[at..at + WIDTH]) + TICKS;
                    for (gap, lane) in gaps.iter_mut().zip(lanes) {
                        *gap = gap.max(rows - u8x32::from_slice(simd, lane));
                    }
                }
                let mut least = gaps[0];
                for &gap in &gaps[1..] {
                    least = least.min(gap);
                }
                let inside = (1 << (strip.end as usize - row).min(WIDTH)) - 1;
                let bits = (least.simd_le(2 * TICKS).to_bitmask() & inside) as u32;
                pieces[kept] =
                    Piece { block: strip.block, lanes: strip.lanes, start: row as u32, bits };
                kept += usize::from(bits != 0);
                passed += bits.count_ones() as usize;
                row += WIDTH;
            }
        }
        (kept, passed)
    }
}

/// Replaces the strips by one for each of the `passed` rows.
#[inline(always)]
fn single_rows(pieces: &[Piece], passed: usize, strips: &mut Vec<Strip>) {
    /// So many are written whether or not they passed, which spares most mispredicted branches.
    const AT_ONCE: usize = 4;
    strips.resize(passed + AT_ONCE, Strip::default());
    let (slots, mut len) = (&mut strips[..], 0);
    for &Piece { block, lanes, start, mut bits } in pieces {
        while bits != 0 {
            let count = AT_ONCE.min(bits.count_ones() as usize);
            for slot in &mut slots[len..len + AT_ONCE] {
                let start = start.wrapping_add(bits.trailing_zeros());
                *slot = Strip { block, lanes, start, end: start.wrapping_add(1) };
                bits &= bits.wrapping_sub(1);
            }
            len += count;
        }
    }
    strips.truncate(passed);
}

#[cfg(test)]
mod tests {
    use closepairs_datasets::Kind;

    use super::*;

    const N: usize = 203;
    const AXES: usize = 4;

    /// The rows that are left of a comparison of each block with all later points.
    fn thinned(points: &[f64], reach: f64) -> Option<Vec<Strip>> {
        let record = |point: &[f64]| Vec::from_iter(point.iter().map(|x| x.to_bits()).chain([0]));
        let words = Vec::from_iter(points.chunks(AXES).flat_map(record));
        let mut coarse = Coarse::new(N, AXES, reach);
        let mut blank = coarse.blank();
        words
            .chunks(50 * (AXES + 1))
            .for_each(|words| blank.take(words.len() / (AXES + 1)).write(words));
        let strip = |block: usize| Strip::new(block, LANES.min(N - block), block + 1..N);
        let mut strips = Vec::from_iter((0..N).step_by(LANES).map(strip));
        coarse.thin(Level::new(), &mut strips, &mut Scratch::default()).then_some(strips)
    }

    #[test]
    fn no_pair_within_reach_is_lost_at_any_scale() {
        let unit = Kind::UNIFORM.generate(N, AXES, 3);
        for (origin, side) in [(0.0, 1.0), (-0.5, 1.0), (1e14, 1.0), (0.0, 1e-300), (-1e300, 1e300)]
        {
            // On these steps many pairs are exactly one reach apart.
            let points =
                Vec::from_iter(unit.iter().map(|x| origin + side * (16.0 * x).floor() / 16.0));
            let reach = side / 8.0 * (1.0 + 1e-12);
            let met =
                Vec::from_iter(thinned(&points, reach).unwrap().into_iter().flat_map(Strip::pairs));
            let is_near = |&(a, b): &(usize, usize)| {
                (0..AXES)
                    .all(|axis| (points[a * AXES + axis] - points[b * AXES + axis]).abs() <= reach)
            };
            let near =
                Vec::from_iter((0..N).flat_map(|b| (0..b).map(move |a| (a, b))).filter(is_near));
            assert!(near.len() > 50 && met.len() < 10 * near.len(), "{origin}, {side}");
            assert!(near.iter().all(|pair| met.contains(pair)), "{origin}, {side}");
        }
    }

    #[test]
    fn a_point_does_not_pass_with_itself() {
        let points =
            Vec::from_iter((0..N).flat_map(|at| [at % 15, at / 15, 0, 0].map(|x| 2.0 * x as f64)));
        assert_eq!(thinned(&points, 1.0), Some(Vec::new()));
    }

    #[test]
    fn strips_stay_whole_when_most_rows_pass() {
        assert_eq!(thinned(&Kind::UNIFORM.generate(N, AXES, 3), 0.5), None);
    }
}
