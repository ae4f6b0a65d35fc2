//! Nearest neighbours in a few dimensions: a leaf at a time in the kernel, as if space were open,
//! and then one by one for the points of which that is not the whole truth.

use closepairs_core::{MetricSpace, Observer, Result};

use super::Rows;
use crate::geometry::View;
use crate::kernel::Filter;
use crate::sources::tree::{LEAF, LeafSearch, MOST_IN_LANES, Node, PointSearch};
use crate::spaces::RadiusQuery;
use crate::support::Context;
use crate::support::records::point_of;

/// A worker takes subtrees of about so many points.
const JOB: usize = 2048;

/// The squared chord of less than a quarter of the way round the globe. Up to there it is the key.
const NEAR_ON_THE_GLOBE: f64 = 1.99;

pub(super) fn fill(
    context: &Context,
    view: View,
    radius: f64,
    rows: &Rows,
    observer: &mut dyn Observer,
) -> Result<()> {
    let (space, k) = (view.space, rows.k);
    let query =
        RadiusQuery::new(context, view, radius, 400.0 * (space.len() + rows.len * k) as f64);
    let forest = query.forest_with(LEAF, observer);
    let reach = if space.points().is_on_globe() {
        radius.min(space.distance_of_plain(NEAR_ON_THE_GLOBE))
    } else {
        radius
    };
    let filter =
        Some(Filter::new(space, reach)).filter(|filter| filter.exact && k <= MOST_IN_LANES);
    let is_open = view.cell.is_none() && reach == radius;
    let jobs = subtrees(forest.trees()[0], JOB.min(rows.len / (8 * query.workers.count())));
    context.begin_pass(|| rows.len);
    let evaluations = query.workers.share(
        jobs.inspect(|job| context.advance(job.len())),
        |jobs| -> Result<u64> {
            let mut together = filter.map(|filter| {
                LeafSearch::new(&forest, context.level, k, filter.norm, filter.limit)
            });
            let (mut alone, mut left) = (None, Vec::new());
            for leaf in jobs.flat_map(|job| subtrees(job, 0)) {
                context.check()?;
                leaf.positions
                    .clone()
                    .for_each(|position| rows.prefetch(forest.records.index(position)));
                let is_whole = |position: usize, best: &[(f64, u32)]| {
                    let last =
                        || best.get(k - 1).map_or(radius, |last| space.distance_of_plain(last.0));
                    let point = || point_of(forest.records.get(position));
                    (best.len() == k || reach == radius)
                        && view.cell.is_none_or(|cell| cell.clears(point(), space.reach(last())))
                };
                let mut answer = |position: usize, best: Option<&[(f64, u32)]>| match best {
                    Some(best) if is_open || is_whole(position, best) => {
                        let neighbors = best
                            .iter()
                            .map(|&(norm, point)| (point, space.distance_of_plain(norm)));
                        rows.write(forest.records.index(position), neighbors);
                    }
                    _ => left.push(position),
                };
                match &mut together {
                    Some(search) => search.search(leaf, &mut answer),
                    None => left.extend(leaf.positions.clone()),
                }
                for position in left.drain(..) {
                    context.check()?;
                    let best = alone
                        .get_or_insert_with(|| PointSearch::new(&forest, k, radius))
                        .search(position);
                    rows.set(forest.records.index(position), &best, |key| space.distance_of(key))?;
                }
            }
            Ok(together.map_or(0, |search| search.evaluations)
                + alone.map_or(0, |search| search.evaluations))
        },
    );
    observer.distances(evaluations.into_iter().sum::<Result<u64>>()?);
    Ok(())
}

/// The largest nodes of at most so many points, and any larger leaves, in order.
fn subtrees(root: &Node, most: usize) -> impl Iterator<Item = &Node> + Send {
    let mut stack = vec![root];
    std::iter::from_fn(move || {
        loop {
            let node = stack.pop()?;
            let Some([left, right]) = node.halves().filter(|_| node.len() > most) else {
                return Some(node);
            };
            stack.extend([right, left]);
        }
    })
}
