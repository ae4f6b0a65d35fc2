// The first definition of a link counts, so these replace the README's own.
//! [`Covering`]: Covering
//! [`LenhofSmid::approximate`]: LenhofSmid::approximate
//! [`LenhofSmid::k_closest_unsorted`]: LenhofSmid::k_closest_unsorted
//! [`LenhofSmid::paper_constants`]: LenhofSmid::paper_constants
//! [`closepairs_core::differences`]: closepairs_core::differences
//! [`closepairs_core::select::weighted_median`]: closepairs_core::select::weighted_median
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod approximate;
mod covering;
mod enumerate;
mod sigma;

use std::ops::ControlFlow;

use closepairs_core::differences::SortedAxes;
use closepairs_core::{
    BruteForce, Candidate, ClosestPair, KClosest, MetricSpace, Observer, Pair, Radius, Result,
    Space, Step, Stream, TopK, Visitor, Within, pair_count,
};

pub use closepairs_core::{self, prelude};
pub use covering::Covering;
use enumerate::Neighbours;

/// A cube has 3^D neighbours or more, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// Lenhof and Smid's algorithm. See the [crate documentation](crate).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
        if self.guard_forbids(space, k, observer) {
            return BruteForce.k_closest_observed(space, k, observer);
        }
        Candidate::report_all(&self.best(space, k, observer)?.into_unsorted(), space)
    }

    /// The paper measures every pair unless 20^D (k + 2n) ≤ C(n, 2).
    fn guard_forbids(&self, space: &Space, k: usize, observer: &mut impl Observer) -> bool {
        let (most, pairs) = (self.most_sigma(space, k), pair_count(space.len()));
        if self.paper_constants {
            observer.step(Step::new("guard", &[("most", most as f64), ("pairs", pairs as f64)]));
        }
        self.paper_constants && most > pairs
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
            // Any k pairs bound the k-th distance, and a few times as many bound it closely.
            let (mut inside, enough) = (best.clone(), k.saturating_mul(4) + space.len() / 16);
            let pairs = covering.pairs().take(enough);
            pairs.for_each(|(a, b)| inside.offer(space.measure(a, b, observer)));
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
        if self.guard_forbids(space, k, observer) {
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
