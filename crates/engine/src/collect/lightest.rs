//! The lightest edge that leaves each component of a growing forest.
//!
//! An edge is a pair whose key is raised to the *core* keys of its two points, if there are such. Its
//! *weight* is the distance of that key. Edges rank by `(key, i, j)`, so no two tie.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use closepairs_core::{Candidate, Key, Result};

use crate::data::Query;
use crate::index::{Batch, Bounds, Collector, Flow, Goal, Index, Limits, Request};
use crate::support::memory;
use crate::support::workers::lock;

/// Each point's core key, and its distance. Both are empty if edges are plain pairs.
#[derive(Default)]
pub(crate) struct Cores {
    pub(crate) keys: Vec<Key>,
    pub(crate) distances: Vec<f64>,
}

impl Cores {
    #[inline]
    pub(crate) fn distance(&self, point: u32) -> f64 {
        self.distances.get(point as usize).copied().unwrap_or(0.0)
    }

    #[inline]
    pub(crate) fn key(&self, point: u32) -> Key {
        self.keys.get(point as usize).copied().unwrap_or(Key::ZERO)
    }
}

/// What all the workers have found in one round.
pub(crate) struct Lightest<'a> {
    cores: &'a Cores,
    /// For each component, the bits of its edge's weight, which can be read with no lock, and that edge.
    edges: Vec<(AtomicU64, Mutex<Option<Candidate>>)>,
}

impl<'a> Lightest<'a> {
    pub(crate) fn new(components: usize, cores: &'a Cores) -> Self {
        let none = |_| (AtomicU64::new(f64::INFINITY.to_bits()), Mutex::new(None));
        Self { cores, edges: memory::collect((0..components).map(none)) }
    }

    /// The weight of a component's lightest edge so far, or infinity.
    #[inline]
    pub(crate) fn bound(&self, component: u32) -> f64 {
        f64::from_bits(self.edges[component as usize].0.load(Relaxed))
    }

    pub(crate) fn edge(&self, component: u32) -> Option<Candidate> {
        *lock(&self.edges[component as usize].1)
    }

    /// Offers a component the edge of two points at this distance. `key` gives the key of their pair,
    /// and is called only if that matters.
    #[inline]
    pub(crate) fn offer(
        &self,
        component: u32,
        [a, b]: [u32; 2],
        distance: f64,
        key: impl FnOnce() -> Result<Key>,
    ) -> Result<()> {
        let weight = distance.max(self.cores.distance(a)).max(self.cores.distance(b));
        if weight <= self.bound(component) {
            let core = |point: u32| {
                if self.cores.distance(point) == weight { self.cores.key(point) } else { Key::ZERO }
            };
            let own = if distance == weight { key()? } else { Key::ZERO };
            let edge = Candidate::new(own.max(core(a)).max(core(b)), a, b);
            let (bound, lightest) = &self.edges[component as usize];
            let mut lightest = lock(lightest);
            if lightest.is_none_or(|lightest| edge < lightest) {
                *lightest = Some(edge);
                bound.store(weight.to_bits(), Relaxed);
            }
        }
        Ok(())
    }

    /// Offers every edge of the open points that may be the lightest of their components, by a join.
    pub(crate) fn join(
        &self,
        query: Query,
        index: &dyn Index,
        bounds: Bounds,
        components: &[u32],
        open: &[u32],
    ) -> Result<()> {
        let limits = &Limits::between(components);
        open.iter()
            .for_each(|&point| limits.set(point, self.bound(components[point as usize]), u32::MAX));
        let new = || Edges { lightest: self, components, limits, batch: Vec::new() };
        index.collect(query, Request { bounds, goal: Goal::Neighbors(limits) }, new).map(drop)
    }
}

struct Edges<'a> {
    lightest: &'a Lightest<'a>,
    components: &'a [u32],
    limits: &'a Limits,
    batch: Vec<(Candidate, f64)>,
}

impl Collector for Edges<'_> {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.clear();
        batch.candidates(&mut self.batch);
        for &(pair, distance) in &self.batch {
            let ends = <[u32; 2]>::from(pair.points());
            let components = ends.map(|end| self.components[end as usize]);
            for (end, component) in ends.into_iter().zip(components) {
                if components[0] != components[1] && self.limits.get(end).0 >= 0.0 {
                    self.lightest.offer(component, ends, distance, || Ok(pair.key()))?;
                    self.limits.set(end, self.lightest.bound(component), u32::MAX);
                }
            }
        }
        Ok(())
    }
}
