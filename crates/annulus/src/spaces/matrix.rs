use closepairs_core::{Error, MetricSpace, Result, pair_count};

/// Distances from a table. They need not obey the triangle inequality, and are not assumed to.
///
/// ```
/// use closepairs_annulus::spaces::DistanceMatrix;
/// use closepairs_core::MetricSpace;
///
/// let roads = DistanceMatrix::from_rows(&[[0.0, 5.0, 9.0], [5.0, 0.0, 2.0], [9.0, 2.0, 0.0]])?;
/// assert_eq!(roads.distance(1, 2), 2.0);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistanceMatrix {
    len: usize,
    condensed: Vec<f64>,
}

impl DistanceMatrix {
    /// From the upper triangle, row by row and without the diagonal, as SciPy's `pdist` gives it.
    /// Fails if that is not what `len` points have, or if a distance is NaN or negative.
    pub fn from_condensed(len: usize, condensed: Vec<f64>) -> Result<Self> {
        if condensed.len() as u64 != pair_count(len) {
            return Err(Error::MatrixSize { points: len, distances: condensed.len() });
        }
        let pairs = (0..len).flat_map(|i| (i + 1..len).map(move |j| (i, j)));
        match pairs.zip(&condensed).find(|(_, value)| value.is_nan() || **value < 0.0) {
            Some(((i, j), &value)) => Err(Error::InvalidDistance { i, j, value }),
            None => Ok(Self { len, condensed }),
        }
    }

    /// From a square, symmetric matrix. The diagonal is not read.
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let (len, row) = (rows.len(), |at: usize| rows[at].as_ref());
        if let Some(point) = (0..len).find(|&at| row(at).len() != len) {
            return Err(Error::DimensionMismatch { point, expected: len, found: row(point).len() });
        }
        let matrix =
            Self::from_condensed(len, (0..len).flat_map(|i| &row(i)[i + 1..]).copied().collect())?;
        let mut pairs = (0..len).flat_map(|j| (0..j).map(move |i| (i, j)));
        pairs
            .find(|&(i, j)| row(i)[j] != row(j)[i])
            .map_or(Ok(matrix), |(i, j)| Err(Error::Asymmetric { i, j }))
    }
}

impl MetricSpace for DistanceMatrix {
    fn len(&self) -> usize {
        self.len
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        let (i, j) = (i.min(j), i.max(j));
        if i == j { 0.0 } else { self.condensed[i * (2 * self.len - i - 1) / 2 + (j - i - 1)] }
    }

    fn obeys_triangle_inequality(&self) -> bool {
        false
    }
}
