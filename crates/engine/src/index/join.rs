//! Runs a search: rounds of numbered jobs, which the workers share.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use closepairs_core::{Error, Result};

use super::{Bounds, Collector, Index, Request};
use crate::data::Query;
use crate::support::workers::Padded;
use crate::support::{Context, Log, Workers};

/// Why a search ends early.
pub(crate) enum Stop {
    /// The collector needs no more pairs, or can take no more.
    Enough,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Flow<T = ()> = Result<T, Stop>;

/// One worker's way through the jobs of an index. It can pause after any batch.
pub(crate) trait Cursor: Send {
    fn begin(&mut self, job: usize);

    /// Does the next piece of the job, and gives the collector at most one batch. Returns whether
    /// there was any piece left.
    fn advance(&mut self, bounds: Bounds, collector: &mut dyn Collector) -> Flow<bool>;

    /// The pairs that it has compared, by a filter or in full.
    fn evaluations(&self) -> u64;
}

/// How the jobs of a round go to the workers.
#[derive(Clone, Copy)]
pub(crate) enum Schedule {
    /// Each to whichever worker is free.
    Dynamic,
    /// In turn, so that the order of the pairs is reproducible.
    Static,
}

/// A search in progress.
pub(crate) struct Join<'j> {
    pub(crate) context: &'j Context,
    pub(crate) request: Request<'j>,
    pub(crate) workers: Workers,
    pub(crate) log: &'j dyn Log,
    schedule: Schedule,
    drive: &'j mut dyn FnMut(&mut [Worker]) -> Flow,
}

impl Join<'_> {
    /// Runs so many jobs, with a new cursor for each worker. An index may work in several rounds, so
    /// that only one round's tables are in memory.
    pub(super) fn round<'c>(
        &mut self,
        jobs: usize,
        cursor: &dyn Fn() -> Box<dyn Cursor + 'c>,
    ) -> Flow {
        let (context, count) = (self.context, self.workers.count());
        context.check()?;
        context.begin_pass(jobs);
        let counters = Vec::from_iter((0..count).map(AtomicUsize::new));
        let worker = |number: usize| {
            let (next, step) = match self.schedule {
                Schedule::Dynamic => (&counters[0], 1),
                Schedule::Static => (&counters[number], count),
            };
            Worker { context, cursor: cursor(), bounds: self.request.bounds, next, step, jobs }
        };
        let mut workers = Vec::from_iter((0..count).map(worker));
        let flow = (self.drive)(&mut workers);
        self.log.distances(workers.iter().map(Worker::evaluations).sum());
        flow
    }
}

// Two workers must not lie in one cache line, nor in two that are fetched together.
#[repr(align(128))]
pub(crate) struct Worker<'w> {
    context: &'w Context,
    cursor: Box<dyn Cursor + 'w>,
    bounds: Bounds,
    /// The number of the next job, how far that moves on, and where the jobs end.
    next: &'w AtomicUsize,
    step: usize,
    jobs: usize,
}

impl Worker<'_> {
    /// Gives the collector at most one batch. Returns whether there was any work left.
    pub(crate) fn advance(&mut self, collector: &mut dyn Collector) -> Flow<bool> {
        self.context.check()?;
        collector.tighten(&mut self.bounds);
        while !self.cursor.advance(self.bounds, collector)? {
            let job = self.next.fetch_add(self.step, Relaxed);
            if job >= self.jobs {
                return Ok(false);
            }
            self.context.check()?;
            self.context.advance(1);
            self.cursor.begin(job);
        }
        Ok(true)
    }

    pub(crate) fn evaluations(&self) -> u64 {
        self.cursor.evaluations()
    }
}

impl dyn Index + '_ {
    pub(crate) fn workers(&self, context: &Context) -> Workers {
        context.workers(self.cycles())
    }

    /// Lets `drive` move the workers of each round. Returns whether the search ran to its end.
    pub(crate) fn drive(
        &self,
        Query { context, log, .. }: Query,
        (request, schedule): (Request, Schedule),
        drive: &mut dyn FnMut(&mut [Worker]) -> Flow,
    ) -> Result<bool> {
        let workers = self.workers(context);
        match self.join(&mut Join { context, request, workers, log, schedule, drive }) {
            Ok(()) => Ok(true),
            Err(Stop::Enough) => Ok(false),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// Feeds a new collector for each worker. Returns them, or `None` if one stopped the search.
    pub(crate) fn collect<C: Collector>(
        &self,
        query: Query,
        request: Request,
        new: impl Fn() -> C,
    ) -> Result<Option<Vec<C>>> {
        let mut all =
            Vec::from_iter((0..self.workers(query.context).count()).map(|_| Padded(new())));
        let mut each = Vec::from_iter(all.iter_mut().map(|own| &mut own.0 as &mut dyn Collector));
        let is_done = self.feed(query, request, &mut each)?;
        Ok(is_done.then(|| all.into_iter().map(|own| own.0).collect()))
    }

    /// The part of that which is compiled once for all collectors.
    fn feed(
        &self,
        query: Query,
        request: Request,
        collectors: &mut [&mut dyn Collector],
    ) -> Result<bool> {
        let (threads, is_stopped) = (self.workers(query.context), AtomicBool::new(false));
        self.drive(query, (request, Schedule::Dynamic), &mut |workers| {
            let flows =
                threads.map(workers.iter_mut().zip(&mut *collectors), |(worker, collector)| {
                    let stop = |_: &Stop| is_stopped.store(true, Relaxed);
                    while worker.advance(*collector).inspect_err(stop)? {
                        if is_stopped.load(Relaxed) {
                            break;
                        }
                    }
                    Ok(())
                });
            // A failure outranks a collector that has had enough.
            let stops = flows.into_iter().filter_map(Result::err);
            stops.min_by_key(|stop| matches!(stop, Stop::Enough)).map_or(Ok(()), Err)
        })
    }
}
