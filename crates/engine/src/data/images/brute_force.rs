//! The reference for neighbour lists: every pair of points, at every shift that could be near enough.

use closepairs_core::{Observer, Pair, Result};

use super::{NeighborList, Tiled, is_forward};

/// Passes each row of the half list to `visit`: its points, numbered across both sets, shift and distance.
pub(crate) fn each_image(
    given: &Tiled,
    observer: &mut dyn Observer,
    mut visit: impl FnMut([usize; 2], &[i32], f64),
) -> Result<()> {
    let Tiled { space, flat, extent, tiling, scope, widest, .. } = given;
    let near_shifts = tiling.near_shifts(space, extent, *widest)?;
    let (n, mut vector) = (space.len() as u32, vec![0.0; space.dimension()]);
    for a in 0..scope.split().unwrap_or(n) {
        for b in scope.split().unwrap_or(a)..n {
            let points = [space.point(a), space.point(b)];
            near_shifts(points, &mut |shift| {
                observer.distance(a, b);
                tiling.ruler(flat).vector([a as usize, b as usize], shift, &mut vector);
                let distance = tiling.length(space, &vector);
                if (a != b || is_forward(shift)) && given.admits(a as usize, b as usize, distance) {
                    visit([a as usize, b as usize], shift, distance);
                }
            });
        }
    }
    Ok(())
}

impl Tiled<'_> {
    pub(crate) fn list_by_brute_force(&self, observer: &mut dyn Observer) -> Result<NeighborList> {
        let (mut list, second) = (self.list(Vec::new(), 1), self.scope.split().unwrap_or(0));
        each_image(self, observer, |[a, b], shift, distance| {
            list.push(Pair::new(a as u32, b as u32 - second, distance), shift)
        })?;
        list.pairs.iter().try_for_each(|pair| pair.finite().map(drop)).map(|()| list)
    }
}
