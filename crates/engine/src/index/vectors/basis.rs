//! A linear map onto a few axes, the most telling first, with bounds on what it does to a distance.
//!
//! The principal axes need not be accurate, only nearly orthonormal: how nearly is measured
//! afterwards. So two rounds of orthogonal iteration serve in place of an eigensolver.

use fearless_simd::Level;

use crate::support::matrix::{Matrix, dot};
use crate::support::simd::dispatch;

#[derive(Clone)]
pub(super) struct Basis {
    centre: Vec<f64>,
    axes: Axes,
    /// The exact map lengthens no vector by more than this factor.
    pub(super) stretch: f64,
}

#[derive(Clone)]
enum Axes {
    /// Some of the vectors' own.
    Own(Vec<usize>),
    /// The rows of a matrix.
    Principal(Vec<f64>),
}

/// Vectors on the axes of a basis.
#[derive(Default)]
pub(super) struct Projected {
    pub(super) values: Vec<f64>,
    /// For each vector, a bound on how far rounding has moved it. It may be infinite or NaN.
    pub(super) errors: Vec<f64>,
    centred: Vec<f64>,
}

impl Basis {
    /// The vectors' own axes, from the widest to the narrowest. The centre is a median, so that an
    /// outlier does not make every difference from it large.
    pub(super) fn own(sample: &[f64], dimension: usize) -> Self {
        let step = sample.len() / dimension / 64 + 1;
        let mut column = Vec::new();
        let summary = |axis: usize| {
            column.clear();
            column.extend(sample[axis..].iter().step_by(dimension * step));
            let middle = column.len() / 2;
            let centre: f64 = *column.select_nth_unstable_by(middle, f64::total_cmp).1;
            (centre, column.iter().map(|x| (x - centre).abs()).sum::<f64>())
        };
        let (centre, spreads): (Vec<_>, Vec<_>) = (0..dimension).map(summary).unzip();
        let mut order = Vec::from_iter(0..dimension);
        order.sort_by_cached_key(|&axis| !spreads[axis].to_bits());
        Self { centre, axes: Axes::Own(order), stretch: 1.0 }
    }

    /// Processor cycles for [`Basis::principal`].
    pub(super) fn principal_cycles(vectors: usize, dimension: usize, count: usize) -> f64 {
        (dimension * count) as f64 * (0.6 * vectors as f64 + 1.5 * count as f64)
    }

    /// Up to `count` principal axes of the sample, round the same centre. `None` if it has none.
    pub(super) fn principal(&self, sample: &[f64], count: usize, level: Level) -> Option<Self> {
        let (dimension, mut centred) = (self.centre.len(), Vec::new());
        self.centre(sample, &mut centred);
        // Only directions count, so that a few long vectors do not decide.
        for vector in centred.chunks_exact_mut(dimension) {
            let scale = Some(dot(vector, vector).sqrt().recip()).filter(|scale| scale.is_normal());
            vector.iter_mut().for_each(|x| *x = scale.map_or(0.0, |scale| *x * scale));
        }
        let (sample, mut scores) = (Matrix::of_rows(&centred, dimension), Vec::new());
        let mut axes = centred[..centred.len().min(count * dimension)].to_vec();
        for _ in 0..2 {
            Matrix::of_rows(&axes, dimension).times(sample.transposed(), &mut scores);
            Matrix::of_rows(&scores, centred.len() / dimension).times(sample, &mut axes);
            dispatch!(level, _simd => orthonormalise(&mut axes, dimension));
        }
        let count = Some(axes.len() / dimension).filter(|&count| count > 0)?;
        // By Gershgorin, no eigenvalue of the rows' dot products exceeds the largest sum of a row.
        Matrix::of_rows(&axes, dimension)
            .times(Matrix::of_rows(&axes, dimension).transposed(), &mut scores);
        let sums = scores.chunks_exact(count).map(|row| row.iter().map(|x| x.abs()).sum::<f64>());
        let stretch =
            (sums.fold(0.0, f64::max) + (count * dimension) as f64 * 2.0 * f64::EPSILON).sqrt();
        Some(Self { centre: self.centre.clone(), axes: Axes::Principal(axes), stretch })
    }

