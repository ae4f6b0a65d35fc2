//! A kept index answers as brute force does on its points, through any changes.

use std::ops::ControlFlow;

use closepairs::dynamic::DynamicSet;
use closepairs::kept::Items;
use closepairs::metric::{Chebyshev, Cosine, Euclidean, Manhattan, Minkowski};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{
    Algorithm, Counter, Error, Index, IndexBuilder, Interrupt, LatLon, Neighbors, Pair,
    PeriodicBox, Points, Scalar, Search, Unit,
};
use closepairs_datasets::{Kind, hashes, texts, vectors};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{SKEWED, Weighted};

/// Any of some points, by their places in a pool.
type Pool = Box<dyn Fn(&[usize]) -> Items<'static>>;

/// The same options for an index and for a search.
type Options = (fn(IndexBuilder) -> IndexBuilder, fn(Search<'static>) -> Search<'static>);

macro_rules! options {
    () => {
        (|index| index, |search| search)
    };
    (metric $metric:expr) => {
        (|index| index.metric($metric), |search| search.metric($metric))
    };
    ($option:ident $value:expr $(, metric $metric:expr)?) => {
        (|index| index$(.metric($metric))?.$option($value), |search| search$(.metric($metric))?.$option($value).unwrap())
    };
}

const POOL: usize = 1500;

fn rows<T: Scalar>(flat: Vec<T>, dimension: usize) -> Pool {
    Box::new(move |chosen| {
        let rows = chosen.iter().flat_map(|&at| &flat[at * dimension..][..dimension]);
        Items::Points(Points::from_vec(rows.copied().collect(), dimension).unwrap())
    })
}

fn generated(kind: Kind, dimension: usize) -> Pool {
    rows(kind.generate(POOL, dimension, 3), dimension)
}

fn plain(
    pool: &Pool,
    options: Options,
    first: &[usize],
    second: Option<&[usize]>,
) -> Search<'static> {
    let search = options.1(match pool(&[first, second.unwrap_or_default()].concat()) {
        Items::Points(points) => points.into(),
        Items::Hashes(hashes) => Search::from_space(hashes),
        Items::Texts(texts) => Search::from_space(texts),
    });
    second
        .iter()
        .fold(search, |search, _| search.split_at(first.len()).unwrap())
        .algorithm(Algorithm::BRUTE_FORCE)
}

fn in_order(mut pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.sort_by_key(|pair| (pair.i(), pair.j()));
    pairs
}

/// The numbers of one set's points, and how many numbers it has given.
type Numbers<'n> = (&'n [usize], usize);

