//! Looks for signs against a guess: an id among the coordinates, a header among the points, or a
//! coordinate among the names. What is as likely as the guess is refused, and the rest is said.

use super::header::counts_up;
use super::record::Record;
use super::sample::Sample;
use crate::columns::headings::{self, Axis};
use crate::columns::roles::Choice;
use crate::columns::{Holds, Schema};
use crate::error::{Error, Result};
use crate::formats::word_vectors;
use crate::message::quoted;
use crate::number::{Notation, is_bare_integer, is_number};
use crate::report::Account;
use crate::{Label, Notice, Options, Setting};

pub(super) fn check(
    body: &[&Record],
    sample: &Sample,
    schema: &Schema,
    choice: &Choice,
    notation: Notation,
    options: &Options,
    account: &mut Account,
) -> Result<()> {
    if schema.names.is_empty() && options.header.is_none() {
        account.notices.extend(first_row(body, schema, sample.is_whole)?);
    }
    if choice.guessed {
        wrapped_numbers(body, schema, choice, options)?;
        numeric_keys(body, schema, choice, options)?;
        account.notices.extend(identifiers(body, schema, choice, notation)?);
        if options.geographic {
            longitude_first(sample, body[0].line(), schema)?;
        }
    }
    Ok(())
}

/// A first row that may be pandas' names for the columns, or the size of the table.
fn first_row(body: &[&Record], schema: &Schema, is_whole: bool) -> Result<Option<Notice>> {
    let numbers = |row: &Record| {
        Vec::from_iter(schema.holding(Holds::Numbers).map(|column| row.cell(column).to_owned()))
    };
    let (first, others) = (numbers(body[0]), &body[1..]);
    let count = first.first().and_then(|cell| cell.parse::<usize>().ok());
    let fits = count
        .is_some_and(|count| if is_whole { count == others.len() } else { count > others.len() });
    let is_count =
        fits && first.len() == schema.width() && (first.len() == 1 || first[1..] == ["2"]);
    let is_header =
        first.len() > 1 && counts_up(&first, 0) || first.len() > 4 && counts_up(&first, 1);
    if others.len() < 2 || !is_count && !is_header {
        return Ok(None);
    }
    // A program that writes no other number without a fraction did not write this row as a point.
    let stands_out =
        others.iter().all(|row| !numbers(row).iter().any(|cell| is_bare_integer(cell)));
    let goes_on = counts_up(&numbers(others[0]), first.len())
        || counts_up(&numbers(others[0]), first.len() + 1);
    let (line, what) = (body[0].line(), if is_count { "a count" } else { "a header" });
    if stands_out && others.len() > 2 || is_header && first.len() > 3 && !goes_on {
        let cause = format_args!("{} may be a point or {what}", quoted(body[0].text()));
        return Err(Error::ambiguous(cause, Setting::Header, "give {} yes or {} no").on_line(line));
    }
    let notice = Notice::new(format!("line {line} was read as a point, but may be {what}"));
    Ok((is_whole || is_header).then(|| notice.advise(Setting::Header, "{} yes passes over it")))
}

/// A coordinate in brackets, with a unit or after a key looks like a name: `(1.5`, `2.5m`, `x=3`.
fn wrapped_numbers(
    body: &[&Record],
    schema: &Schema,
    choice: &Choice,
    options: &Options,
) -> Result<()> {
    let is_wrapped = |cell: &str| {
        let bare = cell.trim_matches(['(', ')', '[', ']', '{', '}', '<', '>', ',', ';', '\'']);
        let value = bare.split_once(['=', ':']).map_or(bare, |parts| parts.1);
        let number = value.trim_end_matches(|c: char| !c.is_ascii_digit());
        let is_lopsided =
            cell.starts_with(['(', '[', '{', '<']) != cell.ends_with([')', ']', '}', '>']);
        is_number(number)
            && value[number.len()..].chars().count() <= 4
            && (number.contains('.') || is_lopsided || bare.contains('='))
    };
    let is_named = |column: usize| {
        schema.names.get(column).is_some_and(|name| headings::is_identifier(name))
            || matches!(options.label, Label::Column(_)) && choice.label == Some(column)
    };
    let is_suspect = |&column: &usize| {
        !is_named(column)
            && 2 * body.iter().filter(|row| is_wrapped(row.cell(column))).count() > body.len()
    };
    match schema.holding(Holds::Text).find(is_suspect) {
        Some(column) => Err(schema.ambiguous(format_args!(
            "column {} holds numbers with other characters, such as {}",
            schema.describe(column),
            quoted(body[0].cell(column))
        ))),
        None => Ok(()),
    }
}

