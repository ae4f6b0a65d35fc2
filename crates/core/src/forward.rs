//! A reference or a pointer to a point or an algorithm is one too.

use std::num::NonZeroUsize;
use std::rc::Rc;
use std::sync::Arc;

use crate::{
    ClosestPair, CountNeighbors, Cutoff, Dbscan, Groups, KClosest, KFarthest, KthDistance,
    Matching, Nearest, Neighbors, Observer, Pair, Point, Priorities, Radius, Result, SpanningTree,
    Thin, Touching, Visitor, WeightedCount, WeightedCounts, Weights, Within,
};

macro_rules! points {
    ($($pointer:ty),*) => {$(
        impl<P: Point> Point for $pointer {
            type Scalar = P::Scalar;
            const DIMENSION: usize = P::DIMENSION;
            const GEOGRAPHIC: bool = P::GEOGRAPHIC;

            fn coordinate(&self, axis: usize) -> P::Scalar {
                (**self).coordinate(axis)
            }
        }
    )*};
}

points!(&P, Box<P>, Rc<P>, Arc<P>);

/// Every observed method is passed on, since an algorithm may have a quicker one than the default.
macro_rules! questions {
    ($($question:ident $methods:tt)*) => {$(
        questions!(@ $question, &A, $methods);
        questions!(@ $question, Box<A>, $methods);
        questions!(@ $question, Arc<A>, $methods);
    )*};
    (@ $question:ident, $pointer:ty, { $($method:ident($($name:ident: $kind:ty),*) -> $answer:ty;)* }) => {
        impl<S: ?Sized, A: $question<S>> $question<S> for $pointer {$(
            fn $method(&self, space: &S, $($name: $kind,)* observer: &mut impl Observer) -> Result<$answer> {
                (**self).$method(space, $($name,)* observer)
            }
        )*}
    };
}

questions! {
    ClosestPair { closest_observed() -> Option<Pair>; }
    KClosest { k_closest_observed(k: usize) -> Vec<Pair>; }
    KthDistance {
        kth_distance_observed(k: u64) -> Option<f64>;
        kth_distances_observed(ranks: &[u64]) -> Vec<Option<f64>>;
    }
    Nearest { nearest_observed(k: usize, radius: Radius) -> Neighbors; }
    Groups { groups_observed(radius: Radius) -> Vec<u32>; }
    KFarthest { k_farthest_observed(k: usize) -> Vec<Pair>; }
    CountNeighbors { count_neighbors_observed(radius: Radius) -> Vec<u32>; }
    Thin { thin_observed(radius: Radius, priorities: Option<Priorities>) -> Vec<u32>; }
    Dbscan { dbscan_observed(radius: Radius, min_samples: NonZeroUsize) -> Vec<Option<u32>>; }
    SpanningTree { spanning_tree_observed(min_samples: NonZeroUsize) -> Vec<Pair>; }
    Matching { matching_observed(radius: Radius) -> Vec<Pair>; }
    Touching {
        for_each_touching_observed(cutoff: Cutoff, visit: Visitor<'_>) -> ();
        touching_observed(cutoff: Cutoff) -> Vec<Pair>;
    }
    WeightedCounts {
        weighted_counts_observed(radii: &[Radius], weights: Weights) -> Vec<WeightedCount>;
    }
    Within {
        for_each_within_observed(radius: Radius, visit: Visitor<'_>) -> ();
        within_observed(radius: Radius) -> Vec<Pair>;
        count_within_observed(radius: Radius) -> u64;
        counts_within_observed(radii: &[Radius]) -> Vec<u64>;
    }
}
