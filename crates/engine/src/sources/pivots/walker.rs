//! One worker's way through a task, a row at a time. A point leaves its task with its pairs
//! measured, and now and then serves as a pivot on its way out.

use std::ops::Range;

use closepairs_core::{Candidate, Key, Result, pair_count};

use super::task::{Near, Task, loosen};
use super::{Pivots, Tasks};
use crate::sources::{Catch, Finder, Hit};
use crate::support::hash::mix;

/// With up to so many rows left, measuring them is quicker than another cut.
const FEW_ROWS: usize = 8;

#[repr(align(128))]
pub(super) struct Walker<'a> {
    round: &'a Tasks<'a>,
    /// What is left of the unit.
    stack: Vec<Task>,
    draws: u64,
}

impl Finder for Walker<'_> {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        if self.stack.is_empty() {
            self.stack.push(self.round.tasks[units.start].clone());
            self.draws = (units.start as u64) << 40;
            catch.evaluations += if units.start == 0 { self.round.evaluations } else { 0 };
        }
        while !catch.is_full()
            && let Some(task) = self.stack.pop()
        {
            self.step(task, catch)?;
        }
        units.start += usize::from(self.stack.is_empty());
        Ok(())
    }
}

impl<'a> Walker<'a> {
    pub(super) fn new(round: &'a Tasks<'a>) -> Self {
        Self { round, stack: Vec::new(), draws: 0 }
    }

    /// Takes one point out of the task, and puts what is left on the stack.
    fn step(&mut self, mut task: Task, catch: &mut Catch) -> Result<()> {
        let Pivots { space, context, .. } = *self.round.source;
        if task.pair_count() == 0 {
            return Ok(());
        }
        self.draws += 1;
        let mut at = mix(context.seed, self.draws) as usize % task.own.len();
        if let Some(worst) = catch.worst.filter(|worst| worst.key() == Key::ZERO) {
            // Only ties at 0 are left, which may be a mass. The lowest point settles the best.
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
        // Pivots that fail come ever more seldom, so a task that has no cut costs what a scan does.
        task.rows += 1;
        let is_pivot = space.obeys_triangle_inequality()
            && task.own.len() >= FEW_ROWS
            && (task.rows <= 4 || task.rows.is_multiple_of(1 << (task.rows.ilog2() / 2)));
        let before = catch.hits.len();
        self.measure(point, &mut task, is_pivot, catch)?;
        if is_pivot && let Some(least) = catch.counts_from {
            count_at_once(&mut task, least, before, catch);
        }
        let worth = 2.0 * task.len() as f64;
        match (is_pivot && task.pair_count() > 0)
            .then(|| task.best_cut(catch.radius, worth))
            .flatten()
        {
            Some(cut) => self.stack.extend(task.parts(cut, catch.radius)),
            None => self.stack.push(task),
        }
        Ok(())
    }

    /// Catches the pairs of a point that has left the task. A pivot is measured against all.
    fn measure(
        &self,
        point: Near,
        task: &mut Task,
        is_pivot: bool,
        catch: &mut Catch,
    ) -> Result<()> {
        let lists = task.lists().count();
        for (list, are_partners) in
            task.lists_mut().zip([lists == 1, true]).filter(|list| is_pivot || list.1)
        {
            for near in list {
                if !is_pivot && !point.may_reach(*near, catch.radius) {
                    continue;
                }
                let (key, distance) = self.round.source.measure(point, *near)?;
                catch.evaluations += 1;
                if is_pivot {
                    (near.pivot, near.from_pivot) = (Some(point.point), distance);
                }
                if are_partners && distance <= catch.radius {
                    catch.hits.push(Hit {
                        a: point.point,
                        b: near.point,
                        key,
                        distance,
                        counted: 0,
                    });
                }
            }
        }
        Ok(())
    }
}

/// Counts what need not be measured. The pivot's hits start at `first`.
fn count_at_once(task: &mut Task, least: f64, first: usize, catch: &mut Catch) {
    // A point at distance 0 has the same pairs as the pivot.
    let before = task.own.len();
    task.own.retain(|near| near.from_pivot > 0.0);
    let twins = before - task.own.len();
    let hits = &mut catch.hits[first..];
    for hit in hits.iter_mut().filter(|hit| task.others.is_some() || hit.distance > 0.0) {
        hit.counted = 1 + twins as u64;
    }
    if task.others.is_none() {
        catch.add_count(0.0, pair_count(twins));
    }
    let farthest = |list: &Vec<Near>| list.iter().map(|near| near.from_pivot).fold(0.0, f64::max);
    let widest = loosen(farthest(&task.own) + farthest(task.others.as_ref().unwrap_or(&task.own)));
    if widest <= least {
        catch.add_count(widest, task.pair_count());
        task.own.clear();
    }
}
