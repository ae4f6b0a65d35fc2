//! Builds the trees of a large set with one pass over memory.
//!
//! The top levels of a k-d tree would each move all the points through memory. So a sample fixes
//! their cuts, the points go straight to the *parts* below them, and each part is then split in the cache.

use std::ops::Range;

use closepairs_core::Points;

use super::node::{Growth, Node};
use crate::support::partition::scatter;
use crate::support::records::{Dimension, Records, read_in_pieces, tag, with_dimension};
use crate::support::{Workers, memory, sample};

/// Words in an average part.
const PART_WORDS: usize = 1 << 14;

/// More parts than 2 to this power make the pass miss the cache on every write.
const MOST_LEVELS: u32 = 10;

/// The sample has so many points for each part.
const SAMPLED: f64 = 12.0;

/// The records of the sets, and the tree of each.
pub(super) fn build(
    points: &Points,
    sets: &[Range<usize>],
    growth: Growth,
) -> (Records, Vec<Node>) {
    let (workers, dimension) = (growth.workers, points.dimension());
    let tops =
        Vec::from_iter(sets.iter().map(|set| Top::new(points, set.clone(), growth.context.seed)));
    let firsts = [0, tops[0].parts()];
    let shares = Vec::from_iter(workers.shares(points.len()));
    let mut parts: Vec<u16> = memory::zeroed(points.len());
    workers.fill(&mut parts, 1, |share, parts| {
        for ((set, top), first) in sets.iter().zip(&tops).zip(firsts) {
            read_in_pieces(
                points,
                share.start.max(set.start)..share.end.min(set.end),
                |piece, flat| {
                    top.assign(
                        flat,
                        dimension,
                        first,
                        &mut parts[piece.start - share.start..piece.end - share.start],
                    );
                },
            );
        }
    });
    let counts = workers.map(&shares, |share| {
        let mut counts = vec![0; tops.iter().map(Top::parts).sum()];
        parts[share.clone()].iter().for_each(|&part| counts[usize::from(part)] += 1);
        counts
    });
    let mut words = scatter(workers, &counts, dimension + 1, |share, writer| {
        read_in_pieces(points, shares[share].clone(), |piece, flat| {
            with_dimension!(dimension, dimension => {
                for ((point, &part), index) in flat.chunks_exact(dimension.get()).zip(&parts[piece.clone()]).zip(piece) {
                    writer.put(part.into(), bytemuck::cast_slice(point), tag(0, index as u32));
                }
            }; 2 3);
        });
    });
    drop(parts);
    growth.require(points.len(), dimension);

    let (mut rest, mut end) = (&mut words[..], 0);
    let parts = (0..counts[0].len()).filter_map(|part| {
        let len: usize = counts.iter().map(|counts| counts[part]).sum();
        end += len;
        Some((part, rest.split_off_mut(..len * (dimension + 1))?, end - len))
    });
    let alone = Growth { workers: Workers::new(1, 0.0), ..growth };
    let grown = workers.share(parts, |parts| {
        Vec::from_iter(
            parts.map(|(part, words, first)| (part, Node::grown(words, dimension, first, alone))),
        )
    });
    let mut grown = Vec::from_iter(grown.into_iter().flatten());
    grown.sort_by_cached_key(|&(part, _)| part as u64);
    let mut nodes = grown.into_iter().map(|(_, node)| node);
    let roots = tops.iter().map(|top| joined(&mut nodes, top.levels)).collect();
    (Records { words, dimension }, roots)
}

/// The tree over the next 2^`levels` nodes. Ties leave some parts empty.
fn joined(nodes: &mut impl Iterator<Item = Node>, levels: u32) -> Node {
    let Some(below) = levels.checked_sub(1) else {
        return nodes.next().expect("one for each part");
    };
    match [(); 2].map(|()| joined(nodes, below)) {
        [empty, other] | [other, empty] if empty.len() == 0 => other,
        [left, right] => Node::over(left, right),
    }
}

/// The top levels of one set's tree.
struct Top {
    levels: u32,
    /// An axis, and the coordinate from which a point goes right. The halves of cut c are 2c and
    /// 2c + 1, and the first is 1.
    cuts: Vec<(usize, f64)>,
}

impl Top {
    fn new(points: &Points, set: Range<usize>, seed: u64) -> Self {
        let levels =
            (set.len() * (points.dimension() + 1) / PART_WORDS).max(1).ilog2().min(MOST_LEVELS);
        let mut top = Self { levels, cuts: vec![(0, 0.0); 1 << levels] };
        if levels > 0 {
            let mut chosen =
                sample(set.len(), (SAMPLED * top.parts() as f64 / set.len() as f64).min(0.5), seed);
            chosen.iter_mut().for_each(|at| *at += set.start as u32);
            memory::require::<f64>(2 * chosen.len() * points.dimension());
            let sample = points.subset(&chosen);
            top.cut(1, &mut Vec::from_iter((0..chosen.len() as u32).map(|at| sample.point(at))));
        }
        top
    }

    fn parts(&self) -> usize {
        1 << self.levels
    }

    fn cut(&mut self, number: usize, points: &mut [&[f64]]) {
        let Some(dimension) =
            points.first().map(|point| point.len()).filter(|_| number < self.parts())
        else {
            return;
        };
        let some = || points.iter().step_by(points.len() / 32 + 1);
        let width = |axis: usize| {
            some().map(|point| point[axis]).fold(f64::MIN, f64::max)
                - some().map(|point| point[axis]).fold(f64::MAX, f64::min)
        };
        let (_, axis) = (0..dimension)
            .map(|axis| (width(axis), axis))
            .fold((0.0, 0), |a, b| if b.0 > a.0 { b } else { a });
        let (left, median, right) =
            points.select_nth_unstable_by(points.len() / 2, |a, b| a[axis].total_cmp(&b[axis]));
        self.cuts[number] = (axis, median[axis]);
        self.cut(2 * number, left);
        self.cut(2 * number + 1, right);
    }

    /// Writes the part of each point, counting from `first`. A level at a time, so that no step
    /// waits for the one before.
    fn assign(&self, flat: &[f64], dimension: usize, first: usize, parts: &mut [u16]) {
        parts.fill(1);
        for _ in 0..self.levels {
            for (point, at) in flat.chunks_exact(dimension).zip(&mut *parts) {
                let (axis, cut) = self.cuts[usize::from(*at)];
                *at = 2 * *at + u16::from(point[axis] >= cut);
            }
        }
        parts.iter_mut().for_each(|part| *part = *part - self.parts() as u16 + first as u16);
    }
}
