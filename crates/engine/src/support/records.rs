//! The engine's working copy of the points.

use std::ops::Range;

use closepairs_core::Points;

use super::context::best_level;
use super::simd::dispatch;
use super::{Workers, memory};

/// Points in search order. Each record is the bits of the coordinates and then a tag, so that
/// sorting moves one contiguous piece. A *position* is the number of a record.
#[derive(Debug)]
pub(crate) struct Records {
    pub(crate) words: Vec<u64>,
    pub(crate) dimension: usize,
}

/// The last word of a record.
#[inline(always)]
pub(crate) fn tag(bucket: u32, index: u32) -> u64 {
    u64::from(bucket) << 32 | u64::from(index)
}

#[inline(always)]
pub(crate) fn bucket_of(record: &[u64]) -> usize {
    (record[record.len() - 1] >> 32) as usize
}

#[inline(always)]
pub(crate) fn point_of(record: &[u64]) -> &[f64] {
    bytemuck::cast_slice(&record[..record.len() - 1])
}

#[inline(always)]
pub(crate) fn write(record: &mut [u64], point: &[f64], tag: u64) {
    record[..point.len()].copy_from_slice(bytemuck::cast_slice(point));
    record[point.len()] = tag;
}

/// Exchanges two records of `stride` words.
#[inline(always)]
pub(crate) fn swap<T>(words: &mut [T], stride: usize, a: usize, b: usize) {
    // Moved as a whole, a short record is one load and one store.
    macro_rules! whole {
        ($($words:literal)*) => {
            match stride {
                $($words => words.as_chunks_mut::<$words>().0.swap(a, b),)*
                _ => (0..stride).for_each(|word| words.swap(a * stride + word, b * stride + word)),
            }
        };
    }
    whole!(2 3 4 5 6 32);
}

/// As [`Points::read`], which is inlined with a loop for each scalar. Compiled once here, with vector
/// instructions, it costs the build far less.
#[inline(never)]
pub(crate) fn read<'s>(
    points: &'s Points,
    run: Range<usize>,
    scratch: &'s mut Vec<f64>,
) -> &'s [f64] {
    dispatch!(best_level(), _simd => points.read(run, scratch))
}

/// The same, for one point.
#[inline]
pub(crate) fn read_one<'s>(
    points: &'s Points,
    index: usize,
    scratch: &'s mut Vec<f64>,
) -> &'s [f64] {
    read(points, index..index + 1, scratch)
}

/// Passes a run of points to `visit` as `f64`, in pieces that stay in the first-level cache.
#[inline(always)]
pub(crate) fn read_in_pieces(
    points: &Points,
    run: Range<usize>,
    mut visit: impl FnMut(Range<usize>, &[f64]),
) {
    let (step, mut scratch) =
        (2048usize.div_ceil(points.dimension()).next_multiple_of(32), Vec::new());
    for start in run.clone().step_by(step) {
        let piece = start..run.end.min(start + step);
        let flat = read(points, piece.clone(), &mut scratch);
        visit(piece, flat);
    }
}

impl Records {
    pub(crate) fn zeroed(points: &Points) -> Self {
        let dimension = points.dimension();
        Self { words: memory::zeroed(points.len() * (dimension + 1)), dimension }
    }

    pub(crate) fn in_input_order(points: &Points, workers: Workers) -> Self {
        let mut records = Self::zeroed(points);
        let (stride, share) = (records.stride(), points.len().div_ceil(workers.count()).max(1));
        workers.map(records.words.chunks_mut(share * stride).enumerate(), |(part, words)| {
            let run = part * share..part * share + words.len() / stride;
            let mut slots = words.chunks_exact_mut(stride);
            read_in_pieces(points, run, |piece, flat| {
                for ((index, point), slot) in
                    piece.zip(flat.chunks_exact(stride - 1)).zip(&mut slots)
                {
                    write(slot, point, tag(0, index as u32));
                }
            });
        });
        records
    }

    /// The same records, standing for the points with these indices.
    pub(crate) fn numbered(mut self, indices: &[u32]) -> Self {
        let records = self.words.chunks_exact_mut(self.dimension + 1);
        records.zip(indices).for_each(|(record, &index)| record[self.dimension] = tag(0, index));
        self
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.dimension + 1
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> &[u64] {
        &self.words[position * self.stride()..][..self.stride()]
    }

    /// The caller's index of the point at this position.
    #[inline(always)]
    pub(crate) fn index(&self, position: usize) -> u32 {
        self.words[position * self.stride() + self.dimension] as u32
    }
}

/// A dimension that is either a constant, so that loops over it unroll, or a variable.
pub(crate) trait Dimension: Copy + Send + Sync {
    const FIXED: bool;
    /// Whether it is fixed at 2 or 3.
    const IS_COMMON: bool = false;

    fn get(self) -> usize;

    /// One value for each axis.
    fn array<T: Copy>(self, value: T) -> impl AsMut<[T]>;
}

#[derive(Clone, Copy)]
pub(crate) struct Fixed<const D: usize>;

impl<const D: usize> Dimension for Fixed<D> {
    const FIXED: bool = true;
    const IS_COMMON: bool = matches!(D, 2 | 3);

    #[inline(always)]
    fn get(self) -> usize {
        D
    }

    #[inline(always)]
    fn array<T: Copy>(self, value: T) -> impl AsMut<[T]> {
        [value; D]
    }
}

impl Dimension for usize {
    const FIXED: bool = false;

    #[inline(always)]
    fn get(self) -> usize {
        self
    }

    #[inline(always)]
    fn array<T: Copy>(self, value: T) -> impl AsMut<[T]> {
        vec![value; self]
    }
}

/// Evaluates `$body` with `$name` bound to the best [`Dimension`] for `$dimension`.
macro_rules! with_dimension {
    ($dimension:expr, $name:ident => $body:expr) => {
        with_dimension!($dimension, $name => $body; 1 2 3 4 5)
    };
    ($dimension:expr, $name:ident => $body:expr; $($fixed:literal)*) => {
        match $dimension {
            $($fixed => {
                let $name = $crate::support::records::Fixed::<$fixed>;
                $body
            })*
            $name => $body,
        }
    };
}

pub(crate) use with_dimension;
