//! Many dimensions, and the cosine distance.

use closepairs::metric::{Cosine, Euclidean};
use closepairs::{Algorithm, Error, LatLon, Observer, PeriodicBox, Points, Question, Search, Step};
use closepairs_datasets::{Kind, vectors};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{by_each, by_index, check_radii, check_ranks, counted, distances, generated};

fn search_of(rows: &[Vec<f64>], is_single: bool) -> Search<'static> {
    match is_single {
        true => Points::from_vec(rows.iter().flatten().map(|&x| x as f32).collect(), rows[0].len()),
        false => Points::from_rows(rows),
    }
    .unwrap()
    .into()
}

#[test]
fn the_filter_passes_all_that_brute_force_finds() {
    const N: usize = 1500;
    for (kind, dimension) in vectors::ALL.iter().zip([67, 130, 40, 120, 64, 100]) {
        let mut rows = kind.generate(N, dimension, 1);
        (0..40).for_each(|at| rows[7 * at + 300] = rows[at % 3].clone());
        let (plain, single) = (search_of(&rows, false), search_of(&rows, dimension % 2 == 0));
        let mut filtered = 0;
        for search in [plain, single.metric(Cosine)] {
            check_ranks(&search, &[1, 700, 4 * N]);
            check_ranks(&search.clone().split_at(N / 3).unwrap().skip_duplicates(true), &[200]);
            filtered += counted(&search, |search| search.k_closest(700)).1.steps("codes");
        }
        assert!(filtered > 0, "{kind:?}");
    }
}

#[test]
fn a_set_of_few_true_dimensions_is_searched_on_its_principal_axes_and_not_scanned() {
    const N: usize = 40_000;
    #[derive(Default)]
    struct Seen(Option<(f64, f64)>, u64);
    impl Observer for Seen {
        fn distances(&mut self, count: u64) {
            self.1 += count;
        }

        fn step(&mut self, step: Step<'_>) {
            self.0 = step.value("axes").zip(step.value("principal"));
        }
    }
    // Three orthogonal patterns of signs over 64 axes, which keep the distances.
    let (flat, mut seen) = (Kind::UNIFORM.generate(N, 3, 1), Seen::default());
    let mixed = |point: &[f64], axis: usize| {
        (0..3).map(|at| point[at] * [0.125, -0.125][axis >> at & 1]).sum::<f64>()
    };
    let spread = |point: &[f64]| Vec::from_iter((0..64).map(|axis| mixed(point, axis)));
    let search = search_of(&Vec::from_iter(flat.chunks(3).map(spread)), false);
    let count = search.observer(&mut seen).count_within(0.03).unwrap();
    assert_eq!(Search::from_flat(&flat, 3).unwrap().count_within(0.03), Ok(count));
    assert!(
        seen.0.is_some_and(|(axes, principal)| axes <= 4.0 && principal == 1.0),
        "{:?}",
        seen.0
    );
    assert!(seen.1 < (N * N / 10) as u64, "{}", seen.1);
}

