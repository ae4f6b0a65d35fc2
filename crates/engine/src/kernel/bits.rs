//! The kernel for strings of bits: eight in the lanes, and others broadcast against them.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16, u64x8};

use super::LANES;
use crate::support::records::{Dimension, with_dimension};

/// Rows that share one test for a hit.
const UNROLL: usize = 8;
/// The same, for [`words_within`].
pub(crate) const SPARE_WORDS: usize = 32;

/// How letters lie in a word: side by side from its low end, in so many bits each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    pub(crate) bits: usize,
    /// The highest bit of each letter.
    tops: u64,
}

impl Packing {
    pub(crate) const BITS: Self = Self { bits: 1, tops: u64::MAX };

    pub(crate) fn for_alphabet(letters: usize) -> Self {
        let bits = letters.max(2).next_power_of_two().ilog2() as usize;
        Self { bits, tops: (1..=64 / bits).fold(0, |tops, letter| tops | 1 << (letter * bits - 1)) }
    }

    pub(crate) fn per_word(self) -> usize {
        64 / self.bits
    }

    /// The word of a row that holds a letter, and its bits there.
    pub(crate) fn place(self, letter: usize) -> (usize, u64) {
        (letter / self.per_word(), ((1 << self.bits) - 1) << (letter % self.per_word() * self.bits))
    }

    /// The letters in which two rows differ.
    #[inline(always)]
    pub(crate) fn between(self, a: &[u64], b: &[u64]) -> usize {
        if self.bits == 1 {
            return bits_between(a, b);
        }
        // Adding ones to a letter's lower bits carries into its highest, unless they are all 0.
        let unequal = |x: u64| (((x & !self.tops) + !self.tops) | x) & self.tops;
        a.iter().zip(b).map(|(a, b)| unequal(a ^ b).count_ones() as usize).sum()
    }
}

/// Strings of `width` words each, end to end. A *position* is the number of one.
#[derive(Debug)]
pub(crate) struct Sketches {
    words: Vec<u64>,
    width: usize,
}

/// A block of up to eight positions against some rows. A row inside the block meets only the lanes
/// before it. The rows must not hold the block's first position.
#[derive(Clone, Debug)]
pub(crate) struct BitStrip {
    pub(crate) block: Range<usize>,
    pub(crate) rows: Range<usize>,
}

impl BitStrip {
    /// The pairs that it compares.
    pub(crate) fn pair_count(&self) -> u64 {
        let inside = self.rows.start.max(self.block.start)..self.rows.end.min(self.block.end);
        let missing =
            inside.len() * (2 * self.block.end + 1).saturating_sub(inside.start + inside.end) / 2;
        (self.block.len() * self.rows.len() - missing) as u64
    }
}

impl Sketches {
    /// `len` strings of zeros.
    pub(crate) fn zeroed(len: usize, width: usize) -> Self {
        // The kernel reads whole groups of rows, and ignores what lies past its range.
        Self { words: crate::support::memory::zeroed((len + UNROLL) * width), width }
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        let len = self.words.len() - UNROLL * self.width;
        &mut self.words[..len]
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> &[u64] {
        &self.words[position * self.width..][..self.width]
    }

    /// Appends the two positions of each pair that differs in at most `limit` bits.
    pub(crate) fn find(
        &self,
        level: Level,
        strips: &[BitStrip],
        limit: usize,
        pairs: &mut Vec<(u32, u32)>,
    ) {
        with_dimension!(self.width, width => {
            dispatch!(level, simd => self.scan(simd, width, strips, limit as u32, pairs))
        }; 1 2 4);
    }

    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        simd: S,
        width: impl Dimension,
        strips: &[BitStrip],
        limit: u32,
        pairs: &mut Vec<(u32, u32)>,
    ) {
        let mut block = width.array(u64x8::splat(simd, 0));
        let (block, width) = (block.as_mut(), width.get());
        let limit = u64x8::splat(simd, limit.into());
        for BitStrip { block: lanes, rows } in strips {
            let (first, all) = (lanes.start, (1u64 << lanes.len()) - 1);
            let words = &self.words[first * width..][..LANES * width];
            for (word, vector) in block.iter_mut().enumerate() {
                *vector =
                    u64x8::load_array(simd, std::array::from_fn(|lane| words[lane * width + word]));
            }
            let mut report = |row: usize, mut hits: u64| {
                while hits != 0 {
                    pairs.push((first as u32 + hits.trailing_zeros(), row as u32));
                    hits &= hits - 1;
                }
            };
            let mut row = rows.start;
            while row < rows.end.min(lanes.end) && row > first {
                let counts = differing(simd, block, &self.words[row * width..][..width]);
                report(row, counts.simd_le(limit).to_bitmask() & ((1 << (row - first)) - 1));
                row += 1;
            }
            while row < rows.end {
                let group = &self.words[row * width..][..UNROLL * width];
                let mut counts = [limit; UNROLL];
                // Counts are small, and not every instruction set has a minimum of 64 bits.
                let mut least = u32x16::splat(simd, u32::MAX);
                for at in 0..UNROLL {
                    counts[at] = differing(simd, block, &group[at * width..][..width]);
                    least = least.min(counts[at].bitcast::<u32x16<S>>());
                }
                if least.bitcast::<u64x8<S>>().simd_le(limit).any_true() {
                    // One word with a byte for each row, so that each hit costs one branch.
                    let mut hits = 0;
                    for (at, counts) in counts.into_iter().enumerate() {
                        hits |= (counts.simd_le(limit).to_bitmask() & all) << (LANES * at);
                    }
                    hits &= u64::MAX >> (LANES * UNROLL.saturating_sub(rows.end - row));
                    while hits != 0 {
                        report(
                            row + hits.trailing_zeros() as usize / LANES,
                            1 << (hits.trailing_zeros() % 8),
                        );
                        hits &= hits - 1;
                    }
                }
                row += UNROLL;
            }
        }
    }
}

