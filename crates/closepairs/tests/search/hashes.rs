//! Hashes, by the engine's blocks of bits and by its scan.

use closepairs::annulus::spaces::Hamming;
use closepairs::{Error, Search};
use closepairs_datasets::hashes;

use crate::{check_radii, check_ranks, counted, parts};

#[test]
fn tables_of_blocks_find_what_brute_force_finds() {
    const N: usize = 9000;
    for (kind, bytes) in hashes::ALL.iter().zip([8, 17, 32, 8]) {
        let search = Search::from_hashes(kind.generate(N, bytes, 1)).unwrap();
        let counter = check_radii(&search, N, &[0.0, 1.0, 3.5, bytes as f64 - 1.0]);
        assert!(counter.steps("blocks") > 20, "{kind:?}: {counter:?}");
    }
}

#[test]
fn a_scan_agrees_at_every_width_and_rank() {
    for (n, bytes) in [(0, 8), (1, 8), (9, 1), (67, 3), (300, 8), (500, 16), (200, 24), (400, 100)]
    {
        let search = Search::from_hashes(hashes::PERCEPTUAL.generate(n, bytes, 2)).unwrap();
        check_ranks(&search, &[1, n + 1, n * n / 4 + 1, n * n + 1]);
        check_ranks(&search.split_at(n / 3).unwrap().skip_duplicates(true), &[2, n * n / 8 + 1]);
    }
}

#[test]
fn hard_hashes_cost_what_ordinary_ones_do() {
    const N: usize = 200_000;
    for kind in hashes::ALL {
        // The released way in, which must reach the same search.
        let search = Search::from_space(Hamming::new(kind.generate(N, 8, 3)).unwrap());
        let (count, counting) = counted(&search, |search| search.count_within(3.0));
        let (top, ranking) = counted(&search, |search| search.k_closest(10));
        assert!(count > N as u64 / 2 && top.iter().all(|pair| pair.distance() == 0.0));
        // The kernel compares eight pairs at once.
        assert!(
            counting.operations() - counting.evaluations() / 8 * 7 < 50 * N as u64,
            "{kind:?}: {counting:?}"
        );
        assert!(ranking.operations() < 10 * N as u64, "{kind:?}: {ranking:?}");
    }
}

#[test]
fn a_million_copies_are_never_paired_one_by_one() {
    let search = Search::from_hashes((0..1_000_000).map(|at| at % 2_u64)).unwrap();
    assert_eq!(search.counts_within(&[0.0, 1.0]), Ok(vec![249_999_500_000, 499_999_500_000]));
    assert_eq!(search.quantile(0.5), Ok(Some(1.0)));
    assert_eq!(search.within(0.0), Err(Error::AnswerTooLarge { pairs: 249_999_500_000 }));
    let top = |search: Search| Vec::from_iter(search.k_closest(2).unwrap().iter().map(parts));
    assert_eq!(top(search.clone()), [(0, 2, 0.0), (0, 4, 0.0)]);
    assert_eq!(top(search.skip_duplicates(true)), [(0, 1, 1.0), (0, 3, 1.0)]);
}

#[test]
fn hashes_come_in_any_unsigned_form_of_one_length() {
    let distance = |search: closepairs::Result<Search>| search?.kth_distance(1);
    assert_eq!(distance(Search::from_hashes([0, u128::MAX])), Ok(Some(128.0)));
    assert_eq!(distance(Search::from_hashes([[1u64, 0], [0, 3]].iter())), Ok(Some(3.0)));
    assert_eq!(distance(Search::from_hashes([[0u8; 0]; 2])), Ok(Some(0.0)));
    assert_eq!(
        distance(Search::from_hashes([vec![1u8], vec![1], vec![1, 2]])),
        Err(Error::DimensionMismatch { point: 2, expected: 1, found: 2 })
    );
}

#[test]
fn a_scan_counts_into_many_bins_with_duplicates_in_its_rows_and_columns() {
    for bytes in [8, 100] {
        let mut rows = Vec::from_iter(closepairs_datasets::plain::hashes(700, bytes, 3));
        (0..90).for_each(|at| rows[7 * at + 9] = rows[at % 4].clone());
        let radii =
            Vec::from_iter((0..12).map(|at| (4 * bytes + at) as f64 * 1.25 - (bytes + 8) as f64));
        let search = Search::from_hashes(&rows).unwrap();
        assert!(check_radii(&search, 700, &radii).steps("bit scan") > 0);
        let median = search.clone().algorithm(closepairs::Algorithm::BRUTE_FORCE).quantile(0.5);
        assert_eq!(search.quantile(0.5), median);
    }
}
