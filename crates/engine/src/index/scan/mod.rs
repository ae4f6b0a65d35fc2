//! The plain scan of all pairs, a tile at a time, for every kind of data. The planner measures each
//! other index against it.
//!
//! A tile is some *rows* against some *columns*, each a list of items. What is wanted is read afresh
//! for each tile, so a radius, a floor or a point's own limit tightens as the scan goes.

mod bits;
mod coordinates;
mod probe;
mod sets;
mod tally;
mod texts;
mod whole;

use std::borrow::Cow;
use std::ops::Range;

use closepairs_core::{Candidate, Result};

use super::hits::{Items, Pairing};
use super::{Flow, Goal, Hit, HitBuffer, Index, ItemSearch, Join};
use crate::cost;
use crate::data::{Distances, Duplicates};
use crate::support::Context;
pub(crate) use coordinates::{Coordinates, is_bulky};
pub(crate) use probe::ScanProbe;

/// A tile takes about so many processor cycles at most.
const TILE_CYCLES: f64 = 8e6;
/// A search that may tighten or end begins with so many rows and columns, and doubles them.
const FIRST_SIDE: usize = 8;
/// A job is one tile's rows against the columns of so many of the widest tiles.
const JOB_TILES: usize = 32;

/// What a kind of data gives the scan.
pub(crate) trait Scannable: Sync {
    /// The step that the observer is told.
    fn step(&self) -> &'static str;

    /// The processor cycles for an average pair.
    fn pair_cycles(&self, context: &Context, goal: Goal) -> f64;

    /// The most rows in a tile, and the most columns.
    fn largest_tile(&self) -> [usize; 2] {
        [256, 128]
    }

    /// If a tile is a matrix product, its side instead. A product is quick only when it is large, and rows that
    /// have no limits yet get them from it.
    fn product_side(&self, _goal: Goal) -> Option<usize> {
        None
    }

    /// `None` if the items are the points themselves.
    fn duplicates(&self) -> Option<&Duplicates>;

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's>;
}

/// One worker's buffers.
pub(crate) trait Comparer: Send {
    /// Prepares the rows of the next tiles.
    fn load(&mut self, _rows: &[u32]) {}

    /// Adds the pairs of the tile that are wanted. It may add others.
    fn compare(&mut self, tile: &Tile, hits: &mut HitBuffer) -> Result<()>;
}

#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    items: Items<'a>,
    rows: &'a [u32],
    columns: &'a [u32],
    /// For each row, and for each column, the last pair that it wants: a distance, and the partner that
    /// ties at that distance must not exceed. A pair is wanted if either of its items wants it.
    limits: [&'a [(f64, u32)]; 2],
    /// For the same, a label. Two with one label are not wanted as a pair.
    labels: [&'a [u32]; 2],
    /// How many of the rows pair with the first column. Each later column pairs with one more.
    first_rows: usize,
}

impl<'a> Tile<'a> {
    /// How many of the rows pair with a column.
    #[inline]
    fn rows_of(&self, column: usize) -> usize {
        self.rows.len().min(self.first_rows + column)
    }

    #[inline]
    fn wants(&self, row: usize, column: usize, distance: f64) -> bool {
        (distance <= self.limits[0][row].0 || distance <= self.limits[1][column].0)
            && self.are_apart(row, column)
    }

    #[inline]
    fn are_apart(&self, row: usize, column: usize) -> bool {
        self.labels[0][row] != self.labels[1][column]
    }

    /// Counts tie by the million, so a tie that would lose is ruled out with the rest. This gives the
    /// distance up to which no pair is wanted, or −1. The function gives the largest distance that is wanted
    /// by a row, on side 0, or by a column.
    fn without_lost_ties(&self, hits: &HitBuffer) -> (f64, impl Fn(usize, usize) -> f64 + use<'a>) {
        let (Tile { items, rows, columns, limits, .. }, bounds) = (*self, hits.bounds);
        let lowest = [rows, columns]
            .map(|list| list.iter().map(|&item| items.first(item)).fold(u32::MAX, u32::min));
        let ties_lose = bounds
            .last
            .is_some_and(|last| bounds.loses_tie(Candidate::new(last.key(), lowest[0], lowest[1])));
        let is_farthest = matches!(hits.goal, Goal::Farthest);
        let floor = match bounds.floor {
            Some(floor) if ties_lose && is_farthest => floor.next_up(),
            floor => floor.unwrap_or(-1.0),
        };
        (floor, move |side: usize, at: usize| match limits[side][at] {
            (distance, partner) if ties_lose && !is_farthest || partner < lowest[1 - side] => {
                distance.next_down()
            }
            (distance, _) => distance,
        })
    }

    fn pair_count(&self) -> u64 {
        (0..self.columns.len()).map(|column| self.rows_of(column) as u64).sum()
    }
}

pub(crate) struct Scan<'a> {
    data: Box<dyn Scannable + 'a>,
    points: Distances<'a>,
    pair_cycles: f64,
}

