//! One worker's way through a task, a row at a time. A point leaves its task with its pairs
//! measured, and now and then serves as a pivot on its way out.

use std::ops::Range;

use closepairs_core::{Candidate, Key, Result, pair_count};

use super::Pivots;
use super::task::{Near, Task, loosen};
use crate::index::{Hit, HitBuffer, ItemSearch};
use crate::support::hash::mix;

/// With up to so many rows left, measuring them is quicker than another cut.
const FEW_ROWS: usize = 8;

#[repr(align(128))]
pub(super) struct Walker<'a> {
    index: &'a Pivots<'a>,
    tasks: &'a [Task],
    /// What is left of the unit.
    stack: Vec<Task>,
    draws: u64,
}

impl ItemSearch for Walker<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        if self.stack.is_empty() {
            self.stack.push(self.tasks[units.start].clone());
            self.draws = (units.start as u64) << 40;
        }
        while !hits.is_full()
            && let Some(task) = self.stack.pop()
        {
            self.step(task, hits)?;
        }
        units.start += usize::from(self.stack.is_empty());
        Ok(())
    }
}

impl<'a> Walker<'a> {
    pub(super) fn new(index: &'a Pivots<'a>, tasks: &'a [Task]) -> Self {
        Self { index, tasks, stack: Vec::new(), draws: 0 }
    }

    /// Takes one point out of the task, and puts what is left on the stack.
    fn step(&mut self, mut task: Task, hits: &mut HitBuffer) -> Result<()> {
        let Pivots { points, context } = *self.index;
        if task.pair_count() == 0 {
            return Ok(());
        }
        self.draws += 1;
        let mut at = mix(context.seed, self.draws) as usize % task.own.len();
        if let Some(worst) = hits.bounds.last.filter(|worst| worst.key() == Key::ZERO) {
            // Only ties at 0 are still wanted, and they may be very many. Those of the lowest point win.
            let lowest =
                |list: &Vec<Near>| (0..list.len()).min_by_key(|&at| list[at].point).unwrap_or(0);
            at = lowest(&task.own);
            let other = task
                .others
                .as_ref()
                .map_or(task.own[at].point, |others| others[lowest(others)].point);
            if Candidate::new(Key::ZERO, task.own[at].point, other) >= worst {
                return Ok(());
            }
        }
        let point = task.own.swap_remove(at);
        // After each pivot that finds no cut, the wait for the next grows. So a task that cannot be cut
        // costs what a scan does.
        task.rows += 1;
        let is_pivot = points.space.obeys_triangle_inequality()
            && task.own.len() >= FEW_ROWS
            && (task.rows <= 4 || task.rows.is_multiple_of(1 << (task.rows.ilog2() / 2)));
        let before = hits.list.len();
        self.measure(point, &mut task, is_pivot, hits)?;
        if is_pivot && let Some(least) = hits.first_edge() {
            count_at_once(&mut task, least, before, hits);
        }
        let worth = 2.0 * task.len() as f64;
        match (is_pivot && task.pair_count() > 0)
            .then(|| task.best_cut(hits.bounds.radius, worth))
            .flatten()
        {
            Some(cut) => self.stack.extend(task.parts(cut, hits.bounds.radius)),
            None => self.stack.push(task),
        }
        Ok(())
    }

    /// Adds the pairs of a point that has left the task. A pivot is measured against all.
    fn measure(
        &self,
        point: Near,
        task: &mut Task,
        is_pivot: bool,
        hits: &mut HitBuffer,
    ) -> Result<()> {
        let lists = task.lists().count();
        for (list, are_partners) in
            task.lists_mut().zip([lists == 1, true]).filter(|list| is_pivot || list.1)
        {
            for near in list {
                if !is_pivot && !point.may_reach(*near, hits.bounds.radius) {
                    continue;
                }
                let (key, distance) = self.index.measure(point, *near)?;
                hits.evaluations += 1;
                if is_pivot {
                    (near.pivot, near.from_pivot) = (Some(point.point), distance);
                }
                if are_partners && distance <= hits.bounds.radius {
                    hits.add(Hit { a: point.point, b: near.point, key, distance });
                }
            }
        }
        Ok(())
    }
}

/// Counts what need not be measured. The pivot's hits start at `first`.
fn count_at_once(task: &mut Task, least: f64, first: usize, hits: &mut HitBuffer) {
    // A point at distance 0 has the same pairs as the pivot.
    let before = task.own.len();
    task.own.retain(|near| near.from_pivot > 0.0);
    let twins = before - task.own.len();
    for at in (first..hits.list.len()).filter(|_| twins > 0) {
        let distance = hits.list[at].distance;
        hits.add_count(
            distance,
            if task.others.is_some() || distance > 0.0 { twins as u64 } else { 0 },
        );
    }
    if task.others.is_none() {
        hits.add_count(0.0, pair_count(twins));
    }
    let farthest = |list: &Vec<Near>| list.iter().map(|near| near.from_pivot).fold(0.0, f64::max);
    let widest = loosen(farthest(&task.own) + farthest(task.others.as_ref().unwrap_or(&task.own)));
    if widest <= least {
        hits.add_count(widest, task.pair_count());
        task.own.clear();
    }
}
