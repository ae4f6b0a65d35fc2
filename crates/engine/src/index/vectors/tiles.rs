//! The encoded vectors in the order of a k-d tree on their leading axes. Its leaves are the tiles.
//!
//! - Each set starts at a multiple of [`GROUP`], and so does each node.
//! - A node's box holds the true leading coordinates of its vectors.
//! - A tile of rows is cut further, into *blocks* with boxes of their own. Where the leading axes
//!   hold most of a distance, few blocks come within reach of a tile that theirs meets.

use std::ops::Range;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use closepairs_core::pair_count;
use fearless_simd::Level;

use super::encoder::{Encoded, LEADING, Note};
use crate::index::hits::Pairing;
use crate::index::kd_tree::Node;
use crate::kernel::codes::{GROUP, Panels, ROWS, Tile};
use crate::support::halving::{Tagged, halve, into_runs};
use crate::support::simd::dispatch;
use crate::support::{Workers, memory};

/// The most vectors in a tile. Fewer would make the boxes tighter, but cost more to walk.
pub(super) const TILE: usize = 2 * GROUP;

/// Fills the last group of a set.
const GAP: u32 = u32::MAX;

/// The lowest and highest value of each block of a tile, on each axis.
struct Blocks([[[f32; TILE / ROWS]; 2]; LEADING]);

impl Blocks {
    fn new(members: &[Member]) -> Self {
        let mut axes = [[[f32::INFINITY; TILE / ROWS], [f32::NEG_INFINITY; TILE / ROWS]]; LEADING];
        for (at, (leading, (_, error))) in members.iter().enumerate() {
            for ([low, high], x) in axes.iter_mut().zip(leading) {
                low[at / ROWS] = low[at / ROWS].min((x - error).next_down());
                high[at / ROWS] = high[at / ROWS].max((x + error).next_up());
            }
        }
        Self(axes)
    }

    /// A bit for each block that may be within reach of a box.
    #[inline(always)]
    fn near(&self, other: &Node, reach: f64) -> u32 {
        let (other_low, other_high) = other.bounds();
        let mut squares = [0.0f32; TILE / ROWS];
        for (axis, [low, high]) in self.0.iter().enumerate() {
            let (below, above) =
                ((other_low[axis] as f32).next_down(), (other_high[axis] as f32).next_up());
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

/// The leading coordinates of an item, the item, and the error of each coordinate.
type Member = Tagged<(u32, f32), LEADING>;

pub(super) struct Tiles {
    panels: Panels,
    /// The item at each position.
    items: Vec<u32>,
    /// The leaves of the first set, and the trees that they are paired with.
    rows: Vec<(Node, Blocks)>,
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
        (level, workers): (Level, Workers),
    ) -> Self {
        let (mut items, mut rows) = (Vec::new(), Vec::new());
        let mut build = |set: &[u32], has_rows: bool| {
            let member = |&item: &u32| {
                let Note { leading, error, .. } = encoded.notes[vectors[item as usize]];
                (leading, (item, error))
            };
            let mut members = memory::collect(set.iter().map(member));
            memory::reserve(&mut items, members.len() + GROUP);
            memory::require::<[Blocks; 2]>(members.len() / GROUP);
            let root = tree(&mut members, items.len(), workers);
            if has_rows {
                visit(&root, &|_| true, &mut |leaf| {
                    let own = &members[leaf.positions.start..leaf.positions.end.min(members.len())];
                    rows.push((leaf_of(own, leaf.positions.start), Blocks::new(own)));
                });
            }
            items.extend(members.iter().map(|(_, (item, _))| item));
            items.resize(root.positions.end, GAP);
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
            panels: Panels::new(
                level,
                (encoded.quads, encoded.deviation),
                items.iter().map(vector),
            ),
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
        let (low, high) = own.bounds();
        let may_meet = |other: &Node| {
            let (other_low, other_high) = other.bounds();
            let gap = |axis: usize| {
                (low[axis] - other_high[axis]).max(other_low[axis] - high[axis]).max(0.0)
            };
            other.positions.end > own.positions.start
                && (0..LEADING).map(|axis| gap(axis).powi(2)).sum::<f64>()
                    <= self.reach * self.reach
        };
        for root in &self.columns {
            visit(root, &may_meet, &mut |leaf| {
                let wanted = filled & dispatch!(level, _simd => blocks.near(leaf, self.reach));
                columns.extend((wanted != 0).then(|| (leaf.positions.clone(), wanted)));
            });
        }
    }

    /// Appends the two items of each pair that passes, and returns how many pairs were compared. The
    /// `surcharges` are those of the items, or none.
    pub(super) fn find(
        &self,
        row: usize,
        (columns, wanted): Columns,
        surcharges: &[AtomicI32],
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
        let gather = |positions: &Range<usize>| {
            let mut found = [0; TILE];
            for (to, &item) in found.iter_mut().zip(&self.items[positions.clone()]) {
                *to = surcharges.get(item as usize).map_or(0, |own| own.load(Relaxed));
            }
            found
        };
        let both = (!surcharges.is_empty()).then(|| [gather(&rows), gather(&columns)]);
        let surcharges = both.as_ref().map(|both| both.each_ref().map(|side| &side[..]));
        self.panels.find(Tile { first: rows.start, wanted, columns, surcharges }, passed);
        passed[before..]
            .iter_mut()
            .for_each(|(a, b)| (*a, *b) = (self.items[*a as usize], self.items[*b as usize]));
        compared
    }
}

/// Orders the members, of which the first is at position `first`.
fn tree(members: &mut [Member], first: usize, workers: Workers) -> Node {
    if members.len() <= TILE {
        into_runs(members, ROWS);
        return leaf_of(members, first);
    }
    // By how much some pairs differ, and not by the box, which one outlier would decide.
    let (some, mut spread) = (members.iter().step_by(members.len() / 64), [0.0; LEADING]);
    for ((a, _), (b, _)) in some.clone().zip(some.skip(32)) {
        spread = std::array::from_fn(|axis| spread[axis] + (a[axis] - b[axis]).abs());
    }
    let [left, right] = halve(members, TILE, spread);
    let halves = [(first + left.len(), right), (first, left)];
    let [right, left] = workers.halve(halves, |workers, (first, half)| tree(half, first, workers));
    Node::over(left, right)
}

fn leaf_of(members: &[Member], first: usize) -> Node {
    let mut corners = [[f64::MAX; LEADING], [f64::MIN; LEADING]];
    for &(leading, (_, error)) in members {
        for (axis, x) in leading.into_iter().enumerate() {
            corners[0][axis] = corners[0][axis].min(f64::from(x) - f64::from(error));
            corners[1][axis] = corners[1][axis].max(f64::from(x) + f64::from(error));
        }
    }
    Node::with_corners(first..first + members.len().next_multiple_of(GROUP), corners.as_flattened())
}

/// Passes on the leaves that are wanted, as all their ancestors are.
fn visit(node: &Node, is_wanted: &impl Fn(&Node) -> bool, leaf: &mut impl FnMut(&Node)) {
    match node.halves() {
        _ if !is_wanted(node) => {}
        Some(halves) => halves.iter().for_each(|half| visit(half, is_wanted, leaf)),
        None => leaf(node),
    }
}
