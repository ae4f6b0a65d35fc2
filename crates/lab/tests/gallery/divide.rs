use closepairs_lab::prelude::*;

use crate::Run;

/// Divide and conquer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Divide {
    Right,
    /// Right, but quadratic when the points stand in a column: the scan never stops early.
    WholeStrip,
    /// Returns the better of the two halves.
    NoStrip,
    NextOne,
    NextTwo,
    /// The strip is δ wide in all, and not on each side.
    HalfWideStrip,
    /// The scan stops at a large gap in y, although the strip was never sorted by y.
    StripInOrderOfX,
    /// Keeps δ² to save a root, and compares it with a plain gap.
    SquaredDelta,
    LastOfStripLeftOut,
    /// The halves are `..middle` and `middle + 1..`, as in a binary search.
    MiddleLeftOut,
    /// The base case measures only neighbours in the list.
    TwoOfThreePairs,
    /// The line is taken from the wrong end of the right half.
    LineThroughFirstPoint,
    /// The left half is every point with x up to the median's, which may be all of them.
    SplitByCoordinate,
}

impl Divide {
    fn solve(self, run: &mut Run<impl Observer>, by_x: &[u32]) {
        if by_x.len() <= 3 {
            for (at, &a) in by_x.iter().enumerate() {
                let most = if self == Self::TwoOfThreePairs { 1 } else { 2 };
                by_x[at + 1..].iter().take(most).for_each(|&b| run.measure(a, b));
            }
            return;
        }
        let mut middle = by_x.len() / 2;
        let line = run.x(by_x[if self == Self::LineThroughFirstPoint { 0 } else { middle }]);
        if self == Self::SplitByCoordinate {
            middle = by_x.partition_point(|&point| run.x(point) <= line);
        }
        self.solve(run, &by_x[..middle]);
        self.solve(run, &by_x[middle + usize::from(self == Self::MiddleLeftOut)..]);

        let delta = match self {
            Self::SquaredDelta => run.delta().powi(2),
            Self::HalfWideStrip => run.delta() / 2.0,
            _ => run.delta(),
        };
        let is_in_strip = |&point: &u32| {
            (run.x(point) - line).abs() <= delta
                && !(self == Self::MiddleLeftOut && point == by_x[middle])
        };
        let mut strip = Vec::from_iter(by_x.iter().copied().filter(is_in_strip));
        if self != Self::StripInOrderOfX {
            strip.sort_by(|&a, &b| run.y(a).total_cmp(&run.y(b)));
        }
        strip.truncate(strip.len().saturating_sub(usize::from(self == Self::LastOfStripLeftOut)));
        let most = match self {
            Self::NoStrip => 0,
            Self::NextOne => 1,
            Self::NextTwo => 2,
            _ => usize::MAX,
        };
        for (at, &a) in strip.iter().enumerate() {
            for &b in strip[at + 1..].iter().take(most) {
                if run.delta() == 0.0
                    || self != Self::WholeStrip && run.y(b) - run.y(a) > run.delta()
                {
                    break;
                }
                run.measure(a, b);
            }
        }
    }
}

impl ClosestPair<Space<'_>> for Divide {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        let mut run = Run { space, observer, best: None };
        let by_x = run.sorted_by(|point| run.x(point));
        self.solve(&mut run, &by_x);
        run.answer()
    }
}
