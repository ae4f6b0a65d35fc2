//! Cuts a search into tasks, and a task into strips for the kernel.
//!
//! A pair is met once, from its lower position: a block of points is compared only with later
//! positions, through ranges that never overlap.

use std::ops::Range;

use super::Table;
use crate::kernel::{LANES, Strip};
use crate::support::memory;
use crate::support::records::{Dimension, Records, bucket_of, with_dimension};

/// Positions in one task of a grid: small enough to balance a dense cluster between threads.
const GRID_TASK: usize = 1024;

/// Few blocks may have many rows. So tasks shrink to about so many processor cycles, until they are
/// `ENOUGH_TASKS`. The number of workers has no say, since a weighted sum's rounding follows the tasks.
const TASK_CYCLES: f64 = 50_000.0;
const ENOUGH_TASKS: f64 = 256.0;

/// Words in one side of a scan's tile, which stays in the second-level cache.
const TILE_WORDS: usize = 1 << 15;

/// What is left of the comparison of the points in `blocks` with the later ones in `rows`.
#[derive(Clone, Debug, Default)]
pub(in crate::index) struct Task {
    blocks: Range<usize>,
    rows: Range<usize>,
    /// Where the first block resumes.
    next_row: usize,
    /// Positions passed over after each block.
    skip: usize,
    /// Whether earlier rows are compared too.
    across: bool,
}

impl Task {
    pub(in crate::index) fn new(blocks: Range<usize>, rows: Range<usize>) -> Self {
        Self { blocks, rows, next_row: 0, skip: 0, across: false }
    }

    /// Every point of `blocks` with every point of `rows`, for blocks that are translated.
    pub(in crate::index) fn across(blocks: Range<usize>, rows: Range<usize>) -> Self {
        Self { across: true, ..Self::new(blocks, rows) }
    }

    /// Only one block in every `one_in`, beginning with block `phase`.
    pub(in crate::index) fn thinned(mut self, one_in: usize, phase: usize) -> Self {
        self.blocks.start += phase % one_in * LANES;
        Self { skip: (one_in - 1) * LANES, ..self }
    }

