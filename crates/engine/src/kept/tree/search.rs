//! One query's way through a tree. It goes down by the cuts alone, and looks at a box only where a cut
//! does not rule a node out.

use super::{FEW_LEAVES, Node, Tree, Value, View};
use crate::kept::buffer::Damaged;
use crate::support::memory;
use crate::support::records::Dimension;

/// So many queries go down the tree side by side.
pub(in crate::kept) const GROUP: usize = 16;

/// The nodes that a query has yet to visit, each with a bound. It is kept only for its room.
pub(in crate::kept) type Stack = Vec<(f64, usize)>;

/// What a query wants of a tree. Its bounds are lower bounds on the distance, on any one scale.
pub(in crate::kept) trait Probe<T> {
    /// Whether the query is above a cut, and a bound for all that is on the other side.
    fn across(&self, axis: usize, cut: f64) -> (bool, f64);

    /// No row with a higher bound is still wanted.
    fn limit(&self) -> f64;

    /// Whether a box may hold a row that is still wanted. `lowest` gives the lowest slot in it.
    fn wants(&mut self, low: &[T], high: &[T], lowest: &u32) -> bool;

    fn scan(&mut self, rows: &[T], slots: &[u32]) -> Result<(), Damaged>;
}

impl<T: Value, D: Dimension> View<'_, T, D> {
    /// The half of a node that a query goes to first, and a bound for the other.
    #[inline(always)]
    fn turn(
        &self,
        node: Node,
        across: impl Fn(usize, f64) -> (bool, f64),
    ) -> Result<(usize, f64), Damaged> {
        let axis = Some(node.axis()).filter(|&axis| axis < self.dimension.get()).ok_or(Damaged)?;
        let (is_above, bound) = across(axis, node.cut);
        // Among duplicates the lower slots come first. Both halves then touch the cut, so the bound holds.
        Ok((usize::from(is_above & !node.is(Node::DUPLICATES)), bound))
    }

    #[inline(always)]
    fn prefetch_node(&self, at: usize) {
        memory::prefetch(self.nodes, at.wrapping_mul(size_of::<Node>()));
    }

    #[inline(always)]
    fn prefetch_box(&self, at: usize) {
        let bytes = 2 * self.dimension.get() * size_of::<T>();
        memory::prefetch(self.boxes, at.wrapping_mul(bytes));
        memory::prefetch(self.boxes, at.wrapping_mul(bytes).wrapping_add(bytes - 1));
    }

    #[inline(always)]
    fn prefetch_leaf(&self, (rows, slots): (&[T], &[u32])) {
        memory::prefetch_all(rows);
        memory::prefetch_all(slots);
    }
}

impl<T: Value> Tree<T> {
    /// Lets the probe scan each leaf that it wants, the nearer half of each node first.
    #[inline(never)]
    pub(in crate::kept) fn search(
        &self,
        dimension: impl Dimension,
        probe: &mut impl Probe<T>,
        stack: &mut Stack,
    ) -> Result<(), Damaged> {
        let view = self.view(dimension);
        let wants = |probe: &mut _, at: usize| {
            let (low, high) = view.corners(at);
            Probe::wants(probe, low, high, &view.summaries[at][1])
        };
        // Only a damaged tree leads to more nodes than it has.
        let (mut steps_left, mut is_first) = (view.nodes.len(), true);
        stack.clear();
        stack.push((0.0, 0));
        while let Some((bound, top)) = stack.pop() {
            if bound > probe.limit() {
                continue;
            }
            let (mut at, mut node) = (top, view.node(top)?);
            if !wants(probe, at) {
                continue;
            }
            let mut is_fetched = !is_first;
            while !node.is(Node::LEAF) {
                let (side, bound) = view.turn(node, |axis, cut| probe.across(axis, cut))?;
                let first = node.first as usize;
                if node.is(Node::SMALL) {
                    // The last few levels cost one wait for memory, and the boxes beside them none.
                    if !std::mem::replace(&mut is_fetched, true) {
                        let below = view.nodes.get(first..).unwrap_or_default();
                        (0..FEW_LEAVES / 2).for_each(|line| memory::prefetch(below, 64 * line));
                    }
                    view.prefetch_box(first.wrapping_add(1 - side));
                }
                stack.push((bound, first.wrapping_add(1 - side)));
                at = first.wrapping_add(side);
                (node, steps_left) = (view.node(at)?, steps_left.checked_sub(1).ok_or(Damaged)?);
            }
            let leaf = view.leaf(node)?;
            // The first leaf is nearly always wanted, so its box is not waited for.
            if std::mem::take(&mut is_first) || at == top || wants(probe, at) {
                view.prefetch_leaf(leaf);
                probe.scan(leaf.0, leaf.1)?;
            }
        }
        Ok(())
    }

