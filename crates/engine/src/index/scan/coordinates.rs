//! Many dimensions, for the scan. A grid or a tree holds a copy of all the points as `f64`, which for
//! embeddings is twice the input. This widens only a tile at a time.
//!
//! Where few pairs are wanted under the Euclidean or the cosine distance, a matrix product in single
//! precision rules out the rest.
//!
//! **The bound.** Let a and b be two vectors less a common centre, and S = |a|² + |b|², so that their
//! squared distance is S − 2a·b. With u = 2^-24, rounding them moves that by under 4u·S. In any order,
//! the d roundings of their product move it by under 1.1·d·u·S, and those of the test itself by under
//! 8u·S. A term that underflows loses less than 10^-44.

use closepairs_core::{MetricSpace, Result};

use super::{Comparer, Scannable, Tile};
use crate::cost;
use crate::data::{Duplicates, View};
use crate::index::grid::Task;
use crate::index::{Goal, Hit, HitBuffer};
use crate::kernel::{Comparison, Filter, Hits, Strip};
use crate::support::matrix::{Matrix, squared_distance};
use crate::support::records::{self, Records};
use crate::support::simd::dispatch;
use crate::support::{Context, memory};

/// Rows in one call of the kernel.
const BATCH_ROWS: usize = 256;
/// Once more than one pair in so many passes the product, the kernel measures the whole tile sooner
/// than those pairs are measured one by one.
const FEW_PASS: usize = 12;
/// More than underflow can take from a squared distance.
const UNDERFLOW: f32 = 1e-36;

/// Whether a wide copy of the points would matter. In fewer dimensions a hit costs more than its key.
pub(crate) fn is_bulky(view: View) -> bool {
    let (n, dimension) = (view.space.len(), view.space.dimension());
    dimension >= 64 && n >= 2048 && view.cell.is_none() && view.space.has_plain_keys()
}

/// Points in open space.
pub(crate) struct Coordinates<'a> {
    view: View<'a>,
    duplicates: Duplicates,
    /// The median of a few points on each axis, if the product serves this metric.
    centre: Option<Vec<f64>>,
}

impl<'a> Coordinates<'a> {
    pub(crate) fn new(context: &Context, view: View<'a>) -> Self {
        let (space, n) = (view.space, view.space.len());
        let centre = (view.is_euclidean() && n > 0).then(|| {
            let some = view.subset(&Vec::from_iter((0..n as u32).step_by(n / 15 + 1)));
            let mut values = Vec::new();
            Vec::from_iter((0..space.dimension()).map(|axis| {
                values.clear();
                values.extend((0..some.len() as u32).map(|at| some.point(at)[axis]));
                *values.select_nth_unstable_by(some.len() / 2, f64::total_cmp).1
            }))
        });
        Self { view, duplicates: Duplicates::of_vectors(context, view), centre }
    }

    /// The centre, if the product is tried for this goal.
    fn centre_for(&self, goal: Goal) -> Option<&[f64]> {
        self.centre.as_deref().filter(|_| matches!(goal, Goal::Neighbors(_) | Goal::Farthest))
    }

    #[inline(always)]
    fn read<'s>(&'s self, item: u32, scratch: &'s mut Vec<f64>) -> &'s [f64] {
        records::read_one(self.view.space.points(), self.duplicates.first(item) as usize, scratch)
    }
}

impl Scannable for Coordinates<'_> {
    fn step(&self) -> &'static str {
        "tile scan"
    }

    fn pair_cycles(&self, _: &Context, goal: Goal) -> f64 {
        let each = if self.centre_for(goal).is_some() {
            cost::product_pair
        } else {
            cost::coordinate_pair
        };
        each(self.view.space.dimension())
    }

    /// Up to 512, where copying the vectors takes a tenth of the time. A tile's copies stay well below the input.
    fn product_side(&self, goal: Goal) -> Option<usize> {
        let (n, dimension) = (self.view.space.len(), self.view.space.dimension());
        self.centre_for(goal).map(|_| (n / 8).min((1 << 22) / dimension).clamp(16, 512))
    }

    fn duplicates(&self) -> Option<&Duplicates> {
        Some(&self.duplicates)
    }

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's> {
        let records = Records { words: Vec::new(), dimension: self.view.space.dimension() };
        let (has_rows, strips, found, scratch, narrow, products, passed) = Default::default();
        Box::new(Widener {
            context,
            all: self,
            records,
            has_rows,
            strips,
            found,
            scratch,
            narrow,
            products,
            passed,
        })
    }
}

