//! Inserts and removes rows.
//!
//! Balance is kept by partial rebuilding (Overmars; Galperin and Rivest's scapegoat trees): a node whose
//! halves have grown too unequal is built anew. That takes a number of changes below it that is
//! proportional to its size, so a change costs O(log² n), amortised, in any order.

use super::build::{Cut, Part};
use super::{
    GROUP, Node, Nodes, Summary, Tree, Value, block_len, leaf_len, most_in_small, widen_box,
};
use crate::support::records::{Dimension, with_dimension};
use crate::support::{Context, memory};

/// A node is rebuilt once a half has fewer than one in so many of its rows.
const ONE_IN: usize = 16;

/// Whether a node with so many rows, and so many in one half, is to be rebuilt.
#[inline(always)]
fn is_lopsided<T>(axes: impl Dimension, len: usize, half: usize) -> bool {
    half.min(len - half) < len / ONE_IN && len > 4 * block_len::<T>(axes.get())
}

impl<T: Value> Tree<T> {
    /// Gives the rows the next slots. If the search is left midway, [`Tree::truncate`] mends the tree.
    pub(in crate::kept) fn insert(&mut self, context: &Context, mut rows: Vec<T>) {
        let (first, len) = (self.slot_limit, rows.len() / self.dimension);
        let mut slots = memory::collect(first as u32..(first + len) as u32);
        if let Some(links) = self.links.get_mut() {
            memory::reserve(&mut links.leaf_of_slot, len);
            links.leaf_of_slot.resize(first + len, 0);
        }
        self.slot_limit += len;
        let part = Part { rows: &mut rows, slots: &mut slots };
        with_dimension!(self.dimension, dimension => self.insert_below(context, dimension, 0, part); 2 3);
    }

    /// Parts the rows among the halves of each node, until they are few.
    fn insert_below(
        &mut self,
        context: &Context,
        axes: impl Dimension,
        at: usize,
        mut part: Part<T>,
    ) {
        let node = self.nodes.list[at];
        if part.slots.len() <= GROUP {
            return self.insert_few(context, axes, at, part);
        } else if node.is(Node::LEAF) {
            return self.rebuild(context, at, part);
        }
        let (first, len) = (node.first as usize, self.len_of(at) + part.slots.len());
        let below = part.partition(axes, Cut { axis: node.axis(), value: node.cut, slot: 0 });
        if is_lopsided::<T>(axes, len, self.len_of(first) + below) {
            return self.rebuild(context, at, part);
        }
        for (half, part) in (first..).zip(part.split_at(axes, below)) {
            self.insert_below(context, axes, half, part);
        }
        self.nodes.join_halves(axes, at);
    }

    #[inline(never)]
    fn insert_few(&mut self, context: &Context, axes: impl Dimension, top: usize, part: Part<T>) {
        let (leaves, lopsided) = self.count_down(axes, top, part.rows);
        let rows = part.rows.chunks_exact_mut(axes.get()).zip(part.slots.chunks_mut(1));
        for ((row, slot), mut at) in rows.zip(leaves) {
            // An earlier row may have split the leaf.
            while !self.nodes.list[at].is(Node::LEAF) {
                self.nodes.summaries.to_mut()[at][0] += 1;
                at = self.nodes.list[at].half_for(row);
            }
            // Most rows fall inside the box of their leaf, and so inside all above it.
            let (low, high) = self.nodes.boxes[2 * axes.get() * at..].split_at(axes.get());
            if !(0..axes.get())
                .fold(true, |all, axis| all & (low[axis]..=high[axis]).contains(&row[axis]))
            {
                self.widen_way(axes, top, row, slot[0]);
            }
            let (leaf, room) = (self.nodes.list[at], block_len::<T>(axes.get()));
            if leaf.is(Node::BLOCK) && leaf.len() < room {
                let (row, slot) = (&row[..axes.get()], &slot[..1]);
                self.write_block(axes, at, leaf.first as usize * room + leaf.len(), row, slot);
                self.nodes.widen(axes, at, leaf, row, slot);
            } else {
                self.rebuild(context, at, Part { rows: row, slots: slot });
            }
        }
        if let Some(at) = lopsided {
            self.rebuild(context, at, Part { rows: &mut [], slots: &mut [] });
        }
    }

