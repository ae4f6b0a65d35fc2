//! Keeps users' text from acting on the terminal or spreadsheet that shows it.

use std::borrow::Cow;

/// Control characters, and those that reorder or break the text around them.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn replace_active(text: &str, escape: impl Fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    text.chars().map(|c| if is_active(c) { escape(c) } else { c.into() }).collect::<String>().into()
}

/// The text with its control characters spelt out, so that it is safe on a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    replace_active(text, |c| c.escape_default().collect())
}

/// A label that a spreadsheet would run as a formula gets an apostrophe before it.
pub(crate) fn push_csv(label: &str, to: &mut Vec<u8>) {
    let mut label = printable(label);
    let is_formula = |text: &str| text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula(&label) && !label.parse::<f64>().is_ok_and(f64::is_finite) {
        label = format!("'{label}").into();
    }
    // Where spreadsheets split at semicolons, they do so even inside these quotes.
    if label.split(';').skip(1).any(is_formula) {
        let guard = |(at, part): (usize, &str)| {
            format!("{}{part}", if at > 0 && is_formula(part) { "'" } else { "" })
        };
        label = label.split(';').enumerate().map(guard).collect::<Vec<_>>().join(";").into();
    }
    if label.contains([',', '"', ';']) {
        label = format!("\"{}\"", label.replace('"', "\"\"")).into();
    }
    to.extend_from_slice(label.as_bytes());
}

pub(crate) fn push_json(label: &str, to: &mut Vec<u8>) {
    push_json_text(&serde_json::Value::from(label).to_string(), to);
}

/// Appends valid JSON that is on one line.
pub(crate) fn push_json_text(json: &str, to: &mut Vec<u8>) {
    to.extend_from_slice(replace_active(json, |c| format!("\\u{:04x}", u32::from(c))).as_bytes());
}
