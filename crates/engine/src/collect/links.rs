//! Joins sets as the pairs are found, in O(n) memory.
//!
//! The sets are of positions and not of points, so that neighbours in space are near in memory.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use closepairs_core::Result;

use crate::data::Query;
use crate::index::{Batch, Bounds, Collector, Flow, Index, NodePair, Request, Stop, Verdict};
use crate::support::memory;
use crate::support::runs::Runs;
use crate::support::union_find::UnionFind;

/// A worker takes its merges off the shared count so many at a time.
const REPORTED: usize = 4096;

/// Joins the two positions of each pair of the request. Each is still a set of its own.
pub(crate) fn link(
    query: Query,
    index: &dyn Index,
    request: Request,
    sets: &UnionFind,
) -> Result<()> {
    let forest = &Forest::new(query, index, sets);
    index.collect(query, request, || Links::new(forest, request.bounds)).map(drop)
}

/// Turns labels of positions into labels of points: each set is then named by its lowest point.
pub(crate) fn by_point(order: &[u32], firsts: &[u32]) -> Vec<u32> {
    let mut lowest = memory::collect(std::iter::repeat_n(u32::MAX, firsts.len()));
    let mut groups = memory::zeroed(firsts.len());
    for (&point, &first) in order.iter().zip(firsts) {
        lowest[first as usize] = lowest[first as usize].min(point);
    }
    for (&point, &first) in order.iter().zip(firsts) {
        groups[point as usize] = lowest[first as usize];
    }
    groups
}

/// What all the workers share.
pub(super) struct Forest<'a> {
    sets: &'a UnionFind,
    /// Runs of positions that are known to be in one set.
    runs: Runs,
    /// The number of sets.
    left: AtomicUsize,
    workers: usize,
}

impl<'a> Forest<'a> {
    pub(super) fn new(query: Query, index: &dyn Index, sets: &'a UnionFind) -> Self {
        let (n, workers) = (query.data.len(), index.workers(query.context).count());
        Self { sets, runs: Runs::new(n), left: AtomicUsize::new(n), workers }
    }
}

pub(super) struct Links<'a> {
    forest: &'a Forest<'a>,
    bounds: Bounds,
    /// The merges that this worker has yet to take off the number of sets.
    merges: usize,
    pairs: Vec<[u32; 2]>,
}

impl<'a> Links<'a> {
    pub(super) fn new(forest: &'a Forest, bounds: Bounds) -> Self {
        Self { forest, bounds, merges: 0, pairs: Vec::new() }
    }

    /// Whether all the positions of a node are in one set. If `unites`, they are first joined. Runs that
    /// are known to be in one set are skipped.
    #[inline]
    fn is_one_set(&mut self, node: &Range<usize>, unites: bool) -> bool {
        let (sets, first) = (self.forest.sets, node.start as u32);
        self.forest.runs.span(node, |next| {
            self.merges += usize::from(unites && sets.join(first, next));
            unites || sets.find(first) == sets.find(next)
        })
    }

    fn are_united(&mut self, nodes: &NodePair) -> bool {
        self.is_one_set(&nodes.a, false) && self.is_one_set(&nodes.b, false)
    }

    /// Joins the two positions of each pair. They are all of these nodes, if there are such.
    pub(super) fn join(&mut self, mut pairs: &[[u32; 2]], nodes: Option<NodePair>) -> Flow {
        let Forest { sets, left, workers, .. } = self.forest;
        // The most merges that these pairs can make.
        let mut most = usize::MAX;
        match nodes {
            Some(nodes) if self.are_united(&nodes) => pairs = &pairs[..pairs.len().min(1)],
            Some(nodes) if nodes.is_within_one => most = nodes.a.len() - 1,
            Some(_) => {}
            // Fetched all at once, their cache misses overlap.
            None => pairs.iter().flatten().for_each(|&end| sets.prefetch(end as usize)),
        }
        self.merges += pairs.iter().filter(|&&[a, b]| sets.join(a, b)).take(most).count();
        // Once all are one set, no pair can matter. The count is shared between the workers, so each writes
        // to it only now and then, or when the end is near.
        if self.merges < REPORTED && left.load(Relaxed) > REPORTED * workers {
            return Ok(());
        }
        match std::mem::take(&mut self.merges) {
            merges @ 1.. if left.fetch_sub(merges, Relaxed) == merges + 1 => Err(Stop::Enough),
            _ => Ok(()),
        }
    }
}

impl Collector for Links<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let (sets, [a, b]) = (self.forest.sets, [nodes.a.start as u32, nodes.b.start as u32]);
        if self.bounds.hold_all(nodes) {
            [&nodes.a, &nodes.b].into_iter().for_each(|node| _ = self.is_one_set(node, true));
            self.merges += usize::from(sets.join(a, b));
            return Ok(Verdict::Prune);
        }
        let is_linked = sets.find(a) == sets.find(b) && self.are_united(nodes);
        Ok(if is_linked { Verdict::Prune } else { Verdict::Descend })
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        let mut pairs = std::mem::take(&mut self.pairs);
        pairs.clear();
        batch.positions(&mut pairs);
        let flow = self.join(&pairs, batch.nodes());
        self.pairs = pairs;
        flow
    }
}
