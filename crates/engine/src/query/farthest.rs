//! The k farthest pairs. The whole set has k pairs at least as far apart as those of a sample, so the
//! search starts from that floor.

use closepairs_core::{Candidate, Pair, Result};

use super::Query;
use crate::collect::top_k::{self, Farthest, Rank};
use crate::index::Goal;
use crate::plan;

/// A smaller set is searched with no floor.
const WORTH_A_SAMPLE: usize = 8192;
const ONE_IN: usize = 48;

impl Query<'_> {
    pub(crate) fn k_farthest(self, k: usize) -> Result<Vec<Pair>> {
        self.data.report(self.farthest(k)?.into_iter().map(Rank::pair))
    }

    fn farthest(self, k: usize) -> Result<Vec<Farthest>> {
        let (data, mut request) = (self.data, self.request(Goal::Farthest, f64::INFINITY));
        if k == 0 || data.pair_count() == 0 {
            return Ok(Vec::new());
        } else if let Some(by_key) = self.by_key() {
            return by_key
                .best(k, &|part, _| Ok(part.farthest(k)?.into_iter().map(Rank::pair).collect()));
        } else if data.len() >= WORTH_A_SAMPLE
            && k as u64 <= data.pair_count() / (ONE_IN * ONE_IN * 16) as u64
        {
            let known = self.on_sample((ONE_IN as f64).recip(), |sample| sample.farthest(k))?;
            let least = known.get(k - 1).map(|last| Candidate::key(last.pair()));
            Farthest::narrow(&mut request.bounds, least.map_or(0.0, |key| data.distance_of(key)));
        }
        top_k::best(self, &*plan::index(self, request), request, k)
    }
}
