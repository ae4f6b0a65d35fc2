use crate::ruler::power_of_two;
use crate::{Error, Result};

/// Digits of 64 bits, from 2^-1074 to far above the largest float.
const DIGITS: usize = 35;

/// A sum of floats that rounds only when it is read, so their order does not matter. This serves the
/// engine, and is no part of the public API.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct ExactSum {
    /// Each has 63 spare bits, so carries can wait.
    digits: [i128; DIGITS],
    has_overflowed: bool,
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS], has_overflowed: false }
    }
}

impl ExactSum {
    /// Adds one term.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (bits, exponent) = (term.to_bits(), (term.to_bits() >> 52 & 0x7FF) as usize);
        self.has_overflowed |= !term.is_finite();
        let mantissa = i128::from(bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52);
        let place = exponent.saturating_sub(1);
        let shifted = (if term < 0.0 { -mantissa } else { mantissa }) << (place % 64);
        self.digits[place / 64] += i128::from(shifted as u64);
        self.digits[place / 64 + 1] += shifted >> 64;
    }

    /// Adds all the terms of another sum.
    pub fn merge(&mut self, other: &Self) {
        self.digits.iter_mut().zip(other.digits).for_each(|(digit, more)| *digit += more);
        self.has_overflowed |= other.has_overflowed;
    }

    /// The sum, to within a unit in the last place. Fails if it, or a term, is not finite.
    pub fn value(&self) -> Result<f64> {
        let carried = |sign: i128| {
            let mut carry = 0;
            let digits = self.digits.map(|digit| {
                let sum = sign * digit + carry;
                carry = sum >> 64;
                sum as u64
            });
            (carry == 0).then_some((sign as f64, digits))
        };
        let (sign, digits) = carried(1).or_else(|| carried(-1)).ok_or(Error::WeightOverflow)?;
        let top = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0).max(1);
        let leading = (u128::from(digits[top]) << 64 | u128::from(digits[top - 1])) as f64;
        // The whole scale may be no float, but its half is.
        let half = power_of_two(32 * (top as i64 - 1) - 537);
        let value = sign * leading * half * half;
        (value.is_finite() && !self.has_overflowed).then_some(value).ok_or(Error::WeightOverflow)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> Result<f64> {
        let mut sum = ExactSum::default();
        terms.iter().for_each(|&term| sum.add(term));
        sum.value()
    }

    #[test]
    fn nothing_is_lost_between_the_ends_of_the_range() {
        for term in [0.0, 5e-324, 1e-310, f64::MIN_POSITIVE, 0.1, -3.0, 1e300, f64::MIN] {
            assert_eq!(sum(&[f64::MAX, term, f64::MAX, f64::MIN, f64::MIN]), Ok(term));
        }
        assert_eq!(sum(&[0.1; 100_000]), Ok(10_000.0));
        for terms in [&[f64::MAX; 2][..], &[f64::INFINITY, f64::NEG_INFINITY], &[f64::NAN]] {
            assert_eq!(sum(terms), Err(Error::WeightOverflow));
        }
    }
}
