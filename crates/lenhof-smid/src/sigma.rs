//! Σ of a δ-covering, without the covering. The search needs no more, and this moves no point.

use closepairs_core::Observer;
use closepairs_core::differences::SortedAxes;

use crate::covering::is_beyond;

/// The last interval that was opened in a slab.
#[derive(Clone, Copy, Default)]
struct Open {
    start: f64,
    number: u32,
    points: u32,
}

/// What [`Covering::sigma`](crate::Covering::sigma) would give, in O(n) time, or `None` as soon as
/// that is seen to be above `most`.
pub(crate) fn sigma(
    sorted: &SortedAxes,
    side: f64,
    most: u64,
    observer: &mut impl Observer,
) -> Option<u64> {
    // At first all the points are in one slab. The intervals of each axis are the slabs of the next.
    let (mut slab_of, mut slabs, mut sigma) = (vec![0u32; sorted.axis(0).1.len()], 1, 0);
    for axis in 0..sorted.dimension() {
        observer.work(slab_of.len());
        let (mut last_opened, mut intervals) = (vec![Open::default(); slabs], 0);
        for (&x, &point) in std::iter::zip(sorted.axis(axis).0, sorted.axis(axis).1) {
            let slab = if axis == 0 { 0 } else { slab_of[point as usize] };
            let open = &mut last_opened[slab as usize];
            if open.points == 0 || is_beyond(x, open.start, side) {
                *open = Open { start: x, number: intervals, points: 0 };
                intervals += 1;
            }
            if axis + 1 < sorted.dimension() {
                slab_of[point as usize] = open.number;
            } else {
                // The point makes a pair with each that is in its cube already.
                sigma += u64::from(open.points);
                (sigma <= most).then_some(())?;
            }
            open.points += 1;
        }
        slabs = intervals as usize;
    }
    Some(sigma)
}

#[cfg(test)]
mod tests {
    use closepairs_core::prelude::*;
    use closepairs_datasets::Kind;

    use super::*;
    use crate::Covering;

    #[test]
    fn it_is_the_sigma_of_the_covering() {
        for (&kind, dimension) in Kind::ALL.iter().zip([1, 2, 3, 2].into_iter().cycle()) {
            let points = Points::from_vec(kind.generate(300, dimension, 1), dimension).unwrap();
            let sorted = SortedAxes::new(&Space::new(points, Euclidean), &mut ());
            for side in [5e-324, 0.01, 0.25, 2.0, 1e200, f64::INFINITY] {
                let whole = Covering::new(&sorted, side, &mut ()).sigma();
                assert_eq!(sigma(&sorted, side, whole, &mut ()), Some(whole), "{kind}, {side}");
                assert!(whole == 0 || sigma(&sorted, side, whole - 1, &mut ()).is_none());
            }
        }
    }
}
