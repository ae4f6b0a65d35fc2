//! The records of a LAS file, before and after its points. The library reads only the first of those
//! after, and allocates whatever length it claims.

use std::ops::Range;

use ::las::raw::Header;

use super::damaged;
use crate::error::Result;

pub(super) struct Record {
    /// Who defines it, and which of their records it is.
    user: Vec<u8>,
    id: u16,
    /// Where its data is in the file.
    data: Range<usize>,
}

/// The header of a record: 2 bytes unused, 16 of user, 2 of id, the length, and 32 of description.
pub(super) fn list(bytes: &[u8], header: &Header) -> Result<Vec<Record>> {
    let before = (u64::from(header.header_size), header.number_of_variable_length_records, 2);
    let after = header.evlr.map(|all| (all.start_of_first_evlr, all.number_of_evlrs, 8));
    let mut records = Vec::new();
    for (start, count, length_size) in [before].into_iter().chain(after) {
        let mut at = usize::try_from(start).unwrap_or(usize::MAX);
        for _ in 0..count {
            let record =
                read(bytes, at, length_size).ok_or_else(|| damaged("a record is cut short"))?;
            at = record.data.end;
            records.push(record);
        }
    }
    Ok(records)
}

fn read(bytes: &[u8], at: usize, length_size: usize) -> Option<Record> {
    let header = bytes.get(at..)?.get(..52 + length_size)?;
    let number = |field: &[u8]| field.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let (start, length) = (at + header.len(), number(&header[20..20 + length_size]));
    let data =
        start..start.checked_add(length.try_into().ok()?).filter(|&end| end <= bytes.len())?;
    let user = header[2..18].split(|&byte| byte == 0).next()?.into();
    Some(Record { user, id: number(&header[18..20]) as u16, data })
}

/// Where the data of a record is. A later one replaces an earlier one.
pub(super) fn find(records: &[Record], user: &str, id: u16) -> Option<Range<usize>> {
    let found = records.iter().rfind(|record| record.user == user.as_bytes() && record.id == id);
    found.map(|record| record.data.clone())
}

/// The first compressor had no chunks, and gave their size as 0. The library takes that for chunks of
/// varying size, and panics for lack of their table. It ignores any other size for this compressor.
pub(super) fn mend_unchunked(bytes: &mut [u8], records: &[Record]) {
    const UNCHUNKED: [u8; 2] = 1u16.to_le_bytes();
    const CHUNK_SIZE: Range<usize> = 12..16;
    let record = find(records, "laszip encoded", 22204).map(|data| &mut bytes[data]);
    if let Some(size) =
        record.filter(|data| data.starts_with(&UNCHUNKED)).and_then(|data| data.get_mut(CHUNK_SIZE))
    {
        size.copy_from_slice(&1u32.to_le_bytes());
    }
}
