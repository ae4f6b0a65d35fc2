//! `for_each_within`: workers fill bounded buffers in turns, while the calling thread hands over
//! those of the turn before. So the visitor need not be `Send`, and the order is reproducible.

use std::ops::ControlFlow;

use closepairs_core::{Observer, Pair, Result, Visitor};

use crate::spaces::{Batches, Boxes, Deal, Flow, Ground, Join, Measure, Route};
use crate::support::{Context, Workers};

/// A worker's turn ends at about this many pairs,
const TURN_PAIRS: usize = 1 << 16;

/// or after this many coordinate differences, so that sparse pairs are not held back.
const TURN_TERMS: u64 = 1 << 25;

#[repr(align(128))]
struct Share<'a> {
    batches: &'a mut dyn Batches,
    is_done: bool,
    pairs: Vec<Pair>,
    outcome: Result<()>,
}

impl Share<'_> {
    fn turn(&mut self, evaluations: u64) {
        self.outcome = self.fill(evaluations);
    }

    fn fill(&mut self, evaluations: u64) -> Result<()> {
        let enough = self.batches.evaluations() + evaluations;
        self.pairs.clear();
        while !self.is_done && self.pairs.len() < TURN_PAIRS && self.batches.evaluations() <= enough
        {
            match self.batches.advance()? {
                true => self.batches.pairs(Measure::Distance, &mut self.pairs)?,
                false => self.is_done = true,
            }
        }
        Ok(())
    }
}

/// Streams the pairs within the radius, and beyond the `floor` if there is one.
pub(crate) fn between(
    context: &Context,
    ground: Ground,
    (floor, radius): (Option<f64>, f64),
    visit: Visitor<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    match ground.route(context, radius, observer) {
        Route::Boxes(mut query, plan) => {
            query.floor = floor.or(query.floor);
            for_each(&Boxes(&query, &query.lay_out(&plan, observer)), visit, observer)
        }
        Route::Listing(mut listing) => {
            listing.floor = floor.or(listing.floor);
            for_each(&listing, visit, observer)
        }
    }
}

pub(crate) fn for_each(
    join: &dyn Join,
    visit: Visitor<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let (workers, evaluations) = (join.workers(), TURN_TERMS / join.terms() as u64);
    let flow = join.rounds(Deal::InTurn, &mut |hands| {
        let share =
            |batches| Share { batches, is_done: false, pairs: buffer(workers), outcome: Ok(()) };
        let mut shares = Vec::from_iter(hands.into_iter().map(share));
        let flow = take_turns(workers, &mut shares, evaluations, visit);
        observer.distances(shares.iter().map(|share| share.batches.evaluations()).sum());
        flow
    });
    flow.map(drop)
}

/// A search that is worth sharing is worth buffers that never grow.
fn buffer(workers: Workers) -> Vec<Pair> {
    Vec::with_capacity(if workers.count() > 1 { 2 * TURN_PAIRS } else { 0 })
}

fn take_turns(
    workers: Workers,
    shares: &mut [Share],
    evaluations: u64,
    visit: Visitor<'_>,
) -> Flow {
    let mut hand_over = |ready: &[Vec<Pair>]| {
        ready.iter().filter(|pairs| !pairs.is_empty()).try_for_each(|pairs| visit(pairs))
    };
    let mut ready = Vec::from_iter(shares.iter().map(|_| buffer(workers)));
    workers.map(&mut *shares, |share| share.turn(evaluations));
    loop {
        for (share, ready) in shares.iter_mut().zip(&mut ready) {
            std::mem::replace(&mut share.outcome, Ok(()))?;
            std::mem::swap(&mut share.pairs, ready);
        }
        if shares.iter().all(|share| share.is_done) {
            return Ok(hand_over(&ready));
        }
        if workers.beside(shares, |share| share.turn(evaluations), || hand_over(&ready)).is_break()
        {
            return Ok(ControlFlow::Break(()));
        }
    }
}
