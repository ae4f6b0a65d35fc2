//! A question about a user's own data. Its answer may be too long to keep, so digests are compared.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use closepairs::{Algorithm, Error, Interrupt, Observer, Search};

use super::sweep::{Counts, Stop, Workload, clocked};
use crate::contender::Contender;

/// Any rival may measure so many pairs, which takes about a second with coordinates.
const FREE_DISTANCES: u64 = 200_000_000;

/// Beyond that, so many for each point and each pair of the answer.
const DISTANCES_EACH: u64 = 500;

/// What [`Comparison::run_on`](crate::Comparison::run_on) asks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// So many closest pairs.
    KClosest(usize),
    /// The pairs within this radius.
    Within(f64),
    /// So many neighbours of each point.
    Nearest(usize),
    /// The groups that pairs within this radius link.
    Groups(f64),
    /// So many farthest pairs.
    KFarthest(usize),
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::KClosest(1) => write!(f, "the closest pair"),
            Self::KClosest(k) => write!(f, "the {k} closest pairs"),
            Self::Within(radius) => write!(f, "the pairs within {radius}"),
            Self::Nearest(k) => write!(f, "the nearest {k} of each point"),
            Self::Groups(radius) => write!(f, "the groups linked within {radius}"),
            Self::KFarthest(k) => write!(f, "the {k} farthest pairs"),
        }
    }
}

/// Some of your own data, ready to be searched.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sample<'a> {
    search: Search<'a>,
    first: usize,
    second: Option<usize>,
    threads: usize,
    is_metric: bool,
}

impl<'a> Sample<'a> {
    /// A search of so many points. The engine gets all the threads.
    pub fn new(search: Search<'a>, points: usize) -> Self {
        Self { search, first: points, second: None, threads: 0, is_metric: true }
    }

    /// Says that the search pairs those points with so many others.
    pub fn paired_with(self, points: usize) -> Self {
        Self { second: Some(points), ..self }
    }

    /// Gives the engine at most so many threads, or all for 0.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Says that the distances may break the triangle inequality, so that no algorithm relies on it.
    pub fn not_metric(self) -> Self {
        Self { is_metric: false, ..self }
    }
}

/// Enough of an answer to compare it.
#[derive(Clone, Copy, PartialEq)]
struct Digest {
    /// How many pairs, or how many groups.
    pairs: u64,
    /// The last distance of a ranking, or the largest to a neighbour.
    last: Option<f64>,
    /// Of a ranking's distances, since tied pairs may differ; or of all the pairs, in any order.
    checksum: u64,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Task {
    /// Without `checked`, no time goes to the checksum.
    fn answer(self, search: &Search, checked: bool) -> closepairs::Result<Digest> {
        let mut answer = Digest { pairs: 0, last: None, checksum: 0 };
        let mut take = |batch: &[closepairs::Pair]| {
            answer.pairs += batch.len() as u64;
            for pair in batch.iter().take_while(|_| checked) {
                let indices = matches!(self, Self::Within(_)).then(|| (pair.i(), pair.j()));
                answer.checksum =
                    answer.checksum.wrapping_add(hash((indices, pair.distance().to_bits())));
            }
            ControlFlow::Continue(())
        };
        match self {
            Self::Within(radius) => search.for_each_within(radius, take)?,
            Self::KClosest(k) | Self::KFarthest(k) => {
                let pairs = if matches!(self, Self::KClosest(_)) {
                    search.k_closest(k)
                } else {
                    search.k_farthest(k)
                }?;
                let _ = take(&pairs);
                answer.last = pairs.last().map(|pair| pair.distance());
            }
            Self::Nearest(k) => {
                let table = search.nearest(k)?;
                for pair in table.pairs().take_while(|_| checked) {
                    answer.pairs += 1;
                    answer.checksum = hash((answer.checksum, pair.i(), pair.distance().to_bits()));
                    answer.last = Some(pair.distance().max(answer.last.unwrap_or(0.0)));
                }
            }
            Self::Groups(radius) => {
                let groups = search.groups(radius)?;
                answer.pairs =
                    (0..).zip(&groups).filter(|(point, group)| point == *group).count() as u64;
                answer.checksum = if checked { hash(groups) } else { 0 };
            }
        }
        Ok(answer)
    }
}

/// Counts, and ends the search when the distances pass a limit.
#[derive(Default)]
struct Budget {
    distances: u64,
    other_work: u64,
    limit: u64,
    interrupt: Interrupt,
}

impl Observer for Budget {
    fn distances(&mut self, count: u64) {
        self.distances += count;
        if self.distances > self.limit {
            self.interrupt.raise();
        }
    }

    fn work(&mut self, operations: usize) {
        self.other_work += operations as u64;
    }
}

/// A sample, a task, and the engine's answer.
pub(super) struct Asked<'a> {
    sample: Sample<'a>,
    task: Task,
    expected: Digest,
    /// The most distances that a rival may measure.
    limit: u64,
}

