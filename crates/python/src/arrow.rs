//! Takes an array or a table through the Arrow C interface, and hands its parts to NumPy. Numbers are
//! not copied. `_arrow.py` puts the parts together.

use std::ffi::CStr;

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{
    Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, DecimalType,
};
use arrow_array::{Array, ArrayRef, make_array, new_empty_array};
use arrow_schema::{DataType, Field};
use numpy::ndarray::ArrayView1;
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyList};

type Object<'py> = Bound<'py, PyAny>;

/// The name of the data, and a [`node`] for each of its chunks. There is at least one.
#[pyfunction]
pub(crate) fn read_arrow<'py>(data: &Object<'py>) -> PyResult<(String, Vec<Object<'py>>)> {
    let (field, mut chunks) = match data.hasattr("__arrow_c_array__")? {
        true => import_array(data)?,
        false => import_stream(data)?,
    };
    chunks.extend(chunks.is_empty().then(|| new_empty_array(field.data_type())));
    let nodes = chunks.iter().map(|chunk| node(data.py(), chunk));
    Ok((field.name().clone(), nodes.collect::<PyResult<_>>()?))
}

fn unreadable(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("the Arrow data cannot be read: {error}"))
}

/// The struct in a capsule of the interface, whose name says which struct it is.
fn contents<T>(capsule: &Object, name: &CStr) -> PyResult<*mut T> {
    Ok(capsule.cast::<PyCapsule>()?.pointer_checked(Some(name))?.cast().as_ptr())
}

#[allow(unsafe_code)]
fn import_array(data: &Object) -> PyResult<(Field, Vec<ArrayRef>)> {
    let (schema, array): (Object, Object) = data.call_method0("__arrow_c_array__")?.extract()?;
    // SAFETY: by the interface, capsules of these names hold a valid schema and an array of that
    // schema. Moving them out leaves released ones, which the capsules then do not release again.
    unsafe {
        let schema = FFI_ArrowSchema::from_raw(contents(&schema, c"arrow_schema")?);
        let array = FFI_ArrowArray::from_raw(contents(&array, c"arrow_array")?);
        let field = Field::try_from(&schema).map_err(unreadable)?;
        Ok((field, vec![make_array(from_ffi(array, &schema).map_err(unreadable)?)]))
    }
}

/// The library's own reader takes only streams of tables, and not those of one column.
#[allow(unsafe_code)]
fn import_stream(data: &Object) -> PyResult<(Field, Vec<ArrayRef>)> {
    let capsule = data.call_method0("__arrow_c_stream__")?;
    let stream = contents::<Stream>(&capsule, c"arrow_array_stream")?;
    let check =
        |status| if status == 0 { Ok(()) } else { Err(unreadable(format_args!("error {status}"))) };
    // SAFETY: by the interface, the capsule holds a stream, which stays alive with it. The stream's
    // callbacks fill the empty structs that they are given with a valid schema and arrays of it.
    unsafe {
        let Stream {
            get_schema: Some(get_schema), get_next: Some(get_next), release: Some(_), ..
        } = *stream
        else {
            return Err(unreadable("its stream has been used up"));
        };
        let (mut schema, mut chunks) = (FFI_ArrowSchema::empty(), Vec::new());
        check(get_schema(stream, &mut schema))?;
        let field = Field::try_from(&schema).map_err(unreadable)?;
        loop {
            let mut array = FFI_ArrowArray::empty();
            check(get_next(stream, &mut array))?;
            if array.is_released() {
                return Ok((field, chunks));
            }
            chunks.push(make_array(from_ffi(array, &schema).map_err(unreadable)?));
        }
    }
}

/// `ArrowArrayStream` of the interface. The library keeps the fields of its copy private.
#[repr(C)]
#[derive(Clone, Copy)]
struct Stream {
    get_schema: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowSchema) -> i32>,
    get_next: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowArray) -> i32>,
    get_last_error: Option<unsafe extern "C" fn()>,
    release: Option<unsafe extern "C" fn()>,
    private_data: *mut std::ffi::c_void,
}

const _: () = assert!(size_of::<Stream>() == size_of::<FFI_ArrowArrayStream>());