/// Puts every question to both. Returns a radius with some pairs.
fn assert_same(
    ours: &Search,
    theirs: &Search,
    first: Numbers,
    second: Option<Numbers>,
    k: usize,
) -> f64 {
    let last = second.unwrap_or(first);
    let pair =
        |pair: Pair| Pair::new(first.0[pair.i()] as u32, last.0[pair.j()] as u32, pair.distance());
    let pairs = |pairs: Vec<Pair>| Vec::from_iter(pairs.into_iter().map(pair));
    let top = pairs(theirs.k_closest(3 * k).unwrap());
    assert_eq!(ours.k_closest(3 * k).unwrap(), top);
    assert_eq!(ours.closest().unwrap(), top.first().copied());
    assert_eq!(ours.kth_distance(k as u64), theirs.kth_distance(k as u64));
    assert_eq!(ours.quantile(0.3), theirs.quantile(0.3));
    assert_eq!(ours.k_farthest(2).unwrap(), pairs(theirs.k_farthest(2).unwrap()));

    let radius = top.last().map_or(1.0, Pair::distance);
    let within = pairs(theirs.within_sorted(radius).unwrap());
    assert_eq!(ours.within_sorted(radius).unwrap(), within);
    let mut streamed = Vec::new();
    let keep = |batch: &[Pair]| {
        streamed.extend_from_slice(batch);
        ControlFlow::Continue(())
    };
    ours.for_each_within(radius, keep).unwrap();
    assert_eq!(in_order(streamed), in_order(within.clone()));
    for radii in [&[radius, 0.0, radius / 2.0][..], &[f64::INFINITY]] {
        assert_eq!(ours.counts_within(radii), theirs.counts_within(radii));
    }
    for radius in [f64::INFINITY, radius] {
        let (table, expected): (Neighbors, _) =
            (ours.nearest_within(k, radius).unwrap(), theirs.nearest_within(k, radius).unwrap());
        assert_eq!(
            (table.len(), table.padding() as usize, table.columns()),
            (first.1, last.1, expected.columns())
        );
        assert_eq!(Vec::from_iter(table.pairs()), pairs(expected.pairs().collect()));
    }

    // Small whole weights add up exactly in any order.
    let sets = || [Some(first), second].into_iter().flatten();
    let value = |number: usize| (number % 4) as f64;
    let all = Vec::from_iter(sets().flat_map(|set| (0..set.1).map(value)));
    let own = Vec::from_iter(sets().flat_map(|set| set.0.iter().copied().map(value)));
    assert_eq!(
        ours.weighted_counts_within(&[radius], &all),
        theirs.weighted_counts_within(&[radius], &own)
    );
    let [all, own] =
        [all, own].map(|values| Vec::from_iter(values.iter().map(|x| x * (radius / 8.0))));
    let touching = pairs(theirs.touching_sorted(&own, radius / 2.0).unwrap());
    assert_eq!(ours.touching_sorted(&all, radius / 2.0).unwrap(), touching);

    if second.is_none() {
        let mut groups = Vec::from_iter(0..first.1 as u32);
        for (&number, group) in first.0.iter().zip(theirs.groups(radius).unwrap()) {
            groups[number] = first.0[group as usize] as u32;
        }
        assert_eq!(ours.groups(radius).unwrap(), groups);
    }
    if let Some(near) = theirs.closest().unwrap().filter(|near| theirs.image_shift(near).is_some())
    {
        assert_eq!(ours.image_shift(&pair(near)), theirs.image_shift(&near));
        let [list, expected] = [ours, theirs]
            .map(|search| search.neighbor_list(radius.min(0.3)).unwrap().into_sorted().unwrap());
        assert_eq!(
            (list.pairs(), list.shifts()),
            (&pairs(expected.pairs().into())[..], expected.shifts())
        );
    }
    radius
}

fn look_up(index: &Index, query: &Items, k: usize, radius: f64) -> [Vec<(usize, f64)>; 2] {
    macro_rules! both {
        ($query:expr) => {
            [index.nearest_to($query, k).unwrap(), index.within_of($query, radius).unwrap()]
        };
    }
    match query {
        Items::Points(points) if points.is_integer() => {
            both!(&Vec::from_iter(points.point(0).iter().map(|&x| x as i64))[..])
        }
        Items::Points(points) => both!(points.point(0)),
        Items::Hashes(hashes) => both!(&Vec::from_iter(hashes.bytes(0))[..]),
        Items::Texts(texts) => both!(&*String::from_iter(texts.chars(0))),
    }
}