impl<'a> Asked<'a> {
    pub(super) fn new(mut sample: Sample<'a>, task: Task) -> closepairs::Result<Self> {
        sample.search = sample.search.threads(sample.threads).algorithm(Algorithm::AUTO);
        let expected = task.answer(&sample.search, true)?;
        let size = (sample.first + sample.second.unwrap_or(0)) as u64 + expected.pairs;
        Ok(Self {
            sample,
            task,
            expected,
            limit: FREE_DISTANCES.max(size.saturating_mul(DISTANCES_EACH)),
        })
    }

    /// The distances that brute force measures.
    fn all_pairs(&self) -> u64 {
        let first = self.sample.first as u64;
        // Each point looks for its own neighbours, so those meet every pair twice.
        let both_ways = first * first.saturating_sub(1);
        let in_one_set =
            if matches!(self.task, Task::Nearest(_)) { both_ways } else { both_ways / 2 };
        self.sample.second.map_or(in_one_set, |second| first * second as u64)
    }

    fn algorithm(&self, contender: &Contender) -> Result<Algorithm, Stop> {
        let by_rings = [Algorithm::ANNULUS, Algorithm::ANNULUS_PAPER];
        match contender.algorithm.filter(|_| !contender.has_users_code) {
            None => Err(Stop::Declined("takes only generated points".into())),
            Some(algorithm) if !self.sample.is_metric && by_rings.contains(&algorithm) => Err(
                Stop::Declined("needs the triangle inequality, which a matrix may break".into()),
            ),
            Some(algorithm) => Ok(algorithm),
        }
    }
}

fn stop(error: Error) -> Stop {
    match error {
        Error::Unsupported { reason, .. } => Stop::Declined(reason),
        error @ Error::AnswerTooLarge { .. } => Stop::Declined(format!("fails: {error}")),
        error => Stop::Wrong(error.to_string()),
    }
}

impl Workload for Asked<'_> {
    fn points(&self) -> usize {
        self.sample.first + self.sample.second.unwrap_or(0)
    }

    fn counted(&self, contender: &Contender, is_rival: bool) -> Result<Counts, Stop> {
        let algorithm = self.algorithm(contender)?;
        let (is_engine, pairs) = (algorithm == Algorithm::AUTO, self.all_pairs());
        let limit = if is_rival && !is_engine { self.limit } else { u64::MAX };
        if algorithm.is_quadratic() && pairs > limit {
            return Err(Stop::Declined(format!("would take quadratic time: {pairs} distances")));
        }
        let mut budget = Budget { limit, ..Budget::default() };
        let search =
            self.sample.search.clone().algorithm(algorithm).interrupt(budget.interrupt.clone());
        let found =
            self.task.answer(&search.observer(&mut budget), true).map_err(|error| match error {
                Error::Interrupted => Stop::Declined(format!(
                    "is quadratic or nearly so on these points: stopped after {limit} distances"
                )),
                error => stop(error),
            })?;
        if found != self.expected {
            return Err(Stop::Wrong("its answer is not the engine's".into()));
        }
        let threads = match (self.sample.threads, rayon::current_num_threads()) {
            _ if !is_engine => 1,
            (0, all) => all,
            (most, all) => most.min(all),
        };
        let is_counted = matches!(self.task, Task::Within(_) | Task::Groups(_));
        let answer = if is_counted { Some(found.pairs as f64) } else { found.last };
        let Budget { distances, other_work, .. } = budget;
        Ok(Counts { distances, operations: distances + other_work, threads, answer })
    }

    fn timed(&self, contender: &Contender) -> Result<f64, Stop> {
        let search = self.sample.search.clone().algorithm(self.algorithm(contender)?);
        let (answer, seconds) = clocked(|| self.task.answer(&search, false));
        answer.map(|_| seconds).map_err(stop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rival_that_passes_its_limit_is_stopped_and_a_wrong_answer_is_named() {
        let sample = Sample::new(Search::from_fn(300, |_, _| 1.0), 300);
        let mut asked = Asked { limit: 1000, ..Asked::new(sample, Task::KClosest(1)).unwrap() };
        let annulus = Algorithm::ANNULUS.into();
        assert!(
            matches!(asked.counted(&annulus, true), Err(Stop::Declined(why)) if why.contains("quadratic"))
        );
        assert!(asked.counted(&annulus, false).is_ok_and(|counts| counts.distances > 1000));
        asked.expected.checksum += 1;
        assert!(matches!(asked.counted(&annulus, false), Err(Stop::Wrong(_))));
    }

    #[test]
    fn one_different_pair_or_distance_changes_the_answer() {
        let answer =
            |task: Task, points: &[i32]| task.answer(&Search::new(points).unwrap(), true).unwrap();
        assert!(answer(Task::Within(1.0), &[0, 1, 9]) != answer(Task::Within(1.0), &[9, 0, 1]));
        assert!(answer(Task::KClosest(3), &[0, 1, 9]) != answer(Task::KClosest(3), &[0, 2, 9]));
        assert!(answer(Task::KClosest(3), &[0, 1, 9]) == answer(Task::KClosest(3), &[9, 0, 1]));
    }
}
