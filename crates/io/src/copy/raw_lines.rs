//! The lines of a text as its bytes, in any encoding. They end where [`Lines`](crate::lines::Lines) ends
//! them in the decoded text.

use std::io::Read;

use crate::Encoding;
use crate::decode::{CodeUnits, code_units};
use crate::error::Result;
use crate::lines::ending_len;
use crate::memory;

/// So many bytes are read at a time, or as many as a long line already has.
const BLOCK: usize = 1 << 17;

/// The most code units that end a line.
const LONGEST_ENDING: usize = 3;

pub(super) struct RawLines<R> {
    source: R,
    buffer: Vec<u8>,
    /// Where the next line starts.
    at: usize,
    is_over: bool,
    pub(super) units: CodeUnits,
    /// The number of the line last yielded, from 1.
    pub(super) number: usize,
}

impl<R: Read> RawLines<R> {
    /// Also returns the byte-order mark, which belongs to no line.
    pub(super) fn new(source: R, named: Option<Encoding>) -> Result<(Self, Vec<u8>)> {
        let (buffer, units) = (Vec::new(), CodeUnits::Bytes);
        let mut lines = Self { source, buffer, at: 0, is_over: false, units, number: 0 };
        lines.fill()?;
        (lines.units, lines.at) = code_units(&lines.buffer, named);
        let mark = lines.buffer[..lines.at].into();
        Ok((lines, mark))
    }

    fn fill(&mut self) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.at));
        let more = BLOCK.max(self.buffer.len());
        memory::reserve(&mut self.buffer, more)?;
        self.is_over = self.source.by_ref().take(more as u64).read_to_end(&mut self.buffer)? < more;
        Ok(())
    }

    /// The next line, and its ending.
    pub(super) fn next(&mut self) -> Result<Option<[&[u8]; 2]>> {
        let (units, width) = (self.units, self.units.width());
        let (len, end) = loop {
            let rest = &self.buffer[self.at..];
            let ascii = |at: usize| units.ascii(rest.get(at..)?);
            let mut starts = memchr::memchr2_iter(b'\n', b'\r', rest).map(|at| at - at % width);
            match starts.find(|&at| matches!(ascii(at), Some(b'\n' | b'\r'))) {
                Some(len) if self.is_over || len + LONGEST_ENDING * width <= rest.len() => {
                    let ahead: [u8; LONGEST_ENDING] =
                        std::array::from_fn(|unit| ascii(len + unit * width).unwrap_or(0));
                    break (len, len + ending_len(&ahead) * width);
                }
                None if self.is_over && rest.is_empty() => return Ok(None),
                None if self.is_over => {
                    // DOS editors ended a file with Ctrl-Z.
                    let marks =
                        rest.rchunks(width).take_while(|&unit| units.ascii(unit) == Some(0x1A));
                    break (rest.len() - marks.count() * width, rest.len());
                }
                _ => self.fill()?,
            }
        };
        let (line, ending) = self.buffer[self.at..][..end].split_at(len);
        (self.at, self.number) = (self.at + end, self.number + 1);
        Ok(Some([line, ending]))
    }
}
