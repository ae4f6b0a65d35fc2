//! One worker's way through probes: candidates by keys or by a scan, and then their distances.

use std::ops::Range;

use closepairs_core::{Candidate, Key, Result};
use fearless_simd::{Simd, dispatch};

use super::index::Index;
use super::keys::Keys;
use super::pattern::{Patterns, SHORT};
use super::{Class, TextSource, first_where};
use crate::kernel::LANES;
use crate::kernel::bits::{BitStrip, bits_between};
use crate::sources::{Catch, Finder};
use crate::support::buckets::WINDOW;
use crate::support::memory;

#[repr(align(128))]
pub(super) struct Prober<'a> {
    index: &'a Index<'a>,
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

impl Finder for Prober<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let TextSource { texts, context, grams, .. } = self.index.source;
        let radius = catch.whole_radius(self.index.source.radius);
        while !catch.is_full()
            && let Some((class, probes)) = units.next().map(|unit| self.index.unit(unit))
        {
            // The last probe is the longest.
            let shorter = class.length - texts.get(probes.end - 1).len();
            if shorter > radius {
                continue;
            } else if catch.counts_from >= Some(class.length as f64) {
                // No two texts are farther apart than the longer is long.
                let points = |texts_of: Range<usize>| texts.copies.members_of(texts_of) as u64;
                let pairs =
                    probes.map(|probe| points(probe..probe + 1) * points(class.partners(probe)));
                catch.add_count(class.length as f64, pairs.sum());
                continue;
            }
            dispatch!(context.level, simd => {
                catch.evaluations += match &class.keys {
                    Some(keys) => self.look_up(simd, class, keys, probes.clone(), grams.limit(radius, shorter)),
                    None => self.scan(class, probes.clone(), (radius, shorter), catch.worst),
                };
                self.measure(simd, probes, radius, catch);
            });
        }
        Ok(())
    }
}

impl<'a> Prober<'a> {
    /// No class with keys has more texts than `largest`.
    pub(super) fn new(index: &'a Index<'a>, largest: usize) -> Self {
        let (patterns, is_met) = (Patterns::new(index.source.texts.alphabet), vec![false; largest]);
        let (scratch, keys, ranges, candidates, passed) = Default::default();
        Self { index, patterns, is_met, scratch, keys, ranges, candidates, passed }
    }

    /// Passes the texts with a near sketch, and returns how many pairs were compared.
    fn scan(
        &mut self,
        class: &Class,
        probes: Range<usize>,
        (radius, shorter): (usize, usize),
        worst: Option<Candidate>,
    ) -> u64 {
        let TextSource { texts, context, grams, sketches, .. } = self.index.source;
        let (mut rows, first) =
            (class.partners(probes.start), |text: usize| texts.copies.members(text as u32)[0]);
        // Very short texts tie by the million. A tie loses to the worst pair unless one of its texts
        // comes no later than that pair's first, and a class is in the order of the input.
        let mut tying = rows.clone();
        if let Some(worst) = worst
            .filter(|worst| worst.key() == Key::from_distance(radius as f64))
            .map(|worst| worst.points().0)
            && probes.clone().all(|probe| first(probe) > worst)
        {
            tying.end = first_where(rows.clone(), |text| first(text) > worst);
        }
        rows.start = tying.end;
        // Distinct texts of one set are at least 1 apart.
        let nearer = radius
            .checked_sub(1)
            .filter(|&nearer| nearer >= shorter.max(texts.split.is_none().into()));
        let compare = |(rows, radius): (Range<usize>, usize)| {
            let strip = BitStrip { block: probes.clone(), rows };
            sketches.find(
                context.level,
                std::slice::from_ref(&strip),
                grams.limit(radius, shorter),
                &mut self.passed,
            );
            strip.pair_count()
        };
        [(tying, radius)].into_iter().chain(nearer.map(|nearer| (rows, nearer))).map(compare).sum()
    }

    /// Catches the pairs that passed and are within the radius.
    #[inline(always)]
    fn measure(&mut self, simd: impl Simd, probes: Range<usize>, radius: usize, catch: &mut Catch) {
        let (TextSource { texts, context, .. }, mut is_set) = (self.index.source, [false; LANES]);
        let are_short = texts.get(probes.end - 1).len() <= SHORT;
        for pairs in self.passed.chunk_by(|a, b| a.1 == b.1) {
            let (text, other) = (pairs[0].1, texts.get(pairs[0].1 as usize));
            let lanes =
                || pairs.iter().map(|&(probe, _)| (probe, (probe as usize - probes.start) % LANES));
            for (probe, lane) in lanes() {
                if !std::mem::replace(&mut is_set[lane], true) {
                    self.patterns.set(lane, texts.get(probe as usize));
                }
            }
            if other.len() > SHORT {
                context.stop_if_interrupted();
            }
            // All the lanes together cost about what three do alone.
            let all = if are_short && pairs.len() >= 3 {
                Some(self.patterns.distances(simd, other))
            } else {
                None
            };
            for (probe, lane) in lanes() {
                let distance = match all {
                    Some(all) => Some(all[lane] as usize).filter(|&distance| distance <= radius),
                    None => self.patterns.distance(lane, other, radius),
                };
                distance.into_iter().for_each(|distance| catch.add_whole(probe, text, distance));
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
