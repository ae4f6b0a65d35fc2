//! A question about generated points, whose whole answer is kept and checked.

use closepairs::{Counter, Question, Result};

use super::sweep::{Counts, Stop, Workload, clocked};
use crate::cases::Case;
use crate::contender::Contender;
use crate::panics::caught;
use crate::question::{Answer, Ask};
use crate::trial::Trial;

pub(super) struct Generated<'g> {
    trial: Trial<'g>,
    ask: Ask,
    expected: Result<Answer>,
}

impl<'g> Generated<'g> {
    pub(super) fn new(case: &'g Case, points: &'g [Vec<f64>], question: Question) -> Result<Self> {
        let mut trial = Trial::new(case, points);
        let ask = Ask::typical(question, &trial.search, points.len())?;
        let expected = Ok(ask.put_to(&trial.search)?);
        trial.search = trial.search.threads(1);
        Ok(Self { trial, ask, expected })
    }

    fn run(
        &self,
        contender: &Contender,
        counter: Option<&mut Counter>,
    ) -> Result<Result<Answer>, Stop> {
        caught(|| contender.reply(&self.trial, self.ask, counter))
            .map_err(Stop::Wrong)?
            .map_err(Stop::Declined)
    }
}

impl Workload for Generated<'_> {
    fn points(&self) -> usize {
        self.trial.points.len()
    }

    fn counted(&self, contender: &Contender, _: bool) -> Result<Counts, Stop> {
        let mut counter = Counter::default();
        let found = self.run(contender, Some(&mut counter))?;
        let (distances, operations) = (counter.evaluations(), counter.operations());
        match self.trial.fault(self.ask, &found, &self.expected, false) {
            Some(fault) => Err(Stop::Wrong(fault)),
            None => Ok(Counts { distances, operations, threads: 1, answer: None }),
        }
    }

    fn timed(&self, contender: &Contender) -> Result<f64, Stop> {
        let (answer, seconds) = clocked(|| self.run(contender, None));
        answer.map(|_| seconds)
    }
}