/// Adds, removes, saves and asks, at random.
fn run(name: &str, pool: Pool, options: Options) {
    println!("{name}");
    let mut rng = ChaCha8Rng::seed_from_u64(name.bytes().map(u64::from).sum());
    let mut unused = Vec::from_iter(0..POOL);
    if rng.random() {
        unused.shuffle(&mut rng);
    }
    // The place in the pool of the point of each number, and the numbers that are not removed.
    let mut given = Vec::from_iter(unused.drain(..rng.random_range(0..2) * 300));
    let mut live = Vec::from_iter(0..given.len());
    let mut index = options.0(Index::builder()).build(pool(&given)).unwrap();
    for round in 0..5 {
        for _ in 0..rng.random_range(1..40) {
            let most = [1, 5, 40][rng.random_range(0..3)];
            let more = Vec::from_iter(unused.drain(..unused.len().min(rng.random_range(1..=most))));
            let numbers = index.add(pool(&more)).unwrap();
            assert_eq!(numbers, given.len()..given.len() + more.len());
            given.extend(more);
            live.extend(numbers);
            if rng.random_ratio(1, 3) {
                let gone = Vec::from_iter(
                    (0..live.len().min(most))
                        .map(|_| live.remove(rng.random_range(0..live.len()) * (round % 2))),
                );
                index.remove(gone).unwrap();
            }
        }
        if round == 2 {
            let gone = live.split_off(live.len() / 3);
            index.remove(gone).unwrap();
        }
        // A metric of the user's own cannot be saved.
        if let Some(Ok(bytes)) = (round % 2 == 1).then(|| index.to_bytes()) {
            index = Index::from_bytes(&bytes).unwrap();
        }
        assert!(
            index
                .numbers()
                .unwrap()
                .into_iter()
                .map(|number| number as usize)
                .eq(live.iter().copied())
        );

        let (own, numbers) =
            (Vec::from_iter(live.iter().map(|&number| given[number])), (&live[..], given.len()));
        let queries = Vec::from_iter((0..[1, 7, 40][round % 3]).map(|_| rng.random_range(0..POOL)));
        let (counted, k, skips) =
            (Vec::from_iter(0..queries.len()), [1, 3, 60][rng.random_range(0..3)], round == 3);
        let (counted, mut counter) = ((&counted[..], queries.len()), Counter::default());
        let ours = index
            .search_from(pool(&queries))
            .unwrap()
            .skip_duplicates(skips)
            .observer(&mut counter);
        let theirs = plain(&pool, options, &queries, Some(&own));
        let radius =
            assert_same(&ours, &theirs.clone().skip_duplicates(skips), counted, Some(numbers), k);
        drop(ours);
        assert!(counter.steps("lookup") > 0 || own.is_empty());

        let neighbors = |pairs: Vec<Pair>| {
            Vec::from_iter(
                pairs
                    .iter()
                    .filter(|pair| pair.i() == 0)
                    .map(|pair| (live[pair.j()], pair.distance())),
            )
        };
        let expected =
            [theirs.nearest(k).unwrap().pairs().collect(), theirs.within_sorted(radius).unwrap()];
        assert_eq!(look_up(&index, &pool(&queries[..1]), k, radius), expected.map(neighbors));
        if round == 2 {
            assert_same(&index.search(), &plain(&pool, options, &own, None), numbers, None, k);
            let theirs = plain(&pool, options, &own, Some(&queries));
            assert_same(
                &index.search_to(pool(&queries)).unwrap(),
                &theirs,
                numbers,
                Some(counted),
                k,
            );
            if index.to_bytes().is_ok() {
                let mut other = options.0(Index::builder())
                    .build(pool(&[&[0], &queries[..]].concat()))
                    .unwrap();
                other.remove([0]).unwrap();
                let others = Vec::from_iter(1..=queries.len());
                let others = (&others[..], queries.len() + 1);
                assert_same(&index.search_to(&other).unwrap(), &theirs, numbers, Some(others), k);
                let theirs = plain(&pool, options, &queries, Some(&own));
                assert_same(&index.search_from(&other).unwrap(), &theirs, others, Some(numbers), k);
            }
        }
    }
}

#[test]
fn points_of_every_shape_agree_with_brute_force_through_random_changes() {
    // Those of the extremes have distances that overflow, and a test of their own.
    for (&kind, dimension) in Kind::ALL
        .iter()
        .filter(|&&kind| kind != Kind::EXTREMES)
        .zip([2, 3, 1, 5].into_iter().cycle())
    {
        run(&format!("{kind} {dimension}"), generated(kind, dimension), options!());
    }
    let flat = Kind::UNIFORM.generate(POOL, 3, 1);
    run("f32", rows(flat.iter().map(|&x| x as f32).collect(), 3), options!());
    // The later ones do not fit the f32 that the first are kept in.
    run(
        "widening",
        rows(
            (0..)
                .zip(&flat)
                .map(|(at, &x)| if at < 1500 { (x as f32).into() } else { x })
                .collect(),
            3,
        ),
        options!(),
    );
    run("i32", rows(flat.iter().map(|&x| (x * 12.0) as i32).collect(), 3), options!());
    run(
        "i64",
        rows(Kind::LARGE_INTEGERS.generate(POOL, 2, 1).iter().map(|&x| x as i64).collect(), 2),
        options!(),
    );
}

