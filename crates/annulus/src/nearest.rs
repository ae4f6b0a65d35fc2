//! The k closest pairs. Rings as wide as the k-th distance so far stay wide for long when k is
//! large, so a sample gives a width to start with.

use closepairs_core::{Candidate, MetricSpace, Observer, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::goal::{Closest, Goal};
use crate::search;
use crate::set::Set;

/// The sample takes one point in so many, and thus one pair in the square of that.
const ONE_IN: u32 = 8;

/// The `k` closest pairs among these points, which rise. They are sorted.
pub(crate) fn k_closest<S: MetricSpace + ?Sized>(
    space: &S,
    points: &[u32],
    k: usize,
    seed: u64,
    observer: &mut impl Observer,
) -> Result<Vec<Candidate>> {
    let set = |sampled: &[u32]| Set::new(points.iter().copied(), space.scope().split(), sampled);
    // The sample is expected to hold this many of the k pairs. With four standard deviations more,
    // its width is hardly ever too small.
    let expected = k as f64 / f64::from(ONE_IN * ONE_IN);
    let rank = (expected + 4.0 * expected.sqrt() + 2.0) as usize;
    let mut rng = ChaCha8Rng::seed_from_u64(!seed);
    let is_worthwhile =
        expected >= 1.0 && (k as u64) < closepairs_core::pair_count(points.len()) / 4;
    let sample: Vec<_> =
        points.iter().copied().filter(|_| is_worthwhile && rng.random_ratio(1, ONE_IN)).collect();
    let known = if sample.is_empty() {
        Vec::new()
    } else {
        k_closest(space, &sample, rank, rng.random(), observer)?
    };
    if let Some(last) = known.get(rank - 1) {
        // The sample's own pairs within that width are known, but for ties, and are not measured again.
        let mut goal = Closest::new(space, k, space.distance_of(last.key()))?;
        known.iter().for_each(|&pair| goal.take(pair));
        search::run(space, set(&sample), &mut goal, seed, observer)?;
        let best = goal.best.into_sorted();
        // Beyond the sample's last key, one of its pairs might be missing.
        if best.get(k - 1).is_some_and(|kth| kth.key() <= last.key()) {
            return Ok(best);
        }
    }
    let mut goal = Closest::new(space, k, f64::INFINITY)?;
    search::run(space, set(&[]), &mut goal, seed, observer)?;
    Ok(goal.best.into_sorted())
}
