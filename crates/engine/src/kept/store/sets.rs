//! Texts as sets of shingles, in an inverted index: each *bucket* lists the sets with a shingle of some
//! hashes. The lists only bound what a set shares with a query, and the words themselves then decide.
//!
//! A set that is in none of m of the query's lists lacks m of its shingles, and so is at least m / size
//! away. So a query follows all its lists side by side, and leaves the long ones once enough have ended.

use closepairs_core::spaces::{Jaccard, Levenshtein, fraction, words};
use closepairs_core::{Error, Key, MetricSpace, Result};

use super::texts::{PLAIN, take};
use super::{Costs, Scratch, Setting, Store};
use crate::cost;
use crate::kept::buffer::{Buffer, Damaged, Strings};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::item_metric::string;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::metric::Metric;
use crate::support::{Context, hash, memory};

/// Lists are followed for at least so many links. Each more that ends rules out sets at little cost.
const LEAST_LINKS: usize = 8;

#[derive(Clone)]
pub(super) struct Sets {
    strings: Strings,
    /// The words in a shingle.
    width: usize,
    /// The distinct shingles of each set.
    sizes: Buffer<u32>,
    /// A list runs from its last link to its first. A link is a slot and the next link, which like a
    /// head counts from 1, with 0 for the end.
    heads: Buffer<u32>,
    links: Buffer<[u32; 2]>,
}

/// The distinct shingles of a text, in the order of their hashes and then of their words.
struct Shingles<'t> {
    words: Vec<&'t str>,
    width: usize,
    /// The hash of each, and its first word.
    all: Vec<(u32, usize)>,
}

impl<'t> Shingles<'t> {
    fn new(text: &'t str, width: usize) -> Self {
        let mut words = Vec::new();
        words::for_each(text, |word| memory::push(&mut words, word));
        let (width, hashes) = (
            width.min(words.len()),
            memory::collect(words.iter().map(|word| hash::of_bytes(word.as_bytes()))),
        );
        let hashed = |at: usize| (hash::of_words(hashes[at..at + width].iter().copied()), at);
        let mut all = memory::collect((0..=words.len() - width).map(hashed));
        let mut shingles = Self { words, width, all: Vec::new() };
        all.sort_unstable_by(|a, b| shingles.get(*a).cmp(&shingles.get(*b)));
        all.dedup_by(|a, b| shingles.get(*a) == shingles.get(*b));
        shingles.all = all;
        shingles
    }

    #[inline]
    fn get(&self, (hash, first): (u32, usize)) -> (u32, &[&'t str]) {
        (hash, &self.words[first..first + self.width])
    }

    fn distance(&self, other: &Self) -> f64 {
        let (mut i, mut j, mut shared) = (0, 0, 0);
        while let (Some(&a), Some(&b)) = (self.all.get(i), other.all.get(j)) {
            let order = self.get(a).cmp(&other.get(b));
            (i, j, shared) = (
                i + usize::from(order.is_le()),
                j + usize::from(order.is_ge()),
                shared + usize::from(order.is_eq()),
            );
        }
        Jaccard::distance_with(shared, self.all.len() + other.all.len())
    }
}

#[inline]
fn bucket(hash: u32, buckets: usize) -> usize {
    ((u64::from(hash) * buckets as u64) >> 32) as usize
}

/// For each worker's share of some texts, the number of shingles of each text, and all their hashes.
fn hashes(context: &Context, texts: &Levenshtein, width: usize) -> Vec<(Vec<u32>, Vec<u32>)> {
    let workers = context.workers(cost::SEARCH_TEXT * texts.len() as f64);
    workers.map(workers.shares(texts.len()), |share| {
        let (mut sizes, mut hashes) = (memory::with_capacity(share.len()), Vec::new());
        for text in share.map(|at| string(texts.chars(at))) {
            context.stop_if_interrupted();
            let Shingles { all, .. } = Shingles::new(&text, width);
            sizes.push(all.len() as u32);
            memory::reserve(&mut hashes, all.len());
            hashes.extend(all.iter().map(|shingle| shingle.0));
        }
        (sizes, hashes)
    })
}

impl Sets {
    pub(super) fn build(context: &Context, texts: &Levenshtein, width: usize) -> Self {
        let parts = hashes(context, texts, width);
        let heads =
            memory::zeroed(parts.iter().map(|part| part.1.len()).sum::<usize>().max(16)).into();
        let (strings, sizes, links) = Default::default();
        let mut sets = Self { strings, width, sizes, heads, links };
        sets.append(texts, &parts);
        sets
    }

    pub(super) fn read(file: &Reader, len: usize, width: usize) -> Result<Self> {
        let (strings, sizes) = (file.strings(PLAIN, len)?, file.table("sizes", len, 1)?);
        Ok(Self { strings, width, sizes, heads: file.array("heads")?, links: file.array("links")? })
    }

