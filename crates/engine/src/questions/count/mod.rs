//! Counts at any number of radii in one pass, with or without weights: by the distances that a source
//! lists, through the grid, or through the forest when the pairs are very many.
//!
//! Bin k holds the pairs beyond radius k − 1 and within radius k. Weights are added in pieces that do
//! not depend on the workers, and the pieces are summed exactly.

mod band;
mod counter;
mod listed;
mod masses;
mod totals;

use closepairs_core::{ExactSum, Observer, Result, Step, WeightedCount};

use crate::geometry::View;
use crate::kernel::Norm;
use crate::kernel::sheets::SHEET;
use crate::sources::tree::{Forest, NodePair, Sheets};
use crate::spaces::{Filters, Ground, Job, Layout, Plan, RadiusQuery, Route};
use crate::support::Context;
pub(crate) use band::in_band;
use counter::{Counter, Shared};
use masses::{Mass, Masses};
use totals::Totals;

/// Once a grid would take so many processor cycles for each point to compare its pairs, sheets are
/// quicker for several radii or for weights.
const DENSE: f64 = 60.0;

/// What is counted.
#[derive(Clone, Copy)]
struct Bins<'a> {
    /// These rise.
    radii: &'a [f64],
    weights: Option<&'a [f64]>,
    /// Whether a radius that holds every pair needs no search. It does if duplicates are to be left
    /// out of a weighted sum, since taking them off could cancel all its digits.
    may_end_early: bool,
}

impl<'a> Bins<'a> {
    fn plain(radii: &'a [f64]) -> Self {
        Self { radii, weights: None, may_end_early: true }
    }

    /// Without the radii that are known to hold every pair.
    fn below(self, widest: f64) -> Self {
        let len = self.radii.partition_point(|&radius| radius < widest || !self.may_end_early);
        Self { radii: &self.radii[..len], ..self }
    }

    #[inline]
    fn of(self, distance: f64) -> usize {
        self.radii.partition_point(|&radius| radius < distance)
    }
}

/// The distinct radii in order. Duplicates that are skipped get the first bin.
fn rising(ground: Ground, radii: &[f64]) -> Vec<f64> {
    let zero = (ground.scope().skips_duplicates() && !radii.is_empty()).then_some(0.0);
    let mut rising = Vec::from_iter(radii.iter().copied().chain(zero));
    rising.sort_unstable_by(f64::total_cmp);
    rising.dedup();
    rising
}

/// The number of pairs within each radius.
pub(crate) fn counts(
    context: &Context,
    ground: Ground,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Result<Vec<u64>> {
    let rising = rising(ground, radii);
    let counts = with_duplicates(context, ground, &rising, observer)?;
    let skipped = || if ground.scope().skips_duplicates() { counts[0] } else { 0 };
    Ok(radii.iter().map(|&radius| counts[Bins::plain(&rising).of(radius)] - skipped()).collect())
}

/// The number of pairs within each radius, and the sum of their products of weights.
pub(crate) fn weighted(
    context: &Context,
    ground: Ground,
    radii: &[f64],
    weights: &[f64],
    observer: &mut dyn Observer,
) -> Result<Vec<WeightedCount>> {
    let (rising, skips) = (rising(ground, radii), ground.scope().skips_duplicates());
    let bins = Bins { radii: &rising, weights: Some(weights), may_end_early: !skips };
    let totals = totals(context, ground, bins, observer)?;
    let (counts, mut sum) = (totals.counts(rising.len(), ground.pair_count()), ExactSum::default());
    let mut all = Vec::with_capacity(rising.len());
    for (bin, &count) in counts.iter().enumerate() {
        match totals.sums.get(bin) {
            Some(_) if skips && bin == 0 => {}
            Some(more) => sum.merge(more),
            None if bin == totals.sums.len() => {
                sum = ExactSum::default();
                sum.add(Mass::of_all_pairs(weights, ground.scope()));
            }
            None => {}
        }
        all.push(WeightedCount::new(count - if skips { counts[0] } else { 0 }, sum.value()?));
    }
    Ok(radii.iter().map(|&radius| all[bins.of(radius)]).collect())
}

/// The number of pairs within each of the rising radii, duplicates included.
pub(crate) fn with_duplicates(
    context: &Context,
    ground: Ground,
    radii: &[f64],
    observer: &mut dyn Observer,
) -> Result<Vec<u64>> {
    Ok(totals(context, ground, Bins::plain(radii), observer)?
        .counts(radii.len(), ground.pair_count()))
}

/// The totals of the first bins. Any later radius holds every pair.
fn totals(
    context: &Context,
    ground: Ground,
    bins: Bins,
    observer: &mut dyn Observer,
) -> Result<Totals> {
    let bins =
        bins.below(if let Ground::Items(items) = ground { items.widest() } else { f64::INFINITY });
    match bins.radii.last().map(|&radius| ground.route(context, radius, observer)) {
        None => Ok(Totals::new(bins)),
        Some(Route::Boxes(query, plan)) => {
            let layout = match is_crowded(&query, &plan, bins) {
                true => forest_for(&query, bins.radii, observer),
                false => query.lay_out(&plan, observer),
            };
            let totals = of_layout(&query, &layout, bins, observer);
            context.check().map(|()| totals)
        }
        Some(Route::Listing(listing)) => listed::totals(listing, bins, observer),
    }
}

fn is_crowded(query: &RadiusQuery, plan: &Plan, bins: Bins) -> bool {
    let is_dense = plan.grid.comparing > DENSE * query.view.space.len() as f64;
    plan.crowded
        || is_dense && suits_sheets(query.view) && (bins.radii.len() > 2 || bins.weights.is_some())
}

fn suits_sheets(View { space, .. }: View) -> bool {
    let points = space.points();
    let has_chords =
        space.exponent() == Some(2.0) || points.is_on_globe() || points.are_directions();
    has_chords && space.dimension() <= 3 && space.len() >= SHEET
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
    of_layout(query, layout, Bins::plain(radii), observer)
        .counts(radii.len(), query.view.pair_count())
}

/// The number of pairs within the query's radius, in some of the jobs.
pub(crate) fn in_jobs<'l>(
    query: &RadiusQuery<'l>,
    layout: &'l Layout<'l>,
    jobs: impl Iterator<Item = Job<'l>> + Send,
    observer: &mut dyn Observer,
) -> u64 {
    let (radii, context) = ([query.radius], query.context);
    let jobs = jobs.take_while(|_| context.check().is_ok());
    Shared::new(query, layout, Bins::plain(&radii)).run(jobs, observer).counts(1, 0)[0]
}

