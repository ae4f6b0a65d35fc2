//! Indexes: ways to hand out the pairs that may matter, without looking at all of them.
//!
//! An index is built for a [`Request`]. It then [joins](Index::join) its points with each other, and
//! feeds what it finds to one [`Collector`] for each worker.
//!
//! - Each pair within the [`Bounds`] reaches a collector exactly once: in a [`Batch`], or in a
//!   [`NodePair`] that the collector prunes.
//! - A pair is handed out only when its key has decided it.
//! - An index keeps the points in an [order](Index::order) of its own. A *position* is a place in
//!   that order, and a *node* is a range of positions.

pub(crate) mod edit;
pub(crate) mod equal;
pub(crate) mod grid;
pub(crate) mod hamming;
mod histogram;
mod hits;
mod join;
pub(crate) mod kd_tree;
pub(crate) mod pivots;
pub(crate) mod prefix;
mod probe;
mod request;
pub(crate) mod scan;
pub(crate) mod slabs;
mod sweep;
pub(crate) mod vectors;

use std::borrow::Cow;
use std::ops::Range;

use closepairs_core::{Candidate, Key, Pair, Result, pair_count};

pub(crate) use histogram::{Bins, Histogram};
use hits::{Hit, HitBuffer, ItemSearch};
pub(crate) use join::{Flow, Join, Schedule, Stop, Worker};
pub(crate) use probe::{Probe, Seeker};
pub(crate) use request::{Bounds, Degrees, Goal, Limits, Request};

use crate::data::{Measure, Rows, SightCounts};
use crate::support::Log;

pub(crate) trait Index: Sync {
    /// The estimated cost of a join, in processor cycles.
    fn cycles(&self) -> f64;

    /// Calls [`Join::round`] for each round of the search. The request may be narrower than the one
    /// that the index was built for.
    fn join(&self, join: &mut Join) -> Flow;

    /// The point at each position. `None` if that is the point of the same number.
    fn order(&self) -> Option<Cow<'_, [u32]>> {
        None
    }

    /// No pair is farther apart than this.
    fn widest(&self) -> f64 {
        f64::INFINITY
    }

    /// Room that probably holds the pairs of the request, among so many points. `None` if they are
    /// known to be so many that they should be counted first.
    fn room(&self, _request: &Request, points: usize, _log: &dyn Log) -> Option<u64> {
        // Memory that is never written costs nothing.
        Some(64 * points as u64 + (1 << 20))
    }

    /// How to list pairs that are to be ranked all at once. `None` if a pair costs so much that they
    /// should be ranked as they come, to shrink the radius.
    fn ranks_by(&self, _radius: f64) -> Option<Measure> {
        None
    }

    /// The `k` closest pairs in order, if there is a quicker way to them than a join.
    fn closest(&self, _k: usize, _log: &dyn Log) -> Option<Vec<Pair>> {
        None
    }

    /// Writes each point's nearest neighbours, if there is a quicker way to them than a join.
    fn nearest(&self, _radius: f64, _rows: &Rows, _log: &dyn Log) -> Option<Result<()>> {
        None
    }

    /// Searches from one point at a time, as far as the radius, if the index is quick at that.
    fn probe(&self, _radius: f64) -> Option<Box<dyn Probe + '_>> {
        None
    }
}

/// What a question wants of the pairs. Each worker has one.
pub(crate) trait Collector: Send {
    /// Narrows the bounds to the pairs that can still matter.
    fn tighten(&self, _bounds: &mut Bounds) {}

    /// Settles all the pairs of two nodes at once, if their bounds are enough for that.
    fn score(&mut self, _nodes: &NodePair) -> Flow<Verdict> {
        Ok(Verdict::Descend)
    }

    fn take(&mut self, batch: &mut dyn Batch) -> Flow;

    /// For [`Goal::Count`], lends the histogram to an index that counts pairs without a batch.
    fn count(&mut self, _add: &mut dyn FnMut(&mut Histogram)) -> Flow {
        unreachable!("only a collector of counts has a histogram")
    }

    /// The same for [`Goal::Sight`].
    fn sight_counts(&mut self) -> &mut SightCounts {
        unreachable!("only a collector along a line of sight has such counts")
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// The collector has skipped the pairs, or taken them all.
    Prune,
    Descend,
}

/// Some pairs, to be read once, in whichever form suits the collector.
pub(crate) trait Batch {
    /// Appends them as the caller gets them. Fails if a distance is too large for an `f64`.
    fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()>;

    /// Appends each with its key and its distance.
    fn candidates(&mut self, candidates: &mut Vec<(Candidate, f64)>);

    /// Appends the two positions of each.
    fn positions(&mut self, positions: &mut Vec<[u32; 2]>);

    /// Writes positions, each with a number of its pairs, into an empty list. One may come several times.
    fn degrees(&mut self, degrees: &mut Vec<[u32; 2]>) {
        one_for_each_end(self, degrees);
    }

    /// Adds them to the bins of [`Goal::Count`].
    fn count(&mut self, histogram: &mut Histogram);

    /// Two nodes that hold them all, if there are such.
    fn nodes(&self) -> Option<NodePair> {
        None
    }
}

/// [`Batch::degrees`], from the pairs themselves.
fn one_for_each_end(batch: &mut (impl Batch + ?Sized), degrees: &mut Vec<[u32; 2]>) {
    batch.positions(degrees);
    for at in 0..degrees.len() {
        let other = std::mem::replace(&mut degrees[at][1], 1);
        degrees.push([other, 1]);
    }
}

/// The pairs between two nodes, or inside one.
#[derive(Clone)]
pub(crate) struct NodePair {
    pub(crate) a: Range<usize>,
    pub(crate) b: Range<usize>,
    /// Whether these are the pairs among the points of one node.
    pub(crate) is_within_one: bool,
    /// Bounds on their distances.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// False if some pairs of the two nodes are nearer through another periodic image, and so are
    /// not meant here.
    pub(crate) is_whole: bool,
    /// The key of every pair, if each node is a set of duplicates whose points are in ascending order.
    pub(crate) key: Option<Key>,
}

impl NodePair {
    pub(crate) fn pair_count(&self) -> u64 {
        let (a, b) = (self.a.len(), self.b.len());
        if self.is_within_one { pair_count(a) } else { a as u64 * b as u64 }
    }
}
