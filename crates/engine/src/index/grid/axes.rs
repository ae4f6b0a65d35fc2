//! Chooses the axes of a grid, by counting the sampled pairs that each would leave together.

use closepairs_core::grid::Divider;
use closepairs_core::{Space, pair_count};

use super::cells::MOST_AXES;
use crate::kernel::coarse::{STRAYS, WINDOW};
use crate::support::hash::mix;

/// Some axes, and the sampled pairs that a grid on them fails to part.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) axes: Vec<usize>,
    pub(super) pairs: Unparted,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Unparted {
    /// The pairs in one cell.
    pub(super) same_cell: f64,
    /// An estimate of those in one cell or in neighbouring ones, which a search compares.
    pub(super) neighbours: f64,
    /// An estimate of those that pass a coarse test of every axis, if the others are independent.
    pub(super) passing: f64,
}

/// Tries the axes from the most to the least selective, and keeps each that lowers the cost.
/// `cycles` gives the cost of a grid from its number of axes and its sampled pairs. `None` if
/// no grid costs less than `to_beat`.
pub(super) fn choose(
    sample: &Space,
    divider: Divider,
    mut to_beat: f64,
    cycles: impl Fn(usize, Unparted) -> f64,
) -> Option<Choice> {
    let cells_on =
        |axis: usize| (0..sample.len() as u32).map(move |at| divider.cell(sample.point(at)[axis]));
    let mut scratch = Vec::with_capacity(sample.len());
    let mut ranked: Vec<_> = (0..sample.dimension())
        .map(|axis| (collisions(cells_on(axis), &mut scratch), axis))
        .collect();
    ranked.sort_by_cached_key(|(collisions, _)| collisions.near.to_bits());

    let mut chosen = Choice::default();
    // A hash of each point's cell on the chosen axes. It tells equal cells, but not adjacent ones,
    // so `widening` estimates how many times more pairs are neighbours than share a cell.
    let (mut cells, mut widening) = (vec![0; sample.len()], 1.0);
    // How many pairs pass a coarse test for each that shares a cell. With no axis, all share one.
    let all = (pair_count(sample.len()) as f64).max(1.0);
    let on_grid = |alone: &Collisions| alone.widening().min(WINDOW);
    let off_grid = |alone: &Collisions| (alone.same / all * on_grid(alone)).max(STRAYS);
    let mut passing: f64 = ranked.iter().map(|(alone, _)| off_grid(alone)).product();
    for (alone, axis) in ranked {
        let axes = chosen.axes.len() + 1;
        let is_too_dear_when_empty =
            axes > MOST_AXES || cycles(axes, Unparted::default()) >= to_beat;
        if is_too_dear_when_empty {
            break;
        }
        let finer: Vec<u64> = cells.iter().zip(cells_on(axis)).map(|(&a, b)| mix(a, b)).collect();
        let same_cell = match axes {
            1 => alone.same,
            _ => collisions(finer.iter().copied(), &mut scratch).same,
        };
        let wider = widening * alone.widening();
        let passes = passing * on_grid(&alone) / off_grid(&alone);
        let pairs =
            Unparted { same_cell, neighbours: same_cell * wider, passing: same_cell * passes };
        let cost = cycles(axes, pairs);
        if cost < to_beat {
            chosen.axes.push(axis);
            (chosen.pairs, to_beat) = (pairs, cost);
            (cells, widening, passing) = (finer, wider, passes);
        }
    }
    (!chosen.axes.is_empty()).then_some(chosen)
}

/// Numbers of pairs in the same cell, and in the same or adjacent cells.
pub(super) struct Collisions {
    pub(super) same: f64,
    near: f64,
}

impl Collisions {
    /// A cell has two neighbours on an axis, so this is 3 for even points and 1 for lone clumps.
    fn widening(&self) -> f64 {
        (self.near / self.same.max(1.0)).clamp(1.0, 3.0)
    }
}

pub(super) fn collisions(cells: impl Iterator<Item = u64>, sorted: &mut Vec<i64>) -> Collisions {
    sorted.clear();
    sorted.extend(cells.map(|cell| cell as i64));
    sorted.sort_unstable();
    let (mut same, mut adjacent, mut previous) = (0, 0, (0i64, 0));
    for run in sorted.chunk_by(|a, b| a == b) {
        let count = run.len() as u64;
        same += count * (count - 1) / 2;
        adjacent += u64::from(run[0] == previous.0.wrapping_add(1)) * count * previous.1;
        previous = (run[0], count);
    }
    Collisions { same: same as f64, near: (same + adjacent) as f64 }
}
