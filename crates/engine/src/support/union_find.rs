//! Disjoint sets that many threads join at once, each named by its lowest member.
//!
//! A member's parent is never above it, and only ever changes to another member of its set. So a
//! stale read costs a step and nothing else, and no ordering of memory is needed.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::memory;

pub(crate) struct UnionFind(Vec<AtomicU32>);

impl UnionFind {
    pub(crate) fn new(n: usize) -> Self {
        Self(memory::collect((0..n as u32).map(AtomicU32::new)))
    }

    #[inline]
    pub(crate) fn prefetch(&self, member: usize) {
        memory::prefetch(&self.0, 4 * member);
    }

    /// The lowest member of its set, as far as this thread has seen. It halves the path.
    #[inline]
    pub(crate) fn find(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize].load(Relaxed);
            let grandparent = self.0[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.0[member as usize].store(grandparent, Relaxed);
            member = grandparent;
        }
    }

    /// Returns whether the two were apart.
    #[inline]
    pub(crate) fn join(&self, mut a: u32, mut b: u32) -> bool {
        loop {
            (a, b) = (self.find(a), self.find(b));
            let (low, high) = (a.min(b), a.max(b));
            if low == high
                || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok()
            {
                return low != high;
            }
        }
    }

    /// The lowest member of each member's set.
    pub(crate) fn into_names(self) -> Vec<u32> {
        let mut names = Vec::from_iter(self.0.into_iter().map(AtomicU32::into_inner));
        (0..names.len()).for_each(|member| names[member] = names[names[member] as usize]);
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Workers;

    #[test]
    fn threads_that_join_the_same_chains_merge_each_link_once() {
        const N: u32 = 300_000;
        let sets = UnionFind::new(N as usize);
        let merges = Workers::new(2, f64::INFINITY).map([1, 7], |step| {
            (0..N - 3).map(|at| at * step % (N - 3)).filter(|&at| sets.join(at + 3, at)).count()
        });
        assert_eq!(merges.iter().sum::<usize>(), N as usize - 3);
        assert!(sets.into_names().into_iter().eq((0..N).map(|member| member % 3)));
    }
}
