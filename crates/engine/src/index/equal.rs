//! The pairs of equal points, which is all that the radius 0 holds. They need no copy of the points.

use std::borrow::Cow;
use std::sync::OnceLock;

use closepairs_core::{Pair, Points, Scope, pair_count};
use hashbrown::HashTable;

use super::{Flow, HitBuffer, Index, Join};
use crate::data::{Duplicates, View};
use crate::support::hash::fingerprint;
use crate::support::records::{read_in_pieces, read_one};
use crate::support::{Context, Log, memory};

/// For open space, under a metric that puts only equal points at distance 0.
pub(crate) struct Equal<'a> {
    context: &'a Context,
    view: View<'a>,
    /// The first pairs can be found without them.
    duplicates: OnceLock<Duplicates>,
}

impl<'a> Equal<'a> {
    pub(crate) fn new(context: &'a Context, view: View<'a>) -> Self {
        Self { context, view, duplicates: OnceLock::new() }
    }

    fn duplicates(&self) -> &Duplicates {
        self.duplicates.get_or_init(|| Duplicates::of_vectors(self.context, self.view))
    }
}

impl Index for Equal<'_> {
    fn cycles(&self) -> f64 {
        (self.view.space.len() * self.view.space.dimension()) as f64
    }

    fn join(&self, join: &mut Join) -> Flow {
        let (all, view) = (self.duplicates(), self.view);
        join.log.step("duplicates", &[("pairs", all.pairs_inside as f64)], view.space.len());
        let Some(split) = view.scope.split() else { return join.duplicates_round(all) };
        let twins = &all.twins(
            &Duplicates::of_vectors(self.context, View { scope: Scope::default(), ..view }),
            split,
        );
        let add = |at: usize, hits: &mut HitBuffer| hits.add_at(twins[at][0], twins[at][1], 0.0);
        join.item_round(all.into(), (twins.len(), 4096), &|| Box::new(add))
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.duplicates().order[..].into())
    }

    fn closest(&self, k: usize, log: &dyn Log) -> Option<Vec<Pair>> {
        let pairs = self.view.is_plain().then(|| equal_pairs(self.view.space.points(), k))?;
        log.step(
            "duplicates",
            &[("pairs", pairs.len() as f64)],
            self.view.space.len() + pairs.len(),
        );
        Some(pairs)
    }
}

/// The first `k` pairs `(i, j)` of equal points with `i < j`, in O(n + k) time for each try.
///
/// Where copies are common, the first few points have enough of them. A table of those alone stays
/// in the cache, which is ten times quicker than a table of all.
fn equal_pairs(points: &Points, k: usize) -> Vec<Pair> {
    let mut prefix = 4096.max(k);
    loop {
        let pairs = pairs_from(points, prefix, k);
        if pairs.len() == k || prefix >= points.len() {
            return pairs;
        }
        prefix = prefix.saturating_mul(16);
    }
}

/// The first `k` pairs with `i` below `prefix`.
fn pairs_from(points: &Points, prefix: usize, k: usize) -> Vec<Pair> {
    let (members, sizes) = groups(points, prefix);
    // A counting sort. Each group's cursor falls from its end to its start.
    let ends = memory::collect(sizes.iter().scan(0, |end, size| {
        *end += size;
        Some(*end)
    }));
    let (mut cursors, mut grouped) =
        (memory::collect(ends.iter().copied()), memory::zeroed::<u32>(members.len()));
    for &(index, group) in members.iter().rev() {
        cursors[group as usize] -= 1;
        grouped[cursors[group as usize] as usize] = index;
    }
    let all: u64 = sizes.iter().map(|&size| pair_count(size as usize)).sum();
    let mut pairs = memory::with_capacity(all.min(k as u64) as usize);
    for &(i, group) in members.iter().take(prefix) {
        let cursor = &mut cursors[group as usize];
        *cursor += 1;
        let later = &grouped[*cursor as usize..ends[group as usize] as usize];
        pairs.extend(later.iter().take(k - pairs.len()).map(|&j| Pair::new(i, j, 0.0)));
        if pairs.len() == k {
            break;
        }
    }
    pairs
}

/// Each point that equals one of the first `prefix`, with the number of its group, and the size of
/// each group.
fn groups(points: &Points, prefix: usize) -> (Vec<(u32, u32)>, Vec<u32>) {
    let (mut members, mut sizes, mut firsts) = (Vec::new(), Vec::new(), Vec::new());
    // Half of each group's hash is kept, so that growing the table need not read the points.
    let mut table: HashTable<(u32, u32)> = HashTable::new();
    let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
    let mut scratch = Vec::new();
    read_in_pieces(points, 0..points.len(), |piece, flat| {
        for (index, point) in piece.zip(flat.chunks_exact(points.dimension())) {
            let hash = fingerprint(point) as u32;
            let equal = |&(other_hash, group): &(u32, u32)| {
                other_hash == hash && {
                    let first = firsts[group as usize] as usize;
                    read_one(points, first, &mut scratch) == point
                }
            };
            let group = match table.find(spread(hash), equal) {
                Some(&(_, group)) => group,
                None if index >= prefix => continue,
                None => {
                    let group = sizes.len() as u32;
                    if table.len() == table.capacity() {
                        memory::require::<[u64; 3]>(table.len());
                    }
                    table.insert_unique(spread(hash), (hash, group), |entry| spread(entry.0));
                    memory::push(&mut firsts, index as u32);
                    memory::push(&mut sizes, 0);
                    group
                }
            };
            sizes[group as usize] += 1;
            memory::push(&mut members, (index as u32, group));
        }
    });
    (members, sizes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_come_in_index_order_and_only_from_the_prefix() {
        let points = Points::from_flat(&[7.0, 0.0, 7.0, 3.0, -0.0, 3.0, 7.0], 1).unwrap();
        let indices = |prefix, k| {
            Vec::from_iter(pairs_from(&points, prefix, k).iter().map(|pair| (pair.i(), pair.j())))
        };
        assert_eq!(indices(9, 9), [(0, 2), (0, 6), (1, 4), (2, 6), (3, 5)]);
        assert_eq!(indices(2, 9), [(0, 2), (0, 6), (1, 4)]);
        assert_eq!(indices(9, 1), [(0, 2)]);
    }
}