    /// Takes up to [`GROUP`] rows down to their leaves, side by side so that their cache misses overlap, and
    /// counts them in each node on the way. Also returns the highest node that they leave lopsided.
    #[inline(always)]
    fn count_down(
        &mut self,
        axes: impl Dimension,
        top: usize,
        rows: &[T],
    ) -> ([usize; GROUP], Option<usize>) {
        let Nodes { list, summaries, boxes } = &mut self.nodes;
        let (nodes, summaries, room) =
            (&mut list.to_mut()[..], &mut summaries.to_mut()[..], block_len::<T>(axes.get()));
        let (mut ends, mut lopsided, mut len) = ([top; GROUP], None, rows.len() / axes.get());
        // Each row that is on its way, with the node above it and that node's size.
        let mut walkers: [_; GROUP] = std::array::from_fn(|row| (row, top, 0));
        while len > 0 {
            for walker in 0..std::mem::take(&mut len) {
                let (row, above, size_above) = walkers[walker];
                let at = ends[row];
                let (node, size) = (nodes[at], summaries[at][0] as usize + 1);
                if size_above > 0 && is_lopsided::<T>(axes, size_above, size) {
                    lopsided.get_or_insert(above);
                }
                if node.is(Node::LEAF) {
                    let end = node.first as usize * room + node.len();
                    memory::prefetch(&self.blocks.values, end * axes.get() * size_of::<T>());
                    memory::prefetch(&self.blocks.slots, end * size_of::<u32>());
                    memory::prefetch_all(&boxes[2 * axes.get() * at..][..2 * axes.get()]);
                    continue;
                } else if size == most_in_small::<T>(axes.get()) + 1 {
                    nodes[at].kind &= !Node::SMALL;
                }
                summaries[at][0] = size as u32;
                ends[row] = node.half_for(&rows[row * axes.get()..]);
                memory::prefetch(nodes, ends[row] * size_of::<Node>());
                memory::prefetch(summaries, ends[row] * size_of::<Summary>());
                (walkers[len], len) = ((row, at, size), len + 1);
            }
        }
        (ends, lopsided)
    }

    /// Makes the boxes above the leaf of a row hold it.
    #[inline(always)]
    fn widen_way(&mut self, axes: impl Dimension, mut at: usize, row: &[T], slot: u32) {
        let Nodes { list, summaries, boxes } = &mut self.nodes;
        let (nodes, summaries, boxes) = (list.to_mut(), summaries.to_mut(), boxes.to_mut());
        while !nodes[at].is(Node::LEAF) {
            widen_box(axes, &mut boxes[2 * axes.get() * at..], &row[..axes.get()]);
            nodes[at].kind &= !Node::DUPLICATES;
            summaries[at][1] = summaries[at][1].min(slot);
            at = nodes[at].half_for(row);
        }
    }

    #[inline(always)]
    fn len_of(&self, at: usize) -> usize {
        self.nodes.summaries[at][0] as usize
    }

    #[inline(always)]
    fn write_block(
        &mut self,
        axes: impl Dimension,
        leaf: usize,
        start: usize,
        rows: &[T],
        slots: &[u32],
    ) {
        self.blocks.values.to_mut()[start * axes.get()..][..rows.len()].copy_from_slice(rows);
        self.blocks.slots.to_mut()[start..][..slots.len()].copy_from_slice(slots);
        if let Some(links) = self.links.get_mut() {
            slots.iter().for_each(|&slot| links.leaf_of_slot[slot as usize] = leaf as u32);
        }
    }

    /// Replaces all that is below a node by a new tree, which has some more rows. Nothing changes until
    /// all the memory for that is at hand.
    #[inline(never)]
    fn rebuild(&mut self, context: &Context, at: usize, more: Part<T>) {
        let (dimension, view) = (self.dimension, self.view(self.dimension));
        let (len, room) = (self.len_of(at) + more.slots.len(), block_len::<T>(dimension));
        let (mut rows, mut slots) =
            (memory::with_capacity(len * dimension), memory::with_capacity(len));
        let mut old = Vec::new();
        let gathered = view.walk(at, |_, node| {
            memory::push(&mut old, node);
            if node.is(Node::LEAF) {
                let leaf = view.leaf(node)?;
                rows.extend_from_slice(leaf.0);
                slots.extend_from_slice(leaf.1);
            }
            Ok(())
        });
        gathered.expect("a tree that was built here is sound");
        rows.extend_from_slice(more.rows);
        slots.extend_from_slice(more.slots);
        let most = if len <= room { room } else { leaf_len::<T>(dimension) };
        let new = Self::build(context, dimension, rows, slots, most);

        let nodes = new.nodes.list.len();
        let blocks = nodes
            .div_ceil(2)
            .saturating_sub(old.iter().filter(|node| node.is(Node::BLOCK)).count());
        self.nodes.reserve(dimension, nodes + 2);
        memory::reserve(self.blocks.values.to_mut(), blocks * room * dimension);
        memory::reserve(self.blocks.slots.to_mut(), blocks * room);
        memory::reserve(&mut self.free_blocks, old.len());
        memory::reserve(&mut self.free_nodes, old.len());
        self.links
            .get_mut()
            .into_iter()
            .for_each(|links| memory::reserve(&mut links.parent, nodes));
        for node in old.into_iter().rev() {
            if node.is(Node::BLOCK) {
                self.free_blocks.push(node.first);
            } else if !node.is(Node::LEAF) {
                self.free_nodes.push(node.first);
            }
        }
        self.graft(at, &new, 0);
    }

