//! From Python's arguments to a search.

use std::sync::Arc;

use closepairs::kept::Items;
use closepairs::metric::{DataKind, Dataset, Named};

use closepairs::{
    Algorithm, Engine, Error, Interrupt, LineOfSight, PeriodicBox, Question, Rdf, Search, Unit,
};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::batches::Batches;
use crate::held::{Held, Lent};
use crate::physics::{self, Batch, Cutoff, Images};
use crate::run::{Bar, PATIENCE, Watch, exception, interruptibly, to_array};

/// Up to so many points and coordinates, most searches end soon, and threads cost more than they save.
const SMALL: (usize, usize) = (2048, 16_384);

/// The distances and indices of neighbours, row after row; their shape; and the index that pads.
type Table<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<u32>>, (usize, usize), u32);

pub(crate) type Indices<'py> = PyReadonlyArray1<'py, u32>;

/// A weight, a radius or a priority for each point.
pub(crate) type PerPoint<'py> = PyReadonlyArray1<'py, f64>;

/// Points, and how they are to be searched. Texts and hashes of two sets come as one list, unless
/// one set is an index.
#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Query {
    sets: Vec<Py<PyAny>>,
    split: Option<usize>,
    metric: Named,
    cell: Option<PeriodicBox>,
    unit: Option<Unit>,
    skip_duplicates: bool,
    algorithm: Algorithm,
    pub(crate) threads: usize,
    seed: u64,
    pub(crate) bar: Bar,
    /// From `by`, the number of each point's key.
    parts: Option<Vec<u32>>,
}

#[derive(FromPyObject)]
pub(crate) enum Cell {
    /// With whether each repeats.
    Vectors((Vec<Vec<f64>>, Vec<bool>)),
    Lengths(Vec<f64>),
}

impl Cell {
    pub(crate) fn into_box(self) -> PyResult<PeriodicBox> {
        match self {
            Self::Vectors((vectors, repeats)) => PeriodicBox::partly_periodic(&vectors, &repeats),
            Self::Lengths(lengths) => PeriodicBox::rectangular(&lengths),
        }
        .map_err(exception)
    }
}

#[pymethods]
impl Query {
    #[new]
    #[pyo3(signature = (sets, split, metric, cell, unit, skip_duplicates, algorithm, threads, seed, bar, parts=None))]
    #[allow(clippy::too_many_arguments, reason = "these are the package's keywords")]
    fn new(
        sets: Vec<Py<PyAny>>,
        split: Option<usize>,
        metric: &str,
        cell: Option<Cell>,
        unit: Option<&str>,
        skip_duplicates: bool,
        algorithm: &str,
        threads: usize,
        seed: u64,
        bar: Option<Py<PyAny>>,
        parts: Option<Indices>,
    ) -> PyResult<Self> {
        let metric = metric.parse().map_err(PyValueError::new_err)?;
        let cell = cell.map(Cell::into_box).transpose()?;
        let algorithm =
            algorithm.parse().map_err(|error| PyValueError::new_err(format!("{error}")))?;
        let unit = unit.map(str::parse).transpose().map_err(exception)?;
        Ok(Self {
            sets,
            split,
            metric,
            cell,
            unit,
            skip_duplicates,
            algorithm,
            threads,
            seed,
            bar: bar.map(Into::into),
            parts: parts.map(|parts| parts.to_vec()).transpose()?,
        })
    }

    fn validate(&self, py: Python<'_>) -> PyResult<()> {
        self.ask(py, |search| search.algorithm(Algorithm::AUTO).k_closest(0).map(drop))
    }

