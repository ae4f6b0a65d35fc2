//! Texts under the Levenshtein distance, plain or normalised.

use std::ops::Range;

use closepairs_core::spaces::{Levenshtein, fraction};

use super::{Distances, Duplicates};
use crate::support::fractions::most_within;
use crate::support::{Context, Workers, hash, memory};

/// The distinct texts, one for each item of `duplicates`. They are in order of their set and then of
/// their length, and without the start and the end that all share.
pub(crate) struct Texts {
    /// Characters, numbered from 0 without gaps.
    symbols: Vec<u32>,
    pub(crate) alphabet: usize,
    /// Where each text starts, and then where the last ends.
    starts: Vec<usize>,
    pub(crate) longest: usize,
    pub(crate) duplicates: Duplicates,
    /// If the distance is normalised, how many characters each text has lost.
    lost: Option<usize>,
}

impl Texts {
    pub(super) fn new(
        context: &Context,
        given: &Levenshtein,
        points: Distances,
        is_normalized: bool,
    ) -> Self {
        let (n, given) = (points.len, |point: usize| given.chars(points.original(point)));
        let key = |at: usize| hash::of_words(given(at).iter().map(|&char| u64::from(char) + 1));
        let by_length = |texts: &mut [u32]| Duplicates::sort_by_size(texts, &|at| given(at).len());
        let (workers, sets) = (context.workers(100.0 * n as f64), (n, points.scope.split()));
        let duplicates =
            Duplicates::new(workers, sets, key, &|a, b| given(a) == given(b), &by_length);

        let (start, end) = shared_ends(n, given);
        let middle = |first: usize| &given(first)[start..given(first).len() - end];
        let (firsts, mut total, mut longest) = (memory::collect(duplicates.firsts()), 0, 0);
        let starts = memory::collect([0].into_iter().chain(firsts.iter().map(|&first| {
            (total, longest) = (total + middle(first).len(), longest.max(middle(first).len()));
            total
        })));
        let (numbers, alphabet) = alphabet(n, given, workers);
        let mut symbols = memory::zeroed(total);
        let mut rest = &mut symbols[..];
        let parts = workers.shares(firsts.len()).filter_map(|share| {
            Some((rest.split_off_mut(..starts[share.end] - starts[share.start])?, share))
        });
        workers.map(parts, |(symbols, share)| {
            let mut slots = symbols.iter_mut();
            for (at, &first) in firsts[share.clone()].iter().enumerate() {
                memory::prefetch(middle(firsts[(share.start + at + 8).min(share.end - 1)]), 0);
                let chars = middle(first).iter();
                chars.zip(&mut slots).for_each(|(&char, slot)| *slot = numbers[char as usize]);
            }
        });
        Self {
            symbols,
            alphabet,
            starts,
            longest,
            duplicates,
            lost: is_normalized.then_some(start + end),
        }
    }

    /// What divides the edits between two texts, of which the longer has this length here.
    #[inline(always)]
    pub(crate) fn denominator(&self, length: usize) -> usize {
        self.lost.map_or(1, |lost| (length + lost).max(1))
    }

    /// The distance of two such texts.
    #[inline(always)]
    pub(crate) fn distance(&self, edits: usize, length: usize) -> f64 {
        fraction(edits, self.denominator(length))
    }

    /// The most edits between two such texts that are within the radius.
    #[inline]
    pub(crate) fn edits_within(&self, radius: f64, length: usize) -> usize {
        (most_within(radius, self.denominator(length)).max(0) as usize).min(length)
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The characters of all the texts together.
    pub(crate) fn total_length(&self) -> usize {
        self.symbols.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, text: usize) -> &[u32] {
        &self.symbols[self.starts[text]..self.starts[text + 1]]
    }

    /// Where the texts of at least this length start, among some of one set.
    pub(crate) fn first_of_length(&self, mut texts: Range<usize>, length: usize) -> usize {
        while !texts.is_empty() {
            let middle = texts.start.midpoint(texts.end);
            let is_long = self.get(middle).len() >= length;
            texts = if is_long { texts.start..middle } else { middle + 1..texts.end };
        }
        texts.start
    }
}

/// As much of a text as is worth fetching ahead.
#[inline(always)]
pub(super) fn head(text: &[char]) -> &[char] {
    &text[..text.len().min(32)]
}

/// The number of each character that occurs, and how many do.
pub(super) fn alphabet<'g>(
    n: usize,
    given: impl Fn(usize) -> &'g [char] + Sync,
    workers: Workers,
) -> (Vec<u32>, usize) {
    let parts = workers.map(workers.shares(n), |share| {
        let mut occurs = vec![false; 128];
        for point in share.clone() {
            memory::prefetch_all(head(given((point + 12).min(share.end - 1))));
            for &char in given(point) {
                // Writing each time made every read wait for the one before.
                if occurs.get(char as usize) != Some(&true) {
                    occurs.resize(occurs.len().max(char as usize + 1), false);
                    occurs[char as usize] = true;
                }
            }
        }
        occurs
    });
    let mut count = 0;
    let number = |char: usize| {
        count += u32::from(parts.iter().any(|occurs| occurs.get(char) == Some(&true)));
        count.wrapping_sub(1)
    };
    let numbers = (0..parts.iter().map(Vec::len).max().unwrap_or(0)).map(number).collect();
    (numbers, count as usize)
}

/// How many characters all the texts share at their start, and then at their end. Leaving those
/// out changes no distance.
fn shared_ends<'g>(n: usize, given: impl Fn(usize) -> &'g [char]) -> (usize, usize) {
    let texts = || (0..n).map(&given);
    let Some(first) = texts().next() else { return (0, 0) };
    let start = texts().fold(first.len(), |most, text| {
        first[..most].iter().zip(text).take_while(|(a, b)| a == b).count()
    });
    let end = texts().fold(first.len() - start, |most, text| {
        let both = first.iter().rev().zip(text[start..].iter().rev());
        both.take(most).take_while(|(a, b)| a == b).count()
    });
    (start, end)
}
