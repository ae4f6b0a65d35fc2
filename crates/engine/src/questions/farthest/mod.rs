//! `k_farthest`: a sample shows how far the pairs must be, a coarse grid drops the points that are
//! not that far from any other, and a tree searches the rest. Points without coordinates are scanned.

mod blocks;
mod descent;
mod rim;

use std::cmp::Reverse;
use std::sync::Mutex;

use closepairs_core::{Candidate, Key, MetricSpace, Observer, Pair, Result, Step, TopK};

use crate::geometry::{View, scope_among};
use crate::sources::scan::is_bulky;
use crate::spaces::Ground;
use crate::support::workers::lock;
use crate::support::{Context, sample};

/// Smaller sets go straight to the tree.
const WORTH_A_SAMPLE: usize = 8192;

const ONE_IN: usize = 48;

/// The smallest is the farthest pair, and of those that tie, the one with the lowest indices.
type Rank = (Reverse<Key>, Candidate);

fn rank(pair: Candidate) -> Rank {
    (Reverse(pair.key()), pair)
}

/// The farthest pairs that all the workers have found.
struct Farthest(Mutex<TopK<Rank>>);

impl Farthest {
    /// Takes those of the pairs that beat the worker's `worst`, which it brings up to date.
    fn offer(&self, pairs: &mut Vec<Candidate>, worst: &mut Option<Rank>) {
        pairs.retain(|&pair| worst.is_none_or(|worst| rank(pair) < worst));
        if !pairs.is_empty() {
            let mut best = lock(&self.0);
            pairs.drain(..).for_each(|pair| best.offer(rank(pair)));
            if worst.is_none() {
                best.tighten();
            }
            *worst = best.threshold();
        }
    }
}

pub(crate) fn k_farthest(
    context: &Context,
    ground: Ground,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Pair>> {
    let best = match ground {
        Ground::Coordinates(view) => among_points(context, view, k, observer),
        Ground::Items(_) => collect(ground, k, |best| scan(context, ground, best, observer)),
    };
    best?.into_iter().map(|pair| ground.report(pair)).collect()
}

/// The `k` farthest of the pairs that `search` offers, in order.
fn collect(
    ground: Ground,
    k: usize,
    search: impl FnOnce(&Farthest) -> Result<()>,
) -> Result<Vec<Candidate>> {
    let best = Farthest(Mutex::new(TopK::new(k, ground.pair_count())?));
    if k > 0 && ground.pair_count() > 0 {
        search(&best)?;
    }
    let best = best.0.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    Ok(best.into_sorted().into_iter().map(|(_, pair)| pair).collect())
}

/// The farthest pairs, which are known to be at least `least` apart.
fn in_tree(
    context: &Context,
    view: View,
    k: usize,
    least: f64,
    observer: &mut dyn Observer,
) -> Result<Vec<Candidate>> {
    collect(Ground::Coordinates(view), k, |best| {
        descent::search(context, view, least, best, observer);
        Ok(())
    })
}

fn among_points(
    context: &Context,
    view: View,
    k: usize,
    observer: &mut dyn Observer,
) -> Result<Vec<Candidate>> {
    let n = view.space.len();
    let search = |view: View, least: f64, observer: &mut dyn Observer| match is_bulky(view) {
        true => blocks::search(context, view, k, least, observer),
        false => in_tree(context, view, k, least, observer),
    };
    if n < WORTH_A_SAMPLE || k == 0 || k as u64 > view.pair_count() / (ONE_IN * ONE_IN * 16) as u64
    {
        return search(view, 0.0, observer);
    }
    let among = |chosen: &[u32]| (view.space.subset(chosen), scope_among(view.scope, chosen));
    let chosen = sample(n, (ONE_IN as f64).recip(), context.seed);
    observer.step(Step::new("sample", &[]).on(&chosen));
    let (space, scope) = among(&chosen);
    // The whole set has k pairs at least as far as the sample's.
    let known = among_points(context, View { space: &space, scope, ..view }, k, observer)?;
    let least = known.get(k - 1).map_or(0.0, |pair| space.distance_of(pair.key()));
    let Some(chosen) = rim::points(context, view, &space, least) else {
        return search(view, least, observer);
    };
    observer.step(Step::new("rim", &[("distance", least), ("points", chosen.len() as f64)]));
    observer.work(n);
    let (space, scope) = among(&chosen);
    let restore = |pair: Candidate| {
        Candidate::new(
            pair.key(),
            chosen[pair.points().0 as usize],
            chosen[pair.points().1 as usize],
        )
    };
    Ok(search(View { space: &space, scope, ..view }, least, observer)?
        .into_iter()
        .map(restore)
        .collect())
}

fn scan(
    context: &Context,
    ground: Ground,
    best: &Farthest,
    observer: &mut dyn Observer,
) -> Result<()> {
    let (n, scope) = (ground.len() as u32, ground.scope());
    observer.step(Step::new("scan", &[]));
    observer.distances(ground.pair_count());
    let outcomes = context.workers(200.0 * ground.pair_count() as f64).share(
        context.pass(0..scope.split().unwrap_or(n)),
        |rows| {
            let (mut scratch, mut pairs, mut worst) = (Default::default(), Vec::new(), None);
            for i in rows {
                for j in scope.split().unwrap_or(i + 1)..n {
                    context.check()?;
                    let pair =
                        Candidate::new(ground.key(i as usize, j as usize, &mut scratch)?, i, j);
                    if worst.is_none_or(|worst| rank(pair) < worst)
                        && scope.admits(ground.distance_of(pair.key()))
                    {
                        pairs.push(pair);
                    }
                }
                best.offer(&mut pairs, &mut worst);
            }
            Ok(())
        },
    );
    outcomes.into_iter().collect()
}
