//! Times contenders on ever more points, and counts their distances.

mod plot;
mod table;

use std::time::{Duration, Instant};

use closepairs::{Algorithm, Counter, Points, Question, Result};
use closepairs_datasets::Kind;

use crate::cases::Case;
use crate::contender::Contender;
use crate::panics::caught;
use crate::question::{Answer, Ask};
use crate::trial::Trial;

/// A short run is repeated until it has had so many seconds, and the best time counts.
const ENOUGH: f64 = 0.05;

/// Times contenders beside every [`Algorithm`], each on one thread, under the Euclidean distance.
/// Each answer is checked against the engine's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    contenders: Vec<Contender>,
    rivals: Vec<Algorithm>,
    kind: Kind,
    dimension: usize,
    sizes: Vec<usize>,
    question: Question,
    patience: Duration,
    seed: u64,
}

/// One contender on one set of points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The contender's name.
    pub contender: String,
    /// The number of points.
    pub points: usize,
    /// The best time, with no observer.
    pub seconds: f64,
    /// The distances that the contender told its observer of.
    pub distances: u64,
}

/// What a comparison found. It prints as Markdown tables, and [`Timings::svg`] plots it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Timings {
    title: String,
    sizes: Vec<usize>,
    /// The contenders' names. Those that were given come first, and the rivals after.
    names: Vec<String>,
    given: usize,
    measurements: Vec<Measurement>,
    /// Who was not run or not to the end, and why.
    notes: Vec<String>,
    all_agree: bool,
}

/// Why a contender goes no further.
enum Stop {
    Declined(String),
    Wrong(String),
}

impl Comparison {
    /// The closest pair of 1,000 to 256,000 uniform points in the plane.
    pub fn new(contenders: impl IntoIterator<Item = impl Into<Contender>>) -> Self {
        Self {
            contenders: contenders.into_iter().map(Into::into).collect(),
            rivals: Algorithm::ALL.to_vec(),
            kind: Kind::UNIFORM,
            dimension: 2,
            sizes: vec![1000, 4000, 16_000, 64_000, 256_000],
            question: Question::Closest,
            patience: Duration::from_secs(2),
            seed: 1,
        }
    }

    /// Runs only these algorithms beside the contenders.
    pub fn rivals(self, rivals: impl IntoIterator<Item = Algorithm>) -> Self {
        Self { rivals: rivals.into_iter().collect(), ..self }
    }

    /// Uses this kind of points.
    pub fn points(self, kind: Kind, dimension: usize) -> Self {
        Self { kind, dimension, ..self }
    }

    /// Uses so many points.
    pub fn sizes(self, sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut sizes = Vec::from_iter(sizes);
        sizes.sort_unstable();
        sizes.dedup();
        Self { sizes, ..self }
    }

    /// Puts this question. Among n points, k is n and a radius is that of the n-th pair; but a point
    /// gets one neighbour, and the farthest pairs are ten.
    pub fn question(self, question: Question) -> Self {
        Self { question, ..self }
    }

