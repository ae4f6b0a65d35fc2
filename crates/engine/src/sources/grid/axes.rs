//! Chooses the axes of a grid, by counting the sampled pairs that each would leave together.

use closepairs_core::Space;
use closepairs_core::grid::Divider;

use super::cells::MOST_AXES;
use crate::support::hash::mix;

/// Some axes, and the sampled pairs that a grid on them fails to part.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) axes: Vec<usize>,
    /// The pairs in one cell.
    pub(super) same_cell: f64,
    /// An estimate of those in one cell or in neighbouring ones, which a search compares.
    pub(super) neighbours: f64,
}

/// Tries the axes from the most to the least selective, and keeps each that lowers the cost.
/// `cycles` gives the cost of a grid from its number of axes and its sampled neighbours. `None` if
/// no grid costs less than `to_beat`.
pub(super) fn choose(
    sample: &Space,
    divider: Divider,
    mut to_beat: f64,
    cycles: impl Fn(usize, f64) -> f64,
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
    for (alone, axis) in ranked {
        let axes = chosen.axes.len() + 1;
        let is_too_dear_when_empty = axes > MOST_AXES || cycles(axes, 0.0) >= to_beat;
        if is_too_dear_when_empty {
            break;
        }
        let finer: Vec<u64> = cells.iter().zip(cells_on(axis)).map(|(&a, b)| mix(a, b)).collect();
        let same_cell = match axes {
            1 => alone.same,
            _ => collisions(finer.iter().copied(), &mut scratch).same,
        };
        let wider = widening * alone.widening();
        let cost = cycles(axes, same_cell * wider);
        if cost < to_beat {
            chosen.axes.push(axis);
            (chosen.same_cell, chosen.neighbours) = (same_cell, same_cell * wider);
            (to_beat, cells, widening) = (cost, finer, wider);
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
