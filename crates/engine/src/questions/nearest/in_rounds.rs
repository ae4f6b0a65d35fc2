//! Nearest neighbours from any source. Each round pairs the points that still wait with all the
//! candidates, within a radius. A point that finds k there has its nearest; the others wait for a
//! larger radius.

use std::ops::ControlFlow;
use std::sync::Mutex;

use closepairs_core::{Observer, Result, Step};

use super::Rows;
use super::scouts::{Best, Found, Scouts};
use crate::spaces::{Ground, Join, Listing};
use crate::support::workers::lock;
use crate::support::{Context, hash};

/// So many waiting points are measured against all, to choose a radius.
const SCOUTS: usize = 12;

/// The radius gives the scouts so many times the neighbours that they need. Less means more
/// rounds, and more means more pairs to measure in each.
const SURPLUS: usize = 4;

struct Search<'a> {
    context: &'a Context,
    ground: Ground<'a>,
    radius: f64,
    rows: &'a Rows<'a>,
}

pub(super) fn fill(
    context: &Context,
    ground: Ground,
    radius: f64,
    rows: &Rows,
    observer: &mut dyn Observer,
) -> Result<()> {
    let search = Search { context, ground, radius, rows };
    let is_whole = matches!(ground, Ground::Items(items) if items.whole_scan_cycles().is_some());
    let (mut waiting, mut tried) = (Vec::from_iter(0..rows.len as u32), None::<f64>);
    loop {
        // Where distances are whole numbers, a radius that is too small costs little.
        let next = if is_whole && waiting.len() > SCOUTS {
            tried.map_or(1.0, |tried| tried + 1.0 + (tried / 6.0).floor())
        } else if waiting.len() > SCOUTS {
            search.scout(&draw(&mut waiting, context.seed), observer)?
        } else {
            return search.one_by_one(&waiting, rows.k, observer).map(drop);
        };
        // Those that wait have fewer than k within the last radius, so this one must be larger.
        let next =
            radius.min(tried.map_or(next, |tried| if next > tried { next } else { 2.0 * tried }));
        observer.step(Step::new("waiting", &[("points", waiting.len() as f64), ("radius", next)]));
        // A round copies the points that ask, which must stay a fraction of the input.
        let most = match ground {
            Ground::Coordinates(_) => ground.len().div_ceil(4),
            Ground::Items(_) => waiting.len(),
        };
        let parts = waiting.chunks(most).map(|points| search.round(points, next, observer));
        (waiting, tried) = (parts.collect::<Result<Vec<_>>>()?.concat(), Some(next));
    }
}

/// Takes the scouts out of the waiting points, at random.
fn draw(waiting: &mut Vec<u32>, seed: u64) -> [u32; SCOUTS] {
    [(); SCOUTS].map(|()| {
        waiting.swap_remove(hash::mix(seed, waiting.len() as u64) as usize % waiting.len())
    })
}

impl Search<'_> {
    fn write(&self, i: u32, best: Best) -> Result<()> {
        self.rows.set(i, &best.0.into_sorted_vec(), |key| self.ground.distance_of(key))
    }

    /// Answers the scouts, and gives a radius that suits them. Copies are paired all at once, so they
    /// say nothing of its cost.
    fn scout(&self, scouts: &[u32], observer: &mut dyn Observer) -> Result<f64> {
        let enough = scouts.len() * SURPLUS * self.rows.k;
        let mut distances = self.one_by_one(scouts, enough, observer)?;
        distances.sort_unstable_by(f64::total_cmp);
        // If the scouts have only copies, any radius will do.
        Ok(distances.get(enough - 1).or(distances.last()).copied().unwrap_or(1.0))
    }

    /// Answers these points by measuring every candidate. Returns the `kept` least distances above 0
    /// of each, which must be at least k.
    fn one_by_one(
        &self,
        points: &[u32],
        kept: usize,
        observer: &mut dyn Observer,
    ) -> Result<Vec<f64>> {
        let Self { context, ground, radius, rows } = *self;
        let (candidates, mut distances) = (rows.second..ground.len() as u32, Vec::new());
        if points.is_empty() {
            return Ok(distances);
        }
        observer.distances((points.len() * candidates.len()) as u64);
        let found =
            Scouts { context, ground, points, radius, kept: [rows.k, kept] }.search(candidates)?;
        for (&i, Found { nearest, apart }) in points.iter().zip(found) {
            self.write(i, nearest)?;
            distances.extend(apart.0.into_iter().map(|(key, _)| ground.distance_of(key)));
        }
        Ok(distances)
    }

    /// Answers the points that it can within `reach`, and returns the others.
    fn round(&self, waiting: &[u32], reach: f64, observer: &mut dyn Observer) -> Result<Vec<u32>> {
        let Self { context, ground, rows, .. } = *self;
        let found =
            ground.across(context, waiting, rows.second..ground.len() as u32, |across| {
                let listing = across.listing(context, reach, observer);
                listing.map(|listing| self.best_of(waiting, &listing, observer)).transpose()
            })?;
        let Some(lists) = found else {
            // No source serves this radius.
            waiting
                .chunks(SCOUTS)
                .try_for_each(|points| self.one_by_one(points, rows.k, observer).map(drop))?;
            return Ok(Vec::new());
        };
        let is_last = reach >= self.radius
            || matches!(ground, Ground::Items(items) if reach >= items.widest());
        let mut left = Vec::new();
        for (&i, best) in waiting.iter().zip(lists) {
            match std::mem::take(&mut *lock(&best)) {
                best if is_last || best.0.len() == rows.k => self.write(i, best)?,
                _ => left.push(i),
            }
        }
        Ok(left)
    }

    /// The best neighbours of each waiting point, from a listing of those against the candidates.
    fn best_of(
        &self,
        waiting: &[u32],
        listing: &Listing,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Mutex<Best>>> {
        let Self { ground, rows, .. } = *self;
        let lists = Vec::from_iter(waiting.iter().map(|_| Mutex::new(Best::default())));
        let candidate = |&other: &u32| other - waiting.len() as u32 + rows.second;
        listing.links(
            None,
            &mut vec![(); listing.workers().count()],
            observer,
            |(), hit, [a, b]| {
                let (asking, candidates) = if a[0] < b[0] { (a, b) } else { (b, a) };
                for &at in asking.iter().filter(|_| ground.scope().admits(hit.distance)) {
                    let mut best = lock(&lists[at as usize]);
                    let mut others =
                        candidates.iter().map(candidate).filter(|&j| j != waiting[at as usize]);
                    // Copies rise, so once one loses, the rest do.
                    let _ = others.all(|j| best.offer(rows.k, (hit.key, j)));
                }
                ControlFlow::Continue(())
            },
        )?;
        Ok(lists)
    }
}