    /// As [`Tree::search`], level by level. That suits a query that reaches many leaves under a limit that
    /// stays, since each node and leaf is fetched long before it is needed.
    pub(in crate::kept) fn search_by_levels(
        &self,
        dimension: impl Dimension,
        probe: &mut impl Probe<T>,
        queue: &mut Stack,
    ) -> Result<(), Damaged> {
        let view = self.view(dimension);
        let (mut next, mut leaves) = (0, [(&[][..], &[][..]); 4]);
        queue.clear();
        queue.push((0.0, 0));
        while let Some(&(_, at)) = queue.get(next) {
            let (node, (low, high)) = (view.node(at)?, view.corners(at));
            next = Some(next + 1).filter(|&next| next <= view.nodes.len()).ok_or(Damaged)?;
            if !probe.wants(low, high, &view.summaries[at][1]) {
                continue;
            } else if node.is(Node::LEAF) {
                let [first, second, third, fourth] = leaves;
                leaves = [second, third, fourth, view.leaf(node)?];
                view.prefetch_leaf(leaves[3]);
                probe.scan(first.0, first.1)?;
                continue;
            }
            let (side, bound) = view.turn(node, |axis, cut| probe.across(axis, cut))?;
            for side in [side, 1 - side].into_iter().take(1 + usize::from(bound <= probe.limit())) {
                let half = (node.first as usize).wrapping_add(side);
                view.prefetch_node(half);
                view.prefetch_box(half);
                memory::push(queue, (0.0, half));
            }
        }
        leaves.into_iter().try_for_each(|(rows, slots)| probe.scan(rows, slots))
    }

    /// Starts loading the leaf that each of up to [`GROUP`] queries falls into, and the way there. They go
    /// down side by side, so that their cache misses overlap.
    #[inline]
    pub(in crate::kept) fn prefetch<'r>(
        &self,
        dimension: impl Dimension,
        queries: impl Iterator<Item = &'r [f64]>,
    ) {
        let (view, mut walkers, mut len) = (self.view(dimension), [(&[][..], 0); GROUP], 0);
        for (walker, query) in walkers.iter_mut().zip(queries) {
            (walker.0, len) = (query, len + 1);
        }
        // That is deep enough for most trees, and ends the loop in a damaged one.
        for _ in 0..48 {
            for walker in 0..std::mem::take(&mut len) {
                let (query, at): (&[f64], usize) = walkers[walker];
                let Ok(node) = view.node(at) else { return };
                if node.is(Node::LEAF) {
                    view.leaf(node).into_iter().for_each(|leaf| view.prefetch_leaf(leaf));
                } else if let Ok((side, _)) = view.turn(node, |axis, cut| (query[axis] > cut, 0.0))
                {
                    let [near, far] =
                        [side, 1 - side].map(|side| (node.first as usize).wrapping_add(side));
                    view.prefetch_node(near);
                    if node.is(Node::SMALL) {
                        view.prefetch_box(far);
                    }
                    (walkers[len], len) = ((query, near), len + 1);
                }
            }
        }
    }
}
