//! Cuts a large set into overlapping slabs, so that a search for a few pairs need not copy it whole.

use closepairs_core::{Candidate, Counter, Observer, Pair, Result, Space};

use super::Closest;
use crate::geometry::View;
use crate::spaces::Ground;
use crate::support::records::read_in_pieces;
use crate::support::{Context, Workers, sample};

/// A smaller set, in words of its records, is searched whole.
const LEAST_WORDS: usize = 1 << 23;

const SLABS: usize = 16;

impl Closest<'_> {
    /// As [`Closest::best_within`], with each slab on one thread, where its copy fits the cache.
    /// `None` unless few pairs are wanted of one large, open set.
    pub(super) fn best_by_slabs(
        self,
        view: View,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        let Self { context, k, .. } = self;
        if !view.is_plain() || k > view.space.len() / 1024 {
            return Ok(None);
        }
        let workers = context.workers(40.0 * view.space.len() as f64);
        let Some(slabs) = slabs(view.space, radius, workers, context.seed) else { return Ok(None) };
        let alone =
            Closest { context: &Context { threads: 1, progress: None, ..context.clone() }, ..self };
        let found = workers.share(context.pass(slabs), |slabs| {
            Vec::from_iter(slabs.map(|parts| alone.best_among(view, &parts.concat(), radius)))
        });
        let mut best = Vec::new();
        for found in found.into_iter().flatten() {
            let (candidates, evaluations) = found?;
            observer.distances(evaluations);
            best.extend(candidates);
        }
        observer.work(view.space.len());
        // A pair in an overlap is found twice.
        best.sort_unstable();
        best.dedup();
        best.into_iter().take(k).map(|pair| view.report(pair)).collect::<Result<_>>().map(Some)
    }

    /// The best pairs among some of the points, and how many distances they took.
    fn best_among(self, view: View, members: &[u32], radius: f64) -> Result<(Vec<Candidate>, u64)> {
        let (space, mut counter) = (view.space.subset(members), Counter::default());
        let slab = View { space: &space, ..view };
        let candidate = |(i, j): (usize, usize)| {
            Candidate::new(slab.key_of(i as u32, j as u32), members[i], members[j])
        };
        let best = Closest { ground: Ground::Coordinates(slab), ..self }
            .best_within(radius, &mut counter)?;
        Ok((best.indices().into_iter().map(candidate).collect(), counter.evaluations()))
    }
}

/// The points of each slab, in rising order and in one part for each worker. Each pair within the
/// radius is in at least one. `None` if the set is small, or if no axis parts it evenly.
fn slabs(space: &Space, radius: f64, workers: Workers, seed: u64) -> Option<Vec<Vec<Vec<u32>>>> {
    let (n, dimension, reach) = (space.len(), space.dimension(), space.reach(radius));
    if n * (dimension + 1) < LEAST_WORDS || dimension > 8 || workers.count() > SLABS / 2 {
        return None;
    }
    let sample = space.subset(&sample(n, 4096.0 / n as f64, seed));
    let (axis, cuts) = (0..dimension).find_map(|axis| Some((axis, cuts(&sample, axis, reach)?)))?;
    let share = n.div_ceil(workers.count());
    let parts = workers.map((0..n).step_by(share), |first| {
        let mut slabs: Vec<_> =
            (0..SLABS).map(|_| Vec::with_capacity(share / SLABS * 5 / 4)).collect();
        read_in_pieces(space.points(), first..n.min(first + share), |piece, flat| {
            for (index, point) in piece.zip(flat.chunks_exact(dimension)) {
                let x = point[axis];
                // `cuts[0]` is minus infinity.
                let slab = [8, 4, 2, 1]
                    .into_iter()
                    .fold(0, |at, step| at + step * usize::from(cuts[at + step] <= x));
                slabs[slab].push(index as u32);
                if x - cuts[slab] <= reach {
                    slabs[slab - 1].push(index as u32);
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
