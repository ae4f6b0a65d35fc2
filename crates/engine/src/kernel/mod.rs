//! The vector loops. This is the one for coordinates, compiled for each instruction set, norm and
//! small dimension.
//!
//! Throughout the engine, a *block* is the points that fill the lanes of a vector, a *tile* is a few
//! hundred that stay in the cache together, and a *chunk* is a piece of an answer.
//!
//! Here a block is eight points, one vector an axis, and the points of a range are
//! broadcast against it, one *row* at a time. The arithmetic is that of the metrics in
//! `closepairs_core`, in the same order and with no fused multiply-add. So an exact [`Filter`]
//! passes the pairs within its radius and no others, and any filter passes at least those.

pub(crate) mod bits;
pub(crate) mod coarse;
pub(crate) mod codes;
pub(crate) mod dots;
pub(crate) mod edit;
mod filter;
pub(crate) mod histogram;
mod hits;
mod outputs;
pub(crate) mod overlaps;
mod plain;
pub(crate) mod sight;
pub(crate) mod terms;
pub(crate) mod top_lanes;

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

pub(crate) use filter::{Filter, Norm};
use hits::grow;
pub(crate) use hits::{Hits, Row};
use outputs::{Keep, Output, Screen, Tally};
use terms::{Folded, Max, Powers, Squares, Sum, Terms};

use crate::support::Context;
use crate::support::records::{Dimension, Records, with_dimension};
use crate::support::simd::{dispatch, is_old, is_old_copy};

pub(crate) const LANES: usize = 8;

/// Then the plain loop runs. Tested as a constant, this also spares compiling the vector loop.
const IS_UNOPTIMISED: bool = cfg!(unoptimised);

/// Rows in flight. Where the dimension is a variable, that hides the latency of the additions. Where rows are kept,
/// it lets their loads go first: a processor under a guard against speculation holds each load until the addresses of
/// all earlier stores are known, and that of a kept row follows from the row before.
const UNROLL: usize = 4;

/// The comparison of a block with a range of positions after its first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Strip {
    block: u32,
    lanes: u32,
    start: u32,
    end: u32,
}

impl Strip {
    #[inline(always)]
    pub(crate) fn new(block: usize, lanes: usize, rows: Range<usize>) -> Self {
        let (start, end) = (rows.start as u32, rows.end as u32);
        Self { block: block as u32, lanes: lanes as u32, start, end }
    }

    pub(crate) fn rows(&self) -> usize {
        (self.end - self.start) as usize
    }

    /// The distances that the kernel evaluates, counting every lane.
    pub(crate) fn evaluations(strips: &[Self]) -> u64 {
        (LANES * strips.iter().map(Self::rows).sum::<usize>()) as u64
    }

    /// The pairs of positions that the kernel compares, if the block is not translated.
    #[cfg(test)]
    pub(crate) fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        let lanes = move |row: u32| self.block..row.min(self.block + self.lanes);
        (self.start..self.end).flat_map(move |b| lanes(b).map(move |a| (a as usize, b as usize)))
    }
}

/// One call's worth of work.
#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub(crate) context: &'a Context,
    pub(crate) records: &'a Records,
    pub(crate) filter: Filter,
    /// Added to each block, unless it is empty. The rows may then lie anywhere.
    pub(crate) offset: &'a [f64],
    /// Unless this is empty, the sides of a box to take gaps round, with 0 for an open axis.
    pub(crate) sides: &'a [f64],
    pub(crate) strips: &'a [Strip],
}

