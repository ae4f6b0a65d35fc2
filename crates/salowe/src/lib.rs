// The first definition of a link counts, so these replace the README's own.
//! [`BoxTree`]: BoxTree
//! [`BoxTree::chebyshev_rank`]: BoxTree::chebyshev_rank
//! [`BoxTree::count_within`]: BoxTree::count_within
//! [`BoxTree::for_each_within`]: BoxTree::for_each_within
//! [`BoxTree::k_closest`]: BoxTree::k_closest
//! [`BoxTree::nearest`]: BoxTree::nearest
//! [`BoxTree::select_chebyshev`]: BoxTree::select_chebyshev
//! [`SaloweRangeTree`]: SaloweRangeTree
//! [`closepairs_core::differences`]: closepairs_core::differences
#![doc = include_str!("figure.md")]
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod by_range_tree;
mod enumerate;
mod nearest;
mod neighbours;
mod range_tree;
mod select;
mod subdivide;
mod tree;

use closepairs_core::{
    ClosestPair, KClosest, KthDistance, Nearest, Neighbors, Observer, Pair, Radius, Result, Space,
    Visitor, Within,
};

pub use by_range_tree::SaloweRangeTree;
pub use closepairs_core::{self, prelude};
pub use tree::BoxTree;

/// A box has 3^d neighbours or more, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// Salowe's algorithms, with a new [`BoxTree`] for each question.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Salowe;

impl Salowe {
    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl ClosestPair<Space<'_>> for Salowe {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl KClosest<Space<'_>> for Salowe {
    fn k_closest_observed(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        BoxTree::new(&space.balanced(), observer)?.k_closest(k, observer)
    }
}

impl KthDistance<Space<'_>> for Salowe {
    fn kth_distance_observed(
        &self,
        space: &Space,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        BoxTree::new(&space.balanced(), observer)?.kth_distance(k, observer)
    }
}

impl Within<Space<'_>> for Salowe {
    fn for_each_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        BoxTree::new(&space.balanced(), observer)?.for_each_within(radius.get(), visit, observer)
    }

    fn count_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        BoxTree::new(&space.balanced(), observer)?.count_within(radius.get(), observer)
    }
}

impl Nearest<Space<'_>> for Salowe {
    fn nearest_observed(
        &self,
        space: &Space,
        k: usize,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Neighbors> {
        BoxTree::new(&space.balanced(), observer)?.nearest(k, radius.get(), observer)
    }
}
