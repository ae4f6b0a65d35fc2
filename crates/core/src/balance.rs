//! Rescales the axes of a metric of the user's own, so that a gap means about as much on each.
//!
//! Grids, cubes and slabs treat all axes alike. Under weights of 1 and 10⁶ they would be as wide on
//! the heavy axis as the light one needs, and hold everything. Multiplying by a power of two is
//! exact, and the metric divides it out again, so every pair keeps its key, bit for bit.

use std::borrow::Cow;
use std::sync::Arc;

use crate::ruler::{Ruler, power_of_two};
use crate::space::widest_gap;
use crate::{Metric, Points, Space};

/// Reaches that differ by less than this factor are left as they are.
const TOLERATED: f64 = 4.0;

struct Rescaled<'a> {
    metric: Arc<dyn Metric + 'a>,
    /// For each axis, the axis whose term it takes, and what undoes its scale.
    axes: Vec<(usize, f64)>,
}

impl Metric for Rescaled<'_> {
    fn term(&self, axis: usize, gap: f64) -> f64 {
        let (axis, inverse) = self.axes[axis];
        self.metric.term(axis, gap * inverse)
    }

    fn combine(&self, key: f64, term: f64) -> f64 {
        self.metric.combine(key, term)
    }

    fn distance(&self, key: f64) -> f64 {
        self.metric.distance(key)
    }
}

/// The coordinates on one axis.
#[derive(Clone, Copy)]
struct Range {
    low: f64,
    high: f64,
    /// The least magnitude that is not 0.
    smallest: f64,
}

impl<'a> Space<'a> {
    /// The same pairs with the same keys, but with axes that count about alike. An algorithm that
    /// treats all axes alike starts with this. Only a metric of the user's own needs a copy.
    pub fn balanced(&self) -> Cow<'_, Self> {
        self.balanced_with(&[]).map_or(Cow::Borrowed(self), |found| Cow::Owned(found.0))
    }

    /// The space of [`Space::balanced`] and each axis's factor, or `None` if there is no need.
    /// The factors are also exact for the `lengths` of a periodic box, if those are given. An axis
    /// that adds nothing to any distance gets the factor 0.
    pub fn balanced_with(&self, lengths: &[f64]) -> Option<(Self, Vec<f64>)> {
        let (Ruler::Custom(metric), 2..) = (&self.ruler, self.len()) else { return None };
        // The copy would hide the fault from the algorithm's own check.
        self.check().ok()?;
        let (dimension, mut scratch) = (self.dimension(), Vec::new());
        let flat = self.points().read(0..self.len(), &mut scratch);
        let range = |axis: usize| {
            let values = flat[axis..].iter().step_by(dimension).chain(lengths.get(axis));
            values.fold(Range { low: f64::MAX, high: f64::MIN, smallest: f64::MAX }, |range, &x| {
                Range {
                    low: range.low.min(x),
                    high: range.high.max(x),
                    smallest: if x == 0.0 { range.smallest } else { range.smallest.min(x.abs()) },
                }
            })
        };
        let ranges: Vec<_> = (0..dimension).map(range).collect();
        let extent = |axis: usize| ranges[axis].high - ranges[axis].low;
        let counts = |&axis: &usize| metric.term(axis, extent(axis)) > 0.0;

        // Compare the axes at about the distance between neighbours.
        let across = (self.len() as f64).powf(1.0 / dimension.min(3) as f64);
        let alone = |axis: usize| {
            metric.distance(metric.combine(0.0, metric.term(axis, extent(axis) / across)))
        };
        let distance = (0..dimension).map(alone).fold(0.0, f64::max);
        let reaches: Vec<_> =
            (0..dimension).map(|axis| widest_gap(&**metric, axis, distance)).collect();
        let heaviest =
            (0..dimension).filter(counts).min_by(|&a, &b| reaches[a].total_cmp(&reaches[b]))?;
        let least = Some(reaches[heaviest]).filter(|least| least.is_normal())?;
        if reaches.iter().all(|&reach| reach < TOLERATED * least) {
            return None;
        }

        // Light axes shrink and heavy ones grow, as far as their coordinates stay exact.
        let widest = (0..dimension)
            .filter(counts)
            .map(|axis| reaches[axis].min(f64::MAX))
            .fold(least, f64::max);
        let factor = |axis: usize| {
            let Range { low, high, smallest } = ranges[axis];
            let (lowest, highest) =
                (-1000.0 - smallest.log2(), 1000.0 - low.abs().max(high.abs()).log2());
            let wanted = least.log2().midpoint(widest.log2()) - reaches[axis].log2();
            let exponent = wanted.clamp(lowest.clamp(-1000.0, 0.0), highest.clamp(0.0, 1000.0));
            // A gap that overflowed must go on doing so.
            power_of_two(if extent(axis).is_finite() { exponent.round() as i64 } else { 0 })
        };
        let factors: Vec<_> =
            (0..dimension).map(|axis| if counts(&axis) { factor(axis) } else { 0.0 }).collect();
        // All gaps on a flattened axis are 0, so its term matters only to the bounds.
        let undo = |axis: usize| {
            Some(axis)
                .filter(counts)
                .map_or((heaviest, factors[heaviest].recip()), |axis| (axis, factors[axis].recip()))
        };
        let rescaled =
            Rescaled { metric: metric.clone(), axes: (0..dimension).map(undo).collect() };
        let scaled =
            flat.iter().zip(factors.iter().cycle()).map(|(x, factor)| x * factor).collect();
        Some((Space::new(Points::from_vec::<f64>(scaled, dimension).ok()?, rescaled), factors))
    }
}
