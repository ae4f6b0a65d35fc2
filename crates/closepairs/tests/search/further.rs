//! Nearest neighbours, groups and the farthest pairs.

use closepairs::metric::{Chebyshev, Cosine, Manhattan, Minkowski};
use closepairs::{Algorithm, Error, Interrupt, Observer, PeriodicBox, Points, Search, Step};
use closepairs_datasets::{Kind, hashes, texts, vectors};

use crate::{Weighted, counted, generated, parts};

/// Each question against brute force, for one set and two, with and without duplicates.
fn check(search: &Search, n: usize) {
    for (split, skip) in
        [(None, false), (None, true), (Some(n / 5), false), (Some(n - n / 9), true)]
    {
        let search = split
            .into_iter()
            .fold(search.clone().skip_duplicates(skip), |search, at| search.split_at(at).unwrap());
        let (brute, case) = (
            search.clone().algorithm(Algorithm::BRUTE_FORCE),
            format!("{split:?} {skip} {search:?}"),
        );
        let all = brute.nearest(20).unwrap();
        let radius = all.of(0).nth(2).map_or(1.0, |pair| pair.distance());
        for (k, radius) in [(1, f64::INFINITY), (20, f64::INFINITY), (5, radius)] {
            let expected = (0..all.len())
                .flat_map(|i| all.of(i).take(k))
                .filter(|pair| pair.distance() <= radius);
            assert!(
                search.nearest_within(k, radius).unwrap().pairs().eq(expected),
                "{k} nearest, {case}"
            );
        }
        assert!(search.k_farthest(30) == brute.k_farthest(30), "farthest, {case}");
        for radius in
            [0.0, radius / 2.0, radius, 4.0 * radius].into_iter().filter(|_| split.is_none())
        {
            assert!(search.groups(radius) == brute.groups(radius), "groups at {radius}, {case}");
        }
    }
}

#[test]
fn every_kind_of_points_agrees_with_brute_force() {
    for (at, &kind) in Kind::ALL.iter().enumerate().filter(|(_, kind)| **kind != Kind::EXTREMES) {
        let search = generated(kind, 700, [2, 3, 1, 2, 3, 6][at % 6]);
        check(&search, 700);
        check(&search.metric(Minkowski::new([1.0, f64::INFINITY, 3.0][at % 3]).unwrap()), 700);
    }
}

#[test]
fn every_space_agrees_with_brute_force() {
    let skewed =
        PeriodicBox::triclinic(&[[1.0, 0.0, 0.0], [2.7, 0.6, 0.0], [0.3, -1.4, 0.5]]).unwrap();
    let places = |n| {
        Kind::UNIFORM
            .generate(n, 2, 3)
            .into_iter()
            .map(|x| (180.0 * x - 90.0).round())
            .collect::<Vec<f64>>()
    };
    let globe = |n| Search::from(Points::from_vec(places(n), 2).unwrap().on_globe().unwrap());
    let boxed = |kind, n, sides: &[f64]| {
        generated(kind, n, sides.len()).periodic(PeriodicBox::rectangular(sides).unwrap()).unwrap()
    };
    for n in [12, 500] {
        for search in [
            generated(Kind::UNIFORM, n, 3).periodic(skewed.clone()).unwrap(),
            boxed(Kind::ROUNDED, n, &[0.5, 0.0]),
            boxed(Kind::LATTICE, n, &[8.0; 3]).metric(Manhattan),
            boxed(Kind::UNIFORM, n, &[1.0; 8]),
            generated(Kind::UNIFORM, n, 3).metric(Weighted([1e-3, 50.0, 0.0])),
            generated(Kind::SPHERE, n, 4).metric(Cosine),
            globe(n),
        ] {
            check(&search, n);
        }
    }
}

