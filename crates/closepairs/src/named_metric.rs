//! The one table of the metrics that have names. The command and the Python package both read it.
//!
//! The enums here are exhaustive on purpose: a new kind of data must fail to compile wherever it is
//! not yet handled.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::Arc;

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{Error, Points, Result};
use closepairs_engine::Engine;
use closepairs_engine::kept::{ItemMetric, Items};

use crate::algorithm::either;
use crate::input::Input;
use crate::metric::{Cosine, Minkowski, radius_of_similarity};
use crate::search::Search;

/// Every named metric but the Lp family, whose names [`Minkowski`] reads.
fn table() -> impl Iterator<Item = Named> {
    [Measure::Globe, Measure::Cosine]
        .into_iter()
        .chain(ItemMetric::ALL.map(Measure::Items))
        .map(|measure| Named { measure })
}

/// A metric that was chosen by its name, in any case.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    measure: Measure,
}

/// How a metric makes a search of its data.
#[derive(Clone, Copy, Debug)]
enum Measure {
    Lp(Minkowski),
    Cosine,
    Globe,
    Items(ItemMetric),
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
    /// Sets of tokens, or bit strings as the sets of their ones.
    Sets,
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
    /// Texts, or sets that are written as words.
    Texts(Arc<Levenshtein>),
}

impl Named {
    /// Its own name, whichever alias chose it. Every Lp metric is `minkowski`.
    pub fn name(self) -> &'static str {
        match self.measure {
            Measure::Lp(_) => "minkowski",
            Measure::Cosine => "cosine",
            Measure::Globe => "haversine",
            Measure::Items(metric) => metric.names()[0],
        }
    }

    /// What it measures.
    pub fn data_kind(self) -> DataKind {
        match self.measure {
            Measure::Lp(_) | Measure::Cosine => DataKind::Coordinates,
            Measure::Globe => DataKind::Places,
            Measure::Items(ItemMetric::Hamming) => DataKind::Bits,
            Measure::Items(ItemMetric::Jaccard) => DataKind::Sets,
            Measure::Items(_) => DataKind::Texts,
        }
    }

    /// If its distances are whole counts, what they count, in the plural.
    pub fn counts(self) -> Option<&'static str> {
        if let Measure::Items(metric) = self.measure { metric.counts() } else { None }
    }

    /// The same metric, of texts as their runs of so many words. `None` unless it is the Jaccard distance.
    pub fn of_shingles(self, words: NonZeroUsize) -> Option<Self> {
        matches!(self.measure, Measure::Items(ItemMetric::Jaccard | ItemMetric::Shingles(_)))
            .then_some(Self { measure: Measure::Items(ItemMetric::Shingles(words)) })
    }

    /// The radius that holds the pairs with at least this similarity. The error is a message.
    pub fn radius_of(self, similarity: f64) -> Result<f64, String> {
        let least = |metric: Self| match metric.measure {
            Measure::Cosine => Some(-1.0),
            Measure::Items(metric) if metric.counts().is_none() => Some(0.0),
            Measure::Lp(_) | Measure::Globe | Measure::Items(_) => None,
        };
        let Some(least) = least(self) else {
            let able = either(table().filter(|&other| least(other).is_some()).map(Self::name));
            return Err(format!("{self} has no similarity; give a radius, or measure by {able}"));
        };
        match (least..=1.0).contains(&similarity) {
            true => Ok(radius_of_similarity(similarity)),
            false => Err(format!(
                "under {} the similarity must be from {least} to 1, not {similarity}",
                self.name()
            )),
        }
    }

    /// The metric itself, if it is an Lp metric.
    pub fn minkowski(self) -> Option<Minkowski> {
        if let Measure::Lp(metric) = self.measure { Some(metric) } else { None }
    }

    /// Turns one set into the places or directions that this metric measures. [`Named::search`] does
    /// so too; call this first to learn which set has a bad point.
    pub fn prepare(self, points: Points<'_>) -> Result<Points<'_>> {
        self.prepare_on(&Engine::new().threads(1), points)
    }

    /// The same, on an engine's threads. This is no part of the public API.
    #[doc(hidden)]
    pub fn prepare_on<'a>(self, engine: &Engine, points: Points<'a>) -> Result<Points<'a>> {
        match self.measure {
            Measure::Globe if !points.is_on_globe() => engine.on_globe(&points),
            Measure::Cosine => points.into_directions(),
            Measure::Globe | Measure::Lp(_) | Measure::Items(_) => Ok(points),
        }
    }

    /// Searches the dataset by this metric. Fails if it is not of the metric's [`DataKind`].
    pub fn search<'a>(self, engine: &Engine, dataset: Dataset<'a>) -> Result<Search<'a>> {
        let of_items = |metric, items| Input::of_items(engine, metric, items).map(Search::of);
        match (self.measure, dataset) {
            (Measure::Lp(metric), Dataset::Points(first, second)) => {
                Ok(of_sets(first, second)?.metric(metric))
            }
            (Measure::Cosine, Dataset::Points(first, second)) => {
                Ok(of_sets(first, second)?.metric(Cosine))
            }
            (Measure::Globe, Dataset::Points(first, second)) => {
                let prepare = |set| self.prepare_on(engine, set);
                of_sets(prepare(first)?, second.map(prepare).transpose()?)
            }
            (Measure::Items(metric), Dataset::Bits(bits)) => {
                of_items(metric, Items::Hashes(bits.into()))
            }
            (Measure::Items(metric), Dataset::Texts(texts)) => {
                of_items(metric, Items::Texts(texts))
            }
            (Measure::Items(_), Dataset::Points(..))
            | (_, Dataset::Bits(_) | Dataset::Texts(_)) => {
                let (reason, alternatives) =
                    ("does not measure this kind of data".into(), "another metric".into());
                Err(Error::Unsupported { algorithm: self.name(), reason, alternatives })
            }
        }
    }
}

