//! Groups through a tree. The sets are of positions, so that each worker keeps to its own memory.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use closepairs_core::Observer;

use crate::sources::tree::{Forest, Node, NodePair};
use crate::spaces::{Layout, RadiusQuery, Sweep};
use crate::support::records::Records;
use crate::support::union_find::UnionFind;

/// A small leaf is soon one group, with few pairs.
const LEAF: usize = 32;

/// The group of each point. Nothing is joined in `sets` yet.
pub(super) fn groups(
    query: &RadiusQuery,
    sets: UnionFind,
    observer: &mut dyn Observer,
) -> Vec<u32> {
    let layout = &Layout::of_forest(query.forest_with(LEAF, observer));
    let Some(forest) = &layout.forest else { return Vec::new() };
    let united = Vec::from_iter((0..forest.records.len()).map(|_| AtomicU32::new(0)));
    let evaluations = query.workers.share(query.context.pass(layout.node_pairs(query)), |jobs| {
        let mut linker = Linker {
            query,
            forest,
            sets: &sets,
            united: &united,
            sweep: Sweep::new(query, layout),
            ends: Vec::new(),
        };
        jobs.for_each(|nodes| linker.descend(&nodes));
        linker.sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
    by_index(&forest.records, &sets.into_names())
}

/// From the first position of each position's group, to the lowest point of each point's.
fn by_index(records: &Records, firsts: &[u32]) -> Vec<u32> {
    let (mut lowest, mut groups) = (vec![u32::MAX; firsts.len()], vec![0; firsts.len()]);
    for (position, &first) in firsts.iter().enumerate() {
        lowest[first as usize] = lowest[first as usize].min(records.index(position));
    }
    for (position, &first) in firsts.iter().enumerate() {
        groups[records.index(position) as usize] = lowest[first as usize];
    }
    groups
}

struct Linker<'a> {
    query: &'a RadiusQuery<'a>,
    forest: &'a Forest<'a>,
    sets: &'a UnionFind,
    /// For each position, the end of a range from there that is known to be one group.
    united: &'a [AtomicU32],
    sweep: Sweep<'a>,
    ends: Vec<[u32; 2]>,
}

impl<'a> Linker<'a> {
    fn descend(&mut self, nodes: &NodePair<'a>) {
        let NodePair { a, b, least, most, owns_all, .. } = *nodes;
        let are_united = self.is_united(a) && self.is_united(b);
        if !self.query.may_want(nodes) || are_united && self.group(a) == self.group(b) {
            return;
        }
        if owns_all && self.query.wants(least) && self.query.wants(most) {
            [a, b].into_iter().for_each(|node| self.unite(node));
            self.sets.join(self.group(a), self.group(b));
            return;
        }
        match self.forest.parts(nodes, |node| node.only_point().is_none()) {
            // Each half first, so that the pairs between them may meet two whole groups.
            Some([left, across, right @ Some(_)]) => {
                [left, right, across].iter().flatten().for_each(|part| self.descend(part))
            }
            Some(mut parts) => {
                let [first, second, _] = parts.map(|part| part.map(|part| part.least.to_bits()));
                parts.swap(0, usize::from(second < first));
                parts.iter().flatten().for_each(|part| self.descend(part));
            }
            None => self.link_leaves(nodes, are_united),
        }
        [a, b].into_iter().for_each(|node| self.review(node));
    }

    /// Two whole groups need only one pair. Copies are measured once, and share their links.
    fn link_leaves(&mut self, nodes: &NodePair<'a>, are_united: bool) {
        self.sweep.begin_leaves(nodes, nodes.a.distinct().0, nodes.b.distinct().0);
        // The most merges that these pairs can make.
        let (mut is_linked, mut merges) = (
            false,
            match (are_united, nodes.is_within_one()) {
                (true, _) => 1,
                (false, true) => nodes.a.len() - 1,
                (false, false) => usize::MAX,
            },
        );
        while self.sweep.advance() {
            self.sweep.positions(&mut self.ends);
            is_linked |= !self.ends.is_empty();
            for [a, b] in self.ends.drain(..) {
                if merges == 0 {
                    break;
                }
                merges -= usize::from(self.sets.join(a, b) || are_united);
            }
        }
        let copies =
            [nodes.a, nodes.b].into_iter().filter(|node| is_linked && node.only_point().is_some());
        copies.for_each(|node| self.unite(node));
    }

    fn group(&self, node: &Node) -> u32 {
        self.sets.find(node.positions.start as u32)
    }

    fn is_united(&self, node: &Node) -> bool {
        self.united[node.positions.start].load(Relaxed) as usize >= node.positions.end
    }

    fn mark(&self, node: &Node) {
        // Whichever of two writes wins, it is true.
        self.united[node.positions.start].store(node.positions.end as u32, Relaxed);
    }

    fn unite(&self, node: &Node) {
        if self.is_united(node) {
            return;
        }
        match node.halves() {
            Some([left, right]) => {
                [left, right].into_iter().for_each(|half| self.unite(half));
                self.sets.join(self.group(left), self.group(right));
            }
            None => node
                .positions
                .clone()
                .for_each(|at| _ = self.sets.join(node.positions.start as u32, at as u32)),
        }
        self.mark(node);
    }

    /// Notes that a node has become one group, if that is quick to see.
    fn review(&self, node: &Node) {
        let is_one = || match node.halves() {
            Some([left, right]) => {
                self.is_united(left)
                    && self.is_united(right)
                    && self.group(left) == self.group(right)
            }
            None => node.positions.clone().all(|at| self.sets.find(at as u32) == self.group(node)),
        };
        if !self.is_united(node) && is_one() {
            self.mark(node);
        }
    }
}
