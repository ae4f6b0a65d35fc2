//! Every image, and not only the nearest: the distance to one, and which ones can be near.
//!
//! A shift counts the cell's vectors as they were given, and has a 0 for each open axis.

use std::ops::RangeInclusive;

use closepairs_core::{MetricSpace, Result, Space};

use super::lattice::{Lattice, add_multiple, dot};
use super::{PeriodicBox, invalid};
use crate::support::records::{Dimension, with_dimension};

/// Receives one list of steps after another.
type Choices<'c> = &'c mut dyn FnMut(&[i32]);

#[derive(Clone)]
pub(crate) struct Tiling {
    pub(super) dimension: usize,
    /// Each vector that repeats, and its place in a shift.
    vectors: Vec<(usize, Vec<f64>)>,
    /// In three dimensions, those at their places, and zeros for the open axes.
    in_space: [[f64; 3]; 3],
    /// The basis that ghosts are counted in.
    pub(super) lattice: Lattice,
    /// The shift of each of its vectors, one after another.
    unit_steps: Vec<i32>,
    is_skewed: bool,
    origin: Vec<f64>,
}

/// The lowest and the highest coordinate of some points. Without any, the two are reversed.
pub(crate) struct Extent {
    /// Along each axis.
    sides: Vec<(f64, f64)>,
    /// In cells, along each basis vector.
    pub(super) spans: Vec<(f64, f64)>,
}

/// Points and their tiling, by value, so that a loop keeps them in registers.
#[derive(Clone, Copy)]
pub(crate) struct Ruler<'a> {
    flat: &'a [f64],
    tiling: &'a Tiling,
    in_space: [[f64; 3]; 3],
}

impl Ruler<'_> {
    /// The one definition of the vector to an image: `b − a + shift · cell`. Exchanging the points and reversing the
    /// shift reverses it exactly.
    #[inline(always)]
    pub(crate) fn vector(self, [a, b]: [usize; 2], shift: &[i32], vector: &mut [f64]) {
        let dimension = vector.len();
        let (a, b) =
            (&self.flat[a * dimension..][..dimension], &self.flat[b * dimension..][..dimension]);
        vector.fill(0.0);
        if dimension != 3 {
            self.tiling.translate(vector, shift);
        } else if shift[0] | shift[1] | shift[2] != 0 {
            translate_in_space(&self.in_space, vector, shift);
        }
        (0..dimension).for_each(|axis| vector[axis] += b[axis] - a[axis]);
    }
}

#[inline(always)]
fn translate_in_space(cell: &[[f64; 3]; 3], point: &mut [f64], shift: &[i32]) {
    let steps = [f64::from(shift[0]), f64::from(shift[1]), f64::from(shift[2])];
    (0..3).for_each(|axis| {
        point[axis] +=
            steps[0] * cell[0][axis] + steps[1] * cell[1][axis] + steps[2] * cell[2][axis]
    });
}

/// How far from a cube a basis is.
fn skew(lattice: &Lattice) -> f64 {
    lattice.basis.iter().zip(&lattice.dual).map(|(a, b)| (dot(a, a) * dot(b, b)).sqrt()).product()
}

