//! Counts of neighbours, thinning, clusters, trees and matchings.

use closepairs::metric::{Cosine, Manhattan, Minkowski};
use closepairs::{Algorithm, Counter, Error, Index, Pair, PeriodicBox, Points, Result, Search};
use closepairs_datasets::{Kind, hashes, plain, texts, vectors};

use crate::{SKEWED, Weighted, counted, generated};

/// Few values, so that they tie, and both zeros.
fn priorities(n: usize) -> Vec<f64> {
    (0..n)
        .map(|at| [0.0, 3.5, -0.0, f64::NEG_INFINITY, -2.0, 1e300, 3.5][at * at % 13 % 7])
        .collect()
}

/// Each question against brute force, at radii that hold from no pair to all. Returns the engine's work.
pub(crate) fn check(search: &Search, n: usize, case: &str) -> Counter {
    let (brute, mut counter) =
        (search.clone().algorithm(Algorithm::BRUTE_FORCE), Counter::default());
    let (own, priorities) = (search.clone().observer(&mut counter), priorities(n));
    let closest = brute.k_closest(25 * n).unwrap();
    let radius = |rank: usize| closest.get(rank).or(closest.last()).map_or(1.0, Pair::distance);
    for r in [0.0, radius(n), radius(25 * n), f64::INFINITY] {
        assert!(own.count_neighbors(r) == brute.count_neighbors(r), "counts at {r}, {case}");
        assert!(own.matching(r) == brute.matching(r), "matching at {r}, {case}");
        for priority in [None, Some(&priorities[..])] {
            assert!(own.thin(r, priority) == brute.thin(r, priority), "thin at {r}, {case}");
        }
        for least in [3, 50] {
            assert!(
                own.dbscan(r, least) == brute.dbscan(r, least),
                "dbscan {least} at {r}, {case}"
            );
        }
    }
    for least in [1, 5, 40] {
        assert!(own.spanning_tree(least) == brute.spanning_tree(least), "tree {least}, {case}");
    }
    drop(own);
    counter
}

/// As one set, without its duplicates, and as two sets.
fn check_scopes(search: &Search, n: usize, case: &str) -> Counter {
    check(&search.clone().skip_duplicates(true), n, &format!("{case}, no duplicates"));
    check(&search.clone().split_at(n / 3).unwrap(), n, &format!("{case}, two sets"));
    check(search, n, case)
}

#[test]
fn every_kind_of_points_agrees_with_brute_force() {
    let mut steps = [("prefix", 0), ("round", 0), ("components", 0), ("tree", 0), ("grid", 0)];
    for (at, &kind) in Kind::ALL.iter().enumerate().filter(|(_, kind)| **kind != Kind::EXTREMES) {
        let metric = Minkowski::new([2.0, 2.0, 1.0, 2.0, f64::INFINITY][at % 5]).unwrap();
        let search = generated(kind, 330, [2, 3, 1, 2, 3, 6][at % 6]).metric(metric);
        let counter = check_scopes(&search, 330, kind.name());
        steps.iter_mut().for_each(|(step, times)| *times += counter.steps(step));
    }
    assert!(steps.iter().all(|step| step.1 > 20), "{steps:?}");
}

#[test]
fn every_space_and_source_agrees_with_brute_force() {
    for n in [0, 1, 2, 7, 260] {
        let places = Vec::from_iter(
            Kind::UNIFORM.generate(n, 2, 3).iter().map(|x| (9.0 * x).round() * 20.0 - 90.0),
        );
        let boxed = |kind, sides: &[f64]| {
            generated(kind, n, sides.len())
                .periodic(PeriodicBox::rectangular(sides).unwrap())
                .unwrap()
        };
        let line = Kind::ROUNDED.generate(n, 1, 2);
        for (case, search) in [
            (
                "skewed",
                generated(Kind::UNIFORM, n, 3)
                    .periodic(PeriodicBox::triclinic(&SKEWED).unwrap())
                    .unwrap(),
            ),
            ("slab", boxed(Kind::BLOBS, &[0.5, 0.0])),
            ("lattice", boxed(Kind::LATTICE, &[8.0; 3]).metric(Manhattan)),
            ("weighted", generated(Kind::ROUNDED, n, 2).metric(Weighted([50.0, 0.0]))),
            ("cosine", generated(Kind::SPHERE, n, 4).metric(Cosine)),
            ("globe", Points::from_vec(places, 2).unwrap().on_globe().unwrap().into()),
            ("hashes", Search::from_hashes(hashes::IDENTICAL.generate(n, 2, 1)).unwrap()),
            ("texts", Search::from_texts(texts::WORDS.generate(n, 3, 1))),
            (
                "function",
                Search::from_fn(n, |i, j| {
                    assert!(i < j);
                    (line[i] - line[j]).abs()
                }),
            ),
            ("squares", Search::from_dissimilarity(n, |i, j| (line[i] - line[j]).powi(2))),
        ] {
            check_scopes(&search, n, case);
        }
    }
}

