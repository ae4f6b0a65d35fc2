//! Places, directions and their units.

use std::f64::consts::PI;

use closepairs_core::prelude::*;
use closepairs_core::{LatLon, Unit};

use crate::assert_near;

fn in_degrees(places: &[[f64; 2]]) -> Space<'static> {
    let places =
        Vec::from_iter(places.iter().map(|&[latitude, longitude]| LatLon { latitude, longitude }));
    let all = Vec::from_iter(0..places.len() as u32);
    Space::new(
        Points::new(&places).unwrap().subset(&all).in_unit(Unit::DEGREES).unwrap(),
        Euclidean,
    )
}

#[test]
fn a_place_is_its_unit_vector_in_every_quadrant_and_turn() {
    for longitude in (-1000..=1000).step_by(35).map(f64::from) {
        let (sin, cos) = longitude.to_radians().sin_cos();
        let space = in_degrees(&[[-60.0, longitude]]);
        let expected = [0.5 * cos, 0.5 * sin, -0.75_f64.sqrt()];
        assert!(
            space.point(0).iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-14),
            "{longitude}"
        );
    }
    // Right angles are exact, and a component too small to square is 0.
    for (longitude, expected) in [
        (90.0, [0.0, 1.0]),
        (-90.0, [0.0, -1.0]),
        (-180.0, [-1.0, 0.0]),
        (270.0, [0.0, -1.0]),
        (-270.0, [0.0, 1.0]),
        (3.6e14, [1.0, 0.0]),
        (1e-100, [1.0, 0.0]),
    ] {
        assert_eq!(in_degrees(&[[0.0, longitude]]).point(0)[..2], expected);
    }
}

#[test]
fn an_arc_has_its_angle_its_chord_and_bounds_around_it() {
    for angle in [1e-6, 0.5, 3.0, 60.0, 100.0, 179.0] {
        let space = in_degrees(&[[0.0, 0.0], [0.0, angle]]);
        let chord = 2.0 * (angle.to_radians() / 2.0).sin();
        assert_near(space.distance(0, 1), angle, 1e-14);
        assert_near(space.distance_of_plain(chord * chord), angle, 1e-11);
        assert_near(space.reach(angle), chord, 1e-8);
        let (low, high) = space.distance_bounds([0.6 * chord, 0.8 * chord, 0.0].into_iter());
        assert!(low < angle && angle < high && high - low < 1e-6 * angle, "{low} to {high}");
    }
    assert_near(in_degrees(&[]).reach(500.0), 2.0, 1e-8);
}

#[test]
fn pairs_of_numbers_become_places_or_name_their_fault() {
    let places = |flat: &[f64]| Points::from_vec(flat.to_vec(), 2).unwrap().into_places();
    assert!(places(&[]).are_places() && !places(&[]).is_on_globe());
    let plane = Space::new(Points::from_vec(vec![0.0; 2], 2).unwrap(), Manhattan);
    let quarter = plane.with_points(places(&[0.0, 0.0, 90.0, 0.0]));
    assert!(quarter.points().is_on_globe() && !quarter.points().clone().into_places().are_places());
    assert_near(quarter.distance(0, 1), 6_371_008.8 * PI / 2.0, 1e-15);
    let wrong = Space::new(places(&[0.0, 0.0, 91.0, 0.0]), Euclidean);
    assert_eq!(wrong.check(), Err(Error::InvalidLatitude { point: 1, value: 91.0 }));
}

#[test]
fn a_unit_is_read_written_and_converted() {
    assert_eq!(Unit::split(" 2.5 KM"), Some((2.5, Some(Unit::KILOMETRES))));
    assert_eq!((Unit::split("3"), Unit::split("far")), (Some((3.0, None)), None));
    assert_eq!(("arcmin".parse(), Unit::DEGREES.to_string()), (Ok(Unit::ARCMINUTES), "deg".into()));
    assert!(Unit::RADIANS.is_angle() && !Unit::METRES.is_angle());
    assert_eq!(Unit::KILOMETRES.convert(2.5, Unit::METRES), 2500.0);
    assert_eq!(Unit::DEGREES.convert(0.5, Unit::ARCSECONDS), 1800.0);
    assert_eq!(Unit::RADIANS.convert(PI, Unit::RADIANS), PI);
}

#[test]
fn a_direction_is_a_unit_vector_at_any_scale() {
    for scale in [1e-300, -1.0, 1e300_f64] {
        // More axes than the eight lanes, and one component too small to square.
        let vector = [2.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1e-100, 3.0, 6.0];
        let points = Points::from_vec(vector.map(|x| scale * x).to_vec(), 10).unwrap();
        let directions = points.into_directions().unwrap();
        for (axis, &x) in directions.point(0).iter().enumerate() {
            assert_near(x, scale.signum() * vector[axis].floor() / 7.0, 1e-15);
        }
    }
    let zero = Points::from_vec(vec![1, 2, 3, 4, 0, 0], 2).unwrap().into_directions();
    assert_eq!(zero.err(), Some(Error::ZeroVector { point: 2 }));
}

#[test]
fn the_cosine_distance_is_half_the_squared_chord() {
    let points = Points::from_vec(vec![5, 0, 3, 4, -2, 0], 2).unwrap();
    // This widens the positions, and that copy must not serve for the directions.
    assert_eq!(points.point(1), [3.0, 4.0]);
    let plane = Space::new(points.clone(), Manhattan);
    let space = plane.with_points(points.into_directions().unwrap());
    assert_near(space.distance(0, 1), 0.4, 1e-15);
    assert_eq!((space.distance(0, 2), space.distance_of_plain(3.0)), (2.0, 1.5));
    assert_near(space.reach(1.125), 1.5, 1e-8);
    assert_eq!(space.plain_key(space.measure(0, 2, &mut ()).key()), Some(4.0));
    assert!(!space.obeys_triangle_inequality() && plane.obeys_triangle_inequality());
    assert_eq!(space.with_metric(Manhattan).distance(0, 1), 6.0);
}
