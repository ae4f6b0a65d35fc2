//! What the indexes that search distinct *items* share: a buffer of hits, and the cursor that turns
//! those back into pairs of points.

use std::ops::Range;

use closepairs_core::{Candidate, Key, Pair, Result};

use super::join::Cursor;
use super::{Batch, Bounds, Collector, Flow, Goal, Histogram, Join, NodePair, Request, Verdict};
use crate::data::{Distances, Duplicates, Measure};
use crate::support::memory;

/// A buffer is full at so many hits. It starts smaller, so that a search can tighten early.
const MOST_HITS: usize = 1024;
/// Or after so many evaluations, so that an interrupt is seen soon.
const MOST_EVALUATIONS: u64 = 1 << 18;

/// Two items, in either order, and their distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) key: Key,
    pub(super) distance: f64,
}

pub(crate) struct HitBuffer<'a> {
    pub(super) goal: Goal<'a>,
    /// They may narrow from one call to the next. The cursor drops the hits outside them.
    pub(super) bounds: Bounds,
    pub(super) list: Vec<Hit>,
    /// For a plain count, numbers of pairs of points that are not listed, and a distance in their bin.
    counted: Vec<(f64, u64)>,
    pub(super) evaluations: u64,
    /// The hits and evaluations at which it is full.
    full_at: (usize, u64),
}

impl HitBuffer<'_> {
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.list.len() >= self.full_at.0 || self.evaluations >= self.full_at.1
    }

    #[inline]
    pub(super) fn add(&mut self, hit: Hit) {
        memory::push(&mut self.list, hit);
    }

    /// Adds a hit whose key is its distance.
    #[inline]
    pub(super) fn add_at(&mut self, a: u32, b: u32, distance: f64) {
        self.add(Hit { a, b, key: Key::from_distance(distance), distance });
    }

    /// If pairs need only be counted, the first edge of the bins.
    pub(super) fn first_edge(&self) -> Option<f64> {
        Request { bounds: self.bounds, goal: self.goal }.first_edge()
    }

    /// Only if there is a [first edge](HitBuffer::first_edge). The distance is that of the pairs, or
    /// else in their bin, unless that bin's distances are listed.
    pub(super) fn add_count(&mut self, distance: f64, pairs: u64) {
        self.counted.extend(Some((distance, pairs)).filter(|_| pairs > 0));
    }
}

/// One worker's part of an index of items. The work of a round comes in numbered *units*.
pub(super) trait ItemSearch: Send {
    /// Takes units off the front of the range, which is not empty, until the buffer is full.
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()>;
}

impl<F: FnMut(usize, &mut HitBuffer) + Send> ItemSearch for F {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        units.for_each(|unit| self(unit, hits));
        Ok(())
    }
}

/// The items of an index: sets of duplicates, or else the points themselves.
#[derive(Clone, Copy)]
pub(super) struct Items<'a> {
    pub(super) duplicates: Option<&'a Duplicates>,
    /// The number of items, and where those of a second set start.
    len: usize,
    split: Option<usize>,
}

/// The pairs of items that a goal needs: each of `own` with each of `others`, and in one set also with
/// each other.
pub(super) struct Pairing {
    pub(super) own: Vec<u32>,
    pub(super) others: Vec<u32>,
    pub(super) is_one_set: bool,
}

impl From<Distances<'_>> for Items<'_> {
    fn from(points: Distances) -> Self {
        Self {
            duplicates: None,
            len: points.len,
            split: points.scope.split().map(|split| split as usize),
        }
    }
}

impl<'a> From<&'a Duplicates> for Items<'a> {
    fn from(duplicates: &'a Duplicates) -> Self {
        Self { duplicates: Some(duplicates), len: duplicates.len(), split: duplicates.split }
    }
}

impl Items<'_> {
    pub(super) fn len(self) -> usize {
        self.len
    }

    /// An item that wants no pair is paired only with those that do.
    pub(super) fn pairing(self, goal: Goal) -> Pairing {
        let (first_set, is_open) = (0..self.split.unwrap_or(self.len) as u32, |&item: &u32| {
            goal.is_open(self.first(item))
        });
        let own = memory::collect(first_set.clone().filter(is_open));
        let others = match self.split {
            None if own.len() == self.len => Vec::new(),
            None => memory::collect(first_set.filter(|item| !is_open(item))),
            Some(_) => memory::collect(first_set.end..self.len as u32),
        };
        Pairing { own, others, is_one_set: self.split.is_none() }
    }

    /// The index of the first point of a second set, or 0.
    fn second(self) -> u32 {
        let split = self.split.unwrap_or(0);
        self.duplicates.map_or(split, |all| all.positions(0..split).end) as u32
    }

    #[inline]
    pub(super) fn positions(self, item: u32) -> Range<usize> {
        let item = item as usize..item as usize + 1;
        self.duplicates.map_or(item.clone(), |all| all.positions(item))
    }

    /// The lowest point of an item.
    #[inline]
    pub(super) fn first(self, item: u32) -> u32 {
        self.duplicates.map_or(item, |all| all.first(item))
    }

    #[inline]
    pub(super) fn point(self, position: usize) -> u32 {
        self.duplicates.map_or(position as u32, |all| all.order[position])
    }
}

