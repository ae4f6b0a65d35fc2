//! The names of the columns, from a line that may not line up with the rows.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::HashSet;

use super::comments;
use super::record::Record;
use super::shape::Shape;
use crate::Options;
use crate::columns::{Holds, Schema, headings, places};
use crate::copy::{Part, Span};
use crate::error::{Error, Result};
use crate::message::{Setting, plural};
use crate::number::{Notation, is_bare_integer, is_number};

/// A comment longer than this is not tried as a header.
const LONGEST_COMMENT: usize = 1 << 16;

/// What may part the names in a comment, besides spaces.
const REMARK_DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

pub(super) fn of(row: &Record) -> Vec<String> {
    row.cells.iter().map(|cell| cell.to_string()).collect()
}

pub(super) fn coordinates_named(names: &[impl AsRef<str>]) -> usize {
    names.iter().filter(|name| is_coordinate(name.as_ref())).count()
}

fn is_coordinate(name: &str) -> bool {
    // A title has the word "long" or "de" more often than a name has a space.
    headings::is_coordinate(name) || !name.contains(' ') && places::axis(name).is_some()
}

/// A header in a comment, or one with another delimiter: `# Columns: x, y (m), z (m)`.
pub(super) fn in_remark(row: &Record, width: usize, options: &Options) -> Option<Vec<String>> {
    let text = Some(comments::unmarked(row.text())).filter(|text| text.len() < LONGEST_COMMENT)?;
    let lists = [Some(text), text.split_once([':', '=']).map(|parts| parts.1)];
    let splits = lists.into_iter().flatten().flat_map(|list| {
        let at = |mark: char| {
            list.split(mark).map(|name| name.trim_matches([' ', '"', '\t']).to_string()).collect()
        };
        REMARK_DELIMITERS.map(at).into_iter().chain([words_with_units(list)])
    });
    let is_known = |name: &String| {
        headings::is_coordinate(name)
            || options.set_apart().any(|asked| asked == name)
            || options.columns.contains(name)
    };
    let is_word = |name: &String| !is_number(name);
    splits.into_iter().find(|names| {
        // A sentence may happen to have one "x" in it.
        let known = names.iter().filter(|name| is_known(name)).count();
        let has_place = || places::by_name(&Schema::of_numbers(names), true) != Ok(None);
        names.len() == width && (known >= width.min(2) || has_place()) && names.iter().all(is_word)
    })
}

/// Where the names that [`in_remark`] found are.
pub(super) fn span_of_remark(names: &[String], row: &Record) -> Span {
    let parts_them =
        |&mark: &char| names.len() > 1 && row.text().matches(mark).count() + 1 >= names.len();
    let delimiter = REMARK_DELIMITERS.into_iter().find(parts_them).unwrap_or(' ');
    Span { cells: names.len(), ..row.span(Part::Remark(delimiter as u8)) }
}

/// Where a header is, and the rows of units below it. `names` are those that [`align`] gave.
pub(super) fn spans<'a, 't: 'a>(
    names: &[String],
    mut rows: impl Iterator<Item = &'a Record<'t>>,
) -> Vec<Span> {
    let Some(header) = rows.next() else { return Vec::new() };
    // The cell that R leaves out is before the others, so a new name follows them directly.
    let cells = header.written + usize::from(names.len() > header.len());
    let units = rows.map(|row| row.span(Part::Units));
    [Span { cells, ..header.span(Part::Header) }].into_iter().chain(units).collect()
}

/// What stands in brackets belongs to the word before it.
fn words_with_units(text: &str) -> Vec<String> {
    let (mut names, mut is_open) = (Vec::<String>::new(), false);
    for word in text.split_whitespace() {
        let belongs = is_open || word.starts_with(['(', '[']);
        is_open = (is_open || word.contains(['(', '['])) && !word.contains([')', ']']);
        match names.last_mut().filter(|_| belongs) {
            Some(name) => name.extend([" ", word]),
            None => names.push(word.trim_matches(['"', ',']).into()),
        }
    }
    names
}

