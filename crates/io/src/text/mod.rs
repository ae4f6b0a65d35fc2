//! Delimited text. The first rows settle the dialect, the layout and the columns; every row must
//! then fit them.

pub(crate) mod columns;
mod dialect;
mod headings;
mod layout;
mod plain;
mod record;
mod suspicion;

use closepairs_core::Points;

use crate::coordinates::Coordinates;
use crate::error::{Error, Result, plural};
use crate::lines::Lines;
use crate::number::{Notation, is_number};
use crate::{Content, Notice, Options, PointFile};
use columns::Choice;
pub(crate) use headings::is_coordinate as is_coordinate_name;
use layout::Layout;
use plain::Plain;
use record::{Dialect, Record};

pub(crate) fn read(text: &str, options: &Options) -> Result<PointFile> {
    let mut notices = Vec::new();
    let (dialect, sample) = dialect::detect(Lines::new(text), options)?;
    let Some(layout) = Layout::find(&sample, dialect, options, &mut notices)? else {
        let empty = Points::from_vec::<f64>(Vec::new(), if options.geographic { 2 } else { 1 })?;
        let notices = vec![Notice::new("there are no points".into())];
        return Ok(PointFile { notices, ..PointFile::new(Content::Points(empty)) });
    };
    let choice = columns::choose(&layout, options, &mut notices)?;
    let notation = dialect::notation(&layout, &choice.coordinates, dialect, options)?;
    let table = Table { dialect, notation, layout: &layout, choice: &choice };
    let coordinates = table.read_rows(options)?;
    layout.check_count(coordinates.rows(), &mut notices)?;
    let file = coordinates.finish(notices)?;
    suspicion::check(file, &layout, &choice)
}

struct Table<'a> {
    dialect: Dialect,
    notation: Notation,
    layout: &'a Layout<'a>,
    choice: &'a Choice,
}

impl Table<'_> {
    fn read_rows(&self, options: &Options) -> Result<Coordinates> {
        let mut coordinates = Coordinates::new(self.choice.coordinates.len(), options);
        let is_plain = self.notation == Notation::PLAIN
            && self.choice.label.is_none()
            && self.choice.coordinates.iter().copied().eq(0..self.layout.width);
        let mut record = Record::new(self.layout.body[0].start);
        let mut lines = record.start;
        let plain = Plain { delimiter: self.dialect.delimiter, width: self.layout.width };
        if is_plain {
            plain.read_shared(&mut lines, &mut coordinates, crate::thread_count(options.threads));
        }
        loop {
            if is_plain {
                plain.read(&mut lines, &mut coordinates);
            }
            if !self.dialect.next(&mut lines, &mut record)? {
                return Ok(coordinates);
            }
            self.read_row(&record, &mut coordinates)?;
        }
    }

    fn read_row(&self, record: &Record, coordinates: &mut Coordinates) -> Result<()> {
        let (Layout { width, .. }, Choice { coordinates: columns, label, .. }) =
            (self.layout, self.choice);
        // A name may start with a comment mark.
        let is_named_row = || {
            !self.layout.numeric[0]
                && record.len() <= *width
                && columns.iter().all(|&column| is_number(record.cell(column)))
        };
        if record.is_blank() || record.is_comment() && !is_named_row() {
            return Ok(());
        }
        let line = record.line();
        // With an extra cell, or with a missing one among spaces, columns may have shifted.
        if record.len() > *width || record.len() < *width && self.dialect.delimiter == b' ' {
            let cause = format!("{}, where the table has {width}", plural(record.len(), "column"));
            return coordinates.reject(format_args!("line {line}"), cause);
        }
        for &column in columns {
            let cell = record.cell(column);
            match self.notation.coordinate(cell) {
                Ok(value) => coordinates.push_parsed(value, cell, line),
                Err(cause) => {
                    let column = self.layout.describe(column);
                    return coordinates.reject(format_args!("line {line}, column {column}"), cause);
                }
            }
        }
        coordinates.keep();
        if let Some(column) = label {
            coordinates.names.push_label(record.cell(*column));
        }
        Ok(())
    }
}

fn no_numbers(record: &Record) -> Error {
    let found = crate::error::quoted(record.cell(0));
    Error::on_line(
        record.line(),
        format_args!("{found} is not a number, and no column holds numbers"),
    )
}
