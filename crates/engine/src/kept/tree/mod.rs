//! A k-d tree in flat arrays, which can be changed and saved. It holds rows of numbers, each with its
//! slot.
//!
//! - A node's box is the smallest that holds its rows. Rows that tie with a cut may lie on either side.
//! - A large node is rebuilt when an insertion finds less than a sixteenth of its rows in one half.
//! - A new tree's leaves are *packed* end to end. A leaf that grows moves to a *block* with room to spare.

mod build;
mod change;
mod search;

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use closepairs_core::Result;

pub(super) use search::{GROUP, Probe, Stack};

use super::buffer::{Buffer, Damaged};
use super::file::{Reader, Section};
use crate::support::memory;
use crate::support::records::Dimension;

/// What a row is made of.
pub(super) trait Value: Pod + PartialOrd + Into<f64> + Send + Sync {
    /// The corners of a box that holds nothing, and that any row replaces.
    const EMPTY: [Self; 2];
}

impl Value for f64 {
    const EMPTY: [Self; 2] = [Self::MAX, Self::MIN];
}

impl Value for f32 {
    const EMPTY: [Self; 2] = [Self::MAX, Self::MIN];
}

impl Value for u8 {
    const EMPTY: [Self; 2] = [Self::MAX, Self::MIN];
}

/// All that the way down needs of a node. The rest is apart, so that more of these fit the cache.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Node {
    /// No row of the first half is above this on the axis, and none of the second is below it.
    cut: f64,
    /// The first of its two halves, which are neighbours. For a leaf, its first row or its block.
    first: u32,
    /// The axis or, for a leaf, the number of rows; and the flags.
    kind: u32,
}

#[allow(unsafe_code)]
// SAFETY: it is three numbers with no padding, so any bits are valid.
unsafe impl Zeroable for Node {}
#[allow(unsafe_code)]
// SAFETY: as above.
unsafe impl Pod for Node {}

impl Node {
    const LEAF: u32 = 1 << 31;
    /// A leaf that is not packed.
    const BLOCK: u32 = 1 << 30;
    /// A node whose two halves hold copies of one row. Its first half then has the lower slots.
    const DUPLICATES: u32 = 1 << 29;
    /// A node with at most about [`FEW_LEAVES`] below it.
    const SMALL: u32 = 1 << 28;

    #[inline(always)]
    fn is(self, flag: u32) -> bool {
        self.kind & flag != 0
    }

    #[inline(always)]
    fn axis(self) -> usize {
        (self.kind % Self::SMALL) as usize
    }

    /// The half that a new row goes to. A tie goes to the second, which has the higher slots.
    #[inline(always)]
    fn half_for<T: Value>(self, row: &[T]) -> usize {
        self.first as usize + usize::from(row[self.axis()].into() >= self.cut)
    }

    /// The number of rows of a leaf.
    #[inline(always)]
    fn len(self) -> usize {
        self.axis()
    }
}

/// The number of rows below a node, and their lowest slot.
type Summary = [u32; 2];

/// The arrays that have an entry for each node. The root comes first.
#[derive(Clone)]
struct Nodes<T> {
    list: Buffer<Node>,
    summaries: Buffer<Summary>,
    /// The lowest corner of each node, and then its highest.
    boxes: Buffer<T>,
}

#[derive(Clone, Default)]
struct Rows<T> {
    values: Buffer<T>,
    slots: Buffer<u32>,
}

