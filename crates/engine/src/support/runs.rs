//! Remembers runs of positions that have some lasting property, so that a test of a whole range takes
//! about one step once it has passed.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::memory;

pub(crate) struct Runs {
    len: usize,
    /// For each position, the end of a run from there. Two workers may race to write it, which is
    /// harmless, since a run never breaks. Many searches test no range, and never allocate this.
    ends: OnceLock<Vec<AtomicU32>>,
}

impl Runs {
    pub(crate) fn new(len: usize) -> Self {
        Self { len, ends: OnceLock::new() }
    }

    /// Whether the range is one run. `continues` says whether a position belongs with the first, and is
    /// asked only of those that start a known run.
    #[inline]
    pub(crate) fn span(
        &self,
        range: &Range<usize>,
        mut continues: impl FnMut(u32) -> bool,
    ) -> bool {
        let ends = self
            .ends
            .get_or_init(|| memory::collect((0..self.len as u32).map(|at| AtomicU32::new(at + 1))));
        let known = ends[range.start].load(Relaxed);
        let mut end = known;
        while (end as usize) < range.end && continues(end) {
            end = ends[end as usize].load(Relaxed);
        }
        if end > known {
            ends[range.start].store(end, Relaxed);
        }
        end as usize >= range.end
    }
}