#[test]
fn vectors_whose_squares_overflow_are_decided_by_their_keys() {
    let mut rows = vectors::ISOTROPIC.generate(1500, 96, 2);
    for (at, huge) in [(5, 1e300), (900, 1e300), (901, -1e308), (1400, 1e20), (1401, 1e20)] {
        rows[at] = rows[0].clone();
        (rows[at][3], rows[at][4]) = (huge, at as f64 * 1e-4);
    }
    let search = search_of(&rows, false);
    let (pairs, counter) = counted(&search, |search| search.within(4.0));
    assert!(
        counter.steps("codes") == 1 && pairs.iter().any(|pair| (pair.i(), pair.j()) == (5, 900))
    );
    assert!(by_index(pairs) == search.algorithm(Algorithm::BRUTE_FORCE).within(4.0).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Each vector has a twin at one distance, but for rounding, and the radius is among those.
    #[test]
    fn pairs_within_a_few_ulps_of_the_radius_fall_on_their_own_side(
        seed in 0..1000u64,
        dimension in 64..130usize,
        scale in prop::sample::select(vec![1e-60, 1.0, 3e40]),
        is_cosine: bool,
    ) {
        let mut rows = Vec::new();
        for mut row in vectors::ISOTROPIC.generate(1200, dimension, seed).into_iter().step_by(2) {
            // Exchanging two coordinates keeps the norm, so the cosines nearly tie as well.
            let at = rows.len() % (dimension - 1);
            let low = (rows.len() as f64).sin() / 9.0;
            (row[at], row[at + 1]) = (0.0, 0.0);
            let rest = (1.0 - low * low - (low + 0.3).powi(2)) / row.iter().map(|x| x * x).sum::<f64>();
            row.iter_mut().for_each(|x| *x *= rest.sqrt());
            (row[at], row[at + 1]) = (low, low + 0.3);
            row.iter_mut().for_each(|x| *x *= scale);
            rows.push(row.clone());
            row.swap(at, at + 1);
            rows.push(row);
        }
        let search = if is_cosine { search_of(&rows, false).metric(Cosine) } else { search_of(&rows, false) };
        let twins = search.clone().algorithm(Algorithm::BRUTE_FORCE).k_closest(600).unwrap();
        let radius = twins[300].distance();
        prop_assert!(twins[0].distance() < radius && twins[599].distance() < radius * (1.0 + 1e-13));
        for radius in [radius.next_down(), radius, radius.next_up()] {
            let (pairs, counter) = counted(&search, |search| search.within(radius));
            let expected = twins.iter().copied().filter(|pair| pair.distance() <= radius).collect();
            prop_assert!(counter.steps("codes") == 1 && by_index(pairs) == by_index(expected));
        }
    }
}

#[test]
fn the_cosine_is_accurate_near_zero_and_at_any_size() {
    let distance = |a: [f64; 2], b: [f64; 2]| {
        Search::new(&[a, b]).unwrap().metric(Cosine).kth_distance(1).unwrap().unwrap()
    };
    assert!((distance([1.0, 0.0], [1.0, 1e-10]) / 5e-21 - 1.0).abs() < 1e-12);
    assert!((distance([3e300, 4e300], [5e-320, 0.0]) - 0.4).abs() < 1e-15);
    assert_eq!([distance([1.0, 7.0], [3.0, 21.0]), distance([0.1, 0.0], [-9.0, 0.0])], [0.0, 2.0]);
    let whole = Search::new(&[[1, 1], [2, 0], [0, -3]]).unwrap().metric(Cosine);
    assert_eq!(whole.counts_within(&[0.29, 0.3, 1.0, 2.0, f64::INFINITY]), Ok(vec![0, 1, 2, 3, 3]));
    assert_eq!(whole.metric(Euclidean).closest().unwrap().unwrap().distance(), 2f64.sqrt());
}

#[test]
fn every_algorithm_answers_the_cosine_or_says_why_not() {
    for dimension in [2, 3, 4] {
        let search = generated(Kind::SPHERE, 700, dimension).metric(Cosine);
        check_ranks(&search, &[1, 700, 200_000]);
        let top = search.k_closest(700).unwrap();
        for search in by_each(&search, Question::Closest) {
            assert_eq!(search.closest(), Ok(Some(top[0])), "{search:?}");
        }
        for search in by_each(&search, Question::KClosest) {
            assert!(distances(&search.k_closest(700).unwrap()) == distances(&top), "{search:?}");
        }
        let error = search.algorithm(Algorithm::ANNULUS).closest().unwrap_err();
        assert!(error.to_string().starts_with("annulus needs the triangle inequality"));
    }
}

#[test]
fn what_has_no_direction_is_an_error_that_names_it() {
    let (fine, zero) = ([[1.0, 2.0]; 3], [[1.0, 0.0], [0.0, -0.0]]);
    let message = |search: closepairs::Result<Search>| {
        search.and_then(|search| search.quantile(0.5)).unwrap_err().to_string()
    };
    let cosine = |points| Search::new(points).map(|search| search.metric(Cosine));
    assert_eq!(cosine(&zero[..]).unwrap().closest(), Err(Error::ZeroVector { point: 1 }));
    assert!(message(cosine(&zero).unwrap().to(&fine)).starts_with("point 1 is all zeros"));
    assert!(message(cosine(&fine).unwrap().to(&zero)).contains("in the second, point 1 is"));
    assert!(
        message(Search::new(&fine).unwrap().to(&zero).map(|search| search.metric(Cosine)))
            .contains("in the second, point 1 is")
    );
    let cell = || PeriodicBox::rectangular(&[5.0, 5.0]).unwrap();
    assert!(message(cosine(&fine).unwrap().periodic(cell())).contains("do not wrap"));
    assert!(
        message(Search::new(&fine).unwrap().periodic(cell()).map(|search| search.metric(Cosine)))
            .contains("do not wrap")
    );
    let places = [LatLon { latitude: 1.0, longitude: 2.0 }];
    assert!(message(Search::new(&places).map(|search| search.metric(Cosine))).contains("globe"));
    assert!(message(Ok(Search::from_texts(["a"]).metric(Cosine))).contains("needs coordinates"));
}

#[test]
fn a_bulky_set_that_no_filter_serves_is_scanned_in_tiles() {
    const N: usize = 2100;
    let mut rows = vectors::ISOTROPIC.generate(N, 64, 3);
    (0..40).for_each(|at| rows[50 * at + 100] = rows[at % 3].clone());
    let single = search_of(&rows, true);
    let whole = Vec::from_iter(rows.iter().flatten().map(|x| (x * 1e3) as i32));
    let whole = Search::from_flat(&whole, 64).unwrap().metric(closepairs::metric::Manhattan);
    for search in [single.clone(), single.metric(Cosine), whole] {
        let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
        let radii = [0.0, 0.001, 0.06].map(|share| brute.quantile(share).unwrap().unwrap());
        assert!(check_radii(&search, N, &radii).steps("tile scan") >= 4);
        let two = |search: &Search<'_>| search.clone().split_at(700).unwrap().k_farthest(50);
        assert_eq!((search.k_farthest(50), two(&search)), (brute.k_farthest(50), two(&brute)));
    }
}

/// The tables of the engine and of brute force are equal. Returns the engine's work.
fn check_nearest(search: &Search, k: usize) -> closepairs::Counter {
    let (found, counter) = counted(search, |search| search.nearest(k));
    assert!(Ok(found) == search.clone().algorithm(Algorithm::BRUTE_FORCE).nearest(k), "{search:?}");
    counter
}

#[test]
fn one_pass_of_the_codes_finds_nearly_every_vectors_neighbours() {
    // Among fewer, so many pairs are neighbours that a scan is as quick.
    const N: usize = 8000;
    /// The points that each pass is to answer, and whether the first was by codes.
    #[derive(Default)]
    struct Passes(Vec<f64>, bool);
    impl Observer for Passes {
        fn step(&mut self, step: Step<'_>) {
            self.0.extend(step.value("points").filter(|_| step.name() == "waiting"));
            self.1 |= step.name() == "codes" && self.0.len() == 1;
        }
    }
    let values = closepairs_datasets::plain::gaussian(N, 96, 0.0, 4);
    for k in [1, 5] {
        let (search, mut passes) = (Search::from_flat(&values, 96).unwrap(), Passes::default());
        check_nearest(&search, k);
        search.observer(&mut passes).nearest(k).unwrap();
        // The radius is the widest of 32 sample queries. One sample in a hundred leaves a seventh beyond it.
        let left = passes.0.get(1).map_or(0, |&points| points as usize);
        assert!(passes.1 && left < N / 7, "{k}: {:?}", passes.0);
    }
}

/// Half of these vectors have a near copy. A pass at a small radius may answer them, and a scan the rest.
#[test]
fn near_copies_duplicates_and_an_outlier_cost_at_most_a_second_pass() {
    const N: usize = 3000;
    let mut filtered = 0;
    for (at, kind) in vectors::ALL.iter().enumerate() {
        let mut rows = kind.generate(N, 48, 4);
        (0..40).for_each(|at| rows[7 * at + 300] = rows[at % 3].clone());
        rows[11].iter_mut().for_each(|x| *x *= 1e6);
        let search = search_of(&rows, at % 2 == 0);
        let cosine = search.clone().metric(Cosine).skip_duplicates(true);
        for (search, k) in [(search.clone(), 1), (cosine, 3), (search.split_at(N / 2).unwrap(), 2)]
        {
            let counter = check_nearest(&search, k);
            filtered += usize::from(counter.steps("codes") > 0);
            // For k = 1 a quarter have no near copy, and their scan adds 22% of n² to the pass's half.
            let percent = if k == 1 { 75 } else { 70 };
            assert!(
                counter.evaluations() < (N * N * percent / 100) as u64,
                "{kind:?}: {counter:?}"
            );
        }
    }
    assert!(filtered > vectors::ALL.len(), "{filtered}");
}

#[test]
fn neighbours_that_tie_by_the_dozen_are_decided_by_their_indices() {
    // In each cluster every vector is off the centre by 1, on an axis of its own.
    let (centres, mut rows) = (vectors::ISOTROPIC.generate(60, 64, 5), Vec::new());
    for at in 0..3600 {
        rows.push(Vec::from_iter(centres[at % 60].iter().map(|x| (8.0 * x).round())));
        rows[at][at / 60] += 1.0;
    }
    assert!(check_nearest(&search_of(&rows, true), 1).steps("codes") > 0);
}

#[test]
fn a_product_gives_limits_to_rows_that_have_none() {
    // A twin in the other set is the nearest by far, and is no neighbour if duplicates are skipped.
    let mut rows = vectors::ISOTROPIC.generate(900, 600, 6);
    (0..50).for_each(|at| rows[at] = rows[850 + at].clone());
    let search = search_of(&rows, true).split_at(780).unwrap();
    for search in [search.clone(), search.skip_duplicates(true)] {
        let counter = check_nearest(&search, 2);
        assert!(counter.steps("tile scan") > 0 && counter.steps("codes") == 0, "{counter:?}");
    }
}
