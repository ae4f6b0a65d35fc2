//! Which k pairs are closest? Lenhof and Smid's algorithm answers in optimal time, by comparisons
//! and arithmetic alone.
//!
//! If the k-th distance were known, a grid of that size would find the k pairs among neighbouring
//! cubes. It is enough to know it roughly. So the algorithm searches the differences between
//! coordinates for a cube side δ at which about k + n pairs share a cube. Counting those pairs, Σ,
//! takes one pass and no distances, and O(log n) passes find δ. One more covering then yields
//! O(k + n) candidates, of which a linear-time selection keeps k.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/lenhof-smid.md` in the repository.
//!
//! **Cost:** O(n log n + k) time and O(n + k) space in a fixed dimension, for pairs in no order.
//! Sorting them adds O(k log k).
//!
//! ```
//! use closepairs_lenhof_smid::{LenhofSmid, prelude::*};
//!
//! let points = [[0.0, 0.0], [3.0, 4.0], [3.0, 5.0], [9.0, 9.0]];
//! let space = Space::new(Points::new(&points)?, Euclidean);
//! let pairs = LenhofSmid::new().k_closest(&space, 2)?;
//! assert_eq!((pairs[0].distance(), pairs[1].distance()), (1.0, 5.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! Hans-Peter Lenhof and Michiel Smid, *Enumerating the k Closest Pairs Optimally*, 1992.
//!
//! | In the paper | Here |
//! |---|---|
//! | Lemma 1, the weighted median | [`closepairs_core::select::weighted_median`] |
//! | Definition 1 and Lemma 6, the δ-covering and Σ(S, R) | [`Covering`] |
//! | Section 3.1, the approximation phase | [`LenhofSmid::approximate`], [`closepairs_core::differences`] |
//! | Section 3.2, the enumeration phase | `enumerate.rs` |
//! | Theorem 2 | [`LenhofSmid::k_closest_unsorted`] |
//!
//! # Departures from the paper
//!
//! [`LenhofSmid::paper_constants`] undoes the first three.
//!
//! - The paper measures every pair unless 20^D (k + 2n) ≤ C(n, 2), which in 3-D takes 32,002
//!   points. Here the algorithm always runs.
//! - The paper accepts any Σ from k to 20^D (k + 2n), which is a billion pairs for a million
//!   points in the plane. Here the window ends at 2 (k + n). If ties make Σ jump over it, the
//!   smallest δ with Σ ≥ k is used, and the paper's bound holds for that.
//! - The paper enumerates to Dδ. Here the pairs that share a cube are measured first: their k-th
//!   distance is at most D^(1/t) δ, and often far less.
//! - Equal points are dealt with first, because k pairs of them leave no δ to find.
//! - An interval starts at its first point, and membership is decided on a difference, because
//!   a + δ can round to a.
//! - Neighbouring cubes are found by merging sorted intervals. The paper's 4^D probe points lie on
//!   the borders of cubes, where rounding loses neighbours.
//! - Candidates go through a buffer of size O(k), and are not stored.
//!
//! # Steps that an observer sees
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `interval` | `axis`, `start` | those in it |
//! | `covering` | `side`, `cubes`, `sigma` | |
//! | `window` | `least`, `most`: the values of Σ that are accepted | |
//! | `round` | see [`closepairs_core::differences`] | |
//! | `enumerate` | `radius` | |

#![forbid(unsafe_code)]

mod approximate;
mod covering;
mod enumerate;

use std::ops::ControlFlow;

use closepairs_core::differences::SortedAxes;
use closepairs_core::{
    BruteForce, Candidate, ClosestPair, KClosest, MetricSpace, Observer, Pair, Radius, Result,
    Space, Stream, TopK, Visitor, Within, pair_count,
};

pub use closepairs_core::{self, prelude};
pub use covering::Covering;
use enumerate::Neighbours;

/// A cube has 3^D neighbours or more, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// Lenhof and Smid's algorithm. See the [crate documentation](crate).
#[derive(Clone, Copy, Debug, Default)]
pub struct LenhofSmid {
    paper_constants: bool,
}

impl LenhofSmid {
    /// With practical constants.
    pub fn new() -> Self {
        Self::default()
    }

    /// With the paper's guard, window and enumeration distance.
    #[must_use]
    pub fn paper_constants(self) -> Self {
        Self { paper_constants: true }
    }

    /// The `k` closest pairs in no promised order, in O(n log n + k) time.
    pub fn k_closest_unsorted(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        if self.paper_constants && self.most_sigma(space, k) > pair_count(space.len()) {
            return BruteForce.k_closest_observed(space, k, observer);
        }
        Candidate::report_all(&self.best(space, k, observer)?.into_unsorted(), space)
    }

    fn best(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<TopK<Candidate>> {
        let space = &*space.balanced();
        let mut best = TopK::new(k, pair_count(space.len()))?;
        let k = pair_count(space.len()).min(k as u64) as usize;
        let axes = presort(space, observer)?;
        if k == 0 {
            return Ok(best);
        }

        // The approximation phase.
        let covering = self.approximate(space, &axes, k, observer);
        let radius = if covering.holds_only_equal_points() {
            let equal = covering.pairs().take(k);
            equal.for_each(|(a, b)| best.offer(space.measure(a, b, observer)));
            return Ok(best);
        } else if self.paper_constants {
            space.diameter(covering.side()).max(space.dimension() as f64 * covering.side())
        } else {
            let mut inside = best.clone();
            covering.pairs().for_each(|(a, b)| inside.offer(space.measure(a, b, observer)));
            inside.tighten();
            inside.threshold().map_or(f64::INFINITY, |kth| space.distance_of(kth.key()))
        };
        drop(covering);

        // The enumeration phase, and the final selection.
        let _ =
            Neighbours::new(space, &axes, radius, observer).for_each_pair(observer, |candidate| {
                if space.distance_of(candidate.key()) <= radius {
                    best.offer(candidate);
                }
                ControlFlow::Continue(())
            });
        Ok(best)
    }
}

fn presort(space: &Space, observer: &mut impl Observer) -> Result<SortedAxes> {
    space.limit_dimension("lenhof-smid", MAX_DIMENSION)?;
    Ok(SortedAxes::new(space, observer))
}

impl ClosestPair<Space<'_>> for LenhofSmid {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        Ok(self.k_closest_unsorted(space, 1, observer)?.pop())
    }
}

impl KClosest<Space<'_>> for LenhofSmid {
    fn k_closest_observed(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        if self.paper_constants && self.most_sigma(space, k) > pair_count(space.len()) {
            return BruteForce.k_closest_observed(space, k, observer);
        }
        Candidate::report_all(&self.best(space, k, observer)?.into_sorted(), space)
    }
}

impl Within<Space<'_>> for LenhofSmid {
    fn for_each_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let space = &*space.balanced();
        let neighbours = Neighbours::new(space, &presort(space, observer)?, radius.get(), observer);
        Stream::run(space, radius, visit, |stream| {
            neighbours.for_each_pair(observer, |pair| stream.offer(pair))
        })
    }

    fn count_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        let space = &*space.balanced();
        Ok(Neighbours::new(space, &presort(space, observer)?, radius.get(), observer)
            .count(observer))
    }
}
