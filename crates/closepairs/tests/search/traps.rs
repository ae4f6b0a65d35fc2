//! Calls that could give a wrong answer without a word.

use std::sync::Arc;

use closepairs::metric::Manhattan;
use closepairs::{Error, LatLon, Metric, Points, Search};
use closepairs_datasets::Kind;

use crate::{check_ranks, generated};

#[test]
fn a_metric_that_cannot_apply_is_an_error() {
    let places = [0.0, 1.0].map(|longitude| LatLon { latitude: 0.0, longitude });
    for search in [
        Search::new(&places).unwrap(),
        Search::from_fn(2, |_, _| 1.0),
        Search::from_texts(["a", "b"]),
    ] {
        assert!(matches!(search.metric(Manhattan).closest(), Err(Error::Unsupported { .. })));
    }
}

#[test]
fn two_sets_are_not_split_again() {
    let two = Search::new(&[0, 1]).unwrap().to(&[5, 9]).unwrap();
    assert!(matches!(two.clone().split_at(1), Err(Error::InvalidSets { .. })));
    assert_eq!(two.split_at(2).unwrap().count_within(9.0), Ok(4));
}

#[test]
fn a_metric_that_only_says_that_it_is_lp_has_its_terms_used() {
    struct Claims(fn(usize, f64) -> f64);
    impl Metric for Claims {
        fn term(&self, axis: usize, gap: f64) -> f64 {
            self.0(axis, gap).powi(2)
        }

        fn distance(&self, key: f64) -> f64 {
            key.sqrt()
        }

        fn exponent(&self) -> Option<f64> {
            Some(2.0)
        }
    }
    let distance = |points: &[[f64; 2]], term| {
        let shared: Arc<dyn Metric> = Arc::new(Claims(term));
        Search::new(points).unwrap().metric(&shared).closest().unwrap().unwrap().distance()
    };
    assert_eq!(distance(&[[0.0, 0.0], [3.0, 1.0]], |axis, gap| [1.0, 4.0][axis] * gap), 5.0);
    assert_eq!(distance(&[[0.0, 0.0], [0.0, 90.0]], |_, gap| gap.min(50.0)), 50.0);
    // A true one is still safe from underflow.
    assert_eq!(distance(&[[0.0, 0.0], [0.0, 1e-200]], |_, gap| gap), 1e-200);
}

#[test]
fn a_squared_distance_is_reported_with_a_triangle_that_it_breaks() {
    let flat = Kind::UNIFORM.generate(1500, 2, 1);
    let squared = |i: usize, j: usize| {
        (flat[2 * i] - flat[2 * j]).powi(2) + (flat[2 * i + 1] - flat[2 * j + 1]).powi(2)
    };
    for threads in [1, 2] {
        let search = Search::from_fn(1500, squared).threads(threads);
        for error in
            [search.closest().err(), search.count_within(1e-4).err(), search.nearest(1).err()]
        {
            let Some(Error::BrokenTriangle { i, j, through }) = error else { panic!("{error:?}") };
            assert!(squared(i, j) > squared(i, through) + squared(through, j));
        }
    }
    check_ranks(&Search::from_dissimilarity(500, squared), &[1, 900]);
    let single = Search::from_fn(1500, |i, j| (squared(i, j) as f32).sqrt().into());
    let count = generated(Kind::UNIFORM, 1500, 2).count_within(2.0);
    assert!(single.closest().is_ok() && single.count_within(2.0) == count);
}

#[test]
fn places_are_searched_on_the_globe_and_keep_their_coordinates() {
    let places = |flat: &[f64]| Points::from_vec(flat.to_vec(), 2).unwrap().into_places();
    let (west, east) = (places(&[0.0, -179.5]), places(&[0.0, 179.5]));
    assert_eq!(west.point(0), [0.0, -179.5]);
    let pair = Search::from(west).to_points(&east).unwrap().closest().unwrap().unwrap();
    assert_eq!(pair.distance().round(), 111_195.0);
    assert!(matches!(
        Search::from(places(&[120.0, 0.0])).closest(),
        Err(Error::InvalidLatitude { .. })
    ));
}

#[test]
fn a_space_of_places_with_a_bad_latitude_answers_no_question() {
    use closepairs::metric::Euclidean;
    use closepairs_core::{BruteForce, ClosestPair, Space, Within};
    let places = Points::from_vec(vec![10.0, 0.0, 120.0, 0.0], 2).unwrap().into_places();
    let space = Space::new(places, Euclidean);
    for error in [
        space.check().err(),
        BruteForce.closest(&space).err(),
        closepairs::Engine::default().count_within(&space, 1.0).err(),
        closepairs::salowe::Salowe::default().closest(&space).err(),
        closepairs::annulus::Annulus::default().closest(&space).err(),
        Search::from_space(&space).closest().err(),
    ] {
        assert_eq!(error, Some(Error::InvalidLatitude { point: 1, value: 120.0 }));
    }
}

#[test]
fn a_metric_that_wraps_around_is_refused_by_all_that_prune() {
    use closepairs::Algorithm;
    struct Bearing;
    impl Metric for Bearing {
        fn term(&self, axis: usize, gap: f64) -> f64 {
            if axis == 1 { gap.min(360.0 - gap).abs() } else { 100.0 * gap }
        }
    }
    let points = |turn: f64| {
        let flat = Kind::UNIFORM.generate(400, 2, 1);
        Vec::from_iter(flat.chunks(2).map(|point| [point[0], turn * point[1]]))
    };
    let (round, narrow) = (points(360.0), points(170.0));
    for &algorithm in Algorithm::ALL {
        let closest = |points| Search::new(points)?.metric(Bearing).algorithm(algorithm).closest();
        // These use the distances alone; the last does so on sets as small as this.
        if ["brute-force", "annulus", "annulus-paper", "lenhof-smid-paper"]
            .contains(&algorithm.name())
        {
            let scan = Search::new(&round).unwrap().metric(Bearing);
            assert_eq!(closest(&round), scan.algorithm(Algorithm::BRUTE_FORCE).closest());
        } else {
            let found = closest(&round);
            assert!(matches!(found, Err(Error::FallingMetric { axis: 1, .. })), "{algorithm}");
        }
        assert!(closest(&narrow).is_ok(), "{algorithm}");
    }
    // A second set widens the range.
    let two = Search::new(&narrow).unwrap().metric(Bearing).to(&[[0.5, 355.0]]).unwrap();
    assert!(matches!(two.nearest(1), Err(Error::FallingMetric { .. })));
}
