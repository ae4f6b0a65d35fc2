use bytemuck::Pod;

use crate::{Point, Scalar};

macro_rules! points {
    ($($point:ident),*) => {$(
        impl<T: Scalar + nalgebra::Scalar + Pod, const D: usize> Point for nalgebra::$point<T, D> {
            type Scalar = T;
            const DIMENSION: usize = D;

            fn coordinate(&self, axis: usize) -> T {
                self[axis]
            }

            fn as_flat(points: &[Self]) -> Option<&[T]> {
                bytemuck::try_cast_slice(points).ok()
            }
        }
    )*};
}

points!(Point, SVector);
