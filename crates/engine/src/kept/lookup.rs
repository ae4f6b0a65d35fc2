//! Many queries to an index, on all threads.
//!
//! They are looked up one by one, unless that turns out to cost more than a search that sorts both sets
//! afresh. Then the answer here is `None`, and the caller makes that search.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use closepairs_core::{Neighbors, Observer, Pair, Points, Result, Scope};

use super::found::{Found, Wanted};
use super::items::{Item, Items};
use super::store::{Scratch, Setting};
use super::{KeptIndex, Metric};
use crate::cost;
use crate::data::Rows;
use crate::engine::Engine;
use crate::support::records::read;
use crate::support::{Workers, memory};

/// A worker takes at most so many queries at a time.
const JOB: usize = 256;

/// Many queries, to be put to an index. In each [`Pair`] of an answer, `i` counts the queries and `j` is
/// a number of the index.
#[derive(Clone, Copy, Debug)]
pub struct Lookup<'a> {
    pub engine: &'a Engine,
    pub index: &'a KeptIndex,
    /// That of the index, in any unit.
    pub metric: &'a Metric,
    pub queries: &'a Items<'a>,
    pub skips_duplicates: bool,
}

/// Takes what one query has found. It gets the query's number, and a list that is joined with the others.
type Take<'t> = &'t (dyn Fn(usize, &mut Found, &mut Vec<Pair>) -> Result<()> + Sync);

impl Lookup<'_> {
    /// The `k` nearest of each query.
    pub fn nearest(
        self,
        k: usize,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Neighbors>> {
        let (index, len) = (self.index, self.queries.len());
        let all = len.saturating_add(index.next_number());
        let mut table =
            Neighbors::new(all, Scope::default().between(len as u32), k.min(index.len()))?;
        let is_done = self.engine.context.guard(|| {
            let rows = &Rows::new(&mut table, Scope::default());
            let take = |i: usize, found: &mut Found, pairs: &mut Vec<Pair>| {
                found.in_order();
                index
                    .pairs_of(i, found)
                    .try_for_each(|pair| pair.map(|pair| memory::push(pairs, pair)))?;
                rows.write(
                    i as u32,
                    pairs.drain(..).map(|pair| (pair.j() as u32, pair.distance())),
                );
                Ok(())
            };
            Ok(self.run(rows.k, radius, &take, observer)?.is_some())
        })?;
        Ok(is_done.then_some(table))
    }

    /// The pairs of each query in turn with its `k` nearest within the radius. `usize::MAX` stands for all.
    pub fn pairs(
        self,
        k: usize,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        let take = |i: usize, found: &mut Found, pairs: &mut Vec<Pair>| {
            memory::reserve(pairs, found.neighbors().len());
            self.index.pairs_of(i, found).try_for_each(|pair| pair.map(|pair| pairs.push(pair)))
        };
        self.engine.context.guard(|| self.run(k, radius, &take, observer))
    }

    fn run(
        self,
        k: usize,
        radius: f64,
        take: Take,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        let (Self { index, queries, metric, .. }, context, len) =
            (self, &self.engine.context, self.queries.len());
        let shape = index.shape_with(queries.shape(), len)?;
        let searched = match (queries, metric.geometry()) {
            (Items::Points(points), Some(geometry)) => Some(geometry.searched(points)?),
            _ => None,
        };
        if k == 0 || len == 0 || index.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let costs = index.store.costs();
        let workers = context.workers(costs.query * len as f64);
        let job = (len / (8 * workers.count())).clamp(1, JOB).next_multiple_of(costs.block);
        // One block of queries is shared by parting the index.
        let (outer, inner) = if len <= costs.block {
            (Workers::new(1, 0.0), workers)
        } else {
            (workers, Workers::new(1, 0.0))
        };
        let on = Setting {
            context,
            metric,
            numbers: &index.numbers,
            are_integers: shape.are_integers(),
            workers: inner,
        };
        let wanted = Wanted { k, radius, skips_duplicates: self.skips_duplicates };
        let budget = Budget::new(costs.point_without_index * (index.len() + len) as f64, len);
        let parts = outer.share(context.pass((0..len).step_by(job)), |jobs| {
            let mut worker = Worker {
                lookup: self,
                on,
                searched: searched.as_ref(),
                wanted,
                found: Vec::new(),
                points: Vec::new(),
                scratch: Scratch::default(),
                spent: (0.0, 0),
            };
            let parts = Vec::from_iter(jobs.take_while(|_| !budget.is_over()).map(|start| {
                (start, worker.run(start..len.min(start + job), costs.block, &budget, take))
            }));
            (parts, worker.found.iter().map(|found| found.evaluations).sum::<u64>())
        });
        observer.step(closepairs_core::Step::new(
            "lookup",
            &[("queries", len as f64), ("radius", radius)],
        ));
        observer.distances(parts.iter().map(|part| part.1).sum());
        let mut parts = Vec::from_iter(parts.into_iter().flat_map(|part| part.0));
        parts.sort_unstable_by_key(|part| part.0);
        let mut parts = parts.into_iter().map(|part| part.1).collect::<Result<Vec<_>>>()?;
        Ok((!budget.is_over())
            .then(|| if parts.len() == 1 { parts.remove(0) } else { memory::concat(parts) }))
    }
}

