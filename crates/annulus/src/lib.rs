//! Which points are close, when there are distances but no coordinates?
//!
//! Without coordinates there is no line to cut along, but there is a ball. Measure every point
//! from a random pivot, and draw a ring around it that is at least δ wide, where δ is the distance
//! that matters. By the triangle inequality, a point inside the ring and a point outside it are
//! more than δ apart. So it is enough to search the inside with the ring, and the outside with the
//! ring. Where the doubling dimension is low some ring holds few points, and the two halves barely
//! overlap.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/annulus.md` in the repository.
//!
//! **Cost:** expected O(n log n) distance calls for the closest pair at a fixed doubling dimension,
//! and O(n) space. A space that cannot be split costs what brute force does. A
//! [`Counter`](closepairs_core::Counter) reports the calls.
//!
//! ```
//! use closepairs_annulus::{Annulus, spaces::Levenshtein, prelude::*};
//!
//! let words = Levenshtein::new(["kitten", "sitting", "mitten", "fitting"]);
//! assert_eq!(Annulus::new().within(&words, 1.0)?.len(), 2);
//!
//! // A closure is enough.
//! let (roots, mut counter) = (FromFn::new(1000, |i, j| (j as f64).sqrt() - (i as f64).sqrt()), Counter::default());
//! let pair = Annulus::new().closest_observed(&roots, &mut counter)?.unwrap();
//! assert!((pair.i(), pair.j()) == (998, 999) && counter.evaluations() < 20_000);
//! # Ok::<(), Error>(())
//! ```
//!
//! Anil Maheshwari, Wolfgang Mulzer and Michiel Smid, *A Simple Randomized O(n log n)-Time
//! Closest-Pair Algorithm in Doubling Metrics*, 2020.
//!
//! # Departures from the paper
//!
//! [`PaperAnnulus`] is SepAnn, SparseSepAnn and ClosestPair with the paper's parameters.
//! It needs the doubling dimension d, and measures every pair below
//! 2 (16e)^d points, which is about 80,000 in the Euclidean plane. [`Annulus`] is the default:
//!
//! - It needs no d. Its rings are as wide as the best distance so far, which is always safe.
//! - It tries every ring around a pivot, and takes the one that leaves the fewest pairs. Among them
//!   is the sparse, perhaps lopsided ring that the paper's proof finds around one pivot in c. A
//!   pivot is as likely to have a near neighbour, which makes δ narrow enough for that ring. So the
//!   default has the paper's expected bound. A small set also takes a full ring, if that saves pairs.
//! - The pivot's distances are answers too, so the pivot joins neither half, and a failed try
//!   wastes nothing. A set that no ring cuts ends up scanned, so the search always ends.
//! - It also finds the k closest pairs, with δ the k-th distance so far, and the pairs within a
//!   radius. In the smaller half the ring's points get a mark, and two points that share a mark
//!   are left to the other half. So no pair is reported twice. For a large k, a sample gives the first δ.
//!
//! Both widen a ring by a millionth of its radius, because rounding breaks the triangle inequality,
//! and neither recurses on the larger half, because lopsided cuts would make that deep.
//!
//! # Steps that an observer sees
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `enter` | | the set of a call |
//! | `pivot` | | the pivot, before it is measured against the set |
//! | `annulus` | `inner`, `outer`: radii; `ball`, `ring`, `outside`: sizes; with the paper's parameters, `c` and `t` | the pivot |
//! | `scan` | `rows` | the set, when so many rows are measured with no cut |
//! | `fallback` | | none: [`PaperAnnulus`] gives up, and measures every pair |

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
#[derive(Clone, Copy, Debug, Default)]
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
