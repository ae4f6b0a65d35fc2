//! Ranks pairs that carry only their distance.

use closepairs_core::{Key, Pair, Result};

use crate::geometry::View;
use crate::support::{Context, memory, sort};

/// A worker breaks the ties of about so many pairs at a time.
const PIECE: usize = 4096;

/// The `k` first pairs, where keys are not plain. Different keys can round to one distance, so
/// pairs that tie in distance are measured again.
pub(crate) fn rank_by_keys(
    context: &Context,
    view: View,
    pairs: Vec<Pair>,
    k: usize,
) -> Result<Vec<Pair>> {
    let mut pairs = sort::smallest(context, pairs, usize::MAX, |distance| distance)?;
    let workers = context.workers(sort::CYCLES * k.min(pairs.len()) as f64);
    let (mut rest, mut before) = (&mut pairs[..], 0);
    // Pieces that end between ties, until they hold k pairs.
    let pieces = std::iter::from_fn(|| {
        let last = rest.get(PIECE).or(rest.last()).filter(|_| before < k)?.distance();
        let len = rest.partition_point(|pair| pair.distance() <= last);
        before += len;
        rest.split_off_mut(..len)
    });
    workers.share(pieces, |pieces| pieces.for_each(|piece| break_ties(view, piece)));
    pairs.truncate(k);
    Ok(pairs)
}

/// Puts each run of equal distances in the order of its keys.
fn break_ties(view: View, pairs: &mut [Pair]) {
    // Under an Lp metric only equal points are at 0, and they all have one key.
    let is_lp = view.space.exponent().is_some();
    let is_tied =
        |a: &Pair, b: &Pair| a.distance() == b.distance() && !(is_lp && a.distance() == 0.0);
    let (points, second) = (view.space.points(), view.second_start() as usize);
    let tied = pairs.chunk_by(is_tied).filter(|run| run.len() > 1).flatten();
    let mut ranked = Vec::from_iter(tied.map(|&pair| (Key::ZERO, pair)));
    let (mut ends, mut scratch) = (Vec::new(), Vec::new());
    for batch in ranked.chunks_mut(64) {
        // The points lie all over memory. Fetched before any is copied, their cache misses overlap.
        let indices = || batch.iter().flat_map(|(_, pair)| [pair.i(), pair.j() + second]);
        indices().for_each(|at| memory::prefetch(points.read(at..at + 1, &mut scratch), 0));
        ends.clear();
        indices().for_each(|at| ends.extend_from_slice(points.read(at..at + 1, &mut scratch)));
        for ((key, _), ends) in batch.iter_mut().zip(ends.chunks_exact(2 * points.dimension())) {
            let (a, b) = ends.split_at(points.dimension());
            *key = view.key(a, b);
        }
    }
    let mut ranked = &mut ranked[..];
    for run in pairs.chunk_by_mut(is_tied).filter(|run| run.len() > 1) {
        let own;
        (own, ranked) = ranked.split_at_mut(run.len());
        own.sort_by_key(|&(key, _)| key);
        run.iter_mut().zip(own).for_each(|(to, (_, pair))| *to = *pair);
    }
}
