use std::str::FromStr;

use closepairs::metric::Minkowski;

const NAMES: &str =
    "euclidean, manhattan, chebyshev, minkowski:P, haversine, hamming or levenshtein";

/// The value of `--metric`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MetricName {
    Lp(Minkowski),
    Haversine,
    Hamming,
    Levenshtein,
}

impl FromStr for MetricName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let p = match name.to_ascii_lowercase().as_str() {
            "euclidean" => 2.0,
            "manhattan" => 1.0,
            "chebyshev" => f64::INFINITY,
            "haversine" => return Ok(Self::Haversine),
            "hamming" => return Ok(Self::Hamming),
            "levenshtein" => return Ok(Self::Levenshtein),
            other => match other.strip_prefix("minkowski") {
                Some(p) => (p.strip_prefix(':').and_then(|p| p.parse().ok()))
                    .ok_or("give the exponent as a number, as in minkowski:3")?,
                None => return Err(format!("use {NAMES}")),
            },
        };
        Minkowski::new(p).map(Self::Lp).map_err(|error| error.to_string())
    }
}
