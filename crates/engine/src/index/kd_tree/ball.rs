//! An upper bound on the distances between two boxes that is tight on a sphere.

use super::{BoxPair, KdTree};
use crate::support::matrix::squared_distance;
use crate::support::records::point_of;

/// A centre c, and a bound on 2|a − c|² + 2|b − c|² for all pairs.
///
/// By the parallelogram law, |a − b|² is that sum less |a + b − 2c|². So a far pair is a near pair of
/// one point and the other's reflection. On a sphere round c this is tight, where the far corners of
/// two boxes overshoot by their whole width.
pub(super) struct Ball {
    centre: Vec<f64>,
    sum: f64,
    /// More than the rounding of a coordinate of a + b − 2c.
    error: f64,
}

impl Ball {
    /// `None` unless distances follow from squared chords, and those are of an ordinary size.
    pub(super) fn round(tree: &KdTree) -> Option<Self> {
        let view = tree.view;
        let (points, trees) = (view.space.points(), tree.trees());
        let are_units = points.is_on_globe() || points.are_directions();
        if view.cell.is_some() || !are_units && view.space.exponent() != Some(2.0) {
            return None;
        }
        let [(low, high), (other_low, other_high)] = trees.map(|root| root.bounds());
        let middle =
            |axis: usize| low[axis].min(other_low[axis]).midpoint(high[axis].max(other_high[axis]));
        let centre =
            Vec::from_iter((0..low.len()).map(|axis| if are_units { 0.0 } else { middle(axis) }));
        let square = |position| squared_distance(point_of(tree.records.get(position)), &centre);
        let sum = 2.0
            * trees
                .iter()
                .map(|root| root.positions.clone().map(square).fold(0.0, f64::max))
                .sum::<f64>();
        let size =
            (0..low.len()).flat_map(|axis| trees.map(|root| root.size(axis))).fold(0.0, f64::max);
        let margin = 1.0 + 16.0 * (low.len() + 4) as f64 * f64::EPSILON;
        (1e-200..1e200).contains(&sum).then_some(Self {
            centre,
            sum: sum * margin,
            error: 16.0 * f64::EPSILON * size,
        })
    }

    /// No pair of the nodes is farther apart than this.
    pub(super) fn most(&self, tree: &KdTree, nodes: &BoxPair) -> f64 {
        let ((low, high), (other_low, other_high)) = (nodes.a.bounds(), nodes.b.bounds());
        let gap = |axis: usize| {
            let twice = 2.0 * self.centre[axis];
            let gap =
                (low[axis] + other_low[axis] - twice).max(twice - high[axis] - other_high[axis]);
            (gap - self.error).max(0.0)
        };
        tree.view.space.distance_of_plain(
            (self.sum - (0..low.len()).map(|axis| gap(axis).powi(2)).sum::<f64>()).max(0.0),
        )
    }
}
