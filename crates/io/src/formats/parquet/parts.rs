//! A folder of Parquet files that are the parts of one table, as Spark, Dask and Arrow write it.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Source, Table, geo};
use crate::columns::{Holds, Schema};
use crate::error::{Error, Result};
use crate::formats::guarded;
use crate::gather::Gatherer;
use crate::message::quoted;
use crate::report::Account;
use crate::{Options, PointFile};

/// Each level is one key of a partition. This also ends a loop of links.
const DEEPEST: usize = 16;

/// Rows are numbered through the parts, in the order of their names.
pub(crate) fn read_folder(folder: &Path, options: &Options) -> Result<PointFile> {
    let (mut parts, mut account) = (Vec::new(), Account::default());
    list(folder, Path::new(""), &mut parts, &mut account)?;
    parts.sort_by_cached_key(|part| (natural_order(part), part.clone()));
    account.describe("parts", parts.len());
    guarded("Parquet", || {
        let mut gatherer = None;
        for part in &parts {
            let table = open(folder, part).map_err(|error| error.in_part(part))?;
            let keys = partition_keys(part, &table.schema);
            if gatherer.is_none() {
                let mut schema = table.schema.clone();
                schema.names.extend(keys.iter().map(|key| key.0.clone()));
                schema.holds.resize(schema.names.len(), Holds::Text);
                gatherer = Some(geo::start(schema, options, std::mem::take(&mut account))?);
            }
            let read = |gatherer| read_part(&table, &keys, options, gatherer);
            gatherer.iter_mut().try_for_each(read).map_err(|error| error.in_part(part))?;
        }
        gatherer
            .ok_or_else(|| Error::unsupported("this is a folder with no Parquet files"))?
            .finish()
    })
}

fn open(folder: &Path, part: &Path) -> Result<Table> {
    match fs::read(folder.join(part))? {
        bytes if bytes.starts_with(b"PAR1") => Table::open(bytes),
        _ => Err(Error::unsupported("this is no Parquet file, and a folder may hold only those")),
    }
}

/// The parts may have their columns in another order.
fn read_part(
    table: &Table,
    keys: &[(String, String)],
    options: &Options,
    gatherer: &mut Gatherer,
) -> Result<()> {
    let (whole, own) = (gatherer.schema.clone(), &table.schema);
    let leaf = |column: usize| match own.name(column) == whole.name(column) {
        true => Some(column),
        false => own.names.iter().position(|name| name == whole.name(column)),
    };
    let leaves = Vec::from_iter((0..whole.width()).map(leaf));
    let key = |column: usize| keys.iter().find(|key| key.0 == whole.name(column));
    let carried = gatherer.carrier.used().chain(gatherer.carrier.columns.iter().map(|own| own.0));
    if let Some(column) = gatherer
        .used()
        .chain(carried)
        .find(|&column| leaves[column].is_none() && key(column).is_none())
    {
        let name = quoted(whole.name(column));
        return Err(Error::malformed(format_args!("it lacks the column {name} of the first part")));
    }
    let systems =
        |schema: &Schema| Vec::from_iter(schema.geometries.iter().map(|own| own.system.clone()));
    if systems(own) != systems(&whole) && options.reference_system.is_none() {
        return Err(Error::malformed("its reference system is not that of the first part"));
    }
    let constant = |column| Source::Constant(key(column).map_or("", |key| &key.1));
    table.read(
        |column| leaves[column].map_or_else(|| constant(column), Source::Leaf),
        options,
        gatherer,
    )
}

/// Adds the paths of the files below `folder`, from the table's own folder.
fn list(root: &Path, folder: &Path, parts: &mut Vec<PathBuf>, account: &mut Account) -> Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let name = entry?.file_name();
        let (path, name) = (folder.join(&name), name.to_string_lossy());
        if ["_delta_log", ".hoodie"].contains(&&*name) {
            return Err(Error::unsupported(
                "this is a Delta or Hudi table, whose folder keeps deleted rows too; export it as Parquet",
            ));
        } else if name.starts_with(['_', '.']) && !name.contains('=') {
            account.skip(format_args!("{}: a marker, and no part", path.display()));
        } else if !root.join(&path).is_dir() {
            parts.push(path);
        } else if path.components().count() <= DEEPEST {
            list(root, &path, parts, account)?;
        } else {
            return Err(Error::too_large(format_args!(
                "its folders nest deeper than {DEEPEST}, the limit"
            )));
        }
    }
    Ok(())
}

/// A key that sorts `part.2` before `part.10`.
fn natural_order(path: &Path) -> String {
    let path = path.to_string_lossy();
    let runs = path.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |run: &[u8]| match String::from_utf8_lossy(run) {
        digits if run[0].is_ascii_digit() => format!("{digits:0>40}"),
        text => text.into_owned(),
    };
    runs.map(padded).collect()
}

/// A folder named `key=value` gives a column that its files leave out.
fn partition_keys(part: &Path, schema: &Schema) -> Vec<(String, String)> {
    let folders = part.parent().into_iter().flat_map(Path::components);
    let keys = folders.filter_map(|folder| folder.as_os_str().to_str()?.split_once('='));
    let keys = keys.map(|(key, value)| (key.to_owned(), value.to_owned()));
    keys.filter(|key| !schema.names.contains(&key.0)).collect()
}
