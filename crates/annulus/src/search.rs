//! The default search: ClosestPair with rings as wide as the goal needs.

use closepairs_core::{MetricSpace, Observer, Result, Step, pair_count};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::goal::Goal;
use crate::ring::{Ring, loosen};
use crate::set::{Member, Set};

/// Up to so many points, measuring all pairs is quicker than another cut. A space that is itself
/// small takes no time either way, and is cut further, so that a few points show the algorithm.
fn base_case(space: usize) -> usize {
    (space / 4).clamp(3, 12)
}

/// A set of this size takes any ring that saves pairs. One of 2^t times the size holds out for a
/// sparse ring for t pivots, since the paper's bound needs those, and a good pivot has one.
const IMPATIENT: usize = 1 << 10;

struct Search<'a, S: ?Sized, G, O> {
    space: &'a S,
    goal: &'a mut G,
    observer: &'a mut O,
    rng: ChaCha8Rng,
    /// The distances of the set in hand from the last point that left it.
    distances: Vec<f64>,
    /// The pairs that cuts have ruled out, less those that pivots have measured again. While this
    /// is not negative, the search measures no more distances than there are pairs.
    credit: i128,
}

pub(crate) fn run<S: MetricSpace + ?Sized>(
    space: &S,
    set: Set,
    goal: &mut impl Goal,
    seed: u64,
    observer: &mut impl Observer,
) -> Result<()> {
    let credit = (pair_count(space.len()) - space.scope().pair_count(space.len())).into();
    let rng = ChaCha8Rng::seed_from_u64(seed);
    Search { space, goal, observer, rng, distances: Vec::new(), credit }.closest_pair(set)
}

impl<S: MetricSpace + ?Sized, G: Goal, O: Observer> Search<'_, S, G, O> {
    /// The paper's ClosestPair. The call on the larger half is the next turn of the loop, so the
    /// recursion stays shallow however lopsided the cuts are.
    fn closest_pair(&mut self, mut set: Set) -> Result<()> {
        let mut pivots = 0;
        while set.has_pairs() && !self.goal.is_reached() {
            self.observer.step(Step::new("enter", &[]).on(set.points()));
            let Some(ring) = self.separating_annulus(&mut set, &mut pivots)? else {
                return self.brute_force(set);
            };
            self.credit += i128::from(set.pairs_across(&self.distances, ring));
            let size = set.len();
            let (smaller, larger) = set.halves(&self.distances, ring);
            self.closest_pair(smaller)?;
            // After a lopsided cut this is much the same set, and its pivots still count.
            pivots = if 8 * larger.len() > 7 * size { pivots } else { 0 };
            set = larger;
        }
        Ok(())
    }

    /// The paper's SparseSepAnn: tries random pivots until one has a ring worth cutting along. Each
    /// leaves the set with its pairs measured, so a set that has no ring just dwindles to `None`.
    fn separating_annulus(&mut self, set: &mut Set, pivots: &mut u32) -> Result<Option<Ring>> {
        // Pairs that are measured only for a pivot's sake may keep pace with the others.
        let mut allowance = 2 * set.len() as i64;
        while set.len() > base_case(self.space.len()) && !self.goal.is_reached() {
            set.put_last(self.rng.random_range(0..set.len()));
            let (pivot, repeats) = (set.last(), set.sharing_a_mark_with_last());
            allowance += (set.len() - 1 - repeats) as i64;
            if repeats as i64 > allowance || repeats as i128 > self.credit {
                self.observer.step(Step::new("scan", &[("rows", 1.0)]).on(set.points()));
                self.measure_last(set, false)?;
                continue;
            }
            (allowance, self.credit) = (allowance - repeats as i64, self.credit - repeats as i128);
            self.observer.step(Step::new("pivot", &[]).on(&[pivot.point]));
            self.measure_last(set, true)?;
            self.observer.work(set.len());
            self.count_whole_set(set);
            *pivots = pivots.saturating_add(1);
            let any_will_do = set.len().unbounded_shr(*pivots - 1) <= IMPATIENT;
            if let Some(ring) = Ring::choose(&self.distances, self.goal.width(), any_will_do) {
                self.observer.step(Step::new("annulus", &ring.values()).on(&[pivot.point]));
                return Ok(Some(ring));
            }
        }
        Ok(None)
    }

    fn brute_force(&mut self, mut set: Set) -> Result<()> {
        if set.len() > 1 && !self.goal.is_reached() {
            self.observer
                .step(Step::new("scan", &[("rows", (set.len() - 1) as f64)]).on(set.points()));
        }
        while set.len() > 1 && !self.goal.is_reached() {
            self.measure_last(&mut set, false)?;
        }
        Ok(())
    }

    /// Takes the last point out of the set, and gives the goal its pairs. A pivot needs its
    /// distance even to the points that share a mark with it.
    fn measure_last(&mut self, set: &mut Set, as_pivot: bool) -> Result<()> {
        let Self { space, goal, observer, distances, .. } = self;
        let (own, mut taken) = (set.take_last(), 0);
        distances.clear();
        for other in set.members() {
            let is_ours = !own.shares_a_mark(other);
            if !is_ours && !as_pivot {
                distances.push(f64::INFINITY);
                continue;
            }
            observer.distance(own.point, other.point);
            let pair = space.try_measure(own.point, other.point)?;
            let distance = space.distance_of(pair.key());
            if distance <= goal.width()
                && is_ours
                && (goal.tally().is_some() || space.scope().admits(distance))
            {
                goal.take(pair);
                taken += 1;
            }
            distances.push(distance);
        }
        // A point at distance 0 has the same pairs, so a count need not measure it again.
        if let Some(total) = goal.tally().filter(|_| distances.contains(&0.0)) {
            let twins = set.remove_twins(own, distances) as u64;
            *total += match own.is_marked() {
                true => twins * taken,
                false => twins * (taken - twins) + pair_count(twins as usize),
            };
        }
        Ok(())
    }

    /// A set within half the radius of its pivot is counted at once, and emptied.
    fn count_whole_set(&mut self, set: &mut Set) {
        let radius = self.goal.width();
        let is_inside = |(member, &distance): (Member, &f64)| {
            !member.is_marked() && loosen(2.0 * distance) <= radius
        };
        if let Some(total) =
            self.goal.tally().filter(|_| set.members().zip(&self.distances).all(is_inside))
        {
            *total += pair_count(set.len());
            *set = Set::default();
            self.distances.clear();
        }
    }
}