#[test]
fn clusters_of_embeddings_are_joined_by_a_scan() {
    const N: usize = 420;
    let (mut rows, centres) =
        (vectors::DECAYING.generate(N, 400, 1), plain::gaussian(5, 400, 0.0, 2));
    for (row, centre) in rows.iter_mut().zip(centres.chunks(400).cycle()) {
        row.iter_mut().zip(centre).for_each(|(x, centre)| *x += 9.0 * centre);
    }
    rows[9] = rows[4].clone();
    let search = Search::from_rows(&rows).unwrap();
    for least in [1, 5] {
        let (tree, counter) = counted(&search, |search| search.spanning_tree(least));
        assert!(Ok(tree) == search.clone().algorithm(Algorithm::BRUTE_FORCE).spanning_tree(least));
        assert!(counter.steps("tile scan") > 2 && counter.steps("tree") == 0, "{counter:?}");
    }
}

#[test]
fn a_chain_is_one_group_and_keeps_every_other_point() {
    let chain = Vec::from_iter((0..100_000).map(|at| 0.9 * f64::from(at)));
    let search = Search::new(&chain).unwrap();
    assert!(search.groups(1.0).unwrap().iter().all(|&group| group == 0));
    assert!(search.thin(1.0, None).unwrap().into_iter().eq((0..100_000).map(|at| at & !1)));
    // In sorted order, a short prefix covers only its own end of the line.
    let (names, counter) = counted(&search, |search| search.thin(900.5, None));
    assert!(names.into_iter().eq((0..100_000).map(|at| at - at % 1001)));
    assert!(counter.steps("prefix") > 10 && counter.operations() < 300 * 100_000, "{counter:?}");
}

/// The work of each question, in operations for each point.
fn work(search: &Search, n: usize, radius: f64) -> [u64; 5] {
    let each = |counter: Counter| counter.operations() / n as u64;
    [
        each(counted(search, |search| search.thin(radius, None)).1),
        each(counted(search, |search| search.dbscan(radius, 5)).1),
        each(counted(search, |search| search.spanning_tree(1)).1),
        each(counted(search, |search| search.spanning_tree(5)).1),
        each(counted(search, |search| search.matching(radius)).1),
    ]
}

#[test]
fn work_follows_the_points_however_many_pairs_are_within_the_radius() {
    const N: usize = 40_000;
    for kind in [
        Kind::UNIFORM,
        Kind::BLOBS,
        Kind::COPIES,
        Kind::REPEATS,
        Kind::LATTICE,
        Kind::OUTLIER,
        Kind::EXPONENTIAL,
    ] {
        let search = generated(kind, N, 2);
        for radius in [search.quantile(0.1).unwrap().unwrap(), f64::INFINITY] {
            // A tenth of the pairs would be 2,000 for each point.
            let work = work(&search, N, radius);
            assert!(work.iter().all(|&each| each < 800), "{kind} at {radius}: {work:?}");
        }
    }
}

