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
//! A [`plan`] tries bases and numbers of axes on a sample. Whichever it takes, every pair within
//! the radius passes.

mod basis;
mod encoder;
mod plan;
mod tiles;

use std::ops::Range;

use closepairs_core::{MetricSpace, Observer, Result, Space, Step};

use super::copies::Copies;
use super::{Catch, Finder, Hit, Round, Source};
use crate::geometry::View;
use crate::support::matrix::squared_distance;
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, hash};
pub(crate) use plan::{VectorPlan, suits};
use tiles::{Columns, Tiles};

pub(crate) struct Vectors<'a> {
    context: &'a Context,
    space: &'a Space<'a>,
    copies: Copies,
    tiles: Tiles,
    plan: VectorPlan,
}

impl<'a> Vectors<'a> {
    pub(crate) fn new(context: &'a Context, view: View<'a>, plan: VectorPlan) -> Self {
        let (points, workers) = (view.space.points(), context.workers(plan.cycles));
        let encoded = plan.encoder.encode_all(points, workers, context);
        // Equal vectors are encoded from the same numbers, which gives their hash for nothing.
        let key = |at: usize| hash::of_words([encoded.notes[at].fingerprint].into_iter());
        let copies = Copies::of_points(workers, view, key);
        let tiles = Tiles::new(
            &encoded,
            &Vec::from_iter(copies.firsts()),
            copies.split,
            plan.encoder.reach,
            workers,
        );
        Self { context, space: view.space, copies, tiles, plan }
    }
}

impl Source for Vectors<'_> {
    fn cycles(&self) -> f64 {
        self.plan.cycles
    }

    fn announce(&self, observer: &mut dyn Observer) {
        let encoder = &self.plan.encoder;
        let [points, axes] = [self.copies.len(), encoder.axes].map(|count| count as f64);
        let values = [
            ("distinct", points),
            ("axes", axes),
            ("principal", encoder.basis.is_principal().into()),
        ];
        observer.step(Step::new("codes", &values));
        observer.work(self.space.len());
    }

    fn copies(&self) -> Option<&Copies> {
        Some(&self.copies)
    }

    fn rounds(&self) -> usize {
        1
    }

    fn round(&self, _: usize, _: Workers) -> Result<Box<dyn Round + '_>> {
        Ok(Box::new(self))
    }
}

/// A unit is one tile of rows.
impl Round for &Vectors<'_> {
    fn units(&self) -> usize {
        self.tiles.rows()
    }

    fn units_in_a_job(&self) -> usize {
        1
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        let (columns, passed, scratch) = Default::default();
        Box::new(Decider { vectors: self, columns, passed, scratch })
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

impl Finder for Decider<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let Vectors { context, tiles, .. } = self.vectors;
        if self.columns.is_empty() {
            tiles.near(context.level, units.start, &mut self.columns);
        }
        while !catch.is_full()
            && let Some(columns) = self.columns.pop()
        {
            catch.evaluations += tiles.find(context.level, units.start, columns, &mut self.passed);
            dispatch!(context.level, _simd => self.decide(catch));
        }
        units.start += usize::from(self.columns.is_empty());
        Ok(())
    }
}

impl Decider<'_> {
    /// Catches the pairs that passed and are within the radius.
    #[inline(always)]
    fn decide(&mut self, catch: &mut Catch) {
        let Vectors { context, space, copies, .. } = self.vectors;
        let ([one, other], points) = (&mut self.scratch, space.points());
        // A key adds its terms one after another. A sum in lanes is several times as quick, and
        // differs by far less than the margin of a reach. Below this radius squares might underflow.
        let limit = space.reach(catch.radius).max(1e-100).powi(2);
        let run =
            |item: u32| copies.members(item)[0] as usize..copies.members(item)[0] as usize + 1;
        self.passed.sort_unstable();
        for pairs in self.passed.chunk_by(|a, b| a.0 == b.0) {
            context.stop_if_interrupted();
            let first = points.read(run(pairs[0].0), one);
            for &(a, b) in pairs {
                let second = points.read(run(b), other);
                if squared_distance(first, second) <= limit {
                    let key = space.key(first, second);
                    let hit = Hit { a, b, key, distance: space.distance_of(key), counted: 0 };
                    catch.hits.extend(Some(hit).filter(|hit| hit.distance <= catch.radius));
                }
            }
        }
        self.passed.clear();
    }
}
