//! Carries columns from a Parquet file to a Parquet result, with their own types.

use parquet::file::reader::FileReader;
use parquet::schema::types::TypePtr;
use polars_arrow_format::ipc::Field;

use super::{BATCH, Chunk, Source, Table, arrow, damaged};
use crate::carried::Carrier;
use crate::error::{Error, Result};
use crate::message::quoted;

/// A column at the top of the schema, with all of its leaves.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub(crate) field: TypePtr,
    /// Its Arrow type, if the file gives one.
    pub(crate) arrow: Option<Field>,
    pub(crate) leaves: Vec<Chunk>,
    /// Its size in the file, before compression.
    bytes: usize,
}

impl Stored {
    pub(crate) fn cell_bytes(&self) -> usize {
        self.bytes / self.leaves[0].rows().max(1)
    }
}

impl Table {
    /// Adds this file's rows to the carried columns, which hold `before` rows. A member of a struct
    /// brings the whole struct.
    pub(super) fn store<'s>(
        &self,
        source: impl Fn(usize) -> Source<'s>,
        before: usize,
        carrier: &mut Carrier,
    ) -> Result<()> {
        let about = self.reader.metadata().file_metadata();
        let (schema, arrow) = (about.schema_descr(), arrow::schema(about));
        let root = |column| source(column).leaf().map(|leaf| schema.get_column_root_idx(leaf));
        let mut seen = std::collections::HashSet::new();
        carrier.columns.retain(|own| root(own.0).is_none_or(|root| seen.insert(root)));
        for (column, carried) in &mut carrier.columns {
            let name = quoted(carried.name());
            let differs = || {
                Error::malformed(format_args!("the type of {name} is not that of the first part"))
            };
            let Some(root) = root(*column) else {
                if carried.is_stored() { return Err(differs()) } else { continue }
            };
            let field = &schema.root_schema().get_fields()[root];
            let leaves =
                (0..schema.num_columns()).filter(|&leaf| schema.get_column_root_idx(leaf) == root);
            let stored = carried.stored.get_or_insert_with(|| Stored {
                field: field.clone(),
                arrow: arrow.as_ref().and_then(|all| all.fields.as_ref()?.get(root).cloned()),
                leaves: leaves.clone().map(|leaf| Chunk::new(&schema.column(leaf))).collect(),
                bytes: 0,
            });
            if stored.field != *field || stored.leaves[0].rows() != before {
                return Err(differs());
            }
            for (chunk, leaf) in stored.leaves.iter_mut().zip(leaves) {
                for group in 0..self.reader.num_row_groups() {
                    let group = self.reader.get_row_group(group).map_err(damaged)?;
                    let mut reader = group.get_column_reader(leaf).map_err(damaged)?;
                    while chunk.read(&mut reader, BATCH).map_err(damaged)? > 0 {}
                    let bytes = group.metadata().column(leaf).uncompressed_size();
                    stored.bytes = stored.bytes.saturating_add(bytes as usize);
                }
                if (chunk.rows() - before) as i64 != about.num_rows() {
                    return Err(damaged("its columns differ in length"));
                }
            }
        }
        Ok(())
    }
}
