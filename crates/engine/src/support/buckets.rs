//! Entries grouped by a hashed key, by a counting sort in two passes that each stay in the cache.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::{Workers, memory, partition};

/// Entries in an average partition. It and its copy fit in the second-level cache.
const PARTITION: usize = 1 << 13;

/// More partitions than this make the first pass miss the cache on every write.
const MOST_PARTITIONS: usize = 1 << 10;

/// The entries that are looked at together.
pub(crate) const WINDOW: usize = 8;

/// A key, whose high bits must be evenly spread, and the number of an item.
#[inline(always)]
pub(crate) fn entry(key: u32, item: usize) -> u64 {
    u64::from(key) << 32 | item as u64
}

#[inline(always)]
pub(crate) fn key_of(entry: u64) -> u32 {
    (entry >> 32) as u32
}

/// A bucket holds the entries whose keys share their high bits, in the order that they came in.
pub(crate) struct Buckets {
    pub(crate) entries: Vec<u64>,
    /// Where each bucket starts, and then the number of entries.
    starts: Vec<u32>,
    shift: u32,
}

impl Buckets {
    /// One entry for each of so many items, which are fewer than 2^32.
    pub(crate) fn new(workers: Workers, items: usize, key: impl Fn(usize) -> u32 + Sync) -> Self {
        let entries = |share: Range<usize>| memory::collect(share.map(|at| entry(key(at), at)));
        Self::of_parts(workers, workers.map(workers.shares(items), entries))
    }

    /// From one list of entries for each worker.
    pub(crate) fn of_parts(workers: Workers, parts: Vec<Vec<u64>>) -> Self {
        let len: usize = parts.iter().map(Vec::len).sum();
        let buckets = (len / 3).max(2).next_power_of_two();
        let partitions = len.div_ceil(PARTITION).next_power_of_two().min(MOST_PARTITIONS);
        let (shift, inner) = (32 - buckets.ilog2(), (buckets / partitions).ilog2());
        let partition_of = |entry: u64| (entry >> 32 >> (shift + inner)) as usize;
        let counts = workers.map(&parts, |part| {
            let mut counts = vec![0; partitions];
            part.iter().for_each(|&entry| counts[partition_of(entry)] += 1);
            counts
        });
        let mut entries = partition::scatter(workers, &counts, 1, |part, writer| {
            parts[part].iter().for_each(|&entry| writer.put(partition_of(entry), &[], entry));
        });
        drop(parts);

        let mut starts: Vec<u32> = memory::zeroed(buckets + 1);
        starts[buckets] = len as u32;
        let (mut rest, mut end) = (&mut entries[..], 0);
        let tasks =
            starts[..buckets].chunks_mut(1 << inner).enumerate().filter_map(|(at, starts)| {
                let len: usize = counts.iter().map(|counts| counts[at]).sum();
                end += len;
                Some((rest.split_off_mut(..len)?, starts, (end - len) as u32))
            });
        workers.share(tasks, |tasks| {
            let mut copy = Vec::new();
            tasks.for_each(|(entries, starts, first)| {
                sort(entries, starts, first, shift, &mut copy)
            });
        });
        Self { entries, starts, shift }
    }

    /// The positions of the bucket that holds this key.
    #[inline(always)]
    pub(crate) fn around(&self, key: u32) -> Range<usize> {
        let bucket = (key >> self.shift) as usize;
        self.starts[bucket] as usize..self.starts[bucket + 1] as usize
    }

    /// Whether [`Buckets::items_of`] may find any. This takes no branch that is hard to predict.
    #[inline(always)]
    pub(crate) fn may_have<S: Simd>(
        &self,
        simd: S,
        key: u32,
        bucket: &Range<usize>,
        items: &Range<usize>,
    ) -> bool {
        let Some(window) = self.entries.get(bucket.start..bucket.start + WINDOW) else {
            return true;
        };
        let matches =
            (u64x8::from_slice(simd, window) - entry(key, items.start)).simd_lt(items.len() as u64);
        matches.any_true() | (bucket.end > bucket.start + WINDOW)
    }

    /// Copies the entries of this key and these items, from their bucket, and returns how many there
    /// are. `found` has room for the bucket and a [`WINDOW`]. Most buckets fit one window, and so
    /// cost no branch that is hard to predict.
    #[inline(always)]
    pub(crate) fn items_of<S: Simd>(
        &self,
        simd: S,
        key: u32,
        mut bucket: Range<usize>,
        items: Range<usize>,
        found: &mut [u64],
    ) -> usize {
        let (lowest, count, mut len) = (entry(key, items.start), items.len() as u64, 0);
        // Past the bucket's end lie other keys, which do not match.
        while let Some(window) = self.entries.get(bucket.start..bucket.start + WINDOW) {
            let window = u64x8::from_slice(simd, window);
            let matches = (window - lowest).simd_lt(count);
            window.compress(matches).store_slice(&mut found[len..len + WINDOW]);
            len += matches.to_bitmask().count_ones() as usize;
            bucket.start += WINDOW;
            if bucket.is_empty() {
                return len;
            }
        }
        for &entry in self.entries[bucket].iter().filter(|entry| entry.wrapping_sub(lowest) < count)
        {
            found[len] = entry;
            len += 1;
        }
        len
    }

    /// Starts loading what [`Buckets::around`] will read.
    #[inline(always)]
    pub(crate) fn prefetch(&self, key: u32) {
        memory::prefetch(&self.starts, 4 * (key >> self.shift) as usize);
    }
}

/// Sorts the partition that starts at position `first`, and fills in its `starts`, which are 0.
fn sort(entries: &mut [u64], starts: &mut [u32], first: u32, shift: u32, copy: &mut Vec<u64>) {
    let mask = starts.len() - 1;
    let bucket = |entry: u64| (key_of(entry) >> shift) as usize & mask;
    copy.clear();
    memory::reserve(copy, entries.len());
    copy.extend_from_slice(entries);
    copy.iter().for_each(|&entry| starts[bucket(entry)] += 1);
    let mut end = first;
    for start in starts.iter_mut() {
        end += *start;
        *start = end;
    }
    for &entry in copy.iter().rev() {
        let start = &mut starts[bucket(entry)];
        *start -= 1;
        entries[(*start - first) as usize] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn a_bucket_holds_all_the_entries_of_its_keys_in_their_order() {
        for n in [0, 1, 7, 50_000] {
            let key = |item: usize| mix(0, item as u64 % 9000) as u32;

            let buckets = Buckets::new(Workers::new(2, f64::INFINITY), n, key);
            assert_eq!(buckets.entries.len(), n);
            for first in 0..n.min(9000) {
                let bucket = buckets.entries[buckets.around(key(first))].iter();
                let same = bucket.filter(|&&entry| key_of(entry) == key(first));
                assert!(same.map(|&entry| entry as u32 as usize).eq((first..n).step_by(9000)));
            }
        }
    }
}
