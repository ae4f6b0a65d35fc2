//! NumPy arrays: one point a row, or one a record.

mod copy;
mod descr;
mod literal;

use std::io::Read;

use bytemuck::Pod;
use closepairs_core::Points;

use super::binary::{Scalar, is_padding};
use crate::columns::{Holds, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::coordinates::{into_points, is_exact_integer};
use crate::gather::{Cell, Gatherer};
use crate::report::Account;
use crate::source::Source;
use crate::{Content, Items, Label, Options, PointFile, memory};
pub(crate) use copy::copy;
use descr::{Field, Item, Kind};
use literal::Literal;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses a longer header.
const LONGEST_HEADER: usize = 10_000;

struct Array {
    item: Item,
    rows: usize,
    /// The items in a row.
    width: usize,
    is_fortran: bool,
    /// Where the data starts, and its length.
    start: usize,
    size: u128,
}

pub(super) fn read(source: Source, options: &Options) -> Result<PointFile> {
    let mut account = Account::default();
    let array = Array::parse(&source.head, &mut account)?;
    let mut gatherer = Gatherer::new(array.schema(options), options, account)?;
    gatherer.takes_sets &= !array.is_packed(options);
    let is_whole = options.items() == Items::Coordinates
        && gatherer.choice.label.or(gatherer.choice.value).is_none()
        && gatherer.carrier.is_empty()
        && gatherer.choice.columns.iter().copied().eq(0..gatherer.schema.width())
        && (!array.is_fortran || array.width == 1)
        && source.len.map(u128::from) == Some(array.start as u128 + array.size);
    let is_native =
        |field: &Field| field.count.is_none() && field.big_endian == cfg!(target_endian = "big");
    match &array.item.fields[..] {
        [field] if is_whole && is_native(field) && field.name.is_empty() => match field.kind {
            Kind::Number(Scalar::Float(8)) => return array.read_whole::<f64>(source, gatherer),
            Kind::Number(Scalar::Float(4)) => return array.read_whole::<f32>(source, gatherer),
            Kind::Number(Scalar::Signed(8)) => return array.read_whole::<i64>(source, gatherer),
            Kind::Number(Scalar::Signed(4)) => return array.read_whole::<i32>(source, gatherer),
            _ => {}
        },
        _ => {}
    }
    array.read_rows(&source.into_bytes()?[array.start..], gatherer)
}

fn damaged() -> Error {
    Error::malformed("the .npy header is damaged or cut short")
}

/// The header's text, and where it ends.
fn header_text(bytes: &[u8]) -> Result<(String, usize)> {
    let (len, rest, is_utf8) = match bytes.strip_prefix(MAGIC) {
        None => return Err(Error::malformed("this is not a .npy file")),
        Some(&[1, _, a, b, ref rest @ ..]) => {
            (usize::from(u16::from_le_bytes([a, b])), rest, false)
        }
        Some(&[version @ (2 | 3), _, a, b, c, d, ref rest @ ..]) => {
            (u32::from_le_bytes([a, b, c, d]) as usize, rest, version == 3)
        }
        Some(_) => return Err(damaged()),
    };
    if len > LONGEST_HEADER {
        return Err(Error::too_large(format_args!(
            "the header is over {LONGEST_HEADER} bytes, the limit"
        )));
    }
    let header = rest.get(..len).ok_or_else(damaged)?;
    let text = if is_utf8 {
        String::from_utf8_lossy(header).into()
    } else {
        header.iter().map(|&byte| char::from(byte)).collect()
    };
    Ok((text, bytes.len() - rest.len() + len))
}

impl Array {
    fn parse(bytes: &[u8], account: &mut Account) -> Result<Self> {
        let (text, start) = header_text(bytes)?;
        let header = Literal::parse(&text).ok_or_else(damaged)?;
        let (Some(descr), Some(&Literal::Truth(is_fortran)), Some(shape)) = (
            header.get("descr"),
            header.get("fortran_order"),
            header.get("shape").and_then(Literal::shape),
        ) else {
            return Err(damaged());
        };
        let name = if let Literal::Text(code) = descr {
            crate::message::quoted(code)
        } else {
            "records".into()
        };
        let is_usable = |item: &Item| {
            item.size > 0 && item.fields.iter().any(|field| field.holds() != Holds::Other)
        };
        let item = Item::of(descr).filter(is_usable).ok_or_else(|| {
            Error::unsupported(format_args!(
                "the array holds {name}, not f32, f64 or integers, nor f16, bool or text"
            ))
        })?;
        let is_plain =
            matches!(&item.fields[..], [field] if field.name.is_empty() && field.count.is_none());
        let (rows, width) = match shape[..] {
            [rows] | [rows, 1] => (rows, 1),
            [rows, width] if is_plain => (rows, width),
            _ => {
                return Err(Error::unsupported(format_args!(
                    "the array's shape is {shape:?}, not one point a row"
                )));
            }
        };
        let lengths = item
            .fields
            .iter()
            .filter(|field| field.holds() == Holds::Vectors)
            .filter_map(|field| field.count);
        lengths
            .chain([width])
            .try_for_each(|dimension| Points::from_flat::<f64>(&[], dimension).map(drop))?;
        account.describe("type", name);
        account.describe("order", if is_fortran { "Fortran" } else { "C" });
        let size = (rows as u128 * width as u128).saturating_mul(item.size as u128);
        Ok(Self { item, rows, width, is_fortran, start, size })
    }

    /// Under Hamming's distance, a row of bytes is one hash.
    fn is_packed(&self, options: &Options) -> bool {
        options.items() == Items::Hashes
            && self.width > 1
            && options.columns.is_empty()
            && self.item.fields[0].kind == Kind::Number(Scalar::Unsigned(1))
    }

    fn schema(&self, options: &Options) -> Schema {
        let fields = &self.item.fields;
        if self.is_packed(options) {
            return Schema::new(Vec::new(), vec![Holds::Vectors]);
        } else if fields.iter().any(|field| !field.name.is_empty()) {
            return Schema::new(
                fields.iter().map(|field| field.name.clone()).collect(),
                fields.iter().map(Field::holds).collect(),
            );
        }
        let mut schema = Schema::new(Vec::new(), vec![fields[0].holds(); self.width]);
        let label = if let Label::Column(name) = &options.label { Some(name) } else { None };
        let taken = options.set_apart().chain(label).filter_map(|name| schema.find(name).ok());
        let taken = Vec::from_iter(taken);
        let mut free = Vec::from_iter((0..self.width).filter(|column| !taken.contains(column)));
        free.extend(free.is_empty().then_some(0));
        schema.own_coordinates = Some(free);
        schema
    }

    /// Reads the numbers straight into the points' own buffer, which is the only copy made.
    fn read_whole<T: Pod + closepairs_core::Scalar>(
        &self,
        source: Source,
        gatherer: Gatherer,
    ) -> Result<PointFile> {
        let (mut values, mut reader) =
            (memory::zeroed::<T>(self.rows * self.width)?, source.into_reader(self.start));
        let is_float = matches!(self.item.fields[0].kind, Kind::Number(Scalar::Float(_)));
        let limit = if is_float { f64::INFINITY } else { crate::number::EXACT };
        // Each piece is checked while it is in the cache.
        let mut is_ordinary = true;
        for piece in values.chunks_mut(1 << 15) {
            reader.read_exact(bytemuck::cast_slice_mut(piece))?;
            is_ordinary &= piece.iter().fold(true, |all, x| all & (x.as_().abs() < limit));
        }
        if !is_ordinary {
            return self.read_rows(bytemuck::cast_slice(&values), gatherer);
        }
        let points = match is_float && values.iter().all(|x| is_exact_integer(x.as_())) {
            true => into_points(values.into_iter().map(|x| x.as_()).collect(), self.width)?,
            false => Points::from_vec(values, self.width)?,
        };
        Ok(PointFile::new(Content::Points(points), gatherer.account))
    }

    fn read_rows(&self, data: &[u8], mut gatherer: Gatherer) -> Result<PointFile> {
        let Some(extra) = usize::try_from(self.size).ok().and_then(|size| data.get(size..)) else {
            let (size, held) = (self.size, data.len());
            return Err(Error::malformed(format_args!(
                "the header promises {size} bytes of data, but the file holds {held}"
            )));
        };
        if !is_padding(extra) {
            let what = if extra.starts_with(MAGIC) { "another array" } else { "more data" };
            return Err(Error::malformed(format_args!(
                "{what} follows the array: {} bytes that the header does not describe",
                extra.len()
            )));
        }
        let (fields, size) = (&self.item.fields, self.item.size);
        let (row_step, column_step) =
            if self.is_fortran { (size, self.rows * size) } else { (self.width * size, size) };
        let is_packed = self.width > gatherer.schema.width();
        gatherer.coordinates.expect(self.rows.saturating_mul(gatherer.choice.columns.len()));
        for row in 0..self.rows {
            let of_column =
                |column: usize| fields[0].read(&data[row * row_step + column * column_step..]);
            gatherer.row(Position::Row(row), |column| match self.width {
                1 => fields[column].read(&data[row * size..]),
                _ if is_packed => Cell::List((0..self.width).map(of_column).collect()),
                _ => of_column(column),
            })?;
        }
        gatherer.finish()
    }
}
