//! How to guess a radius that holds the k closest pairs.

use closepairs_core::{MetricSpace, Space, pair_count};

use crate::data::{Dataset, Kind};
use crate::index::grid::ALWAYS_SCAN;
use crate::support::records::read;

pub(crate) enum Guess {
    /// No guess is worth its cost.
    None,
    /// This radius is likely to do. The pairs within a radius grow as about this power of it.
    Radius(f64, f64),
    /// From the closest pairs of a sample, of this fraction of the points.
    Sample(f64),
    /// Try ever larger radii, from 0. One more bit, edit or token can multiply the cost, so a sample that
    /// overshoots is expensive. If the tries grow expensive too, sample this fraction.
    Climb(f64),
}

pub(crate) fn guess(data: Dataset, k: usize) -> Guess {
    match (data.kind, data.len() <= ALWAYS_SCAN) {
        (Kind::Coordinates(view), true) => quick_guess(view.space, k)
            .filter(|_| view.is_plain())
            .map_or(Guess::None, |radius| Guess::Radius(radius, view.space.dimension() as f64)),
        (Kind::Coordinates(view), false) => Guess::Sample(sample_fraction(view.space, k)),
        (Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque, true) => Guess::None,
        (Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_), false) => Guess::Climb(1.0 / 8.0),
        (Kind::Opaque, false) => Guess::Sample(1.0 / 8.0),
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
/// With it, a large top-k buffer is seldom trimmed. It is too small about once in fifty searches.
fn quick_guess(space: &Space, k: usize) -> Option<f64> {
    if k < 16 || space.len() < 32 {
        return None;
    }
    let mut scratch = Vec::new();
    let points = read(space.points(), 0..space.len(), &mut scratch).chunks_exact(space.dimension());
    let mut keys = Vec::with_capacity(2 * space.len());
    for apart in [1, 2] {
        keys.extend(points.clone().zip(points.clone().skip(apart)).map(|(a, b)| space.key(a, b)));
    }
    let expected = (k * keys.len()) as f64 / pair_count(space.len()) as f64;
    let rank =
        Some((expected + 2.5 * expected.sqrt()) as usize).filter(|&rank| rank < keys.len())?;
    Some(space.distance_of(*keys.select_nth_unstable(rank).1))
}
