//! Merges equal points, so that an index searches only distinct *items*.
//!
//! The members of an item are in ascending order, and all in one set. The items of a first set come
//! first. A *position* is a place in the list of all the members, item after item.

use std::ops::Range;

use closepairs_core::pair_count;

use super::View;
use crate::support::buckets::{Buckets, key_of};
use crate::support::records::read_one;
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, hash, memory};

pub(crate) struct Duplicates {
    /// The point at each position.
    pub(crate) order: Vec<u32>,
    /// Where each item's members start, and then the number of points.
    starts: Vec<u32>,
    /// The first item of the second set.
    pub(crate) split: Option<usize>,
    /// The pairs inside the items, or 0 if there are two sets, which do not ask about those.
    pub(crate) pairs_inside: u64,
}

impl Duplicates {
    /// Equal points have one `key`. `order` may sort the lowest members of one set's items.
    pub(crate) fn new(
        workers: Workers,
        sets: (usize, Option<u32>),
        key: impl Fn(usize) -> u32 + Sync,
        equal: &(dyn Fn(usize, usize) -> bool + Sync),
        order: &dyn Fn(&mut [u32]),
    ) -> Self {
        Self::of_buckets(workers, sets, Buckets::new(workers, sets.0, key), equal, order)
    }

    /// The part that is compiled once for all kinds of data.
    fn of_buckets(
        workers: Workers,
        (n, split): (usize, Option<u32>),
        buckets: Buckets,
        equal: &(dyn Fn(usize, usize) -> bool + Sync),
        order: &dyn Fn(&mut [u32]),
    ) -> Self {
        let side = |point: u32| split.is_some_and(|split| point >= split);
        let is_copy = |a: u64, b: u64| {
            let (first, second) = (a as u32, b as u32);
            side(first) == side(second) && equal(first as usize, second as usize)
        };
        let found =
            workers.map(workers.shares(n), |positions| repeats(&buckets, positions, is_copy));
        drop(buckets);

        // Each point's number of members, which is 0 for a copy. Then, where its next member goes.
        let mut slots = memory::collect(std::iter::repeat_n(1u32, n));
        for &(copy, first) in found.iter().flatten() {
            slots[copy as usize] = 0;
            slots[first as usize] += 1;
        }
        let mut firsts = memory::with_capacity(n + 1);
        firsts.extend((0..n as u32).filter(|&point| slots[point as usize] > 0));
        let split = split.map(|split| firsts.partition_point(|&point| point < split));
        let (early, late) = firsts.split_at_mut(split.unwrap_or(0));
        [early, late].into_iter().for_each(order);
        let (mut members, mut end, mut pairs) = (memory::zeroed(n), 0, 0);
        let mut starts = firsts;
        for start in &mut starts {
            let size = std::mem::replace(&mut slots[*start as usize], end + 1);
            members[end as usize] = std::mem::replace(start, end);
            (end, pairs) = (end + size, pairs + pair_count(size as usize));
        }
        starts.push(end);
        for &(copy, first) in found.iter().flatten() {
            members[slots[first as usize] as usize] = copy;
            slots[first as usize] += 1;
        }
        Self {
            order: members,
            starts,
            split,
            pairs_inside: if split.is_some() { 0 } else { pairs },
        }
    }

    /// Sorts some points by their sizes, as the `order` of [`Duplicates::new`].
    pub(super) fn sort_by_size(points: &mut [u32], size: &dyn Fn(usize) -> usize) {
        // A stable sort is quick on few distinct keys.
        let mut keyed = memory::collect(points.iter().map(|&at| (size(at as usize), at)));
        memory::require::<(usize, u32)>(keyed.len());
        keyed.sort_by_key(|&(size, _)| size);
        points.iter_mut().zip(keyed).for_each(|(to, (_, at))| *to = at);
    }

    /// For points with coordinates.
    pub(crate) fn of_points(
        workers: Workers,
        view: View,
        key: impl Fn(usize) -> u32 + Sync,
    ) -> Self {
        let points = view.space.points();
        let equal = |a: usize, b: usize| {
            read_one(points, a, &mut Vec::new()) == read_one(points, b, &mut Vec::new())
        };
        Self::new(workers, (points.len(), view.scope.split()), key, &equal, &|_| {})
    }

