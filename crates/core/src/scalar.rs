use std::borrow::Cow;

use num_traits::AsPrimitive;

/// A coordinate type: `f32`, `f64`, `i32` or `i64`.
///
/// Every accepted value is exactly an `f64`, which is why `i64` stops at ±2^53. The integer types
/// are ranked by exact integer arithmetic.
pub trait Scalar: Sealed + AsPrimitive<f64> + Send + Sync {}

/// Coordinates in the caller's own type, point after point.
#[derive(Clone, Debug)]
#[allow(unreachable_pub, reason = "named by the sealed trait")]
pub enum Storage<'a> {
    F32(Cow<'a, [f32]>),
    F64(Cow<'a, [f64]>),
    I32(Cow<'a, [i32]>),
    I64(Cow<'a, [i64]>),
}

#[allow(unreachable_pub, reason = "seals `Scalar`")]
pub trait Sealed: Clone {
    fn store(coordinates: Cow<'_, [Self]>) -> Storage<'_>;
}

macro_rules! scalars {
    ($($scalar:ty => $variant:ident),*) => {$(
        impl Scalar for $scalar {}

        impl Sealed for $scalar {
            fn store(coordinates: Cow<'_, [Self]>) -> Storage<'_> {
                Storage::$variant(coordinates)
            }
        }
    )*};
}

scalars!(f32 => F32, f64 => F64, i32 => I32, i64 => I64);

/// Evaluates `$body` with `$slice` bound to the coordinates, whatever their type.
macro_rules! with_slice {
    ($storage:expr, $slice:ident => $body:expr) => {
        match $storage {
            Storage::F32($slice) => $body,
            Storage::F64($slice) => $body,
            Storage::I32($slice) => $body,
            Storage::I64($slice) => $body,
        }
    };
}

pub(crate) use with_slice;

/// A way to get room for a large copy. This serves the engine, and is no part of the public API.
#[doc(hidden)]
pub trait Reserve {
    /// An empty vector with room for so many values.
    fn reserve<T>(len: usize) -> Vec<T>;
}

impl Reserve for () {
    fn reserve<T>(len: usize) -> Vec<T> {
        Vec::with_capacity(len)
    }
}

impl Storage<'_> {
    /// These coordinates and then the `others`, converted through `f64`, which loses nothing.
    pub(crate) fn joined<T: Scalar, R: Reserve>(
        &self,
        others: &Storage,
        convert: impl Fn(f64) -> T,
    ) -> Storage<'static> {
        let len = |storage: &Storage| with_slice!(storage, slice => slice.len());
        let mut all = R::reserve(len(self) + len(others));
        for storage in [self, others] {
            with_slice!(storage, slice => all.extend(slice.iter().map(|x| convert(x.as_()))));
        }
        T::store(Cow::Owned(all))
    }
}
