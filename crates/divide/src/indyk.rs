use closepairs_core::{ClosestPair, Observer, Pair, Result, Space, Step};

use crate::combine::combine;
use crate::presort::{Presorted, split};
use crate::strip::Best;
use crate::{BASE_CASE, MAX_DIMENSION};

/// Indyk's algorithm for d dimensions: T(n, d) = 2 T(n/2, d) + T(n, d − 1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct IndykDivide;

impl IndykDivide {
    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl ClosestPair<Space<'_>> for IndykDivide {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.limit_dimension("indyk-divide", MAX_DIMENSION)?;
        let space = &*space.balanced();
        let ((points, lists), mut best) = (Presorted::new(space, observer), Best::NONE);
        // Each level of the recursion holds a list half as long as the last, rounded up.
        let mut room = vec![0; 2 * space.len() + 64];
        solve(&points, &lists[points.last_axis], &mut best, &mut room, observer);
        best.report(space)
    }
}

/// Finds any pair of `list` that beats `best`. The list is sorted on the last axis.
fn solve(
    points: &Presorted,
    list: &[u32],
    best: &mut Best,
    room: &mut [u32],
    observer: &mut impl Observer,
) {
    if best.is_zero() || list.len() < 2 {
        return;
    }
    points.tell(observer, Step::new("enter", &[("axis", 0.0)]), list);
    if list.len() <= BASE_CASE {
        return points.measure_all(list, best, observer);
    }

    // Divide at the median.
    observer.work(list.len());
    let ((halves, deeper), half) = (room.split_at_mut(list.len()), list.len() / 2);
    let cut = points.median_cut(list, 0, halves, observer);
    split(list, half, halves, |position| points.is_left(position, cut));

    // Conquer.
    solve(points, &halves[..half], best, deeper, observer);
    solve(points, &halves[half..], best, deeper, observer);

    // Combine: the same problem with one axis fewer.
    let (slab, _) = points.slab(list, cut, best, room, observer);
    combine(points, slab, cut, 1, best, observer);
}