    /// For points of many dimensions.
    pub(crate) fn of_vectors(context: &Context, view: View) -> Self {
        let (points, level) = (view.space.points(), context.level);
        let read = |at: usize| dispatch!(level, _simd => hash::long_fingerprint(read_one(points, at,  &mut Vec::new())));
        let workers = context.workers((points.len() * points.dimension()) as f64);
        Self::of_points(workers, view, |at| hash::of_words([read(at)].into_iter()))
    }

    /// The items of two sets that are equal. `merged` has the same points as one set.
    pub(crate) fn twins(&self, merged: &Self, split: u32) -> Vec<[u32; 2]> {
        let item = |first: u32| {
            self.starts[..self.len()].partition_point(|&start| self.order[start as usize] < first)
                as u32
        };
        let twins = (0..merged.len() as u32).map(|at| merged.members(at)).filter_map(|members| {
            let second = members.get(members.partition_point(|&point| point < split))?;
            (members[0] < split).then(|| [item(members[0]), item(*second)])
        });
        memory::collect(twins)
    }

    /// The number of items.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The pairs of items that are asked about.
    pub(crate) fn pair_count(&self) -> f64 {
        let len = self.len();
        self.split.map_or(pair_count(len) as f64, |split| split as f64 * (len - split) as f64)
    }

    /// The positions of the members of a run of items.
    #[inline]
    pub(crate) fn positions(&self, items: Range<usize>) -> Range<usize> {
        self.starts[items.start] as usize..self.starts[items.end] as usize
    }

    #[inline]
    pub(crate) fn members(&self, item: u32) -> &[u32] {
        &self.order[self.positions(item as usize..item as usize + 1)]
    }

    /// The lowest member of an item.
    #[inline]
    pub(crate) fn first(&self, item: u32) -> u32 {
        self.order[self.starts[item as usize] as usize]
    }

    /// The lowest member of each item.
    pub(crate) fn firsts(&self) -> impl Iterator<Item = usize> {
        self.starts[..self.len()].iter().map(|&start| self.order[start as usize] as usize)
    }
}

/// Each point that equals an earlier one, with the first of those, in the buckets that start at
/// these positions. The copies of one point are in ascending order.
pub(super) fn repeats(
    buckets: &Buckets,
    positions: Range<usize>,
    is_copy: impl Fn(u64, u64) -> bool,
) -> Vec<(u32, u32)> {
    let entries = &buckets.entries;
    let next_start =
        |at: usize| if at == 0 { 0 } else { buckets.around(key_of(entries[at - 1])).end };
    let (mut found, mut firsts) = (Vec::new(), Vec::new());
    let (mut at, end) = (next_start(positions.start), next_start(positions.end));
    while at < end {
        let bucket = buckets.around(key_of(entries[at]));
        at = bucket.end;
        firsts.clear();
        for &entry in &entries[bucket] {
            match firsts
                .iter()
                .find(|&&first| key_of(first) == key_of(entry) && is_copy(first, entry))
            {
                Some(&first) => memory::push(&mut found, (entry as u32, first as u32)),
                None => firsts.push(entry),
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(values: &[u8], split: Option<u32>) -> Vec<Vec<u32>> {
        // Keys collide, and the bucket of one straddles the workers' shares.
        let key = |at: usize| u32::from(values[at] % 2) << 31;
        let equal = |a: usize, b: usize| values[a] == values[b];
        let copies = Duplicates::new(
            Workers::new(2, f64::INFINITY),
            (values.len(), split),
            key,
            &equal,
            &|_| {},
        );
        (0..copies.len() as u32).map(|item| copies.members(item).to_vec()).collect()
    }

    #[test]
    fn equal_points_are_merged_inside_each_set() {
        let values = [7, 3, 7, 2, 3, 7, 9];
        assert_eq!(items(&values, None), [vec![0, 2, 5], vec![1, 4], vec![3], vec![6]]);
        assert_eq!(items(&values, Some(3))[..4], [vec![0, 2], vec![1], vec![3], vec![4]]);
        assert!(items(&[], None).is_empty());
    }
}
