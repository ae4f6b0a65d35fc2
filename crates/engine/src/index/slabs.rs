//! Cuts a large set into overlapping slabs, so that a search for a few pairs need not copy it whole.

use closepairs_core::Space;

use crate::cost;
use crate::support::records::read_in_pieces;
use crate::support::{Context, memory, sample};

/// A smaller set, in words of its records, is searched whole.
const LEAST_WORDS: usize = 1 << 23;

const SLABS: usize = 16;

/// The points of each slab, in ascending order and in one part for each worker. Each pair within the
/// radius is in at least one. `None` if the set is small, or if no axis parts it evenly.
pub(crate) fn slabs(context: &Context, space: &Space, radius: f64) -> Option<Vec<Vec<Vec<u32>>>> {
    let (workers, seed) = (context.workers(cost::BUCKET_ITEM * space.len() as f64), context.seed);
    let (n, dimension, reach) = (space.len(), space.dimension(), space.reach(radius));
    if n * (dimension + 1) < LEAST_WORDS || dimension > 8 || workers.count() > SLABS / 2 {
        return None;
    }
    let sample = space.subset(&sample(n, 4096.0 / n as f64, seed));
    let (axis, cuts) = (0..dimension).find_map(|axis| Some((axis, cuts(&sample, axis, reach)?)))?;
    let share = n.div_ceil(workers.count());
    let parts = workers.map((0..n).step_by(share), |first| {
        let mut slabs: Vec<_> =
            (0..SLABS).map(|_| memory::with_capacity(share / SLABS * 5 / 4)).collect();
        read_in_pieces(space.points(), first..n.min(first + share), |piece, flat| {
            for (index, point) in piece.zip(flat.chunks_exact(dimension)) {
                let x = point[axis];
                // `cuts[0]` is minus infinity.
                let slab = [8, 4, 2, 1]
                    .into_iter()
                    .fold(0, |at, step| at + step * usize::from(cuts[at + step] <= x));
                memory::push(&mut slabs[slab], index as u32);
                if x - cuts[slab] <= reach {
                    memory::push(&mut slabs[slab - 1], index as u32);
                }
            }
        });
        slabs
    });
    let mut parts: Vec<_> = parts.into_iter().map(Vec::into_iter).collect();
    Some((0..SLABS).map(|_| parts.iter_mut().filter_map(Iterator::next).collect()).collect())
}

/// Where each slab starts, if the slabs are all far wider than the reach.
fn cuts(sample: &Space, axis: usize, reach: f64) -> Option<[f64; SLABS]> {
    let mut values: Vec<_> = (0..sample.len() as u32).map(|at| sample.point(at)[axis]).collect();
    values.sort_unstable_by(f64::total_cmp);
    let mut cuts: [f64; SLABS] = std::array::from_fn(|slab| values[slab * values.len() / SLABS]);
    let is_wide = cuts.windows(2).all(|two| two[1] - two[0] > 16.0 * reach);
    cuts[0] = f64::NEG_INFINITY;
    is_wide.then_some(cuts)
}
