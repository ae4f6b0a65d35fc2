//! The questions of simulation and astronomy: neighbour lists, points with radii, and weights.

use std::ops::ControlFlow;

use closepairs_core::{Cutoff, Pair, Radius, Result, WeightedCount, Weights};
use closepairs_engine::{ListOptions, NeighborList};

use crate::request::{self, List};
use crate::search::Search;

impl Search<'_> {
    /// Every periodic image at distance `radius` or less, with its shift, as a half list. The radius
    /// may span many cells, and the points may lie anywhere. With no box, every shift is 0.
    ///
    /// ```
    /// use closepairs::{PeriodicBox, Search};
    ///
    /// let atom = Search::new(&[[0.0, 0.0]])?.periodic(PeriodicBox::rectangular(&[2.0, 3.0])?)?;
    /// let half = atom.neighbor_list(3.0)?.into_sorted()?;
    /// assert_eq!(half.shifts(), [1, 0, 0, 1]);
    /// assert_eq!(half.into_full()?.len(), 4);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn neighbor_list(&self, radius: f64) -> Result<NeighborList> {
        self.neighbor_list_with(ListOptions::within(radius))
    }

    /// As [`Search::neighbor_list`], for the images that [touch](Search::touching).
    pub fn touching_images(&self, radii: &[f64], gap: f64) -> Result<NeighborList> {
        self.neighbor_list_with(ListOptions::touching(radii, gap))
    }

    /// As [`Search::neighbor_list`], by any cutoff, in any shape, and for a batch of structures too.
    ///
    /// ```
    /// use closepairs::{ListOptions, PeriodicBox, Search};
    ///
    /// let cells = [PeriodicBox::rectangular(&[2.0])?, PeriodicBox::rectangular(&[9.0])?];
    /// let options = ListOptions::within(2.0).batch(&[0, 1, 1], &cells).full(true).sorted(true);
    /// let list = Search::new(&[0.0, 0.5, 8.5])?.neighbor_list_with(options)?;
    /// assert_eq!(Vec::from_iter(list.pairs().iter().map(|pair| pair.j())), [0, 0, 2, 1]);
    /// assert_eq!(list.shifts(), [-1, 1, -1, 1]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn neighbor_list_with(&self, options: ListOptions) -> Result<NeighborList> {
        Ok(self.images(options, false)?.0)
    }

    /// As [`Search::neighbor_list_with`], and the vector of each pair, one after another: from point `i` to
    /// the image of point `j`.
    pub fn neighbor_vectors(&self, options: ListOptions) -> Result<(NeighborList, Vec<f64>)> {
        self.images(options, true)
    }

    /// For each of the `radii`, the length of its [`Search::neighbor_list`], which is never held. Unlike
    /// [`Search::counts_within`], this counts every image of a pair, and a point's own images too.
    ///
    /// ```
    /// let ring = closepairs::Search::new(&[0.0, 1.0])?.periodic(closepairs::PeriodicBox::rectangular(&[2.0])?)?;
    /// assert_eq!((ring.count_within(2.0)?, ring.image_counts_within(&[2.0])?[0]), (1, 4));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn image_counts_within(&self, radii: &[f64]) -> Result<Vec<u64>> {
        Ok(self.image_counts(radii, None)?.into_iter().map(WeightedCount::count).collect())
    }

    /// As [`Search::weighted_counts_within`], over every image.
    pub fn weighted_image_counts_within(
        &self,
        radii: &[f64],
        weights: &[f64],
    ) -> Result<Vec<WeightedCount>> {
        self.image_counts(radii, Some(Weights::new(weights)?))
    }

    fn image_counts(&self, radii: &[f64], weights: Option<Weights>) -> Result<Vec<WeightedCount>> {
        let radii = radii.iter().map(|&radius| Radius::new(radius)).collect::<Result<Vec<_>>>()?;
        self.ask(request::ImageCounts { input: &self.input, radii: &radii, weights })
    }

    /// Streams [`Search::neighbor_list`], or with `radii` [`Search::touching_images`], in parts that
    /// are never empty, until `visit` breaks.
    pub fn for_each_image(
        &self,
        radii: Option<&[f64]>,
        gap: f64,
        mut visit: impl FnMut(&NeighborList) -> ControlFlow<()>,
    ) -> Result<()> {
        let cutoff = radii
            .map_or_else(|| Radius::new(gap).map(Cutoff::from), |radii| Cutoff::new(radii, gap))?;
        self.list(List::Visit(cutoff, &mut visit)).map(drop)
    }

    fn images(&self, options: ListOptions, has_vectors: bool) -> Result<request::Images> {
        Ok(self
            .list(List::Whole(options, has_vectors))?
            .expect("with no visitor, the list is returned"))
    }

    pub(crate) fn list(&self, wanted: List) -> Result<Option<request::Images>> {
        let input = &self.input;
        // The compiler shortens a visitor's lifetime only where the visitor is named.
        match wanted {
            List::Whole(options, has_vectors) => {
                self.ask(request::NeighborList { input, wanted: List::Whole(options, has_vectors) })
            }
            List::Visit(cutoff, visit) => {
                self.ask(request::NeighborList { input, wanted: List::Visit(cutoff, visit) })
            }
        }
    }

    /// Every pair at distance `radii[i] + radii[j] + gap` or less, in no promised order. A negative
    /// gap asks for so much overlap. With two sets, the radii of the second follow those of the first.
    ///
    /// ```
    /// let pairs = closepairs::Search::new(&[0.0, 3.0, 4.0])?.touching(&[2.5, 0.5, 0.1], 0.0)?;
    /// assert_eq!(pairs, [closepairs::Pair::new(0, 1, 3.0)]);
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn touching(&self, radii: &[f64], gap: f64) -> Result<Vec<Pair>> {
        let cutoff = Cutoff::new(radii, gap)?;
        self.ask(request::Touching { cutoff, visit: None })
    }

    /// The pairs of [`Search::touching`], in the order of [`Search::within_sorted`].
    pub fn touching_sorted(&self, radii: &[f64], gap: f64) -> Result<Vec<Pair>> {
        self.sorted(self.touching(radii, gap)?)
    }

    /// Streams the pairs of [`Search::touching`], as [`Search::for_each_within`] does.
    pub fn for_each_touching(
        &self,
        radii: &[f64],
        gap: f64,
        mut visit: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<()> {
        let cutoff = Cutoff::new(radii, gap)?;
        self.ask(request::Touching { cutoff, visit: Some(&mut visit) }).map(drop)
    }

    /// For each of the `radii`, the pairs within it, and the sum of `weights[i] × weights[j]` over
    /// them. With two sets, the weights of the second follow those of the first.
    ///
    /// A sum is right to 10⁻¹² of the sum of the absolute products, and has the same bits for any
    /// number of threads.
    ///
    /// ```
    /// let counts = closepairs::Search::new(&[0, 1, 3])?.weighted_counts_within(&[2.0], &[1.0, 2.0, 0.25])?;
    /// assert_eq!((counts[0].count(), counts[0].weight()), (2, 2.5));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn weighted_counts_within(
        &self,
        radii: &[f64],
        weights: &[f64],
    ) -> Result<Vec<WeightedCount>> {
        let radii = radii.iter().map(|&radius| Radius::new(radius)).collect::<Result<Vec<_>>>()?;
        let weights = Weights::new(weights)?;
        self.ask(request::WeightedCounts { radii: &radii, weights })
    }
}
