//! Python writes `NaN` and `Infinity` into JSON, which has no such words.

use std::borrow::Cow;

/// The text with `null` for each such word outside a string. Its lines keep their numbers.
pub(super) fn as_null(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let (mut mended, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find(['"', 'N', 'I', '-']) {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let word = ["NaN", "-NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| rest.starts_with(word));
        let len = word
            .map_or_else(|| if rest.starts_with('"') { string_length(rest) } else { 1 }, str::len);
        mended.push_str(if word.is_some() { "null" } else { &rest[..len] });
        rest = &rest[len..];
    }
    (mended + rest).into()
}

/// The length of the string at the start of the text, with its quotes.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let is_end = |byte: u8| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    };
    text.bytes().skip(1).position(is_end).map_or(text.len(), |end| end + 2)
}
