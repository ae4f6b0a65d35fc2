//! Which pairs lie within a distance, and what is the k-th smallest distance? Salowe's algorithms
//! answer from one tree, built once.
//!
//! The tree cuts a box around the points into smaller boxes, each shrunk to fit its points, until
//! only single points are left. For a distance x, descend until the boxes are no wider than x,
//! keeping for each box the list of boxes within x of it. These lists stay short, because a box is
//! only ever listed beside boxes that were at least as large. Comparing the listed boxes finds all
//! pairs in time that follows their number, and shows in O(n) time when x is too large. A search
//! over the differences between coordinates, with that test, selects the k-th distance.
//!
#![doc = include_str!("../figure.svg")]
//!
//! Why it is right, and why it is fast: `docs/guide/salowe.md` in the repository.
//!
//! **Cost**, in a fixed dimension and O(n + k) space: O(n log n) for the tree, whatever the spread
//! of the points; then O(n + rank) for the pairs within a distance, and O(n log n + k log n) at
//! most for the k closest. For k ≤ n that is the paper's optimal O(n log n).
//!
//! ```
//! use closepairs_salowe::{BoxTree, prelude::*};
//!
//! let points = [[0.0, 0.0], [3.0, 4.0], [3.0, 5.0], [9.0, 9.0]];
//! let space = Space::new(Points::new(&points)?, Euclidean);
//! let tree = BoxTree::new(&space, &mut ())?;
//! assert_eq!((tree.count_within(1.0, &mut ())?, tree.count_within(6.0, &mut ())?), (1, 3));
//! assert_eq!(tree.k_closest(2, &mut ())?[1].distance(), 5.0);
//! # Ok::<(), Error>(())
//! ```
//!
//! Jeffrey S. Salowe, *Shallow Interdistance Selection and Interdistance Enumeration*, 1991. The
//! tree is from Pravin M. Vaidya, *An O(n log n) Algorithm for the All-Nearest-Neighbors Problem*,
//! as Salowe describes it.
//!
//! | In the paper | Here |
//! |---|---|
//! | Section 3.1, step 1: the tree of boxes | [`BoxTree`], `subdivide.rs`, `lists.rs` |
//! | Step 2: the box list B and the lists B′(b) | `neighbours.rs` |
//! | Step 3: enumeration, rank and "too large" | [`BoxTree::for_each_within`], [`BoxTree::count_within`], [`BoxTree::chebyshev_rank`] |
//! | Section 3.2: selection in L∞ | [`BoxTree::select_chebyshev`] |
//! | Section 3.3: selection in Lp | [`BoxTree::k_closest`] |
//! | Section 3.1: Vaidya's nearest neighbours, which the paper only sketches | [`BoxTree::nearest`] |
//! | Theorem 1, Corollaries 1 to 3 | `tests/theorems.rs` |
//! | The first `SELECT_p` of section 3, by range trees in O(n log^d n) | Not implemented: section 3.3 supersedes it |
//! | Corollary 4 | the `closepairs-dynamic` crate |
//!
//! # Departures from the paper
//!
//! - A box is the smallest rectangle around its points, and is cut on those axes that are longer
//!   than half its longest. As with Vaidya's cubes, each cut halves the size and leaves no sliver.
//! - Equal points share a leaf, and of the pairs that tie at the k-th L∞ distance only O(n + k) are kept.
//! - The paper updates every list that names a box at the moment when the box is cut. Here a list
//!   is brought up to date when it is next needed. The lists and the cost are the same, and the
//!   tree can be walked depth first.
//! - Parametric search is replaced by [`closepairs_core::differences`], which also takes O(log n)
//!   rounds. It stops as soon as a distance has a rank from k to 3 (k + n), since the k-th is then
//!   among the pairs just found. So k may exceed n.
//! - The paper enumerates to d·y, where y is the n-th L∞ distance. Here the pairs just found
//!   are measured, and their k-th distance is the bound. It is never larger, and often those pairs
//!   already hold all that it covers.
//! - Vaidya finds one neighbour. Here a box's estimate waits for k, and any of the neighbours that
//!   tie for the last place may be returned.
//!
//! # Steps that an observer sees
//!
//! | Step | Values | Points |
//! |---|---|---|
//! | `box` | `number`, `parent`, `side` | those in it |
//! | `partition` | `distance`: step 2 begins | |
//! | `neighbour` | `number`: a member of the next step's list | |
//! | `subdivide`, `keep` | `number`, `neighbours`: a box that is cut, or joins B | |
//! | `rank` | `distance`, `limit`, and `rank` unless it is above the limit | |
//! | `round` | see [`closepairs_core::differences`] | |
//! | `enumerate` | `radius` | |
//! | `estimate` | `number`, `neighbours`, `estimate`: a box's turn in the search for nearest neighbours | |

#![forbid(unsafe_code)]

mod enumerate;
mod lists;
mod nearest;
mod neighbours;
mod select;
mod subdivide;
mod tree;

use closepairs_core::{
    ClosestPair, KClosest, KthDistance, Nearest, Neighbors, Observer, Pair, Radius, Result, Space,
    Visitor, Within,
};

pub use closepairs_core::{self, prelude};
pub use tree::BoxTree;

/// A box has 3^d neighbours or more, so above this dimension a scan of all pairs is cheaper.
pub const MAX_DIMENSION: usize = 8;

/// Salowe's algorithms, with a new [`BoxTree`] for each question.
#[derive(Clone, Copy, Debug, Default)]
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
