use std::ops::ControlFlow;

use crate::{
    Candidate, ClosestPair, KClosest, KthDistance, MetricSpace, Observer, Pair, Radius, Result,
    Stream, TopK, Visitor, Within,
};

/// Measures every pair. This is the reference for all other algorithms.
///
/// It ranks by `(key, i, j)`, and does not need the triangle inequality.
#[derive(Clone, Copy, Debug, Default)]
pub struct BruteForce;

fn smallest<S: MetricSpace + ?Sized>(
    space: &S,
    k: usize,
    observer: &mut impl Observer,
) -> Result<TopK<Candidate>> {
    let (indices, scope) = (space.indices()?, space.scope());
    let mut best = TopK::new(k, scope.pair_count(space.len()))?;
    if k > 0 {
        for i in indices.clone() {
            for j in scope.partners(i, indices.end) {
                observer.distance(i, j);
                let pair = space.try_measure(i, j)?;
                if !scope.skips_duplicates() || scope.admits(space.distance_of(pair.key())) {
                    best.offer(pair);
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
        Candidate::report_all(&smallest(space, k, observer)?.into_sorted(), space)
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
        let mut best = smallest(space, usize::try_from(k).unwrap_or(usize::MAX), observer)?;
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
                for j in space.scope().partners(i, indices.end) {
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
        let (indices, scope, mut count) = (space.indices()?, space.scope(), 0);
        for i in indices.clone() {
            for j in scope.partners(i, indices.end) {
                observer.distance(i, j);
                let distance = space.distance_of(space.try_measure(i, j)?.key());
                count += u64::from(distance <= radius.get() && scope.admits(distance));
            }
        }
        Ok(count)
    }
}
