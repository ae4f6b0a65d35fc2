//! Sets under the Jaccard distance, by the filters of Bayardo, Ma and Srikant (*Scaling Up All Pairs
//! Similarity Search*) and of Xiao, Wang, Lin and Yu (*Efficient Similarity Joins for Near Duplicate
//! Detection*). The tokens of every set are in one order, the rarest first.
//!
//! - **Prefixes.** A set within r of x lacks at most r·|x| of its tokens, since the two together have at
//!   least |x|. So the first token that they share is among the first ⌊r·|x|⌋ + 1 of x, its *prefix*, and
//!   likewise for the other. Each token has a list of the sets with it in their prefix, and a pair is
//!   *owned* by the list of the first token that it shares.
//! - **Positions.** The two share no more tokens than either has left from that one on.
//! - **Sizes.** With a bound on what they share, the distance rises with the partner's size. A list is in
//!   order of size, so the partners of a set are one range of it.
//!
//! A range is compared by [sketches](Summary), with vector instructions. Only what passes is merged.

mod walker;

use std::borrow::Cow;
use std::ops::Range;

use super::{Flow, Index, Join};
use crate::cost;
use crate::data::{Sets, Summary};
use crate::kernel::bits::bits_between;
use crate::support::fractions::{least_shared, most_differences, most_within};
use crate::support::{Context, hash, memory};
use walker::Walker;

/// The cost is estimated from so many entries, each with so many of its partners.
const TRIED: (usize, usize) = (256, 8);

pub(crate) struct PrefixIndex<'a> {
    context: &'a Context,
    sets: &'a Sets,
    radius: f64,
    /// The lists, end to end, and where that of each token ends.
    entries: Vec<Entry>,
    ends: Vec<usize>,
    cycles: f64,
}

/// A set in the list of a token.
#[derive(Clone, Copy, Default)]
struct Entry {
    set: u32,
    /// Its tokens from that one on.
    left: u32,
}

impl<'a> PrefixIndex<'a> {
    /// `None` if the lists alone cost more than the `budget`.
    pub(crate) fn new(
        context: &'a Context,
        sets: &'a Sets,
        radius: f64,
        budget: f64,
    ) -> Option<Self> {
        // The distinct sets of one side are never at 0.
        let len =
            if radius == 0.0 && sets.duplicates.split.is_none() { 0 } else { sets.len() as u32 };
        let prefix = |set: u32| {
            let (size, common) = (sets.size(set), sets.common(set));
            let len = (most_within(radius, size) as usize + 1).saturating_sub(size - common.len());
            &common[..len.min(common.len())]
        };
        if radius >= 1.0 {
            return None;
        }
        let total: usize = (0..len).map(|set| prefix(set).len()).sum();
        let cycles = cost::PREFIX_ENTRY * total as f64;
        if cycles > budget {
            return None;
        }
        // A counting sort, in which each list's cursor moves from its start to its end.
        let mut ends: Vec<usize> = memory::zeroed(sets.universe + 1);
        (0..len).flat_map(prefix).for_each(|&token| ends[token as usize + 1] += 1);
        (0..sets.universe).for_each(|token| ends[token + 1] += ends[token]);
        let mut entries = memory::collect(std::iter::repeat_n(Entry::default(), total));
        for set in 0..len {
            for (&token, left) in prefix(set).iter().zip((0..=sets.common(set).len() as u32).rev())
            {
                entries[ends[token as usize]] = Entry { set, left };
                ends[token as usize] += 1;
            }
        }
        context.stop_if_interrupted();
        let index = Self { context, sets, radius, entries, ends, cycles };
        Some(Self { cycles: cycles + index.comparing_cycles(), ..index })
    }

    /// The places of the list that has this one.
    fn list_around(&self, place: usize) -> Range<usize> {
        let token = self.ends.partition_point(|&end| end <= place);
        self.ends[token - 1]..self.ends[token]
    }

    /// The places in a list that one of its entries is compared with: the sets that are no smaller, and not
    /// too large for what it has left. `size` gives that of the set at a place.
    #[inline(always)]
    fn partners(
        &self,
        list: &[Entry],
        at: usize,
        radius: f64,
        size: impl Fn(usize) -> u32,
    ) -> Range<usize> {
        let first_above = |mut places: Range<usize>, most: f64| {
            while !places.is_empty() {
                let middle = places.start.midpoint(places.end);
                places = if f64::from(size(middle)) > most {
                    places.start..middle
                } else {
                    middle + 1..places.end
                };
            }
            places.start
        };
        let (own, left) = (f64::from(size(at)), list[at].left);
        // Even if all that is left is shared, the two differ in the rest of both.
        let largest = most_differences(radius, left as usize) + 2.0 * f64::from(left) - own;
        if largest < own {
            return 0..0;
        }
        let later = match self.sets.duplicates.split {
            None => at + 1..list.len(),
            // Two of one size are the first side's.
            Some(split) => match list.partition_point(|entry| (entry.set as usize) < split) {
                second if at < second => first_above(second..list.len(), own - 1.0)..list.len(),
                second => first_above(0..second, own)..second,
            },
        };
        later.start..first_above(later, largest)
    }

