//! Step 2: the box list B for a distance x, and for each box its list B′(b).

use std::ops::{ControlFlow, Range};

use closepairs_core::{Observer, Step};

use crate::tree::Boxes;

/// The paper's B: the largest boxes that are no wider than `distance`.
pub(crate) fn box_list(boxes: &Boxes, distance: f64) -> impl Iterator<Item = usize> {
    let mut waiting = Vec::from_iter(boxes.root());
    std::iter::from_fn(move || {
        loop {
            let number = waiting.pop()?;
            if boxes.side(number) <= distance {
                return Some(number);
            }
            waiting.extend(boxes.successors(number));
        }
    })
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
    // The lists of the boxes from the root to the current one, end to end.
    let mut lists = Vec::from_iter(boxes.root());
    let mut waiting: Vec<(usize, Range<usize>)> =
        Vec::from_iter(boxes.root().map(|root| (root, 0..1)));
    let mut cut = Vec::new();
    while let Some((own, inherited)) = waiting.pop() {
        // Of the parent's list, keep what is near this box. Replace by its successors any box
        // that has been cut by the time that this one is cut, or that the process stops.
        let compare = boxes.compared_with(own, distance);
        lists.truncate(inherited.end);
        lists.extend_from_within(inherited.clone());
        let mut checked = inherited.end;
        while checked < lists.len() {
            observer.work(lists.len() - checked);
            cut.resize(cut.len().max(lists.len() - checked), 0);
            // Every box is written to both places, and advances in one or neither. The outcomes
            // follow no pattern, so branches here would cost more than all else.
            let mut cuts = 0;
            let unchecked = checked..lists.len();
            for at in unchecked {
                let other = lists[at];
                let (is_near, is_cut) = compare(other);
                (lists[checked], cut[cuts]) = (other, other);
                checked += usize::from(is_near & !is_cut);
                cuts += usize::from(is_near & is_cut);
            }
            lists.truncate(checked);
            cut[..cuts].iter().for_each(|&other| lists.extend(boxes.successors(other)));
        }
        for &other in &lists[inherited.end..] {
            observer.step(Step::new("neighbour", &[("number", other as f64)]));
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
