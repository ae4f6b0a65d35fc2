//! The public face: each question of `closepairs_core`, put to checked input.

mod physics;
mod verlet;

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use closepairs_core::{
    ClosestPair, CountNeighbors, Cutoff, Dbscan, Groups, KClosest, KFarthest, KthDistance,
    Matching, Nearest, Neighbors, Observer, Pair, Points, Priorities, Radius, Result, SpanningTree,
    Thin, Touching, Visitor, WeightedCount, WeightedCounts, Weights, Within,
};

use crate::collect::stream::Outlet;
use crate::data::{Dataset, Measure, Query, Scene, Searchable, places};
use crate::support::{Context, Interrupt, Progress, memory, sort};
pub use physics::{AllImages, Physics};
pub use verlet::VerletList;

/// The tuned search. See the [crate documentation](crate).
#[derive(Clone, Debug)]
pub struct Engine {
    pub(crate) context: Context,
}

impl Engine {
    /// An engine that uses all of rayon's threads and the best vector instructions at hand.
    pub fn new() -> Self {
        Self { context: Context::default() }
    }

    /// Uses at most this many threads of the current rayon pool; 0 means all of them.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { context: Context { threads, ..self.context } }
    }

    /// Seeds the sampling, which can change the time but never the answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { context: Context { seed, ..self.context } }
    }

    /// Ends any search early once this is raised.
    #[must_use]
    pub fn interrupt(self, interrupt: Option<Interrupt>) -> Self {
        Self { context: Context { interrupt, ..self.context } }
    }

    /// Keeps this up to date during any search.
    #[must_use]
    pub fn progress(self, progress: Option<Progress>) -> Self {
        Self { context: Context { progress, ..self.context } }
    }

    /// Puts a question to a space.
    fn ask<R>(
        &self,
        space: &(impl Searchable + ?Sized),
        observer: &mut dyn Observer,
        question: impl FnOnce(Query) -> Result<R>,
    ) -> Result<R> {
        let (context, log) = (&self.context, &RefCell::new(observer));
        context.guard(|| space.ask(context, |data| question(Query { context, data, log })))
    }

    /// Streams the pairs within the radius as bytes. `encode` appends those of a batch, on the thread
    /// that found it. `write` gets them on the calling thread, with the number of their pairs.
    pub fn encode_within(
        &self,
        space: &(impl Searchable + ?Sized),
        radius: Radius,
        encode: &(dyn Fn(&[Pair], &mut Vec<u8>) + Sync),
        write: &mut dyn FnMut(&[u8], usize) -> ControlFlow<()>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        self.ask(space, observer, |query| query.stream(radius.get(), Outlet::Bytes(encode, write)))
    }

    /// Orders pairs of a space as [`KClosest`] does: by their keys, and then by their indices.
    ///
    /// # Panics
    /// If a pair is not of this space.
    pub fn rank(&self, scene: &Scene, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        self.context.guard(|| {
            Dataset::from(scene.view()).rank(&self.context, pairs, Measure::Distance, usize::MAX)
        })
    }

    /// The distance of each pair, whose own is ignored. This is no part of the public API.
    ///
    /// # Panics
    /// If a pair is not of this space.
    #[doc(hidden)]
    pub fn measure(&self, space: &(impl Searchable + ?Sized), pairs: &[Pair]) -> Result<Vec<f64>> {
        self.context.guard(|| space.as_given()?.measure(&self.context, pairs))
    }

    /// The [words](closepairs_core::Key::words) of the key of each two points. This is no part of the public API.
    #[doc(hidden)]
    pub fn keys(&self, scene: &Scene, first: &[u32], second: &[u32]) -> Result<Vec<[u64; 2]>> {
        self.context.guard(|| {
            let (data, mut scratch) = (scene.as_given()?, Default::default());
            let mut keys = memory::with_capacity(first.len());
            for (&a, &b) in first.iter().zip(second) {
                keys.push(data.key(a as usize, b as usize, &mut scratch)?.words());
            }
            Ok(keys)
        })
    }

    /// As [`Points::on_globe`], on this engine's threads. This is no part of the public API.
    #[doc(hidden)]
    pub fn on_globe(&self, places: &Points) -> Result<Points<'static>> {
        self.context.guard(|| places::on_globe(&self.context, places))
    }

    /// Orders pairs by distance, and by their indices where distances tie.
    pub fn sort(&self, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        self.context
            .guard(|| sort::smallest(&self.context, pairs, usize::MAX, &|distance| distance))
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Searchable + ?Sized> ClosestPair<S> for Engine {
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl<S: Searchable + ?Sized> KClosest<S> for Engine {
    fn k_closest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.k_closest(k))
    }
}

