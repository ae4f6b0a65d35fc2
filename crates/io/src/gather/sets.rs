//! From lists of tokens to sets, each [written as words](words). Lists of bytes may be hashes instead.

use std::borrow::Cow;

use closepairs_core::spaces::words;

use super::Cell;
use crate::Notice;
use crate::columns::Holds;
use crate::file::Strings;
use crate::message::quoted;
use crate::number::is_bare_integer;
use crate::report::Account;

/// Starts an item that is a set, and one that is a list with a fault. No hash starts so.
const SET: char = '[';
const FAULT: char = '{';

/// The item for a cell, if that is a list.
pub(super) fn written(cell: &Cell, holds: Holds) -> Option<String> {
    let mut set = String::new();
    let outcome = match cell {
        // A string of bytes comes as a list too, but not in a column of lists.
        Cell::List(items)
            if holds != Holds::Vectors && matches!(items.first(), Some(Cell::Whole(_))) =>
        {
            return None;
        }
        Cell::List(items) => items.iter().try_for_each(|item| push_typed(&mut set, item)),
        Cell::Text(text) if text.trim() == "set()" => Ok(()),
        Cell::Text(text) if text.trim_start().starts_with([SET, FAULT]) => {
            push_written(&mut set, text.trim())
        }
        _ => return None,
    };
    Some(outcome.map_or_else(|cause| format!("{FAULT}{cause}"), |()| format!("{SET}{set}")))
}

const MISSING: &str = "a token of the list is missing";

fn push_typed(set: &mut String, token: &Cell) -> Result<(), String> {
    match token {
        Cell::Text(text) => words::push_text(set, text),
        Cell::Whole(_) | Cell::Real(_) => words::push_number(set, &token.clone().into_text()),
        // Bytes, in hexadecimal.
        Cell::List(_) => words::push_text(set, &super::hashes::written(token.clone())),
        Cell::Missing | Cell::Point(_) | Cell::Unusable(_) => return Err(MISSING.into()),
    }
    Ok(())
}

/// Reads a list as JSON, Python, `numpy` or SQL writes it.
fn push_written(set: &mut String, list: &str) -> Result<(), String> {
    let fault = || format!("{} is not a list of tokens", quoted(list));
    let inner = [('[', ']'), ('{', '}')]
        .iter()
        .find_map(|&(open, close)| list.strip_prefix(open)?.strip_suffix(close));
    let mut rest = inner.ok_or_else(fault)?.trim_start();
    let has_commas = rest.contains(',');
    while let Some(first) = rest.chars().next() {
        if first == '"' || first == '\'' {
            let (token, after) = quotation(rest, first).ok_or_else(fault)?;
            words::push_text(set, &token);
            rest = after;
        } else {
            let end = rest
                .find(|c: char| c == ',' || !has_commas && c.is_whitespace())
                .unwrap_or(rest.len());
            match rest[..end].trim_end() {
                "" | "null" | "NULL" | "None" => return Err(MISSING.into()),
                // Nested lists, a dictionary, and what is left of a list that was printed in part.
                token if token.starts_with(['[', '{', '(', ':']) || token == "..." => {
                    return Err(fault());
                }
                token if is_bare_integer(token) => words::push_number(set, token),
                token => words::push_text(set, token),
            }
            rest = &rest[end..];
        }
        rest = rest.trim_start().strip_prefix(',').unwrap_or(rest).trim_start();
    }
    Ok(())
}

/// The quoted token that a text starts with, and what follows it.
fn quotation(text: &str, mark: char) -> Option<(Cow<'_, str>, &str)> {
    let mut is_escaped = false;
    let end = 1 + text[1..].find(|c: char| {
        let is_end = !is_escaped && c == mark;
        is_escaped = !is_escaped && c == '\\';
        is_end
    })?;
    let token = match &text[1..end] {
        plain if !plain.contains('\\') => plain.into(),
        // What is no escape of JSON stays as it is written.
        escaped => serde_json::from_str::<String>(&text[..=end])
            .or_else(|_| {
                serde_json::from_str(&format!(
                    "\"{}\"",
                    escaped.replace("\\'", "'").replace('"', "\\\"")
                ))
            })
            .map_or(escaped.into(), Cow::Owned),
    };
    Some((token, &text[end + 1..]))
}

/// The words of an item, or why it is no set.
pub(super) fn decode(item: &str) -> Result<&str, String> {
    item.strip_prefix(SET).ok_or_else(|| match item.strip_prefix(FAULT) {
        Some(cause) => cause.into(),
        None if item.is_empty() => "the list of tokens is missing".into(),
        None => format!("{} is not a list of tokens", quoted(item)),
    })
}

/// Whether the items are sets. Lists of bytes that have one length and repeat themselves are the bytes or the
/// bits of hashes instead, and are rewritten as such.
pub(super) fn settle(items: &mut Strings, account: &mut Account) -> crate::error::Result<bool> {
    if !items.iter().any(|item| item.starts_with([SET, FAULT])) {
        return Ok(false);
    }
    let bytes = |item: &str| {
        decode(item).ok()?.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<u8>>>()
    };
    let (mut length, mut repeats) = (None, false);
    for item in items.iter().filter(|item| item.starts_with(SET)) {
        let Some(mut bytes) =
            bytes(item).filter(|bytes| *length.get_or_insert(bytes.len()) == bytes.len())
        else {
            return Ok(true);
        };
        bytes.sort_unstable();
        repeats |= bytes.windows(2).any(|two| two[0] == two[1]);
    }
    if !repeats {
        return Ok(true);
    }
    account.tell(Notice::new("the lists have one length and repeat bytes, so they were read as bits, and not as sets of numbers"));
    for item in std::mem::take(items).iter() {
        let digits = bytes(item)
            .map(|bytes| String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))));
        items.push(&digits.map_or(String::new(), |digits| format!("0x{digits}")))?;
    }
    Ok(false)
}
