//! Working memory, measured by the allocator. This file holds one test, so nothing else runs.

use std::ops::ControlFlow;

use closepairs::Search;
use closepairs_datasets::Kind;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

#[test]
fn working_memory_is_at_most_64_bytes_a_point_in_3d() {
    // The table of buckets is at its largest, for each point, just above 4/3 of a power of two.
    const N: usize = 1_400_000;
    for kind in [Kind::UNIFORM, Kind::BLOBS, Kind::COPIES, Kind::REPEATS, Kind::OUTLIER] {
        let flat = kind.generate(N, 3, 1);
        let single = Vec::from_iter(flat.iter().map(|&x| x as f32));
        for search in [Search::from_flat(&flat, 3).unwrap(), Search::from_flat(&single, 3).unwrap()]
        {
            let (search, before) = (search.threads(2), HEAP.current_usage());
            HEAP.reset_peak_usage();
            let radius = search.k_closest(1000).unwrap()[999].distance();
            search.count_within(radius).unwrap();
            search.for_each_within(10.0, |_| ControlFlow::Break(())).unwrap();
            let each = (HEAP.peak_usage() - before) / N;
            assert!((32..=64).contains(&each), "{kind}: {each} bytes a point");
        }
    }
}
