//! The globe.

use std::f64::consts::PI;

use closepairs::{Error, LatLon, Question, Search};
use closepairs_datasets::Kind;

use crate::{by_each, check_ranks, counted};

const DEGREE: f64 = 6_371_008.8 * PI / 180.0;

fn place((latitude, longitude): (f64, f64)) -> LatLon {
    LatLon { latitude, longitude }
}

#[test]
fn distances_are_right_from_a_centimetre_to_the_antipodes() {
    let centimetre = 0.01 / DEGREE;
    let cases = [
        ((90.0, 0.0), (90.0, 123.0), 0.0),
        ((90.0, 10.0), (-90.0, 77.0), 180.0),
        ((-89.0, 10.0), (-89.0, -170.0), 2.0),
        ((0.0, 179.999), (0.0, -179.999), 0.002),
        ((12.0, 180.0), (12.0, -180.0), 0.0),
        ((45.0, 354.0), (45.0, -6.0), 0.0),
        ((48.0, 11.0), (48.0 + centimetre, 11.0), centimetre),
        ((0.0, 0.0), (0.0, 90.0), 90.0),
        ((0.0, 0.0), (45.0, 45.0), 60.0),
        ((30.0, 20.0), (-30.0, -160.0), 180.0),
        ((30.0, 20.0), (-30.0 + centimetre, -160.0), 180.0 - centimetre),
    ];
    let along = (1..180).map(|step| ((-89.7, 5.0), (f64::from(step) - 89.7, 5.0), f64::from(step)));
    for (a, b, degrees) in cases.into_iter().chain(along) {
        let places = [a, b].map(place);
        for search in by_each(&Search::new(&places).unwrap(), Question::Within) {
            let distance = search.closest().unwrap().unwrap().distance();
            assert!((distance - degrees * DEGREE).abs() < 2e-8, "{a:?} {b:?}: {distance}");
            assert_eq!(distance == 0.0, degrees == 0.0);
            assert_eq!(search.count_within(distance), Ok(1), "{a:?} {b:?} {search:?}");
            assert!(distance == 0.0 || search.count_within(distance.next_down()) == Ok(0));
        }
    }
}

#[test]
fn every_radius_agrees_with_brute_force() {
    for kind in [Kind::UNIFORM, Kind::ROUNDED] {
        let flat = kind.generate(1200, 2, 3);
        let places: Vec<_> =
            flat.chunks(2).map(|p| place((180.0 * p[0] - 90.0, 360.0 * p[1]))).collect();
        let search = Search::new(&places).unwrap();
        check_ranks(&search, &[1, 3000, 359_700, 719_000]);
        assert!(counted(&search, |search| search.within(1e5)).1.evaluations() < 100 * 1200);
        let two = Search::new(&places[..500]).unwrap().to(&places[500..]).unwrap();
        check_ranks(&two.skip_duplicates(true), &[10, 300_000]);
    }
}

#[test]
fn a_latitude_of_120_suggests_a_swap() {
    let places = [(0.0, 0.0), (120.0, 30.0)].map(place);
    let error = Search::new(&places).unwrap_err();
    assert!(error.to_string().starts_with("point 1:") && error.to_string().contains("swapped"));
    let mixed = Search::new(&places[..1]).unwrap().to(&[[0.0; 3]]);
    assert!(matches!(mixed, Err(Error::InvalidSets { .. })));
}

#[test]
fn a_distance_in_any_unit_finds_its_own_pair() {
    use closepairs::Unit;
    let flat = Vec::from_iter(
        closepairs_datasets::Kind::UNIFORM.generate(400, 2, 1).iter().map(|x| 170.0 * x - 85.0),
    );
    let metres = Search::from(closepairs::Points::from_flat(&flat, 2).unwrap().on_globe().unwrap());
    for (name, in_a_degree) in
        [("deg", 1.0), ("arcsec", 3600.0), ("mas", 3.6e6), ("km", 111.195_080_233_532_9)]
    {
        let search = metres.clone().unit(name.parse().unwrap()).unwrap();
        crate::check_ranks(&search, &[1, 500, 70_000]);
        let [theirs, ours] =
            [&metres, &search].map(|search| search.quantile(0.5).unwrap().unwrap());
        assert!(
            (ours / in_a_degree * 111_195.080_233_532_9 / theirs - 1.0).abs() < 1e-14,
            "{name}"
        );
    }
    assert_eq!(Unit::split(" 2 ArcSec"), Some((2.0, Some(Unit::ARCSECONDS))));
    assert_eq!(Unit::ARCMINUTES.convert(1.5, Unit::ARCSECONDS), 90.0);
    assert_eq!(
        Search::new(&[1.0]).unwrap().unit(Unit::DEGREES).err(),
        Some(closepairs::Error::UnitOffGlobe)
    );
}

#[test]
fn all_the_threads_give_the_unit_vectors_of_one_and_name_the_first_bad_latitude() {
    let mut flat =
        Vec::from_iter((0..60_002).map(|at| f64::from(at).sin() * [90.0, 999.0][at as usize % 2]));
    let on_two = |flat: &[f64]| {
        closepairs::Engine::new().threads(2).on_globe(&closepairs::Points::from_flat(flat, 2)?)
    };
    let (one, two) = (
        closepairs::Points::from_flat(&flat, 2).unwrap().on_globe().unwrap(),
        on_two(&flat).unwrap(),
    );
    assert!(two.is_on_globe() && (0..30_001).all(|at| one.point(at) == two.point(at)));
    (flat[24_690], flat[50_000]) = (91.0, -95.0);
    assert_eq!(
        on_two(&flat).err(),
        Some(closepairs::Error::InvalidLatitude { point: 12_345, value: 91.0 })
    );
}
