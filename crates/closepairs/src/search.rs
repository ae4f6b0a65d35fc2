use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use closepairs_core::metric::Euclidean;
use closepairs_core::spaces::{Jaccard, Levenshtein};
use closepairs_core::{
    Error, FromFn, MetricSpace, Observer, Pair, Point, Points, Result, Scalar, Space, Unit,
};
use closepairs_engine::kept::{ItemMetric, Items};
use closepairs_engine::{Engine, Interrupt, PeriodicBox, Progress, Scene};

use crate::algorithm::Algorithm;
use crate::bits::{Bits, hamming};
use crate::index::{Indexed, room};
use crate::input::{Input, Unruly};
use crate::metric::AnyMetric;
use crate::watcher::Watcher;

/// A set of points, ready for questions.
///
/// Making one validates the points and builds nothing: each question builds what suits it.
#[derive(Clone)]
#[must_use]
pub struct Search<'a> {
    pub(crate) input: Input<'a>,
    /// The sets, if one is an [`Index`](crate::Index). The input is then a stand-in with no points.
    pub(crate) indexed: Option<Box<Indexed<'a>>>,
    /// Why no question can be answered, from an option that cannot fail itself.
    fault: Option<Error>,
    /// Whether a second set was added, which then stays the second.
    is_paired: bool,
    pub(crate) algorithm: Algorithm,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) interrupt: Option<Interrupt>,
    pub(crate) progress: Option<Progress>,
    pub(crate) observer: Option<Arc<dyn Watcher + 'a>>,
}

impl<'a> Search<'a> {
    /// Searches arrays, tuples, bare numbers or any other [`Point`], by Euclidean distance;
    /// or [`LatLon`](crate::LatLon) places, along the globe.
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

    /// Searches the rows of an array or a view. One in standard layout is borrowed, and a transposed
    /// or strided one is copied. This needs the feature `ndarray`.
    ///
    /// ```
    /// let points = ndarray::array![[0.0, 0.0], [3.0, 4.0], [3.0, 5.0]];
    /// assert_eq!(closepairs::Search::from_array(&points)?.closest()?.unwrap().distance(), 1.0);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    #[cfg(feature = "ndarray")]
    pub fn from_array<T: Scalar>(
        array: impl ndarray::AsArray<'a, T, ndarray::Ix2>,
    ) -> Result<Self> {
        Points::from_array(array).map(Self::from)
    }

