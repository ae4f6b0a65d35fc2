//! The default search: ClosestPair with rings as wide as the goal needs.

use closepairs_core::{MetricSpace, Observer, Result, Step, pair_count};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::goal::Goal;
use crate::ring::{Ring, loosen};

/// Up to so many points, measuring all pairs is quicker than another cut.
const BASE_CASE: usize = 8;

/// Points, each with its marks. The pair of two points that share a mark is another set's to find.
#[derive(Default)]
struct Marked {
    points: Vec<u32>,
    marks: Vec<u64>,
}

struct Search<'a, S: ?Sized, G, O> {
    space: &'a S,
    goal: &'a mut G,
    observer: &'a mut O,
    rng: ChaCha8Rng,
    /// The sets that wait, end to end; and where each starts, with how many marks it has used.
    waiting: Marked,
    starts: Vec<(usize, u32)>,
    /// The set in hand, and its distances from the last pivot.
    set: Marked,
    distances: Vec<f64>,
}

pub(crate) fn run<S: MetricSpace + ?Sized>(
    space: &S,
    goal: &mut impl Goal,
    seed: u64,
    observer: &mut impl Observer,
) -> Result<()> {
    // Cuts keep this order, so a pivot's distances go through the caller's memory in one direction.
    let points: Vec<u32> = space.indices()?.collect();
    let rng = ChaCha8Rng::seed_from_u64(seed);
    // With two sets, the points of each share a mark from the start.
    let split = space.scope().split();
    let mark = |&point: &u32| split.map_or(0, |split| 1 << u32::from(point < split));
    let waiting = Marked { marks: points.iter().map(mark).collect(), points };
    let (set, distances) = Default::default();
    let mut search =
        Search { space, goal, observer, rng, waiting, starts: vec![(0, 2)], set, distances };
    while let Some((start, marks_used)) = search.starts.pop().filter(|_| !search.goal.is_reached())
    {
        search.set.points.clear();
        search.set.marks.clear();
        search.set.points.extend(search.waiting.points.drain(start..));
        search.set.marks.extend(search.waiting.marks.drain(start..));
        if search.set.marks.iter().fold(u64::MAX, |shared, marks| shared & marks) == 0 {
            search.solve(marks_used)?;
        }
    }
    Ok(())
}

