//! A distance of the user's own.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use closepairs::{Error, Search};
use closepairs_datasets::Kind;

use crate::{check_radii, check_ranks, counted, parts};

fn by_function(kind: Kind, n: usize) -> Search<'static> {
    let flat = kind.generate(n, 2, 4);
    Search::from_fn(n, move |i, j| {
        (flat[2 * i] - flat[2 * j]).hypot(flat[2 * i + 1] - flat[2 * j + 1])
    })
}

#[test]
fn pivots_find_what_brute_force_finds() {
    for kind in [Kind::UNIFORM, Kind::ROUNDED, Kind::BLOBS, Kind::EXPONENTIAL] {
        let counter = check_radii(&by_function(kind, 1500), 1500, &[0.0, 0.001, 0.02]);
        assert!(counter.steps("pivots") > 0);
        check_ranks(&by_function(kind, 300), &[1, 30_000]);
    }
}

#[test]
fn the_calls_grow_far_slower_than_the_pairs_on_any_number_of_threads() {
    const N: usize = 30_000;
    let clusters =
        |i: usize, j: usize| if i % 64 == j % 64 { i.abs_diff(j) as f64 * 1e-6 } else { 1.0 };
    let calls = |search: Search, threads: usize| {
        let mut counter = closepairs::Counter::default();
        let search = search.threads(threads).observer(&mut counter);
        assert!(search.count_within(search.k_closest(10).unwrap()[9].distance()).unwrap() >= 10);
        drop(search);
        counter.evaluations()
    };
    for kind in [Some(Kind::UNIFORM), Some(Kind::BLOBS), Some(Kind::COPIES), None] {
        let search =
            |n| kind.map_or_else(|| Search::from_fn(n, clusters), |kind| by_function(kind, n));
        for threads in [1, 2] {
            // Eight times the points have 64 times the pairs.
            let [few, many] = [N / 8, N].map(|n| calls(search(n), threads));
            assert!(
                many < 20 * few && many < (N * N / 50) as u64,
                "{kind:?}, {threads}: {few}, {many}"
            );
        }
    }
    let (top, _) = counted(&by_function(Kind::COPIES, N), |search| search.k_closest(2));
    assert_eq!(Vec::from_iter(top.iter().map(parts)), [(0, 1, 0.0), (0, 2, 0.0)]);
}

#[test]
fn every_thread_calls_the_function() {
    let expected = thread::available_parallelism().unwrap().get().min(2);
    let (callers, start) = (Mutex::new(HashSet::new()), Instant::now());
    // The first caller waits for the second, so that it cannot do all the work itself.
    let distance = |_, _| {
        callers.lock().unwrap().insert(thread::current().id());
        while callers.lock().unwrap().len() < expected && start.elapsed() < Duration::from_secs(120)
        {
            thread::yield_now();
        }
        1.0
    };
    assert_eq!(Search::from_fn(200, distance).threads(2).count_within(0.5), Ok(0));
    assert!(callers.lock().unwrap().len() >= expected);
}

#[test]
fn a_distance_that_is_no_distance_is_an_error() {
    let search = Search::from_fn(500, |i, j| if (i, j) == (7, 400) { -1.0 } else { 1.0 });
    let error = Error::InvalidDistance { i: 7, j: 400, value: -1.0 };
    assert_eq!([search.within(0.5), search.k_closest(1)], [Err(error.clone()), Err(error)]);
}
