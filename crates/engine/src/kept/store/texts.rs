//! Texts, in a k-d tree over their counts of letters.
//!
//! One edit takes at most one letter from a text, and gives it at most one. So two texts are at least as
//! many edits apart as either has letters that the other lacks. This is the *bag distance* (Bartolini,
//! Ciaccia and Patella, *String Matching with Metric Trees Using an Approximate Distance*). It needs no
//! radius, and a box of counts bounds it for all the texts inside. Letters that share a bin, and counts
//! that stop at 255, only lower the bound.
//!
//! Mismatches are edits too. A normalised radius and the query's length bound the edits to a neighbour.

use closepairs_core::spaces::{Levenshtein, fraction};
use closepairs_core::{Key, MetricSpace, Result};

use super::{Costs, Scratch, Setting, Store};
use crate::cost;
use crate::kept::buffer::{Damaged, Strings};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::tree::{Probe, Tree};
use crate::kept::{ItemMetric, Metric};
use crate::kernel::edit::{Pattern, differences};
use crate::support::fractions::most_differences;
use crate::support::records::Fixed;
use crate::support::{Context, memory};

/// The sections of the texts, and of where each ends.
pub(super) const PLAIN: [&str; 2] = ["points", "ends"];
const DERIVED: [&str; 2] = ["rows", "slots"];

/// A row is the count of each bin of letters, and then the length.
const BINS: usize = 31;
const ROW: usize = BINS + 1;

/// Texts lie all over memory, so they are fetched and measured so many at a time.
const WAITING: usize = 32;

#[derive(Clone)]
pub(super) struct Texts {
    strings: Strings,
    tree: Tree<u8>,
}

fn counts(text: &[char]) -> [u8; ROW] {
    let mut row = [0u8; ROW];
    // The letters of an alphabet have consecutive codes, and so different bins.
    text.iter()
        .for_each(|&char| row[char as usize % BINS] = row[char as usize % BINS].saturating_add(1));
    row[BINS] = text.len().min(255) as u8;
    row
}

/// Copies the texts, and returns their rows.
fn append(context: &Context, strings: &mut Strings, texts: &Levenshtein) -> Vec<u8> {
    let (mut rows, mut text) = (memory::with_capacity(texts.len() * ROW), String::new());
    for chars in (0..texts.len()).map(|at| texts.chars(at)) {
        if rows.len() % (ROW << 12) == 0 {
            context.stop_if_interrupted();
        }
        text.clear();
        text.extend(chars);
        strings.push(&text);
        rows.extend(counts(chars));
    }
    rows
}

pub(super) fn take(strings: &Strings, slots: impl Iterator<Item = u32>) -> Result<Items<'static>> {
    let mut texts = memory::with_capacity(slots.size_hint().0);
    for slot in slots {
        texts.push(strings.get(slot as usize).map_err(Damaged::error)?);
    }
    memory::require::<[char; 2]>(texts.iter().map(|text| text.len() + 2).sum());
    Ok(Items::Texts(Levenshtein::new(texts).into()))
}

impl Texts {
    pub(super) fn build(context: &Context, texts: &Levenshtein) -> Self {
        let mut strings = Strings::default();
        let tree = Tree::of_rows(context, ROW, append(context, &mut strings, texts));
        Self { strings, tree }
    }

    pub(super) fn read(file: &Reader, len: usize) -> Result<Self> {
        Ok(Self { strings: file.strings(PLAIN, len)?, tree: Tree::read(file, DERIVED, ROW, len)? })
    }
}

impl Store for Texts {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, _: &Metric, items: &Items) -> Result<bool> {
        let Items::Texts(texts) = items else { return Ok(false) };
        self.tree.insert(context, append(context, &mut self.strings, texts));
        Ok(true)
    }

    fn truncate(&mut self, slots: usize) {
        self.strings.truncate(slots);
        self.tree.truncate(slots);
    }

    fn remove(&mut self, slots: &[u32]) {
        self.tree.remove(slots);
    }

    fn take(&self, _: Shape, slots: &[u32]) -> Result<Items<'_>> {
        take(&self.strings, slots.iter().copied())
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()> {
        for (query, found) in queries.iter().zip(found) {
            let Item::Text(query) = query else { unreachable!("the shapes were checked") };
            let (context, strings, pattern) = (on.context, &self.strings, Pattern::new(query));
            let (counts, waiting) = (counts(query), [0; WAITING]);
            let metric = on.metric.of_items().expect("a store of texts has their metric");
            let mut near = Near {
                context,
                strings,
                metric,
                query,
                counts,
                pattern,
                found,
                reach: 0.0,
                waiting,
                waiting_len: 0,
            };
            near.tighten();
            match near.found.wanted.k {
                usize::MAX => self
                    .tree
                    .search_by_levels(Fixed::<ROW>, &mut near, &mut scratch.stack)
                    .map_err(Damaged::error)?,
                _ => self
                    .tree
                    .search(Fixed::<ROW>, &mut near, &mut scratch.stack)
                    .map_err(Damaged::error)?,
            }
            near.measure_waiting().map_err(Damaged::error)?;
        }
        Ok(())
    }

    fn text(&self, slot: u32) -> Option<&str> {
        self.strings.get(slot as usize).ok()
    }

    fn costs(&self) -> Costs {
        Costs { query: 100.0 * cost::KEPT_QUERY, point_without_index: cost::SEARCH_TEXT, block: 1 }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        self.strings.sections(PLAIN).into_iter().chain(self.tree.sections(DERIVED)).collect()
    }

    fn bytes(&self) -> usize {
        self.strings.bytes.len() + 8 * self.strings.len() + self.tree.bytes()
    }
}