/// Some items' vectors less the centre, in single precision, and their squared lengths.
#[derive(Default)]
struct Narrow {
    items: Vec<u32>,
    values: Vec<f32>,
    squares: Vec<f32>,
}

impl Narrow {
    #[inline(always)]
    fn load(&mut self, all: &Coordinates, items: &[u32], centre: &[f64], scratch: &mut Vec<f64>) {
        let (Self { values, squares, .. }, len) = (&mut *self, items.len() * centre.len());
        memory::resize(values, len, 0.0);
        squares.clear();
        for (&item, values) in items.iter().zip(values.chunks_exact_mut(centre.len())) {
            let vector = all.read(item, scratch);
            for ((to, x), centre) in values.iter_mut().zip(vector).zip(centre) {
                *to = (x - centre) as f32;
            }
            // With a NaN, a vector that could overflow passes every test.
            let square = squared_distance(vector, centre);
            squares.push(if square < 1e37 { square as f32 } else { f32::NAN });
        }
        items.clone_into(&mut self.items);
    }
}

struct Widener<'a> {
    context: &'a Context,
    all: &'a Coordinates<'a>,
    /// The rows, and then the columns.
    records: Records,
    /// Whether the rows are in the records.
    has_rows: bool,
    strips: Vec<Strip>,
    found: Hits,
    scratch: [Vec<f64>; 2],
    /// The rows, and the columns.
    narrow: [Narrow; 2],
    products: Vec<f32>,
    /// The rows and columns that the product has not ruled out.
    passed: Vec<(usize, usize)>,
}

impl Comparer for Widener<'_> {
    fn load(&mut self, _: &[u32]) {
        self.has_rows = false;
    }

    fn compare(&mut self, tile: &Tile, hits: &mut HitBuffer) -> Result<()> {
        let (all, space) = (self.all, self.all.view.space);
        hits.evaluations += tile.pair_count();
        let radius = tile.limits.into_iter().flatten().map(|limit| limit.0).fold(0.0, f64::max);
        let filter = Filter::new(space, radius);
        let filter =
            hits.bounds.floor.map_or(filter, |floor| filter.above(Filter::new(space, floor)));
        let k = hits.goal.neighbors();
        if !all
            .centre_for(hits.goal)
            .is_some_and(|centre| self.screen(tile, centre, filter.floor, k))
        {
            self.measure_all(tile, filter, hits);
            return Ok(());
        }
        let [one, other] = &mut self.scratch;
        for pairs in self.passed.chunk_by(|a, b| a.1 == b.1) {
            let (column, b) = (pairs[0].1, tile.columns[pairs[0].1]);
            let second = all.read(b, other);
            for &(row, _) in pairs {
                let key = space.key(all.read(tile.rows[row], one), second);
                let hit = Hit { a: tile.rows[row], b, key, distance: space.distance_of(key) };
                if tile.wants(row, column, hit.distance) {
                    hits.add(hit);
                }
            }
        }
        Ok(())
    }
}

