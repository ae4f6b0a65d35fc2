use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use closepairs_core::{Error, Result, Scope};
use closepairs_engine::kept::ItemMetric;

use crate::entry::{Entry, Needs};
use crate::input::{BY_KEY, Input};
use crate::request::Question;

/// A way to search, for [`Search::algorithm`](crate::Search::algorithm).
///
/// ```
/// use closepairs::{Algorithm, Question};
///
/// let algorithm: Algorithm = "brute-force".parse()?;
/// assert!(algorithm.answers(Question::Within));
/// # Ok::<(), closepairs::UnknownAlgorithm>(())
/// ```
#[derive(Clone, Copy)]
pub struct Algorithm(pub(crate) &'static Entry);

impl Algorithm {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// A few words on how it works.
    pub fn summary(self) -> &'static str {
        self.0.summary
    }

    /// Whether it answers this kind of question at all.
    pub fn answers(self, question: Question) -> bool {
        self.0.functions.has(question)
    }

    /// Whether ties always go to the lower indices, so that the k closest pairs are one fixed list.
    pub fn has_fixed_ties(self) -> bool {
        self.0.fixed_ties
    }

    /// Whether it takes quadratic time on every input.
    pub fn is_quadratic(self) -> bool {
        self.0.quadratic
    }

    fn objection(self, question: Question, input: &Input) -> Option<String> {
        let Entry { highest_dimension: highest, needs, .. } = *self.0;
        match input.scene().map(|scene| scene.space().dimension()) {
            None if needs == Needs::Coordinates => Some("needs coordinates".into()),
            _ if !self.answers(question) => Some(format!("cannot find {question}")),
            _ if needs == Needs::Coordinates && input.complication().is_some() => {
                input.complication().map(|what| format!("cannot {what}"))
            }
            _ if input.space().part_numbers().is_some()
                && needs != Needs::Engine
                && !self.is_quadratic() =>
            {
                let is_by_length = input.item_metric() == Some(ItemMetric::Mismatches);
                Some(format!("cannot {BY_KEY}{}", if is_by_length { " or lengths" } else { "" }))
            }
            _ if self.0.whole_set_only && input.space().scope() != Scope::default() => {
                Some("searches all the pairs of one set".into())
            }
            // A function of the user's own is taken on trust.
            dimension
                if needs == Needs::Distances
                    && (dimension.is_some() || input.item_metric().is_some())
                    && !self.is_quadratic()
                    && !input.space().obeys_triangle_inequality() =>
            {
                let name =
                    input.item_metric().map_or("the cosine distance", |metric| metric.names()[0]);
                Some(format!("needs the triangle inequality, which {name} breaks"))
            }
            Some(dimension) if dimension > highest => {
                Some(format!("serves up to {highest} dimensions, not {dimension}"))
            }
            _ => None,
        }
    }

    /// Fails, naming the algorithms that can, if this one cannot answer.
    pub(crate) fn check(self, question: Question, input: &Input) -> Result<()> {
        input.scene().map_or(Ok(()), |scene| scene.check())?;
        match (question, input.scene()) {
            (Question::NeighborList | Question::ImageCounts, None) => {
                return Err(Error::InvalidBox { reason: "the points have no coordinates".into() });
            }
            (Question::SightCounts, None) => {
                return Err(closepairs_engine::Sight::needs_coordinates());
            }
            _ => {}
        }
        let Some(reason) = self.objection(question, input) else { return Ok(()) };
        let able = Self::ALL.iter().filter(|other| other.objection(question, input).is_none());
        Err(Error::Unsupported { algorithm: self.name(), reason, alternatives: list(able) })
    }
}

fn list<'a>(algorithms: impl Iterator<Item = &'a Algorithm>) -> String {
    either(algorithms.map(|algorithm| algorithm.name()))
}

/// "a, b or c".
pub(crate) fn either(names: impl Iterator<Item = &'static str>) -> String {
    let names = Vec::from_iter(names);
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

impl Default for Algorithm {
    fn default() -> Self {
        Self::AUTO
    }
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Algorithm {}

impl Hash for Algorithm {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no enabled algorithm has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UnknownAlgorithm(String);

impl fmt::Display for UnknownAlgorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, others) = (&self.0, list(Algorithm::ALL.iter()));
        match Algorithm::FEATURES.iter().find(|known| known.0 == name) {
            Some((_, feature)) => write!(
                f,
                "the algorithm {name} needs the feature {feature:?} of closepairs, which is off; \
                 turn it on in Cargo.toml, or use {others}"
            ),
            None => write!(f, "unknown algorithm {name:?}; use {others}"),
        }
    }
}

impl std::error::Error for UnknownAlgorithm {}

impl FromStr for Algorithm {
    type Err = UnknownAlgorithm;

    fn from_str(name: &str) -> Result<Self, UnknownAlgorithm> {
        let found = Self::ALL.iter().find(|algorithm| algorithm.name() == name);
        found.copied().ok_or_else(|| UnknownAlgorithm(name.to_owned()))
    }
}

#[test]
fn a_name_whose_feature_is_off_says_which_feature() {
    // The tests are built with every feature, so no name fails to parse for this reason.
    let message = UnknownAlgorithm("indyk-sieve".into()).to_string();
    assert!(message.contains("indyk-sieve needs the feature \"random-grid\""), "{message}");
    assert_eq!(Algorithm::FEATURES.len(), Algorithm::ALL.len() - 2);
}
