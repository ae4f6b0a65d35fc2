//! Quoted cells.
//!
//! CSV libraries take any quote as they find it, so a stray one swallows the rows after it. Here a
//! cell that opens with a quote must close with one, just before a delimiter or the line's end.

use std::borrow::Cow;

use super::record::{Dialect, trim};
use crate::Setting;
use crate::error::Error;
use crate::lines::MOST_CELLS;

const ADVICE: &str = "{} no reads quotes as ordinary characters";
pub(super) const EITHER: &str = "{} yes makes them one cell, and {} no reads them as rows";

pub(super) fn unclosed(line: usize) -> Error {
    Error::malformed("a quote is opened and not closed")
        .on_line(line)
        .advise(Setting::Quotes, ADVICE)
}

/// How a quote is written inside a quoted cell.
#[derive(Clone, Copy, PartialEq)]
enum Escape {
    Doubled,
    /// As R's `write.table` does.
    Backslash,
}

/// Splits the row at the start of `text`, which may span lines, and returns its length.
pub(super) fn split<'t>(
    text: &'t str,
    dialect: Dialect,
    cells: &mut Vec<Cow<'t, str>>,
) -> Option<usize> {
    let line = &text[..memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())];
    let escaped =
        line.contains("\\\"").then(|| split_with(line, dialect, Escape::Backslash, cells));
    escaped.flatten().or_else(|| split_with(text, dialect, Escape::Doubled, cells))
}

fn split_with<'t>(
    text: &'t str,
    dialect: Dialect,
    escape: Escape,
    cells: &mut Vec<Cow<'t, str>>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && dialect.delimiter != b'\t';
    let pass_padding =
        |at: usize| at + bytes[at..].iter().take_while(|&&byte| is_padding(byte)).count();
    let ends_line = |at: usize| matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
    let ends_cell = |at: usize| {
        ends_line(at)
            || bytes[at] == dialect.delimiter
            || dialect.is_spaced() && is_padding(bytes[at])
    };
    let bare_end = |at: usize| (at..).find(|&at| ends_cell(at)).unwrap_or(at);
    let mut at = 0;
    cells.clear();
    while cells.len() <= MOST_CELLS {
        let start = pass_padding(at);
        let end = if bytes.get(start) == Some(&b'"') {
            let close = closing_quote(bytes, start + 1, escape)?;
            let inner = &text[start + 1..close];
            let after = if dialect.is_spaced() { close + 1 } else { pass_padding(close + 1) };
            if ends_cell(after) {
                cells.push(unescaped(trim(inner), escape));
                after
            } else if escape == Escape::Doubled && !inner.contains(['\n', '\r']) {
                // "Old" Mill: the quotes are part of the name.
                cells.push(trim(&text[start..bare_end(close)]).into());
                bare_end(close)
            } else {
                return None;
            }
        } else {
            cells.push(trim(&text[start..bare_end(start)]).into());
            bare_end(start)
        };
        at = if dialect.is_spaced() { pass_padding(end) } else { end };
        if ends_line(at) {
            break;
        }
        at += usize::from(!dialect.is_spaced());
    }
    Some(at)
}

fn closing_quote(bytes: &[u8], mut at: usize, escape: Escape) -> Option<usize> {
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        at += match escape {
            Escape::Doubled if bytes.get(at + 1) == Some(&b'"') => 2,
            Escape::Backslash if bytes[at - 1] == b'\\' => 1,
            _ => return Some(at),
        };
    }
}

fn unescaped(inner: &str, escape: Escape) -> Cow<'_, str> {
    let escaped = if escape == Escape::Doubled { "\"\"" } else { "\\\"" };
    if inner.contains('"') { inner.replace(escaped, "\"").into() } else { inner.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str, delimiter: u8) -> Option<String> {
        let mut cells = Vec::new();
        split(text, Dialect { delimiter, quotes: true, name: None }, &mut cells)
            .map(|_| cells.join("|"))
    }

    #[test]
    fn both_escapes_are_read_and_a_stray_quote_is_not() {
        assert_eq!(cells("\"a \"\"b\"\",\nc\" , 5\" ,\nnext", b',').unwrap(), "a \"b\",\nc|5\"|");
        assert_eq!(cells("\"5\\\" pipe\"  \"b\\\"\" 1 ", b' ').unwrap(), "5\" pipe|b\"|1");
        assert_eq!(cells("\"C:\\\",1,\"b\"", b',').unwrap(), "C:\\|1|b");
        assert_eq!(cells("\"Old\" Mill,1", b',').unwrap(), "\"Old\" Mill|1");
        assert_eq!(cells("\"a,1\n\"b\",2", b','), None);
    }
}