impl<'a> Scan<'a> {
    pub(crate) fn new(
        context: &Context,
        data: impl Scannable + 'a,
        points: Distances<'a>,
        goal: Goal,
    ) -> Self {
        Self { pair_cycles: data.pair_cycles(context, goal), data: Box::new(data), points }
    }

    fn items(&self) -> Items<'_> {
        self.data.duplicates().map_or(self.points.into(), Items::from)
    }

    /// Scans the pairs among the rows, or between them and the columns.
    fn part(&self, join: &mut Join, rows: &[u32], columns: Option<&[u32]>) -> Flow {
        // The longer list fills the lanes, whichever set it is.
        let (rows, columns) = match columns {
            Some(columns) if columns.len() > rows.len() => (columns, Some(rows)),
            columns => (rows, columns),
        };
        let goal = join.request.goal;
        let product = self.data.product_side(goal);
        let [most_rows, most_columns] = product.map_or(self.data.largest_tile(), |side| [side; 2]);
        let side = ((TILE_CYCLES / self.pair_cycles).sqrt() as usize).clamp(FIRST_SIDE, most_rows);
        let (side, least_jobs) = product.map_or((side, 16), |side| (side, 6));
        let height = 1 << side.min((rows.len() / least_jobs).max(32)).ilog2();
        let is_cautious =
            matches!(goal, Goal::Closest | Goal::Farthest | Goal::Link(_) | Goal::Degrees(_));
        let next = |&top: &usize| {
            let height = if is_cautious { top.clamp(FIRST_SIDE, height) } else { height };
            (top < rows.len()).then(|| rows.len().min(top + height))
        };
        let tops = Vec::from_iter(std::iter::successors(Some(0), next));
        let span = JOB_TILES * most_columns;
        let spans = columns.unwrap_or(rows).len().div_ceil(span);
        let part = &Part {
            items: self.items(),
            rows,
            columns,
            tops,
            spans,
            span,
            width: side.min(most_columns),
            starts_narrow: product.is_none() && columns.is_some() && goal.neighbors().is_some(),
        };
        let (context, width) = (join.context, if is_cautious { FIRST_SIDE } else { part.width });
        join.item_round(part.items, ((part.tops.len() - 1) * spans, 1), &|| {
            let (rows, columns, limits, labels) = Default::default();
            Box::new(Scanner {
                part,
                comparer: self.data.comparer(context),
                width,
                rows,
                columns,
                limits,
                labels,
            })
        })
    }
}

impl Index for Scan<'_> {
    fn cycles(&self) -> f64 {
        let pairs = self.points.scope.pair_count(self.points.len) as f64;
        self.pair_cycles * self.data.duplicates().map_or(pairs, Duplicates::pair_count)
    }

    fn join(&self, join: &mut Join) -> Flow {
        let len = self.items().len();
        join.log.step(
            self.data.step(),
            &[("distinct", len as f64), ("radius", join.request.bounds.radius)],
            len,
        );
        self.data.duplicates().map_or(Ok(()), |all| join.duplicates_round(all))?;
        let Pairing { own, others, is_one_set } = self.items().pairing(join.request.goal);
        if is_one_set {
            self.part(join, &own, None)?;
        }
        if others.is_empty() { Ok(()) } else { self.part(join, &own, Some(&others)) }
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        self.data.duplicates().map(|all| all.order[..].into())
    }
}

/// One round of a scan. A unit is the rows between two `tops`, against one of the spans of columns.
struct Part<'a> {
    items: Items<'a>,
    rows: &'a [u32],
    /// `None` if each row pairs with the later rows.
    columns: Option<&'a [u32]>,
    tops: Vec<usize>,
    spans: usize,
    /// The columns in a span, and in a tile.
    span: usize,
    width: usize,
    /// Whether the rows have no limits at first, so that all of their first tile would be hits.
    starts_narrow: bool,
}

