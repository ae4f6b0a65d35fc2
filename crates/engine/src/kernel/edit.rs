//! The kernel for texts: a few *patterns* in the lanes of a vector, against one other text.
//!
//! This is Myers's bit-parallel recurrence, in Hyyrö's form. That of `rapidfuzz` can neither stop
//! early nor fill lanes, and is left the long texts, for which it has a band.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, BitXorAssign, Not, Shl};

use bytemuck::Pod;
use fearless_simd::prelude::*;
use fearless_simd::{u16x32, u32x16, u64x8};
use rapidfuzz::distance::levenshtein;

use super::LANES;
use crate::support::{Context, memory};

/// A text of up to so many characters has one bit of a lane for each.
pub(crate) const SHORT: usize = 64;
/// The lanes of a vector, where they are narrowest.
pub(crate) const MOST_LANES: usize = 32;

pub(crate) struct Patterns<'a> {
    texts: [&'a [u32]; MOST_LANES],
    /// The bits in a lane: 16, 32 or 64.
    width: usize,
    /// For each symbol, the places where each pattern has it.
    places: Vec<[u64; LANES]>,
    /// The places that each pattern has.
    rows: [u64; LANES],
}

/// A column of the table of distances, as the rows where it rises and where it falls.
struct Column<T>(T, T);

impl<T: Copy + Add<Output = T> + Not<Output = T>> Column<T>
where
    T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T>,
{
    /// Moves on by a symbol that the pattern has at these places. Returns the rows that equal their
    /// upper left neighbour.
    #[inline(always)]
    fn advance(&mut self, places: T, one: T) -> T {
        let Self(rises, falls) = *self;
        let free = places | falls;
        let same = (((free & rises) + rises) ^ rises) | free;
        let (up, down) = (falls | !(same | rises), same & rises);
        let (up, down) = ((up + up) | one, down + down);
        *self = Self(down | !(same | up), up & same);
        same
    }
}

impl<'a> Patterns<'a> {
    /// Eight empty patterns, in lanes of 64 bits.
    pub(crate) fn new(alphabet: usize) -> Self {
        let places = memory::zeroed(alphabet);
        Self { texts: [&[]; MOST_LANES], width: SHORT, places, rows: [0; LANES] }
    }

    /// Empties the patterns, and makes the lanes wide enough for this length. Returns their number.
    pub(crate) fn reset(&mut self, longest: usize) -> usize {
        (0..SHORT * LANES / self.width).for_each(|lane| self.set(lane, &[]));
        self.width = longest.next_power_of_two().clamp(16, SHORT);
        SHORT * LANES / self.width
    }

    /// The text must fit the lane.
    #[inline]
    pub(crate) fn set(&mut self, lane: usize, text: &'a [u32]) {
        let old = std::mem::replace(&mut self.texts[lane], text);
        match self.width {
            16 => self.flip::<u16>(lane, [old, text]),
            32 => self.flip::<u32>(lane, [old, text]),
            _ => self.flip::<u64>(lane, [old, text]),
        }
    }

    /// Flips the bits of some texts in a lane of this type. A second flip clears them.
    fn flip<T: Pod + From<bool> + BitXorAssign + Shl<usize, Output = T>>(
        &mut self,
        lane: usize,
        texts: [&[u32]; 2],
    ) {
        let mut rows = T::from(false);
        for text in texts {
            for (place, &symbol) in text.iter().enumerate() {
                let bit = T::from(true) << place;
                bytemuck::cast_slice_mut::<_, T>(&mut self.places[symbol as usize])[lane] ^= bit;
                rows ^= bit;
            }
        }
        bytemuck::cast_slice_mut::<_, T>(&mut self.rows)[lane] ^= rows;
    }

