//! The δ-covering: disjoint cubes that hold all the points, built without the floor function.

use std::ops::Range;

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Observer, Step, pair_count};

/// Only equal coordinates differ by less than this.
pub(crate) const SMALLEST_SIDE: f64 = 0f64.next_up();

/// Disjoint half-open cubes of one side, the paper's δ, each with a point and together with all.
///
/// ```
/// use closepairs_core::differences::SortedAxes;
/// use closepairs_core::{Points, Space, metric::Chebyshev};
/// use closepairs_lenhof_smid::Covering;
///
/// let space = Space::new(Points::new(&[0.0, 0.5, 0.9, 1.0, 7.0])?, Chebyshev);
/// let covering = Covering::new(&SortedAxes::new(&space, &mut ()), 1.0, &mut ());
/// assert!(covering.cubes().eq([&[0, 1, 2][..], &[3], &[4]]));
/// assert_eq!(covering.sigma(), 3);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Covering {
    side: f64,
    /// The intervals on each axis. Those on the first cut the set into slabs, those on the second
    /// cut each slab, and so on; those on the last are the cubes, in lexicographical order.
    pub(crate) axes: Vec<Vec<Interval>>,
    /// The points, cube after cube.
    pub(crate) points: Vec<u32>,
}

/// The interval from `first`, of the covering's side.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    /// The lowest and highest coordinate of its points.
    pub(crate) first: f64,
    pub(crate) last: f64,
    /// Its intervals on the next axis, or on the last axis its points.
    parts: Range<u32>,
}

impl Interval {
    pub(crate) fn parts(&self) -> Range<usize> {
        self.parts.start as usize..self.parts.end as usize
    }
}

impl Covering {
    /// Covers the points in O(n) time (Lemma 6). An infinite side gives one cube, and a side that
    /// is not positive gives a cube to each set of equal points.
    ///
    /// The paper recurses on each slab. This treats all the slabs of one axis in one pass.
    pub fn new(sorted: &SortedAxes, side: f64, observer: &mut impl Observer) -> Self {
        let (side, n) = (side.max(SMALLEST_SIDE), sorted.axis(0).1.len());
        let (mut coordinates, mut points) = (vec![0.0; n], vec![0; n]);
        let mut slab_of = vec![0u32; n];
        let mut axes: Vec<Vec<Interval>> = Vec::new();
        let mut slabs = vec![Interval { first: 0.0, last: 0.0, parts: 0..n as u32 }];
        for axis in 0..sorted.dimension() {
            // Walking the sorted array leaves each slab's list sorted on this axis.
            observer.work(n);
            let mut free: Vec<u32> = slabs.iter().map(|slab| slab.parts.start).collect();
            for (&x, &point) in std::iter::zip(sorted.axis(axis).0, sorted.axis(axis).1) {
                let place = &mut free[if axis == 0 { 0 } else { slab_of[point as usize] as usize }];
                (coordinates[*place as usize], points[*place as usize]) = (x, point);
                *place += 1;
            }

            let mut intervals = Vec::with_capacity(n);
            for slab in &mut slabs {
                let first = intervals.len() as u32;
                cut(&coordinates, slab.parts(), side, &mut intervals);
                slab.parts = first..intervals.len() as u32;
            }
            for (number, interval) in intervals.iter().enumerate() {
                let inside = &points[interval.parts()];
                observer.step(
                    Step::new("interval", &[("axis", axis as f64), ("start", interval.first)])
                        .on(inside),
                );
                if axis + 1 < sorted.dimension() {
                    inside.iter().for_each(|&point| slab_of[point as usize] = number as u32);
                }
            }
            axes.push(std::mem::replace(&mut slabs, intervals));
        }
        axes.remove(0);
        axes.push(slabs);
        let covering = Self { side, axes, points };
        let values = [
            ("side", side),
            ("cubes", covering.cubes().len() as f64),
            ("sigma", covering.sigma() as f64),
        ];
        observer.step(Step::new("covering", &values));
        covering
    }

    /// The side of each cube.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// The points of each cube, with the cubes in lexicographical order.
    pub fn cubes(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.axes[self.axes.len() - 1].iter().map(|cube| &self.points[cube.parts()])
    }

    /// The lowest corner of the cube with this number in [`Covering::cubes`].
    ///
    /// # Panics
    /// If there is no such cube.
    pub fn corner(&self, cube: usize) -> Vec<f64> {
        let (mut corner, mut at) = (vec![0.0; self.axes.len()], cube);
        for (axis, intervals) in self.axes.iter().enumerate().rev() {
            if axis + 1 < self.axes.len() {
                at = intervals.partition_point(|slab| slab.parts().end <= at);
            }
            corner[axis] = intervals[at].first;
        }
        corner
    }

    /// Σ(S, R): the number of pairs that share a cube.
    pub fn sigma(&self) -> u64 {
        self.cubes().map(|cube| pair_count(cube.len())).sum()
    }

    /// The pairs that share a cube.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        self.cubes().flat_map(|cube| {
            (1..cube.len()).flat_map(move |b| (0..b).map(move |a| (cube[a], cube[b])))
        })
    }

    pub(crate) fn holds_only_equal_points(&self) -> bool {
        self.side == SMALLEST_SIDE
    }
}

/// Whether `x` is past the interval from `start`. This takes a difference, since `start + side` may
/// round to `start`.
#[inline]
pub(crate) fn is_beyond(x: f64, start: f64, side: f64) -> bool {
    x - start >= side && side.is_finite()
}

/// Walks one sorted list, and opens an interval at each point that the last one does not reach.
fn cut(coordinates: &[f64], list: Range<usize>, side: f64, intervals: &mut Vec<Interval>) {
    let mut start = list.start;
    for end in list.start + 1..=list.end {
        let first = coordinates[start];
        if end == list.end || is_beyond(coordinates[end], first, side) {
            intervals.push(Interval {
                first,
                last: coordinates[end - 1],
                parts: start as u32..end as u32,
            });
            start = end;
        }
    }
}
