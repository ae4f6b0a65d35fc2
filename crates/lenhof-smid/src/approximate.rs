//! The approximation phase: a cube side at which about k + n pairs share a cube.

use closepairs_core::differences::{SortedAxes, Verdict};
use closepairs_core::{Observer, Space, Step, pair_count};

use crate::covering::SMALLEST_SIDE;
use crate::sigma::sigma;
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
        // Equal points tie on every axis, which rules them out of most sets at a glance.
        let ties = |axis| -> u64 {
            axes.axis(axis).0.chunk_by(f64::eq).map(|run| pair_count(run.len())).sum()
        };
        if (0..axes.dimension()).all(|axis| ties(axis) >= least)
            && sigma(axes, SMALLEST_SIDE, least, observer).is_none_or(|equal| equal == least)
        {
            return Covering::new(axes, SMALLEST_SIDE, observer);
        }
        let side = axes.search(observer, |side, observer| {
            if observer.wants_points() {
                Covering::new(axes, side, &mut StepsAlone(observer));
            }
            match sigma(axes, side, most, observer) {
                None => Verdict::TooLarge,
                Some(sigma) if sigma < least => Verdict::TooSmall,
                Some(_) => Verdict::Accepted,
            }
        });
        Covering::new(axes, side, observer)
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

/// For a covering that is made only to be shown, and so is no part of the algorithm's work.
struct StepsAlone<'o, O>(&'o mut O);

impl<O: Observer> Observer for StepsAlone<'_, O> {
    fn step(&mut self, step: Step<'_>) {
        self.0.step(step);
    }

    fn wants_points(&self) -> bool {
        true
    }
}
