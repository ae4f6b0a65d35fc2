//! Feeds the kernel for coordinates, for the grid and the tree alike: strips in, decided pairs out.

use std::ops::Range;

use closepairs_core::{Candidate, Key, MetricSpace, Pair, Result};

use super::grid::{Table, Task};
use super::{Batch, Bounds, Goal, Histogram, NodePair, Request, one_for_each_end};
use crate::data::{Image, Measure, View};
use crate::kernel::{Comparison, Filter, Hits, Strip, coarse};
use crate::support::records::{Records, point_of};
use crate::support::{Context, memory};

/// Rows in one call of the kernel. Its buffers then stay near the first-level cache.
const BATCH_ROWS: usize = 512;
/// Rows in a batch that a coarse copy thins first.
const COARSE_BATCH_ROWS: usize = 8 * BATCH_ROWS;
/// The first batch of a search for the closest pairs, which so tightens its radius early.
const FIRST_BATCH_ROWS: usize = 16;
/// Screening pays when fewer than one strip in so many has a hit.
const SCREEN_BELOW: usize = 5;
/// Up to so many edges × dimensions, a run of the kernel for each edge beats sorting the hits into
/// bins. In a grid few of the compared pairs are hits, so bins win sooner.
const TALLY_IN_TREE: usize = 48;
const TALLY_IN_GRID: usize = 12;

/// What a sweep runs over.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub(super) context: &'a Context,
    pub(super) view: View<'a>,
    pub(super) records: &'a Records,
    /// The buckets of a grid, if there is one.
    pub(super) table: Option<&'a Table>,
    /// If points are translated to other periodic images, more than that rounds a distance by.
    pub(super) error: Option<f64>,
    /// Whether the order of the records is the order of the index.
    pub(super) is_ordered: bool,
}

impl Layout<'_> {
    /// The kernel's test of these bounds, for pairs as they lie and for translated ones.
    pub(super) fn filters(self, Bounds { floor, radius, .. }: Bounds) -> [Filter; 2] {
        let between = |filter: &dyn Fn(f64) -> Filter| match floor {
            Some(floor) => filter(radius).above(filter(floor)),
            None => filter(radius),
        };
        let (space, error) = (self.view.space, self.error);
        let direct = between(&|radius| Filter::new(space, radius));
        [direct, error.map_or(direct, |error| between(&|r| Filter::with_error(space, r, error)))]
    }

    /// [`Layout::filters`] for each edge, if the request is for a count.
    pub(super) fn edge_filters(self, request: &Request) -> Vec<[Filter; 2]> {
        let Goal::Count(bins) = request.goal else { return Vec::new() };
        memory::collect(
            bins.edges.iter().map(|&radius| self.filters(Bounds { radius, ..request.bounds })),
        )
    }

    /// Whether the kernel's norm is the key, so that a pair can carry that until it is ranked.
    pub(super) fn measure(view: View, radius: f64) -> Measure {
        let is_keyed = view.cell.is_none() && Filter::new(view.space, radius).exact;
        if is_keyed { Measure::Key } else { Measure::Distance }
    }
}

/// Two leaves of a tree.
#[derive(Clone)]
pub(super) struct Leaves<'a> {
    pub(super) nodes: NodePair,
    /// `None` if the kernel's differences are the true ones.
    pub(super) image: Option<&'a Image>,
    /// The lowest index in each.
    pub(super) lowest: [u32; 2],
}

pub(super) struct Sweep<'a> {
    layout: Layout<'a>,
    is_closest: bool,
    bounds: Bounds,
    filters: [Filter; 2],
    edges: &'a [[Filter; 2]],
    task: Task,
    /// What the task compares, unless it comes from a grid.
    leaves: Option<Leaves<'a>>,
    /// The most rows in the batch.
    budget: usize,
    strips: Vec<Strip>,
    /// Whether a coarse copy has already screened the strips.
    is_thinned: bool,
    passed: Vec<Strip>,
    hits: Hits,
    scratch: coarse::Scratch,
    /// Distances evaluated so far, counting every lane.
    pub(super) evaluations: u64,
}

