//! The groups that the pairs within a radius link.

use closepairs_core::Result;

use super::Query;
use crate::collect::links;
use crate::index::Goal;
use crate::plan;
use crate::support::memory;
use crate::support::union_find::UnionFind;

impl Query<'_> {
    /// The lowest point of each point's group.
    pub(crate) fn groups(self, radius: f64) -> Result<Vec<u32>> {
        self.data.scope().check_for_groups()?;
        if let Some(by_key) = self.by_key() {
            return by_key
                .names(memory::collect(0..self.data.len() as u32), &|part, _| part.groups(radius));
        }
        let sets = UnionFind::new(self.data.len());
        let request = self.request(Goal::Link(&sets), radius);
        let index = plan::index(self, request);
        links::link(self, &*index, request, &sets)?;
        let firsts = sets.into_names();
        Ok(match index.order() {
            Some(order) => links::by_point(&order, &firsts),
            None => firsts,
        })
    }
}
