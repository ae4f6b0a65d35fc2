use crate::{Error, Result};

/// Two indices into the caller's input, and the distance between those points.
///
/// In memory it is two `u32` and an `f64`, in that order, so other languages can share a list.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[repr(C)]
pub struct Pair {
    i: u32,
    j: u32,
    distance: f64,
}

impl Pair {
    /// A pair with exactly these parts.
    #[inline]
    pub fn new(i: u32, j: u32, distance: f64) -> Self {
        Self { i, j, distance }
    }

    /// The first point: the one with the lower index, or the one in the first of two sets.
    #[inline]
    pub fn i(&self) -> usize {
        self.i as usize
    }

    /// The second point. With two sets, this is its index in the second.
    #[inline]
    pub fn j(&self) -> usize {
        self.j as usize
    }

    /// The plain distance, never squared.
    #[inline]
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The pair, or an error if its distance is too large for an `f64`.
    #[inline]
    pub fn finite(self) -> Result<Self> {
        let (i, j, value) = (self.i(), self.j(), self.distance);
        match value {
            0.0..=f64::MAX => Ok(self),
            f64::INFINITY => Err(Error::DistanceOverflow { i, j }),
            _ => Err(Error::InvalidDistance { i, j, value }),
        }
    }
}

/// How many pairs `n` points make, for `n` up to [`Points::MAX_LEN`](crate::Points::MAX_LEN).
#[inline]
pub fn pair_count(n: usize) -> u64 {
    (n as u64).saturating_mul(n.saturating_sub(1) as u64) / 2
}

/// An empty vector with room for `pairs` items, or [`Error::AnswerTooLarge`] and no abort.
pub fn reserve_pairs<T>(pairs: u64) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    match usize::try_from(pairs).map(|room| vector.try_reserve_exact(room)) {
        // The optimiser may drop an allocation that is never used, and take it to have succeeded.
        Ok(Ok(())) => Ok(std::hint::black_box(vector)),
        _ => Err(Error::AnswerTooLarge { pairs }),
    }
}