    /// The distance from one pattern to a text that is no shorter, if that is at most the radius. The
    /// lanes must be 64 bits wide. This follows the diagonal that ends in the answer, along which the
    /// distance never falls, and so stops after a few mismatches.
    #[inline(always)]
    pub(crate) fn distance(&self, lane: usize, other: &[u32], radius: usize) -> Option<usize> {
        let mut distance =
            Some(other.len() - self.texts[lane].len()).filter(|&gap| gap <= radius)?;
        let mut column = Column(Wrapping(u64::MAX), Wrapping(0));
        let mut advance = |symbol: u32| {
            column.advance(Wrapping(self.places[symbol as usize][lane]), Wrapping(1)).0
        };
        let (before, along) = other.split_at(distance);
        before.iter().for_each(|&symbol| _ = advance(symbol));
        for (row, &symbol) in along.iter().enumerate() {
            distance += (!advance(symbol) >> row & 1) as usize;
            if distance > radius {
                return None;
            }
        }
        Some(distance)
    }

    /// As [`Patterns::distance`], for two texts of any length. It overwrites the first pattern. The
    /// start and the end that the two share change no distance, and are left out.
    pub(crate) fn between(
        &mut self,
        context: &Context,
        [a, b]: [&'a [u32]; 2],
        radius: usize,
    ) -> Option<usize> {
        let [short, long] = if a.len() <= b.len() { [a, b] } else { [b, a] };
        if long.len() - short.len() > radius {
            return None;
        }
        let start = short.iter().zip(long).take_while(|(a, b)| a == b).count();
        let ends = short[start..].iter().rev().zip(long.iter().rev());
        let end = ends.take_while(|(a, b)| a == b).count();
        let (short, long) = (&short[start..short.len() - end], &long[start..long.len() - end]);
        if short.len() <= SHORT {
            self.set(0, short);
            return self.distance(0, long, radius);
        }
        // One pair of long texts can take seconds, so each symbol that is read looks for an interrupt.
        let symbols =
            |text: &'a [u32]| text.iter().copied().inspect(|_| context.stop_if_interrupted());
        let cutoff = levenshtein::Args::default().score_cutoff(radius);
        levenshtein::distance_with_args(symbols(short), symbols(long), &cutoff)
    }

    /// Writes the distance from each pattern.
    #[inline(always)]
    pub(crate) fn distances<S: Simd>(&self, simd: S, other: &[u32], distances: &mut [u32]) {
        macro_rules! in_lanes {
            ($vector:ident, $lane:ty) => {{
                let (none, one) = ($vector::splat(simd, 0), $vector::splat(simd, 1));
                let mut column = Column(!none, none);
                for &symbol in other {
                    let places = bytemuck::cast(self.places[symbol as usize]);
                    column.advance($vector::load_array(simd, places), one);
                }
                let rows = $vector::load_array(simd, bytemuck::cast(self.rows));
                // Adding the width keeps the sum from falling below 0.
                let rises = (column.0 & rows).count_ones() + <$lane>::BITS as $lane;
                let sums = (rises - (column.1 & rows).count_ones()).to_array();
                let start = (other.len() as u32).wrapping_sub(<$lane>::BITS);
                for (distance, sum) in distances[..sums.len()].iter_mut().zip(sums) {
                    *distance = start.wrapping_add(sum as u32);
                }
            }};
        }
        match self.width {
            16 => in_lanes!(u16x32, u16),
            32 => in_lanes!(u32x16, u32),
            _ => in_lanes!(u64x8, u64),
        }
    }
}

/// The sum of the differences between two rows of counts. The compiler finds the one instruction for
/// that only in some loops, and a search of texts takes half as long again without it.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn differences(a: &[u8; 32], b: &[u8; 32]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has these instructions, and they touch no memory.
    return unsafe {
        use std::arch::x86_64::*;
        let [a, b]: [[__m128i; 2]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
        let sums = _mm_add_epi32(_mm_sad_epu8(a[0], b[0]), _mm_sad_epu8(a[1], b[1]));
        _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_unpackhi_epi64(sums, sums))) as u32
    };
    #[cfg(not(target_arch = "x86_64"))]
    return a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
}

/// One pattern of any characters, which needs no alphabet and no allocation.
pub(crate) struct Pattern<'a> {
    chars: &'a [char],
    /// The places of each ASCII character, if the pattern is short.
    places: [u64; 128],
}