#[test]
fn every_source_agrees_with_brute_force() {
    // With fewer vectors, or shorter ones, two sets would go to the tree.
    const N: usize = 600;
    let mut rows = vectors::DECAYING.generate(N, 960, 1);
    (0..60).for_each(|at| rows[5 * at + 9] = rows[at % 2].clone());
    let (embeddings, flat) = (Search::from_rows(&rows).unwrap(), Kind::ROUNDED.generate(N, 1, 2));
    for search in [
        embeddings.clone(),
        embeddings.metric(Cosine),
        Search::from_hashes(hashes::IDENTICAL.generate(N, 8, 1)).unwrap(),
        Search::from_texts(texts::WORDS.generate(N, 5, 1)),
        Search::from_fn(N, |i, j| (flat[i] - flat[j]).abs()),
    ] {
        check(&search, N);
        assert!(counted(&search, |search| search.nearest(3)).1.steps("waiting") > 0);
    }
}

#[test]
fn large_sets_agree_with_vaidya_and_with_their_pairs() {
    const N: usize = 40_000;
    for (kind, dimension) in
        [(Kind::UNIFORM, 3), (Kind::BLOBS, 2), (Kind::ROUNDED, 2), (Kind::EXPONENTIAL, 2)]
    {
        let search = generated(kind, N, dimension);
        let (vaidya, counter) =
            counted(&search.clone().algorithm(Algorithm::SALOWE), |search| search.nearest(4));
        assert!(
            counter.steps("estimate") > 10_000 && counter.operations() < 1000 * N as u64,
            "{kind}: {counter:?}"
        );
        let table = search.nearest(4).unwrap();
        let radius = search.kth_distance(30 * N as u64).unwrap().unwrap();
        assert!(table.into_tables().0 == vaidya.into_tables().0, "{kind}");

        // Every pair is inside a group, and relaxing them reaches each group's name.
        let (groups, counter) = counted(&search, |search| search.groups(radius));
        let (pairs, mut names) = (search.within(radius).unwrap(), Vec::from_iter(0..N));
        let root = |names: &mut [usize], mut at: usize| {
            while names[at] != at {
                (names[at], at) = (names[names[at]], names[at]);
            }
            at
        };
        for pair in pairs {
            let [a, b] = [pair.i(), pair.j()].map(|at| root(&mut names, at));
            names[a.max(b)] = a.min(b);
        }
        assert!(counter.steps("tree") == 1, "{kind}: {counter:?}");
        assert!((0..N).all(|at| root(&mut names, at) == groups[at] as usize), "{kind}");
    }
}

#[test]
fn the_rim_keeps_the_farthest_pairs() {
    for (kind, dimension) in
        [(Kind::UNIFORM, 2), (Kind::BLOBS, 3), (Kind::ROUNDED, 2), (Kind::LATTICE, 3)]
    {
        let search = generated(kind, 9000, dimension);
        for search in [search.clone(), search.split_at(4000).unwrap().metric(Manhattan)] {
            let (pairs, counter) = counted(&search, |search| search.k_farthest(5));
            assert!(counter.steps("rim") == 1, "{kind}: {counter:?}");
            assert_eq!(Ok(pairs), search.algorithm(Algorithm::BRUTE_FORCE).k_farthest(5));
        }
    }
}

#[test]
fn hard_inputs_take_ordinary_work() {
    const N: usize = 100_000;
    let work = |search: &Search, question: &dyn Fn(&Search) -> closepairs::Result<()>| {
        counted(search, question).1.operations() / N as u64
    };
    for kind in [
        Kind::COPIES,
        Kind::OUTLIER,
        Kind::EXPONENTIAL,
        Kind::ROUNDED,
        Kind::CIRCLE,
        Kind::SPHERE,
        Kind::BLOBS,
    ] {
        for search in
            [generated(kind, N, 3), generated(kind, N, 2).metric(Chebyshev).skip_duplicates(true)]
        {
            let nearest = work(&search, &|search| search.nearest(3).map(drop));
            let groups =
                [0.05, 0.5].map(|radius| work(&search, &|search| search.groups(radius).map(drop)));
            let farthest = work(&search, &|search| search.k_farthest(10).map(drop));
            assert!(
                [nearest, groups[0], groups[1], farthest].iter().all(|&each| each < 1000),
                "{kind}: {nearest} {groups:?} {farthest}"
            );
        }
    }
    let boxed = generated(Kind::UNIFORM, N, 3)
        .periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap())
        .unwrap();
    assert!(work(&boxed, &|search| search.nearest(10).map(drop)) < 1000);
    let copies = generated(Kind::COPIES, N, 2).nearest(2).unwrap();
    assert_eq!(
        Vec::from_iter(copies.of(1).chain(copies.of(N - 1)).map(|pair| pair.j())),
        [0, 2, 0, 1]
    );
}

