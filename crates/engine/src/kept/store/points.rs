//! Coordinates in a k-d tree, under any metric and in any periodic box.
//!
//! A cheap norm rules out boxes and rows. It allows for its own rounding, and the key of the metric then
//! decides each row that passes.

use closepairs_core::{Key, MetricSpace, Points, Result, Space};

use super::table::{self, Float, PLAIN};
use super::{Costs, Scratch, Setting, Store, Table, geometry_of};
use crate::cost;
use crate::data::{Image, View};
use crate::kept::buffer::{Damaged, gather};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::metric::{Geometry, Meaning, Metric};
use crate::kept::tree::{GROUP, MOST_IN_A_LEAF, Probe, Tree};
use crate::support::records::{Dimension, with_dimension};
use crate::support::{Context, memory};

/// The sections of the tree's rows, where those are not the points as they were given.
const DERIVED: [&str; 2] = ["rows", "slots"];

/// Among coordinates of this size, the squares of the gaps between neighbours are ordinary numbers.
const ORDINARY: std::ops::Range<f64> = 1e-130..1e150;

#[derive(Clone)]
struct PointTree<T> {
    /// The coordinates that are searched.
    tree: Tree<T>,
    /// Those that were given, if they differ: places, directions, and points outside their box.
    given: Option<Table>,
}

pub(super) fn build(
    context: &Context,
    geometry: &Geometry,
    points: &Points,
) -> Result<Box<dyn Store>> {
    fn with<T: Float>(context: &Context, searched: Points, given: Option<Table>) -> Box<dyn Store> {
        let (dimension, rows) = (searched.dimension(), T::rows(context, &searched));
        drop(searched);
        Box::new(PointTree { tree: Tree::of_rows(context, dimension, rows), given })
    }
    let searched = geometry.searched(points)?;
    let given = (!geometry.leaves_alone(points)).then(|| Table::new(context, points));
    Ok(match given.is_none() && f32::holds(points) {
        true => with::<f32>(context, searched, given),
        false => with::<f64>(context, searched, given),
    })
}

pub(super) fn read(
    context: &Context,
    file: &Reader,
    geometry: &Geometry,
    dimension: usize,
    len: usize,
) -> Result<Option<Box<dyn Store>>> {
    if geometry.meaning == Meaning::Positions && !file.has(DERIVED[0]) {
        return Ok(Some(match table::is_narrow(file, dimension, len) {
            true => Box::new(PointTree {
                tree: Tree::<f32>::read(file, PLAIN, dimension, len)?,
                given: None,
            }),
            false => Box::new(PointTree {
                tree: Tree::<f64>::read(file, PLAIN, dimension, len)?,
                given: None,
            }),
        }));
    }
    let (given, searched) = (Table::read(file, dimension, len)?, geometry.space(false).dimension());
    let tree = Tree::<f64>::read(file, DERIVED, searched, len)?;
    if matches!(geometry.meaning, Meaning::Places(_)) {
        // Sines and cosines may differ in their last bit from one system to the next, and a place would
        // then not be at 0 from itself. So all are computed again or, where nothing is verified, a few.
        let (rows, slots) =
            (file.table::<f64>(DERIVED[0], len, 3)?, file.table::<u32>(DERIVED[1], len, 1)?);
        let step = if file.is_verified() { 1 } else { len / 64 + 1 };
        let workers = context.workers(cost::KEPT_PLACE * (len / step) as f64);
        let agree = workers.map(workers.shares(len), |share| {
            let mut place = Vec::new();
            share.step_by(step).all(|row| {
                if let Some(&later) = slots.get(row + 8) {
                    memory::prefetch(
                        given.bytes(),
                        (later as usize).wrapping_mul(given.bytes().len() / len),
                    );
                }
                (slots[row] as usize) < len && {
                    given.copy_row(slots[row] as usize, &mut place);
                    geometry.prepare(&mut place).is_ok() && place == rows[3 * row..][..3]
                }
            })
        });
        if agree.contains(&false) {
            return Ok(None);
        }
    }
    Ok(Some(Box::new(PointTree { tree, given: Some(given) })))
}

