//! Vaidya's sorted lists: the points of a box in order on every axis, any of which can be removed in
//! constant time.

use closepairs_core::{Observer, Space};

/// A doubly linked list for each axis. The points are numbered as in the space.
pub(crate) struct Lists<'s> {
    space: &'s Space<'s>,
    /// For each point and axis, the point before it and the point after it.
    links: Vec<[u32; 2]>,
    /// For each axis, the first and the last point.
    ends: Vec<[u32; 2]>,
    len: usize,
}

/// What comes before the first point, and after the last.
const NONE: u32 = u32::MAX;

impl<'s> Lists<'s> {
    pub(crate) fn new(space: &'s Space<'s>) -> Self {
        let (n, dimension) = (space.len(), space.dimension());
        Self {
            space,
            links: vec![[NONE; 2]; n * dimension],
            ends: vec![[NONE; 2]; dimension],
            len: 0,
        }
    }

    /// Starts again, with one set of points as it is sorted on each axis.
    pub(crate) fn fill<'p>(&mut self, sorted: impl Iterator<Item = &'p [u32]>) {
        for (axis, points) in sorted.enumerate() {
            for (at, &point) in points.iter().enumerate() {
                let neighbour = |at: usize| points.get(at).copied().unwrap_or(NONE);
                *self.link(point, axis) = [neighbour(at.wrapping_sub(1)), neighbour(at + 1)];
            }
            (self.ends[axis], self.len) = ([points[0], points[points.len() - 1]], points.len());
        }
    }

    fn link(&mut self, point: u32, axis: usize) -> &mut [u32; 2] {
        &mut self.links[point as usize * self.ends.len() + axis]
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The lowest and highest coordinate on each axis.
    pub(crate) fn bounds(&self) -> impl Iterator<Item = [f64; 2]> {
        self.ends
            .iter()
            .enumerate()
            .map(|(axis, ends)| ends.map(|point| self.space.point(point)[axis]))
    }

    /// Moves the points on the side of the plane that has fewer to `removed`. A walk inwards from both
    /// ends finds that side in time that follows its size.
    pub(crate) fn peel(
        &mut self,
        axis: usize,
        plane: f64,
        removed: &mut Vec<u32>,
        observer: &mut impl Observer,
    ) {
        let space = self.space;
        let side_of = |point: u32| usize::from(space.point(point)[axis] > plane);
        let mut walkers = self.ends[axis];
        let fewer = loop {
            observer.work(1);
            if let Some(end) = (0..2).find(|&end| side_of(walkers[end]) != end) {
                break end;
            }
            walkers = [self.link(walkers[0], axis)[1], self.link(walkers[1], axis)[0]];
        };
        while self.ends[axis][fewer] != walkers[fewer] {
            removed.push(self.ends[axis][fewer]);
            self.remove(self.ends[axis][fewer]);
        }
    }

    fn remove(&mut self, point: u32) {
        for axis in 0..self.ends.len() {
            let neighbours = *self.link(point, axis);
            for (end, [neighbour, beyond]) in
                [neighbours, [neighbours[1], neighbours[0]]].into_iter().enumerate()
            {
                match neighbour {
                    NONE => self.ends[axis][end] = beyond,
                    _ => self.link(neighbour, axis)[1 - end] = beyond,
                }
            }
        }
        self.len -= 1;
    }
}
