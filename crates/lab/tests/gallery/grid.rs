use std::collections::BTreeMap;

use closepairs_lab::closepairs::closepairs_core::grid::Divider;
use closepairs_lab::prelude::*;

use crate::Run;

/// Insertion into a grid whose cells follow δ.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grid {
    Right,
    /// Looks into four neighbours, and not eight.
    NoDiagonals,
    /// A map from a cell to a point, as if cells of side δ could hold only one.
    OnePointACell,
    /// Changes the side of the cells, and leaves the old points where they were.
    NoRebuild,
    /// Cells of side δ/2, as in the textbook, but only 3 × 3 of them and not 5 × 5.
    CellsTooSmall,
    /// `(x / δ) as i32` saturates, and its neighbour then overflows.
    CellNumbersOf32Bits,
}

impl Grid {
    fn cell(self, point: &[f64], delta: f64) -> [u64; 2] {
        [0, 1].map(|axis| match self {
            _ if delta.is_infinite() => 0,
            Self::CellNumbersOf32Bits => {
                ((point[axis] / delta).floor() as i32).checked_add(1).expect("overflow") as u64
            }
            _ => Divider::new(delta, 1 + u32::from(self == Self::CellsTooSmall)).cell(point[axis]),
        })
    }
}

impl ClosestPair<Space<'_>> for Grid {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        let mut run = Run { space, observer, best: None };
        let order = run.sorted_by(|point| (f64::from(point) * 1e3).sin());
        let mut cells = BTreeMap::<[u64; 2], Vec<u32>>::new();
        for (at, &new) in order.iter().enumerate() {
            let delta = run.delta();
            let [x, y] = self.cell(space.point(new), delta);
            for (right, up) in (0..9).map(|step| (step / 3 - 1, step % 3 - 1)) {
                let cell = cells.get(&[x.wrapping_add_signed(right), y.wrapping_add_signed(up)]);
                let cell = cell.filter(|_| *self != Self::NoDiagonals || right * up == 0);
                cell.into_iter().flatten().for_each(|&old| run.measure(new, old));
            }
            if run.delta() == 0.0 {
                break;
            }
            let rebuilds = run.delta() < delta && *self != Self::NoRebuild;
            if rebuilds {
                cells.clear();
            }
            for &point in &order[if rebuilds { 0 } else { at }..=at] {
                let cell = cells.entry(self.cell(space.point(point), run.delta())).or_default();
                cell.retain(|_| *self != Self::OnePointACell);
                cell.push(point);
                run.observer.work(1);
            }
        }
        run.answer()
    }
}