    /// Searches texts, by the fewest insertions, deletions and substitutions that make two equal.
    /// The unit is the Unicode code point, and nothing is normalised. [`Search::metric`] chooses another
    /// distance.
    ///
    /// ```
    /// let search = closepairs::Search::from_texts(["Müller", "Meier", "Muller"]);
    /// let pair = search.closest()?.unwrap();
    /// assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 1.0));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::of_items(ItemMetric::Levenshtein, Items::Texts(Levenshtein::new(texts).into()))
    }

    /// Searches hashes, by the number of bits in which two differ. Fails unless all have one length.
    ///
    /// ```
    /// let search = closepairs::Search::from_hashes([0xFF00_u64, 0x00FF, 0xFF03])?;
    /// assert_eq!(search.count_within(2.0)?, 1);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_hashes(hashes: impl IntoIterator<Item = impl Bits>) -> Result<Self> {
        Ok(Self::of_items(ItemMetric::Hamming, Items::Hashes(hamming(hashes)?.into())))
    }

    /// The metric is the items' own.
    fn of_items(metric: ItemMetric, items: Items<'a>) -> Self {
        Self::of(Input::of_items(&Engine::new(), metric, items).expect("it only shares the items"))
    }

    /// Searches sets of any tokens, by the share of those in either that only one has: the Jaccard
    /// distance. Order and repeats do not count, and two empty sets are at distance 0.
    ///
    /// ```
    /// let baskets = [vec!["tea", "milk"], vec!["ink"], vec!["milk", "jam", "tea", "rye"]];
    /// let pair = closepairs::Search::from_sets(&baskets)?.closest()?.unwrap();
    /// assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 0.5));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_sets(
        sets: impl IntoIterator<Item = impl IntoIterator<Item = impl Hash + Eq>>,
    ) -> Result<Self> {
        let (mut numbers, mut tokens, mut starts) = (HashMap::new(), Vec::new(), vec![0]);
        for set in sets {
            set.into_iter().try_for_each(|token| push_number(token, &mut numbers, &mut tokens))?;
            starts.push(tokens.len());
        }
        Ok(Self::from_space(Jaccard::of_lists(tokens, starts)))
    }

    /// Searches points that have only distances. Several threads may ask for them at once.
    pub fn from_space(space: impl MetricSpace + Send + Sync + 'a) -> Self {
        Self::of(Input::of_space(Arc::new(space)))
    }

    /// Searches `len` points with `distance(i, j)`, which must obey the triangle inequality.
    ///
    /// The default algorithm checks the triangles that it meets, and a broken one is an
    /// [`Error::BrokenTriangle`]. That catches a squared distance, but cannot prove a function right.
    pub fn from_fn(len: usize, distance: impl Fn(usize, usize) -> f64 + Send + Sync + 'a) -> Self {
        Self::from_space(FromFn::new(len, distance))
    }

    /// Searches `len` points with any symmetric function that is never negative, such as a squared
    /// distance. The default algorithm then measures every pair; `annulus` may miss some.
    pub fn from_dissimilarity(
        len: usize,
        distance: impl Fn(usize, usize) -> f64 + Send + Sync + 'a,
    ) -> Self {
        Self::from_space(Unruly(FromFn::new(len, distance)))
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let (keys, points) = match &self.indexed {
            Some(sets) => (sets.parts.as_deref().map(Vec::as_slice), sets.size()),
            None => (self.input.space().part_numbers(), self.input.space().len()),
        };
        match keys.map(<[u32]>::len).filter(|&found| found != points) {
            Some(found) => Err(Error::LengthMismatch { what: "keys", found, points }),
            None => Ok(()),
        }
    }

    /// The same options, for other points.
    pub(crate) fn with_input(&self, input: Input<'a>) -> Self {
        let Self { algorithm, threads, seed, .. } = *self;
        let (interrupt, progress, observer) =
            (self.interrupt.clone(), self.progress.clone(), self.observer.clone());
        Self { algorithm, threads, seed, interrupt, progress, observer, ..Self::of(input) }
    }

    pub(crate) fn of(input: Input<'a>) -> Self {
        Self {
            input,
            indexed: None,
            fault: None,
            is_paired: false,
            algorithm: Algorithm::AUTO,
            threads: 0,
            seed: 0,
            interrupt: None,
            progress: None,
            observer: None,
        }
    }

    /// Measures coordinates, hashes or texts by this [metric](crate::metric). If it is not one for such
    /// points, every question is an error. Places on the globe, and points that have only distances, have
    /// their own.
    pub fn metric(self, metric: impl AnyMetric + 'a) -> Self {
        let named = |input: &Input| {
            let space = input.scene().map(Scene::space);
            let of_coordinates = space
                .map_or((None, false), |space| (space.exponent(), space.points().are_directions()));
            Some((of_coordinates, input.item_metric()))
                .filter(|&name| name != ((None, false), None))
        };
        let (own, engine) = (named(&self.input), &self.engine());
        let measured = metric.measure(self.input, engine).and_then(|input| match self.indexed {
            Some(_) if own.is_none() || named(&input) != own => {
                Err(Error::IndexConflict { reason: "it was built for another metric".into() })
            }
            _ => Ok(input),
        });
        match measured {
            Ok(input) => Self { input, ..self },
            // What has failed holds no points, and fails every question.
            Err(error) => {
                Self { input: Input::nothing(), fault: self.fault.or(Some(error)), ..self }
            }
        }
    }

    /// Searches only the pairs between these points and the `others`. In a [`Pair`], `i` is then an
    /// index into the first set and `j` into the second. The second set is copied.
    ///
    /// ```
    /// let (shops, homes) = ([[0, 0], [9, 9]], [[9, 7], [9, 6], [5, 5]]);
    /// let pair = closepairs::Search::new(&shops)?.to(&homes)?.closest()?.unwrap();
    /// assert_eq!((pair.i(), pair.j(), pair.distance()), (1, 0, 2.0));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn to<P: Point>(self, others: &[P]) -> Result<Self> {
        self.to_points(&Points::new(others)?)
    }

    /// As [`Search::to`], for points in any other layout.
    pub fn to_points(self, others: &Points) -> Result<Self> {
        match self.indexed {
            Some(_) => self.paired_with(others.copied_in::<()>()),
            None => self.with_second_set(|scene| scene.to(others)),
        }
    }

    /// As [`Search::to_points`], with no copy if both sets have one scalar.
    pub fn paired_with(mut self, others: Points<'a>) -> Result<Self> {
        let Some(indexed) = self.indexed.take() else {
            return self.with_second_set(|scene| scene.paired_with(others));
        };
        let indexed = Some(Box::new(indexed.to(Items::Points(others))?));
        Ok(Self { indexed, ..self.split_at(0)? })
    }

    fn with_second_set(self, add: impl FnOnce(Scene<'a>) -> Result<Scene<'a>>) -> Result<Self> {
        self.check()?;
        let Input::Coordinates(scene) = self.input else {
            let reason = "the first has no coordinates; put both in one space, and use `split_at`";
            return Err(Error::InvalidSets { reason: reason.into() });
        };
        Ok(Self { input: Input::Coordinates(add(scene)?), is_paired: true, ..self })
    }

    /// As [`Search::to`], for two sets that lie end to end: the first `len` points, and the rest.
    /// This copies nothing, and serves points that have only distances. Fails after [`Search::to`].
    pub fn split_at(self, len: usize) -> Result<Self> {
        self.check()?;
        let scope = self.input.space().scope().between(len.try_into().unwrap_or(u32::MAX));
        if self.indexed.is_some() {
            return Err(Error::InvalidSets { reason: "an index cannot be split".into() });
        } else if self.is_paired && scope != self.input.space().scope() {
            return Err(Error::InvalidSets { reason: "there is a second set already".into() });
        }
        Ok(Self { input: self.input.with_scope(scope)?, ..self })
    }

    /// Repeats space in a periodic box. Points outside it are wrapped, and each pair is measured
    /// once, to its nearest image.
    ///
    /// ```
    /// use closepairs::{PeriodicBox, Search};
    ///
    /// let atoms = [[0.5, 1.0], [5.0, 5.0], [9.5, 1.0]];
    /// let search = Search::new(&atoms)?.periodic(PeriodicBox::rectangular(&[10.0, 10.0])?)?;
    /// let pair = search.closest()?.unwrap();
    /// assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 1.0));
    /// assert_eq!(search.image_shift(&pair), Some(vec![-1, 0]));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn periodic(self, cell: PeriodicBox) -> Result<Self> {
        self.check()?;
        self.indexed.iter().try_for_each(|indexed| indexed.metric.check_cell(Some(&cell)))?;
        let Input::Coordinates(scene) = self.input else {
            return Err(Error::InvalidBox { reason: "the points have no coordinates".into() });
        };
        Ok(Self { input: Input::Coordinates(scene.periodic(cell)?), ..self })
    }

    /// Gives radii and distances on the globe in this unit, and not in metres. Fails if the points
    /// are not places.
    ///
    /// ```
    /// use closepairs::{LatLon, Search, Unit};
    ///
    /// let stars = [0.0, 0.5].map(|longitude| LatLon { latitude: 0.0, longitude });
    /// let pair = Search::new(&stars)?.unit(Unit::ARCMINUTES)?.closest()?.unwrap();
    /// assert!((pair.distance() - 30.0).abs() < 1e-12);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn unit(mut self, unit: Unit) -> Result<Self> {
        self.check()?;
        if let Some(indexed) = &mut self.indexed {
            indexed.metric = Cow::Owned(indexed.metric.in_unit(unit)?);
        }
        let Input::Coordinates(scene) = self.input else { return Err(Error::UnitOffGlobe) };
        Ok(Self { input: Input::Coordinates(scene.in_unit(unit)?), ..self })
    }

    /// How many of each cell vector, added to point `j` as it was given, bring it nearest to point
    /// `i`. `None` if no axis is periodic, or the pair is not of these points.
    pub fn image_shift(&self, pair: &Pair) -> Option<Vec<i64>> {
        let scene = self.input.scene().filter(|scene| scene.is_periodic())?;
        let Some(indexed) = &self.indexed else { return scene.image_shift(pair) };
        let (search, numbering) = indexed.reduced_to(self, Some(&[*pair])).ok()?;
        let own = numbering.indices(*pair);
        let shift = search.image_shift(&own)?;
        (numbering.pairs(vec![own]) == [*pair]).then_some(shift)
    }

    /// Whether to leave out the pairs at distance 0. The default algorithm never visits them.
    pub fn skip_duplicates(self, skip: bool) -> Self {
        let scope = self.input.space().scope().skip_duplicates(skip);
        Self { input: self.input.with_scope(scope).expect("the sets are as they were"), ..self }
    }

    /// Pairs only the points whose keys are equal, in every question, at about the cost of a search
    /// for each key. Fails unless there is one key for each point. Those of a second set follow those
    /// of the first, so add that set before. An index takes one for each number that it has given.
    ///
    /// ```
    /// let towns = closepairs::Search::new(&[0, 1, 5])?.by(["fr", "de", "fr"])?;
    /// assert_eq!(towns.closest()?, Some(closepairs::Pair::new(0, 2, 5.0)));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn by(self, keys: impl IntoIterator<Item = impl Hash + Eq>) -> Result<Self> {
        let (mut keys, mut numbers) = (keys.into_iter(), HashMap::new());
        let mut parts = room(keys.size_hint().0)?;
        keys.try_for_each(|key| push_number(key, &mut numbers, &mut parts))?;
        self.by_numbers(parts)
    }

    /// As [`Search::by`], for keys that are numbers not much above the number of points. This is no
    /// part of the public API.
    #[doc(hidden)]
    pub fn by_numbers(mut self, parts: Vec<u32>) -> Result<Self> {
        self.check()?;
        let mut parts = Arc::new(parts);
        // The input that stands in for an index has no points, and so gets no keys.
        if let Some(indexed) = &mut self.indexed {
            indexed.parts = Some(std::mem::take(&mut parts));
        }
        let search = Self { input: self.input.in_parts(Some(parts)), ..self };
        search.check().map(|()| search)
    }

    /// Lets another thread end a question early.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// Lets another thread see how far a question has come. Only the default algorithm reports.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress: Some(progress), ..self }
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
}

