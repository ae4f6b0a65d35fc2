//! The questions of simulation and astronomy: neighbour lists, points with radii, and weights.

use std::ops::ControlFlow;

use closepairs_core::{Cutoff, Pair, Radius, Result, WeightedCount, Weights};
use closepairs_engine::NeighborList;

use crate::request;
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
        self.images(Radius::new(radius)?.into())
    }

    /// As [`Search::neighbor_list`], for the images that [touch](Search::touching).
    pub fn touching_images(&self, radii: &[f64], gap: f64) -> Result<NeighborList> {
        self.images(Cutoff::new(radii, gap)?)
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
        self.ask(request::NeighborList { input: &self.input, cutoff, visit: Some(&mut visit) })
            .map(drop)
    }

    fn images(&self, cutoff: Cutoff) -> Result<NeighborList> {
        let list = self.ask(request::NeighborList { input: &self.input, cutoff, visit: None })?;
        Ok(list.expect("with no visitor, the list is returned"))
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