    /// Copies a node of a new tree, and all below it, to a node of this one.
    fn graft(&mut self, at: usize, new: &Self, from: usize) {
        let (dimension, mut node) = (self.dimension, new.nodes.list[from]);
        let room = block_len::<T>(dimension);
        self.nodes.copy(dimension, at, &new.nodes, from);
        if node.is(Node::LEAF) {
            let (rows, slots) = new.view(dimension).leaf(node).expect("it was just built");
            node = Node {
                first: self.free_blocks.pop().unwrap_or_else(|| self.new_block()),
                kind: node.kind | Node::BLOCK,
                ..node
            };
            self.write_block(dimension, at, node.first as usize * room, rows, slots);
        } else {
            let first = self.free_nodes.pop().unwrap_or_else(|| self.new_nodes());
            if let Some(links) = self.links.get_mut() {
                links.parent[first as usize..][..2].fill(at as u32);
            }
            (0..2).for_each(|side| {
                self.graft(first as usize + side, new, node.first as usize + side)
            });
            node.first = first;
        }
        self.nodes.list.to_mut()[at] = node;
    }

    fn new_block(&mut self) -> u32 {
        let (room, rows) = (block_len::<T>(self.dimension), self.blocks.slots.len());
        self.blocks.slots.to_mut().resize(rows + room, 0);
        self.blocks.values.to_mut().resize((rows + room) * self.dimension, T::zeroed());
        (rows / room) as u32
    }

    fn new_nodes(&mut self) -> u32 {
        let first = self.nodes.append(self.dimension, 2);
        self.links.get_mut().into_iter().for_each(|links| links.parent.resize(first + 2, 0));
        first as u32
    }

    /// Removes the rows of these slots. If memory runs out, nothing has changed.
    pub(in crate::kept) fn remove(&mut self, slots: &[u32]) {
        self.links().expect("a tree that was built here is sound");
        let links = self.links.take().expect("they were just made");
        for &slot in slots {
            let mut at = links.leaf_of_slot[slot as usize] as usize;
            self.retain_in_leaf(at, |own| own != slot);
            while at != 0 {
                at = links.parent[at] as usize;
                self.nodes.join_halves(self.dimension, at);
            }
        }
        self.links = links.into();
    }

    /// Removes the rows of all slots from this one on. It needs no memory.
    pub(in crate::kept) fn truncate(&mut self, slot_limit: usize) {
        if std::mem::replace(&mut self.slot_limit, slot_limit) > slot_limit {
            self.truncate_below(0);
        }
    }

    fn truncate_below(&mut self, at: usize) {
        let (node, limit) = (self.nodes.list[at], self.slot_limit);
        if node.is(Node::LEAF) {
            return self.retain_in_leaf(at, |slot| (slot as usize) < limit);
        }
        (0..2).for_each(|side| self.truncate_below(node.first as usize + side));
        self.nodes.join_halves(self.dimension, at);
    }

    fn retain_in_leaf(&mut self, at: usize, is_kept: impl Fn(u32) -> bool) {
        let (dimension, node) = (self.dimension, self.nodes.list[at]);
        let (arrays, start) = match node.is(Node::BLOCK) {
            false => (&mut self.packed, node.first as usize),
            true => (&mut self.blocks, node.first as usize * block_len::<T>(dimension)),
        };
        let rows = &mut arrays.values.to_mut()[start * dimension..];
        let (slots, mut len) = (&mut arrays.slots.to_mut()[start..], node.len());
        for row in (0..len).rev() {
            if !is_kept(slots[row]) {
                len -= 1;
                slots[row] = slots[len];
                rows.copy_within(len * dimension..(len + 1) * dimension, row * dimension);
            }
        }
        self.nodes.clear(dimension, at);
        self.nodes.widen(dimension, at, node, &rows[..len * dimension], &slots[..len]);
    }
}
