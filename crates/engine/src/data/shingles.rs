//! Turns texts into sets of *shingles*: runs of so many words. A text with fewer words is one shingle.
//!
//! Words and shingles are numbered exactly. A hash only brings those together that are then compared.

use closepairs_core::Error;
use closepairs_core::spaces::{Jaccard, words};
use hashbrown::HashTable;

use super::duplicates::repeats;
use crate::cost;
use crate::support::buckets::{Buckets, entry};
use crate::support::{Context, Workers, hash, memory};

/// Follows the words of each text.
const END: u32 = u32::MAX;

/// Calls a function on the text with some number.
pub(crate) type TextAt<'a> = &'a (dyn Fn(usize, &mut dyn FnMut(&str)) + Sync);

/// The sets of `len` texts.
pub(crate) fn shingles(context: &Context, len: usize, text: TextAt, width: usize) -> Jaccard {
    let mut bytes = 0;
    (0..len).step_by(len / 16 + 1).for_each(|at| text(at, &mut |text| bytes += text.len()));
    let workers = context.workers(cost::SET_TOKEN * (len / 16 + 1) as f64 * bytes as f64);
    let (mut numbers, mut starts) = number_words(context, workers, len, text);
    let places = |starts: &[usize]| starts[0]..starts[1].saturating_sub(width).max(starts[0] + 1);
    if width > 1 {
        let shingle = |at: usize| numbers[at..].iter().take(width).take_while(|&&word| word != END);
        let parts = workers.map(workers.shares(len), |share| {
            let mut entries = memory::with_capacity(starts[share.end] - starts[share.start]);
            for text in share {
                context.stop_if_interrupted();
                let key = |at: usize| hash::of_words(shingle(at).map(|&word| u64::from(word) + 1));
                entries.extend(places(&starts[text..]).map(|at| entry(key(at), at)));
            }
            entries
        });
        let buckets = Buckets::of_parts(workers, parts);
        context.stop_if_interrupted();
        let is_copy = |a: u64, b: u64| shingle(a as u32 as usize).eq(shingle(b as u32 as usize));
        let copies = workers
            .map(workers.shares(buckets.entries.len()), |share| repeats(&buckets, share, is_copy));
        // The number of a shingle is the place where it first occurs.
        numbers.iter_mut().zip(0..).for_each(|(number, at)| *number = at);
        copies.iter().flatten().for_each(|&(copy, first)| numbers[copy as usize] = first);
    }
    let mut kept = 0;
    for text in 0..len {
        let own = places(&starts[text..]);
        let count = own.len() - usize::from(numbers[own.start] == END);
        numbers.copy_within(own, kept);
        (starts[text], kept) = (kept, kept + count);
    }
    starts[len] = kept;
    numbers.truncate(kept);
    // The space would sort them on one thread.
    let mut rest = &mut numbers[..];
    let shares = workers.shares(len).filter_map(|share| {
        Some((rest.split_off_mut(..starts[share.end] - starts[share.start])?, share))
    });
    workers.map(shares, |(numbers, share)| {
        let first = starts[share.start];
        share.for_each(|text| {
            numbers[starts[text] - first..starts[text + 1] - first].sort_unstable()
        });
    });
    Jaccard::of_lists(numbers, starts)
}

/// The numbers of the words of each text, with [`END`] after it, and where each text starts.
fn number_words(
    context: &Context,
    workers: Workers,
    len: usize,
    text: TextAt,
) -> (Vec<u32>, Vec<usize>) {
    let mut parts = workers.map(workers.shares(len), |share| {
        let (mut vocabulary, mut numbers) = (Vocabulary::default(), Vec::new());
        let mut ends = memory::with_capacity(share.len());
        for at in share {
            context.stop_if_interrupted();
            text(at, &mut |text| {
                words::for_each(text, |word| {
                    memory::push(&mut numbers, vocabulary.number(word.as_bytes()))
                });
            });
            memory::push(&mut numbers, END);
            ends.push(numbers.len());
        }
        (vocabulary, numbers, ends)
    });
    // The first worker's numbers stay, and the others' are translated.
    let (mut vocabulary, mut numbers, ends) = parts.remove(0);
    let mut starts = memory::with_capacity(len + 1);
    starts.extend([0].into_iter().chain(ends));
    for (own, words, ends) in parts {
        let new =
            memory::collect((0..own.ends.len()).map(|number| vocabulary.number(own.word(number))));
        starts.extend(ends.iter().map(|end| numbers.len() + end));
        memory::reserve(&mut numbers, words.len());
        numbers.extend(words.iter().map(|&word| new.get(word as usize).copied().unwrap_or(END)));
    }
    if numbers.len() >= END as usize {
        memory::leave(Error::TooManyTokens);
    }
    (numbers, starts)
}

/// Numbers words from 0, in the order that they first come.
#[derive(Default)]
struct Vocabulary {
    table: HashTable<Known>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

/// A word of up to [`SHORT`] bytes is told from all others by its summary, so that looking it up reads
/// only the table.
#[derive(Clone, Copy)]
struct Known {
    summary: [u32; 3],
    number: u32,
}

const SHORT: usize = 11;

/// The first four bytes, the last four, and the three after the first with the length.
#[inline(always)]
fn summary(word: &[u8]) -> [u32; 3] {
    let four = |at: usize| {
        word.get(at..).and_then(|rest| rest.first_chunk()).map(|&four| u32::from_le_bytes(four))
    };
    let first =
        four(0).unwrap_or_else(|| word.iter().fold(0, |all, &byte| all << 8 | u32::from(byte)));
    [
        first,
        four(word.len().wrapping_sub(4)).unwrap_or(0),
        four(4).unwrap_or(0) << 8 | word.len().min(255) as u32,
    ]
}

impl Vocabulary {
    fn word(&self, number: usize) -> &[u8] {
        word(&self.bytes, &self.ends, number)
    }

    #[inline]
    fn number(&mut self, new: &[u8]) -> u32 {
        let (Self { table, bytes, ends }, hash, summary) =
            (self, hash::of_bytes(new), summary(new));
        let is_same = |known: &Known| {
            known.summary == summary
                && (new.len() <= SHORT || word(bytes, ends, known.number as usize) == new)
        };
        if let Some(known) = table.find(hash, is_same) {
            return known.number;
        }
        let number = ends.len() as u32;
        memory::reserve(bytes, new.len());
        bytes.extend_from_slice(new);
        memory::push(ends, bytes.len());
        if table.len() == table.capacity() {
            memory::require::<[Known; 3]>(table.len());
        }
        let rehash = |known: &Known| hash::of_bytes(word(bytes, ends, known.number as usize));
        table.insert_unique(hash, Known { summary, number }, rehash);
        number
    }
}

#[inline]
fn word<'v>(bytes: &'v [u8], ends: &[usize], number: usize) -> &'v [u8] {
    &bytes[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}
