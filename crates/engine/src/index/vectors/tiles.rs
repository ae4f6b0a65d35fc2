//! The encoded vectors in the order of a k-d tree on their leading axes. Its leaves are the tiles.
//!
//! - Each set starts at a multiple of [`GROUP`], and so does each node.
//! - A node's box holds the true leading coordinates of its vectors.
//! - A tile of rows is cut further, into *blocks* with boxes of their own. Where the leading axes
//!   hold most of a distance, few blocks come within reach of a tile that theirs meets.

use std::ops::Range;

use closepairs_core::pair_count;
use fearless_simd::Level;

use super::encoder::{Encoded, LEADING, Note};
use crate::index::hits::Pairing;
use crate::kernel::codes::{GROUP, Panels, ROWS};
use crate::support::simd::dispatch;
use crate::support::{Workers, memory};

/// The most vectors in a tile. Fewer would make the boxes tighter, but cost more to walk.
pub(super) const TILE: usize = 2 * GROUP;

/// Fills the last group of a set.
const GAP: u32 = u32::MAX;

#[derive(Clone)]
struct Bounds {
    positions: Range<usize>,
    low: [f64; LEADING],
    high: [f64; LEADING],
}

/// The lowest and highest value of each block of a tile, on each axis.
struct Blocks([[[f32; TILE / ROWS]; 2]; LEADING]);

impl Blocks {
    fn new(members: &[Member]) -> Self {
        let mut axes = [[[f32::INFINITY; TILE / ROWS], [f32::NEG_INFINITY; TILE / ROWS]]; LEADING];
        for (at, Member { leading, error, .. }) in members.iter().enumerate() {
            for ([low, high], x) in axes.iter_mut().zip(leading) {
                low[at / ROWS] = low[at / ROWS].min((x - error).next_down());
                high[at / ROWS] = high[at / ROWS].max((x + error).next_up());
            }
        }
        Self(axes)
    }

    /// A bit for each block that may be within reach of a box.
    #[inline(always)]
    fn near(&self, other: &Bounds, reach: f64) -> u32 {
        let mut squares = [0.0f32; TILE / ROWS];
        for (axis, [low, high]) in self.0.iter().enumerate() {
            let (below, above) =
                ((other.low[axis] as f32).next_down(), (other.high[axis] as f32).next_up());
            for (at, square) in squares.iter_mut().enumerate() {
                let (one, another) = (low[at] - above, below - high[at]);
                let gap = if one > another { one } else { another };
                *square += if gap > 0.0 { gap * gap } else { 0.0 };
            }
        }
        let limit = (reach * reach * 1.000_01) as f32;
        squares.iter().rfold(0, |bits, &square| bits << 1 | u32::from(square <= limit))
    }
}

/// A tile of columns, and a bit for each block of rows that meets it.
pub(super) type Columns = (Range<usize>, u32);

struct Node {
    bounds: Bounds,
    halves: Option<Box<[Node; 2]>>,
}

/// An item, with what the tree needs of it at hand.
#[derive(Clone, Copy)]
struct Member {
    item: u32,
    leading: [f32; LEADING],
    error: f32,
}

pub(super) struct Tiles {
    panels: Panels,
    /// The item at each position.
    items: Vec<u32>,
    /// The leaves of the first set, and the trees that they are paired with.
    rows: Vec<(Bounds, Blocks)>,
    columns: Vec<Node>,
    reach: f64,
}

impl Tiles {
    /// Item i is the vector `vectors[i]`.
    pub(super) fn new(
        encoded: &Encoded,
        vectors: &[usize],
        pairing: &Pairing,
        reach: f64,
        workers: Workers,
    ) -> Self {
        let (mut items, mut rows) = (Vec::new(), Vec::new());
        let mut build = |set: &[u32], has_rows: bool| {
            let member = |&item: &u32| {
                let Note { leading, error, .. } = encoded.notes[vectors[item as usize]];
                Member { item, leading, error }
            };
            let mut members = memory::collect(set.iter().map(member));
            memory::reserve(&mut items, members.len() + GROUP);
            memory::require::<[Blocks; 2]>(members.len() / GROUP);
            let root = Node::new(&mut members, items.len(), workers);
            if has_rows {
                root.visit(&|_| true, &mut |leaf| {
                    let own = &members[leaf.positions.start..leaf.positions.end.min(members.len())];
                    rows.push((leaf.clone(), Blocks::new(own)));
                });
            }
            items.extend(members.iter().map(|member| member.item));
            items.resize(root.bounds.positions.end, GAP);
            root
        };
        let own = Some(build(&pairing.own, true)).filter(|_| pairing.is_one_set);
        let columns = own
            .into_iter()
            .chain((!pairing.others.is_empty()).then(|| build(&pairing.others, false)))
            .collect();

        let vector = |&item: &u32| {
            let (at, quads) = (*vectors.get(item as usize)?, encoded.quads);
            Some((&encoded.codes[at * quads..][..quads], encoded.notes[at].threshold))
        };
        Self {
            panels: Panels::new(encoded.quads, items.iter().map(vector)),
            items,
            rows,
            columns,
            reach,
        }
    }

