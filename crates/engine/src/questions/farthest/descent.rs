//! Walks pairs of boxes, the farthest first, and passes over those that cannot beat the k-th pair.

use closepairs_core::{Candidate, MetricSpace, Observer};

use super::{Farthest, Rank, rank};
use crate::geometry::View;
use crate::sources::tree::{Forest, NodePair};
use crate::spaces::{Layout, RadiusQuery, Sweep};
use crate::support::Context;
use crate::support::matrix::squared_distance;
use crate::support::records::point_of;

/// Offers every pair that is among the farthest. They are known to be at least `least` apart.
pub(super) fn search(
    context: &Context,
    view: View,
    least: f64,
    best: &Farthest,
    observer: &mut dyn Observer,
) {
    let mut query =
        RadiusQuery::new(context, view, f64::INFINITY, 1000.0 * view.space.len() as f64);
    let layout = Layout::of_forest(query.forest(observer));
    let Some(forest) = &layout.forest else { return };
    // At a finite radius the kernel has a floor in more metrics.
    query.radius = forest.widest();
    query.floor = Some(least.next_down()).filter(|_| least > 0.0).or(query.floor);
    let ball = Ball::round(forest, view);
    let mut jobs = layout.node_pairs(&query);
    jobs.sort_unstable_by_key(outlook);
    let evaluations = query.workers.share(context.pass(jobs.into_iter().rev()), |jobs| {
        let (mut sweep, mut pairs, mut worst) =
            (Sweep::new(&query, &layout), Vec::<Candidate>::new(), None::<Rank>);
        let (mut floor, mut stack) = (query.floor, Vec::new());
        while let Some(nodes) = stack.pop().or_else(|| { jobs }.next()) {
            let most =
                ball.as_ref().map_or(nodes.most, |ball| nodes.most.min(ball.most(view, &nodes)));
            let is_beaten = |worst| {
                forest.first_at_bound(&nodes, nodes.most).is_some_and(|first| rank(first) >= worst)
            };
            if Some(most) <= floor || worst.is_some_and(is_beaten) {
                continue;
            }
            if let Some(parts) = forest.parts(&nodes, |_| true) {
                let before = stack.len();
                stack.extend(parts.into_iter().flatten());
                stack[before..].sort_unstable_by_key(outlook);
                continue;
            }
            sweep.begin_leaves(&nodes, nodes.a.positions.clone(), nodes.b.positions.clone());
            while sweep.advance() {
                pairs.extend(sweep.candidates().map(|(pair, _)| pair));
                best.offer(&mut pairs, &mut worst);
                // A pair that ties with the worst may still have lower indices.
                let kth = worst
                    .map(|(_, pair)| view.space.distance_of(pair.key()))
                    .filter(|&kth| kth > 0.0);
                if let Some(below) = kth.map(f64::next_down).filter(|&below| Some(below) > floor) {
                    floor = Some(below);
                    sweep.raise_floor(below);
                }
            }
        }
        sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
}

/// Rises with the best pair that the nodes might hold.
fn outlook(nodes: &NodePair) -> (u64, std::cmp::Reverse<(u32, u32)>) {
    let (_, lower, higher) = nodes.priority();
    (nodes.most.to_bits(), std::cmp::Reverse((lower, higher)))
}

/// A centre c, and a bound on 2|a − c|² + 2|b − c|² for all pairs.
///
/// By the parallelogram law, |a − b|² is that sum less |a + b − 2c|². So a far pair is a near pair of
/// one point and the other's reflection. On a sphere round c this is tight, where the far corners of
/// two boxes overshoot by their whole width.
struct Ball {
    centre: Vec<f64>,
    sum: f64,
    /// More than the rounding of a coordinate of a + b − 2c.
    blur: f64,
}

impl Ball {
    /// `None` unless distances follow from squared chords, and those are of an ordinary size.
    fn round(forest: &Forest, view: View) -> Option<Self> {
        let (points, trees) = (view.space.points(), forest.trees());
        let are_units = points.is_on_globe() || points.are_directions();
        if view.cell.is_some() || !are_units && view.space.exponent() != Some(2.0) {
            return None;
        }
        let [(low, high), (other_low, other_high)] = trees.map(|tree| tree.bounds());
        let middle =
            |axis: usize| low[axis].min(other_low[axis]).midpoint(high[axis].max(other_high[axis]));
        let centre =
            Vec::from_iter((0..low.len()).map(|axis| if are_units { 0.0 } else { middle(axis) }));
        let square = |position| squared_distance(point_of(forest.records.get(position)), &centre);
        let sum = 2.0
            * trees
                .iter()
                .map(|tree| tree.positions.clone().map(square).fold(0.0, f64::max))
                .sum::<f64>();
        let size =
            (0..low.len()).flat_map(|axis| trees.map(|tree| tree.size(axis))).fold(0.0, f64::max);
        let margin = 1.0 + 16.0 * (low.len() + 4) as f64 * f64::EPSILON;
        (1e-200..1e200).contains(&sum).then_some(Self {
            centre,
            sum: sum * margin,
            blur: 16.0 * f64::EPSILON * size,
        })
    }

    /// No pair of the nodes is farther apart than this.
    fn most(&self, view: View, nodes: &NodePair) -> f64 {
        let ((low, high), (other_low, other_high)) = (nodes.a.bounds(), nodes.b.bounds());
        let gap = |axis: usize| {
            let twice = 2.0 * self.centre[axis];
            let gap =
                (low[axis] + other_low[axis] - twice).max(twice - high[axis] - other_high[axis]);
            (gap - self.blur).max(0.0)
        };
        view.space.distance_of_plain(
            (self.sum - (0..low.len()).map(|axis| gap(axis).powi(2)).sum::<f64>()).max(0.0),
        )
    }
}
