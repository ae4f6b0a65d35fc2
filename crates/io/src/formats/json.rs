//! JSON: one array of rows, or one row a line. A row is an array, an object or a number.
//!
//! Values stay as they are written until they are used, so a number is read as in any other text.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::carried::Datum;
use crate::columns::{Holds, Schema, roles};
use crate::copy::{LineMap, Part, Span, Syntax};
use crate::error::{Error, Position, Result};
use crate::gather::cell::classify;
use crate::gather::{Cell, Gatherer};
use crate::lines::{Lines, MOST_CELLS, too_many_cells};
use crate::message::plural;
use crate::report::Account;
use crate::{Notice, Options, PointFile, Setting, memory, table};

/// So many rows, or so many cells, show the columns.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_CELLS: usize = 50_000;

/// The members of objects inside a row become columns down to this depth: `position.x`.
const DEEPEST: usize = 3;

/// Each value with its key, which is empty in an array.
type Members<'t> = Vec<(Cow<'t, str>, &'t RawValue)>;

fn syntax(error: &serde_json::Error) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&*text, |parts| parts.0);
    Error::malformed(format_args!("this is not JSON of points: {cause:.200}"))
        .on_line(error.line().max(1))
}

/// Calls the function on each value of an array or object, until it returns `false`.
struct Each<F>(F);

impl<'t, F: FnMut(Cow<'t, str>, &'t RawValue) -> bool> Visitor<'t> for Each<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'t>>(mut self, mut items: A) -> std::result::Result<(), A::Error> {
        while items.next_element()?.is_some_and(|item| self.0("".into(), item)) {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(mut self, mut members: A) -> std::result::Result<(), A::Error> {
        while members
            .next_entry::<&RawValue, _>()?
            .is_some_and(|(key, value)| self.0(cell(key).into_text(), value))
        {}
        Ok(())
    }
}

/// The value is known to be valid, so only `take` can stop this.
fn each<'t>(
    value: &'t RawValue,
    mut take: impl FnMut(Cow<'t, str>, &'t RawValue) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    let _ = serde_json::Deserializer::from_str(value.get()).deserialize_any(Each(|key, value| {
        outcome = take(key, value);
        outcome.is_ok()
    }));
    outcome
}

fn cell(value: &RawValue) -> Cell<'_> {
    match value.get() {
        "null" => Cell::Missing,
        text if text.starts_with('"') && text.contains('\\') => {
            serde_json::from_str::<String>(text)
                .map_or(Cell::Missing, |text| Cell::Text(text.into()))
        }
        text => {
            text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text).into()
        }
    }
}

fn flatten<'t>(
    prefix: &str,
    row: &'t RawValue,
    depth: usize,
    members: &mut Members<'t>,
) -> Result<()> {
    if !row.get().starts_with(['[', '{']) {
        members.push(("".into(), row));
        return Ok(());
    }
    each(row, |key, value| {
        let key = if prefix.is_empty() { key } else { format!("{prefix:.100}.{key}").into() };
        if value.get().starts_with('{') && !key.is_empty() && depth < DEEPEST {
            return flatten(&key, value, depth + 1, members);
        }
        members.push((key, value));
        if members.len() > MOST_CELLS { Err(too_many_cells()) } else { Ok(()) }
    })
}

/// The rows of the file.
fn rows<'t>(text: &'t str, options: &Options, account: &mut Account) -> Result<Vec<&'t RawValue>> {
    let mut rows: Vec<&RawValue> = Vec::new();
    let push = |rows: &mut Vec<_>, row| memory::reserve(rows, 1).map(|()| rows.push(row));
    for row in serde_json::Deserializer::from_str(text).into_iter() {
        push(&mut rows, row.map_err(|error| syntax(&error))?)?;
    }
    // A file that is named for its lines may still be one array of rows.
    let holds_rows = |all: &RawValue| {
        all.get()
            .strip_prefix('[')
            .is_some_and(|inner| inner.trim_start().starts_with(['[', '{', ']']))
            || all.get().starts_with("[\"")
                && options.items() != crate::Items::Coordinates
                && options.columns.is_empty()
    };
    let is_lines = rows.len() != 1
        || ["jsonl", "ndjson"].contains(&options.extension().as_str()) && !holds_rows(rows[0]);
    account.describe("layout", if is_lines { "one row a line" } else { "one array" });
    let (false, Some(all)) = (is_lines, rows.first().copied()) else { return Ok(rows) };
    let inner = all.get().get(1..).unwrap_or("").trim_start();
    if all.get().starts_with('{') && all.get().contains('[') {
        return Err(Error::unsupported(
            "this is one JSON object; the points must be an array, or one to a line",
        ));
    } else if !all.get().starts_with('[') {
        return Ok(rows);
    } else if inner.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        && options.items() == crate::Items::Coordinates
    {
        // It may also be one point, or many without their brackets.
        if memchr::memchr_iter(b',', inner.as_bytes()).nth(MOST_CELLS).is_some() {
            return Err(too_many_cells().on_line(1));
        }
        account.tell(Notice::new("each number of the array was read as a point on a line"));
    }
    rows.clear();
    each(all, |_, row| push(&mut rows, row))?;
    Ok(rows)
}

