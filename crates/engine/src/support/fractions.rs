//! From a radius back to whole counts, for distances that are fractions. Each answer agrees with the
//! rounded distance, which is what a radius is compared with.

use closepairs_core::spaces::fraction;

/// The largest numerator that gives a distance within the radius, or −1. With the denominator 1 the
/// distances are whole; with any other they end at 1.
#[inline(always)]
pub(crate) fn most_within(radius: f64, denominator: usize) -> i64 {
    if radius < 0.0 {
        return -1;
    } else if denominator == 1 {
        return radius as i64;
    }
    let nearest = (radius.min(1.0) * denominator as f64 + 0.5) as i64;
    nearest - i64::from(fraction(nearest as usize, denominator) > radius)
}

/// The fewest tokens that two sets must share to be within the radius, if their sizes add up to `total`.
/// It never falls as the total rises, and may be more than they have.
#[inline(always)]
pub(crate) fn least_shared(radius: f64, total: usize) -> usize {
    if radius < 0.0 {
        return usize::MAX;
    }
    // (total − 2s) / (total − s) ≤ r where s ≥ total · (1 − r) / (2 − r).
    let (radius, total) = (radius.min(1.0), total as i64 as f64);
    let nearest = (total * (1.0 - radius) / (2.0 - radius) + 0.5) as i64;
    nearest as usize
        + usize::from((total - 2.0 * nearest as f64) / (total - nearest as f64) > radius)
}

/// No fewer than the differences, in tokens or in edits, between an item of this size and any within the
/// radius. Each difference adds at most one to the denominator, so d / (size + d) ≤ r.
#[inline]
pub(crate) fn most_differences(radius: f64, size: usize) -> f64 {
    // The margin is more than all the rounding.
    let rest = 1.0 - radius - 1e-15;
    if rest > 0.0 { (size as f64 * (radius + 1e-15) / rest).floor() } else { f64::INFINITY }
}

#[cfg(test)]
mod tests {
    use closepairs_core::spaces::Jaccard;

    use super::*;

    #[test]
    fn the_counts_agree_with_the_distances_at_every_tie_and_beside_it() {
        let ties = (1..40).flat_map(|below| (0..=below).map(move |above| fraction(above, below)));
        for radius in ties.flat_map(|tie| [tie.next_down().max(0.0), tie, tie.next_up()]) {
            for size in 2..90 {
                let most = (0..=size).rfind(|&edits| fraction(edits, size) <= radius);
                assert_eq!(Some(most_within(radius, size) as usize), most, "{radius} {size}");
                let least =
                    (0..=size / 2).find(|&shared| Jaccard::distance_with(shared, size) <= radius);
                assert_eq!(
                    least_shared(radius, size),
                    least.unwrap_or(size / 2 + 1),
                    "{radius} {size}"
                );
                let beyond = most_differences(radius, size).min(1e6) as usize + 1;
                assert!(
                    beyond > 1_000_000 || fraction(beyond, size + beyond) > radius,
                    "{radius} {size}"
                );
            }
        }
    }
}
