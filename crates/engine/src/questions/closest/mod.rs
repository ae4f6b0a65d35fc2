//! `k_closest`: guess a radius from a sample, as Rabin does, and keep the best pairs within it.
//!
//! Any radius that holds k pairs holds the k closest, so a guess is checked by the search itself.

mod best;
mod slabs;
mod ties;

use closepairs_core::{
    Candidate, Error, MetricSpace, Observer, Pair, Result, Space, Step, TopK, pair_count,
};

use super::count;
use crate::geometry::View;
use crate::sources::grid::ALWAYS_SCAN;
use crate::support::{Context, sample};

/// The `k` closest pairs, nearest first.
pub(crate) fn k_closest(
    context: &Context,
    view: View,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let mut pairs = view.pair_count();
    if view.scope.skips_duplicates() && k / 4 > view.space.len() {
        pairs = count::counts(context, view, &[f64::INFINITY], observer)[0];
    }
    let k = pairs.min(k as u64) as usize;
    if k == 0 {
        return Ok(Vec::new());
    }
    // An answer that cannot be held fails here, before any work on a sample.
    drop(TopK::<Candidate>::new(k, pairs)?);
    let question = Closest { context, view, k };
    let guessed = match view.space.len() {
        ..=ALWAYS_SCAN => question.by_quick_guess(observer)?,
        _ => question.by_sample(observer)?,
    };
    guessed.map_or_else(|| question.best_within(f64::INFINITY, observer), Ok)
}

/// The question, with a `k` that the pairs can fill.
#[derive(Clone, Copy)]
struct Closest<'a> {
    context: &'a Context,
    view: View<'a>,
    k: usize,
}

impl Closest<'_> {
    /// Takes the radius from the closest pairs of a sample. `None` if the sample has too few.
    fn by_sample(self, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
        let Self { context, view, k } = self;
        let fraction = sample_fraction(view.space, k);
        let chosen = sample(view.space.len(), fraction, !context.seed);
        observer.step(Step::new("sample", &[]).on(&chosen));
        let split = view.scope.split().map(|split| chosen.partition_point(|&at| at < split));
        let scope = split.map_or(view.scope, |split| view.scope.between(split as u32));
        let sample = View { space: &view.space.subset(&chosen), scope, ..view };

        let (mut rank, mut too_small) = (rank_in_sample(k, fraction), None);
        // This ends: the sample's own k-th distance is large enough.
        while let Some(radius) = distance_at(context, sample, rank, observer)? {
            let mut growth = 2.0;
            if too_small.is_none_or(|too_small| radius > too_small) {
                let found = self.best_within(radius, observer)?;
                if found.len() == k {
                    return Ok(Some(found));
                }
                let values = [("radius", radius), ("pairs", found.len() as f64)];
                observer.step(Step::new("radius too small", &values));
                too_small = Some(radius);
                growth = (1.15 * k as f64 / found.len() as f64).clamp(1.25, growth);
            }
            rank = (rank as f64 * growth).ceil() as usize;
        }
        Ok(None)
    }

    /// For a set too small to sample: two tries from [`quick_guess`].
    fn by_quick_guess(self, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
        let Self { view, k, .. } = self;
        let Some(mut radius) = quick_guess(view.space, k).filter(|_| view.is_plain()) else {
            return Ok(None);
        };
        for _ in 0..2 {
            let found = self.best_within(radius, observer)?;
            if found.len() == k {
                return Ok(Some(found));
            }
            let short_by = k as f64 / found.len().max(1) as f64;
            radius *= (1.4 * short_by).powf(1.0 / view.space.dimension() as f64);
        }
        Ok(None)
    }
}

/// The rank in a sample whose distance is too small for `k` pairs about once in a hundred
/// searches, or less.
fn rank_in_sample(k: usize, fraction: f64) -> usize {
    let expected = k as f64 * fraction * fraction;
    k.min((expected + 3.3 * expected.sqrt() + 1.5) as usize)
}

/// The distance with this rank, if there is one and it is finite.
fn distance_at(
    context: &Context,
    view: View,
    rank: usize,
    observer: &mut dyn Observer,
) -> Result<Option<f64>> {
    if rank as u64 > view.pair_count() {
        return Ok(None);
    }
    match k_closest(context, view, rank, observer) {
        Ok(pairs) => Ok(pairs.get(rank - 1).map(Pair::distance)),
        Err(Error::DistanceOverflow { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

/// A larger sample costs more, but its radius overshoots by fewer pairs: by about
/// 3√k / fraction + 1 / fraction². This keeps that to a fraction of n + k.
///
/// In low dimensions the time goes to sorting, whatever the radius. In higher ones it follows the
/// radius, so a tight one is worth a larger sample.
fn sample_fraction(space: &Space, k: usize) -> f64 {
    let (n, k) = (space.len() as f64, k as f64);
    let least = match space.dimension() {
        ..=3 => 1.0 / 80.0,
        4..=5 => 1.0 / 20.0,
        _ => 1.0 / 6.0,
    };
    (32.0 * k.sqrt() / n.max(k)).max(4.0 / n.sqrt()).clamp(least, 0.25)
}

/// A radius from the pairs of points that are next to each other in the input, or next but one.
/// It spares a large buffer its rounds of tightening.
fn quick_guess(space: &Space, k: usize) -> Option<f64> {
    let n = space.len() as u32;
    if k < 16 || n < 32 {
        return None;
    }
    let key = |a, b| space.key(space.point(a), space.point(b));
    let mut keys: Vec<_> = (2..n).flat_map(|a| [key(a, a - 1), key(a, a - 2)]).collect();
    let expected = (k * keys.len()) as f64 / pair_count(space.len()) as f64;
    let rank =
        Some((expected + 1.5 * expected.sqrt()) as usize).filter(|&rank| rank < keys.len())?;
    Some(space.distance_of(*keys.select_nth_unstable(rank).1))
}
