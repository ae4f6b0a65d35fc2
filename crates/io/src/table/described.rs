//! Comments above a table that describe its columns, one to a line.

use super::comments;
use super::record::Record;

/// The name and the unit of each column, from lines such as `#  3 ALPHA_J2000  Right ascension  [deg]`,
/// as Source Extractor writes them, or `# Column 3: RA [deg]`. A number that is left out belongs to
/// the vector before it.
pub(super) fn numbered(above: &[Record], width: usize) -> Option<(Vec<String>, Vec<String>)> {
    let entries = Vec::from_iter(above.iter().filter(|row| row.is_marked()).filter_map(entry));
    // Other comments may start with a number too, so the list is the last run that starts at 1.
    let entries = &entries[entries.iter().rposition(|entry| entry.0 == 1)?..];
    let ends = entries.iter().skip(1).map(|entry| entry.0).chain([width + 1]);
    // Only Source Extractor has vectors, and its names are in capitals.
    let has_vectors = entries.iter().all(|entry| !entry.1.contains(char::is_lowercase));
    let (mut names, mut units) = (Vec::new(), Vec::new());
    for (&(start, name, unit), end) in entries.iter().zip(ends) {
        let len = end
            .checked_sub(start)
            .filter(|&len| end <= width + 1 && (len == 1 || len > 1 && has_vectors))?;
        names.extend((0..len).map(|at| if at == 0 { name.into() } else { format!("{name}_{at}") }));
        units.resize(names.len(), unit.to_owned());
    }
    (entries.len() > 1).then_some((names, units))
}

/// A column's number, name and unit.
fn entry<'t>(row: &Record<'t>) -> Option<(usize, &'t str, &'t str)> {
    let text = comments::unmarked(row.text());
    let is_preamble =
        |word: &&str| ["column", "col", "col."].contains(&word.to_lowercase().as_str());
    let mut words = text
        .split_whitespace()
        .skip_while(is_preamble)
        .filter(|word| ![":", "=", "-"].contains(word));
    let number = words.next()?.trim_matches(['(', ')', ':', '.']).parse().ok()?;
    let name =
        words.next().filter(|name| name.starts_with(|c: char| c.is_alphabetic() || c == '_'))?;
    let unit = text.rsplit_once('[').and_then(|parts| parts.1.split([']', ',']).next());
    Some((number, name.trim_end_matches([':', ',']), unit.unwrap_or("").trim()))
}

pub(super) fn is_ecsv(above: &[Record]) -> bool {
    above.first().is_some_and(|first| first.text().contains("%ECSV"))
}

/// The unit of each named column, from the lines `# - {name: ra, unit: rad, ...}` of Astropy's ECSV.
pub(super) fn ecsv_units(above: &[Record], names: &[String]) -> Option<Vec<String>> {
    is_ecsv(above).then_some(())?;
    let comments =
        above.iter().filter(|row| row.is_marked()).map(|row| comments::unmarked(row.text()));
    let text = Vec::from_iter(comments).join("\n");
    let entries = text.split("name:").skip(1);
    let entries = Vec::from_iter(
        entries.filter_map(|entry| Some((value(entry), value(entry.split_once("unit:")?.1)))),
    );
    let unit = |name: &String| {
        entries.iter().find(|entry| entry.0 == name).map_or("", |entry| entry.1).into()
    };
    Some(names.iter().map(unit).collect())
}

/// The word, or the words in quotes, at the start of the text.
fn value(text: &str) -> &str {
    let ends = |c: char| c.is_whitespace() || ",;|}".contains(c);
    let text = text.trim_start_matches(ends);
    text.strip_prefix('\'')
        .map_or(text.split(ends).next(), |inner| inner.split('\'').next())
        .unwrap_or("")
}
