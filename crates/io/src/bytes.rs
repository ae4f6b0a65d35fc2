//! From a stream to its bytes, decompressed.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use memmap2::MmapMut;

use crate::error::{Error, Result};

/// The most that a gzip file may expand to.
const MOST_DECOMPRESSED: u64 = 4 << 30;

/// Signatures of files that people try, and what to do with them.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a zip archive, such as .xlsx or .npz; save the points as CSV or .npy"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook; save the points as CSV"),
    (b"PAR1\x15", "a Parquet file; save the points as CSV or .npy"),
    (b"\x89HDF", "an HDF5 file; save the points as CSV or .npy"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd; decompress it first"),
    (b"\xFD7zXZ", "compressed with xz; decompress it first"),
    (b"BZh91AY", "compressed with bzip2; decompress it first"),
];

/// From this size on, a file is read into huge pages.
const LARGE: u64 = 4 << 20;

pub(crate) fn with_stream<R>(
    mut source: impl Read,
    work: impl FnOnce(&[u8]) -> Result<R>,
) -> Result<R> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    work(&unpack(&bytes)?)
}

/// In a vector's small pages, the page faults take twice as long as the reading.
pub(crate) fn with_file<R>(mut file: File, work: impl FnOnce(&[u8]) -> Result<R>) -> Result<R> {
    let size = usize::try_from(file.metadata()?.len()).ok().filter(|&size| size as u64 >= LARGE);
    let Some(size) = size else { return with_stream(file, work) };
    // One byte more shows whether the file has grown meanwhile.
    let (mut buffer, mut len) = (MmapMut::map_anon(size + 1)?, 0);
    #[cfg(target_os = "linux")]
    let _ = buffer.advise(memmap2::Advice::HugePage);
    while len <= size {
        match file.read(&mut buffer[len..]) {
            Ok(0) => return work(&unpack(&buffer[..len])?),
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    with_stream(buffer[..].chain(file), work)
}

fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let bytes: Cow<_> = match bytes.starts_with(b"\x1F\x8B") {
        true => gunzip(bytes, MOST_DECOMPRESSED)?.into(),
        false => bytes.into(),
    };
    match FOREIGN.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        Some((_, advice)) => Err(Error::new(format_args!("this is {advice}"))),
        None => Ok(bytes),
    }
}

fn gunzip(compressed: &[u8], limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(compressed)
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| Error::new(format_args!("cannot decompress: {cause}")))?;
    if bytes.len() as u64 > limit {
        return Err(Error::new(format_args!(
            "it decompresses to more than {} MiB, the limit; decompress it first",
            limit >> 20
        )));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use flate2::{Compression, read::GzEncoder};

    use super::*;

    #[test]
    fn decompression_stops_at_the_limit() {
        let mut compressed = Vec::new();
        let zeros = std::io::repeat(0).take(2 << 20);
        GzEncoder::new(zeros, Compression::fast()).read_to_end(&mut compressed).unwrap();
        assert_eq!(gunzip(&compressed, 2 << 20).unwrap().len(), 2 << 20);
        assert!(gunzip(&compressed, 1 << 20).unwrap_err().to_string().contains("more than 1 MiB"));
    }
}
