//! Copies chosen points of a LAS or LAZ file. Each keeps its bytes, and the header gets their number and
//! their bounds.

use std::io::{BufReader, Cursor, Read, Seek, SeekFrom, Write};

use ::las::raw::Header;
use laz::{LasZipCompressor, LasZipDecompressor, LazVlr, LazVlrBuilder};

use super::records::{self, Record};
use super::tally::Tally;
use super::{BATCH, COMPRESSED, VERSION, damaged, point_count, read_header};
use crate::Notice;
use crate::copy::{Fate, Original, changed};
use crate::error::Result;

trait Source: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Source for T {}

/// The copy is compressed if `extension` is `laz`, or if it is not `las` and the file is compressed.
pub(crate) fn copy(
    original: &Original,
    fates: &[Fate],
    extension: &str,
    notices: &mut Vec<Notice>,
    out: &mut dyn Write,
) -> Result<()> {
    crate::formats::guarded("LAS", || {
        let mut file = File::open(match original.seekable()? {
            Ok(file) => Box::new(BufReader::new(file)),
            Err(bytes) => Box::new(Cursor::new(bytes)),
        })?;
        if point_count(&file.header) != fates.len() as u64 {
            return Err(changed());
        } else if file.before.iter().chain(&file.after).any(Record::is_spatial_index) {
            notices.push(Notice::new(
                "its spatial index was left out, since the points have moved in the file",
            ));
        }
        let is_compressed = extension == "laz" || extension != "las" && file.compression.is_some();
        let compression = is_compressed.then(|| file.new_compression()).transpose()?;
        let (mut header, records) = file.head(compression.as_ref())?;

        // The header comes first and needs every point. So compressed points are held until it is
        // written, and plain ones are read a second time.
        let start = u64::from(header.offset_to_point_data);
        let mut packed = Cursor::new(vec![0; start as usize]);
        packed.set_position(start);
        let compressor = compression.map(|about| LasZipCompressor::new(&mut packed, about));
        let (mut compressor, mut tally) =
            (compressor.transpose().map_err(damaged)?, Tally::new(&header));
        file.for_each_kept(fates, |point| {
            tally.add(point);
            compressor.as_mut().map_or(Ok(()), |compressor| compressor.compress_one(point))
        })?;
        compressor.map_or(Ok(()), |mut compressor| compressor.done())?;
        let packed = &packed.get_ref()[start as usize..];
        let plain = tally.count * u64::from(header.point_data_record_length);
        tally.write_to(&mut header, file.minor);
        let tail =
            file.tail(&mut header, start + if is_compressed { packed.len() as u64 } else { plain });

        let mut bytes = Vec::new();
        header.write_to(&mut bytes).map_err(damaged)?;
        bytes[VERSION + 1] = file.minor;
        [&bytes, &records, packed].iter().try_for_each(|bytes| out.write_all(bytes))?;
        if !is_compressed {
            file.for_each_kept(fates, |point| out.write_all(point))?;
        }
        Ok(out.write_all(&tail)?)
    })
}

struct File {
    source: Box<dyn Source>,
    header: Header,
    minor: u8,
    compression: Option<LazVlr>,
    /// The bytes before the points and those after, and the records in each.
    head: Vec<u8>,
    tail: Vec<u8>,
    before: Vec<Record>,
    after: Vec<Record>,
    tail_start: u64,
}

impl File {
    fn open(mut source: Box<dyn Source>) -> Result<Self> {
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        source.by_ref().take(u16::MAX.into()).read_to_end(&mut head)?;
        let (header, [_, minor]) = read_header(&mut head)?;
        let start = u64::from(header.offset_to_point_data);
        source.by_ref().take(start.saturating_sub(head.len() as u64)).read_to_end(&mut head)?;
        head.truncate(start as usize);
        let before = records::before(&head, &header)?;
        records::mend_unchunked(&mut head, &before);
        let compression = records::find(&before, LazVlr::USER_ID, LazVlr::RECORD_ID)
            .filter(|_| header.point_data_record_format & COMPRESSED != 0)
            .map(|data| LazVlr::from_buffer(&head[data]).map_err(damaged))
            .transpose()?;

        let len = source.seek(SeekFrom::End(0))?;
        let starts = [
            header.evlr.map(|all| all.start_of_first_evlr),
            header.start_of_waveform_data_packet_record,
        ];
        let tail_start = starts.into_iter().flatten().filter(|&at| at >= start).fold(len, u64::min);
        source.seek(SeekFrom::Start(tail_start))?;
        source.read_to_end(&mut tail)?;
        let after = records::after(&tail, tail_start, &header)?;
        Ok(Self { source, header, minor, compression, head, tail, before, after, tail_start })
    }