    /// Drops a contender when its growth so far says that its next run would take longer than this.
    /// The default is two seconds.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Seeds the points and the built-in algorithms.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs one contender at a time. Fails if the dimension is not valid, or the engine has no answer.
    pub fn run(&self) -> Result<Timings> {
        Points::from_flat::<f64>(&[], self.dimension)?;
        let is_new =
            |rival: &&Algorithm| self.contenders.iter().all(|it| it.name() != rival.name());
        let rivals = self.rivals.iter().filter(is_new).filter(|rival| rival.answers(self.question));
        let all =
            Vec::from_iter(self.contenders.iter().cloned().chain(rivals.map(|&it| it.into())));
        let (mut runs, mut notes, mut all_agree) = (vec![Vec::new(); all.len()], Vec::new(), true);
        let mut running = Vec::from_iter(all.iter().zip(&mut runs));
        for &n in &self.sizes {
            let case = Case::plain(self.kind, n, self.dimension, self.seed);
            let points = case.points();
            let mut trial = Trial::new(&case, &points);
            let ask = Ask::typical(self.question, &trial.search, n)?;
            let expected = Ok(ask.put_to(&trial.search)?);
            trial.search = trial.search.threads(1);
            running.retain_mut(|(contender, runs)| {
                let outcome = match foreseen_seconds(runs, n) > self.patience.as_secs_f64() {
                    true => Err(Stop::Declined(format!("would take too long on {n} points"))),
                    false => measure(contender, &trial, ask, &expected),
                };
                let note = match outcome.map(|measurement| runs.push(measurement)) {
                    Ok(()) => return true,
                    Err(Stop::Declined(reason)) => reason,
                    Err(Stop::Wrong(fault)) => {
                        all_agree = false;
                        format!("is WRONG on {n} points: {fault:.300}")
                    }
                };
                notes.push(format!("{} {note}", contender.name()));
                false
            });
        }
        Ok(Timings {
            title: format!("{}, {} points in {}-D", self.question, self.kind, self.dimension),
            sizes: self.sizes.clone(),
            names: all.iter().map(|contender| contender.name().into()).collect(),
            given: self.contenders.len(),
            measurements: runs.concat(),
            notes,
            all_agree,
        })
    }
}

/// By the power of n that the last two runs show, taken to be from 1 to 2.
fn foreseen_seconds(runs: &[Measurement], n: usize) -> f64 {
    let Some(last) = runs.last() else { return 0.0 };
    let power = match runs {
        [.., before, _] => {
            (last.seconds / before.seconds).log(last.points as f64 / before.points as f64)
        }
        _ => 1.0,
    };
    last.seconds * (n as f64 / last.points.max(1) as f64).powf(power.clamp(1.0, 2.0))
}

/// One run is counted and checked, and the others are timed.
fn measure(
    contender: &Contender,
    trial: &Trial,
    ask: Ask,
    expected: &Result<Answer>,
) -> Result<Measurement, Stop> {
    let run = |counter: Option<&mut Counter>| {
        caught(|| contender.reply(trial, ask, counter))
            .map_err(Stop::Wrong)?
            .map_err(Stop::Declined)
    };
    let mut counter = Counter::default();
    if let Some(fault) = trial.fault(ask, &run(Some(&mut counter))?, expected, false) {
        return Err(Stop::Wrong(fault));
    }
    let (mut seconds, begun) = (f64::INFINITY, Instant::now());
    while seconds.is_infinite() || begun.elapsed().as_secs_f64() < ENOUGH {
        let start = Instant::now();
        let answer = std::hint::black_box(run(None)?);
        seconds = seconds.min(start.elapsed().as_secs_f64());
        drop(answer);
    }
    let (contender, points) = (contender.name().into(), trial.points.len());
    Ok(Measurement { contender, points, seconds, distances: counter.evaluations() })
}

impl Timings {
    /// Every run with a right answer, contender by contender.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// Whether no answer was wrong.
    pub fn all_agree(&self) -> bool {
        self.all_agree
    }

    fn of<'t>(&'t self, name: &'t str) -> impl Iterator<Item = &'t Measurement> + Clone {
        self.measurements.iter().filter(move |run| run.contender == name)
    }
}

/// What is tabulated and plotted.
type Quantity = (&'static str, fn(&Measurement) -> f64);

const QUANTITIES: [Quantity; 2] = [
    ("Milliseconds", |run| 1e3 * run.seconds),
    ("Distances for each point", |run| run.distances as f64 / run.points.max(1) as f64),
];

/// With three significant digits, or all those before the point.
fn short(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).max(0.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

#[test]
fn a_quadratic_contender_is_foreseen_to_stay_so() {
    let run =
        |points, seconds| Measurement { contender: String::new(), points, seconds, distances: 0 };
    assert_eq!(foreseen_seconds(&[], 40), 0.0);
    assert_eq!(foreseen_seconds(&[run(10, 1.0), run(20, 4.0)], 40), 16.0);
    assert_eq!(foreseen_seconds(&[run(10, 1.0), run(20, 0.5)], 40), 1.0);
}
