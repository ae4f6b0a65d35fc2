//! Tries keys on a sample of a class, to see how many candidates they give.

use std::ops::Range;

use closepairs_core::pair_count;

use super::cost::{Model, TRIED_PAIRS};
use super::keys::{Keys, Segment, prefixes};
use crate::cost;
use crate::kernel::bits::bits_between;
use crate::support::{memory, sample};

pub(super) struct Trial<'a> {
    model: &'a Model<'a>,
    length: usize,
    /// The share of the pairs of the class that their sketches pass.
    passing: f64,
    /// Each text, and the hashes of its prefixes.
    texts: Vec<(usize, Vec<u64>)>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        model: &'a Model<'a>,
        class: Range<usize>,
        length: usize,
        passing: f64,
    ) -> Self {
        let n = class.len();
        let chosen = sample(n, (3.0 / (n as f64).sqrt()).min(0.9), model.context.seed);
        memory::require::<u64>(chosen.len() * (length + 8));
        let hashed = |at: u32| {
            let (text, mut hashes) = (class.start + at as usize, Vec::new());
            prefixes(model.texts.get(text), &mut hashes);
            (text, hashes)
        };
        Self { model, length, passing, texts: chosen.into_iter().map(hashed).collect() }
    }

    /// What one segment's candidates cost, for an average pair.
    pub(super) fn segment_cycles(&self, places: Range<usize>) -> f64 {
        let segment = Segment::new(places.clone(), 0);
        let key =
            |(text, prefixes): &(usize, Vec<u64>)| (segment.key(prefixes, places.start), *text);
        self.cycles(self.texts.iter().map(key).collect(), 1.0)
    }

    /// The same, for deletions.
    pub(super) fn deletion_cycles(&self, keys: &Keys) -> f64 {
        let (mut keyed, mut scratch, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for &(text, _) in &self.texts {
            keys.of_member(self.model.texts.get(text), &mut scratch, &mut own);
            memory::reserve(&mut keyed, own.len());
            keyed.extend(own.drain(..).map(|key| (key, text)));
        }
        // A pair may share many keys, but is measured only once.
        self.cycles(keyed, self.passing.max(1.0 / TRIED_PAIRS as f64))
    }

    /// The same, for any keys of the sample, each with its text. At most a share of the pairs
    /// are `measured`.
    fn cycles(&self, mut keyed: Vec<(u32, usize)>, measured: f64) -> f64 {
        keyed.sort_unstable();
        keyed.dedup();
        let Model { radius, grams, sketches, .. } = *self.model;
        let (all, mut candidates, mut passing) =
            (pair_count(self.texts.len()).max(1) as f64, 0.0, 0.0f64);
        for run in keyed.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
            let passes = |at: &usize| {
                let [a, b] =
                    [*at, (at + run.len() / 2) % run.len()].map(|at| sketches.get(run[at].1));
                bits_between(a, b) <= grams.limit(radius, 0)
            };
            let share = (0..run.len()).filter(passes).count() as f64 / run.len() as f64;
            candidates += pair_count(run.len()) as f64 / all;
            passing += pair_count(run.len()) as f64 / all * share;
        }
        cost::TEXT_CANDIDATE * candidates
            + passing.min(measured) * cost::text_pair(self.length, radius)
    }
}