impl<'a> Sweep<'a> {
    /// The `edges` are those of [`Layout::edge_filters`].
    pub(super) fn new(layout: Layout<'a>, request: &Request, edges: &'a [[Filter; 2]]) -> Self {
        let (task, strips, passed, hits, scratch) = Default::default();
        let is_closest = matches!(request.goal, Goal::Closest);
        Self {
            layout,
            is_closest,
            bounds: request.bounds,
            filters: layout.filters(request.bounds),
            edges,
            task,
            leaves: None,
            budget: if is_closest { FIRST_BATCH_ROWS / 2 } else { BATCH_ROWS },
            strips,
            is_thinned: false,
            passed,
            hits,
            scratch,
            evaluations: 0,
        }
    }

    pub(super) fn begin(&mut self, task: Task, leaves: Option<Leaves<'a>>) {
        (self.task, self.leaves) = (task, leaves);
    }

    /// Moves on to the next batch of the task. Returns whether there is one.
    #[inline]
    pub(super) fn advance(&mut self, bounds: Bounds) -> bool {
        if self.task.is_done() {
            return false;
        }
        let Layout { context, records, table, .. } = self.layout;
        context.stop_if_interrupted();
        if (bounds.floor, bounds.radius) != (self.bounds.floor, self.bounds.radius) {
            self.filters = self.layout.filters(bounds);
        }
        self.bounds = bounds;
        // The buffers follow the budget, and a small search should allocate little.
        let coarse = table.and_then(|table| table.coarse.as_ref());
        let most = if coarse.is_some() { COARSE_BATCH_ROWS } else { BATCH_ROWS };
        self.budget =
            self.layout.view.space.len().clamp(FIRST_BATCH_ROWS, most).min(2 * self.budget);
        self.strips.clear();
        self.task.take(records, table, self.budget, &mut self.strips);
        self.evaluations += Strip::evaluations(&self.strips);
        self.is_thinned = coarse
            .is_some_and(|coarse| coarse.thin(context.level, &mut self.strips, &mut self.scratch));
        true
    }

