//! The container of a saved index: a header, a table of named sections, and the sections, each under a
//! checksum. `docs/index-format.md` specifies it. Nothing here knows what a section means.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use closepairs_core::{Error, Result};

use super::buffer::{Buffer, Bytes, Strings};
use crate::support::Context;

/// As in PNG, these bytes change if the file is handled as text.
pub const MAGIC: [u8; 8] = *b"\x89CPX\r\n\x1a\n";
pub const VERSION: u32 = 1;

/// The bytes of the header, and of each entry of the table.
const ENTRY: usize = 32;
/// Sections start at multiples of a cache line.
const ALIGNMENT: usize = 64;
/// Where the header keeps the checksum of itself and the table.
const HEADER_CHECKSUM: Range<usize> = 24..28;
/// A worker checks so many bytes at a time.
const PIECE: usize = 4 << 20;

/// A name of up to eight ASCII characters, and some bytes.
pub(super) type Section<'a> = (&'static str, &'a [u8]);

pub(super) fn invalid<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::InvalidIndex { reason: reason.into() })
}

const BYTE_ORDER: &str = "a saved index is little-endian, and this processor is not";

fn padding(len: usize) -> &'static [u8] {
    &[0; ALIGNMENT][..len.next_multiple_of(ALIGNMENT) - len]
}

fn checksum(parts: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}

/// The bytes of the header and the table.
fn head_len(sections: usize) -> usize {
    (ENTRY * (1 + sections)).next_multiple_of(ALIGNMENT)
}

pub(super) fn len(sections: &[Section]) -> usize {
    head_len(sections.len())
        + sections.iter().map(|section| section.1.len().next_multiple_of(ALIGNMENT)).sum::<usize>()
}

pub(super) fn write(sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    if cfg!(target_endian = "big") {
        return Err(io::Error::new(io::ErrorKind::Unsupported, BYTE_ORDER));
    }
    let mut head = vec![0; head_len(sections.len())];
    let mut end = head.len() as u64;
    for (&(name, bytes), entry) in sections.iter().zip(head[ENTRY..].chunks_mut(ENTRY)) {
        entry[..name.len()].copy_from_slice(name.as_bytes());
        entry[8..16].copy_from_slice(&end.to_le_bytes());
        entry[16..24].copy_from_slice(&(bytes.len() as u64).to_le_bytes());
        entry[24..28].copy_from_slice(&checksum(&[bytes, padding(bytes.len())]).to_le_bytes());
        end += bytes.len().next_multiple_of(ALIGNMENT) as u64;
    }
    head[..8].copy_from_slice(&MAGIC);
    head[8..12].copy_from_slice(&VERSION.to_le_bytes());
    head[12..16].copy_from_slice(&(sections.len() as u32).to_le_bytes());
    head[16..24].copy_from_slice(&end.to_le_bytes());
    let own = checksum(&[&head]);
    head[HEADER_CHECKSUM].copy_from_slice(&own.to_le_bytes());
    out.write_all(&head)?;
    sections
        .iter()
        .flat_map(|&(_, bytes)| [bytes, padding(bytes.len())])
        .try_for_each(|part| out.write_all(part))
}

#[derive(Clone)]
struct Entry {
    name: String,
    bytes: Range<usize>,
    checksum: u32,
}

/// A file whose header and table are sound.
#[derive(Clone)]
pub(super) struct Reader {
    bytes: Arc<Bytes>,
    entries: Vec<Entry>,
    is_verified: bool,
}