impl<S: MetricSpace + ?Sized, G: Goal, O: Observer> Search<'_, S, G, O> {
    /// Cuts the set in hand, or else measures all its pairs.
    fn solve(&mut self, marks_used: u32) -> Result<()> {
        self.observer.step(Step::new("enter", &[]).on(&self.set.points));
        let mut rows = 0;
        while self.set.points.len() > BASE_CASE && !self.goal.is_reached() {
            let pivot = self.draw();
            self.observer.step(Step::new("pivot", &[]).on(&[pivot]));
            self.measure_last(true)?;
            if self.count_whole_set() {
                return Ok(());
            }
            self.observer.work(self.set.points.len());
            if let Some(ring) = Ring::choose(&self.distances, self.goal.width()) {
                self.observer.step(Step::new("annulus", &ring.values()).on(&[pivot]));
                self.cut(ring, marks_used);
                return Ok(());
            }
            // The width may yet shrink, or another pivot do better.
            self.scan(rows)?;
            rows = 2 * rows + 1;
        }
        self.scan(usize::MAX)
    }

    /// Moves a random point of the set to its end, and returns it.
    fn draw(&mut self) -> u32 {
        let (last, Marked { points, marks }) = (self.set.points.len() - 1, &mut self.set);
        let chosen = self.rng.random_range(0..=last);
        points.swap(chosen, last);
        marks.swap(chosen, last);
        points[last]
    }

    fn scan(&mut self, rows: usize) -> Result<()> {
        let rows = rows.min(self.set.points.len().saturating_sub(1));
        if rows > 0 {
            self.observer.step(Step::new("scan", &[("rows", rows as f64)]).on(&self.set.points));
        }
        for _ in 0..rows {
            if self.goal.is_reached() || self.set.points.is_empty() {
                break;
            }
            // Random rows narrow the width whatever the order of the input.
            if self.set.points.len() > BASE_CASE {
                self.draw();
            }
            self.measure_last(false)?;
        }
        Ok(())
    }

    /// Takes the last point out of the set, and gives the goal its pairs. A pivot needs its
    /// distance even to the points that share a mark with it.
    fn measure_last(&mut self, as_pivot: bool) -> Result<()> {
        let Self { space, goal, observer, set, distances, .. } = self;
        let (Some(own), Some(own_marks)) = (set.points.pop(), set.marks.pop()) else {
            return Ok(());
        };
        let mut taken = 0;
        distances.clear();
        distances.resize(set.points.len(), f64::INFINITY);
        for ((&other, &marks), to) in set.points.iter().zip(&set.marks).zip(distances.iter_mut()) {
            if as_pivot || marks & own_marks == 0 {
                observer.distance(own, other);
                let pair = space.try_measure(own, other)?;
                *to = space.distance_of(pair.key());
                let wanted = goal.tally().is_some() || space.scope().admits(*to);
                if *to <= goal.width() && marks & own_marks == 0 && wanted {
                    goal.take(pair);
                    taken += 1;
                }
            }
        }
        // A point at distance 0 has the same pairs, so a count need not measure it again.
        if let Some(total) = goal.tally().filter(|_| distances.contains(&0.0)) {
            let is_twin = |at: usize| distances[at] == 0.0 && set.marks[at] == own_marks;
            let kept: Vec<usize> = (0..distances.len()).filter(|&at| !is_twin(at)).collect();
            let twins = distances.len() - kept.len();
            *total += match own_marks {
                0 => twins as u64 * (taken - twins as u64) + pair_count(twins),
                _ => twins as u64 * taken,
            };
            set.points = kept.iter().map(|&at| set.points[at]).collect();
            set.marks = kept.iter().map(|&at| set.marks[at]).collect();
            *distances = kept.iter().map(|&at| distances[at]).collect();
        }
        Ok(())
    }

    /// A set within half the radius of its pivot is counted at once.
    fn count_whole_set(&mut self) -> bool {
        let radius = self.goal.width();
        let Some(total) = self.goal.tally() else { return self.set.points.is_empty() };
        let whole = self.distances.iter().all(|&distance| loosen(2.0 * distance) <= radius)
            && self.set.marks.iter().all(|&marks| marks == 0);
        *total += if whole { pair_count(self.set.points.len()) } else { 0 };
        whole
    }

    /// Stacks S₁ ∪ S₂ and S₂ ∪ S₃, the smaller on top and with its part of S₂ marked.
    fn cut(&mut self, ring: Ring, marks_used: u32) {
        let inside = (f64::NEG_INFINITY, ring.outer, ring.ball + ring.ring);
        let outside = (ring.inner, f64::INFINITY, ring.ring + ring.outside);
        let halves = if ring.ball <= ring.outside { [outside, inside] } else { [inside, outside] };
        for ((above, at_most, size), mark) in halves.into_iter().zip([0, 1 << marks_used]) {
            let mut end = self.waiting.points.len();
            self.starts.push((end, marks_used + u32::from(mark != 0)));
            // Every point is written and only members advance, which spares a branch.
            self.waiting.points.resize(end + size + 1, 0);
            self.waiting.marks.resize(end + size + 1, 0);
            for ((&point, &marks), &distance) in
                self.set.points.iter().zip(&self.set.marks).zip(&self.distances)
            {
                let in_ring = (distance > ring.inner) & (distance <= ring.outer);
                self.waiting.points[end] = point;
                self.waiting.marks[end] = marks | (u64::from(in_ring) * mark);
                end += usize::from((distance > above) & (distance <= at_most));
            }
            self.waiting.points.truncate(end);
            self.waiting.marks.truncate(end);
        }
    }
}
