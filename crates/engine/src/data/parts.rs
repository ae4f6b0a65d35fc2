//! The points of a search by key. Those with one key are a *part*, and no pair spans two parts.

use closepairs_core::{Pair, Scope};

use super::scope_among;
use crate::support::memory;

/// The parts that have any pair.
pub(crate) struct Parts {
    /// Their points, part after part.
    members: Vec<u32>,
    /// Where each part's members start, and then where the last end.
    starts: Vec<u32>,
    /// The pairs of the parts before each, and then of all.
    pairs_before: Vec<u64>,
    scope: Scope,
}

/// Some points, which a search numbers from 0.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    /// In ascending order, so that ties fall as they would in the whole.
    pub(crate) members: &'a [u32],
    pub(crate) scope: Scope,
    /// Where the second set of the whole starts, or 0.
    second: u32,
}

impl Parts {
    /// From the number of each point's part, by a counting sort.
    pub(super) fn new(numbers: &[u32], scope: Scope) -> Self {
        let count = numbers.iter().max().map_or(0, |&last| last as usize + 1);
        // How many points each part has in the first set, and in the second.
        let mut sizes: Vec<[u32; 2]> = memory::zeroed(count);
        let split = scope.split().map_or(numbers.len(), |split| split as usize);
        for (point, &number) in numbers.iter().enumerate() {
            sizes[number as usize][usize::from(point >= split)] += 1;
        }
        let (mut starts, mut pairs_before) = (vec![0], vec![0]);
        let (mut end, mut total) = (0, 0);
        // Where each part's next member goes.
        let mut slots = memory::collect(sizes.into_iter().map(|[first, second]| {
            let own = scope.split().map_or(scope, |_| scope.between(first));
            let pairs =
                Some(own.pair_count((first + second) as usize)).filter(|&pairs| pairs > 0)?;
            (end, total) = (end + first + second, total + pairs);
            memory::push(&mut starts, end);
            memory::push(&mut pairs_before, total);
            Some(end - first - second)
        }));
        let mut members = memory::zeroed(end as usize);
        for (point, &number) in numbers.iter().enumerate() {
            if let Some(slot) = &mut slots[number as usize] {
                members[*slot as usize] = point as u32;
                *slot += 1;
            }
        }
        Self { members, starts, pairs_before, scope }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn get(&self, at: usize) -> Part<'_> {
        let members = &self.members[self.starts[at] as usize..self.starts[at + 1] as usize];
        Part {
            members,
            scope: scope_among(self.scope, members),
            second: self.scope.split().unwrap_or(0),
        }
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(&self) -> u64 {
        self.pairs_before[self.len()]
    }

    /// The part that has the pair of this number, if the pairs are numbered part after part.
    pub(crate) fn with_pair(&self, number: u64) -> Part<'_> {
        self.get(self.pairs_before.partition_point(|&before| before <= number) - 1)
    }
}

impl Part<'_> {
    pub(crate) fn pair_count(self) -> u64 {
        self.scope.pair_count(self.members.len())
    }

    /// The two points of a pair that the part reports, as the whole numbers them across both sets.
    #[inline]
    pub(crate) fn ends(self, pair: Pair) -> [u32; 2] {
        [pair.i(), pair.j() + self.scope.split().unwrap_or(0) as usize].map(|end| self.members[end])
    }

    /// The same pair, as the whole reports it.
    #[inline]
    pub(crate) fn restore(self, pair: Pair) -> Pair {
        let [a, b] = self.ends(pair);
        Pair::new(a, b - self.second, pair.distance())
    }

    /// Of one value for each point of the whole, those of the members.
    pub(crate) fn values(self, all: &[f64]) -> Vec<f64> {
        memory::collect(self.members.iter().map(|&point| all[point as usize]))
    }
}
