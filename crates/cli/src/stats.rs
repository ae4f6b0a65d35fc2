//! What `--stats` reports.

use std::time::{Duration, Instant};

use closepairs::Algorithm;

use crate::calls::Calls;
use crate::loaded::Set;

/// The time that is neither reading nor searching counts as writing.
pub(crate) struct Stats {
    start: Instant,
    reading: Duration,
    pub(crate) searching: Duration,
    calls: Option<Calls>,
}

impl Stats {
    pub(crate) fn start() -> Self {
        Self {
            start: Instant::now(),
            reading: Duration::ZERO,
            searching: Duration::ZERO,
            calls: None,
        }
    }

    pub(crate) fn end_reading(&mut self) {
        self.reading = self.start.elapsed();
    }

    /// An observer, whose count of distances joins the report.
    pub(crate) fn count_calls(&mut self) -> Calls {
        self.calls.get_or_insert_default().clone()
    }

    pub(crate) fn json(&self, sets: &[Set], algorithm: Algorithm) -> serde_json::Value {
        let writing = self.start.elapsed().saturating_sub(self.reading + self.searching);
        let mut stats = serde_json::json!({
            "points": sets[0].len,
            "dimension": sets[0].dimension,
            "algorithm": algorithm.name(),
            "read_seconds": self.reading.as_secs_f64(),
            "search_seconds": self.searching.as_secs_f64(),
            "write_seconds": writing.as_secs_f64(),
        });
        if let Some(second) = sets.get(1) {
            stats["points_to"] = second.len.into();
        }
        if let Some(calls) = &self.calls {
            stats["distance_calls"] = calls.total().into();
        }
        stats
    }
}
