//! "How to find good t?"

use closepairs_core::grid::HashGrid;
use closepairs_core::select::last_float_where;
use closepairs_core::{Candidate, ClosestPair, MetricSpace, Observer, Pair, Result, Space, Step};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{MAX_DIMENSION, helped};

/// Indyk's sieve, which finds the closest distance to within a factor of about 2√d, followed by
/// the helped grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct IndykSieve {
    pub(crate) seed: u64,
    pub(crate) has_fine_cells: bool,
}

impl IndykSieve {
    /// After the sieve, a point looks into about 100 fine cells in the Euclidean plane and 1,800 in
    /// space. In four dimensions it would be 40,000.
    pub const MAX_FINE_DIMENSION: usize = 3;

    /// With the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the choice of pivots and the hash of the cells, which never change the distance found.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// With the helped grid as the slides state it: one point to a cell, and a look into every cell
    /// that meets a ball. Those are so many that it serves up to
    /// [`IndykSieve::MAX_FINE_DIMENSION`].
    #[must_use]
    pub fn fine_cells(self) -> Self {
        Self { has_fine_cells: true, ..self }
    }

    /// Fails above the dimension that these cells serve.
    pub(crate) fn check(&self, name: &'static str, space: &Space) -> Result<()> {
        match self.has_fine_cells {
            true => space.limit_dimension("indyk-helped-grid", Self::MAX_FINE_DIMENSION),
            false => space.limit_dimension(name, MAX_DIMENSION),
        }
    }

    /// The last pivot and its nearest neighbour, whose distance is t.
    fn sift(&self, space: &Space, observer: &mut impl Observer) -> Option<Candidate> {
        let (mut rng, mut grid) =
            (ChaCha8Rng::seed_from_u64(self.seed), HashGrid::seeded(self.seed));
        let (mut left, mut last): (Vec<u32>, _) = ((0..space.len() as u32).collect(), None);
        while left.len() >= 2 {
            let pivot = left[rng.random_range(0..left.len())];
            let others = left.iter().filter(|&&point| point != pivot);
            let nearest = others.map(|&other| space.measure(pivot, other, observer)).min()?;
            let (t, (a, b)) = (space.distance_of(nearest.key()), nearest.points());
            observer.step(Step::new("pivot", &[("t", t)]).on(&[pivot, a + (b - pivot)]));
            last = Some(nearest);
            if t == 0.0 {
                break;
            }

            // A point that survives has a neighbour nearer than t, so the next t is smaller.
            grid.reset(space.dimension(), reach_below(space, t), left.len());
            left.iter()
                .zip(0..)
                .for_each(|(&point, at)| grid.insert(grid.cell(space.point(point)), at));
            observer.work(left.len() * grid.cells_around());
            let has_company = |&(&point, at): &(&u32, u32)| {
                point != pivot
                    && grid.around(grid.cell(space.point(point))).any(|other| other != at)
            };
            left = left.iter().zip(0..).filter(has_company).map(|(&point, _)| point).collect();
            observer.step(Step::new("sieve", &[("side", grid.side())]).on(&left));
        }
        last
    }
}

/// The largest reach for which two adjacent cells are less than `t` across, by bisection.
fn reach_below(space: &Space, t: f64) -> f64 {
    // Two cells, each a little wider than the reach.
    const SPAN: f64 = 2.01;
    last_float_where(|reach| space.diameter(SPAN * reach) < t)
}

impl ClosestPair<Space<'_>> for IndykSieve {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        self.check("indyk-sieve", space)?;
        let space = &*space.balanced();
        let Some(last) = self.sift(space, observer) else { return Ok(None) };
        let t = space.distance_of(last.key());
        if t == 0.0 {
            return last.report(space).map(Some);
        }
        // Each pair is more than the last cell side apart on some axis, or it would have survived.
        let (side, axes) = (reach_below(space, t), 0..space.dimension());
        let on_one_axis = |axis| {
            space.distance_bounds(axes.clone().map(|at| if at == axis { side } else { 0.0 })).0
        };
        let above = axes.clone().map(on_one_axis).fold(t, f64::min);
        let grid = self.helped_grid(space, above, t, observer);
        helped::search(space, grid, 0.0, observer).unwrap_or(last).report(space).map(Some)
    }
}
