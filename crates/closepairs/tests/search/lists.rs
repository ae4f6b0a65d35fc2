//! Neighbour lists in the shapes that simulations use, and counts of every image.

use closepairs::{
    Algorithm, Error, Index, ListOptions, NeighborList, PeriodicBox, Points, Rdf, Search,
    VerletList,
};
use closepairs_datasets::Kind;

use crate::{SKEWED, counted, generated, in_each_scope};

type Row = (usize, usize, Vec<i32>, u64);

/// In the list's own order.
fn rows(list: &NeighborList) -> Vec<Row> {
    list.iter()
        .map(|(pair, shift)| (pair.i(), pair.j(), shift.into(), pair.distance().to_bits()))
        .collect()
}

fn sorted(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_unstable();
    rows
}

fn by_brute_force<'a>(search: &Search<'a>) -> Search<'a> {
    search.clone().algorithm(Algorithm::BRUTE_FORCE)
}

fn skewed(scale: f64) -> [[f64; 3]; 3] {
    SKEWED.map(|vector| vector.map(|x| x * scale))
}

fn in_cell<'a>(flat: &'a [f64], vectors: &[[f64; 3]; 3]) -> Search<'a> {
    Search::from_flat(flat, 3).unwrap().periodic(PeriodicBox::triclinic(vectors).unwrap()).unwrap()
}

/// Points that lie up to four cells outside a unit one.
fn unwrapped(n: usize, seed: u64) -> Vec<f64> {
    Kind::UNIFORM.generate(n, 3, seed).iter().map(|x| 8.0 * x - 4.0).collect()
}

