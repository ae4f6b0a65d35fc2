//! The scan of any data whose distances are whole numbers. The metric fills in a tile's distances, and
//! vector instructions pick out the ones that are wanted. A normalised metric then divides those.

use closepairs_core::Result;
use closepairs_core::spaces::fraction;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x16};

use super::tally::{BEYOND, Tally};
use super::{Comparer, Tile};
use crate::index::{Goal, HitBuffer};
use crate::support::Context;
use crate::support::fractions::most_within;

const LANES: usize = 16;
/// The distance of a pair that was not measured, because it is beyond its limits.
pub(super) const TOO_FAR: u32 = i32::MAX as u32;

pub(super) trait WholeMetric: Send {
    /// Prepares the rows of the next tiles.
    fn load(&mut self, _rows: &[u32]) {}

    /// No pair of these items is farther apart than this.
    fn widest(&self, tile: &Tile) -> usize;

    /// A pair's whole distance is divided by the larger of these. It never falls along the rows or the columns.
    fn denominator(&self, _item: u32) -> usize {
        1
    }

    /// Writes the distance of each pair, or [`TOO_FAR`] if it is beyond the limits of both its row and
    /// its column. `distances` has one list for each column, with room for 32 more than the rows.
    fn fill(&mut self, tile: &Tile, limits: &[Vec<i32>; 2], distances: &mut [u32], stride: usize);
}

pub(super) struct Whole<'a, M> {
    metric: M,
    selector: Selector<'a>,
}

struct Selector<'a> {
    context: &'a Context,
    /// For each row and each column, the largest distance that it wants.
    limits: [Vec<i32>; 2],
    /// For the same, a label. Two with one label are not wanted as a pair.
    labels: [Vec<i32>; 2],
    /// For the same, the points that it stands for.
    sizes: [Vec<u64>; 2],
    /// For the same, the denominator, unless all the pairs have one.
    denominators: [Vec<usize>; 2],
    /// The least denominator of a pair, and the largest.
    scale: [usize; 2],
    /// No distance up to this is wanted.
    floor: i32,
    distances: Vec<u32>,
    tally: Tally,
}

impl<'a, M> Whole<'a, M> {
    pub(super) fn new(context: &'a Context, metric: M) -> Self {
        let (limits, labels, sizes, denominators, scale, floor, distances, tally) =
            Default::default();
        Self {
            metric,
            selector: Selector {
                context,
                limits,
                labels,
                sizes,
                denominators,
                scale,
                floor,
                distances,
                tally,
            },
        }
    }
}

impl<M: WholeMetric> Comparer for Whole<'_, M> {
    fn load(&mut self, rows: &[u32]) {
        self.metric.load(rows);
    }

    fn compare(&mut self, tile: &Tile, hits: &mut HitBuffer) -> Result<()> {
        let (Self { metric, selector }, stride) =
            (self, tile.rows.len().next_multiple_of(LANES) + 32);
        if selector.prepare(tile, metric, hits) {
            hits.evaluations += tile.pair_count();
            selector.distances.resize(selector.distances.len().max(stride * tile.columns.len()), 0);
            metric.fill(tile, &selector.limits, &mut selector.distances, stride);
            if selector.count(tile, stride, hits).is_none() {
                selector.select(tile, stride, hits);
            }
        }
        Ok(())
    }
}

