//! Step 2: the box list B for a distance x, and for each box its list B′(b).

use std::ops::ControlFlow;

use closepairs_core::{Observer, Step};

use crate::tree::Boxes;

/// The paper's B: the largest boxes that are no wider than `distance`.
pub(crate) fn box_list(boxes: &Boxes, distance: f64) -> impl Iterator<Item = usize> {
    (0..boxes.len()).filter(move |&number| boxes.is_largest_within(number, distance))
}

/// Passes each box of B to `visit`, with the boxes of B within `distance` of it, itself among
/// them. This takes O(n) time, because the list of a box that is cut is short (Corollary 3).
pub(crate) fn for_each_list<O: Observer>(
    boxes: &Boxes,
    distance: f64,
    observer: &mut O,
    mut visit: impl FnMut(usize, &[usize], &mut O) -> ControlFlow<()>,
) -> ControlFlow<()> {
    observer.step(Step::new("partition", &[("distance", distance)]));
    // The lists of the boxes on the way down from the root lie end to end. Each box waits with the
    // place of its parent's.
    let mut lists = Vec::from_iter(boxes.root());
    let mut waiting = Vec::from_iter(boxes.root().map(|root| (root, 0..1)));
    let mut candidates = Vec::new();
    while let Some((own, inherited)) = waiting.pop() {
        // B′(own), as it is when this box's turn comes. A neighbour that has been subdivided by
        // then gives way to those of its successors that are still near.
        candidates.extend_from_slice(&lists[inherited.clone()]);
        lists.truncate(inherited.end);
        while let Some(other) = candidates.pop() {
            observer.work(1);
            if !boxes.are_within(own, other, distance) {
                continue;
            } else if boxes.side(other) > distance && boxes.comes_before(other, own) {
                candidates.extend(boxes.successors(other));
            } else {
                observer.step(Step::new("neighbour", &[("number", other as f64)]));
                lists.push(other);
            }
        }

        let list = inherited.end..lists.len();
        let values = [("number", own as f64), ("neighbours", list.len() as f64)];
        if boxes.side(own) > distance {
            observer.step(Step::new("subdivide", &values));
            waiting.extend(boxes.successors(own).map(|successor| (successor, list.clone())));
        } else {
            observer.step(Step::new("keep", &values));
            visit(own, &lists[list], observer)?;
        }
    }
    ControlFlow::Continue(())
}
