use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use crate::direction::Scale;
use crate::magnitudes::Magnitudes;
use crate::scalar::{Reserve, Sealed, Storage, with_slice};
use crate::{Error, Point, Result, Scalar, globe};

/// Validated coordinates: all finite, all exact as `f64`, and of one dimension.
///
/// Contiguous input is borrowed, not copied.
#[derive(Clone, Debug)]
pub struct Points<'a> {
    storage: Storage<'a>,
    /// An `f64` copy of other scalars, made when [`Points::point`] first needs it.
    widened: OnceLock<Vec<f64>>,
    len: usize,
    dimension: usize,
    pub(crate) magnitudes: Magnitudes,
    on_globe: bool,
    /// One for each point, if the points are directions.
    scales: Option<Vec<Scale>>,
}

impl<'a> Points<'a> {
    /// The most points in one set. An index is stored in 32 bits.
    pub const MAX_LEN: usize = u32::MAX as usize;

    /// The highest dimension. Up to here a sum of squared integer gaps fits in 128 bits.
    pub const MAX_DIMENSION: usize = 1_000_000;

    /// Validates arrays, tuples or any other [`Point`].
    pub fn new<P: Point>(points: &'a [P]) -> Result<Self> {
        check_shape(points.len(), P::DIMENSION)?;
        let flat = P::as_flat(points).map(Cow::Borrowed).unwrap_or_else(|| {
            let mut flat = Vec::with_capacity(points.len() * P::DIMENSION);
            for point in points {
                flat.extend((0..P::DIMENSION).map(|axis| point.coordinate(axis)));
            }
            Cow::Owned(flat)
        });
        let points = Self::validate(P::Scalar::store(flat), P::DIMENSION)?;
        if P::GEOGRAPHIC { points.on_globe() } else { Ok(points) }
    }

    /// Validates coordinates that lie point after point, `dimension` to a point.
    pub fn from_flat<T: Scalar>(coordinates: &'a [T], dimension: usize) -> Result<Self> {
        Self::validate(T::store(Cow::Borrowed(coordinates)), dimension)
    }

    /// As [`Points::from_flat`], taking ownership.
    pub fn from_vec<T: Scalar>(coordinates: Vec<T>, dimension: usize) -> Result<Self> {
        Self::validate(T::store(Cow::Owned(coordinates)), dimension)
    }

    /// Validates rows such as `Vec<f64>`. The first row sets the dimension.
    pub fn from_rows<T: Scalar>(rows: &[impl AsRef<[T]>]) -> Result<Self> {
        let expected = rows.first().map_or(1, |row| row.as_ref().len());
        let mut flat = Vec::new();
        for (point, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            if row.len() != expected {
                return Err(Error::DimensionMismatch { point, expected, found: row.len() });
            }
            flat.extend_from_slice(row);
        }
        Self::from_vec(flat, expected)
    }