/// Places a header that has fewer names than the rows have cells. R leaves out the name of its row
/// names, which come first; others leave out the name of a last column of remarks.
pub(super) fn align(
    header: &Record,
    body: &[&Record],
    shape: &Shape,
    options: &Options,
) -> Result<Vec<String>> {
    let mut names = of(header);
    // Empty cells at the end count: the last column may have no values.
    let typical = body.iter().find(|row| row.len() == shape.width()).map_or(0, |row| row.written);
    if header.written >= typical {
        return Ok(names);
    }
    let (width, is_one_short) = (shape.width(), header.written + 1 == typical);
    let firsts = || body.iter().map(|row| Notation::PLAIN.parse(row.cell(0)));
    let counts_from =
        |first: u32| firsts().zip(first..).all(|(cell, row)| cell == Some(row.into()));
    let counts_up = (counts_from(0) || counts_from(1)) && !headings::is_identifier(header.cell(0));
    // R quotes its row names and not its numbers.
    let is_quoted = |row: &Record, column: usize| {
        let start = row.cell(column).as_ptr().addr().wrapping_sub(row.text().as_ptr().addr());
        row.text().as_bytes().get(start.wrapping_sub(1)) == Some(&b'"')
    };
    let last = shape.valued[shape.valued.len() - 1];
    let is_set_apart = body.iter().all(|row| row.text().starts_with('"') && !is_quoted(row, last));
    let fit = |shift: usize| {
        let is_over_values =
            |at: usize| shape.holds.get(at + shift).is_some_and(|&holds| holds != Holds::Text);
        (0..names.len()).all(|at| !is_coordinate(&names[at]) || is_over_values(at))
    };
    let evidence =
        (is_one_short && fit(1)).then(|| row_name_evidence(header, body, shape)).flatten();
    // Rows that end in a separator are explained without row names, unless those are plain to see.
    let is_named = is_set_apart || shape.holds[0] == Holds::Text && !fit(0);
    let is_likely = counts_up && evidence != Some(Less)
        || evidence == Some(Greater)
        || evidence.is_some() && !fit(0);
    let has_row_names = is_one_short && fit(1) && (is_named || is_likely && names.len() < width);
    let has_remarks = (fit(0) || names.len() >= width)
        && shape.holds.iter().skip(names.len()).all(|&holds| holds == Holds::Text)
        && !(is_one_short && fit(1) && counts_up && evidence != Some(Less) && body.len() > 2)
        && !(evidence == Some(Equal) && names.len() < width && body.len() > 2)
        && !(evidence == Some(Greater) && body.len() > 2);
    if has_row_names {
        names.insert(0, String::new());
    } else if !has_remarks {
        let by_number = |name: &String| is_bare_integer(name);
        if coordinates_named(&names) == 0
            && options.columns.is_empty()
            && shape.holds[0] == Holds::Text
            || !options.columns.is_empty() && options.columns.iter().all(by_number)
        {
            return Ok(Vec::new());
        }
        let (names, cells) = (plural(names.len(), "name"), plural(typical, "cell"));
        let cause = format_args!("the header has {names}, but the rows have {cells}");
        let error =
            Error::ambiguous(cause, Setting::Columns, "give the coordinates by number with {}");
        return Err(error.on_line(header.line()));
    }
    Ok(names)
}

/// For a header that is one name short: whether the first column is more likely R's row names
/// (`Greater`) than the last is one of remarks (`Less`). `None` if it cannot be row names, which are
/// distinct, and whole numbers unless they are words.
fn row_name_evidence(header: &Record, body: &[&Record], shape: &Shape) -> Option<Ordering> {
    let (names, mut seen) = (of(header), HashSet::new());
    let is_fraction =
        |cell: &str| is_number(cell) && !cell.parse().is_ok_and(|x: f64| x.fract() == 0.0);
    let is_row_name = |cell: &str| !(is_fraction(cell) || is_number(cell) && cell.starts_with('-'));
    let is_row = |row: &&Record| {
        row.written == header.written + 1
            && is_row_name(row.cell(0))
            && seen.insert(row.cell(0).to_owned())
    };
    body.iter().all(is_row).then_some(())?;
    let has_fractions = |column: usize| {
        shape.holds.get(column) == Some(&Holds::Numbers)
            && body.iter().any(|row| is_fraction(row.cell(column)))
    };
    // Coordinates mostly have fractions, and ids have none.
    let score = |shift: usize| {
        let fits = |(at, name): &(usize, &String)| match has_fractions(at + shift) {
            true => is_coordinate(name),
            false => headings::is_identifier(name) && *at == 0,
        };
        names.iter().enumerate().filter(fits).count()
    };
    Some(score(1).cmp(&score(0)))
}
