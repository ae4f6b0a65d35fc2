//! One worker's way through jobs: strips in, decided pairs out.

use std::cmp::Reverse;
use std::ops::Range;

use closepairs_core::{Candidate, Key, MetricSpace, Pair, Result};

use super::{Filters, Job, Layout, Measure, RadiusQuery};
use crate::geometry::Image;
use crate::kernel::{Batch, Filter, Hits, Norm, Strip, coarse};
use crate::sources::grid::{Grid, Task};
use crate::sources::tree::NodePair;
use crate::support::records::{Records, point_of};

/// Rows in one call of the kernel. Its buffers then stay near the first-level cache.
const BATCH_ROWS: usize = 512;

/// Rows in a batch that a coarse copy thins first.
const COARSE_BATCH_ROWS: usize = 8 * BATCH_ROWS;

/// The first batch of a search for the closest pairs, which so tightens its radius early.
const FIRST_BATCH_ROWS: usize = 16;

/// Screening pays when fewer than one strip in so many has a hit.
const SCREEN_BELOW: usize = 5;

static NO_RECORDS: Records = Records { words: Vec::new(), dimension: 1 };

pub(crate) struct Sweep<'a> {
    query: RadiusQuery<'a>,
    layout: &'a Layout<'a>,
    filters: Filters,
    /// The rank that a pair must beat.
    worst: Option<Candidate>,
    /// The two leaves that the task compares, if it comes from the forest.
    leaves: Option<NodePair<'a>>,
    /// What is left of a job in the forest.
    waiting: Vec<NodePair<'a>>,
    task: Task,
    place: Place<'a>,
    budget: usize,
    strips: Vec<Strip>,
    /// Whether a coarse copy has already screened the strips.
    is_thinned: bool,
    passed: Vec<Strip>,
    hits: Hits,
    scratch: coarse::Scratch,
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
    /// The caller's index of the point at a position.
    #[inline]
    pub(crate) fn index(&self, position: usize) -> u32 {
        self.records.index(position)
    }

    /// The true key of a hit, if the hit is this task's to report.
    #[inline]
    pub(crate) fn key(&self, query: &RadiusQuery, a: usize, b: usize) -> Option<Key> {
        let (a, b) = (point_of(self.records.get(a)), point_of(self.records.get(b)));
        match self.image {
            None => Some(query.view.space.key(a, b)),
            Some(image) => query.view.owned_key(image, a, b),
        }
    }
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(query: &RadiusQuery<'a>, layout: &'a Layout<'a>) -> Self {
        let (waiting, task, strips, passed, hits, scratch) = Default::default();
        Self {
            query: *query,
            layout,
            filters: Filters::new(query, layout, query.radius),
            worst: None,
            leaves: None,
            waiting,
            task,
            place: Place { records: &NO_RECORDS, grid: None, image: None, owns_all: true },
            budget: BATCH_ROWS,
            strips,
            is_thinned: false,
            passed,
            hits,
            scratch,
            evaluations: 0,
        }
    }

    /// Begins with small batches.
    pub(crate) fn cautious(self) -> Self {
        Self { budget: FIRST_BATCH_ROWS / 2, ..self }
    }

    /// From now on, finds only the pairs within this smaller radius.
    pub(crate) fn tighten(&mut self, radius: f64) {
        if radius < self.query.radius {
            self.query.radius = radius;
            self.filters = Filters::new(&self.query, self.layout, radius);
        }
    }

    /// From now on, finds only the pairs beyond this larger floor.
    pub(crate) fn raise_floor(&mut self, floor: f64) {
        if Some(floor) > self.query.floor {
            self.query.floor = Some(floor);
            self.filters = Filters::new(&self.query, self.layout, self.query.radius);
        }
    }

    /// From now on, may leave out any pair that does not rank before this one.
    pub(crate) fn tighten_to_beat(&mut self, worst: Candidate) {
        self.worst = Some(worst);
        self.tighten(self.query.view.space.distance_of(worst.key()));
    }

    pub(crate) fn begin(&mut self, job: Job<'a>) {
        match (job, &self.layout.sorted) {
            (Job::Forest(nodes), _) => self.waiting.push(nodes),
            (Job::Sorted(task), Some(sorted)) => {
                self.leaves = None;
                let (records, grid) = (&sorted.records, sorted.grid.as_ref());
                (self.task, self.place) =
                    (task, Place { records, grid, image: None, owns_all: true });
            }
            (Job::Sorted(_), None) => unreachable!("a task comes from sorted records"),
        }
    }

    /// Begins the comparison of some positions in one node with some in the other.
    pub(crate) fn begin_leaves(
        &mut self,
        nodes: &NodePair<'a>,
        blocks: Range<usize>,
        rows: Range<usize>,
    ) {
        let NodePair { image, owns_all, .. } = *nodes;
        let translated = !image.offset.is_empty();
        let records = self.layout.forest.as_ref().map_or(&NO_RECORDS, |forest| &forest.records);
        let image = Some(image).filter(|_| translated || !owns_all || image.shift.is_none());
        self.place = Place { records, grid: None, image, owns_all };
        self.task = if translated { Task::across(blocks, rows) } else { Task::new(blocks, rows) };
    }

    /// Moves on to the next batch of the job. Returns whether there is one.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        self.query.context.stop_if_interrupted();
        if self.task.is_done() && !self.descend() {
            return false;
        }
        // The buffers follow the budget, and a small search should allocate little.
        let coarse = self.place.grid.and_then(|grid| grid.coarse.as_ref());
        let most = if coarse.is_some() { COARSE_BATCH_ROWS } else { BATCH_ROWS };
        let most = self.query.view.space.len().clamp(FIRST_BATCH_ROWS, most);
        self.budget = most.min(2 * self.budget);
        self.strips.clear();
        self.task.take(self.place.records, self.place.grid, self.budget, &mut self.strips);
        self.evaluations += Strip::evaluations(&self.strips);
        let level = self.query.context.level;
        self.is_thinned =
            coarse.is_some_and(|coarse| coarse.thin(level, &mut self.strips, &mut self.scratch));
        true
    }

    /// Begins the most promising two leaves that may still hold a wanted pair, if there are any.
    fn descend(&mut self) -> bool {
        let Some(forest) = &self.layout.forest else { return false };
        while let Some(nodes) = self.waiting.pop() {
            let beaten = |worst| forest.best_rank(&nodes).is_some_and(|best| best >= worst);
            let ties_at_best = nodes.least == self.query.radius;
            if !self.query.may_want(&nodes) || ties_at_best && self.worst.is_some_and(beaten) {
                continue;
            }
            let Some(parts) = forest.parts(&nodes, |_| true) else {
                self.leaves = Some(nodes);
                self.begin_leaves(&nodes, nodes.a.positions.clone(), nodes.b.positions.clone());
                return true;
            };
            let before = self.waiting.len();
            self.waiting.extend(parts.into_iter().flatten());
            self.waiting[before..].sort_unstable_by_key(|part| Reverse(part.priority()));
        }
        false
    }

    pub(crate) fn place(&self) -> Place<'a> {
        self.place
    }

    /// How many pairs of the batch have a norm of at most `limit`.
    pub(crate) fn tally(&self, filter: Filter, limit: f64) -> u64 {
        self.place.batch(&self.query, Filter { limit, ..filter }, &self.strips).count()
    }

    /// The pairs of the batch that pass the filter.
    pub(crate) fn find(&mut self, filter: Filter) -> &Hits {
        let mut batch = self.place.batch(&self.query, filter, &self.strips);
        // Hits are likely to stay as rare as they were in the last batch.
        if SCREEN_BELOW * self.hits.iter().len() < self.strips.len()
            && !self.is_thinned
            && self.query.floor.is_none_or(|floor| floor == 0.0)
        {
            self.passed.clear();
            batch.screen(&mut self.passed);
            batch.strips = &self.passed;
        }
        let rows = if self.is_thinned { self.strips.len() } else { self.budget };
        batch.find(rows, &mut self.hits);
        &self.hits
    }

    #[inline(always)]
    fn indexed(&self) -> impl Iterator<Item = Pair> {
        let (stride, second) = (self.place.records.stride(), self.query.view.second_start());
        let tags = self.place.records.words.get(stride - 1..).unwrap_or_default();
        self.hits.iter().map(move |(norm, a, b)| {
            let (a, b) = (tags[a * stride] as u32, tags[b * stride] as u32);
            Pair::new(a.min(b), a.max(b) - second, norm)
        })
    }

    /// The pairs of the batch, each decided by its true key, and their distances.
    pub(crate) fn candidates(&mut self) -> impl Iterator<Item = (Candidate, f64)> {
        let (mut filter, space) = (self.filters.filter(self.place.image), self.query.view.space);
        // Under L1, parallel diagonals tie by the billion. Ties that would lose stay in the kernel.
        let wins_ties = |worst: Candidate| {
            self.leaves.is_some_and(|leaves| worst <= leaves.first_at(worst.key()))
        };
        if let Some(worst) = self.worst.filter(|&worst| filter.exact && wins_ties(worst)) {
            filter.limit = space.plain_key(worst.key()).map_or(filter.limit, f64::next_down);
        }
        self.find(filter);
        let (query, place) = (&self.query, &self.place);
        self.hits.iter().filter_map(move |(_, a, b)| {
            let key = place.key(query, a, b)?;
            let distance = query.view.space.distance_of(key);
            let candidate = || Candidate::new(key, place.records.index(a), place.records.index(b));
            query.wants(distance).then(|| (candidate(), distance))
        })
    }

    /// Appends the two positions of each pair of the batch. No distance can overflow here.
    pub(crate) fn positions(&mut self, positions: &mut Vec<[u32; 2]>) {
        let filter = self.filters.filter(self.place.image);
        self.find(filter);
        let (query, all) = (&self.query, self.hits.iter().map(|(_, a, b)| [a as u32, b as u32]));
        let is_wanted = |&[a, b]: &[u32; 2]| {
            self.place
                .key(query, a as usize, b as usize)
                .is_some_and(|key| query.wants(query.view.space.distance_of(key)))
        };
        if filter.exact { positions.extend(all) } else { positions.extend(all.filter(is_wanted)) }
    }

    /// The same, with the two points.
    pub(crate) fn ends(&mut self, ends: &mut Vec<[u32; 2]>) {
        let before = ends.len();
        self.positions(ends);
        ends[before..]
            .as_flattened_mut()
            .iter_mut()
            .for_each(|end| *end = self.place.records.index(*end as usize));
    }

    /// Appends the pairs of the batch.
    pub(crate) fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        let (filter, view) = (self.filters.filter(self.place.image), self.query.view);
        if !filter.exact {
            for (candidate, distance) in self.candidates() {
                pairs.push(view.report_at(candidate, distance)?);
            }
            return Ok(());
        }
        self.find(filter);
        let level = self.query.context.level;
        match (measure, filter.norm) {
            (Measure::Distance, _) if view.space.exponent().is_none() => {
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
    fn batch(self, query: &RadiusQuery<'a>, filter: Filter, strips: &'a [Strip]) -> Batch<'a> {
        let offset = self.image.map_or(&[][..], |image| &image.offset);
        let folds = self.image.is_some_and(|image| image.shift.is_none());
        let sides =
            query.view.cell.filter(|_| folds).and_then(|cell| cell.lengths()).unwrap_or(&[]);
        Batch { context: query.context, records: self.records, filter, offset, sides, strips }
    }
}