/// The columns of the first rows. A string of digits is a code, and not a number.
fn schema(rows: &[&RawValue], is_keyed: bool) -> Result<Schema> {
    let (mut names, mut places) = (Vec::new(), HashMap::new());
    let (mut columns, mut members, mut cells) = (Vec::<Vec<Holds>>::new(), Vec::new(), 0);
    for row in rows.iter().take(SAMPLE_ROWS) {
        members.clear();
        flatten("", row, 0, &mut members)?;
        let width = if columns.is_empty() || is_keyed { usize::MAX } else { columns.len() };
        for (at, (key, value)) in members.iter().enumerate().take(width) {
            let at =
                if is_keyed { *places.entry(key.clone()).or_insert(columns.len()) } else { at };
            if at == columns.len() {
                columns.push(Vec::new());
                names.extend(is_keyed.then(|| key.to_string()));
            }
            columns[at].extend(classify(&cell(value).into_text()).map(|holds| match holds {
                Holds::Numbers if value.get().starts_with('"') => Holds::Text,
                holds => holds,
            }));
        }
        cells += members.len();
        if cells > SAMPLE_CELLS {
            break;
        }
    }
    Ok(Schema::new(
        names,
        columns.into_iter().map(|cells| Holds::of_most(cells.into_iter())).collect(),
    ))
}

/// Where the rows are, if each has its lines to itself. Those of one array do not.
fn line_map(text: &str, all: &[&RawValue], has_header: bool, options: &Options) -> Result<LineMap> {
    let start = |row: &RawValue| row.get().as_ptr().addr() - text.as_ptr().addr();
    if !options.extras.copies_rows || !text[..start(all[0])].trim().is_empty() {
        return Ok(LineMap::default());
    }
    let syntax = match all[0].get().as_bytes()[0] {
        b'{' => Syntax::JsonObjects,
        b'[' => Syntax::JsonArrays,
        _ => Syntax::Lines,
    };
    let (mut map, mut lines) = (LineMap::new(syntax, options), Lines::new(text));
    for (at, row) in all.iter().enumerate() {
        let [first, last] = [0, row.get().len() - 1].map(|byte| lines.pass_to(start(row) + byte));
        map.push(Span::new(
            if at == 0 && has_header { Part::Header } else { Part::Row },
            first,
            last,
        ))?;
    }
    Ok(map)
}

/// Adds the keys that the first rows lack.
fn add_later_columns(rows: &[&RawValue], schema: &mut Schema) -> Result<()> {
    let (mut known, mut members) = (HashSet::<_>::from_iter(schema.names.clone()), Vec::new());
    for row in rows.iter().filter(|row| row.get().starts_with('{')) {
        members.clear();
        flatten("", row, 0, &mut members)?;
        for (key, _) in &members {
            if !known.contains(&**key) {
                known.insert(key.to_string());
                schema.add_other(key);
            }
        }
        if schema.width() > MOST_CELLS {
            return Err(too_many_cells());
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut account = Account::default();
    let text = super::non_finite::as_null(text);
    let all = rows(&text, options, &mut account)?;
    let Some(first) = all.first() else { return table::empty(options) };
    if options.extras.takes_sets && !options.names_a_column() && first.get().starts_with('[') {
        // Each row is one list of tokens.
        let mut gatherer =
            Gatherer::new(Schema::new(Vec::new(), vec![Holds::Text]), options, account)?;
        gatherer.map = line_map(&text, &all, false, options)?;
        (0..)
            .zip(&all)
            .try_for_each(|(row, list)| gatherer.row(Position::Row(row), |_| cell(list)))?;
        return gatherer.finish();
    }
    let (is_keyed, mut members) = (first.get().starts_with('{'), Vec::new());
    flatten("", first, 0, &mut members)?;
    // A spreadsheet's rows come with their header first.
    let is_words =
        members.len() > 1 && members.iter().all(|member| member.1.get().starts_with('"'));
    let has_header = !is_keyed
        && is_words
        && all.len() > 1
        && schema(&all[1..2], false)?.holds.contains(&Holds::Numbers);
    let rows = &all[usize::from(has_header)..];
    let mut schema = schema(rows, is_keyed)?;
    if has_header {
        schema.names = members.iter().map(|member| cell(member.1).into_text().into()).collect();
        schema.names.resize(schema.width(), String::new());
        account.tell(
            Notice::new("the first row was read as the header")
                .advise(Setting::Columns, "{} takes its names"),
        );
    }
    let width = schema.width();
    let choice = roles::choose(&schema, options, &mut account)?;
    if is_keyed && options.extras.need_every_name() {
        add_later_columns(rows, &mut schema)?;
    }
    let mut gatherer = Gatherer::with_choice(schema, choice, options, account)?;
    gatherer.map = line_map(&text, &all, has_header, options)?;
    let names = gatherer.schema.names.clone();
    for (row, value) in rows.iter().enumerate() {
        members.clear();
        flatten("", value, 0, &mut members)?;
        let at = Position::Row(row);
        if value.get().starts_with('{') != is_keyed {
            gatherer.reject(at, "this row is not of the same kind as the first")?;
        } else if is_keyed {
            // The members of a row are mostly in the order of the columns.
            let find = |column: usize| {
                members
                    .get(column)
                    .into_iter()
                    .chain(&members)
                    .find(|member| member.0 == names[column])
            };
            gatherer.typed_row(
                at,
                |column| find(column).map_or(Cell::Missing, |member| cell(member.1)),
                |column| {
                    Ok(find(column).map_or(Datum::NULL, |member| Datum::of_json(member.1.get())))
                },
            )?;
        } else if members.len() == width {
            let datum = |column: usize| Ok(Datum::of_json(members[column].1.get()));
            gatherer.typed_row(at, |column| cell(members[column].1), datum)?;
        } else {
            gatherer.reject(
                at,
                format!("{}, where the first row has {width}", plural(members.len(), "value")),
            )?;
        }
    }
    gatherer.finish()
}
