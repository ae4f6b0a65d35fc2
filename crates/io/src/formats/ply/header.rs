//! The header of a PLY file.

use crate::error::{Error, Result};
use crate::formats::binary::{Scalar, header_text};
use crate::lines::Lines;
use crate::message::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Ascii,
    LittleEndian,
    BigEndian,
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

/// The types of the specification, and those that common writers add.
fn scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "char" | "int8" => Scalar::Signed(1),
        "short" | "int16" => Scalar::Signed(2),
        "int" | "int32" => Scalar::Signed(4),
        "int64" => Scalar::Signed(8),
        "uchar" | "uint8" | "bool" => Scalar::Unsigned(1),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "uint64" => Scalar::Unsigned(8),
        "half" | "float16" => Scalar::Float(2),
        "float" | "float32" => Scalar::Float(4),
        "double" | "float64" => Scalar::Float(8),
        _ => return None,
    })
}

impl Header {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let text = header_text(bytes);
        let (mut lines, mut storage, mut elements) =
            (Lines::new(&text), None, Vec::<Element>::new());
        if lines.next().map(str::trim) != Some("ply") {
            return Err(Error::malformed("this is not a PLY file"));
        }
        let is_lone_return = text[..lines.at].ends_with('\r');
        loop {
            let before = lines.at;
            let line = lines
                .next()
                .ok_or_else(|| Error::malformed("there is no end_header in the first MiB"))?;
            let damaged =
                || lines.error(format_args!("{} is no line of a PLY header", quoted(line)));
            let scalar = |name| scalar(name).ok_or_else(damaged);
            let property = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["end_header"] => {
                    let storage = storage.ok_or_else(|| lines.error("the header has no format"))?;
                    // Where lines end in a lone return, binary data may start with a line feed.
                    let end = before + line.len();
                    let ending =
                        1 + usize::from(text[end..].starts_with("\r\n") && !is_lone_return);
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
