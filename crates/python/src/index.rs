//! The native part of `closepairs.Index`.
//!
//! A search works on a *snapshot*: a share in the index as it is at that moment. A change waits a little
//! for the shares to be given back, and then changes a copy. So it never waits for an iterator that
//! nobody reads, and no search sees half of it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use closepairs::kept::{Batch, Items, KeptIndex, Metric, Shape};
use closepairs::{Engine, Error, Index, MetricSpace, Pair, Points};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::held::Held;
use crate::query::Cell;
use crate::run::{PATIENCE, exception, on_engine, to_array};

/// A change of up to so many points is mostly over too soon to be worth a second thread.
const FEW: usize = 4096;

/// The row of each point and the number of rows, if some rows were left out.
type Rows<'py> = Option<(PyReadonlyArray1<'py, u32>, usize)>;

fn rows_of<'r>(rows: &'r Rows) -> PyResult<Option<(&'r [u32], usize)>> {
    rows.as_ref().map(|(rows, count)| Ok((rows.as_slice()?, *count))).transpose()
}

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Kept {
    /// Nobody waits for this lock while holding the GIL.
    current: Mutex<Arc<Index>>,
}

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Snapshot(pub(crate) Arc<Index>);

impl From<Index> for Kept {
    fn from(index: Index) -> Self {
        Self { current: Mutex::new(index.into()) }
    }
}

impl Kept {
    fn lock(&self) -> MutexGuard<'_, Arc<Index>> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change of so many points. The caller does not hold the GIL.
    fn change<R: Send>(
        &self,
        (threads, len): (usize, usize),
        change: impl Fn(&mut KeptIndex, &Engine) -> closepairs::Result<R> + Sync,
    ) -> PyResult<R> {
        let (mut current, start) = (self.lock(), Instant::now());
        while Arc::strong_count(&current) > 1 && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_micros(50));
        }
        if Arc::strong_count(&current) > 1 {
            *current = Index::from_kept(current.kept().try_clone().map_err(exception)?, 0).into();
        }
        let index = Arc::get_mut(&mut current).expect("a share is taken only under the lock");
        on_engine(threads, len <= FEW, |engine| change(index.kept_mut(), engine))
    }
}

#[pymethods]
impl Kept {
    #[new]
    fn new(
        points: Bound<'_, PyAny>,
        rows: Rows,
        notes: BTreeMap<String, String>,
        metric: &str,
        cell: Option<Cell>,
        unit: Option<&str>,
        threads: usize,
    ) -> PyResult<Self> {
        let (held, rows) = (Held::new(&points)?, rows_of(&rows)?);
        let (lent, cell) = (held.lend()?, cell.map(Cell::into_box).transpose()?);
        let build = |engine: &Engine| {
            let items = &lent.items()?;
            let mut metric = Metric::named(metric, items.shape())?;
            metric =
                unit.into_iter().try_fold(metric, |metric, unit| metric.in_unit(unit.parse()?))?;
            metric = cell.iter().cloned().try_fold(metric, Metric::periodic)?;
            KeptIndex::new(engine, metric, Batch { items, rows, labels: None })
        };
        let mut kept = points.py().detach(|| on_engine(threads, lent.len() <= FEW, build))?;
        kept.notes = notes;
        Ok(Index::from_kept(kept, 0).into())
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, verify: bool, threads: usize) -> PyResult<Self> {
        let load = |engine: &Engine| Index::load_with(engine, &path, verify);
        py.detach(|| on_engine(threads, false, load)).map(Self::from)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8], threads: usize) -> PyResult<Self> {
        let read = |engine: &Engine| KeptIndex::from_bytes(engine, bytes, true);
        Ok(Index::from_kept(py.detach(|| on_engine(threads, false, read))?, 0).into())
    }

    fn snapshot(&self, py: Python<'_>) -> Snapshot {
        let at_once = self.current.try_lock().map(|current| current.clone()).ok();
        Snapshot(at_once.unwrap_or_else(|| py.detach(|| self.lock().clone())))
    }

    /// The first number that the rows get, and the next. The first points of an index leave their `notes`.
    fn add(
        &self,
        points: Bound<'_, PyAny>,
        rows: Rows,
        notes: BTreeMap<String, String>,
        threads: usize,
    ) -> PyResult<(usize, usize)> {
        let (held, rows) = (Held::new(&points)?, rows_of(&rows)?);
        let lent = held.lend()?;
        let add = |kept: &mut KeptIndex, engine: &Engine| {
            let numbers = kept.add(engine, Batch { items: &lent.items()?, rows, labels: None })?;
            if numbers.start == 0 {
                kept.notes.extend(notes.clone());
            }
            Ok((numbers.start, numbers.end))
        };
        points.py().detach(|| self.change((threads, lent.len()), add))
    }

    fn remove(
        &self,
        py: Python<'_>,
        numbers: PyReadonlyArray1<u32>,
        threads: usize,
    ) -> PyResult<()> {
        let numbers = numbers.as_slice()?;
        let remove = |kept: &mut KeptIndex, engine: &Engine| {
            kept.remove(engine, &mut numbers.iter().map(|&number| number as usize))
        };
        py.detach(|| self.change((threads, numbers.len()), remove))
    }
}

