//! One worker's way through tasks: strips in, decided pairs out.

use closepairs_core::{Candidate, MetricSpace, Pair, Result, Space};
use fearless_simd::Level;

use crate::filter::{Filter, Norm};
use crate::kernel::{Batch, Hits, LANES, Strip};
use crate::records::point_of;
use crate::search::{Layout, Search};
use crate::strips::Task;

/// Rows in one call of the kernel. Its buffers then stay near the first-level cache.
const BATCH_ROWS: usize = 512;

/// The first batches are smaller, so that a small search allocates little and a search for the
/// closest pairs tightens its radius early.
const FIRST_BATCH_ROWS: usize = 16;

pub(crate) struct Sweep<'a> {
    space: &'a Space<'a>,
    layout: &'a Layout,
    level: Level,
    radius: f64,
    filter: Filter,
    budget: usize,
    strips: Vec<Strip>,
    hits: Hits,
    /// Distances evaluated so far, counting every lane.
    pub(crate) evaluations: u64,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(search: &'a Search, layout: &'a Layout) -> Self {
        let Search { space, radius, level, .. } = *search;
        let (filter, budget) = (Filter::new(space, radius), FIRST_BATCH_ROWS / 2);
        let (strips, hits) = Default::default();
        Self { space, layout, level, radius, filter, budget, strips, hits, evaluations: 0 }
    }

    /// From now on, finds only the pairs within this smaller radius.
    pub(crate) fn tighten(&mut self, radius: f64) {
        if radius < self.radius {
            (self.radius, self.filter) = (radius, Filter::new(self.space, radius));
        }
    }

    fn take_strips(&mut self, task: &mut Task) {
        self.budget = BATCH_ROWS.min(2 * self.budget);
        self.strips.clear();
        task.take(&self.layout.records, self.layout.grid.as_ref(), self.budget, &mut self.strips);
        self.evaluations += (LANES * self.strips.iter().map(Strip::rows).sum::<usize>()) as u64;
    }

    fn find(&mut self, task: &mut Task) {
        self.take_strips(task);
        let Self { level, filter, .. } = *self;
        Batch { level, records: &self.layout.records, filter, strips: &self.strips }
            .find(self.budget, &mut self.hits);
    }

    /// The number of pairs in the whole task.
    pub(crate) fn count(&mut self, mut task: Task) -> u64 {
        let mut count = 0;
        while !task.is_done() {
            count += if self.filter.exact {
                self.take_strips(&mut task);
                let Self { level, filter, .. } = *self;
                Batch { level, records: &self.layout.records, filter, strips: &self.strips }.count()
            } else {
                self.next_candidates(&mut task).count() as u64
            };
        }
        count
    }

    /// The key and the two indices of each pair in the task's next batch. For exact filters.
    pub(crate) fn next_keys(&mut self, task: &mut Task) -> impl Iterator<Item = (f64, u32, u32)> {
        self.find(task);
        self.indexed()
    }

    #[inline(always)]
    fn indexed(&self) -> impl Iterator<Item = (f64, u32, u32)> {
        let records = &self.layout.records;
        self.hits.iter().map(|(norm, a, b)| {
            let (a, b) = (records.index(a), records.index(b));
            (norm, a.min(b), a.max(b))
        })
    }

    /// The pairs in the task's next batch, each decided by the space's own key.
    pub(crate) fn next_candidates(&mut self, task: &mut Task) -> impl Iterator<Item = Candidate> {
        self.find(task);
        let (space, records, radius) = (self.space, &self.layout.records, self.radius);
        self.hits.iter().filter_map(move |(_, a, b)| {
            let key = space.key(point_of(records.get(a)), point_of(records.get(b)));
            (space.distance_of(key) <= radius)
                .then(|| Candidate::new(key, records.index(a), records.index(b)))
        })
    }

    /// Appends the pairs in the task's next batch.
    pub(crate) fn next_pairs(&mut self, task: &mut Task, pairs: &mut Vec<Pair>) -> Result<()> {
        if self.filter.exact {
            self.find(task);
            if self.filter.norm == Norm::Squares {
                self.hits.take_square_roots(self.level);
            }
            pairs.extend(self.indexed().map(|(distance, i, j)| Pair::new(i, j, distance)));
        } else {
            let space = self.space;
            for candidate in self.next_candidates(task) {
                pairs.push(candidate.report(space)?);
            }
        }
        Ok(())
    }
}
