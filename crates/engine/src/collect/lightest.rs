//! The lightest edge that leaves each component of a growing forest.
//!
//! An edge is a pair whose key is raised to the *core* keys of its two points, if there are such. Its
//! *weight* is the distance of that key. Edges rank by `(key, i, j)`, so no two tie. Points are known
//! by their *slots*, which are an order of the caller's.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use closepairs_core::{Candidate, Key, Result};

use crate::data::Query;
use crate::index::{Batch, Bounds, Collector, Flow, Goal, Index, Limits, Request};
use crate::support::memory;
use crate::support::workers::lock;

/// An edge, and the component at its other end. Until there is one, that is the component itself.
type Edge = (Candidate, u32);

/// For each component, the bits of its edge's weight, which can be read with no lock, and that edge.
pub(crate) struct Edges(Vec<(AtomicU64, Mutex<Edge>)>);

impl Edges {
    /// Each edge, with the component that chose it and the one at its other end.
    pub(crate) fn chosen(self) -> impl Iterator<Item = (Candidate, [u32; 2])> {
        let edges = self
            .0
            .into_iter()
            .map(|(_, edge)| edge.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()));
        edges
            .zip(0..)
            .map(|((edge, other), own)| (edge, [own, other]))
            .filter(|(_, [own, other])| own != other)
    }
}

/// Each slot's core key, and its distance. Both are empty if edges are plain pairs.
#[derive(Default)]
pub(crate) struct Cores {
    pub(crate) keys: Vec<Key>,
    pub(crate) distances: Vec<f64>,
}

impl Cores {
    #[inline]
    pub(crate) fn distance(&self, slot: usize) -> f64 {
        self.distances.get(slot).copied().unwrap_or(0.0)
    }

    #[inline]
    pub(crate) fn key(&self, slot: usize) -> Key {
        self.keys.get(slot).copied().unwrap_or(Key::ZERO)
    }
}

/// What all the workers have found in one round.
pub(crate) struct Lightest<'a> {
    /// The component of each slot, and its point.
    components: &'a [u32],
    points: &'a [u32],
    cores: &'a Cores,
    edges: Edges,
}

impl<'a> Lightest<'a> {
    /// For so many components.
    pub(crate) fn new(
        count: usize,
        components: &'a [u32],
        points: &'a [u32],
        cores: &'a Cores,
    ) -> Self {
        let none = |own| {
            (
                AtomicU64::new(f64::INFINITY.to_bits()),
                Mutex::new((Candidate::new(Key::ZERO, 0, 0), own)),
            )
        };
        Self {
            components,
            points,
            cores,
            edges: Edges(memory::collect((0..count as u32).map(none))),
        }
    }

    /// The weight of a component's lightest edge so far, or infinity.
    #[inline]
    pub(crate) fn bound(&self, component: u32) -> f64 {
        f64::from_bits(self.edges.0[component as usize].0.load(Relaxed))
    }

    pub(crate) fn edge(&self, component: u32) -> Option<Candidate> {
        let (edge, other) = *lock(&self.edges.0[component as usize].1);
        (other != component).then_some(edge)
    }

    pub(crate) fn into_edges(self) -> Edges {
        self.edges
    }

    /// Offers the component of the first of two slots their edge. `key` gives the key of their pair, and
    /// is called only if that matters. Returns the component's bound.
    #[inline]
    pub(crate) fn offer(
        &self,
        [a, b]: [usize; 2],
        distance: f64,
        key: impl FnOnce() -> Result<Key>,
    ) -> Result<f64> {
        let (own, cores) = (self.components[a], self.cores);
        let weight = distance.max(cores.distance(a)).max(cores.distance(b));
        if weight <= self.bound(own) {
            let core = |slot: usize| {
                if cores.distance(slot) == weight { cores.key(slot) } else { Key::ZERO }
            };
            let key = if distance == weight { key()? } else { Key::ZERO };
            let edge =
                Candidate::new(key.max(core(a)).max(core(b)), self.points[a], self.points[b]);
            let (bound, lightest) = &self.edges.0[own as usize];
            let mut lightest = lock(lightest);
            if lightest.1 == own || edge < lightest.0 {
                *lightest = (edge, self.components[b]);
                bound.store(weight.to_bits(), Relaxed);
            }
        }
        Ok(self.bound(own))
    }

    /// Offers every edge of the open points that may be the lightest of their components, by a join. The
    /// slots must be the points' own indices.
    pub(crate) fn join(
        &self,
        query: Query,
        index: &dyn Index,
        bounds: Bounds,
        open: &[u32],
    ) -> Result<()> {
        let limits = &Limits::between(self.components);
        open.iter().for_each(|&point| {
            limits.set(point, self.bound(self.components[point as usize]), u32::MAX)
        });
        let new = || Offers { lightest: self, limits, batch: Vec::new() };
        index.collect(query, Request { bounds, goal: Goal::Neighbors(limits) }, new).map(drop)
    }
}

struct Offers<'a> {
    lightest: &'a Lightest<'a>,
    limits: &'a Limits,
    batch: Vec<(Candidate, f64)>,
}

impl Collector for Offers<'_> {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.clear();
        batch.candidates(&mut self.batch);
        let components = self.lightest.components;
        for &(pair, distance) in &self.batch {
            let (i, j) = pair.points();
            for (own, ends) in [(i, [i, j]), (j, [j, i])] {
                let ends @ [a, b] = ends.map(|end| end as usize);
                if components[a] != components[b] && self.limits.get(own).0 >= 0.0 {
                    let bound = self.lightest.offer(ends, distance, || Ok(pair.key()))?;
                    self.limits.set(own, bound, u32::MAX);
                }
            }
        }
        Ok(())
    }
}
