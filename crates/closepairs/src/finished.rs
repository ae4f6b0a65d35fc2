//! The questions that finish a job: counts, clean sets, clusters, trees and partners.

use std::num::NonZeroUsize;

use closepairs_core::{Error, MetricSpace, Pair, Priorities, Radius, Result};

use crate::index::room;
use crate::input::Input;
use crate::request;
use crate::search::Search;

impl Search<'_> {
    /// How many other points are within `radius` of each. With two sets, each point of the first
    /// counts those of the second. This takes O(n) memory, however many the pairs are.
    ///
    /// ```
    /// assert_eq!(closepairs::Search::new(&[0, 1, 2, 9])?.count_neighbors(1.0)?, [1, 2, 1, 0]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn count_neighbors(&self, radius: f64) -> Result<Vec<u32>> {
        self.ask(request::CountNeighbors { radius: Radius::new(radius)? })
    }

    /// Keeps no two points within `radius`: this removes near-duplicates, or thins a scan. The points
    /// are visited by falling priority and then by index, and each is kept unless a kept point is
    /// within the radius.
    ///
    /// The result names, for each point, itself if it is kept, and otherwise the first visited kept
    /// point within the radius. This takes O(n) memory, and fails if there are two sets.
    ///
    /// ```
    /// let chain = closepairs::Search::new(&[0, 1, 2, 3])?;
    /// assert_eq!(chain.thin(1.0, None)?, [0, 0, 2, 2]);
    /// assert_eq!(chain.thin(1.0, Some(&[0.0, 5.0, 0.0, 0.0]))?, [1, 1, 1, 3]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn thin(&self, radius: f64, priority: Option<&[f64]>) -> Result<Vec<u32>> {
        let priorities = priority.map(Priorities::new).transpose()?;
        self.ask(request::Thin { radius: Radius::new(radius)?, priorities })
    }

    /// The density cluster of each point, or `None` for noise, as scikit-learn's DBSCAN defines them.
    /// This takes O(n) memory, and fails if there are two sets.
    ///
    /// A *core* point has `min_samples` points within `radius`, itself included. Core points within the
    /// radius of each other share a cluster, and the clusters are numbered from 0 in the order of their
    /// lowest core points. Any other point joins its nearest core point within the radius, with ties to
    /// the lower index.
    ///
    /// ```
    /// let clusters = closepairs::Search::new(&[0, 1, 2, 9])?.dbscan(1.0, 3)?;
    /// assert_eq!(clusters, [Some(0), Some(0), Some(0), None]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn dbscan(&self, radius: f64, min_samples: usize) -> Result<Vec<Option<u32>>> {
        let min_samples = NonZeroUsize::new(min_samples).ok_or(Error::InvalidMinSamples)?;
        self.ask(request::Dbscan { radius: Radius::new(radius)?, min_samples })
    }

    /// The minimum spanning tree, shortest edge first, with ties to the lower indices. That is the
    /// hierarchy of single linkage. Under [`Search::by`] it is one tree for each key. This takes O(n)
    /// memory, and fails if there are two sets.
    ///
    /// With `min_samples` above 1, an edge weighs the greatest of its length and the *core distances* of
    /// its two points, which is HDBSCAN's mutual reachability. A core distance is the least radius that
    /// holds `min_samples` points, the point itself included, or all that there are.
    ///
    /// ```
    /// use closepairs::{Pair, Search};
    ///
    /// let tree = Search::new(&[0, 10, 1])?.spanning_tree(1)?;
    /// assert_eq!(tree, [Pair::new(0, 2, 1.0), Pair::new(1, 2, 9.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn spanning_tree(&self, min_samples: usize) -> Result<Vec<Pair>> {
        let min_samples = NonZeroUsize::new(min_samples).ok_or(Error::InvalidMinSamples)?;
        self.ask(request::SpanningTree { min_samples })
    }

    /// At most one partner for each point: takes the closest pair within `radius`, removes both points,
    /// and repeats. Ties go to the lower indices. This takes O(n) memory.
    ///
    /// ```
    /// use closepairs::{Pair, Search};
    ///
    /// let matches = Search::new(&[0, 3])?.to(&[2, 9])?.matching(9.0)?;
    /// assert_eq!(matches, [Pair::new(1, 0, 1.0), Pair::new(0, 1, 9.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn matching(&self, radius: f64) -> Result<Vec<Pair>> {
        self.ask(request::Matching { radius: Radius::new(radius)? })
    }

    /// The distance of each given pair, such as those that another search found under another metric.
    /// With two sets, the second index is into the second. Fails if there is no such point.
    ///
    /// ```
    /// use closepairs::Search;
    ///
    /// let near = Search::new(&[0, 1, 9])?.within(1.0)?;
    /// let names = Search::from_texts(["Köln", "Koln", "Bonn"]);
    /// assert_eq!(names.distances(near.iter().map(|pair| (pair.i(), pair.j())))?, [1.0]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn distances(&self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Result<Vec<f64>> {
        self.measure_each(&mut pairs.into_iter())
    }

    /// For some pairs of one set, numbers that order those whose distances round alike. `None` where a
    /// distance says all. This lets Dask merge neighbours, and is no part of the public API.
    #[doc(hidden)]
    pub fn keys(&self, first: &[u32], second: &[u32]) -> Result<Option<Vec<[u64; 2]>>> {
        self.check()?;
        self.input.scene().map(|scene| self.engine().keys(scene, first, second)).transpose()
    }

    /// Not generic, so that it is compiled here and not in each caller's crate.
    fn measure_each(&self, given: &mut dyn Iterator<Item = (usize, usize)>) -> Result<Vec<f64>> {
        self.check()?;

        let (len, split) =
            (self.input.space().indices()?.len(), self.input.space().scope().split());
        let (first, second) = match (&self.indexed, split) {
            (Some(sets), _) => sets.sizes(),
            (None, Some(split)) => (split as usize, Some(len - split as usize)),
            (None, None) => (len, None),
        };
        let mut pairs = room(given.size_hint().0)?;
        for (pair, (i, j)) in given.enumerate() {
            let ends = [(i, first), (j, second.unwrap_or(first))];
            if let Some((point, points)) = ends.into_iter().find(|(point, points)| point >= points)
            {
                return Err(Error::InvalidPair { pair, point, points });
            }
            pairs.push(Pair::new(i as u32, j as u32, 0.0));
        }
        let Some(sets) = &self.indexed else { return self.measured(&pairs) };
        sets.check_numbers(&pairs)?;
        let (search, numbering) = sets.reduced_to(self, Some(&pairs))?;
        pairs.iter_mut().for_each(|pair| *pair = numbering.indices(*pair));
        search.measured(&pairs).map_err(|error| numbering.error(error))
    }

    fn measured(&self, pairs: &[Pair]) -> Result<Vec<f64>> {
        match &self.input {
            Input::Coordinates(scene) => self.engine().measure(scene, pairs),
            Input::Distances(space) => {
                self.engine().measure(space as &(dyn MetricSpace + Sync), pairs)
            }
        }
    }
}
