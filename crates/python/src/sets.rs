//! Sets of tokens, from the ways that Python holds them.

use std::sync::Arc;

use closepairs::Error;
use closepairs::kept::sets_of_shingles;
use closepairs::spaces::{Jaccard, words};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::run::{exception, on_engine};
use crate::texts;

#[pyclass(frozen, module = "closepairs._native")]
pub(crate) struct Sets(pub(crate) Arc<Jaccard>);

fn reserve<T>(list: &mut Vec<T>, more: usize) -> PyResult<()> {
    let bytes = ((list.len() + more) * size_of::<T>()) as u64;
    list.try_reserve(more).map_err(|_| exception(Error::OutOfMemory { bytes }))
}

#[pymethods]
impl Sets {
    /// From the collections of one side or two, end to end. Tokens are equal as they are in a `set`.
    #[staticmethod]
    fn of_tokens(py: Python<'_>, sides: Vec<Bound<'_, PyList>>) -> PyResult<Self> {
        let (numbers, mut tokens, mut starts) = (PyDict::new(py), Vec::new(), vec![0]);
        for (at, set) in sides.iter().flat_map(|side| side.iter().enumerate()) {
            py.check_signals()?;
            for token in set.try_iter()? {
                let token = token?;
                let known = numbers.get_item(&token).map_err(|error| {
                    match error.is_instance_of::<PyTypeError>(py) {
                        true => PyValueError::new_err(format!(
                            "point {at}: a token must be hashable: {}",
                            error.value(py)
                        )),
                        false => error,
                    }
                })?;
                let number = match known {
                    Some(number) => number.extract()?,
                    None if token.is_none() || token.ne(&token).unwrap_or(true) => {
                        return Err(PyValueError::new_err(format!(
                            "point {at}: a token is missing"
                        )));
                    }
                    None => {
                        let next = u32::try_from(numbers.len() + 1)
                            .map_err(|_| exception(Error::TooManyTokens))?
                            - 1;
                        numbers.set_item(token, next).map(|()| next)?
                    }
                };
                reserve(&mut tokens, 1)?;
                tokens.push(number);
            }
            starts.push(tokens.len());
        }
        Ok(Self(py.detach(|| Jaccard::of_lists(tokens, starts)).into()))
    }

    /// From numbers that lie end to end, and where each set starts.
    #[staticmethod]
    fn of_numbers(
        py: Python<'_>,
        numbers: PyReadonlyArray1<u32>,
        starts: PyReadonlyArray1<usize>,
    ) -> PyResult<Self> {
        let (numbers, starts) = (numbers.as_slice()?, starts.as_slice()?);
        if starts.first() != Some(&0)
            || starts.last() != Some(&numbers.len())
            || !starts.is_sorted()
        {
            return Err(PyValueError::new_err(
                "the sparse matrix is damaged: its rows are out of order",
            ));
        }
        let mut tokens = Vec::new();
        reserve(&mut tokens, numbers.len())?;
        tokens.extend_from_slice(numbers);
        Ok(Self(py.detach(|| Jaccard::of_lists(tokens, starts.into())).into()))
    }

    /// From the runs of so many words in the texts of one side or two.
    #[staticmethod]
    fn of_texts(
        py: Python<'_>,
        sides: Vec<Bound<'_, PyList>>,
        words: usize,
        threads: usize,
    ) -> PyResult<Self> {
        let texts = texts::held(&sides, "a shingle")?;
        let text = |at: usize, visit: &mut dyn FnMut(&str)| visit(&texts[at]);
        let is_quick = texts.len() < 1000;
        let sets = py.detach(|| {
            on_engine(threads, is_quick, |engine| {
                sets_of_shingles(engine, texts.len(), &text, words)
            })
        })?;
        Ok(Self(sets.into()))
    }
}

/// A set as an index keeps it: a text with one word for each token. `at` is its number, for an error.
#[pyfunction]
pub(crate) fn set_as_words(at: usize, set: Bound<'_, PyAny>) -> PyResult<String> {
    let mut text = String::new();
    for token in set.try_iter()? {
        let token = token?;
        if let Ok(token) = token.cast::<PyString>() {
            words::push_text(&mut text, token.to_str()?);
        } else if let Ok(number) = token.call_method0("__index__") {
            words::push_number(&mut text, number.str()?.to_str()?);
        } else {
            let name = token.get_type().name()?;
            return Err(PyValueError::new_err(format!(
                "point {at}: an index keeps tokens that are str or int, not {name}"
            )));
        }
    }
    Ok(text)
}
