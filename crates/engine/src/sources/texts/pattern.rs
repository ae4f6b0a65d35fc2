//! Measures one text against many that are no shorter.

use rapidfuzz::distance::levenshtein;

/// A text of up to so many characters has one bit of a word for each.
const SHORT: usize = 64;

pub(super) struct Pattern<'a> {
    text: &'a [u32],
    /// For each symbol, the places where a short text has it.
    places: Vec<u64>,
}

impl<'a> Pattern<'a> {
    /// About the processor cycles to decide a pair of this length.
    pub(super) fn cycles(length: usize, radius: usize) -> f64 {
        match length {
            ..=SHORT => (40 + 7 * length.min(2 * radius + 4)) as f64,
            _ => (500 + 10 * length * (1 + radius / 32)) as f64,
        }
    }

    pub(super) fn new(alphabet: usize) -> Self {
        Self { text: &[], places: vec![0; alphabet] }
    }

    pub(super) fn set(&mut self, text: &'a [u32]) {
        self.text.iter().take(SHORT).for_each(|&symbol| self.places[symbol as usize] = 0);
        for (place, &symbol) in text.iter().enumerate().take(SHORT) {
            self.places[symbol as usize] |= 1 << place;
        }
        self.text = text;
    }

    pub(super) fn is_long(&self) -> bool {
        self.text.len() > SHORT
    }

    /// The distance, if it is at most the radius.
    ///
    /// This is Myers's bit-parallel recurrence, in Hyyrö's form. It follows the diagonal that ends
    /// in the answer, along which the distance never falls, and so stops after a few mismatches.
    /// The library's own cannot stop early, and is left the long texts, for which it has a band.
    #[inline]
    pub(super) fn distance(&self, other: &[u32], radius: usize) -> Option<usize> {
        let mut distance = other.len() - self.text.len();
        if distance > radius {
            return None;
        } else if self.is_long() {
            return self.long_distance(other, radius);
        }
        let (mut rises, mut falls) = (u64::MAX, 0);
        // Moves on one column, and gives the rows that equal their upper left neighbour.
        let mut column = |symbol: u32| {
            let free = self.places[symbol as usize] | falls;
            let same = ((free & rises).wrapping_add(rises) ^ rises) | free;
            let (up, down) = ((falls | !(same | rises)) << 1 | 1, (same & rises) << 1);
            (rises, falls) = (down | !(same | up), up & same);
            same
        };
        let (before, along) = other.split_at(distance);
        before.iter().for_each(|&symbol| _ = column(symbol));
        for (row, &symbol) in along.iter().enumerate() {
            distance += (!column(symbol) >> row & 1) as usize;
            if distance > radius {
                return None;
            }
        }
        Some(distance)
    }

    #[inline(never)]
    fn long_distance(&self, other: &[u32], radius: usize) -> Option<usize> {
        let cutoff = levenshtein::Args::default().score_cutoff(radius);
        levenshtein::distance_with_args(self.text.iter().copied(), other.iter().copied(), &cutoff)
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
            let (expected, mut pattern) = (by_definition(short, long), Pattern::new(alphabet));
            pattern.set(long);
            pattern.set(short);
            for radius in [0, 3, 31, expected.saturating_sub(1), expected, expected + 1, 400] {
                assert_eq!(
                    pattern.distance(long, radius),
                    Some(expected).filter(|&d| d <= radius),
                    "{seed} {radius}"
                );
            }
        }
    }
}
