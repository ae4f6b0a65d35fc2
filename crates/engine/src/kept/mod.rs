//! An index that is kept: it owns its points, needs no radius, and can be changed and saved. This serves
//! `closepairs::Index`, and is no part of the public API.
//!
//! It answers one question, which the others are reduced to: the k nearest points within a radius of a
//! query. A *store* does that for one kind of data. All else is written once, here: numbers, labels,
//! changes, threads and the file.
//!
//! A change goes into the store in place. Now and then the whole index is rebuilt beside the old one,
//! which it then replaces: when half of it was removed, or when a store has outgrown its plan. Either takes
//! a number of changes that is proportional to its size.
#![allow(missing_docs, reason = "the front door documents what users see of it")]

mod buffer;
mod file;
mod found;
mod item_metric;
mod items;
mod lookup;
mod metric;
mod numbers;
mod saved;
mod single;
mod store;
mod tree;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use closepairs_core::{Error, Points, Result};

use buffer::{Damaged, Strings};
use file::Reader;
pub use file::{MAGIC, VERSION};
pub use item_metric::{ItemMetric, sets_of_shingles};
use items::conflict;
pub use items::{Items, Shape, likely_room};
pub use lookup::Lookup;
pub use metric::{Geometry, Metric};
use numbers::{Ascending, Numbers};
pub use saved::Saving;
pub use single::Single;
use store::Store;

use crate::data::PeriodicBox;
use crate::engine::Engine;
use crate::support::{Context, memory};

pub struct KeptIndex {
    metric: Metric,
    shape: Shape,
    store: Box<dyn Store>,
    numbers: Numbers,
    /// One for each slot, if any point has one.
    labels: Option<Strings>,
    /// What the caller wants to know of the points when it meets them again, such as the names of their columns.
    pub notes: BTreeMap<String, String>,
    /// Where its arrays lie, unless it was built here. Nothing in a file is trusted enough to change it
    /// in place.
    file: Option<Reader>,
    /// Whether the store has changed since it was built.
    is_changed: bool,
}

/// Points on their way into an index.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    pub items: &'a Items<'a>,
    /// If some rows of the input are no points, the row of each point and the number of rows. Each row
    /// uses up a number.
    pub rows: Option<(&'a [u32], usize)>,
    /// One for each point.
    pub labels: Option<&'a [&'a str]>,
}

impl<'a> From<&'a Items<'a>> for Batch<'a> {
    fn from(items: &'a Items<'a>) -> Self {
        Self { items, rows: None, labels: None }
    }
}

impl Batch<'_> {
    /// The numbers that its rows get, from this one on. Fails if they run out, or if it is not sound.
    fn numbers(self, first: u32) -> Result<Range<u32>> {
        let (points, count) = (self.items.len(), self.rows.map_or(self.items.len(), |rows| rows.1));
        let are_in_order = |rows: &[u32]| {
            rows.is_sorted_by(|a, b| a < b)
                && rows.last().is_none_or(|&last| (last as usize) < count)
        };
        if let Some((rows, _)) =
            self.rows.filter(|(rows, _)| rows.len() != points || !are_in_order(rows))
        {
            return Err(Error::LengthMismatch {
                what: "rows in ascending order",
                found: rows.len(),
                points,
            });
        } else if let Some(labels) = self.labels.filter(|labels| labels.len() != points) {
            return Err(Error::LengthMismatch { what: "labels", found: labels.len(), points });
        } else if matches!(self.items, Items::Points(points) if points.is_on_globe() || points.are_directions())
        {
            return conflict(
                "it keeps points as they were given, and these are unit vectors already",
            );
        }
        match u32::try_from(count).ok().and_then(|count| first.checked_add(count)) {
            Some(end) => Ok(first..end),
            None => conflict(format!(
                "it has given {first} of its {} numbers; a new index of the points that are left starts again at 0",
                Points::MAX_LEN
            )),
        }
    }

    fn each_number(self, first: u32) -> impl Ascending {
        (0..self.items.len()).map(move |at| first + self.rows.map_or(at as u32, |rows| rows.0[at]))
    }

    /// Gives each new slot a label. The older ones get an empty one if they have none yet.
    fn append_labels(self, labels: &mut Option<Strings>, older: usize) {
        if self.labels.is_some() && labels.is_none() {
            *labels = Some(Strings { ends: memory::zeroed(older).into(), ..Strings::default() });
        }
        if let Some(labels) = labels {
            (0..self.items.len()).for_each(|at| labels.push(self.labels.map_or("", |own| own[at])));
        }
    }
}

