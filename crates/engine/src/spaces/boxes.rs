//! A grid or a tree, as a [`Join`].

use closepairs_core::{Candidate, Pair, Result};

use super::join::Hand;
use super::{Batches, Deal, Flow, Job, Join, Layout, Measure, RadiusQuery, Sweep};
use crate::support::workers::Queue;
use crate::support::{Context, Workers};

/// One round: the jobs of the layout.
pub(crate) struct Boxes<'a>(pub(crate) &'a RadiusQuery<'a>, pub(crate) &'a Layout<'a>);

impl Join for Boxes<'_> {
    fn workers(&self) -> Workers {
        self.0.workers
    }

    fn terms(&self) -> usize {
        self.0.view.space.dimension()
    }

    fn rounds(&self, deal: Deal, each: &mut dyn FnMut(Vec<&mut dyn Batches>) -> Flow) -> Flow {
        let Self(query, layout) = *self;
        query.context.begin_pass(|| layout.jobs(query).count());
        let queue = Queue::new(layout.jobs(query));
        let sweep = || match deal {
            Deal::Cautious => Sweep::new(query, layout).cautious(),
            _ => Sweep::new(query, layout),
        };
        let hands = deal.hands(query.workers, &queue, || layout.jobs(query));
        let mut shares = Vec::from_iter(hands.map(|jobs| Share {
            context: query.context,
            sweep: sweep(),
            jobs,
        }));
        each(shares.iter_mut().map(|share| share as &mut dyn Batches).collect())
    }
}

// Two workers' shares must not lie in one cache line, nor in two that are fetched together.
#[repr(align(128))]
struct Share<'q, 'a> {
    context: &'a Context,
    sweep: Sweep<'a>,
    jobs: Hand<'q, Job<'a>>,
}

impl Batches for Share<'_, '_> {
    fn advance(&mut self) -> Result<bool> {
        self.context.check()?;
        while !self.sweep.advance() {
            let Some(job) = self.jobs.next() else { return Ok(false) };
            self.context.advance(1);
            self.sweep.begin(job);
        }
        Ok(true)
    }

    fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        self.sweep.pairs(measure, pairs)
    }

    fn candidates(&mut self, candidates: &mut Vec<Candidate>) {
        candidates.extend(self.sweep.candidates().map(|(candidate, _)| candidate));
    }

    fn ends(&mut self, ends: &mut Vec<[u32; 2]>) {
        self.sweep.ends(ends);
    }

    fn tighten(&mut self, radius: f64) {
        self.sweep.tighten(radius);
    }

    fn tighten_to_beat(&mut self, worst: Candidate) {
        self.sweep.tighten_to_beat(worst);
    }

    fn evaluations(&self) -> u64 {
        self.sweep.evaluations
    }
}
