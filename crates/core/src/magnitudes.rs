use crate::Scalar;
use crate::ruler::power_of_two;

/// Bounds on the absolute values of the coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Magnitudes {
    /// At most the smallest that is not 0.
    pub(crate) smallest: f64,
    /// Not finite if some coordinate is not.
    pub(crate) largest: f64,
}

impl Magnitudes {
    /// Every search pays for this on one thread. So for floats of ordinary size, where loose bounds
    /// serve as well as tight ones, it is one pass of four vector instructions.
    pub(crate) fn of<T: Scalar>(values: &[T], integer: bool) -> Self {
        const LEAST: f64 = power_of_two(-255);
        let size = |value: &T| -> f64 { value.as_().abs() };
        // The 512 exponents from that of `LEAST` leave two bits of the difference clear.
        let offset = |value: f64| {
            if value == 0.0 { 0 } else { value.to_bits().wrapping_sub(LEAST.to_bits()) }
        };
        if !integer
            && values.iter().fold(0, |bits, value| bits | offset(value.as_())) >> 61 & 3 == 0
        {
            return Self { smallest: LEAST, largest: power_of_two(257) };
        }
        // Floats that are not negative order as their bits do, with NaN last.
        let (low, high) = values
            .iter()
            .map(|value| size(value).to_bits())
            .fold((u64::MAX, 0), |(low, high), bits| {
                (low.min(bits.wrapping_sub(1)), high.max(bits))
            });
        Self {
            smallest: f64::from_bits(low.saturating_add(1)).min(f64::MAX),
            largest: f64::from_bits(high),
        }
    }
}
