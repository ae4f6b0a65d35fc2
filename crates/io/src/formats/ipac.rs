//! IPAC tables: keywords after a backslash, then up to four header lines whose vertical bars mark the
//! columns. Those give the names, the types, the units and the text of a missing value.

use crate::columns::{Holds, Schema};
use crate::error::Result;
use crate::gather::cell::classify;
use crate::gather::{Cell, Gatherer};
use crate::lines::{Lines, MOST_CELLS};
use crate::report::Account;
use crate::{Options, PointFile};

/// The header lines, and the cursor after them.
fn header(text: &str) -> (Vec<&str>, Lines<'_>) {
    let (mut lines, mut header) = (Lines::new(text), Vec::new());
    while let Some(line) = { lines }.next().filter(|_| header.len() <= 4) {
        match line.trim_end() {
            line if line.starts_with('|') => header.push(line),
            line if line.is_empty() || line.starts_with('\\') && header.is_empty() => {}
            _ => break,
        }
        lines.next();
    }
    (header, lines)
}

/// In a table that is drawn with bars, the rows have them too.
pub(super) fn detect(text: &str) -> bool {
    let (header, mut lines) = header(text);
    let is_row = |line: &str| !line.contains('|') || line.starts_with(' ');
    (1..=4).contains(&header.len())
        && header.iter().all(|line| line.len() > 2 && line.ends_with('|'))
        && lines.next().map_or(text.starts_with('\\'), is_row)
}

pub(super) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let (header, mut lines) = header(text);
    let bars = header.first().map(|names| names.chars().enumerate().filter(|mark| mark.1 == '|'));
    let bars = Vec::from_iter(bars.into_iter().flatten().map(|mark| mark.0).take(MOST_CELLS));
    if bars.len() < 2 || header.len() > 4 {
        return Err(
            lines.error("an IPAC table has one to four header lines, between vertical bars")
        );
    }
    // Old tables fill the header's cells with dashes.
    let line = |at: usize| {
        let cells = header.get(at).into_iter().flat_map(|line| line.split('|').skip(1));
        let cells =
            cells.map(|cell| cell.trim_matches(if at < 3 { &[' ', '-'][..] } else { &[' '] }));
        Vec::from_iter(cells.chain(std::iter::repeat("")).take(bars.len() - 1))
    };
    let ([names, types, units, nulls], mut cells) = ([0, 1, 2, 3].map(line), Vec::new());
    let sample = Vec::from_iter(lines.take(100).map(|line| {
        split(line, &bars, &mut cells);
        cells.clone()
    }));
    let holds = |(column, kind): (usize, &&str)| match kind.to_lowercase() {
        // A type may be cut to its first letters.
        kind if kind.starts_with('c') || kind.starts_with("da") => Holds::Text,
        kind if !kind.is_empty() => Holds::Numbers,
        _ => Holds::of_most(sample.iter().filter_map(|row| classify(row.get(column)?))),
    };
    let owned = |cells: Vec<&str>| cells.into_iter().map(String::from).collect();
    let schema = Schema::new(owned(names), types.iter().enumerate().map(holds).collect());
    let mut account = Account::default();
    account.skip_many(lines.number - header.len(), "line", "keywords and comments");
    let mut gatherer = Gatherer::new(Schema { units: owned(units), ..schema }, options, account)?;
    while let Some(line) = lines.next_filled()? {
        split(line, &bars, &mut cells);
        if cells.len() == nulls.len() {
            let is_null = |column: usize| cells[column] == nulls[column];
            gatherer.row(lines.here(), |column| {
                if is_null(column) { Cell::Missing } else { cells[column].into() }
            })?;
        } else {
            gatherer.reject(lines.here(), "the cells are not between the bars of the header")?;
        }
    }
    gatherer.finish()
}

/// The cells of a row. If it has slipped from under its bars, its words are its cells.
fn split<'t>(line: &'t str, bars: &[usize], cells: &mut Vec<&'t str>) {
    let (mut starts, mut passed) = (line.char_indices().map(|(at, _)| at), 0);
    let mut offset = |bar: usize| {
        let skipped = bar - std::mem::replace(&mut passed, bar + 1);
        starts.nth(skipped).unwrap_or(line.len())
    };
    let edges = Vec::from_iter(bars.iter().map(|&bar| offset(bar)));
    let is_clear =
        edges.iter().all(|&edge| line[edge..].chars().next().is_none_or(|under| under == ' '));
    cells.clear();
    if is_clear && !line.contains('\t') && line[edges[edges.len() - 1]..].trim().is_empty() {
        cells.extend(edges.windows(2).map(|edges| line[edges[0]..edges[1]].trim()));
    } else {
        cells.extend(line.split_whitespace().take(MOST_CELLS));
    }
}
