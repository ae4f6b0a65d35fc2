//! `within`: all workers write into one vector, sized beforehand from a sample of the work.

use std::mem::MaybeUninit;
use std::ops::{ControlFlow, Range};

use closepairs_core::{Observer, Pair, Result, reserve_pairs};

use crate::plan::Plan;
use crate::search::{Job, Layout, Search};
use crate::strips::Task;
use crate::sweep::{Measure, Sweep};
use crate::workers::Queue;
use crate::{cells, count, memory, stream};

/// The size is estimated from one block in so many.
const ONE_IN: usize = 32;

/// The most pairs that a worker claims at once: one huge page, so that two seldom wait on one.
const LARGEST_CHUNK: usize = 1 << 17;

pub(crate) fn within(
    search: &Search,
    plan: &Plan,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    if search.workers.count() == 1 && search.view.pair_count() <= 1 << 22 {
        let mut pairs = Vec::new();
        let mut keep = |batch: &[Pair]| {
            pairs.extend_from_slice(batch);
            ControlFlow::Continue(())
        };
        stream::for_each(search, &search.lay_out(plan, observer), &mut keep, observer)?;
        return Ok(pairs);
    }
    if plan.crowded && !plan.needs_forest {
        let pairs = count(search, &count::forest_for(search, &[search.radius], observer), observer);
        return exactly(search, &search.lay_out(plan, observer), pairs, observer);
    }
    let layout = search.lay_out(plan, observer);
    if !plan.needs_forest {
        // Memory that is never written costs nothing, so the estimate can be generous.
        let thin = |(task, number): (Task, u64)| {
            Job::Sorted(task.thinned(ONE_IN, cells::mix(0, number) as usize))
        };
        let seam = layout.meetings(search).into_iter().map(Job::Forest);
        let radius = [search.radius];
        let estimate = ONE_IN as u64
            * count::in_jobs(
                search,
                &layout,
                layout.tasks(search).zip(0..).map(thin),
                &radius,
                observer,
            )[0];
        let across = if layout.forest.is_some() {
            count::in_jobs(search, &layout, seam, &radius, observer)[0]
        } else {
            0
        };
        let room = estimate + estimate / 2 + across + (1 << 14);
        if let Ok(Some(pairs)) = fill(search, &layout, room, Measure::Distance, observer) {
            return Ok(pairs);
        }
    }
    exactly(search, &layout, count(search, &layout, observer), observer)
}

fn count(search: &Search, layout: &Layout, observer: &mut dyn Observer) -> u64 {
    if search.floor < 0.0 {
        return count::in_layout(search, layout, &[search.radius], observer)[0];
    }
    let counts = count::in_layout(search, layout, &[search.floor, search.radius], observer);
    counts[1] - counts[0]
}

fn exactly(
    search: &Search,
    layout: &Layout,
    pairs: u64,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    // Only a metric that changes its mind can outgrow an exact count.
    fill(search, layout, pairs, Measure::Distance, observer)?
        .ok_or(closepairs_core::Error::AnswerTooLarge { pairs })
}

/// All the pairs, or `None` if they did not fit in room for `expected`.
#[allow(unsafe_code)]
pub(crate) fn fill(
    search: &Search,
    layout: &Layout,
    expected: u64,
    measure: Measure,
    observer: &mut dyn Observer,
) -> Result<Option<Vec<Pair>>> {
    let workers = search.workers.count() as u64;
    let chunk = (expected / (16 * workers)).clamp(64, LARGEST_CHUNK as u64);
    let mut pairs: Vec<Pair> = reserve_pairs(expected + (workers + 1) * chunk)
        .map_err(|_| closepairs_core::Error::AnswerTooLarge { pairs: expected })?;
    memory::prefer_huge_pages(pairs.spare_capacity_mut());

    let chunks =
        Queue::new(pairs.spare_capacity_mut().chunks_exact_mut(chunk as usize).enumerate());
    let outcomes = search.workers.share(layout.jobs(search), |jobs| {
        let (mut sweep, mut batch) = (Sweep::new(search, layout), Vec::new());
        let mut writer = Writer { chunks: &chunks, free: &mut [], end: 0 };
        for job in jobs {
            sweep.begin(job);
            while sweep.advance() {
                batch.clear();
                sweep.pairs(measure, &mut batch)?;
                if writer.write(&batch).is_none() {
                    return Ok(None);
                }
            }
        }
        Ok(Some((writer.finish(), sweep.evaluations)))
    });
    let Some(mut outcomes) = outcomes.into_iter().collect::<Result<Option<Vec<_>>>>()? else {
        return Ok(None);
    };

    observer.distances(outcomes.iter().map(|outcome| outcome.1).sum());
    outcomes.sort_unstable_by_key(|(padding, _)| std::cmp::Reverse(padding.end));
    // SAFETY: chunks are claimed in order from the start of the spare capacity, and this is the
    // end of the last. A writer leaves a chunk only when it is full, and every writer has
    // finished, which pads its last chunk.
    unsafe { pairs.set_len(outcomes[0].0.end) };
    for position in outcomes.into_iter().flat_map(|(padding, _)| padding.rev()) {
        pairs.swap_remove(position);
    }
    pairs.shrink_to_fit();
    Ok(Some(pairs))
}

/// Fills one chunk of the answer after another.
struct Writer<'a, I> {
    chunks: I,
    free: &'a mut [MaybeUninit<Pair>],
    /// Where `free` ends in the answer.
    end: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a mut [MaybeUninit<Pair>])>> Writer<'a, I> {
    /// `None` if the chunks ran out.
    fn write(&mut self, mut pairs: &[Pair]) -> Option<()> {
        while !pairs.is_empty() {
            if self.free.is_empty() {
                let (number, chunk) = self.chunks.next()?;
                (self.end, self.free) = ((number + 1) * chunk.len(), chunk);
            }
            let len = pairs.len().min(self.free.len());
            for (slot, &pair) in self.free.split_off_mut(..len)?.iter_mut().zip(pairs) {
                slot.write(pair);
            }
            pairs = &pairs[len..];
        }
        Some(())
    }

    /// Pads the last chunk, and returns where the padding is.
    fn finish(self) -> Range<usize> {
        self.free.fill(MaybeUninit::new(Pair::new(0, 0, 0.0)));
        self.end - self.free.len()..self.end
    }
}
