//! Results that are whole before they are written.

use std::io::{self, Write};

use super::columns::Kind;
use super::table::Table;
use super::{OutputFormat, Value, npy_header};
use super::{label, parquet, printable};

/// Writes rows under these column names. For `.npy`, each column holds one kind of number.
pub fn write_rows<const N: usize>(
    out: &mut dyn Write,
    format: OutputFormat,
    names: [&str; N],
    rows: &[[Value; N]],
) -> io::Result<()> {
    let has_text = rows.iter().flatten().any(|value| matches!(value, Value::Text(_)));
    match format {
        OutputFormat::Npy if has_text => return Err(io::Error::other("text as .npy")),
        OutputFormat::Npy => {
            let field = |column: usize| match rows.first().map(|row| row[column]) {
                Some(Value::Whole(_) | Value::Signed(_)) => {
                    format!("('{}', '<i8'),", names[column])
                }
                _ => format!("('{}', '<f8'),", names[column]),
            };
            npy_header(
                out,
                &format!("[{}]", (0..N).map(field).collect::<String>()),
                &[rows.len() as u64],
            )?;
        }
        OutputFormat::Parquet => {
            let kind = |column: usize| match || rows.iter().map(|row| row[column]) {
                cells
                    if cells()
                        .any(|cell| matches!(cell, Value::Text(text) if !text.is_empty())) =>
                {
                    Kind::Text
                }
                cells
                    if cells().all(|cell| matches!(cell, Value::Whole(_) | Value::Signed(_)))
                        && !rows.is_empty() =>
                {
                    Kind::Whole
                }
                _ => Kind::Real,
            };
            let columns = Vec::from_iter((0..N).map(|column| (names[column], kind(column))));
            return write_parquet(out, &columns, rows.iter().map(|row| row.iter().copied()));
        }
        OutputFormat::Csv => writeln!(out, "{}", names.join(","))?,
        _ => {}
    }
    write_body(
        out,
        format,
        &names,
        if has_text { 0 } else { N },
        rows.iter().map(|row| row.iter().copied()),
    )
}

/// Writes coordinates that lie point after point, with no header: as a plain array in `.npy`.
/// Parquet gets the columns x, y and z, or in more dimensions one column of lists.
///
/// # Panics
/// If `dimension` is 0.
pub fn write_points(
    out: &mut dyn Write,
    format: OutputFormat,
    coordinates: &[f64],
    dimension: usize,
) -> io::Result<()> {
    let points = coordinates.chunks_exact(dimension);
    if format == OutputFormat::Parquet {
        let axes = ["x", "y", "z"].map(|name| (name, Kind::Real));
        let vector = [("vector", Kind::Vector(dimension))];
        let rows = points.map(|point| point.iter().map(|&x| Value::Real(x)));
        return write_parquet(out, axes.get(..dimension).unwrap_or(&vector), rows);
    } else if format == OutputFormat::Npy {
        npy_header(out, "'<f8'", &[points.len() as u64, dimension as u64])?;
    }
    write_body(
        out,
        format,
        &[],
        dimension,
        points.map(|point| point.iter().map(|&x| Value::Real(x))),
    )
}

pub(super) fn write_parquet<'a>(
    out: &mut dyn Write,
    columns: &[(impl AsRef<str>, Kind)],
    mut rows: impl Iterator<Item = impl Iterator<Item = Value<'a>>>,
) -> io::Result<()> {
    let mut writer = parquet::Writer::new(columns)?;
    rows.try_for_each(|row| writer.push(row, out))?;
    writer.finish(out)
}

/// A table aligns its first `right` columns on the right.
pub(super) fn write_body<'a>(
    out: &mut dyn Write,
    format: OutputFormat,
    names: &[&str],
    right: usize,
    rows: impl Iterator<Item = impl Iterator<Item = Value<'a>>>,
) -> io::Result<()> {
    let (mut table, mut bytes) = (Table::new(right), Vec::new());
    if format == OutputFormat::Table && !names.is_empty() {
        table.push(names.iter().map(|name| printable(name).into()).collect(), out)?;
    }
    let key = |name: &&str| {
        let mut key = Vec::new();
        label::push_json(name, &mut key);
        [&key[..], b":"].concat()
    };
    let keys = Vec::from_iter(names.iter().filter(|_| format == OutputFormat::Jsonl).map(key));
    for row in rows {
        match format {
            OutputFormat::Table => table.push(row.map(|value| value.to_string()).collect(), out)?,
            OutputFormat::Npy => row.for_each(|value| value.push_binary(&mut bytes)),
            OutputFormat::Csv | OutputFormat::Parquet => {
                for value in row {
                    value.push_text(&mut bytes);
                    bytes.push(b',');
                }
                bytes.pop();
                bytes.push(b'\n');
            }
            OutputFormat::Jsonl => {
                let [open, close] = *if names.is_empty() { b"[]" } else { b"{}" };
                for (column, value) in row.enumerate() {
                    bytes.push(if column == 0 { open } else { b',' });
                    bytes.extend(keys.get(column).into_iter().flatten());
                    value.push_json(&mut bytes);
                }
                bytes.extend([close, b'\n']);
            }
        }
        if bytes.len() >= 1 << 16 {
            out.write_all(&bytes)?;
            bytes.clear();
        }
    }
    out.write_all(&bytes)?;
    table.flush(out)
}
