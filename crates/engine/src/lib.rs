//! The tuned search behind `closepairs::Search`: exact, vectorised and threaded.
//!
//! For a radius, a sample decides which axes are worth a grid. The points are sorted by a linear
//! hash of their cell, so memory never follows volume, and each run of neighbouring cells is one
//! range of the sorted points. A vector kernel compares eight points at a time with those ranges.
//! When no axis helps, as in high dimensions, the same kernel scans all pairs in cache-sized tiles.
//!
//! Where a grid would compare far more pairs than are wanted, a tree of boxes feeds the kernel
//! instead: for counts at large radii, two dense sets far apart, and masses of copies. A [`Scene`]
//! adds two sets, a periodic box and the skipping of duplicates to a space.
//!
//! For the k closest pairs the radius comes from a sample, and is raised if it proves too small.
//! Sampling affects time alone: the answer is always that of
//! [`BruteForce`](closepairs_core::BruteForce), bit for bit.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/engine.md` in the repository.
//!
//! ```
//! use closepairs_engine::{Engine, prelude::*};
//!
//! let space = Space::new(Points::new(&[[0.0, 0.0], [3.0, 4.0], [9.0, 4.0]])?, Euclidean);
//! let pairs = Engine::new().k_closest(&space, 2)?;
//! assert_eq!((pairs[0].distance(), pairs[1].distance()), (5.0, 6.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! An observer is told the total of distance evaluations, and these steps:
//!
//! | Step | Values |
//! |---|---|
//! | `sample` | none, but it lists its points: they are searched first, for a radius |
//! | `grid` | `points`, `radius`, `axes` (0 for a scan), `first axis` |
//! | `tree` | `points`, `radius`: a search that takes or leaves whole boxes at once |
//! | `bracket` | `above`, `at most`, `pairs`: a band that holds the k-th distance |
//! | `duplicates` | `pairs`: pairs at distance 0, listed without a search |
//! | `radius too small` | `radius`, `pairs` |

#[cfg(feature = "_back-ends")]
mod back_ends;
mod cells;
mod collect;
mod count;
mod duplicates;
mod filter;
mod forest;
mod grid;
mod interrupt;
mod kernel;
mod memory;
mod periodic;
mod plan;
mod rank;
mod records;
mod rooms;
mod sample;
mod scene;
mod search;
mod select;
mod slabs;
mod stream;
mod strips;
mod sweep;
mod top;
mod tree;
mod workers;

use closepairs_core::{
    ClosestPair, KClosest, KthDistance, Observer, Pair, Radius, Result, Visitor, Within,
};
use fearless_simd::Level;

pub use closepairs_core::{self, prelude};
pub use interrupt::Interrupt;
pub use periodic::PeriodicBox;
pub use scene::Scene;
use scene::{Searchable, View};
use search::Search;

/// The tuned search. See the [crate documentation](crate).
#[derive(Clone, Debug)]
pub struct Engine {
    threads: usize,
    seed: u64,
    level: Level,
    interrupt: Option<Interrupt>,
}

impl Engine {
    /// An engine that uses all of rayon's threads and the best vector instructions at hand.
    pub fn new() -> Self {
        Self { threads: 0, seed: 0, level: Level::new(), interrupt: None }
    }

    /// Uses at most this many threads of the current rayon pool; 0 means all of them.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the sampling, which can change the time but never the answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Ends any search early once this is raised.
    #[must_use]
    pub fn interrupt(self, interrupt: Option<Interrupt>) -> Self {
        Self { interrupt, ..self }
    }

    #[inline]
    fn stop_if_interrupted(&self) {
        self.interrupt.iter().for_each(Interrupt::checkpoint);
    }

    /// Puts a question to a space.
    fn ask<R>(
        &self,
        space: &impl Searchable,
        question: impl FnOnce(View) -> Result<R>,
    ) -> Result<R> {
        self.interruptible(|| space.checked_view()?.balanced(question))
    }

    fn interruptible<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        match &self.interrupt {
            None => work(),
            Some(interrupt) => interrupt.guard(work),
        }
    }

    /// Orders pairs by distance, and by their indices where distances tie.
    pub fn sort(&self, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        self.interruptible(|| rank::smallest(self, pairs, usize::MAX, |distance| distance))
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Searchable> ClosestPair<S> for Engine {
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl<S: Searchable> KClosest<S> for Engine {
    fn k_closest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, |view| top::k_closest(self, view, k, observer))
    }
}

impl<S: Searchable> KthDistance<S> for Engine {
    fn kth_distance_observed(
        &self,
        space: &S,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        self.ask(space, |view| select::kth_distance(self, view, k, observer))
    }
}

impl<S: Searchable> Within<S> for Engine {
    fn for_each_within_observed(
        &self,
        space: &S,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        self.ask(space, |view| {
            let (search, plan) = Search::planned(self, view, radius.get());
            stream::for_each(&search, &search.lay_out(&plan, observer), visit, observer)
        })
    }

    fn within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        self.ask(space, |view| {
            let (search, plan) = Search::planned(self, view, radius.get());
            collect::within(&search, &plan, observer)
        })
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
        self.ask(space, |view| Ok(count::counts(self, view, &radii, observer)))
    }
}
