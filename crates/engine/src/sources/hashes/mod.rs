//! Strings of bits under the Hamming distance.
//!
//! Two hashes that differ in at most r bits agree on some whole block, if there are more than r
//! blocks. So each *table* sorts the hashes by some blocks, and compares those that agree there.
//! This is Norouzi, Punjani and Fleet's multi-index hashing, with the tables of several blocks of
//! Manku, Jain and Das Sarma. Where that would cost more, one round scans all pairs.
//!
//! - Every pair within the radius is *owned* by exactly one table, and agrees on its blocks.
//! - The kernel compares hashes that are folded onto fewer words, which differ in no more bits.

mod plan;
mod scheme;
mod table;

use closepairs_core::{Observer, Result, Step, pair_count};

use super::copies::Copies;
use super::{Round, Source};
use crate::kernel::bits::Sketches;
use crate::support::{Context, Workers, hash};
use scheme::Scheme;
use table::Table;

/// Processor cycles to put one hash into a table, and find its bucket's end.
const TABLE_CYCLES: f64 = 40.0;

/// Distinct hashes.
pub(crate) struct Hashes {
    words: Vec<u64>,
    width: usize,
    /// Where a second set starts.
    split: Option<usize>,
    copies: Copies,
}

impl Hashes {
    /// `given` gives the words of each of `n` hashes.
    pub(crate) fn distinct<'g>(
        context: &Context,
        n: usize,
        given: impl Fn(usize) -> &'g [u64] + Sync,
        split: Option<u32>,
    ) -> Self {
        let key = |at: usize| hash::of_words(given(at).iter().copied());
        let equal = |a: usize, b: usize| given(a) == given(b);
        let copies =
            Copies::new(context.workers(TABLE_CYCLES * n as f64), (n, split), key, equal, |_| {});
        // Hashes of no bits are all one word of zeros.
        let width = if n == 0 { 1 } else { given(0).len().max(1) };
        let mut words = Vec::with_capacity(copies.len() * width);
        copies.firsts().for_each(|first| words.extend(given(first).iter().copied()));
        words.resize(copies.len() * width, 0);
        Self { words, width, split: copies.split, copies }
    }

    fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline(always)]
    fn get(&self, item: usize) -> &[u64] {
        &self.words[item * self.width..][..self.width]
    }

    fn pair_count(&self) -> f64 {
        self.split.map_or(pair_count(self.len()) as f64, |split| {
            split as f64 * (self.len() - split) as f64
        })
    }

    pub(crate) fn widest(&self) -> usize {
        64 * self.width
    }

    pub(crate) fn scan_cycles(&self) -> f64 {
        self.pair_count() * Sketches::pair_cycles(self.width)
    }

    pub(crate) fn source<'a>(&'a self, context: &'a Context, radius: usize) -> impl Source + 'a {
        plan::choose(self, context, radius)
    }
}

/// The plan for one radius.
struct HashSource<'a> {
    hashes: &'a Hashes,
    context: &'a Context,
    radius: usize,
    /// The words that a hash is folded onto.
    sketch_width: usize,
    /// `None` for a scan.
    scheme: Option<Scheme>,
    cycles: f64,
}

impl Source for HashSource<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn announce(&self, observer: &mut dyn Observer) {
        let (items, tables) = (self.hashes.len(), self.scheme.as_ref().map_or(0, Scheme::tables));
        let values =
            [("distinct", items as f64), ("radius", self.radius as f64), ("tables", tables as f64)];
        observer
            .step(Step::new(if self.scheme.is_some() { "blocks" } else { "bit scan" }, &values));
        observer.work(items * (tables + 1));
    }

    fn copies(&self) -> Option<&Copies> {
        Some(&self.hashes.copies)
    }

    fn rounds(&self) -> usize {
        self.scheme.as_ref().map_or(1, Scheme::tables)
    }

    fn round(&self, number: usize, workers: Workers) -> Result<Box<dyn Round + '_>> {
        Ok(Box::new(Table::new(self, number, workers)))
    }
}
