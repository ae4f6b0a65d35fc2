//! Finds where the data starts, and explains each line above it: a comment, a title, a count, the
//! header, or its units.

use super::comments::{self, Marked};
use super::record::{Record, is_value};
use super::sample::Sample;
use super::shape::{Shape, majority};
use super::{described, names};
use crate::columns::{Holds, headings, units};
use crate::copy::{Part, Span};
use crate::error::{Error, Result};
use crate::lines::Lines;
use crate::message::{plural, quoted};
use crate::number::{is_bare_integer, is_missing, is_number};
use crate::report::Account;
use crate::{Notice, Options, Setting};

/// What the top of a table says about the rest.
pub(super) struct Top<'t> {
    /// One for each column, or none.
    pub(super) names: Vec<String>,
    /// Likewise, as a comment or a row below the header declares them.
    pub(super) units: Vec<String>,
    pub(super) holds: Vec<Holds>,
    /// The data rows of the sample. There is at least one.
    pub(super) body: Vec<usize>,
    /// The cursor before the first of them.
    pub(super) start: Lines<'t>,
    pub(super) count: Option<Count>,
    pub(super) has_title: bool,
    /// The columns that hold hashes, where those are wanted.
    pub(super) items: Vec<usize>,
    /// The header, units and count, in any order.
    pub(super) spans: Vec<Span>,
    /// Whether lines other than a header list or count the columns.
    pub(super) is_described: bool,
}

/// A number of points that the file declares.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) line: usize,
    pub(super) points: usize,
}

/// The rows of the sample that are no comments, by their place in it.
struct Table<'a, 't> {
    sample: &'a Sample<'t>,
    places: Vec<usize>,
    rows: Vec<&'a Record<'t>>,
    shape: Shape,
    options: &'a Options,
}

/// `None` if the file has no rows, or only a header.
pub(super) fn find<'t>(
    sample: &Sample<'t>,
    options: &Options,
    account: &mut Account,
) -> Result<Option<Top<'t>>> {
    let Some(table) = Table::of(sample, options)? else { return Ok(None) };
    let Table { rows, shape, .. } = &table;
    let clean = rows.iter().position(|row| shape.is_clean(row)).unwrap_or(rows.len() - 1);
    let header = match options.header {
        Some(given) => given.then_some(0),
        None => {
            table.header_above(clean).or_else(|| table.is_header_of_numbers(clean).then_some(clean))
        }
    };
    let counted = (0..clean)
        .filter(|_| options.header.is_none())
        .find_map(|at| Some((at, table.count(rows[at])?)));
    let is_count = |at: usize| counted.is_some_and(|counted| counted.0 == at);
    let first = match (header, options.header) {
        (Some(header), _) => {
            (header + 1..rows.len()).find(|&at| !is_count(at) && !table.is_units(rows[at]))
        }
        (None, Some(_)) => Some(0),
        _ => (0..clean).find(|&at| !is_count(at) && shape.is_faulty_data(rows[at])).or(Some(clean)),
    };
    let Some(first) = first else { return Ok(None) };
    let body = &rows[first..];
    let mut titles: Vec<_> =
        (0..header.unwrap_or(first)).filter(|&at| !is_count(at)).map(|at| rows[at]).collect();
    let above = &sample.rows[..table.places[first]];
    let listed = described::numbered(above, shape.width()).filter(|_| options.header.is_none());
    let is_described = header.is_none() && listed.is_some()
        || described::is_ecsv(above)
        || counted.is_some_and(|counted| rows[counted.0].len() > 1);
    let mut units = Vec::new();
    let (mut names, line) = match (header, listed) {
        (Some(header), _) => {
            let names = names::align(rows[header], body, shape, options)?;
            let below =
                rows[header + 1..first].iter().find(|row| table.is_units(row) && !is_rule(row));
            let below =
                below.filter(|_| names.len() == rows[header].len()).map(|row| names::of(row));
            units = described::ecsv_units(above, &names).or(below).unwrap_or_default();
            (names, Some(rows[header].line()))
        }
        (None, Some(listed)) => {
            units = listed.1;
            (listed.0, above.first().map(Record::line))
        }
        (None, None) => table
            .header_in_remark(first)
            .map_or((Vec::new(), None), |found| (found.0, Some(found.1))),
    };
    let mut spans = Vec::from_iter(counted.map(|counted| rows[counted.0].span(Part::Count)));
    spans.extend(match header {
        Some(header) => {
            names::spans(&names, (header..first).filter(|&at| !is_count(at)).map(|at| rows[at]))
        }
        None => Vec::from_iter(
            above
                .iter()
                .find(|row| Some(row.line()) == line)
                .map(|row| names::span_of_remark(&names, row)),
        ),
    });
    titles.retain(|title| Some(title.line()) != line);
    account.describe("header", line.map_or("none".into(), |line| format!("line {line}")));
    if header.is_some_and(|header| header >= clean && options.header.is_none()) {
        let notice = Notice::new(format!("line {} was read as the header", rows[clean].line()));
        account.tell(notice.advise(Setting::Header, "{} no makes it a point"));
    }
    table.explain_titles(&titles, !names.is_empty(), account)?;
    for at in (header.unwrap_or(first)..first).skip(1).filter(|&at| !is_count(at)) {
        account.skip_and_tell(Notice::new(format!("line {} was read as units", rows[at].line())));
    }
    counted.into_iter().for_each(|(_, count)| {
        account.skip(format_args!("line {}: the number of points", count.line))
    });
    let above = first.checked_sub(1).map(|above| rows[above].end).filter(|_| header.is_some());
    let start = above.unwrap_or(body[0].start);
    let remarks = sample.rows.iter().take_while(|row| row.start.at < start.at);
    let remarks = remarks.filter(|row| !sample.is_plain(row) && Some(row.line()) != line).count();
    account.skip_many(remarks, "line", "comments above the table");
    let holds = table.widen(&mut names, body);
    let (body, count) = (table.places[first..].to_vec(), counted.map(|counted| counted.1));
    Ok(Some(Top {
        names,
        units,
        holds,
        body,
        start,
        count,
        has_title: !titles.is_empty(),
        items: Vec::new(),
        spans,
        is_described,
    }))
}

