//! For each algorithm, a small set on which it takes every branch that it has.

use closepairs::{Algorithm, Points};
use closepairs_datasets::Kind;

use crate::Subject;
use crate::canvas::Xy;

impl Subject {
    /// A small set on which the algorithm takes every kind of step that it has.
    pub fn sample(algorithm: Algorithm) -> Self {
        let even = |n, spacing: f64, layout| scatter(n, |_| spacing, layout);
        let clumps = |[x, y]: Xy| {
            let away =
                [[22.0, 72.0], [70.0, 30.0]].map(|[a, b]: Xy| (x - a).abs().max((y - b).abs()));
            if away[0].min(away[1]) < 14.0 { 3.0 } else { 19.0 }
        };
        // The layouts and seeds are ones that pass `tests/branches.rs`.
        let (points, k, seed) = match algorithm.name() {
            "brute-force" | "lenhof-smid-paper" => (even(12, 18.0, 1), 1, 0),
            "indyk-sieve" | "indyk-helped-grid" => (couples(), 1, 11),
            "lenhof-smid" => (scatter(60, clumps, 13), 120, 0),
            "salowe" => (even(40, 7.0, 15), 5, 0),
            "salowe-range-tree" => (even(20, 13.0, 1), 5, 0),
            "annulus" => (even(32, 9.0, 1), 1, 11),
            "annulus-paper" => (even(100, 7.0, 7), 1, 4),
            "dynamic" => (close_four_first(even(32, 9.0, 1)), 1, 0),
            "auto" => (even(500, 2.2, 1), 500, 0),
            _ => (even(24, 13.0, 1), 1, 0),
        };
        let points = Points::new(&points).expect("the sample is finite");
        let mut subject = Self::new(&points).expect("the sample can be drawn").k(k).seed(seed);
        if algorithm == Algorithm::DYNAMIC {
            // Enough go for the set to shrink to a quarter, and then for its list to run dry.
            subject.deletions = (0..20).map(|point| [point, 22]).collect();
        }
        subject
    }
}

/// The dynamic set then starts with a low threshold, and grows fourfold before its list is long.
fn close_four_first(mut points: Vec<Xy>) -> Vec<Xy> {
    let away = |[x, y]: &Xy| ((x - 50.0).powi(2) + (y - 56.0).powi(2)).to_bits();
    for first in 0..4 {
        let nearest = (first..points.len()).min_by_key(|&at| away(&points[at])).unwrap_or(first);
        points.swap(first, nearest);
    }
    points
}

/// Lone points and couples, so that the sieve needs more than one round.
fn couples() -> Vec<Xy> {
    let mut points = scatter(18, |_| 22.0, 1);
    points.remove(points.len() - 1);
    for at in (0..points.len()).step_by(2) {
        let ([x, y], gap) = (points[at], 4.5 + 0.3 * at as f64);
        let [across, up] = [[0.6, 0.8], [0.8, -0.6], [-0.96, 0.28]][at % 3];
        points.push([x + gap * across, y + gap * up]);
    }
    points
}

/// Up to `n` points in a square of side 100 that keep their `spacing`, so that δ is wide enough to
/// see. Half lie on each side of x = 50, and the last two are a nearer pair across that line.
/// `layout` seeds their places.
fn scatter(n: usize, spacing: impl Fn(Xy) -> f64, layout: u64) -> Vec<Xy> {
    let middle = [50.0, 56.0];
    let gap = spacing(middle).min(spacing([0.0, 0.0])).min(spacing([22.0, 72.0]));
    let mut points = Vec::from(
        [-1.0, 1.0].map(|sign| [middle[0] + sign * 0.3 * gap, middle[1] + sign * 0.2 * gap]),
    );
    for dart in Kind::UNIFORM.generate(50 * n, 2, layout).as_chunks().0 {
        let [x, y] = dart.map(|x| (1000.0 * x).round() / 10.0);
        let is_clear = points
            .iter()
            .all(|[a, b]| ((x - a).powi(2) + (y - b).powi(2)).sqrt() >= spacing([x, y]));
        let beside =
            points.iter().filter(|point| (point[0] < middle[0]) == (x < middle[0])).count();
        if is_clear && beside < n / 2 {
            points.push([x, y]);
        }
    }
    points.rotate_left(2);
    points
}
