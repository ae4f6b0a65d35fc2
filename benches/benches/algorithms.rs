//! Every algorithm beside the single-threaded engine, on a million uniform points in the plane.

use std::time::Duration;

use closepairs::dynamic::DynamicSet;
use closepairs::lenhof_smid::LenhofSmid;
use closepairs::metric::Euclidean;
use closepairs::{Question, Search};
use closepairs_datasets::Kind;
use criterion::{Criterion, SamplingMode};

const N: usize = 1_000_000;

fn searches(criterion: &mut Criterion, flat: &[f64]) {
    let search = Search::from_flat(flat, 2).unwrap().threads(1);
    for (name, question, k) in [("closest", Question::Closest, 1), ("k=n", Question::KClosest, N)] {
        let expected = search.k_closest(k).unwrap()[k - 1].distance();
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        for algorithm in closepairs_benches::practical_algorithms().filter(|a| a.answers(question))
        {
            let search = search.clone().algorithm(algorithm);
            let run = || assert_eq!(search.k_closest(k).unwrap()[k - 1].distance(), expected);
            group.bench_function(algorithm.name(), |bencher| bencher.iter(run));
        }
    }
}

/// Each iteration is one update: a point leaves, or another comes in its place.
fn updates(criterion: &mut Criterion, flat: &[f64]) {
    let arrivals = Kind::UNIFORM.generate(2 * N, 2, 2);
    let mut state = None;
    let mut group = criterion.benchmark_group("update");
    // Long enough to take in rebuilds.
    group
        .measurement_time(Duration::from_secs(15))
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10);
    group.bench_function("dynamic", |bencher| {
        let (set, handles, turn) = state.get_or_insert_with(|| {
            let mut set = DynamicSet::new(2, Euclidean, LenhofSmid::new()).unwrap();
            let handles: Vec<_> = flat.chunks(2).map(|point| set.insert(point).unwrap()).collect();
            (set, handles, 0usize)
        });
        bencher.iter(|| {
            let slot = &mut handles[*turn / 2 * 7919 % N];
            match *turn % 2 {
                0 => set.remove(*slot).unwrap(),
                _ => *slot = set.insert(&arrivals[(*turn - 1) % arrivals.len()..][..2]).unwrap(),
            }
            *turn += 1;
            set.minimum().unwrap()
        });
    });
}

fn main() {
    let mut criterion =
        Criterion::default().warm_up_time(Duration::from_millis(300)).configure_from_args();
    let flat = Kind::UNIFORM.generate(N, 2, 1);
    searches(&mut criterion, &flat);
    updates(&mut criterion, &flat);
    criterion.final_summary();
}
