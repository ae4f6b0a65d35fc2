//! Gzip files, which may have several members and may be padded with zeros.

use std::io::{self, BufRead, Cursor, Read};

use flate2::bufread::GzDecoder;

use super::Source;
use crate::error::{Error, Result};

pub(crate) const SIGNATURE: &[u8] = b"\x1F\x8B";

/// The most that a file may expand to.
const LIMIT: u64 = 4 << 30;

/// A file that expands to more than this is measured before any of it is kept.
const HELD: u64 = 128 << 20;

pub(super) fn expand(packed: Vec<u8>) -> Result<Source<'static>> {
    expand_within(packed, HELD, LIMIT)
}

fn expand_within(packed: Vec<u8>, held: u64, limit: u64) -> Result<Source<'static>> {
    let damaged = |cause: io::Error| match cause.kind() {
        io::ErrorKind::OutOfMemory => cause.into(),
        _ => Error::malformed(format_args!("cannot decompress: {cause}")),
    };
    let (mut members, mut start) = (Members::new(&packed[..]), Vec::new());
    let len = members.by_ref().take(held).read_to_end(&mut start).map_err(damaged)? as u64;
    if len < held {
        return Ok(Source { head: start, rest: None, len: Some(len), gzipped: true });
    }
    drop(start);
    let mut rest = io::BufReader::with_capacity(1 << 18, members.take(limit + 1 - len));
    let len = len + io::copy(&mut rest, &mut io::sink()).map_err(damaged)?;
    if len > limit {
        return Err(Error::too_large(format_args!(
            "it decompresses to more than {} MiB, the limit; decompress it first",
            limit >> 20
        )));
    }
    Source::start(Members::new(Cursor::new(packed)), Some(len))
}

pub(crate) struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Members<R> {
    pub(crate) fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(packed)))
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            // Tapes and some archivers fill the last block with zeros.
            let packed = member.get_mut();
            let zeros = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
            packed.consume(zeros);
            let is_last = packed.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| !is_last).map(|old| GzDecoder::new(old.into_inner()));
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use flate2::{Compression, read::GzEncoder};

    use super::*;

    fn packed(bytes: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        GzEncoder::new(bytes, Compression::fast()).read_to_end(&mut packed).unwrap();
        packed
    }

    #[test]
    fn a_large_file_is_measured_and_then_streamed_or_refused() {
        let bytes = vec![7; 3 << 20];
        let source = expand_within(packed(&bytes), 1 << 10, 3 << 20).unwrap();
        assert!(!source.is_whole() && source.len == Some(3 << 20));
        assert!(source.into_bytes().unwrap() == bytes);
        let refusal = expand_within(packed(&bytes), 1 << 10, 2 << 20).err().unwrap();
        assert!(refusal.cause().contains("more than 2 MiB"));
    }

    #[test]
    fn members_are_joined_and_only_zeros_may_follow() {
        let joined = [packed(b"1,2\n"), vec![0; 9], packed(b"3,4\n"), vec![0; 99]].concat();
        assert_eq!(expand(joined.clone()).unwrap().head, b"1,2\n3,4\n");
        assert!(expand([&joined[..], b"5,6\n"].concat()).is_err());
    }
}
