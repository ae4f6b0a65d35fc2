//! Matrices that are borrowed rows, and their product.

use super::memory;

/// A float that `matrixmultiply` has a product for.
pub(crate) trait Float: Copy + From<u8> {
    const PRODUCT: Product<Self>;
}

/// The shape, and then a factor, a matrix with its steps, another, and the same for the result.
#[rustfmt::skip]
type Product<T> = unsafe fn(
    usize, usize, usize, T, *const T, isize, isize, *const T, isize, isize, T, *mut T, isize, isize,
);

impl Float for f32 {
    const PRODUCT: Product<Self> = matrixmultiply::sgemm;
}

impl Float for f64 {
    const PRODUCT: Product<Self> = matrixmultiply::dgemm;
}

#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a, T> {
    values: &'a [T],
    /// The number of rows and of columns, and the step from one to the next of each.
    shape: [usize; 2],
    steps: [usize; 2],
}

impl<'a, T: Float> Matrix<'a, T> {
    pub(crate) fn of_rows(values: &'a [T], columns: usize) -> Self {
        Self { values, shape: [values.len() / columns, columns], steps: [columns, 1] }
    }

    pub(crate) fn transposed(self) -> Self {
        let Self { values, shape: [rows, columns], steps: [down, across] } = self;
        Self { values, shape: [columns, rows], steps: [across, down] }
    }

    /// Writes the rows of the product. Each entry is a sum of products, in some order.
    #[allow(unsafe_code)]
    pub(crate) fn times(self, other: Self, product: &mut Vec<T>) {
        let ([rows, inner], [also_inner, columns]) = (self.shape, other.shape);
        assert_eq!(inner, also_inner);
        let (zero, one, step) = (T::from(0), T::from(1), columns as isize);
        memory::resize(product, rows * columns, zero);
        let ([a0, a1], [b0, b1]) =
            (self.steps.map(|step| step as isize), other.steps.map(|step| step as isize));
        let (a, b, c) = (self.values.as_ptr(), other.values.as_ptr(), product.as_mut_ptr());
        // SAFETY: each shape and its steps lie inside their values, as `of_rows` made them, and the
        // product has just been given one place for each of its entries.
        unsafe { T::PRODUCT(rows, inner, columns, one, a, a0, a1, b, b0, b1, zero, c, step, 1) };
    }
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_in_lanes(a, b, |a, b| a * b)
}

#[inline(always)]
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_in_lanes(a, b, |a, b| (a - b) * (a - b))
}

/// In sixteen lanes, so that it vectorises and no sum waits for the last.
#[inline(always)]
fn sum_in_lanes(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..16 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let four = |at: usize| (sums[at] + sums[at + 4]) + (sums[at + 8] + sums[at + 12]);
    (four(0) + four(1))
        + (four(2) + four(3))
        + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_times_its_transpose_holds_the_dot_products_of_its_rows() {
        let (values, mut product) = (Vec::from_iter((0..22).map(f64::from)), vec![f64::NAN; 9]);
        let (matrix, (a, b)) = (Matrix::of_rows(&values, 11), values.split_at(11));
        matrix.times(matrix.transposed(), &mut product);
        assert_eq!(product, [385.0, dot(a, b), dot(b, a), dot(b, b)]);
    }
}
