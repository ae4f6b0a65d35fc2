//! Ways to measure the distance between two points.

use crate::{Error, Result};

/// A distance made of one term for each axis.
///
/// The terms are combined in axis order, starting from 0, into a *key* that ranks pairs, and the
/// key is turned into the reported distance. Algorithms derive all their bounds from one promise:
/// each of the three methods maps zeros to 0, returns no NaN, and never falls when an argument
/// rises. A search first tries the metric on the gaps that its points can have, and fails with
/// [`Error::FallingMetric`] if it sees a fall. A distance that has no such form is a
/// [`MetricSpace`](crate::MetricSpace).
///
/// ```
/// use closepairs_core::{Metric, MetricSpace, Points, Space};
///
/// /// Euclidean, with a weight on each axis.
/// struct Weighted([f64; 2]);
///
/// impl Metric for Weighted {
///     fn term(&self, axis: usize, gap: f64) -> f64 { (self.0[axis] * gap).powi(2) }
///     fn distance(&self, key: f64) -> f64 { key.sqrt() }
/// }
///
/// let space = Space::new(Points::new(&[[0.0, 0.0], [1.0, 1.0]])?, Weighted([3.0, 4.0]));
/// assert_eq!(space.distance(0, 1), 5.0);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
pub trait Metric: Send + Sync {
    /// What an absolute difference of `gap` on `axis` adds to the key.
    fn term(&self, axis: usize, gap: f64) -> f64;

    /// Adds a term to the key so far.
    fn combine(&self, key: f64, term: f64) -> f64 {
        key + term
    }

    /// The distance of a pair with this key.
    fn distance(&self, key: f64) -> f64 {
        key
    }

    /// `Some(p)` for the plain Lp metric, with p from 1 to infinity. Such a metric gets exact
    /// integer keys, protection from overflow and underflow, and the fastest code.
    ///
    /// The other methods are first tried on gaps from 10⁻⁹ to 10⁹, on every axis. If they do not give
    /// the Lp distance, they are used and this is not.
    fn exponent(&self) -> Option<f64> {
        None
    }

    /// Spares this crate's own metrics that trial. It is no part of the public API.
    #[doc(hidden)]
    fn is_own_lp(&self) -> bool {
        false
    }
}

/// The Lp metric that `metric` is, on points of this dimension, if it says so and acts so.
pub(crate) fn as_lp(metric: &impl Metric, dimension: usize) -> Option<Minkowski> {
    fn measure(metric: &impl Metric, gaps: &[(usize, f64)]) -> f64 {
        metric.distance(
            gaps.iter().fold(0.0, |key, &(axis, gap)| metric.combine(key, metric.term(axis, gap))),
        )
    }
    let lp = Minkowski::new(metric.exponent()?).ok()?;
    let agrees = |gaps: &[(usize, f64)]| {
        let (own, plain) = (measure(metric, gaps), measure(&lp, gaps));
        // Where a power leaves the range of a float, the terms say nothing.
        !gaps.iter().all(|&(_, gap)| lp.term(0, gap).is_normal())
            || (own - plain).abs() <= 1e-6 * plain
    };
    let acts_so = |axis: usize| {
        [1e-9, 1e-3, 0.75, 1.0, 3.0, 1e3, 1e9].into_iter().all(|gap| agrees(&[(axis, gap)]))
            && (axis == 0 || agrees(&[(axis - 1, 0.75), (axis, 1.0)]))
    };
    (metric.is_own_lp() || (0..dimension).all(acts_so)).then_some(lp)
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<M: Metric + ?Sized> Metric for $pointer {
            #[inline]
            fn term(&self, axis: usize, gap: f64) -> f64 {
                (**self).term(axis, gap)
            }

            #[inline]
            fn combine(&self, key: f64, term: f64) -> f64 {
                (**self).combine(key, term)
            }

            #[inline]
            fn distance(&self, key: f64) -> f64 {
                (**self).distance(key)
            }

            fn exponent(&self) -> Option<f64> {
                (**self).exponent()
            }

            fn is_own_lp(&self) -> bool {
                (**self).is_own_lp()
            }
        }
    )*};
}

