//! One size after another: who runs, how often, and who drops out.

use std::time::Instant;

use closepairs::Algorithm;

use super::{Comparison, Measurement, Omission, Timings};
use crate::contender::Contender;
use crate::fit;

/// Without a number of repeats, a short run is repeated until it has had so many seconds.
const ENOUGH: f64 = 0.05;

/// One question about one set of points.
pub(super) trait Workload {
    fn points(&self) -> usize;

    /// A run that is counted, and whose answer is checked. Only a rival may be stopped for its work.
    fn counted(&self, contender: &Contender, is_rival: bool) -> Result<Counts, Stop>;

    /// A run with no observer and no check. Returns its seconds.
    fn timed(&self, contender: &Contender) -> Result<f64, Stop>;
}

/// What a counted run shows.
pub(super) struct Counts {
    pub(super) distances: u64,
    pub(super) operations: u64,
    pub(super) threads: usize,
    pub(super) answer: Option<f64>,
}

/// Why a contender goes no further.
pub(super) enum Stop {
    Declined(String),
    Wrong(String),
}

/// The result of some work, and its seconds. To drop the result is no part of them.
pub(super) fn clocked<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64())
}

struct Lane {
    contender: Contender,
    runs: Vec<Measurement>,
    end: Option<Omission>,
}

pub(super) struct Sweep<'c> {
    comparison: &'c Comparison,
    title: String,
    sizes: Vec<usize>,
    /// Those that were given, and then the rivals.
    lanes: Vec<Lane>,
}

impl<'c> Sweep<'c> {
    pub(super) fn new(
        comparison: &'c Comparison,
        title: String,
        admits: impl Fn(Algorithm) -> bool,
    ) -> Self {
        let Comparison { contenders, rivals, .. } = comparison;
        let is_new = |rival: &Algorithm| contenders.iter().all(|it| it.name() != rival.name());
        let rivals = rivals.iter().copied().filter(|rival| is_new(rival) && admits(*rival));
        let all = contenders.iter().cloned().chain(rivals.map(Contender::from));
        let lanes = all.map(|contender| Lane { contender, runs: Vec::new(), end: None }).collect();
        Self { comparison, title, sizes: Vec::new(), lanes }
    }

    pub(super) fn round(&mut self, workload: &dyn Workload, announce: &mut dyn FnMut(&str, usize)) {
        let (comparison, points) = (self.comparison, workload.points());
        self.sizes.push(points);
        for (at, lane) in self.lanes.iter_mut().enumerate().filter(|lane| lane.1.end.is_none()) {
            announce(lane.contender.name(), points);
            let outcome =
                match foreseen_seconds(&lane.runs, points) > comparison.patience.as_secs_f64() {
                    true => Err(Stop::Declined(format!("would take too long on {points} points"))),
                    false => measure(
                        comparison,
                        workload,
                        &lane.contender,
                        at >= comparison.contenders.len(),
                    ),
                };
            let (reason, is_wrong) = match outcome.map(|measurement| lane.runs.push(measurement)) {
                Ok(()) => continue,
                Err(Stop::Declined(reason)) => (reason, false),
                Err(Stop::Wrong(fault)) => {
                    (format!("is WRONG on {points} points: {fault:.300}"), true)
                }
            };
            lane.end = Some(Omission {
                contender: lane.contender.name().into(),
                points,
                reason,
                is_wrong,
            });
        }
    }

    pub(super) fn finish(self) -> Timings {
        let Self { comparison, title, sizes, lanes } = self;
        Timings {
            title,
            sizes,
            names: lanes.iter().map(|lane| lane.contender.name().into()).collect(),
            given: comparison.contenders.len(),
            omissions: lanes.iter().filter_map(|lane| lane.end.clone()).collect(),
            measurements: lanes.into_iter().flat_map(|lane| lane.runs).collect(),
        }
    }
}

/// One run is counted and checked, one is weighed if there is a gauge, and the others are timed.
fn measure(
    comparison: &Comparison,
    workload: &dyn Workload,
    contender: &Contender,
    is_rival: bool,
) -> Result<Measurement, Stop> {
    let Counts { distances, operations, threads, answer } =
        workload.counted(contender, is_rival)?;
    let peak_bytes = comparison.gauge.map(|gauge| gauge(&mut || _ = workload.timed(contender)));
    let (mut times, begun) = (Vec::new(), Instant::now());
    let wants_more = |done: usize| match comparison.repeats {
        Some(repeats) => done < repeats,
        None => done == 0 || begun.elapsed().as_secs_f64() < ENOUGH,
    };
    while wants_more(times.len()) {
        times.push(workload.timed(contender)?);
    }
    times.sort_by(f64::total_cmp);
    let (contender, points, seconds) = (contender.name().into(), workload.points(), times[0]);
    Ok(Measurement {
        contender,
        points,
        seconds,
        distances,
        times,
        operations,
        threads,
        peak_bytes,
        answer,
    })
}

/// By the power of n that the last two runs show, taken to be from 1 to 2.
fn foreseen_seconds(runs: &[Measurement], n: usize) -> f64 {
    foreseen(&Vec::from_iter(runs.iter().map(|run| (run.points, run.seconds))), n)
}

fn foreseen(runs: &[(usize, f64)], n: usize) -> f64 {
    let Some(&(points, seconds)) = runs.last() else { return 0.0 };
    let power = fit::exponent(runs.iter().rev().take(2).copied()).unwrap_or(1.0);
    seconds * (n as f64 / points.max(1) as f64).powf(power.clamp(1.0, 2.0))
}

#[test]
fn a_quadratic_contender_is_foreseen_to_stay_so() {
    assert_eq!(foreseen(&[], 40), 0.0);
    assert!((foreseen(&[(10, 1.0), (20, 4.0)], 40) - 16.0).abs() < 1e-9);
    assert_eq!(foreseen(&[(10, 1.0), (20, 0.5)], 40), 1.0);
}