impl<T: Float> Store for PointTree<T> {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, metric: &Metric, items: &Items) -> Result<bool> {
        let (Items::Points(points), geometry) = (items, geometry_of(metric)) else {
            return Ok(false);
        };
        let searched = geometry.searched(points)?;
        let fits = match &mut self.given {
            Some(given) => given.append(context, points),
            None => geometry.leaves_alone(points) && T::holds(points),
        };
        if fits {
            self.tree.insert(context, T::rows(context, &searched));
        }
        Ok(fits)
    }

    fn truncate(&mut self, slots: usize) {
        self.tree.truncate(slots);
        self.given.iter_mut().for_each(|given| given.truncate(slots));
    }

    fn remove(&mut self, slots: &[u32]) {
        self.tree.remove(slots);
    }

    fn take(&self, shape: Shape, slots: &[u32]) -> Result<Items<'_>> {
        let (tree, dimension) = (&self.tree, self.tree.dimension);
        if let Some(given) = &self.given {
            return given.take(slots, shape.are_integers()).map(Items::Points);
        }
        let mut rows;
        if slots.len() < tree.slot_limit() / 16 {
            rows = memory::with_capacity(slots.len() * dimension);
            for &slot in slots {
                rows.extend_from_slice(tree.row(slot).map_err(Damaged::error)?);
            }
        } else {
            rows = memory::zeroed(tree.slot_limit() * dimension);
            with_dimension!(dimension, axes => tree.for_each(|row, slot| {
                let to = rows.get_mut((slot as usize).saturating_mul(axes.get())..).and_then(|rest| rest.get_mut(..axes.get()));
                to.ok_or(Damaged).map(|to| to.copy_from_slice(&row[..axes.get()]))
            }); 2 3).map_err(Damaged::error)?;
            if !slots.iter().copied().eq(0..tree.slot_limit() as u32) {
                rows = gather(&rows, dimension, slots);
            }
        }
        T::points(rows, dimension, shape.are_integers()).map(Items::Points)
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()> {
        if queries.len() > 1 {
            let rows = queries.iter().map(|query| query.point());
            with_dimension!(self.tree.dimension, axes => self.tree.prefetch(axes, rows); 2 3);
        }
        for (query, found) in queries.iter().zip(found) {
            self.search_one(on, query.point(), found, scratch).map_err(Damaged::error)?;
        }
        Ok(())
    }

    fn costs(&self) -> Costs {
        let point_without_index = cost::SEARCH_VALUE * (self.tree.dimension + 1) as f64;
        Costs { query: cost::KEPT_QUERY, point_without_index, block: GROUP }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        let names = if self.given.is_some() { DERIVED } else { PLAIN };
        let given = self.given.iter().map(|given| (PLAIN[0], given.bytes()));
        given.chain(self.tree.sections(names)).collect()
    }

    fn bytes(&self) -> usize {
        self.tree.bytes() + self.given.as_ref().map_or(0, |given| given.bytes().len())
    }
}

impl<T: Float> PointTree<T> {
    #[inline]
    fn search_one(
        &self,
        on: &Setting,
        query: &[f64],
        found: &mut Found,
        Scratch { point: row, stack, .. }: &mut Scratch,
    ) -> Result<(), Damaged> {
        let ((geometry, space), tree, (low, high)) =
            (on.geometry(), &self.tree, self.tree.corners());
        let view = View { space, cell: geometry.cell.as_ref(), scope: Default::default() };
        let corners = low.iter().chain(high).map(|&x| x.into());
        let size = corners.chain(query.iter().copied()).fold(0.0, |size: f64, x| size.max(x.abs()));
        let stretch = stretch(geometry, space).filter(|_| ORDINARY.contains(&size));
        let is_norm_the_key = stretch.is_some()
            && view.cell.is_none()
            && !on.are_integers
            && space.exponent() == Some(2.0);
        let mut judge = Judge {
            view,
            query,
            image: None,
            error: 0.0,
            stretch,
            limit: 0.0,
            tie: None,
            is_norm_the_key,
            found,
            row,
            are_integers: on.are_integers,
        };
        if stretch.is_some() && view.cell.is_none() {
            judge.tighten();
            return with_dimension!(tree.dimension, axes => {
                tree.search(axes, &mut Near { judge: &mut judge, norm: Squares { axes, query } }, stack)
            }; 2 3);
        }
        let sides = view.cell.and_then(|cell| cell.lengths()).unwrap_or_default();
        let mut search = |image: Option<&'_ Image>, error: f64| {
            let offset = image.map_or(&[][..], |image| &image.offset);
            let norm = AnyNorm { query, offset, sides, space, is_squares: stretch.is_some() };
            let mut judge = Judge { image, error, found: judge.found, row: judge.row, ..judge };
            judge.tighten();
            tree.search(tree.dimension, &mut Near { judge: &mut judge, norm }, stack)
        };
        // A skewed box is searched once for each translation of the query.
        let Some(images) = &geometry.images else { return search(None, 0.0) };
        let error = images.error.iter().sum::<f64>() + 1e-14 * size * query.len() as f64;
        images.list.iter().try_for_each(|image| search(Some(image), error))
    }
}

/// The most that the Euclidean length of a pair can exceed its reach, as a factor. `None` where the
/// metric's own bounds are as quick, or that factor is not known.
#[inline]
fn stretch(geometry: &Geometry, space: &Space) -> Option<f64> {
    match space.exponent() {
        _ if geometry.is_euclidean() => Some(1.0),
        None | Some(1.0 | f64::INFINITY) => None,
        // This is Hölder's inequality.
        Some(p) => Some((space.dimension() as f64).powf(0.5 - p.recip()).max(1.0)),
    }
}

