//! Thinning: visit the points in order, and keep each unless a kept point is within the radius.
//!
//! Where pairs are few, they are listed and the visit is made on that list. Elsewhere the first few
//! points are thinned alone, since no later point has a say in that, and all that their kept points
//! cover are then dropped at once. Crowded places go first, so soon few pairs are left. Blelloch,
//! Fineman and Shun analyse such prefixes in "Greedy sequential maximal independent set and matching
//! are parallel on average".

use closepairs_core::{Pair, Result};

use super::Query;
use crate::collect::{cover, edges};
use crate::index::Goal;
use crate::plan;
use crate::support::bit_set::BitSet;
use crate::support::{memory, sort};

/// Up to so many pairs a point, listing them is quicker than another pass over the points.
const FEW_PAIRS: f64 = 6.0;
/// Each prefix is at least so many times the share of the points that the last was, up to a half. In
/// sorted input a short prefix covers little, so this bounds the passes.
const GROWTH: f64 = 8.0;
/// The pairs of a list are sorted into at most so many runs, each of one range of points.
const SPANS: usize = 256;
/// The end of a list, or no point.
const NONE: u32 = u32::MAX;

impl Query<'_> {
    /// For each point, the first visited kept point within the radius, which may be itself.
    pub(crate) fn thin(self, radius: f64, priorities: Option<&[f64]>) -> Result<Vec<u32>> {
        let n = self.data.len();
        if let Some(by_key) = self.by_key() {
            return by_key.names(memory::collect(0..n as u32), &|query, part| {
                query.thin(radius, priorities.map(|all| part.values(all)).as_deref())
            });
        }
        let Some(priorities) = priorities else { return self.thin_in_order(radius) };
        let order = self.by_falling(priorities)?;
        let names = self.among(&order, self.data.scope(), |sorted| sorted.thin_in_order(radius))?;
        let mut by_point = memory::zeroed(n);
        order
            .iter()
            .zip(names)
            .for_each(|(&point, name)| by_point[point as usize] = order[name as usize]);
        Ok(by_point)
    }

    /// The points by falling priority, and then by index.
    fn by_falling(self, priorities: &[f64]) -> Result<Vec<u32>> {
        // The sort goes by the bits of a distance. These bits rise as the priority falls.
        let bits = |priority: f64| match (priority + 0.0).to_bits() {
            negative @ 0x8000_0000_0000_0000.. => negative,
            positive => !positive ^ 1 << 63,
        };
        let entry = |(point, &priority)| Pair::new(point as u32, 0, f64::from_bits(bits(priority)));
        let entries = memory::collect(priorities.iter().enumerate().map(entry));
        let sorted = sort::smallest(self.context, entries, usize::MAX, &|same| same)?;
        Ok(memory::collect(sorted.iter().map(|entry| entry.i() as u32)))
    }

    /// Visits the points by index.
    fn thin_in_order(self, radius: f64) -> Result<Vec<u32>> {
        let mut names = memory::collect(0..self.data.len() as u32);
        let (mut left, mut share) = (memory::collect(names.iter().copied()), 0.0);
        while left.len() > 1 {
            let pairs = self.estimate_pairs(&left, radius)?;
            let few = FEW_PAIRS * left.len() as f64;
            if pairs <= few
                && let Some(found) = self.on_subset(&left, |left| left.thin_by_list(radius))?
            {
                left.iter()
                    .zip(found)
                    .for_each(|(&point, name)| names[point as usize] = left[name as usize]);
                break;
            }
            // A random share of the points has that share of the pairs a point.
            share = f64::max(few / pairs, GROWTH * share).min(0.5);
            let (prefix, rest) = left.split_at((share * left.len() as f64).ceil() as usize);
            self.log.step(
                "prefix",
                &[("points", prefix.len() as f64), ("of", left.len() as f64)],
                left.len(),
            );
            let found = self.on_subset(prefix, |prefix| prefix.thin_in_order(radius))?;
            prefix
                .iter()
                .zip(found)
                .for_each(|(&point, name)| names[point as usize] = prefix[name as usize]);

            let mut both = memory::with_capacity(left.len());
            both.extend(prefix.iter().filter(|&&point| names[point as usize] == point));
            let scope = self.data.scope().between(both.len() as u32);
            both.extend(rest);
            let covers = self.among(&both, scope, |both| {
                let request = both.request(Goal::List, radius);
                cover::lowest(both, &*plan::index(both, request), request)
            })?;
            left = memory::collect(rest.iter().zip(covers).filter_map(|(&point, cover)| {
                both.get(cover as usize)
                    .inspect(|&&kept| names[point as usize] = kept)
                    .is_none()
                    .then_some(point)
            }));
        }
        Ok(names)
    }

    /// `None` if the pairs turn out to be many.
    fn thin_by_list(self, radius: f64) -> Result<Option<Vec<u32>>> {
        let (n, request) = (self.data.len(), self.request(Goal::List, radius));
        let room = (3.0 * FEW_PAIRS * n as f64 + 4096.0).min(f64::from(NONE - 1)) as usize;
        let Some(lists) = edges::list(self, &*plan::index(self, request), request, room)? else {
            return Ok(None);
        };
        Ok(Some(visit(n, lists)))
    }
}

/// Thins `n` points, given their pairs.
///
/// The pairs are sorted by the *span* of their earlier point. The later neighbours of each point in one
/// span are then put in linked lists, which stay in the cache. One set of lists for all the points
/// took five times as long.
fn visit(n: usize, lists: Vec<Vec<[u32; 2]>>) -> Vec<u32> {
    let span = (n / SPANS + 1).next_power_of_two();
    let span_of = |point: u32| point as usize >> span.ilog2();
    // Where the next pair of each span goes, and in the end where its pairs end.
    let mut ends = [0; SPANS + 1];
    lists.iter().flatten().for_each(|&[earlier, _]| ends[span_of(earlier) + 1] += 1);
    (0..SPANS).for_each(|at| ends[at + 1] += ends[at]);
    let mut sorted: Vec<[u32; 2]> = memory::zeroed(ends[SPANS]);
    for pair @ [earlier, _] in lists.into_iter().flatten() {
        sorted[ends[span_of(earlier)]] = pair;
        ends[span_of(earlier)] += 1;
    }
    let (mut names, mut dropped) = (memory::collect(0..n as u32), BitSet::new(n));
    let (mut heads, mut start) = (memory::collect(std::iter::repeat_n(NONE, span)), 0);
    for (first, end) in (0..n).step_by(span).zip(ends) {
        // In place of its earlier point, a pair gets the place of that point's next pair.
        let links = &mut sorted[std::mem::replace(&mut start, end)..end];
        for (at, [earlier, _]) in links.iter_mut().enumerate() {
            *earlier = std::mem::replace(&mut heads[*earlier as usize - first], at as u32);
        }
        for (point, head) in (first..n).zip(&mut heads) {
            let mut at = std::mem::replace(head, NONE);
            while !dropped.contains(point)
                && let Some(&[next, later]) = links.get(at as usize)
            {
                if dropped.insert(later as usize) {
                    names[later as usize] = point as u32;
                }
                at = next;
            }
        }
    }
    names
}
