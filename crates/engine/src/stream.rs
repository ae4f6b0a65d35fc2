//! `for_each_within`: workers fill bounded buffers in rounds, and between rounds the calling
//! thread hands them over. So the visitor need not be `Send`, and the order is reproducible.

use closepairs_core::{Observer, Pair, Result, Visitor};

use crate::search::Search;
use crate::strips::Task;
use crate::sweep::{Measure, Sweep};

/// A worker's round ends at about this many pairs,
const ROUND_PAIRS: usize = 1 << 16;

/// or after this many coordinate differences, so that sparse pairs are not held back.
const ROUND_TERMS: u64 = 1 << 25;

struct Share<'a, I> {
    sweep: Sweep<'a>,
    tasks: I,
    task: Option<Task>,
    pairs: Vec<Pair>,
}

impl<I: Iterator<Item = Task>> Share<'_, I> {
    fn round(&mut self, evaluations: u64) -> Result<()> {
        let enough = self.sweep.evaluations + evaluations;
        self.pairs.clear();
        while self.pairs.len() < ROUND_PAIRS && self.sweep.evaluations <= enough {
            match &mut self.task {
                None => break,
                Some(task) if task.is_done() => self.task = self.tasks.next(),
                Some(task) => self.sweep.next_pairs(task, Measure::Distance, &mut self.pairs)?,
            }
        }
        Ok(())
    }
}

pub(crate) fn for_each(
    search: &Search,
    visit: Visitor<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let (layout, workers) = (search.lay_out(observer), search.workers);
    let share = |worker| Share {
        sweep: Sweep::new(search, &layout),
        tasks: layout.tasks().skip(worker).step_by(workers.count()),
        task: Some(Task::default()),
        pairs: Vec::new(),
    };
    let mut shares: Vec<_> = (0..workers.count()).map(share).collect();
    let evaluations = ROUND_TERMS / search.space.dimension() as u64;
    let mut stopped = false;
    while !stopped && shares.iter().any(|share| share.task.is_some()) {
        let rounds = workers.map(&mut shares, |share| share.round(evaluations));
        rounds.into_iter().collect::<Result<()>>()?;
        stopped =
            shares.iter().any(|share| !share.pairs.is_empty() && visit(&share.pairs).is_break());
    }
    observer.distances(shares.iter().map(|share| share.sweep.evaluations).sum());
    Ok(())
}
