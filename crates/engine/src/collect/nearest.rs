//! The best k neighbours of each point. Once a point has k, its limit falls to the last of them.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use closepairs_core::{Candidate, Key, Result};

use crate::data::Query;
use crate::index::{
    Batch, Bounds, Collector, Flow, Goal, Index, Limits, NodePair, Request, Verdict,
};
use crate::support::memory;
use crate::support::workers::lock;

/// A neighbour's key, its index, and the bits of its distance.
type Neighbor = (Key, u32, u64);

/// What all the workers have found, for each point that can have neighbours.
pub(crate) struct Neighborhoods {
    pub(crate) limits: Limits,
    best: Vec<Mutex<BinaryHeap<Neighbor>>>,
}

impl Neighborhoods {
    pub(crate) fn new(len: usize) -> Self {
        Self { limits: Limits::new(len), best: memory::collect((0..len).map(|_| Mutex::default())) }
    }

    pub(crate) fn len(&self) -> usize {
        self.best.len()
    }

    /// Makes these points want neighbours within the radius.
    pub(crate) fn open(&self, points: &[u32], radius: f64) {
        points.iter().for_each(|&point| self.limits.set(point, radius, u32::MAX));
    }

    /// The keys and indices of a point's neighbours, in order. It then wants no more.
    pub(crate) fn close(&self, point: u32) -> Vec<(Key, u32)> {
        self.limits.set(point, -1.0, 0);
        let best = std::mem::take(&mut *lock(&self.best[point as usize])).into_sorted_vec();
        best.into_iter().map(|(key, index, _)| (key, index)).collect()
    }

    /// Finds up to `k` neighbours for each of the open points, which are so many.
    pub(crate) fn search(
        &self,
        query: Query,
        index: &dyn Index,
        bounds: Bounds,
        (open, k): (usize, usize),
    ) -> Result<()> {
        memory::require::<Neighbor>(open.saturating_mul(k + 1));
        self.limits.neighbors.store(k, Relaxed);
        let (order, request) =
            (index.order(), Request { bounds, goal: Goal::Neighbors(&self.limits) });
        let new = || Nearest { all: self, k, order: order.as_deref(), batch: Vec::new() };
        index.collect(query, request, new).map(drop)
    }
}

struct Nearest<'a> {
    all: &'a Neighborhoods,
    k: usize,
    order: Option<&'a [u32]>,
    batch: Vec<(Candidate, f64)>,
}

impl Nearest<'_> {
    /// Returns whether the point keeps this neighbour.
    #[inline]
    fn offer(&self, point: u32, neighbor @ (_, _, distance): Neighbor) -> bool {
        if f64::from_bits(distance) > self.all.limits.get(point).0 {
            return false;
        }
        let mut best = lock(&self.all.best[point as usize]);
        if best.len() < self.k {
            let room = self.k - best.len();
            best.try_reserve_exact(room).unwrap_or_else(|_| memory::refuse::<Neighbor>(self.k));
            best.push(neighbor);
        } else if let Some(mut last) = best.peek_mut().filter(|last| neighbor < **last) {
            *last = neighbor;
        } else {
            return false;
        }
        if let Some(&(_, last, distance)) = best.peek().filter(|_| best.len() == self.k) {
            self.all.limits.set(point, f64::from_bits(distance), last);
        }
        true
    }

    /// Offers one set of duplicates to each point of another, or of the same.
    fn offer_all(&self, points: &Range<usize>, others: &Range<usize>, key: Key, distance: f64) {
        let point = |position: usize| self.order.map_or(position as u32, |order| order[position]);
        for own in points.clone().map(point) {
            // The others are in ascending order, so none is kept after one that is not.
            let others = others.clone().map(point).filter(|&other| other != own);
            let kept =
                others.take_while(|&other| self.offer(own, (key, other, distance.to_bits())));
            // If one point has k that are nearer, so have its duplicates.
            if kept.count() == 0 && distance > 0.0 {
                return;
            }
        }
    }
}

impl Collector for Nearest<'_> {
    fn score(&mut self, nodes: &NodePair) -> Flow<Verdict> {
        let Some(key) = nodes.key else { return Ok(Verdict::Descend) };
        self.offer_all(&nodes.a, &nodes.b, key, nodes.least);
        if !nodes.is_within_one {
            self.offer_all(&nodes.b, &nodes.a, key, nodes.least);
        }
        Ok(Verdict::Prune)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.clear();
        batch.candidates(&mut self.batch);
        for &(pair, distance) in &self.batch {
            let (a, b) = pair.points();
            self.offer(a, (pair.key(), b, distance.to_bits()));
            self.offer(b, (pair.key(), a, distance.to_bits()));
        }
        Ok(())
    }
}
