//! Counts pairs in bins across and along a line of sight.

use closepairs_core::Result;

use crate::data::{Dataset, Query, Sight, SightCounts};
use crate::index::{Batch, Collector, Flow, Goal, Index, Request};

pub(crate) fn counts(
    query: Query,
    index: &dyn Index,
    request: Request,
) -> Result<Vec<SightCounts>> {
    let (Goal::Sight(sight), order) = (request.goal, index.order()) else {
        unreachable!("the request is for this count")
    };
    let new = || Count {
        sight: *sight,
        data: query.data,
        order: order.as_deref(),
        counts: SightCounts::new(*sight),
        positions: Vec::new(),
    };
    Ok(index.collect(query, request, new)?.into_iter().flatten().map(|part| part.counts).collect())
}

struct Count<'a> {
    sight: Sight<'a>,
    data: Dataset<'a>,
    order: Option<&'a [u32]>,
    counts: SightCounts,
    positions: Vec<[u32; 2]>,
}

impl Collector for Count<'_> {
    fn take(&mut self, batch: &mut dyn Batch) -> Flow {
        self.positions.clear();
        batch.positions(&mut self.positions);
        for ends in &self.positions {
            let [a, b] =
                ends.map(|position| self.order.map_or(position, |order| order[position as usize]));
            self.counts.add(self.data.sight_bin(self.sight, a, b), 1, || self.sight.weight(a, b));
        }
        Ok(())
    }

    fn sight_counts(&mut self) -> &mut SightCounts {
        &mut self.counts
    }
}