struct Scanner<'a> {
    part: &'a Part<'a>,
    comparer: Box<dyn Comparer + 'a>,
    width: usize,
    /// The rows of the unit, and the columns that they have yet to meet.
    rows: Range<usize>,
    columns: Range<usize>,
    limits: [Vec<(f64, u32)>; 2],
    labels: [Vec<u32>; 2],
}

impl ItemSearch for Scanner<'_> {
    fn find(&mut self, units: &mut Range<usize>, hits: &mut HitBuffer) -> Result<()> {
        let Part { items, rows, columns, ref tops, spans, span: job_columns, width, starts_narrow } =
            *self.part;
        if self.columns.is_empty() {
            // For neighbours, every row meets its first span before any meets its second. So all the
            // limits fall early.
            let (tile, span) = match hits.goal {
                Goal::Neighbors(_) => {
                    (units.start % (tops.len() - 1), units.start / (tops.len() - 1))
                }
                _ => (units.start / spans, units.start % spans),
            };
            self.rows = tops[tile]..tops[tile + 1];
            let start = span * job_columns + if columns.is_some() { 0 } else { self.rows.start };
            self.columns = start..columns.unwrap_or(rows).len().min(start + job_columns);
            if span == 0 && starts_narrow {
                self.width = self.width.min(2 * FIRST_SIDE);
            }
            if !self.columns.is_empty() {
                self.comparer.load(&rows[self.rows.clone()]);
            }
        }
        if !self.columns.is_empty() {
            let (start, end) =
                (self.columns.start, self.columns.end.min(self.columns.start + self.width));
            (self.columns.start, self.width) = (end, width.min(2 * self.width));
            let first_rows =
                if columns.is_some() { self.rows.len() } else { start - self.rows.start };
            let (rows, columns) = (&rows[self.rows.clone()], &columns.unwrap_or(rows)[start..end]);
            let (goal, radius) = (hits.goal, hits.bounds.radius);
            for (side, list) in [rows, columns].into_iter().enumerate() {
                let limit = |&item: &u32| match goal {
                    Goal::Neighbors(limits) => limits.get(items.first(item)),
                    Goal::Degrees(degrees) if degrees.is_full(items.positions(item).start) => {
                        (-1.0, 0)
                    }
                    _ => (radius, u32::MAX),
                };
                let label = |&item: &u32| match goal {
                    Goal::Link(sets) => sets.find(items.positions(item).start as u32),
                    Goal::Neighbors(limits) if !limits.components.is_empty() => {
                        limits.components[items.first(item) as usize]
                    }
                    _ => side as u32,
                };
                self.limits[side].clear();
                self.limits[side].extend(list.iter().map(limit));
                self.labels[side].clear();
                self.labels[side].extend(list.iter().map(label));
            }
            let (limits, labels) = (
                self.limits.each_ref().map(Vec::as_slice),
                self.labels.each_ref().map(Vec::as_slice),
            );
            let tile = Tile { items, rows, columns, limits, labels, first_rows };
            let is_one_label = labels.into_iter().flatten().all(|&label| label == labels[0][0]);
            if !is_one_label && limits.into_iter().flatten().any(|limit| limit.0 >= 0.0) {
                self.comparer.compare(&tile, hits)?;
            }
        }
        units.start += usize::from(self.columns.is_empty());
        Ok(())
    }
}

impl Scannable for Distances<'_> {
    fn step(&self) -> &'static str {
        "scan"
    }

    fn pair_cycles(&self, _: &Context, _: Goal) -> f64 {
        cost::CALL
    }

    fn duplicates(&self) -> Option<&Duplicates> {
        None
    }

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's> {
        Box::new((context, *self))
    }
}

/// One call of the caller's function for each pair.
impl Comparer for (&Context, Distances<'_>) {
    fn compare(&mut self, tile: &Tile, hits: &mut HitBuffer) -> Result<()> {
        let (context, points) = *self;
        hits.evaluations += tile.pair_count();
        for (column, &b) in tile.columns.iter().enumerate() {
            for (row, &a) in tile.rows[..tile.rows_of(column)].iter().enumerate() {
                if !tile.wants(row, column, 0.0) {
                    continue;
                }
                context.check()?;
                let key = points.key(a, b)?;
                let distance = points.space.distance_of(key);
                if tile.wants(row, column, distance) && hits.bounds.hold(distance) {
                    hits.add(Hit { a, b, key, distance });
                }
            }
        }
        Ok(())
    }
}
