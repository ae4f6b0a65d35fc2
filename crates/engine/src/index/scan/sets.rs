//! The Jaccard distance, for the scan. The sets are in order of size, so one threshold of shared tokens
//! serves a row against all the columns of a tile, and a column against all the rows.

use closepairs_core::Result;
use closepairs_core::spaces::Jaccard;
use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::{Comparer, Scannable, Tile};
use crate::cost;
use crate::data::{Duplicates, Sets};
use crate::index::{Goal, HitBuffer};
use crate::kernel::overlaps::{Mask, Overlaps, ROWS, population};
use crate::support::Context;
use crate::support::fractions::least_shared;
use crate::support::simd::dispatch;

impl Scannable for &Sets {
    fn step(&self) -> &'static str {
        "set scan"
    }

    fn pair_cycles(&self, context: &Context, _: Goal) -> f64 {
        let some = (0..self.len() as u32).step_by(self.len() / 64 + 1);
        let tokens: usize = some.clone().map(|set| self.common(set).len()).sum();
        cost::set_pair(context.level, tokens as f64 / some.len().max(1) as f64)
    }

    fn largest_tile(&self) -> [usize; 2] {
        [ROWS, ROWS]
    }

    fn duplicates(&self) -> Option<&Duplicates> {
        Some(&self.duplicates)
    }

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's> {
        let overlaps = Overlaps::new(self.universe);
        Box::new(Counter {
            context,
            all: self,
            overlaps,
            has_rows: false,
            thresholds: Default::default(),
        })
    }
}

struct Counter<'a> {
    context: &'a Context,
    all: &'a Sets,
    overlaps: Overlaps,
    /// The rows are transposed only once some tile needs them.
    has_rows: bool,
    /// For each row and each column, the fewest shared tokens that it may want.
    thresholds: [Vec<usize>; 2],
}

impl Comparer for Counter<'_> {
    fn load(&mut self, _: &[u32]) {
        self.has_rows = false;
    }

    fn compare(&mut self, tile: &Tile, hits: &mut HitBuffer) -> Result<()> {
        let (Self { all, overlaps, has_rows, thresholds, .. }, lists) =
            (&mut *self, [tile.rows, tile.columns]);
        let smallest = lists.map(|list| all.size(list[0]));
        let largest = lists.map(|list| all.size(list[list.len() - 1]));
        let most = largest[0].min(largest[1]);
        // Two sets share no more than the smaller has.
        let total = smallest[0].max(most) + smallest[1].max(most);
        let widest = tile.limits.into_iter().flatten().map(|limit| limit.0).fold(-1.0, f64::max);
        if least_shared(widest, total) > most {
            return Ok(());
        }
        let (floor, limit) = tile.without_lost_ties(hits);
        if floor >= 1.0 {
            return Ok(());
        }
        for (side, list) in lists.into_iter().enumerate() {
            let least = |(at, &set): (usize, &u32)| {
                least_shared(limit(side, at), all.size(set) + smallest[1 - side])
            };
            thresholds[side].clear();
            thresholds[side].extend(list.iter().enumerate().map(least));
        }
        if !std::mem::replace(has_rows, true) {
            overlaps.set_rows(tile.rows.iter().map(|&row| all.common(row)));
        }
        overlaps.set_thresholds(most, &thresholds[0]);
        hits.evaluations += tile.pair_count();

        self.select(tile, floor, [smallest[0], largest[0]], hits);
        Ok(())
    }
}

