//! Step 1: builds the tree of boxes in O(n log n) time, however deep it is.
//!
//! A box is split by planes through its centre into as many as 2^d successors. Rescanning it for
//! that would cost n × depth. So a split touches only the points on the emptier side of some plane,
//! and the successor that holds all the others is split next, from the same sorted lists. Once half
//! of the points have left, one pass gives every successor that waits sorted lists of its own. None
//! of them is above half the set, so a point is in O(log n) such passes.

use std::ops::Range;

use closepairs_core::differences::SortedAxes;
use closepairs_core::{Observer, Space};

use crate::lists::Lists;
use crate::tree::Boxes;

/// The points of a successor that has yet to be shrunk into a box.
struct Successor {
    parent: Option<usize>,
    positions: Range<usize>,
}

struct Builder<'b, O> {
    space: &'b Space<'b>,
    boxes: &'b mut Boxes,
    observer: &'b mut O,
    /// For each axis, the point at each position. Those of a waiting successor are sorted.
    sorted: Vec<Vec<u32>>,
    lists: Lists<'b>,
    waiting: Vec<Successor>,
    /// For each point, its successor's place in `waiting`, or `STAYS`.
    places: Vec<usize>,
}

/// The place of a point that is still in the lists.
const STAYS: usize = usize::MAX;

/// Fills `boxes`, and returns the point at each position.
pub(crate) fn build(
    space: &Space,
    axes: &SortedAxes,
    boxes: &mut Boxes,
    observer: &mut impl Observer,
) -> Vec<u32> {
    let n = space.len();
    let sorted = (0..axes.dimension()).map(|axis| axes.axis(axis).1.to_vec()).collect();
    let waiting = Vec::from_iter((n > 0).then_some(Successor { parent: None, positions: 0..n }));
    let mut builder = Builder {
        space,
        boxes,
        observer,
        sorted,
        lists: Lists::new(space),
        waiting,
        places: vec![STAYS; n],
    };
    while let Some(successor) = builder.waiting.pop() {
        builder.split_until_halved(successor);
    }
    builder.sorted.swap_remove(0)
}

impl<O: Observer> Builder<'_, O> {
    fn split_until_halved(&mut self, mut fullest: Successor) {
        let (whole, first_new) = (fullest.positions.clone(), self.waiting.len());
        self.observer.work(whole.len() * self.sorted.len());
        self.lists.fill(self.sorted.iter().map(|list| &list[whole.clone()]));
        let is_leaf = loop {
            // Shrink the successor to the smallest box around its points.
            let own =
                self.boxes.push(fullest.parent, fullest.positions.clone(), self.lists.bounds());
            if self.boxes.side(own) == 0.0 {
                break true;
            }
            fullest = self.split(own, fullest.positions);
            if 2 * self.lists.len() <= whole.len() {
                break false;
            }
        };
        self.deal(whole, first_new, fullest.positions.start);
        self.waiting.extend((!is_leaf).then_some(fullest));
    }

    /// Splits a box. Returns the successor that stays in the lists; the others wait.
    fn split(&mut self, own: usize, mut positions: Range<usize>) -> Successor {
        let planes = self.boxes.planes(own);
        let mut leaving = Vec::new();
        for &(axis, plane) in &planes {
            self.lists.peel(axis, plane, &mut leaving, self.observer);
        }

        // A point's successor is named by one bit for each plane.
        let orthant = |&point: &u32| {
            let point = self.space.point(point);
            planes
                .iter()
                .fold(0, |bits, &(axis, plane)| 2 * bits + usize::from(point[axis] > plane))
        };
        let mut sizes = vec![0; 1 << planes.len()];
        leaving.iter().for_each(|point| sizes[orthant(point)] += 1);
        let mut places = sizes;
        for place in places.iter_mut().filter(|size| **size > 0) {
            let start = positions.start;
            positions.start += std::mem::replace(place, self.waiting.len());
            self.waiting.push(Successor { parent: Some(own), positions: start..positions.start });
        }
        leaving.iter().for_each(|point| self.places[*point as usize] = places[orthant(point)]);
        Successor { parent: Some(own), positions }
    }

    /// Deals each sorted list out to the new successors, which keeps it sorted. The points that
    /// stayed go last, from `stayed` on.
    fn deal(&mut self, whole: Range<usize>, first_new: usize, stayed: usize) {
        if stayed == whole.start {
            return;
        }
        for list in &mut self.sorted {
            let mut free: Vec<_> =
                self.waiting[first_new..].iter().map(|new| new.positions.start).collect();
            let mut free_for_stayers = stayed;
            let in_order = list[whole.clone()].to_vec();
            for point in in_order {
                let free = match self.places[point as usize] {
                    STAYS => &mut free_for_stayers,
                    place => &mut free[place - first_new],
                };
                list[*free] = point;
                *free += 1;
            }
        }
        self.sorted[0][whole].iter().for_each(|&point| self.places[point as usize] = STAYS);
    }
}
