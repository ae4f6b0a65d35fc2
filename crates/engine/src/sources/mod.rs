//! Ways to find the pairs within a radius without looking at all of them.
//!
//! A source proposes every pair within the radius exactly once. The grid and the tree propose
//! ranges of points, for the kernel to decide. The others are each a [`Source`], and decide their
//! own pairs. A new kind of data is one more of those.

mod catch;
pub(crate) mod copies;
pub(crate) mod duplicates;
pub(crate) mod grid;
pub(crate) mod hashes;
pub(crate) mod pivots;
pub(crate) mod scan;
pub(crate) mod texts;
pub(crate) mod tree;
pub(crate) mod vectors;

use std::ops::Range;

use closepairs_core::{Observer, Result};

pub(crate) use catch::{Catch, Hit};

use crate::support::Workers;
use copies::Copies;

/// A plan for one radius. It works in rounds, so that only one round's index is in memory.
pub(crate) trait Source: Sync {
    /// The estimated cost, in processor cycles.
    fn cycles(&self) -> f64;

    /// Tells the observer the plan.
    fn announce(&self, observer: &mut dyn Observer);

    /// The points that each item stands for. `None` if each is the point of the same number.
    fn copies(&self) -> Option<&Copies>;

    fn rounds(&self) -> usize;

    fn round(&self, number: usize, workers: Workers) -> Result<Box<dyn Round + '_>>;
}

/// Numbered units of work, which any worker may do in any order.
pub(crate) trait Round: Sync {
    fn units(&self) -> usize;

    /// How many units a worker takes at a time.
    fn units_in_a_job(&self) -> usize;

    fn finder(&self) -> Box<dyn Finder + '_>;
}

/// One worker's buffers.
pub(crate) trait Finder: Send {
    /// Takes units off the front of the range, which is not empty, until the catch is full.
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()>;
}
