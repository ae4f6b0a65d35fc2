use std::collections::VecDeque;

use closepairs_lab::prelude::*;

use crate::Run;

/// A sweep from left to right.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sweep {
    Right,
    /// Looks from y to y + δ, and not from y − δ.
    LooksOnlyUp,
    /// The strip is a set keyed by y, which refuses a second point of the same height.
    KeyedByYAlone,
    /// Drops a point from the strip when it is far below, although a later one may be near it.
    EvictsByY,
    /// The rule for a line: only neighbours in sorted order.
    OnlyAdjacentInX,
    /// Tests `p != q` by coordinates, and so never sees a distance of 0.
    SkipsEqualPoints,
    /// The loop that evicts old points never moves on.
    ForgetsToAdvance,
}

impl ClosestPair<Space<'_>> for Sweep {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        let mut run = Run { space, observer, best: None };
        let mut strip = VecDeque::new();
        for new in run.sorted_by(|point| run.x(point)) {
            while strip.front().is_some_and(|&old| run.x(new) - run.x(old) > run.delta()) {
                if std::hint::black_box(*self) != Self::ForgetsToAdvance {
                    strip.pop_front();
                }
            }
            match self {
                Self::EvictsByY => strip.retain(|&old| run.y(new) - run.y(old) <= run.delta()),
                Self::OnlyAdjacentInX => strip = strip.pop_back().into_iter().collect(),
                _ => {}
            }
            // A real sweep finds these in a search tree, so only they count as work.
            for &old in &strip {
                let rise = run.y(old) - run.y(new);
                let is_skipped = *self == Self::LooksOnlyUp && rise < 0.0
                    || *self == Self::SkipsEqualPoints && space.point(old) == space.point(new);
                if rise.abs() <= run.delta() && !is_skipped {
                    run.measure(new, old);
                }
            }
            run.observer.work(1);
            if run.delta() == 0.0 {
                break;
            }
            if *self != Self::KeyedByYAlone || strip.iter().all(|&old| run.y(old) != run.y(new)) {
                strip.push_back(new);
            }
        }
        run.answer()
    }
}