struct Near<'a> {
    context: &'a Context,
    strings: &'a Strings,
    metric: ItemMetric,
    query: &'a [char],
    counts: [u8; ROW],
    pattern: Pattern<'a>,
    found: &'a mut Found,
    /// No text that is still wanted is more edits away.
    reach: f64,
    /// The texts that their counts do not rule out.
    waiting: [u32; WAITING],
    waiting_len: usize,
}

impl Near<'_> {
    fn tighten(&mut self) {
        self.reach = match self.metric {
            ItemMetric::NormalizedLevenshtein => {
                most_differences(self.found.reach, self.query.len())
            }
            _ => self.found.reach,
        };
    }

    /// The distance of a text, unless it is too far or never pairs with the query.
    #[inline]
    fn measure(&self, text: &str) -> Option<f64> {
        let len = || text.chars().count();
        if self.metric == ItemMetric::Mismatches {
            let unequal = || text.chars().zip(self.query).filter(|(a, b)| a != *b).count() as f64;
            return (len() == self.query.len()).then(unequal);
        }
        let edits = self.pattern.distance(self.context, text, self.reach as usize)?;
        let is_normalized = self.metric == ItemMetric::NormalizedLevenshtein;
        Some(fraction(edits, if is_normalized { len().max(self.query.len()) } else { 1 }))
    }

    /// Whether texts with lengths in this range may pair with the query.
    #[inline(always)]
    fn takes_lengths(&self, least: u8, most: u8) -> bool {
        self.metric != ItemMetric::Mismatches || (least..=most).contains(&self.counts[BINS])
    }

    fn measure_waiting(&mut self) -> Result<(), Damaged> {
        let waiting = self.waiting;
        let slots = &waiting[..std::mem::take(&mut self.waiting_len)];
        for &slot in slots {
            memory::prefetch(self.strings.bytes_of(slot as usize)?, 0);
        }
        self.context.stop_if_interrupted();
        for &slot in slots {
            let text = self.strings.get(slot as usize)?;
            self.found.cycles += cost::text_pair(text.len(), text.len());
            if let Some(distance) = self.measure(text) {
                self.found.offer_at(distance, slot);
                self.tighten();
            }
        }
        Ok(())
    }

    /// No text of a box is nearer than this.
    #[inline(always)]
    fn bound(&self, low: &[u8], high: &[u8]) -> f64 {
        let own = &self.counts;
        let (longer, shorter) =
            (low[BINS].saturating_sub(own[BINS]), own[BINS].saturating_sub(high[BINS]));
        // The letters that every text of the box lacks, and those that each has beyond the query's.
        let (mut lowered, mut raised) = (*own, *own);
        for bin in 0..ROW {
            (lowered[bin], raised[bin]) =
                (own[bin].min(high[..ROW][bin]), own[bin].max(low[..ROW][bin]));
        }
        let lacking = differences(own, &lowered) - u32::from(shorter);
        let surplus = differences(own, &raised) - u32::from(longer);
        // A text's surplus exceeds what it lacks by as much as it is longer. A length of 255 may stand for more.
        let gain =
            if own[BINS] < 255 { i32::from(low[BINS]) - i32::from(own[BINS]) } else { i32::MIN };
        let loss =
            if high[BINS] < 255 { i32::from(own[BINS]) - i32::from(high[BINS]) } else { i32::MIN };
        lacking
            .saturating_add_signed(gain.max(0))
            .max(surplus.saturating_add_signed(loss.max(0)))
            .into()
    }

    #[inline(always)]
    fn admits(&self, bound: f64, lowest: &u32) -> bool {
        let least = || match self.metric {
            ItemMetric::NormalizedLevenshtein => {
                fraction(bound as usize, self.query.len() + bound as usize)
            }
            _ => bound,
        };
        bound < self.reach
            || bound == self.reach && !self.found.is_beaten(Key::from_distance(least()), *lowest)
    }
}

impl Probe<u8> for Near<'_> {
    #[inline(always)]
    fn across(&self, bin: usize, cut: f64) -> (bool, f64) {
        (f64::from(self.counts[bin]) > cut, (f64::from(self.counts[bin]) - cut).abs())
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.reach
    }

    #[inline(always)]
    fn wants(&mut self, low: &[u8], high: &[u8], lowest: &u32) -> bool {
        self.takes_lengths(low[BINS], high[BINS]) && self.admits(self.bound(low, high), lowest)
    }

    #[inline(always)]
    fn scan(&mut self, rows: &[u8], slots: &[u32]) -> Result<(), Damaged> {
        self.found.evaluations += slots.len() as u64;
        self.found.cycles += cost::KEPT_LEAF + 3.0 * slots.len() as f64;
        let (counts, most) = (self.counts, (2.0 * self.reach) as u32);
        for (row, &slot) in rows.as_chunks::<ROW>().0.iter().zip(slots) {
            // With the difference in length, this is twice the larger of what either lacks.
            let twice = differences(&counts, row);
            if twice <= most
                && self.takes_lengths(row[BINS], row[BINS])
                && self.admits(twice.div_ceil(2).into(), &slot)
            {
                memory::prefetch(&self.strings.ends, 8 * slot as usize);
                self.waiting[self.waiting_len] = slot;
                self.waiting_len += 1;
                if self.waiting_len == WAITING {
                    self.measure_waiting()?;
                }
            }
        }
        if self.found.is_filling() { self.measure_waiting() } else { Ok(()) }
    }
}
