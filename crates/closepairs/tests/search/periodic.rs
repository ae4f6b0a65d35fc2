//! Periodic boxes. Brute force shares the engine's nearest image, so that is checked by itself too.

use closepairs::metric::{Manhattan, Minkowski};
use closepairs::{Error, PeriodicBox, Points, Search};
use closepairs_datasets::Kind;

use crate::{check_ranks, counted, generated, parts};

/// The cell with unit sides and the angles 47°, 34° and 79°.
fn oblique() -> [[f64; 3]; 3] {
    let [alpha, beta, gamma] = [47f64, 34.0, 79.0].map(f64::to_radians);
    let y = (alpha.cos() - beta.cos() * gamma.cos()) / gamma.sin();
    [
        [1.0, 0.0, 0.0],
        [gamma.cos(), gamma.sin(), 0.0],
        [beta.cos(), y, (beta.sin().powi(2) - y * y).sqrt()],
    ]
}

#[test]
fn every_distance_is_the_least_over_all_images() {
    let sheared = [[1.0, 0.0, 0.0], [3.3, 0.9, 0.0], [-1.4, 1.6, 1.2]];
    let turned = [[0.0, -2.0, 0.0], [0.3, 0.0, 0.0], [0.0, 0.0, -1.0]];
    let upright = [[1.0, 0.0, 0.0], [0.0, 0.6, 0.0], [0.0, 0.0, 2.0]];
    let flat: Vec<f64> = Kind::UNIFORM.generate(16, 3, 1).iter().map(|x| 2.0 * x - 0.7).collect();
    let points = flat.as_chunks::<3>().0;
    for cell in [oblique(), sheared, turned, upright] {
        for periodic in [[true; 3], [true, false, true], [false, true, false]] {
            let search = Search::new(points)
                .unwrap()
                .periodic(PeriodicBox::partly_periodic(&cell, &periodic).unwrap())
                .unwrap();
            let pairs = search.within(f64::INFINITY).unwrap();
            assert_eq!(pairs.len(), 120);
            for pair in pairs {
                let through = |shift: &[i64]| {
                    let moved =
                        |axis: usize| (0..3).map(|k| shift[k] as f64 * cell[k][axis]).sum::<f64>();
                    (0..3)
                        .map(|axis| {
                            (points[pair.j()][axis] + moved(axis) - points[pair.i()][axis]).powi(2)
                        })
                        .sum::<f64>()
                        .sqrt()
                };
                let steps = |k: usize| if periodic[k] { -20..=20 } else { 0..=0 };
                let shifts = steps(0)
                    .flat_map(|a| steps(1).flat_map(move |b| steps(2).map(move |c| [a, b, c])));
                let least = shifts.map(|shift| through(&shift)).fold(f64::MAX, f64::min);
                assert!((pair.distance() - least).abs() < 1e-12, "{cell:?} {pair:?} {least}");
                assert!((through(&search.image_shift(&pair).unwrap()) - least).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn a_cell_may_be_sheared_without_limit() {
    let cell = PeriodicBox::triclinic(&[[1.0, 0.0], [1e9, 1.0]]).unwrap();
    let search = Search::new(&[[0.125, 0.0], [0.75, 0.5]]).unwrap().periodic(cell).unwrap();
    assert_eq!(search.closest().unwrap().as_ref().map(parts), Some((0, 1, 0.625)));
}

#[test]
fn every_radius_agrees_with_brute_force() {
    let boxes = [
        (1, PeriodicBox::rectangular(&[0.7])),
        (2, PeriodicBox::rectangular(&[1.0, 0.0])),
        (2, PeriodicBox::rectangular(&[0.01, 1.0])),
        (2, PeriodicBox::triclinic(&[[0.5, 0.0], [0.25, 0.5]])),
        (3, PeriodicBox::rectangular(&[1.0, 0.5, 0.8])),
        (3, PeriodicBox::triclinic(&oblique())),
        (8, PeriodicBox::rectangular(&[0.9; 8])),
    ];
    for (dimension, cell) in boxes {
        for kind in [Kind::UNIFORM, Kind::TENTHS, Kind::ROUNDED] {
            let search = generated(kind, 500, dimension).periodic(cell.clone().unwrap()).unwrap();
            check_ranks(&search, &[1, 900, 100_000]);
            check_ranks(&search.skip_duplicates(true).split_at(200).unwrap(), &[300, 40_000]);
        }
    }
}

#[test]
fn the_grid_does_the_work_in_any_metric_and_the_faces_add_little() {
    for p in [1.0, 2.0, 3.0, f64::INFINITY] {
        let cell = PeriodicBox::rectangular(&[1.0, 1.0]).unwrap();
        let search = generated(Kind::UNIFORM, 3000, 2)
            .periodic(cell)
            .unwrap()
            .metric(Minkowski::new(p).unwrap());
        check_ranks(&search, &[20_000]);
        let (_, counter) = counted(&search, |search| search.count_within(0.02));
        assert!(counter.steps("grid") == 1 && counter.operations() < 100 * 3000, "{counter:?}");
    }
}

#[test]
fn points_at_the_centre_on_a_face_and_far_outside() {
    let points = [[5, 5], [0, 3], [10, 3], [-29, 73], [9, 3]];
    let search = Search::new(&points)
        .unwrap()
        .periodic(PeriodicBox::rectangular(&[10.0; 2]).unwrap())
        .unwrap();
    let pairs = search.within_sorted(1.0).unwrap();
    assert_eq!(
        Vec::from_iter(pairs.iter().map(parts)),
        [(1, 2, 0.0), (1, 3, 1.0), (1, 4, 1.0), (2, 3, 1.0), (2, 4, 1.0)]
    );
    assert_eq!(search.image_shift(&pairs[1]), Some(vec![3, -7]));
    assert_eq!(search.count_within(1e9), Ok(10));
}

#[test]
fn a_periodic_lattice_has_the_same_neighbours_everywhere() {
    let cell = PeriodicBox::rectangular(&[20.0; 3]).unwrap();
    let search = generated(Kind::LATTICE, 8000, 3).periodic(cell).unwrap();
    assert_eq!(search.counts_within(&[1.0, 1.5, 17.5]), Ok(vec![8000 * 3, 8000 * 9, 4000 * 7999]));
}

#[test]
fn a_low_rank_and_a_count_of_all_pairs_do_not_visit_the_far_pairs() {
    let n = 50_000;
    for cell in [PeriodicBox::rectangular(&[1.0; 3]), PeriodicBox::triclinic(&oblique())] {
        let search = generated(Kind::UNIFORM, n, 3).periodic(cell.unwrap()).unwrap();
        let (kth, counter) = counted(&search, |search| search.kth_distance(10 * n as u64));
        assert_eq!(kth, Some(search.k_closest(10 * n).unwrap()[10 * n - 1].distance()));
        assert!(counter.operations() < 4000 * n as u64, "{counter:?}");
        let (count, counter) = counted(&search, |search| search.count_within(f64::INFINITY));
        assert_eq!((count, counter.evaluations()), (n as u64 * (n as u64 - 1) / 2, 0));
    }
}

#[test]
fn a_box_that_cannot_work_is_an_error() {
    let says = |result: Result<_, Error>, words: &str| {
        assert!(result.map(drop).unwrap_err().to_string().contains(words), "{words}")
    };
    says(PeriodicBox::triclinic(&[[0.1, 0.2], [0.3, 0.6]]), "singular");
    says(PeriodicBox::triclinic(&[[1.0, 0.0], [2f64.sqrt(), 0.0]]), "singular");
    says(PeriodicBox::triclinic(&[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]), "singular");
    says(PeriodicBox::triclinic(&[[1.0, 0.0], [0.0, 0.0]]), "singular");
    says(PeriodicBox::triclinic(&[[1.0, f64::NAN], [0.0, 1.0]]), "NaN");
    says(PeriodicBox::rectangular(&[-1.0]), "-1");
    let (search, cell) =
        (generated(Kind::UNIFORM, 9, 3), PeriodicBox::triclinic(&oblique()).unwrap());
    let invalid = |error| matches!(error, Some(Error::InvalidBox { .. }));
    assert!(invalid(search.clone().periodic(PeriodicBox::rectangular(&[1.0]).unwrap()).err()));
    assert!(invalid(search.periodic(cell.clone()).unwrap().metric(Manhattan).closest().err()));
    assert!(invalid(
        Search::from(Points::new(&[[1, 2]]).unwrap().on_globe().unwrap()).periodic(cell).err()
    ));
}
