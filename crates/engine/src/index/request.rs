//! What is asked of an index.

use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use closepairs_core::{Candidate, Scope};

use super::{Bins, NodePair};
use crate::data::Sight;
use crate::support::memory;
use crate::support::union_find::UnionFind;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) bounds: Bounds,
    pub(crate) goal: Goal<'a>,
}

impl<'a> Request<'a> {
    /// For the pairs of this scope that are within the radius.
    pub(crate) fn new(goal: Goal<'a>, scope: Scope, radius: f64) -> Self {
        let floor = scope.skips_duplicates().then_some(0.0);
        Self { bounds: Bounds { floor, radius, last: None }, goal }
    }

    /// For a histogram. Duplicates are always counted, since a node pair could not else be taken whole.
    pub(crate) fn count(bins: Bins<'a>) -> Self {
        Self::new(Goal::Count(bins), Scope::default(), bins.edges.last().copied().unwrap_or(0.0))
    }

    /// If pairs need only be counted, the first edge of the bins.
    pub(crate) fn first_edge(self) -> Option<f64> {
        let Goal::Count(bins) = self.goal else { return None };
        bins.weights.is_none().then_some(bins.edges[0])
    }

    /// The share of the pairs of `n` points that have a point which wants any.
    pub(crate) fn share_of_pairs(self, n: usize, scope: Scope) -> f64 {
        let first_set = scope.split().unwrap_or(n as u32);
        let Goal::Neighbors(_) = self.goal else { return 1.0 };
        let share = (0..first_set).filter(|&point| self.goal.is_open(point)).count() as f64
            / f64::from(first_set);
        if scope.split().is_some() { share } else { share * (2.0 - share) }
    }
}

/// The pairs that are within `radius`, and farther apart than `floor` if there is one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) floor: Option<f64>,
    pub(crate) radius: f64,
    /// The last of the best pairs so far. One with the same key and later indices is not wanted.
    pub(crate) last: Option<Candidate>,
}

impl Bounds {
    #[inline]
    pub(crate) fn hold(self, distance: f64) -> bool {
        self.overlap(distance, distance)
    }

    /// Whether they hold every pair of two nodes.
    #[inline]
    pub(crate) fn hold_all(self, nodes: &NodePair) -> bool {
        nodes.is_whole && self.hold(nodes.least) && self.hold(nodes.most)
    }

    /// Whether they hold some distance from `least` to `most`.
    #[inline]
    pub(crate) fn overlap(self, least: f64, most: f64) -> bool {
        least <= self.radius && self.floor.is_none_or(|floor| most > floor)
    }

    /// Whether a pair has the key of the last, and loses that tie.
    #[inline]
    pub(crate) fn loses_tie(self, pair: Candidate) -> bool {
        self.last.is_some_and(|last| pair.key() == last.key() && pair >= last)
    }
}

/// What the pairs are wanted for. That lets the planner choose, and an index spare work.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// Each one of them.
    List,
    /// The radius will fall, so near pairs should come first.
    Closest,
    /// The floor will rise, so far pairs should come first.
    Farthest,
    /// Only the bin of each.
    Count(Bins<'a>),
    /// Only those that link two of these sets of positions.
    Link(&'a UnionFind),
    /// Only those within the limit of one of their points.
    Neighbors(&'a Limits),
    /// Only how many each point has, until that is enough.
    Degrees(&'a Degrees),
    /// Only the bin of each, across and along a line of sight.
    Sight(&'a Sight<'a>),
}

impl Goal<'_> {
    /// If each point wants only its nearest, how many of those. Then there are no components, and no floor but 0.
    pub(super) fn neighbors(self) -> Option<usize> {
        let Self::Neighbors(limits) = self else { return None };
        Some(limits.neighbors.load(Relaxed)).filter(|&k| k > 0)
    }

    /// Whether a point wants any pair for its own sake.
    pub(super) fn is_open(self, point: u32) -> bool {
        !matches!(self, Self::Neighbors(limits) if limits.get(point).0 < 0.0)
    }
}

/// For each position, some of the pairs that it is known to have. Once they are enough, it wants no
/// more. Duplicates always have the same count.
pub(crate) struct Degrees {
    counts: Vec<AtomicU32>,
    pub(crate) enough: u32,
}

impl Degrees {
    pub(crate) fn new(len: usize, enough: u32) -> Self {
        Self { counts: memory::collect((0..len).map(|_| AtomicU32::new(0))), enough }
    }

    #[inline]
    pub(crate) fn get(&self, position: usize) -> u32 {
        self.counts[position].load(Relaxed)
    }

    #[inline]
    pub(crate) fn is_full(&self, position: usize) -> bool {
        self.get(position) >= self.enough
    }

    #[inline]
    pub(crate) fn add(&self, position: usize, pairs: u32) {
        if !self.is_full(position) {
            self.counts[position].fetch_add(pairs, Relaxed);
        }
    }
}

/// For each point, the last neighbour that it may still want. A limit only falls, so a stale read
/// costs time and nothing else.
///
/// Duplicates have the same neighbours, so an index may read the limit of their lowest for them all.
pub(crate) struct Limits {
    packed: Vec<AtomicU64>,
    /// Unless it is empty, the component of each point. Two points of one do not want each other.
    pub(super) components: Vec<u32>,
    /// Unless it is 0, no point wants more than its nearest so many.
    pub(crate) neighbors: AtomicUsize,
}

impl Limits {
    /// No point wants any neighbour. Points from `len` on never will.
    pub(crate) fn new(len: usize) -> Self {
        let packed = memory::collect((0..len).map(|_| AtomicU64::new(pack(-1.0, 0))));
        Self { packed, components: Vec::new(), neighbors: AtomicUsize::new(0) }
    }

    /// The same, for the pairs between components. Duplicates must be in one.
    pub(crate) fn between(components: &[u32]) -> Self {
        Self {
            components: memory::collect(components.iter().copied()),
            ..Self::new(components.len())
        }
    }

    /// A negative distance means that the point wants none.
    #[inline]
    pub(crate) fn set(&self, point: u32, distance: f64, neighbor: u32) {
        self.packed[point as usize].store(pack(distance, neighbor), Relaxed);
    }

    /// No less than the distance that was set, and the index of that neighbour.
    #[inline]
    pub(crate) fn get(&self, point: u32) -> (f64, u32) {
        let bits = self.packed.get(point as usize).map_or(pack(-1.0, 0), |bits| bits.load(Relaxed));
        (f32::from_bits((bits >> 32) as u32).into(), bits as u32)
    }
}

/// Both in one word, so that they are read together. The distance is rounded up.
#[inline]
fn pack(distance: f64, neighbor: u32) -> u64 {
    let near = distance as f32;
    let distance = if f64::from(near) < distance { near.next_up() } else { near };
    u64::from(distance.to_bits()) << 32 | u64::from(neighbor)
}