/// The little-endian number in these bytes.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Reader {
    pub(super) fn open(bytes: Bytes) -> Result<Self> {
        let len = bytes.len();
        if len == 0 {
            return invalid("the file is empty");
        } else if !bytes.starts_with(&MAGIC[..len.min(8)]) {
            return invalid("the file does not start as a saved index does");
        } else if cfg!(target_endian = "big") {
            return invalid(BYTE_ORDER);
        } else if len < ENTRY {
            return invalid(format!("it is truncated: it has only {len} bytes"));
        }
        match number(&bytes[8..12]) as u32 {
            VERSION => {}
            0 => return invalid("it is damaged: its format version is 0"),
            version => {
                return invalid(format!(
                    "its format version is {version}, and this release reads up to {VERSION}; upgrade closepairs"
                ));
            }
        }
        let (count, whole) = (number(&bytes[12..16]), number(&bytes[16..24]));
        let start = (ENTRY as u64 * (1 + count)).next_multiple_of(ALIGNMENT as u64);
        let truncated = || invalid(format!("it is truncated: it has {len} of its {whole} bytes"));
        let Some(head) = usize::try_from(start).ok().and_then(|start| bytes.get(..start)) else {
            return if start <= whole {
                truncated()
            } else {
                invalid("it is damaged: its table does not fit")
            };
        };
        let own =
            checksum(&[&head[..HEADER_CHECKSUM.start], &[0; 4], &head[HEADER_CHECKSUM.end..]]);
        if u64::from(own) != number(&head[HEADER_CHECKSUM]) {
            return invalid("it is damaged: its header does not match its checksum");
        } else if whole > len as u64 {
            return truncated();
        } else if whole < len as u64 {
            return invalid(format!("it has {len} bytes, where {whole} were written"));
        }
        let (mut entries, mut end) = (Vec::new(), head.len());
        for entry in head[ENTRY..].chunks(ENTRY).take(count as usize) {
            let name = String::from_utf8_lossy(&entry[..8]).trim_end_matches('\0').to_owned();
            let size = number(&entry[16..24]);
            if number(&entry[8..16]) != end as u64 || end > len || size > (len - end) as u64 {
                return invalid(format!("it is damaged: the section {name:?} is out of place"));
            }
            let bytes = end..end + size as usize;
            end = bytes.end.next_multiple_of(ALIGNMENT);
            entries.push(Entry { name, bytes, checksum: number(&entry[24..28]) as u32 });
        }
        if end != len {
            return invalid("it is damaged: its sections do not fill it");
        }
        Ok(Self { bytes: bytes.into(), entries, is_verified: false })
    }

    /// Whether every section has been checked.
    pub(super) fn is_verified(&self) -> bool {
        self.is_verified
    }

    pub(super) fn verified(self, context: &Context) -> Result<Self> {
        self.verify(context, |_| true).map(|()| Self { is_verified: true, ..self })
    }

    /// Fails unless the chosen sections match their checksums.
    pub(super) fn verify(&self, context: &Context, is_chosen: impl Fn(&str) -> bool) -> Result<()> {
        for Entry { name, bytes, checksum } in
            self.entries.iter().filter(|entry| !self.is_verified && is_chosen(&entry.name))
        {
            let padded = &self.bytes[bytes.start..bytes.end.next_multiple_of(ALIGNMENT)];
            let workers = context.workers(padded.len() as f64 / 2.0);
            let parts = workers.map(workers.shares(padded.len()), |share| {
                let mut hasher = crc32fast::Hasher::new();
                for piece in padded[share].chunks(PIECE) {
                    context.stop_if_interrupted();
                    hasher.update(piece);
                }
                hasher
            });
            let mut whole = crc32fast::Hasher::new();
            parts.iter().for_each(|part| whole.combine(part));
            if whole.finalize() != *checksum {
                return invalid(format!(
                    "it is damaged: the section {name:?} does not match its checksum"
                ));
            }
        }
        Ok(())
    }

    /// The name and the number of bytes of each section.
    pub(super) fn sections(&self) -> impl Iterator<Item = (&str, usize)> {
        self.entries.iter().map(|entry| (&*entry.name, entry.bytes.len()))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.sections().any(|section| section.0 == name)
    }

    pub(super) fn array<T: Pod>(&self, name: &str) -> Result<Buffer<T>> {
        match self.entries.iter().find(|entry| entry.name == name) {
            None => invalid(format!("it is damaged: it has no section {name:?}")),
            Some(entry) if entry.bytes.len() % size_of::<T>() != 0 => wrong_size(name),
            Some(entry) => Ok(Buffer::Saved(self.bytes.clone(), entry.bytes.clone())),
        }
    }

    /// A section that must have so many rows, of so many values each.
    pub(super) fn table<T: Pod>(
        &self,
        name: &str,
        rows: usize,
        columns: usize,
    ) -> Result<Buffer<T>> {
        let values = self.array(name)?;
        if rows.checked_mul(columns) == Some(values.len()) { Ok(values) } else { wrong_size(name) }
    }

    /// So many texts, from the section of their bytes and that of their ends.
    pub(super) fn strings(&self, [bytes, ends]: [&str; 2], len: usize) -> Result<Strings> {
        Ok(Strings { bytes: self.array(bytes)?, ends: self.table(ends, len, 1)? })
    }
}

fn wrong_size<T>(name: &str) -> Result<T> {
    invalid(format!("it is damaged: the section {name:?} has the wrong size"))
}

impl Strings {
    /// Undone by [`Reader::strings`].
    pub(super) fn sections(&self, [bytes, ends]: [&'static str; 2]) -> [Section<'_>; 2] {
        [(bytes, &self.bytes), (ends, self.ends.bytes())]
    }
}
