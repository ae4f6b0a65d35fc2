//! The pair counts of cosmology's correlation functions.

use closepairs_core::Result;
use closepairs_engine::{LineOfSight, PairCounts, Sight};

use crate::request::SightCounts;
use crate::search::Search;

impl Search<'_> {
    /// The pairs in each bin of rp, their separation across the line of sight, and of π, that along it.
    ///
    /// The edges must rise from 0 or more. A bin holds its lower edge and not its upper one. Each pair counts
    /// once, at its nearest image. `weights` are as for [`Search::weighted_counts_within`].
    ///
    /// ```
    /// use closepairs::{LineOfSight, Search};
    ///
    /// let galaxies = Search::new(&[[0.0, 0.0, 0.0], [3.0, 4.0, 1.0], [0.0, 1.0, 9.0]])?;
    /// let table = galaxies.count_rp_pi(&[0.0, 5.0, 10.0], &[0.0, 2.0, 20.0], LineOfSight::LastAxis, None)?;
    /// assert_eq!((table.counts(), table.columns()), (&[0, 2, 1, 0][..], 2));
    /// # Ok::<(), closepairs::Error>(())
    /// ```
    pub fn count_rp_pi(
        &self,
        rp_edges: &[f64],
        pi_edges: &[f64],
        line: LineOfSight,
        weights: Option<&[f64]>,
    ) -> Result<PairCounts> {
        let sight = Sight { edges: [rp_edges, pi_edges], is_s_mu: false, line, weights };
        self.ask(SightCounts { input: &self.input, sight })
    }

    /// As [`Search::count_rp_pi`], in bins of the distance s and of μ = π / s. Equal points have no μ, and a pair
    /// exactly along the line of sight counts only if the last edge is above 1.
    pub fn count_s_mu(
        &self,
        s_edges: &[f64],
        mu_edges: &[f64],
        line: LineOfSight,
        weights: Option<&[f64]>,
    ) -> Result<PairCounts> {
        let sight = Sight { edges: [s_edges, mu_edges], is_s_mu: true, line, weights };
        self.ask(SightCounts { input: &self.input, sight })
    }
}