    /// The number of tiles in the first set.
    pub(super) fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Appends the tiles that may hold a partner of a tile of rows, and do not come before it.
    pub(super) fn near(&self, level: Level, row: usize, columns: &mut Vec<Columns>) {
        let (own, blocks) = &self.rows[row];
        let filled = !u32::MAX.unbounded_shl((own.positions.len() / ROWS) as u32);
        let may_meet = |other: &Bounds| {
            let gap = |axis: usize| {
                (own.low[axis] - other.high[axis]).max(other.low[axis] - own.high[axis]).max(0.0)
            };
            other.positions.end > own.positions.start
                && (0..LEADING).map(|axis| gap(axis).powi(2)).sum::<f64>()
                    <= self.reach * self.reach
        };
        for tree in &self.columns {
            tree.visit(&may_meet, &mut |leaf| {
                let wanted = filled & dispatch!(level, _simd => blocks.near(leaf, self.reach));
                columns.extend((wanted != 0).then(|| (leaf.positions.clone(), wanted)));
            });
        }
    }

    /// Appends the two items of each pair that passes, and returns how many pairs were compared.
    pub(super) fn find(
        &self,
        level: Level,
        row: usize,
        (columns, wanted): Columns,
        passed: &mut Vec<(u32, u32)>,
    ) -> u64 {
        let (rows, before) = (self.rows[row].0.positions.clone(), passed.len());
        let len = |positions: &Range<usize>| {
            self.items[positions.clone()].partition_point(|&item| item != GAP)
        };
        let compared = if rows == columns {
            pair_count(len(&rows))
        } else {
            (len(&rows).min(ROWS * wanted.count_ones() as usize) * len(&columns)) as u64
        };
        self.panels.find(level, (rows.start, wanted), columns, passed);
        passed[before..]
            .iter_mut()
            .for_each(|(a, b)| (*a, *b) = (self.items[*a as usize], self.items[*b as usize]));
        compared
    }
}

impl Node {
    /// Sorts the members, of which the first is at position `first`.
    fn new(members: &mut [Member], first: usize, workers: Workers) -> Self {
        let positions = first..first + members.len().next_multiple_of(GROUP);
        let mut bounds = Bounds { positions, low: [f64::MAX; LEADING], high: [f64::MIN; LEADING] };
        if members.len() <= TILE {
            into_blocks(members);
            for Member { leading, error, .. } in members {
                let error = f64::from(*error);
                bounds.widen(
                    leading.map(|x| f64::from(x) - error),
                    leading.map(|x| f64::from(x) + error),
                );
            }
            return Self { bounds, halves: None };
        }
        let axis = widest_axis(members);
        let middle = (members.len() / 2).next_multiple_of(TILE);
        members.select_nth_unstable_by(middle, |a, b| a.leading[axis].total_cmp(&b.leading[axis]));
        let (left, right) = members.split_at_mut(middle);
        let halves = workers
            .halve([(left, first), (right, first + middle)], |workers, (members, first)| {
                Self::new(members, first, workers)
            });
        halves.iter().for_each(|half| bounds.widen(half.bounds.low, half.bounds.high));
        Self { bounds, halves: Some(Box::new(halves)) }
    }

    /// Passes on the leaves that are wanted, as all their ancestors are.
    fn visit(&self, is_wanted: &impl Fn(&Bounds) -> bool, leaf: &mut impl FnMut(&Bounds)) {
        match self.halves.as_deref() {
            _ if !is_wanted(&self.bounds) => {}
            Some(halves) => halves.iter().for_each(|half| half.visit(is_wanted, leaf)),
            None => leaf(&self.bounds),
        }
    }
}

impl Bounds {
    fn widen(&mut self, low: [f64; LEADING], high: [f64; LEADING]) {
        self.low = std::array::from_fn(|axis| self.low[axis].min(low[axis]));
        self.high = std::array::from_fn(|axis| self.high[axis].max(high[axis]));
    }
}

/// Halves the members along their widest axis until each block is compact.
fn into_blocks(members: &mut [Member]) {
    if members.len() > ROWS {
        let (mut low, mut high) = (members[0].leading, members[0].leading);
        for Member { leading, .. } in &*members {
            low = std::array::from_fn(|axis| {
                if leading[axis] < low[axis] { leading[axis] } else { low[axis] }
            });
            high = std::array::from_fn(|axis| {
                if leading[axis] > high[axis] { leading[axis] } else { high[axis] }
            });
        }
        let axis =
            (0..LEADING).fold(0, |a, b| if high[b] - low[b] > high[a] - low[a] { b } else { a });
        let middle = members.len().div_ceil(ROWS) / 2 * ROWS;
        members.select_nth_unstable_by(middle, |a, b| a.leading[axis].total_cmp(&b.leading[axis]));
        let (left, right) = members.split_at_mut(middle);
        into_blocks(left);
        into_blocks(right);
    }
}

/// The axis on which some pairs of the members differ most.
fn widest_axis(members: &[Member]) -> usize {
    let some = members.iter().step_by(members.len() / 64);
    let mut spreads = [0.0; LEADING];
    for (a, b) in some.clone().zip(some.skip(32)) {
        spreads =
            std::array::from_fn(|axis| spreads[axis] + (a.leading[axis] - b.leading[axis]).abs());
    }
    (0..LEADING).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0)
}
