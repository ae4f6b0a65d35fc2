//! Every instruction set of this machine, against brute force.

use closepairs_core::metric::{Euclidean, Minkowski};
use closepairs_core::spaces::Hamming;
use closepairs_core::{
    BruteForce, Counter, Groups, KClosest, Nearest, Pair, Points, Radius, Scope, Space,
    WeightedCounts, Weights, Within,
};
use closepairs_datasets::{Kind, hashes, vectors};
use closepairs_engine::{Engine, PeriodicBox, Scene};

fn by_index(mut pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.sort_by_key(|pair| (pair.i(), pair.j()));
    pairs
}

fn check(space: &Space, k: usize) {
    let top = BruteForce.k_closest(space, k).unwrap();
    let radius = top.last().map_or(1.0, Pair::distance);
    let within = BruteForce.within(space, radius).unwrap();
    let neighbors = BruteForce.nearest(space, 3).unwrap();
    for engine in Engine::with_each_back_end() {
        let case = format!("{engine:?}, {} points in {}-D", space.len(), space.dimension());
        assert_eq!(engine.k_closest(space, k).unwrap(), top, "{case}");
        assert_eq!(by_index(engine.within(space, radius).unwrap()), within, "{case}");
        assert!(engine.nearest(space, 3).unwrap() == neighbors, "{case}");
        assert_eq!(engine.count_within(space, radius), Ok(within.len() as u64), "{case}");
    }
}

#[test]
fn every_back_end_agrees_at_every_length() {
    for n in 0..=40 {
        for dimension in [1, 2, 3, 4, 5, 6, 9] {
            let points = Points::from_vec(Kind::UNIFORM.generate(n, dimension, 1), dimension);
            check(&Space::new(points.unwrap(), Euclidean), 2 * n);
        }
    }
}

#[test]
fn every_back_end_agrees_in_every_norm() {
    for kind in [Kind::UNIFORM, Kind::TENTHS, Kind::TINY] {
        for p in [1.0, 2.0, 2.5, 3.0, 200.0, f64::INFINITY] {
            for dimension in [1, 2, 3, 4, 5, 7, 32] {
                let points = Points::from_vec(kind.generate(301, dimension, 2), dimension).unwrap();
                check(&Space::new(points, Minkowski::new(p).unwrap()), 500);
            }
        }
    }
}

#[test]
fn every_back_end_thins_a_grid_alike() {
    let (one_set, two_sets) = (Scope::default(), Scope::default().between(777));
    for (kind, dimension, p, scope, side) in [
        (Kind::UNIFORM, 5, 2.0, one_set, f64::INFINITY),
        (Kind::UNIFORM, 4, 1.0, one_set, f64::INFINITY),
        (Kind::UNIFORM, 7, 2.5, two_sets, f64::INFINITY),
        (Kind::UNIFORM, 6, f64::INFINITY, one_set, 1.0),
        (Kind::REPEATS, 8, 2.0, one_set.skip_duplicates(true), f64::INFINITY),
        (Kind::ROUNDED, 12, f64::INFINITY, one_set, f64::INFINITY),
        (Kind::HUGE, 6, 2.0, two_sets, f64::INFINITY),
        (Kind::TINY, 6, 2.0, one_set, f64::INFINITY),
    ] {
        let points = Points::from_vec(kind.generate(2001, dimension, 3), dimension).unwrap();
        let mut scene =
            Scene::new(Space::new(points, Minkowski::new(p).unwrap())).with_scope(scope).unwrap();
        if side.is_finite() {
            scene =
                scene.periodic(PeriodicBox::rectangular(&vec![side; dimension]).unwrap()).unwrap();
        }
        let top = BruteForce.k_closest(&scene, 40).unwrap();
        let radii = [top[20], top[39]].map(|pair| Radius::new(pair.distance()).unwrap());
        let radius = top[39].distance();
        let within = BruteForce.within(&scene, radius).unwrap();
        let nearer = within.iter().filter(|pair| pair.distance() <= top[20].distance()).count();
        let groups = BruteForce.groups(&scene, radius);
        for engine in Engine::with_each_back_end() {
            let (case, mut counter) =
                (format!("{engine:?}, {kind:?}, {dimension}-D"), Counter::default());
            let counts = engine.counts_within_observed(&scene, &radii, &mut counter).unwrap();
            assert_eq!(counts, [nearer as u64, within.len() as u64], "{case}");
            assert_eq!(counter.steps("coarse copy"), 1, "{case}");
            assert_eq!(by_index(engine.within(&scene, radius).unwrap()), within, "{case}");
            assert_eq!(engine.k_closest(&scene, 40).unwrap(), top, "{case}");
            assert_eq!(engine.groups(&scene, radius), groups, "{case}");
        }
    }
}

