//! Plain decimals such as `-12.345`, read with no branch on their length and rounded correctly.
//!
//! The general parser tests each digit, and mispredicts the end of most numbers. It took half of
//! the time of a search on a CSV file, and still reads whatever this declines.

use std::arch::x86_64::{
    __m128i, _mm_add_epi8, _mm_and_si128, _mm_cmpgt_epi8, _mm_madd_epi16, _mm_movemask_epi8,
    _mm_mullo_epi16, _mm_packs_epi32, _mm_set1_epi8, _mm_set1_epi16, _mm_set1_epi32,
    _mm_srli_epi16,
};

use bytemuck::cast;

/// The most digits after the point.
const PLACES: usize = 23;

/// The bytes that are looked at, and how many of them come before the number.
const WINDOW: usize = 64;
const LEAD: usize = 24;

/// The 24 bytes from index n keep the last n of 24 digits, and turn them into numbers.
const KEEP: [[u8; 24]; 2] = [[0; 24], [0x0F; 24]];

/// Above 10^19 they wrap, and only ever multiply 0.
const TENS: [u64; PLACES + 1] = {
    let (mut table, mut places) = ([1u64; PLACES + 1], 1);
    while places <= PLACES {
        table[places] = table[places - 1].wrapping_mul(10);
        places += 1;
    }
    table
};

/// For each q, the r and e with r ≤ 2^e / 10^q < r + 1 and 2^63 ≤ r < 2^64.
const RECIPROCALS: [(u64, u32); PLACES + 1] = {
    let (mut table, mut places) = ([(1 << 63, 63); PLACES + 1], 1);
    while places <= PLACES {
        let fives = 5u128.pow(places as u32);
        let shift = 64 + fives.ilog2();
        table[places] = (((1 << shift) / fives) as u64, shift + places as u32);
        places += 1;
    }
    table
};

/// The number that starts at this place, and its length. `None` for an exponent, for many digits,
/// near the text's ends, and for the one number in a few hundred that is too near a rounding tie.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn parse(text: &[u8], at: usize) -> Option<(f64, usize)> {
    let is_negative = *text.get(at)? == b'-';
    let window = text.get((at + usize::from(is_negative)).checked_sub(LEAD)?..)?.first_chunk()?;
    // SAFETY: every x86-64 processor has SSE2.
    let (value, places, len) = unsafe { digits(window) }?;
    Some((rounded(value, places, is_negative)?, usize::from(is_negative) + len))
}

/// The digits as one whole number, how many of them follow the point, and the length of the text.
#[inline]
#[target_feature(enable = "sse2")]
fn digits(window: &[u8; WINDOW]) -> Option<(u64, usize, usize)> {
    let load = |bytes: &[u8]| bytes.first_chunk::<16>().map(|&bytes| cast::<_, __m128i>(bytes));
    // Moved to the bottom of the signed range, a digit is at most -119.
    let others = |bytes| {
        let moved = _mm_add_epi8(bytes, _mm_set1_epi8(0x50));
        _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8(-119))) as u32
    };
    let others = others(load(&window[LEAD..])?) | others(load(&window[LEAD + 16..])?) << 16;
    let whole = Some(others.trailing_zeros() as usize).filter(|whole| (1..=8).contains(whole))?;
    let has_point = window[LEAD + whole] == b'.';
    let len = if has_point { (others & (others - 1)).trailing_zeros() as usize } else { whole };
    let places = len - whole - usize::from(has_point);
    if places > PLACES || len >= 32 || window[LEAD + len] | 0x20 == b'e' {
        return None;
    }
    // Four groups of eight digits, aligned on the right: the whole part, and three of the fraction.
    let (keep, fraction) = (KEEP.as_flattened(), &window[len..]);
    let join = |first: &[u8], second: &[u8]| {
        Some(cast::<_, __m128i>([*first.first_chunk::<8>()?, *second.first_chunk()?]))
    };
    let high = _mm_and_si128(
        join(&window[LEAD + whole - 8..], fraction)?,
        join(&keep[whole + 16..], &keep[places..])?,
    );
    let low = _mm_and_si128(load(&fraction[8..])?, load(&keep[places + 8..])?);
    // Neighbours merge: into twos, fours, and eights.
    let fours = |ones| {
        let twos = _mm_srli_epi16::<8>(_mm_mullo_epi16(ones, _mm_set1_epi16(10 << 8 | 1)));
        _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100))
    };
    let eights =
        _mm_madd_epi16(_mm_packs_epi32(fours(high), fours(low)), _mm_set1_epi32(1 << 16 | 10_000));
    let [integer, first, second, third] = cast::<_, [u32; 4]>(eights).map(u64::from);
    let fits = whole + places <= 19 || integer == 0 && first < 1800;
    fits.then(|| {
        (integer * TENS[places] + first * TENS[16] + second * TENS[8] + third, places, len)
    })
}

/// The float nearest to value / 10^places, if that is quick to tell.
#[inline(always)]
fn rounded(value: u64, places: usize, is_negative: bool) -> Option<f64> {
    let (reciprocal, exponent) = RECIPROCALS[places];
    // With its top bit set, the value times 2^e / 10^q is in [low, low + 2) × 2^65. Rounding is
    // monotone, so if both ends round alike, so does the number.
    let shift = value.leading_zeros() % 64;
    let low = ((u128::from(value << shift) * u128::from(reciprocal)) >> 65) as i64;
    let rounded = low as f64;
    let scale = f64::from_bits(
        u64::from(1023 + 65 - shift - exponent) << 52 | u64::from(is_negative) << 63,
    );
    (rounded == (low + 2) as f64 || value == 0).then_some(rounded * scale)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed::Fixed;

    use super::parse;

    /// Whether the number was taken. If so, it is the standard library's.
    fn check(number: &str) -> bool {
        let text = format!("{}-1.5,{number},{}", "7".repeat(20), "9".repeat(50));
        let found = parse(text.as_bytes(), 25).map(|(value, len)| (value.to_bits(), len));
        assert!(
            found.is_none()
                || found == Some((number.parse::<f64>().unwrap().to_bits(), number.len())),
            "{number}"
        );
        found.is_some()
    }

    #[test]
    fn ordinary_numbers_are_taken_and_ties_are_not() {
        assert!(
            ["0", "-0.0", "7.", "1234567", "0.5", "-12.345", "0.30000000000000004"]
                .into_iter()
                .all(check)
        );
        assert!(
            !["1e5", ".5", "+1", "123456789", "1.5E3", "0.123456789012345678901234"]
                .into_iter()
                .any(check)
        );
        // Half way between 1 and the next float, to nineteen digits.
        assert!(!check("1.000000000000000111"));
        let taken = (1..10_000).filter(|&at| check(&(f64::from(at) / 9973.0).to_string())).count();
        assert!(taken > 9900, "{taken}");
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: Fixed(3), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_agrees_with_the_standard_library(whole in 0..20_000_000u32, shift in 0..26u32, fraction: u64, places in 0..26usize, zeros in 0..8usize) {
            let fraction = format!("{}{fraction}", "0".repeat(zeros));
            check(&format!("-{}.{fraction:.places$}", whole >> shift));
        }
    }
}
