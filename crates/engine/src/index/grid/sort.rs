//! Sorts the points by bucket: first into partitions that fit the cache, then inside each.

use closepairs_core::Points;
use fearless_simd::Level;

use super::{Cells, Table};
use crate::kernel::coarse::Coarse;
use crate::support::partition::{self, PartitionWriter};
use crate::support::records::{
    self, Dimension, Records, bucket_of, read_in_pieces, with_dimension,
};
use crate::support::{Workers, memory};

/// Words in an average partition. It and its copy fit in the second-level cache.
const PARTITION_WORDS: usize = 1 << 15;

/// More partitions than this make the first pass miss the cache on every write.
const MOST_PARTITIONS: usize = 1 << 10;

/// A partition above this many words is sorted in place, which is slower but needs no copy.
const LARGEST_COPY: usize = 1 << 18;

/// Also fills in the `coarse` copy, if there is one.
pub(super) fn sort(
    points: &Points,
    cells: &Cells,
    coarse: Option<Coarse>,
    workers: Workers,
    level: Level,
) -> (Records, Table) {
    with_dimension!(points.dimension(), dimension => sort_in(dimension, points, cells, coarse, workers, level))
}

fn sort_in(
    dimension: impl Dimension,
    points: &Points,
    cells: &Cells,
    mut coarse: Option<Coarse>,
    workers: Workers,
    level: Level,
) -> (Records, Table) {
    let (n, buckets, stride) = (points.len(), cells.buckets(), dimension.get() + 1);
    let partitions = (n * stride)
        .div_ceil(PARTITION_WORDS)
        .next_power_of_two()
        .min(MOST_PARTITIONS)
        .min(buckets);
    let shift = (buckets / partitions).ilog2();
    let share = n.div_ceil(workers.count());

    // The table holds each point's bucket until the records do.
    let mut table: Vec<u32> = memory::zeroed(n.max(buckets + 1));
    let counts = workers.map(table[..n].chunks_mut(share).enumerate(), |(part, assigned)| {
        let (first, mut counts) = (part * share, vec![0; partitions]);
        read_in_pieces(points, first..first + assigned.len(), |piece, flat| {
            let assigned = &mut assigned[piece.start - first..piece.end - first];
            cells.assign(level, flat, piece.start, dimension, assigned);
            assigned.iter().for_each(|&bucket| counts[(bucket >> shift) as usize] += 1);
        });
        counts
    });

    let words = partition::scatter(workers, &counts, stride, |part, writer| {
        read_in_pieces(points, part * share..n.min((part + 1) * share), |piece, flat| {
            scatter_piece(dimension, flat, piece.start, &table[piece], shift, writer);
        });
    });
    let mut records = Records { words, dimension: dimension.get() };

    let (mut rest, mut first) = (&mut records.words[..], 0);
    let mut blank = coarse.as_mut().map(Coarse::blank);
    let tasks = table[..buckets].chunks_mut(1 << shift).enumerate().map(|(partition, starts)| {
        let len: usize = counts.iter().map(|counts| counts[partition]).sum();
        let words;
        (words, rest) = std::mem::take(&mut rest).split_at_mut(len * stride);
        first += len;
        (words, starts, (first - len) as u32, blank.as_mut().map(|blank| blank.take(len)))
    });
    workers.share(tasks, |tasks| {
        let mut copy = Vec::new();
        let mut tasks = tasks.peekable();
        while let Some((words, starts, first, blank)) = tasks.next() {
            let next = tasks.peek().map_or(&[][..], |next| &*next.0);
            sort_partition(dimension, words, starts, first, &mut copy, next);
            if let Some(blank) = blank {
                blank.write(words);
            }
        }
    });
    table.truncate(buckets + 1);
    table[buckets] = n as u32;
    (records, Table { starts: table, offsets: cells.offsets(), coarse })
}

/// Moves a piece of the points, whose first has index `first`, into their partitions.
#[inline(never)]
fn scatter_piece(
    dimension: impl Dimension,
    flat: &[f64],
    first: usize,
    buckets: &[u32],
    shift: u32,
    writer: &mut PartitionWriter<u64>,
) {
    let dimension = dimension.get();
    for ((point, &bucket), index) in flat.chunks_exact(dimension).zip(buckets).zip(first..) {
        let (point, tag) = (bytemuck::cast_slice(point), records::tag(bucket, index as u32));
        writer.put((bucket >> shift) as usize, point, tag);
    }
}

/// A counting sort of the records that start at position `first`. Fills in their `starts`,
/// and meanwhile brings the `next` partition into the cache.
fn sort_partition(
    dimension: impl Dimension,
    words: &mut [u64],
    starts: &mut [u32],
    first: u32,
    copy: &mut Vec<u64>,
    next: &[u64],
) {
    let (stride, mask) = (dimension.get() + 1, starts.len() - 1);
    starts.fill(0);
    let copied = words.len() <= LARGEST_COPY;
    if copied {
        copy.clear();
        memory::reserve(copy, words.len());
        copy.extend_from_slice(words);
    }
    words.chunks_exact(stride).for_each(|record| starts[bucket_of(record) & mask] += 1);
    let mut end = first;
    for start in starts.iter_mut() {
        end += *start;
        *start = end;
    }
    // Each entry is now its bucket's end, and falls to the start as the bucket fills.
    let mut claim = |record: &[u64]| {
        let start = &mut starts[bucket_of(record) & mask];
        *start -= 1;
        (*start - first) as usize
    };
    if copied {
        for (at, record) in copy.chunks_exact(stride).enumerate() {
            memory::prefetch(next, 8 * stride * at);
            words[claim(record) * stride..][..stride].copy_from_slice(record);
        }
        return;
    }
    // Follows each cycle of the permutation. A bit marks the records that are in place.
    let len = words.len() / stride;
    let mut placed = memory::zeroed::<u64>(len.div_ceil(64));
    for position in (0..len).rev() {
        while placed[position / 64] >> (position % 64) & 1 == 0 {
            let home = claim(&words[position * stride..][..stride]);
            records::swap(words, stride, position, home);
            placed[home / 64] |= 1 << (home % 64);
        }
    }
}
