//! Hashes, by multi-index hashing (Norouzi, Punjani and Fleet, *Fast Search in Hamming Space with
//! Multi-Index Hashing*). The bits are parted among m tables, whatever the radius will be.
//!
//! *Level* t looks in table t mod m for the hashes whose bits there differ from the query's in exactly
//! ⌊t/m⌋ places. A hash that levels 0 to t all miss differs in at least one more bit for each of them, so
//! those levels find every hash within t. Where the levels would cost more than a scan, the query scans.
//!
//! Under the Jaccard distance, a radius and the query's own ones bound the bits in which a neighbour differs.

use closepairs_core::spaces::{Hamming, fraction};
use closepairs_core::{MetricSpace, Result};

use super::table::PLAIN;
use super::{Costs, Scratch, Setting, Store};
use crate::cost;
use crate::kept::buffer::{Buffer, Damaged, gather};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::{ItemMetric, Metric};
use crate::kernel::bits::{bits_between, for_each_within, ones};
use crate::support::fractions::most_differences;
use crate::support::{Context, hash, memory};

/// More tables serve larger radii, and each takes up to eight bytes a hash.
const MOST_TABLES: usize = 16;
const LINKS: [&str; MOST_TABLES] = [
    "next0", "next1", "next2", "next3", "next4", "next5", "next6", "next7", "next8", "next9",
    "next10", "next11", "next12", "next13", "next14", "next15",
];

/// The bits are weighed on about so many hashes.
const SAMPLE: usize = 512;

#[derive(Clone)]
pub(super) struct Hashes {
    words: Buffer<u64>,
    /// The words in a hash, and the number of hashes.
    width: usize,
    len: usize,
    /// For each table, its bits as the words of a hash.
    masks: Buffer<u64>,
    /// The buckets of each table in turn. A bucket is a list that runs from its last slot to its first.
    /// Here and in `next`, an entry is one more than a slot, or 0 at the end.
    heads: Buffer<u32>,
    next: Vec<Buffer<u32>>,
    /// How many hashes the tables were planned for.
    built: usize,
}

/// The words of so many hashes of this size, from the plain section.
fn words(file: &Reader, bytes: usize, len: usize) -> Result<Buffer<u64>> {
    file.table(PLAIN[0], len, bytes.div_ceil(8))
}

pub(super) fn read_plain(file: &Reader, bytes: usize, len: usize) -> Result<Items<'static>> {
    let words = memory::collect(words(file, bytes, len)?.iter().copied());
    Ok(Items::Hashes(Hamming::from_words(words, bytes, len).into()))
}

/// The bucket, among so many, of a hash's bits under a mask.
#[inline(always)]
fn bucket(words: &[u64], mask: &[u64], buckets: usize) -> usize {
    let mixed = words.iter().zip(mask).fold(0, |mixed, (word, mask)| hash::mix(mixed, word & mask));
    ((u128::from(mixed) * buckets as u128) >> 64) as usize
}

/// Parts the bits into runs that each tell about as many hashes apart as there are. Bits that never
/// vary are in no table, which only makes a level find more.
fn choose_masks(hashes: &Hamming, width: usize) -> Vec<u64> {
    let sample = || (0..hashes.len()).step_by(hashes.len() / SAMPLE + 1);
    // The chance that two hashes agree in the bit, as a number of fair bits.
    let worth = |bit: usize| {
        let ones = sample().filter(|&at| hashes.words(at)[bit / 64] >> (bit % 64) & 1 == 1).count();
        let share = ones as f64 / sample().len().max(1) as f64;
        -(share * share + (1.0 - share) * (1.0 - share)).log2()
    };
    let worths = Vec::from_iter((0..64 * width).map(worth));
    let (total, needed) = (worths.iter().sum::<f64>(), (hashes.len().max(16) as f64).log2());
    let tables = ((total / needed).round() as usize).min(MOST_TABLES);
    let each = (total / tables as f64).min(1.5 * needed);
    let (mut masks, mut before) = (vec![0; tables * width], 0.0);
    for (bit, &worth) in worths.iter().enumerate().filter(|bit| *bit.1 > 0.0 && tables > 0) {
        let table = ((before + worth / 2.0) / each) as usize;
        masks
            .get_mut(table * width + bit / 64)
            .into_iter()
            .for_each(|word| *word |= 1 << (bit % 64));
        before += worth;
    }
    masks
}

/// Goes between the distances from one query and the bits that differ.
#[derive(Clone, Copy)]
struct Ruler<'a> {
    context: &'a Context,
    /// The query's ones, under the Jaccard distance.
    ones: Option<usize>,
}

