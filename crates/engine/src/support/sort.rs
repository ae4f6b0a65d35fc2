//! Sorts pairs by `(distance, i, j)`: a bucket sort on the bits, which order as the numbers do.

use std::hint::select_unpredictable;

use closepairs_core::{Pair, Result, reserve_pairs};

use super::{Context, Workers, memory, partition};
use crate::cost;

/// Fewer pairs than this are sorted by comparison.
const FEW: usize = 48;

/// The most pairs that a counting sort spreads one to a bin. More would miss the cache on every
/// write, so they are first spread over `COARSE_BINS`.
const CACHED: usize = 1 << 16;
const COARSE_BINS: usize = 1 << 9;

/// The first pass cuts the sampled range of distances into so many bins, and then joins them into
/// partitions of about `PARTITION` pairs.
const BINS: usize = 1 << 13;
const PARTITION: usize = 1 << 12;

#[inline(always)]
fn order(pair: &Pair) -> u128 {
    u128::from(pair.distance().to_bits()) << 64 | (pair.i() as u128) << 32 | pair.j() as u128
}

/// Undoes [`order`].
#[inline(always)]
fn pair(order: u128) -> Pair {
    Pair::new((order >> 32) as u32, order as u32, f64::from_bits((order >> 64) as u64))
}

/// Equal cuts of a range of [`order`]s.
#[derive(Clone, Copy)]
struct Bins {
    low: u128,
    shift: u32,
}

impl Bins {
    /// Within a factor of two of `count` bins, unless the range holds fewer orders.
    fn new(low: u128, high: u128, count: usize) -> Self {
        Self { low, shift: (high - low).max(1).ilog2().saturating_sub(count.ilog2()) }
    }

    /// What is below the range shares the first bin.
    #[inline(always)]
    fn of(self, order: u128) -> u64 {
        match self.shift.checked_sub(64) {
            // Mostly the distance decides, and one word is quicker than two.
            Some(shift) => ((order >> 64) as u64).saturating_sub((self.low >> 64) as u64) >> shift,
            None => (order.saturating_sub(self.low) >> self.shift).min(u64::MAX.into()) as u64,
        }
    }
}

/// The `k` first pairs in order, with `finish` then applied to each distance.
pub(crate) fn smallest(
    context: &Context,
    pairs: Vec<Pair>,
    k: usize,
    finish: &(impl Fn(f64) -> f64 + Sync),
) -> Result<Vec<Pair>> {
    let workers = context.workers(cost::RANK_PAIR * pairs.len() as f64);
    let pairs = without_surplus(pairs, k);
    let (mut pairs, sizes) = match pairs.len() {
        len if len <= 2 * PARTITION => (pairs, vec![len]),
        len => {
            drop(reserve_pairs::<Pair>(len as u64)?);
            partitioned(pairs, workers)
        }
    };
    let (mut rest, mut before) = (&mut pairs[..], 0);
    let parts = sizes.into_iter().map_while(|size| {
        let wanted = k.checked_sub(before).filter(|&wanted| wanted > 0)?;
        before += size;
        Some((rest.split_off_mut(..size)?, wanted.min(size)))
    });
    workers.share(parts, |parts| {
        let mut scratch = Vec::new();
        for (part, wanted) in parts {
            context.stop_if_interrupted();
            sort(part, wanted, &mut scratch);
            part[..wanted].iter_mut().for_each(|pair| {
                *pair = Pair::new(pair.i() as u32, pair.j() as u32, finish(pair.distance()))
            });
        }
    });
    pairs.truncate(k);
    pairs.shrink_to_fit();
    Ok(pairs)
}

/// Drops most of the pairs that rank after the `k`-th, if they are many, as they are when a mass
/// of pairs ties at the radius.
fn without_surplus(mut pairs: Vec<Pair>, k: usize) -> Vec<Pair> {
    if pairs.len() <= 2 * PARTITION || pairs.len() / 3 < k / 2 {
        return pairs;
    }
    let sample = sorted_sample(&pairs);
    let expected = k as f64 / pairs.len() as f64 * sample.len() as f64;
    let Some(&last) = sample.get((expected + 3.0 * expected.sqrt()) as usize + 2) else {
        return pairs;
    };
    let mut kept = 0;
    for at in 0..pairs.len() {
        let keeps = order(&pairs[at]) <= last;
        pairs.swap(kept, at);
        kept += usize::from(keeps);
    }
    if kept >= k {
        pairs.truncate(kept);
    }
    pairs
}

fn sorted_sample(pairs: &[Pair]) -> Vec<u128> {
    let mut sample = Vec::from_iter(pairs.iter().step_by(pairs.len().div_ceil(1024)).map(order));
    sample.sort_unstable();
    sample
}

/// The pairs in partitions of ascending distance, and the size of each.
fn partitioned(pairs: Vec<Pair>, workers: Workers) -> (Vec<Pair>, Vec<usize>) {
    let sample = sorted_sample(&pairs);
    // A few tiny distances must not stretch the range, so they share the first bin. Where most
    // distances tie, the range is that of the indices.
    let (low, high) = (sample[sample.len() / 128], sample[sample.len() - 1]);
    let bins = Bins::new(low, high, BINS / 2);
    let bin = move |pair: &Pair| bins.of(order(pair)).min(BINS as u64 - 1) as usize;

    let shares: Vec<_> = pairs.chunks(pairs.len().div_ceil(workers.count())).collect();
    let in_bins = workers.map(&shares, |share| {
        let mut counts = vec![0usize; BINS];
        share.iter().for_each(|pair| counts[bin(pair)] += 1);
        counts
    });
    let (mut sizes, mut counts) = (vec![0], vec![vec![0]; shares.len()]);
    let join = |bin: usize| {
        if sizes[sizes.len() - 1] >= PARTITION.max(pairs.len() / 1024) {
            sizes.push(0);
            counts.iter_mut().for_each(|counts| counts.push(0));
        }
        let last = sizes.len() - 1;
        for (counts, in_bins) in counts.iter_mut().zip(&in_bins) {
            counts[last] += in_bins[bin];
            sizes[last] += in_bins[bin];
        }
        last as u16
    };
    let partition_of: Vec<u16> = (0..BINS).map(join).collect();
    let scattered = partition::scatter(workers, &counts, 1, |share, writer| {
        shares[share]
            .iter()
            .for_each(|pair| writer.put(partition_of[bin(pair)].into(), &[], *pair));
    });
    (scattered, sizes)
}

