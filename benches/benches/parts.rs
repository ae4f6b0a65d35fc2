//! The crates that hold no search of their own: `core`, `datasets` and `io`.

use closepairs_core::{Pair, Points, TopK, select};
use closepairs_datasets::Kind;
use closepairs_io::{Names, Options, OutputFormat, PairWriter, read, write_points};
use criterion::{BatchSize, Criterion};

const N: usize = 100_000;

fn core(criterion: &mut Criterion, flat: &[f64]) {
    criterion.bench_function("core/validate", |bencher| {
        bencher.iter(|| assert_eq!(Points::from_flat(flat, 3).unwrap().len(), N));
    });
    criterion.bench_function("core/select", |bencher| {
        let median = |values: &mut Vec<f64>| {
            assert!((select::nth(values, flat.len() / 2, f64::total_cmp) - 0.5).abs() < 0.01);
        };
        bencher.iter_batched_ref(|| flat.to_vec(), median, BatchSize::LargeInput);
    });
    criterion.bench_function("core/top 1000", |bencher| {
        bencher.iter(|| {
            let mut best = TopK::new(1000, flat.len() as u64).unwrap();
            flat.iter().for_each(|x| best.offer(x.to_bits()));
            assert_eq!(best.into_sorted().len(), 1000);
        });
    });
}

fn io(criterion: &mut Criterion, flat: &[f64]) {
    let pairs: Vec<_> =
        (0..).zip(flat).map(|(i, &distance)| Pair::new(i, 3 * i, distance)).collect();
    for (name, format) in [("csv", OutputFormat::Csv), ("npy", OutputFormat::Npy)] {
        let (mut bytes, names) = (Vec::new(), Names::default());
        write_points(&mut bytes, format, flat, 3).unwrap();
        criterion.bench_function(&format!("io/read {name}"), |bencher| {
            bencher.iter(|| {
                assert_eq!(read(&bytes[..], &Options::default()).unwrap().point_count(), N)
            });
        });
        criterion.bench_function(&format!("io/write {name}"), |bencher| {
            bencher.iter(|| {
                bytes.clear();
                let count = pairs.len() as u64;
                let mut writer =
                    PairWriter::new(&mut bytes, format, [&names; 2], false, count).unwrap();
                writer.write(&pairs).and_then(|()| writer.finish()).unwrap();
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let flat = Kind::UNIFORM.generate(N, 3, 1);
    core(&mut criterion, &flat);
    io(&mut criterion, &flat);
    criterion
        .bench_function("datasets/blobs", |bencher| bencher.iter(|| Kind::BLOBS.generate(N, 3, 1)));
    criterion.final_summary();
}
