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

/// Appends the bytes of a batch, on the worker that found it.
pub(crate) type Encoder<'e> = &'e (dyn Fn(&[Pair], &mut Vec<u8>) + Sync);

/// Receives bytes, and the number of pairs that they stand for.
pub(crate) type Writer<'w> = &'w mut dyn FnMut(&[u8], usize) -> ControlFlow<()>;

/// Where the pairs go.
pub(crate) enum Outlet<'o> {
    Pairs(Visitor<'o>),
    Bytes(Encoder<'o>, Writer<'o>),
}

/// What one worker found in one turn: its pairs, or else their bytes.
#[derive(Default)]
struct Load {
    pairs: Vec<Pair>,
    bytes: Vec<u8>,
    len: usize,
}

impl Load {
    /// A search that is worth sharing is worth buffers that seldom grow.
    fn new(workers: Workers, is_encoded: bool) -> Self {
        let room = if workers.count() > 1 { 2 * TURN_PAIRS } else { 0 };
        match is_encoded {
            true => Self { bytes: Vec::with_capacity(24 * room), ..Self::default() },
            false => Self { pairs: Vec::with_capacity(room), ..Self::default() },
        }
    }
}

#[repr(align(128))]
struct Share<'a> {
    batches: &'a mut dyn Batches,
    encoder: Option<Encoder<'a>>,
    is_done: bool,
    load: Load,
    outcome: Result<()>,
}

impl Share<'_> {
    fn turn(&mut self, evaluations: u64) {
        self.outcome = self.fill(evaluations);
    }

    fn fill(&mut self, evaluations: u64) -> Result<()> {
        let enough = self.batches.evaluations() + evaluations;
        let Load { pairs, bytes, len } = &mut self.load;
        pairs.clear();
        bytes.clear();
        *len = 0;
        while !self.is_done && *len < TURN_PAIRS && self.batches.evaluations() <= enough {
            let before = pairs.len();
            match self.batches.advance()? {
                true => self.batches.pairs(Measure::Distance, pairs)?,
                false => self.is_done = true,
            }
            *len += pairs.len() - before;
            if let Some(encode) = self.encoder.filter(|_| !pairs.is_empty()) {
                encode(pairs, bytes);
                pairs.clear();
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
    outlet: Outlet<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    match ground.route(context, radius, observer) {
        Route::Boxes(mut query, plan) => {
            query.floor = floor.or(query.floor);
            for_each(&Boxes(&query, &query.lay_out(&plan, observer)), outlet, observer)
        }
        Route::Listing(mut listing) => {
            listing.floor = floor.or(listing.floor);
            for_each(&listing, outlet, observer)
        }
    }
}

pub(crate) fn for_each(
    join: &dyn Join,
    mut outlet: Outlet<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let (workers, evaluations) = (join.workers(), TURN_TERMS / join.terms() as u64);
    let encoder = if let Outlet::Bytes(encoder, _) = outlet { Some(encoder) } else { None };
    let flow = join.rounds(Deal::InTurn, &mut |hands| {
        let load = || Load::new(workers, encoder.is_some());
        let mut ready = Vec::from_iter(hands.iter().map(|_| load()));
        let mut shares = Vec::new();
        for batches in hands {
            shares.push(Share { batches, encoder, is_done: false, load: load(), outcome: Ok(()) });
        }
        let flow = take_turns(workers, &mut shares, &mut ready, evaluations, &mut outlet);
        observer.distances(shares.iter().map(|share| share.batches.evaluations()).sum());
        flow
    });
    flow.map(drop)
}

fn take_turns(
    workers: Workers,
    shares: &mut [Share],
    ready: &mut [Load],
    evaluations: u64,
    outlet: &mut Outlet,
) -> Flow {
    let mut hand_over = |ready: &[Load]| {
        ready.iter().filter(|load| load.len > 0).try_for_each(|load| match outlet {
            Outlet::Pairs(visit) => visit(&load.pairs),
            Outlet::Bytes(_, write) => write(&load.bytes, load.len),
        })
    };
    workers.map(&mut *shares, |share| share.turn(evaluations));
    loop {
        for (share, ready) in shares.iter_mut().zip(&mut *ready) {
            std::mem::replace(&mut share.outcome, Ok(()))?;
            std::mem::swap(&mut share.load, ready);
        }
        if shares.iter().all(|share| share.is_done) {
            return Ok(hand_over(ready));
        }
        if workers.beside(shares, |share| share.turn(evaluations), || hand_over(ready)).is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
}
