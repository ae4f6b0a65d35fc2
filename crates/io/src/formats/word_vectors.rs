//! The text of word2vec, `GloVe` and fastText: a word and its numbers on each line, and perhaps a first
//! line with the numbers of words and of dimensions.
//!
//! This is no table, since a word may be anything: a quote, a comment mark, a comma or a number.

use crate::columns::Schema;
use crate::copy::{LineMap, Part, Span, Syntax};
use crate::error::{Error, Result};
use crate::gather::Gatherer;
use crate::lines::Lines;
use crate::message::plural;
use crate::number::is_bare_integer;
use crate::report::Account;
use crate::{Options, PointFile};

pub(crate) const EXTENSIONS: [&str; 5] = ["vec", "emb", "emd", "embeddings", "w2v"];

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
    let first = Vec::from_iter(cells(lines.next()?));
    let key = first.len().checked_sub(dimension).filter(|&key| key > 0 && dimension > 1)?;
    is_key(&first[..key], true).then_some((words, dimension))
}

/// Whether these cells can be one key. A key may have spaces in it, but a number at its end would be
/// one coordinate too many, unless it is whole and the file has declared their number.
fn is_key(cells: &[&str], is_declared: bool) -> bool {
    match cells {
        [] => false,
        [_] => true,
        [first, .., last] => {
            !is_number(last) || is_declared && !is_number(first) && is_bare_integer(last)
        }
    }
}

/// The numbers at the end of the first line, after at least one cell for the key.
fn dimension(lines: Lines) -> usize {
    let numbers = |line: &str| {
        cells(line).rev().take_while(|cell| is_number(cell)).count().min(cells(line).count() - 1)
    };
    let first = { lines }.find(|line| !line.trim().is_empty());
    first.map_or(1, numbers).max(1)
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
    let dimension =
        counts.map_or(rows.first().map_or(0, |row| row.len().saturating_sub(1)), |counts| counts.1);
    let is_named = EXTENSIONS.contains(&extension);
    let is_row = |row: &Vec<&str>| {
        let (key, numbers) = row.split_at(row.len().saturating_sub(dimension));
        is_key(key, counts.is_some()) && numbers.iter().all(|cell| is_number(cell))
    };
    let most = |test: &dyn Fn(&[&str]) -> bool| {
        2 * rows.iter().filter(|row| test(row)).count() > rows.len()
    };
    // The nodes of a graph have numbers for keys. With nothing else to say so, that is a table with ids.
    let is_word = |cell: &str| match is_number(cell) {
        true => counts.is_some() || is_named && is_bare_integer(cell),
        false => !cell.starts_with('"'),
    };
    dimension >= if counts.is_some() || is_named { 2 } else { LEAST_DIMENSION }
        && rows.iter().all(is_row)
        // A table may have a header of numbers, quoted names, or a column of whole ids.
        && rows.first().is_some_and(|row| row[1..].iter().any(|cell| cell.contains('.')))
        && most(&|row| is_word(row[0]) && row[row.len() - dimension].contains('.'))
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (mut lines, counts, mut account) = (Lines::new(text), counts(text), Account::default());
    if counts.is_some() {
        lines.next();
        account.skip_many(1, "line", "the numbers of words and of dimensions");
    }
    let dimension = counts.map_or_else(|| dimension(lines), |counts| counts.1);
    if dimension > closepairs_core::Points::MAX_DIMENSION {
        return Err(lines.error(format_args!("{dimension} numbers are too many for one point")));
    }
    let names = (0..=dimension).map(|column| if column == 0 { "word" } else { "" });
    let mut gatherer =
        Gatherer::new(Schema::fixed(names, 1..=dimension, Some(0)), options, account)?;
    gatherer.map = LineMap::new(Syntax::Lines, options);
    counts.map_or(Ok(()), |_| gatherer.map.push(Span::new(Part::Count, 1, 1)))?;
    let mut row = Vec::new();
    while let Some(line) = lines.next_filled()? {
        gatherer.map.push(Span::new(Part::Row, lines.number, lines.number))?;
        row.clear();
        row.extend(cells(line));
        let spaced = row.len().saturating_sub(dimension + 1);
        if row.len() <= dimension || !is_key(&row[..=spaced], counts.is_some()) {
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
