//! One query to an index, which allocates nothing but its answer.

use std::cell::Cell;

use closepairs_core::spaces::Hamming;
use closepairs_core::{Pair, Points, Radius, Result, Scalar};

use super::KeptIndex;
use super::buffer::Damaged;
use super::found::{Found, Wanted};
use super::items::{Item, Items, Shape, conflict};
use super::store::{Scratch, Setting};
use crate::cost;
use crate::support::records::read;
use crate::support::{Context, Workers, memory};

/// Between single queries, a thread keeps room for at most so many neighbours.
const MOST_KEPT: usize = 1 << 12;

/// One query as the caller has it, in room that its thread keeps.
#[derive(Debug, Default)]
pub struct Single {
    point: Vec<f64>,
    widened: Vec<f64>,
    bytes: Vec<u8>,
    words: Vec<u64>,
    text: Vec<char>,
    shape: Option<Shape>,
    is_place: bool,
}

impl Single {
    /// Coordinates or, for an index of hashes, the bytes of one. Returns false if [`Points`] may refuse them.
    #[inline]
    pub fn set_numbers<T: Scalar>(
        &mut self,
        values: impl Iterator<Item = T>,
        is_place: bool,
        index: Shape,
    ) -> bool {
        let are_integers = Points::from_flat::<T>(&[], 1).is_ok_and(|none| none.is_integer());
        if matches!(index, Shape::Hashes { .. }) && size_of::<T>() == 1 {
            self.bytes.clear();
            self.bytes.extend(values.map(|byte| byte.as_() as i16 as u8));
            self.words.clear();
            Hamming::pack(&self.bytes, &mut self.words);
            self.shape = Some(Shape::Hashes { bytes: self.bytes.len() });
            return true;
        }
        self.point.clear();
        self.point.extend(values.map(|x| x.as_()));
        self.shape = Some(Shape::Points { dimension: self.point.len(), are_integers });
        self.is_place = is_place;
        let beyond = if are_integers { (1u64 << 53) as f64 } else { f64::INFINITY };
        !self.point.is_empty() && self.point.iter().all(|x| x.abs() < beyond)
    }

    /// The first of some points.
    pub fn set_first(&mut self, items: &Items) {
        match items {
            Items::Points(points) => {
                let point = read(points, 0..1, &mut self.widened);
                point.clone_into(&mut self.point);
            }
            Items::Hashes(hashes) => hashes.words(0).clone_into(&mut self.words),
            Items::Texts(texts) => texts.chars(0).clone_into(&mut self.text),
        }
        (self.shape, self.is_place) = (Some(items.shape()), false);
    }

    pub fn set_text(&mut self, text: &str) {
        self.text.clear();
        self.text.extend(text.chars());
        self.shape = Some(Shape::Texts);
    }
}

thread_local! {
    static ROOM: Cell<Option<Box<(Single, Found, Scratch)>>> = const { Cell::new(None) };
}

impl KeptIndex {
    /// The numbers and distances of the `k` nearest points within the radius, nearest first. `describe`
    /// sets the query.
    pub fn look_up(
        &self,
        describe: &dyn Fn(&mut Single) -> Result<()>,
        k: usize,
        radius: f64,
    ) -> Result<Vec<(usize, f64)>> {
        let wanted = Wanted { k, radius: Radius::new(radius)?.get(), skips_duplicates: false };
        let mut room = ROOM.take().unwrap_or_default();
        let (single, found, scratch) = &mut *room;
        describe(single)?;
        let shape = self.shape_with(single.shape.expect("the query was described"), 1)?;
        let query = match (shape, self.metric.geometry()) {
            (Shape::Points { .. }, Some(_)) if single.is_place && self.metric.unit().is_none() => {
                return conflict("it does not hold places, and this is a place on the globe");
            }
            (Shape::Points { .. }, Some(geometry)) if !self.is_empty() => {
                geometry.prepare(&mut single.point)?;
                Item::Point(&single.point)
            }
            (Shape::Points { .. }, _) => Item::Point(&single.point),
            (Shape::Hashes { .. }, _) => Item::Hash(&single.words),
            (Shape::Texts, _) => Item::Text(&single.text),
        };
        let answer = memory::guard(|| {
            found.restart(wanted);
            if k > 0 && !self.is_empty() {
                let (context, workers) = (&Context::default(), Workers::new(1, 0.0));
                let on = Setting {
                    context,
                    metric: &self.metric,
                    numbers: &self.numbers,
                    are_integers: shape.are_integers(),
                    workers,
                };
                self.store.search(&on, &[query], std::slice::from_mut(found), scratch)?;
            }
            let mut answer = memory::with_capacity(found.in_order().len());
            for pair in self.pairs_of(0, found) {
                let pair = pair?;
                answer.push((pair.j(), pair.distance()));
            }
            Ok(answer)
        })?;
        if answer.len() <= MOST_KEPT {
            ROOM.set(Some(room));
        }
        Ok(answer)
    }

    /// What query number `i` has found, in the order that it is in.
    #[inline]
    pub(super) fn pairs_of(
        &self,
        i: usize,
        found: &mut Found,
    ) -> impl Iterator<Item = Result<Pair>> {
        found.neighbors().iter().map(move |one| {
            Pair::new(i as u32, self.numbers.of(one.slot).map_err(Damaged::error)?, one.distance())
                .finite()
        })
    }

    /// Whether so many ordinary queries are over too soon to be worth a second thread.
    pub fn is_quick(&self, queries: usize) -> bool {
        self.store.costs().query * (queries as f64) < cost::WORTH_SHARING
    }
}
