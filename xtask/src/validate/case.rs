//! The inputs: generator × dimension × metric × scalar × size.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail};
use closepairs::metric::Minkowski;
use closepairs::{Points, Search};
use closepairs_core::Space;
use closepairs_datasets::Kind;

use super::metric::Weighted;
use super::setting::Setting;

/// Above every algorithm's base case, and small enough for brute force.
pub(super) const SMALL: usize = 600;

const DIMENSIONS: [usize; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 32];
const EXPONENTS: [f64; 5] = [2.0, 1.0, f64::INFINITY, 3.0, 1.5];
const SCALARS: [&str; 4] = ["f64", "f32", "i32", "i64"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Case {
    pub(super) kind: Kind,
    pub(super) n: usize,
    pub(super) dimension: usize,
    pub(super) p: f64,
    pub(super) scalar: &'static str,
    pub(super) seed: u64,
    pub(super) setting: Setting,
    /// Whether equal points are dropped. At the first two, most algorithms have their answer.
    pub(super) distinct: bool,
}

/// The metrics and scalars rotate through the cases. The quick profile also rotates the dimensions
/// above three.
pub(super) fn all(quick: bool, seed: u64) -> Vec<Case> {
    let mut cases = Vec::new();
    let mixes: Vec<_> = (0..20).map(|at| (EXPONENTS[at % 5], SCALARS[at % 4])).collect();
    let mut turn = seed as usize % mixes.len();
    for (row, &kind) in Kind::ALL.iter().enumerate() {
        let mut add = |n, dimension, count: usize| {
            for _ in 0..count {
                let (p, scalar) = mixes[turn % mixes.len()];
                // Seven is prime to the twenty mixes.
                let distinct = !turn.is_multiple_of(7);
                cases.push(Case {
                    kind,
                    n,
                    dimension,
                    p,
                    scalar,
                    seed,
                    setting: Setting::PLAIN,
                    distinct,
                });
                turn += 1;
            }
        };
        for dimension in DIMENSIONS {
            let count = match quick {
                true => usize::from(dimension <= 3 || dimension % 3 == row % 3),
                false if dimension <= 3 => mixes.len() / 2,
                false => 3,
            };
            add(SMALL, dimension, count);
        }
        if quick {
            add(10_000, 2, 1);
        } else {
            (1..=3).for_each(|dimension| add(30_000, dimension, 1));
        }
    }
    let kinds = [
        Kind::UNIFORM,
        Kind::LATTICE,
        Kind::REPEATS,
        Kind::BLOBS,
        Kind::ROUNDED,
        Kind::TENTHS,
        Kind::COPIES,
    ];
    for &setting in &Setting::ALL[1..] {
        if let Some(sizes) = setting.own_sizes() {
            for (at, &(n, dimension)) in
                sizes.iter().enumerate().take(if quick { 1 } else { sizes.len() })
            {
                let (kind, scalar, distinct) = (Kind::UNIFORM, SCALARS[(at + turn) % 2], false);
                cases.push(Case { kind, n, dimension, p: 2.0, scalar, seed, setting, distinct });
            }
            turn += 1;
            continue;
        }
        for kind in kinds.into_iter().take(if quick { 4 } else { kinds.len() }) {
            let sizes =
                [(SMALL, 3), (SMALL, 2), (SMALL, 1), (4 * SMALL, 2), (2 * SMALL, 3), (SMALL, 5)];
            let sizes = &sizes[..if setting.has_coordinates() { sizes.len() } else { 3 }];
            for _ in 0..if quick { 1 } else { sizes.len() } {
                let ((n, dimension), (p, scalar)) =
                    (sizes[turn % if quick { 2 } else { sizes.len() }], mixes[turn % mixes.len()]);
                cases.push(Case {
                    kind,
                    n,
                    dimension,
                    p,
                    scalar,
                    seed,
                    setting,
                    distinct: !setting.name.contains("skip") && !turn.is_multiple_of(7),
                });
                turn += 1;
            }
        }
        turn += 1;
    }
    cases
}

impl Case {
    /// The row of the matrix that it counts towards.
    pub(super) fn row(&self) -> String {
        if self.setting == Setting::PLAIN { self.kind.name() } else { self.setting.name }.into()
    }

    /// The points, as values that the scalar holds exactly.
    pub(super) fn points(&self) -> Vec<Vec<f64>> {
        if let Some(points) = self.setting.own_points(*self) {
            return points;
        }
        let flat = self.kind.generate(self.n, self.dimension, self.seed);
        let whole = flat.iter().all(|x| x.fract() == 0.0);
        // A typical point is to be far enough from the origin that rounding leaves it its own.
        let mut sizes: Vec<_> = flat.iter().map(|x| x.abs()).filter(|&size| size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let typical = sizes
            .get(sizes.len() * 3 / 4)
            .filter(|size| !(1e-3..1e3).contains(*size))
            .map_or(1.0, |&size| size);
        let integer = |x: f64, limit: f64| {
            (if whole && typical < limit { x } else { x / typical * self.unit() })
                .round()
                .clamp(-limit, limit)
        };
        let fit = |&x: &f64| match self.scalar {
            "f32" => f64::from(
                ((if (1e-30..1e30).contains(&typical) { x } else { x / typical }) as f32)
                    .clamp(f32::MIN, f32::MAX),
            ),
            "i32" => integer(x, i32::MAX.into()),
            "i64" => integer(x, 2f64.powi(53)),
            _ => x,
        };
        let points: Vec<Vec<f64>> =
            flat.chunks(self.dimension).map(|point| point.iter().map(fit).collect()).collect();
        let mut seen = HashSet::new();
        let is_new = |point: &&Vec<f64>| {
            seen.insert(Vec::from_iter(point.iter().map(|x| (x + 0.0).to_bits())))
        };
        let distinct: Vec<_> = points.iter().filter(is_new).cloned().collect();
        // Some kinds are nothing without their copies.
        if self.distinct && distinct.len() >= self.n.min(SMALL) / 6 { distinct } else { points }
    }

    /// What 1 becomes in the case's scalar.
    fn unit(&self) -> f64 {
        match self.scalar {
            "i32" => 1e6,
            "i64" => 1e12,
            _ => 1.0,
        }
    }

    pub(super) fn metric(&self) -> Weighted {
        Weighted { lp: Minkowski::new(self.p).expect("checked"), weights: self.setting.weights }
    }

    /// The points, if they are one open set of coordinates.
    pub(super) fn space(&self, points: &[Vec<f64>]) -> Option<Space<'static>> {
        Some(Space::new(self.typed(points).ok().filter(|_| self.setting.is_open())?, self.metric()))
    }

    /// About how far the points of an ordinary kind extend. It does not change as a case shrinks.
    pub(super) fn width(&self) -> f64 {
        let across = (self.n as f64).powf(1.0 / self.dimension as f64).ceil();
        let unit = self.unit();
        match self.kind {
            kind if kind == Kind::LATTICE => across,
            kind if kind == Kind::TENTHS => unit * across / 10.0,
            _ => unit,
        }
    }

    pub(super) fn search(&self, points: &[Vec<f64>]) -> Search<'static> {
        self.setting.search(self, points).expect("generated points are valid").seed(self.seed)
    }

    /// The points in the case's scalar type.
    pub(super) fn typed(&self, points: &[Vec<f64>]) -> closepairs::Result<Points<'static>> {
        let flat = points.iter().flatten().copied();
        match self.scalar {
            "f32" => Points::from_vec(flat.map(|x| x as f32).collect(), self.dimension),
            "i32" => Points::from_vec(flat.map(|x| x as i32).collect(), self.dimension),
            "i64" => Points::from_vec(flat.map(|x| x as i64).collect(), self.dimension),
            _ => Points::from_vec(flat.collect(), self.dimension),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, n, dimension, p, scalar, seed, setting, distinct } = self;
        write!(
            f,
            "{kind},n={n},dim={dimension},p={p},{scalar},seed={seed},space={}",
            setting.name
        )?;
        f.write_str(if *distinct { ",distinct" } else { "" })
    }
}

impl FromStr for Case {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut case = Self {
            kind: Kind::UNIFORM,
            n: SMALL,
            dimension: 2,
            p: 2.0,
            scalar: "f64",
            seed: 1,
            setting: Setting::PLAIN,
            distinct: false,
        };
        for part in text.split(',') {
            match part.split_once('=') {
                Some(("n", n)) => case.n = n.parse()?,
                Some(("dim", dimension)) => case.dimension = dimension.parse()?,
                Some(("p", p)) => case.p = p.parse()?,
                Some(("seed", seed)) => case.seed = seed.parse()?,
                Some(("space", name)) => {
                    case.setting = *Setting::ALL
                        .iter()
                        .find(|setting| setting.name == name)
                        .context("unknown space")?;
                }
                Some((name, _)) => bail!("{name} is not n, dim, p, seed or space"),
                None if part == "distinct" => case.distinct = true,
                None => match SCALARS.into_iter().find(|&scalar| scalar == part) {
                    Some(scalar) => case.scalar = scalar,
                    None => case.kind = part.parse().map_err(Error::msg)?,
                },
            }
        }
        Minkowski::new(case.p)?;
        Points::from_flat::<f64>(&[], case.dimension).context("dim")?;
        Ok(case)
    }
}
