//! `groups`: joins sets as the pairs are found, in O(n) memory. Where the pairs are many, a tree
//! joins whole boxes, and passes over those that are one group already.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use closepairs_core::{Observer, Result};

use crate::kernel::pair_cycles;
use crate::sources::tree::{Forest, Node, NodePair};
use crate::spaces::{Boxes, Deal, Ground, Join, Layout, Listing, RadiusQuery, Route, Sweep};
use crate::support::Context;
use crate::support::union_find::UnionFind;
use crate::support::workers::Apart;

/// Once a grid would compare so many pairs for each point, a tree is quicker.
const MANY: f64 = 40.0;

/// A small leaf is soon one group, with few pairs.
const LEAF: usize = 32;

pub(crate) fn groups(
    context: &Context,
    ground: Ground,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<u32>> {
    ground.scope().check_for_groups()?;
    let sets = UnionFind::new(ground.len());
    match ground.route(context, radius, observer) {
        Route::Listing(listing) => by_links(&listing, ground.len(), &sets, observer)?,
        Route::Boxes(query, plan) => {
            let many = MANY * ground.len() as f64 * pair_cycles(query.view.space.dimension());
            if plan.crowded || plan.grid.has_cells() && plan.grid.comparing > many {
                by_boxes(
                    &query,
                    &Layout::of_forest(query.forest_with(LEAF, observer)),
                    &sets,
                    observer,
                );
            } else {
                by_pairs(&Boxes(&query, &query.lay_out(&plan, observer)), &sets, observer)?;
            }
        }
    }
    Ok(sets.into_names())
}

fn by_pairs(join: &dyn Join, sets: &UnionFind, observer: &mut dyn Observer) -> Result<()> {
    let mut batches = vec![Apart(Vec::new()); join.workers().count()];
    let flow = join.share(Deal::Queue, &mut batches, observer, |Apart(ends), batches| {
        batches.ends(ends);
        // Their cache misses then overlap.
        ends.iter().flatten().for_each(|&point| sets.prefetch(point as usize));
        ends.drain(..).for_each(|[a, b]| _ = sets.join(a, b));
        Ok(ControlFlow::Continue(()))
    });
    flow.map(drop)
}

/// Ends as soon as all the `n` points are one group.
fn by_links(
    listing: &Listing,
    n: usize,
    sets: &UnionFind,
    observer: &mut dyn Observer,
) -> Result<()> {
    let groups = AtomicUsize::new(n);
    // Whether the copies of a point have been joined to it.
    let is_merged = Vec::from_iter((0..n).map(|_| AtomicBool::new(false)));
    let join = |a: u32, b: u32| {
        let is_last = sets.join(a, b) && groups.fetch_sub(1, Relaxed) == 2;
        if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    listing.links(None, &mut vec![(); listing.workers().count()], observer, |(), hit, [a, b]| {
        if listing.floor.is_some_and(|floor| hit.distance <= floor) {
            return ControlFlow::Continue(());
        }
        for copies in [a, b]
            .into_iter()
            .filter(|copies| copies.len() > 1 && !is_merged[copies[0] as usize].swap(true, Relaxed))
        {
            copies.iter().try_for_each(|&copy| join(copies[0], copy))?;
        }
        join(a[0], b[0])
    })
}

fn by_boxes(query: &RadiusQuery, layout: &Layout, sets: &UnionFind, observer: &mut dyn Observer) {
    let Some(forest) = &layout.forest else { return };
    let united = Vec::from_iter((0..forest.records.len()).map(|_| AtomicU32::new(0)));
    let evaluations = query.workers.share(layout.node_pairs(query).into_iter(), |jobs| {
        let mut linker = Linker {
            query,
            forest,
            sets,
            united: &united,
            sweep: Sweep::new(query, layout),
            ends: Vec::new(),
        };
        jobs.for_each(|nodes| linker.descend(&nodes));
        linker.sweep.evaluations
    });
    observer.distances(evaluations.into_iter().sum());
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
                parts[..2].sort_by_key(|part| part.map(|part| part.least.to_bits()));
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
            self.sweep.ends(&mut self.ends);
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
        self.sets.find(node.lowest_index)
    }

    fn is_united(&self, node: &Node) -> bool {
        self.united[node.positions.start].load(Relaxed) as usize >= node.positions.end
    }

    fn mark(&self, node: &Node) {
        // Whichever of two writes wins, it is true.
        self.united[node.positions.start].store(node.positions.end as u32, Relaxed);
    }

    fn points(&self, node: &Node) -> impl Iterator<Item = u32> {
        node.positions.clone().map(|position| self.forest.records.index(position))
    }

    fn unite(&self, node: &Node) {
        if self.is_united(node) {
            return;
        }
        match node.halves() {
            Some([left, right]) => {
                [left, right].into_iter().for_each(|half| self.unite(half));
                self.sets.join(left.lowest_index, right.lowest_index);
            }
            None => {
                self.points(node).for_each(|point| _ = self.sets.join(node.lowest_index, point))
            }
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
            None => self.points(node).all(|point| self.sets.find(point) == self.group(node)),
        };
        if !self.is_united(node) && is_one() {
            self.mark(node);
        }
    }
}