impl Widener<'_> {
    /// Lists the pairs that the product cannot rule out. Returns whether they are few. No squared
    /// distance up to `floor` is wanted, and no point wants more than its nearest `k`.
    fn screen(&mut self, tile: &Tile, centre: &[f64], floor: f64, k: Option<usize>) -> bool {
        let (Self { context, all, narrow, products, passed, scratch, .. }, dimension) =
            (self, centre.len());
        // A limit that is not yet set rules out nothing, unless the tile has many more than k to choose from.
        let is_open = |side: usize| {
            let (limits, others) = (tile.limits[side], tile.limits[1 - side].len());
            k.is_none_or(|k| k * FEW_PASS > others)
                && limits.iter().filter(|limit| limit.0 == f64::INFINITY).count() * FEW_PASS
                    > limits.len()
        };
        if floor <= 0.0 && (is_open(0) || is_open(1)) {
            return false;
        }
        for (narrow, list) in narrow.iter_mut().zip([tile.rows, tile.columns]) {
            if narrow.items != list {
                dispatch!(context.level, _simd => narrow.load(all, list, centre, &mut scratch[0]));
            }
        }
        let [rows, columns] =
            narrow.each_ref().map(|side| Matrix::of_rows(&side.values, dimension));
        columns.times(rows.transposed(), products);
        let limit = |&(distance, _): &(f64, u32)| match distance {
            ..0.0 => -1.0,
            _ => (all.view.space.reach(distance).powi(2) as f32).next_up() + UNDERFLOW,
        };
        let mut limits = tile.limits.map(|side| Vec::from_iter(side.iter().map(limit)));
        let error = (dimension + 16) as f32 * f32::EPSILON;
        if let Some(k) = k {
            // Equal points may be no neighbours, so a pair counts only if it is surely apart.
            let mut bounds = Vec::new();
            let upper_bound = |[row, column]: [usize; 2]| {
                let sum = narrow[0].squares[row] + narrow[1].squares[column];
                let square = sum - 2.0 * products[column * tile.rows.len() + row];
                (row < tile.rows_of(column)
                    && tile.are_apart(row, column)
                    && square - error * sum > UNDERFLOW)
                    .then_some(square + error * sum + UNDERFLOW)
            };
            for (side, limits) in limits.iter_mut().enumerate() {
                for (own, limit) in limits
                    .iter_mut()
                    .enumerate()
                    .filter(|own| tile.limits[side][own.0].0 == f64::INFINITY)
                {
                    let pair = |other| if side == 0 { [own, other] } else { [other, own] };
                    bounds.clear();
                    bounds.extend(
                        (0..tile.limits[1 - side].len())
                            .filter_map(|other| upper_bound(pair(other))),
                    );
                    if bounds.len() >= k {
                        *limit = *bounds.select_nth_unstable_by(k - 1, f32::total_cmp).1;
                    }
                }
            }
        }
        let ([limits, column_limits], floor) = (limits, (floor as f32).next_down() - UNDERFLOW);
        passed.clear();
        dispatch!(context.level, _simd => for (column, products) in products.chunks_exact(tile.rows.len()).enumerate() {
            let (own_square, own_limit, len) = (narrow[1].squares[column], column_limits[column], tile.rows_of(column));
            let (products, squares, limits) = (&products[..len], &narrow[0].squares[..len], &limits[..len]);
            let passes = |row: usize| {
                let (sum, limit) = (squares[row] + own_square, if limits[row] > own_limit { limits[row] } else { own_limit });
                let square = sum - 2.0 * products[row];
                !((square - error * sum > limit) | (square + error * sum < floor))
            };
            for start in (0..len).step_by(32) {
                let some = start..len.min(start + 32);
                if some.clone().fold(false, |any, row| any | passes(row)) {
                    passed.extend(some.filter(|&row| passes(row) && tile.are_apart(row, column)).map(|row| (row, column)));
                }
            }
            if passed.len() * FEW_PASS > tile.rows.len() * tile.columns.len() {
                break;
            }
        });
        passed.len() * FEW_PASS <= products.len()
    }

    /// Runs the kernel on the whole tile.
    fn measure_all(&mut self, tile: &Tile, filter: Filter, hits: &mut HitBuffer) {
        let (Self { context, all, records, strips, found, has_rows, scratch, .. }, height) =
            (self, tile.rows.len());
        let (space, stride, end) = (all.view.space, records.stride(), height + tile.columns.len());
        let skip = if std::mem::replace(has_rows, true) { height } else { 0 };
        memory::resize(&mut records.words, end * stride, 0);
        let slots =
            tile.rows.iter().chain(tile.columns).zip(records.words.chunks_exact_mut(stride));
        slots
            .skip(skip)
            .for_each(|(&item, slot)| records::write(slot, all.read(item, &mut scratch[0]), 0));
        let first_bin = hits
            .first_edge()
            .map(|edge| Filter::new(space, edge))
            .filter(|first| first.norm == filter.norm);
        let mut task = Task::new(0..height, height..end);
        while !task.is_done() {
            strips.clear();
            task.take(records, None, BATCH_ROWS, strips);
            Comparison { context, records, filter, offset: &[], sides: &[], strips }
                .find(BATCH_ROWS, found);
            let mut counted = 0;
            for (norm, row, position) in
                found.iter().filter(|hit| hit.1 < tile.rows_of(hit.2 - height))
            {
                let (a, b) = (tile.rows[row], tile.columns[position - height]);
                if first_bin.is_some_and(|first| norm <= first.sure) {
                    counted +=
                        tile.items.positions(a).len() as u64 * tile.items.positions(b).len() as u64;
                    continue;
                }
                let [first, second] = [row, position].map(|at| records::point_of(records.get(at)));
                let key =
                    if filter.exact { space.key_of_plain(norm) } else { space.key(first, second) };
                let hit = Hit { a, b, key, distance: space.distance_of(key) };
                if tile.wants(row, position - height, hit.distance) {
                    hits.add(hit);
                }
            }
            hits.add_count(0.0, counted);
        }
    }
}
