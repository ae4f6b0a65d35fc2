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
//! the radius passes.

mod basis;
mod cost;
mod encoder;
mod tiles;

use std::borrow::Cow;
use std::ops::Range;

use closepairs_core::{MetricSpace, Result, Space};

use super::hits::Items;
use super::{Flow, Goal, Hit, HitBuffer, Index, ItemSearch, Join};
use crate::data::{Duplicates, View};
use crate::support::matrix::squared_distance;
use crate::support::records::read_one;
use crate::support::simd::dispatch;
use crate::support::{Context, hash, memory};
pub(crate) use cost::{VectorPlan, suits};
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
            workers,
        );
        Self { context, space: view.space, duplicates, tiles, plan }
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
        // A unit is one tile of rows.
        join.item_round((&self.duplicates).into(), (self.tiles.rows(), 1), &|| {
            let (columns, passed, scratch) = Default::default();
            Box::new(Decider { vectors: self, columns, passed, scratch })
        })
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.duplicates.order[..].into())
    }
}

#[repr(align(128))]
struct Decider<'a> {
    vectors: &'a Vectors<'a>,
    /// The tiles that the unit has yet to meet.
    columns: Vec<Columns>,
    passed: Vec<(u32, u32)>,
    scratch: [Vec<f64>; 2],
}

impl ItemSearch for Decider<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let Vectors { context, tiles, .. } = self.vectors;
        if self.columns.is_empty() {
            tiles.near(context.level, units.start, &mut self.columns);
        }
        while !hits.is_full()
            && let Some(columns) = self.columns.pop()
        {
            hits.evaluations += tiles.find(context.level, units.start, columns, &mut self.passed);
            self.passed.sort_unstable();
            dispatch!(context.level, _simd => self.decide(hits));
        }
        units.start += usize::from(self.columns.is_empty());
        Ok(())
    }
}

impl Decider<'_> {
    /// Adds the pairs that passed and are within the radius.
    #[inline(always)]
    fn decide(&mut self, hits: &mut HitBuffer) {
        let Vectors { context, space, duplicates, .. } = self.vectors;
        let ([one, other], points) = (&mut self.scratch, space.points());
        // A key adds its terms one after another. A sum in lanes is several times as quick, and
        // differs by far less than the margin of a reach. Below this radius squares might underflow.
        let limit = space.reach(hits.bounds.radius).max(1e-100).powi(2);
        let point = |item: u32| duplicates.first(item) as usize;

        for pairs in self.passed.chunk_by(|a, b| a.0 == b.0) {
            context.stop_if_interrupted();
            let first = read_one(points, point(pairs[0].0), one);
            for &(a, b) in pairs {
                let second = read_one(points, point(b), other);
                if squared_distance(first, second) <= limit {
                    let key = space.key(first, second);
                    hits.add(Hit { a, b, key, distance: space.distance_of(key) });
                }
            }
        }
        self.passed.clear();
    }
}
