//! Two sets, and skipped duplicates.

use closepairs::annulus::spaces::Levenshtein;
use closepairs::metric::{Chebyshev, Minkowski};
use closepairs::{Algorithm, Error, Points, Question, Search};
use closepairs_datasets::Kind;

use crate::{by_each, by_index, check_ranks, counted, generated, parts};

#[test]
fn two_sets_agree_with_brute_force_through_grid_and_tree() {
    for (dimension, p) in [(1, 2.0), (2, 2.0), (3, 1.0), (2, 3.0), (7, f64::INFINITY)] {
        for kind in [Kind::UNIFORM, Kind::ROUNDED, Kind::BLOBS] {
            let search = generated(kind, 2400, dimension).metric(Minkowski::new(p).unwrap());
            check_ranks(&search.split_at(1500).unwrap(), &[1, 2000, 100_000]);
        }
    }
    let search = generated(Kind::UNIFORM, 12_000, 2).split_at(7000).unwrap();
    check_ranks(&search, &[20_000]);
    assert_eq!(counted(&search, |search| search.within(0.01)).1.steps("grid"), 1);
    assert_eq!(counted(&search, |search| search.count_within(0.5)).1.steps("tree"), 1);
}

#[test]
fn two_large_sets_have_the_pairs_that_cross_in_their_union() {
    let n = 200_000;
    let flat = Vec::from_iter(Kind::UNIFORM.generate(2 * n, 3, 4).iter().map(|&x| x as f32 - 0.5));
    let (first, second) = flat.as_chunks::<3>().0.split_at(n);
    let union = by_index(Search::from_flat(&flat, 3).unwrap().within(0.008).unwrap());
    let crossing = union.iter().map(parts).filter(|&(i, j, _)| i < n && j >= n);
    let search = Search::new(first).unwrap().to(second).unwrap();
    let (between, counter) = counted(&search, |search| search.within(0.008));
    assert!(between.len() > 50_000);
    assert!(by_index(between).iter().map(parts).eq(crossing.map(|(i, j, d)| (i, j - n, d))));
    // Nine ranges of eight rows or more would be 72 a point; staggered cells have four ranges.
    assert!(counter.evaluations() < 72 * n as u64, "{counter:?}");
}

#[test]
fn sets_of_very_different_sizes_or_an_empty_one() {
    for split in [0, 1, 3, 49_999, 50_000] {
        let search = generated(Kind::UNIFORM, 50_000, 2).split_at(split).unwrap();
        check_ranks(&search, &[1, 30_000]);
        assert_eq!(search.count_within(2.0), Ok((split * (50_000 - split)) as u64));
    }
    let search = || Search::new(&[[1, 2]]).unwrap();
    assert_eq!(search().to::<f64>(&[]).unwrap().closest(), Ok(None));
    assert_eq!(
        search().to(&[[1.0, 2.5]]).unwrap().closest().unwrap().as_ref().map(parts),
        Some((0, 0, 0.5))
    );
    for bad in [
        search().to(&[[1, 2, 3]]),
        search().split_at(2),
        search().to(&[[0, 0]]).unwrap().to(&[[0, 0]]),
    ] {
        assert!(matches!(bad, Err(Error::InvalidSets { .. })));
    }
}

#[test]
fn dense_sets_far_apart_cost_little() {
    let n = 100_000;
    let near = Kind::UNIFORM.generate(n, 2, 1);
    let far: Vec<f64> =
        Kind::UNIFORM.generate(n, 2, 2).chunks(2).flat_map(|p| [p[0] + 50.0, p[1]]).collect();
    let search = Search::new(near.as_chunks::<2>().0).unwrap().to(far.as_chunks::<2>().0).unwrap();
    for k in [1, n] {
        let (top, counter) = counted(&search, |search| search.k_closest(k));
        assert!(counter.operations() < 100 * n as u64, "{counter:?}");
        let (within, counter) =
            counted(&search, |search| search.within_sorted(top[k - 1].distance()));
        assert!(within == top && counter.operations() < 100 * n as u64, "{counter:?}");
    }
}

#[test]
fn masses_of_ties_between_two_sets_are_not_visited() {
    let n = 100_000;
    let faces =
        [0.0, 9.0].map(|x| Vec::from_iter(Kind::UNIFORM.generate(n, 1, 1).iter().map(|&y| [x, y])));
    let copies = [[0.0, 0.0], [9.0, 0.0]].map(|point| vec![point; n]);
    for ([a, b], distance) in
        [([&faces[0], &faces[1]], 9.0), ([&copies[0], &copies[1]], 9.0), ([&copies[0]; 2], 0.0)]
    {
        let search = Search::new(a).unwrap().metric(Chebyshev).to(b).unwrap();
        let (top, counter) = counted(&search, |search| search.k_closest(3));
        assert_eq!(Vec::from_iter(top.iter().map(parts)), [0, 1, 2].map(|j| (0, j, distance)));
        assert!(counter.operations() < 1000 * n as u64, "{counter:?}");
        assert_eq!(search.counts_within(&[9.0]), Ok(vec![(n * n) as u64]));
        assert_eq!(search.quantile(0.5), Ok(Some(distance)));
    }
}

