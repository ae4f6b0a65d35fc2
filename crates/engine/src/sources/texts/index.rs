//! One round: some classes, the keys of their texts in one table, and the probes that meet them.

use std::ops::Range;

use closepairs_core::Result;
use fearless_simd::{Simd, dispatch};

use super::keys::Keys;
use super::pattern::Pattern;
use super::{Class, TextSource};
use crate::kernel::LANES;
use crate::kernel::bits::{BitStrip, bits_between};
use crate::sources::{Catch, Finder, Round};
use crate::support::buckets::{Buckets, WINDOW, entry};
use crate::support::{Workers, memory};

pub(super) struct Index<'a> {
    source: &'a TextSource<'a>,
    classes: &'a [Class],
    buckets: Buckets,
    /// Where each class's units end. A unit is eight probes.
    ends: Vec<usize>,
}

impl<'a> Index<'a> {
    pub(super) fn new(source: &'a TextSource<'a>, classes: &'a [Class], workers: Workers) -> Self {
        let keyed = || classes.iter().filter_map(|class| Some((class, class.keys.as_ref()?)));
        let parts = workers.map(0..workers.count(), |worker| {
            let share =
                |class: &Class| workers.shares(class.texts.len()).nth(worker).unwrap_or(0..0);
            let room =
                keyed().map(|(class, _)| class.entries / class.texts.len() * share(class).len());
            let (mut entries, mut scratch, mut own) =
                (Vec::with_capacity(room.sum()), Vec::new(), Vec::new());
            memory::prefer_huge_pages(entries.spare_capacity_mut());
            for (class, keys) in keyed() {
                for text in share(class).map(|at| class.texts.start + at) {
                    keys.of_member(source.texts.get(text), &mut scratch, &mut own);
                    entries.extend(own.drain(..).map(|key| entry(key, text)));
                }
                source.context.stop_if_interrupted();
            }
            entries
        });
        let add = |end: &mut usize, class: &Class| {
            *end += class.probes.len().div_ceil(LANES);
            Some(*end)
        };
        let ends = classes.iter().scan(0, add).collect();
        Self { source, classes, buckets: Buckets::of_parts(workers, parts), ends }
    }

    /// The class of a unit, and its probes.
    fn unit(&self, unit: usize) -> (&'a Class, Range<usize>) {
        let at = self.ends.partition_point(|&end| end <= unit);
        let Range { start, end } = self.classes[at].probes;
        let first =
            start + LANES * (unit - at.checked_sub(1).map_or(0, |before| self.ends[before]));
        (&self.classes[at], first..end.min(first + LANES))
    }
}

impl Class {
    /// The texts that a probe is paired with.
    fn partners(&self, probe: usize) -> Range<usize> {
        if self.texts.contains(&probe) { probe + 1..self.texts.end } else { self.texts.clone() }
    }
}

impl Round for Index<'_> {
    fn units(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    fn units_in_a_job(&self) -> usize {
        (self.units() / 256).min(32)
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        let keyed = self.classes.iter().filter(|class| class.keys.is_some());
        let (scratch, keys, ranges, candidates, passed) = Default::default();
        Box::new(Prober {
            index: self,
            patterns: std::array::from_fn(|_| Pattern::new(self.source.texts.alphabet)),
            is_met: vec![false; keyed.map(|class| class.texts.len()).max().unwrap_or(0)],
            scratch,
            keys,
            ranges,
            candidates,
            passed,
        })
    }
}

#[repr(align(128))]
struct Prober<'a> {
    index: &'a Index<'a>,
    /// One for each probe of the unit.
    patterns: [Pattern<'a>; LANES],
    /// For each text of the class, whether this probe has met it.
    is_met: Vec<bool>,
    scratch: Vec<u64>,
    keys: Vec<u32>,
    ranges: Vec<Range<usize>>,
    candidates: Vec<u64>,
    /// The probes and texts whose sketches are near enough.
    passed: Vec<(u32, u32)>,
}

