//! NumPy arrays: one point a row.

use closepairs_core::Points;
use npyz::{DType, Deserialize, NpyFile, NpyHeader, Order, TypeChar};

use crate::coordinates::{Coordinates, EXACT};
use crate::error::{Error, Result};
use crate::text::columns;
use crate::{Label, Options, PointFile};

const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses a longer header.
const LONGEST_HEADER: usize = 10_000;

pub(crate) fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<PointFile> {
    screen_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data).map_err(|_| damaged())?;
    let (rows, width) = match *header.shape() {
        [rows] => (rows as usize, 1),
        [rows, width] => (rows as usize, width as usize),
        ref shape => {
            return Err(Error::new(format_args!(
                "the array's shape is {shape:?}, not one point a row"
            )));
        }
    };
    Points::from_flat::<f64>(&[], width)?;
    let unreadable = || {
        Error::new(format_args!(
            "the array holds {}, not f32, f64 or integers",
            header.dtype().descr()
        ))
    };
    let DType::Plain(scalar) = header.dtype() else { return Err(unreadable()) };
    let needed = u128::from(header.len()) * u128::from(scalar.size_field());
    if needed > data.len() as u128 && !header.uses_pickled_array() {
        return Err(Error::new(format_args!(
            "the header promises {needed} bytes of data, but the file holds {}",
            data.len()
        )));
    }
    let array = Array { file: NpyFile::with_header(header.clone(), data), rows, width, options };
    let mut file = match (scalar.type_char(), scalar.size_field()) {
        (TypeChar::Float, 4) => array.gather(|x: f32| Ok(x.into())),
        (TypeChar::Float, 8) => array.gather(|x: f64| Ok(x)),
        (TypeChar::Int, 1) => array.gather(exact::<i8>),
        (TypeChar::Int, 2) => array.gather(exact::<i16>),
        (TypeChar::Int, 4) => array.gather(exact::<i32>),
        (TypeChar::Int, 8) => array.gather(exact::<i64>),
        (TypeChar::Uint, 1) => array.gather(exact::<u8>),
        (TypeChar::Uint, 2) => array.gather(exact::<u16>),
        (TypeChar::Uint, 4) => array.gather(exact::<u32>),
        (TypeChar::Uint, 8) => array.gather(exact::<u64>),
        _ => Err(unreadable()),
    }?;
    if needed < data.len() as u128 {
        let extra = data.len() as u128 - needed;
        file.notices.push(crate::Notice::new(format!("ignored {extra} bytes after the array")));
    }
    Ok(file)
}

fn damaged() -> Error {
    Error::new("the .npy header is damaged or cut short")
}

/// The header's parser allocates what the header claims, takes exponential time on nested
/// brackets and multiplies the shape unchecked. An array of points needs none of that.
fn screen_header(bytes: &[u8]) -> Result<()> {
    let (len, rest) = match bytes.strip_prefix(MAGIC) {
        None => return Err(Error::new("this is not a .npy file")),
        Some(&[1, _, a, b, ref rest @ ..]) => (usize::from(u16::from_le_bytes([a, b])), rest),
        Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => {
            (u32::from_le_bytes([a, b, c, d]) as usize, rest)
        }
        Some(_) => return Err(damaged()),
    };
    if len > LONGEST_HEADER {
        return Err(Error::new(format_args!(
            "the header is over {LONGEST_HEADER} bytes, the limit"
        )));
    }
    let header = rest.get(..len).ok_or_else(damaged)?;
    if header.contains(&b'[') {
        return Err(Error::new("the array has named fields; save a plain array, one point a row"));
    }
    if header.iter().filter(|byte| b"({".contains(byte)).count() > 2 {
        return Err(damaged());
    }
    let shape = header.split(|&byte| byte == b'(').nth(1).ok_or_else(damaged)?;
    let shape = String::from_utf8_lossy(shape.split(|&byte| byte == b')').next().unwrap_or(shape));
    let mut sizes = shape.split(',').map(str::trim).filter(|size| !size.is_empty());
    let product =
        sizes.try_fold(1u64, |all, size| all.checked_mul(size.parse::<u64>().ok()?.max(1)));
    product.map(drop).ok_or_else(damaged)
}

fn exact<T: Into<i128>>(value: T) -> std::result::Result<f64, i128> {
    let value = value.into();
    if value.abs() <= EXACT as i128 { Ok(value as f64) } else { Err(value) }
}

struct Array<'a> {
    file: NpyFile<&'a [u8]>,
    rows: usize,
    width: usize,
    options: &'a Options,
}

impl Array<'_> {
    fn gather<T: Deserialize + Copy + ToString>(
        self,
        widen: impl Fn(T) -> std::result::Result<f64, i128>,
    ) -> Result<PointFile> {
        let Self { file, rows, width, options } = self;
        let (row_step, column_step) = if file.order() == Order::C { (width, 1) } else { (1, rows) };
        let values: Vec<T> = file.into_vec()?;
        let chosen = columns::named_or_all(&options.columns, &[], width)?;
        let label = match &options.label {
            Label::Column(name) => Some(columns::find(name, &[], width)?),
            _ => None,
        };
        let chosen: Vec<_> = chosen
            .into_iter()
            .filter(|&at| Some(at) != label || !options.columns.is_empty())
            .collect();
        let mut coordinates = Coordinates::new(chosen.len(), options);
        coordinates.values.reserve(rows * chosen.len());
        'rows: for row in 0..rows {
            let value = |column: usize| values[row * row_step + column * column_step];
            for &column in &chosen {
                let cause = match widen(value(column)) {
                    Ok(x) if x.is_finite() => {
                        coordinates.values.push(x);
                        continue;
                    }
                    Ok(x) => format!("{x} is not a finite number"),
                    Err(x) => format!("{x} is beyond ±2^53, the range of exact integers"),
                };
                coordinates.reject(format_args!("row {row}, column {}", column + 1), cause)?;
                continue 'rows;
            }
            coordinates.keep();
            if let Some(column) = label {
                coordinates.names.push_label(&value(column).to_string());
            }
        }
        drop(values);
        coordinates.finish(Vec::new())
    }
}
