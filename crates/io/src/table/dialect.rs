//! Finds the delimiter. Each one that yields numbers is a reading, and the evidence rules readings
//! out in turn. If two remain that give different points, the file is refused.

use std::borrow::Cow;

use super::record::{Dialect, NO_DELIMITER, Record, SpacedName, is_value};
use super::sample::Sample;
use super::shape::Shape;
use crate::columns::Holds;
use crate::error::{Error, Result};
use crate::formats::recognise::is_listed;
use crate::lines::Lines;
use crate::number::{Notation, is_number};
use crate::{Options, Setting};

/// In order of preference: a rarer character is less likely to be there by chance.
pub(super) const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

const COMPARED_CELLS: usize = 100_000;

/// The delimiter that the user or Excel's `sep=;` line gives, which is then passed over.
pub(super) fn declared(lines: &mut Lines, options: &Options) -> Option<u8> {
    let mut after = *lines;
    let own = match after.next().map(|line| line.trim_matches('"').as_bytes()) {
        Some(&[b's', b'e', b'p', b'=', mark]) => Some(mark),
        _ => None,
    };
    if own.is_some() {
        *lines = after;
    }
    options.delimiter.or(own)
}

pub(super) fn suits_extension(delimiter: u8, options: &Options) -> bool {
    b",;\t|".contains(&delimiter) && is_listed(super::extensions(delimiter), &options.extension())
}

pub(super) fn rivals(first: Dialect, second: Dialect) -> Error {
    let cause = format_args!("the cells may be parted by {first} or by {second}");
    Error::ambiguous(cause, Setting::Delimiter, "give {}")
}

/// The first rows, in the dialect that explains them.
pub(super) fn detect<'t>(mut lines: Lines<'t>, options: &Options) -> Result<Sample<'t>> {
    if let Some(delimiter) = declared(&mut lines, options) {
        return sample(lines, delimiter, options);
    }
    let (mut readings, mut failure) = (Vec::new(), None);
    // One column is tried last, and only a delimiter that occurs can part anything.
    let is_there = |&delimiter: &u8| {
        let start = &lines.rest()[..lines.rest().len().min(crate::lines::LONGEST_LINE)];
        let alike = if delimiter == b' ' { b'\t' } else { delimiter };
        memchr::memchr2(delimiter, alike, start).is_some()
    };
    for delimiter in DELIMITERS.into_iter().filter(is_there).chain([NO_DELIMITER]) {
        match sample(lines, delimiter, options) {
            Ok(sample) => readings.extend(Reading::of(sample)),
            Err(error) => _ = failure.get_or_insert(error),
        }
    }
    // A fault in the likeliest dialect must not leave the field to a poor one.
    if let Some(error) = failure.filter(|_| readings.iter().all(|reading| reading.coordinates < 2))
    {
        return Err(error);
    }
    let most_regular = readings.iter().map(|reading| reading.regular).fold(0.0, f64::max);
    narrow(&mut readings, |reading, _| reading.regular >= 0.75 * most_regular);
    narrow(&mut readings, |reading, _| reading.has_header);
    narrow(&mut readings, |reading, all| !all.iter().any(|other| reading.is_part_of(other)));
    narrow(&mut readings, |reading, all| {
        !all.iter().any(|other| reading.breaks_up_names_of(other))
    });
    narrow(&mut readings, |reading, _| reading.coordinates >= 2);
    narrow(&mut readings, |reading, _| suits_extension(reading.sample.dialect.delimiter, options));
    if let Some(rival) = readings.iter().find(|other| !other.gives_the_points_of(&readings[0])) {
        return Err(rivals(readings[0].sample.dialect, rival.sample.dialect));
    }
    // Runs of tabs that line up columns leave empty cells, which runs of spaces do not.
    let best = readings.into_iter().rev().max_by(|a, b| a.regular.total_cmp(&b.regular));
    best.map_or_else(
        || sample(lines, if is_there(&b',') { b',' } else { NO_DELIMITER }, options),
        |best| Ok(best.sample),
    )
}

/// Keeps the readings that pass, unless none does.
fn narrow(readings: &mut Vec<Reading>, passes: impl Fn(&Reading, &[Reading]) -> bool) {
    let verdicts: Vec<_> = readings.iter().map(|reading| passes(reading, readings)).collect();
    let (any, mut verdicts) = (verdicts.contains(&true), verdicts.into_iter());
    readings.retain(|_| verdicts.next() == Some(any));
}

fn sample<'t>(lines: Lines<'t>, delimiter: u8, options: &Options) -> Result<Sample<'t>> {
    let dialect = Dialect::new(delimiter, options);
    let sample = Sample::take(lines, dialect, options)?;
    if !dialect.is_spaced() {
        return Ok(sample);
    }
    let words = |row: &&Record| row.cells.iter().position(|cell| is_number(cell));
    let words: Vec<_> = sample.witnesses().iter().filter_map(words).collect();
    if words.contains(&0) || words.iter().min() == words.iter().max() {
        return Ok(sample);
    }
    Sample::take(lines, Dialect { name: Some(SpacedName::BeforeNumbers), ..dialect }, options)
}