impl Tiling {
    pub(crate) fn new(cell: Option<&PeriodicBox>, dimension: usize) -> Self {
        let axes = (0..dimension).filter(|&axis| cell.is_some_and(|cell| cell.periodic[axis]));
        let vector =
            |(rank, axis): (usize, usize)| match cell.and_then(|cell| cell.skewed.get(rank)) {
                Some(vector) => (axis, vector.clone()),
                None => {
                    let side = cell.and_then(|cell| cell.side(axis)).unwrap_or(0.0);
                    (axis, (0..dimension).map(|at| f64::from(at == axis) * side).collect())
                }
            };
        let vectors = Vec::from_iter(axes.enumerate().map(vector));
        // The points most likely fill the given cell, so that serves unless it is much worse.
        let given = Lattice::new(vectors.iter().map(|(_, vector)| vector.clone()).collect());
        let reduced = cell.and_then(|cell| cell.lattice.as_ref());
        let lattice = reduced
            .filter(|reduced| !(0.0..=2.0 * skew(reduced)).contains(&skew(&given)))
            .cloned()
            .unwrap_or(given);
        let mut unit_steps = vec![0; vectors.len() * dimension];
        for (shift, multiples) in unit_steps.chunks_mut(dimension).zip(&lattice.multiples) {
            vectors
                .iter()
                .zip(multiples)
                .for_each(|((at, _), &multiple)| shift[*at] = multiple as i32);
        }
        let mut in_space = [[0.0; 3]; 3];
        vectors
            .iter()
            .filter(|_| dimension == 3)
            .for_each(|(at, vector)| in_space[*at].copy_from_slice(vector));
        Self {
            dimension,
            in_space,
            unit_steps,
            origin: vec![0.0; dimension],
            vectors,
            lattice,
            is_skewed: cell.is_some_and(PeriodicBox::is_skewed),
        }
    }

    /// Gives the vectors between images of these points.
    #[inline(always)]
    pub(crate) fn ruler<'a>(&'a self, flat: &'a [f64]) -> Ruler<'a> {
        Ruler { flat, tiling: self, in_space: self.in_space }
    }

    /// The length of such a vector.
    pub(crate) fn length(&self, space: &Space, vector: &[f64]) -> f64 {
        space.distance_of(space.key(vector, &self.origin))
    }

    #[inline(always)]
    pub(super) fn translate(&self, point: &mut [f64], shift: &[i32]) {
        if point.len() == 3 {
            return translate_in_space(&self.in_space, point, shift);
        }

        for (at, vector) in &self.vectors {
            add_multiple(point, shift[*at].into(), &vector[..point.len()]);
        }
    }

    /// Whether the same vectors of the two repeat.
    pub(super) fn repeats_as(&self, other: &Self) -> bool {
        self.dimension == other.dimension
            && self.vectors.iter().map(|own| own.0).eq(other.vectors.iter().map(|own| own.0))
    }

    /// Adds so many steps along each basis vector to a shift.
    #[inline(always)]
    pub(super) fn step(&self, shift: &mut [i32], steps: &[i32]) {
        for (one, &steps) in self.unit_steps.chunks_exact(shift.len()).zip(steps) {
            shift.iter_mut().zip(one).for_each(|(to, one)| *to += steps * one);
        }
    }

    /// The cells along each basis vector that a pair within the radius may span, and a bound on the
    /// rounding of its distance. Fails if a shift could outgrow 32 bits.
    pub(super) fn margins(
        &self,
        space: &Space,
        extent: &Extent,
        radius: f64,
    ) -> Result<(Vec<f64>, f64)> {
        let Lattice { dual, multiples, .. } = &self.lattice;
        let margins = |radius: f64| {
            let reach = |axis| {
                if self.is_skewed { space.reach(radius) } else { space.reach_on(axis, radius) }
            };
            Vec::from_iter(
                dual.iter()
                    .zip(&self.vectors)
                    .map(|(dual, (axis, _))| reach(*axis) * dot(dual, dual).sqrt()),
            )
        };
        let mut most = vec![0.0; self.vectors.len()];
        let largest = |(low, high): (f64, f64)| (-low).max(high).max(0.0);
        for ((&span, multiples), margin) in extent.spans.iter().zip(multiples).zip(margins(radius))
        {
            if margin > 1e8 {
                return invalid(format!(
                    "the radius spans {margin:.0e} cells, which have too many images"
                ));
            }
            add_multiple(
                &mut most,
                2.0 * largest(span) + margin + 4.0,
                &Vec::from_iter(multiples.iter().map(|m| m.abs())),
            );
        }
        if most.iter().any(|&steps| steps > f64::from(i32::MAX)) {
            return invalid("the points are so many cells away that a shift would not fit 32 bits");
        }
        let error = |axis: usize| {
            let travel: f64 = self
                .vectors
                .iter()
                .zip(&most)
                .map(|((_, vector), steps)| steps * vector[axis].abs())
                .sum();
            if travel == 0.0 { 0.0 } else { 1e-14 * (travel + largest(extent.sides[axis])) }
        };
        let errors = Vec::from_iter((0..self.dimension).map(error));
        let error = if self.vectors.is_empty() {
            0.0
        } else {
            space.distance_bounds(errors.into_iter()).1 + 1e-12 * radius
        };
        Ok((margins(radius + 2.0 * error).into_iter().map(|margin| margin + 1e-9).collect(), error))
    }

