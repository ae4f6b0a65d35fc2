//! The points, and *ghosts* of them around the cell.

use std::ops::RangeInclusive;

use closepairs_core::{Error, Result, Scope, Space, reserve_pairs};

use super::lattice::{add_multiple, dot, floor};
use super::tiling::{Extent, Tiling, each_choice};
use crate::support::memory;
use crate::support::records::{Dimension, with_dimension};

/// Points that span up to so many cells are searched where they lie.
const LOOSE: f64 = 1.25;

/// Points near one cell, and all their images that come within a radius of one of them.
#[derive(Default)]
pub(crate) struct Spread {
    /// The points, and the shift that took each there. Both are empty if none had to move.
    pub(crate) moved: Vec<f64>,
    pub(crate) moves: Vec<i32>,
    /// The ghosts, the point that each is an image of, and its shift from where that was given.
    pub(crate) ghosts: Vec<f64>,
    pub(crate) origins: Vec<u32>,
    pub(crate) shifts: Vec<i32>,
    /// More than a distance between these differs from its [`Tiling::length`].
    pub(crate) error: f64,
}

/// Which images of a point come within reach of the others.
struct Border<'a> {
    tiling: &'a Tiling,
    /// See [`Extent::spans`] and [`Tiling::margins`].
    spans: &'a [(f64, f64)],
    margins: &'a [f64],
    /// The share of the margins that a point needs, which is at most 1.
    share: &'a dyn Fn(usize) -> f64,
    scope: Scope,
}

impl Border<'_> {
    /// The least and the most cells that a point may move along each basis vector.
    #[inline(always)]
    fn leeway(&self, point: &[f64], share: f64) -> impl Iterator<Item = (f64, f64)> {
        let each = self.tiling.lattice.dual.iter().zip(self.spans).zip(self.margins);
        each.map(move |((dual, (low, high)), margin)| {
            let (cells, margin) = (dot(point, &dual[..point.len()]), share * margin + 1e-9);
            (low - margin - cells, high + margin - cells)
        })
    }

    /// Finds the steps that a point may take, and returns how many images they give.
    #[inline(always)]
    fn find_ranges(&self, at: usize, point: &[f64], ranges: &mut Vec<RangeInclusive<i32>>) -> f64 {
        ranges.clear();
        // The point's own cell is in the range, so truncation rounds inward.
        let leeway = self.leeway(point, (self.share)(at));
        ranges.extend(leeway.map(|(least, most)| least as i32..=most as i32));
        if let Some(first) = ranges.first_mut().filter(|_| self.scope.split().is_none()) {
            *first = 0..=*first.end();
        }
        ranges.iter().map(|range| f64::from(range.end() - range.start() + 1)).product::<f64>() - 1.0
    }

    /// Within one set a shift and its reverse find the same pairs, so only the one that begins with
    /// a positive step makes a ghost. Of two sets, only the second has any.
    fn add_ghosts(&self, axes: impl Dimension, flat: &[f64], spread: &mut Spread) -> Result<()> {
        let (dimension, split) = (axes.get(), self.scope.split());
        let Spread { moved, moves, ghosts, origins, shifts, .. } = spread;
        let flat = if moved.is_empty() { flat } else { moved };
        let row = |at: usize| at * dimension..(at + 1) * dimension;
        // In a large cell most points are far from every face, and need no closer look.
        let is_outer = |&at: &usize| {
            self.leeway(&flat[row(at)], 1.0).fold(false, |is_outer, (least, most)| {
                is_outer | (most >= 1.0) | (split.is_some() & (least <= -1.0))
            })
        };
        let all = split.unwrap_or(0) as usize..flat.len() / dimension;
        let mut outer = Vec::new();
        all.filter(is_outer).for_each(|at| memory::push(&mut outer, at));

        let (mut ranges, mut steps) = (Vec::new(), Vec::new());
        let most: f64 =
            outer.iter().map(|&at| self.find_ranges(at, &flat[row(at)], &mut ranges)).sum();
        let room = if most < f64::from(u32::MAX) { most as u64 } else { u64::MAX };
        let too_many = |_| Error::InvalidBox {
            reason: format!("the {most:.1e} images within the radius do not fit in memory"),
        };
        *ghosts = reserve_pairs(room.saturating_mul(dimension as u64)).map_err(too_many)?;
        *shifts = reserve_pairs(room.saturating_mul(dimension as u64)).map_err(too_many)?;
        *origins = reserve_pairs(room).map_err(too_many)?;
        let (basis, mut ghost, mut shift) =
            (self.tiling.lattice.basis.concat(), axes.array(0.0), axes.array(0));
        for at in outer {
            self.find_ranges(at, &flat[row(at)], &mut ranges);
            let (ghost, shift) =
                (&mut ghost.as_mut()[..dimension], &mut shift.as_mut()[..dimension]);
            each_choice(
                &ranges,
                &mut steps,
                #[inline(always)]
                |steps| {
                    let first = steps.iter().find(|&&step| step != 0);
                    if first.is_some_and(|&first| first > 0 || split.is_some()) {
                        ghost.copy_from_slice(&flat[row(at)]);
                        for (vector, &steps) in basis.chunks_exact(dimension).zip(steps) {
                            add_multiple(ghost, steps.into(), vector);
                        }
                        match moves.get(row(at)) {
                            Some(moved) => shift.copy_from_slice(moved),
                            None => shift.fill(0),
                        }
                        self.tiling.step(shift, steps);
                        origins.push(at as u32);
                        ghosts.extend_from_slice(ghost);
                        shifts.extend_from_slice(shift);
                    }
                },
            );
        }
        Ok(())
    }
}

impl Tiling {
    /// The `extent` is that of the points in `flat`. A point has no pair beyond its `own_radius`.
    pub(crate) fn spread(
        &self,
        space: &Space,
        (flat, extent): (&[f64], &Extent),
        scope: Scope,
        radius: f64,
        own_radius: impl Fn(usize) -> f64,
    ) -> Result<Spread> {
        let (margins, error) = self.margins(space, extent, radius)?;
        let (mut spread, mut spans) = (Spread { error, ..Spread::default() }, extent.spans.clone());
        if spans.iter().any(|(low, high)| high - low > LOOSE) {
            (spread.moved, spread.moves) =
                with_dimension!(self.dimension, axes => self.wrapped(axes, flat); 3);
            spans = self.extent(&spread.moved).spans;
        }
        // Only under an Lp metric does the margin follow the radius.
        let share = |at| match space.exponent() {
            Some(_) => ((own_radius(at) + 2.0 * error) / (radius + 2.0 * error)).min(1.0),
            None => 1.0,
        };
        let border =
            Border { tiling: self, spans: &spans, margins: &margins, share: &share, scope };
        with_dimension!(self.dimension, axes => border.add_ghosts(axes, flat, &mut spread); 3)?;
        Ok(spread)
    }

    /// The points in one cell, and the shift that takes each there.
    fn wrapped(&self, axes: impl Dimension, flat: &[f64]) -> (Vec<f64>, Vec<i32>) {
        let (mut moved, mut moves, mut steps) =
            (memory::collect(flat.iter().copied()), memory::zeroed(flat.len()), Vec::new());
        for (point, shift) in
            moved.chunks_exact_mut(axes.get()).zip(moves.chunks_exact_mut(axes.get()))
        {
            steps.clear();
            steps.extend(
                self.lattice.dual.iter().map(|dual| -floor(dot(point, &dual[..axes.get()])) as i32),
            );
            self.step(shift, &steps);
            self.translate(point, shift);
        }
        (moved, moves)
    }
}
