//! Counts in a crowd, with and without weights.

use closepairs::metric::{Cosine, Manhattan};
use closepairs::{Algorithm, Error, Pair, PeriodicBox, Points, Search, Unit};
use closepairs_datasets::{Kind, texts, vectors};

use crate::{SKEWED, counted, generated, in_each_scope};

/// Of both signs, and spread over twelve decades.
fn weights(n: usize) -> Vec<f64> {
    Kind::UNIFORM.generate(n, 2, 9).chunks(2).map(|x| (x[0] - 0.4) * 1e12f64.powf(x[1])).collect()
}

/// The radii are distances that occur, and the floats below them. Returns how often sheets were used.
fn check(search: &Search, n: usize, shares: &[f64]) -> u64 {
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    let mut all = Vec::from_iter(brute.within(f64::INFINITY).unwrap().iter().map(Pair::distance));
    all.sort_unstable_by(f64::total_cmp);
    let ranks =
        Vec::from_iter(shares.iter().map(|share| (share * (all.len() - 1) as f64) as usize));
    let radii =
        Vec::from_iter(ranks.iter().flat_map(|&at| [all[at], all[at].next_down().max(0.0)]));
    let counts = Vec::from_iter(radii.iter().map(|&r| all.partition_point(|&d| d <= r) as u64));
    let (found, counter) = counted(search, |search| search.counts_within(&radii));
    assert_eq!(found, counts, "{search:?}");
    let last = ranks[ranks.len() - 1];
    assert_eq!(search.count_within(all[last]), Ok(counts[counts.len() - 2]));
    assert_eq!(search.kth_distance(last as u64 + 1), Ok(Some(all[last])));

    let (weights, radii) = (weights(n), [radii[0], radii[radii.len() / 2], all[last]]);
    let sizes = Vec::from_iter(weights.iter().map(|weight| weight.abs()));
    let found = search.weighted_counts_within(&radii, &weights).unwrap();
    assert_eq!(
        search.clone().threads(1).weighted_counts_within(&radii, &weights).as_ref(),
        Ok(&found)
    );
    let [expected, sizes] =
        [&weights, &sizes].map(|each| brute.weighted_counts_within(&radii, each).unwrap());
    for ((found, expected), size) in found.iter().zip(expected).zip(sizes) {
        assert_eq!(found.count(), expected.count());
        assert!(
            (found.weight() - expected.weight()).abs() <= 1e-12 * size.weight(),
            "{found:?}, not {expected:?}"
        );
    }
    counter.steps("sheets")
}

const SHARES: [f64; 10] = [0.0, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.5, 0.9];

#[test]
fn single_precision_leaves_every_pair_at_an_edge_to_its_key() {
    const N: usize = 2100;
    let kinds =
        [Kind::UNIFORM, Kind::TENTHS, Kind::BLOBS, Kind::ROUNDED, Kind::OUTLIER, Kind::QUARTERS];
    for (kind, dimension) in kinds.into_iter().zip([3, 3, 2, 1, 2, 3]) {
        assert!(check(&generated(kind, N, dimension), N, &SHARES) > 0, "{kind}");
    }
    for search in in_each_scope(&generated(Kind::REPEATS, N, 2), N).iter().skip(1) {
        assert!(check(search, N, &SHARES) > 0);
    }
}

#[test]
fn each_pair_of_a_box_is_counted_at_its_nearest_image_at_any_radius() {
    const N: usize = 1400;
    let cells = [PeriodicBox::rectangular(&[1.0, 0.6, 0.0]), PeriodicBox::triclinic(&SKEWED)];
    for (cell, kind) in
        cells.into_iter().flat_map(|cell| [(cell.clone(), Kind::UNIFORM), (cell, Kind::TENTHS)])
    {
        let search = generated(kind, N, 3).periodic(cell.unwrap()).unwrap();
        let search = if kind == Kind::TENTHS { search } else { search.split_at(N / 2).unwrap() };
        assert!(check(&search, N, &SHARES) > 0);
    }
}

#[test]
fn every_kind_of_data_takes_weights() {
    const N: usize = 900;
    let places = Vec::from_iter(Kind::UNIFORM.generate(N, 2, 1).iter().map(|x| 180.0 * x - 90.0));
    let sky = Search::from(Points::from_flat(&places, 2).unwrap().on_globe().unwrap())
        .unit(Unit::DEGREES);
    let mut words = texts::WORDS.generate(N, 6, 1);
    words[..40].fill("again".into());
    let embeddings =
        Search::from(Points::from_rows(&vectors::ISOTROPIC.generate(N, 40, 1)).unwrap());
    let flat = generated(Kind::ROUNDED, N, 1).metric(Manhattan);
    for search in [sky.unwrap(), Search::from_texts(words), embeddings.metric(Cosine), flat] {
        for (search, most) in in_each_scope(&search, N).iter().zip([5, 10, 8]) {
            check(search, N, &SHARES[..most]);
        }
    }
}

#[test]
fn heavy_duplicates_that_are_skipped_leave_the_light_pairs_their_digits() {
    let search = Search::new(&[0.0, 0.0, 5.0, 6.0]).unwrap().skip_duplicates(true);
    let counts =
        search.weighted_counts_within(&[1.0, f64::INFINITY], &[1e20, -1e20, 1.0, 3.0]).unwrap();
    assert_eq!((counts[0].count(), counts[0].weight(), counts[1].count()), (1, 3.0, 5));
}

#[test]
fn a_weighted_count_takes_whole_boxes_and_masses_of_copies_at_once() {
    const N: usize = 200_000;
    for (kind, radius) in [(Kind::COPIES, 0.0), (Kind::UNIFORM, 2.0), (Kind::UNIFORM, 1.2)] {
        let (counts, counter) = counted(&generated(kind, N, 2), |search| {
            search.weighted_counts_within(&[radius], &[0.5; N])
        });
        assert_eq!(counts[0].weight(), counts[0].count() as f64 / 4.0);
        assert!(
            counter.evaluations() < counts[0].count() / 200,
            "{kind}: {}",
            counter.evaluations()
        );
    }
}

#[test]
fn a_periodic_median_takes_about_the_work_of_an_open_one() {
    let open = generated(Kind::UNIFORM, 60_000, 2);
    let boxed = open.clone().periodic(PeriodicBox::rectangular(&[1.0, 1.0]).unwrap()).unwrap();
    let [open, boxed] =
        [open, boxed].map(|search| counted(&search, |search| search.quantile(0.5)).1);
    assert!(
        open.evaluations() < 300_000_000 && boxed.evaluations() < 3 * open.evaluations(),
        "{open:?} {boxed:?}"
    );
}

#[test]
fn bad_weights_are_named() {
    let search = Search::new(&[0.0, 1.0]).unwrap();
    let fault = |weights: &[f64]| search.weighted_counts_within(&[1.0], weights).unwrap_err();
    assert!(matches!(fault(&[1.0, f64::NAN]), Error::InvalidWeight { point: 1, .. }));
    assert_eq!(fault(&[1.0]).to_string(), "there are 1 weights for 2 points");
    assert_eq!(fault(&[1e200, 1e200]), Error::WeightOverflow);
}
