//! DBSCAN's second pass: links the core points, and finds the nearest core point of each other.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use closepairs_core::Result;

use super::links::{Forest, Links};
use crate::data::{Dataset, Query};
use crate::index::{Batch, Bounds, Collector, Flow, Index, NodePair, Request, Verdict};
use crate::support::bit_set::BitSet;
use crate::support::memory;
use crate::support::runs::Runs;
use crate::support::union_find::UnionFind;

/// No position.
pub(crate) const NONE: u32 = u32::MAX;

/// Joins the `cores` among the positions. Returns, for each other position, that of its nearest core
/// point, or [`NONE`].
pub(crate) fn link(
    query: Query,
    index: &dyn Index,
    request: Request,
    sets: &UnionFind,
    cores: &BitSet,
    order: Option<&[u32]>,
) -> Result<Vec<u32>> {
    let (n, forest) = (query.data.len(), &Forest::new(query, index, sets));
    let (alike, nearest) = (&Runs::new(n), memory::collect((0..n).map(|_| AtomicU32::new(NONE))));
    let new = || Clusters {
        data: query.data,
        bounds: request.bounds,
        links: Links::new(forest, request.bounds),
        cores,
        alike,
        order,
        nearest: &nearest,
        pairs: Vec::new(),
        scratch: Default::default(),
    };
    index.collect(query, request, new)?;
    Ok(Vec::from_iter(nearest.into_iter().map(AtomicU32::into_inner)))
}

struct Clusters<'a> {
    data: Dataset<'a>,
    bounds: Bounds,
    links: Links<'a>,
    cores: &'a BitSet,
    /// Runs of positions of which all are core points, or none.
    alike: &'a Runs,
    order: Option<&'a [u32]>,
    nearest: &'a [AtomicU32],
    pairs: Vec<[u32; 2]>,
    scratch: [Vec<f64>; 2],
}

impl Clusters<'_> {
    fn point(&self, position: usize) -> usize {
        self.order.map_or(position, |order| order[position] as usize)
    }

    /// Whether all the points of a node are core points, or none. `None` if only some are.
    fn is_core(&self, node: &Range<usize>) -> Option<bool> {
        let first = self.cores.contains(node.start);
        self.alike.span(node, |at| self.cores.contains(at as usize) == first).then_some(first)
    }

    /// Most border points have one core point, so keys are worked out only to choose between two.
    fn offer(&mut self, border: usize, core: usize) -> Result<()> {
        let mut known = NONE;
        while let Err(other) =
            self.nearest[border].compare_exchange(known, core as u32, Relaxed, Relaxed)
        {
            let [own, new, old] =
                [border, core, other as usize].map(|position| self.point(position));
            let mut rank =
                |core: usize| self.data.key(own, core, &mut self.scratch).map(|key| (key, core));
            if rank(old)? <= rank(new)? {
                break;
            }
            known = other;
        }
        Ok(())
    }
}

impl Collector for Clusters<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let (borders, cores) = match (self.is_core(&nodes.a), self.is_core(&nodes.b)) {
            (Some(true), Some(true)) => return self.links.score(nodes),
            (Some(false), Some(false)) => return Ok(Verdict::Prune),
            (Some(false), Some(true)) => (&nodes.a, &nodes.b),
            (Some(true), Some(false)) => (&nodes.b, &nodes.a),
            _ => return Ok(Verdict::Descend),
        };
        if nodes.least < nodes.most || !self.bounds.hold_all(nodes) {
            return Ok(Verdict::Descend);
        }
        // These are at one distance, as duplicates are. Their keys may still differ.
        for border in borders.clone() {
            cores.clone().try_for_each(|core| self.offer(border, core))?;
        }
        Ok(Verdict::Prune)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        if batch.nodes().is_some_and(|nodes| {
            self.is_core(&nodes.a) == Some(true) && self.is_core(&nodes.b) == Some(true)
        }) {
            return self.links.take(batch);
        }
        let (mut pairs, mut kept) = (std::mem::take(&mut self.pairs), 0);
        pairs.clear();
        batch.positions(&mut pairs);
        for at in 0..pairs.len() {
            let [a, b] = pairs[at].map(|end| end as usize);
            match (self.cores.contains(a), self.cores.contains(b)) {
                (true, true) => (pairs[kept], kept) = (pairs[at], kept + 1),
                (false, true) => self.offer(a, b)?,
                (true, false) => self.offer(b, a)?,
                (false, false) => {}
            }
        }
        let flow = self.links.join(&pairs[..kept], None);
        self.pairs = pairs;
        flow
    }
}