fn of_sets<'a>(first: Points<'a>, second: Option<Points<'a>>) -> Result<Search<'a>> {
    second.into_iter().try_fold(Search::from(first), Search::paired_with)
}

impl From<Minkowski> for Named {
    fn from(metric: Minkowski) -> Self {
        Self { measure: Measure::Lp(metric) }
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
        match self.measure {
            Measure::Lp(metric) => metric.fmt(f),
            Measure::Items(metric) => metric.fmt(f),
            Measure::Cosine | Measure::Globe => f.pad(self.name()),
        }
    }
}

/// The error is a message that lists the names.
impl FromStr for Named {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let of_items =
            ItemMetric::named(name).map(|metric| Self { measure: Measure::Items(metric) });
        if let Some(metric) =
            of_items.or_else(|| table().find(|row| row.name().eq_ignore_ascii_case(name)))
        {
            return Ok(metric);
        }
        name.parse::<Minkowski>().map(Self::from).map_err(|error| match error {
            Error::UnknownMetric { .. } => {
                format!("{error}, nor {}", either(table().map(Self::name)))
            }
            _ => error.to_string(),
        })
    }
}

#[test]
fn each_metric_takes_its_own_kind_of_data_and_no_other() {
    let points = || Dataset::Points(Points::new(&[[1.0, 2.0], [3.0, 5.0]]).unwrap(), None);
    for name in
        table().map(Named::name).chain(["tanimoto", "jaccard:2", "euclidean", "minkowski:3"])
    {
        let metric: Named = name.to_uppercase().parse().unwrap();
        let datasets = [
            (points(), &[DataKind::Coordinates, DataKind::Places][..]),
            (Dataset::Bits(Hamming::new([[1], [7]]).unwrap()), &[DataKind::Bits, DataKind::Sets]),
            (
                Dataset::Texts(Levenshtein::new(["ab", "cb"]).into()),
                &[DataKind::Texts, DataKind::Sets],
            ),
        ];
        for (dataset, kinds) in datasets {
            let pair = metric.search(&Engine::new(), dataset).and_then(|search| search.closest());
            assert_eq!(pair.is_ok(), kinds.contains(&metric.data_kind()), "{name}: {pair:?}");
            if let (Ok(Some(pair)), Some(_)) = (pair, metric.counts()) {
                assert_eq!(pair.distance().fract(), 0.0, "{name}");
            }
        }
    }
}
