//! One worker's way through jobs: strips in, decided pairs out.

use std::cmp::Reverse;
use std::ops::Range;

use closepairs_core::{Candidate, Key, MetricSpace, Pair, Result};

use crate::filter::{Filter, Norm, Tests};
use crate::forest::{Meeting, owned_key};
use crate::grid::Grid;
use crate::kernel::{Batch, Hits, LANES, Strip};
use crate::periodic::Image;
use crate::records::{Records, point_of};
use crate::search::{Job, Layout, Search};
use crate::strips::Task;

/// Rows in one call of the kernel. Its buffers then stay near the first-level cache.
const BATCH_ROWS: usize = 512;

/// The first batches are smaller, so that a small search allocates little and a search for the
/// closest pairs tightens its radius early.
const FIRST_BATCH_ROWS: usize = 16;

/// Screening pays when fewer than one strip in so many has a hit.
const SCREEN_BELOW: usize = 5;

static NO_RECORDS: Records = Records { words: Vec::new(), dimension: 1 };

/// What a pair's distance field holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Distance,
    /// The key if the filter is exact, for ranking; otherwise the distance.
    Key,
}

pub(crate) struct Sweep<'a> {
    search: Search<'a>,
    layout: &'a Layout<'a>,
    tests: Tests,
    /// The rank that a pair must beat.
    pub(crate) worst: Option<Candidate>,
    /// What is left of a job in the forest.
    waiting: Vec<Meeting<'a>>,
    task: Task,
    place: Place<'a>,
    budget: usize,
    strips: Vec<Strip>,
    passed: Vec<Strip>,
    hits: Hits,
    /// Distances evaluated so far, counting every lane.
    pub(crate) evaluations: u64,
}

/// What the positions of a task refer to.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    records: &'a Records,
    grid: Option<&'a Grid>,
    /// `None` if the kernel's differences are the true ones.
    pub(crate) image: Option<&'a Image>,
    pub(crate) owns_all: bool,
}

