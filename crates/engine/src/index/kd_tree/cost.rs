//! What a search of a tree would cost, without doing it.

use super::{BoxPair, KdTree};
use crate::cost;
use crate::support::hash::mix;

/// The most box pairs that are followed at one depth.
const BEAM: usize = 256;

impl KdTree<'_> {
    /// Whether visiting the box pairs that `are_wanted` would take fewer processor cycles.
    ///
    /// This is Knuth's estimate of a search tree, with many walkers: where a level has too many
    /// box pairs, a random half go on, and each then counts double.
    pub(crate) fn costs_under(&self, budget: f64, are_wanted: impl Fn(&BoxPair) -> bool) -> bool {
        let dimension = self.records.dimension;
        let mut level = Vec::from_iter(self.root_pairs());
        let (mut weight, mut cycles, mut coin) = (1.0, 0.0, 0);
        while !level.is_empty() && cycles < budget {
            cycles += weight * cost::BOX_AXIS * (level.len() * dimension) as f64;
            let mut next = Vec::new();
            for nodes in level.iter().filter(|nodes| are_wanted(nodes)) {
                match self.parts(nodes, |_| true) {
                    Some(parts) => next.extend(parts.into_iter().flatten()),
                    None => {
                        cycles += weight
                            * nodes.nodes().pair_count() as f64
                            * cost::coordinate_pair(dimension)
                    }
                }
            }
            while next.len() > BEAM {
                next.retain(|_| {
                    coin += 1;
                    mix(0, coin) & 1 == 0
                });
                weight *= 2.0;
            }
            level = next;
        }
        cycles < budget
    }
}
