//! Step 1: builds the tree of boxes in O(n log n) time, however deep it is.
//!
//! Planes through the centre of a box split it into as many as 2^d successors. To rescan the box for
//! that would cost n × depth, and the tree may be thousands of levels deep. Vaidya's remedy is to
//! keep the points sorted on every axis, and to pay only for the smaller side of each plane:
//!
//! 1. **Split.** A binary search finds each plane in its sorted list. The points on the shorter side
//!    *leave*, and are marked with their successor. All the others stay, and make one successor.
//! 2. **Descend.** That successor is split next, from the same lists, and so on down to a leaf.
//! 3. **Distribute.** One pass then gives each successor that left sorted lists of its own. It holds at
//!    most half of the points, so a point is moved O(log n) times.

use std::ops::Range;

use closepairs_core::Observer;
use closepairs_core::differences::SortedAxes;

use crate::tree::Boxes;

/// A point in the sorted list of one axis.
#[derive(Clone, Copy)]
struct Entry {
    coordinate: f64,
    point: u32,
}

/// Points that are to become a box.
struct Successor {
    parent: Option<usize>,
    /// Where they lie in each list, once they are distributed.
    positions: Range<usize>,
}

/// What has become of a point in the current descent.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Stays,
    /// It leaves in the current split, with a bit for each plane that parts it from those that stay.
    Leaves(u8),
    /// It belongs to the successor with this place among those that wait.
    Left(u32),
}

struct Builder<'b> {
    boxes: &'b mut Boxes,
    lists: Vec<Vec<Entry>>,
    /// For each axis, the part of its list that holds the current box. Points that left across
    /// another axis are still in it.
    windows: Vec<Range<usize>>,
    fates: Vec<Fate>,
    waiting: Vec<Successor>,
    // These are kept only so that their memory is used again.
    leaving: Vec<u32>,
    copy: Vec<Entry>,
    next_free: Vec<usize>,
}

/// Fills `boxes`, and returns the point at each position.
pub(crate) fn build(
    axes: &SortedAxes,
    boxes: &mut Boxes,
    observer: &mut impl Observer,
) -> Vec<u32> {
    let n = axes.axis(0).1.len();
    let list = |axis| {
        let (coordinates, points) = axes.axis(axis);
        coordinates
            .iter()
            .zip(points)
            .map(|(&coordinate, &point)| Entry { coordinate, point })
            .collect()
    };
    let mut builder = Builder {
        boxes,
        lists: (0..axes.dimension()).map(list).collect(),
        windows: vec![0..n; axes.dimension()],
        fates: vec![Fate::Stays; n],
        waiting: Vec::from_iter((n > 0).then_some(Successor { parent: None, positions: 0..n })),
        leaving: Vec::new(),
        copy: Vec::new(),
        next_free: Vec::new(),
    };
    while let Some(successor) = builder.waiting.pop() {
        observer.work(successor.positions.len() * axes.dimension());
        builder.descend(successor, observer);
    }
    builder.lists[0].iter().map(|entry| entry.point).collect()
}

impl Builder<'_> {
    /// Makes a box of `top`, then of its successor that stays, and so on.
    fn descend(&mut self, top: Successor, observer: &mut impl Observer) {
        let (all, first_new) = (top.positions.clone(), self.waiting.len());
        self.windows.fill(all.clone());
        let mut staying = top;
        while !staying.positions.is_empty() {
            let own = self.shrink(&staying);
            if self.boxes.side(own) == 0.0 {
                break;
            }
            self.split(own);
            observer.work(self.windows.len() * all.len().ilog2() as usize);
            staying = self.gather(own, staying.positions);
        }
        if self.waiting.len() > first_new {
            self.distribute(all, first_new, staying.positions.start);
        }
    }

    /// Adds the smallest box around the points that stay, and returns its number.
    fn shrink(&mut self, staying: &Successor) -> usize {
        let bounds = self.lists.iter().zip(&mut self.windows).map(|(list, window)| {
            let has_left = |at: usize| self.fates[list[at].point as usize] != Fate::Stays;
            while has_left(window.start) {
                window.start += 1;
            }
            while has_left(window.end - 1) {
                window.end -= 1;
            }
            [list[window.start].coordinate, list[window.end - 1].coordinate]
        });
        self.boxes.push(staying.parent, staying.positions.clone(), bounds)
    }

    /// Cuts the shorter side of each plane off its window, and notes the points there as leaving.
    fn split(&mut self, own: usize) {
        for (axis, plane) in self.boxes.planes(own) {
            let window = &mut self.windows[axis];
            let entries = &self.lists[axis][window.clone()];
            let (low, high) =
                entries.split_at(entries.partition_point(|entry| entry.coordinate <= plane));
            let shorter = if low.len() < high.len() {
                window.start += low.len();
                low
            } else {
                window.end -= high.len();
                high
            };
            for entry in shorter {
                match &mut self.fates[entry.point as usize] {
                    fate @ Fate::Stays => {
                        *fate = Fate::Leaves(1 << axis);
                        self.leaving.push(entry.point);
                    }
                    Fate::Leaves(planes) => *planes |= 1 << axis,
                    Fate::Left(_) => {}
                }
            }
        }
    }

    /// Makes a waiting successor of the leaving points beyond each set of planes. They take the
    /// first of the box's `positions`. Returns the successor that stays, which has the rest.
    fn gather(&mut self, own: usize, mut positions: Range<usize>) -> Successor {
        let first_new = self.waiting.len();
        let mut places = [None::<u8>; 256];
        self.next_free.clear();
        let sizes = &mut self.next_free;
        for point in self.leaving.drain(..) {
            let fate = &mut self.fates[point as usize];
            let Fate::Leaves(planes) = *fate else { continue };
            let place = usize::from(*places[usize::from(planes)].get_or_insert_with(|| {
                sizes.push(0);
                (sizes.len() - 1) as u8
            }));
            sizes[place] += 1;
            *fate = Fate::Left((first_new + place) as u32);
        }
        for &size in &*sizes {
            let start = positions.start;
            self.waiting.push(Successor { parent: Some(own), positions: start..start + size });
            positions.start += size;
        }
        Successor { parent: Some(own), positions }
    }

    /// Moves each entry among `all` to its successor's positions, in order, so that those stay
    /// sorted. The points of the leaf in which the descent ended go last, from `leaf` on.
    fn distribute(&mut self, all: Range<usize>, first_new: usize, leaf: usize) {
        let new = &self.waiting[first_new..];
        for list in &mut self.lists {
            self.next_free.clear();
            self.next_free.extend(new.iter().map(|successor| successor.positions.start));
            self.next_free.push(leaf);
            self.copy.clear();
            self.copy.extend_from_slice(&list[all.clone()]);
            for &entry in &self.copy {
                let place = match self.fates[entry.point as usize] {
                    Fate::Left(place) => place as usize - first_new,
                    _ => new.len(),
                };
                list[self.next_free[place]] = entry;
                self.next_free[place] += 1;
            }
        }
        self.copy.iter().for_each(|entry| self.fates[entry.point as usize] = Fate::Stays);
    }
}