impl Comparison<'_> {
    /// How many pairs pass the filter.
    pub(crate) fn count(self) -> u64 {
        if IS_UNOPTIMISED || self.context.acts_unoptimised() {
            let mut count = 0;
            self.scan_plainly(&mut |_, _, _| count += 1);
            return count;
        }
        self.run(Tally(0)).0
    }

    /// Appends the strips in which some pair passes the filter. That is quicker than finding them.
    pub(crate) fn screen(self, passed: &mut Vec<Strip>) {
        if IS_UNOPTIMISED || self.context.acts_unoptimised() {
            return self.scan_plainly(&mut |strip, _, _| {
                passed.extend((passed.last() != Some(strip)).then_some(strip))
            });
        }
        self.run(Screen(passed));
    }

    /// Which pairs pass the filter. The strips have at most `rows` rows.
    pub(crate) fn find(self, rows: usize, hits: &mut Hits) {
        if IS_UNOPTIMISED || self.context.acts_unoptimised() {
            hits.clear();
            return self.scan_plainly(&mut |_, norm, place| {
                if norm > self.filter.floor {
                    hits.push(norm, place);
                }
            });
        }
        let kept = self.keep(rows, hits);
        fearless_simd::dispatch!(self.context.level, simd => hits.compact(simd, kept, self.filter));
    }

    /// Appends positions, each with a number of its pairs that pass the filter. Where most pass, that is
    /// several times as quick as finding them.
    pub(crate) fn degrees(self, rows: usize, hits: &mut Hits, degrees: &mut Vec<[u32; 2]>) {
        if IS_UNOPTIMISED || self.context.acts_unoptimised() {
            self.find(rows, hits);
            return degrees
                .extend(hits.iter().flat_map(|(_, a, b)| [[a as u32, 1], [b as u32, 1]]));
        }
        let kept = self.keep(rows, hits);
        fearless_simd::dispatch!(self.context.level, simd => hits.degrees(simd, kept, self.filter, degrees));
    }

    /// Leaves in `hits` the rows that have one, and returns their number.
    fn keep(self, rows: usize, hits: &mut Hits) -> usize {
        grow(&mut hits.row_norms, rows);
        grow(&mut hits.row_places, rows);
        let (norms, places) = (&mut hits.row_norms[..rows], &mut hits.row_places[..rows]);
        self.run(Keep { norms, places, len: 0, floor: self.filter.floor }).len
    }

    fn run<O: Output>(self, output: O) -> O {
        let dimension = self.records.dimension;
        // Each fixed dimension adds seconds to a build, so the rarer norms get fewer.
        let is_common = self.filter.norm == Norm::Squares && matches!(dimension, 2 | 3);
        match self.filter.norm {
            norm if !self.sides.is_empty() || is_old(self.context.level) && !is_common => {
                self.run_as(Folded { norm, sides: self.sides }, dimension, output)
            }
            Norm::Sum => with_dimension!(dimension, axes => self.run_as(Sum, axes, output); 2 3),
            Norm::Squares => with_dimension!(dimension, axes => self.run_as(Squares, axes, output)),
            Norm::Max => with_dimension!(dimension, axes => self.run_as(Max, axes, output); 2 3),
            Norm::Powers { scale, exponent } => {
                self.run_as(Powers(scale, exponent), dimension, output)
            }
        }
    }

    fn run_as<O: Output>(self, terms: impl Terms, dimension: impl Dimension, output: O) -> O {
        dispatch!(self.context.level, simd => self.scan(simd, terms, dimension, output))
    }

    #[inline(always)]
    fn scan<S: Simd, T: Terms, D: Dimension, O: Output>(
        self,
        simd: S,
        terms: T,
        dimension: D,
        mut output: O,
    ) -> O {
        if const { is_old_copy::<S>() && !(T::IS_ANY_NORM || T::IS_SQUARES && D::IS_COMMON) } {
            unreachable!("an old processor takes the loop for any norm");
        }
        let (words, stride) = (&self.records.words[..], dimension.get() + 1);
        let limit = f64x8::splat(simd, self.filter.limit);
        // A lane with no point, or with no later row, holds a value that passes no test.
        let nothing = f64x8::splat(simd, O::NOTHING);
        let mut block = dimension.array(nothing);
        let block = block.as_mut();
        let mut loaded = None;
        for strip in self.strips {
            let (first, lanes) = (strip.block as usize, strip.lanes as usize);
            if loaded != Some(first) {
                loaded = Some(first);
                load(simd, &words[first * stride..][..lanes * stride], stride, O::NOTHING, block);
                for (lanes, &offset) in block.iter_mut().zip(self.offset) {
                    *lanes += offset;
                }
            }
            let mut least = nothing;
            let (mut row, end) = (strip.start as usize, strip.end as usize);
            let place = |row: usize| (row as u64) << 32 | first as u64;
            while row < end.min(first + lanes) && self.offset.is_empty() {
                let [norms] = norms(simd, terms, limit, block, &words[row * stride..][..stride]);
                let earlier = mask64x8::from_bitmask(simd, (1 << (row - first)) - 1);
                let norms = earlier.select(norms, nothing);
                output.take(norms, limit, place(row));
                least = least.min(norms);
                row += 1;
            }
            while (!D::FIXED || O::STORES_ROWS && D::IS_COMMON) && row + UNROLL <= end {
                let rows = &words[row * stride..][..UNROLL * stride];
                for norms in norms::<S, UNROLL>(simd, terms, limit, block, rows) {
                    output.take(norms, limit, place(row));
                    least = least.min(norms);
                    row += 1;
                }
            }
            for record in words[row * stride..end * stride].chunks_exact(stride) {
                let [norms] = norms(simd, terms, limit, block, record);
                output.take(norms, limit, place(row));
                least = least.min(norms);
                row += 1;
            }
            output.end(strip, least, limit);
        }
        output
    }
}

/// Turns up to eight records into one vector for each axis.
#[inline(always)]
fn load<S: Simd>(simd: S, records: &[u64], stride: usize, nothing: f64, block: &mut [f64x8<S>]) {
    let full = records.len() == LANES * stride;
    for (axis, vector) in block.iter_mut().enumerate() {
        let mut lanes = [nothing; LANES];
        if full {
            for (lane, to) in lanes.iter_mut().enumerate() {
                *to = f64::from_bits(records[lane * stride + axis]);
            }
        } else {
            for (to, record) in lanes.iter_mut().zip(records.chunks_exact(stride)) {
                *to = f64::from_bits(record[axis]);
            }
        }
        *vector = f64x8::load_array(simd, lanes);
    }
}

/// The norms from each lane of the block to each of `R` records. In high dimensions they are
/// left unfinished once all are above the limit.
#[inline(always)]
fn norms<S: Simd, const R: usize>(
    simd: S,
    terms: impl Terms,
    limit: f64x8<S>,
    block: &[f64x8<S>],
    records: &[u64],
) -> [f64x8<S>; R] {
    let mut points = [&records[..block.len()]; R];
    let mut norms = [f64x8::splat(simd, 0.0); R];
    for row in 0..R {
        points[row] = &records[row * (block.len() + 1)..][..block.len()];
        norms[row] = terms.term(0, block[0] - f64::from_bits(points[row][0]));
    }
    for (axis, &lanes) in block.iter().enumerate().skip(1) {
        for row in 0..R {
            let term = terms.term(axis, lanes - f64::from_bits(points[row][axis]));
            norms[row] = terms.combine(norms[row], term);
        }
        if R > 1 && axis % 16 == 15 {
            let mut alive = false;
            for norms in norms {
                alive |= norms.simd_le(limit).any_true();
            }
            if !alive {
                break;
            }
        }
    }
    norms
}