#[test]
fn every_metric_agrees_with_brute_force_through_random_changes() {
    for kind in [Kind::BLOBS, Kind::TENTHS] {
        run("manhattan", generated(kind, 3), options!(metric Manhattan));
        run("chebyshev", generated(kind, 2), options!(metric Chebyshev));
        run("p = 1.5", generated(kind, 2), options!(metric Minkowski::new(1.5).unwrap()));
        run("p = 7", generated(kind, 4), options!(metric Minkowski::new(7.0).unwrap()));
        run("weighted", generated(kind, 2), options!(metric Weighted([1e-3, 40.0])));
    }
    run("cosine", generated(Kind::SPHERE, 3), options!(metric Cosine));
    run("manhattan in 20-D", generated(Kind::UNIFORM, 20), options!(metric Manhattan));
    let degrees = Kind::ROUNDED.generate(POOL, 2, 1);
    let degrees =
        rows(degrees.chunks(2).flat_map(|x| [180.0 * x[0] - 90.0, 500.0 * x[1]]).collect(), 2);
    let places: Pool = Box::new(move |chosen| match degrees(chosen) {
        Items::Points(points) => Items::Points(points.into_places()),
        other => other,
    });
    run("places", places, options!(unit Unit::KILOMETRES));
}

#[test]
fn periodic_boxes_agree_with_brute_force_through_random_changes() {
    fn sides(sides: &[f64]) -> PeriodicBox {
        PeriodicBox::rectangular(sides).unwrap()
    }
    run("inside", generated(Kind::UNIFORM, 3), options!(periodic sides(&[1.0; 3])));
    run("outside", generated(Kind::ROUNDED, 2), options!(periodic sides(&[0.3, 0.0])));
    run(
        "leaving",
        generated(Kind::SORTED, 2),
        options!(periodic sides(&[0.6, 1.0]), metric Manhattan),
    );
    run("eight axes", generated(Kind::UNIFORM, 8), options!(periodic sides(&[1.0; 8])));
    run(
        "skewed",
        generated(Kind::REPEATS, 3),
        options!(periodic PeriodicBox::triclinic(&SKEWED).unwrap()),
    );
    run(
        "slab",
        generated(Kind::UNIFORM, 3),
        options!(periodic PeriodicBox::partly_periodic(&SKEWED, &[true, false, true]).unwrap()),
    );
    let whole =
        || rows(Kind::UNIFORM.generate(POOL, 2, 1).iter().map(|&x| (x * 90.0) as i32).collect(), 2);
    run("integers", whole(), options!(periodic sides(&[40.0, 90.0])));
    run("halves", whole(), options!(periodic sides(&[40.5, 90.0])));
}

#[test]
fn vectors_hashes_and_texts_agree_with_brute_force_through_random_changes() {
    for (kind, is_cosine) in vectors::ALL.iter().zip([true, false, true, false, false, false]) {
        let options: Options = if is_cosine { options!(metric Cosine) } else { options!() };
        run(&format!("{kind:?}"), rows(kind.generate(POOL, 21, 1).concat(), 21), options);
    }
    for kind in [Kind::HUGE, Kind::TINY, Kind::COPIES] {
        run(&format!("{kind} vectors"), generated(kind, 17), options!());
    }
    for (kind, bytes) in hashes::ALL.iter().zip([8, 5, 20, 2]) {
        let all = kind.generate(POOL, bytes, 1);
        let pool = move |chosen: &[usize]| {
            Items::Hashes(Hamming::new(chosen.iter().map(|&at| &all[at])).unwrap().into())
        };
        run(&format!("{kind:?}"), Box::new(pool), options!());
    }
    for kind in texts::ALL.iter().filter(|&kind| *kind != texts::GIANT) {
        let all = kind.generate(POOL, 7, 1);
        let pool = move |chosen: &[usize]| {
            Items::Texts(Levenshtein::new(chosen.iter().map(|&at| &all[at])).into())
        };
        run(&format!("{kind:?}"), Box::new(pool), options!());
    }
}

/// The pairs that a search of some queries compares, for each of them. Its answer is that of a search
/// with no index.
fn evaluations_each(index: &Index, queries: Items, theirs: &Search, radius: f64) -> f64 {
    let (mut counter, len) = (Counter::default(), queries.len());
    let ours = index.search_from(queries).unwrap().observer(&mut counter);
    let distances = |search: &Search| search.nearest_within(3, radius).unwrap().into_tables().0;
    assert_eq!(distances(&ours), distances(theirs));
    if radius.is_finite() {
        assert_eq!(ours.within(radius).unwrap().len() as u64, theirs.count_within(radius).unwrap());
    }
    drop(ours);
    counter.evaluations() as f64 / len as f64
}

