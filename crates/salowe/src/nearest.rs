//! Vaidya's all-nearest-neighbours, for which the tree of boxes was made.
//!
//! Each box has an *estimate*: a distance within which each of its points has k others. Its list
//! holds the boxes that are no farther from it than that, and so all its points' neighbours. Boxes
//! are cut from the largest down, so the estimates shrink with them, and packing keeps the lists
//! short. The list of a leaf holds only leaves, which are measured.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use closepairs_core::{MetricSpace, Neighbors, Observer, Radius, Result, Scope, Step};

use crate::BoxTree;

impl BoxTree<'_> {
    /// The `k` nearest other points of each point, among those within `radius`.
    pub fn nearest(
        &self,
        k: usize,
        radius: f64,
        observer: &mut impl Observer,
    ) -> Result<Neighbors> {
        let radius = Radius::new(radius)?.get();
        let mut table = Neighbors::new(self.points.indices().len(), Scope::default(), k)?;
        // Each box waits with its parent's list and estimate.
        let root = self.boxes.root().filter(|_| table.columns() > 0);
        let mut waiting =
            Vec::from_iter(root.map(|root| (root, Rc::<[usize]>::from([root]), radius)));
        while let Some((own, inherited, estimate)) = waiting.pop() {
            let (list, estimate) =
                self.refine(own, &inherited, estimate, table.columns(), observer);
            let values =
                [("number", own as f64), ("neighbours", list.len() as f64), ("estimate", estimate)];
            observer.step(Step::new("estimate", &values));
            if self.boxes.side(own) > 0.0 {
                let list = Rc::from(list);
                waiting.extend(
                    self.boxes.successors(own).map(|next| (next, Rc::clone(&list), estimate)),
                );
            } else {
                self.measure_leaf(own, &list, radius, &mut table, observer)?;
            }
        }
        Ok(table)
    }

    /// The list and the estimate of a box, as they are when its turn comes. The nearest boxes go
    /// first, so that the estimate has shrunk before the far ones are cut.
    fn refine(
        &self,
        own: usize,
        inherited: &[usize],
        mut estimate: f64,
        k: usize,
        observer: &mut impl Observer,
    ) -> (Vec<usize>, f64) {
        // Distances that are not negative order as their bits do.
        let by_distance =
            |other: usize| Reverse((self.least_distance(own, other).to_bits(), other));
        let mut candidates = BinaryHeap::from_iter(inherited.iter().copied().map(by_distance));
        // The listed boxes that are nearest at their farthest, and their points: just over k.
        let (mut list, mut witnesses, mut points) = (Vec::new(), BinaryHeap::new(), 0);
        observer.work(inherited.len());
        while let Some(Reverse((least, other))) = candidates.pop() {
            observer.work(1);
            if f64::from_bits(least) > estimate {
                break;
            } else if self.boxes.side(other) > 0.0 && self.boxes.comes_before(other, own) {
                candidates.extend(self.boxes.successors(other).map(by_distance));
                continue;
            }
            list.push(other);
            witnesses.push((
                self.greatest_distance(own, other).to_bits(),
                self.boxes.positions(other).len(),
            ));
            points += self.boxes.positions(other).len();
            // One of the points may be the one that asks.
            while let Some(&(greatest, size)) = witnesses.peek().filter(|_| points > k) {
                estimate = estimate.min(f64::from_bits(greatest));
                if points - size <= k {
                    break;
                }
                witnesses.pop();
                points -= size;
            }
        }
        (list, estimate)
    }

    /// Vaidya's `d_min`, in the space's own metric.
    fn least_distance(&self, a: usize, b: usize) -> f64 {
        let sides = self.boxes.bounds(a).iter().zip(self.boxes.bounds(b));
        self.points
            .space()
            .distance_bounds(sides.map(|(a, b)| (a[0] - b[1]).max(b[0] - a[1]).max(0.0)))
            .0
            .abs()
    }

    /// Vaidya's `d_max`.
    fn greatest_distance(&self, a: usize, b: usize) -> f64 {
        let sides = self.boxes.bounds(a).iter().zip(self.boxes.bounds(b));
        self.points
            .space()
            .distance_bounds(sides.map(|(a, b)| (a[1] - b[0]).max(b[1] - a[0]).abs()))
            .1
    }

    /// The points of a leaf are equal, so one of them is measured for all.
    fn measure_leaf(
        &self,
        own: usize,
        list: &[usize],
        radius: f64,
        table: &mut Neighbors,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let (space, indices, first) =
            (self.points.space(), self.points.indices(), self.boxes.positions(own).start);
        let mut found = Vec::new();
        for &other in list {
            let positions = self.boxes.positions(other);
            let key = match other == own {
                true => space.key(self.points.point(first), self.points.point(first)),
                false => self.points.measure(first, positions.start, observer).key(),
            };
            found.extend(
                positions.take(table.columns() + 1).map(|position| (key, indices[position])),
            );
        }
        found.retain(|&(key, _)| space.distance_of(key) <= radius);
        found.sort_unstable();
        for &i in &indices[self.boxes.positions(own)] {
            let others = found.iter().filter(|(_, j)| *j != i);
            table.set(i as usize, others.map(|&(key, j)| (j, space.distance_of(key))))?;
        }
        Ok(())
    }
}
