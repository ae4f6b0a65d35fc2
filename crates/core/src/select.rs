//! Selection by rank and by weight, in linear time.

use std::cmp::Ordering;

use ordered_float::OrderedFloat;

/// Moves the item of this rank (from 0) into place, with no larger item before it and no smaller
/// one after it, in expected linear time. This is the standard library's quickselect.
///
/// # Panics
/// If `rank` is not below the number of items.
pub fn nth<T>(items: &mut [T], rank: usize, compare: impl FnMut(&T, &T) -> Ordering) -> &T {
    items.select_nth_unstable_by(rank, compare).1
}

/// As [`nth`], in linear time on every input: the median of medians, from Blum, Floyd, Pratt,
/// Rivest and Tarjan, *Time Bounds for Selection*.
///
/// # Panics
/// If `rank` is not below the number of items.
pub fn nth_worst_case<T: Copy>(
    items: &mut [T],
    rank: usize,
    mut compare: impl FnMut(&T, &T) -> Ordering,
) -> &T {
    median_of_medians(items, rank, &mut compare);
    &items[rank]
}

fn median_of_medians<T: Copy>(
    mut items: &mut [T],
    mut rank: usize,
    compare: &mut impl FnMut(&T, &T) -> Ordering,
) {
    const GROUP: usize = 5;
    while items.len() > 2 * GROUP {
        let groups = items.len() / GROUP;
        for group in 0..groups {
            items[group * GROUP..][..GROUP].sort_unstable_by(&mut *compare);
            items.swap(group, group * GROUP + GROUP / 2);
        }
        // About three tenths of the items lie on each side of this pivot.
        median_of_medians(&mut items[..groups], groups / 2, compare);
        let (equal, greater) = partition(items, items[groups / 2], compare);
        if rank < equal {
            items = &mut items[..equal];
        } else if rank < greater {
            return;
        } else {
            items = &mut items[greater..];
            rank -= greater;
        }
    }
    items.sort_unstable_by(compare);
}

/// Orders the items as less, equal, greater, and returns where the last two parts start.
fn partition<T>(
    items: &mut [T],
    pivot: T,
    compare: &mut impl FnMut(&T, &T) -> Ordering,
) -> (usize, usize) {
    let (mut equal, mut next, mut greater) = (0, 0, items.len());
    while next < greater {
        match compare(&items[next], &pivot) {
            Ordering::Less => {
                items.swap(equal, next);
                equal += 1;
                next += 1;
            }
            Ordering::Equal => next += 1,
            Ordering::Greater => {
                greater -= 1;
                items.swap(next, greater);
            }
        }
    }
    (equal, greater)
}

/// The largest float from 0 to infinity that passes a test, by bisection. The test passes up to
/// some value and fails beyond it. If it never passes, the result is 0.
///
/// ```
/// assert_eq!(closepairs_core::select::last_float_where(|x| x * x <= 9.0), 3.0);
/// ```
pub fn last_float_where(mut passes: impl FnMut(f64) -> bool) -> f64 {
    // Floats that are not negative order as their bits do.
    let (mut last, mut beyond) = (0u64, f64::INFINITY.to_bits() + 1);
    while beyond - last > 1 {
        let middle = last.midpoint(beyond);
        *if passes(f64::from_bits(middle)) { &mut last } else { &mut beyond } = middle;
    }
    f64::from_bits(last)
}

/// The weighted median of `(value, weight)` items, or `None` if they weigh nothing.
///
/// As in Lenhof and Smid, *Enumerating the k Closest Pairs Optimally*, Lemma 1: the smaller values
/// weigh less than half of the total, and together with the median's equals at least half. The
/// items are reordered. The time is linear in the worst case.
///
/// ```
/// let mut items = [(1.0, 1), (2.0, 1), (3.0, 5)];
/// assert_eq!(closepairs_core::select::weighted_median(&mut items), Some(3.0));
/// ```
pub fn weighted_median(items: &mut [(f64, u64)]) -> Option<f64> {
    weighted_median_by(items, |a, b| OrderedFloat(a).cmp(&OrderedFloat(b)))
}

fn weigh<T>(items: &[(T, u64)]) -> u128 {
    items.iter().map(|item| u128::from(item.1)).sum()
}

fn weighted_median_by<T: Copy>(
    items: &mut [(T, u64)],
    compare: impl FnMut(T, T) -> Ordering,
) -> Option<T> {
    weighted_nth(items, weigh(items).div_ceil(2), compare)
}