/// Turns gaps from the query into a number that no wanted point has above [`Judge::limit`].
trait Norm<T> {
    fn dimension(&self) -> usize;

    /// See [`Probe::across`].
    fn across(&self, axis: usize, cut: f64) -> (bool, f64);

    fn to_box(&self, low: &[T], high: &[T]) -> f64;

    fn to_row(&self, row: &[T]) -> f64;
}

/// The sum of squares, in open space.
struct Squares<'a, D> {
    axes: D,
    query: &'a [f64],
}

impl<T: Float, D: Dimension> Norm<T> for Squares<'_, D> {
    #[inline(always)]
    fn dimension(&self) -> usize {
        self.axes.get()
    }

    #[inline(always)]
    fn across(&self, axis: usize, cut: f64) -> (bool, f64) {
        (self.query[axis] > cut, (self.query[axis] - cut).powi(2))
    }

    #[inline(always)]
    fn to_box(&self, low: &[T], high: &[T]) -> f64 {
        let mut sum = 0.0;
        for axis in 0..self.axes.get() {
            sum += gap_to_range(self.query[axis], low[axis].into(), high[axis].into()).powi(2);
        }
        sum
    }

    #[inline(always)]
    fn to_row(&self, row: &[T]) -> f64 {
        self.query[..self.axes.get()].iter().zip(row).map(|(&x, &y)| (x - y.into()).powi(2)).sum()
    }
}

#[inline(always)]
fn gap_to_range(x: f64, low: f64, high: f64) -> f64 {
    // Unlike `clamp`, these comparisons are one instruction each, and accept any corners.
    let above_low = if x < low { low } else { x };
    (x - if above_low > high { high } else { above_low }).abs()
}

/// The sum of squares or the metric's own bound, from a translation of the query, and the shorter way
/// round the sides of a rectangular box.
struct AnyNorm<'a> {
    query: &'a [f64],
    offset: &'a [f64],
    sides: &'a [f64],
    space: &'a Space<'a>,
    is_squares: bool,
}

impl<T: Float> Norm<T> for AnyNorm<'_> {
    fn dimension(&self) -> usize {
        self.query.len()
    }

    #[inline(always)]
    fn across(&self, axis: usize, cut: f64) -> (bool, f64) {
        let x = self.query[axis] + self.offset.get(axis).unwrap_or(&0.0);
        let gap = match self.sides.get(axis) {
            // The way round leaves by the face on the query's own side of the cut.
            Some(&side) if side > 0.0 => {
                (x - cut).abs().min(if x > cut { side - x } else { x } - 1e-15 * side).max(0.0)
            }
            _ => (x - cut).abs(),
        };
        // Only a metric of the user's own can make a distance smaller than a gap.
        (
            x > cut,
            if self.is_squares { gap * gap } else { self.space.exponent().map_or(0.0, |_| gap) },
        )
    }

    #[inline(always)]
    fn to_box(&self, low: &[T], high: &[T]) -> f64 {
        let gaps = self.query.iter().zip(low.iter().zip(high)).enumerate().map(
            |(axis, (&x, (&low, &high)))| {
                let (x, low, high) =
                    (x + self.offset.get(axis).unwrap_or(&0.0), low.into(), high.into());
                let direct = gap_to_range(x, low, high);
                // The way round is shortest to the far end of the range.
                let round =
                    |side: f64| (side - if x - low > high - x { x - low } else { high - x }).abs();
                match self.sides.get(axis) {
                    Some(&side) if side > 0.0 && round(side) < direct => round(side),
                    _ => direct,
                }
            },
        );
        if self.is_squares {
            gaps.map(|gap| gap * gap).sum()
        } else {
            self.space.distance_bounds(gaps).0
        }
    }

    #[inline(always)]
    fn to_row(&self, row: &[T]) -> f64 {
        self.to_box(row, row)
    }
}

/// Decides rows by their keys.
struct Judge<'a> {
    view: View<'a>,
    query: &'a [f64],
    /// In a skewed box, the translation that is searched, and more than the rounding in that.
    image: Option<&'a Image>,
    error: f64,
    /// See [`stretch`]. With one, the norm is the sum of squares.
    stretch: Option<f64>,
    limit: f64,
    /// The key of a row whose norm is the limit, where that is known.
    tie: Option<Key>,
    is_norm_the_key: bool,
    are_integers: bool,
    found: &'a mut Found,
    row: &'a mut Vec<f64>,
}