impl KeptIndex {
    pub fn new(engine: &Engine, metric: Metric, batch: Batch) -> Result<Self> {
        // A set with no points takes the dimension that its box or the globe asks for.
        let dimension = metric.cell().map(PeriodicBox::dimension).or(metric.unit().map(|_| 2));
        let none = match (batch.items, dimension) {
            (Items::Points(points), Some(dimension)) if points.is_empty() => {
                Some(Shape::Points { dimension, are_integers: false }.no_items()?)
            }
            _ => None,
        };
        let batch = Batch { items: none.as_ref().unwrap_or(batch.items), ..batch };
        let (shape, mut labels) = (batch.items.shape(), None);
        let (metric, mut numbers) = (metric.for_shape(shape)?, Numbers::default());
        numbers.next = batch.numbers(0)?.end;
        engine.context.guard(|| {
            let store = store::build(&engine.context, &metric, batch.items)?;
            numbers.extend(batch.each_number(0));
            batch.append_labels(&mut labels, 0);
            Ok(Self {
                metric,
                shape,
                store,
                numbers,
                labels,
                notes: BTreeMap::new(),
                file: None,
                is_changed: false,
            })
        })
    }

    pub fn metric(&self) -> &Metric {
        &self.metric
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of points that are not removed.
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn next_number(&self) -> usize {
        self.numbers.next as usize
    }

    pub fn contains(&self, number: usize) -> bool {
        self.numbers.slot(number).is_some()
    }

    /// The lowest numbers of its points, up to so many, in ascending order.
    pub fn numbers(&self, most: usize) -> Result<Vec<u32>> {
        memory::guard(|| self.numbers_of(&memory::collect(self.numbers.live().take(most))))
    }

    /// The memory that its arrays take, or would if they were not mapped.
    pub fn bytes(&self) -> usize {
        let labels = self.labels.iter().flat_map(|labels| labels.sections(["", ""]));
        self.store.bytes()
            + self.numbers.listed.bytes().len()
            + labels.map(|section| section.1.len()).sum::<usize>()
    }

    pub fn has_labels(&self) -> bool {
        self.labels.is_some()
    }

    /// Its label, or else its text. `None` if there is no such point, or the points have neither.
    pub fn label(&self, number: usize) -> Option<&str> {
        let slot = self.numbers.slot(number)?;
        let label = self.labels.as_ref().and_then(|labels| labels.get(slot as usize).ok());
        label.filter(|label| !label.is_empty()).or_else(|| self.store.text(slot)).or(label)
    }

    /// The points of these numbers, as they were given.
    pub fn take(&self, numbers: &[u32]) -> Result<Items<'_>> {
        memory::guard(|| {
            self.store.take(self.shape, &self.slots(numbers.iter().map(|&number| number as usize))?)
        })
    }

    /// All the points, and their numbers in ascending order. A file is verified first.
    pub fn take_all(&self, engine: &Engine) -> Result<(Items<'_>, Vec<u32>)> {
        engine.context.guard(|| {
            self.verify(&engine.context)?;
            let live = self.live();
            Ok((self.store.take(self.shape, &live)?, self.numbers_of(&live)?))
        })
    }

    /// Adds points, and returns the numbers of their rows. After a failure the index is as it was.
    pub fn add(&mut self, engine: &Engine, batch: Batch) -> Result<Range<usize>> {
        let (context, len) = (&engine.context, batch.items.len());
        let (shape, numbers) =
            (self.shape_with(batch.items.shape(), len)?, batch.numbers(self.numbers.next)?);
        // Not under the guard of the interrupt, which may report one after the work is done.
        memory::guard(|| {
            context.check()?;
            // So many new points are sooner built into a new index than inserted.
            let is_in_place = self.file.is_none() && len <= self.len() / 2;
            if len > 0 && !(is_in_place && self.add_in_place(context, batch)?) {
                *self = self.rebuilt(context, &self.live(), Some(batch))?;
            }
            (self.shape, self.numbers.next) = (shape, numbers.end);
            Ok(numbers.start as usize..numbers.end as usize)
        })
    }

    /// Returns false if the store must be rebuilt for these points.
    fn add_in_place(&mut self, context: &Context, batch: Batch) -> Result<bool> {
        let (slots, had_labels) = (self.numbers.slots, self.labels.is_some());
        let outcome = memory::guard(|| {
            batch.append_labels(&mut self.labels, slots);
            self.numbers.prepare_to_add(batch.each_number(self.numbers.next));
            self.is_changed = true;
            self.store.add(context, &self.metric, batch.items)
        });
        if outcome == Ok(true) {
            self.numbers.extend(batch.each_number(self.numbers.next));
        } else {
            self.store.truncate(slots);
            self.labels.take_if(|_| !had_labels);
            self.labels.iter_mut().for_each(|labels| labels.truncate(slots));
        }
        outcome
    }

