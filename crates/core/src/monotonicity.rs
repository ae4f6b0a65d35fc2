//! Tries a user's own [`Metric`] for the promise that every bound rests on: a wider gap is never a
//! smaller distance. A term that wraps around, as for an angle, breaks it.
//!
//! Only gaps that the points can have are tried. A trial catches a mistake, but proves nothing.

use crate::{Error, Metric, Points, Result};

/// Each axis is tried on so many gaps of each kind: evenly spaced, halving, and of real pairs.
const TRIALS: usize = 48;

/// A library's sine or power may fall by a few last bits as its argument rises.
const ROUNDING: f64 = 1e-12;

pub(crate) fn check(metric: &dyn Metric, points: &Points) -> Result<()> {
    if points.len() < 2 {
        return Ok(());
    }
    let (dimension, mut scratch) = (points.dimension(), Vec::new());
    let flat = points.read(0..points.len(), &mut scratch);
    // The key of the widest gaps on the axes so far.
    let mut widest = 0.0;
    for axis in 0..dimension {
        let gaps = trial_gaps(flat[axis..].iter().step_by(dimension).copied());
        let terms = Vec::from_iter(gaps.iter().map(|&gap| metric.term(axis, gap)));
        for earlier in [0.0, widest] {
            let keys = Vec::from_iter(terms.iter().map(|&term| metric.combine(earlier, term)));
            let distances = Vec::from_iter(keys.iter().map(|&key| metric.distance(key)));
            if let Some(at) = [&keys, &distances].into_iter().find_map(|values| first_fall(values))
            {
                return Err(Error::FallingMetric { axis, narrow: gaps[at], wide: gaps[at + 1] });
            }
        }
        widest = metric.combine(widest, terms[terms.len() - 1]);
    }
    Ok(())
}

/// Gaps in ascending order, from 0 to the range of the coordinates.
fn trial_gaps(coordinates: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let range =
        coordinates.clone().fold(f64::MIN, f64::max) - coordinates.clone().fold(f64::MAX, f64::min);
    let range = range.min(f64::MAX);
    let even = (0..TRIALS).map(|step| range / TRIALS as f64 * step as f64);
    let halving = std::iter::successors(Some(range), |gap| Some(gap / 2.0)).take(TRIALS);
    let real = coordinates.clone().zip(coordinates.skip(1)).map(|(a, b)| (a - b).abs().min(range));
    let mut gaps = Vec::from_iter(even.chain(halving).chain(real.take(TRIALS)));
    gaps.sort_unstable_by(f64::total_cmp);
    gaps
}

/// The place of the first value that is followed by a smaller one, or by NaN.
fn first_fall(values: &[f64]) -> Option<usize> {
    values.windows(2).position(|two| two[1].is_nan() || two[1] < two[0] - ROUNDING * two[1].abs())
}
