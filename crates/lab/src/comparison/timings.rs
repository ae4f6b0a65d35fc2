//! What a comparison found.

use crate::fit;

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
    /// The seconds of every timed run, the shortest first.
    pub times: Vec<f64>,
    /// The distances and all other work that it told its observer of.
    pub operations: u64,
    /// The threads that it could use.
    pub threads: usize,
    /// The most memory that it held beside the points, if there was [a gauge](crate::Comparison::memory).
    pub peak_bytes: Option<u64>,
    /// For a [`Task`](crate::Task): the number of pairs or groups, or else the largest distance in
    /// the answer.
    pub answer: Option<f64>,
}

impl Measurement {
    /// The median of the times.
    pub fn median(&self) -> f64 {
        let middle = |at: usize| self.times.get(at / 2).copied().unwrap_or(self.seconds);
        middle(self.times.len().saturating_sub(1)).midpoint(middle(self.times.len()))
    }
}

/// Why a contender was not measured from some size on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omission {
    /// The contender's name.
    pub contender: String,
    /// The first number of points that it has no measurement for.
    pub points: usize,
    /// The rest of a sentence that begins with its name.
    pub reason: String,
    /// Whether that is because its answer was wrong.
    pub is_wrong: bool,
}

/// What a comparison found. It prints as Markdown tables, and [`Timings::svg`] plots it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Timings {
    pub(super) title: String,
    pub(super) sizes: Vec<usize>,
    /// The contenders' names. Those that were given come first, and the rivals after.
    pub(super) names: Vec<String>,
    pub(super) given: usize,
    pub(super) measurements: Vec<Measurement>,
    pub(super) omissions: Vec<Omission>,
}

impl Timings {
    /// Every run with a right answer, contender by contender.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// Who was not run, or not to the end.
    pub fn omissions(&self) -> &[Omission] {
        &self.omissions
    }

    /// Whether no answer was wrong.
    pub fn all_agree(&self) -> bool {
        !self.omissions.iter().any(|omission| omission.is_wrong)
    }

    /// The power of n that some quantity of a contender's follows, such as [`Measurement::median`].
    /// It is fitted by least squares on logarithmic axes, and needs two sizes.
    pub fn exponent(&self, contender: &str, quantity: impl Fn(&Measurement) -> f64) -> Option<f64> {
        fit::exponent(self.of(contender).map(|run| (run.points, quantity(run))))
    }

    pub(super) fn of<'t>(&'t self, name: &'t str) -> impl Iterator<Item = &'t Measurement> + Clone {
        self.measurements.iter().filter(move |run| run.contender == name)
    }
}

/// What is tabulated and plotted.
pub(super) type Quantity = (&'static str, fn(&Measurement) -> f64);

pub(super) const QUANTITIES: [Quantity; 2] = [
    ("Milliseconds", |run| 1e3 * run.median()),
    ("Distances for each point", |run| run.distances as f64 / run.points.max(1) as f64),
];
