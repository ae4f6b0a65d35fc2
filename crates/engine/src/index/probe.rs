//! Searches from one point at a time, for a question whose wanted points change as it goes.

use std::ops::Range;

use closepairs_core::{Key, Result};

/// One worker's searches in an index. In two sets, a point meets those of the other set.
pub(crate) trait Probe: Send {
    /// The key of the points at two positions.
    fn key(&mut self, a: usize, b: usize) -> Result<Key>;

    /// Offers the seeker every point that it wants within its reach of the point at a position. Returns a
    /// lower bound on the distances of all the points that it wants.
    fn search(&mut self, position: usize, seeker: &mut dyn Seeker) -> Result<f64>;

    /// The same bound for all the points at some positions of one set, if it is easily seen to be beyond
    /// the seeker's reach.
    fn clearance(&mut self, positions: Range<usize>, seeker: &mut dyn Seeker) -> Option<f64>;

    /// The pairs that it has compared.
    fn evaluations(&self) -> u64;
}

/// What one search wants.
pub(crate) trait Seeker {
    /// No farther point is of use. It may fall with each offer.
    fn reach(&self) -> f64;

    /// The first wanted position from this one on, or any beyond the last position.
    fn next(&mut self, position: usize) -> usize;

    /// Returns false if a copy of the point with a higher index would be of no use either.
    fn offer(&mut self, position: usize, key: Key, distance: f64) -> bool;

    /// The key and the index of a point that beats all that rank after it.
    fn last(&self) -> Option<(Key, u32)> {
        None
    }
}
