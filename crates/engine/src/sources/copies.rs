//! Merges equal points, so that a source searches only distinct *items*.
//!
//! The members of an item rise, and are all in one set. The items of a first set come first.

use std::ops::Range;

use closepairs_core::{Result, pair_count};

use super::{Catch, Finder, Hit, Round};
use crate::geometry::View;
use crate::support::Workers;
use crate::support::buckets::{Buckets, entry, key_of};

pub(crate) struct Copies {
    members: Vec<u32>,
    /// Where each item's members start, and then the number of points.
    starts: Vec<u32>,
    /// The first item of the second set.
    pub(crate) split: Option<usize>,
    /// The pairs of equal points, unless there are two sets.
    pairs: u64,
}

impl Copies {
    /// Equal points have one `key`. `order` may sort the lowest members of one set's items.
    pub(crate) fn new(
        workers: Workers,
        sets: (usize, Option<u32>),
        key: impl Fn(usize) -> u32 + Sync,
        equal: impl Fn(usize, usize) -> bool + Sync,
        order: impl Fn(&mut [u32]),
    ) -> Self {
        let entries = |points: Range<usize>| points.map(|at| entry(key(at), at)).collect();
        Self::of_entries(workers, sets, &entries, &equal, &order)
    }

    /// The part that is compiled once for all kinds of data.
    fn of_entries(
        workers: Workers,
        (n, split): (usize, Option<u32>),
        entries: &(dyn Fn(Range<usize>) -> Vec<u64> + Sync),
        equal: &(dyn Fn(usize, usize) -> bool + Sync),
        order: &dyn Fn(&mut [u32]),
    ) -> Self {
        let buckets = Buckets::new(workers, n, entries);
        let side = |point: u32| split.is_some_and(|split| point >= split);
        let is_copy = |a: u64, b: u64| {
            let (first, second) = (a as u32, b as u32);
            side(first) == side(second) && equal(first as usize, second as usize)
        };
        let found =
            workers.map(workers.shares(n), |positions| repeats(&buckets, positions, is_copy));
        drop(buckets);

        // Each point's number of members, which is 0 for a copy. Then, where its next member goes.
        let mut slots = vec![1u32; n];
        for &(copy, first) in found.iter().flatten() {
            slots[copy as usize] = 0;
            slots[first as usize] += 1;
        }
        let mut firsts = Vec::from_iter((0..n as u32).filter(|&point| slots[point as usize] > 0));
        let split = split.map(|split| firsts.partition_point(|&point| point < split));
        let (early, late) = firsts.split_at_mut(split.unwrap_or(0));
        [early, late].into_iter().for_each(order);
        let (mut members, mut end, mut pairs) = (vec![0; n], 0, 0);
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
        Self { members, starts, split, pairs: if split.is_some() { 0 } else { pairs } }
    }

    /// For points with coordinates.
    pub(crate) fn of_points(
        workers: Workers,
        view: View,
        key: impl Fn(usize) -> u32 + Sync,
    ) -> Self {
        let points = view.space.points();
        let equal = |a: usize, b: usize| {
            points.read(a..a + 1, &mut Vec::new()) == points.read(b..b + 1, &mut Vec::new())
        };
        Self::new(workers, (points.len(), view.scope.split()), key, equal, |_| {})
    }

    /// The items of two sets that are equal. `merged` has the same points as one set.
    pub(crate) fn twins(&self, merged: &Self, split: u32) -> Twins {
        let item = |first: u32| {
            self.starts[..self.len()].partition_point(|&start| self.members[start as usize] < first)
                as u32
        };
        let twins = (0..merged.len() as u32).map(|at| merged.members(at)).filter_map(|members| {
            let second = members.get(members.partition_point(|&point| point < split))?;
            (members[0] < split).then(|| [item(members[0]), item(*second)])
        });
        Twins(twins.collect())
    }