    /// From a sample of the entries. A poor estimate costs time, never a pair.
    fn comparing_cycles(&self) -> f64 {
        let (tried, mut cycles) = (TRIED.0.min(self.entries.len()), 0.0);
        for turn in 0..tried {
            let draw =
                |salt: usize| hash::mix(self.context.seed ^ salt as u64, turn as u64) as usize;
            let place = draw(TRIED.1) % self.entries.len();
            let list = self.list_around(place);
            let (at, list) = (place - list.start, &self.entries[list]);
            let summary = |at: usize| &self.sets.summaries[list[at].set as usize];
            let partners = self.partners(list, at, self.radius, |at| summary(at).size);
            for other in (0..TRIED.1)
                .filter_map(|salt| Some(partners.start + draw(salt).checked_rem(partners.len())?))
            {
                let (a, b) = (summary(at), summary(other));
                let is_near = (short_sketch(a) ^ short_sketch(b)).count_ones() as usize
                    <= most_apart(self.radius, a, b).saturating_sub(a.unique as usize);
                let mut each =
                    cost::bit_pair(self.context.level, 1) + f64::from(is_near) * cost::SET_SKETCH;
                if is_near && needed(self.radius, a, b, list[other].left).is_some() {
                    let is_owned = self.is_first_shared(list[at], list[other]);
                    each += cost::KEPT_LINK
                        + f64::from(is_owned) * cost::SET_MERGE * f64::from(2 * list[at].left);
                }
                cycles += each * partners.len() as f64 / TRIED.1 as f64;
            }
        }
        cycles * self.entries.len() as f64 / tried.max(1) as f64
    }

    /// Whether two entries of a list share no earlier token.
    #[inline(always)]
    fn is_first_shared(&self, a: Entry, b: Entry) -> bool {
        let [mut a, mut b] = [a, b].map(|entry| {
            let common = self.sets.common(entry.set);
            &common[..common.len() - entry.left as usize]
        });
        while let (Some(x), Some(y)) = (a.first(), b.first()) {
            if x == y {
                return false;
            }
            (a, b) = (&a[usize::from(x < y)..], &b[usize::from(y < x)..]);
        }
        true
    }
}

/// Folded sketches differ in no more bits.
#[inline(always)]
fn short_sketch(summary: &Summary) -> u64 {
    summary.sketch.iter().fold(0, |all, word| all ^ word)
}

/// No two sets within the radius, and no larger than these, differ in more tokens.
#[inline(always)]
fn most_apart(radius: f64, a: &Summary, b: &Summary) -> usize {
    // A total that is smaller by one may allow one more.
    let total = a.size as usize + b.size as usize;
    let apart = |total: usize| total.saturating_sub(2 * least_shared(radius, total));
    apart(total).max(apart(total - 1))
}

/// The tokens that two sets must share, unless their sketches or what the second has `left` rule that out.
#[inline(always)]
fn needed(radius: f64, a: &Summary, b: &Summary, left: u32) -> Option<usize> {
    let total = a.size as usize + b.size as usize;
    let apart = bits_between(&a.sketch, &b.sketch) + a.unique as usize + b.unique as usize;
    // (total − apart) / 2 are shared at most. This product spares most pairs the divisions.
    if (2 * apart) as f64 > (radius + 1e-9) * (total + apart) as f64 {
        return None;
    }
    Some(least_shared(radius, total)).filter(|&least| least <= left as usize)
}

impl Index for PrefixIndex<'_> {
    fn cycles(&self) -> f64 {
        self.cycles
    }

    fn join(&self, join: &mut Join) -> Flow {
        let (len, entries) = (self.sets.len(), self.entries.len());
        let values =
            [("distinct", len as f64), ("radius", self.radius), ("entries", entries as f64)];
        join.log.step("prefixes", &values, len + entries);
        join.duplicates_round(&self.sets.duplicates)?;
        let jobs = (entries, (entries / 64).min(2048));
        join.item_round((&self.sets.duplicates).into(), jobs, &|| Box::new(Walker::new(self)))
    }

    fn order(&self) -> Option<Cow<'_, [u32]>> {
        Some(self.sets.duplicates.order[..].into())
    }
}