#[test]
fn a_query_compares_few_of_many_points_whatever_their_shape_and_order() {
    const N: usize = 60_000;
    for &kind in Kind::ALL.iter().filter(|&&kind| ![Kind::EXTREMES, Kind::TINY].contains(&kind)) {
        let flat = kind.generate(N, 2, 1);
        let (points, mut grown) = (flat.as_chunks::<2>().0, Index::new(&[[0.0; 2]; 0]).unwrap());
        points.chunks(50).for_each(|batch| _ = grown.add(batch).unwrap());
        let beside = |point: &[f64; 2]| point.map(|x| x * (1.0 + 1e-7));
        let queries =
            Vec::from_iter(points.iter().step_by(N / 50).flat_map(|point| [*point, beside(point)]));
        let theirs = Search::new(&queries).unwrap().to(points).unwrap();
        let each = |index: &Index| {
            evaluations_each(
                index,
                Items::Points(Points::new(&queries).unwrap()),
                &theirs,
                f64::INFINITY,
            )
        };
        let (fresh, grown) = (each(&Index::new(points).unwrap()), each(&grown));
        assert!((3.0..200.0).contains(&fresh) && grown < 250.0, "{kind}: {fresh} {grown}");
    }
}

#[test]
fn a_hash_or_a_word_is_compared_with_a_small_share_of_the_index() {
    for (kind, bytes, radius) in
        [(hashes::PERCEPTUAL, 8, 3.0), (hashes::CONSTANT, 16, 5.0), (hashes::PERCEPTUAL, 32, 20.0)]
    {
        let all = kind.generate(100_000, bytes, 1);
        let (index, queries) = (Index::from_hashes(&all).unwrap(), &all[..50]);
        let theirs = Search::from_hashes(queries.iter().chain(&all)).unwrap().split_at(50).unwrap();
        let each = evaluations_each(
            &index,
            Items::Hashes(Hamming::new(queries).unwrap().into()),
            &theirs,
            radius,
        );
        assert!((1.0..1500.0).contains(&each), "{kind:?}: {each}");
    }
    let all = texts::WORDS.generate(60_000, 9, 1);
    let (index, queries) = (Index::from_texts(&all).unwrap(), &all[..50]);
    let theirs = Search::from_texts(queries.iter().chain(&all)).split_at(50).unwrap();
    let each =
        evaluations_each(&index, Items::Texts(Levenshtein::new(queries).into()), &theirs, 1.0);
    assert!((1.0..3000.0).contains(&each), "{each}");
}

#[test]
fn texts_whose_counts_pass_a_byte_are_still_found() {
    let texts =
        Vec::from_iter((0..240).map(|at| "a".repeat(200 + at / 2) + &"é".repeat(at % 2 * 3)));
    let index = Index::from_texts(&texts).unwrap();
    for query in texts.iter().step_by(7) {
        let theirs = Search::from_texts([query].into_iter().chain(&texts)).split_at(1).unwrap();
        let expected = theirs.within_sorted(4.0).unwrap();
        assert_eq!(
            index.within_of(&**query, 4.0).unwrap(),
            Vec::from_iter(expected.iter().map(|pair| (pair.j(), pair.distance())))
        );
    }
}

#[test]
fn queries_with_masses_of_pairs_are_left_to_a_search_that_counts_them_whole() {
    let flat = Kind::UNIFORM.generate(200_000, 2, 1);
    let (points, mut counter) = (flat.as_chunks::<2>().0, Counter::default());
    let index = Index::new(points).unwrap();
    let count =
        index.search_from(&points[..20_000]).unwrap().observer(&mut counter).count_within(2.0);
    assert_eq!(count, Ok(4_000_000_000));
    assert!(counter.steps("lookup") == 1 && counter.evaluations() < 10_000_000, "{counter:?}");
}