    fn image(&self) -> Option<&'a Image> {
        self.leaves.as_ref()?.image
    }

    fn choose(&self, filters: [Filter; 2]) -> Filter {
        filters[usize::from(self.image().is_some())]
    }

    /// The true key of a hit, if the hit is this task's to report.
    #[inline]
    fn key(&self, a: usize, b: usize) -> Option<Key> {
        let Layout { view, records, .. } = self.layout;
        let (a, b) = (point_of(records.get(a)), point_of(records.get(b)));
        self.image().map_or_else(|| Some(view.space.key(a, b)), |image| view.owned_key(image, a, b))
    }

    fn comparison<'c>(&self, filter: Filter, strips: &'c [Strip]) -> Comparison<'c>
    where
        'a: 'c,
    {
        let (Layout { context, view, records, .. }, image) = (self.layout, self.image());
        let offset = image.map_or(&[][..], |image| &image.offset);
        let folds = image.is_some_and(|image| image.shift.is_none());
        let sides = view.cell.filter(|_| folds).and_then(|cell| cell.lengths()).unwrap_or(&[]);
        Comparison { context, records, filter, offset, sides, strips }
    }

    /// How many pairs of the batch have a norm of at most `limit`.
    fn tally(&self, filter: Filter, limit: f64) -> u64 {
        self.comparison(Filter { limit, ..filter }, &self.strips).count()
    }

    /// No fewer than the pairs of the batch.
    pub(super) fn most_pairs(&self) -> u64 {
        self.tally(self.filters[0], self.filters[0].limit)
    }

    /// Leaves in `hits` the pairs of the batch that pass the filter.
    fn find(&mut self, filter: Filter) {
        let mut comparison = self.comparison(filter, &self.strips);
        // Hits are likely to stay as rare as they were in the last batch.
        if SCREEN_BELOW * self.hits.iter().len() < self.strips.len()
            && !self.is_thinned
            && filter.floor <= 0.0
        {
            self.passed.clear();
            comparison.screen(&mut self.passed);
            comparison.strips = &self.passed;
        }
        let rows = if self.is_thinned { self.strips.len() } else { self.budget };
        comparison.find(rows, &mut self.hits);
    }

    /// The hits, each decided by its true key, and their distances.
    fn decided(&self) -> impl Iterator<Item = (Candidate, f64)> {
        let Layout { view, records, .. } = self.layout;
        self.hits.iter().filter_map(move |(_, a, b)| {
            let key = self.key(a, b)?;
            let distance = view.space.distance_of(key);
            self.bounds
                .hold(distance)
                .then(|| (Candidate::new(key, records.index(a), records.index(b)), distance))
        })
    }

    /// The filter of the task, without the ties that would lose.
    fn strict_filter(&self) -> Filter {
        let (mut filter, view) = (self.choose(self.filters), self.layout.view);
        // Under L1, parallel diagonals tie by the billion. Ties that would lose stay in the kernel.
        if let Some((last, Leaves { lowest: [a, b], .. })) =
            self.bounds.last.zip(self.leaves.as_ref())
            && let Some(key) = view.space.plain_key(last.key()).filter(|_| filter.exact)
            && self.is_closest
            && self.bounds.loses_tie(Candidate::new(last.key(), *a, *b))
        {
            filter.limit = key.next_down();
        }
        filter
    }

    /// Counts the batch for the `open` edges. If `is_trusted`, the task owns every pair within them.
    fn count_batch(&mut self, mut open: Range<usize>, is_trusted: bool, histogram: &mut Histogram) {
        let (Layout { view, records, .. }, bins) = (self.layout, histogram.bins);
        let (edges, side) = (self.edges, usize::from(self.image().is_some()));
        let most = if self.leaves.is_some() { TALLY_IN_TREE } else { TALLY_IN_GRID };
        if is_trusted && bins.are_plain() && (open.len() - 1) * view.space.dimension() < most {
            while !open.is_empty() {
                let filter @ Filter { limit, sure, exact, .. } = edges[open.start][side];
                let count = self.tally(filter, limit);
                if !exact && count != self.tally(filter, sure) {
                    break;
                }
                histogram.add(open.start..open.start + 1, count);
                open.start += 1;
            }
        }
        let Some(mut filter) = open.clone().last().map(|last| edges[last][side]) else { return };
        // A band is thin, so the many pairs below it are only counted.
        if is_trusted && bins.lists_band && open == (0..2) {
            filter = filter.above(edges[0][side]);
            histogram.put(0..2, self.tally(filter, filter.floor), || 0.0);
        }
        self.find(filter);
        let weight = |at: usize| bins.weights.map_or(0.0, |all| all[records.index(at) as usize]);
        for (norm, a, b) in self.hits.iter() {
            let bin =
                open.start + edges[open.clone()].partition_point(|edge| edge[side].limit < norm);
            if is_trusted && norm <= edges[bin][side].sure && !(bins.lists_band && bin == 1) {
                histogram.put(bin..open.end, 1, || weight(a) * weight(b));
            } else if let Some(key) = self.key(a, b) {
                histogram
                    .put_at(view.space.distance_of(key), open.clone(), 1, || weight(a) * weight(b));
            }
        }
    }
}

