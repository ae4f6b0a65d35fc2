use std::ops::Range;

use closepairs_core::{ClosestPair, Observer, Pair, Result, Space, Step};

use crate::combine::combine;
use crate::presort::{Cut, Presorted, split};
use crate::strip::Best;
use crate::{BASE_CASE, MAX_DIMENSION};

/// Bentley and Shamos's algorithm: O(n log n) time in any fixed dimension, by choosing each cut so
/// that its slab holds few points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
        let space = &*space.balanced();
        let (points, lists) = Presorted::new(space, observer);
        let mut run = Run { points, lists, best: Best::NONE, room: vec![0; space.len()] };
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

        let (cut, left) = self.sparse_cut(set.clone());
        let (cut, Self { points, lists, room, .. }) = (cut.told(observer), &mut *self);
        observer.work(set.len() * lists.len());
        for (_, list) in lists.iter_mut().enumerate().filter(|list| list.0 != cut.axis) {
            let copy = &mut room[..set.len()];
            copy.copy_from_slice(&list[set.clone()]);
            split(copy, left, &mut list[set.clone()], |position| points.is_left(position, cut));
        }

        self.solve(set.start..set.start + left, observer);
        self.solve(set.start + left..set.end, observer);

        // The slab is so small that it can be sorted, and solved with extra logarithms, in O(n).
        let Self { points, lists, best, room } = self;
        if !best.is_zero() {
            let (slab, _) = points.slab(&lists[0][set], cut, best, room, observer);
            observer.work(slab.len() * slab.len().max(1).ilog2() as usize);
            slab.sort_unstable_by_key(|&position| {
                points.ranks[points.last_axis][position as usize]
            });
            combine(points, slab, cut, usize::from(cut.axis == 0), best, observer);
        }
    }

    /// The cut, and the number of points on its left.
    ///
    /// Leave a share 1/(4d) of the points at each end of each list, and part the rest into q runs.
    /// Were every run on every axis narrower than 2δ, half of the points would lie in a cube of side
    /// 2δq, and a quarter on one side of the cut. Those are δ apart, and so δ/s apart on some axis,
    /// where s = d^(1/p). Only (2qs + 1)^d such points fit, and q is chosen to make that too few. So
    /// the widest run spans 2δ, and the slab around its middle holds only points of that run:
    /// n/q of them, which is O(n^(1−1/d)).
    fn sparse_cut(&self, set: Range<usize>) -> (Cut, usize) {
        let (n, dimension) = (set.len(), self.lists.len());
        let (margin, d) = (n / (4 * dimension), dimension as f64);
        let s = self.points.points.space().exponent().map_or(d, |p| d.powf(p.recip()));
        let runs = ((((n as f64 / 4.0).powf(d.recip()) - 1.0) / (2.0 * s)) as usize).max(1);
        let start_of = |run: usize| margin + (n - 1 - 2 * margin) * run / runs;
        let position = |axis: usize, at: usize| self.lists[axis][set.start + at];
        let coordinate = |axis: usize, at: usize| self.points.coordinate(position(axis, at), axis);
        let mut widest = (-1.0, 0, 0, 0);
        for axis in 0..dimension {
            for (start, end) in (0..runs).map(|run| (start_of(run), start_of(run + 1))) {
                let width = coordinate(axis, end) - coordinate(axis, start);
                if width > widest.0 {
                    widest = (width, axis, start, end);
                }
            }
        }
        let (_, axis, start, end) = widest;
        let at = coordinate(axis, start).midpoint(coordinate(axis, end));
        let left = (start + 1..end).find(|&left| coordinate(axis, left) >= at).unwrap_or(end);
        (
            Cut { axis, at, first_right: self.points.ranks[axis][position(axis, left) as usize] },
            left,
        )
    }
}
