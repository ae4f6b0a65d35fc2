//! Every periodic image within a cutoff: the pairs that touch, among the points and with their ghosts.

use std::ops::ControlFlow;

use closepairs_core::{Pair, Result};

use super::Query;
use crate::data::{ImageSearch, ListVisitor, NeighborList};
use crate::support::{Context, Log};

pub(crate) fn neighbor_list(
    context: &Context,
    log: &dyn Log,
    search: &ImageSearch,
) -> Result<NeighborList> {
    let find = |with_ghosts| {
        search.on(with_ghosts, |data, cutoff| Query { context, data, log }.touching(cutoff))
    };
    let among = find(false)?;
    search.decide(among, &if search.has_ghosts() { find(true)? } else { Vec::new() })
}

/// Streams the list in parts that are never empty.
pub(crate) fn for_each(
    context: &Context,
    log: &dyn Log,
    search: &ImageSearch,
    visit: ListVisitor<'_>,
) -> Result<()> {
    let mut flow = Ok(ControlFlow::Continue(()));
    for with_ghosts in [false, true] {
        let mut pass_on = |batch: &[Pair]| {
            let list = if with_ghosts {
                search.decide(Vec::new(), batch)
            } else {
                search.decide(batch.into(), &[])
            };
            flow = list
                .map(|list| if list.is_empty() { ControlFlow::Continue(()) } else { visit(&list) });
            *flow.as_ref().unwrap_or(&ControlFlow::Break(()))
        };
        search.on(with_ghosts, |data, cutoff| {
            Query { context, data, log }.for_each_touching(cutoff, &mut pass_on)
        })?;
        if flow.clone()?.is_break() || !search.has_ghosts() {
            break;
        }
    }
    Ok(())
}