/// The evidence for one dialect.
struct Reading<'t> {
    sample: Sample<'t>,
    /// The share of the rows that have the typical width.
    regular: f64,
    /// Whether a row of as many words stands above them.
    has_header: bool,
    /// How many coordinates there could be. A list counts as two.
    coordinates: usize,
    /// Where each run of digits starts that is part of a value, in order.
    digits: Vec<usize>,
    /// Whether some text is nothing but numbers with spaces between them.
    has_unsplit_numbers: bool,
}

impl<'t> Reading<'t> {
    /// `None` if the delimiter yields no more than leaving the lines whole would.
    fn of(sample: Sample<'t>) -> Option<Self> {
        let rows = sample.witnesses();
        let shape = Shape::of(&rows)?;
        let size = |&at: &usize| if shape.holds[at] == Holds::Numbers { 1 } else { 2 };
        let (width, coordinates) = (shape.width(), shape.valued.iter().map(size).sum());
        if width == 1 && (coordinates == 1 || sample.dialect.delimiter != NO_DELIMITER) {
            return None;
        }
        let (above, body) = rows.split_at(shape.first);
        let fits = |row: &Record| {
            (row.len()..=row.written).contains(&width) || row.written == body[0].written
        };
        let cells = || body.iter().flat_map(|row| &row.cells);
        let is_unsplit = |cell: &Cow<str>| {
            let mut words = cell.split_ascii_whitespace();
            words.clone().nth(1).is_some()
                && words.all(|word| Notation::PLAIN.parse(word).is_some())
        };
        // Rival delimiters show in the first cells of a wide row as well as in all of them.
        let cells = || cells().take(COMPARED_CELLS);
        Some(Self {
            regular: body.iter().filter(|row| fits(row)).count() as f64 / body.len() as f64,
            has_header: above.iter().any(|row| row.len() == width && !row.has_value()),
            coordinates,
            digits: cells()
                .filter(|cell| is_value(cell))
                .flat_map(|cell| digit_runs(cell))
                .collect(),
            has_unsplit_numbers: cells().any(is_unsplit),
            sample,
        })
    }

    fn gives_the_points_of(&self, other: &Self) -> bool {
        let [own, others] = self.shared(other);
        own == others && self.coordinates == other.coordinates
    }

    /// The digits of the two readings, over the rows that both have sampled.
    fn shared<'a>(&'a self, other: &'a Self) -> [&'a [usize]; 2] {
        let span = |reading: &Self| {
            let rows = &reading.sample.rows;
            rows.last().map_or(0, |row| row.end.text.as_ptr().addr() + row.end.at)
        };
        let end = span(self).min(span(other));
        [self, other]
            .map(|reading| &reading.digits[..reading.digits.partition_point(|&at| at < end)])
    }

    /// Whether the other explains all of these numbers and more: `1,5;2,5` split at its commas.
    fn is_part_of(&self, other: &Self) -> bool {
        let [own, others] = self.shared(other);
        own.len() < others.len()
            && own.iter().all(|at| others.binary_search(at).is_ok())
            && !other.breaks_up_names_of(self)
    }

    /// Whether spaces find further numbers only inside the other's names: `Plot 12,1.5,2.5`.
    fn breaks_up_names_of(&self, other: &Self) -> bool {
        self.sample.dialect.is_spaced()
            && !other.sample.dialect.is_spaced()
            && other.coordinates >= 2
            && other.regular >= self.regular
            && !other.has_unsplit_numbers
    }
}

/// The addresses at which the runs of digits of a cell start. A value has no escapes, so it is
/// borrowed from the text.
fn digit_runs(cell: &str) -> impl Iterator<Item = usize> {
    let runs = cell.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    runs.map(|run| run.as_ptr().addr())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn delimiter(text: &str) -> Result<char> {
        detect(Lines::new(text), &Options::default()).map(|sample| sample.dialect.delimiter.into())
    }

    #[test]
    fn the_delimiter_is_the_one_that_explains_the_rows() {
        for (text, expected) in [
            ("1,5;2,5\n3,5;4,5\n", ';'),
            ("Ulm;1,5;2,5\nBonn;3,5;4,5\n", ';'),
            ("1,5 2,5\n3,5 4,5\n", ' '),
            ("1 234,5;2 345,6\n3 456,7;4 567,8\n", ';'),
            ("1.5, 2.5\n3.5, 4.5\n", ','),
            ("Plot 12\t1.5\t2.5\nPlot 13\t3.5\t4.5\n", '\t'),
            ("Plot 12 north,1.5,2.5\nPlot 13 south,3.5,4.5\n", ','),
            ("Plot 12 , 1.5 , 2.5\nPlot 13 , 3.5 , 4.5\n", ','),
            ("1\t1.5 2.5\n2\t3.5 4.5\n", ' '),
            ("n,x,y,tags\na,1,2,123456|234567|345678\nb,3,4,456789|567890|678901\n", ','),
            ("(1, 2, 3)\n(4, 5, 6)\n", '\n'),
        ] {
            assert_eq!(delimiter(text), Ok(expected), "{text:?}");
        }
    }

    #[test]
    fn rival_delimiters_are_refused() {
        for text in [
            "a,1,2,34|56|78\nb,3,4,12|34|56\n",
            "1.5 2.5 3.5 255,0,0\n4.5 5.5 6.5 0,255,0\n",
            "100 200\t300 400\n500 600\t700 800\n",
        ] {
            assert_eq!(
                delimiter(text).unwrap_err().setting(),
                Some(Setting::Delimiter),
                "{text:?}"
            );
        }
    }
}
