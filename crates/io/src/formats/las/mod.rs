//! LAS and LAZ, from laser scans.

mod copy;
mod records;
mod system;
mod tally;

use std::io::Cursor;

use ::las::raw::Header;
use ::las::{Point, Reader};

use crate::columns::{Geometry, Schema};
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::message::plural;
use crate::report::Account;
use crate::{Notice, Options, PointFile};
pub(crate) use copy::copy;

/// The bytes of the points that are decoded at a time.
const BATCH: u64 = 1 << 20;

/// Where the header has its two bytes of version.
const VERSION: usize = 24;

/// The bits of the point format that mark compressed points.
const COMPRESSED: u8 = 0xC0;

const COLUMNS: [&str; 9] =
    ["x", "y", "z", "intensity", "classification", "gps_time", "red", "green", "blue"];

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the LAS file is damaged: {cause}"))
}

pub(super) fn read(mut bytes: Vec<u8>, options: &Options) -> Result<PointFile> {
    super::guarded("LAS", || {
        let (header, [major, minor]) = read_header(&mut bytes)?;
        let mut records = records::before(&bytes, &header)?;
        records.extend(records::after(&bytes, 0, &header)?);
        check_count(&bytes, &header)?;
        let system = system::declared(&bytes, &records, header.global_encoding);
        records::mend_unchunked(&mut bytes, &records);
        let mut reader = Reader::new(Cursor::new(bytes)).map_err(damaged)?;
        let (header, mut account) = (reader.header(), Account::default());
        account.describe("version", format_args!("{major}.{minor}"));
        account.describe(
            "storage",
            if header.point_format().is_compressed { "compressed" } else { "plain" },
        );
        let (count, batch) =
            (header.number_of_points(), BATCH / u64::from(header.point_format().len()));
        let schema =
            Schema::fixed(COLUMNS, 0..3, None).located(Geometry { columns: vec![0, 1, 2], system });
        let mut gatherer = Gatherer::new(schema, options, account)?;
        let mut withheld = 0;
        while (gatherer.rows() as u64) < count {
            let points = reader.read_points(batch).map_err(damaged)?;
            if points.is_empty() {
                return Err(damaged(format_args!(
                    "it ends after {} of {count} points",
                    gatherer.rows()
                )));
            }
            for point in points.points() {
                let point = point.map_err(damaged)?;
                // A withheld point counts as deleted. In version 1.0 its bit is part of the class.
                if point.is_withheld && minor > 0 {
                    withheld += 1;
                    gatherer.pass()?;
                } else {
                    gatherer.row(Position::Row(gatherer.rows()), |column| cell(&point, column))?;
                }
            }
        }
        if withheld > 0 {
            let text = format!("passed over {} marked as withheld", plural(withheld, "point"));
            gatherer.account.skip_and_tell(Notice::new(text));
        }
        gatherer.finish()
    })
}

/// The header, and the two numbers of its version.
fn read_header(bytes: &mut [u8]) -> Result<(Header, [u8; 2])> {
    let Some(&[major, minor]) = bytes.get(VERSION..VERSION + 2) else {
        return Err(damaged("its header is cut short"));
    };
    // Version 1.5 only adds to the end of the header of 1.4, the last that the library knows.
    bytes[VERSION + 1] = if minor == 5 { 4 } else { minor };
    Ok((Header::read_from(&bytes[..]).map_err(damaged)?, [major, minor]))
}

fn point_count(header: &Header) -> u64 {
    let large = header.large_file.map_or(0, |large| large.number_of_point_records);
    large.max(header.number_of_point_records.into())
}

fn cell(point: &Point, column: usize) -> Cell<'static> {
    let whole = |value: u16| Cell::Whole(value.into());
    match column {
        0..3 => Cell::Real([point.x, point.y, point.z][column]),
        3 => whole(point.intensity),
        4 => whole(u8::from(point.classification).into()),
        5 => point.gps_time.map_or(Cell::Missing, Cell::Real),
        _ => point.color.map_or(Cell::Missing, |colour| {
            whole([colour.red, colour.green, colour.blue][column - 6])
        }),
    }
}

/// The library stops at the declared count, whatever the file holds.
fn check_count(bytes: &[u8], header: &Header) -> Result<()> {
    let mut end = header.evlr.map_or(bytes.len() as u64, |records| records.start_of_first_evlr);
    end = header
        .start_of_waveform_data_packet_record
        .filter(|&start| start > 0)
        .map_or(end, |start| start.min(end));
    let count = point_count(header);
    let held = end.saturating_sub(header.offset_to_point_data.into())
        / u64::from(header.point_data_record_length).max(1);
    if header.point_data_record_format & COMPRESSED == 0 && held != count {
        return Err(damaged(format_args!(
            "the header declares {count} points, but the file holds {held}"
        )));
    }
    Ok(())
}
