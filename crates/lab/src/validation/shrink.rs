//! Cuts a failing case down to the points and the digits that matter.

use std::fmt;
use std::time::Duration;

use super::judge::{Verdict, judge};
use super::rehearsal::rehearse;
use crate::cases::Case;
use crate::contender::Contender;

/// Shrinking stops after it has searched so many points in all.
const BUDGET: usize = 300_000;

/// Up to so many coordinates are shortened, one by one.
const FEW: usize = 100;

/// So many points are printed.
const LISTED: usize = 300;

/// A wrong answer or a run that never returns, on as few points as still give one.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    contender: String,
    case: Case,
    points: Vec<Vec<f64>>,
    fault: String,
}

/// Gives the fault that a contender shows on some points, if it shows one.
type Test<'t> = &'t dyn Fn(&[Vec<f64>]) -> Option<String>;

impl Failure {
    pub(super) fn new(
        contender: &Contender,
        case: Case,
        points: Vec<Vec<f64>>,
        fault: String,
    ) -> Self {
        Self { contender: contender.name().into(), case, points, fault }
    }

    pub(super) fn size(&self) -> usize {
        self.points.len() * self.case.dimension
    }

    /// For a wrong answer. A smaller set that the contender would not survive is passed over.
    pub(super) fn shrunk(self, contender: &Contender, patience: Duration) -> Self {
        let case = self.case;
        self.shrunk_by(&|points| {
            if contender.has_users_code && death(&case, points, contender, patience).is_some() {
                return None;
            }
            judge(&case, points, &[(0, contender)], &mut |_| {}).into_iter().find_map(|verdict| {
                match verdict.1 {
                    Verdict::Wrong(fault, _) => Some(fault),
                    _ => None,
                }
            })
        })
    }

    /// For a run that never returned. Each step waits only briefly, so the result is checked again.
    pub(super) fn shrunk_as_fatal(self, contender: &Contender, patience: Duration) -> Self {
        let case = self.case;
        let small =
            self.clone().shrunk_by(&|points| death(&case, points, contender, patience / 20));
        let is_fatal = small == self || death(&case, &small.points, contender, patience).is_some();
        if is_fatal { small } else { self }
    }

    fn shrunk_by(mut self, test: Test) -> Self {
        self.drop_points(test);
        if self.case.has_free_digits() && self.size() <= FEW {
            self.drop_digits(test);
        }
        self
    }

    /// Takes these points instead, if the contender fails on them too.
    fn adopt(&mut self, points: Vec<Vec<f64>>, test: Test) -> bool {
        test(&points).map(|fault| (self.points, self.fault) = (points, fault)).is_some()
    }

    /// Removes ever shorter runs of points.
    fn drop_points(&mut self, test: Test) {
        let (mut run, mut spent) = (self.points.len().div_ceil(2), 0);
        while run > 0 {
            let (before, mut start) = (self.points.len(), 0);
            while start < self.points.len() && spent < BUDGET {
                let (kept, later) = self.points.split_at(start);
                let rest = [kept, &later[run.min(later.len())..]].concat();
                spent += rest.len();
                start += if self.adopt(rest, test) { 0 } else { run };
            }
            let len = self.points.len();
            run = if len < before { run.min(len.div_ceil(2)) } else { run / 2 };
        }
    }

    fn drop_digits(&mut self, test: Test) {
        let axes = self.points.first().map_or(0, Vec::len);
        for (point, axis) in (0..self.points.len() * axes).map(|at| (at / axes, at % axes)) {
            let value = self.points[point][axis];
            let rounded = (0..8).filter_map(|digits| format!("{value:.digits$e}").parse().ok());
            for shorter in rounded.filter(|x: &f64| x.is_finite()).take_while(|&x| x != value) {
                let mut points = self.points.clone();
                points[point][axis] = shorter;
                if self.adopt(points, test) {
                    break;
                }
            }
        }
    }

    /// The name of the contender.
    pub fn contender(&self) -> &str {
        &self.contender
    }

    /// The case before it was shrunk, which has the metric and the scalar type.
    pub fn case(&self) -> Case {
        self.case
    }

    /// The points that are left.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.points
    }

    /// The question, and what is wrong with the answer on those points.
    pub fn fault(&self) -> &str {
        &self.fault
    }
}

/// Why the contender does not return from these points, if it does not.
fn death(
    case: &Case,
    points: &[Vec<f64>],
    contender: &Contender,
    patience: Duration,
) -> Option<String> {
    let death = rehearse(patience, |progress| {
        judge(case, points, &[(0, contender)], &mut |points| progress(0, points));
    });
    death.map(|death| death.cause)
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { contender, case, points, fault } = self;
        write!(
            f,
            "{contender} is wrong on the case {case}\nShrunk to {} points: {fault}",
            points.len()
        )?;
        points.iter().take(LISTED).try_for_each(|point| write!(f, "\n    {point:?}"))
    }
}
