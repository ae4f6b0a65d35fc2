use closepairs_core::{ClosestPair, Observer, Pair, Result, Space, Step};

use crate::BASE_CASE;
use crate::presort::{Cut, Presorted, split};
use crate::strip::Best;

/// The textbook algorithm for the plane, in O(n log n) time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct KleinbergTardos;

impl KleinbergTardos {
    /// It serves the plane and the line.
    pub const MAX_DIMENSION: usize = 2;

    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl ClosestPair<Space<'_>> for KleinbergTardos {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.limit_dimension("kleinberg-tardos", Self::MAX_DIMENSION)?;
        let space = &*space.balanced();
        let (points, lists) = Presorted::new(space, observer);
        // Each level of the recursion holds a list half as long as the last, rounded up.
        let mut room = vec![0; 2 * space.len() + 64];
        closest_pair_rec(&points, 0, &lists[points.last_axis], &mut room, observer).report(space)
    }
}

/// The list `P_x` is the positions from `first` on, and `by_y` is `P_y`.
fn closest_pair_rec(
    points: &Presorted,
    first: u32,
    by_y: &[u32],
    room: &mut [u32],
    observer: &mut impl Observer,
) -> Best {
    let mut best = Best::NONE;
    points.tell(observer, Step::new("enter", &[("axis", 0.0)]), by_y);
    if by_y.len() <= BASE_CASE {
        points.measure_all(by_y, &mut best, observer);
        return best;
    }

    // Construct Q and R. The line L passes through the last point of Q.
    let half = by_y.len().div_ceil(2);
    let middle = first + half as u32;
    let line =
        Cut { axis: 0, at: points.coordinate(middle - 1, 0), first_right: middle }.told(observer);
    observer.work(by_y.len());
    let (halves, deeper) = room.split_at_mut(by_y.len());
    split(by_y, half, halves, |position| position < middle);

    best = closest_pair_rec(points, first, &halves[..half], deeper, observer);
    if !best.is_zero() {
        best = best.min(closest_pair_rec(points, middle, &halves[half..], deeper, observer));
    }

    // Facts 5.8 to 5.10: a closer pair lies in the strip S, and close together in `S_y`.
    if !best.is_zero() {
        let (strip, _) = points.slab(by_y, line, &best, room, observer);
        points.scan(strip, line, &mut best, observer);
    }
    best
}
