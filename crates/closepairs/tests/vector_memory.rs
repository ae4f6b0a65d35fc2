//! Working memory for embeddings, measured by the allocator. This file holds one test.

use closepairs::Search;
use closepairs::metric::Cosine;
use closepairs_datasets::vectors;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

#[test]
fn single_precision_embeddings_take_less_memory_than_they_fill() {
    let rows = vectors::ISOTROPIC.generate(20_000, 256, 1);
    let flat = Vec::from_iter(rows.into_iter().flatten().map(|x| x as f32));
    let search = Search::from_flat(&flat, 256).unwrap().threads(2);
    for search in [search.clone(), search.metric(Cosine)] {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        let radius = search.k_closest(1000).unwrap()[999].distance();
        assert_eq!(search.count_within(radius), Ok(1000));
        let used = HEAP.peak_usage() - before;
        assert!(used < size_of_val(&flat[..]), "{used} bytes");
    }
}
