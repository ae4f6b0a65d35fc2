//! The pairs within a radius, as one list or as a stream.

use closepairs_core::{Error, Pair, Result};

use super::Query;
use crate::collect::pairs;
use crate::collect::stream::{self, Outlet};
use crate::data::Measure;
use crate::index::Goal;
use crate::plan;

/// Up to so many pairs in all, a search on one thread lets its list grow.
const FEW_PAIRS: u64 = 1 << 22;

impl Query<'_> {
    pub(crate) fn within(self, radius: f64) -> Result<Vec<Pair>> {
        if let Some(by_key) = self.by_key() {
            return by_key.pairs(&|part, _| part.within(radius));
        }
        let (Self { context, data, .. }, request) = (self, self.request(Goal::List, radius));
        let index = plan::index(self, request);

        if index.workers(context).count() == 1 && data.pair_count() <= FEW_PAIRS {
            return pairs::few(self, &*index, request, Measure::Distance);
        }
        let room =
            index.room(&request, data.len(), self.log).map(|room| room.min(data.pair_count()));
        match room.map(|room| pairs::fill(self, &*index, request, (room, Measure::Distance))) {
            Some(Ok(Some(pairs))) => return Ok(pairs),
            None | Some(Ok(None) | Err(Error::AnswerTooLarge { .. })) => {}
            Some(Err(error)) => return Err(error),
        }
        // Where the pairs are known to be very many, another index may count them sooner.
        let pairs = self.counts_in(room.map(|_| &*index), &[radius])?[0];
        // The list outgrows an exact count only if a user's metric gives one pair two distances.
        pairs::fill(self, &*index, request, (pairs, Measure::Distance))?
            .ok_or(Error::AnswerTooLarge { pairs })
    }

    pub(crate) fn stream(self, radius: f64, outlet: Outlet) -> Result<()> {
        if let Some(by_key) = self.by_key() {
            return by_key.stream(outlet, &|part, _, outlet| part.stream(radius, outlet));
        }
        let request = self.request(Goal::List, radius);
        stream::for_each(self, &*plan::index(self, request), request, outlet)
    }
}
