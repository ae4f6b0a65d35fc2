//! Any [`Source`], as a [`Join`]. Its hits are between distinct items, and are multiplied out here.

use std::ops::{ControlFlow, Range};

use closepairs_core::{Candidate, Observer, Pair, Result};

use super::join::{Hand, until_one_stops};
use super::{Batches, Deal, Flow, Ground, Join, Measure};
use crate::sources::copies::{Copies, Product};
use crate::sources::{Catch, Finder, Hit, Round, Source};
use crate::support::workers::Queue;
use crate::support::{Context, Workers};

/// A batch ends with the row that brings it to so many pairs.
const BATCH: usize = 1024;

/// The pairs of a source that are within `radius`, and farther apart than `floor` if there is one.
pub(crate) struct Listing<'a> {
    context: &'a Context,
    ground: Ground<'a>,
    source: Box<dyn Source + 'a>,
    pub(crate) floor: Option<f64>,
    radius: f64,
}

impl<'a> Listing<'a> {
    pub(super) fn new(
        context: &'a Context,
        ground: Ground<'a>,
        source: Box<dyn Source + 'a>,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Self {
        source.announce(observer);
        Self {
            context,
            ground,
            source,
            floor: ground.scope().skips_duplicates().then_some(0.0),
            radius,
        }
    }

    /// The estimated cost of the search, in processor cycles.
    pub(crate) fn cycles(&self) -> f64 {
        self.source.cycles()
    }

    /// The pairs of copies that are listed, which are known without a search.
    pub(crate) fn known_pairs(&self) -> u64 {
        self.source.copies().filter(|_| self.floor.is_none()).map_or(0, Copies::pair_count)
    }

    /// Calls `each` for every round, with one [`Lister`] for each worker.
    fn listers(&self, deal: Deal, mut each: impl FnMut(&mut [Lister]) -> Flow) -> Flow {
        let workers = self.workers();
        let mut run = |round: &dyn Round| {
            let (units, size) = (round.units(), round.units_in_a_job().max(1));
            let jobs = || (0..units).step_by(size).map(move |at| at..units.min(at + size));
            self.context.begin_pass(|| units);
            let queue = Queue::new(jobs());
            let lister = |jobs| Lister {
                listing: self,
                copies: self.source.copies(),
                finder: round.finder(),
                jobs,
                units: 0..0,
                catch: Catch::new(self.radius),
                spent: 0,
                product: None,
                batch: Vec::new(),
            };
            each(&mut Vec::from_iter(deal.hands(workers, &queue, jobs).map(lister)))
        };
        if let Some(copies) = self.source.copies().filter(|_| self.known_pairs() > 0)
            && run(copies)?.is_break()
        {
            return Ok(ControlFlow::Break(()));
        }
        for number in 0..self.source.rounds() {
            self.context.check()?;
            if run(&*self.source.round(number, workers)?)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Passes each hit to `take`, with the points of its two items and the state of a worker, until
    /// it breaks. No pair is multiplied out, and the floor is not applied.
    ///
    /// If pairs are only counted, from some radius on, a distance up to that may stand for any other
    /// such distance, and a hit may stand for many.
    pub(crate) fn links<T: Send>(
        &self,
        counts_from: Option<f64>,
        states: &mut [T],
        observer: &mut dyn Observer,
        take: impl Fn(&mut T, &Hit, [&[u32]; 2]) -> ControlFlow<()> + Sync,
    ) -> Result<()> {
        let flow = self.listers(Deal::Queue, |listers| {
            listers.iter_mut().for_each(|lister| lister.catch.counts_from = counts_from);
            let pairs = listers.iter_mut().zip(&mut *states);
            until_one_stops(self.workers(), pairs, observer, |(lister, state)| {
                let has_more = lister.find()?;
                let link = |hit: &Hit| {
                    let members = |item| {
                        lister
                            .copies
                            .map_or(std::slice::from_ref(item), |copies| copies.members(*item))
                    };
                    take(state, hit, [&hit.a, &hit.b].map(members))
                };
                let flow = has_more.then(|| lister.catch.hits.iter().try_for_each(link));
                Ok((flow, lister.catch.evaluations))
            })
        });
        flow.map(drop)
    }
}

impl Join for Listing<'_> {
    fn workers(&self) -> Workers {
        self.context.workers(self.cycles())
    }

    fn terms(&self) -> usize {
        1
    }

    fn rounds(&self, deal: Deal, each: &mut dyn FnMut(Vec<&mut dyn Batches>) -> Flow) -> Flow {
        self.listers(deal, |listers| {
            each(listers.iter_mut().map(|lister| lister as &mut dyn Batches).collect())
        })
    }
}

/// One worker's way through a round. It has cache lines of its own.
#[repr(align(128))]
struct Lister<'a> {
    listing: &'a Listing<'a>,
    copies: Option<&'a Copies>,
    finder: Box<dyn Finder + 'a>,
    jobs: Hand<'a, Range<usize>>,
    /// What is left of the job.
    units: Range<usize>,
    catch: Catch,
    /// How many of the hits have been taken.
    spent: usize,
    /// What is left of a hit between copies.
    product: Option<(Hit, Product<'a>)>,
    batch: Vec<(Candidate, f64)>,
}

impl Lister<'_> {
    /// Replaces the hits with the next ones. Returns whether there was any work left.
    fn find(&mut self) -> Result<bool> {
        self.listing.context.check()?;
        self.catch.empty();
        self.spent = 0;
        if self.units.is_empty() {
            let Some(units) = self.jobs.next() else { return Ok(false) };
            self.listing.context.advance(units.len());
            self.units = units;
        }
        self.finder.find(&mut self.units, &mut self.catch).map(|()| true)
    }

