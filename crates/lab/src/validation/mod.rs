//! Every contender on every kind of input, against a reference.

mod growth;
mod judge;
mod matrix;
mod mutate;
mod reference;
mod rehearsal;
mod shrink;
#[cfg(test)]
mod tests;

use std::fmt;
use std::time::Duration;

use rayon::prelude::*;

use crate::cases::{self, Case, Depth};
use crate::contender::Contender;
pub use growth::Growth;
use growth::Work;
use judge::{Verdict, examine};
use matrix::Matrix;
use rehearsal::{Death, rehearse};
pub use shrink::Failure;

/// The verdicts on so many cases are held at a time.
const BATCH: usize = 4096;

/// Checks contenders against brute force, on every hard input.
///
/// A panic is a wrong answer, and is not printed: the first run wraps the process's panic hook.
///
/// So is an endless loop or recursion, on Unix. For that, your algorithm meets each set twice: first
/// in a forked copy of the process, whose output is dropped.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    contenders: Vec<Contender>,
    depth: Depth,
    seed: u64,
    case: Option<Case>,
    patience: Duration,
}

impl Validation {
    /// A validation of these contenders, which has not run yet.
    pub fn new(contenders: impl IntoIterator<Item = impl Into<Contender>>) -> Self {
        let contenders = contenders.into_iter().map(Into::into).collect();
        Self {
            contenders,
            depth: Depth::default(),
            seed: 1,
            case: None,
            patience: Duration::from_secs(2),
        }
    }

    /// How many of the cases to run.
    pub fn depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// Seeds the points and the built-in algorithms.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs this case alone, as a [`Failure`] names it.
    pub fn case(self, case: Case) -> Self {
        Self { case: Some(case), ..self }
    }

    /// Takes a question about a few points to be endless after this long. Larger sets get more, as
    /// the square of their size. The default is two seconds.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience: patience.max(Duration::from_millis(1)), ..self }
    }

    /// Runs the cases, on all cores, and shrinks each contender's smallest failure.
    pub fn run(&self) -> Report {
        let cases = self.case.map_or_else(|| cases::all(self.depth, self.seed), |case| vec![case]);
        let mut report = self.validate(cases);
        // One case may well be a base case.
        report
            .unproven
            .extend(report.matrix.unproven().into_iter().filter(|_| self.case.is_none()));
        report
    }

    fn validate(&self, mut cases: Vec<Case>) -> Report {
        let contenders = &self.contenders;
        let mut matrix = Matrix::new(contenders.iter().map(Contender::name));
        cases.iter().for_each(|case| _ = matrix.row(case.row()));
        // An endless loop is then met on a small set, where it is soon given up.
        cases.sort_by_key(|case| case.n * case.dimension);
        let deaths =
            Vec::from_iter(contenders.iter().map(|contender| self.first_death(&cases, contender)));
        let mut smallest = vec![None::<Failure>; contenders.len()];
        let mut work = vec![Work::default(); contenders.len()];
        for (batch, first) in cases.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let verdicts = batch.par_iter().with_max_len(1).enumerate().map(|(at, case)| {
                let is_safe = |column: usize| {
                    deaths[column].as_ref().is_none_or(|death| first + at < death.case)
                };
                let safe = contenders.iter().enumerate().filter(|contender| is_safe(contender.0));
                examine(case, &Vec::from_iter(safe), &mut |_| {})
            });
            for (case, verdicts) in batch.iter().zip(verdicts.collect::<Vec<_>>()) {
                let row = matrix.row(case.row());
                for (column, verdict) in verdicts {
                    matrix.record(row, column, &verdict);
                    match verdict {
                        Verdict::Right(evidence) => work[column].record(case, evidence.work),
                        Verdict::Wrong(fault, points) => {
                            let new = Failure::new(&contenders[column], *case, points, fault);
                            let old = smallest[column].take();
                            smallest[column] =
                                old.into_iter().chain([new]).min_by_key(Failure::size);
                        }
                        Verdict::Excused(_) => {}
                    }
                }
            }
        }

        let (mut failures, mut growth, mut unproven) = (Vec::new(), Vec::new(), Vec::new());
        for (column, (contender, death)) in contenders.iter().zip(deaths).enumerate() {
            if let Some(Death { case, points, cause }) = death {
                let row = matrix.row(cases[case].row());
                matrix.record(row, column, &Verdict::Wrong(cause.clone(), Vec::new()));
                let failure = Failure::new(contender, cases[case], points, cause);
                failures.push(failure.shrunk_as_fatal(contender, self.patience));
            } else if let Some(failure) = smallest[column].take() {
                failures.push(failure.shrunk(contender, self.patience));
            } else if contender.algorithm.is_none()
                && contender.own_steps.is_none()
                && matrix.right_in(column) == 0
            {
                unproven.push(format!("{} answered no question", contender.name()));
            } else {
                growth.extend(work[column].growth(contender.name()));
            }
        }
        if contenders.is_empty() {
            unproven.push("there is no contender".into());
        }
        Report { matrix, failures, growth, unproven }
    }

    /// The first case that a user's algorithm does not return from. Each core rehearses a share.
    fn first_death(&self, cases: &[Case], contender: &Contender) -> Option<Death> {
        let rehearse_these = |numbers: &[usize]| {
            rehearse(self.patience, |progress| {
                for &at in numbers {
                    examine(&cases[at], &[(0, contender)], &mut |points| progress(at, points));
                }
            })
        };
        let rehearse_share = |numbers: Vec<usize>| {
            let mut rest = &numbers[..];
            loop {
                // A stalled machine is no fault of the contender's, so a death must happen twice.
                let suspect = rehearse_these(rest)?.case;
                if let Some(death) = rehearse_these(&[suspect]) {
                    return Some(death);
                }
                rest = &rest[rest.partition_point(|&at| at <= suspect)..];
            }
        };
        let shares = if contender.has_users_code {
            rayon::current_num_threads().min(cases.len())
        } else {
            0
        };
        let share = |first| rehearse_share((first..cases.len()).step_by(shares).collect());
        // Plain threads: a copy of one of rayon's would take up the work that waits for that one.
        std::thread::scope(|scope| {
            let threads =
                Vec::from_iter((0..shares).map(|first| scope.spawn(move || share(first))));
            let deaths = threads
                .into_iter()
                .filter_map(|thread| thread.join().expect("only the copy runs the contender"));
            deaths.min_by_key(|death| death.case)
        })
    }
}

/// What a validation found. It prints as a table, with a row for each kind of input, and then the
/// growth of work and the failures.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    matrix: Matrix,
    failures: Vec<Failure>,
    growth: Vec<Growth>,
    unproven: Vec<String>,
}

impl Report {
    /// Whether every answer was right. A contender that declined every question does not pass, nor
    /// does a built-in one that ran only its base case.
    pub fn passed(&self) -> bool {
        self.failures.is_empty() && self.unproven.is_empty()
    }

    /// One counterexample for each contender that was wrong.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// How the work of each right contender grows, if it counted enough to tell. Quadratic work is
    /// remarked on, but passes. [`Depth::Quick`] has too few sizes for this.
    pub fn growth(&self) -> &[Growth] {
        &self.growth
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.matrix)?;
        if !self.growth.is_empty() {
            write!(f, "\n\nCounted work grows as:")?;
        }
        self.growth.iter().try_for_each(|growth| write!(f, "\n  {growth}"))?;
        self.failures.iter().try_for_each(|failure| write!(f, "\n\n{failure}"))?;
        self.unproven.iter().try_for_each(|gap| write!(f, "\n\nNothing is proven: {gap}."))
    }
}
