//! Kleinberg and Tardos, *Algorithm Design*, section 5.4, line by line and in its notation.

use std::cmp::Ordering;

use closepairs_core::{Candidate, ClosestPair, MetricSpace, Observer, Pair, Result, Space, Step};

/// The textbook algorithm for the plane, in O(n log n) time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct KleinbergTardos;

impl KleinbergTardos {
    /// It serves the plane and the line.
    pub const MAX_DIMENSION: usize = 2;

    /// The algorithm has no settings.
    pub fn new() -> Self {
        Self
    }
}

/// Points compare by x, and where that ties by y and then by index. So no two are equal, and the
/// book's assumption that coordinates are distinct is not needed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Point {
    x: f64,
    y: f64,
    index: u32,
}

impl ClosestPair<Space<'_>> for KleinbergTardos {
    /// The book's Closest-Pair.
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.limit_dimension("kleinberg-tardos", Self::MAX_DIMENSION)?;
        let space = &*space.balanced();
        let point = |index| {
            let coordinates = space.point(index);
            Point { x: coordinates[0], y: *coordinates.get(1).unwrap_or(&0.0), index }
        };

        // Construct P_x and P_y.
        let mut p_x = Vec::from_iter((0..space.len() as u32).map(point));
        let mut p_y = p_x.clone();
        sort(&mut p_x, |a, b| a.partial_cmp(b).expect("coordinates are finite"), observer);
        sort(&mut p_y, |a, b| a.y.total_cmp(&b.y), observer);

        closest_pair_rec(space, &p_x, &p_y, observer).map(|pair| pair.report(space)).transpose()
    }
}

/// The book's Closest-Pair-Rec. The two lists hold the same points, sorted by x and by y.
fn closest_pair_rec(
    space: &Space,
    p_x: &[Point],
    p_y: &[Point],
    observer: &mut impl Observer,
) -> Option<Candidate> {
    tell(observer, "enter", &[("axis", 0.0)], p_y);
    if p_x.len() <= 3 {
        tell(observer, "base", &[], p_y);
        return (1..p_x.len()).filter_map(|at| nearest(space, p_x[at], &p_x[..at], observer)).min();
    }

    // Construct Q_x, Q_y, R_x and R_y. The line L passes through the rightmost point of Q.
    let (q_x, r_x) = p_x.split_at(p_x.len().div_ceil(2));
    let rightmost = q_x[q_x.len() - 1];
    let (q_y, r_y): (Vec<Point>, Vec<Point>) = p_y.iter().partition(|&&p| p <= rightmost);
    tell(observer, "cut", &[("axis", 0.0), ("at", rightmost.x)], &[]);
    observer.work(2 * p_y.len());

    // Nothing is closer than two equal points, and their copies would crowd the strip.
    let is_final = |pair: Candidate| space.distance_of(pair.key()) == 0.0;
    let mut best = closest_pair_rec(space, q_x, &q_y, observer)?;
    if !is_final(best) {
        best = best.min(closest_pair_rec(space, r_x, &r_y, observer)?);
    }
    if is_final(best) {
        return Some(best);
    }
    let delta = space.distance_of(best.key());

    // Construct S_y, the points within δ of L. The reach is δ with room for rounding.
    let reach = space.reach(delta);
    let s_y = Vec::from_iter(p_y.iter().copied().filter(|p| (p.x - rightmost.x).abs() <= reach));
    let values = [("axis", 0.0), ("at", rightmost.x), ("delta", delta), ("of", p_y.len() as f64)];
    tell(observer, "slab", &values, &s_y);

    // Fact 5.10: two points of S that are closer than δ are within 15 positions in S_y.
    for (at, &s) in s_y.iter().enumerate() {
        let later = &s_y[at + 1..];
        // The proof holds in every Lp metric. One of the user's own may pack more into that height.
        let beyond = later.iter().skip(15).take_while(|p| p.y - s.y <= reach).count();
        let next = &later[..later.len().min(15 + beyond)];
        best = nearest(space, s, next, observer).map_or(best, |pair| pair.min(best));
        tell(observer, "scan", &[("compared", next.len() as f64)], &[s]);
    }
    Some(best)
}

/// The closest of the pairs that `p` makes with `others`.
fn nearest(
    space: &Space,
    p: Point,
    others: &[Point],
    observer: &mut impl Observer,
) -> Option<Candidate> {
    others.iter().map(|other| space.measure(p.index, other.index, observer)).min()
}

// What follows only serves the observer, which counts or draws the run.

fn sort(
    points: &mut [Point],
    order: impl Fn(&Point, &Point) -> Ordering,
    observer: &mut impl Observer,
) {
    points.sort_unstable_by(|a, b| {
        observer.work(1);
        order(a, b)
    });
}

fn tell(
    observer: &mut impl Observer,
    name: &'static str,
    values: &[(&'static str, f64)],
    points: &[Point],
) {
    let shown = if observer.wants_points() { points } else { &[] };
    observer.step(Step::new(name, values).on(&Vec::from_iter(shown.iter().map(|p| p.index))));
}
