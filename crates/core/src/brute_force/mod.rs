mod finished;

use std::cmp::Reverse;
use std::ops::ControlFlow;

use crate::{
    Candidate, ClosestPair, Cutoff, ExactSum, Groups, KClosest, KFarthest, KthDistance,
    MetricSpace, Nearest, Neighbors, Observer, Pair, Radius, Result, Stream, TopK, Touching,
    Visitor, WeightedCount, WeightedCounts, Weights, Within,
};

/// Measures every pair. This is the reference for all other algorithms.
///
/// It ranks by `(key, i, j)`, and does not need the triangle inequality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct BruteForce;

/// The pair of two points, if it is asked about and within the radius. In two sets, they are one of each.
#[inline]
fn pair_within<S: MetricSpace + ?Sized>(
    space: &S,
    [a, b]: [u32; 2],
    radius: f64,
    observer: &mut impl Observer,
) -> Result<Option<Candidate>> {
    if !share_a_part(space, a, b) {
        return Ok(None);
    }
    observer.distance(a, b);
    let pair = space.try_measure(a, b)?;
    let distance = space.distance_of(pair.key());
    Ok(Some(pair).filter(|_| distance <= radius && space.scope().admits(distance)))
}

#[inline]
fn share_a_part<S: MetricSpace + ?Sized>(space: &S, a: u32, b: u32) -> bool {
    space.part_numbers().is_none_or(|parts| parts[a as usize] == parts[b as usize])
}

/// The later points that point `i` is paired with.
#[inline]
fn partners<S: MetricSpace + ?Sized>(space: &S, i: u32) -> impl Iterator<Item = u32> {
    space.scope().partners(i, space.len() as u32).filter(move |&j| share_a_part(space, i, j))
}

/// The `k` pairs with the smallest `rank`.
fn smallest<S: MetricSpace + ?Sized, T: Ord + Copy>(
    space: &S,
    k: usize,
    rank: impl Fn(Candidate) -> T,
    observer: &mut impl Observer,
) -> Result<TopK<T>> {
    let (indices, scope) = (space.indices()?, space.scope());
    let mut best = TopK::new(k, scope.pair_count(space.len()))?;
    if k > 0 {
        for i in indices {
            for j in partners(space, i) {
                observer.distance(i, j);
                let pair = space.try_measure(i, j)?;
                if !scope.skips_duplicates() || scope.admits(space.distance_of(pair.key())) {
                    best.offer(rank(pair));
                }
            }
        }
    }
    Ok(best)
}

impl<S: MetricSpace + ?Sized> ClosestPair<S> for BruteForce {
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>> {
        Ok(self.k_closest_observed(space, 1, observer)?.pop())
    }
}

impl<S: MetricSpace + ?Sized> KClosest<S> for BruteForce {
    fn k_closest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        Candidate::report_all(&smallest(space, k, |pair| pair, observer)?.into_sorted(), space)
    }
}

impl<S: MetricSpace + ?Sized> KthDistance<S> for BruteForce {
    fn kth_distance_observed(
        &self,
        space: &S,
        k: u64,
        observer: &mut impl Observer,
    ) -> Result<Option<f64>> {
        if k > space.scope().pair_count(space.len()) {
            return Ok(None);
        }
        let mut best =
            smallest(space, usize::try_from(k).unwrap_or(usize::MAX), |pair| pair, observer)?;
        best.tighten();
        best.threshold().map(|kth| Ok(kth.report(space)?.distance())).transpose()
    }
}

impl<S: MetricSpace + ?Sized> Within<S> for BruteForce {
    fn for_each_within_observed(
        &self,
        space: &S,
        radius: Radius,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let indices = space.indices()?;
        Stream::run(space, radius, visit, |stream| {
            for i in indices.clone() {
                for j in partners(space, i) {
                    observer.distance(i, j);
                    let candidate = stream.or_stop(space.try_measure(i, j))?;
                    stream.offer(candidate)?;
                }
            }
            ControlFlow::Continue(())
        })
    }

