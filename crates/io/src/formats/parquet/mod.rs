//! Apache Parquet. Each leaf is a column, a list of numbers is a vector, and GeoParquet's points
//! are read too. Only the columns that are used are decoded.

pub(crate) mod arrow;
mod chunk;
mod copy;
mod geo;
mod leaf;
mod parts;
mod shown;
mod stored;

use std::collections::BTreeMap;

use ::parquet::file::reader::{FileReader, SerializedFileReader};

use crate::carried::{Datum, Type};
use crate::columns::{Holds, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::cell::classify;
use crate::gather::{Cell, Gatherer};
use crate::report::Account;
use crate::{Options, PointFile};
pub(crate) use chunk::Chunk;
pub(crate) use copy::copy;
use leaf::Leaf;
pub(super) use parts::read_folder;
use shown::Shown;
pub(crate) use stored::Stored;

/// The rows that are decoded at a time.
const BATCH: usize = 1024;

/// How the name of a folder says that its key is null.
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

type Reader = SerializedFileReader<bytes::Bytes>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the Parquet file is damaged: {:.200}", cause.to_string()))
}

pub(super) fn read(bytes: Vec<u8>, options: &Options) -> Result<PointFile> {
    super::guarded("Parquet", || {
        let (table, mut account) = (Table::open(bytes)?, Account::default());
        account.describe("row groups", table.reader.num_row_groups());
        let mut gatherer = geo::start(table.schema.clone(), options, account)?;
        table.read(Source::Leaf, options, &mut gatherer)?;
        gatherer.finish()
    })
}

/// One file, and what its metadata says of its columns.
struct Table {
    reader: Reader,
    leaves: Vec<Leaf>,
    schema: Schema,
}

/// Where the cells of a column come from.
enum Source<'s> {
    Leaf(usize),
    /// A value that is the same in every row of the file.
    Constant(&'s str),
}

impl Source<'_> {
    fn leaf(self) -> Option<usize> {
        if let Self::Leaf(leaf) = self { Some(leaf) } else { None }
    }
}

impl Table {
    fn open(bytes: Vec<u8>) -> Result<Self> {
        let reader = Reader::new(bytes.into()).map_err(damaged)?;
        let about = reader.metadata().file_metadata();
        let entry = |key: &str| {
            about.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
        };
        let json = |key: &str| -> serde_json::Value {
            entry(key).and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
        };
        let (columns, pandas) = (about.schema_descr().columns(), json("pandas"));
        let fields = entry(arrow::KEY).and_then(|text| arrow::leaves(text, columns.len()));
        let fields = fields.unwrap_or_else(|| vec![arrow::Field::default(); columns.len()]);
        let declared = geo::Declared::of(columns, &json("geo"), &fields, &entry);
        let mut leaves = Vec::new();
        for (at, column) in columns.iter().enumerate() {
            let mut leaf = Leaf::of(column, declared.is_geometry(at));
            let is_index = pandas["index_columns"]
                .as_array()
                .is_some_and(|names| names.iter().any(|name| *name == *leaf.name));
            if is_index && leaf.holds == Holds::Numbers || fields[at].is_time {
                leaf.holds = Holds::Other;
            } else if leaf.holds == Holds::Text && reader.num_row_groups() > 0 {
                leaf.holds = held_as_text(&reader, at, &leaf)?;
            }
            leaves.push(leaf);
        }
        let names = leaves.iter().map(|leaf| leaf.name.clone()).collect();
        let schema = Schema::new(names, leaves.iter().map(|leaf| leaf.holds).collect());
        Ok(Self { schema: declared.mark(schema), reader, leaves })
    }

    /// Gives every row to the gatherer. `source` finds each of the gatherer's columns in this file.
    fn read<'s>(
        &self,
        source: impl Fn(usize) -> Source<'s>,
        options: &Options,
        gatherer: &mut Gatherer,
    ) -> Result<()> {
        let before = gatherer.rows();
        if options.extras.as_stored {
            self.store(&source, before, &mut gatherer.carrier)?;
        }
        for group in 0..self.reader.num_row_groups() {
            self.read_group(group, &source, gatherer)?;
        }
        match (self.reader.metadata().file_metadata().num_rows(), gatherer.rows() - before) {
            (declared, held) if declared == held as i64 => Ok(()),
            (declared, held) => {
                Err(damaged(format_args!("it declares {declared} rows, but holds {held}")))
            }
        }
    }

    fn read_group<'s>(
        &self,
        group: usize,
        source: impl Fn(usize) -> Source<'s>,
        gatherer: &mut Gatherer,
    ) -> Result<()> {
        let group = self.reader.get_row_group(group).map_err(damaged)?;
        let leaf = |column| source(column).leaf();
        let mut used = Vec::from_iter(gatherer.used().filter_map(leaf));
        // Some column must say how many rows there are.
        used.extend(used.is_empty().then_some(0));
        used.sort_unstable();
        used.dedup();
        let readers: std::result::Result<Vec<_>, _> =
            used.iter().map(|&leaf| group.get_column_reader(leaf)).collect();
        let (mut readers, mut cells) =
            (readers.map_err(damaged)?, vec![Vec::<Cell>::new(); self.leaves.len()]);
        let schema = self.reader.metadata().file_metadata().schema_descr();
        let mut carried = BTreeMap::new();
        for leaf in gatherer.carrier.used().filter_map(leaf) {
            let reader = group.get_column_reader(leaf).map_err(damaged)?;
            let shown = Shown::new(schema, leaf, &self.leaves[leaf]);
            carried.insert(leaf, (reader, Chunk::new(&schema.column(leaf)), shown));
        }
        loop {
            for (&leaf, (reader, chunk, _)) in &mut carried {
                *chunk = Chunk::new(&schema.column(leaf));
                chunk.read(reader, BATCH).map_err(damaged)?;
            }
            for (reader, &leaf) in readers.iter_mut().zip(&used) {
                self.leaves[leaf].read(reader, BATCH, &mut cells[leaf]).map_err(damaged)?;
            }
            let rows = cells[used[0]].len();
            if used.iter().any(|&leaf| cells[leaf].len() != rows)
                || carried.values().any(|own| own.1.rows() != rows)
            {
                return Err(damaged("its columns differ in length"));
            } else if rows == 0 {
                return Ok(());
            }
            (0..rows).try_for_each(|row| {
                let cell = |column| match source(column) {
                    Source::Leaf(leaf) => cells[leaf][row].clone(),
                    Source::Constant(text) => text.into(),
                };
                let datum = |column| match source(column) {
                    Source::Leaf(leaf) => carried[&leaf].2.row(&carried[&leaf].1, row),
                    Source::Constant(NULL_PARTITION) => Datum::NULL,
                    Source::Constant(text) => Datum::new(Type::Text, text),
                };
                gatherer.typed_row(Position::Row(gatherer.rows()), cell, |column| Ok(datum(column)))
            })?;
        }
    }
}

/// Strings may be well-known text, or lists. Strings of digits are codes, and stay text.
fn held_as_text(reader: &Reader, column: usize, leaf: &Leaf) -> Result<Holds> {
    let (group, mut cells) = (reader.get_row_group(0).map_err(damaged)?, Vec::new());
    leaf.read(&mut group.get_column_reader(column).map_err(damaged)?, 16, &mut cells)
        .map_err(damaged)?;
    let holds = Holds::of_most(cells.into_iter().filter_map(|cell| classify(&cell.into_text())));
    Ok(if holds == Holds::Numbers { Holds::Text } else { holds })
}