/// A file that is named as word vectors has a key on each row, even if the keys are numbers.
fn numeric_keys(
    body: &[&Record],
    schema: &Schema,
    choice: &Choice,
    options: &Options,
) -> Result<()> {
    let whole = |column| body.iter().filter(|row| is_bare_integer(row.cell(column))).count();
    if word_vectors::EXTENSIONS.contains(&options.extension().as_str())
        && choice.columns.starts_with(&[0, 1])
        && 2 * whole(0) > body.len() + whole(1)
    {
        return Err(schema.ambiguous("the first column may hold the keys of the vectors"));
    }
    Ok(())
}

/// A remark that mentions the longitude before the latitude speaks against the usual order.
fn longitude_first(sample: &Sample, first_line: usize, schema: &Schema) -> Result<()> {
    let remarks = sample.rows.iter().take_while(|row| row.line() < first_line);
    let words = remarks.flat_map(|row| row.text().split(|c: char| !c.is_alphabetic()).take(200));
    let mut axes = words
        .filter_map(headings::axis)
        .filter(|axis| matches!(axis, Axis::Latitude | Axis::Longitude));
    if axes.next() == Some(Axis::Longitude) && axes.any(|axis| axis == Axis::Latitude) {
        return Err(schema.ask(
            "the text above the table puts the longitude first",
            "give latitude and then longitude with {}, from ",
        ));
    }
    Ok(())
}

/// The first rows of one coordinate.
struct Column(Vec<f64>);

impl Column {
    fn steps(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|two| two[1] - two[0])
    }

    fn is_whole(&self) -> bool {
        self.0.iter().all(|x| x.fract() == 0.0)
    }

    fn is_row_number(&self) -> bool {
        self.is_whole() && self.steps().all(|step| step == 1.0)
    }

    fn is_distinct(&self) -> bool {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        Self(sorted).steps().all(|step| step > 0.0)
    }

    /// Constant, or evenly spaced: what the points of a line have.
    fn is_progression(&self) -> bool {
        let first = self.steps().next().unwrap_or(0.0);
        self.steps().all(|step| (step - first).abs() <= 1e-9 * first.abs())
    }
}

/// An id among columns that were taken only because they hold numbers.
fn identifiers(
    body: &[&Record],
    schema: &Schema,
    choice: &Choice,
    notation: Notation,
) -> Result<Option<Notice>> {
    let point = |row: &&Record| {
        choice.columns.iter().map(|&at| notation.coordinate(row.cell(at)).ok()).collect()
    };
    let dimension = choice.columns.len();
    if body.len() < 3 || dimension < 2 {
        return Ok(None);
    }
    let points: Vec<Vec<f64>> = body.iter().filter_map(point).collect();
    let rows = points.len();
    let columns: Vec<_> = (0..dimension)
        .map(|axis| Column(points.iter().map(|point| point[axis]).collect()))
        .collect();
    let fractional = columns.iter().filter(|column| !column.is_whole()).count();
    let on_a_line = columns.iter().all(Column::is_progression);
    let mut warning = None;
    for (axis, column) in
        columns.iter().enumerate().filter(|(_, column)| rows >= 3 && column.is_whole())
    {
        let at = choice.columns[axis];
        let odd_one_out = fractional == dimension - 1;
        let zero_padded = body
            .iter()
            .map(|row| row.cell(at))
            .any(|cell| cell.len() > 1 && cell.starts_with('0') && is_bare_integer(cell));
        let (why, likely) = if column.is_row_number() && !on_a_line {
            ("counts up like a row number", axis == 0 && (odd_one_out || rows >= 5))
        } else if zero_padded && fractional > 0 {
            ("has leading zeros like a code", true)
        } else if odd_one_out && !column.is_progression() {
            (
                "alone holds whole numbers, like an id",
                axis == 0
                    && (schema.is_cloud && schema.width() > 3 || rows >= 5 && column.is_distinct()),
            )
        } else {
            continue;
        };
        let why = format!("column {} {why}", schema.describe(at));
        // Without it, two columns would leave a line, which is seldom what a file holds.
        if likely && dimension > 2 {
            return Err(schema.ambiguous(why));
        }
        warning.get_or_insert(why);
    }
    Ok(warning.map(|why| {
        Notice::new(format!("{why}, but was used as a coordinate"))
            .advise(Setting::Columns, "see {}")
    }))
}