    /// Adds the next row of the product to the batch, if there is one and it is wanted.
    fn add_row(&mut self) -> Option<()> {
        let (hit, product) = self.product.as_mut()?;
        let (i, partners) = product.next()?;
        let pair = |&j: &u32| (Candidate::new(hit.key, i, j), hit.distance);
        // Rows come in rank order, so none after a beaten one is wanted.
        let is_beaten = self.catch.worst.is_some_and(|worst| pair(&partners[0]).0 >= worst);
        (!is_beaten).then(|| self.batch.extend(partners.iter().map(pair)))
    }
}

impl Batches for Lister<'_> {
    fn advance(&mut self) -> Result<bool> {
        self.batch.clear();
        if self.product.is_none() && self.spent == self.catch.hits.len() && !self.find()? {
            return Ok(false);
        }
        self.listing.context.check()?;
        while self.batch.len() < BATCH {
            if self.add_row().is_some() {
                continue;
            }
            self.product = None;
            let Some(&hit) = self.catch.hits.get(self.spent) else { break };
            self.spent += 1;
            if self.listing.floor.is_some_and(|floor| hit.distance <= floor) {
                continue;
            }
            let (a, b) = match self.copies.map(|copies| copies.product(&hit)) {
                None => (hit.a, hit.b),
                Some(Product::Across(&[a], &[b])) => (a, b),
                product => {
                    self.product = product.map(|product| (hit, product));
                    continue;
                }
            };
            self.batch.push((Candidate::new(hit.key, a, b), hit.distance));
        }
        Ok(true)
    }

    fn pairs(&mut self, _: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        let second = self.listing.ground.scope().split().unwrap_or(0);
        for &(candidate, distance) in &self.batch {
            let (i, j) = candidate.points();
            pairs.push(Pair::new(i, j - second, distance).finite()?);
        }
        Ok(())
    }

    fn candidates(&mut self, candidates: &mut Vec<Candidate>) {
        candidates.extend(self.batch.iter().map(|&(candidate, _)| candidate));
    }

    fn ends(&mut self, ends: &mut Vec<[u32; 2]>) {
        ends.extend(self.batch.iter().map(|(candidate, _)| <[u32; 2]>::from(candidate.points())));
    }

    fn tighten(&mut self, radius: f64) {
        self.catch.radius = self.catch.radius.min(radius);
    }

    fn tighten_to_beat(&mut self, worst: Candidate) {
        self.catch.worst = Some(worst);
        self.tighten(self.listing.ground.distance_of(worst.key()));
    }

    fn evaluations(&self) -> u64 {
        self.catch.evaluations
    }
}
