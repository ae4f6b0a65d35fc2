//! The bytes of a file, decompressed: its start at once, and the rest as it is asked for.

pub(crate) mod gzip;

use std::io::{self, Cursor, Read};

use crate::error::Result;
use crate::memory;

/// So much is read before the format is chosen.
const HEAD: usize = 2 << 20;

pub(crate) struct Source<'r> {
    /// The start of the file, or all of it.
    pub(crate) head: Vec<u8>,
    rest: Option<Box<dyn Read + 'r>>,
    /// The length of the whole, where it is known before reading.
    pub(crate) len: Option<u64>,
    pub(crate) gzipped: bool,
}

impl<'r> Source<'r> {
    pub(crate) fn open(reader: impl Read + 'r, len: Option<u64>) -> Result<Self> {
        let source = Self::start(reader, len)?;
        if !source.head.starts_with(gzip::SIGNATURE) {
            return Ok(source);
        }
        Ok(Self { gzipped: true, ..gzip::expand(source.into_bytes()?)? })
    }

    fn start(mut reader: impl Read + 'r, len: Option<u64>) -> Result<Self> {
        let mut head = Vec::with_capacity(len.map_or(0, |len| len.min(HEAD as u64) as usize));
        let more = reader.by_ref().take(HEAD as u64).read_to_end(&mut head)? == HEAD;
        let len = if more { len } else { Some(head.len() as u64) };
        Ok(Self { head, rest: more.then(|| Box::new(reader) as _), len, gzipped: false })
    }

    /// Whether the head is all that there is.
    pub(crate) fn is_whole(&self) -> bool {
        self.rest.is_none()
    }

    pub(crate) fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = self.head;
        if let Some(mut rest) = self.rest {
            // One byte more, so that finding the end does not double the buffer.
            let more = self.len.map_or(0, |len| (len as usize + 1).saturating_sub(bytes.len()));
            memory::reserve(&mut bytes, more)?;
            rest.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// The bytes from this place in the head to the end of the file.
    pub(crate) fn into_reader(self, from: usize) -> impl Read + 'r {
        let mut head = Cursor::new(self.head);
        head.set_position(from as u64);
        head.chain(self.rest.unwrap_or_else(|| Box::new(io::empty())))
    }
}