impl Ruler<'_> {
    /// No hash within the radius differs in more bits.
    #[inline]
    fn bits(self, radius: f64) -> f64 {
        self.ones.map_or(radius, |ones| most_differences(radius, ones))
    }

    /// The distance of a hash that differs in so many bits.
    #[inline]
    fn distance(self, hash: &[u64], bits: usize) -> f64 {
        let either = |own: usize| (own + ones(self.context.level, hash) + bits) / 2;
        self.ones.map_or(bits as f64, |own| fraction(bits, either(own)))
    }
}

impl Hashes {
    pub(super) fn build(context: &Context, hashes: &Hamming) -> Self {
        let width = hashes.bytes_each().div_ceil(8);
        let masks = choose_masks(hashes, width);
        let tables = masks.len() / width.max(1);
        let (heads, next) =
            (memory::zeroed(tables * hashes.len().max(16)).into(), vec![Buffer::default(); tables]);
        let mut store = Self {
            words: Buffer::default(),
            width,
            len: 0,
            masks: masks.into(),
            heads,
            next,
            built: hashes.len(),
        };
        store.append(context, hashes);
        store
    }

    pub(super) fn read(file: &Reader, bytes: usize, len: usize) -> Result<Self> {
        let (width, tables) =
            (bytes.div_ceil(8), LINKS.iter().take_while(|name| file.has(name)).count());
        Ok(Self {
            words: words(file, bytes, len)?,
            width,
            len,
            built: len,
            masks: file.table("masks", tables, width)?,
            heads: file.table("heads", tables, len.max(16))?,
            next: LINKS[..tables]
                .iter()
                .map(|name| file.table(name, len, 1))
                .collect::<Result<_>>()?,
        })
    }

    fn buckets(&self) -> usize {
        self.heads.len() / self.next.len().max(1)
    }

    fn append(&mut self, context: &Context, hashes: &Hamming) {
        let (first, buckets, width) = (self.len, self.buckets(), self.width);
        self.words.extend(hashes.all_words().iter().copied());
        self.next.iter_mut().for_each(|next| memory::reserve(next.to_mut(), hashes.len()));
        let workers = context.workers(cost::BUCKET_ITEM * (hashes.len() * self.next.len()) as f64);
        let tables = self.next.iter_mut().zip(self.heads.to_mut().chunks_mut(buckets.max(1)));
        workers.share(tables.zip(self.masks.chunks(width.max(1))), |tables| {
            for ((next, heads), mask) in tables {
                for (entry, words) in (first as u32..).zip(hashes.all_words().chunks_exact(width)) {
                    let head = &mut heads[bucket(words, mask, buckets)];
                    next.to_mut().push(std::mem::replace(head, entry + 1));
                }
            }
        });
        self.len += hashes.len();
    }

    /// The buckets that a level looks in, were none of them the same. That is 0 once a table has no more
    /// bits to flip.
    fn probes(&self, level: usize) -> f64 {
        let tables = self.next.len();
        let bits: u32 = self.mask(level % tables).iter().map(|word| word.count_ones()).sum();
        (0..level / tables)
            .fold(1.0, |ways, flip| ways * (f64::from(bits) - flip as f64) / (flip + 1) as f64)
    }

    fn mask(&self, table: usize) -> &[u64] {
        &self.masks[table * self.width..][..self.width]
    }

    /// The first level at which a query meets a hash.
    fn level_of(&self, query: &[u64], hash: &[u64]) -> Option<usize> {
        let level = |table: usize| {
            let words = query.iter().zip(hash).zip(self.mask(table));
            let flips: u32 = words.map(|((a, b), mask)| ((a ^ b) & mask).count_ones()).sum();
            flips as usize * self.next.len() + table
        };
        (0..self.next.len()).map(level).min()
    }

