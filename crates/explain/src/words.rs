//! Numbers and names as they appear in a sentence.

/// Three significant digits, or all of the whole part.
pub(crate) fn number(x: f64) -> String {
    match x.abs() {
        0.0 => "0".into(),
        f64::INFINITY => "∞".into(),
        size @ 1e-4..1e9 => {
            let text = format!("{x:.*}", (2.0 - size.log10().floor()).max(0.0) as usize);
            match text.contains('.') {
                true => text.trim_end_matches('0').trim_end_matches('.').into(),
                false => text,
            }
        }
        _ => format!("{x:.2e}"),
    }
}

/// "1 point", "12,000 points".
pub(crate) fn many(count: usize, noun: &str) -> String {
    let mut digits = count.to_string();
    for end in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(end, ',');
    }
    let ending = match count {
        1 => "",
        _ if noun.ends_with('x') => "es",
        _ => "s",
    };
    format!("{digits} {noun}{ending}")
}

/// Text that stays text in HTML and in XML, which allows no control characters.
pub(crate) fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '<' | '>' | '&' | '"' | '\'' | '{' => format!("&#{};", u32::from(c)),
        _ if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') => "\u{FFFD}".into(),
        _ => c.into(),
    };
    text.chars().map(one).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let printed = [0.0, 100.0, 0.012345, 1234.5, -2.5, 1e-200].map(number);
        assert_eq!(printed, ["0", "100", "0.0123", "1234", "-2.5", "1.00e-200"]);
        let counted = [1, 999, 1000, 1_234_567].map(|count| many(count, "box"));
        assert_eq!(counted, ["1 box", "999 boxes", "1,000 boxes", "1,234,567 boxes"]);
    }
}
