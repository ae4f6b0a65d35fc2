use crate::{Error, MetricSpace, Result};

/// Bit strings of one length, as far apart as the number of bits in which they differ.
///
/// ```
/// use closepairs_core::{MetricSpace, spaces::Hamming};
///
/// let hashes = Hamming::new([0xFF00u64, 0xFF03].map(u64::to_le_bytes))?;
/// assert_eq!(hashes.distance(0, 1), 2.0);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hamming {
    words: Vec<u64>,
    words_each: usize,
    bytes_each: usize,
    len: usize,
}

impl Hamming {
    /// Fails unless every string has as many bytes as the first.
    pub fn new(strings: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let (mut words, mut expected, mut len) = (Vec::new(), 0, 0);
        for string in strings {
            let found = string.as_ref().len();
            if len > 0 && found != expected {
                return Err(Error::DimensionMismatch { point: len, expected, found });
            }
            Self::pack(string.as_ref(), &mut words);
            (expected, len) = (found, len + 1);
        }
        Ok(Self { words, words_each: expected.div_ceil(8), bytes_each: expected, len })
    }

    /// One string, in words of eight bytes, of which the last may hold fewer.
    ///
    /// # Panics
    /// If there is no such string.
    #[inline]
    pub fn words(&self, index: usize) -> &[u64] {
        &self.words[index * self.words_each..][..self.words_each]
    }
}

/// These serve the engine, and are no part of the public API.
#[doc(hidden)]
impl Hamming {
    /// Appends the words of one string.
    #[inline]
    pub fn pack(string: &[u8], words: &mut Vec<u64>) {
        let (whole, rest) = string.as_chunks::<8>();
        words.extend(whole.iter().map(|&bytes| u64::from_be_bytes(bytes)));
        if !rest.is_empty() {
            words.push(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
    }

    /// `len` strings that are packed already.
    pub fn from_words(words: Vec<u64>, bytes_each: usize, len: usize) -> Self {
        assert_eq!(words.len(), len * bytes_each.div_ceil(8));
        Self { words, words_each: bytes_each.div_ceil(8), bytes_each, len }
    }

    /// All the strings, end to end.
    pub fn all_words(&self) -> &[u64] {
        &self.words
    }

    pub fn bytes_each(&self) -> usize {
        self.bytes_each
    }

    /// The bytes of one string, as they were given.
    pub fn bytes(&self, index: usize) -> impl Iterator<Item = u8> {
        self.words(index).iter().zip((0..self.bytes_each).rev().step_by(8)).flat_map(
            |(word, later)| word.to_be_bytes().into_iter().skip(7usize.saturating_sub(later)),
        )
    }
}

impl MetricSpace for Hamming {
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn distance(&self, i: usize, j: usize) -> f64 {
        let words = self.words(i).iter().zip(self.words(j));
        words.map(|(a, b)| u64::from((a ^ b).count_ones())).sum::<u64>() as f64
    }

    fn as_hamming(&self) -> Option<&Hamming> {
        Some(self)
    }
}
