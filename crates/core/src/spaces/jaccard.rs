use std::sync::Arc;

use super::{Content, Hamming, fraction};
use crate::MetricSpace;

/// Sets, as far apart as the share of the tokens of either that only one has. Tokens are numbers.
#[derive(Clone, Debug)]
pub struct Jaccard(Sets);

#[derive(Clone, Debug)]
enum Sets {
    /// The tokens are the places of the ones.
    Bits(Arc<Hamming>),
    /// Each set in ascending order, and where each starts.
    Lists { tokens: Vec<u32>, starts: Vec<usize>, universe: usize },
}

impl Jaccard {
    /// The sets of the ones.
    pub fn of_bits(bits: Arc<Hamming>) -> Self {
        Self(Sets::Bits(bits))
    }

    /// From lists that lie end to end, in any order and with any repeats. `starts` rises from 0 to the
    /// number of tokens.
    pub fn of_lists(mut tokens: Vec<u32>, mut starts: Vec<usize>) -> Self {
        let (mut kept, mut start, mut universe) = (0, 0, 0);
        for end in &mut starts[1..] {
            tokens[start..*end].sort_unstable();
            let first = kept;
            for at in start..*end {
                if kept == first || tokens[at] != tokens[kept - 1] {
                    tokens[kept] = tokens[at];
                    kept += 1;
                }
            }
            universe = universe.max(tokens[..kept].last().map_or(0, |&last| last as usize + 1));
            start = std::mem::replace(end, kept);
        }
        tokens.truncate(kept);
        Self(Sets::Lists { tokens, starts, universe })
    }

    /// Every token is below this.
    pub fn universe(&self) -> usize {
        match &self.0 {
            Sets::Bits(bits) => 64 * bits.bytes_each().div_ceil(8),
            Sets::Lists { universe, .. } => *universe,
        }
    }

    /// What two sets share if and only if they are equal.
    #[inline]
    pub fn stored(&self, set: usize) -> (&[u64], &[u32]) {
        match &self.0 {
            Sets::Bits(bits) => (bits.words(set), &[]),
            Sets::Lists { tokens, starts, .. } => (&[], &tokens[starts[set]..starts[set + 1]]),
        }
    }

    /// The number of tokens in a set.
    #[inline(always)]
    pub fn size(&self, set: usize) -> usize {
        let (words, tokens) = self.stored(set);
        tokens.len() + words.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }

    /// Writes the tokens of a set, for which there is room.
    #[inline(always)]
    pub fn write_tokens(&self, set: usize, room: &mut [u32]) {
        let (words, tokens) = self.stored(set);
        room[..tokens.len()].copy_from_slice(tokens);
        let mut len = 0;
        for (mut word, first) in words.iter().copied().zip((0..).step_by(64)) {
            while word != 0 {
                room[len] = first + word.trailing_zeros();
                (word, len) = (word & (word - 1), len + 1);
            }
        }
    }

    /// The distance of two sets whose sizes add up to `total`.
    #[inline(always)]
    pub fn distance_with(shared: usize, total: usize) -> f64 {
        fraction(total - 2 * shared, total - shared)
    }
}

impl MetricSpace for Jaccard {
    fn len(&self) -> usize {
        match &self.0 {
            Sets::Bits(bits) => bits.len(),
            Sets::Lists { starts, .. } => starts.len() - 1,
        }
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        let ((words, a), (others, b)) = (self.stored(i), self.stored(j));
        let mut shared = words.iter().zip(others).map(|(a, b)| (a & b).count_ones() as usize).sum();
        let (mut at, mut other) = (0, 0);
        while let (Some(x), Some(y)) = (a.get(at), b.get(other)) {
            shared += usize::from(x == y);
            (at, other) = (at + usize::from(x <= y), other + usize::from(y <= x));
        }
        Self::distance_with(shared, self.size(i) + self.size(j))
    }

    fn content(&self) -> Option<Content<'_>> {
        Some(Content::Jaccard(self))
    }
}
