//! The one place where keys are computed.
//!
//! A key depends on the two points, the metric, and whether the scalar is an integer. It never
//! depends on the other points, so a pair has the same distance in every set that holds it.

use std::fmt;
use std::sync::Arc;

use crate::metric::{Chebyshev, Euclidean, Manhattan, Minkowski, as_lp};
use crate::{Key, Metric, globe};

pub(crate) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// Below this, a sum of powers may have lost terms to underflow.
const SMALLEST_SAFE_SUM: f64 = power_of_two(-900);

/// Brings any gap whose square is unsafe to where it is safe, without rounding.
const RESCALE: f64 = power_of_two(600);

/// Euclidean keys lie in three bands, each with its own scale.
const TINY: u64 = 0;
const ORDINARY: u64 = 1;
const HUGE: u64 = 2;

/// Marks an integer Minkowski key that outgrew 127 bits and is held as a float key instead.
const INEXACT: u64 = 1 << 63;

#[derive(Clone)]
pub(crate) enum Ruler<'a> {
    Euclidean,
    Manhattan,
    Chebyshev,
    Minkowski(Minkowski),
    IntegerEuclidean,
    IntegerManhattan,
    IntegerChebyshev,
    IntegerMinkowski(Minkowski, u32),
    /// A sphere of this radius.
    Globe(f64),
    /// Between unit vectors, 1 − cos θ is half the squared chord, which loses nothing near 0.
    Cosine,
    Custom(Arc<dyn Metric + 'a>),
}

impl<'a> Ruler<'a> {
    pub(crate) fn new(metric: impl Metric + 'a, dimension: usize, integer: bool) -> Self {
        as_lp(&metric, dimension)
            .map_or_else(|| Self::Custom(Arc::new(metric)), |lp| Self::of(lp, integer))
    }

    fn of(lp: Minkowski, integer: bool) -> Self {
        let infinite = lp.exponent() == Some(f64::INFINITY);
        match (lp.whole(), integer) {
            (Some(1), false) => Self::Manhattan,
            (Some(2), false) => Self::Euclidean,
            (Some(1), true) => Self::IntegerManhattan,
            (Some(2), true) => Self::IntegerEuclidean,
            (Some(p), true) => Self::IntegerMinkowski(lp, p),
            (None, false) if infinite => Self::Chebyshev,
            (None, true) if infinite => Self::IntegerChebyshev,
            _ => Self::Minkowski(lp),
        }
    }

    /// The same metric for coordinates that are, or are not, integers.
    pub(crate) fn for_scalar(&self, integer: bool) -> Self {
        let lp = self.exponent().and_then(|p| Minkowski::new(p).ok());
        lp.map_or_else(|| self.clone(), |lp| Self::of(lp, integer))
    }

    #[inline]
    pub(crate) fn exponent(&self) -> Option<f64> {
        match self {
            Self::Euclidean | Self::IntegerEuclidean => Euclidean.exponent(),
            Self::Manhattan | Self::IntegerManhattan => Manhattan.exponent(),
            Self::Chebyshev | Self::IntegerChebyshev => Chebyshev.exponent(),
            Self::Minkowski(lp) | Self::IntegerMinkowski(lp, _) => lp.exponent(),
            Self::Globe(_) | Self::Cosine | Self::Custom(_) => None,
        }
    }

    #[inline]
    pub(crate) fn key(&self, a: &[f64], b: &[f64]) -> Key {
        match self {
            Self::Euclidean => euclidean_key(a, b),
            _ => self.other_key(a, b),
        }
    }

    /// Apart from `key`, so that the commonest case is small enough to inline.
    fn other_key(&self, a: &[f64], b: &[f64]) -> Key {
        let whole = || a.iter().zip(b).map(|(&a, &b)| u128::from((a as i64).abs_diff(b as i64)));
        match self {
            Self::Euclidean => euclidean_key(a, b),
            Self::Manhattan => Key::from_float(fold(&Manhattan, gaps(a, b))),
            Self::Chebyshev => Key::from_float(fold(&Chebyshev, gaps(a, b))),
            Self::Minkowski(lp) => minkowski_key(lp, gaps(a, b)),
            Self::IntegerEuclidean => Key::from_integer(whole().map(|gap| gap * gap).sum()),
            Self::IntegerManhattan => Key::from_integer(whole().sum()),
            Self::IntegerChebyshev => Key::from_integer(whole().max().unwrap_or(0)),
            Self::IntegerMinkowski(lp, p) => whole()
                .try_fold(0u128, |sum, gap| sum.checked_add(gap.checked_pow(*p)?))
                .map(Key::from_integer)
                .filter(|key| key.high < INEXACT)
                .unwrap_or_else(|| {
                    let Key { high, low } = minkowski_key(lp, gaps(a, b));
                    Key { high: high | INEXACT, low }
                }),
            Self::Globe(_) => globe::key(a, b),
            Self::Cosine => Key::from_float(fold(&Euclidean, gaps(a, b))),
            Self::Custom(metric) => Key::from_float(fold(&**metric, gaps(a, b))),
        }
    }

