//! `closepairs._native`: passes arrays to [`closepairs::Search`], and its answers back.
//! The public functions, with their types and docstrings, are in `python/closepairs`.

#![cfg(feature = "extension")]

mod arrow;
mod batches;
mod held;
mod index;
mod linkage;
mod physics;
mod pool;
mod query;
mod route;
mod run;
mod sets;
mod sparse;
mod texts;

use closepairs::metric::{DataKind, Named};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Starts loading the memory at this address, which need not be valid.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint, which cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
}

/// Where the latitude and the longitude are among columns of these names, by the command's own rule.
#[pyfunction]
fn place_columns(names: Vec<String>) -> PyResult<Option<[usize; 2]>> {
    closepairs_io::place_columns(&names)
        .map_err(|error| PyValueError::new_err(error.cause().to_owned()))
}

/// A metric's own name, what it measures, what it counts, and whether it is an Lp metric.
#[pyfunction]
fn metric_row(name: &str) -> PyResult<(&'static str, &'static str, Option<&'static str>, bool)> {
    let metric: Named = name.parse().map_err(PyValueError::new_err)?;
    let measures = match metric.data_kind() {
        DataKind::Coordinates => "coordinates",
        DataKind::Places => "places",
        DataKind::Bits => "bits",
        DataKind::Sets => "sets",
        DataKind::Texts => "texts",
    };
    Ok((metric.name(), measures, metric.counts(), metric.minkowski().is_some()))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(route::route, module)?)?;
    module.add_function(wrap_pyfunction!(place_columns, module)?)?;
    module.add_function(wrap_pyfunction!(metric_row, module)?)?;
    module.add_function(wrap_pyfunction!(arrow::read_arrow, module)?)?;
    module.add_function(wrap_pyfunction!(sparse::compress_rows, module)?)?;
    module.add_function(wrap_pyfunction!(linkage::link, module)?)?;
    module.add_function(wrap_pyfunction!(linkage::linkage, module)?)?;
    module.add_function(wrap_pyfunction!(sets::set_as_words, module)?)?;
    module.add_class::<physics::Verlet>()?;
    module.add_class::<sets::Sets>()?;
    module.add_class::<texts::Texts>()?;
    module.add_class::<index::Kept>()?;
    module.add_class::<index::Snapshot>()?;
    module.add_class::<query::Query>()
}