fn of_layout(
    query: &RadiusQuery,
    layout: &Layout,
    bins: Bins,
    observer: &mut dyn Observer,
) -> Totals {
    let bins = bins.below(layout.whole_forest().map_or(f64::INFINITY, Forest::widest));
    let Some(&radius) = bins.radii.last() else { return Totals::new(bins) };
    let mut shared = Shared::new(&RadiusQuery { radius, ..*query }, layout, bins);
    shared.sheets = shared.edges().and_then(|edges| shared.sheets_for(&edges, observer));
    shared.run_all(observer)
}

impl<'l> Shared<'_, 'l> {
    /// Each radius as a length that the sheets can test, if they serve.
    fn edges(&self) -> Option<Vec<(f64, f64)>> {
        let View { space, cell, .. } = self.query.view;
        let edge = |(filters, &radius): (&Filters, &f64)| {
            let filter = filters.widest();
            match filter.norm {
                Norm::Squares => Some((filter.sure.max(0.0).sqrt(), filter.limit.sqrt())),
                _ => (radius == 0.0 && cell.is_none() && space.separates_points())
                    .then_some((0.0, 0.0)),
            }
        };
        self.filters.iter().zip(self.bins.radii).map(edge).collect()
    }

    fn sheets_for(&self, edges: &[(f64, f64)], observer: &mut dyn Observer) -> Option<Sheets> {
        let RadiusQuery { view, workers, context, .. } = self.query;
        let forest = self.layout.whole_forest().filter(|_| suits_sheets(view))?;
        let sheets = Sheets::new(forest, edges, self.bins.weights, workers, context)?;
        observer.step(Step::new("sheets", &[("edges", edges.len() as f64)]));
        Some(sheets)
    }

    /// They are the same for any number of workers.
    fn jobs(&self) -> impl Iterator<Item = Job<'l>> + Send + use<'l> {
        let small = SHEET.max(self.query.view.space.len() / 128);
        let node_pairs = self.layout.node_pairs_down_to(small, &self.query);
        self.layout
            .tasks(&self.query)
            .map(Job::Sorted)
            .chain(node_pairs.into_iter().map(Job::Forest))
    }

    fn run_all(&self, observer: &mut dyn Observer) -> Totals {
        let context = self.query.context;
        context.begin_pass(|| self.jobs().count());
        self.run(context.taken(self.jobs()), observer)
    }

    fn run(
        &self,
        jobs: impl Iterator<Item = Job<'l>> + Send,
        observer: &mut dyn Observer,
    ) -> Totals {
        let forest = self.layout.forest.as_ref();
        let masses =
            forest.zip(self.bins.weights).map(|(forest, weights)| Masses::new(forest, weights));
        let parts = self.query.workers.share(jobs, |jobs| {
            let mut counter = Counter::new(self, masses.as_ref());
            jobs.for_each(|job| counter.count(job));
            counter.finish()
        });
        observer.distances(parts.iter().map(|part| part.1).sum());
        parts.into_iter().fold(Totals::new(self.bins), |all, part| all.merged(&part.0))
    }
}
