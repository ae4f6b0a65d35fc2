use closepairs_core::{ClosestPair, Error, KClosest, Observer, Pair, Result, Space, Step};

use crate::{DynamicSet, Handle};

/// Finds the closest pair of a fixed set by inserting its points into a [`DynamicSet`] one at a
/// time, so that the structure can be compared with the other algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ByInsertion<A> {
    algorithm: A,
    seed: u64,
}

impl<A> ByInsertion<A> {
    /// `algorithm` does the rebuilds.
    pub fn new(algorithm: A) -> Self {
        Self { algorithm, seed: 0 }
    }

    /// See [`DynamicSet::seed`].
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl<A: Clone + for<'s> KClosest<Space<'s>>> ClosestPair<Space<'_>> for ByInsertion<A> {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        space.check()?;
        // The empty subset brings the metric, and whether the ranking is that of integers.
        let set = DynamicSet::<f64, A>::measured_by(space.subset(&[]), self.algorithm.clone())?;
        let mut set = set.seed(self.seed);
        let (mut handles, mut closest) = (Vec::new(), Ok(None));
        for new in 0..space.len() as u32 {
            handles.push(set.insert_observed(space.point(new), observer)?);
            let index = |handle: Handle| handles.partition_point(|&other| other < handle) as u32;
            closest = match set.minimum() {
                // A later point may still come closer.
                Err(error @ Error::DistanceOverflow { .. }) => Err(error),
                minimum => {
                    Ok(minimum?.map(|(a, b, distance)| Pair::new(index(a), index(b), distance)))
                }
            };
            if let Ok(Some(pair)) = closest {
                let values = [("pairs", set.listed_pairs() as f64), ("minimum", pair.distance())];
                observer.step(Step::new("insert", &values).on(&[
                    new,
                    pair.i() as u32,
                    pair.j() as u32,
                ]));
            }
        }
        closest
    }
}