    /// Passes each shift that may bring `b` within the radius of `a` to `visit`.
    pub(crate) fn near_shifts(
        &self,
        space: &Space,
        extent: &Extent,
        radius: f64,
    ) -> Result<impl Fn([&[f64]; 2], Choices)> {
        let (margins, _) = self.margins(space, extent, radius)?;
        Ok(move |[a, b]: [&[f64]; 2], visit: Choices| {
            let range = |(dual, margin): (&Vec<f64>, &f64)| {
                let cells = dot(a, dual) - dot(b, dual);
                (cells - margin - 0.01).ceil() as i32..=(cells + margin + 0.01).floor() as i32
            };
            let mut shift = vec![0; self.dimension];
            each_choice(
                &Vec::from_iter(self.lattice.dual.iter().zip(&margins).map(range)),
                &mut Vec::new(),
                |steps| {
                    shift.fill(0);
                    self.step(&mut shift, steps);
                    visit(&shift);
                },
            );
        })
    }

    /// So many images of any point are surely within the radius of any other, under an Lp metric: those
    /// of the shifts that spend on each basis vector an equal share of what the points' spread leaves.
    pub(crate) fn sure_images(&self, space: &Space, extent: &Extent, radius: f64) -> f64 {
        let length = |gaps: &[f64]| space.distance_bounds(gaps.iter().map(|gap| gap.abs())).1;
        let left =
            radius - length(&Vec::from_iter(extent.sides.iter().map(|(low, high)| high - low)));
        let basis = &self.lattice.basis;
        let steps = |vector: &Vec<f64>| (left / basis.len() as f64 / length(vector)).floor();
        if left > 0.0 {
            basis.iter().map(|vector| 2.0 * steps(vector) + 1.0).product()
        } else {
            0.0
        }
    }

    pub(crate) fn extent(&self, flat: &[f64]) -> Extent {
        with_dimension!(self.dimension, axes => {
            let side = |axis: usize| range_of(axes, flat, |point| point[axis]);
            let span = |dual: &Vec<f64>| range_of(axes, flat, |point| dot(point, &dual[..axes.get()]));
            Extent {
                sides: (0..self.dimension).map(side).collect(),
                spans: self.lattice.dual.iter().map(span).collect(),
            }
        }; 3)
    }
}

fn range_of(axes: impl Dimension, flat: &[f64], value: impl Fn(&[f64]) -> f64) -> (f64, f64) {
    // Unlike `min` and `max`, these comparisons are one instruction each.
    flat.chunks_exact(axes.get()).map(value).fold((f64::MAX, f64::MIN), |(low, high), x| {
        (if x < low { x } else { low }, if x > high { x } else { high })
    })
}

/// Passes every choice of one number from each range to `visit`, like an odometer.
#[inline(always)]
pub(super) fn each_choice(
    ranges: &[RangeInclusive<i32>],
    choice: &mut Vec<i32>,
    mut visit: impl FnMut(&[i32]),
) {
    choice.clear();
    choice.extend(ranges.iter().map(|range| range.start()));
    if ranges.iter().any(RangeInclusive::is_empty) {
        return;
    }
    loop {
        visit(choice);
        let Some(turning) = (0..ranges.len()).rfind(|&at| choice[at] < *ranges[at].end()) else {
            return;
        };
        choice[turning] += 1;
        (turning + 1..ranges.len()).for_each(|at| choice[at] = *ranges[at].start());
    }
}
