//! Finds the delimiter and the decimal mark from the first rows.

use super::layout::Layout;
use super::record::{Dialect, Record};
use crate::error::{Error, Result, quoted};
use crate::lines::Lines;
use crate::number::{Notation, is_number};
use crate::{Decimal, Options};

/// The sample ends after so many rows, or so many cells.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_CELLS: usize = 50_000;

/// In order of preference: a rarer character is less likely to be there by chance.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

/// The dialect that puts the most digits into numbers, and the first rows that are not blank.
pub(crate) fn detect<'t>(
    lines: Lines<'t>,
    options: &Options,
) -> Result<(Dialect, Vec<Record<'t>>)> {
    let dialect = |delimiter| Dialect { delimiter, spaced_names: false };
    let score = |delimiter: u8| {
        let rows = sample(lines, dialect(delimiter)).ok()?;
        let rows = || rows.iter().filter(|row| !row.is_comment());
        let numbers = rows().flat_map(|row| &row.cells).filter(|cell| is_number(cell));
        let digits = numbers.flat_map(|cell| cell.bytes()).filter(u8::is_ascii_digit).count();
        let splits = rows().any(|row| row.len() > 1 && row.has_number());
        // Runs of tabs that line up columns leave empty cells, which runs of spaces do not.
        let widths = || rows().filter(|row| row.has_number()).map(Record::len);
        let padded = delimiter == b'\t' && widths().min() != widths().max() && is_even(lines);
        Some((digits, splits && !padded))
    };
    let best = || DELIMITERS.into_iter().rev().max_by_key(|&delimiter| score(delimiter));
    let mut dialect = dialect(options.delimiter.or_else(best).unwrap_or(b','));
    let rows = sample(lines, dialect)?;
    if dialect.delimiter != b' ' {
        return Ok((dialect, rows));
    }
    let words = |row: &Record| row.cells.iter().position(|cell| is_number(cell));
    let words: Vec<_> = rows.iter().filter(|row| !row.is_comment()).filter_map(words).collect();
    let named = words.iter().filter(|&&words| words > 0).count();
    dialect.spaced_names = named == words.len() && words.iter().min() != words.iter().max();
    Ok((dialect, if dialect.spaced_names { sample(lines, dialect)? } else { rows }))
}

/// Whether every row with a number has as many words as the others.
fn is_even(lines: Lines) -> bool {
    let rows = sample(lines, Dialect { delimiter: b' ', spaced_names: false }).unwrap_or_default();
    let widths =
        || rows.iter().filter(|row| !row.is_comment() && row.has_number()).map(Record::len);
    widths().min() == widths().max()
}

fn sample<'t>(mut lines: Lines<'t>, dialect: Dialect) -> Result<Vec<Record<'t>>> {
    let (mut rows, mut record) = (Vec::<Record>::new(), Record::new(lines));
    let (mut counted, mut cells) = (0, 0);
    while (counted < 3 || counted < SAMPLE_ROWS && cells < SAMPLE_CELLS)
        && dialect.next(&mut lines, &mut record)?
    {
        if record.is_comment() && rows.len() >= 2 * SAMPLE_ROWS {
            rows.pop_if(|last| last.is_comment());
        } else if !record.is_blank() && !record.is_comment() {
            (counted, cells) = (counted + 1, cells + record.len());
        }
        if !record.is_blank() {
            rows.push(record.clone());
        }
    }
    Ok(rows)
}

/// The first notation that explains the most coordinates, unless another explains them too.
pub(crate) fn notation(
    layout: &Layout,
    columns: &[usize],
    dialect: Dialect,
    options: &Options,
) -> Result<Notation> {
    if let Some(decimal) = options.decimal {
        return Ok(Notation { decimal, grouped: true });
    }
    let cells = || {
        let rows = layout.body.iter();
        rows.flat_map(|row| columns.iter().map(move |&column| (row.line(), row.cell(column))))
    };
    let explained = |notation: Notation| cells().filter_map(|cell| notation.parse(cell.1)).count();
    let [point, comma, grouped_point, grouped_comma] = [
        (Decimal::Point, false),
        (Decimal::Comma, false),
        (Decimal::Point, true),
        (Decimal::Comma, true),
    ]
    .map(|(decimal, grouped)| Notation { decimal, grouped });
    let all = [grouped_comma, grouped_point, comma, point];
    let best = all.into_iter().max_by_key(|&notation| explained(notation)).unwrap_or(point);
    // Semicolons are what spreadsheets write where the comma is decimal.
    if best == comma && dialect.delimiter != b';' && explained(grouped_point) == explained(comma) {
        let (line, cell) = cells().find(|cell| cell.1.contains(',')).unwrap_or_default();
        return Err(Error::on_line(
            line,
            format_args!(
                "the comma in {} may be decimal or group thousands; give --decimal comma or --decimal point",
                quoted(cell)
            ),
        ));
    }
    // A file may open with whole numbers alone.
    let undecided =
        best == point && explained(comma) == explained(point) && dialect.delimiter == b';';
    Ok(if undecided && first_mark(layout.body[0].start.rest()) == Some(b',') {
        comma
    } else {
        best
    })
}

/// The first point or comma between two digits.
fn first_mark(text: &[u8]) -> Option<u8> {
    let digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
    let mut marks = memchr::memchr2_iter(b'.', b',', text);
    marks.find(|&at| digit(at.wrapping_sub(1)) && digit(at + 1)).map(|at| text[at])
}
