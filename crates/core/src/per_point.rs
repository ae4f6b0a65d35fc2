//! One number for each point: a radius, a weight or a priority.

use crate::{Error, Radius, Result};

/// The distance up to which a pair counts: one radius for all, or the sum of its points' own radii
/// and a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cutoff<'r> {
    radii: Option<&'r [f64]>,
    gap: f64,
}

impl<'r> Cutoff<'r> {
    /// Fails unless each radius is finite and 0 or more. A negative gap asks for so much overlap.
    pub fn new(radii: &'r [f64], gap: f64) -> Result<Self> {
        if let Some(point) = radii.iter().position(|radius| !(0.0..=f64::MAX).contains(radius)) {
            return Err(Error::InvalidPointRadius { point, value: radii[point] });
        }
        Radius::new(gap.abs()).map(|_| Self { radii: Some(radii), gap })
    }

    /// Fails unless there is a radius for each of `n` points, or none.
    pub fn fit(self, n: usize) -> Result<Self> {
        self.radii.map_or(Ok(()), |radii| check_len("radii", radii, n)).map(|()| self)
    }

    /// The points' own radii.
    pub fn radii(self) -> Option<&'r [f64]> {
        self.radii
    }

    /// What is added to two radii. Without radii, the whole cutoff.
    pub fn gap(self) -> f64 {
        self.gap
    }

    /// The cutoff for two points, numbered across both sets.
    #[inline]
    pub fn between(self, a: usize, b: usize) -> f64 {
        self.radii.map_or(self.gap, |radii| radii[a] + radii[b] + self.gap)
    }
}

impl From<Radius> for Cutoff<'_> {
    fn from(radius: Radius) -> Self {
        Self { radii: None, gap: radius.get() }
    }
}

/// Validated weights: all finite, and of any sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weights<'w>(&'w [f64]);

impl<'w> Weights<'w> {
    /// Fails unless each is finite.
    pub fn new(weights: &'w [f64]) -> Result<Self> {
        match weights.iter().position(|weight| !weight.is_finite()) {
            Some(point) => Err(Error::InvalidWeight { point, value: weights[point] }),
            None => Ok(Self(weights)),
        }
    }

    /// The weights, if there is one for each of `n` points.
    pub fn fit(self, n: usize) -> Result<&'w [f64]> {
        check_len("weights", self.0, n).map(|()| self.0)
    }
}

/// Validated priorities: any numbers but NaN. The highest comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Priorities<'p>(&'p [f64]);

impl<'p> Priorities<'p> {
    /// Fails if one is NaN.
    pub fn new(priorities: &'p [f64]) -> Result<Self> {
        match priorities.iter().position(|priority| priority.is_nan()) {
            Some(point) => Err(Error::InvalidPriority { point }),
            None => Ok(Self(priorities)),
        }
    }

    /// The priorities, if there is one for each of `n` points.
    pub fn fit(self, n: usize) -> Result<&'p [f64]> {
        check_len("priorities", self.0, n).map(|()| self.0)
    }
}

fn check_len(what: &'static str, values: &[f64], points: usize) -> Result<()> {
    (values.len() == points).then_some(()).ok_or(Error::LengthMismatch {
        what,
        found: values.len(),
        points,
    })
}

/// The pairs within one radius: how many they are, and what they weigh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct WeightedCount {
    count: u64,
    weight: f64,
}

impl WeightedCount {
    /// A count with exactly these parts.
    pub fn new(count: u64, weight: f64) -> Self {
        Self { count, weight }
    }

    /// The number of pairs.
    pub fn count(self) -> u64 {
        self.count
    }

    /// The sum, over the pairs, of the product of their two weights.
    pub fn weight(self) -> f64 {
        self.weight
    }
}
