//! The k-th smallest distance for any k, in O(n) memory: bracket it by sampling, narrow the bracket
//! by counting, and list only the last thin band.

use std::ops::ControlFlow;

use closepairs_core::{Observer, Pair, Result, Step};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::stream::Outlet;
use super::{closest, count, stream};
use crate::sources::{scan, vectors};
use crate::spaces::{Boxes, Ground, Layout, RadiusQuery};
use crate::support::Context;

/// A radius, and how many pairs are within it.
#[derive(Clone, Copy)]
struct Mark {
    radius: f64,
    pairs: u64,
}

pub(crate) fn kth_distance(
    context: &Context,
    ground: Ground,
    k: u64,
    observer: &mut dyn Observer,
) -> Result<Option<f64>> {
    let (n, total) = (ground.len(), ground.pair_count());
    if k == 0 || k > total {
        return Ok(None);
    } else if k <= 2 * n as u64 {
        let pairs = closest::k_closest(context, ground, k as usize, observer)?;
        return Ok(pairs.get(k as usize - 1).map(Pair::distance));
    }
    let survey = Survey::new(context, ground, observer);
    let mut low = Mark { radius: f64::NEG_INFINITY, pairs: 0 };
    let mut high = Mark { radius: f64::INFINITY, pairs: total };
    if ground.scope().skips_duplicates() {
        low = Mark { radius: 0.0, pairs: survey.counts(&[0.0], observer)?[0] };
    }
    let Some(k) = k.checked_add(low.pairs).filter(|&k| k <= total) else { return Ok(None) };

    // The answer is above `low` and at most `high`.
    let room = 2 * n as u64 + (1 << 16);
    let (mut probes, bend) =
        if total > room { from_sample(ground, k, context.seed)? } else { (Vec::new(), 0.0) };
    // What the band held when it was last counted.
    let mut before = high.pairs - low.pairs;
    loop {
        probes.retain(|&radius| radius >= 0.0 && radius > low.radius && radius < high.radius);
        probes.sort_unstable_by(f64::total_cmp);
        probes.dedup();
        for (&radius, pairs) in probes.iter().zip(survey.counts(&probes, observer)?) {
            if pairs < k {
                low = Mark { radius, pairs };
            } else if radius < high.radius {
                high = Mark { radius, pairs };
            }
        }
        // A distance that overflows cannot be listed, so the band must leave out any later ones.
        if high.radius.is_infinite() && low.radius < f64::MAX {
            probes = vec![f64::MAX];
            continue;
        }
        let band = high.pairs - low.pairs;
        let values = [("above", low.radius), ("at most", high.radius), ("pairs", band as f64)];
        observer.step(Step::new("bracket", &values));
        let between = (low.radius.is_finite().then_some(low.radius), high.radius);
        if band <= room || low.radius == f64::MAX {
            let mut distances = match survey.band([low.radius, high.radius], room, observer) {
                Some((_, distances)) => distances,
                None => survey.list(between, band.min(room), observer)?,
            };
            return Ok(with_rank(&mut distances, k - low.pairs));
        } else if high.radius == 0.0 || low.radius.next_up() == high.radius {
            return Ok(Some(high.radius));
        }
        // Over a thin band the count rises along a gentle curve, unless there are ties. For a million
        // points in a periodic box, a straight line would miss by about the margin.
        let (start, margin) = (low.radius.max(0.0), room as f64 / 4.0);
        let (width, bend) = (high.radius - start, (bend * (high.radius - start)).clamp(-0.5, 0.5));
        let along = |share: f64| start + width * (share + bend * share * (1.0 - share) / 2.0);
        let at = |rank: f64| along(rank / band as f64);
        probes = [-margin, margin].map(|aside| at((k - low.pairs) as f64 + aside)).into();
        if band <= before / 8
            && let ends = [probes[0].max(start), probes[1].min(high.radius)]
            && let Some((below, mut distances)) = survey.band(ends, room, observer)
        {
            // The probes were counted in the same pass, so a miss is not wasted.
            let [first, second] = [(0, below), (1, below + distances.len() as u64)]
                .map(|(at, pairs)| Mark { radius: ends[at], pairs });
            match with_rank(&mut distances, k.saturating_sub(below)) {
                None if k <= below => high = first,
                None => low = second,
                found => return Ok(found),
            }
            probes.clear();
        } else if band > before / 8 {
            // A mass of ties shows among any of the band's distances, and a count on each side of
            // it isolates it. Halving the floats between the marks bounds the rounds by 64.
            let seen = survey.list(between, 1 << 12, observer)?;
            probes.extend(
                seen.iter().step_by(seen.len() / 3 + 1).flat_map(|&tie| [tie.next_down(), tie]),
            );
            probes.push(f64::from_bits(start.to_bits().midpoint(high.radius.to_bits())));
        }
        before = band;
    }
}