/// Appends the number of a key or a token. They are numbered in the order that they first come.
fn push_number<T: Hash + Eq>(
    key: T,
    numbers: &mut HashMap<T, u32>,
    list: &mut Vec<u32>,
) -> Result<()> {
    let next = u32::try_from(numbers.len())
        .ok()
        .filter(|&next| next < u32::MAX - 1)
        .ok_or(Error::TooManyTokens)?;
    let bytes = 2 * (numbers.len() + 1) as u64 * (size_of::<T>() + 4) as u64;
    numbers.try_reserve(1).and(list.try_reserve(1)).map_err(|_| Error::OutOfMemory { bytes })?;
    list.push(*numbers.entry(key).or_insert(next));
    Ok(())
}

impl<'a> From<Points<'a>> for Search<'a> {
    fn from(points: Points<'a>) -> Self {
        let points = if points.are_places() { points.on_globe() } else { Ok(points) };
        match points {
            Ok(points) => Self::of(Input::Coordinates(Scene::new(Space::new(points, Euclidean)))),
            Err(error) => Self { fault: Some(error), ..Self::from_fn(0, |_, _| 0.0) },
        }
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field(
                "points",
                &self.indexed.as_ref().map_or(self.input.space().len(), |sets| sets.len()),
            )
            .field("algorithm", &self.algorithm)
            .finish_non_exhaustive()
    }
}