forward!(&M, Box<M>, std::sync::Arc<M>);

/// L2, the straight-line distance. The key is the sum of squares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Euclidean;

impl Metric for Euclidean {
    #[inline]
    fn term(&self, _axis: usize, gap: f64) -> f64 {
        gap * gap
    }

    #[inline]
    fn distance(&self, key: f64) -> f64 {
        key.sqrt()
    }

    fn exponent(&self) -> Option<f64> {
        Some(2.0)
    }

    fn is_own_lp(&self) -> bool {
        true
    }
}

/// L1, the sum of the gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Manhattan;

impl Metric for Manhattan {
    #[inline]
    fn term(&self, _axis: usize, gap: f64) -> f64 {
        gap
    }

    fn exponent(&self) -> Option<f64> {
        Some(1.0)
    }

    fn is_own_lp(&self) -> bool {
        true
    }
}

/// L∞, the largest gap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Chebyshev;

impl Metric for Chebyshev {
    #[inline]
    fn term(&self, _axis: usize, gap: f64) -> f64 {
        gap
    }

    #[inline]
    fn combine(&self, key: f64, term: f64) -> f64 {
        if term > key { term } else { key }
    }

    fn exponent(&self) -> Option<f64> {
        Some(f64::INFINITY)
    }

    fn is_own_lp(&self) -> bool {
        true
    }
}

/// Lp for any p from 1. With p = 1, 2 or infinity it equals the metric of that name, bit for bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Minkowski {
    p: f64,
}

impl Minkowski {
    /// Fails if `p` is below 1 or NaN.
    pub fn new(p: f64) -> Result<Self> {
        if p >= 1.0 { Ok(Self { p }) } else { Err(Error::InvalidExponent { p }) }
    }

    /// `p`, if it is whole and small enough to raise to by multiplying.
    pub(crate) fn whole(&self) -> Option<u32> {
        let whole = self.p as u32;
        (f64::from(whole) == self.p && whole <= 1024).then_some(whole)
    }
}

/// Reads `euclidean`, `manhattan`, `chebyshev` or `minkowski:P`, in any case.
impl std::str::FromStr for Minkowski {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let p = match name.to_ascii_lowercase().as_str() {
            "euclidean" => Some(2.0),
            "manhattan" => Some(1.0),
            "chebyshev" => Some(f64::INFINITY),
            other => other.strip_prefix("minkowski:").and_then(|p| p.parse().ok()),
        };
        Self::new(p.ok_or_else(|| Error::UnknownMetric { name: name.into() })?)
    }
}

/// The name that it is read from, and the shortest of those.
impl std::fmt::Display for Minkowski {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.p {
            1.0 => f.pad("manhattan"),
            2.0 => f.pad("euclidean"),
            f64::INFINITY => f.pad("chebyshev"),
            p => f.pad(&format!("minkowski:{p}")),
        }
    }
}

impl Metric for Minkowski {
    fn term(&self, _axis: usize, gap: f64) -> f64 {
        match self.whole() {
            Some(p) => num_traits::pow(gap, p as usize),
            None if self.p.is_infinite() => gap,
            None => gap.powf(self.p),
        }
    }

    fn combine(&self, key: f64, term: f64) -> f64 {
        if self.p.is_infinite() { key.max(term) } else { key + term }
    }

    fn distance(&self, key: f64) -> f64 {
        if self.p.is_infinite() {
            return key;
        }
        let mut root = key.powf(self.p.recip());
        if self.whole().is_some() && key.is_normal() {
            // `powf` takes 216 to 5.999…, and need not be monotonic. The largest number whose
            // power is at most the key has neither fault, and is the same on every platform.
            while self.term(0, root) > key {
                root = root.next_down();
            }
            while self.term(0, root.next_up()) <= key {
                root = root.next_up();
            }
        }
        root
    }

    fn exponent(&self) -> Option<f64> {
        Some(self.p)
    }

    fn is_own_lp(&self) -> bool {
        true
    }
}