impl Join<'_> {
    /// A round of so many units, of which a worker takes `per_job` at a time.
    pub(super) fn item_round<'s>(
        &mut self,
        items: Items,
        (units, per_job): (usize, usize),
        search: &dyn Fn() -> Box<dyn ItemSearch + 's>,
    ) -> Flow {
        let (request, per_job) = (self.request, per_job.max(1));
        self.round(units.div_ceil(per_job), &|| {
            let (goal, bounds) = (request.goal, request.bounds);
            let (list, counted, batch) = Default::default();
            let hits = HitBuffer { goal, bounds, list, counted, evaluations: 0, full_at: (1, 0) };
            let (search, shape) = (search(), (units, per_job));
            Box::new(ItemCursor {
                items,
                search,
                shape,
                units: 0..0,
                hits,
                taken: 0,
                rest: None,
                batch,
            })
        })
    }

    /// The round that pairs the duplicates of each item with each other, if those are wanted.
    pub(super) fn duplicates_round(&mut self, all: &Duplicates) -> Flow {
        if all.pairs_inside == 0 || !self.request.bounds.hold(0.0) {
            return Ok(());
        }
        let with_itself = |item: usize, hits: &mut HitBuffer| {
            if all.positions(item..item + 1).len() > 1 {
                hits.add_at(item as u32, item as u32, 0.0);
            }
        };
        self.item_round(all.into(), (all.len(), 4096), &|| Box::new(with_itself))
    }
}

#[repr(align(128))]
struct ItemCursor<'a> {
    items: Items<'a>,
    search: Box<dyn ItemSearch + 'a>,
    /// The units of the round, and those in a job.
    shape: (usize, usize),
    /// What is left of the job.
    units: Range<usize>,
    hits: HitBuffer<'a>,
    /// How many of the hits have been taken.
    taken: usize,
    /// A hit between sets of duplicates, and those of their pairs that are not yet in a batch.
    rest: Option<(Hit, NodePair)>,
    /// Hits between positions, and not items.
    batch: Vec<Hit>,
}

impl ItemCursor<'_> {
    /// Moves the lowest point of `rest`, with its later partners, to the batch. Pairs so come in the
    /// order of their indices. `None` if there is no such pair, or if it loses a tie, as all later ones
    /// then do.
    fn expand_row(&mut self) -> Option<()> {
        let (hit, NodePair { a, b, is_within_one, .. }) = self.rest.as_mut()?;
        let lowest = |node: &Range<usize>| node.clone().next().map(|at| self.items.point(at));
        if *is_within_one {
            *b = a.start + 1..a.end;
        } else if lowest(b)? < lowest(a)? {
            std::mem::swap(a, b);
        }
        let first = Candidate::new(hit.key, lowest(a)?, lowest(b)?);
        let own = a.next().filter(|_| !self.hits.bounds.loses_tie(first))? as u32;
        memory::reserve(&mut self.batch, b.len());
        self.batch.extend(b.clone().map(|other| Hit { a: own, b: other as u32, ..*hit }));
        Some(())
    }

    fn candidate(&self, hit: &Hit) -> Candidate {
        Candidate::new(hit.key, self.items.point(hit.a as usize), self.items.point(hit.b as usize))
    }
}

impl Cursor for ItemCursor<'_> {
    fn begin(&mut self, job: usize) {
        let (units, per_job) = self.shape;
        self.units = job * per_job..units.min((job + 1) * per_job);
    }

    fn advance(&mut self, bounds: Bounds, collector: &mut dyn Collector) -> Flow<bool> {
        let hits = &mut self.hits;
        hits.bounds = bounds;
        if self.rest.is_none() && self.taken == hits.list.len() {
            if self.units.is_empty() {
                return Ok(false);
            }
            hits.list.clear();
            hits.full_at = (MOST_HITS.min(2 * hits.full_at.0), hits.evaluations + MOST_EVALUATIONS);
            self.taken = 0;
            self.search.find(&mut self.units, hits)?;
        }
        self.batch.clear();
        while self.batch.len() < MOST_HITS {
            if self.expand_row().is_some() {
                continue;
            }
            self.rest = None;
            let Some(&hit) = self.hits.list.get(self.taken) else { break };
            self.taken += 1;
            let (a, b) = (self.items.positions(hit.a), self.items.positions(hit.b));
            if !bounds.hold(hit.distance) {
                continue;
            } else if a.len() == 1 && b.len() == 1 {
                self.batch.push(Hit { a: a.start as u32, b: b.start as u32, ..hit });
                continue;
            }
            let (is_within_one, least, most) = (hit.a == hit.b, hit.distance, hit.distance);
            let nodes =
                NodePair { a, b, is_within_one, least, most, is_whole: true, key: Some(hit.key) };
            if collector.score(&nodes)? == Verdict::Descend {
                self.rest = Some((hit, nodes));
            }
        }
        collector.take(self).map(|()| true)
    }

    fn evaluations(&self) -> u64 {
        self.hits.evaluations
    }
}

impl Batch for ItemCursor<'_> {
    fn pairs(&mut self, _: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        let second = self.items.second();
        memory::reserve(pairs, self.batch.len());
        for hit in &self.batch {
            let (i, j) = self.candidate(hit).points();
            pairs.push(Pair::new(i, j - second, hit.distance).finite()?);
        }
        Ok(())
    }

    fn candidates(&mut self, candidates: &mut Vec<(Candidate, f64)>) {
        memory::reserve(candidates, self.batch.len());
        candidates.extend(self.batch.iter().map(|hit| (self.candidate(hit), hit.distance)));
    }

    fn positions(&mut self, positions: &mut Vec<[u32; 2]>) {
        positions.extend(self.batch.iter().map(|hit| [hit.a, hit.b]));
    }

    fn count(&mut self, histogram: &mut Histogram) {
        let (end, weights) =
            (histogram.bins.edges.len(), histogram.bins.weights.unwrap_or_default());
        let weight = |position: u32| weights[self.items.point(position as usize) as usize];
        for hit in &self.batch {
            histogram.put_at(hit.distance, 0..end, 1, || weight(hit.a) * weight(hit.b));
        }
        for (distance, pairs) in self.hits.counted.drain(..) {
            histogram.put_at(distance, 0..end, pairs, || 0.0);
        }
    }
}
