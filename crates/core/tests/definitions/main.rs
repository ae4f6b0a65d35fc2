//! Each part of the crate against its definition, on inputs small enough to work out by hand.

mod custom;
mod differences;
mod globe;
mod keys;
mod questions;
mod sets;

use closepairs_core::{Metric, MetricSpace, Points, Scalar, Space};

fn space<T: Scalar>(flat: &[T], dimension: usize, metric: impl Metric + 'static) -> Space<'static> {
    Space::new(Points::from_vec(flat.to_vec(), dimension).unwrap(), metric)
}

/// The distance of a point from the origin.
fn norm<T: Scalar + Default>(point: &[T], metric: impl Metric + 'static) -> f64 {
    let flat = [point, &vec![T::default(); point.len()]].concat();
    space(&flat, point.len(), metric).distance(0, 1)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found:e}, not {expected:e}");
}
