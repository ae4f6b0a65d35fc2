//! Each kind is reproducible, and has the trait that makes it hard.

use std::collections::HashSet;

use closepairs_datasets::Kind;

fn distinct(values: &[f64], dimension: usize) -> usize {
    let bits = |point: &[f64]| Vec::from_iter(point.iter().map(|x| x.to_bits()));
    values.chunks(dimension).map(bits).collect::<HashSet<_>>().len()
}

#[test]
fn every_kind_gives_finite_reproducible_points_of_any_shape() {
    for &kind in Kind::ALL {
        for (n, dimension) in [(0, 2), (1, 1), (2, 3), (500, 2), (20, 100)] {
            let values = kind.generate(n, dimension, 7);
            assert_eq!(values.len(), n * dimension, "{kind}");
            assert!(values.iter().all(|x| x.is_finite()), "{kind}");
            assert_eq!(values, kind.generate(n, dimension, 7), "{kind}");
        }
        assert_eq!(kind.name().parse(), Ok(kind));
    }
    assert_ne!(Kind::UNIFORM.generate(3, 2, 1), Kind::UNIFORM.generate(3, 2, 2));
}

#[test]
fn the_hard_kinds_are_hard() {
    let points = |kind: Kind| kind.generate(10_000, 2, 3);
    assert_eq!(distinct(&points(Kind::COPIES), 2), 1);
    assert_eq!(distinct(&points(Kind::REPEATS), 2), 9000);
    assert_eq!(distinct(&points(Kind::ROUNDED), 1), 101);
    assert_eq!(
        (distinct(&points(Kind::LATTICE), 1), distinct(&points(Kind::LATTICE), 2)),
        (100, 10_000)
    );
    assert!(points(Kind::EXPONENTIAL).contains(&0.5f64.powi(1000)));
    assert!(points(Kind::OUTLIER).contains(&1e15));
    assert!(points(Kind::SORTED).iter().step_by(2).is_sorted());
    assert!(points(Kind::SPHERE).chunks(2).all(|p| (p[0].hypot(p[1]) - 1.0).abs() < 1e-15));
    assert!(points(Kind::QUARTERS).iter().all(|&x| f64::from(x as f32) == x));
}