#[test]
fn every_back_end_counts_the_same_bits() {
    for (n, bytes) in (0..=20).map(|n| (n, 8)).chain([8, 16, 24, 32, 40].map(|bytes| (1500, bytes)))
    {
        let hashes = Hamming::new(hashes::PERCEPTUAL.generate(n, bytes, 3)).unwrap();
        for radius in [2.0, 2.0 * bytes as f64] {
            let expected = BruteForce.within(&hashes, radius).unwrap();
            for engine in Engine::with_each_back_end() {
                assert!(
                    by_index(engine.within(&hashes, radius).unwrap()) == expected,
                    "{engine:?}"
                );
            }
        }
    }
}

#[test]
fn every_back_end_filters_many_dimensions_alike() {
    for kind in [vectors::ISOTROPIC, vectors::PADDED] {
        let space = Space::new(Points::from_rows(&kind.generate(2500, 90, 4)).unwrap(), Euclidean);
        let top = BruteForce.k_closest(&space, 500).unwrap();
        for engine in Engine::with_each_back_end() {
            let mut counter = Counter::default();
            assert!(
                engine.k_closest_observed(&space, 500, &mut counter).unwrap() == top,
                "{engine:?}"
            );
            assert!(counter.steps("codes") > 0, "{engine:?}");
        }
    }
}

#[test]
fn every_back_end_counts_a_crowd_alike() {
    for dimension in [2, 3] {
        let space = Space::new(
            Points::from_vec(Kind::TENTHS.generate(2500, dimension, 1), dimension).unwrap(),
            Euclidean,
        );
        let radii = Vec::from_iter((0..12).map(|step| Radius::new(0.3 * f64::from(step)).unwrap()));
        let weights = Vec::from_iter((0..2500).map(|at| f64::from(at % 7 - 2)));
        let weights = Weights::new(&weights).unwrap();
        let expected =
            BruteForce.weighted_counts_observed(&space, &radii, weights, &mut ()).unwrap();
        for engine in Engine::with_each_back_end() {
            let mut counter = Counter::default();
            let counts = engine.counts_within_observed(&space, &radii, &mut counter).unwrap();
            assert!(
                counts.into_iter().eq(expected.iter().map(|count| count.count())),
                "{engine:?}"
            );
            assert_eq!(
                engine.weighted_counts_observed(&space, &radii, weights, &mut counter).unwrap(),
                expected
            );
            assert_eq!(counter.steps("sheets"), 2);
        }
    }
}

#[test]
fn every_back_end_agrees_in_a_box() {
    for (dimension, p) in [(2, 2.0), (3, 1.0), (8, 2.0), (8, 3.0), (8, f64::INFINITY)] {
        let points =
            Points::from_vec(Kind::UNIFORM.generate(400, dimension, 1), dimension).unwrap();
        let cell = PeriodicBox::rectangular(&vec![1.0; dimension]).unwrap();
        let scene =
            Scene::new(Space::new(points, Minkowski::new(p).unwrap())).periodic(cell).unwrap();
        let top = BruteForce.k_closest(&scene, 900).unwrap();
        for engine in Engine::with_each_back_end() {
            assert!(engine.k_closest(&scene, 900).unwrap() == top, "{engine:?}, {dimension}-D");
        }
    }
}
