//! A copy of Python's strings. They lie all over memory, so each is visited only once.

use closepairs::MetricSpace;
use closepairs::spaces::Levenshtein;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyList, PyString};

const SLICE: usize = 256;

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Texts(pub(crate) Levenshtein);

#[pymethods]
impl Texts {
    /// The texts of one set or two, end to end.
    #[new]
    fn new(sets: Vec<Bound<'_, PyList>>) -> PyResult<Self> {
        // Taking a slice touches its strings in a tight loop, so their cache misses overlap.
        let items = || {
            sets.iter().flat_map(|set| {
                (0..set.len())
                    .step_by(SLICE)
                    .flat_map(|at| set.get_slice(at, at + SLICE))
                    .enumerate()
            })
        };
        let texts =
            Levenshtein::new(items().map_while(|(_, item)| item.extract::<PyBackedStr>().ok()));
        if texts.len() == sets.iter().map(|set| set.len()).sum::<usize>() {
            return Ok(Self(texts));
        }
        let fault =
            items().nth(texts.len()).map(|(at, item)| match item.is_instance_of::<PyString>() {
                true => {
                    Ok(format!("point {at}: the text has a lone surrogate, which is no character"))
                }
                false => item
                    .get_type()
                    .name()
                    .map(|name| format!("point {at}: levenshtein cannot measure {name}")),
            });
        Err(PyValueError::new_err(fault.unwrap_or_else(|| Ok("the texts changed".into()))?))
    }
}
