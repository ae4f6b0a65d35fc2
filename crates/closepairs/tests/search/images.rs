//! Neighbour lists: every periodic image.

use std::ops::ControlFlow;

use closepairs::metric::{Chebyshev, Cosine};
use closepairs::{Algorithm, Error, NeighborList, Pair, PeriodicBox, Points, Search};
use closepairs_datasets::Kind;

use crate::{SKEWED, Weighted, by_index, counted, generated, in_each_scope};

fn rows(list: &NeighborList) -> Vec<(usize, usize, Vec<i32>, u64)> {
    let row = |(pair, shift): (Pair, &[i32])| {
        (pair.i(), pair.j(), shift.to_vec(), pair.distance().to_bits())
    };
    let mut rows = Vec::from_iter(list.iter().map(row));
    rows.sort_unstable();
    rows
}

/// At a distance that occurs and just below it, and with radii.
fn check(search: &Search, n: usize, about: f64) {
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    let all = brute.neighbor_list(about).unwrap();
    let last = all.pairs().iter().map(Pair::distance).fold(0.0, f64::max);
    assert!(last > 0.0, "{search:?}");
    for radius in [last, last.next_down()] {
        let (mut expected, mut streamed) = (rows(&all), Vec::new());
        expected.retain(|row| f64::from_bits(row.3) <= radius);
        assert!(
            rows(&search.neighbor_list(radius).unwrap()) == expected,
            "{search:?}, r = {radius}"
        );
        let keep = |part: &NeighborList| {
            streamed.extend(rows(part));
            ControlFlow::Continue(())
        };
        search.for_each_image(None, radius, keep).unwrap();
        streamed.sort_unstable();
        assert!(streamed == expected);
    }
    let radii = Vec::from_iter((0..n).map(|at| about * [0.6, 0.05, 0.3, 0.0][at % 4]));
    let [found, expected] =
        [search, &brute].map(|search| rows(&search.touching_images(&radii, -0.1 * about).unwrap()));
    assert!(found == expected, "{search:?}");
}

#[test]
fn any_cell_agrees_with_brute_force_wherever_the_points_lie() {
    let sheared = [[1.0, 0.0, 0.0], [4000.0, 1.0, 0.0], [-7.3, 31.0, 0.5]];
    let slab = [SKEWED[0], SKEWED[1], [0.0; 3]];
    let cells = [
        PeriodicBox::rectangular(&[0.7, 1.0, 0.5]),
        PeriodicBox::rectangular(&[0.0, 0.0, 0.3]),
        PeriodicBox::triclinic(&SKEWED),
        PeriodicBox::triclinic(&sheared),
        PeriodicBox::partly_periodic(&slab, &[true, true, false]),
    ];
    for cell in cells.map(Result::unwrap) {
        for (kind, n, stretch, radius) in [
            (Kind::REPEATS, 300, 1.0, 0.3),
            (Kind::TENTHS, 64, 1.0, 0.8),
            (Kind::UNIFORM, 9, 1e3, 2.5),
        ] {
            let flat = kind.generate(n, 3, 1).iter().map(|x| x * stretch).collect();
            let search = Search::from(Points::from_vec::<f64>(flat, 3).unwrap())
                .periodic(cell.clone())
                .unwrap();
            let scopes = in_each_scope(&search, n);
            scopes
                .iter()
                .take(if stretch > 1.0 { 2 } else { 3 })
                .for_each(|search| check(search, n, radius));
        }
    }
}

#[test]
fn other_metrics_and_dimensions_have_images_too() {
    for (dimension, radius) in [(1, 3.0), (2, 1.1), (8, 0.7)] {
        let cell = PeriodicBox::rectangular(&vec![1.0; dimension]).unwrap();
        let search = generated(Kind::UNIFORM, 40, dimension).periodic(cell).unwrap();
        check(&search.clone().metric(Chebyshev), 40, radius);
        check(&search.metric(Weighted([1.0, 9.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0])), 40, radius);
    }
}

#[test]
fn one_atom_meets_the_lattice_points_of_a_ball_ten_cells_wide() {
    let atom = Search::new(&[[0.3, -7.0, 2.0]])
        .unwrap()
        .periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap());
    let full = atom.unwrap().neighbor_list(10.0).unwrap().into_full().unwrap();
    // The ball holds 4,169 whole points, of which one is its centre.
    assert_eq!(full.len(), 4168);
    assert!(full.iter().all(|(pair, shift)| pair.distance()
        == f64::from(shift.iter().map(|s| s * s).sum::<i32>()).sqrt()));
}

#[test]
fn in_a_wide_box_the_list_is_that_of_the_nearest_images_and_takes_linear_work() {
    let search = generated(Kind::UNIFORM, 50_000, 3)
        .periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap())
        .unwrap();
    let (list, counter) = counted(&search, |search| search.neighbor_list(0.04));
    assert!(by_index(list.pairs().into()) == by_index(search.within(0.04).unwrap()));
    let widened = |shift: &[i32]| shift.iter().map(|&steps| steps.into()).collect();
    assert!(list.iter().all(|(pair, shift)| search.image_shift(&pair) == Some(widened(shift))));
    assert!(counter.evaluations() < 300 * 50_000 && counter.steps("ghosts") == 1);
}

#[test]
fn what_has_no_list_says_why() {
    let boxed = |point: f64| {
        Search::from(Points::from_vec(vec![point; 3], 3).unwrap())
            .periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap())
            .unwrap()
    };
    let cosine = Search::new(&[[1.0, 2.0]]).unwrap().metric(Cosine);
    for (search, radius, words) in [
        (boxed(0.0), f64::INFINITY, "too many images"),
        (boxed(0.0), 1e5, "do not fit in memory"),
        (boxed(1e12), 1.0, "32 bits"),
        (cosine, 1.0, "no periodic images"),
        (Search::from_texts(["a"]), 1.0, "no coordinates"),
    ] {
        assert!(
            matches!(search.neighbor_list(radius), Err(Error::InvalidBox { reason }) if reason.contains(words)),
            "{words}"
        );
    }
    let none = Search::from_flat::<f64>(&[], 3)
        .unwrap()
        .periodic(PeriodicBox::triclinic(&SKEWED).unwrap());
    assert!(none.unwrap().neighbor_list(5.0).unwrap().is_empty());
}

#[test]
fn a_cutoff_of_many_cells_is_refused_before_any_image_is_made() {
    let (cell, mut counter) =
        (PeriodicBox::rectangular(&[1.0; 3]).unwrap(), closepairs::Counter::default());
    let search = generated(Kind::UNIFORM, 5000, 3).periodic(cell).unwrap();
    let list = search.observer(&mut counter).neighbor_list(300.0);
    assert!(matches!(list, Err(Error::AnswerTooLarge { .. })), "{list:?}");
    assert_eq!(counter.operations(), 0);
}