#[test]
fn sorted_points_one_at_a_time_and_then_few_left_cost_what_a_new_index_does() {
    let mut index = Index::new(&[0.0; 0]).unwrap();
    (0..200_000).for_each(|x| _ = index.add(&[f64::from(x)]).unwrap());
    let evaluations = |index: &Index, x: f64| {
        let mut counter = Counter::default();
        let nearest = index.search_from(&[x]).unwrap().observer(&mut counter).nearest(1).unwrap();
        (nearest.of(0).next().unwrap().j(), counter.evaluations())
    };
    assert!(matches!(evaluations(&index, 199_998.9), (199_999, 1..400)));
    // A query among removed points does not wade through them.
    (0..90_000).for_each(|number| index.remove([number]).unwrap());
    assert!(matches!(evaluations(&index, 5.0), (90_000, 1..400)));
    (90_000..200_000)
        .filter(|number| number % 10_000 > 0)
        .for_each(|number| index.remove([number]).unwrap());
    assert_eq!(
        (index.len(), index.nearest_to(&104_000.0, 1).unwrap()),
        (11, vec![(100_000, 4000.0)])
    );
    assert!(index.kept().bytes() < 4000, "{}", index.kept().bytes());
}

#[test]
fn a_sliding_window_stays_the_same_size() {
    let flat = Kind::SORTED.generate(300_000, 3, 1);
    let (first, rest) = flat.as_chunks::<3>().0.split_at(3000);
    let mut index = Index::new(first).unwrap();
    let (fresh, mut most) = (index.kept().bytes(), 0);
    for batch in rest.chunks(100) {
        let numbers = index.add(batch).unwrap();
        index.remove(numbers.start - 3000..numbers.end - 3000).unwrap();
        most = most.max(index.kept().bytes());
    }
    assert!(index.len() == 3000 && most < 6 * fresh, "{most} against {fresh}");
    let renumbered = Index::new(&index).unwrap();
    assert_eq!((index.next_number(), renumbered.next_number()), (300_000, 3000));
    assert_eq!(renumbered.nearest_to(&rest[rest.len() - 1], 1).unwrap(), [(2999, 0.0)]);
}

#[test]
fn the_closest_pair_is_that_of_the_dynamic_set() {
    let (flat, mut rng) = (Kind::BLOBS.generate(1500, 2, 2), ChaCha8Rng::seed_from_u64(1));
    let mut set = DynamicSet::from_points(2, Euclidean, [[0.0f64; 2]; 0]).unwrap();
    let (mut index, mut handles) = (Index::new(&[[0.0; 2]; 0]).unwrap(), Vec::new());
    for point in flat.as_chunks::<2>().0 {
        handles.push(set.insert(point).unwrap());
        index.add(&[*point]).unwrap();
        let pair = index.search().closest().unwrap();
        let minimum = set.minimum().unwrap();
        assert_eq!(pair.map(|pair| pair.distance()), minimum.map(|minimum| minimum.2));
        if let Some(pair) = pair.filter(|_| rng.random_ratio(1, 2)) {
            set.remove(handles[pair.i()]).unwrap();
            index.remove([pair.i()]).unwrap();
        }
    }
    assert!(index.len() == set.len() && set.len() > 600);
}

#[test]
fn a_failed_change_leaves_the_index_as_it_was() {
    let places =
        Vec::from_iter((0..400).map(|at| LatLon { latitude: f64::from(at) / 9.0, longitude: 3.0 }));
    let mut index = Index::new(&places).unwrap();
    let before = index.to_bytes().unwrap();
    let off_the_globe = LatLon { latitude: 120.0, longitude: 0.0 };
    for len in [2, 400] {
        let error = index.add(&[&places[..len], &[off_the_globe]].concat());
        assert_eq!(error, Err(Error::InvalidLatitude { point: len, value: 120.0 }));
    }
    assert!(matches!(
        index.add(&[[1.0, f64::NAN]]),
        Err(Error::NotFinite { point: 0, axis: 1, .. })
    ));
    let message = index.add(&[[1.0; 3]]).unwrap_err().to_string();
    assert_eq!(
        message,
        "the index cannot take this: its points have 2 coordinates, and these have 3"
    );
    assert!(
        index.add(Levenshtein::new(["a"])).unwrap_err().to_string().contains("these are texts")
    );
    assert_eq!(index.remove([3, 400]), Err(Error::NoSuchPoint { number: 400 }));
    assert!(index.to_bytes().unwrap() == before);
    index.remove([3, 3]).unwrap();
    assert_eq!((index.len(), index.remove([3])), (399, Err(Error::NoSuchPoint { number: 3 })));
}

