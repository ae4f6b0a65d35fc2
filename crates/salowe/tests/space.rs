//! Space is O(n + k), whatever the ties. This file holds one test, so nothing else runs.

use closepairs_core::metric::Euclidean;
use closepairs_core::{ClosestPair, Points, Space};
use closepairs_datasets::Kind;
use closepairs_salowe::Salowe;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

#[test]
fn a_lattice_takes_no_more_memory_than_uniform_points() {
    // The lattice has half a million pairs at its least L∞ distance.
    let [uniform, lattice] = [Kind::UNIFORM, Kind::LATTICE].map(|kind| {
        let space = Space::new(Points::from_vec(kind.generate(4096, 6, 1), 6).unwrap(), Euclidean);
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        Salowe::new().closest(&space).unwrap();
        HEAP.peak_usage() - before
    });
    assert!(lattice < uniform + uniform / 4, "{uniform}, {lattice}");
}
