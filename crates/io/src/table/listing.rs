//! The dialect and header of a table whose points are texts or hashes. It need have no numbers, so
//! the evidence is an even width, and the names that the user gave.

use super::dialect::{DELIMITERS, declared, rivals, suits_extension};
use super::header::Top;
use super::names;
use super::record::{Dialect, NO_DELIMITER, Record, SpacedName};
use super::sample::Sample;
use super::shape::majority;
use crate::columns::{Holds, headings};
use crate::copy::Part;
use crate::error::{Error, Result};
use crate::gather::hashes::is_hash;
use crate::lines::Lines;
use crate::number::{is_bare_integer, is_number};
use crate::report::Account;
use crate::{Items, Label, Notice, Options, Setting};

/// Fewer digits than this may be an id, or a word such as "face".
const SHORTEST_HASH: usize = 8;

/// Whether a list of hashes that was given no columns has several all the same.
pub(crate) fn has_named_hashes(text: &str, options: &Options) -> bool {
    let mut lines = Lines::new(text);
    let given = declared(&mut lines, options);
    let is_table = |dialect| even(lines, dialect, options).is_some_and(|sample| width(&sample) > 1);
    given.is_some() || dialects(DELIMITERS.into_iter(), options).into_iter().any(is_table)
}

fn dialects(delimiters: impl Iterator<Item = u8>, options: &Options) -> Vec<Dialect> {
    let mut dialects: Vec<_> =
        delimiters.map(|delimiter| Dialect::new(delimiter, options)).collect();
    if let Some(&spaced) =
        dialects.iter().find(|dialect| dialect.is_spaced() && options.items() == Items::Hashes)
    {
        let names = [SpacedName::AfterFirstWord, SpacedName::BeforeLastWord];
        dialects.extend(names.map(|name| Dialect { name: Some(name), ..spaced }));
    }
    dialects
}

fn take<'t>(lines: Lines<'t>, dialect: Dialect, options: &Options) -> Result<Sample<'t>> {
    let mut sample = Sample::take(lines, dialect, options)?;
    let width = sample.rows.iter().find(|row| !row.is_marked()).map(|row| row.written);
    sample.rows.retain(|row| {
        !row.is_marked() || is_marked_row(row, width.unwrap_or(row.written), options)
    });
    Ok(sample)
}

/// A line with a comment mark is a row if it has a row's cells, and a hash where those are wanted.
pub(super) fn is_marked_row(row: &Record, width: usize, options: &Options) -> bool {
    let has_item = options.items() == Items::Texts
        || row.cells.iter().any(|cell| cell.len() >= SHORTEST_HASH && is_hash(cell));
    options
        .comments
        .map_or((row.len()..=row.written).contains(&width) && has_item, |comments| !comments)
}

fn width(sample: &Sample) -> usize {
    sample.rows.first().map_or(0, |row| row.written)
}

/// The sample, if nearly all of its rows are as wide as the first, and it has the hashes wanted.
fn even<'t>(lines: Lines<'t>, dialect: Dialect, options: &Options) -> Option<Sample<'t>> {
    let sample = take(lines, dialect, options).ok()?;
    let fitting = sample.rows.iter().filter(|row| row.written == width(&sample)).count();
    let is_sought =
        options.items() == Items::Hashes && (options.columns.is_empty() || dialect.name.is_some());
    (4 * fitting >= 3 * sample.rows.len() && (!is_sought || !hash_columns(&sample).is_empty()))
        .then_some(sample)
}

/// The columns in which most cells are hashes.
fn hash_columns(sample: &Sample) -> Vec<usize> {
    let body = &sample.rows[usize::from(sample.rows.len() > 1)..];
    let holds_hashes = |&column: &usize| {
        let cells = body.iter().map(|row| row.cell(column));
        2 * cells.filter(|cell| cell.len() >= SHORTEST_HASH && is_hash(cell)).count() > body.len()
    };
    (0..width(sample).min(1000)).filter(holds_hashes).collect()
}

/// Whether a label is asked for that must be a column of this table, or that its first row names.
pub(crate) fn has_label(lines: Lines, options: &Options) -> bool {
    let Label::Column(name) = &options.label else { return false };
    let is_heading = |delimiter| {
        let mut lines = lines;
        let dialect = Dialect::new(declared(&mut lines, options).unwrap_or(delimiter), options);
        take(lines, dialect, options).is_ok_and(|sample| {
            sample.rows.first().is_some_and(|row| has_names(row, &[name.trim()]))
        })
    };
    !options.extras.is_label_optional
        || is_bare_integer(name.trim())
        || DELIMITERS.into_iter().any(is_heading)
}

/// The names that the user gave, without the numbers.
fn named<'o>(lines: Lines, options: &'o Options) -> Vec<&'o str> {
    let label = if let Label::Column(name) = &options.label { Some(name) } else { None };
    (options.columns.iter().chain(&options.extras.keys))
        .chain(label.filter(|_| has_label(lines, options)))
        .map(|name| name.trim())
        .filter(|name| !is_bare_integer(name))
        .collect()
}

fn has_names(row: &Record, names: &[&str]) -> bool {
    names.iter().all(|name| row.cells.iter().any(|cell| cell.to_lowercase() == name.to_lowercase()))
}

