//! Counts across and along a line of sight.

use closepairs::LineOfSight::{self, LastAxis, Midpoint};
use closepairs::metric::Chebyshev;
use closepairs::{Algorithm, Error, Index, PairCounts, PeriodicBox, Result, Search};
use closepairs_datasets::Kind;

use crate::{SKEWED, counted, generated, in_each_scope};

const MU: [f64; 6] = [0.0, 0.1, 0.6, 0.8, 1.0, 1.5];

/// The tables of rp and π, and of s and μ, up to a reach.
fn tables(
    search: &Search,
    reach: f64,
    line: LineOfSight,
    weights: Option<&[f64]>,
) -> Result<[PairCounts; 2]> {
    let edges = [0.0, 0.01, 0.25, 0.5, 0.75, 1.0].map(|share| share * reach);
    Ok([
        search.count_rp_pi(&edges[1..], &edges[..5], line, weights)?,
        search.count_s_mu(&edges, &MU, line, weights)?,
    ])
}

/// Whole weights have exact sums, so the tables must be equal.
fn check(search: &Search, n: usize, reach: f64, line: LineOfSight) {
    let weights = Vec::from_iter((0..n).map(|at| (at % 5) as f64 - 1.0));
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE);
    let expected = tables(&brute, reach, line, Some(&weights)).unwrap();
    assert_eq!(tables(search, reach, line, Some(&weights)).as_ref(), Ok(&expected), "{search:?}");
    for (plain, expected) in tables(search, reach, line, None).unwrap().iter().zip(&expected) {
        assert_eq!((plain.counts(), plain.weights()), (expected.counts(), None), "{search:?}");
    }
}

#[test]
fn a_bin_holds_its_lower_edge_and_the_midpoint_turns_the_line_of_sight() {
    // Seen from the origin the two are side by side, 6 apart. Along the last axis, one is behind the other.
    let search = Search::new(&[[50.0, 0.0, -3.0], [50.0, 0.0, 3.0]]).unwrap();
    let edges = [0.0, 6.0, 7.0];
    let counts = |table: Result<PairCounts>| table.unwrap().counts().to_vec();
    assert_eq!(counts(search.count_rp_pi(&edges, &edges, LastAxis, None)), [0, 1, 0, 0]);
    assert_eq!(counts(search.count_rp_pi(&edges, &edges, Midpoint, None)), [0, 0, 1, 0]);
    assert_eq!(counts(search.count_s_mu(&edges, &[0.0, 0.5, 1.0], Midpoint, None)), [0, 0, 1, 0]);
    assert_eq!(counts(search.count_s_mu(&edges, &[0.0, 1.0], LastAxis, None)), [0, 0]);
    assert_eq!(counts(search.count_s_mu(&edges, &[0.0, 1.1], LastAxis, None)), [0, 1]);
}

#[test]
fn every_generator_agrees_with_brute_force() {
    const N: usize = 400;
    for (&kind, dimension) in Kind::ALL.iter().zip([3, 3, 2, 3, 4].into_iter().cycle()) {
        let search = generated(kind, N, dimension);
        // The reach is a distance that occurs, so some pairs lie on an edge.
        let distinct = search.clone().skip_duplicates(true).kth_distance(20 * N as u64);
        let reach = distinct.ok().flatten().filter(|r| (1e-300..1e300).contains(r)).unwrap_or(1.0);
        for search in in_each_scope(&search, N) {
            check(&search, N, reach, LastAxis);
            check(&search, N, reach, Midpoint);
        }
    }
}

#[test]
fn any_box_agrees_with_brute_force_also_past_half_of_it() {
    const N: usize = 700;
    let cells = [
        PeriodicBox::rectangular(&[1.0; 3]),
        PeriodicBox::rectangular(&[0.0, 0.5, 0.3]),
        PeriodicBox::triclinic(&SKEWED),
    ];
    for (cell, kind) in cells.into_iter().zip([Kind::TENTHS, Kind::REPEATS, Kind::UNIFORM]) {
        let search = generated(kind, N, 3).periodic(cell.unwrap()).unwrap();
        for (search, reach) in in_each_scope(&search, N).iter().zip([0.04, 0.4, 0.8]) {
            check(search, N, reach, LastAxis);
        }
    }
}

#[test]
fn the_work_follows_the_pairs_and_no_bit_depends_on_the_threads() {
    const N: usize = 40_000;
    let mut flat = Kind::UNIFORM.generate(N, 3, 1);
    flat[0] = 1e9;
    let (search, weights) = (Search::from_flat(&flat, 3).unwrap(), Kind::UNIFORM.generate(N, 1, 2));
    for line in [LastAxis, Midpoint] {
        let (found, work) = counted(&search, |search| tables(search, 0.05, line, Some(&weights)));
        let pairs: u64 = found[1].counts().iter().sum();
        assert_eq!(Ok(pairs), search.count_within(0.05f64.next_down()));
        assert!((pairs..60 * pairs).contains(&work.evaluations()), "{pairs}: {work:?}");
        assert_eq!(tables(&search.clone().threads(2), 0.05, line, Some(&weights)), Ok(found));
    }
}

#[test]
fn keys_an_index_and_very_unequal_sets_count_the_same_pairs() {
    let flat = Kind::UNIFORM.generate(1500, 3, 3);
    let (points, search) = (flat.as_chunks::<3>().0, Search::from_flat(&flat, 3).unwrap());
    check(&search.clone().by((0..1500).map(|at| at % 3)).unwrap(), 1500, 0.3, Midpoint);
    check(&search.clone().split_at(2).unwrap(), 1500, 0.5, LastAxis);
    let mut index = Index::new(points).unwrap();
    index.remove(0..500).unwrap();
    let rest = Search::new(&points[500..]).unwrap();
    assert_eq!(tables(&index.search(), 0.2, LastAxis, None), tables(&rest, 0.2, LastAxis, None));
}

#[test]
fn bad_bins_and_spaces_without_a_line_of_sight_are_refused() {
    let search = generated(Kind::UNIFORM, 9, 3);
    for edges in [&[][..], &[1.0], &[1.0, 1.0], &[-1.0, 1.0], &[0.0, f64::NAN]] {
        let table = search.count_rp_pi(&[0.0, 1.0], edges, LastAxis, None);
        assert!(matches!(table, Err(Error::InvalidBins { reason }) if reason.contains("pi")));
    }
    let boxed = search.clone().periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap()).unwrap();
    assert!(matches!(tables(&boxed, 0.1, Midpoint, None), Err(Error::InvalidBox { .. })));
    assert!(tables(&search, 0.1, LastAxis, Some(&[1.0])).is_err());
    for search in [search.metric(Chebyshev), Search::from_texts(["a", "b"])] {
        assert!(matches!(tables(&search, 0.1, LastAxis, None), Err(Error::Unsupported { .. })));
    }
}
