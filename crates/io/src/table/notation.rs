//! Finds the decimal mark, and whether the other mark groups thousands.

use super::record::{Dialect, Record};
use crate::columns::roles::Choice;
use crate::columns::{Holds, Schema};
use crate::error::{Error, Result};
use crate::message::quoted;
use crate::number::{Notation, is_bare_integer};
use crate::report::Account;
use crate::{Decimal, Notice, Options, Setting};

const POINT: Notation = Notation::PLAIN;
const COMMA: Notation = Notation { decimal: Decimal::Comma, grouped: false };
const GROUPED_POINT: Notation = Notation { grouped: true, ..POINT };
const GROUPED_COMMA: Notation = Notation { grouped: true, ..COMMA };

/// `None` if the text so far has whole numbers alone, where either mark may follow.
pub(super) fn find(
    body: &[&Record],
    schema: &Schema,
    choice: &Choice,
    dialect: Dialect,
    options: &Options,
    account: &mut Account,
) -> Result<Option<Notation>> {
    let found = match options.decimal {
        Some(decimal) => Some(Notation { decimal, grouped: true }),
        None => infer(body, schema, choice, dialect, account)?,
    };
    let words = match found.unwrap_or(POINT) {
        POINT => "point",
        COMMA => "comma",
        GROUPED_POINT => "point, and commas group thousands",
        _ => "comma, and points group thousands",
    };
    account.describe("decimal mark", words);
    if options.decimal.is_none() && found.is_some_and(|found| found != POINT) {
        account.tell(
            Notice::new(format!("the decimal mark is a {words}"))
                .advise(Setting::Decimal, "{} says otherwise"),
        );
    }
    Ok(found)
}

fn infer(
    body: &[&Record],
    schema: &Schema,
    choice: &Choice,
    dialect: Dialect,
    account: &mut Account,
) -> Result<Option<Notation>> {
    let cells = || {
        body.iter().flat_map(|row| choice.numbers().map(|column| (row.line(), row.cell(column))))
    };
    let explained = |notation: Notation| cells().filter_map(|cell| notation.parse(cell.1)).count();
    // Semicolons are what spreadsheets write where the comma is decimal.
    let has_semicolons = dialect.delimiter == b';';
    let Some((line, marked)) =
        cells().find(|cell| cell.1.contains(['.', ',']) && crate::number::is_number(cell.1))
    else {
        return Ok(if has_semicolons { first_mark(body[0].start.rest()) } else { Some(POINT) });
    };
    let all = [GROUPED_COMMA, GROUPED_POINT, COMMA, POINT];
    // Most files need no second look, which would cost more than reading a wide row.
    let most = cells().count();
    let best = if explained(POINT) == most {
        Some(POINT)
    } else {
        all.into_iter().max_by_key(|&notation| explained(notation))
    };
    let (best, rival) = match best {
        Some(POINT) => (POINT, GROUPED_COMMA),
        Some(COMMA) => (COMMA, GROUPED_POINT),
        _ => return Ok(best),
    };
    if !cells().all(|(_, cell)| rival.parse(cell).is_some() || best.parse(cell).is_none()) {
        return Ok(Some(best));
    }
    // Every coordinate reads both ways, as 6.912 does. The other columns may tell.
    let numbers = || {
        body.iter().flat_map(|row| schema.holding(Holds::Numbers).map(|column| row.cell(column)))
    };
    let only = |this: Notation, other: Notation| {
        numbers().filter(move |cell| {
            this.parse(cell).is_some() && Notation { grouped: true, ..other }.parse(cell).is_none()
        })
    };
    let (for_best, for_rival) =
        (only(best, rival).next().is_some(), only(rival, best).next().is_some());
    let has_whole = cells().any(|cell| is_bare_integer(cell.1));
    let doubt = format!("the mark in {} may be decimal or group thousands", quoted(marked));
    match best {
        _ if for_best && !for_rival => Ok(Some(best)),
        _ if !for_best
            && only(rival, best).any(|cell| cell.contains('.') && cell.contains(',')) =>
        {
            Ok(Some(rival))
        }
        COMMA if has_semicolons && !for_rival => Ok(Some(best)),
        POINT if !for_rival && !has_semicolons => Ok(Some(best)),
        POINT if !for_rival && !has_whole => {
            account.tell(
                Notice::new(format!("{doubt}, and was read as decimal"))
                    .advise(Setting::Decimal, "{} comma says otherwise"),
            );
            Ok(Some(best))
        }
        _ => {
            Err(Error::ambiguous(doubt, Setting::Decimal, "give {} comma or {} point")
                .on_line(line))
        }
    }
}

/// The notation of the first point or comma between two digits.
fn first_mark(text: &[u8]) -> Option<Notation> {
    let digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
    let mut marks = memchr::memchr2_iter(b'.', b',', text);
    let at = marks.find(|&at| digit(at.wrapping_sub(1)) && digit(at + 1))?;
    Some(if text[at] == b',' { COMMA } else { POINT })
}
