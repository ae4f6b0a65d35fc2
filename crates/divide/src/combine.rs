//! The combine step in d dimensions: the pairs that cross a cut, with one axis fewer each time.

use closepairs_core::{Observer, Step};

use crate::BASE_CASE;
use crate::presort::{Cut, Presorted};
use crate::strip::Best;

/// Finds any pair of `slab` that crosses `cut` and beats `best`. The slab is sorted on the last
/// axis, and on the axes before `axis` it is thin already. No pair is measured twice.
pub(crate) fn combine(
    points: &Presorted,
    slab: &[u32],
    cut: Cut,
    axis: usize,
    best: &mut Best,
    observer: &mut impl Observer,
) {
    let on_the_left = slab.iter().filter(|&&position| points.is_left(position, cut)).count();
    if best.is_zero() || on_the_left == 0 || on_the_left == slab.len() {
        return;
    }
    points.tell(observer, Step::new("enter", &[("axis", axis as f64)]), slab);
    if axis >= points.last_axis || slab.len() <= BASE_CASE {
        return points.scan(slab, cut, best, observer);
    }

    // Divide at the median of this axis, and conquer.
    observer.work(slab.len());
    let median = points.median_cut(slab, axis, &mut slab.to_vec(), observer);
    let (low, high): (Vec<_>, Vec<_>) =
        slab.iter().partition(|&&position| points.is_left(position, median));
    combine(points, &low, cut, axis, best, observer);
    combine(points, &high, cut, axis, best, observer);

    // What is left crosses both cuts: from low left to high right, or from high left to low right.
    let mut room = vec![0; slab.len()];
    let (thinner, _) = points.slab(slab, median, best, &mut room, observer);
    let (rising, falling): (Vec<_>, Vec<_>) = thinner
        .iter()
        .partition(|&&position| points.is_left(position, cut) == points.is_left(position, median));
    combine(points, &rising, cut, axis + 1, best, observer);
    combine(points, &falling, cut, axis + 1, best, observer);
}