    fn count_within_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        let mut count = 0;
        each_pair(space, observer, |_, distance| {
            count += u64::from(distance <= radius.get());
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(count)
    }
}

impl<S: MetricSpace + ?Sized> KFarthest<S> for BruteForce {
    fn k_farthest_observed(
        &self,
        space: &S,
        k: usize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        let best = smallest(space, k, |pair| (Reverse(pair.key()), pair), observer)?.into_sorted();
        best.into_iter().map(|(_, pair)| pair.report(space)).collect()
    }
}

impl<S: MetricSpace + ?Sized> Nearest<S> for BruteForce {
    fn nearest_observed(
        &self,
        space: &S,
        k: usize,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Neighbors> {
        let (n, scope) = (space.indices()?.end, space.scope());
        let (mut table, second) =
            (Neighbors::new(space.len(), scope, k)?, scope.split().unwrap_or(0));
        for i in 0..table.len() as u32 {
            let mut best = TopK::new(table.columns(), n.into())?;
            for j in (second..n).filter(|&j| j != i && k > 0) {
                if let Some(pair) = pair_within(space, [i, j], radius.get(), observer)? {
                    best.offer((pair.key(), j - second));
                }
            }
            table.set(
                i as usize,
                best.into_sorted().into_iter().map(|(key, j)| (j, space.distance_of(key))),
            )?;
        }
        Ok(table)
    }
}

impl<S: MetricSpace + ?Sized> Groups<S> for BruteForce {
    /// Floods each group from its lowest point.
    fn groups_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        space.scope().check_for_groups()?;
        let (mut groups, mut left) =
            (Vec::from_iter(space.indices()?), Vec::from_iter(space.indices()?.rev()));
        while let Some(lowest) = left.pop() {
            let mut reached = vec![lowest];
            while let Some(point) = reached.pop() {
                groups[point as usize] = lowest;
                for other in std::mem::take(&mut left) {
                    let pair = pair_within(space, [point, other], radius.get(), observer)?;
                    if pair.is_some() { &mut reached } else { &mut left }.push(other);
                }
            }
        }
        Ok(groups)
    }
}

/// Passes every pair of the scope to `visit`, with its distance, until that breaks or fails.
fn each_pair<S: MetricSpace + ?Sized>(
    space: &S,
    observer: &mut impl Observer,
    mut visit: impl FnMut(Candidate, f64) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let (indices, scope) = (space.indices()?, space.scope());
    for i in indices {
        for j in partners(space, i) {
            observer.distance(i, j);
            let pair = space.try_measure(i, j)?;
            let distance = space.distance_of(pair.key());
            if scope.admits(distance) && visit(pair, distance)?.is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}

impl<S: MetricSpace + ?Sized> Touching<S> for BruteForce {
    fn for_each_touching_observed(
        &self,
        space: &S,
        cutoff: Cutoff,
        visit: Visitor<'_>,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let cutoff = cutoff.fit(space.len())?;
        each_pair(space, observer, |pair, distance| {
            let (i, j) = pair.points();
            let touches = distance <= cutoff.between(i as usize, j as usize);
            Ok(if touches { visit(&[pair.report(space)?]) } else { ControlFlow::Continue(()) })
        })
    }
}

impl<S: MetricSpace + ?Sized> WeightedCounts<S> for BruteForce {
    fn weighted_counts_observed(
        &self,
        space: &S,
        radii: &[Radius],
        weights: Weights,
        observer: &mut impl Observer,
    ) -> Result<Vec<WeightedCount>> {
        let (weights, mut totals) =
            (weights.fit(space.len())?, vec![(0, ExactSum::default()); radii.len()]);
        each_pair(space, observer, |pair, distance| {
            let (i, j) = pair.points();
            for (_, (count, sum)) in
                radii.iter().zip(&mut totals).filter(|(r, _)| distance <= r.get())
            {
                *count += 1;
                sum.add(weights[i as usize] * weights[j as usize]);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        totals.iter().map(|(count, sum)| Ok(WeightedCount::new(*count, sum.value()?))).collect()
    }
}