    /// The key that a space with plain keys computes as this float.
    #[inline]
    pub(crate) fn key_of_plain(&self, key: f64) -> Key {
        match self {
            Self::Euclidean if key > 0.0 => Key { high: ORDINARY, low: key.to_bits() },
            Self::IntegerEuclidean | Self::IntegerManhattan | Self::IntegerChebyshev => {
                Key::from_integer((key as u64).into())
            }
            _ => Key::from_float(key),
        }
    }

    /// Never falls when the key rises.
    #[inline]
    pub(crate) fn distance(&self, key: Key) -> f64 {
        match self {
            Self::Euclidean if key.high == ORDINARY => Euclidean.distance(key.float()),
            _ => self.other_distance(key),
        }
    }

    fn other_distance(&self, key: Key) -> f64 {
        match self {
            Self::Euclidean => {
                let root = Euclidean.distance(key.float());
                match key.high {
                    TINY => (root / RESCALE).min(SMALLEST_SAFE_SUM.sqrt()),
                    _ => (root * RESCALE).max(f64::MAX.sqrt()),
                }
            }
            Self::Manhattan | Self::Chebyshev => key.float(),
            Self::Minkowski(_) => f64::from_bits(key.high),
            Self::IntegerEuclidean => Euclidean.distance(key.rounded()),
            Self::IntegerManhattan | Self::IntegerChebyshev => key.rounded(),
            Self::IntegerMinkowski(lp, _) if key.high < INEXACT => lp.distance(key.rounded()),
            Self::IntegerMinkowski(lp, _) => {
                f64::from_bits(key.high & !INEXACT).max(lp.distance(power_of_two(127)))
            }
            Self::Globe(sphere) => globe::distance(key, *sphere),
            Self::Cosine => cosine_distance(key.float()),
            Self::Custom(metric) => metric.distance(key.float()),
        }
    }

    /// The distance across a box with these sides, to within rounding. Between unit vectors, the chord.
    pub(crate) fn norm(&self, sides: impl Iterator<Item = f64> + Clone) -> f64 {
        match self {
            Self::Custom(metric) => metric.distance(fold(&**metric, sides)),
            Self::Manhattan | Self::IntegerManhattan => fold(&Manhattan, sides),
            Self::Chebyshev | Self::IntegerChebyshev => fold(&Chebyshev, sides),
            Self::Euclidean | Self::IntegerEuclidean | Self::Globe(_) | Self::Cosine => {
                Self::Euclidean.distance(banded_squares(sides))
            }
            Self::Minkowski(lp) | Self::IntegerMinkowski(lp, _) => {
                f64::from_bits(minkowski_key(lp, sides).high)
            }
        }
    }
}

impl fmt::Debug for Ruler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ruler").field("exponent", &self.exponent()).finish_non_exhaustive()
    }
}

#[inline]
pub(crate) fn cosine_distance(squared_chord: f64) -> f64 {
    (squared_chord / 2.0).min(2.0)
}

#[inline]
fn gaps<'p>(a: &'p [f64], b: &'p [f64]) -> impl Iterator<Item = f64> + Clone + 'p {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

#[inline]
fn fold<M: Metric + ?Sized>(metric: &M, gaps: impl Iterator<Item = f64>) -> f64 {
    gaps.enumerate().fold(0.0, |key, (axis, gap)| metric.combine(key, metric.term(axis, gap)))
}

#[inline]
fn euclidean_key(a: &[f64], b: &[f64]) -> Key {
    match (a, b) {
        // The same arithmetic, but a known length spares the plane the cost of a loop.
        ([_, _], [_, _]) => banded_squares(gaps(&a[..2], &b[..2])),
        _ => banded_squares(gaps(a, b)),
    }
}

/// The sum of squares, taken again at another scale if it overflows or underflows.
#[inline]
fn banded_squares(gaps: impl Iterator<Item = f64> + Clone) -> Key {
    let sum = fold(&Euclidean, gaps.clone());
    if (SMALLEST_SAFE_SUM..=f64::MAX).contains(&sum) {
        return Key { high: ORDINARY, low: sum.to_bits() };
    }
    let (high, scale) = if sum < 1.0 { (TINY, RESCALE) } else { (HUGE, RESCALE.recip()) };
    Key { high, low: fold(&Euclidean, gaps.map(|gap| gap * scale)).to_bits() }
}

/// The distance itself, then the second largest gap. With a large p the largest gap drowns the
/// others in rounding, and the second one then orders the pairs as exact arithmetic would.
fn minkowski_key(lp: &Minkowski, gaps: impl Iterator<Item = f64> + Clone) -> Key {
    let (largest, second) = gaps.clone().fold((0.0, 0.0), |(first, second): (f64, f64), gap| {
        (first.max(gap), second.max(first.min(gap)))
    });
    let distance = if second == 0.0 || largest.is_infinite() {
        largest
    } else {
        let sum = lp.whole().map(|_| fold(lp, gaps.clone()));
        match sum {
            Some(sum @ SMALLEST_SAFE_SUM..=f64::MAX) => lp.distance(sum).max(largest),
            _ => largest * lp.distance(fold(lp, gaps.map(|gap| gap / largest))),
        }
    };
    Key { high: distance.to_bits(), low: second.to_bits() }
}
