//! The inputs: generator × dimension × metric × scalar × size.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail};
use closepairs::metric::Minkowski;
use closepairs::{Points, Search};
use closepairs_datasets::Kind;

use super::setting::Setting;

/// Above every algorithm's base case, and small enough for brute force.
pub(super) const SMALL: usize = 600;

const DIMENSIONS: [usize; 6] = [1, 2, 3, 5, 8, 32];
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
}

/// The quick profile takes every generator in every dimension, and rotates the rest.
pub(super) fn all(quick: bool, seed: u64) -> Vec<Case> {
    let mut cases = Vec::new();
    let mixes: Vec<_> = (0..20).map(|at| (EXPONENTS[at % 5], SCALARS[at % 4])).collect();
    let mut turn = seed as usize % mixes.len();
    for &kind in Kind::ALL {
        let mut add = |n, dimension, count: usize| {
            for _ in 0..count {
                let (p, scalar) = mixes[turn % mixes.len()];
                cases.push(Case { kind, n, dimension, p, scalar, seed, setting: Setting::PLAIN });
                turn += 1;
            }
        };
        for dimension in DIMENSIONS {
            add(SMALL, dimension, if quick { 1 } else { mixes.len() });
        }
        if quick {
            add(10_000, 2, 1);
        } else {
            (1..=3).for_each(|dimension| add(50_000, dimension, 1));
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
        for kind in kinds.into_iter().take(if quick { 4 } else { kinds.len() }) {
            let sizes =
                [(SMALL, 3), (SMALL, 2), (SMALL, 1), (4 * SMALL, 2), (4 * SMALL, 3), (SMALL, 5)];
            let sizes = &sizes[..if setting.has_coordinates() { sizes.len() } else { 3 }];
            for _ in 0..if quick { 1 } else { sizes.len() } {
                let ((n, dimension), (p, scalar)) =
                    (sizes[turn % if quick { 2 } else { sizes.len() }], mixes[turn % mixes.len()]);
                cases.push(Case { kind, n, dimension, p, scalar, seed, setting });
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
        let flat = self.kind.generate(self.n, self.dimension, self.seed);
        let whole = flat.iter().all(|x| x.fract() == 0.0);
        let integer = |x: f64, scale: f64, limit: f64| {
            (if whole { x } else { x * scale }).round().clamp(-limit, limit)
        };
        let fit = |&x: &f64| match self.scalar {
            "f32" => f64::from((x as f32).clamp(f32::MIN, f32::MAX)),
            "i32" => integer(x, 1e4, i32::MAX.into()),
            "i64" => integer(x, 1e12, 2f64.powi(53)),
            _ => x,
        };
        flat.chunks(self.dimension).map(|point| point.iter().map(fit).collect()).collect()
    }

    /// About how far the points of an ordinary kind extend. It does not change as a case shrinks.
    pub(super) fn width(&self) -> f64 {
        let across = (self.n as f64).powf(1.0 / self.dimension as f64).ceil();
        let unit = match self.scalar {
            "i32" => 1e4,
            "i64" => 1e12,
            _ => 1.0,
        };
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
        let Self { kind, n, dimension, p, scalar, seed, setting } = self;
        write!(f, "{kind},n={n},dim={dimension},p={p},{scalar},seed={seed},space={}", setting.name)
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
