//! Many dimensions, under the Euclidean or the cosine distance: a cheap filter with a proven bound,
//! and then the exact key on the pairs that pass.
//!
//! Each step from a vector to its codes shortens distances, or lengthens them by a known amount.
//!
//! 1. A [`basis`] keeps a few axes, its own or the principal ones of a sample.
//! 2. The [`encoder`] folds each into seven bits, and notes the rounding error of each vector.
//! 3. The vectors are put in [`tiles`] by their first axes. Tiles whose boxes are out of reach are
//!    passed over, as in Chen and Güttel's SNN, which sorts by one principal axis.
//!
//! A [plan](cost) tries bases and numbers of axes on a sample. Whichever it takes, every pair within
//! the radius passes. In a search for neighbours, each vector's test tightens with its own limit, on a
//! [`shortlist`]. A tile then serves its rows and its columns at once, and one pass answers nearly all.

mod basis;
mod cost;
mod encoder;
mod shortlist;
mod tiles;

use std::borrow::Cow;
use std::ops::Range;

use closepairs_core::{MetricSpace, Result, Space};

use super::hits::Items;
use super::{Flow, Goal, Hit, HitBuffer, Index, ItemSearch, Join, Request};
use crate::data::{Duplicates, View};
use crate::support::records::read_one;
use crate::support::simd::dispatch;
use crate::support::{Context, hash, memory};
pub(crate) use cost::{VectorPlan, suits};
use shortlist::{Entry, Shortlist};
use tiles::{Columns, Tiles};

pub(crate) struct Vectors<'a> {
    context: &'a Context,
    space: &'a Space<'a>,
    duplicates: Duplicates,
    tiles: Tiles,
    plan: VectorPlan,
}

impl<'a> Vectors<'a> {
    pub(crate) fn new(context: &'a Context, view: View<'a>, goal: Goal, plan: VectorPlan) -> Self {
        let (points, workers) = (view.space.points(), context.workers(plan.cycles));
        let encoded = plan.encoder.encode_all(points, workers, context);
        // Equal vectors are encoded from the same numbers, which gives their hash for nothing.
        let key = |at: usize| hash::of_words([encoded.notes[at].fingerprint].into_iter());
        let duplicates = Duplicates::of_points(workers, view, key);
        let tiles = Tiles::new(
            &encoded,
            &memory::collect(duplicates.firsts()),
            &Items::from(&duplicates).pairing(goal),
            plan.encoder.reach,
            (context.level, workers),
        );
        Self { context, space: view.space, duplicates, tiles, plan }
    }

    fn point(&self, item: u32) -> usize {
        self.duplicates.first(item) as usize
    }

    /// `None` unless each point wants only its nearest.
    fn shortlist(&self, Request { goal, bounds }: Request) -> Option<Shortlist<'_>> {
        let (Goal::Neighbors(limits), Some(k)) = (goal, goal.neighbors()) else { return None };
        let chord = |item: u32| {
            let limit = limits.get(self.duplicates.first(item)).0;
            (limit >= 0.0).then(|| self.space.reach(limit.min(bounds.radius)))
        };
        Some(Shortlist::new(&self.plan.encoder, k, (0..self.duplicates.len() as u32).map(chord)))
    }

    fn decide(&self, entries: &[Entry], [one, other]: &mut [Vec<f64>; 2], hits: &mut HitBuffer) {
        let (space, points) = (self.space, self.space.points());
        for entries in entries.chunk_by(|a, b| a.0 == b.0) {
            self.context.stop_if_interrupted();
            let first = read_one(points, self.point(entries[0].0), one);
            for &(a, b, _) in entries {
                let key = space.key(first, read_one(points, self.point(b), other));
                hits.add(Hit { a, b, key, distance: space.distance_of(key) });
            }
        }
    }
}

impl Index for Vectors<'_> {
    fn cycles(&self) -> f64 {
        self.plan.cycles
    }

    fn join(&self, join: &mut Join) -> Flow {
        let encoder = &self.plan.encoder;
        let [points, axes] = [self.duplicates.len(), encoder.axes].map(|count| count as f64);
        let values = [
            ("distinct", points),
            ("axes", axes),
            ("principal", encoder.basis.is_principal().into()),
        ];
        join.log.step("codes", &values, self.space.len());
        join.duplicates_round(&self.duplicates)?;
        let (items, shortlist) = (Items::from(&self.duplicates), self.shortlist(join.request));
        // A unit is one tile of rows.
        join.item_round(items, (self.tiles.rows(), 1), &|| {
            let ((columns, passed, near, scratch), shortlist) =
                (Default::default(), shortlist.as_ref());
            Box::new(Decider { vectors: self, shortlist, columns, passed, near, scratch })
        })?;
        let Some(entries) = shortlist.map(|list| list.finish()) else { return Ok(()) };
        let units = &Vec::from_iter(entries.chunks(256));
        join.item_round(items, (units.len(), 1), &|| {
            let mut scratch = Default::default();
            Box::new(move |unit: usize, hits: &mut HitBuffer| {
                self.decide(units[unit], &mut scratch, hits)
            })
        })
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.duplicates.order[..].into())
    }
}

#[repr(align(128))]
struct Decider<'a> {
    vectors: &'a Vectors<'a>,
    shortlist: Option<&'a Shortlist<'a>>,
    /// The tiles that the unit has yet to meet.
    columns: Vec<Columns>,
    /// The pairs that have passed the filter, and then the rough distance.
    passed: Vec<(u32, u32)>,
    near: Vec<Entry>,
    scratch: [Vec<f64>; 2],
}

impl ItemSearch for Decider<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let Vectors { context, tiles, .. } = self.vectors;
        if self.columns.is_empty() {
            tiles.near(context.level, units.start, &mut self.columns);
        }
        let surcharges = self.shortlist.map_or(&[][..], |list| &list.surcharges);
        while !hits.is_full()
            && let Some(columns) = self.columns.pop()
        {
            hits.evaluations += tiles.find(units.start, columns, surcharges, &mut self.passed);
            if !self.passed.is_empty() {
                dispatch!(context.level, _simd => self.sift(hits.bounds.radius));
                self.shortlist.inspect(|list| list.keep(&mut self.near));
                self.near.sort_unstable_by_key(|entry| entry.0);
                self.vectors.decide(&self.near, &mut self.scratch, hits);
                self.near.clear();
            }
        }
        units.start += usize::from(self.columns.is_empty());
        Ok(())
    }
}

impl Decider<'_> {
    /// Keeps the pairs that have passed, unless their rough distance rules them out.
    #[inline(always)]
    fn sift(&mut self, radius: f64) {
        let (vectors @ Vectors { context, space, .. }, Self { shortlist, passed, near, .. }) =
            (self.vectors, self);
        let limit = space.reach(radius).powi(2);
        for (a, b) in passed.drain(..) {
            context.stop_if_interrupted();
            let squares =
                space.points().squared_distance_bounds(vectors.point(a), vectors.point(b));
            if squares[0] <= limit {
                near.extend(shortlist.map_or(Some((a, b, 0.0)), |list| list.offer(a, b, squares)));
            }
        }
    }
}
