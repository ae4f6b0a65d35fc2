//! Step 1: builds the tree of boxes in O(n log n) time, however deep it is.
//!
//! Rescanning a box to cut it would cost n × depth. So each set of points keeps one sorted list
//! for each axis, and a cut pays only for its smaller side, which it peels off one end of a list.
//! The peeled points stay in the other lists, marked. When half of the set is gone, one pass deals
//! the lists out to the pieces. No piece is above half the set, so a point is dealt O(log n) times.

use std::ops::Range;

use closepairs_core::Observer;
use closepairs_core::differences::SortedAxes;

use crate::tree::Boxes;

/// The mark of a point that has not been peeled off.
const REMAINS: u32 = u32::MAX;

/// A set of points on its way from a box to one of that box's successors.
struct Piece {
    positions: Range<usize>,
    parent: Option<usize>,
    /// The parent's planes on this axis and the later ones are still to cut it.
    axis: usize,
}

struct Builder<'b> {
    boxes: &'b mut Boxes,
    /// For each axis, coordinates and their points. The positions of a piece are sorted.
    lists: Vec<Vec<(f64, u32)>>,
    /// For each point, `REMAINS` or the number of its piece among the latest.
    marks: Vec<u32>,
    /// For each axis, the part of the list that holds all the remaining points.
    windows: Vec<Range<usize>>,
    waiting: Vec<Piece>,
    scratch: Vec<(f64, u32)>,
    free: Vec<usize>,
}

/// Fills `boxes`, and returns the point at each position.
pub(crate) fn build(
    axes: &SortedAxes,
    boxes: &mut Boxes,
    observer: &mut impl Observer,
) -> Vec<u32> {
    let list = |(coordinates, points): (&[f64], &[u32])| {
        coordinates.iter().copied().zip(points.iter().copied()).collect()
    };
    let lists: Vec<Vec<_>> = (0..axes.dimension()).map(|axis| list(axes.axis(axis))).collect();
    let n = lists[0].len();
    let waiting =
        Vec::from_iter((n > 0).then_some(Piece { positions: 0..n, parent: None, axis: 0 }));
    let (windows, marks) = (vec![0..n; lists.len()], vec![REMAINS; n]);
    let mut builder =
        Builder { boxes, lists, marks, windows, waiting, scratch: Vec::new(), free: Vec::new() };
    while let Some(piece) = builder.waiting.pop() {
        observer.work(piece.positions.len() * axes.dimension());
        builder.halve(piece, observer);
    }
    builder.lists[0].iter().map(|entry| entry.1).collect()
}

impl Builder<'_> {
    /// Cuts pieces off until at most half remains, or only equal points do.
    fn halve(&mut self, mut rest: Piece, observer: &mut impl Observer) {
        let (whole, first_piece) = (rest.positions.clone(), self.waiting.len());
        self.windows.fill(whole.clone());
        let mut is_leaf = false;
        while !is_leaf && 2 * rest.positions.len() > whole.len() {
            observer.work(1);
            match rest.parent.filter(|_| rest.axis < self.lists.len()) {
                Some(parent) => {
                    rest.axis += 1;
                    let mark = (self.waiting.len() - first_piece) as u32;
                    let peeled = self.peel(parent, rest.axis - 1, mark);
                    if peeled > 0 {
                        let positions = rest.positions.start..rest.positions.start + peeled;
                        rest.positions.start = positions.end;
                        self.waiting.push(Piece { positions, ..rest });
                    }
                }
                None => {
                    let successor = self.shrink(&rest);
                    (rest.parent, rest.axis) = (Some(successor), 0);
                    is_leaf = self.boxes.side(successor) == 0.0;
                }
            }
        }
        if self.waiting.len() > first_piece {
            self.deal(whole, first_piece, rest.positions.start);
        }
        if !is_leaf && !rest.positions.is_empty() {
            self.waiting.push(rest);
        }
    }

    /// Makes the smallest box around the remaining points.
    fn shrink(&mut self, rest: &Piece) -> usize {
        let bounds = self.lists.iter().zip(&mut self.windows).map(|(list, window)| {
            while self.marks[list[window.start].1 as usize] != REMAINS {
                window.start += 1;
            }
            while self.marks[list[window.end - 1].1 as usize] != REMAINS {
                window.end -= 1;
            }
            [list[window.start].0, list[window.end - 1].0]
        });
        self.boxes.push(rest.parent, rest.positions.clone(), bounds)
    }

    /// Marks the points on the shorter side of the parent's plane, and returns their number.
    fn peel(&mut self, parent: usize, axis: usize, mark: u32) -> usize {
        let ([low, high], side) = (self.boxes.bounds(parent)[axis], self.boxes.side(parent));
        if high - low < side && high - low <= side / 2.0 {
            return 0;
        }
        // The midpoint of adjacent floats is one of them, and both sides must get a point.
        let plane = low.midpoint(high).min(high.next_down());
        let (list, window) = (&self.lists[axis], &mut self.windows[axis]);
        let entries = &list[window.clone()];
        let (below, above) = split_from_the_ends(entries, plane);
        let shorter = if below.len() <= above.len() {
            window.start += below.len();
            below
        } else {
            window.end -= above.len();
            above
        };
        let mut peeled = 0;
        for &(_, point) in shorter {
            let own = &mut self.marks[point as usize];
            if *own == REMAINS {
                (*own, peeled) = (mark, peeled + 1);
            }
        }
        peeled
    }

    /// Deals each list out to the latest pieces, which keeps them sorted, and clears the marks.
    fn deal(&mut self, whole: Range<usize>, first_piece: usize, rest: usize) {
        for list in &mut self.lists {
            self.free.clear();
            self.free.extend(self.waiting[first_piece..].iter().map(|piece| piece.positions.start));
            self.free.push(rest);
            self.scratch.clear();
            self.scratch.extend_from_slice(&list[whole.clone()]);
            for &entry in &self.scratch {
                let piece = (self.marks[entry.1 as usize] as usize).min(self.free.len() - 1);
                list[self.free[piece]] = entry;
                self.free[piece] += 1;
            }
        }
        self.lists[0][whole.start..rest]
            .iter()
            .for_each(|entry| self.marks[entry.1 as usize] = REMAINS);
    }
}

type Entries<'e> = &'e [(f64, u32)];

/// The entries up to the plane and those beyond it, in time that follows the fewer.
fn split_from_the_ends(entries: Entries<'_>, plane: f64) -> (Entries<'_>, Entries<'_>) {
    let is_below = |entry: &&(f64, u32)| entry.0 <= plane;
    match entries.get(entries.len() / 2) {
        Some(middle) if is_below(&middle) => entries.split_at(
            entries.len() - entries.iter().rev().take_while(|entry| !is_below(entry)).count(),
        ),
        _ => entries.split_at(entries.iter().take_while(is_below).count()),
    }
}
