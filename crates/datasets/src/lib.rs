#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod generator;
pub mod hashes;
#[doc(hidden)]
pub mod plain;
pub mod sets;
mod shapes;
pub mod texts;
pub mod vectors;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

pub use generator::Generator;
use shapes::Canvas;

/// A kind of point set.
#[derive(Clone, Copy)]
pub struct Kind {
    name: &'static str,
    summary: &'static str,
    draw: fn(&mut Canvas),
}

macro_rules! kinds {
    ($($constant:ident $name:literal $draw:ident $summary:literal;)*) => {
        impl Kind {
            $(
                #[doc = $summary]
                pub const $constant: Self =
                    Self { name: $name, summary: $summary, draw: shapes::$draw };
            )*

            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

kinds! {
    UNIFORM "uniform" uniform "Uniform in the unit cube";
    BLOBS "blobs" blobs "100 Gaussian blobs whose widths span four decades";
    SPHERE "sphere" sphere "Uniform on the surface of the unit sphere";
    COPIES "copies" copies "Copies of one point";
    REPEATS "repeats" repeats "Uniform, but every tenth point repeats an earlier one";
    ROUNDED "rounded" rounded "Uniform, rounded to two decimals";
    LINE "line" line "On one axis-parallel line";
    PLANE "plane" plane "On one axis-parallel plane";
    DIAGONAL "diagonal" diagonal "On the diagonal of the unit cube";
    CIRCLE "circle" circle "On a circle";
    LATTICE "lattice" lattice "The integer lattice, row by row";
    TENTHS "tenths" tenths "A lattice of spacing 0.1, where rounding breaks the ties";
    OUTLIER "outlier" outlier "A tight cluster, and one point at 1e15";
    EXPONENTIAL "exponential" exponential "Points at 2^-i for i up to 1,000, among uniform ones";
    SORTED "sorted" sorted "Uniform, sorted by the first coordinate";
    INTERLEAVED "interleaved" interleaved "Uniform, in an order that cycles through 64 slabs";
    TINY "tiny" tiny "Uniform below 1e-200, where squares underflow, and one point at 1";
    HUGE "huge" huge "Uniform up to ±1e200, where squares overflow";
    EXTREMES "extremes" extremes "Subnormal, ordinary and near-overflow points together";
    QUARTERS "quarters" quarters "Multiples of 0.25 near 1e6, at the edge of f32 precision";
    ZEROS "zeros" zeros "Uniform, but a third of the coordinates are 0.0 or -0.0";
    LARGE_INTEGERS "large-integers" large_integers "Integers so far apart that squares round";
    HUNDREDS "hundreds" hundreds "Uniform from 100 to 1,000, where high powers overflow";
}

impl Kind {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// One line on what the points look like.
    pub fn summary(self) -> &'static str {
        self.summary
    }

    /// The coordinates of `n` points, point after point. The same arguments give the same points.
    pub fn generate(self, n: usize, dimension: usize, seed: u64) -> Vec<f64> {
        let mut canvas = Canvas::new(n, dimension, seed);
        if !canvas.values.is_empty() {
            (self.draw)(&mut canvas);
        }
        canvas.values
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Kind {}

impl Hash for Kind {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().find(|kind| kind.name == name);
        found.copied().ok_or_else(|| format!("unknown kind {name:?}; use one of {:?}", Self::ALL))
    }
}
