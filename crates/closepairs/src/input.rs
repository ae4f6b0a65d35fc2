use std::collections::HashMap;
use std::sync::Arc;

use closepairs_core::spaces::Content;
use closepairs_core::{Candidate, FromFn, Key, MetricSpace, Result, Scope, Space};
use closepairs_engine::kept::{ItemMetric, Items};
use closepairs_engine::{Engine, Scene};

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
    fn measure<'a>(self, input: Input<'a>, engine: &Engine) -> Result<Input<'a>>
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
    /// The hashes or texts behind the space, which another metric can measure instead.
    pub(crate) items: Option<(ItemMetric, Items<'a>)>,
}

impl<'a> Input<'a> {
    /// No points, and no coordinates.
    pub(crate) fn nothing() -> Self {
        Self::of_space(Arc::new(FromFn::new(0, |_, _| 0.0)))
    }

    pub(crate) fn of_space(space: Arc<dyn MetricSpace + Send + Sync + 'a>) -> Self {
        Self::Distances(Distances { scope: space.scope(), space, parts: None, items: None })
    }

    /// Fails unless the metric measures such items.
    pub(crate) fn of_items(engine: &Engine, metric: ItemMetric, items: Items<'a>) -> Result<Self> {
        let (space, scope) = (metric.space(engine, &items)?, Scope::default());
        Ok(Self::Distances(Distances { space, scope, parts: None, items: Some((metric, items)) }))
    }

    /// The same hashes or texts, and the same pairs of them, under another metric.
    pub(crate) fn with_item_metric(self, engine: &Engine, metric: ItemMetric) -> Result<Self> {
        match self {
            Self::Distances(Distances { items: Some((_, items)), scope, parts, .. }) => {
                Ok(Self::of_items(engine, metric, items)?.with_scope(scope)?.in_parts(parts))
            }
            Self::Distances(_) => Err(metric.refusal("points that have their own distance")),
            Self::Coordinates(_) => Err(metric.refusal("coordinates")),
        }
    }

    pub(crate) fn item_metric(&self) -> Option<ItemMetric> {
        let Self::Distances(distances) = self else { return None };
        distances.items.as_ref().map(|items| items.0)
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
            Self::Distances(distances) => {
                let parts = parts.map(|parts| match distances.space.part_numbers() {
                    Some(own) if own.len() == parts.len() => Arc::new(refined(own, &parts)),
                    _ => parts,
                });
                Self::Distances(Distances { parts, ..distances })
            }
        }
    }
}

/// Numbers that are equal where both of these are.
fn refined(first: &[u32], second: &[u32]) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let number = |both: (&u32, &u32)| {
        let next = numbers.len() as u32;
        *numbers.entry((*both.0, *both.1)).or_insert(next)
    };
    first.iter().zip(second).map(number).collect()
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
        self.parts.as_deref().map(Vec::as_slice).or(self.space.part_numbers())
    }

    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        self.space.try_measure(a, b)
    }

    fn distance_of(&self, key: Key) -> f64 {
        self.space.distance_of(key)
    }

    fn content(&self) -> Option<Content<'_>> {
        self.space.content()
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