impl<'a> Pattern<'a> {
    pub(crate) fn new(chars: &'a [char]) -> Self {
        let mut places = [0; 128];
        for (place, &char) in chars.iter().take(SHORT).enumerate().filter(|at| at.1.is_ascii()) {
            places[char as usize] |= 1 << place;
        }
        Self { chars, places }
    }

    /// The distance to a text, if that is at most the radius.
    #[inline]
    pub(crate) fn distance(&self, context: &Context, text: &str, radius: usize) -> Option<usize> {
        if self.chars.len() > SHORT {
            let cutoff = levenshtein::Args::default().score_cutoff(radius);
            let text = text.chars().inspect(|_| context.stop_if_interrupted());
            return levenshtein::distance_with_args(self.chars.iter().copied(), text, &cutoff);
        }
        let (mut column, mut len) = (Column(Wrapping(u64::MAX), Wrapping(0)), 0);
        for char in text.chars() {
            let find = || self.chars.iter().rfold(0, |all, &own| all << 1 | u64::from(own == char));
            let places = self.places.get(char as usize).copied().unwrap_or_else(find);
            column.advance(Wrapping(places), Wrapping(1));
            len += 1;
        }
        let rows = !u64::MAX.unbounded_shl(self.chars.len() as u32);
        let [rises, falls] = [column.0, column.1].map(|bits| (bits.0 & rows).count_ones() as usize);
        Some(len + rises - falls).filter(|&distance| distance <= radius)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    fn by_definition(a: &[u32], b: &[u32]) -> usize {
        let mut row = Vec::from_iter(0..=b.len());
        for (i, x) in a.iter().enumerate() {
            let mut corner = std::mem::replace(&mut row[0], i + 1);
            for (j, y) in b.iter().enumerate() {
                let best = (corner + usize::from(x != y)).min(row[j].min(row[j + 1]) + 1);
                corner = std::mem::replace(&mut row[j + 1], best);
            }
        }
        row[b.len()]
    }

    #[test]
    fn the_distance_is_that_of_the_definition_on_both_sides_of_the_radius() {
        for seed in 0..3000 {
            let draw = |at: usize, below: usize| mix(seed, at as u64) as usize % below;
            let alphabet = [2, 4, 300][draw(0, 3)];
            let symbol = |at: usize| draw(at + 9, alphabet) as u32;
            let first = Vec::from_iter(
                (0..[draw(1, 9), 60 + draw(1, 9), draw(1, 300)][draw(2, 3)]).map(symbol),
            );
            let mut second = first.clone();
            for edit in (0..draw(3, 60)).map(|edit| 1000 + 3 * edit) {
                let at = draw(edit, second.len() + 1);
                let end = second.len().min(at + draw(edit + 1, 2));
                second.splice(at..end, (0..draw(edit + 2, 2)).map(|_| symbol(edit)));
            }
            let (short, long) =
                if first.len() <= second.len() { (&first, &second) } else { (&second, &first) };
            let (expected, mut pattern) = (by_definition(short, long), Patterns::new(alphabet));
            for radius in [0, 3, 31, expected.saturating_sub(1), expected, expected + 1, 400] {
                let found = pattern.between(&Context::default(), [&first, &second], radius);
                assert_eq!(found, Some(expected).filter(|&d| d <= radius), "{seed} {radius}");
                let letter = |&symbol: &u32| char::from_u32(126 + symbol).unwrap();
                let chars = Vec::from_iter(first.iter().map(letter));
                let text = String::from_iter(second.iter().map(letter));
                assert_eq!(
                    Pattern::new(&chars).distance(&Context::default(), &text, radius),
                    found
                );
            }
            for (own, other) in
                [(short, long), (long, short)].into_iter().filter(|two| two.0.len() <= SHORT)
            {
                let (lane, mut all) = (draw(4, pattern.reset(own.len())), [0; MOST_LANES]);
                pattern.set(lane, own);
                fearless_simd::dispatch!(fearless_simd::Level::new(), simd => pattern.distances(simd, other, &mut all));
                assert_eq!(
                    [all[lane], all[lane ^ 1]],
                    [expected as u32, other.len() as u32],
                    "{seed}"
                );
            }
        }
    }
}
