//! The words of a text, and sets that are written as texts of words. That is how files and indexes hold
//! sets, so the form must never change.

use std::fmt::Write;

/// Visits what lies between Unicode's white space.
#[inline]
pub fn for_each<'t>(text: &'t str, visit: impl FnMut(&'t str)) {
    // The split for ASCII is quicker, but does not know the vertical tab.
    if text.is_ascii() && !text.contains('\x0B') {
        text.split_ascii_whitespace().for_each(visit);
    } else {
        text.split_whitespace().for_each(visit);
    }
}

/// Appends a token that is a number, given by its digits.
pub fn push_number(set: &mut String, digits: &str) {
    set.extend((!set.is_empty()).then_some(' '));
    set.push_str(digits);
}

/// Appends a token that is a text. One that is no single word, or starts as a number or a quotation
/// does, is written as a string of JSON with no white space. So no two tokens give one word.
pub fn push_text(set: &mut String, token: &str) {
    let is_odd = |c: char| c.is_whitespace() || c.is_control();
    set.extend((!set.is_empty()).then_some(' '));
    if token.starts_with(|c: char| !c.is_ascii_digit() && c != '-' && c != '"')
        && !token.contains(is_odd)
    {
        return set.push_str(token);
    }
    set.push('"');
    for c in token.chars() {
        match is_odd(c) || c == '"' || c == '\\' {
            true => write!(set, "\\u{:04x}", u32::from(c)).expect("a string takes any text"),
            false => set.push(c),
        }
    }
    set.push('"');
}

#[test]
fn each_token_is_one_word_of_its_own() {
    let mut set = String::new();
    push_number(&mut set, "7");
    ["7", "a b", "", "a\"b", "\"7\"", "é\u{A0}"]
        .iter()
        .for_each(|token| push_text(&mut set, token));
    assert_eq!(set, r#"7 "7" "a\u0020b" "" a"b "\u00227\u0022" "é\u00a0""#);
    let mut words = Vec::new();
    [" a\x0Bb\r\nc ", "d\u{2003}e"].iter().for_each(|text| for_each(text, |word| words.push(word)));
    assert_eq!(words, ["a", "b", "c", "d", "e"]);
}