impl Finder for Prober<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let TextSource { texts, context, grams, sketches, .. } = self.index.source;
        let radius = catch.whole_radius(self.index.source.radius);
        while !catch.is_full()
            && let Some((class, probes)) = units.next().map(|unit| self.index.unit(unit))
        {
            // The last probe is the longest.
            let shorter = class.length - texts.get(probes.end - 1).len();
            if shorter > radius {
                continue;
            }
            let limit = grams.limit(radius, shorter);
            if let Some(keys) = &class.keys {
                catch.evaluations += dispatch!(context.level, simd => self.look_up(simd, class, keys, probes.clone(), limit));
            } else {
                let strip = BitStrip { block: probes.clone(), rows: class.partners(probes.start) };
                catch.evaluations += strip.pair_count();
                sketches.find(context.level, &[strip], limit, &mut self.passed);
            }
            let mut is_set = [false; LANES];
            for (probe, text) in self.passed.drain(..) {
                let lane = probe as usize - probes.start;
                let pattern = &mut self.patterns[lane];
                if !std::mem::replace(&mut is_set[lane], true) {
                    pattern.set(texts.get(probe as usize));
                }
                if pattern.is_long() || class.length > 1024 {
                    context.stop_if_interrupted();
                }
                if let Some(distance) = pattern.distance(texts.get(text as usize), radius) {
                    catch.add_whole(probe, text, distance);
                }
            }
        }
        Ok(())
    }
}

impl Prober<'_> {
    /// Passes the texts that share a key with a probe and have a near sketch. Returns how many
    /// candidates there were. Each step runs over all the keys of the unit, so that their cache
    /// misses overlap.
    #[inline(always)]
    fn look_up(
        &mut self,
        simd: impl Simd,
        class: &Class,
        kind: &Keys,
        probes: Range<usize>,
        limit: usize,
    ) -> u64 {
        let Self { index, is_met, scratch, keys, ranges, candidates, passed, .. } = self;
        let (TextSource { texts, sketches, .. }, buckets) = (index.source, &index.buckets);
        let mut ends = [0; LANES + 1];
        keys.clear();
        for (lane, probe) in probes.clone().enumerate() {
            kind.of_probe(texts.get(probe), scratch, keys);
            keys[ends[lane]..].iter().for_each(|&key| buckets.prefetch(key));
            ends[lane + 1] = keys.len();
        }
        ranges.clear();
        ranges.extend(keys.iter().map(|&key| buckets.around(key)));
        for at in ranges.iter().flat_map(|range| [range.start, range.start + WINDOW - 1]) {
            memory::prefetch(&buckets.entries, 8 * at);
        }

        let mut evaluations = 0;
        for (lane, probe) in probes.enumerate() {
            let (own, partners) = (ends[lane]..ends[lane + 1], class.partners(probe));
            let most = ranges[own.clone()].iter().map(Range::len).sum::<usize>();
            candidates.resize(candidates.len().max(most + WINDOW), 0);
            let mut len = 0;
            for (&key, range) in keys[own.clone()].iter().zip(&ranges[own]) {
                len += buckets.items_of(
                    simd,
                    key,
                    range.clone(),
                    partners.clone(),
                    &mut candidates[len..],
                );
            }
            evaluations += len as u64;
            // Whether a sketch is near cannot be predicted, so this does not branch on it.
            let (sketch, before, mut near) = (sketches.get(probe), passed.len(), 0);
            for at in 0..len {
                let text = candidates[at] as u32 as usize;
                let is_met = &mut is_met[text - class.texts.start];
                let is_new = (bits_between(sketch, sketches.get(text)) <= limit) & !*is_met;
                (*is_met, candidates[near]) = (*is_met | is_new, text as u64);
                near += usize::from(is_new);
            }
            for &text in &candidates[..near] {
                memory::prefetch(texts.get(text as usize), 0);
                passed.push((probe as u32, text as u32));
            }
            passed[before..]
                .iter()
                .for_each(|&(_, text)| is_met[text as usize - class.texts.start] = false);
        }
        evaluations
    }
}
