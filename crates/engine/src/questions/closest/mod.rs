//! `k_closest`: guess a radius from a sample, as Rabin does, and keep the best pairs within it.
//! Where distances are whole numbers, the radius climbs from 0 instead.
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
use crate::spaces::{Ground, Items};
use crate::support::{Context, sample};
use best::Best;
pub(crate) use ties::rank_by_keys;

/// The `k` closest pairs, nearest first.
pub(crate) fn k_closest(
    context: &Context,
    ground: Ground,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let mut pairs = ground.pair_count();
    if ground.scope().skips_duplicates() && k / 4 > ground.len() {
        pairs = count::counts(context, ground, &[f64::INFINITY], observer)?[0];
    }
    let k = pairs.min(k as u64) as usize;
    if k == 0 {
        return Ok(Vec::new());
    }
    // An answer that cannot be held fails here, before any work on a sample.
    drop(TopK::<Candidate>::new(k, pairs)?);
    let question = Closest { context, ground, k };
    let guessed = match (ground, ground.len() <= ALWAYS_SCAN) {
        (Ground::Coordinates(view), true) => question.by_quick_guess(view, observer)?,
        (Ground::Coordinates(view), false) => {
            question.by_sample(sample_fraction(view.space, k), observer)?
        }
        (Ground::Items(_), true) => None,
        (Ground::Items(items), false) => match items.whole_scan_cycles() {
            Some(scan) => question.by_climbing(items, scan, observer)?,
            None => question.by_sample(1.0 / 8.0, observer)?,
        },
    };
    guessed.map_or_else(|| question.best_within(f64::INFINITY, observer).map(Best::ranked), Ok)
}

/// The question, with a `k` that the pairs can fill.
#[derive(Clone, Copy)]
struct Closest<'a> {
    context: &'a Context,
    ground: Ground<'a>,
    k: usize,
}

impl Closest<'_> {
    /// Takes the radius from the closest pairs of a sample. `None` if the sample has too few.
    fn by_sample(self, fraction: f64, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
        let Self { context, ground, k } = self;
        let chosen = sample(ground.len(), fraction, !context.seed);
        observer.step(Step::new("sample", &[]).on(&chosen));
        ground.on_subset(context, &chosen, |sample| {
            let (mut rank, mut too_small) = (rank_in_sample(k, fraction), None);
            // This ends: the sample's own k-th distance is large enough.
            while let Some(radius) = distance_at(context, sample, rank, observer)? {
                let mut growth = 2.0;
                if too_small.is_none_or(|too_small| radius > too_small) {
                    let found = self.best_within(radius, observer)?;
                    if found.len() == k {
                        return Ok(Some(found.ranked()));
                    }
                    tell_too_small(radius, found.len(), observer);
                    too_small = Some(radius);
                    growth = (1.15 * k as f64 / found.len() as f64).clamp(1.25, growth);
                }
                rank = (rank as f64 * growth).ceil() as usize;
            }
            Ok(None)
        })
    }

    /// For a set too small to sample: two tries from [`quick_guess`].
    fn by_quick_guess(self, view: View, observer: &mut dyn Observer) -> Result<Option<Vec<Pair>>> {
        let Some(mut radius) = quick_guess(view.space, self.k).filter(|_| view.is_plain()) else {
            return Ok(None);
        };
        for _ in 0..2 {
            let found = self.best_within(radius, observer)?;
            if found.len() == self.k {
                return Ok(Some(found.ranked()));
            }
            tell_too_small(radius, found.len(), observer);
            let short_by = self.k as f64 / found.len().max(1) as f64;
            radius *= (1.4 * short_by).powf(1.0 / view.space.dimension() as f64);
        }
        Ok(None)
    }

    /// One more on a whole radius can multiply the cost, so a sample's overshoot would be dear.
    /// `None` once the tries would together cost half of a `scan`, which tightens as it goes.
    fn by_climbing(
        self,
        items: &Items,
        scan: f64,
        observer: &mut dyn Observer,
    ) -> Result<Option<Vec<Pair>>> {
        let (mut radius, mut budget) = (0.0, scan / 2.0);
        while radius < items.widest() {
            let listing = items.listing(self.context, radius, observer);
            budget -= listing.cycles();
            if budget < 0.0 {
                break;
            }
            let found = self.keep_candidates(&listing, observer)?;
            if found.len() == self.k {
                return Ok(Some(found));
            }
            tell_too_small(radius, found.len(), observer);
            radius += 1.0 + (radius / 6.0).floor();
        }
        Ok(None)
    }
}

fn tell_too_small(radius: f64, pairs: usize, observer: &mut dyn Observer) {
    observer.step(Step::new("radius too small", &[("radius", radius), ("pairs", pairs as f64)]));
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
    ground: Ground,
    rank: usize,
    observer: &mut dyn Observer,
) -> Result<Option<f64>> {
    if rank as u64 > ground.pair_count() {
        return Ok(None);
    }
    match k_closest(context, ground, rank, observer) {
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
        4..=5 => 1.0 / 40.0,
        6..=8 => 1.0 / 16.0,
        _ => 1.0 / 6.0,
    };
    (32.0 * k.sqrt() / n.max(k)).max(4.0 / n.sqrt()).clamp(least, 0.25)
}

/// A radius from the pairs of points that are next to each other in the input, or next but one.
/// It spares a large buffer its rounds of tightening, and is too small about once in fifty searches.
fn quick_guess(space: &Space, k: usize) -> Option<f64> {
    if k < 16 || space.len() < 32 {
        return None;
    }
    let mut scratch = Vec::new();
    let points = space.points().read(0..space.len(), &mut scratch).chunks_exact(space.dimension());
    let mut keys = Vec::with_capacity(2 * space.len());
    for apart in [1, 2] {
        keys.extend(points.clone().zip(points.clone().skip(apart)).map(|(a, b)| space.key(a, b)));
    }
    let expected = (k * keys.len()) as f64 / pair_count(space.len()) as f64;
    let rank =
        Some((expected + 2.5 * expected.sqrt()) as usize).filter(|&rank| rank < keys.len())?;
    Some(space.distance_of(*keys.select_nth_unstable(rank).1))
}
