//! NumPy's descriptions of a type: whatever `numpy.dtype` takes, as the fields of one item.

use super::literal::Literal;
use crate::columns::Holds;
use crate::formats::binary::Scalar;
use crate::gather::Cell;

/// The names and letters of types, with their codes. `long` is as on Linux and macOS: the length of
/// the data shows if it is not.
const ALIASES: [(&str, &str); 12] = [
    ("f8", "d double float float_ float64 Float64"),
    ("f4", "f single float32 Float32"),
    ("f2", "e half float16"),
    ("i8", "l q p n int int_ long longlong intp int64 Int64"),
    ("i4", "i intc int32 Int32"),
    ("i2", "h short int16 Int16"),
    ("i1", "b byte int8 Int8"),
    ("u8", "L Q P N uint ulong ulonglong uintp uint64 UInt64"),
    ("u4", "I uintc uint32 UInt32"),
    ("u2", "H ushort uint16 UInt16"),
    ("u1", "B ubyte uint8 UInt8"),
    ("b1", "? bool bool_ bool8"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(Scalar),
    /// So many bytes of ASCII or UTF-8.
    Bytes(usize),
    /// So many bytes of UTF-32.
    Letters(usize),
    /// So many bytes of padding, a time, or a complex or a long number.
    Other(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) big_endian: bool,
    pub(super) offset: usize,
    /// The length, if it is an array.
    pub(super) count: Option<usize>,
}

/// The fields of one item, and its size.
#[derive(Debug, Default)]
pub(super) struct Item {
    pub(super) fields: Vec<Field>,
    pub(super) size: usize,
}

impl Kind {
    fn size(self) -> usize {
        match self {
            Self::Number(scalar) => scalar.size(),
            Self::Bytes(size) | Self::Letters(size) | Self::Other(size) => size,
        }
    }

    fn parse(code: &str) -> Option<Self> {
        let is_alias = |alias: &&(&str, &str)| alias.1.split(' ').any(|name| name == code);
        let code = ALIASES.iter().find(is_alias).map_or(code, |alias| alias.0);
        let (letter, size) =
            (code.chars().next()?, code.get(1..)?.split('[').next()?.parse::<u32>().ok()? as usize);
        match letter {
            'b' if size == 1 => Some(Self::Number(Scalar::Unsigned(1))),
            'i' | 'u' | 'f' => {
                Some(Scalar::lettered(letter, size).map_or(Self::Other(size), Self::Number))
            }
            'S' | 'a' => Some(Self::Bytes(size)),
            'U' => size.checked_mul(4).map(Self::Letters),
            'V' | 'c' | 'M' | 'm' => Some(Self::Other(size)),
            _ => None,
        }
    }
}

impl Item {
    pub(super) fn of(descr: &Literal) -> Option<Self> {
        let mut item = Self::default();
        item.add("", descr, None).map(|()| item)
    }

    fn add(&mut self, name: &str, descr: &Literal, count: Option<usize>) -> Option<()> {
        let times = |shape: &Literal| {
            shape.shape()?.into_iter().try_fold(count.unwrap_or(1), usize::checked_mul)
        };
        match descr {
            Literal::Text(code) => self.add_code(name, code, count),
            Literal::Tuple(parts) if parts.len() == 2 => {
                self.add(name, &parts[0], Some(times(&parts[1])?))
            }
            Literal::List(fields) if count.is_none() => fields.iter().try_for_each(|field| {
                let (Literal::Tuple(parts) | Literal::List(parts)) = field else { return None };
                // A name may come with a title before it.
                let own = match parts.first()? {
                    Literal::Tuple(titled) => titled.last()?,
                    plain => plain,
                };
                let Literal::Text(own) = own else { return None };
                let name = if name.is_empty() { own.clone() } else { format!("{name:.100}.{own}") };
                let count = parts.get(2).map(times).map_or(Some(None), |count| count.map(Some))?;
                self.add(&name, parts.get(1)?, count)
            }),
            _ => None,
        }
    }

    /// `<f8`, `float64`, `3f4`, `(2,)i2`, or several with commas between them.
    fn add_code(&mut self, name: &str, code: &str, mut count: Option<usize>) -> Option<()> {
        let code = code.trim();
        let (shape, rest) = match code.find(')') {
            Some(end) if code.starts_with('(') => code.split_at(end + 1),
            _ => code.split_at(code.find(|c: char| !c.is_ascii_digit())?),
        };
        if shape.is_empty() && rest.contains(',') && !rest.contains('(') {
            let mut codes = rest.split_terminator(',').enumerate();
            return codes
                .try_for_each(|(at, code)| self.add_code(&format!("{name}f{at}"), code, count));
        } else if !shape.is_empty() {
            let sizes = Literal::parse(&format!("{shape} "))?.shape()?;
            count = Some(sizes.into_iter().try_fold(count.unwrap_or(1), usize::checked_mul)?);
        }
        let big_endian =
            rest.starts_with(['>', '!']) || !rest.starts_with('<') && cfg!(target_endian = "big");
        let kind = Kind::parse(rest.strip_prefix(['<', '>', '=', '|', '!']).unwrap_or(rest))?;
        let offset = self.size;
        self.size = offset.checked_add(kind.size().checked_mul(count.unwrap_or(1))?)?;
        // Padding has no name.
        if !name.is_empty() || !rest.contains('V') {
            self.fields.push(Field { name: name.into(), kind, big_endian, offset, count });
        }
        Some(())
    }
}

impl Field {
    pub(super) fn holds(&self) -> Holds {
        match (self.kind, self.count) {
            (Kind::Number(_), None | Some(1)) => Holds::Numbers,
            (Kind::Number(_), _) => Holds::Vectors,
            (Kind::Bytes(_) | Kind::Letters(_), None) => Holds::Text,
            _ => Holds::Other,
        }
    }

    /// Its value in the item at the start of `bytes`.
    #[inline]
    pub(super) fn read<'b>(&self, bytes: &'b [u8]) -> Cell<'b> {
        let (bytes, big_endian) = (&bytes[self.offset..], self.big_endian);
        match (self.kind, self.count) {
            (Kind::Number(scalar), None | Some(1)) => scalar.read(bytes, big_endian),
            (Kind::Number(scalar), Some(count)) => Cell::List(
                bytes
                    .chunks(scalar.size())
                    .take(count)
                    .map(|bytes| scalar.read(bytes, big_endian))
                    .collect(),
            ),
            (Kind::Bytes(size), None) => {
                let len =
                    bytes[..size].iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
                Cell::Text(String::from_utf8_lossy(&bytes[..len]))
            }
            (Kind::Letters(size), None) => {
                let code = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let letters =
                    bytes[..size].as_chunks().0.iter().map(|&bytes| char::from_u32(code(bytes)));
                let text: String = letters.map(|letter| letter.unwrap_or('\u{FFFD}')).collect();
                Cell::Text(text.trim_end_matches('\0').to_owned().into())
            }
            _ => Cell::Unusable("this type of field is not read".into()),
        }
    }
}