impl<'a, 't> Table<'a, 't> {
    fn of(sample: &'a Sample<'t>, options: &'a Options) -> Result<Option<Self>> {
        let witnesses = sample.witnesses();
        let forced = usize::from(options.header == Some(true)).min(witnesses.len());
        let Some(shape) = Shape::of(&witnesses[forced..]) else {
            // With no numbers below it, a header may not have been split at its delimiter.
            let is_heading = |row: &Record| {
                row.text().split([',', ';', '|', ' ', '\t']).take(999).any(headings::is_coordinate)
            };
            return match witnesses[..] {
                [] => Ok(None),
                [only] if forced == 1 || is_heading(only) => Ok(None),
                [row] | [_, row, ..] => {
                    let cause = format!(
                        "{} is not a number, and no column holds numbers",
                        quoted(row.cell(0))
                    );
                    Err(Error::malformed(cause).on_line(row.line()))
                }
            };
        };
        // Above a header, a marked line is a comment whatever it holds.
        let plain = sample.rows.iter().position(|row| sample.is_plain(row));
        let top = plain.filter(|&at| !shape.is_clean(&sample.rows[at])).unwrap_or(0);
        let is_row = |&at: &usize| {
            let (row, is_spaced) = (&sample.rows[at], sample.dialect.is_spaced());
            let is_named =
                || comments::judge(row, &shape.holds, &shape.valued, is_spaced) == Marked::Row;
            sample.is_plain(row) || at >= top && sample.may_be_data(row) && is_named()
        };
        let places: Vec<_> = (0..sample.rows.len()).filter(is_row).collect();
        let rows: Vec<_> = places.iter().map(|&at| &sample.rows[at]).collect();
        Ok((!rows.is_empty()).then_some(Self { sample, places, rows, shape, options }))
    }

    /// Of the rows that could be the header, the first that names a coordinate, or else the last.
    fn header_above(&self, clean: usize) -> Option<usize> {
        let headers = || (0..clean).filter(|&at| self.is_header(self.rows[at]));
        let named = headers().find(|&at| names::coordinates_named(&self.rows[at].cells) > 0);
        let has_names = |&at: &usize| !self.is_units(self.rows[at]);
        named.or_else(|| headers().rfind(has_names)).or_else(|| headers().next_back())
    }

    /// Words over the values. The first may be unnamed, as an index is by pandas.
    fn is_header(&self, row: &Record) -> bool {
        let (width, named) = (self.shape.width(), names::coordinates_named(&row.cells));
        let is_word = |&at: &usize| {
            let cell = row.cell(at);
            !is_value(cell) && (!is_missing(cell) || at == 0 && cell.is_empty())
        };
        // R writes no name over its row names.
        let is_one_short = row.len() + 1 == width
            && !row.has_value()
            && (named > 0 || row.text().starts_with('"'));
        if self.sample.dialect.is_spaced() {
            return is_one_short && names::in_remark(row, width, self.options).is_none()
                || row.len() == width && self.shape.valued.iter().all(is_word);
        }
        let is_numbered = row.len() > 2 && row.cell(0).is_empty() && counts_up(&row.cells[1..], 0);
        is_one_short || is_numbered || named > 1 || self.shape.valued.iter().all(is_word)
    }

