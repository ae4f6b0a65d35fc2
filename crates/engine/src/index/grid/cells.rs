//! From a point to its bucket.
//!
//! A bucket is a *linear* hash of the cell: the sum of each cell coordinate times a multiplier,
//! modulo the number of buckets. Stepping to a neighbouring cell therefore adds the same offset
//! wherever one starts, and the table can have about one bucket a point whatever the volume.
//! The first axis has the multiplier 1, so its three neighbouring cells are consecutive buckets.
//!
//! Any multipliers are correct, but arbitrary ones lay unrelated cells on each other. Where the
//! points' box fits in the table, its cells are *packed*: the multipliers are an array's strides.
//!
//! Two sets may be *staggered*: on the other axes cells are twice as wide, and those of the first
//! set lag half a cell behind. A point then has two neighbouring cells on each, and not three.

use std::ops::Range;

use closepairs_core::grid::Divider;
use fearless_simd::Level;

use crate::support::hash::fingerprint;
use crate::support::records::Dimension;
use crate::support::simd::dispatch;

/// The most axes that a grid uses. Each one triples the ranges that a point visits.
pub(crate) const MOST_AXES: usize = 1 + MULTIPLIERS.len();

/// The most cells along the first axis that span the reach.
pub(crate) const FINEST: u32 = 64;

/// Fractions whose small multiples are far from 0 and from each other's.
const MULTIPLIERS: [f64; 6] = [
    0.618_033_988_749_894_9,
    0.414_213_562_373_095_1,
    0.732_050_807_568_877_2,
    0.645_751_311_064_590_7,
    0.316_624_790_355_399_8,
    0.605_551_275_463_989_1,
];

#[derive(Clone, Copy, Debug)]
struct Axis {
    index: usize,
    divider: Divider,
    multiplier: u64,
    /// 1 to join the divider's cells in twos, or else 0.
    halvings: u32,
}

impl Axis {
    /// What a cell of the divider adds to the bucket. `lags` is 1 in the first of two sets.
    #[inline(always)]
    fn part(self, cell: u64, lags: u32) -> u64 {
        let cell = (cell as u32).wrapping_sub(lags & self.halvings) >> self.halvings;
        u64::from(cell) * u64::from(self.multiplier as u32)
    }
}

/// The hash from points to buckets. With no axes, only equal points are neighbours.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    axes: Vec<Axis>,
    /// How many cells along the first axis span the reach.
    fineness: u32,
    buckets: usize,
    /// The points from this index on have a second table of buckets, after the first.
    split: Option<usize>,
    is_staggered: bool,
}

impl Cells {
    /// `buckets` is a power of two.
    pub(crate) fn new(axes: &[usize], reach: f64, fineness: u32, buckets: usize) -> Self {
        let axis = |(rank, &index): (usize, &usize)| match rank {
            0 => Axis { index, divider: Divider::new(reach, fineness), multiplier: 1, halvings: 0 },
            _ => {
                let multiplier = (MULTIPLIERS[rank - 1] * buckets as f64) as u64 | 1;
                Axis { index, divider: Divider::new(reach, 1), multiplier, halvings: 0 }
            }
        };
        Self {
            axes: axes.iter().enumerate().map(axis).collect(),
            fineness,
            buckets,
            split: None,
            is_staggered: false,
        }
    }

    /// Keeps two sets apart, and makes a point's neighbours those of the other set.
    pub(crate) fn split_at(self, split: Option<u32>) -> Self {
        let buckets = if split.is_some() { self.buckets / 2 } else { self.buckets };
        let rehash = |axis: Axis| Axis {
            multiplier: if split.is_some() { (axis.multiplier / 2) | 1 } else { axis.multiplier },
            ..axis
        };
        let axes = self.axes.into_iter().map(rehash).collect();
        Self { axes, buckets, split: split.map(|split| split as usize), ..self }
    }

    /// Only for two sets.
    pub(crate) fn staggered(mut self, is_staggered: bool) -> Self {
        self.axes.iter_mut().skip(1).for_each(|axis| axis.halvings = is_staggered.into());
        Self { is_staggered, ..self }
    }

    /// A bucket for each cell of a box, with the first axis as fine as that allows. `None` if they
    /// are too many. `width` is the box's side on an axis. Points outside it wrap round.
    pub(crate) fn packed(&self, reach: f64, width: impl Fn(usize) -> f64) -> Option<Self> {
        let (first, others) = self.axes.split_first()?;
        // However a side falls on the cells, it touches no more of them than this.
        let span = |axis: &Axis| width(axis.index) / reach / f64::from(1 << axis.halvings) + 2.0;
        let rows: f64 = others.iter().map(|axis| span(axis).floor()).product();
        let row = (self.buckets as f64 / rows).floor();
        let fineness = ((row / span(first)) as u32).min(FINEST);
        if fineness == 0 || others.is_empty() {
            return None;
        }
        let mut axes = vec![Axis { divider: Divider::new(reach, fineness), ..*first }];
        let mut multiplier = row as u64;
        for axis in others {
            axes.push(Axis { multiplier, ..*axis });
            multiplier *= span(axis) as u64;
        }
        Some(Self { axes, fineness, ..*self })
    }

