//! Streams pairs. The workers fill bounded buffers in turns, while the calling thread hands over those
//! of the turn before. So the visitor need not be `Send`, and the order is reproducible.

use std::ops::ControlFlow;

use closepairs_core::{Pair, Result, Visitor};

use crate::data::{Measure, Query};
use crate::index::{Batch, Collector, Flow, Index, Request, Schedule, Stop, Worker};
use crate::support::{Workers, memory};

/// A worker's turn ends at about this many pairs,
const TURN_PAIRS: usize = 1 << 16;
/// or after this many evaluations, so that sparse pairs are not held back.
const TURN_EVALUATIONS: u64 = 1 << 23;

/// Appends the bytes of a batch, on the worker that found it.
type Encoder<'e> = &'e (dyn Fn(&[Pair], &mut Vec<u8>) + Sync);

/// Where the pairs go.
pub(crate) enum Outlet<'o> {
    Pairs(Visitor<'o>),
    /// The second receives the bytes, and the number of pairs that they stand for.
    Bytes(Encoder<'o>, &'o mut dyn FnMut(&[u8], usize) -> ControlFlow<()>),
}

/// What one worker found in one turn: its pairs, or else their bytes.
struct Buffer<'a> {
    encoder: Option<Encoder<'a>>,
    pairs: Vec<Pair>,
    bytes: Vec<u8>,
    len: usize,
}

impl Collector for Buffer<'_> {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        let before = self.pairs.len();
        batch.pairs(Measure::Distance, &mut self.pairs)?;
        self.len += self.pairs.len() - before;
        if let Some(encode) = self.encoder.filter(|_| !self.pairs.is_empty()) {
            encode(&self.pairs, &mut self.bytes);
            self.pairs.clear();
        }
        Ok(())
    }
}

#[repr(align(128))]
struct Producer<'a, 'w> {
    worker: &'a mut Worker<'w>,
    buffer: Buffer<'a>,
    /// Whether there is work left, or why the search ended.
    state: Flow<bool>,
}

impl Producer<'_, '_> {
    fn turn(&mut self) {
        let Self { worker, buffer, state } = self;
        let enough = worker.evaluations() + TURN_EVALUATIONS;
        buffer.pairs.clear();
        buffer.bytes.clear();
        buffer.len = 0;
        while matches!(state, Ok(true)) && buffer.len < TURN_PAIRS && worker.evaluations() <= enough
        {
            *state = worker.advance(buffer);
        }
    }
}

/// Streams the pairs of the request.
pub(crate) fn for_each(
    query: Query,
    index: &dyn Index,
    request: Request,
    mut outlet: Outlet,
) -> Result<()> {
    let threads = index.workers(query.context);
    let mut drive = |workers: &mut [Worker]| take_turns(threads, workers, &mut outlet);
    index.drive(query, (request, Schedule::Static), &mut drive).map(drop)
}

fn take_turns(threads: Workers, workers: &mut [Worker], outlet: &mut Outlet) -> Flow {
    let encoder = if let Outlet::Bytes(encoder, _) = *outlet { Some(encoder) } else { None };
    // A search on several threads is large, so its buffers start at full size.
    let room = if threads.count() > 1 { 2 * TURN_PAIRS } else { 0 };
    let (pairs, bytes) = if encoder.is_some() { (0, 24 * room) } else { (room, 0) };
    let buffer = || Buffer {
        encoder,
        pairs: memory::with_capacity(pairs),
        bytes: memory::with_capacity(bytes),
        len: 0,
    };
    let mut ready = Vec::from_iter(workers.iter().map(|_| buffer()));
    let mut producers = Vec::from_iter(workers.iter_mut().map(|worker| Producer {
        worker,
        buffer: buffer(),
        state: Ok(true),
    }));
    let mut hand_over = |ready: &[Buffer]| {
        ready.iter().filter(|buffer| buffer.len > 0).try_for_each(|buffer| match outlet {
            Outlet::Pairs(visit) => visit(&buffer.pairs),
            Outlet::Bytes(_, write) => write(&buffer.bytes, buffer.len),
        })
    };
    threads.map(&mut producers, Producer::turn);
    loop {
        let mut has_more = false;
        for (Producer { buffer, state, .. }, ready) in producers.iter_mut().zip(&mut ready) {
            *state = Ok(std::mem::replace(state, Ok(false))?);
            has_more |= matches!(state, Ok(true));
            std::mem::swap(buffer, ready);
        }
        match has_more {
            true if threads
                .beside(&mut producers, Producer::turn, || hand_over(&ready))
                .is_continue() => {}
            false if hand_over(&ready).is_continue() => return Ok(()),
            _ => return Err(Stop::Enough),
        }
    }
}