    /// Removes points. After a failure the index is as it was. A number may be given more than once.
    pub fn remove(
        &mut self,
        engine: &Engine,
        numbers: &mut dyn Iterator<Item = usize>,
    ) -> Result<()> {
        memory::guard(|| {
            let mut slots = self.slots(numbers)?;
            slots.sort_unstable();
            slots.dedup();
            if slots.is_empty() {
                return Ok(());
            } else if self.file.is_some() || 2 * (self.len() - slots.len()) < self.numbers.slots {
                let (mut left, mut removed) = (self.live(), slots.iter().peekable());
                left.retain(|slot| removed.next_if_eq(&slot).is_none());
                *self = self.rebuilt(&engine.context, &left, None)?;
                return Ok(());
            }
            self.numbers.prepare_to_remove();
            self.store.remove(&slots);
            slots.into_iter().for_each(|slot| self.numbers.remove(slot));
            self.is_changed = true;
            Ok(())
        })
    }

    /// As `clone`, with an error if there is no memory.
    pub fn try_clone(&self) -> Result<Self> {
        memory::guard(|| {
            memory::require::<u8>(if self.file.is_some() {
                0
            } else {
                self.bytes() + self.len() / 4
            });
            Ok(self.clone())
        })
    }

    /// Fails unless so many points of this shape go with its own.
    pub fn check(&self, shape: Shape, len: usize) -> Result<()> {
        self.shape_with(shape, len).map(drop)
    }

    /// The shape of its points together with so many others. Fails if those do not go with them.
    #[inline]
    fn shape_with(&self, other: Shape, len: usize) -> Result<Shape> {
        match (len, self.numbers.next) {
            (0, _) => self.shape.check_kind(other).map(|()| self.shape),
            // An index that never had a point has no dimension yet, and takes whatever its metric measures.
            (_, 0) if self.metric.of_items().is_some_and(|metric| metric.measures(other)) => {
                Ok(other)
            }
            (_, 0) => self.shape.check_kind(other).map(|()| other),
            _ => self.shape.joined(other),
        }
    }

    fn live(&self) -> Vec<u32> {
        memory::collect(self.numbers.live())
    }

    fn slots(&self, numbers: impl Iterator<Item = usize>) -> Result<Vec<u32>> {
        let mut slots = Vec::new();
        for number in numbers {
            memory::push(
                &mut slots,
                self.numbers.slot(number).ok_or(Error::NoSuchPoint { number })?,
            );
        }
        Ok(slots)
    }

    /// The slots are in ascending order.
    fn numbers_of(&self, slots: &[u32]) -> Result<Vec<u32>> {
        let mut numbers = memory::with_capacity(slots.len());
        slots
            .iter()
            .try_for_each(|&slot| self.numbers.of(slot).map(|number| numbers.push(number)))
            .map_err(Damaged::error)?;
        numbers.is_sorted_by(|a, b| a < b).then_some(numbers).ok_or_else(|| Damaged.error())
    }

    fn verify(&self, context: &Context) -> Result<()> {
        self.file.iter().try_for_each(|file| file.verify(context, |_| true))
    }

    /// A new index of the points in these slots, which are in ascending order, and of some more.
    fn rebuilt(&self, context: &Context, slots: &[u32], more: Option<Batch>) -> Result<Self> {
        self.verify(context)?;
        let (mut items, mut shape) = (self.store.take(self.shape, slots)?, self.shape);
        let (mut numbers, mut labels) =
            (Numbers::default(), self.labels.as_ref().map(|_| Strings::default()));
        numbers.next = self.numbers.next;
        numbers.extend(self.numbers_of(slots)?.iter().copied());
        for (old, new) in self.labels.iter().zip(&mut labels) {
            slots
                .iter()
                .try_for_each(|&slot| old.get(slot as usize).map(|label| new.push(label)))
                .map_err(Damaged::error)?;
        }
        let mut metric = self.metric.clone();
        if let Some(batch) = more {
            shape = self.shape_with(batch.items.shape(), batch.items.len())?;
            metric = metric.for_shape(shape)?;
            // A bad point is named by its own row, and not by its place after the older ones.
            if let (Items::Points(points), Some(geometry)) = (batch.items, metric.geometry()) {
                geometry.searched(points)?;
            }
            items = items.followed_by(batch.items)?;
            numbers.extend(batch.each_number(numbers.next));
            batch.append_labels(&mut labels, slots.len());
        }
        let (store, notes) = (store::build(context, &metric, &items)?, self.notes.clone());
        Ok(Self { metric, shape, store, numbers, labels, notes, file: None, is_changed: false })
    }
}

impl Clone for KeptIndex {
    fn clone(&self) -> Self {
        Self {
            metric: self.metric.clone(),
            store: self.store.copy(),
            numbers: self.numbers.clone(),
            labels: self.labels.clone(),
            notes: self.notes.clone(),
            file: self.file.clone(),
            ..*self
        }
    }
}

impl fmt::Debug for KeptIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("points", &self.len())
            .field("metric", &self.metric.name())
            .field("shape", &self.shape)
            .finish_non_exhaustive()
    }
}
