use std::borrow::Cow;
use std::ops::Range;

use num_traits::AsPrimitive;

/// A coordinate type: `f32`, `f64`, or any integer of up to 64 bits.
///
/// Every accepted value is exactly an `f64`, which is why integers stop at ±2^53. They are ranked by
/// exact integer arithmetic. Those other than `i32` and `i64` are copied into one of these two.
pub trait Scalar: Sealed + AsPrimitive<f64> + Send + Sync {}

/// Coordinates in the caller's own type, point after point.
#[derive(Clone, Debug)]
#[allow(unreachable_pub, reason = "named by the sealed trait")]
pub enum Storage<'a> {
    F32(Values<'a, f32>),
    F64(Values<'a, f64>),
    I32(Values<'a, i32>),
    I64(Values<'a, i64>),
}

/// One list of values in two parts, so that two sets are joined without a copy.
#[derive(Clone, Debug)]
#[allow(unreachable_pub, reason = "named by the sealed trait")]
pub struct Values<'a, T: Clone>([Cow<'a, [T]>; 2]);

impl<T: Clone> Values<'_, T> {
    pub(crate) fn len(&self) -> usize {
        self.0[0].len() + self.0[1].len()
    }

    /// What each part holds of a run.
    #[inline(always)]
    pub(crate) fn parts(&self, run: Range<usize>) -> [&[T]; 2] {
        let ([first, second], split) = (&self.0, self.0[0].len());
        let later = run.start.saturating_sub(split)..run.end.saturating_sub(split);
        [&first[run.start.min(split)..run.end.min(split)], &second[later]]
    }

    /// A run, if it lies in one part.
    #[inline(always)]
    pub(crate) fn get(&self, run: Range<usize>) -> Option<&[T]> {
        let [first, second] = &self.0;
        first
            .get(run.clone())
            .or_else(|| second.get(run.start.checked_sub(first.len())?..run.end - first.len()))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.0[0].iter().chain(&*self.0[1])
    }
}

#[allow(unreachable_pub, reason = "seals `Scalar`")]
pub trait Sealed: Clone {
    /// Fails with the position and the value of one that no storage holds.
    fn admit(coordinates: Cow<'_, [Self]>) -> Result<Storage<'_>, (usize, u64)>;
}

/// A scalar that is stored as it is.
pub(crate) trait Native: Scalar {
    fn store(coordinates: Cow<'_, [Self]>) -> Storage<'_>;
}

macro_rules! copied_scalars {
    ($($($scalar:ty),* => $native:ty;)*) => {$($(
        impl Scalar for $scalar {}

        impl Sealed for $scalar {
            fn admit(coordinates: Cow<'_, [Self]>) -> Result<Storage<'_>, (usize, u64)> {
                match coordinates.iter().position(|&x| x as i128 > <$native>::MAX.into()) {
                    Some(at) => Err((at, coordinates[at] as u64)),
                    None => Ok(<$native>::store(coordinates.iter().map(|&x| x as $native).collect())),
                }
            }
        }
    )*)*};
}

copied_scalars! {
    i8, i16, u8, u16 => i32;
    u32, u64, isize, usize => i64;
}

macro_rules! scalars {
    ($($scalar:ty => $variant:ident),*) => {$(
        impl Scalar for $scalar {}

        impl Sealed for $scalar {
            fn admit(coordinates: Cow<'_, [Self]>) -> Result<Storage<'_>, (usize, u64)> {
                Ok(Self::store(coordinates))
            }
        }

        impl Native for $scalar {
            fn store(coordinates: Cow<'_, [Self]>) -> Storage<'_> {
                Storage::$variant(Values([coordinates, Cow::Borrowed(&[])]))
            }
        }
    )*

        impl<'a> Storage<'a> {
            /// Borrows a run of the values.
            pub(crate) fn run(&self, run: Range<usize>) -> Storage<'_> {
                match self {
                    $(Self::$variant(all) => Storage::$variant(Values(all.parts(run).map(Cow::Borrowed))),)*
                }
            }

            /// These values and then the `others`, copied only if their types differ or either has
            /// two parts already.
            pub(crate) fn chain<R: Reserve>(self, others: Self) -> Self {
                match (self, others) {
                    $((Self::$variant(Values([first, a])), Self::$variant(Values([second, b])))
                        if a.is_empty() && b.is_empty() => Self::$variant(Values([first, second])),)*
                    (first, second) => Storage::copied::<R>(&[&first, &second]),
                }
            }
        }
    };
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
    pub(crate) fn len(&self) -> usize {
        with_slice!(self, values => values.len())
    }

    pub(crate) fn is_integer(&self) -> bool {
        matches!(self, Self::I32(_) | Self::I64(_))
    }

    /// A copy of the `lists`, end to end, in the narrowest type that loses nothing.
    pub(crate) fn copied<R: Reserve>(lists: &[&Storage]) -> Storage<'static> {
        fn copy<T: Native, R: Reserve>(
            lists: &[&Storage],
            convert: impl Fn(f64) -> T,
        ) -> Storage<'static> {
            let mut all = R::reserve(lists.iter().map(|list| list.len()).sum());
            for list in lists {
                with_slice!(list, values => for part in &values.0 {
                    all.extend(part.iter().map(|x| convert(x.as_())));
                });
            }
            T::store(Cow::Owned(all))
        }
        if lists.iter().all(|list| matches!(list, Storage::I32(_))) {
            copy::<i32, R>(lists, |x| x as i32)
        } else if lists.iter().all(|list| list.is_integer()) {
            copy::<i64, R>(lists, |x| x as i64)
        } else if lists.iter().all(|list| matches!(list, Storage::F32(_))) {
            copy::<f32, R>(lists, |x| x as f32)
        } else {
            copy::<f64, R>(lists, |x| x)
        }
    }
}
