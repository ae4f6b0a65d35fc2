//! The records of a LAS file, before and after its points. The library reads only the first of those
//! after, and allocates whatever length it claims.

use std::ops::Range;

use ::las::raw::Header;
use laz::LazVlr;

use super::damaged;
use crate::error::Result;

pub(super) struct Record {
    /// Who defines it, and which of their records it is.
    user: Vec<u8>,
    id: u16,
    /// Where its data is, and where it is with its header.
    data: Range<usize>,
    pub(super) whole: Range<usize>,
}

impl Record {
    /// That of a cloud-optimised file, or the one that `lasindex` appends.
    pub(super) fn is_spatial_index(&self) -> bool {
        self.user == b"copc" || self.user == b"LAStools" && self.id == 30
    }

    /// Whether it says where or how the points are stored, and so does not hold for a copy of them.
    pub(super) fn is_about_storage(&self) -> bool {
        self.is_spatial_index() || self.user == LazVlr::USER_ID.as_bytes()
    }
}

/// The records before the points.
pub(super) fn before(bytes: &[u8], header: &Header) -> Result<Vec<Record>> {
    list(bytes, header.header_size.into(), header.number_of_variable_length_records, 2)
}

/// The records after the points. `bytes` are those of the file from `offset` on.
pub(super) fn after(bytes: &[u8], offset: u64, header: &Header) -> Result<Vec<Record>> {
    let all = header.evlr.unwrap_or_default();
    list(bytes, all.start_of_first_evlr.wrapping_sub(offset), all.number_of_evlrs, 8)
}

fn list(bytes: &[u8], start: u64, count: u32, length_size: usize) -> Result<Vec<Record>> {
    let (mut at, mut records) = (usize::try_from(start).unwrap_or(usize::MAX), Vec::new());
    for _ in 0..count {
        let record =
            read(bytes, at, length_size).ok_or_else(|| damaged("a record is cut short"))?;
        at = record.data.end;
        records.push(record);
    }
    Ok(records)
}

/// The header of a record: 2 bytes unused, 16 of user, 2 of id, the length, and 32 of description.
fn read(bytes: &[u8], at: usize, length_size: usize) -> Option<Record> {
    let header = bytes.get(at..)?.get(..52 + length_size)?;
    let number = |field: &[u8]| field.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let (start, length) = (at + header.len(), number(&header[20..20 + length_size]));
    let data =
        start..start.checked_add(length.try_into().ok()?).filter(|&end| end <= bytes.len())?;
    let user = header[2..18].split(|&byte| byte == 0).next()?.into();
    Some(Record { user, id: number(&header[18..20]) as u16, whole: at..data.end, data })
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
    let record = find(records, LazVlr::USER_ID, LazVlr::RECORD_ID).map(|data| &mut bytes[data]);
    if let Some(size) =
        record.filter(|data| data.starts_with(&UNCHUNKED)).and_then(|data| data.get_mut(CHUNK_SIZE))
    {
        size.copy_from_slice(&1u32.to_le_bytes());
    }
}

/// The library gives the wave packets of formats 4 and 5 a version 2 of their compression. It is the same
/// as version 1, the only one that other programs read. `record` is the data of the compressor's record.
pub(super) fn mend_wave_packets(record: &mut [u8]) {
    // Each item is its type, its size and its version, in 2 bytes each.
    const ITEMS: usize = 34;
    const WAVE_PACKET: u8 = 9;
    let items = record[ITEMS..].as_chunks_mut::<6>().0.iter_mut();
    items.filter(|item| item[0] == WAVE_PACKET).for_each(|item| item[4] = 1);
}
