//! One trait for each question. `S` is what the algorithm needs of its input: a
//! [`Space`](crate::Space) with coordinates, or any [`MetricSpace`](crate::MetricSpace).

use std::ops::ControlFlow;

use crate::{
    Cutoff, Error, Neighbors, Observer, Pair, Result, WeightedCount, Weights, reserve_pairs,
};

/// A vector that doubles can be granted more memory than there is, and the process is then killed.
/// So a larger answer than this is counted first, and asked for in one piece.
const GROW_UP_TO: usize = 1 << 24;

/// Which two points are nearest to each other?
pub trait ClosestPair<S: ?Sized> {
    /// [`ClosestPair::closest`], reporting to an observer.
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>>;

    /// The closest pair, or `None` if there are fewer than two points.
    fn closest(&self, space: &S) -> Result<Option<Pair>> {
        self.closest_observed(space, &mut ())
    }
}

/// Which k pairs are nearest?
pub trait KClosest<S: ?Sized> {
    /// [`KClosest::k_closest`], reporting to an observer.
    fn k_closest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>>;

    /// The `k` closest pairs, nearest first; all pairs if there are fewer.
    fn k_closest(&self, space: &S, k: usize) -> Result<Vec<Pair>> {
        self.k_closest_observed(space, k, &mut ())
    }
}

/// How far apart is the k-th nearest pair?
pub trait KthDistance<S: ?Sized> {
    /// [`KthDistance::kth_distance`], reporting to an observer.
    fn kth_distance_observed(
        &self,
        space: &S,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>>;

    /// [`KthDistance::kth_distance_observed`] for each of the `ranks`, which may be in any order.
    /// An algorithm can override this to share work between them.
    fn kth_distances_observed(
        &self,
        space: &S,
        ranks: &[u64],
        observer: &mut impl Observer,
    ) -> Result<Vec<Option<f64>>> {
        ranks.iter().map(|&k| self.kth_distance_observed(space, k, observer)).collect()
    }

    /// The `k`-th smallest distance, counting from 1, or `None` if no pair has that rank.
    fn kth_distance(&self, space: &S, k: u64) -> Result<Option<f64>> {
        self.kth_distance_observed(space, k, &mut ())
    }
}

/// Which points are nearest to each point?
pub trait Nearest<S: ?Sized> {
    /// [`Nearest::nearest`] among the points within `radius`, reporting to an observer.
    fn nearest_observed(
        &self,
        space: &S,
        k: usize,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Neighbors>;

    /// The `k` nearest other points of each point. With two sets, each point of the first gets its
    /// nearest in the second.
    fn nearest(&self, space: &S, k: usize) -> Result<Neighbors> {
        self.nearest_observed(space, k, Radius(f64::INFINITY), &mut ())
    }
}

/// Which points are linked, step by step, by pairs within a radius?
pub trait Groups<S: ?Sized> {
    /// [`Groups::groups`], reporting to an observer.
    fn groups_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>>;

    /// The group of each point, named by its lowest index. Fails if there are two sets.
    fn groups(&self, space: &S, radius: f64) -> Result<Vec<u32>> {
        self.groups_observed(space, Radius::new(radius)?, &mut ())
    }
}

/// Which k pairs are farthest apart?
pub trait KFarthest<S: ?Sized> {
    /// [`KFarthest::k_farthest`], reporting to an observer.
    fn k_farthest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>>;

