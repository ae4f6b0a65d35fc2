//! What every question is written over: the pairs within a radius, in batches, for each worker.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use closepairs_core::{Candidate, Observer, Pair, Result};

use crate::support::Workers;
use crate::support::workers::Queue;

/// Whether to go on, or why not.
pub(crate) type Flow = Result<ControlFlow<()>>;

/// A search at one radius, ready to run.
pub(crate) trait Join {
    fn workers(&self) -> Workers;

    /// About how many coordinate differences one evaluation is worth.
    fn terms(&self) -> usize;

    /// Calls `each` for every round, with one [`Batches`] for each worker, until it breaks. The
    /// batches of all rounds hold every pair once.
    fn rounds(&self, deal: Deal, each: &mut dyn FnMut(Vec<&mut dyn Batches>) -> Flow) -> Flow;
}

/// One worker's part of a round.
pub(crate) trait Batches: Send {
    /// Moves on to the next batch, which may be empty. Returns whether there is one.
    fn advance(&mut self) -> Result<bool>;

    /// Appends the pairs of the batch.
    fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()>;

    /// Appends the pairs of the batch, each with its true key.
    fn candidates(&mut self, candidates: &mut Vec<Candidate>);

    /// Appends the two points of each pair of the batch, in one set.
    fn ends(&mut self, ends: &mut Vec<[u32; 2]>);

    /// From now on, finds only the pairs within this radius, if it is smaller.
    fn tighten(&mut self, radius: f64);

    /// From now on, may leave out any pair that does not rank before this one.
    fn tighten_to_beat(&mut self, worst: Candidate);

    /// The distances evaluated so far.
    fn evaluations(&self) -> u64;
}

/// What a pair's distance field holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Distance,
    /// The key if the kernel's filter is exact, for ranking; otherwise the distance.
    Key,
}

/// How the jobs of a round go to the workers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Deal {
    /// To whichever is free.
    Queue,
    /// The same, beginning with small batches, for a search that will tighten.
    Cautious,
    /// In turn, so that the order of the pairs is reproducible.
    InTurn,
}

/// The jobs of one worker.
pub(super) type Hand<'q, T> = Box<dyn Iterator<Item = T> + Send + 'q>;

impl Deal {
    /// Each worker's hand. `jobs` makes the whole list again, and `queue` holds it.
    pub(super) fn hands<'q, I: Iterator + Send + 'q>(
        self,
        workers: Workers,
        queue: &'q Queue<I>,
        jobs: impl Fn() -> I,
    ) -> impl Iterator<Item = Hand<'q, I::Item>> {
        (0..workers.count()).map(move |worker| -> Hand<'q, I::Item> {
            match self {
                Self::InTurn => Box::new(jobs().skip(worker).step_by(workers.count())),
                _ => Box::new(queue),
            }
        })
    }
}

impl dyn Join + '_ {
    /// Passes every batch to `take`, with the state of the worker that found it, until one breaks.
    pub(crate) fn share<T: Send>(
        &self,
        deal: Deal,
        states: &mut [T],
        observer: &mut dyn Observer,
        take: impl Fn(&mut T, &mut dyn Batches) -> Flow + Sync,
    ) -> Flow {
        self.rounds(deal, &mut |hands| {
            let pairs = hands.into_iter().zip(&mut *states);
            until_one_stops(self.workers(), pairs, observer, |(batches, state)| {
                let flow = match batches.advance()? {
                    true => Some(take(state, &mut **batches)?),
                    false => None,
                };
                Ok((flow, batches.evaluations()))
            })
        })
    }
}

/// Each worker repeats `step` until that gives no flow, or until one of them breaks or fails.
/// A step also gives the worker's evaluations so far.
pub(super) fn until_one_stops<T: Send>(
    workers: Workers,
    states: impl Iterator<Item = T>,
    observer: &mut dyn Observer,
    step: impl Fn(&mut T) -> Result<(Option<ControlFlow<()>>, u64)> + Sync,
) -> Flow {
    let stopped = AtomicBool::new(false);
    let outcomes = workers.map(states, |mut state| -> Result<u64> {
        loop {
            let (flow, evaluations) =
                step(&mut state).inspect_err(|_| stopped.store(true, Relaxed))?;
            if flow == Some(ControlFlow::Break(())) {
                stopped.store(true, Relaxed);
            }
            if flow.is_none() || stopped.load(Relaxed) {
                return Ok(evaluations);
            }
        }
    });
    observer.distances(outcomes.into_iter().sum::<Result<u64>>()?);
    Ok(if stopped.into_inner() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
}
