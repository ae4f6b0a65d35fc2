//! `closepairs._native`: passes arrays to [`closepairs::Search`], and its answers back.
//! The public functions, with their types and docstrings, are in `python/closepairs`.

#![cfg(feature = "extension")]

mod batches;
mod pool;
mod query;
mod route;
mod run;
mod texts;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(route::route, module)?)?;
    module.add_class::<texts::Texts>()?;
    module.add_class::<query::Query>()
}