/// The weighted median of `items`, and their total weight, in linear time.
///
/// A `sample` of them gives two values that most likely enclose the median, as in Floyd and Rivest,
/// *Expected Time Bounds for Selection*. Only the items between those are stored and searched.
pub(crate) fn weighted_median_near(
    mut sample: Vec<(u64, u64)>,
    items: impl Iterator<Item = (u64, u64)> + Clone,
) -> Option<(u64, u128)> {
    let likely = [48, 52].map(|percent| {
        let wanted = (weigh(&sample) * percent).div_ceil(100);
        weighted_nth(&mut sample, wanted, |a, b| a.cmp(&b)).unwrap_or(0)
    });
    [likely, [0, u64::MAX]].into_iter().find_map(|[low, high]| {
        let (mut total, mut below, mut between) = (0, 0, Vec::new());
        items.clone().for_each(|(value, weight)| {
            total += u128::from(weight);
            below += u128::from(weight * u64::from(value < low));
            if value.wrapping_sub(low) <= high - low && weight > 0 {
                between.push((value, weight));
            }
        });
        let wanted = total.div_ceil(2).saturating_sub(below);
        let is_between = wanted <= weigh(&between);
        Some((is_between.then(|| weighted_nth(&mut between, wanted, |a, b| a.cmp(&b)))??, total))
    })
}

/// The least value that weighs `wanted` or more together with all below it, unless `wanted` is 0.
fn weighted_nth<T: Copy>(
    mut items: &mut [(T, u64)],
    mut wanted: u128,
    mut compare: impl FnMut(T, T) -> Ordering,
) -> Option<T> {
    while wanted > 0 {
        // `nth` is linear in the worst case too: the standard library turns to the median of
        // medians when quickselect stalls. A test holds it to that against an adversary.
        let middle = items.len() / 2;
        let (median, weight) = *nth(items, middle, |a, b| compare(a.0, b.0));
        let below = weigh(&items[..middle]);
        if wanted <= below {
            items = &mut items[..middle];
        } else if wanted <= below + u128::from(weight) {
            return Some(median);
        } else {
            wanted -= below + u128::from(weight);
            items = &mut items[middle + 1..];
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Decides the order of items as late as it can, so as to make every pivot a poor one.
    /// Returns the comparisons that `run` made for each of `n` items.
    fn against_adversary(
        n: usize,
        run: impl FnOnce(&mut dyn FnMut(usize, usize) -> Ordering),
    ) -> usize {
        let (mut value, mut decided, mut suspect, mut comparisons) = (vec![n; n], 0, 0, 0);
        run(&mut |a, b| {
            comparisons += 1;
            if value[a] == n && value[b] == n {
                value[if a == suspect { a } else { b }] = decided;
                decided += 1;
            }
            suspect = [a, b].into_iter().find(|&item| value[item] == n).unwrap_or(suspect);
            value[a].cmp(&value[b])
        });
        comparisons / n
    }

    #[test]
    fn a_sample_that_misleads_does_not_change_the_weighted_median() {
        let shapes: [fn(u64) -> (u64, u64); 4] = [
            |at| (at * 7919 % 20_011, at % 5),
            |at| (if at % 3 == 0 { at } else { 1_000_000 + at }, 1),
            |at| (if at % 3 == 0 { 1_000_000 + at } else { at }, 1),
            |at| (at, if at == 19_999 { 1 << 40 } else { 1 }),
        ];
        for shape in shapes {
            let mut items = Vec::from_iter((0..20_000).map(shape));
            let sample = items.iter().copied().step_by(3).collect();
            let (found, total) =
                (weighted_median_near(sample, items.iter().copied()), weigh(&items));
            assert_eq!(found, weighted_median_by(&mut items, |a, b| a.cmp(&b)).zip(Some(total)));
        }
    }

    #[test]
    fn an_adversary_cannot_force_more_than_linear_work() {
        for n in [1 << 10, 1 << 16] {
            let selection = against_adversary(n, |compare| {
                nth_worst_case(&mut Vec::from_iter(0..n), n / 2, |&a, &b| compare(a, b));
            });
            let weighted = against_adversary(n, |compare| {
                weighted_median_by(&mut Vec::from_iter((0..n).map(|item| (item, 1))), compare);
            });
            assert!(selection <= 20 && weighted <= 60, "n = {n}: {selection}, {weighted}");
        }
    }
}
