//! A planned search at one radius, which every question is built from.

use closepairs_core::{Observer, Space, Step};
use fearless_simd::Level;

use crate::Engine;
use crate::grid::{self, Grid};
use crate::plan::Plan;
use crate::records::Records;
use crate::strips::{self, Task};
use crate::workers::Workers;

pub(crate) struct Search<'a> {
    pub(crate) space: &'a Space<'a>,
    pub(crate) radius: f64,
    pub(crate) plan: Plan,
    pub(crate) workers: Workers,
    pub(crate) level: Level,
}

/// The points in search order. Without a grid, every pair counts as neighbours.
pub(crate) struct Layout {
    pub(crate) records: Records,
    pub(crate) grid: Option<Grid>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(engine: &Engine, space: &'a Space<'a>, radius: f64) -> Self {
        let plan = Plan::new(space, radius, engine.seed);
        let workers = Workers::new(engine.threads, plan.cycles);
        Self { space, radius, plan, workers, level: engine.level }
    }

    pub(crate) fn lay_out(&self, observer: &mut dyn Observer) -> Layout {
        let (points, cells) = (self.space.points(), self.plan.cells.as_ref());
        let (n, axes) = (points.len() as f64, cells.map_or(0, |cells| cells.axes()) as f64);
        observer.step(Step::new("grid", &[("points", n), ("radius", self.radius), ("axes", axes)]));
        observer.work(points.len());
        match cells {
            None => Layout { records: Records::in_input_order(points, self.workers), grid: None },
            Some(cells) => {
                let (records, grid) = grid::sort(points, cells, self.workers, self.level);
                Layout { records, grid: Some(grid) }
            }
        }
    }
}

impl Layout {
    pub(crate) fn tasks(&self) -> impl Iterator<Item = Task> + Send + use<> {
        strips::tasks(&self.records, self.grid.is_some())
    }
}
