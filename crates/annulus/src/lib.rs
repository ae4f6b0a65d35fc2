// The first definition of a link counts, so these replace the README's own.
//! [`Annulus`]: Annulus
//! [`Counter`]: closepairs_core::Counter
//! [`PaperAnnulus`]: PaperAnnulus
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod goal;
mod nearest;
mod paper;
mod ring;
mod search;
mod set;
pub mod spaces;

use closepairs_core::{
    Candidate, ClosestPair, KClosest, MetricSpace, Observer, Pair, Radius, Result, Stream, Visitor,
    Within,
};

pub use closepairs_core::{self, prelude};
use goal::{Count, Report};
pub use paper::PaperAnnulus;
use set::Set;

/// The annulus algorithm, exact in every metric space. See the [crate documentation](crate).
///
/// The distances must obey the triangle inequality. If they do not, pairs may be missed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Annulus {
    seed: u64,
}

impl Annulus {
    /// With the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the choice of pivots, which never changes a distance.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed }
    }
}

impl<S: MetricSpace + ?Sized> ClosestPair<S> for Annulus {
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl<S: MetricSpace + ?Sized> KClosest<S> for Annulus {
    fn k_closest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        let points = Vec::from_iter(space.indices()?);
        let best = if k == 0 {
            Vec::new()
        } else {
            nearest::k_closest(space, &points, k, self.seed, observer)?
        };
        Candidate::report_all(&best, space)
    }
}

impl<S: MetricSpace + ?Sized> Within<S> for Annulus {
    fn for_each_within_observed(
        &self,
        space: &S,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let set = Set::new(space.indices()?, space.scope().split(), &[]);
        Stream::run(space, radius, visit, |stream| {
            let mut goal = Report { stream, radius: radius.get(), stopped: false };
            let outcome = search::run(space, set, &mut goal, self.seed, observer);
            goal.finish(outcome)
        })
    }

    fn count_within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        let mut count = |radius| {
            let mut goal = Count { radius, pairs: 0 };
            let set = Set::new(space.indices()?, space.scope().split(), &[]);
            search::run(space, set, &mut goal, self.seed, observer).map(|()| goal.pairs)
        };
        let duplicates = if space.scope().skips_duplicates() { count(0.0)? } else { 0 };
        Ok(count(radius.get())?.saturating_sub(duplicates))
    }
}
