//! Tries segments on a sample of a class, to see how many candidates they give.

use std::ops::Range;

use closepairs_core::pair_count;

use super::Class;
use super::cost::Model;
use super::keys::{Segment, prefixes};
use crate::cost;
use crate::kernel::bits::bits_between;
use crate::support::{memory, sample};

pub(super) struct Trial<'a> {
    model: &'a Model<'a>,
    length: usize,
    /// Each text, and the hashes of its prefixes.
    texts: Vec<(usize, Vec<u64>)>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(model: &'a Model<'a>, class: &Class) -> Self {
        let n = class.texts.len();
        let chosen = sample(n, (3.0 / (n as f64).sqrt()).min(0.9), model.context.seed);
        memory::require::<u64>(chosen.len() * (class.length + 8));
        let hashed = |at: u32| {
            let (text, mut hashes) = (class.texts.start + at as usize, Vec::new());
            prefixes(model.texts.get(text), &mut hashes);
            (text, hashes)
        };
        Self { model, length: class.length, texts: chosen.into_iter().map(hashed).collect() }
    }

    /// The sample, in the order of its keys for one segment.
    fn keyed(&self, places: Range<usize>) -> Vec<(u32, usize)> {
        let segment = Segment::new(places.clone(), 0);
        let key =
            |(text, prefixes): &(usize, Vec<u64>)| (segment.key(prefixes, places.start), *text);
        let mut keyed = Vec::from_iter(self.texts.iter().map(key));
        keyed.sort_unstable_by_key(|entry| entry.0);
        keyed
    }

    fn collisions(&self, places: Range<usize>) -> u64 {
        self.keyed(places).chunk_by(|a, b| a.0 == b.0).map(|run| pair_count(run.len())).sum()
    }

    /// What one segment's candidates cost, for an average pair.
    pub(super) fn cycles(&self, places: Range<usize>) -> f64 {
        let Model { radius, grams, sketches, .. } = *self.model;
        let cycles_of = |run: &[(u32, usize)]| {
            let passes = |at: &usize| {
                let [a, b] =
                    [*at, (at + run.len() / 2) % run.len()].map(|at| sketches.get(run[at].1));
                bits_between(a, b) <= grams.limit(radius, 0)
            };
            let share = (0..run.len()).filter(passes).count() as f64 / run.len() as f64;
            pair_count(run.len()) as f64
                * (cost::TEXT_CANDIDATE + share * cost::text_pair(self.length, radius))
        };
        let keyed = self.keyed(places);
        let runs = keyed.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
        runs.map(cycles_of).sum::<f64>() / pair_count(self.texts.len()).max(1) as f64
    }

    pub(super) fn balancing_cycles(&self) -> f64 {
        let sorts = 6 * (self.model.radius + 1) * (1 + self.length.ilog2() as usize);
        (50 * sorts * self.texts.len()) as f64
    }

    /// Cuts that share out what tells the texts apart, so that no segment is all boilerplate.
    pub(super) fn balanced_cuts(&self) -> Vec<usize> {
        let within = |allowed: u64| {
            let mut cuts = vec![0];
            for cut in 1..=self.model.radius {
                // The shortest segment that is good enough, leaving a character for each later one.
                let start = cuts[cut - 1];
                let ends = Vec::from_iter(start + 1..self.length - (self.model.radius - cut));
                cuts.push(
                    *ends
                        .get(ends.partition_point(|&end| self.collisions(start..end) > allowed))?,
                );
            }
            let is_good = self.collisions(cuts[self.model.radius]..self.length) <= allowed;
            is_good.then(|| [cuts, vec![self.length]].concat())
        };
        // This ends, since there are only so many pairs to collide.
        (0..).find_map(|step| within((1 << (2 * step)) - 1)).unwrap_or_default()
    }
}
