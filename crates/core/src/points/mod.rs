use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use num_traits::AsPrimitive;

mod join;
mod rough;

use crate::direction::Scale;
use crate::magnitudes::Magnitudes;
use crate::scalar::{Native, Storage, Values, with_slice};
use crate::{Error, Point, Result, Scalar, Unit, globe};

/// Validated coordinates: all finite, all exact as `f64`, and of one dimension.
///
/// Contiguous `f32`, `f64`, `i32` and `i64` are borrowed, not copied.
#[derive(Clone, Debug)]
pub struct Points<'a> {
    storage: Storage<'a>,
    /// An `f64` copy of other scalars, made when [`Points::point`] first needs it.
    widened: OnceLock<Vec<f64>>,
    len: usize,
    dimension: usize,
    pub(crate) magnitudes: Magnitudes,
    /// The unit of distances, if these are places on the globe.
    pub(crate) globe: Option<Unit>,
    /// Whether the coordinates are latitudes and longitudes, which a search is to put on the globe.
    are_places: bool,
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
        let points = Self::validate(flat, P::DIMENSION)?;
        if P::GEOGRAPHIC { points.on_globe() } else { Ok(points) }
    }

    /// Validates coordinates that lie point after point, `dimension` to a point.
    pub fn from_flat<T: Scalar>(coordinates: &'a [T], dimension: usize) -> Result<Self> {
        Self::validate(Cow::Borrowed(coordinates), dimension)
    }

    /// As [`Points::from_flat`], taking ownership.
    pub fn from_vec<T: Scalar>(coordinates: Vec<T>, dimension: usize) -> Result<Self> {
        Self::validate(Cow::<[T]>::Owned(coordinates), dimension)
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
        let mut vectors = vec![[0.0; 3]; self.len];
        globe::unit_vectors(0, self.read(0..self.len, &mut Vec::new()), &mut vectors)?;
        Points::of_unit_vectors(vectors.into_flattened())
    }

    /// Places, from their unit vectors. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    pub fn of_unit_vectors(vectors: Vec<f64>) -> Result<Self> {
        Ok(Points { globe: Some(Unit::METRES), ..Points::from_vec(vectors, 3)? })
    }

    /// Marks the points as latitudes and longitudes. They keep their coordinates, and a search calls
    /// [`Points::on_globe`] on them.
    pub fn into_places(self) -> Self {
        Self { are_places: !self.is_on_globe(), ..self }
    }

    /// Whether these are [places](Points::into_places) that are not yet on the globe.
    pub fn are_places(&self) -> bool {
        self.are_places
    }

    /// Measures places on the globe in this unit. Fails if the points are not on the globe.
    pub fn in_unit(self, unit: Unit) -> Result<Self> {
        self.globe.map(|_| Self { globe: Some(unit), ..self }).ok_or(Error::UnitOffGlobe)
    }

    /// Takes each point as a direction, which is always measured by the cosine distance. The
    /// coordinates then read as its unit vector, but are not copied. Fails if one is all zeros.
    pub fn into_directions(self) -> Result<Self> {
        if self.is_on_globe() {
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

    fn validate<T: Scalar>(coordinates: Cow<'a, [T]>, dimension: usize) -> Result<Self> {
        check_shape(0, dimension)?;
        let too_large = |(at, value)| Error::UnsignedTooLarge {
            point: at / dimension,
            axis: at % dimension,
            value,
        };
        Self::from_storage(T::admit(coordinates).map_err(too_large)?, dimension)
    }

    fn from_storage(storage: Storage<'a>, dimension: usize) -> Result<Self> {
        let count = storage.len();
        let len = count / dimension;
        check_shape(len, dimension)?;
        if !count.is_multiple_of(dimension) {
            let found = count % dimension;
            return Err(Error::DimensionMismatch { point: len, expected: dimension, found });
        }
        let integer = storage.is_integer();
        let magnitudes =
            with_slice!(&storage, all => Magnitudes::of(all.parts(0..count)[0], integer));
        let points = Self {
            storage,
            widened: OnceLock::new(),
            len,
            dimension,
            magnitudes,
            globe: None,
            are_places: false,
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
                let (at, &value) =
                    values.iter().enumerate().find(|(_, x)| x.unsigned_abs() > EXACT)?;
                let (point, axis) = place(at);
                Some(Error::IntegerTooLarge { point, axis, value })
            }
            _ if !self.magnitudes.largest.is_finite() => {
                let is_fault = |(_, value): &(usize, f64)| !value.is_finite();
                let (at, value) = with_slice!(&self.storage, all => all.iter().map(|x| x.as_()).enumerate().find(is_fault))?;
                let (point, axis) = place(at);
                Some(Error::NotFinite { point, axis, value })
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
        self.storage.is_integer() && !self.are_directions()
    }

    /// Whether these are [directions](Points::into_directions).
    #[inline]
    pub fn are_directions(&self) -> bool {
        self.scales.is_some()
    }

    /// Whether these are places on the globe.
    pub fn is_on_globe(&self) -> bool {
        self.globe.is_some()
    }

    /// The coordinates of one point. For scalars other than `f64` the first call widens all the
    /// points and keeps the copy; [`Points::read`] keeps nothing.
    ///
    /// # Panics
    /// If there is no such point.
    #[inline]
    pub fn point(&self, index: u32) -> &[f64] {
        let index = index as usize;
        self.in_place(index..index + 1)
            .unwrap_or_else(|| &self.widened()[index * self.dimension..][..self.dimension])
    }

    /// The coordinates of a run of points, widened into `scratch` if they are not `f64`.
    ///
    /// # Panics
    /// If the run goes past the last point.
    #[inline(always)]
    pub fn read<'s>(&'s self, run: Range<usize>, scratch: &'s mut Vec<f64>) -> &'s [f64] {
        if let Some(values) = self.in_place(run.clone()) {
            return values;
        }
        self.widen(run, scratch);
        scratch
    }

    /// Close bounds on the squared Euclidean distance of two points, which also hold for its sum in a key.
    /// They take a small part of a key's time. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    #[inline(always)]
    pub fn squared_distance_bounds(&self, a: usize, b: usize) -> [f64; 2] {
        let runs = [a, b].map(|at| at * self.dimension..(at + 1) * self.dimension);
        let factors = self.scales.as_ref().map(|all| [all[a].factor(), all[b].factor()]);
        rough::bounds(&self.storage, runs, factors).unwrap_or([0.0, f64::INFINITY])
    }

    /// A run of points, if it can be read where it lies.
    #[inline(always)]
    fn in_place(&self, run: Range<usize>) -> Option<&[f64]> {
        let (Storage::F64(values), None) = (&self.storage, &self.scales) else { return None };
        values.get(run.start * self.dimension..run.end * self.dimension)
    }

    // Inlined, it is compiled with its caller's vector instructions.
    #[inline(always)]
    fn widen(&self, run: Range<usize>, into: &mut Vec<f64>) {
        let values = run.start * self.dimension..run.end * self.dimension;
        with_slice!(&self.storage, all => widen(all.parts(values), into));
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
        fn gather<T: Native>(
            all: &Values<T>,
            dimension: usize,
            indices: &[u32],
        ) -> Storage<'static> {
            // A copy of a known length is no call, so many cache misses overlap.
            fn fixed<T: Copy, const D: usize>(parts: [&[T]; 2], indices: &[u32]) -> Vec<T> {
                let [first, second] = parts.map(|part| part.as_chunks::<D>().0);
                let point = |index: usize| {
                    *first.get(index).unwrap_or_else(|| &second[index - first.len()])
                };
                Vec::from_iter(indices.iter().map(|&index| point(index as usize))).into_flattened()
            }
            T::store(Cow::Owned(match dimension {
                2 => fixed::<T, 2>(all.parts(0..all.len()), indices),
                3 => fixed::<T, 3>(all.parts(0..all.len()), indices),
                _ => {
                    let point = |&index: &u32| {
                        all.get(index as usize * dimension..(index as usize + 1) * dimension)
                    };
                    let mut chosen = Vec::with_capacity(indices.len() * dimension);
                    indices.iter().for_each(|index| {
                        chosen.extend_from_slice(point(index).expect("no such point"))
                    });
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
            globe: self.globe,
            are_places: self.are_places,
            scales: self
                .scales
                .as_ref()
                .map(|all| indices.iter().map(|&at| all[at as usize]).collect()),
        }
    }

    #[inline]
    fn widened(&self) -> &[f64] {
        self.widened.get_or_init(|| {
            let mut copy = Vec::new();
            self.widen(0..self.len, &mut copy);
            copy
        })
    }
}

#[inline(always)]
fn widen<T: Scalar>([first, second]: [&[T]; 2], into: &mut Vec<f64>) {
    into.resize(first.len() + second.len(), 0.0);
    let (early, late) = into.split_at_mut(first.len());
    for (into, values) in [(early, first), (late, second)] {
        for (to, value) in into.iter_mut().zip(values) {
            *to = value.as_();
        }
    }
}

pub(crate) fn check_len(points: usize) -> Result<()> {
    if points > Points::MAX_LEN {
        return Err(Error::TooManyPoints { points, limit: Points::MAX_LEN });
    }
    Ok(())
}

pub(crate) fn check_shape(points: usize, dimension: usize) -> Result<()> {
    if !(1..=Points::MAX_DIMENSION).contains(&dimension) {
        return Err(Error::InvalidDimension { dimension, limit: Points::MAX_DIMENSION });
    }
    check_len(points)
}