    /// `name,2019,2020`: columns that are named by numbers, beside one that is named as a label.
    fn is_header_of_numbers(&self, at: usize) -> bool {
        let (row, shape) = (self.rows[at], &self.shape);
        let mut words = (0..shape.width()).filter(|&column| shape.holds[column] == Holds::Text);
        let numbers = Vec::from_iter(shape.values(row));
        let is_label = |cell: &str| {
            !cell.is_empty()
                && cell.len() < 12
                && !cell.contains(|c: char| c.is_ascii_digit())
                && headings::is_identifier(cell)
        };
        at + 1 < self.rows.len()
            && numbers.len() > 1
            && numbers[0].parse().is_ok_and(|first| counts_up(&numbers, first))
            && words.any(|column| is_label(row.cell(column)))
    }

    fn is_units(&self, row: &Record) -> bool {
        let cells = self.shape.values(row);
        // A dash stands for no unit. In a row that has a name, it is a missing coordinate.
        let is_dash = |cell: &str| !cell.is_empty() && cell.chars().all(|c| "-–—".contains(c));
        let is_bare = |cell: &str| cell.is_empty() || is_dash(cell) || units::may_be_unit(cell);
        !cells.clone().any(is_value)
            && (cells.clone().any(units::is_unit)
                || row.cells.iter().all(|cell| is_bare(cell))
                    && cells.into_iter().any(|cell| !cell.is_empty())
                || is_rule(row))
    }

    /// A lone number, or the numbers of rows and of columns as word2vec writes them.
    fn count(&self, row: &Record) -> Option<Count> {
        let is_size = row.len() == 2 && row.cell(1).parse() == Ok(self.shape.valued.len());
        let points = row
            .cell(0)
            .parse()
            .ok()
            .filter(|_| row.len() == 1 || is_size && self.shape.width() > 2)?;
        Some(Count { line: row.line(), points })
    }

    /// The names and their line, from the nearest comment or title above the data that has them.
    fn header_in_remark(&self, first: usize) -> Option<(Vec<String>, usize)> {
        let above = self.sample.rows[..self.places[first]].iter().rev().take(100);
        above.filter(|_| self.options.header.is_none()).find_map(|row| {
            Some((names::in_remark(row, self.shape.width(), self.options)?, row.line()))
        })
    }

    /// A title is words. Several numbers may be points, or a cell, and names may be the header.
    fn explain_titles(
        &self,
        titles: &[&Record],
        has_header: bool,
        account: &mut Account,
    ) -> Result<()> {
        for title in titles {
            let words = || {
                title
                    .text()
                    .split([' ', '\t', ',', ';', '|'])
                    .filter(|word| !word.is_empty())
                    .take(999)
            };
            let numbers = words().filter(|word| is_number(word)).count();
            let is_data = numbers >= 2
                && (numbers == words().count() || !has_header && numbers + 1 >= words().count());
            let is_header = !has_header
                && self.options.columns.is_empty()
                && self.shape.valued.len() > 3
                && names::coordinates_named(&Vec::from_iter(words())) >= 2;
            if is_data || is_header {
                let cause =
                    format!("{} fits neither the table below it nor a title", quoted(title.text()));
                let advice = "{} N passes over the first N lines";
                return Err(
                    Error::ambiguous(cause, Setting::SkipLines, advice).on_line(title.line())
                );
            }
        }
        if let Some(first) = titles.first() {
            let (lines, line) = (plural(titles.len(), "line"), first.line());
            account.skip_and_tell(Notice::new(format!(
                "passed over {lines} above the table, from line {line}"
            )));
        }
        Ok(())
    }

    /// What each column holds, counting those at the end that most rows leave empty.
    fn widen(&self, names: &mut Vec<String>, body: &[&Record]) -> Vec<Holds> {
        let mut holds = self.shape.holds.clone();
        let has_remarks =
            |row: &&&Record| row.cells.iter().skip(holds.len()).all(|cell| !is_value(cell));
        let longest = body.iter().filter(has_remarks).map(|row| row.len()).max();
        let longest = longest.filter(|_| names.is_empty() && !self.sample.dialect.is_spaced());
        let width = holds.len().max(names.len()).max(longest.unwrap_or(0));
        holds.extend(
            (holds.len()..width).map(|column| majority(body.iter().map(|row| row.cell(column)))),
        );
        if !names.is_empty() {
            names.resize(width, String::new());
        }
        holds
    }
}

