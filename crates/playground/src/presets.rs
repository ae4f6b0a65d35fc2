//! Sets of any size to start from, each algorithm's worst case among them.

use closepairs::{Algorithm, Observer, Search, Step};
use closepairs_datasets::Kind;

use crate::catalogue::Entry;

pub(crate) type Xy = [f64; 2];

/// Makes so many points from a seed.
pub(crate) type Draw = fn(usize, u64) -> Vec<Xy>;

/// The first two depend on the algorithm. In a plot of growth, uniform points stand for its sample.
pub(crate) const PRESETS: [(&str, &str, Draw); 11] = [
    ("sample", "Every branch", uniform),
    ("worst", "Worst case", uniform),
    ("uniform", "Uniform", uniform),
    ("clusters", "Clusters", clusters),
    ("lattice", "Lattice", lattice),
    ("circle", "Circle", |n, seed| scaled(Kind::CIRCLE, n, seed)),
    ("column", "Column", column),
    ("cross", "Cross", cross),
    ("spiral", "Spiral", spiral),
    ("repeats", "With duplicates", |n, seed| scaled(Kind::REPEATS, n, seed)),
    ("empty", "No points", |_, _| Vec::new()),
];

pub(crate) fn find(name: &str, entry: &Entry) -> Result<Draw, String> {
    match PRESETS.iter().find(|preset| preset.0 == name) {
        Some(("worst", ..)) => Ok(entry.3),
        Some(preset) => Ok(preset.2),
        None => Err(format!("there is no preset {name:?}")),
    }
}

/// Five digits keep an address short, and hide how a platform rounds its sines.
fn rounded(point: Xy) -> Xy {
    point.map(|x| format!("{x:.4e}").parse().unwrap_or(x))
}

fn scaled(kind: Kind, n: usize, seed: u64) -> Vec<Xy> {
    let flat = kind.generate(n, 2, seed);
    flat.as_chunks().0.iter().map(|point| rounded(point.map(|x| 100.0 * x))).collect()
}

pub(crate) fn uniform(n: usize, seed: u64) -> Vec<Xy> {
    scaled(Kind::UNIFORM, n, seed)
}

pub(crate) fn clusters(n: usize, seed: u64) -> Vec<Xy> {
    let clusters = [([10.0, 65.0], 0.3), ([70.0, 75.0], 0.1), ([45.0, 5.0], 0.2)];
    let place =
        |([x, y], ([left, low], size)): (Xy, (Xy, f64))| rounded([left + size * x, low + size * y]);
    uniform(n, seed).into_iter().zip(clusters.into_iter().cycle()).map(place).collect()
}

/// Every point has neighbours at the closest distance, so no test tells the near from the far.
pub(crate) fn lattice(n: usize, seed: u64) -> Vec<Xy> {
    shuffled(Kind::LATTICE.generate(n, 2, seed).as_chunks().0.into(), seed)
}

/// Points that come in order would make sorting cheap.
fn shuffled(points: Vec<Xy>, seed: u64) -> Vec<Xy> {
    let mut keyed =
        Vec::from_iter(Kind::UNIFORM.generate(points.len(), 1, !seed).into_iter().zip(points));
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|keyed| keyed.1).collect()
}

/// Every point is near every vertical cut, so each strip holds its whole set.
pub(crate) fn column(n: usize, seed: u64) -> Vec<Xy> {
    let place = |([x, y], row): (Xy, u32)| rounded([x / 25.0, 10.0 * f64::from(row) + y / 50.0]);
    shuffled(uniform(n, seed).into_iter().zip(1..).map(place).collect(), seed)
}

/// A column and a row, so that the median is a poor cut on either axis.
pub(crate) fn cross(n: usize, seed: u64) -> Vec<Xy> {
    let arms = column(n.div_ceil(4), seed).into_iter();
    arms.flat_map(|[x, y]| [[x, y], [-y, x], [-x, -y], [y, -x]]).take(n).collect()
}

/// Each point is a fifth nearer to the centre than the last, so the distances span many scales.
pub(crate) fn spiral(n: usize, _: u64) -> Vec<Xy> {
    let inward = |&[x, y]: &Xy| Some([0.48 * x - 0.64 * y, 0.64 * x + 0.48 * y]);
    std::iter::successors(Some([100.0, 0.0]), inward).take(n).map(rounded).collect()
}

/// Against the incremental grid with this seed: each point that it inserts makes a closer pair.
pub(crate) fn snake(n: usize, seed: u64) -> Vec<Xy> {
    let (mut points, mut place, across) = (lattice(n, seed), [0.0; 2], n.isqrt().max(1));
    let order = steps(&points, Algorithm::INCREMENTAL_GRID, seed, "insert");
    for (at, inserted) in order.iter().enumerate() {
        points[inserted[0] as usize] = place;
        let (gap, is_leftward) = ((2 * n - at) as f64, at / across % 2 == 1);
        match (at + 1) % across {
            0 => place[1] += gap,
            _ => place[0] += if is_leftward { -gap } else { gap },
        }
    }
    points
}

/// Against the sieve with this seed: each pivot is the outermost point left of a spiral, so few go.
pub(crate) fn unlucky_pivots(n: usize, seed: u64) -> Vec<Xy> {
    let (mut points, mut left) = (spiral(n, seed), Vec::from_iter(0..n as u32));
    let run = |points: &[Xy], name| steps(points, Algorithm::INDYK_SIEVE, seed, name);
    // To swap two points that are both left changes no earlier round.
    for round in 0.. {
        let Some(pivot) = run(&points, "pivot").get(round).map(|ends| ends[0]) else { break };
        let size =
            |point: &&u32| points[**point as usize].iter().map(|x| x.abs()).sum::<f64>().to_bits();
        let outermost = *left.iter().max_by_key(size).unwrap_or(&pivot);
        points.swap(pivot as usize, outermost as usize);
        left = run(&points, "sieve").into_iter().nth(round).unwrap_or_default();
    }
    points
}

/// The points of each step of this name, in a search for the closest pair.
fn steps(points: &[Xy], algorithm: Algorithm, seed: u64, name: &'static str) -> Vec<Vec<u32>> {
    struct Steps(&'static str, Vec<Vec<u32>>);
    impl Observer for Steps {
        fn step(&mut self, step: Step<'_>) {
            self.1.extend((step.name() == self.0).then(|| step.points().into()));
        }
    }
    let mut steps = Steps(name, Vec::new());
    let search = Search::from_flat(points.as_flattened(), 2).expect("a preset is finite");
    search.algorithm(algorithm).seed(seed).observer(&mut steps).closest().expect("it is planar");
    steps.1
}
