//! Texts under the Levenshtein distance.
//!
//! The texts of one length form a *class*. Each class is met by its *probes*: the texts that are
//! shorter by at most the radius, and the earlier ones of its own length. A plan gives each class
//! the cheapest way to find candidates: by deletions or by segments (see [`keys`]), or by a scan.
//! A [`sketch`] then rules most of them out, and [`pattern`] measures the rest.
//!
//! - A pair belongs to the class of its longer text, and one probe meets all its candidates there
//!   at once. So a pair that shares several keys is still reported once.
//! - Keys are hashed, but a collision only adds a candidate.

mod index;
mod keys;
mod pattern;
mod plan;
mod prober;
mod sketch;

use std::ops::Range;

use closepairs_core::{Observer, Result, Step, pair_count};

use super::copies::Copies;
use super::{Round, Source};
use crate::kernel::bits::Sketches;
use crate::support::{Context, Workers, hash, memory};
use index::Index;
use keys::Keys;
use pattern::Patterns;
use sketch::Grams;

/// Distinct texts, by set and then by length, without the start and the end that all share.
pub(crate) struct Texts {
    /// Characters, numbered from 0 without gaps.
    symbols: Vec<u32>,
    alphabet: usize,
    /// Where each text starts, and then where the last ends.
    starts: Vec<usize>,
    /// Where a second set starts.
    split: Option<usize>,
    longest: usize,
    copies: Copies,
}

impl Texts {
    /// `given` gives the characters of each of `n` texts.
    pub(crate) fn distinct<'g>(
        context: &Context,
        n: usize,
        given: impl Fn(usize) -> &'g [char] + Sync,
        split: Option<u32>,
    ) -> Self {
        let key = |at: usize| hash::of_words(given(at).iter().map(|&char| u64::from(char) + 1));
        let equal = |a: usize, b: usize| given(a) == given(b);
        let by_length = |texts: &mut [u32]| {
            // A stable sort is quick on few distinct keys.
            let mut keyed = Vec::from_iter(texts.iter().map(|&at| (given(at as usize).len(), at)));
            keyed.sort_by_key(|&(length, _)| length);
            texts.iter_mut().zip(keyed).for_each(|(to, (_, at))| *to = at);
        };
        let workers = context.workers(100.0 * n as f64);
        let copies = Copies::new(workers, (n, split), key, equal, by_length);

        let (start, end) = shared_ends(n, &given);
        let middle = |first: usize| &given(first)[start..given(first).len() - end];
        let (firsts, mut starts, mut longest) = (Vec::from_iter(copies.firsts()), vec![0], 0);
        let mut total = 0;
        starts.extend(firsts.iter().map(|&first| {
            (total, longest) = (total + middle(first).len(), longest.max(middle(first).len()));
            total
        }));
        let (numbers, alphabet) = alphabet(n, &given, workers);
        let mut symbols = memory::zeroed(total);
        let mut rest = &mut symbols[..];
        let parts = workers.shares(firsts.len()).filter_map(|share| {
            Some((rest.split_off_mut(..starts[share.end] - starts[share.start])?, share))
        });
        workers.map(parts, |(symbols, share)| {
            let mut slots = symbols.iter_mut();
            for (at, &first) in firsts[share.clone()].iter().enumerate() {
                memory::prefetch(middle(firsts[(share.start + at + 8).min(share.end - 1)]), 0);
                middle(first)
                    .iter()
                    .zip(&mut slots)
                    .for_each(|(&char, slot)| *slot = numbers[char as usize]);
            }
        });
        Self { symbols, alphabet, starts, split: copies.split, longest, copies }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn get(&self, text: usize) -> &[u32] {
        &self.symbols[self.starts[text]..self.starts[text + 1]]
    }

    /// Where the texts of at least this length start, among those of one set.
    fn first_of_length(&self, set: Range<usize>, length: usize) -> usize {
        first_where(set, |text| self.get(text).len() >= length)
    }

    pub(crate) fn widest(&self) -> usize {
        self.longest
    }

    /// About the cost of a scan at a radius that no sketch can help with.
    pub(crate) fn scan_cycles(&self) -> f64 {
        let (n, length) = (self.len(), self.symbols.len() / self.len().max(1));
        Patterns::cycles(length, length / 2) / 4.0
            * self.split.map_or(pair_count(n) as f64, |split| split as f64 * (n - split) as f64)
    }

    pub(crate) fn source<'a>(&'a self, context: &'a Context, radius: usize) -> impl Source + 'a {
        plan::choose(self, context, radius)
    }
}

/// The first of the texts for which a test holds, if it holds for all later ones too.
fn first_where(mut texts: Range<usize>, test: impl Fn(usize) -> bool) -> usize {
    while !texts.is_empty() {
        let middle = texts.start.midpoint(texts.end);
        texts = if test(middle) { texts.start..middle } else { middle + 1..texts.end };
    }
    texts.start
}

/// The number of each character that occurs, and how many do.
fn alphabet<'g>(
    n: usize,
    given: impl Fn(usize) -> &'g [char] + Sync,
    workers: Workers,
) -> (Vec<u32>, usize) {
    let parts = workers.map(workers.shares(n), |share| {
        let mut occurs = vec![false; 128];
        for &char in share.flat_map(&given) {
            if char as usize >= occurs.len() {
                occurs.resize(char as usize + 1, false);
            }
            occurs[char as usize] = true;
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

/// The texts of one set and one length, and how they are searched.
#[derive(Debug)]
struct Class {
    texts: Range<usize>,
    length: usize,
    probes: Range<usize>,
    /// `None` for a scan.
    keys: Option<Keys>,
    /// At most so many entries in the index.
    entries: usize,
    cycles: f64,
}

/// The plan for one radius.
struct TextSource<'a> {
    texts: &'a Texts,
    context: &'a Context,
    radius: usize,
    grams: Grams,
    sketches: Sketches,
    classes: Vec<Class>,
    /// The classes that share each round's index.
    rounds: Vec<Range<usize>>,
}

impl Source for TextSource<'_> {
    fn cycles(&self) -> f64 {
        let classes = self.classes.iter().map(|class| class.cycles).sum::<f64>();
        classes + 10.0 * self.texts.symbols.len() as f64
    }

    fn announce(&self, observer: &mut dyn Observer) {
        observer.work(self.texts.len());
        for Class { texts, length, keys, entries, .. } in &self.classes {
            let [texts, length, radius] =
                [texts.len(), *length, self.radius].map(|count| count as f64);
            let name = keys.as_ref().map_or("text scan", Keys::name);
            observer.step(Step::new(
                name,
                &[("distinct", texts), ("length", length), ("radius", radius)],
            ));
            observer.work(*entries);
        }
    }

    fn copies(&self) -> Option<&Copies> {
        Some(&self.texts.copies)
    }

    fn rounds(&self) -> usize {
        self.rounds.len()
    }

    fn round(&self, number: usize, workers: Workers) -> Result<Box<dyn Round + '_>> {
        Ok(Box::new(Index::new(self, &self.classes[self.rounds[number].clone()], workers)))
    }
}
