use geo_types::{Coord, CoordNum};

use crate::{LatLon, Point, Scalar};

macro_rules! planar {
    ($($point:ty),*) => {$(
        /// In the plane. If x and y are degrees, make it a [`LatLon`].
        impl<T: Scalar + CoordNum> Point for $point {
            type Scalar = T;
            const DIMENSION: usize = 2;

            fn coordinate(&self, axis: usize) -> T {
                <[T; 2]>::from(*self)[axis]
            }
        }

        /// Takes x as the longitude and y as the latitude.
        impl<T: Into<f64> + CoordNum> From<$point> for LatLon {
            fn from(point: $point) -> Self {
                let (x, y) = point.x_y();
                Self { latitude: y.into(), longitude: x.into() }
            }
        }
    )*};
}

planar!(Coord<T>, geo_types::Point<T>);
