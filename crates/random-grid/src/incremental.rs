use closepairs_core::grid::HashGrid;
use closepairs_core::{
    Arrangement, Candidate, ClosestPair, MetricSpace, Observer, Pair, Result, Space, Step,
};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::MAX_DIMENSION;

/// Inserts the points in random order into a grid whose cells follow the best distance so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct IncrementalGrid {
    seed: u64,
}

impl IncrementalGrid {
    /// With the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the order of insertion and the hash of the cells, which never change the distance found.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed }
    }
}

impl ClosestPair<Space<'_>> for IncrementalGrid {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.limit_dimension("incremental-grid", MAX_DIMENSION)?;
        let space = &*space.balanced();
        let (n, dimension) = (space.len(), space.dimension());
        let mut order: Vec<u32> = (0..n as u32).collect();
        order.shuffle(&mut ChaCha8Rng::seed_from_u64(self.seed));
        let points = Arrangement::new(space, order);

        let (mut grid, mut best, mut delta) =
            (HashGrid::seeded(self.seed), None::<Candidate>, f64::INFINITY);
        grid.reset(dimension, delta, 0);
        for new in 0..n {
            let cell = grid.cell(points.point(new));
            observer.work(grid.cells_around());
            let nearest =
                grid.around(cell).map(|old| points.measure(new, old as usize, observer)).min();
            grid.insert(cell, new as u32);
            observer.step(Step::new("insert", &[]).on(&points.indices()[new..=new]));
            let Some(closer) =
                nearest.filter(|pair| best.is_none_or(|best| pair.key() < best.key()))
            else {
                continue;
            };
            (best, delta) = (Some(closer), space.distance_of(closer.key()));
            if delta == 0.0 {
                break;
            }

            // This costs O(i), and point i belongs to the closest pair with probability 2/i at most.
            grid.reset(dimension, space.reach(delta), n.min(4 * new));
            (0..=new).for_each(|old| grid.insert(grid.cell(points.point(old)), old as u32));
            observer.work(new);
            let values = [("side", grid.side()), ("distance", delta), ("points", (new + 1) as f64)];
            observer.step(Step::new("rebuild", &values).on(&<[u32; 2]>::from(closer.points())));
        }
        best.map(|pair| pair.report(space)).transpose()
    }
}
