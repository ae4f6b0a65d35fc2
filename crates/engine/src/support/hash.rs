//! Quick hashes of words and points.

#[inline(always)]
fn fold(value: u64) -> u64 {
    let product = u128::from(value) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    fold(fold(hash ^ word).wrapping_add(1))
}

/// A hash of all the coordinates, which equal points share. 0.0 and -0.0 hash alike.
#[inline(always)]
pub(crate) fn fingerprint(point: &[f64]) -> u64 {
    mix(0, point.iter().fold(0, |hash, &x| fold(hash ^ (x + 0.0).to_bits()).wrapping_add(1)))
}

/// A hash of some words, of which only the high bits are good.
#[inline(always)]
pub(crate) fn of_words(words: impl Iterator<Item = u64>) -> u32 {
    let step =
        |hash: u64, word: u64| (hash.rotate_left(32) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (words.fold(0, step) >> 32) as u32
}

/// A hash of some bytes. A saved index of sets holds these.
#[inline(always)]
pub(crate) fn of_bytes(bytes: &[u8]) -> u64 {
    let (len, word) = (bytes.len(), |four: &[u8; 4]| u64::from(u32::from_le_bytes(*four)));
    let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) else {
        return fold(bytes.iter().fold(1, |hash, &byte| hash << 8 | u64::from(byte)));
    };
    // The two ends are all of a short text, so most words take no loop.
    let ends = fold((word(first) << 32 | word(last)).wrapping_add(len as u64)) ^ len as u64;
    let middle = bytes[4..].as_chunks().0.iter().take(len.saturating_sub(5) / 4);
    middle.fold(ends, |hash, four| fold(hash ^ word(four)).wrapping_add(1))
}

/// As [`fingerprint`], in lanes that do not wait for each other.
#[inline(always)]
pub(crate) fn long_fingerprint(point: &[f64]) -> u64 {
    let step = |hash: u64, x: f64| {
        (hash.rotate_left(29) ^ (x + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let ((whole, rest), mut lanes) = (point.as_chunks::<16>(), [1; 16]);
    for chunk in whole {
        lanes = std::array::from_fn(|lane| step(lanes[lane], chunk[lane]));
    }
    lanes.into_iter().fold(fingerprint(rest), |hash, lane| fold(hash ^ lane))
}
