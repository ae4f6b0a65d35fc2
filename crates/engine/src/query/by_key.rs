//! A search by key: a question is put to each part alone, and the answers are merged in one of a few
//! ways. Each question's own file says which.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::Mutex;

use closepairs_core::{Candidate, Counter, Error, Observer, Pair, Result, TopK};

use super::Query;
use crate::collect::stream::Outlet;
use crate::collect::top_k::Rank;
use crate::cost;
use crate::data::{Part, Parts};
use crate::support::workers::lock;
use crate::support::{Context, memory};

/// A worker takes parts until they have so many points, so that it seldom waits for the next.
const JOB_POINTS: usize = 1024;
/// A part with more than this fraction of a worker's pairs gets all the workers.
const LARGE: u64 = 8;

/// What is done with the search of one part.
type Work<'w, R> = &'w (dyn Fn(Query, Part) -> Result<R> + Sync);
/// Lists the best pairs of a part. Once enough are known, it is told the distance of the last of those.
type Best<'w> = &'w (dyn Fn(Query, Option<f64>) -> Result<Vec<Candidate>> + Sync);

/// A search whose points have keys.
#[derive(Clone, Copy)]
pub(super) struct ByKey<'a> {
    whole: Query<'a>,
    parts: &'a Parts,
}

impl<'a> Query<'a> {
    pub(super) fn by_key(self) -> Option<ByKey<'a>> {
        self.data.parts.map(|parts| ByKey { whole: self, parts })
    }

    /// Runs `work` on the search of a part.
    fn on_part<R>(self, part: Part, work: impl FnOnce(Query) -> Result<R>) -> Result<R> {
        self.context.check()?;
        self.among(part.members, part.scope, work)
    }
}

