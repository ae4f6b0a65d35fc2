//! "Closest pair with help".

use closepairs_core::grid::HashGrid;
use closepairs_core::{Candidate, Error, MetricSpace, Observer, Pair, Radius, Result, Space, Step};

use crate::IndykSieve;

/// The most fine cells that a ball's radius spans. Under a looser promise the cells stay this wide,
/// and hold more than one point, since looking into empty ones would then cost more.
const FINEST: u8 = 24;

/// [`IndykSieve::closest_with_help`], with the seed 0.
pub fn closest_with_help(
    space: &Space,
    t: f64,
    c: f64,
    observer: &mut impl Observer,
) -> Result<Pair> {
    IndykSieve::new().closest_with_help(space, t, c, observer)
}

impl IndykSieve {
    /// The closest pair with no sieve, given the promise that its distance is above `t` and at most
    /// `c × t`. This takes O((3c√d)^d n) time at most.
    ///
    /// A false promise is an [`Error::BrokenPromise`], found within the same time.
    pub fn closest_with_help(
        &self,
        space: &Space,
        t: f64,
        c: f64,
        observer: &mut impl Observer,
    ) -> Result<Pair> {
        self.check("the helped grid", space)?;
        let space = &*space.balanced();
        let (above, at_most) = (Radius::new(t)?.get(), Radius::new(c * t)?.get());
        let grid = self.helped_grid(space, above, at_most, observer);
        let closest =
            search(space, grid, above, observer).map(|pair| pair.report(space)).transpose()?;
        match closest.filter(|pair| pair.distance() <= at_most) {
            Some(pair) if pair.distance() > above => Ok(pair),
            found => Err(Error::BrokenPromise { above, at_most, found }),
        }
    }

    /// An empty grid in which the cells around a point hold all the points within `at_most` of it.
    pub(crate) fn helped_grid(
        &self,
        space: &Space,
        above: f64,
        at_most: f64,
        observer: &mut impl Observer,
    ) -> HashGrid {
        let (mut grid, reach) = (HashGrid::seeded(self.seed), space.reach(at_most));
        if self.has_fine_cells {
            // "Diameter of each cell is ≤ 1, so at most one point per cell." The grid makes its
            // cells a little wider than it is asked to.
            let holds_one = |&cells: &u8| space.diameter(1.002 * reach / f64::from(cells)) <= above;
            let fineness = (1..FINEST).find(holds_one).unwrap_or(FINEST);
            // "Check all points in cells intersecting a ball B(p, c)."
            let meets_ball = |cells_away: &[i64]| {
                let between = |cells: &i64| (cells.abs() - 1).max(0) as f64 / f64::from(fineness);
                let gaps = cells_away.iter().map(|cells| between(cells) * reach.min(f64::MAX));
                space.distance_bounds(gaps).0 <= at_most
            };
            grid.reset_fine(space.dimension(), reach, fineness, meets_ball, space.len());
        } else {
            grid.reset(space.dimension(), reach, space.len());
        }
        let cells = grid.cells_around() as f64;
        let values =
            [("side", grid.side()), ("distance", at_most), ("above", above), ("cells", cells)];
        observer.step(Step::new("help", &values));
        grid
    }
}

/// The closest pair among the cells around each point, or the first that is `too_close`. Until
/// there is such a one, packing keeps each cell to a few points.
pub(crate) fn search(
    space: &Space,
    mut grid: HashGrid,
    too_close: f64,
    observer: &mut impl Observer,
) -> Option<Candidate> {
    let mut best = None::<Candidate>;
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
