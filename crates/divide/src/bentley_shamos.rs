use std::ops::Range;

use closepairs_core::{ClosestPair, Observer, Pair, Result, Space, Step};

use crate::presort::{Presorted, split};
use crate::strip::Best;
use crate::{BASE_CASE, MAX_DIMENSION, indyk};

/// Bentley and Shamos's algorithm: O(n log n) time in any fixed dimension, by choosing each cut so
/// that its slab holds few points.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BentleyShamos;

impl BentleyShamos {
    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl ClosestPair<Space<'_>> for BentleyShamos {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.limit_dimension("bentley-shamos", MAX_DIMENSION)?;
        let (points, lists) = Presorted::new(space, observer);
        let mut run = Run { points, lists, best: Best::NONE, room: indyk::room(space) };
        run.solve(0..space.len(), observer);
        run.best.report(space)
    }
}

struct Run<'s> {
    points: Presorted<'s>,
    /// One for each axis. A call's range holds the same points in each, sorted on that axis.
    lists: Vec<Vec<u32>>,
    best: Best,
    room: Vec<u32>,
}

impl Run<'_> {
    fn solve(&mut self, set: Range<usize>, observer: &mut impl Observer) {
        if self.best.is_zero() || set.len() < 2 {
            return;
        }
        self.points.tell(
            observer,
            Step::new("enter", &[("axis", 0.0)]),
            &self.lists[0][set.clone()],
        );
        if set.len() <= BASE_CASE {
            return self.points.measure_all(&self.lists[0][set], &mut self.best, observer);
        }

        let (axis, left, at) = self.sparse_cut(set.clone());
        observer.step(Step::new("cut", &[("axis", axis as f64), ("at", at)]));
        observer.work(set.len() * self.lists.len());
        let ranks = &self.points.ranks[axis];
        let first_right = ranks[self.lists[axis][set.start + left] as usize];
        for (_, list) in self.lists.iter_mut().enumerate().filter(|list| list.0 != axis) {
            let copy = &mut self.room[..set.len()];
            copy.copy_from_slice(&list[set.clone()]);
            split(copy, left, &mut list[set.clone()], |position| {
                ranks[position as usize] < first_right
            });
        }

        self.solve(set.start..set.start + left, observer);
        self.solve(set.start + left..set.end, observer);

        // The slab is so small that it can be sorted, and solved with extra logarithms, in O(n).
        let Self { points, lists, best, room } = self;
        if !best.is_zero() {
            let (slab, deeper) = points.slab(&lists[0][set], (axis, at), best, room, observer);
            observer.work(slab.len() * slab.len().max(1).ilog2() as usize);
            slab.sort_unstable_by_key(|&position| {
                points.ranks[points.last_axis][position as usize]
            });
            indyk::combine(points, slab, usize::from(axis == 0), best, deeper, observer);
        }
    }

    /// The axis, the number of points on the left, and the coordinate of the cut.
    ///
    /// Leave a share α = 1/(4d) of the points at each end of each list, and find the widest run of
    /// n^(1−1/d) points between. Were every run narrower than δ, half of the points would lie in a
    /// cube too small to hold them δ apart. So the widest is Ω(δ), and the cut is made through it.
    fn sparse_cut(&self, set: Range<usize>) -> (usize, usize, f64) {
        let (n, dimension) = (set.len(), self.lists.len());
        let margin = n / (4 * dimension);
        let run = ((n as f32).powf(1.0 - 1.0 / dimension as f32) as usize).clamp(1, n / 2);
        let coordinate =
            |axis: usize, at: usize| self.points.coordinate(self.lists[axis][set.start + at], axis);
        let mut widest = (-1.0, 0, 0);
        for axis in 0..dimension {
            for start in (margin..n - margin - run).step_by(run) {
                let width = coordinate(axis, start + run) - coordinate(axis, start);
                if width > widest.0 {
                    widest = (width, axis, start);
                }
            }
        }
        let (_, axis, start) = widest;
        let at = coordinate(axis, start).midpoint(coordinate(axis, start + run));
        let left = (start + 1..start + run)
            .find(|&left| coordinate(axis, left) >= at)
            .unwrap_or(start + run);
        (axis, left, at)
    }
}
