//! Every contender on every kind of input, against a reference.

mod judge;
mod matrix;
mod shrink;
#[cfg(test)]
mod tests;

use std::fmt;

use rayon::prelude::*;

use crate::cases::{self, Case, Depth};
use crate::contender::Contender;
use judge::Verdict;
use matrix::Matrix;
pub use shrink::Failure;

/// Checks contenders against brute force, on every hard input.
///
/// A panic is a wrong answer, and is not printed: the first run wraps the process's panic hook.
/// An algorithm that never returns is not caught.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    contenders: Vec<Contender>,
    depth: Depth,
    seed: u64,
    case: Option<Case>,
}

impl Validation {
    /// A validation of these contenders, which has not run yet.
    pub fn new(contenders: impl IntoIterator<Item = impl Into<Contender>>) -> Self {
        let contenders = contenders.into_iter().map(Into::into).collect();
        Self { contenders, depth: Depth::default(), seed: 1, case: None }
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

    /// Runs the cases, on all cores, and shrinks each contender's smallest failure.
    pub fn run(&self) -> Report {
        let cases = self.case.map_or_else(|| cases::all(self.depth, self.seed), |case| vec![case]);
        let mut report = validate(&cases, &self.contenders);
        // One case may well be a base case.
        report
            .unproven
            .extend(report.matrix.unproven().into_iter().filter(|_| self.case.is_none()));
        report
    }
}

fn validate(cases: &[Case], contenders: &[Contender]) -> Report {
    let verdicts: Vec<_> = cases
        .par_iter()
        .with_max_len(1)
        .map(|case| judge::judge(case, &case.points(), contenders))
        .collect();
    let mut matrix = Matrix::new(contenders.iter().map(Contender::name));
    for (case, verdicts) in cases.iter().zip(&verdicts) {
        for (column, verdict) in verdicts {
            matrix.record(case.row(), *column, verdict);
        }
    }
    let (mut failures, mut unproven) = (Vec::new(), Vec::new());
    for (column, contender) in contenders.iter().enumerate() {
        let faults = cases.iter().zip(&verdicts).filter_map(|(case, verdicts)| {
            verdicts.iter().find_map(|verdict| match verdict {
                (at, Verdict::Wrong(fault)) if *at == column => Some((case, fault)),
                _ => None,
            })
        });
        if let Some((case, fault)) = faults.min_by_key(|(case, _)| case.n * case.dimension) {
            failures.push(Failure::shrunk(case, fault, contender));
        } else if contender.algorithm.is_none()
            && contender.own_steps.is_none()
            && matrix.right_in(column) == 0
        {
            unproven.push(format!("{} answered no question", contender.name()));
        }
    }
    if contenders.is_empty() {
        unproven.push("there is no contender".into());
    }
    Report { matrix, failures, unproven }
}

/// What a validation found. It prints as a table, with a row for each kind of input, and then the
/// failures.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    matrix: Matrix,
    failures: Vec<Failure>,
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
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.matrix)?;
        self.failures.iter().try_for_each(|failure| write!(f, "\n\n{failure}"))?;
        self.unproven.iter().try_for_each(|gap| write!(f, "\n\nNothing is proven: {gap}."))
    }
}
