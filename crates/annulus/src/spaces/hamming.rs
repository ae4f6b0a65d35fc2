use closepairs_core::{Error, MetricSpace, Result};

/// Bit strings of one length, as far apart as the number of bits in which they differ.
///
/// ```
/// use closepairs_annulus::spaces::Hamming;
/// use closepairs_core::MetricSpace;
///
/// let hashes = Hamming::new([0xFF00u64, 0xFF03].map(u64::to_le_bytes))?;
/// assert_eq!(hashes.distance(0, 1), 2.0);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hamming {
    words: Vec<u64>,
    words_each: usize,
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
            let word =
                |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            words.extend(string.as_ref().chunks(8).map(word));
            (expected, len) = (found, len + 1);
        }
        Ok(Self { words, words_each: expected.div_ceil(8), len })
    }
}

impl MetricSpace for Hamming {
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn distance(&self, i: usize, j: usize) -> f64 {
        let string = |at: usize| &self.words[at * self.words_each..][..self.words_each];
        string(i).iter().zip(string(j)).map(|(a, b)| u64::from((a ^ b).count_ones())).sum::<u64>()
            as f64
    }
}
