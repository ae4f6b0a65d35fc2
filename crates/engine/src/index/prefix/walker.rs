//! One worker's way through the lists. A unit is one entry, against its partners.

use std::ops::Range;

use closepairs_core::Result;
use closepairs_core::spaces::Jaccard;
use fearless_simd::dispatch;

use super::{PrefixIndex, most_apart, needed, short_sketch};
use crate::data::Summary;
use crate::index::{Goal, HitBuffer, ItemSearch};
use crate::kernel::bits::{SPARE_WORDS, words_within};
use crate::support::memory;

#[repr(align(128))]
pub(super) struct Walker<'a> {
    index: &'a PrefixIndex<'a>,
    /// The list in hand, with copies of what is known of its sets, which lie all over memory.
    list: Range<usize>,
    summaries: Vec<Summary>,
    short_sketches: Vec<u64>,
    near: Vec<u32>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(index: &'a PrefixIndex<'a>) -> Self {
        Self {
            index,
            list: 0..0,
            summaries: Vec::new(),
            short_sketches: Vec::new(),
            near: Vec::new(),
        }
    }

    fn fetch_list(&mut self, place: usize) {
        let PrefixIndex { sets, entries, .. } = self.index;
        self.list = self.index.list_around(place);
        self.summaries.clear();
        self.short_sketches.clear();
        memory::reserve(&mut self.summaries, self.list.len());
        memory::reserve(&mut self.short_sketches, self.list.len() + SPARE_WORDS);
        for at in self.list.clone() {
            // This runs on into the next lists, which are often short.
            let ahead = entries[(at + 16).min(entries.len() - 1)].set as usize;
            memory::prefetch_all(&sets.summaries[ahead..=ahead]);
            self.summaries.push(sets.summaries[entries[at].set as usize]);
        }
        self.short_sketches.extend(self.summaries.iter().map(short_sketch).chain([0; SPARE_WORDS]));
    }
}

impl ItemSearch for Walker<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let index @ PrefixIndex { context, sets, .. } = self.index;
        let (radius, goal) = (index.radius.min(hits.bounds.radius), hits.goal);
        let is_open = |set: u32| {
            !matches!(goal, Goal::Neighbors(_)) || goal.is_open(sets.duplicates.first(set))
        };
        dispatch!(context.level, simd => while !hits.is_full() && let Some(place) = units.next() {
            if !self.list.contains(&place) {
                self.fetch_list(place);
            }
            let (list, at, summaries) = (&index.entries[self.list.clone()], place - self.list.start, &self.summaries[..]);
            let partners = index.partners(list, at, radius, |at| summaries[at].size);
            let (own, summary) = (list[at], &summaries[at]);
            let apart = partners.clone().next_back().map(|last| most_apart(radius, summary, &summaries[last]));
            let Some(limit) = apart.and_then(|apart| apart.checked_sub(summary.unique as usize)) else { continue };
            hits.evaluations += partners.len() as u64;
            let sketches = &self.short_sketches;
            words_within(simd, sketches[at], &sketches[partners.start..], partners.len(), limit, &mut self.near);
            for other in self.near.drain(..).map(|near| partners.start + near as usize) {
                let (entry, total) = (list[other], summary.size as usize + summaries[other].size as usize);
                if let Some(least) = needed(radius, summary, &summaries[other], entry.left)
                    && (is_open(own.set) || is_open(entry.set))
                    && index.is_first_shared(own, entry)
                    && let Some(shared) = shared(sets.last(own.set, own.left), sets.last(entry.set, entry.left), least)
                {
                    hits.add_at(own.set, entry.set, Jaccard::distance_with(shared, total));
                }
            }
        });
        Ok(())
    }
}

/// The tokens that two ascending lists share. `None` as soon as those must be fewer than `least`.
#[inline(always)]
fn shared(a: &[u32], b: &[u32], least: usize) -> Option<usize> {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        if shared + (a.len() - i).min(b.len() - j) < least {
            return None;
        }
        shared += usize::from(a[i] == b[j]);
        (i, j) = (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]));
    }
    (shared >= least).then_some(shared)
}
