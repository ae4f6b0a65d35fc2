//! Columns of the input in a Parquet result.

use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::writer::{SerializedColumnWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{Type, TypePtr};

use crate::carried::{self, Carried, Storage};

/// The rows whose values are gathered at a time.
const BATCH: usize = 1024;

/// The field that this text declares.
pub(super) fn declared(field: &str) -> Result<TypePtr> {
    Ok(parse_message_type(&format!("message schema {{ {field} }}"))?.get_fields()[0].clone())
}

/// The library has no way to change a name, and its parser takes only some names.
pub(super) fn renamed(field: &Type, name: &str) -> Result<TypePtr> {
    let about = field.get_basic_info();
    let (repetition, old, logical) =
        (about.repetition(), about.converted_type(), about.logical_type_ref().cloned());
    match *field {
        Type::PrimitiveType { physical_type, type_length, scale, precision, .. } => {
            Type::primitive_type_builder(name, physical_type)
                .with_repetition(repetition)
                .with_converted_type(old)
                .with_logical_type(logical)
                .with_length(type_length)
                .with_scale(scale)
                .with_precision(precision)
                .build()
        }
        Type::GroupType { ref fields, .. } => Type::group_type_builder(name)
            .with_repetition(repetition)
            .with_converted_type(old)
            .with_logical_type(logical)
            .with_fields(fields.clone())
            .build(),
    }
    .map(Into::into)
}

pub(super) fn field(column: &Carried, storage: Storage) -> Result<TypePtr> {
    let list = |item| {
        declared(&format!(
            "optional group x (LIST) {{ repeated group list {{ optional {item} element; }} }}"
        ))
    };
    match (&column.stored, storage) {
        (Some(stored), _) => Ok(stored.field.clone()),
        (_, Storage::Bool) => declared("optional boolean x;"),
        (_, Storage::Signed) => declared("optional int64 x;"),
        (_, Storage::Unsigned) => declared("optional int64 x (INTEGER(64,false));"),
        (_, Storage::Real) => declared("optional double x;"),
        (_, Storage::SignedList) => list("int64"),
        (_, Storage::RealList) => list("double"),
        (_, Storage::Text) => declared("optional binary x (STRING);"),
        (_, Storage::Json) => declared("optional binary x (JSON);"),
    }
}

/// Writes the column's cells in these rows.
pub(super) fn write(
    column: &Carried,
    storage: Storage,
    rows: &[usize],
    group: &mut SerializedRowGroupWriter<Vec<u8>>,
) -> Result<()> {
    let leaves = column.stored.as_ref().map(|stored| &stored.leaves);
    for leaf in 0..leaves.map_or(1, Vec::len) {
        let Some(mut writer) = group.next_column()? else { break };
        for rows in rows.chunks(BATCH) {
            let batch = Batch { column, rows, writer: &mut writer };
            match (leaves, storage) {
                (Some(leaves), _) => leaves[leaf].write(rows, writer.untyped()),
                (_, Storage::Bool) => {
                    batch.values::<BoolType>(|text| Some(text.starts_with(['t', 'T'])))
                }
                (_, Storage::Signed) => batch.values::<Int64Type>(|text| text.parse().ok()),
                (_, Storage::Unsigned) => {
                    batch.values::<Int64Type>(|text| text.parse().ok().map(u64::cast_signed))
                }
                (_, Storage::Real) => batch.values::<DoubleType>(|text| text.parse().ok()),
                (_, Storage::SignedList) => batch.lists::<Int64Type>(|text| text.parse().ok()),
                (_, Storage::RealList) => batch.lists::<DoubleType>(|text| text.parse().ok()),
                (_, Storage::Text | Storage::Json) => {
                    batch.values::<ByteArrayType>(|text| Some(text.into()))
                }
            }?;
        }
        writer.close()?;
    }
    Ok(())
}

struct Batch<'b, 'w> {
    column: &'b Carried,
    rows: &'b [usize],
    writer: &'b mut SerializedColumnWriter<'w>,
}

impl Batch<'_, '_> {
    fn values<T: DataType>(self, parse: fn(&str) -> Option<T::T>) -> Result<()> {
        let (mut values, mut definitions) = (Vec::new(), Vec::new());
        for cell in self.rows.iter().map(|&row| self.column.get(row)) {
            let value = parse(&cell.text).filter(|_| cell.kind != carried::Type::Null);
            definitions.push(value.is_some().into());
            values.extend(value);
        }
        self.writer.typed::<T>().write_batch(&values, Some(&definitions), None).map(drop)
    }

    /// Each cell is a JSON array of numbers and nulls. The definition level is 0 for a null list, 1 for an
    /// empty one, 2 for a null item and 3 for a number.
    fn lists<T: DataType>(self, parse: fn(&str) -> Option<T::T>) -> Result<()> {
        let (mut values, mut definitions, mut repetitions) = (Vec::new(), Vec::new(), Vec::new());
        for cell in self.rows.iter().map(|&row| self.column.get(row)) {
            for (at, item) in
                cell.text.trim_matches(['[', ']']).split(',').map(str::trim).enumerate()
            {
                let value = parse(item);
                definitions.push(match item {
                    "" => i16::from(cell.kind != carried::Type::Null),
                    _ => 2 + i16::from(value.is_some()),
                });
                repetitions.push(i16::from(at > 0));
                values.extend(value);
            }
        }
        let writer = self.writer.typed::<T>();
        writer.write_batch(&values, Some(&definitions), Some(&repetitions)).map(drop)
    }
}
