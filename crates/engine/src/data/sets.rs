//! Sets under the Jaccard distance.

use closepairs_core::spaces::Jaccard;
use fearless_simd::dispatch;

use super::{Distances, Duplicates};
use crate::cost;
use crate::support::{Context, Workers, hash, memory};

/// The distinct sets, one for each item of `duplicates`, in order of their side and then of their size.
///
/// A token is named by its *rank*, which rises with the number of sets that have it. All the tokens that
/// only one set has get the rank 0, and count for nothing but its size. An empty set has one token that
/// only empty sets have, which gives it the same distances.
pub(crate) struct Sets {
    /// The ranks of each set, in ascending order.
    ranks: Vec<u32>,
    /// Where each set starts, and then where the last ends.
    starts: Vec<usize>,
    pub(crate) summaries: Vec<Summary>,
    /// Every rank is below this.
    pub(crate) universe: usize,
    pub(crate) duplicates: Duplicates,
}

/// What the filters know of a set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    /// Each token that another set has too flips one bit. So two sketches differ in no more bits than
    /// their sets do in such tokens.
    pub(crate) sketch: [u64; 4],
    pub(crate) size: u32,
    /// How many tokens no other set has.
    pub(crate) unique: u32,
}

impl Sets {
    pub(super) fn new(context: &Context, given: &Jaccard, points: Distances) -> Self {
        let (n, stored) = (points.len, |point: usize| given.stored(points.original(point)));
        let each =
            (0..n).step_by(n / 16 + 1).map(|point| stored(point).0.len() + stored(point).1.len());
        let workers =
            context.workers(cost::SET_TOKEN * (n / 16 + 1) as f64 * each.sum::<usize>() as f64);
        let mut sizes: Vec<u32> = memory::zeroed(n);
        workers.fill(&mut sizes, 1, |share, sizes| {
            dispatch!(context.level, _simd => for (point, size) in share.zip(sizes) {
                *size = given.size(points.original(point)).max(1) as u32;
            });
        });
        let key = |point: usize| {
            let (words, tokens) = stored(point);
            hash::of_words(
                words.iter().copied().chain(tokens.iter().map(|&token| u64::from(token) + 1)),
            )
        };
        let by_size = |sets: &mut [u32]| Duplicates::sort_by_size(sets, &|at| sizes[at] as usize);
        let duplicates = Duplicates::new(
            workers,
            (n, points.scope.split()),
            key,
            &|a, b| stored(a) == stored(b),
            &by_size,
        );

        let (firsts, mut total) = (memory::collect(duplicates.firsts()), 0);
        let starts = memory::collect([0].into_iter().chain(firsts.iter().map(|&first| {
            total += sizes[first] as usize;
            total
        })));
        let (mut ranks, empty) = (memory::zeroed(total), given.universe());
        let mut summaries = memory::collect(firsts.iter().map(|_| Summary::default()));
        each_set(workers, &starts, &mut ranks, &mut summaries, |item, tokens, _| {
            let (words, listed) = stored(firsts[(item + 4).min(firsts.len() - 1)]);
            memory::prefetch_all(&words[..words.len().min(32)]);
            memory::prefetch(listed, 0);
            tokens[0] = empty as u32;
            given.write_tokens(points.original(firsts[item]), tokens);
        });
        context.stop_if_interrupted();
        let (rank_of, universe) = rank_tokens(&mut ranks, empty + 1);
        each_set(workers, &starts, &mut ranks, &mut summaries, |_, tokens, summary| {
            context.stop_if_interrupted();
            let mut shared = tokens.len();
            for at in (0..tokens.len()).rev() {
                let rank = rank_of[std::mem::take(&mut tokens[at]) as usize];
                if rank > 0 {
                    shared -= 1;
                    tokens[shared] = rank;
                    summary.sketch[rank as usize / 64 % 4] ^= 1 << (rank % 64);
                }
            }
            tokens[shared..].sort_unstable();
            (summary.size, summary.unique) = (tokens.len() as u32, shared as u32);
        });
        Self { ranks, starts, summaries, universe, duplicates }
    }

    pub(crate) fn len(&self) -> usize {
        self.summaries.len()
    }

    #[inline(always)]
    pub(crate) fn size(&self, set: u32) -> usize {
        self.starts[set as usize + 1] - self.starts[set as usize]
    }

    /// The tokens of a set that another has too, the rarest first.
    #[inline(always)]
    pub(crate) fn common(&self, set: u32) -> &[u32] {
        let set = set as usize;
        &self.ranks[self.starts[set] + self.summaries[set].unique as usize..self.starts[set + 1]]
    }

    /// The `count` last of those.
    #[inline(always)]
    pub(crate) fn last(&self, set: u32, count: u32) -> &[u32] {
        let end = self.starts[set as usize + 1];
        &self.ranks[end - count as usize..end]
    }
}

/// Lets the workers fill in the tokens and the summary of each set.
fn each_set(
    workers: Workers,
    starts: &[usize],
    mut tokens: &mut [u32],
    mut summaries: &mut [Summary],
    fill: impl Fn(usize, &mut [u32], &mut Summary) + Sync,
) {
    // The sets are in order of size, so equal shares of them would not be equal work.
    let jobs = (0..summaries.len()).step_by(256).filter_map(|first| {
        let own = summaries.split_off_mut(..summaries.len().min(256))?;
        Some((first, tokens.split_off_mut(..starts[first + own.len()] - starts[first])?, own))
    });
    workers.share(jobs, |jobs| {
        for (first, tokens, summaries) in jobs {
            for (set, summary) in (first..).zip(summaries) {
                fill(
                    set,
                    &mut tokens[starts[set] - starts[first]..starts[set + 1] - starts[first]],
                    summary,
                );
            }
        }
    });
}

/// The rank of each token, and a number above all ranks. A few sets from a large universe get new
/// tokens first, so that the cost follows their own size.
fn rank_tokens(tokens: &mut [u32], mut universe: usize) -> (Vec<u32>, usize) {
    if universe / 16 > tokens.len() {
        let mut distinct = memory::collect(tokens.iter().copied());
        distinct.sort_unstable();
        distinct.dedup();
        tokens
            .iter_mut()
            .for_each(|token| *token = distinct.partition_point(|other| other < token) as u32);
        universe = distinct.len();
    }
    let mut counts: Vec<u32> = memory::zeroed(universe);
    tokens.iter().for_each(|&token| counts[token as usize] += 1);
    // A counting sort. For each count, this is the next rank to give.
    let mut next: Vec<u32> = memory::zeroed(counts.iter().copied().fold(1, u32::max) as usize + 1);
    counts.iter().filter(|&&count| count > 1).for_each(|&count| next[count as usize] += 1);
    let mut end = 1;
    for slot in &mut next[2..] {
        (*slot, end) = (end, end + *slot);
    }
    for count in &mut counts {
        *count = match *count as usize {
            0 | 1 => 0,
            count => {
                next[count] += 1;
                next[count] - 1
            }
        };
    }
    (counts, end as usize)
}