impl Batch for Sweep<'_> {
    fn pairs(&mut self, measure: Measure, pairs: &mut Vec<Pair>) -> Result<()> {
        let (filter, Layout { context, view, records, .. }) =
            (self.choose(self.filters), self.layout);
        let second = view.second_start();
        self.find(filter);
        if !filter.exact {
            return self.decided().try_for_each(|(candidate, distance)| {
                let (i, j) = candidate.points();
                Pair::new(i, j - second, distance).finite().map(|pair| memory::push(pairs, pair))
            });
        }
        if measure == Measure::Distance {
            self.hits.convert(context.level, view.space);
        }
        let stride = records.stride();
        let tags = records.words.get(stride - 1..).unwrap_or_default();
        memory::reserve(pairs, self.hits.iter().len());
        pairs.extend(self.hits.iter().map(move |(norm, a, b)| {
            let (a, b) = (tags[a * stride] as u32, tags[b * stride] as u32);
            Pair::new(a.min(b), a.max(b) - second, norm)
        }));
        Ok(())
    }

    fn candidates(&mut self, candidates: &mut Vec<(Candidate, f64)>) {
        let (filter, Layout { view, records, .. }) = (self.strict_filter(), self.layout);
        self.find(filter);
        if !filter.exact {
            return candidates.extend(self.decided());
        }
        candidates.extend(self.hits.iter().map(|(norm, a, b)| {
            let pair =
                Candidate::new(view.space.key_of_plain(norm), records.index(a), records.index(b));
            (pair, view.space.distance_of_plain(norm))
        }));
    }

    fn positions(&mut self, positions: &mut Vec<[u32; 2]>) {
        let (filter, Layout { view, records, is_ordered, .. }) =
            (self.choose(self.filters), self.layout);
        self.find(filter);
        let (all, before) =
            (self.hits.iter().map(|(_, a, b)| [a as u32, b as u32]), positions.len());
        let is_wanted = |&[a, b]: &[u32; 2]| {
            let key = self.key(a as usize, b as usize);
            key.is_some_and(|key| self.bounds.hold(view.space.distance_of(key)))
        };
        if filter.exact {
            positions.extend(all)
        } else {
            positions.extend(all.filter(is_wanted))
        }
        if !is_ordered {
            let ends = positions[before..].as_flattened_mut().iter_mut();
            ends.for_each(|end| *end = records.index(*end as usize));
        }
    }

    fn degrees(&mut self, degrees: &mut Vec<[u32; 2]>) {
        let (filter, Layout { records, is_ordered, .. }) = (self.choose(self.filters), self.layout);
        // A thinned batch has few hits.
        if !filter.exact || self.is_thinned {
            return one_for_each_end(self, degrees);
        }
        self.comparison(filter, &self.strips).degrees(self.budget, &mut self.hits, degrees);
        if !is_ordered {
            degrees.iter_mut().for_each(|[at, _]| *at = records.index(*at as usize));
        }
    }

    /// This counts the rest of the task too.
    fn count(&mut self, histogram: &mut Histogram) {
        let (View { space, cell, .. }, bins) = (self.layout.view, histogram.bins);
        let (mut open, mut is_owner) = (0..bins.edges.len(), true);
        if let Some(Leaves { nodes, .. }) = &self.leaves {
            open = bins.open_for(nodes);
            histogram.add_beyond(&open, nodes);
            // Within so short a radius no pair has a second image.
            let is_short = |edge: f64| cell.is_some_and(|cell| cell.dwarfs(space.reach(edge)));
            is_owner =
                nodes.is_whole || bins.edges[..open.end].last().copied().is_some_and(is_short);
        }
        if open.is_empty() {
            return self.task = Task::default();
        }
        let is_trusted = is_owner && self.choose(self.edges[open.end - 1]).is_ever_sure();
        self.count_batch(open.clone(), is_trusted, histogram);
        while self.advance(self.bounds) {
            self.count_batch(open.clone(), is_trusted, histogram);
        }
    }

    fn nodes(&self) -> Option<NodePair> {
        self.leaves.as_ref().filter(|_| self.layout.is_ordered).map(|leaves| leaves.nodes.clone())
    }
}
