use mint::{Point2, Point3, Vector2, Vector3, Vector4};

use crate::{Point, Scalar};

macro_rules! points {
    ($($point:ident $dimension:literal),*) => {$(
        impl<T: Scalar> Point for $point<T> {
            type Scalar = T;
            const DIMENSION: usize = $dimension;

            fn coordinate(&self, axis: usize) -> T {
                AsRef::<[T; $dimension]>::as_ref(self)[axis]
            }
        }
    )*};
}

points!(Point2 2, Point3 3, Vector2 2, Vector3 3, Vector4 4);
