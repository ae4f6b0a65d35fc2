//! Results, in each output format.

mod columns;
mod each;
mod label;
mod pairs;
mod parquet;
mod rows;
mod table;

use std::io::{self, Write};
use std::path::Path;

use npyz::{DType, WriteOptions, WriterBuilder};

use crate::carried::{Datum, Type};
use crate::formats::recognise::is_known_extension;
use crate::{Carried, Error};
pub(crate) use columns::unused_name;
pub use each::{write_each, write_groups};
pub use label::printable;
pub(crate) use label::push_json_text;
pub use pairs::PairWriter;
pub use rows::{write_points, write_rows};

/// A format of results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Aligned columns, for people.
    Table,
    /// Comma-separated values.
    Csv,
    /// One JSON value a line.
    Jsonl,
    /// A NumPy array.
    Npy,
    /// Apache Parquet, under the `parquet` feature.
    Parquet,
}

impl OutputFormat {
    /// The format that a file's name asks for, or `None` if it asks for none. Fails if the name is that
    /// of a format that results are not written in, such as `pairs.las`.
    pub fn for_name(name: &Path) -> Result<Option<Self>, Error> {
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        Ok(Some(match extension.as_str() {
            "csv" => Self::Csv,
            "npy" => Self::Npy,
            "parquet" | "parq" | "pq" => Self::Parquet,
            "jsonl" | "ndjson" => Self::Jsonl,
            other if is_known_extension(other) || OTHER_EXTENSIONS.contains(&other) => {
                return Err(Error::unsupported(format_args!("cannot write .{other} files")));
            }
            _ => return Ok(None),
        }))
    }
}

/// Formats that no reader knows by name, and that a name for results might still promise.
const OTHER_EXTENSIONS: [&str; 16] = [
    "gz",
    "npz",
    "ods",
    "md",
    "tex",
    "htm",
    "jpeg",
    "gif",
    "yaml",
    "yml",
    "toml",
    "db",
    "orc",
    "avro",
    "geoparquet",
    "ecsv",
];

/// A cell of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A count, rank or index.
    Whole(u64),
    /// A distance or coordinate, printed in the shortest form that reads back exactly.
    Real(f64),
    /// A name or remark, which `.npy` cannot hold. An empty one is `null` in JSON.
    Text(&'a str),
    /// A whole number that may be negative, such as a shift.
    Signed(i64),
    /// A column of the input, and a row. This serves the command, and is no part of the public API.
    #[doc(hidden)]
    Cell(&'a Carried, usize),
}

impl Value<'_> {
    #[inline]
    fn push_text(self, to: &mut Vec<u8>) {
        match self {
            Self::Whole(value) => {
                to.extend_from_slice(itoa::Buffer::new().format(value).as_bytes())
            }
            Self::Signed(value) => {
                to.extend_from_slice(itoa::Buffer::new().format(value).as_bytes())
            }
            Self::Real(value) => {
                let mut buffer = zmij::Buffer::new();
                let text = buffer.format(value);
                to.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
            }
            Self::Text(text) => label::push_csv(text, to),
            Self::Cell(column, row) => match column.get(row) {
                Datum { kind: Type::Whole | Type::Real, text } => {
                    to.extend_from_slice(text.as_bytes())
                }
                Datum { text, .. } => label::push_csv(&text, to),
            },
        }
    }

    /// JSON has no infinity, but its readers take a number that overflows for one.
    #[inline]
    fn push_json(self, to: &mut Vec<u8>) {
        match self {
            Self::Real(f64::INFINITY) => to.extend_from_slice(b"1e999"),
            Self::Text("") => to.extend_from_slice(b"null"),
            Self::Text(text) => label::push_json(text, to),
            Self::Cell(column, row) => column.get(row).push_json(to),
            _ => self.push_text(to),
        }
    }

    #[inline]
    fn push_binary(self, to: &mut Vec<u8>) {
        to.extend_from_slice(&match self {
            Self::Whole(value) => value.to_le_bytes(),
            Self::Signed(value) => value.to_le_bytes(),
            Self::Real(value) => value.to_le_bytes(),
            Self::Text(_) | Self::Cell(..) => f64::NAN.to_le_bytes(),
        });
    }
}

impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text(text) => return f.pad(&printable(text)),
            Self::Cell(column, row) => return f.pad(&printable(&column.get(*row).text)),
            _ => {}
        }
        let mut text = Vec::new();
        self.push_text(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

fn npy_header(out: &mut dyn Write, descr: &str, shape: &[u64]) -> io::Result<()> {
    let options = WriteOptions::new_header_only().dtype(DType::parse(descr)?).shape(shape);
    options.writer(out).write_header_only().map(drop)
}
