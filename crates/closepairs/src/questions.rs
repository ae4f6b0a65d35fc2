//! The questions that a [`Search`] answers.

use std::ops::ControlFlow;

use closepairs_core::{Error, Neighbors, Observer, Pair, Radius, Result};
use closepairs_engine::Engine;

use crate::algorithm::{Algorithm, Question};
use crate::entry::{Destination, Entry, Job, ask};
use crate::search::Search;
use crate::watcher::watched;

impl Search<'_> {
    /// Fails, as the question itself would, if the algorithm cannot answer it for these points.
    pub fn supports(&self, question: Question) -> Result<()> {
        self.check()?;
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
    /// The default algorithm takes O(n) memory whatever `k` is.
    pub fn kth_distance(&self, k: u64) -> Result<Option<f64>> {
        self.ask(Question::KthDistance, |entry| entry.kth_distance, |ask, job| ask(job, k))
    }

    /// The distance whose rank is [`Search::quantile_rank`], or `None` if there are no pairs.
    /// It is always a distance that occurs: 0.5 gives the lower of two middle ones.
    pub fn quantile(&self, quantile: f64) -> Result<Option<f64>> {
        self.kth_distance(self.quantile_rank(quantile)?)
    }

    /// The rank max(1, ⌈`quantile` × pairs⌉). Fails unless the quantile is from 0 to 1.
    pub fn quantile_rank(&self, quantile: f64) -> Result<u64> {
        if !(0.0..=1.0).contains(&quantile) {
            return Err(Error::InvalidQuantile { quantile });
        }
        self.check()?;
        let space = self.input.space();
        let pairs = match space.scope() {
            scope if scope.skips_duplicates() => self.count_within(f64::INFINITY)?,
            scope => scope.pair_count(space.indices()?.len()),
        };
        Ok(ceiling_of(quantile, pairs).max(1))
    }

    /// Every pair at distance `radius` or less, in no promised order.
    pub fn within(&self, radius: f64) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        self.send_within(radius, Destination::Collect(&mut pairs)).map(|()| pairs)
    }

    /// The pairs of [`Search::within`], in the order of [`Search::k_closest`]: nearest first, and in
    /// index order where they tie. Two distances that only round to one `f64` are no tie.
    pub fn within_sorted(&self, radius: f64) -> Result<Vec<Pair>> {
        self.sorted(self.within(radius)?)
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

    /// As [`Search::for_each_within`], for pairs on their way to a file. `encode` appends the bytes
    /// of a batch, and with the default algorithm runs on all the search's threads. `write` gets the
    /// bytes on the calling thread, with the number of their pairs, while the search goes on.
    pub fn encode_within(
        &self,
        radius: f64,
        encode: impl Fn(&[Pair], &mut Vec<u8>) + Sync,
        mut write: impl FnMut(&[u8], usize) -> ControlFlow<()>,
    ) -> Result<()> {
        if self.algorithm != Algorithm::AUTO {
            let mut bytes = Vec::new();
            return self.for_each_within(radius, |batch| {
                bytes.clear();
                encode(batch, &mut bytes);
                write(&bytes, batch.len())
            });
        }
        let (radius, engine) = (Radius::new(radius)?, self.engine());
        self.supports(Question::Within)?;
        watched(self.observer.as_deref(), |observer| {
            ask!(on Engine, &self.input, observer, |space, observer| {
                engine.encode_within(space, radius, &encode, &mut write, observer)
            })
        })
    }

    /// The number of pairs at distance `radius` or less.
    pub fn count_within(&self, radius: f64) -> Result<u64> {
        Ok(self.counts_within(&[radius])?[0])
    }

    /// The number of pairs within each of the `radii`, which may be in any order, in one pass.
    pub fn counts_within(&self, radii: &[f64]) -> Result<Vec<u64>> {
        let radii = radii.iter().map(|&radius| Radius::new(radius)).collect::<Result<Vec<_>>>()?;
        let mut counts = Vec::new();
        self.send_within(0.0, Destination::Count(&radii, &mut counts)).map(|()| counts)
    }

    /// The `k` nearest other points of each point, nearest first, in O(nk) memory. With two sets,
    /// each point of the first gets its nearest in the second.
    ///
    /// ```
    /// let neighbors = closepairs::Search::new(&[0, 10, 11, 14])?.nearest(2)?;
    /// let of_last = Vec::from_iter(neighbors.of(3).map(|pair| (pair.j(), pair.distance())));
    /// assert_eq!(of_last, [(2, 3.0), (1, 4.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn nearest(&self, k: usize) -> Result<Neighbors> {
        self.nearest_within(k, f64::INFINITY)
    }

    /// As [`Search::nearest`], with only the neighbours at distance `radius` or less.
    pub fn nearest_within(&self, k: usize, radius: f64) -> Result<Neighbors> {
        let radius = Radius::new(radius)?;
        self.ask(Question::Nearest, |entry| entry.nearest, |ask, job| ask(job, (k, radius)))
    }

    /// The group of each point: all that it is linked to, step by step, by pairs within `radius`. A
    /// group is named by its lowest index. This takes O(n) memory, and fails if there are two sets.
    ///
    /// ```
    /// assert_eq!(closepairs::Search::new(&[0, 10, 1, 2, 14])?.groups(1.0)?, [0, 1, 0, 0, 4]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn groups(&self, radius: f64) -> Result<Vec<u32>> {
        let radius = Radius::new(radius)?;
        self.ask(Question::Groups, |entry| entry.groups, |ask, job| ask(job, radius))
    }

    /// The `k` farthest pairs, farthest first, with ties to the lower indices; all pairs if there are
    /// fewer. Without coordinates, and in many dimensions, this measures every pair.
    pub fn k_farthest(&self, k: usize) -> Result<Vec<Pair>> {
        self.ask(Question::KFarthest, |entry| entry.k_farthest, |ask, job| ask(job, k))
    }

    pub(crate) fn sorted(&self, pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        match self.input.scene() {
            Some(scene) => self.engine().rank(scene, pairs),
            None => self.engine().sort(pairs),
        }
    }

    fn engine(&self) -> Engine {
        Engine::new()
            .threads(self.threads)
            .seed(self.seed)
            .interrupt(self.interrupt.clone())
            .progress(self.progress.clone())
    }

    fn send_within(&self, radius: f64, to: Destination<'_>) -> Result<()> {
        let radius = Radius::new(radius)?;
        self.ask(Question::Within, |entry| entry.within, |ask, job| ask(job, radius, to))
    }

    pub(crate) fn ask<F, R>(
        &self,
        question: Question,
        function: fn(&Entry) -> Option<F>,
        call: impl FnOnce(F, Job<'_>) -> Result<R>,
    ) -> Result<R> {
        self.supports(question)?;
        let algorithm = self.algorithm;
        let function = function(algorithm.0).expect("a supported question has a function");
        let run = |observer: Option<&mut dyn Observer>| {
            let observer = observer.map(|observer| observer as &mut dyn Observer);
            call(
                function,
                Job { input: &self.input, engine: self.engine(), seed: self.seed, observer },
            )
        };
        // The engine watches for an interrupt itself.
        let interrupt = self.interrupt.as_ref().filter(|_| algorithm != Algorithm::AUTO);
        watched(self.observer.as_deref(), |observer| match interrupt {
            None => run(observer),
            Some(interrupt) => {
                interrupt.watch(observer.unwrap_or(&mut ()), |watch| run(Some(watch)))
            }
        })
    }
}

/// The least whole number that is at least `share` × `pairs`. The share is taken as the decimal
/// that it prints as, because in binary 0.07 × 100 is a little above 7.
fn ceiling_of(share: f64, pairs: u64) -> u64 {
    let text = format!("{:e}", share.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = digits.replace('.', "");
    let places = (digits.len() as i32 - 1 - exponent.parse().unwrap_or(0)) as u32;
    let product = digits.parse::<u128>().unwrap_or(0) * u128::from(pairs);
    product.div_ceil(10u128.saturating_pow(places)) as u64
}
