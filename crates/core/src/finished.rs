//! The questions whose answer is a result in itself, such as a label for each point, and not a list
//! of all the close pairs. `S` is what the algorithm needs of its input, as for the other questions.

use std::num::NonZeroUsize;

use crate::{Observer, Pair, Priorities, Radius, Result};

/// How many other points are within a radius of each?
pub trait CountNeighbors<S: ?Sized> {
    /// One count for each point. With two sets, each point of the first counts those of the second.
    fn count_neighbors_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>>;
}

/// Which points stay, if no two may be within a radius?
pub trait Thin<S: ?Sized> {
    /// Visits the points by falling priority, then by index, and keeps each unless a kept point is
    /// within the radius. Names, for each point, itself if it is kept, and otherwise the first visited
    /// kept point within the radius. Fails if there are two sets.
    fn thin_observed(
        &self,
        space: &S,
        radius: Radius,
        priorities: Option<Priorities>,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>>;
}

/// Which points form dense clusters, as Ester, Kriegel, Sander and Xu define them?
pub trait Dbscan<S: ?Sized> {
    /// The cluster of each point, or `None` for noise. Fails if there are two sets.
    ///
    /// A *core* point has `min_samples` points within the radius, itself included. Core points within
    /// the radius of each other share a cluster, and the clusters are numbered from 0 in the order of
    /// their lowest core points. Any other point joins its nearest core point within the radius, with
    /// ties to the lower index.
    fn dbscan_observed(
        &self,
        space: &S,
        radius: Radius,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Option<u32>>>;
}

/// Which pairs connect all the points at the least total length?
pub trait SpanningTree<S: ?Sized> {
    /// The pairs that Kruskal's algorithm takes in the order of `(key, i, j)`. Fails if there are two
    /// sets.
    ///
    /// A pair weighs the greatest of its distance and the *core distances* of its two points, which is
    /// HDBSCAN's mutual reachability. A core distance is the least radius that holds `min_samples`
    /// points, the point itself included, or all that it pairs with if those are fewer.
    fn spanning_tree_observed(
        &self,
        space: &S,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>>;
}

/// Which partner does each point get, if the closest pairs choose first?
pub trait Matching<S: ?Sized> {
    /// Takes the closest pair within the radius, by `(key, i, j)`, removes both points, and repeats.
    fn matching_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>>;
}
