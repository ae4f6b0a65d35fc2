use crate::spaces::{Content, Hamming, Levenshtein};
use crate::{Candidate, Error, Key, Result, Scope};

/// Points numbered from 0 that have distances and nothing else.
///
/// ```
/// use closepairs_core::{BruteForce, ClosestPair, MetricSpace};
///
/// struct Clock(Vec<f64>);
///
/// impl MetricSpace for Clock {
///     fn len(&self) -> usize { self.0.len() }
///     fn distance(&self, i: usize, j: usize) -> f64 {
///         let hours = (self.0[i] - self.0[j]).abs();
///         hours.min(24.0 - hours)
///     }
/// }
///
/// let pair = BruteForce.closest(&Clock(vec![0.5, 12.0, 23.0]))?.unwrap();
/// assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 1.5));
/// # Ok::<(), closepairs_core::Error>(())
/// ```
pub trait MetricSpace {
    /// The number of points.
    fn len(&self) -> usize;

    /// The distance between two points. Algorithms ask with `i < j`.
    fn distance(&self, i: usize, j: usize) -> f64;

    /// Whether there are no points.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether no distance exceeds the way through a third point, which lets a search skip pairs.
    fn obeys_triangle_inequality(&self) -> bool {
        true
    }

    /// The pairs that are asked about. There is no need to implement this.
    #[inline]
    fn scope(&self) -> Scope {
        Scope::default()
    }

    /// If only the points of one *part* pair with each other, the part of each: a small number. The
    /// front door sets these, for the engine and brute force. This is no part of the public API.
    #[doc(hidden)]
    #[inline]
    fn part_numbers(&self) -> Option<&[u32]> {
        None
    }

    /// Measures two points, given in either order, with one call of [`MetricSpace::distance`].
    /// Fails if the distance is NaN or negative. There is no need to implement this.
    #[inline]
    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        let (i, j) = (a.min(b) as usize, a.max(b) as usize);
        match self.distance(i, j) {
            value if value >= 0.0 => Ok(Candidate::new(Key::from_float(value), a, b)),
            value => Err(Error::InvalidDistance { i, j, value }),
        }
    }

    /// The distance that a key from [`MetricSpace::try_measure`] stands for. There is no need to
    /// implement this.
    #[inline]
    fn distance_of(&self, key: Key) -> f64 {
        key.float()
    }

    /// The bit strings, if they are this space's points and give its distances. A wrapper that
    /// passes this on keeps the engine's search for hashes.
    fn as_hamming(&self) -> Option<&Hamming> {
        None
    }

    /// As [`MetricSpace::as_hamming`], for texts.
    fn as_levenshtein(&self) -> Option<&Levenshtein> {
        None
    }

    /// The same for any kind of data that the engine knows. This is no part of the public API.
    #[doc(hidden)]
    fn content(&self) -> Option<Content<'_>> {
        self.as_hamming().map(Content::Hamming).or(self.as_levenshtein().map(Content::Levenshtein))
    }

    /// The indices of all the points. Fails if there are too many for 32 bits, or if the points
    /// cannot be measured.
    fn indices(&self) -> Result<std::ops::Range<u32>> {
        crate::points::check_len(self.len())?;
        Ok(0..self.len() as u32)
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<S: MetricSpace + ?Sized> MetricSpace for $pointer {
            fn len(&self) -> usize {
                (**self).len()
            }

            #[inline]
            fn distance(&self, i: usize, j: usize) -> f64 {
                (**self).distance(i, j)
            }

            fn obeys_triangle_inequality(&self) -> bool {
                (**self).obeys_triangle_inequality()
            }

            #[inline]
            fn scope(&self) -> Scope {
                (**self).scope()
            }

            #[inline]
            fn part_numbers(&self) -> Option<&[u32]> {
                (**self).part_numbers()
            }

            #[inline]
            fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
                (**self).try_measure(a, b)
            }

            #[inline]
            fn distance_of(&self, key: Key) -> f64 {
                (**self).distance_of(key)
            }

            fn as_hamming(&self) -> Option<&Hamming> {
                (**self).as_hamming()
            }

            fn as_levenshtein(&self) -> Option<&Levenshtein> {
                (**self).as_levenshtein()
            }

            fn content(&self) -> Option<Content<'_>> {
                (**self).content()
            }

            fn indices(&self) -> Result<std::ops::Range<u32>> {
                (**self).indices()
            }
        }
    )*};
}

forward!(&S, Box<S>, std::sync::Arc<S>);

/// A metric space from a closure.
#[derive(Clone, Copy)]
pub struct FromFn<F> {
    len: usize,
    distance: F,
}

impl<F: Fn(usize, usize) -> f64> FromFn<F> {
    /// `len` points, with `distance(i, j)` for `i < j`.
    pub fn new(len: usize, distance: F) -> Self {
        Self { len, distance }
    }
}

impl<F: Fn(usize, usize) -> f64> MetricSpace for FromFn<F> {
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn distance(&self, i: usize, j: usize) -> f64 {
        (self.distance)(i, j)
    }
}

impl<F> std::fmt::Debug for FromFn<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FromFn").field("len", &self.len).finish_non_exhaustive()
    }
}
