//! One set of points as Python holds it, and as another thread may read it.

use std::sync::Arc;

use closepairs::kept::Items;
use closepairs::spaces::{Hamming, Jaccard, Levenshtein};
use closepairs::{Index, Points};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::index::Snapshot;
use crate::sets::Sets;
use crate::texts::Texts;

pub(crate) enum Held<'py> {
    /// An array in C order, and so on.
    F64(PyReadonlyArray2<'py, f64>),
    F32(PyReadonlyArray2<'py, f32>),
    I64(PyReadonlyArray2<'py, i64>),
    I32(PyReadonlyArray2<'py, i32>),
    Hashes(PyReadonlyArray2<'py, u8>),
    Texts(Bound<'py, Texts>),
    Sets(Bound<'py, Sets>),
    Index(Bound<'py, Snapshot>),
}

/// Validates borrowed coordinates, when it is called without the GIL.
type Coordinates<'a> = Box<dyn Fn() -> closepairs::Result<Points<'a>> + Send + Sync + 'a>;

/// Points that another thread may read. An array comes with its shape.
pub(crate) enum Lent<'a> {
    Coordinates(Coordinates<'a>, [usize; 2]),
    Texts(&'a Arc<Levenshtein>),
    Hashes(&'a [u8], [usize; 2]),
    /// Never beside an index, which takes sets as texts.
    Sets(&'a Arc<Jaccard>),
    Index(&'a Index),
}

impl<'py> Held<'py> {
    /// A derived extraction would make an exception for each type that the set is not, which takes
    /// longer than a query of an index.
    pub(crate) fn new(set: &Bound<'py, PyAny>) -> PyResult<Self> {
        macro_rules! arrays {
            ($($variant:ident $scalar:ty),*) => {$(
                if let Ok(array) = set.cast::<numpy::PyArray2<$scalar>>() {
                    return Ok(Self::$variant(numpy::PyArrayMethods::try_readonly(array)?));
                }
            )*};
        }
        if let Ok(index) = set.cast_exact::<Snapshot>() {
            return Ok(Self::Index(index.clone()));
        }
        arrays!(F64 f64, F32 f32, I64 i64, I32 i32, Hashes u8);
        if let Ok(sets) = set.cast_exact::<Sets>() {
            return Ok(Self::Sets(sets.clone()));
        }
        Ok(Self::Texts(set.cast::<Texts>()?.clone()))
    }

    pub(crate) fn lend(&self) -> PyResult<Lent<'_>> {
        macro_rules! coordinates {
            ($array:ident) => {{
                let (flat, shape) = ($array.as_slice()?, [$array.shape()[0], $array.shape()[1]]);
                Lent::Coordinates(Box::new(move || Points::from_flat(flat, shape[1])), shape)
            }};
        }
        Ok(match self {
            Self::F64(array) => coordinates!(array),
            Self::F32(array) => coordinates!(array),
            Self::I64(array) => coordinates!(array),
            Self::I32(array) => coordinates!(array),
            Self::Texts(texts) => Lent::Texts(&texts.get().0),
            Self::Hashes(bytes) => {
                Lent::Hashes(bytes.as_slice()?, [bytes.shape()[0], bytes.shape()[1]])
            }
            Self::Sets(sets) => Lent::Sets(&sets.get().0),
            Self::Index(index) => Lent::Index(&index.get().0),
        })
    }
}

impl<'a> Lent<'a> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Coordinates(_, [len, _]) | Self::Hashes(_, [len, _]) => *len,
            Self::Texts(texts) => closepairs::MetricSpace::len(texts),
            Self::Sets(sets) => closepairs::MetricSpace::len(sets),
            Self::Index(index) => index.len(),
        }
    }

    pub(crate) fn items(&self) -> closepairs::Result<Items<'a>> {
        Ok(match *self {
            Self::Coordinates(ref points, _) => Items::Points(points()?),
            Self::Texts(texts) => Items::Texts(texts.clone()),
            Self::Hashes(bytes, [len, each]) => {
                Items::Hashes(Hamming::new((0..len).map(|at| &bytes[at * each..][..each]))?.into())
            }
            Self::Sets(_) => {
                return Err(closepairs::Error::IndexConflict {
                    reason: "it takes sets as texts".into(),
                });
            }
            Self::Index(index) => index.kept().take_all(&closepairs::Engine::new().threads(1))?.0,
        })
    }
}
