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
use crate::support::bit_set::take_lowest;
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
            // Each test first sets a bit. Under a guard against speculation, to store by its outcome would hold up
            // the loads of the next.
            let mut len = 0;
            for (keys, ranges) in keys[own.clone()].chunks(64).zip(ranges[own].chunks(64)) {
                let mut likely = 0;
                for (at, (&key, range)) in keys.iter().zip(ranges).enumerate() {
                    likely |= u64::from(buckets.may_have(simd, key, range, &partners)) << at;
                }
                while likely != 0 {
                    let at = take_lowest(&mut likely);
                    let room = len + ranges[at].len() + WINDOW;
                    if room > candidates.len() {
                        memory::resize(candidates, room, 0);
                    }
                    len += buckets.items_of(
                        simd,
                        keys[at],
                        ranges[at].clone(),
                        partners.clone(),
                        &mut candidates[len..],
                    );
                }
            }
            evaluations += len as u64;
            let (sketch, before) = (sketches.get(probe), passed.len());
            for some in candidates[..len].chunks(64) {
                let mut near = 0;
                for (at, &text) in some.iter().enumerate() {
                    near |= u64::from(
                        bits_between(sketch, sketches.get(text as u32 as usize)) <= limit,
                    ) << at;
                }
                while near != 0 {
                    let text = some[take_lowest(&mut near)] as u32 as usize;
                    if !std::mem::replace(&mut is_met[text - class.texts.start], true) {
                        memory::prefetch(texts.get(text), 0);
                        memory::push(passed, (probe as u32, text as u32));
                    }
                }
            }
            passed[before..]
                .iter()
                .for_each(|&(_, text)| is_met[text as usize - class.texts.start] = false);
        }
        evaluations
    }
}
