//! Counts at any number of radii in one pass: by the distances that a source lists, through the
//! grid, or through the forest when the pairs are very many.

use std::ops::{ControlFlow, Range};

use closepairs_core::{MetricSpace, Observer, Result, pair_count};

use crate::kernel::Filter;
use crate::sources::tree::{Forest, NodePair};
use crate::spaces::{Filters, Ground, Job, Join, Layout, RadiusQuery, Route, Sweep};
use crate::support::Context;
use crate::support::workers::Apart;

/// Up to so many radii × dimensions, a run of the kernel for each radius beats sorting the hits
/// into bins. In a grid few of the compared pairs are hits, so bins win sooner.
const TALLY_IN_FOREST: usize = 48;
const TALLY_IN_GRID: usize = 12;

/// The number of pairs within each radius.
pub(crate) fn counts(
    context: &Context,
    ground: Ground,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Result<Vec<u64>> {
    if radii.is_empty() {
        return Ok(Vec::new());
    }
    // Duplicates are counted like any others, and taken off.
    let skips = ground.scope().skips_duplicates();
    let mut rising: Vec<f64> = radii.iter().copied().chain(skips.then_some(0.0)).collect();
    rising.sort_unstable_by(f64::total_cmp);
    rising.dedup();
    let counts = with_duplicates(context, ground, &rising, observer)?;
    let duplicates = if skips { counts[0] } else { 0 };
    let count = |&radius: &f64| counts[rising.partition_point(|&r| r < radius)] - duplicates;
    Ok(radii.iter().map(count).collect())
}

/// The number of pairs within each of the rising radii, duplicates included.
pub(crate) fn with_duplicates(
    context: &Context,
    ground: Ground,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Result<Vec<u64>> {
    let widest = if let Ground::Items(items) = ground { items.widest() } else { f64::INFINITY };
    let short = &radii[..radii.partition_point(|&r| r < widest)];
    let mut counts = match short.last().map(|&radius| ground.route(context, radius, observer)) {
        None => Vec::new(),
        Some(Route::Boxes(query, plan)) => {
            let layout = match plan.crowded {
                true => forest_for(&query, short, observer),
                false => query.lay_out(&plan, observer),
            };
            in_layout(&query, &layout, short, observer)
        }
        Some(Route::Listing(mut listing)) => {
            listing.floor = None;
            // The spare bins keep the workers' own in different cache lines.
            let mut bins = vec![Apart(vec![0; short.len() + 16]); listing.workers().count()];
            listing.links(Some(short[0]), &mut bins, observer, |Apart(bins), hit, [a, b]| {
                bins[short.partition_point(|&radius| radius < hit.distance)] += match hit.counted {
                    0 if hit.a == hit.b => pair_count(a.len()),
                    0 => a.len() as u64 * b.len() as u64,
                    counted => counted,
                };
                ControlFlow::Continue(())
            })?;
            let in_bins =
                (0..short.len()).map(|at| bins.iter().map(|bins| bins.0[at]).sum::<u64>());
            let add = |sum: &mut u64, pairs| {
                *sum += pairs;
                Some(*sum)
            };
            in_bins.scan(0, add).collect()
        }
    };
    counts.resize(radii.len(), ground.pair_count());
    Ok(counts)
}

/// A forest, whose roots are split only if they do not settle every count.
pub(crate) fn forest_for<'a>(
    query: &RadiusQuery<'a>,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Layout<'a> {
    let roots = query.roots(observer);
    let settles = |nodes: NodePair| {
        radii.iter().all(|&r| r < nodes.least || nodes.owns_all && r >= nodes.most)
    };
    let settled = roots.node_pairs().all(settles);
    Layout::of_forest(if settled { roots } else { roots.grown(query.workers, query.context) })
}

/// As [`with_duplicates`], in a layout that is built.
pub(crate) fn in_layout(
    query: &RadiusQuery,
    layout: &Layout,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Vec<u64> {
    let widest = layout.whole_forest().map(Forest::widest);
    let short = &radii[..radii.partition_point(|&r| widest.is_none_or(|widest| r < widest))];
    let mut counts = short.last().map_or_else(Vec::new, |&radius| {
        let query = &RadiusQuery { floor: None, radius, ..*query };
        in_jobs(query, layout, layout.jobs(query), short, observer)
    });
    counts.resize(radii.len(), query.view.pair_count());
    counts
}

/// As [`in_layout`], for some of the jobs.
pub(crate) fn in_jobs<'l>(
    query: &RadiusQuery<'l>,
    layout: &'l Layout<'l>,
    jobs: impl Iterator<Item = Job<'l>> + Send,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Vec<u64> {
    let query = &RadiusQuery { floor: None, ..*query };
    let filters: Vec<_> = radii.iter().map(|&radius| Filters::new(query, layout, radius)).collect();
    let tallies = query.workers.share(jobs, |jobs| {
        let (sweep, steps) = (Sweep::new(query, layout), Steps(vec![0; radii.len() + 1]));
        let mut counter = Counter { query, sweep, radii, filters: &filters, steps };
        for job in jobs {
            match (job, &layout.forest) {
                (Job::Forest(nodes), Some(forest)) => {
                    counter.descend(forest, &nodes, 0..radii.len())
                }
                (job, _) => {
                    counter.sweep.begin(job);
                    counter.compare(0..radii.len(), 1, TALLY_IN_GRID);
                }
            }
        }
        (counter.steps, counter.sweep.evaluations)
    });
    observer.distances(tallies.iter().map(|tally| tally.1).sum());
    let mut count = 0u64;
    let next = |at: usize| {
        tallies.iter().for_each(|tally| count = count.wrapping_add(tally.0.0[at]));
        count
    };
    (0..radii.len()).map(next).collect()
}

/// How much each count exceeds the one before, modulo 2^64.
struct Steps(Vec<u64>);

impl Steps {
    #[inline]
    fn add(&mut self, radii: Range<usize>, pairs: u64) {
        self.0[radii.start] = self.0[radii.start].wrapping_add(pairs);
        self.0[radii.end] = self.0[radii.end].wrapping_sub(pairs);
    }
}

struct Counter<'c, 'l> {
    query: &'c RadiusQuery<'l>,
    sweep: Sweep<'l>,
    radii: &'c [f64],
    filters: &'c [Filters],
    steps: Steps,
}

impl<'l> Counter<'_, 'l> {
    /// Counts a node pair for the `open` radii. Those beyond its far corners take it whole.
    fn descend(&mut self, forest: &'l Forest, nodes: &NodePair<'l>, mut open: Range<usize>) {
        let below = |open: &Range<usize>, distance: f64| {
            open.start + self.radii[open.clone()].partition_point(|&radius| radius < distance)
        };
        open.start = below(&open, nodes.least);
        if nodes.owns_all {
            let end = below(&open, nodes.most);
            self.steps.add(end..open.end, nodes.pair_count());
            open.end = end;
        }
        if open.is_empty() {
            return;
        }
        if let Some(parts) = forest.parts(nodes, |node| node.only_point().is_none()) {
            return parts
                .iter()
                .flatten()
                .for_each(|part| self.descend(forest, part, open.clone()));
        }
        let ((blocks, a_copies), (rows, b_copies)) = (nodes.a.distinct(), nodes.b.distinct());
        self.sweep.begin_leaves(nodes, blocks, rows);
        self.compare(open, a_copies * b_copies, TALLY_IN_FOREST);
    }

    /// Counts the sweep's task for the `open` radii, each of its pairs `weight` times.
    fn compare(&mut self, mut open: Range<usize>, weight: u64, tally_up_to: usize) {
        let (place, space) = (self.sweep.place(), self.query.view.space);
        let filter = |at: usize| self.filters[at].filter(place.image);
        let trusted = place.owns_all && filter(open.end - 1).is_ever_sure();
        let tallies = trusted && (open.len() - 1) * space.dimension() < tally_up_to;
        let Range { start, end } = open;
        while self.sweep.advance() {
            open.start = start;
            while tallies && open.start < end {
                let filter @ Filter { limit, sure, exact, .. } = filter(open.start);
                let count = self.sweep.tally(filter, limit);
                if !exact && count != self.sweep.tally(filter, sure) {
                    break;
                }
                self.steps.add(open.start..open.start + 1, weight * count);
                open.start += 1;
            }
            if open.is_empty() {
                continue;
            }
            for (norm, a, b) in self.sweep.find(filter(end - 1)).iter() {
                let filters = &self.filters[open.clone()];
                let mut bin = open.start
                    + filters.partition_point(|bound| bound.filter(place.image).limit < norm);
                if !(trusted && norm <= filter(bin).sure) {
                    let Some(key) = place.key(self.query, a, b) else { continue };
                    let distance = space.distance_of(key);
                    bin = open.start + self.radii[open.clone()].partition_point(|&r| r < distance);
                }
                self.steps.add(bin..end, weight);
            }
        }
    }
}
