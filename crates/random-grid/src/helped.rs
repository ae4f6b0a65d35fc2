//! "Closest pair with help".

use closepairs_core::grid::HashGrid;
use closepairs_core::{Candidate, Error, MetricSpace, Observer, Pair, Radius, Result, Space, Step};

use crate::MAX_DIMENSION;

/// The closest pair, given the promise that its distance is above `t` and at most `c × t`. This
/// takes O((3c√d)^d n) time at most.
///
/// A false promise is an [`Error::BrokenPromise`], found within the same time.
pub fn closest_with_help(
    space: &Space,
    t: f64,
    c: f64,
    observer: &mut impl Observer,
) -> Result<Pair> {
    space.limit_dimension("the helped grid", MAX_DIMENSION)?;
    let space = &*space.balanced();
    let (above, at_most) = (Radius::new(t)?.get(), Radius::new(c * t)?.get());
    let closest =
        search(space, above, at_most, observer).map(|pair| pair.report(space)).transpose()?;
    match closest.filter(|pair| pair.distance() <= at_most) {
        Some(pair) if pair.distance() > above => Ok(pair),
        found => Err(Error::BrokenPromise { above, at_most, found }),
    }
}

/// The closest pair in adjacent cells of side `at_most`, or the first that is `too_close`. Until
/// there is such a one, packing keeps each cell to a few points.
pub(crate) fn search(
    space: &Space,
    too_close: f64,
    at_most: f64,
    observer: &mut impl Observer,
) -> Option<Candidate> {
    let (mut grid, mut best) = (HashGrid::default(), None::<Candidate>);
    grid.reset(space.dimension(), space.reach(at_most), space.len());
    observer.step(Step::new("help", &[("side", grid.side()), ("distance", at_most)]));
    for point in 0..space.len() as u32 {
        let cell = grid.cell(space.point(point));
        observer.work(grid.cells_around());
        let nearest = grid.around(cell).map(|other| space.measure(point, other, observer)).min();
        grid.insert(cell, point);
        observer.step(Step::new("insert", &[]).on(&[point]));
        if let Some(nearest) = nearest.filter(|&nearest| best.is_none_or(|best| nearest < best)) {
            best = Some(nearest);
            if space.distance_of(nearest.key()) <= too_close {
                break;
            }
        }
    }
    best
}
