//! The greedy matching: take the closest pair, remove both points, and repeat.
//!
//! The k closest pairs are the start of that order, so a round takes what it can of them, and the next
//! round searches the points that are left. Each round removes a good share of ordinary points. Where
//! the closest pairs crowd on a few points instead, [`chain`] finishes the job.

mod chain;
mod stock;

use closepairs_core::{Error, Pair, Result};

use super::Query;
use crate::collect::pairs;
use crate::data::Measure;
use crate::index::Goal;
use crate::plan;
use crate::support::memory;
use stock::Stock;

/// Up to so many pairs a point, all are listed and ranked at once.
const FEW_PAIRS: f64 = 3.0;
/// A round is poor if it matches less than one in so many of the points that it could.
const POOR: usize = 8;

impl Query<'_> {
    /// The pairs, in the order in which they are taken.
    pub(crate) fn matching(self, radius: f64) -> Result<Vec<Pair>> {
        let Self { context, data, .. } = self;
        if let Some(by_key) = self.by_key() {
            let pairs = by_key.pairs(&|part, _| part.matching(radius))?;
            return data.rank(context, pairs, Measure::Distance, usize::MAX);
        }
        if let Some(mut pairs) =
            self.few_in_order(&memory::collect(0..data.len() as u32), radius)?
        {
            stock::keep_free(&mut pairs, data.len(), data.scope().split().unwrap_or(0) as usize);
            pairs.shrink_to_fit();
            return Ok(pairs);
        }
        let mut stock = Stock::new(data, data.copies(context))?;
        // The pairs of a round for each match that is still possible, and the points of the poor rounds.
        let (mut share, mut wasted) = (2, 0.0);
        loop {
            let (left, before) = (stock.firsts(), stock.len());
            let split =
                data.scope().split().map(|split| left.partition_point(|&point| point < split));
            let possible = split.map_or(left.len() / 2, |split| split.min(left.len() - split));
            let k = (share * possible + 64).min(4 * left.len() + 64);
            self.log.step(
                "round",
                &[("points", left.len() as f64), ("pairs", k as f64)],
                left.len(),
            );
            let (mut pairs, mut is_all) = match radius
                .is_finite()
                .then(|| self.few_in_order(&left, radius))
                .transpose()?
                .flatten()
            {
                Some(pairs) => (pairs, true),
                None => match self.on_subset(&left, |left| left.k_closest(k)) {
                    Err(Error::DistanceOverflow { .. }) => break,
                    pairs => (pairs?, false),
                },
            };
            pairs.truncate(pairs.partition_point(|pair| pair.distance() <= radius));
            is_all |= pairs.len() < k;
            stock.take(&left, pairs, is_all)?;
            if is_all {
                return Ok(stock.into_pairs());
            } else if (stock.len() - before) * POOR < possible {
                (share, wasted) = ((2 * share).min(1 << 20), wasted + left.len() as f64);
                // Giving up once the waste equals the chain's cost never costs much more than the better way.
                if wasted > plan::probes_cost(data, data.len() - 2 * stock.len()) {
                    break;
                }
            }
        }
        let left = stock.free();
        let last = self.on_subset(&left, |left| chain::matching(left, radius))?;
        let last = memory::collect(last.into_iter().map(|pair| pair.among(&left)));
        Ok(memory::concat(vec![stock.into_pairs(), data.report_in_order(context, &last)?]))
    }

    /// The pairs within the radius among some points, as their search reports them, in order. `None`
    /// unless they are few.
    fn few_in_order(self, points: &[u32], radius: f64) -> Result<Option<Vec<Pair>>> {
        let (estimate, few) =
            (self.estimate_pairs(points, radius)?, FEW_PAIRS * points.len() as f64);
        if estimate > few {
            return Ok(None);
        }
        self.on_subset(points, |query @ Query { context, data, .. }| {
            let request = query.request(Goal::List, radius);
            let index = &*plan::index(query, request);
            let measure = index.ranks_by(radius).unwrap_or(Measure::Distance);
            let room = data.pair_count().min((3.0 * few) as u64 + 4096);
            match pairs::fill(query, index, request, (room, measure)) {
                Ok(Some(pairs)) => data.rank(context, pairs, measure, usize::MAX).map(Some),
                Ok(None) | Err(Error::DistanceOverflow { .. } | Error::AnswerTooLarge { .. }) => {
                    Ok(None)
                }
                Err(error) => Err(error),
            }
        })
    }
}
