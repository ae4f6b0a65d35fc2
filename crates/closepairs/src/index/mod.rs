//! An index to keep, change and save.

mod answers;
mod builder;
mod items;
mod numbering;
mod saving;
mod sets;

use std::fmt;
use std::ops::Range;

use closepairs_core::Result;
use closepairs_core::spaces::Levenshtein;
use closepairs_engine::Engine;
use closepairs_engine::kept::{Batch, KeptIndex};

pub(crate) use answers::ViaIndex;
pub use builder::IndexBuilder;
pub use items::{Item, Items};
pub(crate) use numbering::room;
pub(crate) use sets::{Indexed, Set};

use crate::bits::{Bits, hamming};
use crate::metric::Jaccard;
use crate::search::Search;

/// Points that are kept ready for queries. It owns them, needs no radius, and can be changed and saved.
///
/// It answers exactly as a [`Search`] of its points would. Each point has a *number*, which follows on
/// from the last ever given and stays while others come and go.
///
/// ```
/// use closepairs::Index;
///
/// let mut index = Index::new(&[[0.0, 0.0], [3.0, 4.0], [9.0, 9.0]])?;
/// assert_eq!(index.nearest_to(&[3.0, 5.0], 1)?, [(1, 1.0)]);
///
/// assert_eq!(index.add(&[[3.0, 6.0]])?, 3..4);
/// index.remove([1])?;
/// let scan = [[0.0, 1.0], [3.0, 4.0]];
/// let neighbors = index.search_from(&scan)?.nearest(1)?;
/// assert_eq!(Vec::from_iter(neighbors.pairs().map(|pair| pair.j())), [0, 3]);
/// assert_eq!(index.search().count_within(7.0)?, 2);
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Clone)]
pub struct Index {
    kept: KeptIndex,
    threads: usize,
}

impl Index {
    /// Keeps a copy of some points, under the Euclidean distance or else their own.
    /// [`Index::builder`] takes another metric, or a periodic box.
    pub fn new<'a>(items: impl Items<'a>) -> Result<Self> {
        Self::builder().build(items)
    }

    /// Keeps texts, as [`Search::from_texts`] searches them.
    ///
    /// ```
    /// let index = closepairs::Index::from_texts(["Müller", "Meier", "Muller"])?;
    /// assert_eq!(index.within_of("Miller", 1.0)?, [(0, 1.0), (2, 1.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        Self::new(Levenshtein::new(texts))
    }

    /// Keeps hashes, as [`Search::from_hashes`] searches them. Later ones are given as their bytes, the
    /// most significant first.
    ///
    /// ```
    /// let index = closepairs::Index::from_hashes([0xFF00_u64, 0x00FF, 0xFF03])?;
    /// assert_eq!(index.nearest_to(&0xFF07_u64.to_be_bytes(), 1)?, [(2, 1.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_hashes(hashes: impl IntoIterator<Item = impl Bits>) -> Result<Self> {
        Self::new(hamming(hashes)?)
    }

    /// Keeps sets, under the Jaccard distance. Later ones are given as texts, by [`Jaccard::words`].
    ///
    /// ```
    /// use closepairs::{Index, metric::Jaccard};
    ///
    /// let index = Index::from_sets([["New York", "Paris"], ["York", "Paris"]])?;
    /// assert_eq!(index.nearest_to(Jaccard::words(["York"]).as_str(), 1)?, [(1, 0.5)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn from_sets(
        sets: impl IntoIterator<Item = impl IntoIterator<Item = impl fmt::Display>>,
    ) -> Result<Self> {
        Self::builder()
            .metric(Jaccard)
            .build(Levenshtein::new(sets.into_iter().map(Jaccard::words)))
    }

    /// Chooses the metric, the box, the unit or the threads of a new index.
    pub fn builder() -> IndexBuilder {
        IndexBuilder::default()
    }

    /// The number of points, without those that were removed.
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Whether it has no points.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Whether it has a point of this number.
    pub fn contains(&self, number: usize) -> bool {
        self.kept.contains(number)
    }

    /// The numbers of its points, in ascending order.
    pub fn numbers(&self) -> Result<Vec<u32>> {
        self.kept.numbers(usize::MAX)
    }

    /// The number that the next point will get. An answer with a row for each point has so many rows, and
    /// so must weights and radii. It is also what pads a row of [`Neighbors`](crate::Neighbors).
    pub fn next_number(&self) -> usize {
        self.kept.next_number()
    }

    /// Adds points, and returns their numbers. If that fails, the index is as it was.
    ///
    /// A point takes amortised polylogarithmic time, in any order. An index gives fewer than 2³² numbers
    /// in its life; `Index::new(&index)` numbers the points that are left from 0 again.
    pub fn add<'a>(&mut self, items: impl Items<'a>) -> Result<Range<usize>> {
        let engine = self.engine();
        let set = items.into_set()?;
        self.kept.add(&engine, Batch::from(&set.all(&engine)?.0))
    }

    /// Removes points. The others keep their numbers. If one is not in the index, none is removed.
    pub fn remove(&mut self, numbers: impl IntoIterator<Item = usize>) -> Result<()> {
        self.kept.remove(&self.engine(), &mut numbers.into_iter())
    }

    /// The numbers and distances of the `k` points nearest to one query, nearest first, with ties to the
    /// lower numbers. After a thread's first query this allocates only its answer.
    pub fn nearest_to(&self, query: &(impl Item + ?Sized), k: usize) -> Result<Vec<(usize, f64)>> {
        self.kept.look_up(&|single| query.describe(single, self.kept.shape()), k, f64::INFINITY)
    }

    /// As [`Index::nearest_to`], for all the points at distance `radius` or less.
    pub fn within_of(
        &self,
        query: &(impl Item + ?Sized),
        radius: f64,
    ) -> Result<Vec<(usize, f64)>> {
        self.kept.look_up(&|single| query.describe(single, self.kept.shape()), usize::MAX, radius)
    }

    /// Searches the pairs among its own points. A removed number has no neighbours, and is a group of its own.
    pub fn search(&self) -> Search<'_> {
        Search::of_sets(self, Set::Index(self), None).expect("an index suits its own metric")
    }

    /// Searches the pairs of a query and a point of the index. In a [`Pair`](crate::Pair), `i` counts the
    /// queries and `j` is a number of the index. Fails if the queries are of another kind or dimension.
    pub fn search_from<'a>(&'a self, queries: impl Items<'a>) -> Result<Search<'a>> {
        Search::of_sets(self, queries.into_set()?, Some(Set::Index(self)))
    }

    /// As [`Index::search_from`], with the index as the first set.
    pub fn search_to<'a>(&'a self, others: impl Items<'a>) -> Result<Search<'a>> {
        Search::of_sets(self, Set::Index(self), Some(others.into_set()?))
    }

    fn engine(&self) -> Engine {
        Engine::new().threads(self.threads)
    }
}

/// These serve the command and the Python package, and are no part of the public API.
#[doc(hidden)]
impl Index {
    pub fn from_kept(kept: KeptIndex, threads: usize) -> Self {
        Self { kept, threads }
    }

    pub fn kept(&self) -> &KeptIndex {
        &self.kept
    }

    pub fn kept_mut(&mut self) -> &mut KeptIndex {
        &mut self.kept
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kept.fmt(f)
    }
}
