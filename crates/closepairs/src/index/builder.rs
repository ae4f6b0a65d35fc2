//! The options of a new index.

use std::fmt;

use closepairs_core::metric::Euclidean;
use closepairs_core::{Points, Result, Space, Unit};
use closepairs_engine::kept::{self, Batch, Geometry, ItemMetric, KeptIndex, Metric};
use closepairs_engine::{Engine, PeriodicBox, Scene};

use super::{Index, Items, Set};
use crate::input::Input;
use crate::metric::AnyMetric;

type Measure = Box<dyn FnOnce(Input<'static>, &Engine) -> Result<Input<'static>> + Send + Sync>;

/// The options of a new [`Index`]. Each means what it does for a [`Search`](crate::Search).
///
/// ```
/// use closepairs::{Index, PeriodicBox, metric::Manhattan};
///
/// let cell = PeriodicBox::rectangular(&[10.0, 10.0])?;
/// let index = Index::builder().metric(Manhattan).periodic(cell).build(&[[1, 1], [5, 5]])?;
/// assert_eq!(index.nearest_to(&[9, 0], 1)?, [(0, 3.0)]);
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct IndexBuilder {
    measure: Option<Measure>,
    cell: Option<PeriodicBox>,
    unit: Option<Unit>,
    threads: usize,
}

impl IndexBuilder {
    /// Measures the points by this metric. One of your own must suit gaps of any size, and the index
    /// then cannot be saved.
    pub fn metric(self, metric: impl AnyMetric + Send + Sync + 'static) -> Self {
        Self { measure: Some(Box::new(|input, engine| metric.measure(input, engine))), ..self }
    }

    /// Repeats space in a periodic box.
    pub fn periodic(self, cell: PeriodicBox) -> Self {
        Self { cell: Some(cell), ..self }
    }

    /// Gives radii and distances on the globe in this unit.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Uses at most this many threads, for the index and its searches. The default, 0, means all.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Keeps a copy of the points. Those of another index bring its metric and its box, and are numbered
    /// from 0.
    pub fn build<'a>(self, items: impl Items<'a>) -> Result<Index> {
        let (set, engine) = (items.into_set()?, Engine::new().threads(self.threads));
        let (items, _) = set.all(&engine)?;
        let mut metric = match (&set, self.measure) {
            (Set::Index(index), None) => index.kept.metric().clone(),
            (_, measure) => metric_for(&engine, &items, measure)?,
        };
        metric = self.unit.into_iter().try_fold(metric, |metric, unit| metric.in_unit(unit))?;
        metric = self.cell.into_iter().try_fold(metric, Metric::periodic)?;
        Ok(Index {
            kept: KeptIndex::new(&engine, metric, Batch::from(&items))?,
            threads: self.threads,
        })
    }
}

/// The chosen metric, or else the points' own.
fn metric_for(engine: &Engine, items: &kept::Items, measure: Option<Measure>) -> Result<Metric> {
    let of_items = |metric| Input::of_items(engine, metric, items.shape().no_items()?);
    let input = match items {
        kept::Items::Points(points) => {
            let none: Points = points.subset(&[]);
            Input::Coordinates(Scene::new(Space::new(none, Euclidean)))
        }
        kept::Items::Hashes(_) => of_items(ItemMetric::Hamming)?,
        kept::Items::Texts(_) => of_items(ItemMetric::Levenshtein)?,
    };
    match measure.into_iter().try_fold(input, |input, measure| measure(input, engine))? {
        Input::Coordinates(scene) => Geometry::new(scene.space().clone()).map(Metric::Coordinates),
        input => Ok(Metric::Items(input.item_metric().expect("it was made of items"))),
    }
}

impl fmt::Debug for IndexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexBuilder")
            .field("cell", &self.cell)
            .field("unit", &self.unit)
            .finish_non_exhaustive()
    }
}