impl<S: Searchable + ?Sized> KthDistance<S> for Engine {
    fn kth_distance_observed(
        &self,
        space: &S,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        self.ask(space, observer, |query| Ok(query.kth_distances(&[k])?[0]))
    }

    fn kth_distances_observed(
        &self,
        space: &S,
        ranks: &[u64],
        observer: &mut impl Observer,
    ) -> Result<Vec<Option<f64>>> {
        self.ask(space, observer, |query| query.kth_distances(ranks))
    }
}

impl<S: Searchable + ?Sized> Within<S> for Engine {
    fn for_each_within_observed(
        &self,
        space: &S,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        self.ask(space, observer, |query| query.stream(radius.get(), Outlet::Pairs(visit)))
    }

    fn within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.within(radius.get()))
    }

    fn count_within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        Ok(self.counts_within_observed(space, &[radius], observer)?[0])
    }

    fn counts_within_observed(
        &self,
        space: &S,
        radii: &[Radius],
        observer: &mut impl Observer,
    ) -> Result<Vec<u64>> {
        let radii: Vec<f64> = radii.iter().map(|radius| radius.get()).collect();
        self.ask(space, observer, |query| query.counts(&radii))
    }
}

impl<S: Searchable + ?Sized> Nearest<S> for Engine {
    fn nearest_observed(
        &self,
        space: &S,
        k: usize,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Neighbors> {
        self.ask(space, observer, |query| query.nearest(k, radius.get()))
    }
}

impl<S: Searchable + ?Sized> Groups<S> for Engine {
    fn groups_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        self.ask(space, observer, |query| query.groups(radius.get()))
    }
}

impl<S: Searchable + ?Sized> KFarthest<S> for Engine {
    fn k_farthest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.k_farthest(k))
    }
}

impl<S: Searchable + ?Sized> Touching<S> for Engine {
    fn for_each_touching_observed(
        &self,
        space: &S,
        cutoff: Cutoff,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        self.ask(space, observer, |query| query.for_each_touching(cutoff, visit))
    }

    fn touching_observed(
        &self,
        space: &S,
        cutoff: Cutoff,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.touching(cutoff))
    }
}

impl<S: Searchable + ?Sized> WeightedCounts<S> for Engine {
    fn weighted_counts_observed(
        &self,
        space: &S,
        radii: &[Radius],
        weights: Weights,
        observer: &mut impl Observer,
    ) -> Result<Vec<WeightedCount>> {
        let radii: Vec<f64> = radii.iter().map(|radius| radius.get()).collect();
        self.ask(space, observer, |query| {
            query.weighted_counts(&radii, weights.fit(query.data.len())?)
        })
    }
}

impl<S: Searchable + ?Sized> CountNeighbors<S> for Engine {
    fn count_neighbors_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        self.ask(space, observer, |query| query.count_neighbors(radius.get()))
    }
}

impl<S: Searchable + ?Sized> Thin<S> for Engine {
    fn thin_observed(
        &self,
        space: &S,
        radius: Radius,
        priorities: Option<Priorities>,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        self.ask(space, observer, |query| {
            query.data.scope().check_one_set("thinning")?;
            query.thin(radius.get(), priorities.map(|all| all.fit(query.data.len())).transpose()?)
        })
    }
}

impl<S: Searchable + ?Sized> Dbscan<S> for Engine {
    fn dbscan_observed(
        &self,
        space: &S,
        radius: Radius,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Option<u32>>> {
        self.ask(space, observer, |query| query.dbscan(radius.get(), min_samples.get()))
    }
}

impl<S: Searchable + ?Sized> SpanningTree<S> for Engine {
    fn spanning_tree_observed(
        &self,
        space: &S,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.spanning_tree(min_samples.get()))
    }
}

impl<S: Searchable + ?Sized> Matching<S> for Engine {
    fn matching_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, observer, |query| query.matching(radius.get()))
    }
}

#[cfg(feature = "_back-ends")]
impl Engine {
    /// An engine for each instruction set of this machine. This is no part of the public API.
    #[doc(hidden)]
    pub fn with_each_back_end() -> Vec<Self> {
        crate::support::every_level()
            .into_iter()
            .map(|level| Context { level, ..Context::default() })
            .chain([Context { acts_unoptimised: true, ..Context::default() }])
            .map(|context| Self { context })
            .collect()
    }
}
