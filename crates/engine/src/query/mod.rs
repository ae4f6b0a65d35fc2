//! One file for each question: it asks the planner for an index, runs a collector, and shapes the result.
//!
//! The answer is that of brute force, bit for bit. Samples and estimates choose radii and sizes, and
//! whatever rests on one is checked, and done again if it was wrong.

mod by_key;
mod closest;
mod count;
mod dbscan;
mod farthest;
mod groups;
pub(crate) mod images;
mod matching;
mod nearest;
mod select;
mod sight;
mod spanning;
mod thin;
mod touching;
mod within;

use closepairs_core::Result;

use crate::data::{Query, scope_among};
use crate::index::{Goal, Request};
use crate::support::sample;

/// Up to so many points, their pairs are too few to be worth an estimate.
const FEW_POINTS: usize = 64;

impl Query<'_> {
    fn request<'g>(self, goal: Goal<'g>, radius: f64) -> Request<'g> {
        Request::new(goal, self.data.scope(), radius)
    }

    /// About how many pairs of the chosen points, which are in ascending order, are within the radius.
    fn estimate_pairs(self, chosen: &[u32], radius: f64) -> Result<f64> {
        if chosen.len() <= FEW_POINTS {
            return Ok(0.0);
        }
        // One pair of 4√n sampled points stands for n/16 pairs, which is too few to matter. A set with
        // fewer points than that is taken whole.
        let (scope, size) =
            (scope_among(self.data.scope(), chosen), 4.0 * (chosen.len() as f64).sqrt());
        let (first, second) = chosen.split_at(scope.split().unwrap_or(0) as usize);
        let mut some = Vec::new();
        for set in [first, second].into_iter().filter(|set| !set.is_empty()) {
            let places = sample(set.len(), (size / set.len() as f64).min(1.0), self.context.seed);
            some.extend(places.into_iter().map(|at| set[at as usize]));
        }
        let own = scope_among(self.data.scope(), &some);
        let counts = self.among(&some, own, |some| some.counts(&[radius]))?;
        Ok(counts[0] as f64 * scope.pair_count(chosen.len()) as f64
            / own.pair_count(some.len()).max(1) as f64)
    }
}
