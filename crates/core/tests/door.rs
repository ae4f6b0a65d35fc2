//! Input is validated once, and every fault is named.

use closepairs_core::metric::{Euclidean, Minkowski};
use closepairs_core::{BruteForce, ClosestPair, Error, MetricSpace, Points, Space, Within};

#[test]
fn every_way_of_giving_points_yields_the_same_coordinates() {
    let all = [
        Points::new(&[[1.0, 2.0], [3.0, 4.0]]),
        Points::new(&[(1f32, 2f32), (3.0, 4.0)]),
        Points::from_flat(&[1, 2, 3, 4], 2),
        Points::from_vec(vec![1i64, 2, 3, 4], 2),
        Points::from_rows(&[vec![1.0, 2.0], vec![3.0, 4.0]]),
    ];
    for points in all.map(Result::unwrap) {
        assert_eq!((points.len(), points.dimension()), (2, 2));
        assert_eq!(points.point(1), [3.0, 4.0]);
        assert_eq!(points.read(0..1, &mut Vec::new()), [1.0, 2.0]);
        assert_eq!(points.subset(&[1, 0]).point(1), [1.0, 2.0]);
    }
}

#[test]
fn contiguous_input_is_not_copied() {
    let input = [[1.0, 2.0], [3.0, 4.0]];
    assert!(std::ptr::eq(Points::new(&input).unwrap().point(1), &input[1][..]));
}

#[test]
fn a_coordinate_that_is_not_finite_is_named_wherever_it_stands() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for at in 0..33 {
            let mut flat = [0.5; 33];
            flat[at] = bad;
            let place = format!("point {}, axis {}:", at / 3, at % 3);
            let wide = Points::from_flat(&flat, 3).unwrap_err();
            let narrow = Points::from_flat(&flat.map(|x| x as f32), 3).unwrap_err();
            assert!(wide.to_string().starts_with(&place), "{wide}");
            assert!(narrow.to_string().starts_with(&place), "{narrow}");
        }
    }
}

#[test]
fn integers_end_at_two_to_the_53() {
    let limit = 1i64 << 53;
    assert!(Points::new(&[limit, -limit]).is_ok());
    for value in [limit + 1, -limit - 1, i64::MIN] {
        let error = Points::new(&[0, value]).unwrap_err();
        assert_eq!(error, Error::IntegerTooLarge { point: 1, axis: 0, value });
    }
}

#[test]
fn shapes_are_checked() {
    let mismatch = Error::DimensionMismatch { point: 1, expected: 2, found: 1 };
    assert_eq!(Points::from_flat(&[1, 2, 3], 2).unwrap_err(), mismatch);
    assert_eq!(Points::from_rows(&[vec![1, 2], vec![3]]).unwrap_err(), mismatch);
    for dimension in [0, usize::MAX] {
        let error = Points::from_flat::<f64>(&[], dimension).unwrap_err();
        assert!(matches!(error, Error::InvalidDimension { .. }));
    }
}

#[test]
fn radii_and_exponents_are_checked() {
    let space = Space::new(Points::new(&[0.0, 0.0]).unwrap(), Euclidean);
    for bad in [-1e-300, f64::NAN] {
        assert!(matches!(BruteForce.within(&space, bad), Err(Error::InvalidRadius { .. })));
    }
    assert_eq!(BruteForce.count_within(&space, -0.0), Ok(1));
    for bad in [0.999, -2.0, f64::NAN] {
        assert!(matches!(Minkowski::new(bad), Err(Error::InvalidExponent { .. })));
    }
}

struct Constant(usize, f64);

impl MetricSpace for Constant {
    fn len(&self) -> usize {
        self.0
    }

    fn distance(&self, _: usize, _: usize) -> f64 {
        self.1
    }
}

#[test]
fn a_metric_space_is_checked_as_it_is_read() {
    let negative = Error::InvalidDistance { i: 0, j: 1, value: -1.0 };
    assert_eq!(BruteForce.closest(&Constant(3, -1.0)).unwrap_err(), negative);
    assert!(BruteForce.within(&Constant(3, f64::NAN), 1.0).is_err());
    #[cfg(target_pointer_width = "64")]
    assert!(matches!(
        BruteForce.closest(&Constant(1 << 32, 1.0)),
        Err(Error::TooManyPoints { .. })
    ));
}
