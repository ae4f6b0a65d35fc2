//! A bulky set, two blocks at a time, so that the tree's wide copy is smaller than the input.

use std::ops::Range;

use closepairs_core::{Candidate, MetricSpace, Observer, Result, Scope, TopK};

use super::{in_tree, rank};
use crate::geometry::View;
use crate::support::Context;

const BLOCKS: usize = 8;

/// The `k` farthest pairs, which are known to be at least `least` apart.
pub(super) fn search(
    context: &Context,
    view: View,
    k: usize,
    mut least: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<Candidate>> {
    let (points, split) = (view.space.points(), view.scope.split().map(|at| at as usize));
    let (n, size) = (points.len(), points.len().div_ceil(BLOCKS));
    let blocks =
        |run: Range<usize>| run.clone().step_by(size).map(move |at| at..run.end.min(at + size));
    let mut best = TopK::new(k, view.pair_count())?;
    for first in blocks(0..split.unwrap_or(n)) {
        for second in blocks(split.unwrap_or(first.start)..n) {
            let scope = Scope::default().skip_duplicates(view.scope.skips_duplicates());
            let (both, scope) = match first == second {
                true => (points.run(first.clone()), scope),
                false => (
                    points.run(first.clone()).chain_in::<()>(points.run(second.clone()))?,
                    scope.between(first.len() as u32),
                ),
            };
            let part = View { space: &view.space.with_points(both), scope, ..view };
            for pair in in_tree(context, part, k, least, observer)? {
                let (i, j) = pair.points();
                let j = j - part.second_start() + second.start as u32;
                best.offer(rank(Candidate::new(pair.key(), i + first.start as u32, j)));
            }
            best.tighten();
            least = best.threshold().map_or(least, |(_, kth)| view.space.distance_of(kth.key()));
        }
    }
    Ok(best.into_sorted().into_iter().map(|(_, pair)| pair).collect())
}
