//! The best pairs within a radius: all gathered and then ranked, or kept in a buffer that tightens.

use std::sync::Mutex;

use closepairs_core::{Candidate, Observer, Pair, Result, Step, TopK};

use super::Closest;
use super::ties::rank_by_keys;
use crate::kernel::Filter;
use crate::questions::within;
use crate::sources::duplicates::equal_pairs;
use crate::sources::grid::ALWAYS_SCAN;
use crate::spaces::{Layout, Measure, RadiusQuery, Sweep};
use crate::support::sort;
use crate::support::workers::lock;

/// From this many pairs for each point, gathering all within the radius and ranking them at once
/// is quicker than a buffer that tightens.
const GATHER_FROM: f64 = 1.0 / 64.0;

impl Closest<'_> {
    /// The `k` closest pairs within the radius, nearest first. If a finite radius holds fewer, they
    /// are not worth ranking: only their indices are then of use.
    pub(super) fn best_within(self, radius: f64, observer: &mut dyn Observer) -> Result<Vec<Pair>> {
        let Self { context, view, k } = self;
        // In one open set, packing bounds the ties at any other radius, but not at 0.
        if radius == 0.0 && view.is_plain() && view.space.separates_points() {
            let pairs = equal_pairs(view.space.points(), k);
            observer.work(view.space.len() + pairs.len());
            observer.step(Step::new("duplicates", &[("pairs", pairs.len() as f64)]));
            return Ok(pairs);
        }
        if let Some(pairs) = self.best_by_slabs(radius, observer)? {
            return Ok(pairs);
        }
        let (query, plan) = RadiusQuery::planned(context, view, radius);
        let layout = query.lay_out(&plan, observer);
        // Where the kernel's norm is the key, a pair carries it until it has been ranked.
        let is_keyed = view.cell.is_none() && Filter::new(view.space, radius).exact;
        let measure = if is_keyed { Measure::Key } else { Measure::Distance };
        let unranked = match self.gather(&query, &layout, measure, observer) {
            Some(too_few) if too_few.len() < k => return Ok(too_few),
            Some(pairs) => pairs,
            None if is_keyed && layout.whole_forest().is_none() => {
                self.keep_keys(&query, &layout, observer)?
            }
            None => return self.keep_candidates(&query, &layout, observer),
        };
        drop(layout);
        match measure {
            Measure::Key => {
                sort::smallest(context, unranked, k, |key| view.space.distance_of_plain(key))
            }
            Measure::Distance => rank_by_keys(context, view, unranked, k),
        }
    }

    /// All the pairs within the radius. `None` if few are wanted, or if there are far too many.
    fn gather(
        self,
        query: &RadiusQuery,
        layout: &Layout,
        measure: Measure,
        observer: &mut dyn Observer,
    ) -> Option<Vec<Pair>> {
        let n = self.view.space.len();
        if (self.k as f64) < GATHER_FROM * n as f64 || query.radius.is_infinite() {
            return None;
        }
        if n <= ALWAYS_SCAN {
            return within::few(query, layout, measure, observer).ok();
        }
        within::fill(query, layout, (3 * self.k + n / 4 + 256) as u64, measure, observer).ok()?
    }

    /// The best pairs in any order, with [`Measure::Key`].
    fn keep_keys(
        self,
        query: &RadiusQuery,
        layout: &Layout,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Pair>> {
        let next = |sweep: &mut Sweep, batch: &mut Vec<u128>| {
            batch.extend(sweep.keys().map(|pair| sort::order(&pair)))
        };
        let tighten = |sweep: &mut Sweep, worst| {
            sweep.tighten(self.view.space.distance_of_plain(sort::pair(worst).distance()))
        };
        let best = keep_best(query, layout, self.k, observer, next, tighten)?;
        Ok(best.into_iter().map(sort::pair).collect())
    }

    /// The best pairs in order, each measured by the space itself.
    fn keep_candidates(
        self,
        query: &RadiusQuery,
        layout: &Layout,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Pair>> {
        let next = |sweep: &mut Sweep, batch: &mut Vec<Candidate>| {
            batch.extend(sweep.candidates().map(|(candidate, _)| candidate))
        };
        let tighten = |sweep: &mut Sweep, worst| sweep.tighten_to_beat(worst);
        let mut best = keep_best(query, layout, self.k, observer, next, tighten)?;
        best.sort_unstable();
        best.into_iter().map(|pair| self.view.report(pair)).collect()
    }
}

/// The `k` smallest of the items that `next` finds, in any order, in O(k) space. Once there are
/// enough, `tighten` is told the worst.
fn keep_best<T: Ord + Copy + Send>(
    query: &RadiusQuery,
    layout: &Layout,
    k: usize,
    observer: &mut dyn Observer,
    next: impl Fn(&mut Sweep, &mut Vec<T>) + Sync,
    tighten: impl Fn(&mut Sweep, T) + Sync,
) -> Result<Vec<T>> {
    let best = Mutex::new(TopK::new(k, query.view.pair_count())?);
    let evaluations = query.workers.share(layout.jobs(query), |jobs| {
        let (mut sweep, mut batch, mut threshold) =
            (Sweep::new(query, layout).cautious(), Vec::new(), None);
        for job in jobs {
            sweep.begin(job);
            while sweep.advance() {
                next(&mut sweep, &mut batch);
                batch.retain(|&pair| threshold.is_none_or(|worst| pair < worst));
                if !batch.is_empty() {
                    let mut best = lock(&best);
                    batch.drain(..).for_each(|pair| best.offer(pair));
                    if threshold.is_none() {
                        best.tighten();
                    }
                    threshold = best.threshold();
                    drop(best);
                    threshold.into_iter().for_each(|worst| tighten(&mut sweep, worst));
                }
            }
        }
        sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
    Ok(best.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_unsorted())
}
