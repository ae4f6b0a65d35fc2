//! `groups`: joins sets as the pairs are found, in O(n) memory. Where the pairs are many, a tree
//! joins whole boxes, and passes over those that are one group already.

mod boxes;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use closepairs_core::{Observer, Result};

use crate::kernel::pair_cycles;
use crate::spaces::{Boxes, Deal, Ground, Join, Listing, Route};
use crate::support::Context;
use crate::support::union_find::UnionFind;
use crate::support::workers::Apart;

/// Once a grid would compare so many pairs for each point, a tree is quicker.
const MANY: f64 = 40.0;

pub(crate) fn groups(
    context: &Context,
    ground: Ground,
    radius: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<u32>> {
    ground.scope().check_for_groups()?;
    let sets = UnionFind::new(ground.len());
    // In a crowd only a tree can pass over the pairs that are linked already.
    match ground.route_unless(|plan| plan.crowded, context, radius, observer) {
        Route::Listing(listing) => by_links(&listing, ground.len(), &sets, observer)?,
        Route::Boxes(query, plan) => {
            let many = MANY * ground.len() as f64 * pair_cycles(query.view.space.dimension());
            if plan.crowded || plan.grid.has_cells() && plan.grid.comparing > many {
                return Ok(boxes::groups(&query, sets, observer));
            }
            by_pairs(&Boxes(&query, &query.lay_out(&plan, observer)), &sets, observer)?;
        }
    }
    Ok(sets.into_names())
}

fn by_pairs(join: &dyn Join, sets: &UnionFind, observer: &mut dyn Observer) -> Result<()> {
    let mut batches = vec![Apart(Vec::new()); join.workers().count()];
    let flow = join.share(Deal::Queue, &mut batches, observer, |Apart(ends), batches| {
        batches.ends(ends);
        // Their cache misses then overlap.
        ends.iter().flatten().for_each(|&point| sets.prefetch(point as usize));
        ends.drain(..).for_each(|[a, b]| _ = sets.join(a, b));
        Ok(ControlFlow::Continue(()))
    });
    flow.map(drop)
}

/// Ends as soon as all the `n` points are one group.
fn by_links(
    listing: &Listing,
    n: usize,
    sets: &UnionFind,
    observer: &mut dyn Observer,
) -> Result<()> {
    let groups = AtomicUsize::new(n);
    // Whether the copies of a point have been joined to it.
    let is_merged = Vec::from_iter((0..n).map(|_| AtomicBool::new(false)));
    let join = |a: u32, b: u32| {
        let is_last = sets.join(a, b) && groups.fetch_sub(1, Relaxed) == 2;
        if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    listing.links(None, &mut vec![(); listing.workers().count()], observer, |(), hit, [a, b]| {
        if listing.floor.is_some_and(|floor| hit.distance <= floor) {
            return ControlFlow::Continue(());
        }
        for copies in [a, b]
            .into_iter()
            .filter(|copies| copies.len() > 1 && !is_merged[copies[0] as usize].swap(true, Relaxed))
        {
            copies.iter().try_for_each(|&copy| join(copies[0], copy))?;
        }
        join(a[0], b[0])
    })
}
