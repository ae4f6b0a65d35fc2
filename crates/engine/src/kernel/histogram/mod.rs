//! The kernel for counts among dense points: single precision settles all but the pairs near an edge.
//!
//! A *tile* is up to 256 neighbouring points, as `f32` about their own centre, in compact *blocks*
//! of sixteen. One block sits in the lanes, and each *row* of another tile is first measured against
//! its box. Only the rows whose bounds straddle an edge are then compared with the lanes.
//!
//! An edge is a [`Window`] that is wider than the rounding. A pair inside one is [`Undecided`], and
//! the caller decides it by its key.

mod block;
mod table;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use block::{Block, larger};

use crate::support::simd::dispatch;
pub(crate) use table::Table;
pub(super) use table::{LEAST, UNDECIDED};

pub(crate) const BLOCK: usize = 16;
pub(crate) const TILE: usize = 256;

/// The coordinate of an empty slot. It is beyond every edge, and its square is finite.
pub(crate) const NOWHERE: f32 = 1e15;

/// Sums for one bin, which do not wait for each other.
const WAYS: usize = 4;

pub(crate) type Values<T> = [T; TILE];

/// The lowest corner and the highest.
pub(crate) type Corners = [[f32; 3]; 2];

#[repr(align(64))]
pub(crate) struct Tile {
    /// The slots from `len` on are [`NOWHERE`].
    pub(crate) axes: [Values<f32>; 3],
    pub(crate) len: usize,
    pub(crate) corners: Corners,
    pub(crate) blocks: [Corners; TILE / BLOCK],
    pub(crate) weights: Option<Box<Values<f64>>>,
}

/// A norm of at most `sure` is within the edge, and one above `limit` is beyond it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub(crate) sure: f32,
    pub(crate) limit: f32,
}

/// A pair counts only if its value in `lanes` is below that in `rows`.
pub(crate) struct Cut {
    pub(crate) lanes: Values<f32>,
    pub(crate) rows: Values<f32>,
}

/// Two slots whose pair was not counted: for one edge, or else for any.
pub(crate) struct Undecided {
    pub(crate) slots: [u8; 2],
    pub(crate) edge: Option<u32>,
}

/// The comparison of two tiles.
#[derive(Clone, Copy)]
pub(crate) struct TilePair<'a> {
    pub(crate) a: &'a Tile,
    pub(crate) b: &'a Tile,
    /// Takes the coordinates of `a` to those of `b`.
    pub(crate) shift: [f32; 3],
    pub(crate) is_flat: bool,
    pub(crate) cuts: &'a [Cut],
    /// More than the rounding of a cut.
    pub(crate) cut_error: f32,
    /// The ascending edges, of which the first has the number `first`.
    pub(crate) windows: &'a [Window],
    pub(crate) first: usize,
    /// Weights need it, and many edges are quicker with it.
    pub(crate) table: Option<&'a Table>,
}

/// What comparisons have found. The caller takes it out.
pub(crate) struct Findings {
    /// For each edge, pairs within it.
    pub(crate) within: Vec<u64>,
    /// For each edge, more pairs that are within it and no earlier one, and what they weigh.
    pub(crate) bins: Vec<(u64, f64)>,
    pub(crate) undecided: Vec<Undecided>,
    pub(crate) evaluations: u64,
    /// The bins of one block. No sum here has more than 1,024 terms, which bounds its error.
    counts: Vec<[u32; WAYS]>,
    sums: Vec<[[f64; 2]; WAYS]>,
    scratch: Box<Scratch>,
}

#[repr(align(64))]
struct Scratch {
    /// Bounds on the norms from the block to each row.
    near: Values<f32>,
    far: Values<f32>,
    rows: [u8; TILE + BLOCK],
    /// For each pair, the high bits of its norm, then its row, then its lane.
    words: [u32; TILE * BLOCK + BLOCK],
}

impl Findings {
    pub(crate) fn new(edges: usize) -> Self {
        let (near, far) = ([0.0; TILE], [0.0; TILE]);
        Self {
            within: vec![0; edges],
            bins: vec![(0, 0.0); edges],
            undecided: Vec::new(),
            evaluations: 0,
            counts: vec![[0; WAYS]; edges],
            sums: vec![[[0.0; 2]; WAYS]; edges],
            scratch: Box::new(Scratch { near, far, rows: [0; _], words: [0; _] }),
        }
    }
}

impl TilePair<'_> {
    pub(crate) fn run(self, level: Level, findings: &mut Findings) {
        match self.is_flat {
            true => dispatch!(level, simd => self.blocks::<_, 2>(simd, findings)),
            false => dispatch!(level, simd => self.blocks::<_, 3>(simd, findings)),
        }
    }

    #[inline(always)]
    fn blocks<S: Simd, const D: usize>(self, simd: S, findings: &mut Findings) {
        for (number, start) in (0..self.a.len).step_by(BLOCK).enumerate() {
            let (mut corners, mut near, mut far) = (self.a.blocks[number], 0.0, 0.0);
            let mut lanes = [f32x16::splat(simd, 0.0); D];
            for axis in 0..D {
                corners.iter_mut().for_each(|corner| corner[axis] += self.shift[axis]);
                let below = corners[0][axis] - self.b.corners[1][axis];
                let above = corners[1][axis] - self.b.corners[0][axis];
                near += larger(larger(below, -above), 0.0).powi(2);
                far += larger(above, -below).powi(2);
                lanes[axis] = f32x16::from_slice(simd, &self.a.axes[axis][start..start + BLOCK])
                    + self.shift[axis];
            }
            let reached = self.windows.partition_point(|window| window.limit < near);
            if reached < self.windows.len() {
                let far = if self.cuts.is_empty() { far } else { f32::MAX };
                let whole = self.windows.partition_point(|window| window.sure < far).max(reached);
                let block = Block { simd, pair: &self, start, lanes };
                block.count(corners, reached..whole, findings);
            }
        }
    }
}