    /// The `k` farthest pairs, farthest first, with ties to the lower indices; all pairs if there
    /// are fewer.
    fn k_farthest(&self, space: &S, k: usize) -> Result<Vec<Pair>> {
        self.k_farthest_observed(space, k, &mut ())
    }
}

/// Which pairs are no farther apart than their own radii and a gap?
pub trait Touching<S: ?Sized> {
    /// Passes each such pair to `visit`, in batches that are never empty and in no promised order,
    /// until `visit` breaks.
    fn for_each_touching_observed(
        &self,
        space: &S,
        cutoff: Cutoff,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()>;

    /// All such pairs, in no promised order.
    fn touching_observed(
        &self,
        space: &S,
        cutoff: Cutoff,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        gathered(|visit| self.for_each_touching_observed(space, cutoff, visit, observer))
    }
}

/// How many pairs are within each radius, and what do they weigh?
pub trait WeightedCounts<S: ?Sized> {
    /// One count for each of the `radii`, which may be in any order. A pair weighs the product of
    /// its points' weights. A sum is right to 10⁻¹² of the sum of the absolute products.
    fn weighted_counts_observed(
        &self,
        space: &S,
        radii: &[Radius],
        weights: Weights,
        observer: &mut impl Observer,
    ) -> Result<Vec<WeightedCount>>;
}

/// All the pairs of a stream, which may be run more than once.
fn gathered(mut stream: impl FnMut(Visitor<'_>) -> Result<()>) -> Result<Vec<Pair>> {
    let (mut pairs, mut count) = (Vec::new(), 0);
    stream(&mut |batch| {
        count += batch.len() as u64;
        if count <= GROW_UP_TO as u64 {
            pairs.extend_from_slice(batch);
        }
        ControlFlow::Continue(())
    })?;
    if count > GROW_UP_TO as u64 {
        pairs = reserve_pairs(count)?;
        stream(&mut |batch| {
            pairs.extend_from_slice(batch);
            ControlFlow::Continue(())
        })?;
    }
    Ok(pairs)
}

/// A validated radius: 0 or more, and possibly infinite.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Radius(f64);

impl Radius {
    /// Fails if `radius` is negative or NaN.
    pub fn new(radius: f64) -> Result<Self> {
        if radius >= 0.0 { Ok(Self(radius + 0.0)) } else { Err(Error::InvalidRadius { radius }) }
    }

    /// The radius as a number.
    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }
}

/// Receives pairs a batch at a time, and says whether to go on.
pub type Visitor<'v> = &'v mut dyn FnMut(&[Pair]) -> ControlFlow<()>;

/// Which pairs have a reported distance of at most a radius?
///
/// A distance too large for an `f64` is within an infinite radius and no other. Such a pair is
/// counted like any other, but to list it is an [`Error::DistanceOverflow`].
pub trait Within<S: ?Sized> {
    /// [`Within::for_each_within`], reporting to an observer.
    fn for_each_within_observed(
        &self,
        space: &S,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()>;

    /// [`Within::within`], reporting to an observer.
    fn within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        let mut grow = |batch: &[Pair]| {
            pairs.extend_from_slice(batch);
            if pairs.len() < GROW_UP_TO {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        self.for_each_within_observed(space, radius, &mut grow, observer)?;
        if pairs.len() >= GROW_UP_TO {
            pairs = reserve_pairs(self.count_within_observed(space, radius, observer)?)?;
            let mut fill = |batch: &[Pair]| {
                pairs.extend_from_slice(batch);
                ControlFlow::Continue(())
            };
            self.for_each_within_observed(space, radius, &mut fill, observer)?;
        }
        Ok(pairs)
    }

    /// [`Within::count_within`], reporting to an observer.
    fn count_within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        let mut count = 0;
        let mut add = |batch: &[Pair]| {
            count += batch.len() as u64;
            ControlFlow::Continue(())
        };
        self.for_each_within_observed(space, radius, &mut add, observer)?;
        Ok(count)
    }

    /// The number of pairs within each of the `radii`, which may be in any order.
    fn counts_within_observed(
        &self,
        space: &S,
        radii: &[Radius],
        observer: &mut impl Observer,
    ) -> Result<Vec<u64>> {
        radii.iter().map(|&radius| self.count_within_observed(space, radius, observer)).collect()
    }

    /// Passes every pair within `radius` to `visit`, in batches that are never empty and in no
    /// promised order, until `visit` breaks.
    fn for_each_within(
        &self,
        space: &S,
        radius: f64,
        mut visit: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.for_each_within_observed(space, Radius::new(radius)?, &mut visit, &mut ())
    }

    /// Every pair within `radius`, in no promised order.
    fn within(&self, space: &S, radius: f64) -> Result<Vec<Pair>> {
        self.within_observed(space, Radius::new(radius)?, &mut ())
    }

    /// The number of pairs within `radius`.
    fn count_within(&self, space: &S, radius: f64) -> Result<u64> {
        self.count_within_observed(space, Radius::new(radius)?, &mut ())
    }
}