/// A row of distances, and one of numbers.
type Row<'py> = (Bound<'py, PyArray2<f64>>, Bound<'py, PyArray2<u32>>);

impl Snapshot {
    /// The neighbours of a set of one point, nearest first.
    fn look_up(
        &self,
        point: &Bound<'_, PyAny>,
        k: usize,
        radius: f64,
    ) -> PyResult<Vec<(usize, f64)>> {
        let held = Held::new(point)?;
        let lent = held.lend()?;
        let look_up = || {
            self.0.kept().look_up(
                &|single| lent.items().map(|items| single.set_first(&items)),
                k,
                radius,
            )
        };
        point.py().detach(look_up).map_err(exception)
    }
}

#[pymethods]
impl Snapshot {
    /// Whether a query is over too soon to be worth a second thread.
    #[getter]
    fn is_quick(&self) -> bool {
        self.0.kept().is_quick(1)
    }

    fn within<'py>(
        &self,
        point: Bound<'py, PyAny>,
        radius: f64,
    ) -> PyResult<Bound<'py, PyArray1<u64>>> {
        let found = self.look_up(&point, usize::MAX, radius)?.into_iter();
        Ok(to_array(
            point.py(),
            found.map(|(j, distance)| Pair::new(0, j as u32, distance)).collect(),
        ))
    }

    fn nearest<'py>(&self, point: Bound<'py, PyAny>, k: usize, radius: f64) -> PyResult<Row<'py>> {
        let (found, py) = (self.look_up(&point, k, radius)?, point.py());
        let cell =
            |at: usize| found.get(at).copied().unwrap_or((self.0.next_number(), f64::INFINITY));
        let distances = Array2::from_shape_fn([1, k], |(_, at)| cell(at).1);
        let numbers = Array2::from_shape_fn([1, k], |(_, at)| cell(at).0 as u32);
        Ok((distances.to_pyarray(py), numbers.to_pyarray(py)))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __contains__(&self, number: usize) -> bool {
        self.0.contains(number)
    }

    #[getter]
    fn next_number(&self) -> usize {
        self.0.next_number()
    }

    /// The coordinates of a point, or the bytes of a hash.
    #[getter]
    fn width(&self) -> usize {
        match self.0.kept().shape() {
            Shape::Points { dimension: width, .. } | Shape::Hashes { bytes: width } => width,
            Shape::Texts => 0,
        }
    }

    /// Whether its points are texts, or sets that are written as such.
    #[getter]
    fn holds_texts(&self) -> bool {
        self.0.kept().shape() == Shape::Texts
    }

    #[getter]
    fn notes(&self) -> BTreeMap<String, String> {
        self.0.kept().notes.clone()
    }

    /// The name of the metric, that of the unit, and the numbers of the box.
    fn space(&self) -> (Option<String>, Option<String>, Option<String>) {
        let metric = self.0.kept().metric();
        (metric.name(), metric.unit().map(|unit| unit.to_string()), metric.cell_text())
    }

    fn numbers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<u32>>> {
        Ok(py.detach(|| self.0.numbers()).map_err(exception)?.into_pyarray(py))
    }

    fn take<'py>(
        &self,
        py: Python<'py>,
        numbers: PyReadonlyArray1<u32>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let numbers = numbers.as_slice()?;
        let shape = [numbers.len(), self.width()];
        let flat = |points: &Points| points.read(0..points.len(), &mut Vec::new()).to_vec();
        Ok(match py.detach(|| self.0.kept().take(numbers)).map_err(exception)? {
            Items::Points(points) if points.is_integer() => {
                Vec::from_iter(flat(&points).into_iter().map(|x| x as i64))
                    .into_pyarray(py)
                    .reshape(shape)?
                    .into_any()
            }
            Items::Points(points) => flat(&points).into_pyarray(py).reshape(shape)?.into_any(),
            Items::Hashes(hashes) => {
                Vec::from_iter((0..hashes.len()).flat_map(|at| hashes.bytes(at)))
                    .into_pyarray(py)
                    .reshape(shape)?
                    .into_any()
            }
            Items::Texts(texts) => {
                PyList::new(py, (0..texts.len()).map(|at| String::from_iter(texts.chars(at))))?
                    .into_any()
            }
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, threads: usize) -> PyResult<()> {
        py.detach(|| on_engine(threads, false, |engine| self.0.save_with(engine, &path)))
    }

    fn to_bytes<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<Bound<'py, PyBytes>> {
        let saving =
            py.detach(|| on_engine(threads, false, |engine| self.0.kept().saving(engine)))?;
        PyBytes::new_with(py, saving.bytes(), |mut bytes| {
            let written = py.detach(|| saving.write_to(&mut bytes));
            written.map_err(|error| exception(Error::InvalidIndex { reason: error.to_string() }))
        })
    }
}
