//! LAS and LAZ, from laser scans.

use std::io::Cursor;

use ::las::{Point, Reader};

use crate::columns::Schema;
use crate::error::{Error, Position, Result};
use crate::gather::{Cell, Gatherer};
use crate::report::Account;
use crate::{Notice, Options, PointFile};

/// The bytes of the points that are decoded at a time.
const BATCH: u64 = 1 << 20;

/// The length of the header of an extended record.
const RECORD_HEADER: usize = 60;

const COLUMNS: [&str; 9] =
    ["x", "y", "z", "intensity", "classification", "gps_time", "red", "green", "blue"];

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the LAS file is damaged: {cause}"))
}

pub(super) fn read(bytes: Vec<u8>, options: &Options) -> Result<PointFile> {
    super::guarded("LAS", || {
        check_lengths(&bytes)?;
        let mut reader = Reader::new(Cursor::new(bytes)).map_err(damaged)?;
        let (header, mut account) = (reader.header(), Account::default());
        account.describe("version", header.version());
        account.describe(
            "storage",
            if header.point_format().is_compressed { "compressed" } else { "plain" },
        );
        let (count, batch) =
            (header.number_of_points(), BATCH / u64::from(header.point_format().len()));
        let own = if options.geographic { vec![1, 0] } else { vec![0, 1, 2] };
        let mut gatherer = Gatherer::new(Schema::fixed(COLUMNS, own, None), options, account)?;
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
                withheld += usize::from(point.is_withheld);
                gatherer.row(Position::Row(gatherer.rows()), |column| cell(&point, column))?;
            }
        }
        if withheld > 0 {
            gatherer.account.tell(Notice::new(format!(
                "{withheld} of the points are marked as withheld, and were read too"
            )));
        }
        gatherer.finish()
    })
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

/// The library allocates what an extended record claims, and stops at the declared count.
fn check_lengths(bytes: &[u8]) -> Result<()> {
    let header = ::las::raw::Header::read_from(bytes).map_err(damaged)?;
    let mut end = bytes.len() as u64;
    if let Some(records) = header.evlr {
        let record =
            usize::try_from(records.start_of_first_evlr).ok().and_then(|start| bytes.get(start..));
        let (own, data) = record
            .and_then(<[u8]>::split_first_chunk::<RECORD_HEADER>)
            .ok_or_else(|| damaged("an extended record is cut short"))?;
        if u64::from_le_bytes(std::array::from_fn(|at| own[20 + at])) > data.len() as u64 {
            return Err(damaged("an extended record is cut short"));
        }
        end = records.start_of_first_evlr;
    }
    end = header
        .start_of_waveform_data_packet_record
        .filter(|&start| start > 0)
        .map_or(end, |start| start.min(end));
    let count = header
        .large_file
        .map_or(0, |large| large.number_of_point_records)
        .max(header.number_of_point_records.into());
    let held = end.saturating_sub(header.offset_to_point_data.into())
        / u64::from(header.point_data_record_length).max(1);
    // The highest bit of the format marks compressed points.
    if header.point_data_record_format < 64 && held != count {
        return Err(damaged(format_args!(
            "the header declares {count} points, but the file holds {held}"
        )));
    }
    Ok(())
}