    /// Takes each point as latitude and longitude in degrees, in that order, as for a
    /// [`LatLon`](crate::LatLon). The result holds their unit vectors, and is always measured along
    /// the globe.
    pub fn on_globe(&self) -> Result<Points<'static>> {
        if self.dimension != 2 {
            return Err(Error::NotGeographic { dimension: self.dimension });
        }
        let mut vectors = Vec::with_capacity(3 * self.len);
        for (point, place) in self.flat().chunks_exact(2).enumerate() {
            vectors.extend(globe::unit_vector(point, place[0], place[1])?);
        }
        Ok(Points { on_globe: true, ..Points::from_vec(vectors, 3)? })
    }

    /// Takes each point as a direction, which is always measured by the cosine distance. The
    /// coordinates then read as its unit vector, but are not copied. Fails if one is all zeros.
    pub fn into_directions(self) -> Result<Self> {
        if self.on_globe {
            let (algorithm, reason) = ("cosine", "does not measure places on the globe".into());
            return Err(Error::Unsupported {
                algorithm,
                reason,
                alternatives: "their own distance".into(),
            });
        } else if self.are_directions() {
            return Ok(self);
        }
        let mut scratch = Vec::new();
        let scale = |point| {
            Scale::of(self.read(point..point + 1, &mut scratch)).ok_or(Error::ZeroVector { point })
        };
        let scales = Some((0..self.len).map(scale).collect::<Result<_>>()?);
        Ok(Self { scales, widened: OnceLock::new(), ..self })
    }

    /// Undoes [`Points::into_directions`].
    pub(crate) fn into_positions(self) -> Self {
        match self.scales {
            Some(_) => Self { scales: None, widened: OnceLock::new(), ..self },
            None => self,
        }
    }

    /// A copy of these points followed by the `others`. It has integers only if both have, and
    /// directions if either has. A set
    /// with no points takes the dimension of the other.
    pub fn followed_by(&self, others: &Points) -> Result<Points<'static>> {
        self.followed_by_in::<()>(others)
    }

    /// As [`Points::followed_by`]. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    pub fn followed_by_in<R: Reserve>(&self, others: &Points) -> Result<Points<'static>> {
        let invalid = |reason: String| Err(Error::InvalidSets { reason });
        let (first, second) = (self.dimension, others.dimension);
        if self.on_globe != others.on_globe {
            return invalid("only one of them is on the globe".into());
        }
        if first != second && !self.is_empty() && !others.is_empty() {
            return invalid(format!("the first has {first} dimensions and the second {second}"));
        }
        let len = self.len + others.len;
        check_len(len)?;
        let storage = if self.is_integer() && others.is_integer() {
            self.storage.joined::<i64, R>(&others.storage, |x| x as i64)
        } else if let (Storage::F32(_), Storage::F32(_)) = (&self.storage, &others.storage) {
            self.storage.joined::<f32, R>(&others.storage, |x| x as f32)
        } else {
            self.storage.joined::<f64, R>(&others.storage, |x| x)
        };
        let magnitudes = Magnitudes {
            smallest: self.magnitudes.smallest.min(others.magnitudes.smallest),
            largest: self.magnitudes.largest.max(others.magnitudes.largest),
        };
        let (dimension, on_globe) = (if self.is_empty() { second } else { first }, self.on_globe);
        let widened = OnceLock::new();
        let joined =
            Points { storage, widened, len, dimension, magnitudes, on_globe, scales: None };
        match self.are_directions() || others.are_directions() {
            true => joined.into_directions(),
            false => Ok(joined),
        }
    }

    fn validate(storage: Storage<'a>, dimension: usize) -> Result<Self> {
        let count = with_slice!(&storage, slice => slice.len());
        let len = count / dimension.max(1);
        check_shape(len, dimension)?;
        if count % dimension != 0 {
            let found = count % dimension;
            return Err(Error::DimensionMismatch { point: len, expected: dimension, found });
        }
        let integer = matches!(storage, Storage::I32(_) | Storage::I64(_));
        let magnitudes = with_slice!(&storage, slice => Magnitudes::of(slice, integer));
        let points = Self {
            storage,
            widened: OnceLock::new(),
            len,
            dimension,
            magnitudes,
            on_globe: false,
            scales: None,
        };
        points.first_fault().map_or(Ok(points), Err)
    }

    /// Looks for the coordinate to blame, if the magnitudes show that there may be one.
    fn first_fault(&self) -> Option<Error> {
        const EXACT: u64 = 1 << 53;
        let place = |at: usize| (at / self.dimension, at % self.dimension);
        match &self.storage {
            Storage::I64(values) if self.magnitudes.largest >= EXACT as f64 => {
                let at = values.iter().position(|value| value.unsigned_abs() > EXACT)?;
                let (point, axis) = place(at);
                Some(Error::IntegerTooLarge { point, axis, value: values[at] })
            }
            _ if !self.magnitudes.largest.is_finite() => {
                let at = self.flat().iter().position(|value| !value.is_finite())?;
                let (point, axis) = place(at);
                Some(Error::NotFinite { point, axis, value: self.flat()[at] })
            }
            _ => None,
        }
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of coordinates in each point.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether the coordinates read as integers.
    pub fn is_integer(&self) -> bool {
        matches!(self.storage, Storage::I32(_) | Storage::I64(_)) && !self.are_directions()
    }

    /// Whether these are [directions](Points::into_directions).
    #[inline]
    pub fn are_directions(&self) -> bool {
        self.scales.is_some()
    }

    /// Whether these are places on the globe.
    pub fn is_on_globe(&self) -> bool {
        self.on_globe
    }

    /// The coordinates of one point. For scalars other than `f64` the first call widens all the
    /// points and keeps the copy; [`Points::read`] keeps nothing.
    ///
    /// # Panics
    /// If there is no such point.
    #[inline]
    pub fn point(&self, index: u32) -> &[f64] {
        &self.flat()[index as usize * self.dimension..][..self.dimension]
    }

    /// The coordinates of a run of points, widened into `scratch` if they are not `f64`.
    ///
    /// # Panics
    /// If the run goes past the last point.
    #[inline(always)]
    pub fn read<'s>(&'s self, run: Range<usize>, scratch: &'s mut Vec<f64>) -> &'s [f64] {
        if let (Storage::F64(values), None) = (&self.storage, &self.scales) {
            return &values[run.start * self.dimension..run.end * self.dimension];
        }
        self.widen(run, scratch);
        scratch
    }

    // Inlined, it is compiled with its caller's vector instructions.
    #[inline(always)]
    fn widen(&self, run: Range<usize>, into: &mut Vec<f64>) {
        let values = run.start * self.dimension..run.end * self.dimension;
        with_slice!(&self.storage, slice => widen(&slice[values], into));
        if let Some(scales) = &self.scales {
            let vectors = into.chunks_exact_mut(self.dimension);
            vectors.zip(&scales[run]).for_each(|(vector, scale)| scale.apply(vector));
        }
    }

    /// A copy of the chosen points, in the given order and with the same scalar.
    ///
    /// # Panics
    /// If there is no such point.
    pub fn subset(&self, indices: &[u32]) -> Points<'static> {
        fn gather<T: Scalar>(all: &[T], dimension: usize, indices: &[u32]) -> Storage<'static> {
            // A copy of a known length is no call, so many cache misses overlap.
            fn fixed<T: Copy, const D: usize>(all: &[T], indices: &[u32]) -> Vec<T> {
                let points = all.as_chunks::<D>().0;
                Vec::from_iter(indices.iter().map(|&index| points[index as usize])).into_flattened()
            }
            T::store(Cow::Owned(match dimension {
                2 => fixed::<T, 2>(all, indices),
                3 => fixed::<T, 3>(all, indices),
                _ => {
                    let point = |&index: &u32| &all[index as usize * dimension..][..dimension];
                    let mut chosen = Vec::with_capacity(indices.len() * dimension);
                    indices.iter().for_each(|index| chosen.extend_from_slice(point(index)));
                    chosen
                }
            }))
        }
        Points {
            storage: with_slice!(&self.storage, all => gather(all, self.dimension, indices)),
            widened: OnceLock::new(),
            len: indices.len(),
            dimension: self.dimension,
            magnitudes: self.magnitudes,
            on_globe: self.on_globe,
            scales: self
                .scales
                .as_ref()
                .map(|all| indices.iter().map(|&at| all[at as usize]).collect()),
        }
    }

    #[inline]
    fn flat(&self) -> &[f64] {
        match (&self.storage, &self.scales) {
            (Storage::F64(values), None) => values,
            _ => self.widened.get_or_init(|| {
                let mut copy = Vec::new();
                self.widen(0..self.len, &mut copy);
                copy
            }),
        }
    }
}

#[inline(always)]
fn widen<T: Scalar>(values: &[T], into: &mut Vec<f64>) {
    into.resize(values.len(), 0.0);
    for (to, value) in into.iter_mut().zip(values) {
        *to = value.as_();
    }
}

pub(crate) fn check_len(points: usize) -> Result<()> {
    if points > Points::MAX_LEN {
        return Err(Error::TooManyPoints { points, limit: Points::MAX_LEN });
    }
    Ok(())
}

fn check_shape(points: usize, dimension: usize) -> Result<()> {
    if !(1..=Points::MAX_DIMENSION).contains(&dimension) {
        return Err(Error::InvalidDimension { dimension, limit: Points::MAX_DIMENSION });
    }
    check_len(points)
}
