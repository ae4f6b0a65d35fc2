//! The reference answers for the questions of [`finished`](crate::finished), each as its definition reads.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::{BruteForce, each_pair, pair_within, smallest};
use crate::{
    Candidate, CountNeighbors, Dbscan, Key, Matching, MetricSpace, Observer, Pair, Priorities,
    Radius, Result, SpanningTree, Thin, Within,
};

impl<S: MetricSpace + ?Sized> CountNeighbors<S> for BruteForce {
    fn count_neighbors_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        let mut counts = vec![0; space.indices()?.len()];
        each_pair(space, observer, |pair, distance| {
            for point in <[u32; 2]>::from(pair.points()) {
                counts[point as usize] += u32::from(distance <= radius.get());
            }
            Ok(ControlFlow::Continue(()))
        })?;
        counts.truncate(space.scope().split().map_or(space.len(), |split| split as usize));
        Ok(counts)
    }
}

impl<S: MetricSpace + ?Sized> Thin<S> for BruteForce {
    fn thin_observed(
        &self,
        space: &S,
        radius: Radius,
        priorities: Option<Priorities>,
        observer: &mut impl Observer,
    ) -> Result<Vec<u32>> {
        space.scope().check_one_set("thinning")?;
        let (mut order, mut kept) = (Vec::from_iter(space.indices()?), Vec::new());
        let mut names = order.clone();
        if let Some(priorities) = priorities {
            let priorities = priorities.fit(space.len())?;
            // Adding 0 turns -0 into 0. The sort is stable, so ties stay in the order of their indices.
            let priority = |point: u32| priorities[point as usize] + 0.0;
            order.sort_by(|&a, &b| priority(b).total_cmp(&priority(a)));
        }
        'visit: for point in order {
            for &earlier in &kept {
                if pair_within(space, [point, earlier], radius.get(), observer)?.is_some() {
                    names[point as usize] = earlier;
                    continue 'visit;
                }
            }
            kept.push(point);
        }
        Ok(names)
    }
}

impl<S: MetricSpace + ?Sized> Dbscan<S> for BruteForce {
    fn dbscan_observed(
        &self,
        space: &S,
        radius: Radius,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Option<u32>>> {
        space.scope().check_one_set("DBSCAN")?;
        let counts = self.count_neighbors_observed(space, radius, observer)?;
        let (cores, others): (Vec<u32>, Vec<u32>) = space
            .indices()?
            .partition(|&point| counts[point as usize] as usize + 1 >= min_samples.get());
        let (mut clusters, mut number) = (vec![None; space.len()], 0);
        for &lowest in &cores {
            if clusters[lowest as usize].is_some() {
                continue;
            }
            clusters[lowest as usize] = Some(number);
            let mut reached = vec![lowest];
            while let Some(point) = reached.pop() {
                for &other in &cores {
                    if clusters[other as usize].is_none()
                        && pair_within(space, [point, other], radius.get(), observer)?.is_some()
                    {
                        clusters[other as usize] = Some(number);
                        reached.push(other);
                    }
                }
            }
            number += 1;
        }
        for point in others {
            let mut near = Vec::new();
            for &core in &cores {
                let pair = pair_within(space, [point, core], radius.get(), observer)?;
                near.extend(pair.map(|pair| (pair.key(), core)));
            }
            clusters[point as usize] =
                near.iter().min().and_then(|&(_, core)| clusters[core as usize]);
        }
        Ok(clusters)
    }
}

impl<S: MetricSpace + ?Sized> SpanningTree<S> for BruteForce {
    /// Prim's algorithm. No two pairs tie under `(key, i, j)`, so its tree is Kruskal's.
    fn spanning_tree_observed(
        &self,
        space: &S,
        min_samples: NonZeroUsize,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        space.scope().check_one_set("a spanning tree")?;
        let mut cores = vec![Key::ZERO; space.indices()?.len()];
        for point in space.indices()?.filter(|_| min_samples.get() > 1) {
            let mut keys = Vec::new();
            for other in space.indices()?.filter(|&other| other != point) {
                keys.extend(
                    pair_within(space, [point, other], f64::INFINITY, observer)?
                        .map(Candidate::key),
                );
            }
            if let Some(last) = keys.len().min(min_samples.get() - 1).checked_sub(1) {
                cores[point as usize] = *keys.select_nth_unstable(last).1;
            }
        }
        // Each point outside the tree, with its lightest pair into the tree.
        let mut outside = Vec::from_iter(space.indices()?.map(|point| (None, point)));
        let mut tree: Vec<Candidate> = Vec::new();
        let rank = |&(edge, _): &(Option<Candidate>, u32)| (edge.is_none(), edge);
        while let Some(at) = (0..outside.len()).min_by_key(|&at| rank(&outside[at])) {
            let (edge, point) = outside.swap_remove(at);
            tree.extend(edge);
            for (lightest, other) in &mut outside {
                if let Some(pair) = pair_within(space, [point, *other], f64::INFINITY, observer)? {
                    let key = pair.key().max(cores[point as usize]).max(cores[*other as usize]);
                    let edge = Candidate::new(key, point, *other);
                    *lightest = Some(lightest.map_or(edge, |lightest| lightest.min(edge)));
                }
            }
        }
        tree.sort_unstable();
        Candidate::report_all(&tree, space)
    }
}

impl<S: MetricSpace + ?Sized> Matching<S> for BruteForce {
    /// Holds every pair within the radius.
    fn matching_observed(
        &self,
        space: &S,
        radius: Radius,
        observer: &mut impl Observer,
    ) -> Result<Vec<Pair>> {
        let count = self.count_within_observed(space, radius, observer)?;
        let mut pairs =
            smallest(space, count.try_into().unwrap_or(usize::MAX), |pair| pair, observer)?
                .into_sorted();
        let mut is_taken = vec![false; space.len()];
        pairs.retain(|pair| {
            let ends = <[u32; 2]>::from(pair.points()).map(|end| end as usize);
            let is_free = ends.iter().all(|&end| !is_taken[end]);
            ends.iter().for_each(|&end| is_taken[end] |= is_free);
            is_free
        });
        Candidate::report_all(&pairs, space)
    }
}