/// A tuple of the array's kind, its gaps or `None`, and what that kind consists of.
fn node<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Object<'py>> {
    let gaps = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
    let gaps = gaps.map(|nulls| PyArray1::from_iter(py, nulls.iter().map(|is_there| !is_there)));
    let lists = |values, offsets: Vec<i64>| {
        ("lists", &gaps, node(py, values)?, offsets.into_pyarray(py)).into_bound_py_any(py)
    };
    match array.data_type() {
        DataType::Struct(fields) => {
            let members = fields.iter().zip(array.as_struct().columns());
            let members = members.map(|(field, column)| Ok((field.name(), node(py, column)?)));
            ("struct", &gaps, members.collect::<PyResult<Vec<_>>>()?).into_bound_py_any(py)
        }
        DataType::List(_) => {
            let array = array.as_list::<i32>();
            lists(array.values(), array.offsets().iter().map(|&at| at.into()).collect())
        }
        DataType::LargeList(_) => {
            let array = array.as_list::<i64>();
            lists(array.values(), array.offsets().to_vec())
        }
        &DataType::FixedSizeList(_, size) => lists(
            array.as_fixed_size_list().values(),
            (0..=array.len() as i64).map(|at| at * i64::from(size)).collect(),
        ),
        DataType::Dictionary(..) => {
            let array = array.as_any_dictionary();
            let keys = make_array(array.keys().to_data());
            ("dictionary", &gaps, node(py, array.values())?, node(py, &keys)?).into_bound_py_any(py)
        }
        DataType::Boolean => {
            ("numbers", &gaps, PyArray1::from_iter(py, array.as_boolean().values()), "?")
                .into_bound_py_any(py)
        }
        other => match numpy_type(other) {
            Some(code) => {
                let kind = if other.is_temporal() { "times" } else { "numbers" };
                (kind, &gaps, bytes(py, array)?, code).into_bound_py_any(py)
            }
            None => ("objects", &gaps, objects(py, array)?).into_bound_py_any(py),
        },
    }
}

fn numpy_type(kind: &DataType) -> Option<String> {
    let letter = match kind {
        DataType::Interval(_) => return None,
        _ if kind.is_signed_integer() || kind.is_temporal() => 'i',
        _ if kind.is_unsigned_integer() => 'u',
        _ if kind.is_floating() => 'f',
        _ => return None,
    };
    Some(format!("{letter}{}", kind.primitive_width()?))
}

/// Keeps an array's memory alive for NumPy.
#[pyclass(frozen, module = "closepairs._native")]
struct Owner(#[expect(dead_code, reason = "it is only kept")] ArrayRef);

/// The values of an array of numbers, as a read-only view of their bytes.
#[allow(unsafe_code)]
fn bytes<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let (data, width) = (array.to_data(), array.data_type().primitive_width().unwrap_or(0));
    let view = ArrayView1::from(&data.buffers()[0][data.offset() * width..][..data.len() * width]);
    let owner = Bound::new(py, Owner(array.clone()))?.into_any();
    // SAFETY: the owner shares the buffer, which neither moves nor changes while it is shared.
    let bytes = unsafe { PyArray1::borrow_from_array(&view, owner) };
    bytes.getattr("flags")?.setattr("writeable", false)?;
    Ok(bytes)
}

/// The values of any other array, as a list.
fn objects<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Bound<'py, PyList>> {
    let binary = |item: Option<&[u8]>| item.map(|item| PyBytes::new(py, item));
    match array.data_type() {
        DataType::Utf8 => PyList::new(py, array.as_string::<i32>()),
        DataType::LargeUtf8 => PyList::new(py, array.as_string::<i64>()),
        DataType::Utf8View => PyList::new(py, Vec::from_iter(array.as_string_view())),
        DataType::Binary => PyList::new(py, array.as_binary::<i32>().iter().map(binary)),
        DataType::LargeBinary => PyList::new(py, array.as_binary::<i64>().iter().map(binary)),
        DataType::BinaryView => {
            PyList::new(py, Vec::from_iter(array.as_binary_view().iter().map(binary)))
        }
        DataType::FixedSizeBinary(_) => {
            PyList::new(py, array.as_fixed_size_binary().iter().map(binary))
        }
        DataType::Decimal32(..) => decimals::<Decimal32Type>(py, array),
        DataType::Decimal64(..) => decimals::<Decimal64Type>(py, array),
        DataType::Decimal128(..) => decimals::<Decimal128Type>(py, array),
        DataType::Decimal256(..) => decimals::<Decimal256Type>(py, array),
        DataType::Null => PyList::new(py, vec![None::<bool>; array.len()]),
        other => Err(PyTypeError::new_err(format!("the Arrow type {other} is not read"))),
    }
}

fn decimals<'py, T: DecimalType>(
    py: Python<'py>,
    array: &ArrayRef,
) -> PyResult<Bound<'py, PyList>> {
    let (decimal, array) = (py.import("decimal")?.getattr("Decimal")?, array.as_primitive::<T>());
    let items = (0..array.len()).map(|at| decimal.call1((array.value_as_string(at),)));
    PyList::new(py, items.collect::<PyResult<Vec<_>>>()?)
}
