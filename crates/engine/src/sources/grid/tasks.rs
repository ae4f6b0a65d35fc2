//! Cuts a search into tasks, and a task into strips for the kernel.
//!
//! A pair is met once, from its lower position: a block of points is compared only with later
//! positions, through ranges that never overlap.

use std::ops::Range;

use super::{Grid, Sorted};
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
pub(crate) struct Task {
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
    pub(crate) fn new(blocks: Range<usize>, rows: Range<usize>) -> Self {
        Self { blocks, rows, next_row: 0, skip: 0, across: false }
    }

    /// Every point of `blocks` with every point of `rows`, for blocks that are translated.
    pub(crate) fn across(blocks: Range<usize>, rows: Range<usize>) -> Self {
        Self { across: true, ..Self::new(blocks, rows) }
    }

    /// Only one block in every `one_in`, beginning with block `phase`.
    pub(crate) fn thinned(mut self, one_in: usize, phase: usize) -> Self {
        self.blocks.start += phase % one_in * LANES;
        Self { skip: (one_in - 1) * LANES, ..self }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Takes off strips with at most `budget` rows in all.
    pub(crate) fn take(
        &mut self,
        records: &Records,
        grid: Option<&Grid>,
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
                Some(Grid { starts, offsets, .. }) => {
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
        grid: &Grid,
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

/// With a `split`, the blocks come from the positions before it and the rows from the rest.
pub(super) fn tasks(
    Sorted { records, grid, cycles }: &Sorted,
    split: Option<usize>,
) -> impl Iterator<Item = Task> + Send + use<> {
    let n = records.len();
    let tile = (TILE_WORDS / records.stride()).clamp(64, 512) / LANES * LANES;
    let bottom = split.unwrap_or(n);
    let (height, width) = grid.as_ref().map_or((tile, tile), |_| {
        let tasks = (cycles / TASK_CYCLES).clamp(1.0, ENOUGH_TASKS) as usize;
        (bottom.div_ceil(tasks).next_multiple_of(LANES).clamp(LANES, GRID_TASK), n)
    });
    (0..bottom).step_by(height).flat_map(move |top| {
        let task =
            move |left: usize| Task::new(top..bottom.min(top + height), left..n.min(left + width));
        (split.unwrap_or(top)..n).step_by(width).map(task)
    })
}
