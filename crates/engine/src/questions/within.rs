//! `within`: all workers write into one vector, sized beforehand from a sample of the work.

use std::mem::MaybeUninit;
use std::ops::{ControlFlow, Range};

use closepairs_core::{Error, Observer, Pair, Result, reserve_pairs};

use super::count;
use crate::sources::grid::Task;
use crate::spaces::{Boxes, Deal, Ground, Job, Join, Layout, Measure, Plan, RadiusQuery, Route};
use crate::support::workers::{Apart, Queue};
use crate::support::{Context, hash, memory};

/// The size is estimated from one block in so many.
const ONE_IN: usize = 32;

/// The most pairs that a worker claims at once: one huge page, so that two seldom wait on one.
const LARGEST_CHUNK: usize = 1 << 17;

pub(crate) fn within(
    context: &Context,
    ground: Ground,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let listing = match ground.route(context, radius, observer) {
        Route::Boxes(query, plan) => return in_boxes(&query, &plan, observer),
        Route::Listing(listing) => listing,
    };
    // There is no cheap estimate, but memory that is never written costs nothing.
    let room = ground.pair_count().min(64 * ground.len() as u64 + (1 << 20));
    if listing.known_pairs() <= room
        && let Some(pairs) = if_they_fit(&listing, room, observer)?
    {
        return Ok(pairs);
    }
    exactly(&listing, count::counts(context, ground, &[radius], observer)?[0], observer)
}

fn in_boxes(query: &RadiusQuery, plan: &Plan, observer: &mut dyn Observer) -> Result<Vec<Pair>> {
    if query.workers.count() == 1 && query.view.pair_count() <= 1 << 22 {
        return few(&Boxes(query, &query.lay_out(plan, observer)), Measure::Distance, observer);
    }
    if plan.crowded && !plan.needs_forest {
        let pairs = count(query, &count::forest_for(query, &[query.radius], observer), observer);
        return exactly(&Boxes(query, &query.lay_out(plan, observer)), pairs, observer);
    }
    let layout = query.lay_out(plan, observer);
    // A forest has no cheap estimate, and counting would be a second search. A modest answer fits.
    let room = match layout.whole_forest() {
        Some(_) => 16 * query.view.space.len() as u64,
        None => ample_room(query, &layout, observer),
    };
    match if_they_fit(&Boxes(query, &layout), room, observer)? {
        Some(pairs) => Ok(pairs),
        None => exactly(&Boxes(query, &layout), count(query, &layout, observer), observer),
    }
}

/// For so few points that any answer fits in memory.
pub(crate) fn few(
    join: &dyn Join,
    measure: Measure,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let mut parts = Vec::from_iter((0..join.workers().count()).map(|_| Vec::with_capacity(256)));
    let _ = join.share(Deal::Queue, &mut parts, observer, |pairs, batches| {
        batches.pairs(measure, pairs).map(ControlFlow::Continue)
    })?;
    Ok(if parts.len() == 1 { parts.swap_remove(0) } else { parts.concat() })
}

/// Room that very probably holds the pairs of a grid. Memory that is never written costs nothing,
/// so this can be generous.
fn ample_room(query: &RadiusQuery, layout: &Layout, observer: &mut dyn Observer) -> u64 {
    let thin = |(task, number): (Task, u64)| {
        Job::Sorted(task.thinned(ONE_IN, hash::mix(0, number) as usize))
    };
    let thinned = layout.tasks(query).zip(0..).map(thin);
    let estimate = ONE_IN as u64 * count::in_jobs(query, layout, thinned, observer);
    let seam = layout.node_pairs(query).into_iter().map(Job::Forest);
    let across = match layout.forest {
        Some(_) => count::in_jobs(query, layout, seam, observer),
        None => 0,
    };
    estimate + estimate / 2 + across + (1 << 14)
}

fn count(query: &RadiusQuery, layout: &Layout, observer: &mut dyn Observer) -> u64 {
    let Some(floor) = query.floor else {
        return count::in_layout(query, layout, &[query.radius], observer)[0];
    };
    let counts = count::in_layout(query, layout, &[floor, query.radius], observer);
    // An interrupt may leave the counts unfinished, and the search that follows then fails.
    counts[1].saturating_sub(counts[0])
}

/// `None` if the pairs outgrow the room, or if there is no memory for the room itself.
fn if_they_fit(
    join: &dyn Join,
    room: u64,
    observer: &mut dyn Observer,
) -> Result<Option<Vec<Pair>>> {
    match fill(join, room, Measure::Distance, observer) {
        Err(Error::AnswerTooLarge { .. }) => Ok(None),
        outcome => outcome,
    }
}

fn exactly(join: &dyn Join, pairs: u64, observer: &mut dyn Observer) -> Result<Vec<Pair>> {
    // Only a metric that changes its mind can outgrow an exact count.
    fill(join, pairs, Measure::Distance, observer)?.ok_or(Error::AnswerTooLarge { pairs })
}

/// All the pairs, or `None` if they did not fit in room for `expected`.
#[allow(unsafe_code)]
pub(crate) fn fill(
    join: &dyn Join,
    expected: u64,
    measure: Measure,
    observer: &mut dyn Observer,
) -> Result<Option<Vec<Pair>>> {
    let workers = join.workers().count() as u64;
    let chunk = (expected / (16 * workers)).clamp(64, LARGEST_CHUNK as u64);
    let mut pairs: Vec<Pair> = reserve_pairs(expected + (workers + 1) * chunk)
        .map_err(|_| Error::AnswerTooLarge { pairs: expected })?;
    memory::prefer_huge_pages(pairs.spare_capacity_mut());

    let chunks =
        Queue::new(pairs.spare_capacity_mut().chunks_exact_mut(chunk as usize).enumerate());
    let state = |_| Apart((Writer { chunks: &chunks, free: &mut [], end: 0 }, Vec::new()));
    let mut states = Vec::from_iter((0..workers).map(state));
    let flow =
        join.share(Deal::Queue, &mut states, observer, |Apart((writer, batch)), batches| {
            batch.clear();
            batches.pairs(measure, batch)?;
            Ok(writer.write(batch).map_or(ControlFlow::Break(()), ControlFlow::Continue))
        })?;
    if flow.is_break() {
        return Ok(None);
    }

    let mut paddings = join.workers().map(states, |Apart((writer, _))| writer.finish());
    paddings.sort_unstable_by_key(|padding| std::cmp::Reverse(padding.end));
    // SAFETY: chunks are claimed in order from the start of the spare capacity, and this is the
    // end of the last. A writer leaves a chunk only when it is full, and every writer has
    // finished, which pads its last chunk.
    unsafe { pairs.set_len(paddings[0].end) };
    for position in paddings.into_iter().flat_map(Iterator::rev) {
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
