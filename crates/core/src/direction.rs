//! Vectors as directions: the unit vector of each, made whenever it is read.

use crate::{Error, Result};

/// What takes one vector to its unit vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// Dividing by the largest magnitude first keeps the squares in range. It also gives exact
    /// multiples of a vector the same quotients, and so the distance 0.
    largest: f64,
    inverse_norm: f64,
}

impl Scale {
    /// `None` for the zero vector.
    pub(crate) fn of(vector: &[f64]) -> Option<Self> {
        let largest = in_lanes(vector, |most, x| if x.abs() > most { x.abs() } else { most });
        let largest =
            Some(largest.into_iter().fold(0.0, f64::max)).filter(|&largest| largest > 0.0)?;
        let squares = in_lanes(vector, |sum, x| sum + (x / largest) * (x / largest));
        Some(Self { largest, inverse_norm: squares.iter().sum::<f64>().sqrt().recip() })
    }

    /// One factor that does the same to within a few roundings, unless it is out of range.
    #[inline(always)]
    pub(crate) fn factor(self) -> f64 {
        self.inverse_norm / self.largest
    }

    #[inline(always)]
    pub(crate) fn apply(self, vector: &mut [f64]) {
        for x in vector {
            let unit = *x / self.largest * self.inverse_norm;
            // What is this small would underflow in a square.
            *x = if unit.abs() < 1e-90 { 0.0 } else { unit };
        }
    }
}

/// Turns point number `point` into its unit vector. This serves the engine, and is no part of the
/// public API.
#[inline]
pub fn to_direction(point: usize, vector: &mut [f64]) -> Result<()> {
    Scale::of(vector).map(|scale| scale.apply(vector)).ok_or(Error::ZeroVector { point })
}

/// Eight folds side by side, which vectorise, and yet have one order on every processor.
#[inline]
fn in_lanes(values: &[f64], fold: impl Fn(f64, f64) -> f64) -> [f64; 8] {
    let (mut lanes, (whole, rest)) = ([0.0; 8], values.as_chunks::<8>());
    for chunk in whole {
        lanes = std::array::from_fn(|lane| fold(lanes[lane], chunk[lane]));
    }
    lanes.iter_mut().zip(rest).for_each(|(lane, &x)| *lane = fold(*lane, x));
    lanes
}
