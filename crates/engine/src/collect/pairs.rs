//! Lists pairs. All the workers write into one vector, whose room is fixed beforehand.

use std::mem::MaybeUninit;
use std::ops::Range;

use closepairs_core::{Error, Pair, Result, reserve_pairs};

use crate::data::{Measure, Query};
use crate::index::{Batch, Collector, Flow, Index, Request, Stop};
use crate::support::memory;
use crate::support::workers::Queue;

/// The most pairs that a worker claims at once: one huge page, so that two seldom wait on one.
const LARGEST_CHUNK: usize = 1 << 17;

/// The pairs of the request, in a vector that grows. This is for so few points that any answer is small.
pub(crate) fn few(
    query: Query,
    index: &dyn Index,
    request: Request,
    measure: Measure,
) -> Result<Vec<Pair>> {
    let parts = index.collect(query, request, || List(Vec::with_capacity(256), measure))?;
    let mut parts = Vec::from_iter(parts.into_iter().flatten().map(|part| part.0));
    Ok(if parts.len() == 1 { parts.swap_remove(0) } else { memory::concat(parts) })
}

struct List(Vec<Pair>, Measure);

impl Collector for List {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        Ok(batch.pairs(self.1, &mut self.0)?)
    }
}

/// The pairs of the request, or `None` if they did not fit in room for `expected`.
#[allow(unsafe_code)]
pub(crate) fn fill(
    query: Query,
    index: &dyn Index,
    request: Request,
    (expected, measure): (u64, Measure),
) -> Result<Option<Vec<Pair>>> {
    let workers = index.workers(query.context);
    let chunk = (expected / (16 * workers.count() as u64)).clamp(64, LARGEST_CHUNK as u64);
    let mut pairs: Vec<Pair> = reserve_pairs(expected + (workers.count() as u64 + 1) * chunk)
        .ok()
        .filter(|_| memory::has_headroom(16 * expected))
        .ok_or(Error::AnswerTooLarge { pairs: expected })?;
    memory::prefer_huge_pages(pairs.spare_capacity_mut());
    let chunks =
        &Queue::new(pairs.spare_capacity_mut().chunks_exact_mut(chunk as usize).enumerate());
    let new = || Writer { chunks, free: &mut [], end: 0, batch: List(Vec::new(), measure) };
    let Some(writers) = index.collect(query, request, new)? else { return Ok(None) };
    let mut paddings = workers.map(writers, Writer::finish);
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
    batch: List,
}

impl<'a, I: Iterator<Item = (usize, &'a mut [MaybeUninit<Pair>])> + Send> Collector
    for Writer<'a, I>
{
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.0.clear();
        self.batch.take(batch)?;
        let mut pairs = &self.batch.0[..];
        while !pairs.is_empty() {
            if self.free.is_empty() {
                let (number, chunk) = self.chunks.next().ok_or(Stop::Enough)?;
                (self.end, self.free) = ((number + 1) * chunk.len(), chunk);
            }
            let (len, slots) = (pairs.len().min(self.free.len()), std::mem::take(&mut self.free));
            slots.iter_mut().zip(pairs).for_each(|(slot, &pair)| _ = slot.write(pair));
            (pairs, self.free) = (&pairs[len..], &mut slots[len..]);
        }
        Ok(())
    }
}

impl<I> Writer<'_, I> {
    /// Pads the last chunk, and returns where the padding is.
    fn finish(self) -> Range<usize> {
        self.free.fill(MaybeUninit::new(Pair::new(0, 0, 0.0)));
        self.end - self.free.len()..self.end
    }
}
