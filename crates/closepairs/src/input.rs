use std::sync::Arc;

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{Candidate, FromFn, Key, MetricSpace, Result, Scope, Space};
use closepairs_engine::Scene;

/// What an algorithm must do for [`Search::by`](crate::Search::by).
pub(crate) const BY_KEY: &str = "pair only equal keys";

/// What is searched.
#[derive(Clone)]
#[allow(
    clippy::large_enum_variant,
    reason = "there is one for a search, and the large one is usual"
)]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub enum Input<'a> {
    Coordinates(Scene<'a>),
    Distances(Distances<'a>),
}

#[allow(unreachable_pub, reason = "seals `AnyMetric`")]
pub trait Measures {
    /// The same input under this metric.
    fn measure<'a>(self, input: Input<'a>) -> Result<Input<'a>>
    where
        Self: 'a;
}

/// A user's metric space, under the search's scope.
#[derive(Clone)]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub struct Distances<'a> {
    pub(crate) space: Arc<dyn MetricSpace + Send + Sync + 'a>,
    pub(crate) scope: Scope,
    /// See [`MetricSpace::part_numbers`].
    pub(crate) parts: Option<Arc<Vec<u32>>>,
}

impl<'a> Input<'a> {
    /// No points, and no coordinates.
    pub(crate) fn nothing() -> Self {
        let space = Arc::new(FromFn::new(0, |_, _| 0.0));
        Self::Distances(Distances { space, scope: Scope::default(), parts: None })
    }

    pub(crate) fn scene(&self) -> Option<&Scene<'a>> {
        match self {
            Self::Coordinates(scene) => Some(scene),
            Self::Distances(_) => None,
        }
    }

    pub(crate) fn space(&self) -> &dyn MetricSpace {
        match self {
            Self::Coordinates(scene) => scene,
            Self::Distances(distances) => distances,
        }
    }

    /// What makes this more than all the pairs of one open set, if anything does.
    pub(crate) fn complication(&self) -> Option<&'static str> {
        match self.space().scope() {
            scope if scope.split().is_some() => Some("search two sets"),
            scope if scope.skips_duplicates() => Some("skip duplicates"),
            _ if self.space().part_numbers().is_some() => Some(BY_KEY),
            _ => self.scene().filter(|scene| scene.is_periodic()).map(|_| "search a periodic box"),
        }
    }

    /// The coordinates, if there is no complication.
    pub(crate) fn plain(&self) -> Option<&Space<'a>> {
        self.scene().filter(|_| self.complication().is_none()).map(Scene::space)
    }

    pub(crate) fn with_scope(self, scope: Scope) -> Result<Self> {
        Ok(match self {
            Self::Coordinates(scene) => Self::Coordinates(scene.with_scope(scope)?),
            Self::Distances(distances) => {
                Self::Distances(Distances { scope: scope.fit(distances.len())?, ..distances })
            }
        })
    }

    /// The same points, of which only those with one number pair.
    pub(crate) fn in_parts(self, parts: Option<Arc<Vec<u32>>>) -> Self {
        match self {
            Self::Coordinates(scene) => Self::Coordinates(scene.in_parts(parts)),
            Self::Distances(distances) => Self::Distances(Distances { parts, ..distances }),
        }
    }
}

impl MetricSpace for Distances<'_> {
    fn len(&self) -> usize {
        self.space.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.space.distance(i, j)
    }

    fn obeys_triangle_inequality(&self) -> bool {
        self.space.obeys_triangle_inequality()
    }

    fn scope(&self) -> Scope {
        self.scope
    }

    fn part_numbers(&self) -> Option<&[u32]> {
        self.parts.as_deref().map(Vec::as_slice)
    }

    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        self.space.try_measure(a, b)
    }

    fn distance_of(&self, key: Key) -> f64 {
        self.space.distance_of(key)
    }

    fn as_hamming(&self) -> Option<&Hamming> {
        self.space.as_hamming()
    }

    fn as_levenshtein(&self) -> Option<&Levenshtein> {
        self.space.as_levenshtein()
    }

    fn indices(&self) -> Result<std::ops::Range<u32>> {
        self.space.indices()
    }
}

/// A space that may break the triangle inequality.
pub(crate) struct Unruly<S>(pub(crate) S);

impl<S: MetricSpace> MetricSpace for Unruly<S> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.0.distance(i, j)
    }

    fn obeys_triangle_inequality(&self) -> bool {
        false
    }
}
