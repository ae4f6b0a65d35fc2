//! The questions that a [`Search`] answers.

use std::ops::ControlFlow;

use closepairs_core::{Error, MetricSpace, Neighbors, Observer, Pair, Radius, Result, Visitor};
use closepairs_engine::Engine;

use crate::algorithm::Algorithm;
use crate::entry::Job;
use crate::index::ViaIndex;
use crate::input::Input;
use crate::request::{self, Question, Within};
use crate::search::Search;
use crate::watcher::watched;

type Encoder<'e> = &'e (dyn Fn(&[Pair], &mut Vec<u8>) + Sync);
type Writer<'w> = &'w mut dyn FnMut(&[u8], usize) -> ControlFlow<()>;

impl Search<'_> {
    /// Fails, as the question itself would, if the algorithm cannot answer it for these points.
    pub fn supports(&self, question: Question) -> Result<()> {
        self.check()?;
        self.algorithm.check(question, &self.input)
    }

    /// The closest pair, or `None` if there are fewer than two points.
    pub fn closest(&self) -> Result<Option<Pair>> {
        self.ask(request::Closest)
    }

    /// The `k` closest pairs, nearest first; all pairs if there are fewer.
    pub fn k_closest(&self, k: usize) -> Result<Vec<Pair>> {
        if k <= 1 && !self.algorithm.answers(Question::KClosest) {
            return Ok(self.closest()?.into_iter().take(k).collect());
        }
        self.ask(request::KClosest { k })
    }

    /// The `k`-th smallest distance, counting from 1, or `None` if no pair has that rank.
    /// The default algorithm takes O(n) memory whatever `k` is.
    pub fn kth_distance(&self, k: u64) -> Result<Option<f64>> {
        Ok(self.ask(request::KthDistances { ranks: &[k] })?[0])
    }

    /// The distance whose rank is [`Search::quantile_rank`], or `None` if there are no pairs.
    /// It is always a distance that occurs: 0.5 gives the lower of two middle ones.
    pub fn quantile(&self, quantile: f64) -> Result<Option<f64>> {
        self.kth_distance(self.quantile_rank(quantile)?)
    }

    /// [`Search::quantile`] for each of the `quantiles`, which may be in any order, in one search.
    ///
    /// ```
    /// let search = closepairs::Search::new(&[0, 10, 10, 14])?;
    /// assert_eq!(search.quantiles(&[1.0, 0.0, 0.5, 0.0])?, [14.0, 0.0, 4.0, 0.0].map(Some));
    /// assert_eq!(search.skip_duplicates(true).quantiles(&[0.0, 0.5])?, [Some(4.0), Some(10.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn quantiles(&self, quantiles: &[f64]) -> Result<Vec<Option<f64>>> {
        let ranks = self.quantile_ranks(quantiles)?;
        let mut distinct = ranks.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let distances = self.ask(request::KthDistances { ranks: &distinct })?;
        let distance = |&rank| distances[distinct.partition_point(|&other| other < rank)];
        Ok(ranks.iter().map(distance).collect())
    }

    /// The rank max(1, ⌈`quantile` × pairs⌉). Fails unless the quantile is from 0 to 1.
    pub fn quantile_rank(&self, quantile: f64) -> Result<u64> {
        Ok(self.quantile_ranks(&[quantile])?[0])
    }

    fn quantile_ranks(&self, quantiles: &[f64]) -> Result<Vec<u64>> {
        if let Some(&quantile) = quantiles.iter().find(|quantile| !(0.0..=1.0).contains(*quantile))
        {
            return Err(Error::InvalidQuantile { quantile });
        }
        self.check()?;
        let space = self.input.space();
        let pairs = match space.scope() {
            scope if scope.skips_duplicates() || space.part_numbers().is_some() => {
                self.count_within(f64::INFINITY)?
            }
            scope => match &self.indexed {
                Some(sets) => sets.pair_count(),
                None => scope.pair_count(space.indices()?.len()),
            },
        };
        Ok(quantiles.iter().map(|&quantile| ceiling_of(quantile, pairs).max(1)).collect())
    }

    /// Every pair at distance `radius` or less, in no promised order.
    pub fn within(&self, radius: f64) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        self.ask(Within::Collect(Radius::new(radius)?, &mut pairs)).map(|()| pairs)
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
        self.visit_within(radius, &mut visit)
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
        self.write_within(radius, &encode, &mut write)
    }

    /// Not generic, so that the search is compiled here and not in each caller's crate.
    fn write_within(&self, radius: f64, encode: Encoder<'_>, write: Writer<'_>) -> Result<()> {
        if self.algorithm != Algorithm::AUTO || self.indexed.is_some() {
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
            let mut nobody = ();
            let observer = observer.unwrap_or(&mut nobody);
            match &self.input {
                Input::Coordinates(scene) => {
                    engine.encode_within(scene, radius, encode, write, observer)
                }
                Input::Distances(distances) => {
                    let space: &(dyn MetricSpace + Sync) = distances;
                    engine.encode_within(space, radius, encode, write, observer)
                }
            }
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
        self.ask(Within::Count(&radii, &mut counts)).map(|()| counts)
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
        self.ask(request::Nearest { k, radius })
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
        self.ask(request::Groups { radius })
    }

    /// The `k` farthest pairs, farthest first, with ties to the lower indices; all pairs if there are
    /// fewer. Without coordinates, and in many dimensions, this measures every pair.
    pub fn k_farthest(&self, k: usize) -> Result<Vec<Pair>> {
        self.ask(request::KFarthest { k })
    }

    pub(crate) fn sorted(&self, mut pairs: Vec<Pair>) -> Result<Vec<Pair>> {
        match (self.input.scene(), &self.indexed) {
            (Some(_), Some(sets)) => {
                let (search, numbering) = sets.reduced_to(self, Some(&pairs))?;
                pairs.iter_mut().for_each(|pair| *pair = numbering.indices(*pair));
                Ok(numbering.pairs(search.sorted(pairs)?))
            }
            (Some(scene), None) => self.engine().rank(scene, pairs),
            (None, _) => self.engine().sort(pairs),
        }
    }

    pub(crate) fn engine(&self) -> Engine {
        Engine::new()
            .threads(self.threads)
            .seed(self.seed)
            .interrupt(self.interrupt.clone())
            .progress(self.progress.clone())
    }

    fn visit_within(&self, radius: f64, visit: Visitor<'_>) -> Result<()> {
        self.ask(Within::Visit(Radius::new(radius)?, visit))
    }

    /// Puts a request to the search's algorithm.
    pub(crate) fn ask<R: ViaIndex>(&self, request: R) -> Result<R::Answer> {
        self.supports(R::QUESTION)?;
        if let Some(sets) = &self.indexed {
            return request.via_index(sets, self);
        }
        let function =
            R::function(&self.algorithm.0.functions).expect("a supported question has a function");
        let (mut request, mut answer) = (Some(request), None);
        self.with_job(&mut |job| {
            answer = request.take().map(|request| function(job, request)).transpose()?;
            Ok(())
        })?;
        Ok(answer.expect("the job is run once"))
    }

    /// Calls `work` once, under the search's observer and interrupt. This is not generic, so that it
    /// is compiled once and not for each question.
    fn with_job(&self, work: &mut dyn FnMut(Job<'_>) -> Result<()>) -> Result<()> {
        let mut run = |observer: Option<&mut dyn Observer>| {
            let observer = observer.map(|observer| observer as &mut dyn Observer);
            work(Job { input: &self.input, engine: self.engine(), seed: self.seed, observer })
        };
        // The engine watches for an interrupt itself.
        let interrupt = self.interrupt.as_ref().filter(|_| self.algorithm != Algorithm::AUTO);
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
