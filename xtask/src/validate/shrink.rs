//! Cuts a failing case down to the points that matter.

use super::case::Case;
use super::contender::Contender;
use super::judge::{Verdict, judge};

/// Shrinking stops after it has searched so many points in all.
const BUDGET: usize = 300_000;

fn fault(case: &Case, points: &[Vec<f64>], contender: &Contender) -> Option<String> {
    judge(case, points, std::slice::from_ref(contender)).into_iter().find_map(|verdict| {
        match verdict.1 {
            Verdict::Wrong(fault) => Some(fault),
            _ => None,
        }
    })
}

/// Removes ever shorter runs of points, for as long as the contender still fails.
pub(super) fn shrink(case: &Case, contender: &Contender) -> Vec<Vec<f64>> {
    let (mut points, mut spent) = (case.points(), 0);
    let mut run = points.len() / 2;
    while run > 0 {
        let (before, mut start) = (points.len(), 0);
        while start < points.len() && spent < BUDGET {
            let rest = [&points[..start], &points[points.len().min(start + run)..]].concat();
            spent += rest.len();
            match fault(case, &rest, contender) {
                Some(_) => points = rest,
                None => start += run,
            }
        }
        run = if points.len() < before { run.min(points.len() / 2) } else { run / 2 };
    }
    points
}

pub(super) fn report(case: &Case, contender: &Contender) -> String {
    let points = shrink(case, contender);
    let fault = fault(case, &points, contender).unwrap_or("the failure did not repeat".into());
    let listed: Vec<_> = points.iter().take(300).map(|point| format!("    {point:?}")).collect();
    format!(
        "{name} is wrong. To reproduce it:\n    cargo xtask validate --algorithm {name} --case {case}\n\
         Shrunk to {} points: {fault}\n{}",
        points.len(),
        listed.join("\n"),
        name = contender.name,
    )
}