    pub(in crate::index) fn is_done(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Takes off strips with at most `budget` rows in all.
    pub(in crate::index) fn take(
        &mut self,
        records: &Records,
        grid: Option<&Table>,
        mut budget: usize,
        strips: &mut Vec<Strip>,
    ) {
        if let Some(grid) = grid.filter(|_| self.next_row == 0) {
            budget = with_dimension!(records.dimension, dimension => self.take_whole(dimension, records, grid, budget, strips));
            if !strips.is_empty() {
                return;
            }
        }
        // One block has more rows than the budget, or there is no grid.
        while !self.is_done() {
            let block = self.blocks.start;
            let lanes = self.blocks.len().min(LANES);
            let later = if self.across { 0 } else { block + 1 };
            let mut next_row = self.next_row.max(self.rows.start).max(later);
            // Returns whether the budget allowed all the rows.
            let mut add = |rows: Range<usize>| {
                let start = rows.start.max(next_row);
                let len = rows.end.saturating_sub(start).min(budget);
                (next_row, budget) = (start + len, budget - len);
                if len > 0 {
                    strips.push(Strip::new(block, lanes, start..next_row));
                }
                next_row >= rows.end
            };
            let finished = match grid {
                None => add(self.rows.clone()),
                Some(Table { starts, offsets, .. }) => {
                    let low = bucket_of(records.get(block));
                    let high = bucket_of(records.get(block + lanes - 1));
                    let buckets = starts.len() - 1;
                    // What wraps round to an earlier bucket was met from there.
                    offsets.iter().take_while(|offset| low + offset.start < buckets).all(|offset| {
                        let end = starts[buckets.min(high + offset.end)];
                        add(starts[low + offset.start] as usize..end as usize)
                    })
                }
            };
            if !finished {
                self.next_row = next_row;
                return;
            }
            self.blocks.start += LANES + self.skip;
            self.next_row = 0;
            if grid.is_some() {
                return;
            }
        }
    }

    /// The common case: takes whole blocks while they fit, and returns what is left of the budget.
    #[inline(never)]
    fn take_whole(
        &mut self,
        dimension: impl Dimension,
        records: &Records,
        grid: &Table,
        mut budget: usize,
        strips: &mut Vec<Strip>,
    ) -> usize {
        let (words, stride, starts) = (&records.words[..], dimension.get() + 1, &grid.starts[..]);
        let (buckets, mut blocks) = (starts.len() - 1, self.blocks.clone());
        while !blocks.is_empty() {
            let (block, lanes, kept) = (blocks.start, blocks.len().min(LANES), strips.len());
            let bucket = |at: usize| bucket_of(&words[at * stride..][..stride]);
            let (low, high) = (bucket(block), bucket(block + lanes - 1));
            let (mut next_row, mut rows) = (self.rows.start.max(block + 1), 0);
            // The blocks, and each range, move through the records by about a block at a time.
            let prefetch = |at: usize, ahead: usize| {
                let lines = 0..stride.min(8);
                lines.for_each(|line| memory::prefetch(&words[at * stride..], ahead + 64 * line));
            };
            // In one set the first range brings in the blocks. In two they cost a third of the kernel.
            if self.rows.start > block {
                prefetch(block, 2048);
            }
            for offset in grid.offsets.iter().take_while(|offset| low + offset.start < buckets) {
                let start = next_row.max(starts[low + offset.start] as usize);
                next_row = start.max(starts[buckets.min(high + offset.end)] as usize);
                rows += next_row - start;
                strips.push(Strip::new(block, lanes, start..next_row));
                prefetch(start, 1024);
            }
            if rows > budget {
                strips.truncate(kept);
                break;
            }
            budget -= rows;
            blocks.start += LANES + self.skip;
            // The next block is much like this one, and a try that does not fit is wasted.
            if rows > budget {
                break;
            }
        }
        self.blocks = blocks;
        budget
    }
}

/// Numbered tasks that together meet every pair of neighbours once.
#[derive(Clone, Copy)]
pub(super) struct Tasks {
    n: usize,
    /// If there is one, the blocks come from the positions before it and the rows from the rest.
    split: Option<usize>,
    /// The positions in a task's blocks, and in its rows.
    height: usize,
    width: usize,
}

impl Tasks {
    /// `cycles` is the cost of the search, if there are cells.
    pub(super) fn new(records: &Records, split: Option<usize>, cycles: Option<f64>) -> Self {
        let (n, tile) =
            (records.len(), (TILE_WORDS / records.stride()).clamp(64, 512) / LANES * LANES);
        let (height, width) = cycles.map_or((tile, tile), |cycles| {
            let tasks = (cycles / TASK_CYCLES).clamp(1.0, ENOUGH_TASKS) as usize;
            (split.unwrap_or(n).div_ceil(tasks).next_multiple_of(LANES).clamp(LANES, GRID_TASK), n)
        });
        Self { n, split, height, width }
    }

    fn in_a_row(self) -> usize {
        (self.n - self.split.unwrap_or(0)).div_ceil(self.width)
    }

    pub(super) fn len(self) -> usize {
        self.split.unwrap_or(self.n).div_ceil(self.height).saturating_mul(self.in_a_row())
    }

    pub(super) fn get(self, number: usize) -> Task {
        let top = number / self.in_a_row() * self.height;
        let left = self.split.unwrap_or(top) + number % self.in_a_row() * self.width;
        let blocks = top..self.split.unwrap_or(self.n).min(top + self.height);
        // In one set, the rows before the blocks belong to earlier tasks.
        if left < self.n {
            Task::new(blocks, left..self.n.min(left + self.width))
        } else {
            Task::default()
        }
    }
}
