use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use closepairs_core::metric::Euclidean;
use closepairs_core::{
    FromFn, Metric, MetricSpace, Observer, Pair, Point, Points, Radius, Result, Scalar, Space,
};
use closepairs_engine::Engine;

use crate::algorithm::{Algorithm, Destination, Entry, Job, Question};
use crate::input::Input;
use crate::watcher::{Watcher, watched};

/// A set of points, ready for questions.
///
/// Making one validates the points and builds nothing: each question builds what suits it.
#[derive(Clone)]
#[must_use]
pub struct Search<'a> {
    input: Input<'a>,
    algorithm: Algorithm,
    threads: usize,
    seed: u64,
    observer: Option<Arc<dyn Watcher + 'a>>,
}

impl<'a> Search<'a> {
    /// Searches arrays, tuples, bare numbers or any other [`Point`], by Euclidean distance.
    pub fn new<P: Point>(points: &'a [P]) -> Result<Self> {
        Points::new(points).map(Self::from)
    }

    /// Searches coordinates that lie point after point, `dimension` to a point.
    pub fn from_flat<T: Scalar>(coordinates: &'a [T], dimension: usize) -> Result<Self> {
        Points::from_flat(coordinates, dimension).map(Self::from)
    }

    /// Searches a copy of rows such as `Vec<f64>`, which must all have one length.
    pub fn from_rows<T: Scalar>(rows: &[impl AsRef<[T]>]) -> Result<Self> {
        Points::from_rows(rows).map(Self::from)
    }

    /// Searches points that have only distances, such as texts.
    pub fn from_space(space: impl MetricSpace + Send + Sync + 'a) -> Self {
        Self::of(Input::Distances(Arc::new(space)))
    }

    /// Searches `len` points with `distance(i, j)`, which must obey the triangle inequality.
    pub fn from_fn(len: usize, distance: impl Fn(usize, usize) -> f64 + Send + Sync + 'a) -> Self {
        Self::from_space(FromFn::new(len, distance))
    }

    fn of(input: Input<'a>) -> Self {
        Self { input, algorithm: Algorithm::AUTO, threads: 0, seed: 0, observer: None }
    }

    /// Measures coordinates by this metric. Points that have only distances keep those.
    pub fn metric(self, metric: impl Metric + 'a) -> Self {
        let Input::Coordinates(space) = self.input else { return self };
        Self { input: Input::Coordinates(space.with_metric(metric)), ..self }
    }

    /// Searches by this algorithm. A question that it cannot answer is an error that names the
    /// algorithms that can.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Uses at most this many threads of the current rayon pool. The default, 0, means all.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the algorithm's random choices. The seed never changes a distance.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports the algorithm's work to an observer.
    ///
    /// ```
    /// use closepairs::{Algorithm, Counter, Search};
    ///
    /// let mut counter = Counter::default();
    /// Search::new(&[1, 4, 9, 16])?.algorithm(Algorithm::BRUTE_FORCE).observer(&mut counter).closest()?;
    /// assert_eq!(counter.evaluations(), 6);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn observer(self, observer: impl Observer + Send + 'a) -> Self {
        Self { observer: Some(Arc::new(Mutex::new(observer))), ..self }
    }

    /// Fails, as the question itself would, if the algorithm cannot answer it for these points.
    pub fn supports(&self, question: Question) -> Result<()> {
        self.algorithm.check(question, &self.input)
    }

    /// The closest pair, or `None` if there are fewer than two points.
    pub fn closest(&self) -> Result<Option<Pair>> {
        self.ask(Question::Closest, |entry| entry.closest, |ask, job| ask(job, ()))
    }

    /// The `k` closest pairs, nearest first; all pairs if there are fewer.
    pub fn k_closest(&self, k: usize) -> Result<Vec<Pair>> {
        if k <= 1 && !self.algorithm.answers(Question::KClosest) {
            return Ok(self.closest()?.into_iter().take(k).collect());
        }
        self.ask(Question::KClosest, |entry| entry.k_closest, |ask, job| ask(job, k))
    }

    /// The `k`-th smallest distance, counting from 1, or `None` if no pair has that rank.
    pub fn kth_distance(&self, k: u64) -> Result<Option<f64>> {
        self.ask(Question::KthDistance, |entry| entry.kth_distance, |ask, job| ask(job, k))
    }

    /// Every pair at distance `radius` or less, in no promised order.
    pub fn within(&self, radius: f64) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        self.send_within(radius, Destination::Collect(&mut pairs)).map(|()| pairs)
    }

    /// The pairs of [`Search::within`], nearest first, and in index order where distances tie.
    pub fn within_sorted(&self, radius: f64) -> Result<Vec<Pair>> {
        Engine::new().threads(self.threads).sort(self.within(radius)?)
    }

    /// Streams the pairs of [`Search::within`] in O(n) memory, until `visit` breaks.
    /// `visit` runs on the calling thread, and no batch is empty.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut total = 0.0;
    /// closepairs::Search::new(&[0.0, 1.0, 3.0])?.for_each_within(2.0, |batch| {
    ///     total += batch.iter().map(|pair| pair.distance()).sum::<f64>();
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(total, 3.0);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn for_each_within(
        &self,
        radius: f64,
        mut visit: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.send_within(radius, Destination::Visit(&mut visit))
    }

    /// The number of pairs at distance `radius` or less.
    pub fn count_within(&self, radius: f64) -> Result<u64> {
        let mut count = 0;
        self.send_within(radius, Destination::Count(&mut count)).map(|()| count)
    }

    fn send_within(&self, radius: f64, to: Destination<'_>) -> Result<()> {
        let radius = Radius::new(radius)?;
        self.ask(Question::Within, |entry| entry.within, |ask, job| ask(job, radius, to))
    }

    fn ask<F, R>(
        &self,
        question: Question,
        function: fn(&Entry) -> Option<F>,
        call: impl FnOnce(F, Job<'_>) -> Result<R>,
    ) -> Result<R> {
        self.supports(question)?;
        let entry = self.algorithm.resolve(question, &self.input).0;
        let function = function(entry).expect("a supported question has a function");
        let Self { input, threads, seed, .. } = self;
        watched(self.observer.as_deref(), |observer| {
            let observer = observer.map(|observer| observer as &mut dyn Observer);
            call(function, Job { input, threads: *threads, seed: *seed, observer })
        })
    }
}

impl<'a> From<Points<'a>> for Search<'a> {
    fn from(points: Points<'a>) -> Self {
        Self::of(Input::Coordinates(Space::new(points, Euclidean)))
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("points", &self.input.len())
            .field("algorithm", &self.algorithm)
            .finish_non_exhaustive()
    }
}
