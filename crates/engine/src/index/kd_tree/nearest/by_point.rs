//! The nearest neighbours of one point, under any metric and in any box, by the true keys.

use std::collections::BinaryHeap;

use closepairs_core::{Key, MetricSpace};

use super::{KdTree, Node};
use crate::data::{Image, Images};
use crate::index::kd_tree::bounds::nearest;
use crate::support::records::point_of;

pub(super) struct PointSearch<'a> {
    tree: &'a KdTree<'a>,
    /// Every translation that can bring a point nearest, the shortest first.
    images: &'a Images,
    k: usize,
    radius: f64,
    best: BinaryHeap<(Key, u32)>,
    /// No wanted point is farther than this.
    reach: f64,
    stack: Vec<(&'a Node, f64)>,
    pub(super) evaluations: u64,
}

impl<'a> PointSearch<'a> {
    pub(super) fn new(tree: &'a KdTree<'a>, images: &'a Images, k: usize, radius: f64) -> Self {
        let (best, stack, evaluations) = Default::default();
        Self { tree, images, k, radius, best, reach: radius, stack, evaluations }
    }

    /// The keys and indices of the neighbours of the point at a position, in order.
    pub(super) fn search(&mut self, position: usize) -> Vec<(Key, u32)> {
        let (records, root) = (&self.tree.records, self.tree.trees()[1]);
        let point = point_of(records.get(position));
        self.reach = self.radius;
        for image in 0..self.images.list.len() {
            self.stack.push((root, self.least(point, &self.images.list[image], root)));
            while let Some((node, least)) = self.stack.pop() {
                if least > self.reach || self.is_beaten(point, node, least) {
                    continue;
                }
                let Some(halves) = node.halves().filter(|_| node.only_point().is_none()) else {
                    // Duplicates are in ascending order, so only the first few can be anyone's nearest.
                    let enough = if node.halves().is_some() { self.k + 1 } else { node.len() };
                    let others =
                        node.positions.clone().take(enough).filter(|&other| other != position);
                    others.for_each(|other| self.offer(point, image, other));
                    continue;
                };
                let mut halves = halves
                    .each_ref()
                    .map(|half| (half, self.least(point, &self.images.list[image], half)));
                let [left, right] =
                    halves.map(|(half, least)| (least.to_bits(), half.lowest_index));
                if left < right {
                    halves.reverse();
                }
                self.stack.extend(halves);
            }
        }
        std::mem::take(&mut self.best).into_sorted_vec()
    }

    /// A bound on the distance from a translation of the point to a node.
    fn least(&self, point: &[f64], image: &Image, node: &Node) -> f64 {
        let ((low, high), view) = (node.bounds(), self.tree.view);
        let gap = |axis: usize| {
            let (offset, error) = (image.offset.get(axis).unwrap_or(&0.0), self.images.error[axis]);
            let range = (
                point[axis] - high[axis] + offset - error,
                point[axis] - low[axis] + offset + error,
            );
            let round = view
                .cell
                .and_then(|cell| cell.unlisted_side(axis))
                .map(|side| side - range.1.max(-range.0));
            round.map_or(nearest(range), |round| nearest(range).min(round).max(0.0))
        };
        view.space.distance_bounds((0..point.len()).map(gap)).0.abs()
    }

    /// Whether a node can at best tie with the last neighbour, and would lose. In L∞ a whole face can.
    fn is_beaten(&self, point: &[f64], node: &Node, least: f64) -> bool {
        let view = self.tree.view;
        let key = || match node.only_point() {
            Some(other) => Some(view.key(point, other)),
            None => (view.cell.is_none()
                && view.space.exponent() == Some(f64::INFINITY)
                && view.space.has_plain_keys())
            .then(|| view.space.key(&[least], &[0.0])),
        };
        let last = self.best.peek().filter(|_| self.best.len() == self.k);
        last.is_some_and(|&last| key().is_some_and(|key| (key, node.lowest_index) > last))
    }

    fn offer(&mut self, point: &[f64], image: usize, other: usize) {
        let (view, records) = (self.tree.view, &self.tree.records);
        self.evaluations += 1;
        let Some(key) =
            view.owned_key(&self.images.list[image], point, point_of(records.get(other)))
        else {
            return;
        };
        let distance = view.space.distance_of(key);
        if distance <= self.reach && view.scope.admits(distance) {
            self.best.push((key, records.index(other)));
            if self.best.len() > self.k {
                self.best.pop();
            }
            let last = self.best.peek().filter(|_| self.best.len() == self.k);
            self.reach = last.map_or(self.reach, |last| view.space.distance_of(last.0));
        }
    }
}
