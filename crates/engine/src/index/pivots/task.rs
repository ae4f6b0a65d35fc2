//! The pairs inside one list of points or between two, and the ways to part them.

use closepairs_core::pair_count;

use crate::index::hits::Pairing;

/// A cut is chosen from about so many points of each list.
const SAMPLED: usize = 128;

/// Rounding can break the triangle inequality, by less than this adds.
#[inline]
pub(super) fn loosen(distance: f64) -> f64 {
    if distance == 0.0 { 0.0 } else { distance * (1.0 + 1e-6) + 4.0 * 0f64.next_up() }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Near {
    pub(super) point: u32,
    /// All the points of a task have one pivot. Until then this is `None`, and the distance 0.
    pub(super) pivot: Option<u32>,
    pub(super) from_pivot: f64,
}

impl Near {
    /// If the pivot and these two, at this distance, break the triangle inequality by more than single
    /// precision could, the ends of the longest side and the third point.
    #[inline]
    pub(super) fn broken_triangle(self, other: Self, distance: f64) -> Option<[u32; 3]> {
        let (pivot, [a, b]) = (self.pivot?, [self.from_pivot, other.from_pivot]);
        let sides = [
            (distance, a + b, [self.point, other.point, pivot]),
            (a, b + distance, [pivot, self.point, other.point]),
            (b, a + distance, [pivot, other.point, self.point]),
        ];
        sides
            .into_iter()
            .find(|&(side, way, _)| side > loosen(way) * (1.0 + 1e-4))
            .map(|broken| broken.2)
    }

    /// Whether the pivot leaves it possible that the two are within the radius.
    #[inline]
    pub(super) fn may_reach(self, other: Self, radius: f64) -> bool {
        self.from_pivot.max(other.from_pivot)
            <= loosen(self.from_pivot.min(other.from_pivot) + radius)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) own: Vec<Near>,
    /// `None` for the pairs inside `own`.
    pub(super) others: Option<Vec<Near>>,
    /// The rows that have been measured since the last cut.
    pub(super) rows: usize,
}

impl Task {
    /// With two lists, the shorter is `own`.
    fn new(own: Vec<Near>, others: Option<Vec<Near>>) -> Self {
        match others {
            Some(others) if others.len() < own.len() => {
                Self { own: others, others: Some(own), rows: 0 }
            }
            others => Self { own, others, rows: 0 },
        }
    }

    pub(super) fn all(Pairing { own, others, is_one_set }: Pairing) -> Vec<Self> {
        let list = |points: &[u32]| {
            Vec::from_iter(points.iter().map(|&point| Near { point, pivot: None, from_pivot: 0.0 }))
        };
        let across = (!others.is_empty()).then(|| (list(&own), Some(list(&others))));
        Self::in_order(is_one_set.then(|| (list(&own), None)).into_iter().chain(across).collect())
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = &Vec<Near>> {
        [&self.own].into_iter().chain(&self.others)
    }

    pub(super) fn lists_mut(&mut self) -> impl Iterator<Item = &mut Vec<Near>> {
        [&mut self.own].into_iter().chain(&mut self.others)
    }

    pub(super) fn len(&self) -> usize {
        self.lists().map(Vec::len).sum()
    }

    pub(super) fn pair_count(&self) -> u64 {
        let own = self.own.len();
        self.others.as_ref().map_or(pair_count(own), |others| own as u64 * others.len() as u64)
    }

    /// The radius of the ball that rules out the most pairs, if that is more than `least`.
    pub(super) fn best_cut(&self, radius: f64, least: f64) -> Option<f64> {
        let sampled = |list: &Vec<Near>| {
            let some = list.iter().step_by(list.len() / SAMPLED + 1);
            let mut distances = Vec::from_iter(some.map(|near| near.from_pivot));
            distances.sort_unstable_by_key(|distance| distance.to_bits());
            (list.len() as f64 / distances.len() as f64, distances)
        };
        let lists = Vec::from_iter(self.lists().map(sampled));
        let ruled_out = |cut: f64| {
            let outside =
                lists.iter().filter_map(|(_, all)| all.get(all.partition_point(|&d| d <= cut)));
            let next = outside.fold(f64::INFINITY, |a, &b| a.min(b));
            // The points in the ball and outside it, and those of each that are near the cut.
            let count = |(weight, all): &(f64, Vec<f64>)| {
                let ball = all.partition_point(|&d| d <= cut);
                let inner = all[..ball].partition_point(|&d| loosen(d + radius) < next);
                let outer = all[ball..].partition_point(|&d| d <= loosen(cut + radius));
                [ball, all.len() - ball, ball - inner, outer].map(|count| count as f64 * weight)
            };
            let across = |a: [f64; 4], b: [f64; 4]| a[0] * b[1] - a[2] * b[3];
            let own = count(&lists[0]);
            lists
                .get(1)
                .map(count)
                .map_or(across(own, own), |others| across(own, others) + across(others, own))
        };
        // The median suits even points. Small balls suit clusters, which may be very many.
        let mut cuts = Vec::from_iter(lists.iter().flat_map(|(_, all)| {
            let at = |part: usize| all[(all.len() - 1) * part / 32];
            let widest_gap = all.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            [4, 10, 16, 22].map(at).into_iter().chain(widest_gap.map(|two| two[0].midpoint(two[1])))
        }));
        cuts.retain(|cut| cut.is_finite());
        let best =
            cuts.into_iter().map(|cut| (ruled_out(cut), cut)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best.0 > least).then_some(best.1)
    }

    /// The pairs inside the ball, those outside it, and those across that may be within the radius.
    /// The largest part comes first.
    pub(super) fn parts(self, cut: f64, radius: f64) -> Vec<Self> {
        let distances = || self.lists().flatten().map(|near| near.from_pivot);
        let last = distances().filter(|&distance| distance <= cut).fold(0.0, f64::max);
        let next = distances().filter(|&distance| distance > cut).fold(f64::INFINITY, f64::min);
        let part = |list: Vec<Near>| {
            let (ball, outside): (Vec<_>, Vec<_>) =
                list.into_iter().partition(|near| near.from_pivot <= cut);
            let near = |list: &[Near], edge: f64| {
                let edge = Near { point: 0, pivot: None, from_pivot: edge };
                Vec::from_iter(list.iter().copied().filter(|near| near.may_reach(edge, radius)))
            };
            [near(&ball, next), near(&outside, last), ball, outside]
        };
        let [inner, outer, ball, outside] = part(self.own);
        Self::in_order(match self.others.map(part) {
            None => vec![(ball, None), (outside, None), (inner, Some(outer))],
            Some(others) => {
                [outer, inner, ball, outside].into_iter().zip(others.map(Some)).collect()
            }
        })
    }

    /// Parts that rule out nothing.
    pub(super) fn halves(self) -> Vec<Self> {
        let Self { own, others, .. } = self;
        let (first, second) =
            others.as_ref().unwrap_or(&own).split_at(others.as_ref().unwrap_or(&own).len() / 2);
        let (first, second) = (first.to_vec(), second.to_vec());
        Self::in_order(match others {
            None => vec![(first.clone(), None), (second.clone(), None), (first, Some(second))],
            Some(_) => vec![(own.clone(), Some(first)), (own, Some(second))],
        })
    }

    /// A stack takes the smaller parts first, and so stays shallow.
    fn in_order(parts: Vec<(Vec<Near>, Option<Vec<Near>>)>) -> Vec<Self> {
        let mut parts =
            Vec::from_iter(parts.into_iter().map(|(own, others)| Self::new(own, others)));
        parts.retain(|part| part.pair_count() > 0);
        parts.sort_by_cached_key(|part| !part.pair_count());
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(task: &Task) -> Vec<(u32, u32)> {
        let all = task.own.iter().flat_map(|a| {
            task.others.as_ref().unwrap_or(&task.own).iter().map(|b| (a.point, b.point))
        });
        all.filter(|(a, b)| task.others.is_some() || a < b)
            .map(|(a, b)| (a.min(b), a.max(b)))
            .collect()
    }

    #[test]
    fn the_parts_hold_each_near_pair_once_and_few_others() {
        let place = |point: u32| f64::from(point * 37 % 101);
        let is_near = |&(a, b): &(u32, u32)| (place(a) - place(b)).abs() <= 3.0;
        for split in [101, 30] {
            let (own, others) = ((0..split).collect(), (split..101).collect());
            let mut task = Task::all(Pairing { own, others, is_one_set: split == 101 }).remove(0);
            task.lists_mut().flatten().for_each(|near| near.from_pivot = place(near.point));
            let (mut all, cut) = (pairs(&task), task.best_cut(3.0, 0.0).unwrap());
            let flatten = |parts: Vec<Task>| {
                let mut found = Vec::from_iter(parts.iter().flat_map(pairs));
                found.sort_unstable();
                found
            };
            all.sort_unstable();
            assert_eq!(flatten(task.clone().halves()), all);
            let found = flatten(task.parts(cut, 3.0));
            assert!(found.len() < all.len() * 6 / 10);
            assert!(found.into_iter().filter(is_near).eq(all.into_iter().filter(is_near)));
        }
    }
}
