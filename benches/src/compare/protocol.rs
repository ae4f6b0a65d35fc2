//! What a contender is asked, and what it replies. `python/peers.py` reads and writes the same.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) contender: String,
    /// Native `f64` coordinates, point after point.
    pub(crate) points: PathBuf,
    pub(crate) shape: Shape,
    pub(crate) job: Job,
    /// Each job is repeated until it has taken this long in all.
    pub(crate) seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub(crate) dimension: usize,
    pub(crate) single_precision: bool,
    pub(crate) norm: Norm,
    pub(crate) space: Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Norm {
    L1,
    L2,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Space {
    Plain,
    /// The first half of the points against the second.
    TwoSets,
    /// The first hundredth of the points against the rest, or the rest against those.
    FewToMany,
    ManyToFew,
    /// In the unit box.
    Periodic,
    /// Latitudes and longitudes.
    Globe,
    /// Without the pairs at distance 0.
    Distinct,
    /// Each point stands for a pair to be written.
    Pairs,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind")]
pub(crate) enum Job {
    /// Peers have no such query. They are given a radius that holds the k pairs, and sort.
    Top {
        k: usize,
        radius: f64,
    },
    Within {
        radius: f64,
    },
    Count {
        radius: f64,
    },
    /// The digest holds the sum of the counts.
    Counts {
        radii: Vec<f64>,
    },
    Median,
    /// The digest counts the neighbours, and its distance is the sum of each point's last.
    Nearest {
        k: usize,
    },
    /// The digest counts the groups.
    Groups {
        radius: f64,
    },
    Farthest {
        k: usize,
    },
    /// Reads CSV. The digest ranks the rows, and its distance is the sum of all the numbers.
    Read {
        path: PathBuf,
    },
    /// Writes CSV. The digest counts the lines.
    Write {
        path: PathBuf,
    },
}

/// Enough of an answer to check it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Digest {
    pub(crate) pairs: u64,
    /// The sum of `(i + 1)(j + 1)` over the pairs within a radius, modulo 2^64.
    pub(crate) checksum: u64,
    /// The last distance of a ranking.
    pub(crate) distance: f64,
}

impl Digest {
    pub(crate) fn of_count(pairs: u64) -> Self {
        Self { pairs, ..Self::default() }
    }

    pub(crate) fn of_pairs(pairs: impl Iterator<Item = (usize, usize)>) -> Self {
        pairs.fold(Self::default(), |digest, (i, j)| {
            let checksum = digest.checksum.wrapping_add((i as u64 + 1) * (j as u64 + 1));
            Self { pairs: digest.pairs + 1, checksum, distance: 0.0 }
        })
    }

    pub(crate) fn of_ranking(pairs: usize, distance: f64) -> Self {
        Self { pairs: pairs as u64, checksum: 0, distance }
    }

    /// A peer that computes in single precision may misplace the pairs nearest to the radius.
    pub(crate) fn agrees(self, other: Self, loosely: bool) -> bool {
        let near = |a: f64, b: f64, share: f64| (a - b).abs() <= share * b;
        match loosely {
            true => {
                near(self.pairs as f64, other.pairs as f64, 1e-3)
                    && near(self.distance, other.distance, 1e-3)
            }
            false => {
                (self.pairs, self.checksum) == (other.pairs, other.checksum)
                    && near(self.distance, other.distance, 1e-6)
            }
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reply {
    /// The seconds of each run.
    Timed {
        runs: Vec<f64>,
        peak_bytes: Option<u64>,
        digest: Digest,
    },
    Skipped(String),
}

/// The least of some times.
pub(crate) fn best(runs: &[f64]) -> f64 {
    runs.iter().copied().fold(f64::INFINITY, f64::min)
}

impl Space {
    /// Where the second set of `n` points starts, if there is one.
    pub(crate) fn split(self, n: usize) -> Option<usize> {
        match self {
            Self::TwoSets => Some(n / 2),
            Self::FewToMany => Some(n / 100),
            Self::ManyToFew => Some(n - n / 100),
            _ => None,
        }
    }
}
