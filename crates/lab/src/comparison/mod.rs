//! Times contenders on ever more points, and counts their distances.

mod generated;
mod plot;
mod sample;
mod sweep;
mod table;
mod timings;

use std::time::Duration;

use closepairs::{Algorithm, Points, Question, Result};
use closepairs_datasets::Kind;

use crate::cases::Case;
use crate::contender::Contender;
use generated::Generated;
use sample::Asked;
pub use sample::{Sample, Task};
use sweep::Sweep;
pub use timings::{Measurement, Omission, Timings};

/// Runs some work, and returns the most bytes that it held at once.
type Gauge = fn(&mut dyn FnMut()) -> u64;

/// Times contenders beside every [`Algorithm`], on generated points or on your own data.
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
    repeats: Option<usize>,
    gauge: Option<Gauge>,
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
            repeats: None,
            gauge: None,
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

    /// Times each run so often. By default a short run is repeated for a twentieth of a second.
    pub fn repeat(self, repeats: usize) -> Self {
        Self { repeats: Some(repeats.max(1)), ..self }
    }

    /// Measures peak memory by `gauge`, which runs some work and returns the most bytes that it held
    /// at once. Only a program's global allocator can know that.
    pub fn memory(self, gauge: fn(&mut dyn FnMut()) -> u64) -> Self {
        Self { gauge: Some(gauge), ..self }
    }

    /// Runs one contender at a time, on one thread, under the Euclidean distance. Fails if the
    /// dimension is not valid, or the engine has no answer.
    pub fn run(&self) -> Result<Timings> {
        Points::from_flat::<f64>(&[], self.dimension)?;
        let title = format!("{}, {} points in {}-D", self.question, self.kind, self.dimension);
        let mut sweep = Sweep::new(self, title, |rival| rival.answers(self.question));
        for &n in &self.sizes {
            let case = Case::plain(self.kind, n, self.dimension, self.seed);
            sweep.round(&Generated::new(&case, &case.points(), self.question)?, &mut |_, _| {});
        }
        Ok(sweep.finish())
    }

    /// Runs on samples of your own data, the smallest first, in place of generated points. They may
    /// be of any kind, so only an [`Algorithm`] can take part. A rival that turns quadratic on a large
    /// sample is stopped. `announce` is told each name and size before its turn.
    pub fn run_on<'a, E: From<closepairs::Error>>(
        &self,
        task: Task,
        samples: impl IntoIterator<Item = Result<Sample<'a>, E>>,
        mut announce: impl FnMut(&str, usize),
    ) -> Result<Timings, E> {
        let mut sweep = Sweep::new(self, task.to_string(), |_| true);
        for sample in samples {
            sweep.round(&Asked::new(sample?, task)?, &mut announce);
        }
        Ok(sweep.finish())
    }
}
