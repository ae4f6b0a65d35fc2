//! The spaces that a case's points can be put in.

use closepairs::annulus::spaces::{DistanceMatrix, Hamming, Levenshtein};
use closepairs::metric::Minkowski;
use closepairs::{Result, Search};

use super::case::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setting {
    Plain,
    Hamming,
    Levenshtein,
    Matrix,
}

impl Setting {
    pub(super) const ALL: &[Self] = &[Self::Plain, Self::Hamming, Self::Levenshtein, Self::Matrix];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Hamming => "hamming",
            Self::Levenshtein => "levenshtein",
            Self::Matrix => "matrix",
        }
    }

    pub(super) fn has_coordinates(self) -> bool {
        !matches!(self, Self::Hamming | Self::Levenshtein | Self::Matrix)
    }

    pub(super) fn search(self, case: &Case, points: &[Vec<f64>]) -> Result<Search<'static>> {
        let level = |x: &f64, levels: f64| (x * 0.61 * levels).rem_euclid(levels) as usize;
        Ok(match self {
            Self::Plain => Search::from(case.typed(points)?).metric(Minkowski::new(case.p)?),
            Self::Hamming => {
                let ones = |x: &f64| (u64::MAX >> level(x, 63.0)).to_le_bytes();
                Search::from_space(Hamming::new(
                    points.iter().map(|point| Vec::from_iter(point.iter().flat_map(ones))),
                )?)
            }
            Self::Levenshtein => {
                let run = |(x, letter): (&f64, &str)| letter.repeat(level(x, 12.0));
                let text = |point: &Vec<f64>| {
                    point.iter().zip(["a", "ü", "語"]).map(run).collect::<String>()
                };
                Search::from_space(Levenshtein::new(points.iter().map(text)))
            }
            Self::Matrix => {
                // Squared distances break the triangle inequality.
                let squared =
                    |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
                let rows: Vec<Vec<f64>> =
                    points.iter().map(|a| points.iter().map(|b| squared(a, b)).collect()).collect();
                Search::from_space(DistanceMatrix::from_rows(&rows)?)
            }
        })
    }
}
