//! The text of word2vec, `GloVe` and fastText: a word and its numbers on each line, and perhaps a first
//! line with the numbers of words and of dimensions.
//!
//! This is no table, since a word may be anything: a quote, a comment mark, a comma or a number.

use crate::columns::Schema;
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::report::Account;
use crate::{Options, PointFile};

/// With fewer numbers, and nothing else to say so, a file is left to the table.
const LEAST_DIMENSION: usize = 16;

/// A grammar is tried on so many lines.
const LINES: usize = 50;

/// Only a space parts the cells. Any other blank can be in a word.
fn cells(line: &str) -> impl DoubleEndedIterator<Item = &str> {
    line.split(' ').filter(|cell| !cell.is_empty())
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
}

/// The numbers of words and of dimensions, if the first line has just those, and the second fits.
fn counts(text: &str) -> Option<(usize, usize)> {
    let mut lines = Lines::new(text);
    let [words, dimension] = Vec::from_iter(cells(lines.next()?).take(3))[..] else { return None };
    let (words, dimension) = (words.parse().ok()?, dimension.parse().ok()?);
    (dimension > 1 && cells(lines.next()?).count().checked_sub(1) == Some(dimension))
        .then_some((words, dimension))
}

pub(super) fn detect(text: &str, extension: &str) -> bool {
    let counts = counts(text);
    let rows = Lines::new(text)
        .skip(counts.is_some().into())
        .take(LINES)
        .filter(|line| !line.trim().is_empty());
    let rows = Vec::from_iter(
        rows.take_while(|line| line.len() < 1 << 20).map(|line| Vec::from_iter(cells(line))),
    );
    let width = rows.first().map_or(0, Vec::len);
    let is_row =
        |row: &Vec<&str>| row.len() == width && row[1..].iter().all(|cell| is_number(cell));
    let most =
        |test: fn(&[&str]) -> bool| 2 * rows.iter().filter(|row| test(row)).count() > rows.len();
    width > if counts.is_some() || extension == "vec" { 2 } else { LEAST_DIMENSION }
        && rows.iter().all(is_row)
        // A table may have a header of numbers, quoted names, or a column of whole ids.
        && rows[0][1..].iter().any(|cell| cell.contains('.'))
        && most(|row| !is_number(row[0]) && !row[0].starts_with('"') && row[1].contains('.'))
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (mut lines, counts, mut account) = (Lines::new(text), counts(text), Account::default());
    if counts.is_some() {
        lines.next();
        account.skip_many(1, "line", "the numbers of words and of dimensions");
    }
    let mut ahead = lines;
    let dimension = ahead.next_filled()?.map_or(1, |line| cells(line).count().max(2) - 1);
    if dimension > closepairs_core::Points::MAX_DIMENSION {
        return Err(ahead.error(format_args!("{dimension} numbers are too many for one point")));
    }
    let names = (0..=dimension).map(|column| if column == 0 { "word" } else { "" });
    let mut gatherer =
        Gatherer::new(Schema::fixed(names, 1..=dimension, Some(0)), options, account)?;
    let mut row = Vec::new();
    while let Some(line) = lines.next_filled()? {
        row.clear();
        row.extend(cells(line));
        // A few words of GloVe have spaces in them. A number there would be one too many.
        let spaced = row.len().saturating_sub(dimension + 1);
        if row.len() <= dimension || spaced > 0 && is_number(row[spaced]) {
            let numbers = plural(row.len().saturating_sub(1), "number");
            gatherer.reject(
                lines.here(),
                format!("{numbers} after the word, where the first has {dimension}"),
            )?;
            continue;
        }
        let word = row[..=spaced].join(" ");
        gatherer.row(lines.here(), |column| {
            if column == 0 { &word } else { row[spaced + column] }.into()
        })?;
    }
    if let Some((words, _)) = counts.filter(|counts| counts.0 != gatherer.rows()) {
        let rows = plural(gatherer.rows(), "row");
        return Err(Error::malformed(format_args!(
            "read as a count of {words} words, but there are {rows}"
        ))
        .on_line(1));
    }
    gatherer.finish()
}
