//! Working memory for embeddings, measured by the allocator. This file holds one test.

use closepairs::metric::Cosine;
use closepairs::{Points, Search};
use closepairs_datasets::vectors;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

fn check<R>(what: &str, input: &[f32], work: impl FnOnce() -> closepairs::Result<R>) -> R {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let answer = work().unwrap();
    let used = HEAP.peak_usage() - before;
    assert!(used < size_of_val(input), "{what}: {used} bytes for {}", size_of_val(input));
    answer
}

#[test]
fn single_precision_embeddings_take_less_memory_than_they_fill() {
    let rows = vectors::ISOTROPIC.generate(12_000, 256, 1);
    let flat = &Vec::from_iter(rows.into_iter().flatten().map(|x| x as f32));
    let one = Search::from_flat(flat, 256).unwrap().threads(2);
    let (first, second) = flat.split_at(5000 * 256);
    let two = check("two sets", &flat[..1000], || {
        Search::from_flat(first, 256)?.threads(2).paired_with(Points::from_flat(second, 256)?)
    });
    for search in [one.clone(), one.clone().metric(Cosine), two.clone()] {
        let radius = check("closest", flat, || search.k_closest(200))[199].distance();
        assert_eq!(check("count", flat, || search.count_within(radius)), 200);
        assert_eq!(check("copies", flat, || search.count_within(0.0)), 0);
    }
    let far = check("farthest", flat, || two.k_farthest(1))[0];
    assert_eq!(check("crowd", flat, || two.count_within(far.distance())), 5000 * 7000);
    check("median", flat, || two.quantile(0.5));
    check("nearest", flat, || one.nearest(1));
}