    fn k_closest<'py>(&self, py: Python<'py>, k: usize) -> PyResult<Bound<'py, PyArray1<u64>>> {
        Ok(to_array(py, self.ask(py, |search| search.k_closest(k))?))
    }

    fn radius_of(&self, similarity: f64) -> PyResult<f64> {
        self.metric.radius_of(similarity).map_err(PyValueError::new_err)
    }

    /// A radius with a unit, in the unit of this search.
    fn length(&self, text: &str) -> PyResult<f64> {
        match Unit::split(text) {
            Some((value, None)) => Ok(value),
            Some((value, Some(unit))) if self.metric.data_kind() == DataKind::Places => {
                Ok(unit.convert(value, self.unit.unwrap_or_default()))
            }
            Some(_) => Err(exception(Error::UnitOffGlobe)),
            None => Err(PyValueError::new_err(format!(
                "the radius {text:?} is not a number, nor one with a unit such as km or arcsec"
            ))),
        }
    }

    fn within<'py>(
        &self,
        py: Python<'py>,
        radius: f64,
        radii: Option<PerPoint>,
        sorted: bool,
    ) -> PyResult<Bound<'py, PyArray1<u64>>> {
        let radii = radii.as_ref().map(PerPoint::as_slice).transpose()?;
        let ask = |search: Search| match (radii, sorted) {
            (None, false) => search.within(radius),
            (None, true) => search.within_sorted(radius),
            (Some(radii), false) => search.touching(radii, radius),
            (Some(radii), true) => search.touching_sorted(radii, radius),
        };
        Ok(to_array(py, self.ask(py, ask)?))
    }

    fn neighbor_list<'py>(
        &self,
        py: Python<'py>,
        cutoff: Cutoff,
        batch: Option<Batch>,
        shape: [bool; 3],
    ) -> PyResult<Images<'py>> {
        physics::neighbor_list(self, py, &cutoff, batch.as_ref(), shape)
    }

    /// The counts and, with weights, their sums.
    fn image_counts(
        &self,
        py: Python<'_>,
        radii: Vec<f64>,
        weights: Option<PerPoint>,
    ) -> PyResult<(Vec<u64>, Vec<f64>)> {
        let Some(weights) = weights.as_ref().map(PerPoint::as_slice).transpose()? else {
            return Ok((self.ask(py, |search| search.image_counts_within(&radii))?, Vec::new()));
        };
        let counts = self.ask(py, |search| search.weighted_image_counts_within(&radii, weights))?;
        Ok(counts.iter().map(|count| (count.count(), count.weight())).unzip())
    }

    /// The counts or, with weights, their sums.
    fn sight_counts<'py>(
        &self,
        py: Python<'py>,
        edges: [Vec<f64>; 2],
        is_s_mu: bool,
        is_midpoint: bool,
        weights: Option<PerPoint>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let weights = weights.as_ref().map(PerPoint::as_slice).transpose()?;
        let [first, second] = edges;
        let line = if is_midpoint { LineOfSight::Midpoint } else { LineOfSight::LastAxis };
        let table = self.ask(py, |search| match is_s_mu {
            true => search.count_s_mu(&first, &second, line, weights),
            false => search.count_rp_pi(&first, &second, line, weights),
        })?;
        Ok(match table.weights() {
            Some(sums) => PyArray1::from_slice(py, sums).into_any(),
            None => {
                PyArray1::from_iter(py, table.counts().iter().map(|&count| count as i64)).into_any()
            }
        })
    }

    /// For these points as one frame: g(r), the counts, and the coordination numbers.
    fn rdf(&self, py: Python<'_>, edges: Vec<f64>) -> PyResult<(Vec<f64>, Vec<u64>, Vec<f64>)> {
        self.ask(py, |search| {
            let mut rdf = Rdf::new(&edges)?;
            rdf.add(&search).map(|()| (rdf.g(), rdf.counts().into(), rdf.coordination()))
        })
    }

    fn weighted_counts(
        &self,
        py: Python<'_>,
        radii: Vec<f64>,
        weights: PerPoint,
    ) -> PyResult<Vec<f64>> {
        let weights = weights.as_slice()?;
        let counts = self.ask(py, |search| search.weighted_counts_within(&radii, weights))?;
        Ok(counts.iter().map(|count| count.weight()).collect())
    }

    fn k_farthest<'py>(&self, py: Python<'py>, k: usize) -> PyResult<Bound<'py, PyArray1<u64>>> {
        Ok(to_array(py, self.ask(py, |search| search.k_farthest(k))?))
    }

    fn nearest<'py>(&self, py: Python<'py>, k: usize, radius: f64) -> PyResult<Table<'py>> {
        let table = self.ask(py, |search| search.nearest_within(k, radius))?;
        let (shape, padding) = ((table.len(), table.columns()), table.padding());
        let (distances, indices) = table.into_tables();
        Ok((distances.into_pyarray(py), indices.into_pyarray(py), shape, padding))
    }

    fn groups<'py>(&self, py: Python<'py>, radius: f64) -> PyResult<Bound<'py, PyArray1<u32>>> {
        Ok(self.ask(py, |search| search.groups(radius))?.into_pyarray(py))
    }

    fn count_neighbors<'py>(
        &self,
        py: Python<'py>,
        radius: f64,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let wide = |counts: Vec<u32>| Vec::from_iter(counts.into_iter().map(i64::from));
        Ok(self.ask(py, |search| search.count_neighbors(radius).map(wide))?.into_pyarray(py))
    }

    fn thin<'py>(
        &self,
        py: Python<'py>,
        radius: f64,
        priority: Option<PerPoint>,
    ) -> PyResult<Bound<'py, PyArray1<u32>>> {
        let priority = priority.as_ref().map(PerPoint::as_slice).transpose()?;
        Ok(self.ask(py, |search| search.thin(radius, priority))?.into_pyarray(py))
    }

    fn dbscan<'py>(
        &self,
        py: Python<'py>,
        radius: f64,
        min_samples: usize,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let clusters = self.ask(py, |search| search.dbscan(radius, min_samples))?;
        Ok(PyArray1::from_iter(
            py,
            clusters.into_iter().map(|cluster| cluster.map_or(-1, i64::from)),
        ))
    }

    fn spanning_tree<'py>(
        &self,
        py: Python<'py>,
        min_samples: usize,
    ) -> PyResult<Bound<'py, PyArray1<u64>>> {
        Ok(to_array(py, self.ask(py, |search| search.spanning_tree(min_samples))?))
    }

    fn matching<'py>(&self, py: Python<'py>, radius: f64) -> PyResult<Bound<'py, PyArray1<u64>>> {
        Ok(to_array(py, self.ask(py, |search| search.matching(radius))?))
    }

    fn distances<'py>(
        &self,
        py: Python<'py>,
        i: Indices,
        j: Indices,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (i, j) = (i.as_slice()?, j.as_slice()?);
        let pairs = || i.iter().zip(j).map(|(&i, &j)| (i as usize, j as usize));
        Ok(self.ask(py, |search| search.distances(pairs()))?.into_pyarray(py))
    }

    /// Two words for each pair, end to end, or none.
    fn keys<'py>(
        &self,
        py: Python<'py>,
        i: Indices,
        j: Indices,
    ) -> PyResult<Bound<'py, PyArray1<u64>>> {
        let (i, j) = (i.as_slice()?, j.as_slice()?);
        let keys = self.ask(py, |search| search.keys(i, j))?;
        Ok(keys.unwrap_or_default().into_flattened().into_pyarray(py))
    }

    fn counts_within(&self, py: Python<'_>, radii: Vec<f64>) -> PyResult<Vec<u64>> {
        self.ask(py, |search| search.counts_within(&radii))
    }

    fn kth_distance(&self, py: Python<'_>, k: u64) -> PyResult<Option<f64>> {
        self.ask(py, |search| search.kth_distance(k))
    }

    fn quantiles(&self, py: Python<'_>, quantiles: Vec<f64>) -> PyResult<Vec<Option<f64>>> {
        self.ask(py, |search| search.quantiles(&quantiles))
    }

    fn batches(
        this: Py<Self>,
        py: Python<'_>,
        radius: f64,
        radii: Option<Vec<f64>>,
        size: usize,
    ) -> PyResult<Batches> {
        // Bad input fails now, and not at the first batch.
        this.get().ask(py, |search| {
            search.supports(if radii.is_some() { Question::Touching } else { Question::Within })
        })?;
        let nothing = Search::from_fn(0, |_, _| 0.0);
        nothing
            .count_within(if radii.is_some() { radius.abs() } else { radius })
            .map_err(exception)?;
        Batches::start(this, radius, radii, size)
    }
}

