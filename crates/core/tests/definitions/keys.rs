//! How pairs are ranked: exactly among integers, and by plain floats where those do as well.

use closepairs_core::prelude::*;
use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{ExactSum, Key};

use crate::{assert_near, norm, space};

fn lp(p: f64) -> Minkowski {
    Minkowski::new(p).unwrap()
}

#[test]
fn a_space_knows_its_exponent() {
    let own = [Euclidean.exponent(), Manhattan.exponent(), Chebyshev.exponent()];
    assert_eq!(own, [2.0, 1.0, f64::INFINITY].map(Some));
    for p in [1.0, 1.5, 2.0, 3.0, f64::INFINITY] {
        let (floats, integers) = (space(&[1.0], 1, lp(p)), space(&[1], 1, lp(p)));
        assert_eq!((floats.exponent(), integers.exponent()), (Some(p), Some(p)));
        let expected =
            if p.is_finite() { (3f64.powf(p) + 4f64.powf(p)).powf(p.recip()) } else { 4.0 };
        assert_near(norm(&[3, 4], lp(p)), expected, 1e-15);
        for scale in [1e-300, 1.0, 1e300] {
            assert_near(norm(&[3.0 * scale, 4.0 * scale], lp(p)), expected * scale, 1e-15);
        }
    }
}

#[test]
fn integers_are_ranked_exactly_where_floats_would_tie() {
    const BIG: i64 = 1 << 53;
    let key = |point: [i64; 3], p| {
        space(&[[-BIG, 0, 0], point].concat(), 3, lp(p)).measure(0, 1, &mut ()).key()
    };
    for p in [1.0, 2.0] {
        assert!(key([BIG, 0, 0], p) < key([BIG, 1, 0], p));
    }
    assert!(key([BIG - 1, 0, 0], f64::INFINITY) < key([BIG, 0, 0], f64::INFINITY));
    // The cubes differ by 1, with the same two largest gaps.
    assert!(key([(1 << 30) - BIG, 5, 0], 3.0) < key([(1 << 30) - BIG, 5, 1], 3.0));
    assert_eq!(norm(&[3i64 << 40, 4 << 40], Euclidean), (5i64 << 40) as f64);
}

#[test]
fn a_power_too_large_for_128_bits_ranks_after_those_that_fit() {
    let gaps = [1i64 << 42, 6 << 40, 1 << 43, 1 << 50];
    let line = space(&[&[0][..], &gaps].concat(), 1, lp(3.0));
    let keys = Vec::from_iter((1..=4).map(|at| line.measure(0, at, &mut ()).key()));
    assert!(keys.is_sorted_by(|a, b| a < b));
    for (key, gap) in keys.into_iter().zip(gaps) {
        assert_near(line.distance_of(key), gap as f64, 1e-15);
    }
}

#[test]
fn a_whole_root_is_the_largest_float_whose_power_fits() {
    for p in [3.0, 5.0, 7.0] {
        for key in (1..200).map(|x| 1.37f64.powi(x)) {
            let root = lp(p).distance(key);
            assert!(lp(p).term(0, root) <= key && lp(p).term(0, root.next_up()) > key);
        }
    }
    assert_eq!((norm(&[3.0, 4.0, 5.0], lp(3.0)), lp(3.0).distance(0.0)), (6.0, 0.0));
}

#[test]
fn plain_keys_end_where_a_float_would_round_or_leave_its_range() {
    let two = |power| 2f64.powi(power);
    let of_floats = |x: f64, p| space(&[x, 1.0], 1, lp(p)).has_plain_keys();
    for (fits, beyond, p) in
        [(489, 490, 2.0), (-390, -391, 2.0), (999, 1000, 1.0), (999, 1000, f64::INFINITY)]
    {
        assert!(of_floats(two(fits), p) && !of_floats(two(beyond), p), "2^{fits}, p = {p}");
    }
    let of_integers = |x: i64, p| space(&[x; 8], 8, lp(p)).has_plain_keys();
    for (beyond, p) in [(24, 2.0), (49, 1.0), (52, f64::INFINITY)] {
        assert!(of_integers((1 << beyond) - 1, p) && !of_integers(1 << beyond, p), "p = {p}");
        assert!(!of_integers(1 << 53, p));
    }
    assert!(!of_floats(1.0, 3.0));
}

#[test]
fn a_plain_key_goes_there_and_back() {
    for (p, plain, distance) in [(2.0, 25.0, 5.0), (1.0, 7.0, 7.0), (f64::INFINITY, 4.0, 4.0)] {
        for space in [space(&[0.0, 0.0, 3.0, 4.0], 2, lp(p)), space(&[0, 0, 3, 4], 2, lp(p))] {
            let key = space.measure(0, 1, &mut ()).key();
            assert_eq!((space.plain_key(key), space.key_of_plain(plain)), (Some(plain), key));
            assert_eq!(
                (space.distance_of_plain(plain), space.key_of_plain(0.0)),
                (distance, Key::ZERO)
            );
            let (low, high) = space.distance_bounds([3.0, 4.0].into_iter());
            assert!(0.999 * distance < low && low <= distance && distance <= high);
        }
    }
    assert_eq!(Key::from_distance(-0.0), Key::ZERO);
}

#[test]
fn sums_merge_exactly_and_pass_on_an_overflow() {
    let sum = |terms: &[f64]| {
        let mut sum = ExactSum::default();
        terms.iter().for_each(|&term| sum.add(term));
        sum
    };
    let mut total = sum(&[1e300, 3.0]);
    total.merge(&sum(&[-1e300, 0.5]));
    assert_eq!(total.value(), Ok(3.5));
    total.merge(&sum(&[f64::INFINITY, f64::NEG_INFINITY]));
    assert_eq!(total.value(), Err(Error::WeightOverflow));
}

#[test]
fn hashes_and_texts_say_what_they_are() {
    let (hashes, texts) = (Hamming::new([[0b1100], [0b0110]]).unwrap(), Levenshtein::new(["a"]));
    assert_eq!(hashes.distance(0, 1), 2.0);
    assert!(hashes.as_hamming().is_some() && texts.as_levenshtein().is_some());
}

#[test]
fn both_zeros_share_a_cell_of_no_width() {
    let mut grid = closepairs_core::grid::HashGrid::seeded(1);
    grid.reset(1, 0.0, 1);
    grid.insert(grid.cell(&[0.0]), 0);
    assert!(grid.around(grid.cell(&[-0.0])).eq([0]));
    grid.reset(1, f64::INFINITY, 1);
    assert_eq!(grid.side(), f64::INFINITY);
}
