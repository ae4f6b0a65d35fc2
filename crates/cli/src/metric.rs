use std::str::FromStr;

use closepairs::metric::Minkowski;

/// The value of `--metric`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MetricName {
    Lp(Minkowski),
}

impl FromStr for MetricName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let p = match name.to_ascii_lowercase().as_str() {
            "euclidean" => 2.0,
            "manhattan" => 1.0,
            "chebyshev" => f64::INFINITY,
            other => match other.strip_prefix("minkowski") {
                Some(p) => (p.strip_prefix(':').and_then(|p| p.parse().ok()))
                    .ok_or("give the exponent as a number, as in minkowski:3")?,
                None => return Err("use euclidean, manhattan, chebyshev or minkowski:P".into()),
            },
        };
        Minkowski::new(p).map(Self::Lp).map_err(|error| error.to_string())
    }
}
