//! Counts in bins across and along a line of sight, from which correlation functions follow.

use std::sync::Mutex;

use closepairs_core::Result;

use super::Query;
use crate::collect::sight;
use crate::data::{Sight, SightCounts};
use crate::index::Goal;
use crate::plan;
use crate::support::workers::lock;

impl Query<'_> {
    pub(crate) fn sight_counts(self, sight: Sight) -> Result<SightCounts> {
        let total = Mutex::new(SightCounts::new(sight));
        let add = |query: Query, sight: Sight| {
            let request = query.request(Goal::Sight(&sight), sight.reach());
            let parts = sight::counts(query, &*plan::index(query, request), request)?;
            parts.iter().for_each(|part| lock(&total).merge(part));
            Ok(())
        };
        match self.by_key() {
            Some(by_key) => by_key.each(&|query, part| {
                add(
                    query,
                    Sight {
                        weights: sight.weights.map(|all| part.values(all)).as_deref(),
                        ..sight
                    },
                )
            }),
            None => add(self, sight),
        }?;
        Ok(total.into_inner().expect("a panic would have ended the search"))
    }
}