    fn new_compression(&self) -> Result<LazVlr> {
        let format = self.header.point_data_record_format & !COMPRESSED;
        let usual = ::las::point::Format::new(format).map_err(damaged)?.len();
        let extra = self.header.point_data_record_length.saturating_sub(usual);
        let mut record = Vec::new();
        let builder = LazVlrBuilder::default().with_point_format(format, extra).map_err(damaged)?;
        builder.build().write_to(&mut record)?;
        records::mend_wave_packets(&mut record);
        LazVlr::from_buffer(record).map_err(damaged)
    }

    /// The copy's header, which still lacks what depends on the points, and the records that follow it.
    fn head(&self, compression: Option<&LazVlr>) -> Result<(Header, Vec<u8>)> {
        let (mut header, mut bytes) = (self.header.clone(), Vec::new());
        let kept = Vec::from_iter(self.before.iter().filter(|record| !record.is_about_storage()));
        bytes.extend(kept.iter().flat_map(|record| &self.head[record.whole.clone()]));
        header.point_data_record_format &= !COMPRESSED;
        header.number_of_variable_length_records = kept.len() as u32;
        if let Some(compression) = compression {
            let mut data = Vec::new();
            compression.write_to(&mut data)?;
            let (user_id, description) = (LazVlr::USER_ID.into(), LazVlr::DESCRIPTION.into());
            let record = ::las::Vlr { user_id, record_id: LazVlr::RECORD_ID, description, data };
            record.into_raw(false).and_then(|raw| raw.write_to(&mut bytes)).map_err(damaged)?;
            header.point_data_record_format |= 0x80;
            header.number_of_variable_length_records += 1;
        }
        let end = self.before.last().map_or(header.header_size.into(), |last| last.whole.end);
        bytes.extend(self.head.get(end..).unwrap_or_default());
        header.offset_to_point_data = u32::from(header.header_size) + bytes.len() as u32;
        Ok((header, bytes))
    }

    /// What follows the copy's points, which end at `start`. The header is made to point into it.
    fn tail(&self, header: &mut Header, start: u64) -> Vec<u8> {
        let stale = Vec::from_iter(self.after.iter().filter(|record| record.is_about_storage()));
        let moved = |old: u64| {
            let Some(at) = old.checked_sub(self.tail_start) else { return old };
            let gone = stale.iter().filter(|record| record.whole.end as u64 <= at);
            start + at - gone.map(|record| record.whole.len() as u64).sum::<u64>()
        };
        header.start_of_waveform_data_packet_record =
            header.start_of_waveform_data_packet_record.map(moved);
        if let Some(all) = &mut header.evlr {
            all.start_of_first_evlr = moved(all.start_of_first_evlr);
            all.number_of_evlrs -= stale.len() as u32;
        }
        header.evlr.take_if(|all| all.number_of_evlrs == 0);
        let mut tail = self.tail.clone();
        stale.iter().rev().for_each(|record| drop(tail.drain(record.whole.clone())));
        tail
    }

    fn for_each_kept(
        &mut self,
        fates: &[Fate],
        mut visit: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> Result<()> {
        let size = usize::from(self.header.point_data_record_length).max(1);
        self.source.seek(SeekFrom::Start(self.header.offset_to_point_data.into()))?;
        type Fill<'a> = Box<dyn FnMut(&mut [u8]) -> std::io::Result<()> + 'a>;
        let mut read: Fill = match self.compression.clone() {
            Some(about) if !fates.is_empty() => {
                let mut packed =
                    LasZipDecompressor::new(&mut self.source, about).map_err(damaged)?;
                Box::new(move |points| packed.decompress_many(points))
            }
            _ => Box::new(|points| self.source.read_exact(points)),
        };
        let mut points = Vec::new();
        for fates in fates.chunks(BATCH as usize / size) {
            points.resize(fates.len() * size, 0);
            read(&mut points).map_err(damaged)?;
            let mut kept = points.chunks(size).zip(fates).filter(|point| *point.1 != Fate::Dropped);
            kept.try_for_each(|point| visit(point.0))?;
        }
        Ok(())
    }
}
