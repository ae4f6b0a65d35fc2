//! Neighbour lists: of one structure, of a batch, and from step to step.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use closepairs::kept::Items;
use closepairs::{Error, ListOptions, NeighborList, Pair, PeriodicBox, Spare, VerletList};
use numpy::ndarray::ArrayView1;
use numpy::{Element, PyArray1, PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::held::Held;
use crate::query::{Cell, Indices, PerPoint, Query};
use crate::run::{exception, on_engine, words};

/// Up to so many points, a step of a Verlet list is over before another thread could help.
const FEW_POINTS: usize = 1024;

/// The words of some pairs, their shifts and their vectors end to end, and the length of one shift.
pub(crate) type Images<'py> = (
    Bound<'py, PyArray1<u64>>,
    Bound<'py, PyArray1<i32>>,
    Option<Bound<'py, PyArray1<f64>>>,
    usize,
);

/// The radius or the gap, any radii, and any species with their table of cutoffs.
pub(crate) type Cutoff<'py> = (f64, Option<PerPoint<'py>>, Option<(Indices<'py>, PerPoint<'py>)>);

/// The structure of each point and, for each structure, its cell vectors and whether each repeats.
pub(crate) type Batch<'py> =
    (Indices<'py>, PyReadonlyArray3<'py, f64>, PyReadonlyArray2<'py, bool>);

pub(crate) fn neighbor_list<'py>(
    query: &Query,
    py: Python<'py>,
    cutoff: &Cutoff,
    batch: Option<&Batch>,
    [is_full, is_sorted, has_vectors]: [bool; 3],
) -> PyResult<Images<'py>> {
    let options = match cutoff {
        (_, _, Some((species, cutoffs))) => {
            ListOptions::by_species(species.as_slice()?, cutoffs.as_slice()?)
        }
        (gap, Some(radii), None) => ListOptions::touching(radii.as_slice()?, *gap),
        (radius, None, None) => ListOptions::within(*radius),
    };
    let batch = match batch {
        Some((structures, vectors, repeats)) => Some((
            structures.as_slice()?,
            vectors.as_slice()?,
            repeats.as_slice()?,
            repeats.shape()[1].max(1),
        )),
        None => None,
    };
    // A search that outlasts its first try starts again, and need not make the cells twice.
    let cells = OnceLock::new();
    let found = query.ask(py, |search| {
        let mut options = options.full(is_full).sorted(is_sorted);
        if let Some((structures, vectors, repeats, dimension)) = batch {
            let cells = cells.get_or_init(|| boxes(vectors, repeats, dimension));
            options = options.batch(structures, cells.as_deref().map_err(Error::clone)?);
        }
        if has_vectors {
            search.neighbor_vectors(options)
        } else {
            Ok((search.neighbor_list_with(options)?, Vec::new()))
        }
    });
    to_arrays(py, found, has_vectors, Weak::new())
}

fn boxes(
    vectors: &[f64],
    repeats: &[bool],
    dimension: usize,
) -> closepairs::Result<Vec<PeriodicBox>> {
    let cell = |(structure, (vectors, repeats)): (usize, (&[f64], &[bool]))| {
        PeriodicBox::partly_periodic(&Vec::from_iter(vectors.chunks(dimension)), repeats).map_err(
            |error| match error {
                Error::InvalidBox { reason } => {
                    Error::InvalidBox { reason: format!("in structure {structure}, {reason}") }
                }
                error => error,
            },
        )
    };
    vectors
        .chunks(dimension * dimension)
        .zip(repeats.chunks(dimension))
        .enumerate()
        .map(cell)
        .collect()
}

/// The memory of a list's arrays. Once they are all gone, the Verlet list that made them may use it again.
#[pyclass(frozen, module = "closepairs._native")]
struct Memory {
    words: Vec<[u64; 2]>,
    shifts: Vec<i32>,
    vectors: Vec<f64>,
    home: Weak<Mutex<Spare>>,
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(home) = self.home.upgrade()
            && let Ok(mut spare) = home.try_lock()
        {
            self.words.clear();
            // The two types are of one size, so this keeps the memory.
            let pairs =
                std::mem::take(&mut self.words).into_iter().map(|_| Pair::new(0, 0, 0.0)).collect();
            *spare = (pairs, std::mem::take(&mut self.shifts), std::mem::take(&mut self.vectors));
        }
    }
}

#[allow(unsafe_code)]
fn lend<'py, T: Element>(
    memory: &Bound<'py, Memory>,
    part: impl Fn(&Memory) -> &[T],
) -> Bound<'py, PyArray1<T>> {
    // SAFETY: the array keeps the memory alive, and until it is dropped nothing here reads, moves or resizes it.
    unsafe {
        PyArray1::borrow_from_array(
            &ArrayView1::from(part(memory.get())),
            memory.clone().into_any(),
        )
    }
}

fn to_arrays(
    py: Python<'_>,
    found: PyResult<(NeighborList, Vec<f64>)>,
    has_vectors: bool,
    home: Weak<Mutex<Spare>>,
) -> PyResult<Images<'_>> {
    // The usual advice is for the nearest images.
    let (list, vectors) =
        found.map_err(|error| match error.is_instance_of::<PyMemoryError>(py) {
            true => PyMemoryError::new_err(
                "the neighbour list does not fit in memory; lower the cutoff",
            ),
            false => error,
        })?;
    let (dimension, (pairs, shifts)) = (list.dimension(), list.into_parts());
    let memory = &Bound::new(py, Memory { words: words(pairs), shifts, vectors, home })?;
    let vectors = has_vectors.then(|| lend(memory, |own| &own.vectors));
    Ok((
        lend(memory, |own| own.words.as_flattened()),
        lend(memory, |own| &own.shifts),
        vectors,
        dimension,
    ))
}

/// Only a thread without the GIL waits for its lock. After a panic the list has no candidates, and is sound.
#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Verlet {
    list: Mutex<VerletList>,
    spare: Arc<Mutex<Spare>>,
    threads: usize,
}

#[pymethods]
impl Verlet {
    #[new]
    fn new(
        radius: f64,
        skin: f64,
        is_full: bool,
        is_sorted: bool,
        threads: usize,
    ) -> PyResult<Self> {
        let list =
            VerletList::new(radius, skin).map_err(exception)?.full(is_full).sorted(is_sorted);
        Ok(Self { list: Mutex::new(list), spare: Arc::default(), threads })
    }

    fn searches(&self, py: Python<'_>) -> u64 {
        py.detach(|| self.list.lock().unwrap_or_else(PoisonError::into_inner).searches())
    }

    fn update<'py>(
        &self,
        points: &Bound<'py, PyAny>,
        cell: Option<Cell>,
        has_vectors: bool,
    ) -> PyResult<Images<'py>> {
        let (py, held, cell) =
            (points.py(), Held::new(points)?, cell.map(Cell::into_box).transpose()?);
        let lent = held.lend()?;
        let found = py.detach(|| {
            let Items::Points(points) = lent.items().map_err(exception)? else {
                return Err(PyValueError::new_err("a Verlet list takes coordinates"));
            };
            let list = &mut *self.list.lock().unwrap_or_else(PoisonError::into_inner);
            on_engine(self.threads, points.len() <= FEW_POINTS, |engine| {
                let spare = self.spare.try_lock().map(|mut spare| std::mem::take(&mut *spare));
                list.update_on(
                    engine,
                    &points,
                    cell.as_ref(),
                    has_vectors,
                    spare.unwrap_or_default(),
                )
            })
        });
        to_arrays(py, found, has_vectors, Arc::downgrade(&self.spare))
    }
}