#[test]
fn large_sets_agree_with_their_pairs() {
    const N: usize = 30_000;
    for (kind, dimension, each) in
        [(Kind::UNIFORM, 3, 2), (Kind::BLOBS, 2, 60), (Kind::ROUNDED, 2, 20)]
    {
        let search = generated(kind, N, dimension);
        let radius = search.kth_distance((each * N) as u64).unwrap().unwrap();
        let pairs = search.within_sorted(radius).unwrap();
        let mut rows = vec![Vec::new(); N];
        for pair in &pairs {
            rows[pair.i()].push(pair.j());
            rows[pair.j()].push(pair.i());
        }
        let counts = search.count_neighbors(radius).unwrap();
        assert!(counts.iter().map(|&count| count as usize).eq(rows.iter().map(Vec::len)), "{kind}");

        let names = search.thin(radius, None).unwrap();
        let is_kept = |point: &usize| names[*point] as usize == *point;
        let first =
            |point: usize| rows[point].iter().copied().filter(is_kept).fold(point, usize::min);
        assert!((0..N).all(|point| names[point] as usize == first(point)), "{kind}");

        let (clusters, is_core) =
            (search.dbscan(radius, 6).unwrap(), |point: usize| rows[point].len() >= 5);
        for (point, row) in rows.iter().enumerate() {
            let mut cores = row.iter().filter(|&&other| is_core(other)).map(|&core| clusters[core]);
            match is_core(point) {
                true => assert!(
                    clusters[point].is_some() && cores.all(|other| other == clusters[point])
                ),
                false => assert_eq!(clusters[point], cores.next().flatten(), "{kind}"),
            }
        }

        let (mut is_taken, mut parents) = (vec![false; N], Vec::from_iter(0..N));
        let matched = pairs.iter().copied().filter(|pair| {
            let is_free = !is_taken[pair.i()] && !is_taken[pair.j()];
            [pair.i(), pair.j()].iter().for_each(|&end| is_taken[end] |= is_free);
            is_free
        });
        assert!(matched.eq(search.matching(radius).unwrap()), "{kind}");
        let kruskal = pairs.iter().copied().filter(|pair| {
            let [a, b] = [pair.i(), pair.j()].map(|mut end| {
                while parents[end] != end {
                    parents[end] = parents[parents[end]];
                    end = parents[end];
                }
                end
            });
            parents[a] = b;
            a != b
        });
        let tree = search.spanning_tree(1).unwrap();
        assert!(
            tree.len() == N - 1
                && kruskal.eq(tree.iter().copied().take_while(|edge| edge.distance() <= radius)),
            "{kind}"
        );

        let alone = search.clone().threads(1).seed(7);
        assert!(
            alone.spanning_tree(5) == search.spanning_tree(5)
                && alone.dbscan(radius, 6) == Ok(clusters)
        );
    }
}

#[test]
fn a_matching_whose_closest_pairs_crowd_on_one_point_ends_by_a_chain() {
    let sets = |n: usize| {
        let (spread, tight) = (Kind::UNIFORM.generate(n, 2, 1), Kind::UNIFORM.generate(n, 2, 2));
        let both = spread.into_iter().chain(tight.into_iter().map(|x| x * 1e-7)).collect();
        Search::from(Points::from_vec(both, 2).unwrap()).split_at(n).unwrap()
    };
    let (small, words) = (
        sets(400),
        Vec::from_iter((0..3000).map(|at| char::from_u32(0x4E00 + at).unwrap().to_string())),
    );
    let boxed = small.clone().periodic(PeriodicBox::rectangular(&[1.0, 0.7]).unwrap()).unwrap();
    for search in [small, boxed, Search::from_texts(&words[..700])] {
        let (pairs, counter) = counted(&search, |search| search.matching(f64::INFINITY));
        assert!(Ok(pairs) == search.algorithm(Algorithm::BRUTE_FORCE).matching(f64::INFINITY));
        assert_eq!(counter.steps("chain"), 1);
    }
    // Each search looks round the rim of a growing hole, so the work grows as n√n. The rounds alone
    // would grow as n², and take 16 times as long.
    let [few, many] =
        [4000, 16_000].map(|n| counted(&sets(n), |search| search.matching(2.0)).1.operations());
    assert!(many < 9 * few, "{few}, {many}");
}

