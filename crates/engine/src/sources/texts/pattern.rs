//! Measures up to eight texts, the *patterns*, against others that are no shorter.
//!
//! This is Myers's bit-parallel recurrence, in Hyyrö's form. The library's own can neither stop early
//! nor fill lanes, and is left the long texts, for which it has a band.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not};

use fearless_simd::prelude::*;
use fearless_simd::u64x8;
use rapidfuzz::distance::levenshtein;

use crate::kernel::LANES;

/// A text of up to so many characters has one bit of a word for each.
pub(super) const SHORT: usize = 64;

pub(super) struct Patterns<'a> {
    texts: [&'a [u32]; LANES],
    /// For each symbol, the places where each short pattern has it.
    places: Vec<[u64; LANES]>,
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
    /// About the processor cycles to decide a pair of this length by itself.
    pub(super) fn cycles(length: usize, radius: usize) -> f64 {
        match length {
            ..=SHORT => (40 + 7 * length.min(2 * radius + 4)) as f64,
            _ => 500.0 + 10.0 * length as f64 * (1 + radius / 32) as f64,
        }
    }

    pub(super) fn new(alphabet: usize) -> Self {
        Self { texts: [&[]; LANES], places: vec![[0; LANES]; alphabet] }
    }

    #[inline]
    pub(super) fn set(&mut self, lane: usize, text: &'a [u32]) {
        self.texts[lane]
            .iter()
            .take(SHORT)
            .for_each(|&symbol| self.places[symbol as usize][lane] = 0);
        for (place, &symbol) in text.iter().enumerate().take(SHORT) {
            self.places[symbol as usize][lane] |= 1 << place;
        }
        self.texts[lane] = text;
    }

    /// The distance from one pattern, if it is at most the radius. It follows the diagonal that ends
    /// in the answer, along which the distance never falls, and so stops after a few mismatches.
    #[inline(always)]
    pub(super) fn distance(&self, lane: usize, other: &[u32], radius: usize) -> Option<usize> {
        let mut distance = other.len() - self.texts[lane].len();
        if distance > radius {
            return None;
        } else if self.texts[lane].len() > SHORT {
            return long_distance(self.texts[lane], other, radius);
        }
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

    /// The distance from each pattern that is short.
    #[inline(always)]
    pub(super) fn distances<S: Simd>(&self, simd: S, other: &[u32]) -> [u64; LANES] {
        let mut column = Column(u64x8::splat(simd, u64::MAX), u64x8::splat(simd, 0));
        for &symbol in other {
            column.advance(
                u64x8::load_array(simd, self.places[symbol as usize]),
                u64x8::splat(simd, 1),
            );
        }
        let rows =
            self.texts.map(|text| u64::MAX.unbounded_shr(SHORT.saturating_sub(text.len()) as u32));
        let (Column(rises, falls), rows) = (column, u64x8::load_array(simd, rows));
        ((rises & rows).count_ones() + other.len() as u64 - (falls & rows).count_ones()).into()
    }
}

#[inline(never)]
fn long_distance(a: &[u32], b: &[u32], radius: usize) -> Option<usize> {
    let cutoff = levenshtein::Args::default().score_cutoff(radius);
    levenshtein::distance_with_args(a.iter().copied(), b.iter().copied(), &cutoff)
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
            let lane = draw(4, LANES);
            pattern.set(lane, long);
            pattern.set(lane, short);
            if short.len() <= SHORT {
                let all = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => pattern.distances(simd, long));
                assert_eq!(
                    [all[lane], all[lane ^ 1]],
                    [expected as u64, long.len() as u64],
                    "{seed}"
                );
            }
            for radius in [0, 3, 31, expected.saturating_sub(1), expected, expected + 1, 400] {
                assert_eq!(
                    pattern.distance(lane, long, radius),
                    Some(expected).filter(|&d| d <= radius),
                    "{seed} {radius}"
                );
            }
        }
    }
}