/// What the lookups may cost together, in processor cycles.
struct Budget {
    cycles: f64,
    queries: usize,
    spent: AtomicU64,
    done: AtomicU64,
    is_over: AtomicBool,
}

impl Budget {
    /// Before any is done, the queries may spend this share of it.
    const ADVANCE: f64 = 0.2;

    fn new(cycles: f64, queries: usize) -> Self {
        let (spent, done, is_over) = Default::default();
        Self { cycles: cycles + cost::WORTH_SHARING, queries, spent, done, is_over }
    }

    /// Books the cycles of some more queries. Once the queries so far have had more than their share, the
    /// rest are likely to as well.
    fn spend(&self, cycles: f64, queries: usize) {
        let spent = self.spent.fetch_add(cycles as u64, Relaxed) as f64 + cycles;
        let done = self.done.fetch_add(queries as u64, Relaxed) as usize + queries;
        if done < self.queries
            && spent > self.cycles * (Self::ADVANCE + done as f64 / self.queries as f64)
        {
            self.is_over.store(true, Relaxed);
        }
    }

    fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }
}

struct Worker<'a> {
    lookup: Lookup<'a>,
    on: Setting<'a>,
    searched: Option<&'a Points<'a>>,
    wanted: Wanted,
    /// One for each query of a block.
    found: Vec<Found>,
    points: Vec<f64>,
    scratch: Scratch,
    /// The cycles and the queries that are not yet booked.
    spent: (f64, usize),
}

impl Worker<'_> {
    fn run(
        &mut self,
        job: std::ops::Range<usize>,
        block: usize,
        budget: &Budget,
        take: Take,
    ) -> Result<Vec<Pair>> {
        let queries = match (self.lookup.queries, self.searched) {
            (_, Some(points)) => Vec::from_iter(
                read(points, job.clone(), &mut self.points)
                    .chunks(points.dimension())
                    .map(Item::Point),
            ),
            (Items::Hashes(hashes), None) => {
                job.clone().map(|at| Item::Hash(hashes.words(at))).collect()
            }
            (Items::Texts(texts), None) => {
                job.clone().map(|at| Item::Text(texts.chars(at))).collect()
            }
            (Items::Points(_), None) => unreachable!("the shapes were checked"),
        };
        let mut pairs = Vec::new();
        for (first, queries) in job.step_by(block).zip(queries.chunks(block)) {
            self.found.resize_with(self.found.len().max(queries.len()), Found::default);
            let found = &mut self.found[..queries.len()];
            found.iter_mut().for_each(|found| found.restart(self.wanted));
            self.lookup.index.store.search(&self.on, queries, found, &mut self.scratch)?;
            for (i, found) in (first..).zip(found) {
                take(i, found, &mut pairs)?;
                self.spent = (self.spent.0 + std::mem::take(&mut found.cycles), self.spent.1 + 1);
            }
            // Booking each query would make the workers wait for each other.
            if self.spent.0 > cost::WORTH_SHARING / 4.0 {
                budget.spend(self.spent.0, self.spent.1);
                self.spent = (0.0, 0);
                if budget.is_over() || self.on.context.check().is_err() {
                    break;
                }
            }
        }
        Ok(pairs)
    }
}
