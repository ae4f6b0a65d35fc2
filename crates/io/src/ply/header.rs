//! The header of a PLY file.

use crate::error::{Error, Result, quoted};
use crate::lines::Lines;

const LONGEST_HEADER: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub(super) struct Property {
    pub(super) name: String,
    pub(super) scalar: Scalar,
    /// The type of a list's length.
    pub(super) list: Option<Scalar>,
}

pub(super) struct Element {
    pub(super) name: String,
    pub(super) count: usize,
    pub(super) properties: Vec<Property>,
}

pub(super) struct Header {
    pub(super) storage: Storage,
    pub(super) elements: Vec<Element>,
    /// The header's length in bytes, and in lines.
    pub(super) len: usize,
    pub(super) lines: usize,
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    pub(super) fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// Takes one value off the front of binary data.
    pub(super) fn take(self, data: &mut &[u8], storage: Storage) -> Option<f64> {
        let bytes = data.split_off(..self.size())?;
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if storage == Storage::BigEndian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        };
        Some(match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        })
    }
}

impl Header {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        // Comments may be in any encoding, and data follows. This keeps every offset.
        let start = &bytes[..bytes.len().min(LONGEST_HEADER)];
        let text: String =
            start.iter().map(|&byte| if byte.is_ascii() { byte.into() } else { '?' }).collect();
        let (mut lines, mut storage, mut elements) =
            (Lines::new(&text), None, Vec::<Element>::new());
        if lines.next().map(str::trim) != Some("ply") {
            return Err(Error::new("this is not a PLY file"));
        }
        let crlf = text[..lines.at].ends_with("\r\n");
        loop {
            let before = lines.at;
            let line = lines
                .next()
                .ok_or_else(|| Error::new("there is no end_header in the first MiB"))?;
            let damaged =
                || lines.error(format_args!("{} is no line of a PLY header", quoted(line)));
            let scalar = |name| Scalar::named(name).ok_or_else(damaged);
            let property = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["end_header"] => {
                    let storage = storage.ok_or_else(|| lines.error("the header has no format"))?;
                    // Binary data may itself start with a line feed.
                    let end = before + line.len();
                    let ending =
                        if text[end..].starts_with("\r\n") && (crlf || storage == Storage::Ascii) {
                            2
                        } else {
                            1
                        };
                    return Ok(Self {
                        storage,
                        elements,
                        len: bytes.len().min(end + ending),
                        lines: lines.number,
                    });
                }
                ["format", name, _] => {
                    storage = Some(match name {
                        "ascii" => Storage::Ascii,
                        "binary_little_endian" => Storage::LittleEndian,
                        "binary_big_endian" => Storage::BigEndian,
                        _ => return Err(damaged()),
                    });
                    continue;
                }
                ["element", name, count] => {
                    let count = count.parse().map_err(|_| damaged())?;
                    elements.push(Element { name: name.into(), count, properties: Vec::new() });
                    continue;
                }
                ["property", "list", length, item, name] => Property {
                    name: name.into(),
                    scalar: scalar(item)?,
                    list: Some(scalar(length)?),
                },
                ["property", kind, name] => {
                    Property { name: name.into(), scalar: scalar(kind)?, list: None }
                }
                [] | ["comment" | "obj_info", ..] => continue,
                _ => return Err(damaged()),
            };
            elements.last_mut().ok_or_else(damaged)?.properties.push(property);
        }
    }
}
