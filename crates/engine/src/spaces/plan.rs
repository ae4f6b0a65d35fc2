//! The choice of a source.

use crate::geometry::View;
use crate::sources::grid::GridPlan;

/// Processor cycles for each word of a record, to build a forest and search it at a small radius.
const FOREST_CYCLES: f64 = 300.0;

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) grid: GridPlan,
    /// The estimated cost of the search, in processor cycles.
    pub(super) cycles: f64,
    /// Whether only a forest can list the pairs at a cost that follows their number.
    pub(crate) needs_forest: bool,
    /// Whether a forest counts the pairs sooner than a grid visits them.
    pub(crate) crowded: bool,
}

impl Plan {
    pub(super) fn new(view: View, radius: f64, seed: u64) -> Self {
        let grid = GridPlan::new(view, radius, seed);
        if view.is_plain() {
            return Self { cycles: grid.cycles, needs_forest: false, crowded: grid.crowded, grid };
        }
        // In one open set, a full cell means many pairs. That fails if only some pairs are wanted:
        // two sets may each be dense and yet far apart, or a cell may be full of copies.
        let forest = forest_cycles(view);
        let wraps_round = view.cell.is_some_and(|cell| !cell.dwarfs(view.space.reach(radius)));
        let needs_forest = grid.comparing > forest || wraps_round;
        let cycles = grid.cycles.max(if wraps_round { forest } else { grid.comparing });
        Self { grid, cycles, needs_forest, crowded: needs_forest }
    }
}

pub(super) fn forest_cycles(view: View) -> f64 {
    FOREST_CYCLES * (view.space.len() * (view.space.dimension() + 1)) as f64
}