impl Selector<'_> {
    /// Works out what is wanted of the tile. Returns whether that may be any pair.
    fn prepare(&mut self, tile: &Tile, metric: &dyn WholeMetric, hits: &HitBuffer) -> bool {
        let (Tile { items, rows, columns, .. }, widest) = (*tile, metric.widest(tile));
        let (floor, limit) = tile.without_lost_ties(hits);
        let larger =
            |row: u32, column: u32| metric.denominator(row).max(metric.denominator(column));
        let [least, most] =
            [larger(rows[0], columns[0]), larger(rows[rows.len() - 1], columns[columns.len() - 1])];
        let whole = |distance: f64, denominator: usize| {
            most_within(distance, denominator).min(widest as i64 + 1).min(i64::from(TOO_FAR) - 1)
                as i32
        };
        (self.scale, self.floor) = ([least, most], whole(floor, least));
        for (side, list) in [rows, columns].into_iter().enumerate() {
            if least < most {
                refill(
                    &mut self.denominators[side],
                    list.iter().map(|&item| metric.denominator(item)),
                    list.len(),
                );
            }

            let len = list.len().next_multiple_of(LANES);
            refill(
                &mut self.limits[side],
                (0..list.len()).map(|at| whole(limit(side, at), most)),
                len,
            );
            refill(
                &mut self.labels[side],
                tile.labels[side].iter().map(|&label| label as i32),
                len,
            );
            refill(
                &mut self.sizes[side],
                list.iter().map(|&item| items.positions(item).len() as u64),
                list.len(),
            );
        }

        // The distinct items of one set are at least 1 apart.
        let least =
            i32::from(items.duplicates.is_some_and(|all| all.split.is_none())).max(self.floor + 1);
        least as usize <= widest
            && self.limits.iter().flatten().copied().fold(-1, i32::max) >= least
    }

    /// Adds the counts of the pairs. `None` unless that is all that is wanted, and they have one denominator.
    fn count(&mut self, tile: &Tile, stride: usize, hits: &mut HitBuffer) -> Option<()> {
        let (Goal::Count(bins), [least, most]) = (hits.goal, self.scale) else { return None };
        // No distance of the tile is above its limits, if it is wanted.
        let last = self.limits[0][0];
        hits.first_edge().filter(|_| least == most && self.floor < 0 && last < BEYOND.into())?;
        // A band is listed by its distances, so each of those has an edge.
        let whole = |&edge: &f64| most_within(edge, most).min(last.into()) as i16;
        let mut edges = Vec::from_iter(bins.edges.iter().map(whole).filter(|&edge| edge >= 0));
        if bins.lists_band {
            edges = (whole(&bins.edges[0]).max(0)..=last as i16).collect();
        }
        edges.dedup();
        let distances = self.distances.chunks(stride).take(tile.columns.len());
        let within = self.tally.count(self.context.level, (tile, &self.sizes), distances, &edges);
        for (at, &edge) in edges.iter().enumerate() {
            let before = at.checked_sub(1).map_or(0, |before| within[before]);
            hits.add_count(fraction(edge as usize, most), within[at] - before);
        }
        Some(())
    }

    /// Adds the pairs that are wanted.
    fn select(&self, tile: &Tile, stride: usize, hits: &mut HitBuffer) {
        let (Self { limits, labels, denominators, .. }, [least, most]) = (self, self.scale);
        let columns = self.distances.chunks(stride).take(tile.columns.len()).enumerate();
        dispatch!(self.context.level, simd => for (column, distances) in columns {
            let distances: &[i32] = bytemuck::cast_slice(distances);
            let rows = tile.rows_of(column);
            let (own_limit, own_label) = (limits[1][column], labels[1][column]);
            let blocks = distances.as_chunks::<LANES>().0.iter()
                .zip(limits[0].as_chunks::<LANES>().0)
                .zip(labels[0].as_chunks::<LANES>().0);
            for (start, ((&found, &limit), &label)) in (0..rows).step_by(LANES).zip(blocks) {
                let found = i32x16::load_array(simd, found);
                let limit = i32x16::load_array(simd, limit).max(own_limit);
                let is_near = found.simd_le(limit) & found.simd_gt(self.floor);
                let is_wanted = is_near & !i32x16::load_array(simd, label).simd_eq(own_label);
                let mut lanes = is_wanted.to_bitmask() & ((1 << (rows - start).min(LANES)) - 1);
                while lanes != 0 {
                    let row = start + lanes.trailing_zeros() as usize;
                    let denominator =
                        if least == most { most } else { denominators[0][row].max(denominators[1][column]) };
                    hits.add_at(tile.rows[row], tile.columns[column], fraction(distances[row] as usize, denominator));
                    lanes &= lanes - 1;
                }
            }
        });
    }
}

/// Replaces the contents, and pads them to `len` with zeros.
fn refill<T: Clone + Default>(buffer: &mut Vec<T>, values: impl Iterator<Item = T>, len: usize) {
    buffer.clear();
    buffer.extend(values);
    buffer.resize(len, T::default());
}
