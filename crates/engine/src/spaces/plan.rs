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
    /// Whether the grid's cells may be full of pairs that are not wanted, so that a forest deserves
    /// a try whatever a probe of the grid says.
    pub(super) doubts_cells: bool,
}

impl Plan {
    pub(super) fn new(view: View, radius: f64, seed: u64) -> Self {
        let grid = GridPlan::new(view, radius, seed);
        if view.is_plain() {
            let (cycles, crowded) = (grid.cycles, grid.crowded);
            return Self { grid, cycles, needs_forest: false, crowded, doubts_cells: false };
        }
        // In one open set, a full cell means many pairs. That fails if only some pairs are wanted:
        // two sets may each be dense and yet far apart, or a cell may be full of copies.
        let forest = forest_cycles(view);
        let wraps_round = view.cell.is_some_and(|cell| !cell.dwarfs(view.space.reach(radius)));
        let doubts_cells = grid.comparing > forest;
        // In more dimensions even points fill the cells too, and a forest can be ten times slower than
        // the grid. There it must win on its estimated cost.
        let may_win = view.space.dimension() > 3 && !grid.crowded;
        let needs_forest = doubts_cells && !may_win || wraps_round;
        let cycles = grid.cycles.max(if wraps_round { forest } else { grid.comparing });
        Self { grid, cycles, needs_forest, crowded: needs_forest, doubts_cells }
    }
}

pub(super) fn forest_cycles(view: View) -> f64 {
    FOREST_CYCLES * (view.space.len() * (view.space.dimension() + 1)) as f64
}
