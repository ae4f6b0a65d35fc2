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

/// Screening pays when fewer than one strip in so many has a hit.
const SCREEN_BELOW: usize = 5;

/// What a pair's distance field holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Distance,
    /// The key if it is plain, for ranking; otherwise the distance.
    Key,
}

pub(crate) struct Sweep<'a> {
    space: &'a Space<'a>,
    layout: &'a Layout,
    level: Level,
    radius: f64,
    filter: Filter,
    budget: usize,
    strips: Vec<Strip>,
    passed: Vec<Strip>,
    hits: Hits,
    /// Distances evaluated so far, counting every lane.
    pub(crate) evaluations: u64,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(search: &'a Search, layout: &'a Layout) -> Self {
        let Search { space, radius, level, .. } = *search;
        let (filter, budget) = (Filter::new(space, radius), FIRST_BATCH_ROWS / 2);
        let (strips, passed, hits) = Default::default();
        Self { space, layout, level, radius, filter, budget, strips, passed, hits, evaluations: 0 }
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
        let mut batch =
            Batch { level, records: &self.layout.records, filter, strips: &self.strips };
        // Hits are likely to stay as rare as they were in the last batch.
        if SCREEN_BELOW * self.hits.iter().len() < self.strips.len() {
            self.passed.clear();
            batch.screen(&mut self.passed);
            batch.strips = &self.passed;
        }
        batch.find(self.budget, &mut self.hits);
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

    /// The pairs in the task's next batch, with [`Measure::Key`].
    pub(crate) fn next_keys(&mut self, task: &mut Task) -> impl Iterator<Item = Pair> {
        self.find(task);
        self.indexed()
    }

    #[inline(always)]
    fn indexed(&self) -> impl Iterator<Item = Pair> {
        let stride = self.layout.records.stride();
        let tags = self.layout.records.words.get(stride - 1..).unwrap_or_default();
        self.hits.iter().map(move |(norm, a, b)| {
            let (a, b) = (tags[a * stride] as u32, tags[b * stride] as u32);
            Pair::new(a.min(b), a.max(b), norm)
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
    pub(crate) fn next_pairs(
        &mut self,
        task: &mut Task,
        measure: Measure,
        pairs: &mut Vec<Pair>,
    ) -> Result<()> {
        if self.filter.exact {
            self.find(task);
            if self.filter.norm == Norm::Squares && measure == Measure::Distance {
                self.hits.take_square_roots(self.level);
            }
            pairs.extend(self.indexed());
        } else {
            let space = self.space;
            for candidate in self.next_candidates(task) {
                pairs.push(candidate.report(space)?);
            }
        }
        Ok(())
    }
}
