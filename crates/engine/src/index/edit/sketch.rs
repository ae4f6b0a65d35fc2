//! A text's counts of characters, or of pairs of neighbours, as a few words.
//!
//! The k-th occurrence of a gram flips one bit, which depends on nothing else. So two sketches
//! differ in at most as many bits as there are occurrences that only one of the texts has. With
//! grams of q characters, a substitution changes 2q of those, and an insertion 2q − 1.

use crate::data::Texts;
use crate::kernel::bits::{Sketches, fold};
use crate::support::Workers;

/// The words of the widest sketch.
pub(super) const WIDEST: usize = 4;

/// Grams are counted in so many bins. Those that share a bin count as one, which only merges.
const BINS: usize = 1024;

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grams {
    Singles = 1,
    /// With a blank before the text and after it.
    Neighbours = 2,
}

impl Grams {
    /// The most bits in which the sketches differ, of texts within the radius whose lengths differ
    /// by `shorter`, which takes that many insertions.
    #[inline(always)]
    pub(super) fn limit(self, radius: usize, shorter: usize) -> usize {
        (2 * self as usize * radius - shorter).min(64 * WIDEST)
    }

    pub(super) fn of_all(self, texts: &Texts, width: usize, workers: Workers) -> Sketches {
        let mut sketches = Sketches::zeroed(texts.len(), width);
        workers.fill(sketches.words_mut(), width, |share, words| {
            let mut sketcher = Sketcher::new(self, texts.alphabet);
            for (text, sketch) in share.zip(words.chunks_exact_mut(width)) {
                fold(&sketcher.sketch(texts.get(text)), sketch);
            }
        });
        sketches
    }
}

pub(super) struct Sketcher {
    grams: Grams,
    /// How far apart the bits of one gram's occurrences are. A small alphabet has no collisions.
    step: u8,
    /// The next bit of each bin, and the text that it is for.
    bins: Box<[(u8, u32); BINS]>,
    texts: u32,
}

impl Sketcher {
    pub(super) fn new(grams: Grams, alphabet: usize) -> Self {
        let step = if grams == Grams::Singles && alphabet < 50 { alphabet as u8 | 1 } else { 37 };
        Self { grams, step, bins: Box::new([(0, 0); BINS]), texts: 0 }
    }

    pub(super) fn sketch(&mut self, text: &[u32]) -> [u64; WIDEST] {
        let mut words = [0; WIDEST];
        self.texts += 1;
        let mut count = |gram: u32| {
            let (next, of_text) = self.bins[gram as usize % BINS];
            let bit = if of_text == self.texts { next } else { (gram as usize % BINS) as u8 };
            self.bins[gram as usize % BINS] = (bit.wrapping_add(self.step), self.texts);
            words[usize::from(bit / 64)] ^= 1 << (bit % 64);
        };
        if self.grams == Grams::Singles {
            text.iter().for_each(|&symbol| count(symbol));
            return words;
        }
        let mut before = u32::MAX;
        for &symbol in text.iter().chain(&[u32::MAX]) {
            count((before.wrapping_mul(0x85EB_CA6B) ^ symbol).wrapping_mul(0x9E37_79B9) >> 22);
            before = symbol;
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::bits::bits_between;

    #[test]
    fn sketches_differ_by_no_more_than_the_limit_and_sometimes_by_as_much() {
        let all = |length: u32| {
            (0..3u32.pow(length))
                .map(move |code| Vec::from_iter((0..length).map(|at| code / 3u32.pow(at) % 3)))
        };
        for grams in [Grams::Singles, Grams::Neighbours] {
            let (mut sketcher, mut tight) = (Sketcher::new(grams, 3), 0);
            for (long, short) in
                all(5).flat_map(|a| (0..=5).flat_map(all).map(move |b| (a.clone(), b)))
            {
                let distance =
                    rapidfuzz::distance::levenshtein::distance(long.clone(), short.clone());
                let bits = bits_between(&sketcher.sketch(&long), &sketcher.sketch(&short));
                let limit = grams.limit(distance, 5 - short.len());
                assert!(bits <= limit, "{grams:?} {long:?} {short:?}");
                tight += usize::from(bits == limit && distance > 0);
            }
            assert!(tight > 100);
        }
    }
}
