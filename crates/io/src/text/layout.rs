//! Finds where the table starts, its header, and which columns hold numbers.

use std::collections::BTreeMap;

use super::headings;
use super::record::{Dialect, Record};
use crate::error::{Error, Result, plural};
use crate::number::{is_missing, is_number};
use crate::{Notice, Options};

pub(crate) struct Layout<'a> {
    /// Empty if there is no header.
    pub(crate) header: Vec<String>,
    pub(crate) width: usize,
    pub(crate) numeric: Vec<bool>,
    /// The first data rows. There is at least one.
    pub(crate) body: Vec<&'a Record<'a>>,
    /// The line and value of a point count above the table.
    count: Option<(usize, usize)>,
}

/// The shape of a typical row.
struct Shape {
    numeric: Vec<bool>,
    spaced: bool,
}

impl Shape {
    fn of(rows: &[&Record], spaced: bool) -> Option<Self> {
        let mut votes = BTreeMap::new();
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.has_number()) {
            votes.entry(row.len()).or_insert((0, at)).0 += 1;
        }
        // In a tie, a lone number is likelier a count than a point.
        let (&width, &(_, first)) = votes.iter().max_by_key(|&(&width, &(votes, first))| {
            (votes, width > 1, std::cmp::Reverse(first))
        })?;
        let is_numeric = |column: usize| {
            let cells = || {
                rows[first..].iter().map(|row| row.cell(column)).filter(|cell| !is_missing(cell))
            };
            let numbers = cells().filter(|cell| is_number(cell)).count();
            numbers > 0 && 2 * numbers >= cells().count()
        };
        Some(Self { numeric: (0..width).map(is_numeric).collect(), spaced })
    }

    fn numeric_cells<'r>(&self, row: &'r Record) -> impl Iterator<Item = (usize, &'r str)> {
        (0..self.numeric.len()).filter(|&at| self.numeric[at]).map(|at| (at, row.cell(at)))
    }

    fn is_clean(&self, row: &Record) -> bool {
        self.numeric_cells(row).all(|(_, cell)| is_number(cell))
    }

    /// Words over the columns of numbers. The first may be unnamed, as an index is by pandas.
    fn is_header(&self, row: &Record) -> bool {
        let is_word = |(at, cell): (usize, &str)| {
            !is_number(cell) && (!is_missing(cell) || at == 0 && cell.is_empty())
        };
        let numbered = row.len() > 2 && row.cell(0).is_empty() && counts_up(&row.cells[1..]);
        let named = row.cells.iter().any(|cell| headings::is_coordinate(cell));
        let unmistakable = named
            && row.len() >= self.numeric.len()
            && !self.is_clean(row)
            && !self.spaced
            && row.cells.iter().filter(|cell| headings::is_coordinate(cell)).count() > 1;
        numbered
            || unmistakable
            || self.numeric_cells(row).all(is_word)
                && (!self.spaced || row.len() == self.numeric.len())
    }

    /// Whether a row that is not clean was still meant as a point.
    fn is_faulty_data(&self, row: &Record) -> bool {
        let cells = || self.numeric_cells(row).map(|(_, cell)| cell);
        let fits = row.len() <= self.numeric.len();
        cells().all(|cell| is_number(cell) || is_missing(cell))
            && (row.len() > 1 || row.has_number())
            || fits && cells().any(is_number)
    }
}

/// With no numbers below it, a header may not have been split at its delimiter.
fn is_heading(cell: &str) -> bool {
    cell.split([',', ';', '|', ' ']).any(headings::is_coordinate)
}

/// Whether the cells are 0, 1, 2 and so on: the names that pandas gives to columns.
fn counts_up(cells: &[impl AsRef<str>]) -> bool {
    cells.iter().enumerate().all(|(at, cell)| cell.as_ref().parse() == Ok(at))
}

