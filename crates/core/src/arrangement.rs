use std::ops::{ControlFlow, Range};

use crate::{Candidate, MetricSpace, Observer, Space, pair_count};

/// The points of a space, copied in an order that keeps an algorithm's groups together.
/// A *position* is a place in that order.
#[derive(Clone, Debug)]
pub struct Arrangement<'s> {
    space: &'s Space<'s>,
    indices: Vec<u32>,
    coordinates: Vec<f64>,
}

/// The pairs between two ranges of positions, or inside one if the two are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block(pub Range<usize>, pub Range<usize>);

impl Block {
    /// The number of pairs.
    #[inline]
    pub fn size(&self) -> u64 {
        if self.0 == self.1 {
            pair_count(self.0.len())
        } else {
            self.0.len() as u64 * self.1.len() as u64
        }
    }

    /// Passes the two positions of each pair to `visit`, until it breaks.
    #[inline]
    pub fn for_each(
        &self,
        mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for a in self.0.clone() {
            for b in if self.0 == self.1 { a + 1 } else { self.1.start }..self.1.end {
                visit(a, b)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<'s> Arrangement<'s> {
    /// Puts point `indices[p]` at position `p`.
    pub fn new(space: &'s Space<'s>, indices: Vec<u32>) -> Self {
        let mut coordinates = Vec::with_capacity(indices.len() * space.dimension());
        indices.iter().for_each(|&index| coordinates.extend(space.point(index).iter().copied()));
        Self { space, indices, coordinates }
    }

    /// The space that the points are from.
    #[inline]
    pub fn space(&self) -> &'s Space<'s> {
        self.space
    }

    /// The point at each position.
    #[inline]
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// The coordinates at a position.
    #[inline]
    pub fn point(&self, position: usize) -> &[f64] {
        &self.coordinates[position * self.space.dimension()..][..self.space.dimension()]
    }

    /// Measures the points at two positions, and tells the observer.
    #[inline]
    pub fn measure(&self, a: usize, b: usize, observer: &mut impl Observer) -> Candidate {
        let (i, j) = (self.indices[a], self.indices[b]);
        observer.distance(i, j);
        Candidate::new(self.space.key(self.point(a), self.point(b)), i, j)
    }

    /// How many pairs of the block are within `radius`. A large block is not visited pair by pair
    /// if it lies wholly inside the radius, and copies of a point are measured once.
    pub fn count(&self, block: &Block, radius: f64, observer: &mut impl Observer) -> u64 {
        let mut is_within =
            |a, b| self.space.distance_of(self.measure(a, b, observer).key()) <= radius;
        let mut count = 0;
        if block.size() <= 16 * (block.0.len() + block.1.len()) as u64 {
            let _ = block.for_each(|a, b| {
                count += u64::from(is_within(a, b));
                ControlFlow::Continue(())
            });
            return count;
        }
        if self.diameter(block) <= radius {
            return block.size();
        }
        let (first, second) = (self.distinct(block.0.clone()), self.distinct(block.1.clone()));
        for (at, &(a, copies)) in first.iter().enumerate() {
            let partners = if block.0 == block.1 { &second[at + 1..] } else { &second[..] };
            let near = partners.iter().filter(|partner| is_within(a, partner.0));
            count += copies as u64 * near.map(|partner| partner.1 as u64).sum::<u64>();
            count += if block.0 == block.1 { pair_count(copies) } else { 0 };
        }
        count
    }

    /// No pair of the block is farther apart than this.
    fn diameter(&self, block: &Block) -> f64 {
        let extent = |axis: usize| {
            let coordinates = block.0.clone().chain(block.1.clone()).map(|at| self.point(at)[axis]);
            coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
        };
        self.space.distance_bounds((0..self.space.dimension()).map(extent)).1
    }

    /// One position for each different point, with its number of copies.
    fn distinct(&self, positions: Range<usize>) -> Vec<(usize, usize)> {
        let mut sorted: Vec<usize> = positions.collect();
        sorted.sort_unstable_by(|&a, &b| self.point(a).partial_cmp(self.point(b)).expect("finite"));
        sorted
            .chunk_by(|&a, &b| self.point(a) == self.point(b))
            .map(|run| (run[0], run.len()))
            .collect()
    }
}
