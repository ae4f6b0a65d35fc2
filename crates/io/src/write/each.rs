//! Results with one row for each point, such as its group.

use std::io::{self, Write};

use super::columns::{Columns, Kind};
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
    let row = |point: u32| names.row(point as usize);
    if format != OutputFormat::Table || !labelled || !names.carried.is_empty() {
        let mut rows = members.iter().map(|&(group, point)| (point as usize, row(group) as i64));
        return write_each(out, format, names, labelled, "group", &mut rows);
    }
    let label = |point: u32| printable(names.label(point as usize).unwrap_or_default());
    let mut table = Table::new(2);
    table.push(["group", "size", "labels"].map(String::from).into(), out)?;
    for run in members.chunk_by(|a, b| a.0 == b.0) {
        let labels = Vec::from_iter(run.iter().map(|member| label(member.1))).join(" | ");
        table.push(vec![row(run[0].0).to_string(), run.len().to_string(), labels], out)?;
    }
    table.flush(out)
}

/// Writes points, each with a number: as `i` and `heading`, then `label`, then the carried columns. This
/// serves the command, and is no part of the public API.
pub fn write_each(
    out: &mut dyn Write,
    format: OutputFormat,
    names: &Names,
    labelled: bool,
    heading: &str,
    rows: &mut dyn ExactSizeIterator<Item = (usize, i64)>,
) -> io::Result<()> {
    let width = if labelled && format != OutputFormat::Npy { 3 } else { 2 };
    let own = [("i", Kind::Whole), (heading, Kind::Whole), ("label", Kind::Text)];
    let own = own[..width].iter().map(|&(name, kind)| (name.into(), kind));
    let columns = Columns::new(own.collect(), format, &[(names, "")])?;
    let rows = rows.map(|(point, number)| {
        let label = Value::Text(names.label(point).unwrap_or_default());
        let own = [Value::Whole(names.row(point) as u64), Value::Signed(number), label];
        own.into_iter().take(width).chain(columns.cells(0, point))
    });
    match format {
        OutputFormat::Parquet => return write_parquet(out, &columns.all, rows),
        OutputFormat::Npy => npy_header(out, &columns.npy_row(), &[rows.len() as u64])?,
        OutputFormat::Csv => out.write_all(&columns.csv_header())?,
        _ => {}
    }
    write_body(out, format, &columns.names(), 2, rows)
}
