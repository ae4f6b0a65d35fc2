//! A copy of Python's strings. They lie all over memory, so each is visited only once.

use std::sync::Arc;

use closepairs::MetricSpace;
use closepairs::spaces::Levenshtein;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyList, PyString};

/// The string that is fetched ahead of the one in hand.
const AHEAD: usize = 24;

/// Starts loading an item of a list. Waiting for each in turn took most of the time of a copy.
#[allow(unsafe_code)]
fn prefetch(list: &Bound<'_, PyList>, at: usize) {
    if at < list.len() {
        // SAFETY: the list is alive and has this item.
        let item = unsafe { pyo3::ffi::PyList_GetItem(list.as_ptr(), at as isize) };
        [0, 56].into_iter().for_each(|offset| crate::prefetch(item.wrapping_byte_add(offset)));
    }
}

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Texts(pub(crate) Arc<Levenshtein>);

#[pymethods]
impl Texts {
    /// The texts of one set or two, end to end. An error names the `metric`.
    #[new]
    fn new(sets: Vec<Bound<'_, PyList>>, metric: &str) -> PyResult<Self> {
        let items = || {
            sets.iter().flat_map(|set| {
                set.iter().enumerate().inspect(|&(at, _)| prefetch(set, at + AHEAD))
            })
        };
        let texts =
            Levenshtein::new(items().map_while(|(_, item)| item.extract::<PyBackedStr>().ok()));
        if texts.len() == sets.iter().map(|set| set.len()).sum::<usize>() {
            return Ok(Self(texts.into()));
        }
        let fault =
            items().nth(texts.len()).map(|(at, item)| match item.is_instance_of::<PyString>() {
                true => {
                    Ok(format!("point {at}: the text has a lone surrogate, which is no character"))
                }
                false => item
                    .get_type()
                    .name()
                    .map(|name| format!("point {at}: {metric} cannot measure {name}")),
            });
        Err(PyValueError::new_err(fault.unwrap_or_else(|| Ok("the texts changed".into()))?))
    }
}
