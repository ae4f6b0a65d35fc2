//! The best pairs within a radius: all gathered and then ranked, or kept in a buffer that tightens.

use std::ops::ControlFlow;
use std::sync::Mutex;

use closepairs_core::{Candidate, Observer, Pair, Result, Step, TopK};

use super::Closest;
use super::ties::rank_by_keys;
use crate::kernel::Filter;
use crate::questions::within;
use crate::sources::duplicates::equal_pairs;
use crate::sources::grid::ALWAYS_SCAN;
use crate::spaces::{Batches, Boxes, Deal, Ground, Join, Measure, Plan, RadiusQuery, Route};
use crate::support::sort;
use crate::support::workers::{Apart, lock};

/// From this many pairs for each point, gathering all within the radius and ranking them at once
/// is quicker than a buffer that tightens.
const GATHER_FROM: f64 = 1.0 / 64.0;

/// The best pairs within a radius.
pub(super) enum Best {
    /// At most k, nearest first.
    Ranked(Vec<Pair>),
    /// The indices of all that a finite radius holds. They are fewer than k, and not worth ranking.
    TooFew(Vec<(usize, usize)>),
}

impl Best {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Ranked(pairs) => pairs.len(),
            Self::TooFew(indices) => indices.len(),
        }
    }

    pub(super) fn indices(self) -> Vec<(usize, usize)> {
        match self {
            Self::Ranked(pairs) => pairs.iter().map(|pair| (pair.i(), pair.j())).collect(),
            Self::TooFew(indices) => indices,
        }
    }

    /// For k pairs, or those of an infinite radius.
    pub(super) fn ranked(self) -> Vec<Pair> {
        match self {
            Self::Ranked(pairs) => pairs,
            Self::TooFew(_) => unreachable!("too few pairs are no answer"),
        }
    }
}

impl Closest<'_> {
    /// The `k` closest pairs within the radius.
    pub(super) fn best_within(self, radius: f64, observer: &mut dyn Observer) -> Result<Best> {
        if let Ground::Coordinates(view) = self.ground {
            // In one open set, packing bounds the ties at any other radius, but not at 0.
            if radius == 0.0 && view.is_plain() && view.space.separates_points() {
                let pairs = equal_pairs(view.space.points(), self.k);
                observer.work(view.space.len() + pairs.len());
                observer.step(Step::new("duplicates", &[("pairs", pairs.len() as f64)]));
                return Ok(Best::Ranked(pairs));
            }
            if let Some(pairs) = self.best_by_slabs(view, radius, observer)? {
                return Ok(Best::Ranked(pairs));
            }
        }
        match self.ground.route(self.context, radius, observer) {
            Route::Boxes(query, plan) => self.best_in_boxes(&query, &plan, observer),
            Route::Listing(listing) => self.keep_candidates(&listing, observer).map(Best::Ranked),
        }
    }

    fn best_in_boxes(
        self,
        query: &RadiusQuery,
        plan: &Plan,
        observer: &mut dyn Observer,
    ) -> Result<Best> {
        let (Self { context, k, .. }, view) = (self, query.view);
        let layout = query.lay_out(plan, observer);
        let join = Boxes(query, &layout);
        // Where the kernel's norm is the key, a pair carries it until it has been ranked.
        let is_keyed = view.cell.is_none() && Filter::new(view.space, query.radius).exact;
        let measure = if is_keyed { Measure::Key } else { Measure::Distance };
        let unranked = match self.gather(&join, measure, observer) {
            Some(too_few) if too_few.len() < k => {
                return Ok(Best::TooFew(too_few.iter().map(|pair| (pair.i(), pair.j())).collect()));
            }
            Some(pairs) => pairs,
            None if is_keyed && layout.whole_forest().is_none() => {
                self.keep_keys(&join, observer)?
            }
            None => return self.keep_candidates(&join, observer).map(Best::Ranked),
        };
        drop(layout);
        let ranked = match measure {
            Measure::Key => {
                sort::smallest(context, unranked, k, |key| view.space.distance_of_plain(key))
            }
            Measure::Distance => rank_by_keys(context, view, unranked, k),
        };
        ranked.map(Best::Ranked)
    }

    /// All the pairs within the radius. `None` if few are wanted, or if there are far too many.
    fn gather(
        self,
        join: &Boxes,
        measure: Measure,
        observer: &mut dyn Observer,
    ) -> Option<Vec<Pair>> {
        let n = self.ground.len();
        if (self.k as f64) < GATHER_FROM * n as f64 || join.0.radius.is_infinite() {
            return None;
        }
        if n <= ALWAYS_SCAN {
            return within::few(join, measure, observer).ok();
        }
        within::fill(join, (3 * self.k + n / 4 + 256) as u64, measure, observer).ok()?
    }

    /// The best pairs in any order, with [`Measure::Key`].
    fn keep_keys(self, join: &Boxes, observer: &mut dyn Observer) -> Result<Vec<Pair>> {
        let space = join.0.view.space;
        let next = |batches: &mut dyn Batches, pairs: &mut Vec<Pair>, batch: &mut Vec<u128>| {
            batches.pairs(Measure::Key, pairs)?;
            batch.extend(pairs.drain(..).map(|pair| sort::order(&pair)));
            Ok(())
        };
        let tighten = |batches: &mut dyn Batches, worst| {
            batches.tighten(space.distance_of_plain(sort::pair(worst).distance()))
        };
        Ok(self.keep_best(join, observer, next, tighten)?.into_iter().map(sort::pair).collect())
    }

    /// The best pairs in order, each measured by the space itself.
    pub(super) fn keep_candidates(
        self,
        join: &dyn Join,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Pair>> {
        let next = |batches: &mut dyn Batches, _: &mut Vec<Pair>, batch: &mut Vec<Candidate>| {
            batches.candidates(batch);
            Ok(())
        };
        let tighten = |batches: &mut dyn Batches, worst| batches.tighten_to_beat(worst);
        let mut best = self.keep_best(join, observer, next, tighten)?;
        best.sort_unstable();
        best.into_iter().map(|pair| self.ground.report(pair)).collect()
    }

    /// The `k` smallest of the items that `next` finds, in any order, in O(k) space. `next` is lent
    /// a scratch buffer. Once there are enough, `tighten` is told the worst.
    fn keep_best<T: Ord + Copy + Send>(
        self,
        join: &dyn Join,
        observer: &mut dyn Observer,
        next: impl Fn(&mut dyn Batches, &mut Vec<Pair>, &mut Vec<T>) -> Result<()> + Sync,
        tighten: impl Fn(&mut dyn Batches, T) + Sync,
    ) -> Result<Vec<T>> {
        let best = Mutex::new(TopK::new(self.k, self.ground.pair_count())?);
        let mut states = vec![Apart((Vec::new(), Vec::new(), None)); join.workers().count()];
        let _ = join.share(Deal::Cautious, &mut states, observer, |state, batches| {
            let Apart((scratch, batch, threshold)) = state;
            next(batches, scratch, batch)?;
            batch.retain(|&pair| threshold.is_none_or(|worst| pair < worst));
            if !batch.is_empty() {
                let mut best = lock(&best);
                batch.drain(..).for_each(|pair| best.offer(pair));
                if threshold.is_none() {
                    best.tighten();
                }
                *threshold = best.threshold();
            }
            threshold.iter().for_each(|&worst| tighten(batches, worst));
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(best.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_unsorted())
    }
}
