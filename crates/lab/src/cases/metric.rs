//! The metric of a case.

use closepairs::Metric;
use closepairs::metric::Minkowski;

/// Lp, or Lp under weights, which makes it a metric of the user's own.
#[derive(Clone, Copy)]
pub(crate) struct Weighted {
    pub(crate) lp: Minkowski,
    /// They repeat along the axes.
    pub(crate) weights: Option<&'static [f64]>,
}

impl Metric for Weighted {
    fn term(&self, axis: usize, gap: f64) -> f64 {
        match self.weights.map_or(1.0, |weights| weights[axis % weights.len()]) {
            0.0 => 0.0,
            weight => self.lp.term(axis, weight * gap),
        }
    }

    fn combine(&self, key: f64, term: f64) -> f64 {
        self.lp.combine(key, term)
    }

    fn distance(&self, key: f64) -> f64 {
        self.lp.distance(key)
    }

    fn exponent(&self) -> Option<f64> {
        self.lp.exponent().filter(|_| self.weights.is_none())
    }
}
