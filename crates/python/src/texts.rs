//! A copy of Python's strings. They lie all over memory, so each is visited only once.

use std::sync::Arc;

use closepairs::MetricSpace;
use closepairs::kept::likely_room;
use closepairs::spaces::Levenshtein;
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyList, PyString};

/// The string that is fetched ahead of the one in hand.
const AHEAD: usize = 32;

/// The strings of a list, up to the first item that is none.
///
/// Under the stable ABI each step of the safe way is a call, and those took a seventh of a search for close
/// words. This makes two calls a string, and loads each ahead of its turn.
///
/// # Safety
/// No Python code may run, on any thread, while the iterator or one of its strings is alive.
#[allow(unsafe_code)]
unsafe fn strings<'l>(list: &'l Bound<'_, PyList>) -> impl Iterator<Item = &'l str> {
    let (len, mut ahead) = (list.len(), [std::ptr::null_mut(); AHEAD]);
    let fetch = move |at: usize| {
        // SAFETY: the list is alive and unchanged, and has this item.
        let item = unsafe { ffi::PyList_GetItem(list.as_ptr(), at.min(len - 1) as isize) };
        [0, 56].into_iter().for_each(|offset| crate::prefetch(item.wrapping_byte_add(offset)));
        std::mem::replace(&mut ahead[at % AHEAD], item)
    };
    (0..if len > 0 { len + AHEAD } else { 0 }).map(fetch).filter(|item| !item.is_null()).map_while(
        |item| {
            let mut size = 0;
            // SAFETY: the list keeps the item alive. If that is a string, it keeps the UTF-8 that this returns.
            unsafe {
                let bytes = ffi::PyUnicode_AsUTF8AndSize(item, &raw mut size).cast::<u8>();
                if bytes.is_null() {
                    ffi::PyErr_Clear();
                    return None;
                }
                Some(str::from_utf8_unchecked(std::slice::from_raw_parts(bytes, size as usize)))
            }
        },
    )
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
        // SAFETY: this thread holds the GIL, and the copy calls no Python. Raising an error may run
        // some, but that ends its list, of which no string is then alive.
        #[allow(unsafe_code)]
        let all = sets.iter().flat_map(|set| unsafe { strings(set) });
        let texts = Levenshtein::in_room(all, chars, starts);
        if texts.len() < sets.iter().map(|set| set.len()).sum() {
            return held(&sets, metric)
                .and(Err(PyValueError::new_err("the texts changed as they were read")));
        }
        Ok(Self(texts.into()))
    }
}

/// The strings of one set or two. Fails, naming the `metric`, at an item that is none.
pub(crate) fn held(sets: &[Bound<'_, PyList>], metric: &str) -> PyResult<Vec<PyBackedStr>> {
    let hold = |(at, item): (usize, Bound<'_, PyAny>)| {
        item.extract().or_else(|_: PyErr| {
            Err(PyValueError::new_err(match item.is_instance_of::<PyString>() {
                true => format!("point {at}: the text has a lone surrogate, which is no character"),
                false => format!("point {at}: {metric} cannot measure {}", item.get_type().name()?),
            }))
        })
    };
    sets.iter().flat_map(|set| set.iter().enumerate()).map(hold).collect()
}
