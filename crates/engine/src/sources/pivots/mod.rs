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

use closepairs_core::{Error, Key, MetricSpace, Observer, Result, Step};

use super::copies::Copies;
use super::{Finder, Round, Source};
use crate::support::hash::mix;
use crate::support::{Context, Workers};
use task::{Near, Task};
use walker::Walker;

/// A guess at the processor cycles for a pair. A user's function may be very slow.
const PAIR_CYCLES: f64 = 200.0;

/// The first cuts make tasks of at most this part of a worker's share.
const TASKS_EACH: u64 = 16;

pub(crate) struct Pivots<'a> {
    context: &'a Context,
    space: &'a (dyn MetricSpace + Sync),
    /// The caller's index of each point, unless it is the same.
    names: &'a [u32],
    radius: f64,
}

impl<'a> Pivots<'a> {
    pub(crate) fn new(
        context: &'a Context,
        space: &'a (dyn MetricSpace + Sync),
        names: &'a [u32],
        radius: f64,
    ) -> Self {
        Self { context, space, names, radius }
    }

    /// The key and the distance of two points of one task.
    #[inline]
    fn measure(&self, a: Near, b: Near) -> Result<(Key, f64)> {
        self.context.check()?;
        let key = self.space.try_measure(a.point, b.point)?.key();
        let distance = self.space.distance_of(key);
        let Some(broken) = a.broken_triangle(b, distance) else { return Ok((key, distance)) };
        let [i, j, through] =
            broken.map(|point| *self.names.get(point as usize).unwrap_or(&point) as usize);
        Err(Error::BrokenTriangle { i: i.min(j), j: i.max(j), through })
    }

    /// Cuts a large task with all the workers. If a few pivots find no good cut, it is halved.
    fn divide(&self, mut task: Task, workers: Workers, evaluations: &mut u64) -> Result<Vec<Task>> {
        let tries = if self.space.obeys_triangle_inequality() && task.len() > 256 { 3 } else { 0 };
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
            if let Some(cut) = task.best_cut(self.radius, task.pair_count() as f64 / 64.0) {
                return Ok(task.parts(cut, self.radius));
            }
        }
        Ok(task.halves())
    }
}

impl Source for Pivots<'_> {
    fn cycles(&self) -> f64 {
        PAIR_CYCLES * self.space.scope().pair_count(self.space.len()) as f64
    }

    fn announce(&self, observer: &mut dyn Observer) {
        observer.step(Step::new(
            "pivots",
            &[("points", self.space.len() as f64), ("radius", self.radius)],
        ));
    }

    fn copies(&self) -> Option<&Copies> {
        None
    }

    fn rounds(&self) -> usize {
        1
    }

    fn round(&self, _: usize, workers: Workers) -> Result<Box<dyn Round + '_>> {
        let whole = Task::whole(self.space.len() as u32, self.space.scope().split());
        let small = match workers.count() as u64 {
            1 => u64::MAX,
            count => (whole.pair_count() / (TASKS_EACH * count)).max(1),
        };
        let (mut large, mut tasks, mut evaluations) = (vec![whole], Vec::new(), 0);
        while let Some(task) = large.pop() {
            match task.pair_count() <= small {
                true => tasks.push(task),
                false => large.extend(self.divide(task, workers, &mut evaluations)?),
            }
        }
        tasks.sort_by_cached_key(|task| !task.pair_count());
        Ok(Box::new(Tasks { source: self, tasks, evaluations }))
    }
}

struct Tasks<'a> {
    source: &'a Pivots<'a>,
    tasks: Vec<Task>,
    /// The distances that it took to make them.
    evaluations: u64,
}

impl Round for Tasks<'_> {
    fn units(&self) -> usize {
        self.tasks.len()
    }

    fn units_in_a_job(&self) -> usize {
        1
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        Box::new(Walker::new(self))
    }
}