fn detect<'t>(mut lines: Lines<'t>, names: &[&str], options: &Options) -> Result<Sample<'t>> {
    let given = declared(&mut lines, options);
    let spaces = options.items() == Items::Hashes;
    let delimiters = DELIMITERS
        .into_iter()
        .filter(|&delimiter| given.map_or(spaces || delimiter != b' ', |given| given == delimiter));
    let mut samples: Vec<_> = (dialects(delimiters, options).into_iter())
        .filter_map(|dialect| even(lines, dialect, options))
        .filter(|sample| width(sample) > 1 && has_names(&sample.rows[0], names))
        .collect();
    // A rare delimiter, the names in a header and the extension each settle it.
    let is_settled = |sample: &Sample| {
        !names.is_empty()
            || sample.dialect.delimiter == b'\t'
            || suits_extension(sample.dialect.delimiter, options)
    };
    if samples.iter().any(is_settled) {
        samples.retain(is_settled);
    }
    // Of the ways to put a name of several words together, the one that leaves the most hashes.
    samples.sort_by_cached_key(|sample| {
        let cells = sample.rows.iter().flat_map(|row| &row.cells);
        sample
            .dialect
            .is_spaced()
            .then(|| std::cmp::Reverse(cells.filter(|cell| is_hash(cell)).count()))
    });
    match &samples[..] {
        [] => {
            let is_whole = |sample: &Sample| {
                !names.is_empty() && sample.rows.first().is_some_and(|row| has_names(row, names))
            };
            let fallback = DELIMITERS.into_iter().find(|&delimiter| {
                take(lines, Dialect::new(delimiter, options), options).is_ok_and(|sample| {
                    width(&sample) > 1
                        && delimiter != b' '
                        && (names.is_empty() || is_whole(&sample))
                })
            });
            take(lines, Dialect::new(given.or(fallback).unwrap_or(NO_DELIMITER), options), options)
        }
        [first, second, ..] if !second.dialect.is_spaced() && names.is_empty() => {
            Err(rivals(first.dialect, second.dialect))
        }
        _ => Ok(samples.swap_remove(0)),
    }
}

pub(super) fn find<'t>(
    lines: Lines<'t>,
    options: &Options,
    account: &mut Account,
) -> Result<Option<(Sample<'t>, Top<'t>)>> {
    let named = named(lines, options);
    let sample = detect(lines, &named, options)?;
    let Some(first) = sample.rows.first() else { return Ok(None) };
    let has_header = match options.header {
        Some(given) => given,
        None if !named.is_empty() => true,
        None => guess_header(&sample, options, account)?,
    };
    let body: Vec<_> = (usize::from(has_header)..sample.rows.len()).collect();
    if body.is_empty() {
        return Ok(None);
    }
    let mut names = if has_header { names::of(first) } else { Vec::new() };
    names.resize(if has_header { first.written } else { 0 }, String::new());
    let column = |at: usize| majority(body.iter().map(|&row| sample.rows[row].cell(at)));
    let holds = (0..first.written).map(column).collect();
    account.describe(
        "header",
        if has_header { format!("line {}", first.line()) } else { "none".into() },
    );
    let items = if options.items() == Items::Hashes { hash_columns(&sample) } else { Vec::new() };
    let start = if has_header { first.end } else { first.start };
    let spans = Vec::from_iter(has_header.then(|| first.span(Part::Header)));
    let (units, count, has_title, is_described) = (Vec::new(), None, false, false);
    let top =
        Top { names, units, holds, body, start, count, has_title, items, spans, is_described };
    Ok(Some((sample, top)))
}

/// A word over numbers or hashes is a header. Among texts alone, a header looks like any row.
fn guess_header(sample: &Sample, options: &Options, account: &mut Account) -> Result<bool> {
    let (first, others) = (&sample.rows[0], &sample.rows[1..]);
    let column = |at: usize| majority(others.iter().map(move |row| row.cell(at)));
    let hashes = if options.items() == Items::Hashes { hash_columns(sample) } else { Vec::new() };
    let telling =
        (0..first.written).filter(|at| hashes.contains(at) || column(*at) == Holds::Numbers);
    let verdicts: Vec<_> =
        telling.map(|at| !is_number(first.cell(at)) && !is_hash(first.cell(at))).collect();
    let is_heading = |cell: &str| {
        !cell.is_empty()
            && (headings::is_identifier(cell)
                || headings::is_name(cell)
                || cell.eq_ignore_ascii_case("text"))
    };
    let has_header = match verdicts[..] {
        [] if first.cells.iter().any(|cell| is_heading(cell)) => {
            let error = Error::ambiguous(
                "this may be a header or a row",
                Setting::Header,
                "give {} yes or {} no",
            );
            return Err(error.on_line(first.line()));
        }
        [] => false,
        _ => !verdicts.contains(&false),
    };
    if has_header || verdicts.is_empty() {
        let what = if has_header { "the header" } else { "a row, and not as a header" };
        account.tell(
            Notice::new(format!("line {} was read as {what}", first.line()))
                .advise(Setting::Header, "{} says otherwise"),
        );
    }
    Ok(has_header)
}
