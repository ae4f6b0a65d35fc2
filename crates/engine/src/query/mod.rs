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

use crate::data::Query;
use crate::index::{Goal, Request};

impl Query<'_> {
    fn request<'g>(self, goal: Goal<'g>, radius: f64) -> Request<'g> {
        Request::new(goal, self.data.scope(), radius)
    }
}
