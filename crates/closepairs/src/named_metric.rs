//! The one table of the metrics that have names. The command and the Python package both read it.
//!
//! The enums here are exhaustive on purpose: a new kind of data must fail to compile wherever it is
//! not yet handled.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{Error, Points, Result};

use crate::algorithm::either;
use crate::metric::{Cosine, Minkowski};
use crate::search::Search;

/// Every named metric but the Lp family, whose names [`Minkowski`] reads.
static TABLE: &[Named] = &[
    Named { names: &["haversine"], counts: None, measure: Measure::Globe },
    Named { names: &["cosine"], counts: None, measure: Measure::Cosine },
    Named {
        names: &["hamming"],
        counts: Some("bits"),
        measure: Measure::Bits(|bits| Ok(Search::from_space(bits))),
    },
    Named {
        names: &["levenshtein"],
        counts: Some("edits"),
        measure: Measure::Texts(|texts| Ok(Search::from_space(texts))),
    },
];

/// A metric that was chosen by its name, in any case.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    /// Its own name, and then any aliases.
    names: &'static [&'static str],
    counts: Option<&'static str>,
    measure: Measure,
}

/// How a metric makes a search of its data.
#[derive(Clone, Copy, Debug)]
enum Measure {
    Lp(Minkowski),
    Cosine,
    Globe,
    Bits(fn(Hamming) -> Result<Search<'static>>),
    Texts(fn(Arc<Levenshtein>) -> Result<Search<'static>>),
}

/// What a metric measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataKind {
    /// Points or vectors.
    Coordinates,
    /// Latitudes and longitudes.
    Places,
    /// Bit strings of one length.
    Bits,
    /// Strings of characters.
    Texts,
}

/// What [`Named::search`] takes. Two sets of bit strings or texts lie end to end, for
/// [`Search::split_at`].
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for a search")]
pub enum Dataset<'a> {
    /// One set of coordinates or places, or two.
    Points(Points<'a>, Option<Points<'a>>),
    /// Bit strings. The type only stores them; the metric decides their distances.
    Bits(Hamming),
    /// Texts, likewise.
    Texts(Arc<Levenshtein>),
}

impl Named {
    /// Its own name, whichever alias chose it. Every Lp metric is `minkowski`.
    pub fn name(self) -> &'static str {
        self.names[0]
    }

    /// What it measures.
    pub fn data_kind(self) -> DataKind {
        match self.measure {
            Measure::Lp(_) | Measure::Cosine => DataKind::Coordinates,
            Measure::Globe => DataKind::Places,
            Measure::Bits(_) => DataKind::Bits,
            Measure::Texts(_) => DataKind::Texts,
        }
    }

    /// If its distances are whole counts, what they count, in the plural.
    pub fn counts(self) -> Option<&'static str> {
        self.counts
    }

    /// The metric itself, if it is an Lp metric.
    pub fn minkowski(self) -> Option<Minkowski> {
        if let Measure::Lp(metric) = self.measure { Some(metric) } else { None }
    }

    /// Turns one set into the places or directions that this metric measures. [`Named::search`] does
    /// so too; call this first to learn which set has a bad point.
    pub fn prepare(self, points: Points<'_>) -> Result<Points<'_>> {
        match self.measure {
            Measure::Globe if !points.is_on_globe() => points.on_globe(),
            Measure::Cosine => points.into_directions(),
            Measure::Globe | Measure::Lp(_) | Measure::Bits(_) | Measure::Texts(_) => Ok(points),
        }
    }

    /// Searches the dataset by this metric. Fails if it is not of the metric's [`DataKind`].
    pub fn search(self, dataset: Dataset<'_>) -> Result<Search<'_>> {
        let wrong_kind = || Error::Unsupported {
            algorithm: self.name(),
            reason: "does not measure this kind of data".into(),
            alternatives: "another metric".into(),
        };
        match dataset {
            Dataset::Points(first, second) => match self.measure {
                Measure::Lp(metric) => Ok(of_sets(first, second)?.metric(metric)),
                Measure::Cosine => Ok(of_sets(first, second)?.metric(Cosine)),
                Measure::Globe => {
                    of_sets(self.prepare(first)?, second.map(|set| self.prepare(set)).transpose()?)
                }
                Measure::Bits(_) | Measure::Texts(_) => Err(wrong_kind()),
            },
            Dataset::Bits(bits) => {
                let Measure::Bits(search) = self.measure else { return Err(wrong_kind()) };
                search(bits)
            }
            Dataset::Texts(texts) => {
                let Measure::Texts(search) = self.measure else { return Err(wrong_kind()) };
                search(texts)
            }
        }
    }
}

fn of_sets<'a>(first: Points<'a>, second: Option<Points<'a>>) -> Result<Search<'a>> {
    second.into_iter().try_fold(Search::from(first), Search::paired_with)
}

impl From<Minkowski> for Named {
    fn from(metric: Minkowski) -> Self {
        Self { names: &["minkowski"], counts: None, measure: Measure::Lp(metric) }
    }
}

impl Default for Named {
    fn default() -> Self {
        Minkowski::new(2.0).expect("2 is at least 1").into()
    }
}

/// The one name that it has among those that it parses from.
impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.minkowski() {
            Some(lp) => lp.fmt(f),
            None => f.pad(self.name()),
        }
    }
}

/// The error is a message that lists the names.
impl FromStr for Named {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let has_name = |row: &&Self| row.names.iter().any(|own| own.eq_ignore_ascii_case(name));
        if let Some(&row) = TABLE.iter().find(has_name) {
            return Ok(row);
        }
        name.parse::<Minkowski>().map(Self::from).map_err(|error| match error {
            Error::UnknownMetric { .. } => {
                format!("{error}, nor {}", either(TABLE.iter().map(|row| row.name())))
            }
            _ => error.to_string(),
        })
    }
}

#[test]
fn each_metric_takes_its_own_kind_of_data_and_no_other() {
    let points = || Dataset::Points(Points::new(&[[1.0, 2.0], [3.0, 5.0]]).unwrap(), None);
    for name in TABLE.iter().flat_map(|row| row.names).chain(&["euclidean", "minkowski:3"]) {
        let metric: Named = name.to_uppercase().parse().unwrap();
        let datasets = [
            (points(), &[DataKind::Coordinates, DataKind::Places][..]),
            (Dataset::Bits(Hamming::new([[1], [7]]).unwrap()), &[DataKind::Bits]),
            (Dataset::Texts(Levenshtein::new(["ab", "cb"]).into()), &[DataKind::Texts]),
        ];
        for (dataset, kinds) in datasets {
            let pair = metric.search(dataset).and_then(|search| search.closest());
            assert_eq!(pair.is_ok(), kinds.contains(&metric.data_kind()), "{name}: {pair:?}");
            if let (Ok(Some(pair)), Some(_)) = (pair, metric.counts()) {
                assert_eq!(pair.distance().fract(), 0.0, "{name}");
            }
        }
    }
}
