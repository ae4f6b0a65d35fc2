//! Holds the rows of a group, and writes them column by column.

use std::io::{self, Write};
use std::panic::AssertUnwindSafe;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::{Type, TypePtr};
use polars_arrow_format::ipc;

use super::carried::{self, declared, renamed};
use crate::Value;
use crate::carried::Storage;
use crate::formats::parquet::arrow;
use crate::write::columns::Kind;

/// The values in a row group. It is held in memory until it is full.
const GROUP: usize = 1 << 21;

#[derive(Debug, Default)]
struct Values {
    wholes: Vec<i64>,
    reals: Vec<f64>,
    texts: Vec<ByteArray>,
    /// Those of a carried column, whose cells are fetched when the group is written.
    rows: Vec<usize>,
}

/// The library needs an output that can be sent to a thread, so it writes to a buffer.
#[derive(Debug)]
pub(in crate::write) struct Writer<'c> {
    file: AssertUnwindSafe<SerializedFileWriter<Vec<u8>>>,
    columns: AssertUnwindSafe<Vec<(Kind<'c>, Values)>>,
    held: usize,
}

impl<'c> Writer<'c> {
    pub(in crate::write) fn new(columns: &[(impl AsRef<str>, Kind<'c>)]) -> io::Result<Self> {
        let fields = columns.iter().map(|(name, kind)| field(name.as_ref(), *kind));
        let schema = Type::group_type_builder("schema")
            .with_fields(fields.collect::<Result<_>>()?)
            .build()?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .set_key_value_metadata(arrow_schema(columns).map(|all| vec![arrow::entry(all)]));
        let file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?;
        let columns = columns.iter().map(|column| (column.1, Values::default())).collect();
        Ok(Self { file: AssertUnwindSafe(file), columns: AssertUnwindSafe(columns), held: 0 })
    }

    pub(in crate::write) fn push<'v>(
        &mut self,
        mut row: impl Iterator<Item = Value<'v>>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        for (kind, values) in self.columns.iter_mut() {
            let count = if let Kind::Vector(count) = *kind { count } else { 1 };
            for value in row.by_ref().take(count) {
                match (*kind, value) {
                    (Kind::Carried(..), Value::Cell(column, row)) => {
                        values.rows.push(row);
                        self.held += column.cell_bytes() / size_of::<f64>();
                    }
                    (Kind::Text, Value::Text(text)) => values.texts.push(text.into()),
                    (Kind::Text, number) => {
                        values.texts.push(number.to_string().into_bytes().into())
                    }
                    (Kind::Whole, Value::Whole(whole)) => values.wholes.push(whole as i64),
                    (Kind::Whole, Value::Signed(whole)) => values.wholes.push(whole),
                    (_, Value::Signed(whole)) => values.reals.push(whole as f64),
                    (_, Value::Whole(whole)) => values.reals.push(whole as f64),
                    (_, Value::Real(real)) => values.reals.push(real),
                    (_, Value::Text(_) | Value::Cell(..)) => values.reals.push(f64::NAN),
                }
            }
            self.held += count;
        }
        if self.held >= GROUP { self.write_group(out) } else { Ok(()) }
    }

    fn write_group(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut group = self.file.next_row_group()?;
        for (kind, values) in self.columns.iter_mut() {
            std::mem::take(values).write(*kind, &mut group)?;
        }
        group.close()?;
        self.held = 0;
        out.write_all(&std::mem::take(self.file.inner_mut()))
    }

    pub(in crate::write) fn finish(mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.held > 0 {
            self.write_group(out)?;
        }
        out.write_all(&self.file.0.into_inner()?)
    }
}

impl Values {
    fn write(self, kind: Kind, group: &mut SerializedRowGroupWriter<Vec<u8>>) -> Result<()> {
        let Self { wholes, reals, texts, rows } = self;
        if let Kind::Carried(column, storage) = kind {
            return carried::write(column, storage, &rows, group);
        }
        let Some(mut column) = group.next_column()? else { return Ok(()) };
        match kind {
            Kind::Whole => column.typed::<Int64Type>().write_batch(&wholes, None, None),
            Kind::Text => column.typed::<ByteArrayType>().write_batch(&texts, None, None),
            Kind::Vector(count) => {
                let goes_on: Vec<_> =
                    (0..reals.len()).map(|at| i16::from(at % count > 0)).collect();
                column.typed::<DoubleType>().write_batch(
                    &reals,
                    Some(&vec![1; reals.len()]),
                    Some(&goes_on),
                )
            }
            _ => column.typed::<DoubleType>().write_batch(&reals, None, None),
        }?;
        column.close()
    }
}

fn field(name: &str, kind: Kind) -> Result<TypePtr> {
    let unnamed = match kind {
        Kind::Whole => declared("required int64 x;"),
        Kind::Real => declared("required double x;"),
        Kind::Text => declared("required binary x (STRING);"),
        Kind::Vector(_) => {
            declared("required group x (LIST) { repeated group list { required double element; } }")
        }
        Kind::Carried(column, storage) => carried::field(column, storage),
    };
    renamed(&*unnamed?, name)
}

/// Time zones, durations and categories are known only to Arrow's schema. So one is written if columns
/// come from Parquet files, and each of those has one.
fn arrow_schema(columns: &[(impl AsRef<str>, Kind)]) -> Option<ipc::Schema> {
    let is_stored = |kind| matches!(kind, Kind::Carried(column, _) if column.is_stored());
    columns.iter().find(|column| is_stored(column.1))?;
    let fields = columns.iter().map(|(name, kind)| {
        let name = name.as_ref();
        Some(match *kind {
            Kind::Whole => arrow::field(name, Storage::Signed, false),
            Kind::Real => arrow::field(name, Storage::Real, false),
            Kind::Text => arrow::field(name, Storage::Text, false),
            Kind::Vector(_) => return None,
            Kind::Carried(column, storage) => match &column.stored {
                Some(stored) => ipc::Field { name: Some(name.into()), ..stored.arrow.clone()? },
                None => arrow::field(name, storage, true),
            },
        })
    });
    Some(ipc::Schema { fields: Some(fields.collect::<Option<_>>()?), ..Default::default() })
}