/// The way up from a slot to the root. Only removal and [`Tree::row`] need it.
#[derive(Clone)]
struct Links {
    leaf_of_slot: Vec<u32>,
    parent: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct Tree<T> {
    pub(super) dimension: usize,
    nodes: Nodes<T>,
    packed: Rows<T>,
    blocks: Rows<T>,
    free_blocks: Vec<u32>,
    /// The first of each two neighbouring nodes that are not in use.
    free_nodes: Vec<u32>,
    links: OnceLock<Links>,
    /// No slot is this high.
    slot_limit: usize,
}

/// The most rows in a new leaf. Its bytes are fixed, so that the nodes take a fifth or less of the memory
/// of the rows, whatever their type.
fn leaf_len<T>(dimension: usize) -> usize {
    (1344 / (dimension * size_of::<T>())).clamp(32, MOST_IN_A_LEAF * 3 / 4)
}

/// No leaf has more rows, in a block or packed.
pub(super) const MOST_IN_A_LEAF: usize = 192;

/// In a new tree, the nodes above so many leaves lie together in a few cache lines.
const FEW_LEAVES: usize = 24;

/// The most rows below a [small](Node::SMALL) node. Leaves are about two thirds full.
fn most_in_small<T>(dimension: usize) -> usize {
    FEW_LEAVES * leaf_len::<T>(dimension) * 2 / 3
}

/// The rows that a block has room for.
fn block_len<T>(dimension: usize) -> usize {
    leaf_len::<T>(dimension) * 4 / 3
}

/// The arrays of a tree as plain slices, which are read without asking where they lie.
struct View<'t, T, D> {
    dimension: D,
    nodes: &'t [Node],
    summaries: &'t [Summary],
    boxes: &'t [T],
    packed: (&'t [T], &'t [u32]),
    blocks: (&'t [T], &'t [u32]),
}

impl<'t, T: Value, D: Dimension> View<'t, T, D> {
    #[inline(always)]
    fn node(&self, at: usize) -> Result<Node, Damaged> {
        self.nodes.get(at).copied().ok_or(Damaged)
    }

    #[inline(always)]
    fn leaf(&self, leaf: Node) -> Result<(&'t [T], &'t [u32]), Damaged> {
        let (dimension, first, len) = (self.dimension.get(), leaf.first as usize, leaf.len());
        let ((values, slots), start) = match leaf.is(Node::BLOCK) {
            false => (self.packed, first),
            true => (self.blocks, first.saturating_mul(block_len::<T>(dimension))),
        };
        let slots = slots.get(start..start.saturating_add(len)).filter(|_| len <= MOST_IN_A_LEAF);
        let slots = slots.ok_or(Damaged)?;
        Ok((&values[start * dimension..][..len * dimension], slots))
    }

    #[inline(always)]
    fn corners(&self, node: usize) -> (&'t [T], &'t [T]) {
        let dimension = self.dimension.get();
        self.boxes[2 * dimension * node..][..2 * dimension].split_at(dimension)
    }

    /// Visits a node and all below it, each before its halves.
    fn walk(
        &self,
        top: usize,
        mut visit: impl FnMut(usize, Node) -> Result<(), Damaged>,
    ) -> Result<(), Damaged> {
        let mut stack = vec![top];
        // Only a damaged tree leads to more nodes than it has.
        for _ in 0..=self.nodes.len() {
            let Some(at) = stack.pop() else { return Ok(()) };
            let node = self.node(at)?;
            visit(at, node)?;
            if !node.is(Node::LEAF) {
                stack.extend([(node.first as usize).saturating_add(1), node.first as usize]);
            }
        }
        Err(Damaged)
    }
}

impl<T: Value> Tree<T> {
    fn new(dimension: usize, nodes: Nodes<T>, packed: Rows<T>) -> Self {
        let (free_blocks, free_nodes, links) = Default::default();
        let blocks = Rows { values: Buffer::default(), slots: Buffer::default() };
        let slot_limit = packed.slots.len();
        Self { dimension, nodes, packed, blocks, free_blocks, free_nodes, links, slot_limit }
    }

