//! Apache Parquet. Each leaf is a column, a list of numbers is a vector, and GeoParquet's points
//! are read too. Only the columns that are used are decoded.

mod leaf;

use ::parquet::file::reader::{FileReader, SerializedFileReader};

use crate::columns::{Holds, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::cell::classify;
use crate::gather::{Cell, Gatherer};
use crate::report::Account;
use crate::{Options, PointFile};
use leaf::Leaf;

/// The rows that are decoded at a time.
const BATCH: usize = 1024;

type Reader = SerializedFileReader<bytes::Bytes>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the Parquet file is damaged: {:.200}", cause.to_string()))
}

pub(super) fn read(bytes: Vec<u8>, options: &Options) -> Result<PointFile> {
    super::guarded("Parquet", || {
        let reader = Reader::new(bytes.into()).map_err(damaged)?;
        let (leaves, mut account) = (leaves(&reader)?, Account::default());
        account.describe("row groups", reader.num_row_groups());
        let names = leaves.iter().map(|leaf| leaf.name.clone()).collect();
        let schema = Schema::new(names, leaves.iter().map(|leaf| leaf.holds).collect());
        let mut gatherer = Gatherer::new(schema, options, account)?;
        for group in 0..reader.num_row_groups() {
            read_group(&reader, group, &leaves, &mut gatherer)?;
        }
        match reader.metadata().file_metadata().num_rows() {
            rows if rows == gatherer.rows() as i64 => gatherer.finish(),
            rows => {
                Err(damaged(format_args!("it declares {rows} rows, but holds {}", gatherer.rows())))
            }
        }
    })
}

fn leaves(reader: &Reader) -> Result<Vec<Leaf>> {
    let about = reader.metadata().file_metadata();
    let entry = |key: &str| {
        let entry = about.key_value_metadata()?.iter().find(|entry| entry.key == key)?;
        serde_json::from_str::<serde_json::Value>(entry.value.as_ref()?).ok()
    };
    let (geo, pandas) = (entry("geo").unwrap_or_default(), entry("pandas").unwrap_or_default());
    let mut leaves = Vec::new();
    for (at, column) in about.schema_descr().columns().iter().enumerate() {
        let mut leaf = Leaf::of(column, geo["columns"][column.name()]["encoding"] == "WKB");
        let is_index = pandas["index_columns"]
            .as_array()
            .is_some_and(|names| names.iter().any(|name| *name == *leaf.name));
        if is_index && leaf.holds == Holds::Numbers {
            leaf.holds = Holds::Other;
        } else if leaf.holds == Holds::Text && reader.num_row_groups() > 0 {
            // Strings may be well-known text, or lists.
            let group = reader.get_row_group(0).map_err(damaged)?;
            let mut cells = Vec::new();
            leaf.read(&mut group.get_column_reader(at).map_err(damaged)?, 16, &mut cells)
                .map_err(damaged)?;
            let holds =
                Holds::of_most(cells.into_iter().filter_map(|cell| classify(&cell.into_text())));
            leaf.holds = if holds == Holds::Numbers { Holds::Text } else { holds };
        }
        leaves.push(leaf);
    }
    Ok(leaves)
}

fn read_group(
    reader: &Reader,
    group: usize,
    leaves: &[Leaf],
    gatherer: &mut Gatherer,
) -> Result<()> {
    let group = reader.get_row_group(group).map_err(damaged)?;
    let mut used: Vec<_> = gatherer.used().collect();
    used.sort_unstable();
    used.dedup();
    let readers: std::result::Result<Vec<_>, _> =
        used.iter().map(|&column| group.get_column_reader(column)).collect();
    let (mut readers, mut cells) =
        (readers.map_err(damaged)?, vec![Vec::<Cell>::new(); leaves.len()]);
    loop {
        for (reader, &column) in readers.iter_mut().zip(&used) {
            leaves[column].read(reader, BATCH, &mut cells[column]).map_err(damaged)?;
        }
        let rows = cells[used[0]].len();
        if used.iter().any(|&column| cells[column].len() != rows) {
            return Err(damaged("its columns differ in length"));
        } else if rows == 0 {
            return Ok(());
        }
        (0..rows).try_for_each(|row| {
            gatherer.row(Position::Row(gatherer.rows()), |column| cells[column][row].clone())
        })?;
    }
}
