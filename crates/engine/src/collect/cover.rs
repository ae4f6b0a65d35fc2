//! For each point of a second set, the lowest point of the first that it pairs with, in O(n) memory.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use closepairs_core::Result;

use crate::data::Query;
use crate::index::{Batch, Bounds, Collector, Flow, Index, NodePair, Request, Verdict};
use crate::support::memory;

/// One for each point of the second set, or `u32::MAX` if it has no pair.
pub(crate) fn lowest(query: Query, index: &dyn Index, request: Request) -> Result<Vec<u32>> {
    let (second, order) = (query.data.scope().split().unwrap_or(0), index.order());
    let lowest =
        memory::collect((second as usize..query.data.len()).map(|_| AtomicU32::new(u32::MAX)));
    let new = || Cover {
        bounds: request.bounds,
        order: order.as_deref(),
        second,
        lowest: &lowest,
        pairs: Vec::new(),
    };
    index.collect(query, request, new)?;
    Ok(Vec::from_iter(lowest.into_iter().map(AtomicU32::into_inner)))
}

struct Cover<'a> {
    bounds: Bounds,
    order: Option<&'a [u32]>,
    /// Where the second set starts.
    second: u32,
    lowest: &'a [AtomicU32],
    pairs: Vec<[u32; 2]>,
}

impl Cover<'_> {
    #[inline]
    fn point(&self, position: usize) -> u32 {
        self.order.map_or(position as u32, |order| order[position])
    }

    #[inline]
    fn offer(&self, first: u32, second: u32) {
        let lowest = &self.lowest[(second - self.second) as usize];
        if first < lowest.load(Relaxed) {
            lowest.fetch_min(first, Relaxed);
        }
    }
}

impl Collector for Cover<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        if !self.bounds.hold_all(nodes) {
            return Ok(Verdict::Descend);
        }
        let mut sides = [&nodes.a, &nodes.b].map(|node| node.clone().map(|at| self.point(at)));
        sides.rotate_left(usize::from(self.point(nodes.a.start) >= self.second));
        let [firsts, seconds] = sides;
        let first = firsts.min().expect("no node is empty");
        seconds.for_each(|second| self.offer(first, second));
        Ok(Verdict::Prune)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.pairs.clear();
        batch.positions(&mut self.pairs);
        for ends in &self.pairs {
            let [a, b] = ends.map(|end| self.point(end as usize));
            self.offer(a.min(b), a.max(b));
        }
        Ok(())
    }
}
