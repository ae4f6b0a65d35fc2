//! A copy of Python's strings. They lie all over memory, so each is visited only once.

use std::sync::Arc;

use closepairs::kept::likely_room;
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
        let likely_chars = |set: &Bound<'_, PyList>| {
            let step = set.len() / 64 + 1;
            let some = (0..set.len())
                .step_by(step)
                .filter_map(|at| set.get_item(at).ok()?.cast_into::<PyString>().ok()?.len().ok());
            some.sum::<usize>() * step / 4 * 5
        };
        let chars = likely_room(sets.iter().map(likely_chars).sum());
        let starts = likely_room(sets.iter().map(|set| set.len()).sum::<usize>() + 1);
        read(&sets, metric, |texts| Self(Levenshtein::in_room(texts, chars, starts).into()))
    }
}

/// Passes the strings of one set or two to `take`. Fails, naming the `metric`, at an item that is none.
pub(crate) fn read<R>(
    sets: &[Bound<'_, PyList>],
    metric: &str,
    take: impl FnOnce(&mut dyn Iterator<Item = PyBackedStr>) -> R,
) -> PyResult<R> {
    let items = sets
        .iter()
        .flat_map(|set| set.iter().enumerate().inspect(|&(at, _)| prefetch(set, at + AHEAD)));
    let mut fault = None;
    let taken = take(&mut items.map_while(|(at, item)| {
        item.extract().map_err(|_: PyErr| fault = Some((at, item.clone()))).ok()
    }));
    let Some((at, item)) = fault else { return Ok(taken) };
    Err(PyValueError::new_err(match item.is_instance_of::<PyString>() {
        true => format!("point {at}: the text has a lone surrogate, which is no character"),
        false => format!("point {at}: {metric} cannot measure {}", item.get_type().name()?),
    }))
}