    /// The number of items.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn members(&self, item: u32) -> &[u32] {
        &self.members[self.starts[item as usize] as usize..self.starts[item as usize + 1] as usize]
    }

    /// How many points these items stand for.
    pub(crate) fn members_of(&self, items: Range<usize>) -> usize {
        (self.starts[items.end] - self.starts[items.start]) as usize
    }

    /// The lowest member of each item.
    pub(crate) fn firsts(&self) -> impl Iterator<Item = usize> {
        self.starts[..self.len()].iter().map(|&start| self.members[start as usize] as usize)
    }

    /// The pairs inside the items, which two sets do not ask about.
    pub(crate) fn pair_count(&self) -> u64 {
        self.pairs
    }

    #[inline]
    pub(crate) fn product(&self, hit: &Hit) -> Product<'_> {
        match hit.a == hit.b {
            true => Product::Inside(self.members(hit.a)),
            false => Product::Across(self.members(hit.a), self.members(hit.b)),
        }
    }
}

/// Each point that equals an earlier one, with the first of those, in the buckets that start at
/// these positions. The copies of one point rise.
fn repeats(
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
                Some(&first) => found.push((entry as u32, first as u32)),
                None => firsts.push(entry),
            }
        }
    }
    found
}

/// The pairs of points that a hit stands for. It gives them in index order, a row at a time: a
/// point, and its later partners, of which there is at least one.
#[derive(Clone, Copy)]
pub(crate) enum Product<'a> {
    Inside(&'a [u32]),
    Across(&'a [u32], &'a [u32]),
}

impl<'a> Iterator for Product<'a> {
    type Item = (u32, &'a [u32]);

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Inside(rest) => {
                Some((*rest.split_off_first()?, *rest)).filter(|row| !row.1.is_empty())
            }
            Self::Across(a, b) => {
                let (lower, higher) = if a.first()? < b.first()? { (a, b) } else { (b, a) };
                Some((*lower.split_off_first()?, *higher))
            }
        }
    }
}

/// As a round, the copies give each item with several members as a hit with itself.
impl Round for Copies {
    fn units(&self) -> usize {
        self.len()
    }

    fn units_in_a_job(&self) -> usize {
        4096
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        Box::new(self)
    }
}

impl Finder for &Copies {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        let repeated = units.map(|item| item as u32).filter(|&item| self.members(item).len() > 1);
        repeated.for_each(|item| catch.add_whole(item, item, 0));
        Ok(())
    }
}

/// Pairs of equal items.
pub(crate) struct Twins(pub(crate) Vec<[u32; 2]>);

impl Round for &Twins {
    fn units(&self) -> usize {
        self.0.len()
    }

    fn units_in_a_job(&self) -> usize {
        4096
    }

    fn finder(&self) -> Box<dyn Finder + '_> {
        Box::new(*self)
    }
}

impl Finder for &Twins {
    fn find(&mut self, units: &mut Range<usize>, catch: &mut Catch) -> Result<()> {
        units.map(|at| self.0[at]).for_each(|[a, b]| catch.add_whole(a, b, 0));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(values: &[u8], split: Option<u32>) -> Vec<Vec<u32>> {
        // Keys collide, and the bucket of one straddles the workers' shares.
        let key = |at: usize| u32::from(values[at] % 2) << 31;
        let equal = |a: usize, b: usize| values[a] == values[b];
        let copies =
            Copies::new(Workers::new(2, f64::INFINITY), (values.len(), split), key, equal, |_| {});
        (0..copies.len() as u32).map(|item| copies.members(item).to_vec()).collect()
    }

    #[test]
    fn equal_points_are_merged_inside_each_set() {
        let values = [7, 3, 7, 2, 3, 7, 9];
        assert_eq!(items(&values, None), [vec![0, 2, 5], vec![1, 4], vec![3], vec![6]]);
        assert_eq!(items(&values, Some(3))[..4], [vec![0, 2], vec![1], vec![3], vec![4]]);
        assert!(items(&[], None).is_empty());
    }

    #[test]
    fn a_product_is_in_index_order() {
        let pairs = |product: Product| {
            Vec::from_iter(product.flat_map(|(i, later)| later.iter().map(move |&j| (i, j))))
        };
        assert_eq!(pairs(Product::Across(&[1, 5], &[0, 7])), [(0, 1), (0, 5), (1, 7), (5, 7)]);
        assert_eq!(pairs(Product::Inside(&[2, 3, 8])), [(2, 3), (2, 8), (3, 8)]);
    }
}
