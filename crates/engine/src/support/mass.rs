//! Sums of weights, for the pairs of two groups that are counted at once.

use std::ops::Range;

use closepairs_core::Scope;

/// What a group of points weighs. Sums are taken by halves, so their error grows as log n.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mass {
    /// The sum of the weights.
    pub(crate) points: f64,
    /// The sum of the products, over the pairs inside the group.
    pub(crate) pairs: f64,
}

impl Mass {
    /// Up to so many weights are added one after another.
    pub(crate) const FEW: usize = 16;

    pub(crate) fn of(group: Range<usize>, weight: &impl Fn(usize) -> f64) -> Self {
        if group.len() <= Self::FEW {
            return group.fold(Self::default(), |mass, at| {
                mass.with(Self { points: weight(at), pairs: 0.0 })
            });
        }
        let middle = group.start.midpoint(group.end);
        Self::of(group.start..middle, weight).with(Self::of(middle..group.end, weight))
    }

    pub(crate) fn of_all_pairs(weights: &[f64], scope: Scope) -> f64 {
        let of = |group| Self::of(group, &|at| weights[at]);
        match scope.split().map(|split| split as usize) {
            Some(split) => of(0..split).points * of(split..weights.len()).points,
            None => of(0..weights.len()).pairs,
        }
    }

    fn with(self, other: Self) -> Self {
        Self {
            points: self.points + other.points,
            pairs: self.pairs + other.pairs + self.points * other.points,
        }
    }
}