    pub(super) fn is_principal(&self) -> bool {
        matches!(self.axes, Axes::Principal(_))
    }

    pub(super) fn len(&self) -> usize {
        match &self.axes {
            Axes::Own(order) => order.len(),
            Axes::Principal(rows) => rows.len() / self.centre.len(),
        }
    }

    /// Processor cycles to put one vector on so many axes.
    pub(super) fn cycles(&self, axes: usize) -> f64 {
        if self.is_principal() {
            self.centre.len() as f64 * (2.0 + axes as f64 / 6.0)
        } else {
            2.0 * axes as f64
        }
    }

    #[inline(always)]
    fn centre(&self, vectors: &[f64], centred: &mut Vec<f64>) {
        centred.clear();
        for vector in vectors.chunks_exact(self.centre.len()) {
            centred.extend(vector.iter().zip(&self.centre).map(|(x, centre)| x - centre));
        }
    }

    /// Puts the vectors on the first so many axes.
    #[inline(always)]
    pub(super) fn project(&self, vectors: &[f64], axes: usize, onto: &mut Projected) {
        let (dimension, Projected { values, errors, centred }) = (self.centre.len(), onto);
        errors.clear();
        match &self.axes {
            Axes::Own(order) => {
                values.clear();
                for vector in vectors.chunks_exact(dimension) {
                    values
                        .extend(order[..axes].iter().map(|&axis| vector[axis] - self.centre[axis]));
                }
                // Each difference is rounded once.
                errors.extend(
                    values
                        .chunks_exact(axes)
                        .map(|vector| f64::EPSILON * dot(vector, vector).sqrt()),
                );
            }
            Axes::Principal(rows) => {
                self.centre(vectors, centred);
                let rows = Matrix::of_rows(&rows[..axes * dimension], dimension);
                Matrix::of_rows(centred, dimension).times(rows.transposed(), values);
                // In any order, a sum of d products is off by under d roundings of the product of
                // the two norms. One more is for the centring, and the epsilon is two roundings.
                let factor =
                    (dimension + 1) as f64 * f64::EPSILON * (axes as f64).sqrt() * self.stretch;
                errors.extend(
                    centred
                        .chunks_exact(dimension)
                        .map(|vector| factor * dot(vector, vector).sqrt()),
                );
            }
        }
    }
}

/// Gram and Schmidt's method. A row that adds next to nothing is dropped.
#[inline(always)]
fn orthonormalise(rows: &mut Vec<f64>, dimension: usize) {
    let mut kept = 0;
    for next in 0..rows.len() / dimension {
        rows.copy_within(next * dimension..(next + 1) * dimension, kept * dimension);
        let (earlier, row) = rows[..(kept + 1) * dimension].split_at_mut(kept * dimension);
        let before = dot(row, row);
        for other in earlier.chunks_exact(dimension) {
            let along = dot(row, other);
            row.iter_mut().zip(other).for_each(|(x, other)| *x -= along * other);
        }
        let left = dot(row, row);
        if left > 1e-12 * before && left.is_normal() {
            let scale = left.sqrt().recip();
            row.iter_mut().for_each(|x| *x *= scale);
            kept += 1;
        }
    }
    rows.truncate(kept * dimension);
}

#[cfg(test)]
mod tests {
    use closepairs_datasets::vectors;

    use super::*;

    #[test]
    fn the_principal_axes_of_a_flat_set_are_its_own_and_keep_its_distances() {
        let sample = vectors::PADDED.generate(200, 40, 1).concat();
        let basis = Basis::own(&sample, 40).principal(&sample, 16, Level::new()).unwrap();
        // A median need not lie in the set's own space, which can add one axis.
        assert!((8..=9).contains(&basis.len()) && (1.0..1.0 + 1e-6).contains(&basis.stretch));
        let mut projected = Projected::default();
        basis.project(&sample[..80], basis.len(), &mut projected);
        let distance = |both: &[f64]| {
            let (a, b) = both.split_at(both.len() / 2);
            (dot(a, a) + dot(b, b) - 2.0 * dot(a, b)).sqrt()
        };
        assert!((distance(&projected.values) / distance(&sample[..80]) - 1.0).abs() < 1e-6);
    }
}
