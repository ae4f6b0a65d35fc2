//! One worker's way through probes: candidates by keys or from the whole class, and then their distances.

use std::ops::Range;

use closepairs_core::Result;
use fearless_simd::{Simd, dispatch};

use super::keys::Keys;
use super::table::{OPEN, Table};
use super::{Class, EditIndex};
use crate::index::{HitBuffer, ItemSearch};
use crate::kernel::LANES;
use crate::kernel::bits::{BitStrip, bits_between};
use crate::kernel::edit::{Patterns, SHORT};
use crate::support::buckets::WINDOW;
use crate::support::memory;

#[repr(align(128))]
pub(super) struct Prober<'a> {
    table: &'a Table<'a>,
    /// One for each probe of the unit.
    patterns: Patterns<'a>,
    /// For each text of the class, whether this probe has met it.
    is_met: Vec<bool>,
    scratch: Vec<u64>,
    keys: Vec<u32>,
    ranges: Vec<Range<usize>>,
    candidates: Vec<u64>,
    /// The probes and texts whose sketches are near enough.
    passed: Vec<(u32, u32)>,
}

impl ItemSearch for Prober<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let EditIndex { texts, context, grams, .. } = self.table.index;
        while !hits.is_full()
            && let Some((class, probes)) = units.next().map(|unit| self.table.unit(unit))
        {
            let radius = class.radius.min(texts.edits_within(hits.bounds.radius, class.length));
            let widest = texts.distance(class.length, class.length);
            // The last probe is the longest.
            let shorter = class.length - texts.get(probes.end - 1).len();
            if shorter > radius {
                continue;
            } else if hits.first_edge() >= Some(widest) {
                // No two texts are farther apart than the longer is long.
                let points =
                    |texts_of: Range<usize>| texts.duplicates.positions(texts_of).len() as u64;
                let pairs =
                    probes.map(|probe| points(probe..probe + 1) * points(class.partners(probe)));
                hits.add_count(widest, pairs.sum());
                continue;
            }
            dispatch!(context.level, simd => {
                hits.evaluations += match &class.keys {
                    Some(keys) => self.look_up(simd, class, keys, probes.clone(), grams.limit(radius, shorter)),
                    None => self.scan(class, probes.clone(), grams.limit(radius, shorter)),
                };
                self.measure(simd, class, probes, radius, hits);
            });
        }
        Ok(())
    }
}

impl<'a> Prober<'a> {
    /// No class with keys has more texts than `largest`.
    pub(super) fn new(table: &'a Table<'a>, largest: usize) -> Self {
        let (patterns, is_met) =
            (Patterns::new(table.index.texts.alphabet), memory::zeroed(largest));
        let (scratch, keys, ranges, candidates, passed) = Default::default();
        Self { table, patterns, is_met, scratch, keys, ranges, candidates, passed }
    }

    /// Passes the texts with a near sketch, and returns how many pairs were compared.
    fn scan(&mut self, class: &Class, probes: Range<usize>, limit: usize) -> u64 {
        let EditIndex { context, sketches, .. } = self.table.index;
        let strip = BitStrip { rows: class.partners(probes.start), block: probes };
        sketches.find(context.level, std::slice::from_ref(&strip), limit, &mut self.passed);
        self.passed
            .retain(|&(a, b)| self.table.is_open(a as usize) || self.table.is_open(b as usize));
        strip.pair_count()
    }

    /// Adds the pairs that passed and are within the radius.
    #[inline(always)]
    fn measure(
        &mut self,
        simd: impl Simd,
        class: &Class,
        probes: Range<usize>,
        radius: usize,
        hits: &mut HitBuffer,
    ) {
        let (EditIndex { texts, context, .. }, mut is_set) = (self.table.index, [false; LANES]);
        if class.is_boilerplate || texts.get(probes.end - 1).len() > SHORT {
            for (probe, text) in self.passed.drain(..) {
                let both = [probe, text].map(|at| texts.get(at as usize));
                let distance = self.patterns.between(context, both, radius);
                distance.into_iter().for_each(|edits| {
                    hits.add_at(probe, text, texts.distance(edits, class.length))
                });
            }
        }
        for pairs in self.passed.chunk_by(|a, b| a.1 == b.1) {
            let (text, other) = (pairs[0].1, texts.get(pairs[0].1 as usize));
            let lanes =
                || pairs.iter().map(|&(probe, _)| (probe, (probe as usize - probes.start) % LANES));
            for (probe, lane) in lanes() {
                if !std::mem::replace(&mut is_set[lane], true) {
                    self.patterns.set(lane, texts.get(probe as usize));
                }
            }

            // All the lanes together cost about what three do alone.
            let mut all = (pairs.len() >= 3).then_some([0; LANES]);
            all.iter_mut().for_each(
                #[inline(always)]
                |all| self.patterns.distances(simd, other, all),
            );
            for (probe, lane) in lanes() {
                let distance = match all {
                    Some(all) => Some(all[lane] as usize).filter(|&distance| distance <= radius),
                    None => self.patterns.distance(lane, other, radius),
                };
                distance.into_iter().for_each(|edits| {
                    hits.add_at(probe, text, texts.distance(edits, class.length))
                });
            }
        }
        self.passed.clear();
    }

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
        let Self { table, is_met, scratch, keys, ranges, candidates, passed, .. } = self;
        let (EditIndex { texts, sketches, .. }, buckets) = (table.index, &table.buckets);
        let mut ends = [0; LANES + 1];
        keys.clear();
        for (lane, probe) in probes.clone().enumerate() {
            kind.of_probe(texts.get(probe), scratch, keys);
            if !table.is_open(probe) {
                keys[ends[lane]..].iter_mut().for_each(|key| *key ^= OPEN);
            }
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
            memory::reserve(candidates, (most + WINDOW).saturating_sub(candidates.len()));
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
                memory::push(passed, (probe as u32, text as u32));
            }
            passed[before..]
                .iter()
                .for_each(|&(_, text)| is_met[text as usize - class.texts.start] = false);
        }
        evaluations
    }
}
