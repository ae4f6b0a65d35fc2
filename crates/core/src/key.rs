use crate::{MetricSpace, Pair, Result};

/// The rank of a pair. It orders pairs as their distances do, and more finely where the
/// distances round to one `f64`. Only keys from the same space can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    // Two halves, because a `u128` would pad a `Candidate` from 24 bytes to 32.
    pub(crate) high: u64,
    pub(crate) low: u64,
}

impl Key {
    /// The key of two equal points.
    pub const ZERO: Self = Self { high: 0, low: 0 };

    /// The key that a [`MetricSpace`] gives by default to this distance, which is not negative.
    #[inline]
    pub fn from_distance(distance: f64) -> Self {
        Self::from_float(distance)
    }

    /// Two numbers that order as the keys do, the first foremost. This is no part of the public API.
    #[doc(hidden)]
    pub fn words(self) -> [u64; 2] {
        [self.high, self.low]
    }

    /// Floats that are not negative order as their bits do. Adding 0 turns -0 into 0.
    #[inline]
    pub(crate) fn from_float(value: f64) -> Self {
        Self { high: 0, low: (value + 0.0).to_bits() }
    }

    #[inline]
    pub(crate) fn float(self) -> f64 {
        f64::from_bits(self.low)
    }

    #[inline]
    pub(crate) fn from_integer(value: u128) -> Self {
        Self { high: (value >> 64) as u64, low: value as u64 }
    }

    /// The nearest float to an integer key.
    #[inline]
    pub(crate) fn rounded(self) -> f64 {
        // Converting 128 bits is a library call; 64 bits is an instruction.
        match self.high {
            0 => self.low as f64,
            high => (u128::from(high) << 64 | u128::from(self.low)) as f64,
        }
    }
}

/// A measured pair, ordered by `(key, i, j)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Candidate {
    key: Key,
    i: u32,
    j: u32,
}

impl Candidate {
    /// The pair of points `a` and `b`, given in either order.
    #[inline]
    pub fn new(key: Key, a: u32, b: u32) -> Self {
        Self { key, i: a.min(b), j: a.max(b) }
    }

    /// The ranking key.
    #[inline]
    pub fn key(self) -> Key {
        self.key
    }

    /// The two points, the lower index first.
    #[inline]
    pub fn points(self) -> (u32, u32) {
        (self.i, self.j)
    }

    /// The same pair, if its points are places in this list. This is no part of the public API.
    #[doc(hidden)]
    #[inline]
    pub fn among(self, points: &[u32]) -> Self {
        Self::new(self.key, points[self.i as usize], points[self.j as usize])
    }

    /// The pair as it is reported. Fails if its distance is too large for an `f64`.
    #[inline]
    pub fn report(self, space: &(impl MetricSpace + ?Sized)) -> Result<Pair> {
        let j = self.j - space.scope().split().unwrap_or(0);
        Pair::new(self.i, j, space.distance_of(self.key)).finite()
    }

    /// [`Candidate::report`] for a whole answer, in the given order.
    pub fn report_all(all: &[Self], space: &(impl MetricSpace + ?Sized)) -> Result<Vec<Pair>> {
        let mut pairs = crate::reserve_pairs(all.len() as u64)?;
        for candidate in all {
            pairs.push(candidate.report(space)?);
        }
        Ok(pairs)
    }
}
