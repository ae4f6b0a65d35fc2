//! Counts the pairs of each point, or only until it has enough, in O(n) memory.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use closepairs_core::Result;

use crate::data::Query;
use crate::index::{Batch, Bounds, Collector, Degrees, Flow, Index, NodePair, Request, Verdict};
use crate::support::memory;
use crate::support::runs::Runs;

/// Up to so many positions of a node are counted one by one.
const FEW: usize = 8;

/// The count of each position, which is exact unless it is enough.
pub(crate) fn count(
    query: Query,
    index: &dyn Index,
    request: Request,
    degrees: &Degrees,
) -> Result<Vec<u32>> {
    let n = query.data.len();
    let (steps, full) = (&OnceLock::new(), &Runs::new(n));
    let new = || Count {
        bounds: request.bounds,
        degrees,
        steps,
        full,
        own: memory::zeroed(n),
        batch: Vec::new(),
    };
    let workers = index.collect(query, request, new)?.unwrap_or_default();
    let mut counts = memory::collect((0..n).map(|position| degrees.get(position)));
    for worker in workers {
        counts
            .iter_mut()
            .zip(worker.own)
            .for_each(|(count, own)| *count = count.saturating_add(own.into()));
    }
    let mut level = 0u32;
    for (count, step) in counts.iter_mut().zip(steps.get().into_iter().flatten()) {
        level = level.wrapping_add(step.load(Relaxed));
        *count = count.saturating_add(level);
    }
    Ok(counts)
}

/// A position's count is the sum of three: the shared one, each worker's own, and the steps up to it.
struct Count<'a> {
    bounds: Bounds,
    degrees: &'a Degrees,
    /// How much more each position has than the one before, modulo 2^32. Two steps count a whole node.
    steps: &'a OnceLock<Vec<AtomicU32>>,
    /// Runs of positions that have enough.
    full: &'a Runs,
    /// What this worker has yet to add to the shared counts. Bytes stay in the cache and need no lock.
    own: Vec<u8>,
    batch: Vec<[u32; 2]>,
}

impl Count<'_> {
    fn is_full(&self, node: &Range<usize>) -> bool {
        self.degrees.is_full(node.start)
            && self.full.span(node, |at| self.degrees.is_full(at as usize))
    }

    /// Gives each position of a node so many more.
    fn add(&self, node: &Range<usize>, more: usize) {
        let more = more as u32;
        if more >= self.degrees.enough {
            self.degrees.add(node.start, more);
            self.full.span(node, |at| {
                self.degrees.add(at as usize, more);
                true
            });
        } else if node.len() <= FEW {
            node.clone().for_each(|position| self.degrees.add(position, more));
        } else {
            let zeros = || memory::collect((0..=self.own.len()).map(|_| AtomicU32::new(0)));
            let steps = self.steps.get_or_init(zeros);
            steps[node.start].fetch_add(more, Relaxed);
            steps[node.end].fetch_sub(more, Relaxed);
        }
    }
}

impl Collector for Count<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let NodePair { a, b, .. } = nodes;
        if self.is_full(a) && self.is_full(b) {
            return Ok(Verdict::Prune);
        } else if !self.bounds.hold_all(nodes) {
            return Ok(Verdict::Descend);
        }
        self.add(a, b.len() - usize::from(nodes.is_within_one));
        if !nodes.is_within_one {
            self.add(b, a.len());
        }
        Ok(Verdict::Prune)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.clear();
        batch.degrees(&mut self.batch);
        let most = self.degrees.enough.min(u8::MAX.into());
        for &[position, pairs] in &self.batch {
            let own = &mut self.own[position as usize];
            match u32::from(*own) + pairs {
                sum if sum < most => *own = sum as u8,
                sum => {
                    *own = 0;
                    self.degrees.add(position as usize, sum);
                }
            }
        }
        Ok(())
    }
}
