//! The memory of a kept index, measured by the allocator. This file holds one test, so nothing else runs.

use closepairs::metric::Cosine;
use closepairs::{Index, Points};
use closepairs_datasets::{Kind, plain};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// The most bytes that `work` holds at once.
fn peak<R>(work: impl FnOnce() -> R) -> usize {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    drop(work());
    HEAP.peak_usage() - before
}

#[test]
fn an_index_takes_little_beside_its_points_and_a_query_only_its_answer() {
    for dimension in [2, 3, 8, 64] {
        let flat = Kind::UNIFORM.generate(3_000_000 / dimension, dimension, 1);
        let index = Index::new(Points::from_flat(&flat, dimension).unwrap()).unwrap();
        let share = index.kept().bytes() as f64 / size_of_val(&*flat) as f64;
        assert!((1.0..1.45).contains(&share), "{dimension}-D: {share}");
    }
    let vectors = plain::gaussian(2000, 40, 0.0, 1);
    let points = Index::new(Points::from_flat(&vectors, 4).unwrap()).unwrap();
    let directions =
        Index::builder().metric(Cosine).build(Points::from_flat(&vectors, 40).unwrap()).unwrap();
    let hashes = Index::from_hashes(0..5000u64).unwrap();
    let texts = Index::from_texts((0..5000).map(|number| number.to_string())).unwrap();
    let queries: [&dyn Fn() -> closepairs::Result<Vec<_>>; 4] = [
        &|| points.nearest_to(&[0.5; 4], 8),
        &|| directions.nearest_to(&[0.5f32; 40], 8),
        &|| hashes.nearest_to(&77u64.to_be_bytes(), 8),
        &|| texts.nearest_to("123", 8),
    ];
    for query in queries {
        assert_eq!(query().unwrap().len(), 8);
        assert_eq!(peak(query), 8 * size_of::<(usize, f64)>());
    }
}