impl<'a> Layout<'a> {
    /// `None` if the file has no rows, or only a header.
    pub(crate) fn find(
        sample: &'a [Record<'a>],
        dialect: Dialect,
        options: &Options,
        notices: &mut Vec<Notice>,
    ) -> Result<Option<Self>> {
        let rows: Vec<_> = sample.iter().filter(|row| !row.is_comment()).collect();
        let forced = usize::from(options.header == Some(true)).min(rows.len());
        let shape = Shape::of(&rows[forced..], dialect.delimiter == b' ');
        let Some(shape) = shape.filter(|shape| shape.numeric.contains(&true)) else {
            return match rows[..] {
                [] => Ok(None),
                [only] if forced == 1 || only.cells.iter().any(|cell| is_heading(cell)) => Ok(None),
                [only] | [_, only, ..] => Err(super::no_numbers(only)),
            };
        };
        let clean = rows.iter().position(|row| shape.is_clean(row)).unwrap_or(rows.len() - 1);
        let headers = || (0..clean).filter(|&at| shape.is_header(rows[at]));
        let is_named =
            |&at: &usize| rows[at].cells.iter().any(|cell| headings::is_coordinate(cell));
        let header = match options.header {
            Some(given) => given.then_some(0),
            None => headers().find(is_named).or(headers().next_back()),
        };
        let above = header.unwrap_or(clean);
        let counted = |row: &&Record| {
            Some((row.line(), row.cell(0).parse().ok().filter(|_| row.len() == 1)?))
        };
        let count = rows[..above].iter().find_map(counted).filter(|_| options.header.is_none());
        let is_count = |row: &Record| count.is_some_and(|count| count.0 == row.line());
        let first = match (header, options.header) {
            (Some(header), _) => header + 1,
            (None, Some(_)) => 0,
            _ => (0..clean)
                .find(|&at| !is_count(rows[at]) && shape.is_faulty_data(rows[at]))
                .unwrap_or(clean),
        };
        let mut titles = (0..first).filter(|&at| Some(at) != header && !is_count(rows[at]));
        let cells = |row: &Record| row.cells.iter().map(|cell| cell.to_string()).collect();
        let mut header = header.map(|at| cells(rows[at]));
        if header.is_none() && options.header.is_none() {
            let above = sample.iter().take_while(|row| row.line() < rows[first].line()).last();
            header = above.and_then(|row| unusual_header(row, shape.numeric.len(), options));
            if header.is_some() && above.is_some_and(|row| !row.is_comment()) {
                titles.next_back();
            }
        }
        if let Some(title) = titles.next() {
            let (lines, line) = (plural(1 + titles.count(), "line"), rows[title].line());
            notices.push(Notice::new(format!(
                "passed over {lines} above the table, from line {line}"
            )));
        }
        let (header, body): (Vec<String>, _) = (header.unwrap_or_default(), rows[first..].to_vec());
        let mut numeric = shape.numeric;
        // A last column of remarks may be empty in most rows.
        let remarks =
            |row: &&Record| row.cells.iter().skip(numeric.len()).all(|cell| !is_number(cell));
        let longest = body.iter().copied().filter(remarks).map(Record::len).max();
        let longest = longest.filter(|_| header.is_empty() && !shape.spaced).unwrap_or(0);
        let width = numeric.len().max(header.len()).max(longest);
        let has_numbers = |column: usize| body.iter().any(|row| is_number(row.cell(column)));
        numeric.extend(
            (numeric.len()..width).map(|column| column < header.len() && has_numbers(column)),
        );
        Ok((!body.is_empty()).then_some(Self { header, width, numeric, body, count }))
    }

    /// "2", or "2 (y)".
    pub(crate) fn describe(&self, column: usize) -> String {
        super::columns::describe(column, &self.header)
    }

    /// Holds the file to the point count above its table, and points out a first row that may be
    /// a count or a header.
    pub(crate) fn check_count(&self, rows: usize, notices: &mut Vec<Notice>) -> Result<()> {
        if let Some((line, count)) = self.count.filter(|count| count.1 != rows) {
            let cause =
                format!("read as a count of {count} points, but there are {}", plural(rows, "row"));
            return Err(Error::on_line(line, cause));
        }
        let first = self.body[0];
        let counts = first.cell(0).parse() == Ok(rows - 1)
            && (first.len() == 1 || first.len() == 2 && first.cell(1) == "2");
        let fractional =
            self.body[1..].iter().any(|row| row.cells.iter().any(|cell| cell.contains('.')));
        let names = first.len() > 1 && counts_up(&first.cells) && fractional;
        if self.header.is_empty() && self.count.is_none() && rows > 2 && (counts || names) {
            notices.push(Notice::new(format!(
                "line {} was read as a point; if it is a {}, give --header yes",
                first.line(),
                if counts { "count" } else { "header" }
            )));
        }
        Ok(())
    }
}

/// A header in a comment, as NumPy writes it, or one that omits the row names, as R does.
fn unusual_header(row: &Record, width: usize, options: &Options) -> Option<Vec<String>> {
    let mut names: Vec<String> = row.cells.iter().map(|cell| cell.to_string()).collect();
    if row.is_comment() {
        names[0] = names[0].trim_start_matches(['#', '%', '/']).trim().into();
        if names.len() > width && names[0].is_empty() {
            names.remove(0);
        }
    } else {
        names.insert(0, String::new());
    }
    let known = |name: &String| headings::is_coordinate(name) || options.columns.contains(name);
    (names.len() == width && names.iter().any(known) && !row.has_number()).then_some(names)
}
