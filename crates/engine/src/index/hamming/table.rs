//! One round: the hashes in the order of a table's buckets, or in their own if there are no tables.

use std::ops::Range;

use closepairs_core::Result;

use super::HammingIndex;
use crate::index::{Flow, HitBuffer, ItemSearch, Join};
use crate::kernel::LANES;
use crate::kernel::bits::{BitStrip, Sketches, fold};
use crate::support::buckets::{Buckets, key_of};
use crate::support::{Workers, hash};

/// The kernel is called for about so many rows.
const BATCH_ROWS: usize = 1024;
/// A longer strip is cut, which bounds the hits of one call.
const MOST_ROWS: usize = 4096;

/// The top bit of a key says which of two sets its hash is in, so each has buckets of its own.
const SECOND_SET: u32 = 1 << 31;

#[inline(always)]
pub(super) fn key(hash: &[u64], mask: &[u64]) -> u32 {
    match (hash, mask) {
        ([word], [mask]) => hash::of_words([word & mask].into_iter()),
        _ => hash::of_words(hash.iter().zip(mask).map(|(word, mask)| word & mask)),
    }
}

pub(super) struct Table<'a> {
    index: &'a HammingIndex<'a>,
    number: usize,
    /// `None` if there are no tables.
    buckets: Option<Buckets>,
    sketches: Sketches,
}

impl<'a> Table<'a> {
    pub(super) fn new(index: &'a HammingIndex<'a>, number: usize, workers: Workers) -> Self {
        let HammingIndex { hashes, sketch_width, .. } = *index;
        let buckets = index.scheme.as_ref().map(|scheme| {
            let mask = scheme.mask(number);
            let key = |item: usize| match (key(hashes.get(item), &mask), hashes.duplicates.split) {
                (key, None) => key,
                (key, Some(split)) => (key >> 1) + u32::from(item >= split) * SECOND_SET,
            };
            Buckets::new(workers, hashes.len(), key)
        });
        let mut sketches = Sketches::zeroed(hashes.len(), sketch_width);
        workers.fill(sketches.words_mut(), sketch_width, |positions, words| {
            for (position, sketch) in positions.zip(words.chunks_exact_mut(sketch_width)) {
                fold(hashes.get(item_at(buckets.as_ref(), position)), sketch);
            }
        });
        Self { index, number, buckets, sketches }
    }

    /// The positions that are taken eight at a time, and compared with later ones.
    fn blocks(&self) -> usize {
        self.index.hashes.duplicates.split.unwrap_or(self.index.hashes.len())
    }

    #[inline]
    fn strip(&self, unit: usize) -> BitStrip {
        let hashes = self.index.hashes;
        let block = unit * LANES..self.blocks().min((unit + 1) * LANES);
        let rows = match (&self.buckets, hashes.duplicates.split) {
            (None, split) => split.unwrap_or(block.start + 1)..hashes.len(),
            (Some(buckets), split) => {
                let side = if split.is_some() { SECOND_SET } else { 0 };
                let around =
                    |position: usize| buckets.around(key_of(buckets.entries[position]) | side);
                split.map_or(block.start + 1, |_| around(block.start).start)
                    ..around(block.end - 1).end
            }
        };
        BitStrip { block, rows }
    }
}

#[inline(always)]
fn item_at(buckets: Option<&Buckets>, position: usize) -> usize {
    buckets.map_or(position, |buckets| buckets.entries[position] as u32 as usize)
}

impl Table<'_> {
    pub(super) fn join(&self, join: &mut Join) -> Flow {
        let units = self.blocks().div_ceil(LANES);
        join.item_round(
            (&self.index.hashes.duplicates).into(),
            (units, (units / 64).min(256)),
            &|| {
                Box::new(Comparer {
                    table: self,
                    rest: None,
                    strips: Vec::new(),
                    passed: Vec::new(),
                })
            },
        )
    }
}

#[repr(align(128))]
struct Comparer<'a> {
    table: &'a Table<'a>,
    /// What is left of the first unit, if that has too many rows for one batch.
    rest: Option<BitStrip>,
    strips: Vec<BitStrip>,
    passed: Vec<(u32, u32)>,
}

impl ItemSearch for Comparer<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let Self { table, rest, strips, passed } = self;
        let HammingIndex { hashes, context, scheme, .. } = table.index;
        let radius = table.index.radius.min(hits.bounds.radius as usize);
        while units.start < units.end && !hits.is_full() {
            strips.clear();
            let mut rows = 0;
            while rows < BATCH_ROWS && units.start < units.end {
                let mut strip = rest.take().unwrap_or_else(|| table.strip(units.start));
                if strip.rows.len() > MOST_ROWS {
                    let cut = strip.rows.start + MOST_ROWS;
                    *rest = Some(BitStrip {
                        rows: cut..std::mem::replace(&mut strip.rows.end, cut),
                        ..strip.clone()
                    });
                }
                units.start += usize::from(rest.is_none());
                (rows, hits.evaluations) =
                    (rows + strip.rows.len(), hits.evaluations + strip.pair_count());
                strips.push(strip);
            }
            table.sketches.find(context.level, strips, radius * hashes.packing.bits, passed);
            for (a, b) in passed.drain(..) {
                let items =
                    [a, b].map(|position| item_at(table.buckets.as_ref(), position as usize));
                // A sketch of the full width is the hash, and is in the cache.
                let [first, second] = match table.index.sketch_width == hashes.width {
                    true => [a, b].map(|position| table.sketches.get(position as usize)),
                    false => items.map(|item| hashes.get(item)),
                };
                let distance = hashes.packing.between(first, second);
                if distance <= radius
                    && scheme.as_ref().is_none_or(|scheme| scheme.owns(table.number, first, second))
                {
                    hits.add_at(items[0] as u32, items[1] as u32, distance as f64);
                }
            }
        }
        Ok(())
    }
}
