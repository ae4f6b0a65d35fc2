//! `closepairs inspect`: how a file is read.

use std::io::{self, Write};

use closepairs::Points;
use closepairs::kept::VERSION;
use closepairs_io::{Content, PointFile, Value, printable};

use crate::args::Inspect;
use crate::failure::Result;
use crate::index::{self, Saved};
use crate::input::{self, Wishes, flag};

/// So many points, and so many columns or axes, are shown.
const POINTS: usize = 5;
const COLUMNS: usize = 40;

/// A title, and its lines.
type Section = (&'static str, Vec<String>);

pub(crate) fn inspect(args: &Inspect) -> Result<()> {
    let mut sections = match index::open(&args.file, &args.reading, 0)? {
        Some(saved) => of_index(&saved, !args.reading.no_verify)?,
        None => of_file(args)?,
    };
    sections.retain(|section| !section.1.is_empty());
    let width = sections.iter().map(|section| section.0.len()).max().unwrap_or(0);
    let mut out = io::stdout().lock();
    for (title, lines) in sections {
        for (at, line) in lines.iter().enumerate() {
            writeln!(out, "{:width$}  {}", if at == 0 { title } else { "" }, printable(line))?;
        }
    }
    Ok(())
}

fn of_index(saved: &Saved, is_verified: bool) -> Result<Vec<Section>> {
    let (kept, metric) = (saved.index.kept(), saved.index.kept().metric());
    let first = saved.with_found_labels(true).part(kept.numbers(POINTS)?)?;
    let checksums = if is_verified { "all match" } else { "not verified" };
    let size = |(name, bytes): (&str, usize)| format!("{name}: {bytes} bytes");
    let (next, gone) = (kept.next_number(), kept.next_number() - kept.len());
    Ok(vec![
        ("format", vec![format!("saved index, version {VERSION}")]),
        ("checksums", vec![checksums.into()]),
        ("metric", vec![saved.metric().to_string()]),
        ("unit", Vec::from_iter(metric.unit().map(|unit| unit.to_string()))),
        ("periodic cell", Vec::from_iter(metric.cell_text())),
        (
            "reference system",
            Vec::from_iter(first.reference_system.as_ref().map(ToString::to_string)),
        ),
        ("points", vec![format!("{} ({})", kept.len(), kind(&first))]),
        ("numbers", vec![format!("the next is {next}; {gone} were removed or skipped")]),
        ("labels", vec![if kept.has_labels() { "yes" } else { "no" }.into()]),
        ("first points", first_points(&first)),
        ("sections", kept.file_sections().map(size).collect()),
    ])
}

fn of_file(args: &Inspect) -> Result<Vec<Section>> {
    let wishes = Wishes { labels: true, ..Wishes::default() };
    let metric = args.reading.metric(args.metric)?.unwrap_or_default();
    let file = input::parse(&args.file, &input::options(&args.reading, metric, wishes)?)
        .map_err(|error| input::refusal(&args.file, &error))?;
    let mut sections =
        vec![("format", Vec::from_iter(file.report.format.map(|format| format.name().into())))];
    sections
        .extend(file.report.dialect.iter().map(|(aspect, value)| (*aspect, vec![value.clone()])));
    sections.extend([
        ("columns", columns(&file)),
        (
            "skipped",
            Some(file.report.skipped.clone())
                .filter(|all| !all.is_empty())
                .unwrap_or(vec!["nothing".into()]),
        ),
        ("points", vec![format!("{} ({})", file.point_count(), kind(&file))]),
        ("periodic cell", cell(&file)),
        ("bounds", file.points().map_or(Vec::new(), bounds)),
        ("first points", first_points(&file)),
        (
            "notes",
            file.notices
                .iter()
                .filter(|notice| !notice.is_routine())
                .map(|notice| notice.with_names(flag))
                .collect(),
        ),
    ]);
    Ok(sections)
}

fn first_points(file: &PointFile) -> Vec<String> {
    (0..file.point_count().min(POINTS)).filter_map(|at| point(file, at)).collect()
}

/// The first of many lines, and how many more there are.
fn abridged(lines: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let more = lines.len().saturating_sub(COLUMNS);
    lines.take(COLUMNS).chain((more > 0).then(|| format!("and {more} more"))).collect()
}

fn columns(file: &PointFile) -> Vec<String> {
    abridged(file.report.columns.iter().enumerate().map(|(at, column)| match &*column.name {
        "" => format!("{}: {}", at + 1, column.role),
        name => format!("{} ({name:.60}): {}", at + 1, column.role),
    }))
}

fn kind(file: &PointFile) -> String {
    match &file.content {
        Content::Points(points) if points.is_integer() => {
            format!("{}-D, whole numbers", points.dimension())
        }
        Content::Points(points) => format!("{}-D", points.dimension()),
        Content::Hashes(hashes) => {
            format!("hashes of {} bytes", hashes.first().map_or(0, Vec::len))
        }
        Content::Texts => "texts".into(),
        _ => "a matrix of their distances".into(),
    }
}

fn numbers(values: &[f64]) -> String {
    abridged(values.iter().map(|&value| Value::Real(value).to_string())).join(", ")
}

fn cell(file: &PointFile) -> Vec<String> {
    let Some(cell) = &file.lattice else { return Vec::new() };
    let vector = |(vector, &repeats)| numbers(vector) + if repeats { "" } else { " (open)" };
    cell.vectors.chunks(3).zip(&cell.periodic).map(vector).collect()
}

fn bounds(points: &Points) -> Vec<String> {
    let axes = if points.is_empty() { 0 } else { points.dimension() };
    let (mut ranges, mut scratch) = (vec![[f64::INFINITY, f64::NEG_INFINITY]; axes], Vec::new());
    for at in 0..points.len() {
        for ([low, high], &value) in ranges.iter_mut().zip(points.read(at..at + 1, &mut scratch)) {
            (*low, *high) = (low.min(value), high.max(value));
        }
    }
    let line = |(axis, &[low, high]): (usize, &[f64; 2])| {
        format!("coordinate {}: {} to {}", axis + 1, Value::Real(low), Value::Real(high))
    };
    abridged(ranges.iter().enumerate().map(line))
}

fn point(file: &PointFile, at: usize) -> Option<String> {
    let value = match &file.content {
        Content::Points(points) => numbers(points.read(at..at + 1, &mut Vec::new())),
        Content::Hashes(hashes) => {
            hashes[at].iter().rev().take(64).map(|byte| format!("{byte:02x}")).collect()
        }
        _ => format!("{:.200}", file.text(at)?),
    };
    let label =
        file.names.label(at).filter(|&label| label != value && Some(label) != file.text(at));
    Some(format!(
        "{}: {value}{}",
        file.names.row(at),
        label.map_or(String::new(), |label| format!("  ({label:.60})"))
    ))
}
