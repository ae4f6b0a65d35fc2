//! Copies chosen rows of a Parquet file, with its schema, metadata, row groups and compression.

use std::io::Write;

use parquet::basic::{Repetition, Type as Physical};
use parquet::data_type::Int64Type;
use parquet::errors::Result as Outcome;
use parquet::file::metadata::{KeyValue, ParquetMetaData};
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::{Type, TypePtr};

use super::{BATCH, Chunk, arrow, damaged};
use crate::carried::Storage;
use crate::copy::{Fate, Original};
use crate::error::Result;
use crate::formats::guarded;

/// Metadata that lists the columns, so that its readers would not see a new one.
const OTHER_SCHEMAS: [&str; 4] =
    [arrow::KEY, "org.apache.spark.sql.parquet.row.metadata", "parquet.avro.schema", "avro.schema"];

/// With a `heading`, the labels are a last column of that name.
pub(crate) fn copy(
    original: &Original,
    fates: &[Fate],
    heading: Option<&str>,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    guarded("Parquet", || {
        match original.seekable()? {
            Ok(file) => {
                SerializedFileReader::new(file).and_then(|file| write(&file, fates, heading, out))
            }
            Err(bytes) => {
                super::Reader::new(bytes.into()).and_then(|file| write(&file, fates, heading, out))
            }
        }
        .map_err(damaged)
    })
}

fn write(
    file: &dyn FileReader,
    mut fates: &[Fate],
    heading: Option<&str>,
    out: &mut (dyn Write + Send),
) -> Outcome<()> {
    let about = file.metadata();
    let (schema, properties) = (schema(about, heading)?, properties(about, heading));
    let mut writer = SerializedFileWriter::new(out, schema, properties.into())?;
    for group in 0..file.num_row_groups() {
        let group = file.get_row_group(group)?;
        let own = fates.split_off(..group.metadata().num_rows() as usize).ok_or_else(uneven)?;
        if own.iter().any(|&fate| fate != Fate::Dropped) {
            write_group(&*group, own, writer.next_row_group()?)?;
        }
    }
    if fates.is_empty() { writer.close().map(drop) } else { Err(uneven()) }
}

fn uneven() -> parquet::errors::ParquetError {
    parquet::errors::ParquetError::General("its columns differ in length".into())
}

fn write_group(
    group: &dyn RowGroupReader,
    fates: &[Fate],
    mut writer: SerializedRowGroupWriter<impl Write + Send>,
) -> Outcome<()> {
    for (leaf, about) in group.metadata().columns().iter().enumerate() {
        let mut reader = group.get_column_reader(leaf)?;
        let mut column = writer.next_column()?.ok_or_else(uneven)?;
        for fates in fates.chunks(BATCH) {
            let mut chunk = Chunk::new(about.column_descr());
            if chunk.read(&mut reader, fates.len())? != fates.len() {
                return Err(uneven());
            }
            let kept = (0..fates.len()).filter(|&row| fates[row] != Fate::Dropped);
            chunk.write(&Vec::from_iter(kept), column.untyped())?;
        }
        column.close()?;
    }
    // Only the column of labels can be left.
    if let Some(mut column) = writer.next_column()? {
        for fates in fates.chunks(BATCH) {
            let kept = fates.iter().filter(|&&fate| fate != Fate::Dropped);
            let labels =
                kept.map(|fate| if let Fate::Labelled(label) = *fate { Some(label) } else { None });
            let definitions = Vec::from_iter(labels.clone().map(|label| label.is_some().into()));
            let values = Vec::from_iter(labels.flatten());
            column.typed::<Int64Type>().write_batch(&values, Some(&definitions), None)?;
        }
        column.close()?;
    }
    writer.close().map(drop)
}

fn schema(about: &ParquetMetaData, heading: Option<&str>) -> Outcome<TypePtr> {
    let old = about.file_metadata().schema_descr().root_schema_ptr();
    let Some(heading) = heading else { return Ok(old) };
    let labels = Type::primitive_type_builder(heading, Physical::INT64)
        .with_repetition(Repetition::OPTIONAL);
    let fields = [old.get_fields(), &[labels.build()?.into()]].concat();
    Ok(Type::group_type_builder(old.name()).with_fields(fields).build()?.into())
}

fn properties(about: &ParquetMetaData, heading: Option<&str>) -> WriterProperties {
    let mut entries: Option<Vec<KeyValue>> = about.file_metadata().key_value_metadata().cloned();
    if let Some((heading, entries)) = heading.zip(entries.as_mut()) {
        entries.retain(|entry| !OTHER_SCHEMAS.contains(&&*entry.key));
        entries.extend(arrow::schema(about.file_metadata()).map(|mut schema| {
            schema.fields.get_or_insert_default().push(arrow::field(
                heading,
                Storage::Signed,
                true,
            ));
            arrow::entry(schema)
        }));
    }
    let mut properties = WriterProperties::builder().set_key_value_metadata(entries);
    for column in about.row_groups().iter().take(1).flat_map(|group| group.columns()) {
        // The labels are compressed as the last column is.
        properties = properties
            .set_compression(column.compression())
            .set_column_compression(column.column_path().clone(), column.compression());
    }
    properties.build()
}
