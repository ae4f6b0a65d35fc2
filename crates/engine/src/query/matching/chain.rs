//! The greedy matching by a nearest-neighbour chain: step from a point to its nearest, and from there to
//! its nearest, until two are each other's. No other pair can come before theirs, so it is taken, and the
//! chain goes on from the point before. That makes at most three searches for each point.

use closepairs_core::{Candidate, Key, Result};

use crate::data::Query;
use crate::index::{Probe, Seeker};
use crate::plan;
use crate::support::memory;

/// The pairs, in no order.
pub(super) fn matching(query: Query, radius: f64) -> Result<Vec<Candidate>> {
    query.log.step("chain", &[("points", query.data.len() as f64)], query.data.len());
    plan::with_probe(query, radius, |probe, order| follow(query, radius, probe, order))
}

fn follow(
    query: Query,
    radius: f64,
    probe: &mut dyn Probe,
    order: &[u32],
) -> Result<Vec<Candidate>> {
    let (n, split) = (query.data.len(), query.data.scope().split().map(|split| split as usize));

    let mut free =
        Free { order, next: memory::collect(0..n as u32 + 1), best: None, reach: radius };
    let (mut pairs, mut chain) = (Vec::new(), Vec::new());
    // Every pair has a point in the smaller set. Each set keeps its own range of positions.
    let starts = split.map_or(0..n, |split| if 2 * split <= n { 0..split } else { split..n });
    for start in starts {
        chain.extend((free.next(start) == start).then_some(start));
        while let Some(&top) = chain.last() {
            (free.best, free.reach) = (None, radius);
            probe.search(top, &mut free)?;
            let mut done = 1;
            if let Some((key, nearest, position)) = free.best {
                if chain.iter().nth_back(1) != Some(&position) {
                    memory::push(&mut chain, position);
                    continue;
                }
                memory::push(&mut pairs, Candidate::new(key, order[top], nearest));
                done = 2;
            }
            chain.drain(chain.len() - done..).for_each(|position| free.next[position] += 1);
        }
    }
    query.log.distances(probe.evaluations());
    Ok(pairs)
}

/// Wants the nearest free point.
struct Free<'a> {
    order: &'a [u32],
    /// For each position, itself if it is free, and else a later one that may be.
    next: Vec<u32>,
    /// Its key, its index and its position.
    best: Option<(Key, u32, usize)>,
    reach: f64,
}

impl Seeker for Free<'_> {
    fn reach(&self) -> f64 {
        self.reach
    }

    /// It halves the path, as in a union-find.
    fn next(&mut self, mut position: usize) -> usize {
        while self.next[position] as usize != position {
            self.next[position] = self.next[self.next[position] as usize];
            position = self.next[position] as usize;
        }
        position
    }

    fn offer(&mut self, position: usize, key: Key, distance: f64) -> bool {
        let offer = (key, self.order[position], position);
        if self.best.is_none_or(|best| offer < best) {
            (self.best, self.reach) = (Some(offer), distance);
        }
        false
    }

    fn last(&self) -> Option<(Key, u32)> {
        self.best.map(|(key, point, _)| (key, point))
    }
}
