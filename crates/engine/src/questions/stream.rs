//! `for_each_within`: workers fill bounded buffers in rounds, while the calling thread hands over
//! those of the round before. So the visitor need not be `Send`, and the order is reproducible.

use closepairs_core::{Observer, Pair, Result, Visitor};

use crate::spaces::{Job, Layout, Measure, RadiusQuery, Sweep};

/// A worker's round ends at about this many pairs,
const ROUND_PAIRS: usize = 1 << 16;

/// or after this many coordinate differences, so that sparse pairs are not held back.
const ROUND_TERMS: u64 = 1 << 25;

struct Share<'a, I> {
    sweep: Sweep<'a>,
    jobs: I,
    is_done: bool,
    pairs: Vec<Pair>,
    outcome: Result<()>,
}

impl<'a, I: Iterator<Item = Job<'a>>> Share<'a, I> {
    fn round(&mut self, evaluations: u64) {
        self.outcome = self.fill(evaluations);
    }

    fn fill(&mut self, evaluations: u64) -> Result<()> {
        let enough = self.sweep.evaluations + evaluations;
        self.pairs.clear();
        while !self.is_done && self.pairs.len() < ROUND_PAIRS && self.sweep.evaluations <= enough {
            if self.sweep.advance() {
                self.sweep.pairs(Measure::Distance, &mut self.pairs)?;
            } else {
                self.is_done = self.jobs.next().map(|job| self.sweep.begin(job)).is_none();
            }
        }
        Ok(())
    }
}

pub(crate) fn for_each(
    query: &RadiusQuery,
    layout: &Layout,
    visit: Visitor<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let workers = query.workers;
    // A search that is worth sharing is worth buffers that never grow.
    let buffer = || Vec::with_capacity(if workers.count() > 1 { 2 * ROUND_PAIRS } else { 0 });
    let share = |worker| Share {
        sweep: Sweep::new(query, layout),
        jobs: layout.jobs(query).skip(worker).step_by(workers.count()),
        is_done: false,
        pairs: buffer(),
        outcome: Ok(()),
    };
    let mut shares: Vec<_> = (0..workers.count()).map(share).collect();
    let evaluations = ROUND_TERMS / query.view.space.dimension() as u64;
    let mut hand_over = |ready: &[Vec<Pair>]| {
        ready.iter().filter(|pairs| !pairs.is_empty()).try_for_each(|pairs| visit(pairs))
    };
    let mut ready = Vec::from_iter(shares.iter().map(|_| buffer()));
    workers.map(&mut shares, |share| share.round(evaluations));
    loop {
        for (share, ready) in shares.iter_mut().zip(&mut ready) {
            std::mem::replace(&mut share.outcome, Ok(()))?;
            std::mem::swap(&mut share.pairs, ready);
        }
        if shares.iter().all(|share| share.is_done) {
            let _ = hand_over(&ready);
            break;
        }
        if workers
            .beside(&mut shares, |share| share.round(evaluations), || hand_over(&ready))
            .is_break()
        {
            break;
        }
    }
    observer.distances(shares.iter().map(|share| share.sweep.evaluations).sum());
    Ok(())
}
