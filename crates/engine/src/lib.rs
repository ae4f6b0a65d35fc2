//! The tuned search behind `closepairs::Search`: exact, vectorised and threaded.
//!
//! For a radius, a sample decides which axes are worth a grid. The points are sorted by a linear
//! hash of their cell, so memory never follows volume, and each run of neighbouring cells is one
//! range of the sorted points. A vector kernel compares eight points at a time with those ranges.
//! When no axis helps, as in high dimensions, the same kernel scans all pairs in cache-sized tiles.
//!
//! For the k closest pairs the radius comes from a sample, and is raised if it proves too small.
//! Sampling affects time alone: the answer is always that of
//! [`BruteForce`](closepairs_core::BruteForce), bit for bit.
//!
//! ```
//! use closepairs_core::{KClosest, Points, Space, metric::Euclidean};
//! use closepairs_engine::Engine;
//!
//! let space = Space::new(Points::new(&[[0.0, 0.0], [3.0, 4.0], [9.0, 4.0]])?, Euclidean);
//! let pairs = Engine::new().k_closest(&space, 2)?;
//! assert_eq!((pairs[0].distance(), pairs[1].distance()), (5.0, 6.0));
//! # Ok::<(), closepairs_core::Error>(())
//! ```
//!
//! An observer is told the total of distance evaluations, and these steps:
//!
//! | Step | Values |
//! |---|---|
//! | `grid` | `points`, `radius`, `axes` (0 for a scan) |
//! | `tree` | `points`, `radius`: a count that takes whole boxes at once |
//! | `duplicates` | `pairs`: pairs at distance 0, listed without a search |
//! | `radius too small` | `radius`, `pairs` |

mod cells;
mod collect;
mod count;
mod duplicates;
mod filter;
mod grid;
mod kernel;
mod memory;
mod plan;
mod rank;
mod records;
mod rooms;
mod sample;
mod search;
mod stream;
mod strips;
mod sweep;
#[cfg(test)]
mod tests;
mod top;
mod tree;
mod workers;

use closepairs_core::{
    ClosestPair, KClosest, KthDistance, Observer, Pair, Radius, Result, Space, Visitor, Within,
    pair_count,
};
use fearless_simd::Level;

use search::Search;

/// The tuned search. See the [crate documentation](crate).
#[derive(Clone, Copy, Debug)]
pub struct Engine {
    threads: usize,
    seed: u64,
    level: Level,
}

impl Engine {
    /// An engine that uses all of rayon's threads and the best vector instructions at hand.
    pub fn new() -> Self {
        Self { threads: 0, seed: 0, level: Level::new() }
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

    /// Orders pairs by distance, and by their indices where distances tie.
    pub fn sort(&self, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        rank::smallest(self, pairs, usize::MAX, |distance| distance)
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl ClosestPair<Space<'_>> for Engine {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl KClosest<Space<'_>> for Engine {
    fn k_closest_observed(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        top::k_closest(self, space, k, observer)
    }
}

impl KthDistance<Space<'_>> for Engine {
    fn kth_distance_observed(
        &self,
        space: &Space,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        if k > pair_count(space.len()) {
            return Ok(None);
        }
        let k = usize::try_from(k).unwrap_or(usize::MAX);
        Ok(top::k_closest(self, space, k, observer)?.last().map(Pair::distance))
    }
}

impl Within<Space<'_>> for Engine {
    fn for_each_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        stream::for_each(&Search::new(self, space, radius.get()), visit, observer)
    }

    fn within_observed(
        &self,
        space: &Space,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        collect::within(&Search::new(self, space, radius.get()), observer)
    }

    fn count_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        Ok(count::count(&Search::new(self, space, radius.get()), observer))
    }
}