    /// All that can fail comes before the first link.
    fn append(&mut self, texts: &Levenshtein, parts: &[(Vec<u32>, Vec<u32>)]) {
        let more: usize = parts.iter().map(|part| part.1.len()).sum();
        if self.links.len() + more >= u32::MAX as usize {
            memory::leave(Error::TooManyTokens);
        }
        (0..texts.len()).for_each(|at| self.strings.push(&string(texts.chars(at))));
        let (sizes, heads, links) = (self.sizes.to_mut(), self.heads.to_mut(), self.links.to_mut());
        memory::reserve(sizes, texts.len());
        memory::reserve(links, more);
        for (own_sizes, hashes) in parts {
            let slots = (sizes.len() as u32..)
                .zip(own_sizes)
                .flat_map(|(slot, &size)| std::iter::repeat_n(slot, size as usize));
            for (at, slot) in slots.enumerate() {
                memory::prefetch(
                    heads,
                    4 * bucket(hashes[(at + 16).min(hashes.len() - 1)], heads.len()),
                );
                let head = bucket(hashes[at], heads.len());
                links.push([slot, std::mem::replace(&mut heads[head], links.len() as u32 + 1)]);
            }
            sizes.extend(own_sizes);
        }
    }

    /// The slots in the query's lists, in ascending order and as often as they occur, and how many lists
    /// were left before their end. A set that is not among them is beyond the radius, or shares nothing.
    fn follow_lists(&self, query: &Shingles, radius: f64) -> Result<(Vec<u32>, usize), Damaged> {
        let head =
            |shingle: &(u32, usize)| self.heads.get(bucket(shingle.0, self.heads.len())).copied();
        let mut lists: Vec<u32> =
            query.all.iter().map(head).collect::<Option<_>>().ok_or(Damaged)?;
        let (mut slots, size) = (Vec::new(), query.all.len());
        for step in 0.. {
            lists.retain(|&link| link > 0);
            if lists.is_empty()
                || step >= LEAST_LINKS && fraction(size - lists.len(), size) > radius
            {
                break;
            }
            memory::reserve(&mut slots, lists.len());
            for link in &mut lists {
                let [slot, next] = *self
                    .links
                    .get(*link as usize - 1)
                    .filter(|found| found[1] < *link)
                    .ok_or(Damaged)?;
                memory::prefetch(&self.links, (next as usize).wrapping_sub(1).wrapping_mul(8));
                slots.push(slot);
                *link = next;
            }
        }
        slots.sort_unstable();
        Ok((slots, lists.len()))
    }

    fn search_one(&self, on: &Setting, text: &str, found: &mut Found) -> Result<(), Damaged> {
        let query = Shingles::new(text, self.width);
        let (slots, left) = self.follow_lists(&query, found.reach)?;
        found.cycles += cost::KEPT_LINK * (query.all.len() + slots.len()) as f64;
        let mut near = Vec::new();
        for run in slots.chunk_by(|a, b| a == b).filter(|run| !on.numbers.is_removed(run[0])) {
            let size = *self.sizes.get(run[0] as usize).ok_or(Damaged)? as usize;
            let shared = (run.len() + left).min(size).min(query.all.len());
            let least = Jaccard::distance_with(shared, size + query.all.len());
            if least <= found.reach {
                memory::push(&mut near, (Key::from_distance(least), run[0], least));
            }
            found.evaluations += 1;
        }
        near.sort_unstable_by_key(|&(key, slot, _)| (key, slot));
        for (key, slot, least) in near {
            if least > found.reach || found.is_beaten(key, slot) {
                break;
            }
            on.context.stop_if_interrupted();
            let other = Shingles::new(self.strings.get(slot as usize)?, self.width);
            found.cycles += cost::KEPT_HIT * other.all.len() as f64;
            found.offer_at(query.distance(&other), slot);
        }
        for slot in on.numbers.live() {
            if !found.would_keep(Key::from_distance(1.0), 1.0, slot) {
                break;
            } else if slots.binary_search(&slot).is_err() {
                found.cycles += cost::KEPT_HIT;
                found.offer_at(1.0, slot);
            }
        }
        Ok(())
    }
}

impl Store for Sets {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, _: &Metric, items: &Items) -> Result<bool> {
        let Items::Texts(texts) = items else { return Ok(false) };
        let parts = hashes(context, texts, self.width);
        // The buckets are made anew each time that the shingles double.
        let fits = self.links.len() + parts.iter().map(|part| part.1.len()).sum::<usize>()
            <= 2 * self.heads.len();
        if fits {
            self.append(texts, &parts);
        }
        Ok(fits)
    }

    fn truncate(&mut self, slots: usize) {
        self.strings.truncate(slots);
    }

    fn take(&self, _: Shape, slots: &[u32]) -> Result<Items<'_>> {
        take(&self.strings, slots.iter().copied())
    }

    fn text(&self, slot: u32) -> Option<&str> {
        self.strings.get(slot as usize).ok()
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        _: &mut Scratch,
    ) -> Result<()> {
        queries.iter().zip(found).try_for_each(|(query, found)| {
            let Item::Text(query) = query else { unreachable!("the shapes were checked") };
            self.search_one(on, &string(query), found).map_err(Damaged::error)
        })
    }

    fn costs(&self) -> Costs {
        let size = self.links.len() as f64 / self.sizes.len().max(1) as f64;
        let point_without_index = cost::SEARCH_HASH + 6.0 * cost::SET_TOKEN * size;
        Costs { query: cost::KEPT_QUERY * (10.0 + size), point_without_index, block: 1 }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        let derived = [
            ("sizes", self.sizes.bytes()),
            ("heads", self.heads.bytes()),
            ("links", self.links.bytes()),
        ];
        self.strings.sections(PLAIN).into_iter().chain(derived).collect()
    }
}