#[test]
fn an_index_answers_as_its_points_would_under_their_numbers() {
    let flat = Kind::REPEATS.generate(900, 2, 1);
    let (points, queries) = flat.as_chunks::<2>().0.split_at(880);
    let mut index = Index::new(points).unwrap();
    index.remove((0..880).step_by(3)).unwrap();
    let (numbers, all) = (index.numbers().unwrap(), priorities(880));
    let left = Vec::from_iter(numbers.iter().map(|&number| points[number as usize]));
    let (plain, kept, radius) = (Search::new(&left).unwrap(), index.search(), 0.06);
    let renumbered = |pairs: Result<Vec<Pair>>, first: &dyn Fn(usize) -> u32| {
        pairs.map(|pairs| {
            Vec::from_iter(
                pairs
                    .iter()
                    .map(|pair| Pair::new(first(pair.i()), numbers[pair.j()], pair.distance())),
            )
        })
    };
    fn spread<T: Copy>(
        values: Result<Vec<T>>,
        numbers: &[u32],
        absent: impl Fn(u32) -> T,
    ) -> Result<Vec<T>> {
        let values = values?;
        Ok((0..880)
            .map(|number| numbers.binary_search(&number).map_or(absent(number), |at| values[at]))
            .collect())
    }
    assert_eq!(
        kept.count_neighbors(radius),
        spread(plain.count_neighbors(radius), &numbers, |_| 0)
    );
    assert_eq!(kept.dbscan(radius, 7), spread(plain.dbscan(radius, 7), &numbers, |_| None));
    let own = Vec::from_iter(numbers.iter().map(|&number| all[number as usize]));
    let names = plain
        .thin(radius, Some(&own))
        .map(|names| names.iter().map(|&name| numbers[name as usize]).collect());
    assert_eq!(kept.thin(radius, Some(&all)), spread(names, &numbers, |number| number));
    assert_eq!(kept.spanning_tree(4), renumbered(plain.spanning_tree(4), &|i| numbers[i]));
    assert_eq!(kept.matching(radius), renumbered(plain.matching(radius), &|i| numbers[i]));

    let (plain, kept) =
        (Search::new(queries).unwrap().to(&left).unwrap(), index.search_from(queries).unwrap());
    for radius in [0.01, radius, f64::INFINITY] {
        assert_eq!(kept.count_neighbors(radius), plain.count_neighbors(radius));
        assert_eq!(kept.matching(radius), renumbered(plain.matching(radius), &|i| i as u32));
    }
    assert_eq!(
        kept.distances([(19, 1), (0, 878)]),
        plain.distances([(19, 0), (0, left.len() - 1)])
    );
    assert_eq!(kept.distances([(0, 3)]), Err(Error::NoSuchPoint { number: 3 }));
}

#[test]
fn given_pairs_have_the_distances_that_a_search_reports() {
    let boxed = generated(Kind::UNIFORM, 200, 3).periodic(PeriodicBox::triclinic(&SKEWED).unwrap());
    for search in
        [boxed.unwrap().split_at(50).unwrap(), Search::from_texts(texts::WORDS.generate(200, 6, 1))]
    {
        let pairs = search.k_closest(5000).unwrap();
        assert_eq!(
            search.distances(pairs.iter().map(|pair| (pair.i(), pair.j()))),
            Ok(crate::distances(&pairs))
        );
    }
    let line = Search::new(&[-1e308, 0.0, 1e308]).unwrap();
    assert_eq!(line.distances([(1, 1), (2, 1)]), Ok(vec![0.0, 1e308]));
    assert_eq!(
        line.distances([(0, 1), (0, 3)]),
        Err(Error::InvalidPair { pair: 1, point: 3, points: 3 })
    );
    assert_eq!(line.distances([(0, 2)]), Err(Error::DistanceOverflow { i: 0, j: 2 }));
}

#[test]
fn a_distance_that_overflows_is_an_error_only_in_the_answer() {
    let line = Search::new(&[-1.7e308, -1.6e308, 0.0, 1.6e308, 1.7e308]).unwrap();
    check(&Search::new(&[-8e307, 0.0, 1.0, 8e307]).unwrap(), 4, "large");
    assert_eq!(line.spanning_tree(1).map(|tree| tree.len()), Ok(4));
    assert_eq!(line.matching(f64::INFINITY).map(|pairs| pairs.len()), Ok(2));
    assert_eq!(line.thin(f64::INFINITY, None), Ok(vec![0; 5]));
    let apart = Search::new(&[-1.7e308, -1.6e308, 1.6e308, 1.7e308]).unwrap();
    assert!(matches!(apart.spanning_tree(1), Err(Error::DistanceOverflow { i: 0 | 1, j: 2 | 3 })));
}

#[test]
fn bad_arguments_are_errors_that_say_why() {
    let search = Search::new(&[0, 1, 2]).unwrap();
    assert_eq!(
        search.thin(1.0, Some(&[0.0, f64::NAN, 0.0])),
        Err(Error::InvalidPriority { point: 1 })
    );
    let short = Error::LengthMismatch { what: "priorities", found: 1, points: 3 };
    assert_eq!(search.thin(1.0, Some(&[0.0])), Err(short));
    assert_eq!(search.dbscan(1.0, 0), Err(Error::InvalidMinSamples));
    assert_eq!(search.spanning_tree(0), Err(Error::InvalidMinSamples));
    assert_eq!(search.matching(-1.0), Err(Error::InvalidRadius { radius: -1.0 }));
    assert_eq!(search.dbscan(9.0, usize::MAX), Ok(vec![None; 3]));
    assert_eq!(search.spanning_tree(usize::MAX), search.spanning_tree(3));
    let message = search.to(&[5]).unwrap().thin(1.0, None).unwrap_err().to_string();
    assert!(message.contains("thinning is defined for one set"), "{message}");
}
