//! The inputs: generator × dimension × metric × scalar × size.

mod metric;
mod plan;
mod setting;

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use closepairs::metric::Minkowski;
use closepairs::{Points, Search, Space};
use closepairs_datasets::Kind;

use metric::Weighted;
pub use plan::Depth;
use plan::GROWING;
pub(crate) use plan::all;
pub(crate) use setting::Data;
use setting::Setting;

/// Above every algorithm's base case, and small enough for brute force.
pub(crate) const SMALL: usize = 600;

const SCALARS: [&str; 4] = ["f64", "f32", "i32", "i64"];

/// One generated input. It prints and parses as, say, `lattice,n=600,dim=2,p=1,i32,seed=1,space=plain`,
/// where `p` is the metric's exponent. Any part may be left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case {
    pub(crate) kind: Kind,
    pub(crate) n: usize,
    pub(crate) dimension: usize,
    pub(crate) p: f64,
    pub(crate) scalar: &'static str,
    pub(crate) seed: u64,
    pub(crate) setting: Setting,
    /// Whether equal points are dropped. At the first two, most algorithms have their answer.
    pub(crate) distinct: bool,
}

impl Case {
    /// The points as they are generated, under the Euclidean distance.
    pub(crate) fn plain(kind: Kind, n: usize, dimension: usize, seed: u64) -> Self {
        let setting = Setting::PLAIN;
        Self { kind, n, dimension, p: 2.0, scalar: "f64", seed, setting, distinct: false }
    }

    /// Whether it is among the cases on which the growth of work is fitted.
    pub(crate) fn shows_growth(&self) -> bool {
        let plain = Self::plain(self.kind, self.n, self.dimension, self.seed);
        GROWING.contains(&self.n) && *self == Self { distinct: true, ..plain }
    }

    /// The row of the matrix that it counts towards.
    pub(crate) fn row(&self) -> &'static str {
        if self.setting == Setting::PLAIN { self.kind.name() } else { self.setting.name }
    }

    /// Whether any finite coordinates are valid for it.
    pub(crate) fn has_free_digits(&self) -> bool {
        self.setting.is_open() && self.scalar == "f64"
    }

    /// The points, as values that the scalar holds exactly.
    pub(crate) fn points(&self) -> Vec<Vec<f64>> {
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

    pub(crate) fn metric(&self) -> Weighted {
        Weighted { lp: Minkowski::new(self.p).expect("checked"), weights: self.setting.weights }
    }

    /// The points, if they are one open set of coordinates.
    pub(crate) fn space(&self, points: &[Vec<f64>]) -> Option<Space<'static>> {
        Some(Space::new(self.typed(points).ok().filter(|_| self.setting.is_open())?, self.metric()))
    }

    /// About how far the points of an ordinary kind extend. It does not change as a case shrinks.
    pub(crate) fn width(&self) -> f64 {
        let across = (self.n as f64).powf(1.0 / self.dimension as f64).ceil();
        let unit = self.unit();
        match self.kind {
            kind if kind == Kind::LATTICE => across,
            kind if kind == Kind::TENTHS => unit * across / 10.0,
            _ => unit,
        }
    }

    pub(crate) fn search(&self, points: &[Vec<f64>]) -> Search<'static> {
        self.setting.search(self, points).expect("generated points are valid").seed(self.seed)
    }

    /// The points in the case's scalar type.
    pub(crate) fn typed(&self, points: &[Vec<f64>]) -> closepairs::Result<Points<'static>> {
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

/// Text that names no [`Case`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{part:?}: {reason}")]
pub struct InvalidCase {
    part: String,
    reason: String,
}

impl Case {
    fn set(&mut self, part: &str) -> Result<(), Box<dyn std::error::Error>> {
        match part.split_once('=') {
            Some(("n", n)) => self.n = n.parse()?,
            Some(("dim", dimension)) => {
                self.dimension = Points::from_flat::<f64>(&[], dimension.parse()?)?.dimension();
            }
            Some(("p", p)) => {
                self.p = p.parse()?;
                Minkowski::new(self.p)?;
            }
            Some(("seed", seed)) => self.seed = seed.parse()?,
            Some(("space", name)) => {
                let named = Setting::ALL.iter().find(|setting| setting.name == name);
                self.setting = *named.ok_or("unknown space")?;
            }
            Some((name, _)) => Err(format!("{name} is not n, dim, p, seed or space"))?,
            None if part == "distinct" => self.distinct = true,
            None => match SCALARS.into_iter().find(|&scalar| scalar == part) {
                Some(scalar) => self.scalar = scalar,
                None => self.kind = part.parse()?,
            },
        }
        Ok(())
    }
}

impl FromStr for Case {
    type Err = InvalidCase;

    fn from_str(text: &str) -> Result<Self, InvalidCase> {
        let mut case = Self::plain(Kind::UNIFORM, SMALL, 2, 1);
        for part in text.split(',') {
            case.set(part)
                .map_err(|why| InvalidCase { part: part.into(), reason: why.to_string() })?;
        }
        Ok(case)
    }
}
