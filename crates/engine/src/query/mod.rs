//! One file for each question: it asks the planner for an index, runs a collector, and shapes the result.
//!
//! The answer is that of brute force, bit for bit. Samples and estimates choose radii and sizes, and
//! whatever rests on one is checked, and done again if it was wrong.

mod closest;
mod count;
mod farthest;
mod groups;
pub(crate) mod images;
mod nearest;
mod select;
mod touching;
mod within;

use closepairs_core::Observer;

use crate::data::Dataset;
use crate::index::{Goal, Request};
use crate::plan::{self, Built};
use crate::support::Context;

/// Some data, ready for any question.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) context: &'a Context,
    pub(crate) data: Dataset<'a>,
}

impl<'a> Query<'a> {
    fn request<'g>(self, goal: Goal<'g>, radius: f64) -> Request<'g> {
        Request::new(goal, self.data.scope(), radius)
    }

    fn index(self, request: Request, observer: &mut dyn Observer) -> Built<'a> {
        plan::index(self.context, self.data, request, observer)
    }

    /// Runs `work` on the chosen points, which are in ascending order, numbered from 0.
    fn on_subset<R>(self, chosen: &[u32], work: impl FnOnce(Query) -> R) -> R {
        self.data.on_subset(self.context, chosen, |data| work(Query { data, ..self }))
    }
}

/// The whole radius to try after this one. Steps grow, so that a large radius takes few tries.
fn next_whole(radius: f64) -> f64 {
    radius + 1.0 + (radius / 6.0).floor()
}