/// For each of the `others`, writes the letters in which it differs from each string of the blocks. A
/// block is eight strings, as one vector for each word.
pub(crate) fn all_distances<'s>(
    level: Level,
    packing: Packing,
    blocks: &[[u64; LANES]],
    others: impl Iterator<Item = (&'s [u64], &'s mut [u32])>,
) {
    dispatch!(level, simd => for (other, distances) in others {
        for (block, distances) in blocks.chunks_exact(other.len()).zip(distances.as_chunks_mut::<LANES>().0) {
            let mut counts = u64x8::splat(simd, 0);
            if packing.bits == 1 {
                for (&lanes, &word) in block.iter().zip(other) {
                    counts += (u64x8::load_array(simd, lanes) ^ word).count_ones();
                }
            } else {
                // As in `Packing::between`.
                for (&lanes, &word) in block.iter().zip(other) {
                    let x = u64x8::load_array(simd, lanes) ^ word;
                    counts += ((((x & !packing.tops) + !packing.tops) | x) & packing.tops).count_ones();
                }
            }
            *distances = counts.to_array().map(|count| count as u32);
        }
    });
}

/// Appends the place of each of the first `len` words that differs from `own` in at most `limit` bits.
/// [`SPARE_WORDS`] more must follow them.
#[inline(always)]
pub(crate) fn words_within<S: Simd>(
    simd: S,
    own: u64,
    words: &[u64],
    len: usize,
    limit: usize,
    near: &mut Vec<u32>,
) {
    let groups = words[..len.next_multiple_of(SPARE_WORDS)].as_chunks::<SPARE_WORDS>().0;
    for (start, group) in (0..).step_by(SPARE_WORDS).zip(groups) {
        let mut counts = [u64x8::splat(simd, 0); SPARE_WORDS / LANES];
        let mut least = u32x16::splat(simd, u32::MAX);
        for (counts, &lanes) in counts.iter_mut().zip(group.as_chunks().0) {
            *counts = (u64x8::load_array(simd, lanes) ^ own).count_ones();
            least = least.min(counts.bitcast::<u32x16<S>>());
        }
        if least.bitcast::<u64x8<S>>().simd_le(limit as u64).any_true() {
            let mut hits = 0;
            for (at, counts) in counts.into_iter().enumerate() {
                hits |= counts.simd_le(limit as u64).to_bitmask() << (LANES * at);
            }
            hits &= (1 << (len - start).min(SPARE_WORDS)) - 1;
            while hits != 0 {
                crate::support::memory::push(near, start as u32 + hits.trailing_zeros());
                hits &= hits - 1;
            }
        }
    }
}

/// The ones in a string.
pub(crate) fn ones(level: Level, words: &[u64]) -> usize {
    dispatch!(level, _simd => words.iter().fold(0, |ones, word| ones + word.count_ones() as usize))
}

/// Calls `hit` with the number and the distance of each of `len` rows that differs from the query in at
/// most `limit` bits. It returns the limit from then on.
pub(crate) fn for_each_within(
    level: Level,
    query: &[u64],
    rows: &[u64],
    len: usize,
    mut limit: usize,
    hit: &mut dyn FnMut(usize, usize) -> usize,
) {
    with_dimension!(query.len(), width => dispatch!(level, _simd => for row in 0..len {
        let distance = bits_between(&query[..width.get()], &rows[row * width.get()..][..width.get()]);
        if distance <= limit {
            limit = hit(row, distance);
        }
    }); 1 4);
}

#[inline(always)]
fn differing<S: Simd>(simd: S, block: &[u64x8<S>], row: &[u64]) -> u64x8<S> {
    let mut counts = (block[0] ^ u64x8::splat(simd, row[0])).count_ones();
    for word in 1..block.len() {
        counts += (block[word] ^ u64x8::splat(simd, row[word])).count_ones();
    }
    counts
}

/// The bits in which two strings differ.
#[inline(always)]
pub(crate) fn bits_between(a: &[u64], b: &[u64]) -> usize {
    let count =
        |a: &[u64], b: &[u64]| a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones() as usize).sum();
    // A known length spares the commonest widths the start of a vector loop.
    match a.len() {
        1 => count(&a[..1], &b[..1]),
        2 => count(&a[..2], &b[..2]),
        4 => count(&a[..4], &b[..4]),
        _ => count(a, b),
    }
}

/// Folds a string onto a shorter one, by exclusive or. Folded strings differ in no more bits.
#[inline(always)]
pub(crate) fn fold(words: &[u64], onto: &mut [u64]) {
    match (words, onto) {
        ([word], [only]) => *only ^= word,
        (words, onto) => {
            for part in words.chunks(onto.len()) {
                onto.iter_mut().zip(part).for_each(|(to, word)| *to ^= word);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_counts_each_lane_with_each_later_row() {
        for (block, rows, pairs) in [
            (0..3, 1..3, 3),
            (0..8, 5..10, 34),
            (8..10, 0..4, 8),
            (0..2, 9..12, 6),
            (0..1, 1..1, 0),
        ] {
            assert_eq!(BitStrip { block, rows }.pair_count(), pairs);
        }
    }
}
