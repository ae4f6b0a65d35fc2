//! Builds the trees of a large set with one pass over memory.
//!
//! The top levels of a k-d tree would each move all the points through memory. So a sample fixes
//! their cuts, the points go straight to their *plots*, and each plot is then split in the cache.

use std::ops::Range;

use closepairs_core::Points;

use super::node::{Growth, Node};
use crate::support::partition::scatter;
use crate::support::records::{Dimension, Records, read_in_pieces, tag, with_dimension};
use crate::support::{Workers, memory, sample};

/// Words in an average plot.
const PLOT_WORDS: usize = 1 << 14;

/// More plots than 2 to this power make the pass miss the cache on every write.
const MOST_LEVELS: u32 = 10;

/// The sample has so many points for each plot.
const SAMPLED: f64 = 12.0;

/// The records of the sets, and the tree of each.
pub(super) fn plant(
    points: &Points,
    sets: &[Range<usize>],
    growth: Growth,
) -> (Records, Vec<Node>) {
    let (workers, dimension) = (growth.workers, points.dimension());
    let tops =
        Vec::from_iter(sets.iter().map(|set| Top::new(points, set.clone(), growth.context.seed)));
    let firsts = [0, tops[0].plots()];
    let shares = Vec::from_iter(workers.shares(points.len()));
    let mut plots: Vec<u16> = memory::zeroed(points.len());
    workers.fill(&mut plots, 1, |share, plots| {
        for ((set, top), first) in sets.iter().zip(&tops).zip(firsts) {
            read_in_pieces(
                points,
                share.start.max(set.start)..share.end.min(set.end),
                |piece, flat| {
                    top.assign(
                        flat,
                        dimension,
                        first,
                        &mut plots[piece.start - share.start..piece.end - share.start],
                    );
                },
            );
        }
    });
    let counts = workers.map(&shares, |share| {
        let mut counts = vec![0; tops.iter().map(Top::plots).sum()];
        plots[share.clone()].iter().for_each(|&plot| counts[usize::from(plot)] += 1);
        counts
    });
    let mut words = scatter(workers, &counts, dimension + 1, |share, writer| {
        read_in_pieces(points, shares[share].clone(), |piece, flat| {
            with_dimension!(dimension, dimension => {
                for ((point, &plot), index) in flat.chunks_exact(dimension.get()).zip(&plots[piece.clone()]).zip(piece) {
                    writer.put(plot.into(), bytemuck::cast_slice(point), tag(0, index as u32));
                }
            }; 2 3);
        });
    });
    drop(plots);

    let (mut rest, mut end) = (&mut words[..], 0);
    let plots = (0..counts[0].len()).filter_map(|plot| {
        let len: usize = counts.iter().map(|counts| counts[plot]).sum();
        end += len;
        Some((plot, rest.split_off_mut(..len * (dimension + 1))?, end - len))
    });
    let alone = Growth { workers: Workers::new(1, 0.0), ..growth };
    let grown = workers.share(plots, |plots| {
        Vec::from_iter(
            plots.map(|(plot, words, first)| (plot, Node::grown(words, dimension, first, alone))),
        )
    });
    let mut grown = Vec::from_iter(grown.into_iter().flatten());
    grown.sort_by_cached_key(|&(plot, _)| plot as u64);
    let mut nodes = grown.into_iter().map(|(_, node)| node);
    let roots = tops.iter().map(|top| joined(&mut nodes, top.levels)).collect();
    (Records { words, dimension }, roots)
}

/// The tree over the next 2^`levels` nodes. Ties leave some plots empty.
fn joined(nodes: &mut impl Iterator<Item = Node>, levels: u32) -> Node {
    let Some(below) = levels.checked_sub(1) else {
        return nodes.next().expect("one for each plot");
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
            (set.len() * (points.dimension() + 1) / PLOT_WORDS).max(1).ilog2().min(MOST_LEVELS);
        let mut top = Self { levels, cuts: vec![(0, 0.0); 1 << levels] };
        if levels > 0 {
            let mut chosen =
                sample(set.len(), (SAMPLED * top.plots() as f64 / set.len() as f64).min(0.5), seed);
            chosen.iter_mut().for_each(|at| *at += set.start as u32);
            let sample = points.subset(&chosen);
            top.cut(1, &mut Vec::from_iter((0..chosen.len() as u32).map(|at| sample.point(at))));
        }
        top
    }

    fn plots(&self) -> usize {
        1 << self.levels
    }

    fn cut(&mut self, number: usize, points: &mut [&[f64]]) {
        let Some(dimension) =
            points.first().map(|point| point.len()).filter(|_| number < self.plots())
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

    /// Writes the plot of each point, counting from `first`. A level at a time, so that no step
    /// waits for the one before.
    fn assign(&self, flat: &[f64], dimension: usize, first: usize, plots: &mut [u16]) {
        plots.fill(1);
        for _ in 0..self.levels {
            for (point, at) in flat.chunks_exact(dimension).zip(&mut *plots) {
                let (axis, cut) = self.cuts[usize::from(*at)];
                *at = 2 * *at + u16::from(point[axis] >= cut);
            }
        }
        plots.iter_mut().for_each(|plot| *plot = *plot - self.plots() as u16 + first as u16);
    }
}