impl Judge<'_> {
    #[inline]
    fn tighten(&mut self) {
        let distance = self.found.reach + self.error;
        // From far away, masses of rows are within any allowance for rounding. A sum of squares needs none.
        self.tie =
            self.found.last_key().filter(|_| self.is_norm_the_key && ORDINARY.contains(&distance));
        if let Some(norm) = self.tie.and_then(|key| self.view.space.plain_key(key)) {
            self.limit = norm;
            return;
        }
        self.limit = match self.stretch {
            Some(stretch) => {
                (stretch * self.view.space.reach(distance)).powi(2) * (1.0 + 1e-9)
                    + f64::MIN_POSITIVE
            }
            None => distance,
        };
    }

    #[inline(always)]
    fn decide<T: Float>(&mut self, row: &[T], slot: u32) -> Result<(), Damaged> {
        let last = self.found.last_key();
        self.found.cycles += cost::KEPT_HIT;
        if let Some((key, distance)) = self.measure(row)? {
            self.found.offer(key, distance, slot);
        }
        if self.found.last_key() != last {
            self.tighten();
        }
        Ok(())
    }

    /// The key and the distance of a row, unless it is nearer through another image.
    #[inline(always)]
    fn measure<T: Float>(&mut self, row: &[T]) -> Result<Option<(Key, f64)>, Damaged> {
        let row = match size_of::<T>() {
            8 => bytemuck::cast_slice(row),
            _ => {
                self.row.clear();
                self.row.extend(row.iter().map(|&x| x.into()));
                &self.row[..]
            }
        };
        // Keys of integers and of periodic images rely on what was checked when the points came in.
        let is_too_large = |x: &f64| x.abs() > (1u64 << 53) as f64;
        if self.are_integers && row.iter().any(is_too_large)
            || self.view.cell.is_some_and(|cell| !cell.holds(row))
        {
            return Err(Damaged);
        }
        let key = match self.image {
            None => Some(self.view.key(self.query, row)),
            Some(image) => self.view.owned_key(image, self.query, row),
        };
        Ok(key.map(|key| (key, self.view.space.distance_of(key))))
    }
}

struct Near<'j, 'a, N> {
    judge: &'j mut Judge<'a>,
    norm: N,
}

impl<T: Float, N: Norm<T>> Probe<T> for Near<'_, '_, N> {
    #[inline(always)]
    fn across(&self, axis: usize, cut: f64) -> (bool, f64) {
        self.norm.across(axis, cut)
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.judge.limit
    }

    #[inline(always)]
    fn wants(&mut self, low: &[T], high: &[T], lowest: &u32) -> bool {
        let (bound, judge) = (self.norm.to_box(low, high), &mut *self.judge);
        // Masses of duplicates tie with each other, and only their slots rule them out.
        bound <= judge.limit
            && !(judge.found.reach == 0.0 && judge.found.is_beaten(Key::ZERO, *lowest))
            && !(bound == judge.limit
                && judge.tie.is_some_and(|key| judge.found.is_beaten(key, *lowest)))
            && (low != high
                || judge.measure(low).map_or(true, |measured| {
                    measured.is_some_and(|(key, distance)| {
                        judge.found.would_keep(key, distance, *lowest)
                    })
                }))
    }

    #[inline(always)]
    fn scan(&mut self, rows: &[T], slots: &[u32]) -> Result<(), Damaged> {
        let (judge, dimension) = (&mut *self.judge, self.norm.dimension());
        judge.found.evaluations += slots.len() as u64;
        judge.found.cycles += cost::KEPT_LEAF + cost::KEPT_VALUE * rows.len() as f64;
        let mut first = usize::MAX;
        // The nearest row is decided first, since it lowers the limit most.
        if judge.found.wanted.k == 1 && judge.found.is_filling() && !slots.is_empty() {
            let mut nearest = (f64::INFINITY, 0);
            for (at, row) in rows.chunks_exact(dimension).enumerate() {
                let norm = self.norm.to_row(row);
                nearest = std::hint::select_unpredictable(norm < nearest.0, (norm, at), nearest);
            }
            first = nearest.1;
            judge.decide(&rows[first * dimension..][..dimension], slots[first])?;
        }
        // The rows that pass are listed without a branch.
        let (mut passed, mut count, limit) = ([0u8; MOST_IN_A_LEAF + 1], 0u8, judge.limit);
        for (at, row) in (0..).zip(rows.chunks_exact(dimension)) {
            passed[usize::from(count)] = at;
            count += u8::from(self.norm.to_row(row) <= limit);
        }
        for at in passed[..count.into()].iter().map(|&at| usize::from(at)).filter(|&at| at != first)
        {
            let row = &rows[at * dimension..][..dimension];
            if self.norm.to_row(row) <= judge.limit {
                judge.decide(row, slots[at])?;
            }
        }
        Ok(())
    }
}