impl Counter<'_> {
    /// Counts the tokens of each column, and adds the pairs that are wanted. `sizes` is the range of the rows.
    fn select(&mut self, tile: &Tile, floor: f64, sizes: [usize; 2], hits: &mut HitBuffer) {
        let Self { context, all, overlaps, thresholds, .. } = self;
        let rows_least = thresholds[0].iter().copied().fold(usize::MAX, usize::min);
        let (points, all_rows) =
            (|item: u32| tile.items.positions(item).len() as u64, Mask::first(tile.rows.len()));
        // One more, since a column's twin in another set may be skipped.
        let nearest =
            hits.goal.neighbors().map(|k| k.saturating_add(1)).filter(|&k| k < tile.rows.len() / 2);
        let lowest = nearest.map_or(all_rows, |k| lowest_rows(tile, k));
        let mut tally = Tally::new(hits, sizes);
        let singles =
            Mask::of(tile.rows.iter().map(|&row| !tally.edges.is_empty() && points(row) == 1));
        dispatch!(context.level, simd => for (column, (&set, &least)) in tile.columns.iter().zip(&thresholds[1]).enumerate() {
            if !overlaps.count(simd, all.common(set), least.min(rows_least)) {
                continue;
            }
            let (size, rows) = (all.size(set), tile.rows_of(column));
            let paired = if rows == tile.rows.len() { all_rows } else { Mask::first(rows) }.load(simd);
            let mut wanted = overlaps.at_least(simd, least) & paired;
            if let Some(k) = nearest.filter(|&k| population(wanted) > 2 * k) {
                // The column wants none beyond k of these rows. Without this, each would begin with 512 hits.
                let radius = Jaccard::distance_with(overlaps.kth_largest(simd, wanted, k), size + sizes[1]);
                let ties = if radius == 1.0 { lowest } else { Mask::default() };
                wanted &= overlaps.at_least(simd, least_shared(radius, size + sizes[0]).max(1)) | ties.load(simd);
            }
            wanted |= overlaps.at_thresholds(simd) & paired;
            if wanted.simd_eq(0).all_true() {
                continue;
            } else if floor >= 0.0 {
                wanted &= !overlaps.at_least(simd, least_shared(floor, size + sizes[1]));
            }
            wanted ^= tally.add(simd, overlaps, wanted & singles.load(simd), (size, points(set)));
            for (mut word, first) in wanted.to_array().into_iter().zip((0..).step_by(64)) {
                while word != 0 {
                    let row = first + word.trailing_zeros() as usize;
                    word &= word - 1;
                    let distance = Jaccard::distance_with(overlaps.of(row), size + all.size(tile.rows[row]));
                    if tile.wants(row, column, distance) {
                        hits.add_at(tile.rows[row], set, distance);
                    }
                }
            }
        });
        tally.edges.iter().zip(tally.bins).for_each(|(&edge, bin)| hits.add_count(edge, bin.pairs));
    }
}

/// The `k` rows with the lowest points, which win the ties among sets that share nothing.
fn lowest_rows(tile: &Tile, k: usize) -> Mask {
    let points = || tile.rows.iter().map(|&row| tile.items.first(row));
    let last = *Vec::from_iter(points()).select_nth_unstable(k - 1).1;
    Mask::of(points().map(|point| point <= last))
}

/// Counts the pairs whose bin follows from what they share, whatever the size of their row.
struct Tally<'a> {
    edges: &'a [f64],
    bins: Vec<Bin>,
    /// The range of the rows' sizes, and the size of the column that the bins are set for.
    rows: [usize; 2],
    column: usize,
}

#[derive(Clone, Copy, Default)]
struct Bin {
    /// The shared tokens with which a pair may be within its edge, and those with which it must.
    shared: [usize; 2],
    pairs: u64,
}

impl<'a> Tally<'a> {
    /// With more edges, a hit for each pair is quicker.
    const MOST_EDGES: usize = 256;

    fn new(hits: &HitBuffer<'a>, rows: [usize; 2]) -> Self {
        let edges = match hits.goal {
            Goal::Count(bins) if bins.are_plain() => {
                &bins.edges[..bins.edges.len().min(Self::MOST_EDGES)]
            }
            Goal::Count(bins) if bins.weights.is_none() => &bins.edges[..1],
            _ => &[],
        };
        Self { edges, bins: vec![Bin::default(); edges.len()], rows, column: 0 }
    }

    /// Returns those of the rows that it has counted. The column has a size, and stands for so many points.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        overlaps: &Overlaps,
        mut rows: u64x8<S>,
        (size, points): (usize, u64),
    ) -> u64x8<S> {
        let (is_new, mut counted) =
            (std::mem::replace(&mut self.column, size) != size, u64x8::splat(simd, 0));
        for (bin, &edge) in self.bins.iter_mut().zip(self.edges) {
            if is_new {
                bin.shared = self.rows.map(|row| least_shared(edge, size + row));
            }
            let within = rows & overlaps.at_least(simd, bin.shared[1]);
            (counted, rows) = (counted | within, rows & !overlaps.at_least(simd, bin.shared[0]));
            bin.pairs += population(within) as u64 * points;
        }
        counted
    }
}
