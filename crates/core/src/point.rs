use crate::Scalar;

/// A point whose dimension is fixed at compile time.
///
/// Arrays, tuples of up to four coordinates and bare numbers are points already, and so is a reference
/// or a pointer to a point.
///
/// ```
/// use closepairs_core::{Point, Points};
///
/// struct Tree { east: f32, north: f32 }
///
/// impl Point for Tree {
///     type Scalar = f32;
///     const DIMENSION: usize = 2;
///     fn coordinate(&self, axis: usize) -> f32 { [self.east, self.north][axis] }
/// }
///
/// let trees = [Tree { east: 1.0, north: 2.5 }];
/// assert_eq!(Points::new(&trees)?.point(0), [1.0, 2.5]);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
pub trait Point: Sized {
    /// The type of each coordinate.
    type Scalar: Scalar;

    /// How many coordinates there are.
    const DIMENSION: usize;

    /// Whether the coordinates are latitude and longitude in degrees, in that order, so that the
    /// points are measured as a [`LatLon`](crate::LatLon) is.
    const GEOGRAPHIC: bool = false;

    /// The coordinate on `axis`, which is below [`Self::DIMENSION`].
    fn coordinate(&self, axis: usize) -> Self::Scalar;

    /// All coordinates, point after point, if they already lie so in memory. This saves a copy.
    fn as_flat(_points: &[Self]) -> Option<&[Self::Scalar]> {
        None
    }
}

impl<T: Scalar, const D: usize> Point for [T; D] {
    type Scalar = T;
    const DIMENSION: usize = D;

    fn coordinate(&self, axis: usize) -> T {
        self[axis]
    }

    fn as_flat(points: &[Self]) -> Option<&[T]> {
        Some(points.as_flattened())
    }
}

macro_rules! numbers {
    ($($scalar:ty),*) => {$(
        impl Point for $scalar {
            type Scalar = Self;
            const DIMENSION: usize = 1;

            fn coordinate(&self, _axis: usize) -> Self {
                *self
            }

            fn as_flat(points: &[Self]) -> Option<&[Self]> {
                Some(points)
            }
        }
    )*};
}

numbers!(f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

macro_rules! tuples {
    ($($dimension:literal: $tuple:ty),*) => {$(
        impl<T: Scalar> Point for $tuple {
            type Scalar = T;
            const DIMENSION: usize = $dimension;

            fn coordinate(&self, axis: usize) -> T {
                <[T; $dimension]>::from(*self)[axis]
            }
        }
    )*};
}

tuples!(1: (T,), 2: (T, T), 3: (T, T, T), 4: (T, T, T, T));