#[test]
fn a_chain_of_a_million_and_a_radius_that_links_every_hash_are_one_group() {
    let chain = Vec::from_iter((0..1_000_000).map(|at| at * 7 % 1_000_000));
    assert!(Search::new(&chain).unwrap().groups(1.0).unwrap().iter().all(|&group| group == 0));
    let search = Search::from_hashes(hashes::PERCEPTUAL.generate(100_000, 8, 1)).unwrap();
    let (groups, counter) = counted(&search, |search| search.groups(40.0));
    assert!(
        groups.iter().all(|&group| group == 0) && counter.evaluations() < 100 * 100_000,
        "{counter:?}"
    );
}

#[test]
fn a_table_has_only_the_columns_that_can_be_filled() {
    let search = Search::new(&[0, 1, 5]).unwrap();
    let table = search.nearest_within(usize::MAX, 4.0).unwrap();
    assert_eq!(Vec::from_iter(table.of(0).map(|pair| parts(&pair))), [(0, 1, 1.0)]);
    assert_eq!(
        table.into_tables(),
        (vec![1.0, f64::INFINITY, 1.0, 4.0, 4.0, f64::INFINITY], vec![1, 3, 0, 2, 1, 3])
    );
    let many = generated(Kind::UNIFORM, 400, 2);
    assert!(many.nearest(400) == many.clone().algorithm(Algorithm::BRUTE_FORCE).nearest(999));
    for split in [0, 3] {
        assert_eq!(search.clone().split_at(split).unwrap().nearest(2).unwrap().pairs().count(), 0);
    }
    assert_eq!(
        (
            search.nearest(0).unwrap().columns(),
            search.k_farthest(0),
            search.k_farthest(9).unwrap().len()
        ),
        (0, Ok(vec![]), 3)
    );
    assert!(matches!(search.split_at(1).unwrap().groups(1.0), Err(Error::InvalidSets { .. })));
    let error = generated(Kind::UNIFORM, 3_000_000, 1).nearest(usize::MAX).unwrap_err();
    assert_eq!(error, Error::TooManyNeighbors { points: 3_000_000, k: 2_999_999 });
    let far = Search::new(&[-1e308, 1e308]).unwrap();
    assert!(matches!(
        (far.nearest(1), far.k_farthest(1)),
        (Err(Error::DistanceOverflow { .. }), Err(Error::DistanceOverflow { .. }))
    ));
    assert_eq!(far.groups(f64::INFINITY), Ok(vec![0, 0]));
}

#[test]
fn an_interrupt_ends_each_question_midway() {
    let questions: [fn(&Search) -> closepairs::Result<()>; 3] = [
        |search| search.nearest(3).map(drop),
        |search| search.groups(0.5).map(drop),
        |search| search.k_farthest(3).map(drop),
    ];
    /// Raises the interrupt at the first step, after the search has begun.
    struct Raise(Interrupt);
    impl Observer for Raise {
        fn step(&mut self, _: Step<'_>) {
            self.0.raise();
        }
    }
    for search in [
        generated(Kind::UNIFORM, 5000, 3),
        Search::from_hashes(hashes::PERCEPTUAL.generate(5000, 8, 1)).unwrap(),
    ] {
        for question in questions {
            let interrupt = Interrupt::new();
            let search = search.clone().interrupt(interrupt.clone()).observer(Raise(interrupt));
            assert_eq!(question(&search), Err(Error::Interrupted));
        }
    }
}
