//! Every periodic image within a cutoff: the pairs that touch, among the points and with their ghosts.

use std::ops::ControlFlow;
use std::sync::Mutex;

use closepairs_core::{ExactSum, Pair, Result, WeightedCount};

use super::Query;
use super::count::edges;
use crate::collect::count::{self, Rounded};
use crate::data::{ImageSearch, ListVisitor, NeighborList};
use crate::index::Bins;
use crate::plan;
use crate::support::workers::lock;
use crate::support::{Context, Log, memory};

pub(crate) fn neighbor_list(
    context: &Context,
    log: &dyn Log,
    search: &ImageSearch,
) -> Result<NeighborList> {
    let find = |with_ghosts| {
        search.on(with_ghosts, |data, cutoff| Query { context, data, log }.touching(cutoff))
    };
    let among = find(false)?;
    search.decide(among, &if search.has_ghosts() { find(true)? } else { Vec::new() })
}

/// Streams the list in parts that are never empty.
pub(crate) fn for_each(
    context: &Context,
    log: &dyn Log,
    search: &ImageSearch,
    visit: ListVisitor<'_>,
) -> Result<()> {
    let mut flow = Ok(ControlFlow::Continue(()));
    for with_ghosts in [false, true] {
        let mut pass_on = |batch: &[Pair]| {
            let list = if with_ghosts {
                search.decide(Vec::new(), batch)
            } else {
                search.decide(batch.into(), &[])
            };
            flow = list
                .map(|list| if list.is_empty() { ControlFlow::Continue(()) } else { visit(&list) });
            *flow.as_ref().unwrap_or(&ControlFlow::Break(()))
        };
        search.on(with_ghosts, |data, cutoff| {
            Query { context, data, log }.for_each_touching(cutoff, &mut pass_on)
        })?;
        if flow.clone()?.is_break() || !search.has_ghosts() {
            break;
        }
    }
    Ok(())
}

/// For each radius, the rows of its half list and what they weigh, which is 0 without `weights`.
pub(crate) fn counts(
    (context, log): (&Context, &dyn Log),
    search: &ImageSearch,
    radii: &[f64],
    weights: Option<&[f64]>,
) -> Result<Vec<WeightedCount>> {
    let totals = Mutex::new(memory::collect(radii.iter().map(|_| (0, ExactSum::default()))));
    let add = |counts: Vec<WeightedCount>| {
        for ((count, sum), more) in lock(&totals).iter_mut().zip(counts) {
            *count += more.count();
            sum.add(more.weight());
        }
    };
    for with_ghosts in
        [false, true].into_iter().filter(|&with_ghosts| !with_ghosts || search.has_ghosts())
    {
        let weights = weights.map(|all| search.values(with_ghosts, all));
        search.on(with_ghosts, |data, _| {
            let query = Query { context, data, log };
            match (search.error(with_ghosts), &weights) {
                (None, Some(weights)) => query.weighted_counts(radii, weights).map(add),
                (None, None) => query.counts(radii).map(|counts| {
                    add(memory::collect(
                        counts.into_iter().map(|count| WeightedCount::new(count, 0.0)),
                    ))
                }),
                (Some(error), _) => {
                    let rounded =
                        Rounded { error, distance: &|a, b| search.distance(with_ghosts, a, b) };
                    query.rounded_counts(
                        (radii, search.skips_duplicates()),
                        weights.as_deref(),
                        rounded,
                        &add,
                    )
                }
            }
        })?;
    }
    lock(&totals).iter().map(|(count, sum)| Ok(WeightedCount::new(*count, sum.value()?))).collect()
}

impl Query<'_> {
    /// Passes counts by the true distances to `add`: those of all the pairs, or of each key in turn.
    fn rounded_counts(
        self,
        asked @ (radii, skips_duplicates): (&[f64], bool),
        weights: Option<&[f64]>,
        rounded: Rounded,
        add: &(dyn Fn(Vec<WeightedCount>) + Sync),
    ) -> Result<()> {
        if let Some(by_key) = self.by_key() {
            return by_key.each(&|query, part| {
                let distance = &|a: usize, b: usize| {
                    (rounded.distance)(part.members[a] as usize, part.members[b] as usize)
                };
                query.rounded_counts(
                    asked,
                    weights.map(|all| part.values(all)).as_deref(),
                    Rounded { distance, ..rounded },
                    add,
                )
            });
        }
        let edges = edges(radii, skips_duplicates);
        let bins = Bins { edges: &edges, weights, lists_band: false };
        let histogram =
            count::rechecked(self, &*plan::index(self, rounded.request(bins)), bins, rounded)?;
        let (mut within, mut skipped, mut sum) =
            (memory::with_capacity(edges.len()), 0, ExactSum::default());
        for (bin, count) in histogram.counts().enumerate() {
            match histogram.sums.get(bin) {
                _ if skips_duplicates && bin == 0 => skipped = count,
                more => more.into_iter().for_each(|more| sum.merge(more)),
            }
            within.push(WeightedCount::new(
                count - skipped,
                if weights.is_some() { sum.value()? } else { 0.0 },
            ));
        }
        add(memory::collect(radii.iter().map(|&radius| within[bins.of(radius)])));
        Ok(())
    }
}