    pub(crate) fn fineness(&self) -> u32 {
        self.fineness
    }

    pub(crate) fn buckets(&self) -> usize {
        if self.split.is_some() { 2 * self.buckets } else { self.buckets }
    }

    pub(crate) fn axes(&self) -> usize {
        self.axes.len()
    }

    pub(crate) fn first_axis(&self) -> Option<usize> {
        self.axes.first().map(|axis| axis.index)
    }

    /// Writes the bucket of each point, of which the first has index `first`.
    #[inline(always)]
    pub(crate) fn assign<D: Dimension>(
        &self,
        level: Level,
        points: &[f64],
        first: usize,
        dimension: D,
        buckets: &mut [u32],
    ) {
        let in_first = self.split.map_or(buckets.len(), |split| split.saturating_sub(first));
        let (first, second) = buckets.split_at_mut(in_first.min(buckets.len()));
        let (early, late) = points.split_at(first.len() * dimension.get());
        for (points, buckets, lags) in [(early, first, 1), (late, &mut *second, 0)] {
            let done = D::FIXED
                && !self.axes.is_empty()
                && dispatch!(level, _simd => self.assign_near(points, dimension, lags, buckets));
            if !done {
                self.assign_any(points, dimension.get(), lags, buckets);
            }
        }
        second.iter_mut().for_each(|bucket| *bucket += self.buckets as u32);
    }

    /// One loop that vectorises. Returns whether every point was near enough to the origin for it.
    #[inline(always)]
    fn assign_near(
        &self,
        points: &[f64],
        dimension: impl Dimension,
        lags: u32,
        buckets: &mut [u32],
    ) -> bool {
        // An axis that the grid does not use has the multiplier 0.
        let mut axes = dimension.array(Axis { multiplier: 0, ..self.axes[0] });
        let axes = axes.as_mut();
        self.axes.iter().for_each(|&axis| axes[axis.index] = axis);
        let (mask, mut far) = ((self.buckets - 1) as u32, 0);
        for (point, bucket) in points.chunks_exact(dimension.get()).zip(buckets) {
            let mut sum = 0u64;
            for axis in 0..dimension.get() {
                let (cell, fault) = axes[axis].divider.near_cell(point[axis]);
                sum = sum.wrapping_add(axes[axis].part(cell, lags));
                far |= fault;
            }
            *bucket = sum as u32 & mask;
        }
        far == 0
    }

    fn assign_any(&self, points: &[f64], dimension: usize, lags: u32, buckets: &mut [u32]) {
        let points = points.chunks_exact(dimension);
        buckets.fill(0);
        if self.axes.is_empty() {
            points
                .clone()
                .zip(&mut *buckets)
                .for_each(|(point, to)| *to = fingerprint(point) as u32);
        }
        for axis in &self.axes {
            for (point, sum) in points.clone().zip(&mut *buckets) {
                let cell = axis.divider.cell(point[axis.index]);
                *sum = sum.wrapping_add(axis.part(cell, lags) as u32);
            }
        }
        buckets.iter_mut().for_each(|bucket| *bucket &= (self.buckets - 1) as u32);
    }

    /// Disjoint ascending ranges that hold `b - a`, modulo the number of buckets, for any two
    /// neighbouring points in buckets `a` and `b`. With two tables, they hold it with no modulus.
    pub(crate) fn offsets(&self) -> Vec<Range<usize>> {
        let buckets = self.buckets;
        let side = if self.axes.is_empty() { 0 } else { self.fineness as usize };
        let mut rows = vec![0usize];
        for axis in self.axes.iter().skip(1) {
            let step = axis.multiplier as usize;
            let around = |row: usize| {
                let three = [row.wrapping_sub(step), row, row.wrapping_add(step)];
                three.into_iter().skip(self.is_staggered.into())
            };
            rows = rows.into_iter().flat_map(around).collect();
        }
        let mut ranges = Vec::with_capacity(rows.len() + 1);
        for row in rows {
            let start = row.wrapping_sub(side) % buckets;
            let end = start + 2 * side + 1;
            ranges.push(start..end.min(buckets));
            if end > buckets {
                ranges.push(0..(end - buckets).min(buckets));
            }
        }
        if self.split.is_some() {
            ranges.extend(
                ranges.clone().into_iter().map(|range| range.start + buckets..range.end + buckets),
            );
        }
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        ranges
    }
}
