//! What a search of a forest would cost, without doing it.

use super::{Forest, NodePair};
use crate::kernel::pair_cycles;
use crate::support::hash::mix;

/// The most node pairs that are followed at one depth.
const BEAM: usize = 256;

/// Processor cycles on each axis to bound a node pair.
const BOUND_CYCLES: f64 = 20.0;

impl Forest<'_> {
    /// Whether visiting the node pairs that `are_wanted` would take fewer processor cycles.
    ///
    /// This is Knuth's estimate of a search tree, with many walkers: where a level has too many
    /// node pairs, a random half go on, and each then counts double.
    pub(crate) fn costs_under(&self, budget: f64, are_wanted: impl Fn(&NodePair) -> bool) -> bool {
        let dimension = self.records.dimension;
        let mut level = Vec::from_iter(self.node_pairs());
        let (mut weight, mut cycles, mut coin) = (1.0, 0.0, 0);
        while !level.is_empty() && cycles < budget {
            cycles += weight * BOUND_CYCLES * (level.len() * dimension) as f64;
            let mut next = Vec::new();
            for nodes in level.iter().filter(|nodes| are_wanted(nodes)) {
                match self.parts(nodes, |_| true) {
                    Some(parts) => next.extend(parts.into_iter().flatten()),
                    None => cycles += weight * nodes.pair_count() as f64 * pair_cycles(dimension),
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