    /// Searches level by level. Returns false if that would follow more than so many links.
    fn by_levels(
        &self,
        on: &Setting,
        (query, ruler): (&[u64], Ruler),
        found: &mut Found,
        scratch: &mut Scratch,
        mut links: f64,
    ) -> Result<bool, Damaged> {
        let (tables, width, buckets) = (self.next.len(), self.width, self.buckets());
        let (Scratch { words: probe, entries, .. }, words) = (scratch, &*self.words);
        // The k nearest may be found early, but all within a radius need every level.
        let is_too_far =
            |radius: f64| radius >= (64 * width) as f64 || self.probes(radius as usize) > links;
        if tables == 0 || found.wanted.k == usize::MAX && is_too_far(ruler.bits(found.reach)) {
            return Ok(false);
        }
        query.clone_into(probe);
        for level in 0.. {
            // A table that has no more bits to flip has shown every hash.
            if level as f64 > ruler.bits(found.reach) || self.probes(level) == 0.0 {
                break;
            } else if self.probes(level) > links {
                return Ok(false);
            }
            let (table, mask) = (level % tables, self.mask(level % tables));
            entries.clear();
            for_each_flip(probe, mask, 0, level / tables, &mut |probe| {
                memory::push(entries, bucket(probe, mask, buckets))
            });
            entries.sort_unstable();
            entries.dedup();
            let (heads, next) = (&self.heads[table * buckets..], &*self.next[table]);
            entries.iter_mut().for_each(|entry| *entry = heads[*entry] as usize);
            // The lists are followed side by side, so that their cache misses overlap.
            while !entries.is_empty() {
                links -= entries.len() as f64;
                found.cycles += cost::KEPT_LINK * entries.len() as f64;
                entries.retain(|&entry| entry > 0);
                if links < 0.0 {
                    return Ok(false);
                }
                for &entry in &*entries {
                    memory::prefetch(words, (entry - 1).wrapping_mul(8 * width));
                    memory::prefetch(next, (entry - 1).wrapping_mul(4));
                }
                found.evaluations += entries.len() as u64;
                for entry in &mut *entries {
                    let slot = *entry - 1;
                    *entry = *next.get(slot).ok_or(Damaged)? as usize;
                    let hash = &words[slot * width..][..width];
                    let distance = bits_between(query, hash);
                    if distance as f64 <= ruler.bits(found.reach)
                        && self.level_of(query, hash) == Some(level)
                        && !on.numbers.is_removed(slot as u32)
                    {
                        found.offer_at(ruler.distance(hash, distance), slot as u32);
                    }
                }
            }
        }
        Ok(true)
    }
}

/// Visits each string that differs from `words` in exactly so many bits of the mask, from bit `first` on.
fn for_each_flip(
    words: &mut [u64],
    mask: &[u64],
    first: usize,
    flips: usize,
    visit: &mut impl FnMut(&[u64]),
) {
    if flips == 0 {
        return visit(words);
    }
    for word in first / 64..mask.len() {
        let mut bits = mask[word] & u64::MAX << first.saturating_sub(64 * word);
        while bits != 0 {
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            words[word] ^= 1 << bit;
            for_each_flip(words, mask, 64 * word + bit + 1, flips - 1, visit);
            words[word] ^= 1 << bit;
        }
    }
}

impl Store for Hashes {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, _: &Metric, items: &Items) -> Result<bool> {
        let Items::Hashes(hashes) = items else { return Ok(false) };
        // The tables are planned anew each time that the hashes double.
        let fits = self.len + hashes.len() <= 2 * self.built;
        if fits {
            self.append(context, hashes);
        }
        Ok(fits)
    }

    fn truncate(&mut self, slots: usize) {
        // Linking cannot fail, so a hash that is dropped here is in no table.
        self.words.to_mut().truncate(slots * self.width);
        assert_eq!(self.len, slots);
    }

    fn take(&self, shape: Shape, slots: &[u32]) -> Result<Items<'_>> {
        let Shape::Hashes { bytes } = shape else { unreachable!("it was built for this shape") };
        let words = gather(&self.words, self.width, slots);
        Ok(Items::Hashes(Hamming::from_words(words, bytes, slots.len()).into()))
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let scan = cost::KEPT_WORD * self.words.len() as f64;
        for (query, found) in queries.iter().zip(found) {
            let Item::Hash(query) = query else { unreachable!("the shapes were checked") };
            let is_jaccard = on.metric.of_items() == Some(ItemMetric::Jaccard);
            let ruler = Ruler {
                context: on.context,
                ones: is_jaccard.then(|| ones(on.context.level, query)),
            };
            if self
                .by_levels(on, (query, ruler), found, scratch, scan / 2.0 / cost::KEPT_LINK)
                .map_err(Damaged::error)?
            {
                continue;
            }
            found.restart(found.wanted);
            found.evaluations += self.len as u64;
            found.cycles += scan;
            for_each_within(
                on.context.level,
                query,
                &self.words,
                self.len,
                ruler.bits(found.reach) as usize,
                &mut |slot, distance| {
                    if !on.numbers.is_removed(slot as u32) {
                        found.offer_at(
                            ruler
                                .distance(&self.words[slot * self.width..][..self.width], distance),
                            slot as u32,
                        );
                        found.cycles += cost::KEPT_HIT;
                    }
                    ruler.bits(found.reach) as usize
                },
            );
        }
        Ok(())
    }

    fn costs(&self) -> Costs {
        Costs { query: 10.0 * cost::KEPT_QUERY, point_without_index: cost::SEARCH_HASH, block: 1 }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        let own = [
            (PLAIN[0], self.words.bytes()),
            ("masks", self.masks.bytes()),
            ("heads", self.heads.bytes()),
        ];
        own.into_iter().chain(LINKS.into_iter().zip(self.next.iter().map(Buffer::bytes))).collect()
    }
}