#[test]
fn a_full_sorted_list_has_each_pair_both_ways_with_its_vector() {
    for (n, radius) in [(1, 1.5), (60, 0.7), (1500, 0.1)] {
        let flat = unwrapped(n, 1);
        let search = in_cell(&flat, &SKEWED);
        let half = rows(&by_brute_force(&search).neighbor_list(radius).unwrap());
        let turned = |(i, j, shift, distance): &Row| {
            (*j, *i, shift.iter().map(|steps| -steps).collect(), *distance)
        };
        let expected = sorted(half.iter().map(turned).chain(half.iter().cloned()).collect());
        let options = ListOptions::within(radius).full(true).sorted(true);
        let (list, vectors) = search.neighbor_vectors(options).unwrap();
        assert!(!half.is_empty() && rows(&list) == expected, "{n}");
        assert_eq!(vectors.len(), 3 * list.len());
        for ((pair, shift), vector) in list.iter().zip(vectors.chunks(3)) {
            for axis in 0..3 {
                let offset: f64 = (0..3).map(|at| f64::from(shift[at]) * SKEWED[at][axis]).sum();
                let plain = flat[3 * pair.j() + axis] - flat[3 * pair.i() + axis] + offset;
                assert!((vector[axis] - plain).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn each_two_species_have_their_own_cutoff_and_a_rare_wide_one_costs_little() {
    let flat = unwrapped(3000, 2);
    let search = in_cell(&flat, &skewed(2.0));
    let species = Vec::from_iter((0..3000).map(|at| if at % 500 == 0 { 2 } else { at % 2 }));
    let cutoffs = [0.05, 0.1, 0.5, 0.1, -1.0, 0.3, 0.5, 0.3, 0.0];
    let (widest, all_work) = counted(&search, |search| search.neighbor_list(0.5));
    let is_near = |(i, j, _, distance): &Row| {
        f64::from_bits(*distance) <= cutoffs[(3 * species[*i] + species[*j]) as usize]
    };
    let expected = sorted(rows(&widest).into_iter().filter(is_near).collect());
    let options = ListOptions::by_species(&species, &cutoffs).sorted(true);
    let (list, work) = counted(&search, |search| search.neighbor_list_with(options));
    assert!(rows(&list) == expected && expected.len() > 3000);
    assert!(4 * work.evaluations() < all_work.evaluations(), "{work:?} {all_work:?}");
    for (cutoffs, words) in [
        (&[1.0, 2.0, 3.0][..], "square"),
        (&[1.0, 2.0, 3.0, 1.0], "one way"),
        (&[1.0], "point 0 is of species 2"),
    ] {
        let list = search.neighbor_list_with(ListOptions::by_species(&species, cutoffs));
        assert!(matches!(list, Err(Error::InvalidCutoffs { reason }) if reason.contains(words)));
    }
}

#[test]
fn a_batch_is_the_lists_of_its_structures_however_they_are_mixed() {
    // One structure is large, most are small, and the last has no atoms.
    let structures = Vec::from_iter((0..1600).map(|at| if at % 2 == 0 { 7 } else { at % 61 }));
    let flat = unwrapped(structures.len(), 3);
    let cell = |at: u32| {
        PeriodicBox::partly_periodic(
            &skewed(1.0 + f64::from(at % 5)),
            &[true, !at.is_multiple_of(3), true],
        )
    };
    let cells = Vec::from_iter((0..62).map(|at| cell(at).unwrap()));
    let mut expected = Vec::new();
    for (structure, cell) in (0..).zip(&cells) {
        let atoms = Vec::from_iter((0..1600).filter(|&at| structures[at] == structure));
        let own = Vec::from_iter(atoms.iter().flat_map(|&at| &flat[3 * at..][..3]).copied());
        let search = Search::from_flat(&own, 3).unwrap().periodic(cell.clone()).unwrap();
        let list = by_brute_force(&search).neighbor_list(0.9).unwrap().into_full().unwrap();
        expected.extend(rows(&list).into_iter().map(|(i, j, s, d)| (atoms[i], atoms[j], s, d)));
    }
    let (search, expected) = (Search::from_flat(&flat, 3).unwrap(), sorted(expected));
    let options = ListOptions::within(0.9).batch(&structures, &cells).full(true);
    for search in [search.clone().threads(1), search.clone().threads(2), by_brute_force(&search)] {
        assert!(rows(&search.neighbor_list_with(options.sorted(true)).unwrap()) == expected);
        assert!(sorted(rows(&search.neighbor_list_with(options).unwrap())) == expected);
    }
    assert!(search.neighbor_list_with(options.batch(&structures, &cells[..9])).is_err());
    assert!(search.neighbor_list_with(options.batch(&structures[1..], &cells)).is_err());
}

#[test]
fn a_verlet_list_is_exact_at_every_step_and_searches_seldom() {
    const N: usize = 200;
    let (mut flat, mut scale) = (unwrapped(N, 4), 2.0);
    let mut verlet = VerletList::new(0.4, 0.1).unwrap().full(true).sorted(true);
    for step in 0..120 {
        // The atoms jiggle and drift, the cell breathes, and some atoms are moved by a whole cell.
        let strain = if step < 60 { 1.001 } else { 0.998 };
        scale *= strain;
        let kicks = Kind::UNIFORM.generate(N, 3, step);
        flat.iter_mut().zip(kicks).for_each(|(x, kick)| *x = *x * strain + 0.01 * (kick - 0.3));
        let (atom, cell) = (3 * step as usize, skewed(scale));
        (0..3).for_each(|axis| flat[atom + axis] += cell[atom % 2 + 1][axis]);
        let before = verlet.searches();
        if step == 100 {
            flat[0] += 0.3;
        }
        let options = ListOptions::within(0.4).full(true).sorted(true);
        let (expected, their_vectors) = in_cell(&flat, &cell).neighbor_vectors(options).unwrap();
        let (points, cell) =
            (Points::from_flat(&flat, 3).unwrap(), PeriodicBox::triclinic(&cell).unwrap());
        let (list, vectors) = verlet.update_with_vectors(&points, Some(&cell)).unwrap();
        assert!(rows(list) == rows(&expected) && vectors == their_vectors, "step {step}");
        assert!(step != 100 || verlet.searches() == before + 1);
    }
    assert!((2..20).contains(&verlet.searches()), "{verlet:?}");
    assert_eq!(verlet.update(&Points::new(&[0.0, 0.4, 0.81]).unwrap(), None).unwrap().len(), 2);
    assert!(VerletList::new(1.0, -0.1).is_err() && VerletList::new(f64::NAN, 0.1).is_err());
}

#[test]
fn the_count_of_images_is_the_length_of_their_list() {
    for (kind, n, radii) in [
        (Kind::UNIFORM, 7, [0.0, 0.3, 2.5]),
        (Kind::TENTHS, 200, [0.1, 0.5, 0.7]),
        (Kind::REPEATS, 900, [0.0, 0.04, 0.2]),
    ] {
        let search = generated(kind, n, 3).periodic(PeriodicBox::triclinic(&SKEWED).unwrap());
        let weights = Vec::from_iter((0..n).map(|at| (at % 7) as f64 - 2.0));
        for (scope, search) in in_each_scope(&search.unwrap(), n).iter().enumerate() {
            let all = by_brute_force(search).neighbor_list(radii[2]).unwrap();
            let second = if scope == 2 { n / 3 } else { 0 };
            let counts = search.image_counts_within(&radii).unwrap();
            let weighed = search.weighted_image_counts_within(&radii, &weights).unwrap();
            for ((radius, count), weighed) in radii.iter().zip(counts).zip(weighed) {
                let near = || all.pairs().iter().filter(|pair| pair.distance() <= *radius);
                let weight = near().map(|pair| weights[pair.i()] * weights[second + pair.j()]);
                let expected = (near().count() as u64, count, weight.sum());
                assert_eq!((count, weighed.count(), weighed.weight()), expected, "{search:?}");
            }
        }
    }
}

#[test]
fn an_index_gives_shaped_lists_of_the_points_that_it_still_has() {
    let (flat, cell) = (unwrapped(300, 5), PeriodicBox::triclinic(&SKEWED).unwrap());
    let mut index = Index::builder().periodic(cell).build(flat.as_chunks::<3>().0).unwrap();
    index.remove(0..100).unwrap();
    let (species, cutoffs) = (Vec::from_iter((0..300).map(|at| at % 2)), [0.1, 0.3, 0.3, 0.2]);
    let options = |from: usize| ListOptions::by_species(&species[from..], &cutoffs).sorted(true);
    let rest = in_cell(&flat[300..], &SKEWED);
    let expected = rows(&rest.neighbor_list_with(options(100)).unwrap());
    let expected =
        Vec::from_iter(expected.into_iter().map(|(i, j, s, d)| (i + 100, j + 100, s, d)));
    assert!(rows(&index.search().neighbor_list_with(options(0)).unwrap()) == expected);
    assert_eq!(index.search().image_counts_within(&[0.6]), rest.image_counts_within(&[0.6]));
}

#[test]
fn g_of_an_ideal_gas_is_one_and_a_crystals_is_that_of_any_supercell() {
    let cube = |side: f64| PeriodicBox::rectangular(&[side; 3]).unwrap();
    let mut gas = Rdf::new(&[0.1, 0.3, 0.6, 0.9]).unwrap();
    let search = generated(Kind::UNIFORM, 2000, 3).periodic(cube(1.0)).unwrap();
    gas.add(&search).unwrap();
    gas.add(&search.clone().split_at(500).unwrap()).unwrap();
    assert!(gas.frames() == 2 && gas.g().iter().all(|g| (g - 1.0).abs() < 0.01), "{gas:?}");
    let before = gas.clone();
    assert!(gas.add(&generated(Kind::UNIFORM, 9, 3)).is_err() && gas == before);

    let [small, large] = [1, 3].map(|side: i32| {
        let site = |at: i32| [at % side, at / side % side, at / side / side].map(f64::from);
        let (sites, mut rdf) =
            (Vec::from_iter((0..side.pow(3)).map(site)), Rdf::new(&[0.0, 1.0, 1.5, 2.0]).unwrap());
        rdf.add(&Search::new(&sites).unwrap().periodic(cube(side.into())).unwrap()).unwrap();
        rdf
    });
    // A bin holds its lower edge: the six neighbours at 1 are in the second.
    assert_eq!(small.coordination(), [0.0, 18.0, 26.0]);
    assert_eq!(large.coordination(), small.coordination());
    assert!(small.g().iter().zip(large.g()).all(|(a, b)| (a - b).abs() < 1e-12));
}
