use ndarray::{AsArray, Ix2};

use crate::{Points, Result, Scalar};

impl<'a> Points<'a> {
    /// Validates an array or a view with a point in each row. One in standard layout is borrowed,
    /// and a transposed or strided one is copied. This needs the feature `ndarray`.
    pub fn from_array<T: Scalar>(array: impl AsArray<'a, T, Ix2>) -> Result<Self> {
        let view = array.into();
        // A view can repeat one row more often than memory could hold.
        crate::points::check_shape(view.nrows(), view.ncols())?;
        match view.to_slice() {
            Some(flat) => Self::from_flat(flat, view.ncols()),
            None => Self::from_vec(view.iter().copied().collect(), view.ncols()),
        }
    }
}