#[test]
fn skipping_duplicates_agrees_with_brute_force() {
    for kind in [Kind::REPEATS, Kind::ROUNDED, Kind::COPIES, Kind::ZEROS, Kind::TINY] {
        for dimension in 1..=3 {
            let search = generated(kind, 2000, dimension).skip_duplicates(true);
            check_ranks(&search, &[1, 3000, 50_000]);
            check_ranks(&search.split_at(700).unwrap(), &[10, 9000]);
        }
    }
}

#[test]
fn skipped_duplicates_are_not_visited() {
    // The 199,000 copies make 2·10¹⁰ pairs at distance 0, and 2·10⁸ with the other points.
    const N: u64 = 200_000;
    let mut values = Kind::UNIFORM.generate(N as usize, 2, 1);
    values[2000..].fill(0.5);
    let search = Search::from_flat(&values, 2).unwrap().skip_duplicates(true);
    // A search lays every point out once, and measures the copies as one point. That leaves the
    // pairs of 1,001 different points, twice over at most for the kernel's idle lanes. A search for
    // the k closest runs on a sample of one point in 80 first, which is small enough to be scanned.
    let (one_search, sample) = (N + 1001 * 1000, (N / 75) * (N / 75) / 2);
    let (top, counter) = counted(&search, |search| search.k_closest(10));
    assert!(top[0].distance() > 0.0 && counter.operations() < one_search + sample, "{counter:?}");
    let (within, counter) = counted(&search, |search| search.within_sorted(top[9].distance()));
    assert!(within == top && counter.operations() < one_search, "{counter:?}");
    let copies = generated(Kind::COPIES, 200_000, 2).skip_duplicates(true);
    assert_eq!(copies.k_closest(usize::MAX), Ok(Vec::new()));
    assert_eq!(copies.quantile(0.5), Ok(None));
}

#[test]
fn spaces_without_coordinates_take_the_same_options() {
    let words = Levenshtein::new(["cat", "cut", "dog", "cat", "dig"]);
    let search = Search::from_space(words).split_at(3).unwrap().skip_duplicates(true);
    for search in by_each(&search, Question::Within) {
        assert_eq!(
            Vec::from_iter(search.within_sorted(1.0).unwrap().iter().map(parts)),
            [(1, 0, 1.0), (2, 1, 1.0)]
        );
        assert_eq!(search.count_within(1.0), Ok(2));
    }
}

#[test]
fn an_algorithm_that_cannot_honour_an_option_says_so() {
    let search = generated(Kind::UNIFORM, 10, 2).algorithm(Algorithm::SALOWE);
    let error = search.split_at(5).unwrap().closest().unwrap_err();
    assert_eq!(
        error.to_string(),
        "salowe cannot search two sets; use auto, brute-force or annulus"
    );
}

#[test]
fn two_sets_that_lie_apart_are_searched_as_if_end_to_end() {
    for dimension in [2, 3, 7] {
        let flat = Kind::UNIFORM.generate(5000, dimension, 2);
        let (first, second) = flat.split_at(1237 * dimension);
        let single = Vec::from_iter(second.iter().map(|&x| x as f32));
        let widened = Vec::from_iter(first.iter().copied().chain(single.iter().map(|&x| x.into())));
        let seconds = [Points::from_flat(second, dimension), Points::from_flat(&single, dimension)];
        for (second, joined) in seconds.into_iter().zip([&flat, &widened]) {
            let apart =
                Search::from_flat(first, dimension).unwrap().paired_with(second.unwrap()).unwrap();
            let joined = Search::from_flat(joined, dimension).unwrap().split_at(1237).unwrap();
            assert!(apart.k_closest(3000) == joined.k_closest(3000));
            assert!(
                apart.k_farthest(30) == joined.algorithm(Algorithm::BRUTE_FORCE).k_farthest(30)
            );
        }
    }
}

#[test]
fn encoded_pairs_are_those_of_the_stream() {
    for search in by_each(&generated(Kind::UNIFORM, 3000, 2), Question::Within) {
        let encode = |pairs: &[closepairs::Pair], bytes: &mut Vec<u8>| {
            pairs.iter().for_each(|pair| bytes.extend(format!("{pair:?}\n").bytes()));
        };
        let (mut expected, mut found, mut count) = (Vec::new(), Vec::new(), 0);
        let visit = |pairs: &[_]| {
            encode(pairs, &mut expected);
            std::ops::ControlFlow::Continue(())
        };
        search.for_each_within(0.05, visit).unwrap();
        let write = |bytes: &[u8], pairs| {
            found.extend_from_slice(bytes);
            count += pairs as u64;
            std::ops::ControlFlow::Continue(())
        };
        search.encode_within(0.05, encode, write).unwrap();
        assert!(found == expected && search.count_within(0.05) == Ok(count), "{search:?}");
    }
}
