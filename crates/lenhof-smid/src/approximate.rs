//! The approximation phase: a cube side at which about k + n pairs share a cube.

use closepairs_core::differences::{SortedAxes, Verdict};
use closepairs_core::{Observer, Space, Step};

use crate::covering::SMALLEST_SIDE;
use crate::{Covering, LenhofSmid};

impl LenhofSmid {
    /// A covering whose Σ is at least `k`, if there are that many pairs, in O(n log n) time
    /// (Theorem 1). Its side δ thus exceeds the k-th L∞ distance.
    ///
    /// Σ is at most 20^D (k + 2n) and seldom above 2 (k + n), unless k pairs of points are equal:
    /// then each cube is a set of equal points. `axes` are those of `space`.
    pub fn approximate(
        &self,
        space: &Space,
        axes: &SortedAxes,
        k: usize,
        observer: &mut impl Observer,
    ) -> Covering {
        let (least, most) = (k as u64, self.most_sigma(space, k));
        observer.step(Step::new("window", &[("least", least as f64), ("most", most as f64)]));
        let mut latest = Covering::new(axes, SMALLEST_SIDE, observer);
        if latest.sigma() >= least {
            return latest;
        }
        let side = axes.search(observer, |side, observer| {
            latest = Covering::new(axes, side, observer);
            match latest.sigma() {
                sigma if sigma < least => Verdict::TooSmall,
                sigma if sigma > most => Verdict::TooLarge,
                _ => Verdict::Accepted,
            }
        });
        if side == latest.side() { latest } else { Covering::new(axes, side, observer) }
    }

    /// The top of the window. Halving δ divides Σ by about 2^D, so a narrower window only adds rounds.
    pub(crate) fn most_sigma(&self, space: &Space, k: usize) -> u64 {
        let (k, n) = (k as f64, space.len() as f64);
        match self.paper_constants {
            true => (20f64.powi(space.dimension() as i32) * (k + 2.0 * n)) as u64,
            false => (2.0 * (k + n)) as u64,
        }
    }
}
