use closepairs::{Algorithm, Points};
use closepairs_datasets::Kind;

use crate::Error;
use crate::canvas::Xy;

/// The points of a run, and what is asked of them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Subject {
    pub(crate) points: Points<'static>,
    pub(crate) names: Vec<String>,
    pub(crate) k: usize,
    pub(crate) seed: u64,
}

impl Subject {
    /// With more points than this, neither a picture nor the number of steps is of use.
    pub const MAX_POINTS: usize = 500;

    /// Asks for the closest pair of these points, which are in the plane.
    pub fn new(points: &Points) -> Result<Self, Error> {
        let (n, limit) = (points.len(), Self::MAX_POINTS);
        match points.dimension() {
            _ if n < 2 => return Err(Error::NoPair),
            2 if n > limit => return Err(Error::TooManyPoints { points: n, limit }),
            2 => {}
            dimension => return Err(Error::NotPlanar { dimension }),
        }
        let all: Vec<u32> = (0..n as u32).collect();
        let names = all.iter().map(|point| format!("#{point}")).collect();
        Ok(Self { points: points.subset(&all), names, k: 1, seed: 0 })
    }

    /// A small set on which the algorithm takes every kind of step that it has.
    pub fn sample(algorithm: Algorithm) -> Self {
        let even = |spacing: f64| move |_: Xy| spacing;
        let clumps = |[x, y]: Xy| {
            let away =
                [[22.0, 72.0], [70.0, 30.0]].map(|[a, b]: Xy| (x - a).abs().max((y - b).abs()));
            if away[0].min(away[1]) < 14.0 { 3.0 } else { 19.0 }
        };
        let (points, k, seed) = match algorithm.name() {
            "brute-force" | "lenhof-smid-paper" => (scatter(12, even(18.0)), 1, 0),
            "indyk-sieve" | "indyk-helped-grid" => (couples(), 1, 0),
            "incremental-grid" => (scatter(24, even(13.0)), 1, 9),
            "lenhof-smid" => (scatter(90, clumps), 40, 0),
            "salowe" => (scatter(90, even(5.0)), 20, 0),
            "annulus" => (scatter(56, even(9.0)), 1, 72),
            "annulus-paper" => (scatter(100, even(7.0)), 1, 0),
            "salowe-range-tree" => (scatter(40, even(9.0)), 5, 0),
            "dynamic" => (scatter(40, even(9.0)), 1, 0),
            "auto" => (scatter(500, even(2.2)), 500, 0),
            _ => (scatter(24, even(13.0)), 1, 0),
        };
        let points = Points::new(&points).expect("the sample is finite");
        Self::new(&points).expect("the sample can be drawn").k(k).seed(seed)
    }

    /// Asks for the `k` closest pairs.
    pub fn k(self, k: usize) -> Self {
        Self { k, ..self }
    }

    /// Seeds the algorithm's random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls the points by these names, and not by their indices. Long names are shortened.
    pub fn names(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        const LONGEST: usize = 28;
        for (own, name) in self.names.iter_mut().zip(names) {
            let mut letters = name.as_ref().chars();
            *own = letters.by_ref().take(LONGEST).collect();
            own.extend(letters.next().map(|_| '…'));
        }
        self
    }
}

/// Lone points and couples, so that the sieve needs more than one round.
fn couples() -> Vec<Xy> {
    let mut points = scatter(18, |_| 22.0);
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
fn scatter(n: usize, spacing: impl Fn(Xy) -> f64) -> Vec<Xy> {
    let middle = [50.0, 56.0];
    let gap = spacing(middle).min(spacing([0.0, 0.0])).min(spacing([22.0, 72.0]));
    let mut points = Vec::from(
        [-1.0, 1.0].map(|sign| [middle[0] + sign * 0.3 * gap, middle[1] + sign * 0.2 * gap]),
    );
    for dart in Kind::UNIFORM.generate(50 * n, 2, 1).as_chunks().0 {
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
