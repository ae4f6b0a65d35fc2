//! Keys, bounds and selection, against exact arithmetic and sorting.

use closepairs_core::metric::{Euclidean, Minkowski};
use closepairs_core::{
    BruteForce, KClosest, KthDistance, MetricSpace, Points, Space, TopK, Within, select,
};
use num_bigint::BigUint;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select as one_of;
use proptest::test_runner::RngSeed;

fn lp(p: f64) -> Minkowski {
    Minkowski::new(p).unwrap()
}

fn exponent() -> impl Strategy<Value = f64> {
    one_of(vec![1.0, 1.5, 2.0, 3.0, 15.0, 200.0, 1e9, f64::INFINITY])
}

/// Six coordinates of one scale, which may be anywhere in the range of `f64`.
fn any_scale() -> impl Strategy<Value = Vec<f64>> {
    let power = prop_oneof![-1074..1023, -455..-445, 508..514, -1074..-1065];
    (vec(-1.0..1.0f64, 6), power).prop_map(|(values, power): (_, i32)| {
        values.iter().map(|x| x * 2f64.powi(power / 2) * 2f64.powi(power - power / 2)).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn distances_rise_with_keys_and_respect_their_bounds(flat in any_scale(), p in exponent()) {
        let space = Space::new(Points::from_flat(&flat, 2).unwrap(), lp(p));
        let mut all = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| space.measure(a, b, &mut ()));
        all.sort();
        prop_assert!(all.map(|pair| space.distance_of(pair.key())).is_sorted());
        let gaps = [0, 1].map(|axis| (flat[axis] - flat[2 + axis]).abs());
        let (widest, distance) = (gaps[0].max(gaps[1]), space.distance(0, 1));
        let (low, high) = space.distance_bounds(gaps.into_iter());
        prop_assert!(low <= distance && distance <= high);
        prop_assert!(widest <= space.reach(distance) && distance <= space.diameter(widest));
        prop_assert_eq!(distance == 0.0, widest == 0.0);
    }

    #[test]
    fn euclidean_distance_is_right_at_every_scale(flat in any_scale()) {
        let space = Space::new(Points::from_flat(&flat, 2).unwrap(), Euclidean);
        let expected = (flat[0] - flat[2]).hypot(flat[1] - flat[3]);
        prop_assert!(space.distance(0, 1).to_bits().abs_diff(expected.to_bits()) <= 2);
    }

    #[test]
    fn integer_keys_order_as_exact_arithmetic_does(
        (p, far) in one_of(vec![(1u32, 1i64 << 53), (2, 1 << 53), (2, 1 << 30), (3, 1 << 40)]),
        offsets in vec(0..4i64, 6),
    ) {
        let flat = [-far, 0, far - offsets[0], offsets[1], far - offsets[2], offsets[3]];
        let space = Space::new(Points::from_flat(&flat, 2).unwrap(), lp(p.into()));
        let exact = |to: usize| -> BigUint {
            (0..2).map(|axis| BigUint::from(flat[axis].abs_diff(flat[2 * to + axis])).pow(p)).sum()
        };
        let key = |to| space.measure(0, to, &mut ()).key();
        prop_assert_eq!(key(1).cmp(&key(2)), exact(1).cmp(&exact(2)));
    }

    #[test]
    fn brute_force_agrees_with_itself_and_with_sorting(
        points in vec([0..4i32, 0..4i32], 0..9),
        k in 0..40usize,
    ) {
        let space = Space::new(Points::new(&points).unwrap(), Euclidean);
        let mut all = Vec::new();
        for (j, b) in points.iter().enumerate() {
            for (i, a) in points[..j].iter().enumerate() {
                all.push(((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2), i, j));
            }
        }
        all.sort();
        let all = Vec::from_iter(all.iter().map(|&(key, i, j)| (i, j, f64::from(key).sqrt())));
        let found = BruteForce.k_closest(&space, k).unwrap();
        let found = Vec::from_iter(found.iter().map(|pair| (pair.i(), pair.j(), pair.distance())));
        prop_assert_eq!(&found[..], &all[..k.min(all.len())]);
        let kth = k.checked_sub(1).and_then(|rank| all.get(rank)).map(|pair| pair.2);
        prop_assert_eq!(BruteForce.kth_distance(&space, k as u64), Ok(kth));
        let radius = kth.unwrap_or(1.0);
        let inside = all.iter().filter(|pair| pair.2 <= radius).count();
        prop_assert_eq!(BruteForce.within(&space, radius).unwrap().len(), inside);
    }

    #[test]
    fn selection_puts_the_item_in_its_sorted_place(items in vec(0..30u8, 1..300), seed: usize) {
        let rank = seed % items.len();
        let (mut sorted, mut quick, mut sure) = (items.clone(), items.clone(), items);
        sorted.sort_unstable();
        prop_assert_eq!(*select::nth(&mut quick, rank, u8::cmp), sorted[rank]);
        prop_assert_eq!(*select::nth_worst_case(&mut sure, rank, u8::cmp), sorted[rank]);
        sure[..rank].sort_unstable();
        sure[rank..].sort_unstable();
        prop_assert_eq!(sure, sorted);
    }

    #[test]
    fn the_weighted_median_meets_its_definition(items in vec((0..9u8, 1..50u64), 1..60)) {
        let mut items = Vec::from_iter(items.iter().map(|&(x, weight)| (f64::from(x), weight)));
        let median = select::weighted_median(&mut items).unwrap();
        let below = |x: f64| items.iter().filter(|item| item.0 < x).map(|item| item.1).sum::<u64>();
        let total = below(f64::INFINITY);
        prop_assert!(2 * below(median) < total && 2 * below(median.next_up()) >= total);
    }

    #[test]
    fn top_k_keeps_the_smallest(mut items in vec(0..50u8, 0..200), k in 0..250usize) {
        let mut best = TopK::new(k, items.len() as u64).unwrap();
        items.iter().for_each(|&item| best.offer(item));
        items.sort_unstable();
        items.truncate(k);
        let kept = best.into_sorted();
        prop_assert!(kept.capacity() <= 2 * items.len());
        prop_assert_eq!(kept, items);
    }
}

#[test]
fn whole_exponents_give_perfect_powers_exactly() {
    let integers = Space::new(Points::new(&[[0, 0, 0], [3, 4, 5]]).unwrap(), lp(3.0));
    let floats = Space::new(Points::new(&[[0.0; 3], [3.0, 4.0, 5.0]]).unwrap(), lp(3.0));
    assert_eq!((integers.distance(0, 1), floats.distance(0, 1)), (6.0, 6.0));
}
