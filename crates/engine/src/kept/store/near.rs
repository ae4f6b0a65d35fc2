//! One query's search of a tree of coordinates, under any metric and in any periodic box.
//!
//! A cheap norm rules out boxes and rows. It allows for its own rounding, and the key of the metric then
//! decides each row that passes.

use closepairs_core::{Key, MetricSpace, Space};

use super::table::Float;
use super::{Scratch, Setting};
use crate::cost;
use crate::data::{Image, View};
use crate::kept::buffer::Damaged;
use crate::kept::found::Found;
use crate::kept::metric::Geometry;
use crate::kept::tree::{MOST_IN_A_LEAF, Probe, Tree};
use crate::support::records::{Dimension, with_dimension};

/// Among coordinates of this size, the squares of the gaps between neighbours are ordinary numbers.
const ORDINARY: std::ops::Range<f64> = 1e-130..1e150;

/// Offers one query the rows that it may want.
#[inline]
pub(super) fn search<T: Float>(
    tree: &Tree<T>,
    on: &Setting,
    query: &[f64],
    found: &mut Found,
    Scratch { point: row, stack, .. }: &mut Scratch,
) -> Result<(), Damaged> {
    let ((geometry, space), (low, high)) = (on.geometry(), tree.corners());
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

/// The sum of squares, in open space. It adds in the order of the Euclidean key.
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
        (self.query[axis] > cut, square(self.query[axis] - cut))
    }

    #[inline(always)]
    fn to_box(&self, low: &[T], high: &[T]) -> f64 {
        let mut sum = 0.0;
        for axis in 0..self.axes.get() {
            sum += square(gap_to_range(self.query[axis], low[axis].into(), high[axis].into()));
        }
        sum
    }

    #[inline(always)]
    fn to_row(&self, row: &[T]) -> f64 {
        self.query[..self.axes.get()].iter().zip(row).map(|(&x, &y)| square(x - y.into())).sum()
    }
}

/// Unlike `powi`, this is sure to round as a key does.
#[inline(always)]
fn square(x: f64) -> f64 {
    x * x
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
