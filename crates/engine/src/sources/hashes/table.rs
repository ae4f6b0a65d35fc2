//! One round: the hashes in the order of a table's buckets, or in their own for a scan.

use std::ops::Range;

use closepairs_core::Result;

use super::HashSource;
use crate::kernel::LANES;
use crate::kernel::bits::{BitStrip, Sketches, bits_between, fold};
use crate::sources::{Catch, Finder, Round};
use crate::support::buckets::{Buckets, entry, key_of};
use crate::support::{Workers, hash};

/// The kernel is called for about so many rows.
const BATCH_ROWS: usize = 1024;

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
    source: &'a HashSource<'a>,
    number: usize,
    /// `None` for a scan.
    buckets: Option<Buckets>,
    sketches: Sketches,
}

impl<'a> Table<'a> {
    pub(super) fn new(source: &'a HashSource<'a>, number: usize, workers: Workers) -> Self {
        let HashSource { hashes, sketch_width, .. } = *source;
        let buckets = source.scheme.as_ref().map(|scheme| {
            let mask = scheme.mask(number);
            let key = |item: usize| match (key(hashes.get(item), &mask), hashes.split) {
                (key, None) => key,
                (key, Some(split)) => (key >> 1) + u32::from(item >= split) * SECOND_SET,
            };
            Buckets::new(workers, hashes.len(), |items| {
                items.map(|item| entry(key(item), item)).collect()
            })
        });
        let mut sketches = Sketches::zeroed(hashes.len(), sketch_width);
        workers.fill(sketches.words_mut(), sketch_width, |positions, words| {
            for (position, sketch) in positions.zip(words.chunks_exact_mut(sketch_width)) {
                fold(hashes.get(item_at(buckets.as_ref(), position)), sketch);
            }
        });
        Self { source, number, buckets, sketches }
    }

    /// The positions that are taken eight at a time, and compared with later ones.
    fn blocks(&self) -> usize {
        self.source.hashes.split.unwrap_or(self.source.hashes.len())
    }

    #[inline]
    fn strip(&self, unit: usize) -> BitStrip {
        let hashes = self.source.hashes;
        let block = unit * LANES..self.blocks().min((unit + 1) * LANES);
        let rows = match (&self.buckets, hashes.split) {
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

impl Round for Table<'_> {
    fn units(&self) -> usize {
        self.blocks().div_ceil(LANES)
    }

    fn units_in_a_job(&self) -> usize {
        (self.units() / 64).min(256)
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        Box::new(Comparer { table: self, strips: Vec::new(), passed: Vec::new() })
    }
}

#[repr(align(128))]
struct Comparer<'a> {
    table: &'a Table<'a>,
    strips: Vec<BitStrip>,
    passed: Vec<(u32, u32)>,
}

impl Finder for Comparer<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let Self { table, strips, passed } = self;
        let HashSource { hashes, context, scheme, .. } = table.source;
        let radius = catch.whole_radius(table.source.radius);
        while units.start < units.end && !catch.is_full() {
            strips.clear();
            let mut rows = 0;
            while rows < BATCH_ROWS
                && let Some(strip) = units.next().map(|unit| table.strip(unit))
            {
                (rows, catch.evaluations) =
                    (rows + strip.rows.len(), catch.evaluations + strip.pair_count());
                strips.push(strip);
            }
            table.sketches.find(context.level, strips, radius, passed);
            for (a, b) in passed.drain(..) {
                let items =
                    [a, b].map(|position| item_at(table.buckets.as_ref(), position as usize));
                // A sketch of the full width is the hash, and is in the cache.
                let [first, second] = match table.source.sketch_width == hashes.width {
                    true => [a, b].map(|position| table.sketches.get(position as usize)),
                    false => items.map(|item| hashes.get(item)),
                };
                let distance = bits_between(first, second);
                if distance <= radius
                    && scheme.as_ref().is_none_or(|scheme| scheme.owns(table.number, first, second))
                {
                    catch.add_whole(items[0] as u32, items[1] as u32, distance);
                }
            }
        }
        Ok(())
    }
}
