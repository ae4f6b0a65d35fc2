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
    let n = query.data.len();
    let (runs, left) = (&Runs::new(n), &AtomicUsize::new(n));
    let workers = index.workers(query.context).count();
    let new = || Links {
        bounds: request.bounds,
        sets,
        runs,
        left,
        merges: 0,
        workers,
        pairs: Vec::new(),
    };
    index.collect(query, request, new).map(drop)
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

struct Links<'a> {
    bounds: Bounds,
    sets: &'a UnionFind,
    /// Runs of positions that are known to be in one set.
    runs: &'a Runs,
    /// The number of sets, and the merges that this worker has yet to take off it.
    left: &'a AtomicUsize,
    merges: usize,
    workers: usize,
    pairs: Vec<[u32; 2]>,
}

impl Links<'_> {
    /// Whether all the positions of a node are in one set. If `unites`, they are first joined. Runs that
    /// are known to be in one set are skipped.
    #[inline]
    fn is_one_set(&mut self, node: &Range<usize>, unites: bool) -> bool {
        let (sets, first) = (self.sets, node.start as u32);
        self.runs.span(node, |next| {
            self.merges += usize::from(unites && sets.join(first, next));
            unites || sets.find(first) == sets.find(next)
        })
    }

    fn are_united(&mut self, nodes: &NodePair) -> bool {
        self.is_one_set(&nodes.a, false) && self.is_one_set(&nodes.b, false)
    }
}

impl Collector for Links<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let [a, b] = [nodes.a.start as u32, nodes.b.start as u32];
        if self.bounds.hold_all(nodes) {
            [&nodes.a, &nodes.b].into_iter().for_each(|node| _ = self.is_one_set(node, true));
            self.merges += usize::from(self.sets.join(a, b));
            return Ok(Verdict::Prune);
        }
        let is_linked = self.sets.find(a) == self.sets.find(b) && self.are_united(nodes);
        Ok(if is_linked { Verdict::Prune } else { Verdict::Descend })
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.pairs.clear();
        batch.positions(&mut self.pairs);
        // The most merges that these pairs can make.
        let mut most = usize::MAX;
        match batch.nodes() {
            Some(nodes) if self.are_united(&nodes) => self.pairs.truncate(1),
            Some(nodes) if nodes.is_within_one => most = nodes.a.len() - 1,
            Some(_) => {}
            // Fetched all at once, their cache misses overlap.
            None => self.pairs.iter().flatten().for_each(|&end| self.sets.prefetch(end as usize)),
        }
        self.merges += self.pairs.iter().filter(|&&[a, b]| self.sets.join(a, b)).take(most).count();
        // Once all are one set, no pair can matter. The count is shared between the workers, so each writes
        // to it only now and then, or when the end is near.
        if self.merges < REPORTED && self.left.load(Relaxed) > REPORTED * self.workers {
            return Ok(());
        }
        match std::mem::take(&mut self.merges) {
            merges @ 1.. if self.left.fetch_sub(merges, Relaxed) == merges + 1 => Err(Stop::Enough),
            _ => Ok(()),
        }
    }
}
