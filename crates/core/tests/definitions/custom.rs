//! Metrics of the user's own: their claims are checked, and unequal axes are balanced.

use closepairs_core::prelude::*;

use crate::{norm, space};

/// A sum of these terms, which claims this exponent.
struct Sum(fn(usize, f64) -> f64, Option<f64>);

impl Metric for Sum {
    fn term(&self, axis: usize, gap: f64) -> f64 {
        self.0(axis, gap)
    }

    fn exponent(&self) -> Option<f64> {
        self.1
    }
}

/// The largest of the gaps, with a claim to be their sum.
struct Largest;

impl Metric for Largest {
    fn term(&self, _: usize, gap: f64) -> f64 {
        gap
    }

    fn combine(&self, key: f64, term: f64) -> f64 {
        key.max(term)
    }

    fn exponent(&self) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn a_claim_to_be_lp_is_believed_only_if_the_metric_acts_so() {
    let believed = |term| space(&[0.0; 3], 3, Sum(term, Some(1.0))).exponent();
    assert_eq!(believed(|_, gap| gap * (1.0 + 1e-9)), Some(1.0));
    assert_eq!(believed(|_, gap| gap * 1.001), None);
    assert_eq!(believed(|axis, gap| if axis == 2 { 2.0 * gap } else { gap }), None);
    assert_eq!(believed(|_, gap| gap.min(1e6)), None);
    assert_eq!(believed(|_, gap| gap.max(1e-8)), None);
    assert_eq!(space(&[0.0; 2], 2, Largest).exponent(), None);

    struct Plain;
    impl Metric for Plain {
        fn term(&self, _: usize, gap: f64) -> f64 {
            3.0 * gap
        }
    }
    assert_eq!((Plain.exponent(), norm(&[1.0, 4.0], Plain)), (None, 15.0));
}

#[test]
fn a_metric_that_falls_within_the_range_of_the_points_is_refused() {
    let check = |points: &[f64], term| space(points, 1, Sum(term, None)).check();
    let wraps: fn(usize, f64) -> f64 = |_, gap| gap.min(360.0 - gap).abs();
    let Err(Error::FallingMetric { axis: 0, narrow, wide }) = check(&[1000.0, 1200.0], wraps)
    else {
        panic!("it falls beyond 180")
    };
    assert!(175.0 < narrow && narrow < wide && wide < 190.0, "{narrow} and {wide}");
    assert_eq!(check(&[1000.0, 1170.0, 1100.0], wraps), Ok(()));
    assert_eq!(check(&[5.0], |_, _| f64::NAN), Ok(()));
    assert!(check(&[0.0, 1.0, 2.0], |_, _| f64::NAN).is_err());

    // A dip far below the range, one between two real points, and one of mere rounding.
    assert!(
        check(&[0.0, 1e3], |_, gap| if (1e-6..1e-5).contains(&gap) { 0.0 } else { gap }).is_err()
    );
    assert!(check(&[7.0, 340.0, 1007.0], |_, gap| if gap == 333.0 { 0.0 } else { gap }).is_err());
    assert_eq!(check(&[0.0, 1.0], |_, gap| 1e6 - 1e-8 * gap), Ok(()));
    assert!(check(&[0.0, 1.0], |_, gap| 1e6 - 1e-2 * gap).is_err());
}

#[test]
fn balancing_evens_the_reaches_at_the_spacing_of_the_points() {
    // The first axis weighs 256 times the second at gaps of 10, which 16 points have here, and
    // otherwise at other gaps.
    let term: fn(usize, f64) -> f64 = |axis, gap| if axis == 0 { 25.6 * gap * gap } else { gap };
    let flat = Vec::from_iter(
        (0..16).flat_map(|at| [at % 4, at / 4]).map(|x| 100.0 + f64::from(x) * 40.0 / 3.0),
    );
    let space = space(&flat, 2, Sum(term, None));
    let (balanced, factors) = space.balanced_with(&[]).unwrap();
    assert_eq!((factors, balanced.distance(1, 14)), (vec![16.0, 0.0625], space.distance(1, 14)));
}

#[test]
fn balancing_pushes_no_coordinate_out_of_range() {
    let term: fn(usize, f64) -> f64 = |axis, gap| gap * [2f64.powi(40), 2f64.powi(-40)][axis];
    let factors = |flat: &[f64]| space(flat, 2, Sum(term, None)).balanced_with(&[]).unwrap().1;
    let two = |power| 2f64.powi(power);
    assert_eq!(factors(&[0.0, 0.0, 1.0, 1.0]), [two(40), two(-40)]);
    assert_eq!(factors(&[0.0, 0.0, 1.0, two(-990), 2.0, 1.0]), [two(40), two(-10)]);
    assert_eq!(factors(&[two(970), 0.0, two(970) + two(930), 1.0])[0], two(30));
}

#[test]
fn a_metric_separates_points_unless_a_real_gap_can_count_as_none() {
    assert!(space(&[1.0, 2.0], 1, Sum(|_, gap| gap * gap, None)).separates_points());
    assert!(!space(&[1e-150, 2e-150], 1, Sum(|_, gap| gap * gap, None)).separates_points());
}
