//! The sorting that is done once, before any recursion.

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Arrangement, Observer, Space, Step, select};

/// The points, each known by its *position*: its rank on the first axis.
pub(crate) struct Presorted<'s> {
    pub(crate) points: Arrangement<'s>,
    /// For each axis, the rank of each position.
    pub(crate) ranks: Vec<Vec<u32>>,
    pub(crate) last_axis: usize,
}

/// A cut across one axis. Coordinates may repeat, so a point's side is decided by its rank.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub(crate) axis: usize,
    pub(crate) at: f64,
    /// The lowest rank on the right.
    pub(crate) first_right: u32,
}

impl Cut {
    pub(crate) fn told(self, observer: &mut impl Observer) -> Self {
        observer.step(Step::new("cut", &[("axis", self.axis as f64), ("at", self.at)]));
        self
    }
}

impl<'s> Presorted<'s> {
    /// Also returns, for each axis, the positions in its order.
    pub(crate) fn new(space: &'s Space, observer: &mut impl Observer) -> (Self, Vec<Vec<u32>>) {
        let sorted = SortedAxes::new(space, observer);
        let position_of = inverse(sorted.axis(0).1);
        let list =
            |axis| sorted.axis(axis).1.iter().map(|&point| position_of[point as usize]).collect();
        let lists: Vec<Vec<u32>> = (0..space.dimension()).map(list).collect();
        let ranks = lists.iter().map(|list| inverse(list)).collect();
        let points = Arrangement::new(space, sorted.axis(0).1.to_vec());
        (Self { points, ranks, last_axis: space.dimension() - 1 }, lists)
    }

    #[inline]
    pub(crate) fn coordinate(&self, position: u32, axis: usize) -> f64 {
        self.points.point(position as usize)[axis]
    }

    #[inline]
    pub(crate) fn is_left(&self, position: u32, cut: Cut) -> bool {
        self.ranks[cut.axis][position as usize] < cut.first_right
    }

    /// The cut that leaves half of the list, rounded down, on the left. `scratch` is as long.
    pub(crate) fn median_cut(
        &self,
        list: &[u32],
        axis: usize,
        scratch: &mut [u32],
        observer: &mut impl Observer,
    ) -> Cut {
        let rank = |position: u32| self.ranks[axis][position as usize];
        scratch.copy_from_slice(list);
        let median = *select::nth(scratch, list.len() / 2, |&a, &b| rank(a).cmp(&rank(b)));
        Cut { axis, at: self.coordinate(median, axis), first_right: rank(median) }.told(observer)
    }

    /// Reports a step on the points at these positions.
    #[inline]
    pub(crate) fn tell(&self, observer: &mut impl Observer, step: Step<'_>, positions: &[u32]) {
        if observer.wants_points() {
            let points: Vec<_> =
                positions.iter().map(|&at| self.points.indices()[at as usize]).collect();
            observer.step(step.on(&points));
        } else {
            observer.step(step);
        }
    }
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(from, &to)| inverse[to as usize] = from);
    inverse
}

/// Copies `list` into `parts`, with the `left` entries that satisfy `goes_left` first. Both parts
/// keep the order of the list.
#[inline]
pub(crate) fn split(list: &[u32], left: usize, parts: &mut [u32], goes_left: impl Fn(u32) -> bool) {
    let (mut low, mut high) = (0, left);
    for &position in list {
        // Either side is as likely, so a branch here would be mispredicted half the time.
        let is_left = goes_left(position);
        parts[std::hint::select_unpredictable(is_left, low, high)] = position;
        (low, high) = (low + usize::from(is_left), high + usize::from(!is_left));
    }
}
