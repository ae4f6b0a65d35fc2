//! The first `SELECT_p`, from the opening of section 3: the baseline that the paper improves on.

use std::ops::ControlFlow;

use closepairs_core::differences::{SortedAxes, Verdict};
use closepairs_core::{
    Candidate, ClosestPair, KClosest, KthDistance, Observer, Pair, Result, Space, Step, TopK,
    pair_count,
};

use crate::range_tree::RangeTree;

/// Salowe's first selection algorithm, on a layered range tree: O(n log^d n) time for k ≤ n, and
/// O(n log^(d−1) n) space. [`Salowe`](crate::Salowe) is its improvement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SaloweRangeTree;

impl SaloweRangeTree {
    /// Each axis multiplies the memory by log n. In three dimensions it is about 1 kB a point.
    pub const MAX_DIMENSION: usize = 3;

    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

fn select_p(space: &Space, k: usize, observer: &mut impl Observer) -> Result<TopK<Candidate>> {
    space.limit_dimension("salowe-range-tree", SaloweRangeTree::MAX_DIMENSION)?;
    let space = &*space.balanced();
    let (n, pairs) = (space.len() as u64, pair_count(space.len()));
    let (mut best, k) = (TopK::new(k, pairs)?, pairs.min(k as u64));

    // Step 1.
    let axes = SortedAxes::new(space, observer);
    let tree = RangeTree::new(&axes, observer);

    // Step 2, unless k pairs of points are equal. Those may be too many to list.
    let (half_side, most) = if has_rank(&tree, 0.0, k, observer) {
        (0.0, k)
    } else {
        let y = select_chebyshev(&tree, &axes, n.clamp(k, pairs), observer);
        observer.step(Step::new("selected", &[("distance", y)]));
        (space.reach(space.diameter(y)).max(space.dimension() as f64 * y), u64::MAX)
    };

    // Steps 3 and 4. Each pair is reported from both ends, and measured from one.
    observer.step(Step::new("enumerate", &[("half-side", half_side)]));
    let mut measured = 0;
    let _ = tree.around_each(half_side, observer, |own, others, observer| {
        observer.work(others.len());
        for &other in others.iter().filter(|&&other| other > own) {
            if measured == most {
                return ControlFlow::Break(());
            }
            best.offer(space.measure(tree.point(own), tree.point(other), observer));
            measured += 1;
        }
        ControlFlow::Continue(())
    });
    Ok(best)
}

/// `SELECT_∞`: the least positive L∞ distance that has this rank, in O(log n) rounds of n queries.
fn select_chebyshev(
    tree: &RangeTree,
    axes: &SortedAxes,
    rank: u64,
    observer: &mut impl Observer,
) -> f64 {
    axes.search(observer, |distance, observer| match has_rank(tree, distance, rank, observer) {
        true => Verdict::TooLarge,
        false => Verdict::TooSmall,
    })
}

/// Whether `rank` pairs or more are within this L∞ distance. It measures none.
fn has_rank(tree: &RangeTree, distance: f64, rank: u64, observer: &mut impl Observer) -> bool {
    // Each point finds itself, and each pair is found twice.
    let mut found = 0;
    let counting = tree.around_each(distance, observer, |own, others, _| {
        found += others.len() as u64;
        let itself = u64::from(own) + 1;
        if found >= 2 * rank + itself { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    counting.is_break() || rank == 0
}

impl ClosestPair<Space<'_>> for SaloweRangeTree {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl KClosest<Space<'_>> for SaloweRangeTree {
    fn k_closest_observed(
        &self,
        space: &Space,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        Candidate::report_all(&select_p(space, k, observer)?.into_sorted(), space)
    }
}

impl KthDistance<Space<'_>> for SaloweRangeTree {
    fn kth_distance_observed(
        &self,
        space: &Space,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        let k = usize::try_from(k).ok().filter(|_| k <= pair_count(space.len())).unwrap_or(0);
        let kth = select_p(space, k, observer)?.into_unsorted().into_iter().max();
        kth.map(|kth| Ok(kth.report(space)?.distance())).transpose()
    }
}
