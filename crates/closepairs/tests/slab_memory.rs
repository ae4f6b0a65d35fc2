//! A large set is searched for its closest pairs without a copy of it. This file holds one test,
//! so nothing else runs.

use closepairs::Search;
use closepairs_datasets::Kind;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

#[test]
fn the_closest_pairs_of_a_large_set_take_less_memory_than_its_points() {
    const N: usize = 2_200_000;
    let mut flat = Kind::UNIFORM.generate(N, 3, 1);
    // Close pairs along the first axis lie across every cut between slabs.
    for at in 0..2000 {
        let x = at as f64 / 2000.0;
        flat[6 * at..][..6].copy_from_slice(&[x, x, 2.0, x + 4.9e-4, x, 2.0]);
    }
    let (search, before) = (Search::from_flat(&flat, 3).unwrap().threads(2), HEAP.current_usage());
    HEAP.reset_peak_usage();
    let closest = search.k_closest(2100).unwrap();
    assert!(HEAP.peak_usage() - before < 16 * N);
    assert!(search.within_sorted(closest[2099].distance()).unwrap()[..2100] == closest);
    let planted = search.k_closest(N / 1024).unwrap();
    assert!(planted.iter().filter(|pair| pair.j() < 4000).count() > 500);
}
