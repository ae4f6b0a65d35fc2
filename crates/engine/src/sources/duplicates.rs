//! The first pairs of equal points in index order, without visiting the others.

use std::iter::successors;

use closepairs_core::{Pair, Points};
use hashbrown::HashTable;

use crate::support::hash::fingerprint;

/// The first `k` pairs `(i, j)` of equal points with `i < j`, in O(n + k) time for each try.
///
/// Where copies are common, the first few points have enough of them. A table of those alone stays
/// in the cache, which is ten times quicker than a table of all.
pub(crate) fn equal_pairs(points: &Points, k: usize) -> Vec<Pair> {
    let mut prefix = 4096.max(k);
    loop {
        let pairs = pairs_from(points, prefix).take_while(|pair| (pair.0 as usize) < prefix);
        let pairs: Vec<_> = pairs.take(k).map(|(i, j)| Pair::new(i, j, 0.0)).collect();
        if pairs.len() == k || prefix >= points.len() {
            return pairs;
        }
        prefix = prefix.saturating_mul(16);
    }
}

/// The pairs in order, which are complete for `i` below `prefix`.
fn pairs_from(points: &Points, prefix: usize) -> impl Iterator<Item = (u32, u32)> + use<> {
    // The next point that equals each one. No point is followed by point 0, so 0 means none.
    let mut next = vec![0u32; points.len()];
    // Half of each point's hash is kept, so that growing the table need not read the points.
    let mut latest: HashTable<(u32, u32)> = HashTable::new();
    let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
    let (mut scratch, mut other_scratch) = (Vec::new(), Vec::new());
    for index in 0..points.len() {
        let point = points.read(index..index + 1, &mut scratch);
        let hash = fingerprint(point) as u32;
        let equal = |&(other_hash, other): &(u32, u32)| {
            let other = other as usize;
            other_hash == hash && points.read(other..other + 1, &mut other_scratch) == point
        };
        match latest.find_mut(spread(hash), equal) {
            Some((_, earlier)) => {
                next[std::mem::replace(earlier, index as u32) as usize] = index as u32
            }
            None if index >= prefix => {}
            None => _ = latest.insert_unique(spread(hash), (hash, index as u32), |e| spread(e.0)),
        }
    }
    let len = next.len() as u32;
    // Moves along the chain of `i`, and at its end to the next point that has one.
    let step = move |&(i, j): &(u32, u32)| match next.get(j as usize)? {
        0 => (i + 1..len).map(|i| (i, next[i as usize])).find(|pair| pair.1 != 0),
        &later => Some((i, later)),
    };
    successors(Some((0, 0)), step).skip(1)
}