    #[inline(always)]
    fn view<D: Dimension>(&self, dimension: D) -> View<'_, T, D> {
        let Self { nodes: Nodes { list: nodes, summaries, boxes }, packed, blocks, .. } = self;
        let (packed, blocks) =
            ((&*packed.values, &*packed.slots), (&*blocks.values, &*blocks.slots));
        View { dimension, nodes, summaries, boxes, packed, blocks }
    }

    pub(super) fn slot_limit(&self) -> usize {
        self.slot_limit
    }

    /// The box of all the rows.
    #[inline]
    pub(super) fn corners(&self) -> (&[T], &[T]) {
        self.nodes.boxes[..2 * self.dimension].split_at(self.dimension)
    }

    /// Visits each row with its slot, in no order.
    pub(super) fn for_each(
        &self,
        mut visit: impl FnMut(&[T], u32) -> Result<(), Damaged>,
    ) -> Result<(), Damaged> {
        let view = self.view(self.dimension);
        view.walk(0, |_, node| {
            let (rows, slots) =
                if node.is(Node::LEAF) { view.leaf(node)? } else { (&[][..], &[][..]) };
            rows.chunks_exact(self.dimension)
                .zip(slots)
                .try_for_each(|(row, &slot)| visit(row, slot))
        })
    }

    /// Makes the links at their first use, in one pass.
    fn links(&self) -> Result<&Links, Damaged> {
        if let Some(links) = self.links.get() {
            return Ok(links);
        }
        let view = self.view(self.dimension);
        let (mut leaf_of_slot, mut parent) =
            (memory::zeroed(self.slot_limit), memory::zeroed(view.nodes.len()));
        view.walk(0, |at, node| {
            if !node.is(Node::LEAF) {
                let halves = parent.get_mut(node.first as usize..).and_then(<[_]>::first_chunk_mut);
                *halves.ok_or(Damaged)? = [at as u32; 2];
                return Ok(());
            }
            for &slot in view.leaf(node)?.1 {
                *leaf_of_slot.get_mut(slot as usize).ok_or(Damaged)? = at as u32;
            }
            Ok(())
        })?;
        Ok(self.links.get_or_init(|| Links { leaf_of_slot, parent }))
    }

    /// The row of a slot that is in the tree.
    pub(super) fn row(&self, slot: u32) -> Result<&[T], Damaged> {
        let leaf = self.nodes.list[self.links()?.leaf_of_slot[slot as usize] as usize];
        let (rows, slots) = self.view(self.dimension).leaf(leaf)?;
        let at = slots.iter().position(|&own| own == slot).ok_or(Damaged)?;
        Ok(&rows[at * self.dimension..][..self.dimension])
    }

    /// The sections of a tree that has not changed since it was built. The names are those of its rows
    /// and of their slots.
    pub(super) fn sections(&self, [rows, slots]: [&'static str; 2]) -> [Section<'_>; 5] {
        [
            (rows, self.packed.values.bytes()),
            (slots, self.packed.slots.bytes()),
            ("nodes", self.nodes.list.bytes()),
            ("sizes", self.nodes.summaries.bytes()),
            ("boxes", self.nodes.boxes.bytes()),
        ]
    }

    /// Undoes [`Tree::sections`], for `len` rows.
    pub(super) fn read(
        file: &Reader,
        [rows, slots]: [&str; 2],
        dimension: usize,
        len: usize,
    ) -> Result<Self> {
        let packed =
            Rows { values: file.table(rows, len, dimension)?, slots: file.table(slots, len, 1)? };
        let list: Buffer<Node> = file.array("nodes")?;
        let count = list.len().max(1);
        let (summaries, boxes) =
            (file.table("sizes", count, 1)?, file.table("boxes", count, 2 * dimension)?);
        list.first().ok_or_else(|| Damaged.error())?;
        Ok(Self::new(dimension, Nodes { list, summaries, boxes }, packed))
    }

    pub(super) fn bytes(&self) -> usize {
        let built: usize = self.sections(["", ""]).iter().map(|section| section.1.len()).sum();
        let links =
            self.links.get().map_or(0, |links| links.leaf_of_slot.len() + links.parent.len());
        built + self.blocks.values.bytes().len() + 4 * (self.blocks.slots.len() + links)
    }
}

/// Makes the first of some boxes hold these rows too.
#[inline(always)]
fn widen_box<T: Value>(dimension: impl Dimension, boxes: &mut [T], rows: &[T]) {
    let (low, high) = boxes[..2 * dimension.get()].split_at_mut(dimension.get());
    for row in rows.chunks_exact(dimension.get()) {
        // Unlike `min` and `max`, these comparisons are one instruction each.
        for ((low, high), &x) in low.iter_mut().zip(high.iter_mut()).zip(row) {
            *low = if x < *low { x } else { *low };
            *high = if x > *high { x } else { *high };
        }
    }
}

