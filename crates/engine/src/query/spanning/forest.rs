//! The edges that Borůvka's algorithm has taken, and the components that they make.

use closepairs_core::Candidate;

use crate::collect::lightest::Edges;
use crate::support::union_find::UnionFind;
use crate::support::{Workers, memory};

pub(super) struct Forest {
    pub(super) edges: Vec<Candidate>,
    /// The component of each slot. They are numbered from 0, in the order of their first slots.
    pub(super) components: Vec<u32>,
    /// For each slot, the next that is of another component.
    pub(super) run_ends: Vec<u32>,
    /// The number of points in each component, and which has the most.
    sizes: Vec<u32>,
    pub(super) largest: u32,
}

impl Forest {
    /// So many points, and no edges.
    pub(super) fn new(n: usize) -> Self {
        Self {
            edges: memory::with_capacity(n),
            components: memory::collect(0..n as u32),
            run_ends: memory::collect((0..n as u32).map(|slot| slot + 1)),
            sizes: memory::collect(std::iter::repeat_n(1, n)),
            largest: 0,
        }
    }

    /// The number of components.
    pub(super) fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Takes the edge of each component but the largest. Returns whether there was any.
    pub(super) fn merge(&mut self, lightest: Edges, workers: Workers) -> bool {
        let (count, before) = (self.len(), self.edges.len());
        let sets = UnionFind::new(count);
        // The edges have no cycle, but two components may have chosen the same one.
        let new = lightest
            .chosen()
            .filter(|&(_, [own, other])| own != self.largest && sets.join(own, other));
        self.edges.extend(new.map(|(edge, _)| edge));
        let (mut numbers, mut sizes) =
            (sets.into_names(), memory::with_capacity(count + before - self.edges.len()));
        for at in 0..count {
            if numbers[at] == at as u32 {
                numbers[at] = sizes.len() as u32;
                sizes.push(0);
            } else {
                numbers[at] = numbers[numbers[at] as usize];
            }
            sizes[numbers[at] as usize] += self.sizes[at];
        }
        workers.fill(&mut self.components, 1, |_, some| {
            some.iter_mut().for_each(|own| *own = numbers[*own as usize])
        });
        let (mut end, mut later) = (0, u32::MAX);
        for (slot, (to, &own)) in self.run_ends.iter_mut().zip(&self.components).enumerate().rev() {
            end = std::hint::select_unpredictable(own == later, end, slot as u32 + 1);
            (*to, later) = (end, own);
        }
        self.largest = (0..sizes.len()).max_by_key(|&at| sizes[at]).unwrap_or(0) as u32;
        self.sizes = sizes;
        self.edges.len() > before
    }
}
