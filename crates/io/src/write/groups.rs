//! Groups of points.

use std::io::{self, Write};

use super::parquet::Kind;
use super::rows::{write_body, write_parquet};
use super::table::Table;
use super::{OutputFormat, Value, npy_header, printable};
use crate::Names;

/// Writes each member, given as its group and its point, under their row numbers: as `i` and `group`,
/// and then `label`. A labelled table instead has one row for each run of members of one group, with
/// their labels together. The `.npy` format holds no labels.
pub fn write_groups(
    out: &mut dyn Write,
    format: OutputFormat,
    names: &Names,
    labelled: bool,
    members: &[(u32, u32)],
) -> io::Result<()> {
    let row = |point: u32| Value::Whole(names.row(point as usize) as u64);
    let label = |point: u32| names.label(point as usize).unwrap_or_default();
    let width = if labelled && format != OutputFormat::Npy { 3 } else { 2 };
    let columns = &[("i", Kind::Whole), ("group", Kind::Whole), ("label", Kind::Text)][..width];
    let headings = Vec::from_iter(columns.iter().map(|column| column.0));
    let rows = members.iter().map(|&(group, point)| {
        [row(point), row(group), Value::Text(label(point))].into_iter().take(width)
    });
    match format {
        OutputFormat::Table if labelled => {
            let mut table = Table::new(2);
            table.push(["group", "size", "labels"].map(String::from).into(), out)?;
            for run in members.chunk_by(|a, b| a.0 == b.0) {
                let labels = Vec::from_iter(run.iter().map(|&(_, point)| printable(label(point))));
                table.push(
                    vec![row(run[0].0).to_string(), run.len().to_string(), labels.join(" | ")],
                    out,
                )?;
            }
            return table.flush(out);
        }
        OutputFormat::Parquet => return write_parquet(out, columns, rows),
        OutputFormat::Npy => {
            npy_header(out, "[('i', '<i8'), ('group', '<i8')]", &[members.len() as u64])?
        }
        OutputFormat::Csv => writeln!(out, "{}", headings.join(","))?,
        _ => {}
    }
    write_body(out, format, &headings, 2, rows)
}
