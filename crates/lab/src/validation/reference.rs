//! The answers that contenders are held to.
//!
//! On a large set brute force takes minutes. There the questions that Salowe's algorithm does not
//! take are worked out from its pairs, by their definitions, with nothing of the engine's.

use closepairs::{Algorithm, MetricSpace, Pair, Result, Search, Space, WeightedCount};

use crate::question::{Answer, Ask, radii, weights};
use crate::trial::Trial;

/// With more pairs than this, as among masses of duplicates, brute force is no slower.
const MOST_PAIRS: u64 = 1 << 22;

pub(super) fn answer(trial: &Trial, ask: Ask) -> Result<Answer> {
    let space = trial.space.as_ref().filter(|_| trial.is_large());
    match space.and_then(|space| derived(space, &trial.reference(), ask)) {
        Some(answer) => Ok(answer),
        None => ask.put_to_reference(&trial.by(trial.reference_for(ask.question()))),
    }
}

fn derived(space: &Space, search: &Search, ask: Ask) -> Option<Answer> {
    let within = |radius| {
        (search.count_within(radius).ok()? <= MOST_PAIRS).then(|| search.within(radius).ok())?
    };
    Some(match ask {
        Ask::Groups(radius) => Answer::Groups(groups(space.len(), &within(radius)?)),
        Ask::Weighted(n, radius) => {
            let (pairs, weights) = (within(radius)?, weights(n));
            let total = |radius: f64| {
                let inside = pairs.iter().filter(|pair| pair.distance() <= radius);
                let products = inside.clone().map(|pair| weights[pair.i()] * weights[pair.j()]);
                WeightedCount::new(inside.count() as u64, products.sum())
            };
            Answer::Weighted([radius, 0.0, radius / 2.0].map(total).into())
        }
        Ask::Touching(n, radius) => {
            // Only the middle point has a radius above `radius`, so it alone meets every other.
            let (radii, large) = (radii(n, radius), n / 2);
            let mut pairs = within(2.0 * radius)?;
            pairs.retain(|pair| pair.i() != large && pair.j() != large);
            for other in (0..n).filter(|&other| other != large) {
                pairs.push(space.measure(large as u32, other as u32, &mut ()).report(space).ok()?);
            }
            pairs.retain(|pair| pair.distance() <= radii[pair.i()] + radii[pair.j()]);
            pairs.sort_by_key(|pair| (pair.distance().to_bits(), pair.i(), pair.j()));
            Answer::Pairs(pairs)
        }
        Ask::KFarthest(k) => Answer::Pairs(farthest(space, k)?),
        _ => return None,
    })
}

/// Each point takes the lowest name among its neighbours, until nothing changes.
fn groups(n: usize, pairs: &[Pair]) -> Vec<u32> {
    let mut names = Vec::from_iter(0..n as u32);
    loop {
        let before = names.clone();
        for pair in pairs {
            let ends = [pair.i(), pair.j()];
            let lowest = ends.map(|end| names[names[end] as usize]).into_iter().min();
            ends.into_iter().zip(lowest.iter().cycle()).for_each(|(end, &name)| names[end] = name);
        }
        if names == before {
            return names;
        }
    }
}

/// Brute force among the points that can be in a far pair. By the triangle inequality a pair is no
/// longer than its two distances from a hub, and any k pairs bound the k-th farthest from below.
fn farthest(space: &Space, k: usize) -> Option<Vec<Pair>> {
    let all = Vec::from_iter(0..space.len() as u32);
    let among = |points: &[u32]| {
        let subset = space.subset(points);
        Search::from_space(&subset).algorithm(Algorithm::BRUTE_FORCE).k_farthest(k).ok()
    };
    let distance = |a, b| space.distance_of(space.measure(a, b, &mut ()).key());
    let sample = &all[..all.len().min(1000)];
    let reach = |hub: u32, points: &[u32]| {
        points.iter().map(|&point| distance(hub, point)).fold(0.0, f64::max)
    };
    let hub = *sample.iter().min_by_key(|&&hub| reach(hub, sample).to_bits())?;
    // Both margins are far above the rounding of three distances.
    let bound = among(sample)?.last()?.distance() * (1.0 - 1e-9) - 1e-300;
    let widest = reach(hub, &all);
    let kept = Vec::from_iter(all.into_iter().filter(|&at| distance(hub, at) + widest >= bound));
    let renumbered = |pair: Pair| Pair::new(kept[pair.i()], kept[pair.j()], pair.distance());
    Some(among(&kept)?.into_iter().map(renumbered).collect())
}

#[test]
fn derived_answers_are_those_of_brute_force() {
    use closepairs_datasets::Kind;
    for kind in [Kind::UNIFORM, Kind::LATTICE, Kind::REPEATS, Kind::BLOBS] {
        let (n, case) = (1200, crate::cases::Case::plain(kind, 1200, 2, 1));
        let points = case.points();
        let trial = Trial::new(&case, &points);
        let (space, salowe) = (trial.space.as_ref().unwrap(), trial.by(Algorithm::SALOWE));
        let r = salowe.kth_distance(n as u64).unwrap().unwrap();
        for ask in [Ask::Groups(r), Ask::Weighted(n, r), Ask::Touching(n, r), Ask::KFarthest(20)] {
            let expected = ask.put_to_reference(&trial.by(Algorithm::BRUTE_FORCE)).unwrap();
            assert!(derived(space, &salowe, ask) == Some(expected), "{ask:?} on {kind}");
        }
    }
}
