//! Results as Apache Parquet, a row group at a time.

use std::io::{self, Write};

use super::Value;

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Whole,
    Real,
    Text,
    /// A list of so many reals.
    Vector(usize),
}

#[cfg(not(feature = "parquet"))]
#[derive(Debug)]
pub(super) enum Writer {}

#[cfg(not(feature = "parquet"))]
impl Writer {
    pub(super) fn new(_columns: &[(&str, Kind)]) -> io::Result<Self> {
        Err(io::Error::other("Parquet needs the `parquet` feature of closepairs-io"))
    }

    pub(super) fn push<'v>(
        &mut self,
        _row: impl Iterator<Item = Value<'v>>,
        _out: &mut dyn Write,
    ) -> io::Result<()> {
        match *self {}
    }

    pub(super) fn finish(self, _out: &mut dyn Write) -> io::Result<()> {
        match self {}
    }
}

#[cfg(feature = "parquet")]
pub(super) use enabled::Writer;

#[cfg(feature = "parquet")]
mod enabled {
    use std::panic::AssertUnwindSafe;

    use parquet::basic::Compression;
    use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
    use parquet::file::properties::WriterProperties;
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;

    use super::*;

    /// The values in a row group. It is held in memory until it is full.
    const GROUP: usize = 1 << 21;

    #[derive(Debug, Default)]
    struct Values {
        wholes: Vec<i64>,
        reals: Vec<f64>,
        texts: Vec<ByteArray>,
    }

    /// The library needs an output that can be sent to a thread, so it writes to a buffer.
    #[derive(Debug)]
    pub(in crate::write) struct Writer {
        file: AssertUnwindSafe<SerializedFileWriter<Vec<u8>>>,
        columns: AssertUnwindSafe<Vec<(Kind, Values)>>,
        held: usize,
    }

    impl Writer {
        pub(in crate::write) fn new(columns: &[(&str, Kind)]) -> io::Result<Self> {
            let declare = |&(name, kind): &(&str, Kind)| match kind {
                Kind::Whole => format!("required int64 {name};"),
                Kind::Real => format!("required double {name};"),
                Kind::Text => format!("required binary {name} (STRING);"),
                Kind::Vector(_) => format!(
                    "required group {name} (LIST) {{ repeated group list {{ required double element; }} }}"
                ),
            };
            let schema = parse_message_type(&format!(
                "message schema {{ {} }}",
                String::from_iter(columns.iter().map(declare))
            ))?;
            let properties = WriterProperties::builder()
                .set_compression(Compression::SNAPPY)
                .set_dictionary_enabled(false);
            let file =
                SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?;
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
                        (Kind::Text, Value::Text(text)) => values.texts.push(text.into()),
                        (Kind::Text, number) => {
                            values.texts.push(number.to_string().into_bytes().into())
                        }
                        (Kind::Whole, Value::Whole(whole)) => values.wholes.push(whole as i64),
                        (Kind::Whole, Value::Signed(whole)) => values.wholes.push(whole),
                        (_, Value::Signed(whole)) => values.reals.push(whole as f64),
                        (_, Value::Whole(whole)) => values.reals.push(whole as f64),
                        (_, Value::Real(real)) => values.reals.push(real),
                        (_, Value::Text(_)) => values.reals.push(f64::NAN),
                    }
                }
                self.held += count;
            }
            if self.held >= GROUP { self.write_group(out) } else { Ok(()) }
        }

        fn write_group(&mut self, out: &mut dyn Write) -> io::Result<()> {
            let mut group = self.file.next_row_group()?;
            for (kind, values) in self.columns.iter_mut() {
                let Some(mut column) = group.next_column()? else { break };
                let Values { wholes, reals, texts } = std::mem::take(values);
                match *kind {
                    Kind::Whole => column.typed::<Int64Type>().write_batch(&wholes, None, None),
                    Kind::Real => column.typed::<DoubleType>().write_batch(&reals, None, None),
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
                }?;
                column.close()?;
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
}
