//! The reference for neighbour lists: every pair of points, at every shift that could be near enough.

use closepairs_core::{Cutoff, MetricSpace, Observer, Pair, Result};

use super::{NeighborList, Tiled, is_forward};
use crate::data::Scene;

pub(crate) fn images_by_brute_force(
    scene: &Scene,
    cutoff: Cutoff,
    observer: &mut dyn Observer,
) -> Result<NeighborList> {
    let mut widened = Vec::new();
    let given @ Tiled { space, extent, tiling, scope, widest, .. } =
        &Tiled::new(scene, cutoff, &mut widened)?;
    let (near_shifts, mut list) =
        (tiling.near_shifts(space, extent, *widest)?, given.list(Vec::new(), 1));
    let (n, mut scratch) = (space.len() as u32, vec![0.0; space.dimension()]);
    for a in 0..scope.split().unwrap_or(n) {
        for b in scope.split().unwrap_or(a)..n {
            let points = [space.point(a), space.point(b)];
            near_shifts(points, &mut |shift| {
                observer.distance(a, b);
                let distance = space.distance_of(tiling.key(space, points, shift, &mut scratch));
                if (a != b || is_forward(shift)) && given.admits(a as usize, b as usize, distance) {
                    list.push(Pair::new(a, b - scope.split().unwrap_or(0), distance), shift);
                }
            });
        }
    }
    list.pairs.iter().try_for_each(|pair| pair.finite().map(drop)).map(|()| list)
}