/// The distance with this rank, counting from 1.
fn with_rank(distances: &mut [f64], rank: u64) -> Option<f64> {
    let at = rank.checked_sub(1).filter(|&at| at < distances.len() as u64)?;
    Some(*distances.select_nth_unstable_by(at as usize, f64::total_cmp).1)
}

/// Two radii that very probably bracket the k-th distance, from random pairs. Also how quickly the
/// logarithm of the density of distances rises there.
fn from_sample(ground: Ground, k: u64, seed: u64) -> Result<(Vec<f64>, f64)> {
    let (n, mut rng, mut scratch) =
        (ground.len(), ChaCha8Rng::seed_from_u64(seed), Default::default());
    let draw = |_| {
        let (a, b) = match ground.scope().split().map(|split| split as usize) {
            Some(split) => (rng.random_range(0..split), rng.random_range(split..n)),
            None => {
                let a = rng.random_range(0..n);
                (a, (a + rng.random_range(1..n)) % n)
            }
        };
        ground.key(a, b, &mut scratch).map(|key| ground.distance_of(key))
    };
    let mut distances = (0..(2 * n).min(1 << 20)).map(draw).collect::<Result<Vec<f64>>>()?;
    let (size, share) = (distances.len() as f64, k as f64 / ground.pair_count() as f64);
    let margin = 3.0 * (size * share * (1.0 - share)).sqrt() + 2.0;
    let mut at = |rank: f64| {
        (0.0..size)
            .contains(&rank)
            .then(|| *distances.select_nth_unstable_by(rank as usize, f64::total_cmp).1)
    };
    let (low, high) = (at(size * share - margin), at(size * share + margin));
    // If the k-th is beyond the whole sample, twice its largest distance will do for a start.
    let high = high.unwrap_or_else(|| at(size - 1.0).unwrap_or(0.0) * 2.0);
    let aside = 0.2 * share.min(1.0 - share);
    let [a, b, c] = [-aside, 0.0, aside].map(|aside| at(size * (share + aside)).unwrap_or(0.0));
    let bend = Some(2.0 * ((b - a) / (c - b)).ln() / (c - a)).filter(|bend| bend.is_finite());
    Ok((low.map(f64::next_down).into_iter().chain([high]).collect(), bend.unwrap_or(0.0)))
}

/// Counts and lists at many radii. One forest serves them all, in a few dimensions.
struct Survey<'a> {
    context: &'a Context,
    ground: Ground<'a>,
    forest: Option<(RadiusQuery<'a>, Layout<'a>)>,
}

impl<'a> Survey<'a> {
    fn new(context: &'a Context, ground: Ground<'a>, observer: &mut dyn Observer) -> Self {
        let forest = match ground {
            Ground::Coordinates(view) if !vectors::suits(view) && !scan::is_bulky(view) => {
                let query =
                    RadiusQuery::new(context, view, f64::INFINITY, view.pair_count() as f64);
                Some((query, Layout::of_forest(query.forest(observer))))
            }
            _ => None,
        };
        Self { context, ground, forest }
    }

    fn counts(&self, radii: &[f64], observer: &mut dyn Observer) -> Result<Vec<u64>> {
        match &self.forest {
            Some((query, layout)) => {
                let counts = count::in_layout(query, layout, radii, observer);
                self.context.check().map(|()| counts)
            }
            None => count::with_duplicates(self.context, self.ground, radii, observer),
        }
    }

    /// See [`count::in_band`].
    fn band(
        &self,
        radii: [f64; 2],
        room: u64,
        observer: &mut dyn Observer,
    ) -> Option<(u64, Vec<f64>)> {
        let (query, layout) =
            self.forest.as_ref().filter(|_| 0.0 <= radii[0] && radii[0] < radii[1])?;
        count::in_band(query, layout, radii, room, observer)
            .filter(|_| self.context.check().is_ok())
    }

    /// The distances above a floor and within a radius, until there are `enough`.
    fn list(
        &self,
        (floor, radius): (Option<f64>, f64),
        enough: u64,
        observer: &mut dyn Observer,
    ) -> Result<Vec<f64>> {
        let mut distances = Vec::with_capacity(enough as usize);
        let keep = &mut |batch: &[Pair]| {
            distances.extend(batch.iter().map(Pair::distance));
            if (distances.len() as u64) < enough {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        match &self.forest {
            Some((query, layout)) => stream::for_each(
                &Boxes(&RadiusQuery { floor, radius, ..*query }, layout),
                Outlet::Pairs(keep),
                observer,
            ),
            None => stream::between(
                self.context,
                self.ground,
                (floor, radius),
                Outlet::Pairs(keep),
                observer,
            ),
        }?;
        Ok(distances)
    }
}
