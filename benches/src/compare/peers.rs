//! Other libraries, each at its best: one query a point, in the tree's own order, on all threads.

use std::num::NonZero;

use kiddo::{Chebyshev, ImmutableKdTree, Manhattan, SquaredEuclidean};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::protocol::{Digest, Job, Norm, Shape, Space};
use crate::worker::{Attempt, Input};

type Peer = (&'static str, fn(&Input, &Job) -> Attempt);

/// To add a peer, list it here.
pub(crate) const RUST: [Peer; 2] = [("kiddo", kiddo), ("rstar", rstar)];

/// Does a job, given the points in a good order, a test of hits, and a way to find neighbours.
macro_rules! answer {
    ($job:expr, $squared:expr, $order:expr, $wanted:expr, |$point:ident, $found:ident| $query:expr) => {{
        let chunks = $order.par_chunks(512);
        if let Job::Count { .. } = $job {
            let count = |chunk: &[(u32, _)]| {
                let mut count = 0u64;
                for (own, $point) in chunk {
                    let mut $found = |other: u32, measure: f64| {
                        count += u64::from($wanted(*own, other, measure))
                    };
                    $query;
                }
                count
            };
            let count = chunks.map(count).sum();
            Ok(Box::new(move || Digest::of_count(count)))
        } else {
            let gather = |mut pairs: Vec<(f64, u32, u32)>, chunk: &[(u32, _)]| {
                for (own, $point) in chunk {
                    let mut $found = |other: u32, measure: f64| {
                        if $wanted(*own, other, measure) {
                            pairs.push((measure, *own, other));
                        }
                    };
                    $query;
                }
                pairs
            };
            finish($job, $squared, chunks.fold(Vec::new, gather).collect())
        }
    }};
}

/// Pairs within a radius are left in their parts and unrooted, which favours the peer.
fn finish(job: &Job, squared: bool, parts: Vec<Vec<(f64, u32, u32)>>) -> Attempt {
    let Job::Top { k, .. } = *job else {
        return Ok(Box::new(move || {
            Digest::of_pairs(parts.iter().flatten().map(|pair| (pair.1 as usize, pair.2 as usize)))
        }));
    };
    let mut pairs = parts.concat();
    pairs.par_sort_unstable_by_key(|pair| pair.0.to_bits());
    pairs.truncate(k);
    let last = pairs.last().map_or(0.0, |pair| if squared { pair.0.sqrt() } else { pair.0 });
    Ok(Box::new(move || Digest::of_ranking(pairs.len(), last)))
}

fn radius(job: &Job) -> Result<f64, String> {
    match *job {
        Job::Top { radius, .. } | Job::Within { radius } | Job::Count { radius } => Ok(radius),
        _ => Err("has no such query".into()),
    }
}

fn kiddo(input: &Input, job: &Job) -> Attempt {
    if let Job::Nearest { k } = *job {
        return kiddo_nearest(input, k);
    } else if input.shape.space == Space::Globe {
        return kiddo_on_unit_vectors(input, job);
    }
    let (Shape { dimension, single_precision, norm, space }, radius) = (input.shape, radius(job)?);
    let limit = if norm == Norm::L2 { radius * radius } else { radius };
    let (two_sets, floor) =
        (space == Space::TwoSets, if space == Space::Distinct { 0.0 } else { -1.0 });
    let wanted =
        |own: u32, other: u32, measure: f64| (two_sets | (own < other)) & (measure > floor);
    macro_rules! run {
        ($flat:ident, $scalar:ty, $metric:ident, $($dimension:literal)*) => {
            match dimension {
                $($dimension => {
                    let points = input.$flat.as_chunks::<$dimension>().0;
                    let build = |points| ImmutableKdTree::new_from_slice_parallel(points).map_err(|error| format!("{error:?}"));
                    let (first, second) = points.split_at(if two_sets { points.len() / 2 } else { 0 });
                    let tree = build(second)?;
                    // A second tree, only for its order, saves more than it costs.
                    let order: Vec<(u32, [$scalar; $dimension])> =
                        if two_sets { build(first)?.iter().collect() } else { tree.iter().collect() };
                    answer!(job, norm == Norm::L2, order, wanted, |point, found| {
                        let query = tree.query(point).within::<$metric<$scalar>>(limit as $scalar);
                        query.unsorted().visit(|hit| found(hit.item, hit.distance.into()))
                    })
                })*
                _ => Err("is not built for this dimension".into()),
            }
        };
    }
    match (norm, single_precision) {
        (Norm::L2, false) => run!(double, f64, SquaredEuclidean, 2 3 5 8 32 128),
        (Norm::L2, true) => run!(single, f32, SquaredEuclidean, 3),
        (Norm::L1, _) => run!(double, f64, Manhattan, 3),
        (Norm::Max, _) => run!(double, f64, Chebyshev, 3),
    }
}

/// Chords rank places as arcs do. Those of a list are not turned into arcs, which favours the peer.
fn kiddo_on_unit_vectors(input: &Input, job: &Job) -> Attempt {
    const EARTH: f64 = 6_371_008.8;
    let vector = |place: &[f64; 2]| {
        let [(north, equatorial), (east, prime)] = place.map(|angle| angle.to_radians().sin_cos());
        [equatorial * prime, equatorial * east, north]
    };
    let vectors: Vec<_> = input.double.as_chunks().0.par_iter().map(vector).collect();
    let shape = Shape { dimension: 3, space: Space::Plain, ..input.shape };
    let chord = 2.0 * (radius(job)? / EARTH / 2.0).sin();
    let job = match *job {
        Job::Top { k, .. } => Job::Top { k, radius: chord },
        Job::Count { .. } => Job::Count { radius: chord },
        _ => Job::Within { radius: chord },
    };
    let answer = kiddo(
        &Input { double: vectors.into_flattened(), single: vec![], pairs: vec![], shape },
        &job,
    )?;
    Ok(Box::new(move || {
        let digest = answer();
        Digest { distance: 2.0 * EARTH * (digest.distance / 2.0).asin(), ..digest }
    }))
}

/// The rows are left in the tree's order and unrooted, which favours the peer.
fn kiddo_nearest(input: &Input, k: usize) -> Attempt {
    macro_rules! run {
        ($($dimension:literal)*) => {
            match input.shape.dimension {
                $($dimension => {
                    let points = input.double.as_chunks::<$dimension>().0;
                    let split = input.shape.space.split(points.len());
                    let build = |points| ImmutableKdTree::<f64, $dimension>::new_from_slice_parallel(points).map_err(|error| format!("{error:?}"));
                    let (first, second) = points.split_at(split.unwrap_or(0));
                    let tree = build(second)?;
                    let order: Vec<(u32, [f64; $dimension])> = match split {
                        None => tree.iter().collect(),
                        Some(_) => (0..).zip(first.iter().copied()).collect(),
                    };
                    // In one set, a point finds itself first.
                    let own = usize::from(split.is_none());
                    let wanted = NonZero::new(k + own).ok_or("needs a neighbour")?;
                    let rows = |chunk: &[(u32, [f64; $dimension])]| {
                        let mut rows = Vec::with_capacity(k * chunk.len());
                        for (_, point) in chunk {
                            if k + own == 1 {
                                let hit = tree.query(point).nearest_one::<SquaredEuclidean<f64>>().execute();
                                rows.push((hit.distance, hit.item));
                            } else {
                                let hits = tree.query(point).nearest_n::<SquaredEuclidean<f64>>(wanted).execute();
                                rows.extend(hits[own..].iter().map(|hit| (hit.distance, hit.item)));
                            }
                        }
                        rows
                    };
                    order.par_chunks(512).map(rows).collect::<Vec<Vec<(f64, u32)>>>()
                })*
                _ => return Err("is not built for this dimension".into()),
            }
        };
    }
    let parts = run!(2 3 8 32);
    Ok(Box::new(move || {
        let lasts = parts.iter().flatten().skip(k - 1).step_by(k);
        Digest::of_ranking(parts.iter().map(Vec::len).sum(), lasts.map(|hit| hit.0.sqrt()).sum())
    }))
}

fn rstar(input: &Input, job: &Job) -> Attempt {
    fn run<const D: usize>(flat: &[f64], job: &Job) -> Attempt {
        let limit = radius(job)?.powi(2);
        let entries = flat
            .as_chunks::<D>()
            .0
            .iter()
            .zip(0u32..)
            .map(|(&point, at)| GeomWithData::new(point, at));
        let tree = RTree::bulk_load(entries.collect());
        let order: Vec<_> = tree.iter().map(|entry| (entry.data, *entry.geom())).collect();
        answer!(job, true, order, |own, other, _| own < other, |point, found| {
            let point: &[f64; D] = point;
            for entry in tree.locate_within_distance(*point, limit) {
                found(
                    entry.data,
                    entry.geom().iter().zip(point).map(|(a, b)| (a - b) * (a - b)).sum(),
                );
            }
        })
    }
    match (input.shape.norm, input.shape.dimension) {
        (Norm::L2, 2) => run::<2>(&input.double, job),
        (Norm::L2, 3) => run::<3>(&input.double, job),
        _ => Err("is run for Euclidean distance in 2-D and 3-D only".into()),
    }
}
