//! Cuts a failing case down to the points and the digits that matter.

use std::fmt;

use super::judge::{Verdict, judge};
use crate::cases::Case;
use crate::contender::Contender;

/// Shrinking stops after it has searched so many points in all.
const BUDGET: usize = 300_000;

/// Up to so many coordinates are shortened, one by one.
const FEW: usize = 100;

/// So many points are printed.
const LISTED: usize = 300;

/// A wrong answer, on as few points as still give one.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    contender: String,
    case: Case,
    points: Vec<Vec<f64>>,
    fault: String,
}

impl Failure {
    pub(super) fn shrunk(case: &Case, fault: &str, contender: &Contender) -> Self {
        let (name, points) = (contender.name().into(), case.points());
        let mut failure = Self { contender: name, case: *case, points, fault: fault.into() };
        failure.drop_points(contender);
        if case.has_free_digits() && failure.points.len() * case.dimension <= FEW {
            failure.drop_digits(contender);
        }
        failure
    }

    /// Takes these points instead, if the contender fails on them too.
    fn adopt(&mut self, points: Vec<Vec<f64>>, contender: &Contender) -> bool {
        for (_, verdict) in judge(&self.case, &points, std::slice::from_ref(contender)) {
            if let Verdict::Wrong(fault) = verdict {
                (self.points, self.fault) = (points, fault);
                return true;
            }
        }
        false
    }

    /// Removes ever shorter runs of points.
    fn drop_points(&mut self, contender: &Contender) {
        let (mut run, mut spent) = (self.points.len().div_ceil(2), 0);
        while run > 0 {
            let (before, mut start) = (self.points.len(), 0);
            while start < self.points.len() && spent < BUDGET {
                let (kept, later) = self.points.split_at(start);
                let rest = [kept, &later[run.min(later.len())..]].concat();
                spent += rest.len();
                start += if self.adopt(rest, contender) { 0 } else { run };
            }
            let len = self.points.len();
            run = if len < before { run.min(len.div_ceil(2)) } else { run / 2 };
        }
    }

    fn drop_digits(&mut self, contender: &Contender) {
        let axes = self.points.first().map_or(0, Vec::len);
        for (point, axis) in (0..self.points.len() * axes).map(|at| (at / axes, at % axes)) {
            let value = self.points[point][axis];
            let rounded = (0..8).filter_map(|digits| format!("{value:.digits$e}").parse().ok());
            for shorter in rounded.filter(|x: &f64| x.is_finite()).take_while(|&x| x != value) {
                let mut points = self.points.clone();
                points[point][axis] = shorter;
                if self.adopt(points, contender) {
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
