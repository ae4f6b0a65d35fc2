//! One leaf column of a Parquet file, and its values as cells.

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use crate::columns::Holds;
use crate::formats::binary::Scalar;
use crate::gather::{Cell, geometry};

/// The bytes of a decimal. Converting one takes quadratic time, and Arrow's widest has 32.
const LONGEST_DECIMAL: usize = 512;

/// What a stored integer or string of bytes stands for.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Plain,
    Unsigned,
    /// An integer with so many decimal places.
    Decimal(i32),
    Half,
    Text,
    WellKnownBinary,
}

pub(super) struct Leaf {
    pub(super) name: String,
    pub(super) holds: Holds,
    meaning: Meaning,
    /// The level at which a value is there, and that at which a list has an item.
    defined: i16,
    listed: Option<i16>,
}

impl Leaf {
    pub(super) fn of(column: &ColumnDescriptor, is_geometry: bool) -> Self {
        use ConvertedType as Old;
        let (logical, old, stored) =
            (column.logical_type_ref(), column.converted_type(), column.physical_type());
        let meaning = match (logical, old) {
            (_, Old::NONE) if is_geometry && stored == Type::BYTE_ARRAY => Meaning::WellKnownBinary,
            (Some(LogicalType::Geometry { .. } | LogicalType::Geography { .. }), _) => {
                Meaning::WellKnownBinary
            }
            (Some(LogicalType::Float16), _) => Meaning::Half,
            (_, Old::DECIMAL) => Meaning::Decimal(column.type_scale()),
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Meaning::Unsigned,
            (_, Old::UTF8 | Old::ENUM | Old::JSON) => Meaning::Text,
            _ => Meaning::Plain,
        };
        let is_time = matches!(
            logical,
            Some(
                LogicalType::Date
                    | LogicalType::Time { .. }
                    | LogicalType::Timestamp { .. }
                    | LogicalType::Unknown
            )
        ) || matches!(
            old,
            Old::DATE
                | Old::TIME_MILLIS
                | Old::TIME_MICROS
                | Old::TIMESTAMP_MILLIS
                | Old::TIMESTAMP_MICROS
        );
        let is_number = matches!(meaning, Meaning::Half | Meaning::Decimal(_))
            || !is_time && matches!(stored, Type::INT32 | Type::INT64 | Type::FLOAT | Type::DOUBLE);
        // A list's own name is followed by those of its wrappers, as in `vector.list.element`.
        let (parts, depth) = (column.path().parts(), column.max_rep_level());
        let is_wrapper = |part: &&String| {
            depth > 0
                && ["list", "element", "item", "array", "bag", "array_element"]
                    .contains(&part.as_str())
        };
        let wrappers = parts.iter().skip(1).rev().take_while(is_wrapper).count();
        let holds = match (meaning, depth) {
            (_, 0) if is_number => Holds::Numbers,
            (_, 1) if is_number && (wrappers > 0 || parts.len() == 1) => Holds::Vectors,
            (Meaning::Text, 0) => Holds::Text,
            (Meaning::WellKnownBinary, 0) => Holds::Geometry,
            _ => Holds::Other,
        };
        let (defined, listed) =
            (column.max_def_level(), (depth > 0).then(|| column.repeated_ancestor_def_level()));
        Self { name: parts[..parts.len() - wrappers].join("."), holds, meaning, defined, listed }
    }

    /// Replaces `cells` with those of the next rows.
    pub(super) fn read(
        &self,
        reader: &mut ColumnReader,
        rows: usize,
        cells: &mut Vec<Cell<'static>>,
    ) -> Result<()> {
        match reader {
            ColumnReader::BoolColumnReader(reader) => {
                self.read_as(reader, rows, cells, |&flag| Cell::Whole(flag.into()))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                self.read_as(reader, rows, cells, |&value| {
                    self.whole(value.into(), (value as u32).into())
                })
            }
            ColumnReader::Int64ColumnReader(reader) => {
                self.read_as(reader, rows, cells, |&value| self.whole(value.into(), value as u64))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                self.read_as(reader, rows, cells, |time| Cell::Whole(time.to_nanos().into()))
            }
            ColumnReader::FloatColumnReader(reader) => {
                self.read_as(reader, rows, cells, |&value| Cell::Real(value.into()))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                self.read_as(reader, rows, cells, |&value| Cell::Real(value))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.read_as(reader, rows, cells, |bytes| self.bytes(bytes.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.read_as(reader, rows, cells, |bytes| self.bytes(bytes.data()))
            }
        }
    }

    fn read_as<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
        cells: &mut Vec<Cell<'static>>,
        convert: impl Fn(&T::T) -> Cell<'static>,
    ) -> Result<()> {
        let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (_, _, levels) = reader.read_records(
            rows,
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut values,
        )?;
        let mut values = values.iter();
        cells.clear();
        for level in 0..levels {
            let definition = definitions.get(level).copied().unwrap_or(self.defined);
            let value = if definition == self.defined { values.next().map(&convert) } else { None };
            let value = value.unwrap_or(Cell::Missing);
            match (self.listed, cells.last_mut()) {
                (None, _) => cells.push(value),
                (Some(_), Some(Cell::List(items))) if repetitions.get(level) > Some(&0) => {
                    items.push(value)
                }
                (Some(listed), _) if definition >= listed => cells.push(Cell::List(vec![value])),
                (Some(listed), _) if definition + 1 == listed => cells.push(Cell::List(Vec::new())),
                (Some(_), _) => cells.push(Cell::Missing),
            }
        }
        Ok(())
    }

    pub(super) fn is_text(&self) -> bool {
        self.meaning == Meaning::Text
    }

    pub(super) fn whole(&self, signed: i128, unsigned: u64) -> Cell<'static> {
        match self.meaning {
            Meaning::Unsigned => Cell::Whole(unsigned.into()),
            // As text, so that it is rounded once.
            Meaning::Decimal(places @ 1..) => Cell::Text(format!("{signed}e-{places}").into()),
            _ => Cell::Whole(signed),
        }
    }

    pub(super) fn bytes(&self, bytes: &[u8]) -> Cell<'static> {
        match self.meaning {
            Meaning::Text => Cell::Text(String::from_utf8_lossy(bytes).into_owned().into()),
            Meaning::Half if bytes.len() == 2 => Scalar::Float(2).read(bytes, false),
            Meaning::Decimal(places) if (1..=LONGEST_DECIMAL).contains(&bytes.len()) => {
                let digits = num_bigint::BigInt::from_signed_bytes_be(bytes);
                match i128::try_from(&digits) {
                    Ok(whole) => self.whole(whole, 0),
                    Err(_) if places == 0 => Cell::Text(digits.to_string().into()),
                    Err(_) => Cell::Text(format!("{digits}e-{places}").into()),
                }
            }
            Meaning::WellKnownBinary => geometry::from_binary(bytes).map_or_else(
                || Cell::Unusable("the geometry is not a point".into()),
                |point| Cell::Point(point.into()),
            ),
            _ => Cell::List(bytes.iter().map(|&byte| Cell::Whole(byte.into())).collect()),
        }
    }
}
