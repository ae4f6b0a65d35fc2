use closepairs_core::{ClosestPair, Observer, Pair, Result, Space, Step, select};

use crate::presort::{Presorted, split};
use crate::strip::Best;
use crate::{BASE_CASE, MAX_DIMENSION};

/// Indyk's algorithm for d dimensions: T(n, d) = 2 T(n/2, d) + T(n, d − 1).
#[derive(Clone, Copy, Debug, Default)]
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
        let ((points, lists), mut best) = (Presorted::new(space, observer), Best::NONE);
        solve(&points, &lists[points.last_axis], 0, &mut best, &mut room(space), observer);
        best.report(space)
    }
}

/// Enough for the lists of [`solve`]: a slab for each axis, and halves of halves.
pub(crate) fn room(space: &Space) -> Vec<u32> {
    vec![0; (space.dimension() + 2) * (space.len() + 64)]
}

/// Finds any pair of `list` that beats `best`. The list is sorted on the last axis, and on the axes
/// before `axis` it is confined to slabs. Distances are always measured in all the axes.
pub(crate) fn solve(
    points: &Presorted,
    list: &[u32],
    axis: usize,
    best: &mut Best,
    room: &mut [u32],
    observer: &mut impl Observer,
) {
    if best.is_zero() || list.len() < 2 {
        return;
    }
    points.tell(observer, Step::new("enter", &[("axis", axis as f64)]), list);
    if axis == points.last_axis && axis > 0 {
        return points.scan(list, best, observer);
    }
    if list.len() <= BASE_CASE {
        return points.measure_all(list, best, observer);
    }

    // Divide at the median.
    observer.work(list.len());
    let (rank, half) = (|position: u32| points.ranks[axis][position as usize], list.len() / 2);
    let (halves, deeper) = room.split_at_mut(list.len());
    halves.copy_from_slice(list);
    let median = *select::nth(halves, half, |&a, &b| rank(a).cmp(&rank(b)));
    let at = points.coordinate(median, axis);
    observer.step(Step::new("cut", &[("axis", axis as f64), ("at", at)]));
    split(list, half, halves, |position| rank(position) < rank(median));

    // Conquer.
    solve(points, &halves[..half], axis, best, deeper, observer);
    solve(points, &halves[half..], axis, best, deeper, observer);

    // Combine: the same problem with one axis fewer.
    let (slab, deeper) = points.slab(list, (axis, at), best, room, observer);
    combine(points, slab, axis + 1, best, deeper, observer);
}

/// Solves a slab, on the axes from `axis` on.
pub(crate) fn combine(
    points: &Presorted,
    slab: &[u32],
    axis: usize,
    best: &mut Best,
    room: &mut [u32],
    observer: &mut impl Observer,
) {
    if axis > points.last_axis {
        points.scan(slab, best, observer);
    } else {
        solve(points, slab, axis, best, room, observer);
    }
}
