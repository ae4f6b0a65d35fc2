//! A rough distance: summed in lanes, from the coordinates as they lie, and in their own precision.
//!
//! **The bound.** With the precision's epsilon ε, a factor and its product move a unit vector by under 4ε.
//! Each gap, square and sum is then rounded once, which moves the total of d terms by
//! under (d/16 + 24)ε of itself. A key adds its terms one after another, and is off by under d·2⁻⁵².

use std::ops::Range;

use num_traits::{AsPrimitive, Float};

use crate::scalar::{Storage, with_slice};

/// Bounds on the squared distance of two runs of coordinates, each times any factor. `None` if the numbers are
/// too large or too small.
#[inline(always)]
pub(super) fn bounds(
    storage: &Storage,
    [a, b]: [Range<usize>; 2],
    factors: Option<[f64; 2]>,
) -> Option<[f64; 2]> {
    if let Storage::F32(all) = storage
        && let found @ Some(_) =
            in_lanes::<_, f32, 32>(all.get(a.clone())?, all.get(b.clone())?, factors)
    {
        return found;
    }
    with_slice!(storage, all => in_lanes::<_, f64, 16>(all.get(a)?, all.get(b)?, factors))
}

#[inline(always)]
fn in_lanes<T: AsPrimitive<F>, F: Float + Into<f64> + 'static, const LANES: usize>(
    a: &[T],
    b: &[T],
    factors: Option<[f64; 2]>,
) -> Option<[f64; 2]> {
    let narrow = |factor: f64| F::from(factor).filter(|factor| factor.is_normal());
    let [one, other] = factors.unwrap_or([1.0; 2]).map(narrow);
    let (one, other, terms) = (one?, other?, a.len() as f64);
    let square = |a: T, b: T| {
        let gap = a.as_() * one - b.as_() * other;
        gap * gap
    };
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [F::zero(); LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] = sums[lane] + square(a[lane], b[lane]);
        }
    }
    for ((sum, &a), &b) in sums.iter_mut().zip(a_rest).zip(b_rest) {
        *sum = *sum + square(a, b);
    }
    let mut half = LANES / 2;
    while half > 0 {
        for lane in 0..half {
            sums[lane] = sums[lane] + sums[lane + half];
        }
        half /= 2;
    }
    let sum: f64 = sums[0].into();

    let epsilon: f64 = F::epsilon().into();
    let (relative, moved) = (
        (terms / 16.0 + 24.0) * epsilon + terms * f64::EPSILON,
        if factors.is_none() { 0.0 } else { 8.0 * epsilon },
    );
    // So far above the smallest float, the terms that underflow are nothing. And the vectors' move must be small.
    let least = (F::min_positive_value().into() * 1e20).max(1e4 * moved * moved);
    let margin = relative * sum + 2.1 * moved * sum.sqrt();
    (least..=f64::MAX).contains(&sum).then_some([sum - margin, sum + margin])
}

#[cfg(test)]
mod tests {
    use crate::Points;

    #[test]
    fn the_bounds_hold_the_squared_distance_and_are_close_unless_the_numbers_are_extreme() {
        for (dimension, size, apart) in
            [(3, 1.0, 1.0), (70, 1e-25, 1e-3), (500, 1e30, 1e-6), (64, 1e-42, 0.5)]
        {
            let value = |at: usize| {
                size * (((at % dimension) as f64).sin() + apart * (at as f64 * 7.0).cos())
            };
            let single = Points::from_vec(
                (0..9 * dimension).map(|at| value(at) as f32).collect(),
                dimension,
            )
            .unwrap();
            let double = Points::from_vec(
                (0..9 * dimension).map(|at| 1e-100 * value(at)).collect(),
                dimension,
            )
            .unwrap();
            for points in [
                single.clone().into_directions().unwrap(),
                double.clone().into_directions().unwrap(),
                single,
                double,
            ] {
                for other in 1..9 {
                    let gaps = points.point(0).iter().zip(points.point(other)).map(|(a, b)| a - b);
                    let square: f64 = gaps.map(|gap| gap * gap).sum();
                    let [least, most] = points.squared_distance_bounds(0, other as usize);
                    assert!(
                        least <= square && square <= most,
                        "{dimension}: {least} {square} {most}"
                    );
                    assert!(most < 1.05 * least || square < 1e-280, "{dimension}: {least} {most}");
                }
            }
        }
    }
}
