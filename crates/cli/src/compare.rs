//! `closepairs compare`: each algorithm runs once to be counted, and once to be timed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::time::Instant;

use closepairs::{Algorithm, Error, Interrupt, Observer, Search};
use closepairs_io::{OutputFormat, Value, write_rows};

use crate::args::Compare;
use crate::calls::Calls;
use crate::failure::{Failure, Result};
use crate::input::Wishes;
use crate::progress::during;

/// Any algorithm may measure so many pairs, which takes about a second with coordinates.
const FREE_CALLS: u64 = 200_000_000;

/// Beyond that, so many for each point and each pair of the answer. More is quadratic time.
const CALLS_EACH: u64 = 500;

#[derive(Clone, Copy)]
enum Task {
    Top(usize),
    Within(f64),
    Nearest(usize),
    Groups(f64),
    Farthest(usize),
}

/// Enough of an answer to compare it.
#[derive(Clone, Copy, PartialEq)]
struct Answer {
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
    fn answer(self, search: &Search, checked: bool) -> closepairs::Result<Answer> {
        let mut answer = Answer { pairs: 0, last: None, checksum: 0 };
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
            Self::Top(k) | Self::Farthest(k) => {
                let pairs = if matches!(self, Self::Top(_)) {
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

/// Counts, and ends the search when the count passes a limit.
struct Budget(Calls, u64, Interrupt);

impl Observer for Budget {
    fn distances(&mut self, count: u64) {
        self.0.distances(count);
        if self.0.total() > self.1 {
            self.2.raise();
        }
    }
}

struct Outcome {
    seconds: f64,
    calls: u64,
    answer: Answer,
}

/// The outcome, or why the algorithm is skipped.
fn run(search: &Search, task: Task, limit: u64) -> Result<std::result::Result<Outcome, String>> {
    let (calls, interrupt) = (Calls::default(), Interrupt::new());
    let counted = search.clone().interrupt(interrupt.clone()).observer(Budget(
        calls.clone(),
        limit,
        interrupt,
    ));
    let answer = match task.answer(&counted, true) {
        Err(Error::Unsupported { reason, .. }) => return Ok(Err(reason)),
        Err(Error::Interrupted) => {
            return Ok(Err(format!(
                "turns quadratic on these points: stopped after {limit} distances"
            )));
        }
        answer => answer?,
    };
    let start = Instant::now();
    task.answer(search, false)?;
    let seconds = (start.elapsed().as_secs_f64() * 1e6).round() / 1e6;
    Ok(Ok(Outcome { seconds, calls: calls.total(), answer }))
}

pub(crate) fn compare(args: &Compare) -> Result<()> {
    let task = match *args {
        Compare { radius: Some(radius), .. } => Task::Within(radius.under(&args.source)?),
        Compare { groups: Some(radius), .. } => Task::Groups(radius.under(&args.source)?),
        Compare { nearest: Some(k), .. } => Task::Nearest(k),
        Compare { farthest: Some(k), .. } => Task::Farthest(k),
        Compare { k, .. } => Task::Top(k),
    };
    let format = args.destination.format()?;
    if format == OutputFormat::Npy {
        return Err(Failure::Usage("npy output holds no text; use csv or jsonl".into()));
    }
    let mut out = args.destination.open(&args.source.paths())?;
    let loaded = args.source.load(Wishes::default())?;
    let sizes: Vec<u64> = loaded.sets.iter().map(|set| set.len as u64).collect();
    // Each point looks for its own neighbours, so those meet every pair twice.
    let both_ways = sizes[0] * sizes[0].saturating_sub(1);
    let in_one_set = if matches!(task, Task::Nearest(_)) { both_ways } else { both_ways / 2 };
    let all_pairs = sizes.get(1).map_or(in_one_set, |second| sizes[0] * second);

    // The default algorithm comes first. It has no limit, and the others are compared with it.
    let (mut reference, mut limit, mut outcomes) = (None, u64::MAX, Vec::new());
    for &algorithm in Algorithm::ALL {
        let outcome = if algorithm.is_quadratic() && all_pairs > limit {
            Err(format!("would take quadratic time: {all_pairs} distances"))
        } else if loaded.is_matrix && algorithm == Algorithm::ANNULUS {
            Err("needs the triangle inequality, which a matrix may break".into())
        } else {
            let search = loaded.search.clone().algorithm(algorithm);
            during(&format!("running {algorithm}"), || run(&search, task, limit))?
        };
        if let (None, Ok(Outcome { answer, .. })) = (reference, &outcome) {
            let size = sizes.iter().sum::<u64>() + answer.pairs;
            (reference, limit) = (Some(*answer), FREE_CALLS.max(size.saturating_mul(CALLS_EACH)));
        }
        outcomes.push((algorithm, outcome.map_err(|reason| format!("skipped: {reason}"))));
    }

    let none = Value::Text("");
    let rows = outcomes.iter().map(|(algorithm, outcome)| {
        let name = Value::Text(algorithm.name());
        match outcome {
            Err(note) => [name, none, none, none, none, Value::Text(note)],
            Ok(Outcome { seconds, calls, answer }) => {
                let found = match task {
                    Task::Within(_) | Task::Groups(_) => Value::Whole(answer.pairs),
                    _ => answer.last.map_or(none, Value::Real),
                };
                let agrees = Value::Text(if Some(*answer) == reference { "yes" } else { "NO" });
                [name, Value::Real(*seconds), Value::Whole(*calls), found, agrees, none]
            }
        }
    });
    let rows: Vec<_> = rows.collect();
    write_rows(
        &mut out,
        format,
        ["algorithm", "seconds", "distances", "answer", "agrees", "note"],
        &rows,
    )?;
    out.finish()?;
    match rows.iter().find(|row| row[4] == Value::Text("NO")) {
        Some(row) => Err(Failure::Data(format!("{} disagrees with {}", row[0], rows[0][0]))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_passes_its_limit_is_stopped() {
        let search = Search::from_fn(300, |_, _| 1.0).algorithm(Algorithm::ANNULUS);
        assert!(
            run(&search, Task::Top(1), 1000)
                .unwrap()
                .is_err_and(|reason| reason.contains("quadratic"))
        );
        assert!(run(&search, Task::Top(1), 100_000).unwrap().is_ok());
    }

    #[test]
    fn one_different_pair_or_distance_changes_the_answer() {
        let answer =
            |task: Task, points: &[i32]| task.answer(&Search::new(points).unwrap(), true).unwrap();
        assert!(answer(Task::Within(1.0), &[0, 1, 9]) != answer(Task::Within(1.0), &[9, 0, 1]));
        assert!(answer(Task::Top(3), &[0, 1, 9]) != answer(Task::Top(3), &[0, 2, 9]));
        assert!(answer(Task::Top(3), &[0, 1, 9]) == answer(Task::Top(3), &[9, 0, 1]));
    }
}
