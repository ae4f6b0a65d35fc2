//! From bytes to text.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::error::{Error, Result};
use crate::lines::line_at;
use crate::{Notice, Setting};

/// A character encoding: any that web browsers know, or a DOS code page such as `cp850`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Table);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Table {
    Web(&'static encoding_rs::Encoding),
    Dos(u16),
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let lower = name.to_ascii_lowercase().replace('_', "-");
        let web = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let page = ["cp", "ibm", "dos", "oem", ""].iter().find_map(|prefix| {
            lower.strip_prefix(prefix)?.trim_start_matches(['-', ' ']).parse::<u16>().ok()
        });
        let dos = page.filter(|page| DECODING_TABLE_CP_MAP.contains_key(page)).map(Table::Dos);
        let web = web(name)
            .or_else(|| web(&lower))
            .or_else(|| web(&lower.replace('-', "")))
            .or_else(|| web(&format!("windows-{}", page?)));
        dos.or(web.map(Table::Web)).map(Self).ok_or_else(|| {
            Error::mismatch(
                "unknown encoding; examples are utf-8, utf-16le, windows-1252 and cp850",
            )
        })
    }
}

impl Table {
    /// The text, and whether some bytes had no meaning.
    fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Dos(page) => {
                (DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes).into(), false)
            }
        }
    }

    fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().to_ascii_lowercase(),
            Self::Dos(page) => format!("cp{page}"),
        }
    }
}

pub(crate) struct Decoded<'b> {
    pub(crate) text: Cow<'b, str>,
    /// Why the letters outside ASCII may be wrong.
    pub(crate) doubt: Option<Notice>,
    pub(crate) encoding: String,
}

impl Encoding {
    pub(crate) fn is_utf8(self) -> bool {
        self.0 == Table::Web(UTF_8)
    }
}

/// Decodes a whole file.
pub(crate) fn decode(bytes: &[u8], named: Option<Encoding>) -> Result<Decoded<'_>> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::unsupported("this is UTF-32 text; save it as UTF-8"));
    }
    let (known, mark) = known_table(bytes, named);
    decode_with(&bytes[mark..], known, 0)
}

/// The encoding, unless it must be guessed, and the length of the byte-order mark.
fn known_table(bytes: &[u8], named: Option<Encoding>) -> (Option<Table>, usize) {
    match encoding_rs::Encoding::for_bom(bytes) {
        Some((marked, len)) => (Some(Table::Web(marked)), len),
        None => (named.map(|named| named.0).or_else(|| unmarked_utf16(bytes)), 0),
    }
}

/// How an encoding writes ASCII. Only UTF-16 does not use one byte for each character.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CodeUnits {
    Bytes,
    LittleEndian,
    BigEndian,
}

/// The code units of a file that starts so, and the length of its byte-order mark.
pub(crate) fn code_units(start: &[u8], named: Option<Encoding>) -> (CodeUnits, usize) {
    match known_table(start, named) {
        (known, mark) if known == Some(Table::Web(UTF_16LE)) => (CodeUnits::LittleEndian, mark),
        (known, mark) if known == Some(Table::Web(UTF_16BE)) => (CodeUnits::BigEndian, mark),
        (_, mark) => (CodeUnits::Bytes, mark),
    }
}

impl CodeUnits {
    pub(crate) fn width(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    /// The code unit at the start of `bytes`, if its value fits in one byte.
    pub(crate) fn ascii(self, bytes: &[u8]) -> Option<u8> {
        match (self, bytes) {
            (Self::Bytes, &[byte, ..])
            | (Self::LittleEndian, &[byte, 0, ..])
            | (Self::BigEndian, &[0, byte, ..]) => Some(byte),
            _ => None,
        }
    }

    pub(crate) fn encode(self, ascii: &str) -> Cow<'_, [u8]> {
        match self {
            Self::Bytes => ascii.as_bytes().into(),
            Self::LittleEndian => ascii.bytes().flat_map(|byte| [byte, 0]).collect(),
            Self::BigEndian => ascii.bytes().flat_map(|byte| [0, byte]).collect(),
        }
    }
}

/// Decodes what follows so many lines that were UTF-8.
pub(crate) fn decode_rest(
    bytes: &[u8],
    named: Option<Encoding>,
    above: usize,
) -> Result<Decoded<'_>> {
    decode_with(bytes, named.map(|named| named.0), above)
}

fn decode_with(bytes: &[u8], known: Option<Table>, above: usize) -> Result<Decoded<'_>> {
    let mut table = known.unwrap_or(Table::Web(UTF_8));
    let (mut text, damaged) = table.decode(bytes);
    let doubt = damaged.then(|| {
        let line = above + line_at(&text, text.find('\u{FFFD}').unwrap_or(0));
        if known.is_some() {
            let name = table.name();
            return Notice::new(format!(
                "line {line} is not valid {name}, so names may be misspelt"
            ));
        }
        table = legacy_table(bytes);
        text = table.decode(bytes).0;
        let name = table.name();
        Notice::new(format!(
            "line {line} is not UTF-8, so names were read as {name} and may be misspelt"
        ))
        .advise(Setting::Encoding, "{} names another encoding")
    });
    if let Some(at) = memchr::memchr(0, text.as_bytes()) {
        let cause = "a NUL byte: this is neither text nor a binary format that can be read";
        return Err(Error::unsupported(cause).on_line(above + line_at(&text, at)));
    }
    Ok(Decoded { text, doubt, encoding: table.name() })
}

/// Text that is mostly ASCII has every other byte 0 in UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<Table> {
    let units = bytes[..bytes.len().min(2048)].as_chunks::<2>().0;
    let mostly = |high: usize| {
        let ascii = |unit: &&[u8; 2]| unit[high] == 0 && unit[1 - high] != 0;
        4 * units.iter().filter(ascii).count() > 3 * units.len()
    };
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .enumerate()
        .find(|table| mostly(table.0))
        .map(|t| Table::Web(t.1))
}

/// Of the two Western code pages, the one that turns more bytes into small letters.
fn legacy_table(bytes: &[u8]) -> Table {
    let high: Vec<u8> = bytes.iter().copied().filter(|byte| !byte.is_ascii()).take(4096).collect();
    let letters =
        |table: &Table| table.decode(&high).0.chars().filter(|c| c.is_lowercase()).count();
    let (windows, dos) = (Table::Web(WINDOWS_1252), Table::Dos(850));
    if letters(&dos) > letters(&windows) { dos } else { windows }
}