impl<T: Value> Nodes<T> {
    fn new() -> Self {
        Self { list: Buffer::default(), summaries: Buffer::default(), boxes: Buffer::default() }
    }

    fn reserve(&mut self, dimension: usize, more: usize) {
        memory::reserve(self.list.to_mut(), more);
        memory::reserve(self.summaries.to_mut(), more);
        memory::reserve(self.boxes.to_mut(), 2 * dimension * more);
    }

    /// Appends nodes that are yet to be written, and returns the first.
    #[inline(always)]
    fn append(&mut self, dimension: usize, more: usize) -> usize {
        let first = self.list.len();
        self.reserve(dimension, more);
        self.list.to_mut().resize(first + more, Node::default());
        self.summaries.to_mut().resize(first + more, [0; 2]);
        self.boxes.to_mut().resize(2 * dimension * (first + more), T::zeroed());
        first
    }

    /// Makes a node a copy of one among others.
    #[inline(always)]
    fn copy(&mut self, dimension: usize, at: usize, others: &Self, from: usize) {
        let width = 2 * dimension;
        self.list.to_mut()[at] = others.list[from];
        self.summaries.to_mut()[at] = others.summaries[from];
        self.boxes.to_mut()[width * at..][..width]
            .copy_from_slice(&others.boxes[width * from..][..width]);
    }

    /// Gives a node the summary and the box of no rows.
    #[inline(always)]
    fn clear(&mut self, dimension: impl Dimension, at: usize) {
        let corners = &mut self.boxes.to_mut()[2 * dimension.get() * at..][..2 * dimension.get()];
        corners
            .chunks_mut(dimension.get())
            .zip(T::EMPTY)
            .for_each(|(corner, empty)| corner.fill(empty));
        self.summaries.to_mut()[at] = [0, u32::MAX];
    }

    /// Makes a node a leaf that has these rows besides those of its summary.
    #[inline(always)]
    fn widen(
        &mut self,
        dimension: impl Dimension,
        at: usize,
        leaf: Node,
        rows: &[T],
        slots: &[u32],
    ) {
        widen_box(dimension, &mut self.boxes.to_mut()[2 * dimension.get() * at..], rows);
        let [len, lowest] = &mut self.summaries.to_mut()[at];
        (*len, *lowest) =
            (*len + slots.len() as u32, slots.iter().copied().fold(*lowest, u32::min));
        self.list.to_mut()[at] = Node { kind: Node::LEAF | leaf.kind & Node::BLOCK | *len, ..leaf };
    }

    /// Gives a node the summary and the box of its two halves together.
    #[inline(always)]
    fn join_halves(&mut self, dimension: impl Dimension, at: usize) {
        let (node, summaries) = (&mut self.list.to_mut()[at], self.summaries.to_mut());
        let (first, dimension) = (node.first as usize, dimension.get());
        let ([a, b], width) = ([summaries[first], summaries[first + 1]], 2 * dimension);
        summaries[at] = [a[0] + b[0], a[1].min(b[1])];
        let ranges = [width * at..width * (at + 1), width * first..width * (first + 2)];
        let [own, halves] =
            self.boxes.to_mut().get_disjoint_mut(ranges).expect("a node is not its own half");
        let mut is_one_point = a[0] > 0 && b[0] > 0;
        for axis in 0..dimension {
            let (a, b) = (halves[axis], halves[width + axis]);
            own[axis] = if a < b { a } else { b };
            let (a, b) = (halves[dimension + axis], halves[width + dimension + axis]);
            own[dimension + axis] = if a > b { a } else { b };
            is_one_point &= own[axis] == own[dimension + axis];
        }
        let is_small = summaries[at][0] as usize <= most_in_small::<T>(dimension);
        node.kind = node.axis() as u32
            | (u32::from(is_one_point) * Node::DUPLICATES)
            | (u32::from(is_small) * Node::SMALL);
    }
}
