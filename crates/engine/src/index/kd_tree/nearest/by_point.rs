//! The nearest neighbours of one point, under any metric and in any box, by the true keys.

use std::collections::BinaryHeap;

use closepairs_core::{Key, MetricSpace};

use super::KdTree;
use crate::index::Seeker;
use crate::index::kd_tree::walk::Walk;

/// The keys and indices of the `k` nearest within the radius of the point at a position, in order.
pub(super) fn search(
    tree: &KdTree,
    walk: &mut Walk,
    position: usize,
    k: usize,
    radius: f64,
) -> Vec<(Key, u32)> {
    let mut nearest = Nearest { tree, k, best: BinaryHeap::new(), reach: radius };
    walk.around(position, &mut nearest);
    nearest.best.into_sorted_vec()
}

struct Nearest<'a> {
    tree: &'a KdTree<'a>,
    k: usize,
    best: BinaryHeap<(Key, u32)>,
    reach: f64,
}

impl Seeker for Nearest<'_> {
    fn reach(&self) -> f64 {
        self.reach
    }

    fn next(&mut self, position: usize) -> usize {
        position
    }

    fn offer(&mut self, position: usize, key: Key, _: f64) -> bool {
        let point = self.tree.records.index(position);
        self.best.push((key, point));
        let dropped = if self.best.len() > self.k { self.best.pop() } else { None };
        self.reach =
            self.last().map_or(self.reach, |last| self.tree.view.space.distance_of(last.0));
        dropped != Some((key, point))
    }

    fn last(&self) -> Option<(Key, u32)> {
        self.best.peek().copied().filter(|_| self.best.len() == self.k)
    }
}