impl Query {
    /// Calls `work` without the GIL, with a way to make the search and whether it is small.
    pub(crate) fn detached<R: Send>(
        &self,
        py: Python<'_>,
        work: impl for<'s> FnOnce(&'s (dyn Fn() -> closepairs::Result<Search<'s>> + Sync), bool) -> R
        + Send,
    ) -> PyResult<R> {
        let held =
            self.sets.iter().map(|set| Held::new(set.bind(py))).collect::<PyResult<Vec<Held>>>()?;
        let lent = held.iter().map(Held::lend).collect::<PyResult<Vec<_>>>()?;
        let is_small = |set: &Lent| matches!(set, Lent::Coordinates(_, [n, d]) if *n <= SMALL.0 && n * d <= SMALL.1);
        let is_small = match &lent[..] {
            [queries, Lent::Index(index)] | [Lent::Index(index), queries] => {
                index.kept().is_quick(queries.len())
            }
            all => all.iter().all(is_small),
        };
        Ok(py.detach(|| work(&|| self.search(&lent), is_small)))
    }

    pub(crate) fn ask<R: Send>(
        &self,
        py: Python<'_>,
        question: impl Fn(Search) -> closepairs::Result<R> + Send + Sync,
    ) -> PyResult<R> {
        let answer = self.detached(py, |search, is_small| {
            // On this thread no signal is seen, so a search that goes on starts again on others.
            if is_small && self.algorithm == Algorithm::AUTO {
                match search().and_then(|search| {
                    question(search.threads(1).interrupt(Interrupt::after(PATIENCE)))
                }) {
                    Err(Error::Interrupted) => {}
                    answer => return Ok(answer),
                }
            }
            let watch = Watch::new(self.bar.clone());
            interruptibly(self.threads, &watch, || question(watch.over(search()?)))
        });
        answer??.map_err(exception)
    }

    fn search<'s>(&self, sets: &[Lent<'s>]) -> closepairs::Result<Search<'s>> {
        let mut search = match sets {
            [Lent::Index(index)] => index.search(),
            [Lent::Index(first), Lent::Index(second)] => second.search_from(*first)?,
            [queries, Lent::Index(index)] => index.search_from(queries.items()?)?,
            [Lent::Index(index), others] => index.search_to(others.items()?)?,
            [Lent::Sets(sets)] => Search::from_space(Arc::clone(sets)),
            _ => self.metric.search(
                &Engine::new().threads(self.threads),
                match (sets[0].items()?, sets.get(1).map(Lent::items).transpose()?) {
                    (Items::Points(first), Some(Items::Points(second))) => {
                        Dataset::Points(first, Some(second))
                    }
                    (Items::Points(first), _) => Dataset::Points(first, None),
                    (Items::Texts(texts), _) => Dataset::Texts(texts),
                    (Items::Hashes(hashes), _) => Dataset::Bits(Arc::unwrap_or_clone(hashes)),
                },
            )?,
        };
        if let Some(split) = self.split {
            search = search.split_at(split)?;
        }
        search = self.unit.into_iter().try_fold(search, Search::unit)?;
        if let Some(cell) = &self.cell {
            search = search.periodic(cell.clone())?;
        }
        search = self.parts.clone().into_iter().try_fold(search, Search::by_numbers)?;
        Ok(search.skip_duplicates(self.skip_duplicates).algorithm(self.algorithm).seed(self.seed))
    }
}
