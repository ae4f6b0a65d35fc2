//! The points that are still free, and the pairs that have been taken.
//!
//! A search sees only the first free copy of each point. Any pair of later copies ranks after the pair
//! of the first ones, so it can wait in a queue from the moment that that pair has had its turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use closepairs_core::{Candidate, Pair, Result};

use crate::data::{Copies, Dataset};
use crate::support::bit_set::BitSet;
use crate::support::memory;

/// A pair that waits, and the first copy of each of its points.
type Waiting = Reverse<(Candidate, [u32; 2])>;

/// Of pairs that are in order, keeps those whose points are in no kept pair before. The points are `n`,
/// of which a second set starts at `second`.
pub(super) fn keep_free(pairs: &mut Vec<Pair>, n: usize, second: usize) {
    let mut taken = BitSet::new(n);
    pairs.retain(|pair| {
        let (a, b) = (pair.i(), pair.j() + second);
        !(taken.contains(a) | taken.contains(b)) && taken.insert(a) && taken.insert(b)
    });
}

pub(super) struct Stock<'a> {
    data: Dataset<'a>,
    copies: Copies,
    /// For the first of some copies, the lowest that is free. For any other point, [`Copies::NONE`].
    fronts: Vec<u32>,
    queue: BinaryHeap<Waiting>,
    pairs: Vec<Pair>,
}

impl<'a> Stock<'a> {
    pub(super) fn new(data: Dataset<'a>, copies: Copies) -> Result<Self> {
        let split = data.scope().split().map(|split| split as usize);
        let most = split.map_or(data.len() / 2, |split| split.min(data.len() - split));
        let mut fronts = memory::collect(std::iter::repeat_n(Copies::NONE, data.len()));
        let firsts = copies.firsts();
        firsts.iter().for_each(|&first| fronts[first as usize] = first);
        let mut stock = Self {
            data,
            copies,
            fronts,
            queue: BinaryHeap::new(),
            pairs: memory::with_capacity(most),
        };
        // In one set, copies pair with each other, and no search reports that.
        if !stock.copies.are_none() && split.is_none() && data.scope().admits(0.0) {
            firsts.into_iter().try_for_each(|first| stock.enqueue([first; 2]))?;
        }
        Ok(stock)
    }

    /// The number of pairs taken.
    pub(super) fn len(&self) -> usize {
        self.pairs.len()
    }

    pub(super) fn into_pairs(mut self) -> Vec<Pair> {
        self.pairs.shrink_to_fit();
        self.pairs
    }

    /// The first free copy of each point, in ascending order. From here on it counts as the first.
    pub(super) fn firsts(&mut self) -> Vec<u32> {
        // Only the pairs among the copies of one point stay in the queue. The next search finds the others.
        let mut waiting = std::mem::take(&mut self.queue).into_vec();
        waiting.retain_mut(|Reverse((_, firsts))| {
            let (is_own, front) = (firsts[0] == firsts[1], self.fronts[firsts[0] as usize]);
            *firsts = [front; 2];
            is_own && front != Copies::NONE
        });
        self.queue = waiting.into();
        for first in 0..self.fronts.len() {
            let front = self.fronts[first];
            if front != Copies::NONE && front as usize != first {
                (self.fronts[first], self.fronts[front as usize]) = (Copies::NONE, front);
            }
        }
        memory::collect(self.fronts.iter().copied().filter(|&front| front != Copies::NONE))
    }

    /// All the free points, in ascending order.
    pub(super) fn free(&self) -> Vec<u32> {
        let mut free = memory::with_capacity(self.data.len());
        free.extend(self.fronts.iter().flat_map(|&front| self.copies.of(front)));
        free.sort_unstable();
        free
    }

    /// Takes what it can of the closest `pairs` among the `firsts`, which are in order. Unless they are
    /// all that there are, it stops at the last of them.
    pub(super) fn take(
        &mut self,
        firsts: &[u32],
        mut pairs: Vec<Pair>,
        is_all: bool,
    ) -> Result<()> {
        let second = self.data.scope().split().unwrap_or(0);
        let skipped = firsts.partition_point(|&point| point < second);
        if self.copies.are_none() {
            keep_free(&mut pairs, firsts.len(), skipped);
            let taken = self.pairs.len();
            self.pairs.extend(pairs.iter().map(|pair| {
                Pair::new(firsts[pair.i()], firsts[pair.j() + skipped] - second, pair.distance())
            }));
            let ends =
                self.pairs[taken..].iter().flat_map(|pair| [pair.i(), pair.j() + second as usize]);
            ends.for_each(|end| self.fronts[end] = Copies::NONE);
            return Ok(());
        }
        // The places in `firsts` of the points that are known to have no free copy.
        let mut spent = BitSet::new(firsts.len());
        for pair in pairs {
            let places = [pair.i(), pair.j() + skipped];
            if places.iter().any(|&place| spent.contains(place)) {
                continue;
            }
            let ends @ [a, b] = places.map(|place| firsts[place]);
            if !self.queue.is_empty() {
                let key = self.data.key(a as usize, b as usize, &mut Default::default())?;
                self.serve(Some(Candidate::new(key, a, b)))?;
            }
            if self.fronts[a as usize] == a && self.fronts[b as usize] == b {
                self.pair_off(ends, Pair::new(a, b - second, pair.distance()));
            }
            self.enqueue(ends)?;
            for (place, end) in places.into_iter().zip(ends) {
                if self.fronts[end as usize] == Copies::NONE {
                    spent.insert(place);
                }
            }
        }
        if is_all { self.serve(None) } else { Ok(()) }
    }

    /// Takes the waiting pairs that rank before this one, or all.
    fn serve(&mut self, until: Option<Candidate>) -> Result<()> {
        while let Some(&Reverse((pair, firsts))) = self.queue.peek()
            && until.is_none_or(|until| pair < until)
        {
            self.queue.pop();
            if self.next_pair(firsts).is_some_and(|[a, b]| Candidate::new(pair.key(), a, b) == pair)
            {
                self.pair_off(firsts, self.data.reported(pair)?);
            }
            if let Some([a, b]) = self.next_pair(firsts) {
                self.queue.push(Reverse((Candidate::new(pair.key(), a, b), firsts)));
            }
        }
        Ok(())
    }

    /// The lowest free copies of two points, which may be the same point.
    #[inline]
    fn next_pair(&self, [first, other]: [u32; 2]) -> Option<[u32; 2]> {
        let a = Some(self.fronts[first as usize]).filter(|&a| a != Copies::NONE)?;
        let b = if first == other { self.copies.after(a) } else { self.fronts[other as usize] };
        (b != Copies::NONE).then_some([a, b])
    }

    #[inline]
    fn enqueue(&mut self, firsts: [u32; 2]) -> Result<()> {
        let Some([a, b]) = self.next_pair(firsts) else { return Ok(()) };
        let key = self.data.key(a as usize, b as usize, &mut Default::default())?;
        self.queue
            .try_reserve(1)
            .unwrap_or_else(|_| memory::refuse::<Waiting>(2 * self.queue.len()));
        self.queue.push(Reverse((Candidate::new(key, a, b), firsts)));
        Ok(())
    }

    #[inline]
    fn pair_off(&mut self, firsts: [u32; 2], pair: Pair) {
        self.pairs.push(pair);
        for first in firsts {
            self.fronts[first as usize] = self.copies.after(self.fronts[first as usize]);
        }
    }
}