/// Spreads the pairs over about as many bins, which leaves little for an insertion sort to do.
/// Only the `wanted` first ones are sure to be in place.
fn sort(pairs: &mut [Pair], wanted: usize, scratch: &mut Vec<Pair>) {
    if !(FEW..=u32::MAX as usize).contains(&pairs.len()) {
        return pairs.sort_unstable_by_key(order);
    }
    let (low, high) = bounds(pairs);
    let bins =
        Bins::new(low, high, if pairs.len() <= CACHED { 2 * pairs.len() } else { COARSE_BINS });
    let bin = move |pair: &Pair| bins.of(order(pair)) as usize;
    let mut starts = vec![0u32; bins.of(high) as usize + 2];
    pairs.iter().for_each(|pair| starts[bin(pair) + 1] += 1);
    // The maximum vectorises only in a loop of its own.
    let (fullest, mut sum) = (starts.iter().copied().fold(0, u32::max), 0);
    for start in &mut starts {
        sum += *start;
        *start = sum;
    }
    // With distances in a geometric series one bin keeps nearly all, round after round.
    if pairs.len() <= PARTITION && fullest as usize > pairs.len() / 8 * 7 {
        return pairs.sort_unstable_by_key(order);
    }
    scratch.clear();
    memory::reserve(scratch, pairs.len());
    scratch.extend_from_slice(pairs);
    for pair in &*scratch {
        let start = &mut starts[bin(pair)];
        pairs[*start as usize] = *pair;
        *start += 1;
    }
    // Each entry is now its bin's end.
    let end = starts[starts.partition_point(|&end| (end as usize) < wanted)];
    let pairs = &mut pairs[..end as usize];
    if fullest as usize >= FEW {
        // A bin's range is narrower by a factor of 32 or more, so this recursion is shallow.
        return pairs
            .chunk_by_mut(|a, b| bin(a) == bin(b))
            .for_each(|same| sort(same, same.len(), scratch));
    }
    insertion_sort(pairs);
}

/// No pair's [`order`] is below the first, or above the second.
fn bounds(pairs: &[Pair]) -> (u128, u128) {
    let range = |word: fn(u128) -> u64| {
        let words = pairs.iter().map(|pair| word(order(pair)));
        words.fold((u64::MAX, 0), |(low, high), at| (low.min(at), high.max(at)))
    };
    let (near, far) = range(|order| (order >> 64) as u64);
    let (first, last) = if near == far { range(|order| order as u64) } else { (0, u64::MAX) };
    (u128::from(near) << 64 | u128::from(first), u128::from(far) << 64 | u128::from(last))
}

/// For pairs that are nearly in order. Which ones are a single place off cannot be predicted, so
/// that step takes no branch.
fn insertion_sort(pairs: &mut [Pair]) {
    let Some(mut last) = pairs.first().map(order) else { return };
    for next in 1..pairs.len() {
        let own = order(&pairs[next]);
        let is_early = own < last;
        let lower = select_unpredictable(is_early, own, last);
        last = select_unpredictable(is_early, last, own);
        let mut at = next - 1;
        while at > 0 && lower < order(&pairs[at - 1]) {
            pairs[at] = pairs[at - 1];
            at -= 1;
        }
        pairs[at] = pair(lower);
    }
    pairs[pairs.len() - 1] = pair(last);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn any_spread_of_distances_is_ranked_as_by_comparison() {
        let spreads: [fn(u64) -> f64; 4] = [
            |bits| (bits >> 11) as f64,
            |bits| [0.0, 0.01, 0.01f64.next_up()][bits as usize % 3],
            |bits| if bits % 2 == 0 { 0.5f64.powi((bits % 1000) as i32) } else { bits as f64 },
            |_| 1.0,
        ];
        for spread in spreads {
            let pair = |at| Pair::new(mix(1, at) as u32 >> 12, at as u32, spread(mix(0, at)));
            let pairs = Vec::from_iter((0..250_000).map(pair));
            let mut sorted = pairs.clone();
            sorted.sort_unstable_by_key(order);
            for k in [1, 5000, 150_000, 250_000] {
                assert!(
                    smallest(&Context::default(), pairs.clone(), k, &|x| x).unwrap() == sorted[..k]
                );
            }
        }
    }

    #[test]
    fn a_sample_that_misleads_loses_no_pair() {
        // Only the sampled pairs are near.
        let pair = |at: u32| Pair::new(0, at, f64::from(!at.is_multiple_of(16)));
        let pairs = Vec::from_iter((0..16 * 1024).map(pair));
        assert_eq!(without_surplus(pairs, 4000).len(), 16 * 1024);
        let fair = Vec::from_iter((0..16 * 1024).map(|at| Pair::new(0, at, 1.0)));
        assert!((4000..5000).contains(&without_surplus(fair, 4000).len()));
    }
}
