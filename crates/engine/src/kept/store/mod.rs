//! A *store* holds the points of one kind of data by their slots, with whatever finds those near a query.
//! It knows no question and no radius.

mod hashes;
mod near;
mod points;
mod sets;
mod table;
mod texts;
mod vectors;

use closepairs_core::{Result, Space};

use super::file::{Reader, Section};
use super::found::Found;
use super::items::{Item, Items, Shape};
use super::metric::{Geometry, Metric};
use super::numbers::Numbers;
use super::tree::Stack;
use crate::support::{Context, Workers};

use table::Table;

pub(super) trait Store: Send + Sync {
    fn copy(&self) -> Box<dyn Store>;

    /// Gives these points the next slots, or returns false if the store should be rebuilt with them.
    /// After a failure, or if the search is left midway, [`Store::truncate`] must follow.
    fn add(&mut self, context: &Context, metric: &Metric, items: &Items) -> Result<bool>;

    /// Drops all slots from this one on. It needs no memory.
    fn truncate(&mut self, slots: usize);

    /// Drops the points of these slots. A store that keeps them must ask [`Numbers::is_removed`].
    fn remove(&mut self, _slots: &[u32]) {}

    /// The points of these slots, as they were given.
    fn take(&self, shape: Shape, slots: &[u32]) -> Result<Items<'_>>;

    /// The text of a slot, if it holds texts.
    fn text(&self, _slot: u32) -> Option<&str> {
        None
    }

    /// Offers each query at least the points that it wants, each once.
    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()>;

    fn costs(&self) -> Costs;

    /// What is saved. The store has not changed since it was built.
    fn sections(&self) -> Vec<Section<'_>>;

    /// The memory that it takes.
    fn bytes(&self) -> usize {
        self.sections().iter().map(|section| section.1.len()).sum()
    }
}

/// What a search of a store needs besides its queries.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) context: &'a Context,
    pub(super) metric: &'a Metric,
    pub(super) numbers: &'a Numbers,
    /// Whether the points and the queries were all given as integers.
    pub(super) are_integers: bool,
    /// Those who may share the work of these few queries.
    pub(super) workers: Workers,
}

impl<'a> Setting<'a> {
    #[inline]
    fn geometry(&self) -> (&'a Geometry, &'a Space<'static>) {
        let geometry = geometry_of(self.metric);
        (geometry, geometry.space(self.are_integers))
    }
}

fn geometry_of(metric: &Metric) -> &Geometry {
    metric.geometry().expect("a store of coordinates has their metric")
}

/// If the metric takes texts as sets, the words in a token.
fn words_of(metric: &Metric) -> Option<usize> {
    metric.of_items()?.words()
}

/// Room that one search leaves to the next.
#[derive(Default)]
pub(super) struct Scratch {
    point: Vec<f64>,
    words: Vec<u64>,
    entries: Vec<usize>,
    stack: Stack,
    codes: vectors::Queries,
}

/// In processor cycles.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// An ordinary query.
    pub(super) query: f64,
    /// For each point, the least that a search without the index takes.
    pub(super) point_without_index: f64,
    /// Queries that are best searched together.
    pub(super) block: usize,
}

/// A store of these points, in the slots from 0. The metric is one for their shape.
pub(super) fn build(context: &Context, metric: &Metric, items: &Items) -> Result<Box<dyn Store>> {
    Ok(match items {
        Items::Points(given) if vectors::suit(geometry_of(metric), given.dimension()) => {
            Box::new(vectors::Vectors::build(context, geometry_of(metric), given)?)
        }
        Items::Points(given) => points::build(context, geometry_of(metric), given)?,
        Items::Hashes(given) => Box::new(hashes::Hashes::build(context, given)),
        Items::Texts(given) => match words_of(metric) {
            Some(words) => Box::new(sets::Sets::build(context, given, words)),
            None => Box::new(texts::Texts::build(context, given)),
        },
    })
}

/// The store of `len` points in a file. `None` if its search structure cannot be used here, so that it
/// must be rebuilt from [`read_plain`].
pub(super) fn read(
    context: &Context,
    file: &Reader,
    metric: &Metric,
    shape: Shape,
    len: usize,
) -> Result<Option<Box<dyn Store>>> {
    Ok(Some(match shape {
        Shape::Points { dimension, .. } if vectors::suit(geometry_of(metric), dimension) => {
            Box::new(vectors::Vectors::read(file, dimension, len)?)
        }
        Shape::Points { dimension, .. } => {
            return points::read(context, file, geometry_of(metric), dimension, len);
        }
        Shape::Hashes { bytes } => Box::new(hashes::Hashes::read(file, bytes, len)?),
        Shape::Texts => match words_of(metric) {
            Some(words) => Box::new(sets::Sets::read(file, len, words)?),
            None => Box::new(texts::Texts::read(file, len)?),
        },
    }))
}

/// The points of a file in the order of their slots, from its plain sections alone.
pub(super) fn read_plain(file: &Reader, shape: Shape, len: usize) -> Result<Items<'static>> {
    match shape {
        Shape::Points { dimension, are_integers } => {
            table::read_plain(file, dimension, len, are_integers).map(Items::Points)
        }
        Shape::Hashes { bytes } => hashes::read_plain(file, bytes, len),
        Shape::Texts => texts::take(&file.strings(texts::PLAIN, len)?, 0..len as u32),
    }
}
