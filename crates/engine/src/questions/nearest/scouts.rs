//! Measures a few points against every candidate, which is read once for them all.

use std::collections::BinaryHeap;
use std::ops::Range;

use closepairs_core::{Key, Result};

use crate::spaces::Ground;
use crate::support::Context;
use crate::support::matrix::squared_distance;
use crate::support::simd::dispatch;

/// The best keys so far, and their points.
#[derive(Clone, Default)]
pub(super) struct Best(pub(super) BinaryHeap<(Key, u32)>);

impl Best {
    /// Returns whether it was kept.
    pub(super) fn offer(&mut self, k: usize, neighbor: (Key, u32)) -> bool {
        let is_better = self.0.len() < k || self.0.peek().is_some_and(|&last| neighbor < last);
        if is_better {
            if self.0.len() == k {
                self.0.pop();
            }
            self.0.push(neighbor);
        }
        is_better
    }
}

/// What one point has found.
#[derive(Clone, Default)]
pub(super) struct Found {
    pub(super) nearest: Best,
    /// The nearest that are no copies of it, whatever the radius.
    pub(super) apart: Best,
}

#[derive(Clone, Copy)]
pub(super) struct Scouts<'a> {
    pub(super) context: &'a Context,
    /// If it has coordinates, it is Euclidean or the cosine.
    pub(super) ground: Ground<'a>,
    pub(super) points: &'a [u32],
    pub(super) radius: f64,
    /// How many neighbours each [`Found`] keeps as `nearest`, and as `apart`, which is no fewer.
    pub(super) kept: [usize; 2],
}

impl Scouts<'_> {
    /// What each point finds among the candidates.
    pub(super) fn search(self, candidates: Range<u32>) -> Result<Vec<Found>> {
        let workers = self.context.workers(200.0 * (self.points.len() * candidates.len()) as f64);
        let parts = workers.map(workers.shares(candidates.len()), |share| {
            let share = candidates.start + share.start as u32..candidates.start + share.end as u32;
            dispatch!(self.context.level, _simd => self.among(share))
        });
        let mut all = vec![Found::default(); self.points.len()];
        for part in parts {
            for (all, Found { nearest, apart }) in all.iter_mut().zip(part?) {
                nearest
                    .0
                    .into_iter()
                    .for_each(|neighbor| _ = all.nearest.offer(self.kept[0], neighbor));
                apart
                    .0
                    .into_iter()
                    .for_each(|neighbor| _ = all.apart.offer(self.kept[1], neighbor));
            }
        }
        Ok(all)
    }

    #[inline(always)]
    fn among(self, candidates: Range<u32>) -> Result<Vec<Found>> {
        let Self { context, ground, points, radius, kept } = self;
        let (mut all, mut scratch) =
            (vec![Found::default(); points.len()], <[Vec<f64>; 2]>::default());
        let space = if let Ground::Coordinates(view) = ground { Some(view.space) } else { None };
        let own = space.map(|space| space.subset(points));
        // For each point, a squared chord beyond which nothing is wanted.
        let mut limits = vec![f64::INFINITY; points.len()];
        for j in candidates {
            context.check()?;
            let other = match space {
                Some(space) => space.points().read(j as usize..j as usize + 1, &mut scratch[0]),
                None => &[],
            };
            for (at, &i) in points.iter().enumerate().filter(|&(_, &i)| i != j) {
                let key = match &own {
                    Some(own) if squared_distance(own.point(at as u32), other) > limits[at] => {
                        continue;
                    }
                    Some(own) => own.key(own.point(at as u32), other),
                    None => ground.key(i as usize, j as usize, &mut Default::default())?,
                };
                let (Found { nearest, apart }, distance) = (&mut all[at], ground.distance_of(key));
                if distance <= radius && ground.scope().admits(distance) {
                    nearest.offer(kept[0], (key, j));
                }
                if distance > 0.0 {
                    apart.offer(kept[1], (key, j));
                }
                // At least k of those that are apart are admitted too, or else are beyond the radius.
                if let Some((space, last)) =
                    space.zip(apart.0.peek().filter(|_| apart.0.len() == kept[1]))
                {
                    limits[at] = space.reach(ground.distance_of(last.0)).max(1e-100).powi(2);
                }
            }
        }
        Ok(all)
    }
}
