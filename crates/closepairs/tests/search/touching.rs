//! Points with radii.

use std::ops::ControlFlow;

use closepairs::{Algorithm, Error, PeriodicBox, Search};
use closepairs_datasets::{Kind, hashes};

use crate::{SKEWED, by_index, counted, generated, in_each_scope};

/// Most are near `unit`, and a few are a hundred times that.
fn radii(n: usize, unit: f64) -> Vec<f64> {
    Kind::UNIFORM
        .generate(n, 1, 3)
        .iter()
        .map(|x| unit * ((x + 1e-3).powf(-0.7) - 1.0).max(0.0))
        .collect()
}

#[test]
fn unequal_radii_agree_with_brute_force_in_several_classes() {
    const N: usize = 1500;
    let boxed =
        generated(Kind::REPEATS, N, 3).periodic(PeriodicBox::triclinic(&SKEWED).unwrap()).unwrap();
    let hashes = Search::from_hashes(hashes::PERCEPTUAL.generate(N, 8, 1)).unwrap();
    for (search, unit) in [(generated(Kind::REPEATS, N, 2), 0.003), (boxed, 0.004), (hashes, 0.3)] {
        let radii = radii(N, unit);
        for (search, gap) in in_each_scope(&search, N).iter().zip([-unit, 0.0, 2.0 * unit]) {
            let expected =
                search.clone().algorithm(Algorithm::BRUTE_FORCE).touching(&radii, gap).unwrap();
            let ((found, counter), mut streamed) =
                (counted(search, |search| search.touching(&radii, gap)), Vec::new());
            assert!(
                by_index(found) == expected && expected.len() > 100 && counter.steps("class") > 2
            );
            let keep = |batch: &[_]| {
                streamed.extend_from_slice(batch);
                ControlFlow::Continue(())
            };
            search.for_each_touching(&radii, gap, keep).unwrap();
            assert!(by_index(streamed) == expected);
        }
    }
}

#[test]
fn one_giant_does_not_widen_the_search_of_the_others() {
    const N: usize = 1_000_000;
    let (search, mut radii) = (generated(Kind::UNIFORM, N, 3), vec![0.003; N]);
    let (small, ordinary) = counted(&search, |search| search.touching(&radii, 0.0));
    radii[77] = 9.0;
    let (pairs, counter) = counted(&search, |search| search.touching(&radii, 0.0));
    assert_eq!(
        pairs.len(),
        N - 1 + small.iter().filter(|pair| pair.i() != 77 && pair.j() != 77).count()
    );
    assert!(counter.evaluations() < 2 * ordinary.evaluations());
}

#[test]
fn spheres_that_just_touch_count_and_bad_radii_are_named() {
    let search = Search::new(&[[0, 0], [3, 4]]).unwrap();
    let found = [0.0, -1e-9].map(|gap| search.touching(&[2.0, 3.0], gap).unwrap().len());
    assert_eq!(found, [1, 0]);
    assert!(matches!(
        search.touching(&[1.0, -1.0], 0.0),
        Err(Error::InvalidPointRadius { point: 1, .. })
    ));
    assert!(matches!(search.touching(&[1.0; 3], 0.0), Err(Error::LengthMismatch { found: 3, .. })));
    assert!(matches!(search.touching(&[1.0; 2], f64::NAN), Err(Error::InvalidRadius { .. })));
}