impl ByKey<'_> {
    /// Works on every part, in no order: the large ones in turn, and the others side by side.
    pub(super) fn each(self, work: Work<()>) -> Result<()> {
        let Self { whole: whole @ Query { context, data, log }, parts } = self;
        let workers = context.workers(cost::BUCKET_ITEM * data.len() as f64);
        let most = parts.pair_count() / (LARGE * workers.count() as u64);
        let all = || (0..parts.len()).map(|at| parts.get(at));
        for part in all().filter(|part| part.pair_count() > most) {
            whole.on_part(part, |query| work(query, part))?;
        }
        let mut small = all().filter(|part| part.pair_count() <= most);
        let jobs = std::iter::from_fn(|| {
            let (mut job, mut points) = (Vec::new(), 0);
            while points < JOB_POINTS
                && let Some(part) = small.next()
            {
                points += part.members.len();
                job.push(part);
            }
            context.advance(job.len());
            (points > 0).then_some(job)
        });
        context.begin_pass(parts.len());
        let alone = &Context { threads: 1, progress: None, ..context.clone() };
        let evaluations = workers.share(jobs, |jobs| -> Result<u64> {
            let mut counter = Counter::default();
            let log = &RefCell::new(&mut counter as &mut dyn Observer);
            for part in jobs.flatten() {
                Query { context: alone, data, log }.on_part(part, |query| work(query, part))?;
            }
            Ok(counter.evaluations())
        });
        log.distances(evaluations.into_iter().sum::<Result<u64>>()?);
        Ok(())
    }

    /// One value for each point of the first set. `all` has those for a point with no pair.
    pub(super) fn values(self, all: Vec<u32>, ask: Work<Vec<u32>>) -> Result<Vec<u32>> {
        let all = Mutex::new(all);
        self.each(&|query, part| {
            let (values, mut all) = (ask(query, part)?, lock(&all));
            part.members.iter().zip(values).for_each(|(&point, value)| all[point as usize] = value);
            Ok(())
        })?;
        Ok(std::mem::take(&mut *lock(&all)))
    }

    /// The same, for values that name points. One that is no point's index stays as it is.
    pub(super) fn names(self, all: Vec<u32>, ask: Work<Vec<u32>>) -> Result<Vec<u32>> {
        self.values(all, &|query, part| {
            let mut names = ask(query, part)?;
            names
                .iter_mut()
                .for_each(|name| *name = *part.members.get(*name as usize).unwrap_or(name));
            Ok(names)
        })
    }

    /// The pairs of all the parts, in no order.
    pub(super) fn pairs(self, ask: Work<Vec<Pair>>) -> Result<Vec<Pair>> {
        self.list(&|query, part| {
            let mut pairs = ask(query, part)?;
            pairs.iter_mut().for_each(|pair| *pair = part.restore(*pair));
            Ok(pairs)
        })
    }

    /// The same, for pairs that `ask` has numbered as in the whole.
    pub(super) fn list<T: Send>(self, ask: Work<Vec<T>>) -> Result<Vec<T>> {
        let all = Mutex::new(Vec::new());
        self.each(&|query, part| match ask(query, part)? {
            none if none.is_empty() => Ok(()),
            some => append(&mut lock(&all), some),
        })?;
        Ok(std::mem::take(&mut *lock(&all)))
    }

    /// The best `k` pairs, in order.
    pub(super) fn best<R: Rank>(self, k: usize, ask: Best) -> Result<Vec<R>> {
        let data = self.whole.data;
        let all = Mutex::new(TopK::<R>::new(k, data.pair_count())?);
        self.each(&|query, part| {
            let last = lock(&all).threshold().map(|last| data.distance_of(last.pair().key()));
            let (pairs, mut all) = (ask(query, last)?, lock(&all));
            pairs.into_iter().for_each(|pair| all.offer(R::of(pair.among(part.members))));
            Ok(())
        })?;
        Ok(all.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).into_sorted())
    }

    /// Streams the pairs of one part after another, so that their order is reproducible.
    pub(super) fn stream(
        self,
        mut outlet: Outlet,
        ask: &dyn Fn(Query, Part, Outlet) -> Result<()>,
    ) -> Result<()> {
        let (mut flow, mut copy) = (ControlFlow::Continue(()), Vec::new());
        for part in (0..self.parts.len()).map(|at| self.parts.get(at)) {
            let restore = |pairs: &[Pair], copy: &mut Vec<Pair>| {
                copy.clear();
                copy.extend(pairs.iter().map(|&pair| part.restore(pair)));
            };
            self.whole.on_part(part, |query| match &mut outlet {
                Outlet::Pairs(visit) => {
                    let mut pass_on = |pairs: &[Pair]| {
                        restore(pairs, &mut copy);
                        flow = visit(&copy);
                        flow
                    };
                    ask(query, part, Outlet::Pairs(&mut pass_on))
                }
                Outlet::Bytes(encode, write) => {
                    let encode = *encode;
                    let encode = |pairs: &[Pair], bytes: &mut Vec<u8>| {
                        let mut copy = Vec::new();
                        restore(pairs, &mut copy);
                        encode(&copy, bytes);
                    };
                    let mut pass_on = |bytes: &[u8], pairs: usize| {
                        flow = write(bytes, pairs);
                        flow
                    };
                    ask(query, part, Outlet::Bytes(&encode, &mut pass_on))
                }
            })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Joins two lists of pairs in either order, or fails if there is no memory.
pub(super) fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) -> Result<()> {
    if more.len() > all.len() {
        std::mem::swap(all, &mut more);
    }
    let pairs = (all.len() + more.len()) as u64;
    if all.capacity() - all.len() < more.len() {
        // An eighth to spare keeps many small additions quick, and wastes little of a large answer.
        let room = more.len().max(all.len() / 8);
        if all.try_reserve_exact(room).is_err()
            || !memory::has_headroom(pairs * size_of::<T>() as u64)
        {
            return Err(Error::AnswerTooLarge { pairs });
        }
    }
    all.extend(more);
    Ok(())
}
