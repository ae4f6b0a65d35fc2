//! Rows of one leaf column as Parquet stores them: values, and the levels that place each in its row.
//! Copied so, a column of any type and nesting comes out as it went in.

use std::ops::Range;

use parquet::basic::Type;
use parquet::column::reader::ColumnReader;
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub(super) values: Values,
    /// Each is empty if the column has no use for it.
    pub(super) definitions: Vec<i16>,
    pub(super) repetitions: Vec<i16>,
    /// The definition level at which a value is there.
    defined: i16,
    /// Where each row starts among the levels and among the values, and last where they end.
    starts: Vec<[usize; 2]>,
}

/// Declares [`Values`], and the steps that are the same for each physical type.
macro_rules! physical_types {
    ($($physical:ident: $name:ident($value:ty), $reader:ident, $writer:ident;)*) => {
        #[derive(Clone, Debug)]
        pub(super) enum Values {
            $($name(Vec<$value>),)*
        }

        impl Chunk {
            pub(crate) fn new(column: &ColumnDescriptor) -> Self {
                let values = match column.physical_type() {
                    $(Type::$physical => Values::$name(Vec::new()),)*
                };
                let (definitions, repetitions) = Default::default();
                let (defined, starts) = (column.max_def_level(), vec![[0; 2]]);
                Self { values, definitions, repetitions, defined, starts }
            }

            /// Returns how many values there now are, and how many levels were added.
            fn decode(&mut self, reader: &mut ColumnReader, rows: usize) -> Result<[usize; 2]> {
                let levels = (Some(&mut self.definitions), Some(&mut self.repetitions));
                match (reader, &mut self.values) {
                    $((ColumnReader::$reader(reader), Values::$name(values)) => {
                        let read = reader.read_records(rows, levels.0, levels.1, values)?;
                        Ok([values.len(), read.2])
                    })*
                    _ => Err(damaged()),
                }
            }

            /// Writes these rows, in this order.
            pub(crate) fn write(&self, rows: &[usize], writer: &mut ColumnWriter) -> Result<()> {
                let levels = [&self.definitions, &self.repetitions]
                    .map(|levels| (!levels.is_empty()).then(|| self.pick(levels, rows, 0)));
                let [definitions, repetitions] = levels.each_ref().map(Option::as_deref);
                match (writer, &self.values) {
                    _ if rows.is_empty() => Ok(()),
                    $((ColumnWriter::$writer(writer), Values::$name(values)) => {
                        let values = self.pick(values, rows, 1);
                        writer.write_batch(&values, definitions, repetitions).map(drop)
                    })*
                    _ => Err(damaged()),
                }
            }
        }
    };
}

physical_types! {
    BOOLEAN: Bool(bool), BoolColumnReader, BoolColumnWriter;
    INT32: Int32(i32), Int32ColumnReader, Int32ColumnWriter;
    INT64: Int64(i64), Int64ColumnReader, Int64ColumnWriter;
    INT96: Int96(Int96), Int96ColumnReader, Int96ColumnWriter;
    FLOAT: Float(f32), FloatColumnReader, FloatColumnWriter;
    DOUBLE: Double(f64), DoubleColumnReader, DoubleColumnWriter;
    BYTE_ARRAY: Bytes(ByteArray), ByteArrayColumnReader, ByteArrayColumnWriter;
    FIXED_LEN_BYTE_ARRAY: Fixed(FixedLenByteArray),
        FixedLenByteArrayColumnReader, FixedLenByteArrayColumnWriter;
}

fn damaged() -> ParquetError {
    ParquetError::General("the values of a column do not fit its type and levels".into())
}

impl Chunk {
    /// Adds up to so many rows, and returns how many there were.
    pub(crate) fn read(&mut self, reader: &mut ColumnReader, rows: usize) -> Result<usize> {
        let before = self.rows();
        let [first, mut value] = self.starts.pop().unwrap_or_default();
        let [values, levels] = self.decode(reader, rows)?;
        for level in first..first + levels {
            if self.repetitions.get(level).is_none_or(|&repetition| repetition == 0) {
                self.starts.push([level, value]);
            }
            value += usize::from(self.definitions.get(level).is_none_or(|&it| it == self.defined));
        }
        self.starts.push([first + levels, value]);
        if value == values { Ok(self.rows() - before) } else { Err(damaged()) }
    }

    pub(crate) fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a row is among the levels, and among the values.
    pub(super) fn row(&self, row: usize) -> [Range<usize>; 2] {
        [0, 1].map(|side| self.starts[row][side]..self.starts[row + 1][side])
    }

    fn pick<T: Clone>(&self, all: &[T], rows: &[usize], side: usize) -> Vec<T> {
        rows.iter().flat_map(|&row| &all[self.row(row)[side].clone()]).cloned().collect()
    }
}