/// Whether the row is a line that is drawn under a header.
fn is_rule(row: &Record) -> bool {
    row.text().contains("--")
        && row.cells.iter().all(|cell| cell.chars().all(|c| "-=:+ ".contains(c)))
}

/// Whether the cells are consecutive numbers from `first`, as pandas names columns.
pub(super) fn counts_up(cells: &[impl AsRef<str>], first: usize) -> bool {
    let is = |(at, cell): (usize, &str)| {
        is_bare_integer(cell) && cell.parse().ok() == first.checked_add(at)
    };
    cells.iter().map(AsRef::as_ref).enumerate().all(is)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names, and the line of the first row of data.
    fn top(text: &str) -> Result<(String, usize)> {
        let options = Options::default();
        let sample = crate::table::dialect::detect(Lines::new(text), &options)?;
        let top = find(&sample, &options, &mut Account::default())?.unwrap();
        Ok((top.names.join("|"), sample.rows[top.body[0]].line()))
    }

    #[test]
    fn each_line_above_the_data_is_explained() {
        for (text, names, line) in [
            ("1,2\n3,4\n", "", 1),
            ("Survey 2024\nx,y\nmm,mm\n1,2\n", "x|y", 4),
            ("a,b\n[s],[kg]\n1,2\n", "a|b", 3),
            ("//X Y Z\n1\n1 2 3\n", "X|Y|Z", 3),
            ("x y\n2\n1 2\n3 4\n", "x|y", 3),
            ("# Columns: lon (deg) lat (deg)\n# made by hand\n1\t2\n", "lon (deg)|lat (deg)", 3),
            ("\"x\",\"y\",\"kind\"\n\"7\",1,2,\"oak\"\n\"3\",3,4,\"elm\"\n", "|x|y|kind", 2),
            ("x,y,kind,\n1.0,5,6,oak,\n2.0,3,4,elm,\n", "|x|y|kind", 2),
            ("x,y\n5,2,good\n3,4,bad\n", "x|y|", 2),
            ("3 3\nrain 1 2 3\n#sun 4 5 6\nfog 7 8 9\n", "", 2),
            ("#1 Quay,1,2\nMill,3,4\n", "", 1),
            ("name,2019,2020\nUlm,3,4\n", "name|2019|2020", 2),
            (
                "lat\tlon\tstatus\n4\t-37.8\t43.5\topen\n9\t-37.1\t43.6\tshut\n",
                "|lat|lon|status",
                2,
            ),
            (
                "id lat lon status\n4 17 -37.8 43.5 open\n2 11 -37.1 43.6 shut\n",
                "|id|lat|lon|status",
                2,
            ),
            (
                "id,lat,lon,h\n1,7.8,3.5,1.5,ok\n2,7.1,3.6,2.5,ok\n3,7.2,3.1,2.5,no\n",
                "id|lat|lon|h|",
                2,
            ),
            ("x,y,q\n-,-,-\n1,2,3\n", "x|y|q", 3),
            ("a,b,q\ns,kg,-\n1,2,3\n", "a|b|q", 3),
            ("ra\tde\ndeg\tdeg\n----\t----\n1\t2\n", "ra|de", 4),
            (
                "# 1 FLUX_APER Flux [count]\n# 3 X_IMAGE x [pixel]\n# 4 Y_IMAGE y\n1 2 3 4\n",
                "FLUX_APER|FLUX_APER_1|X_IMAGE|Y_IMAGE",
                4,
            ),
            ("# Column 1: ra [deg]\n# Column 2: dec [deg]\n1 2\n", "ra|dec", 3),
        ] {
            assert_eq!(top(text), Ok((names.into(), line)), "{text:?}");
        }
    }

    #[test]
    fn a_line_that_nothing_explains_is_refused() {
        for (text, setting) in [
            ("x,y\n1,5,2,5\n3,5,4,5\n", Setting::Columns),
            ("x,y,kind\n1,5,6,\n2,3,4,\n3,9,1,\n", Setting::Columns),
            ("x,y\n7,1,2\n3,3,4\n", Setting::Columns),
            ("m,x,y,s\n4,5.5,1.5,2.5,a\n9,6.5,3.5,4.5,b\n7,1.5,2.5,3.5,c\n", Setting::Columns),
            ("9 9\nx y z\n1 2 3\n4 5 6\n", Setting::SkipLines),
        ] {
            assert_eq!(top(text).unwrap_err().setting(), Some(setting), "{text:?}");
        }
    }
}
