//! Any distance, through the triangle inequality. This is Jacox and Samet's Quickjoin, with the
//! choice of ring of Maheshwari, Mulzer and Smid.
//!
//! A *task* is the pairs inside one list of points, or between two. Distances from a pivot cut it
//! into a ball and the rest, and only the points near the cut have pairs across it.
//!
//! - The parts of a task hold each of its pairs within the radius once.
//! - Without the triangle inequality nothing is cut or skipped, and the tasks are tiles of a scan.
//! - With it, each pair that is measured is checked against the triangle that it makes with the pivot.

mod task;
mod walker;

use closepairs_core::{Error, Key, Result};

use super::hits::Items;
use super::{Flow, Index, Join};
use crate::cost;
use crate::data::Distances;
use crate::support::hash::mix;
use crate::support::{Context, Workers, memory};
use task::{Near, Task};
use walker::Walker;

/// The first cuts make tasks of at most this part of a worker's share.
const TASKS_EACH: u64 = 16;

pub(crate) struct Pivots<'a> {
    context: &'a Context,
    points: Distances<'a>,
}

impl<'a> Pivots<'a> {
    pub(crate) fn new(context: &'a Context, points: Distances<'a>) -> Self {
        Self { context, points }
    }

    /// The key and the distance of two points of one task.
    #[inline]
    fn measure(&self, a: Near, b: Near) -> Result<(Key, f64)> {
        self.context.check()?;
        let key = self.points.key(a.point, b.point)?;
        let distance = self.points.space.distance_of(key);
        let Some(broken) = a.broken_triangle(b, distance) else { return Ok((key, distance)) };
        let [i, j, through] = broken.map(|point| self.points.original(point as usize));
        Err(Error::BrokenTriangle { i: i.min(j), j: i.max(j), through })
    }

    /// Cuts a large task with all the workers. If a few pivots find no good cut, it is halved.
    fn divide(
        &self,
        mut task: Task,
        radius: f64,
        workers: Workers,
        evaluations: &mut u64,
    ) -> Result<Vec<Task>> {
        let tries =
            if self.points.space.obeys_triangle_inequality() && task.len() > 256 { 3 } else { 0 };
        for _ in 0..tries {
            let pivot = task.own[mix(self.context.seed, *evaluations) as usize % task.own.len()];
            for list in task.lists_mut() {
                *evaluations += list.len() as u64;
                let measure = |near: &mut Near| {
                    let from_pivot =
                        if near.point == pivot.point { 0.0 } else { self.measure(pivot, *near)?.1 };
                    *near = Near { pivot: Some(pivot.point), from_pivot, ..*near };
                    Ok(())
                };
                let share = list.len().div_ceil(workers.count());
                let outcomes = workers
                    .map(list.chunks_mut(share), |part| part.iter_mut().try_for_each(measure));
                outcomes.into_iter().collect::<Result<()>>()?;
            }
            if let Some(cut) = task.best_cut(radius, task.pair_count() as f64 / 64.0) {
                return Ok(task.parts(cut, radius));
            }
        }
        Ok(task.halves())
    }
}

impl Index for Pivots<'_> {
    fn cycles(&self) -> f64 {
        cost::CALL * self.points.scope.pair_count(self.points.len) as f64
    }

    fn join(&self, join: &mut Join) -> Flow {
        let (items, radius) = (Items::from(self.points), join.request.bounds.radius);
        join.log.step("pivots", &[("points", items.len() as f64), ("radius", radius)], 0);
        // The lists of the tasks that wait hold each point a few times.
        memory::require::<Near>(8 * items.len());
        let mut large = Task::all(items.pairing(join.request.goal));
        let small = match join.workers.count() as u64 {
            1 => u64::MAX,
            count => {
                (large.iter().map(Task::pair_count).sum::<u64>() / (TASKS_EACH * count)).max(1)
            }
        };
        let (mut tasks, mut evaluations) = (Vec::new(), 0);
        while let Some(task) = large.pop() {
            match task.pair_count() <= small {
                true => tasks.push(task),
                false => large.extend(self.divide(task, radius, join.workers, &mut evaluations)?),
            }
        }
        join.log.distances(evaluations);
        tasks.sort_by_cached_key(|task| !task.pair_count());

        join.item_round(items, (tasks.len(), 1), &|| Box::new(Walker::new(self, &tasks)))
    }
}
