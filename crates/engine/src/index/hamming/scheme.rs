//! Which blocks of bits there are, which of them make each table, and which table owns a pair.
//!
//! The bits are split into groups, and r + 1 is split into a share s for each. A pair within r differs
//! in fewer than s bits of some group, or it would differ in r + 1. That group has s − 1 + t blocks, so
//! the pair agrees on t whole blocks of it. There is a table for each t blocks of each group. A pair
//! belongs to the first such group, and there to the first t blocks on which it agrees.

use std::ops::Range;

use crate::kernel::bits::Packing;
use crate::support::hash::mix;

/// The numbers that fix a scheme.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) radius: usize,
    pub(super) groups: usize,
    /// The blocks in a table: t.
    pub(super) agreeing: usize,
}

impl Shape {
    pub(super) fn blocks(self) -> usize {
        self.radius + 1 + self.groups * (self.agreeing - 1)
    }

    /// The blocks of each group.
    fn ranges(self) -> impl Iterator<Item = Range<usize>> {
        let start = move |group: usize| group * self.blocks() / self.groups;
        (0..self.groups).map(move |group| start(group)..start(group + 1))
    }

    pub(super) fn tables(self) -> f64 {
        let choices = |blocks: usize| {
            (0..self.agreeing).map(|at| (blocks - at) as f64 / (at + 1) as f64).product::<f64>()
        };
        self.ranges().map(|blocks| choices(blocks.len())).sum()
    }
}

pub(super) struct Scheme {
    shape: Shape,
    width: usize,
    /// The mask of each block, end to end.
    masks: Vec<u64>,
    groups: Vec<Range<usize>>,
    /// For each table, its group and its ascending blocks.
    tables: Vec<(usize, Vec<usize>)>,
}

impl Scheme {
    /// `weights` says how much each bit tells hashes apart. The blocks get about equal shares, and
    /// like bits are shuffled, so that bits which always agree seldom share a block.
    pub(super) fn new(shape: Shape, weights: &[f64], packing: Packing) -> Self {
        let (width, blocks) = (weights.len().div_ceil(packing.per_word()).max(1), shape.blocks());
        let mut bits = Vec::from_iter((0..weights.len()).filter(|&bit| weights[bit] > 0.0));
        bits.sort_by_cached_key(|&bit| (((1.0 - weights[bit]) * 8.0) as u32, mix(0, bit as u64)));
        let mut masks = vec![0; blocks * width];
        for (turn, bit) in bits.into_iter().enumerate() {
            // The blocks take bits in the order 0, 1, 2, 2, 1, 0, so that none always gets the better bit.
            let block = (turn % (2 * blocks)).min(2 * blocks - 1 - turn % (2 * blocks));
            let (word, mask) = packing.place(bit);
            masks[block * width + word] |= mask;
        }
        let groups = Vec::from_iter(shape.ranges());
        let tables = groups.iter().enumerate().flat_map(|(group, blocks)| {
            choices(blocks.clone(), shape.agreeing).into_iter().map(move |chosen| (group, chosen))
        });
        Self { shape, width, masks, tables: tables.collect(), groups }
    }

    /// A scheme with no table, for distinct hashes at the radius 0.
    pub(super) fn empty() -> Self {
        let shape = Shape { radius: 0, groups: 1, agreeing: 1 };
        Self { tables: Vec::new(), ..Self::new(shape, &[], Packing::BITS) }
    }

    pub(super) fn tables(&self) -> usize {
        self.tables.len()
    }

    fn block(&self, block: usize) -> &[u64] {
        &self.masks[block * self.width..][..self.width]
    }

    /// The bits that a table sorts by.
    pub(super) fn mask(&self, table: usize) -> Vec<u64> {
        let blocks = &self.tables[table].1;
        (0..self.width)
            .map(|word| blocks.iter().fold(0, |mask, &block| mask | self.block(block)[word]))
            .collect()
    }

    #[inline]
    pub(super) fn owns(&self, table: usize, a: &[u64], b: &[u64]) -> bool {
        let agrees = |&block: &usize| {
            self.block(block)
                .iter()
                .zip(a)
                .zip(b)
                .fold(0, |any, ((mask, a), b)| any | (a ^ b) & mask)
                == 0
        };
        let (group, chosen) = &self.tables[table];
        let first = |blocks: &Range<usize>| blocks.clone().filter(agrees).take(self.shape.agreeing);
        first(&self.groups[*group]).eq(chosen.iter().copied())
            && self.groups[..*group]
                .iter()
                .all(|blocks| first(blocks).count() < self.shape.agreeing)
    }
}

/// Every ascending choice of so many blocks.
fn choices(blocks: Range<usize>, count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |choices, _| {
        let longer = |chosen: Vec<usize>| {
            let later = chosen.last().map_or(blocks.start, |last| last + 1)..blocks.end;
            later.map(move |block| [&chosen[..], &[block]].concat())
        };
        choices.into_iter().flat_map(longer).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pair_within_the_radius_has_one_owner_and_agrees_on_its_bits() {
        // Only 14 bits are in blocks, so all the ways to differ in them can be tried.
        let weights = Vec::from_iter((0..64).map(|bit| f64::from(bit < 14)));
        for (radius, groups, agreeing) in
            [(0, 1, 1), (3, 1, 1), (3, 1, 3), (4, 2, 2), (6, 3, 2), (5, 2, 4)]
        {
            let shape = Shape { radius, groups, agreeing };
            let scheme = Scheme::new(shape, &weights, Packing::BITS);
            assert_eq!(scheme.tables() as f64, shape.tables().round());
            for other in (0..1u64 << 14).filter(|other| other.count_ones() as usize <= radius) {
                let owners = Vec::from_iter(
                    (0..scheme.tables()).filter(|&at| scheme.owns(at, &[0], &[other])),
                );
                assert!(owners.len() == 1 && scheme.mask(owners[0])[0] & other == 0, "{shape:?}");
            }
        }
    }
}
