//! Matrices that are borrowed rows, and their product.

#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    values: &'a [f64],
    /// The number of rows and of columns, and the step from one to the next of each.
    shape: [usize; 2],
    steps: [usize; 2],
}

impl<'a> Matrix<'a> {
    pub(crate) fn of_rows(values: &'a [f64], columns: usize) -> Self {
        Self { values, shape: [values.len() / columns, columns], steps: [columns, 1] }
    }

    pub(crate) fn transposed(self) -> Self {
        let Self { values, shape: [rows, columns], steps: [down, across] } = self;
        Self { values, shape: [columns, rows], steps: [across, down] }
    }

    /// Writes the rows of the product. Each entry is a sum of products, in some order.
    #[allow(unsafe_code)]
    pub(crate) fn times(self, other: Self, product: &mut Vec<f64>) {
        let ([rows, inner], [also_inner, columns]) = (self.shape, other.shape);
        assert_eq!(inner, also_inner);
        product.resize(rows * columns, 0.0);
        let ([a_down, a_across], [b_down, b_across]) =
            (self.steps.map(|step| step as isize), other.steps.map(|step| step as isize));
        let (a, b, c) = (self.values.as_ptr(), other.values.as_ptr(), product.as_mut_ptr());
        // SAFETY: each shape and its steps lie inside their values, as `of_rows` made them, and the
        // product has just been given one place for each of its entries.
        unsafe {
            matrixmultiply::dgemm(
                rows,
                inner,
                columns,
                1.0,
                a,
                a_down,
                a_across,
                b,
                b_down,
                b_across,
                0.0,
                c,
                columns as isize,
                1,
            );
        }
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

/// In eight lanes, so that it vectorises.
#[inline(always)]
fn sum_in_lanes(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + term(a[lane], b[lane]));
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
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
