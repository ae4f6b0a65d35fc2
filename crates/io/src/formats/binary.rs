//! Numbers in binary records.

use crate::gather::Cell;

/// A kind of number, and its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    /// From the letter of NumPy and of PCD.
    pub(super) fn lettered(letter: char, size: usize) -> Option<Self> {
        match (letter.to_ascii_lowercase(), size) {
            ('i', 1 | 2 | 4 | 8) => Some(Self::Signed(size)),
            ('u', 1 | 2 | 4 | 8) => Some(Self::Unsigned(size)),
            ('f', 2 | 4 | 8) => Some(Self::Float(size)),
            _ => None,
        }
    }

    pub(super) fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The value at the start of `bytes`.
    #[inline]
    pub(super) fn read(self, bytes: &[u8], big_endian: bool) -> Cell<'static> {
        let (bytes, push) =
            (bytes[..self.size()].iter(), |bits: u64, &byte: &u8| bits << 8 | u64::from(byte));
        let bits = if big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        match self {
            Self::Signed(size) => {
                Cell::Whole(((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)).into())
            }
            Self::Unsigned(_) => Cell::Whole(bits.into()),
            Self::Float(2) => Cell::Real(half::f16::from_bits(bits as u16).into()),
            Self::Float(4) => Cell::Real(f32::from_bits(bits as u32).into()),
            Self::Float(_) => Cell::Real(f64::from_bits(bits)),
        }
    }
}

/// Whether bytes after the data are only what pads a file: zeros, or a line's end.
pub(super) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0) || bytes.len() <= 2 && bytes.trim_ascii().is_empty()
}

/// The start of a file as text in which every byte keeps its offset. Comments may be in any
/// encoding, and data follows.
pub(super) fn header_text(bytes: &[u8]) -> String {
    const LONGEST_HEADER: usize = 1 << 20;
    bytes
        .iter()
        .take(LONGEST_HEADER)
        .map(|&byte| if byte.is_ascii() { byte.into() } else { '?' })
        .collect()
}
