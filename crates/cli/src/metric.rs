use std::str::FromStr;

use closepairs::Error;
use closepairs::metric::Minkowski;

/// The value of `--metric`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MetricName {
    Lp(Minkowski),
    Cosine,
    Haversine,
    Hamming,
    Levenshtein,
}

impl FromStr for MetricName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "cosine" => Ok(Self::Cosine),
            "haversine" => Ok(Self::Haversine),
            "hamming" => Ok(Self::Hamming),
            "levenshtein" => Ok(Self::Levenshtein),
            _ => name.parse().map(Self::Lp).map_err(|error| match error {
                Error::UnknownMetric { .. } => {
                    format!("{error}, nor haversine, cosine, hamming or levenshtein")
                }
                _ => error.to_string(),
            }),
        }
    }
}
