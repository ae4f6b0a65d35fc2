//! Lists only the two points of each pair, for a question that needs no distances.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use closepairs_core::Result;

use crate::data::Query;
use crate::index::{Batch, Collector, Flow, Index, Request, Stop};
use crate::support::memory;

/// The pairs of the request, each with its lower point first, in a list for each worker. `None` if they
/// are more than `room`.
pub(crate) fn list(
    query: Query,
    index: &dyn Index,
    request: Request,
    room: usize,
) -> Result<Option<Vec<Vec<[u32; 2]>>>> {
    let (order, found) = (index.order(), &AtomicUsize::new(0));
    let new = || Edges { order: order.as_deref(), found, room, batch: Vec::new(), all: Vec::new() };
    let workers = index.collect(query, request, new)?;
    Ok(workers.map(|workers| workers.into_iter().map(|worker| worker.all).collect()))
}

struct Edges<'a> {
    order: Option<&'a [u32]>,
    /// By all the workers.
    found: &'a AtomicUsize,
    room: usize,
    batch: Vec<[u32; 2]>,
    all: Vec<[u32; 2]>,
}

impl Collector for Edges<'_> {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.batch.clear();
        batch.positions(&mut self.batch);
        let more = self.batch.len();
        if more > 0 && self.found.fetch_add(more, Relaxed) + more > self.room {
            return Err(Stop::Enough);
        }
        memory::reserve(&mut self.all, more);
        self.all.extend(self.batch.iter().map(|ends| {
            let [a, b] = ends.map(|end| self.order.map_or(end, |order| order[end as usize]));
            [a.min(b), a.max(b)]
        }));
        Ok(())
    }
}