impl Place<'_> {
    /// The true key of a hit, if the hit is this task's to report.
    #[inline]
    pub(crate) fn key(&self, search: &Search, a: usize, b: usize) -> Option<Key> {
        let (a, b) = (point_of(self.records.get(a)), point_of(self.records.get(b)));
        match self.image {
            None => Some(search.view.space.key(a, b)),
            Some(image) => owned_key(search.view, image, a, b),
        }
    }
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(search: &Search<'a>, layout: &'a Layout<'a>) -> Self {
        let (waiting, task, strips, passed, hits) = Default::default();
        Self {
            search: *search,
            layout,
            tests: Tests::new(search, layout, search.radius),
            worst: None,
            waiting,
            task,
            place: Place { records: &NO_RECORDS, grid: None, image: None, owns_all: true },
            budget: FIRST_BATCH_ROWS / 2,
            strips,
            passed,
            hits,
            evaluations: 0,
        }
    }

    /// From now on, finds only the pairs within this smaller radius.
    pub(crate) fn tighten(&mut self, radius: f64) {
        if radius < self.search.radius {
            self.search.radius = radius;
            self.tests = Tests::new(&self.search, self.layout, radius);
        }
    }

    pub(crate) fn begin(&mut self, job: Job<'a>) {
        match (job, &self.layout.sorted) {
            (Job::Forest(meeting), _) => self.waiting.push(meeting),
            (Job::Sorted(task), Some(sorted)) => {
                let (records, grid) = (&sorted.records, sorted.grid.as_ref());
                (self.task, self.place) =
                    (task, Place { records, grid, image: None, owns_all: true });
            }
            (Job::Sorted(_), None) => unreachable!("a task comes from sorted records"),
        }
    }

    /// Begins the comparison of some positions in one node of a meeting with some in the other.
    pub(crate) fn begin_leaves(
        &mut self,
        meeting: &Meeting<'a>,
        blocks: Range<usize>,
        rows: Range<usize>,
    ) {
        let Meeting { image, owns_all, .. } = *meeting;
        let translated = !image.offset.is_empty();
        let records = self.layout.forest.as_ref().map_or(&NO_RECORDS, |forest| &forest.records);
        let image = Some(image).filter(|_| translated || !owns_all || image.shift.is_none());
        self.place = Place { records, grid: None, image, owns_all };
        self.task = if translated { Task::across(blocks, rows) } else { Task::new(blocks, rows) };
    }

    /// Moves on to the next batch of the job. Returns whether there is one.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        self.search.engine.stop_if_interrupted();
        if self.task.is_done() && !self.descend() {
            return false;
        }
        self.budget = BATCH_ROWS.min(2 * self.budget);
        self.strips.clear();
        self.task.take(self.place.records, self.place.grid, self.budget, &mut self.strips);
        self.evaluations += (LANES * self.strips.iter().map(Strip::rows).sum::<usize>()) as u64;
        true
    }

    /// Begins the most promising two leaves that may still hold a wanted pair, if there are any.
    fn descend(&mut self) -> bool {
        let Some(forest) = &self.layout.forest else { return false };
        let Search { floor, radius, .. } = self.search;
        while let Some(meeting) = self.waiting.pop() {
            let beaten = |worst| forest.best_rank(&meeting).is_some_and(|best| best >= worst);
            if meeting.least > radius
                || meeting.most <= floor
                || meeting.least == radius && self.worst.is_some_and(beaten)
            {
                continue;
            }
            let Some(parts) = forest.parts(&meeting, |_| true) else {
                self.begin_leaves(
                    &meeting,
                    meeting.a.positions.clone(),
                    meeting.b.positions.clone(),
                );
                return true;
            };
            let before = self.waiting.len();
            self.waiting.extend(parts.into_iter().flatten());
            self.waiting[before..].sort_unstable_by_key(|part| Reverse(part.promise()));
        }
        false
    }

    pub(crate) fn place(&self) -> Place<'a> {
        self.place
    }

    /// How many pairs of the batch have a norm of at most `limit`.
    pub(crate) fn tally(&self, filter: Filter, limit: f64) -> u64 {
        self.place.batch(&self.search, Filter { limit, ..filter }, &self.strips).count()
    }

    /// The pairs of the batch that pass the filter.
    pub(crate) fn find(&mut self, filter: Filter) -> &Hits {
        let mut batch = self.place.batch(&self.search, filter, &self.strips);
        // Hits are likely to stay as rare as they were in the last batch.
        if SCREEN_BELOW * self.hits.iter().len() < self.strips.len() && self.search.floor <= 0.0 {
            self.passed.clear();
            batch.screen(&mut self.passed);
            batch.strips = &self.passed;
        }
        batch.find(self.budget, &mut self.hits);
        &self.hits
    }

    /// The pairs of the batch, with [`Measure::Key`]. The filter must be exact.
    pub(crate) fn keys(&mut self) -> impl Iterator<Item = Pair> {
        self.find(self.tests.direct);
        self.indexed()
    }

    #[inline(always)]
    fn indexed(&self) -> impl Iterator<Item = Pair> {
        let (stride, second) = (self.place.records.stride(), self.search.view.second_start());
        let tags = self.place.records.words.get(stride - 1..).unwrap_or_default();
        self.hits.iter().map(move |(norm, a, b)| {
            let (a, b) = (tags[a * stride] as u32, tags[b * stride] as u32);
            Pair::new(a.min(b), a.max(b) - second, norm)
        })
    }

    /// The pairs of the batch, each decided by its true key.
    pub(crate) fn candidates(&mut self) -> impl Iterator<Item = Candidate> {
        self.find(self.tests.filter(self.place.image));
        let (search, place) = (&self.search, &self.place);
        self.hits.iter().filter_map(move |(_, a, b)| {
            let key = place.key(search, a, b)?;
            let distance = search.view.space.distance_of(key);
            (distance > search.floor && distance <= search.radius)
                .then(|| Candidate::new(key, place.records.index(a), place.records.index(b)))
        })
    }

    /// Appends the pairs of the batch.
    pub(crate) fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        let (filter, view) = (self.tests.filter(self.place.image), self.search.view);
        if !filter.exact {
            for candidate in self.candidates() {
                pairs.push(view.report(candidate)?);
            }
            return Ok(());
        }
        self.find(filter);
        let level = self.search.engine.level;
        match (measure, filter.norm) {
            (Measure::Distance, _) if view.space.points().is_on_globe() => {
                self.hits.convert(level, |key| view.space.distance_of_plain(key));
            }
            (Measure::Distance, Norm::Squares) => self.hits.convert(level, f64::sqrt),
            _ => {}
        }
        pairs.extend(self.indexed());
        Ok(())
    }
}

impl<'a> Place<'a> {
    fn batch(self, search: &Search, filter: Filter, strips: &'a [Strip]) -> Batch<'a> {
        let offset = self.image.map_or(&[][..], |image| &image.offset);
        Batch { level: search.engine.level, records: self.records, filter, offset, strips }
    }
}