#[test]
fn the_index_brings_its_metric_and_its_box() {
    let cell = |side: f64| PeriodicBox::rectangular(&[side]).unwrap();
    let index = Index::builder().metric(Manhattan).periodic(cell(10.0)).build(&[1.0, 9.0]).unwrap();
    let same = index.search().metric(Manhattan).periodic(cell(10.0)).unwrap();
    assert_eq!(
        same.to(&[0.5]).unwrap().k_closest(2).unwrap(),
        [Pair::new(0, 0, 0.5), Pair::new(1, 0, 1.5)]
    );
    let is_conflict =
        |error: Error| assert!(matches!(error, Error::IndexConflict { .. }), "{error}");
    is_conflict(index.search().metric(Euclidean).closest().unwrap_err());
    is_conflict(index.search().metric(Weighted([2.0])).closest().unwrap_err());
    is_conflict(index.search().periodic(cell(11.0)).unwrap_err());
    is_conflict(
        index.search_to(&Index::builder().metric(Manhattan).build(&[1.0]).unwrap()).unwrap_err(),
    );
    is_conflict(index.nearest_to("text", 1).unwrap_err());
    assert!(index.search().split_at(1).is_err() && index.search().unit(Unit::DEGREES).is_err());
    assert!(matches!(index.nearest_to(&f64::NAN, 1), Err(Error::NotFinite { .. })));
    assert!(matches!(index.within_of(&1.0, -1.0), Err(Error::InvalidRadius { .. })));

    let place = |longitude| LatLon { latitude: 0.0, longitude };
    let flat = Index::new(&[[0.0, 0.0]]).unwrap();
    is_conflict(flat.nearest_to(&place(1.0), 1).unwrap_err());
    is_conflict(flat.search_from(&[place(1.0)]).unwrap().nearest(1).unwrap_err());
    let globe = Index::new(&[place(0.0)]).unwrap();
    let search = globe.search().to(&[place(2.0)]).unwrap().unit(Unit::DEGREES).unwrap();
    assert!((search.within(3.0).unwrap()[0].distance() - 2.0).abs() < 1e-12);
}

#[test]
fn a_distance_that_overflows_is_an_error_that_names_its_numbers() {
    let mut index = Index::new(&[0.0, -1.5e308, 1.0]).unwrap();
    index.remove([0]).unwrap();
    assert_eq!(index.nearest_to(&1.5e308, 1).unwrap(), [(2, 1.5e308)]);
    assert_eq!(index.nearest_to(&1.5e308, 2), Err(Error::DistanceOverflow { i: 0, j: 1 }));
    let search = index.search_to(&[1.5e308]).unwrap();
    assert_eq!(search.count_within(f64::INFINITY), Ok(2));
    assert_eq!(search.within(f64::INFINITY), Err(Error::DistanceOverflow { i: 1, j: 0 }));
    assert_eq!(search.k_closest(2), Err(Error::DistanceOverflow { i: 1, j: 0 }));
}

#[test]
fn many_threads_ask_at_once_and_any_can_be_interrupted() {
    let flat = Kind::UNIFORM.generate(20_000, 3, 1);
    let points = flat.as_chunks::<3>().0;
    let index = Index::new(points).unwrap();
    std::thread::scope(|scope| {
        for first in 0..4 {
            let index = &index;
            scope.spawn(move || {
                for at in (first..points.len()).step_by(40) {
                    assert_eq!(index.nearest_to(&points[at], 1).unwrap(), [(at, 0.0)]);
                    assert_eq!(
                        index.search_from(&points[at..=at]).unwrap().count_within(0.0),
                        Ok(1)
                    );
                }
            });
        }
    });
    let raised = Interrupt::new();
    raised.raise();
    assert_eq!(
        index.search_from(points).unwrap().interrupt(raised).nearest(1),
        Err(Error::Interrupted)
    );
    let on_one = Index::builder().threads(1).build(points).unwrap();
    assert!(on_one.to_bytes().unwrap() == index.to_bytes().unwrap());
}
