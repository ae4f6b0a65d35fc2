//! Every question, when only points with equal keys pair.

use std::ops::ControlFlow;

use closepairs::{Algorithm, Error, Index, Pair, PeriodicBox, Search};
use closepairs_datasets::{Kind, hashes, texts};

use crate::{by_index, counted, finished, generated, in_each_scope};

/// One key for half of the points, a few for a quarter, and then keys for two or three, or for one.
fn keys(n: usize) -> Vec<usize> {
    (0..n).map(|at| [0, 1 + at % 3, 0, 10 + at * 7 % (n / 3 + 1)][at % 4]).collect()
}

/// Checks the questions about pairs against those of the search without keys.
fn check(whole: &Search, keys: &[usize], split: usize) {
    let (search, n) = (whole.clone().by(keys).unwrap(), keys.len());
    let mut all = whole.within_sorted(f64::INFINITY).unwrap();
    all.retain(|pair| keys[pair.i()] == keys[pair.j() + split]);
    let radius = all[n].distance();
    let near = &all[..all.partition_point(|pair| pair.distance() <= radius)];
    let weights = Vec::from_iter((0..n).map(|at| (at % 5) as f64));
    let weight = near.iter().map(|pair| weights[pair.i()] * weights[pair.j() + split]).sum::<f64>();
    for search in [search.clone(), search.algorithm(Algorithm::BRUTE_FORCE)] {
        for k in [1, 9, 4 * n, usize::MAX] {
            assert!(search.k_closest(k).unwrap() == all[..k.min(all.len())], "{search:?}, k = {k}");
        }
        assert!(search.within_sorted(radius).unwrap() == near, "{search:?}");
        assert_eq!(
            search.counts_within(&[radius, f64::INFINITY]),
            Ok(vec![near.len() as u64, all.len() as u64])
        );
        assert_eq!(search.weighted_counts_within(&[radius], &weights).unwrap()[0].weight(), weight);
        assert_eq!(search.quantile(0.5), Ok(Some(all[all.len().div_ceil(2) - 1].distance())));
        assert_eq!(search.kth_distance(all.len() as u64 + 1), Ok(None));
        assert!(
            crate::distances(&search.k_farthest(9).unwrap()).into_iter().eq(all
                .iter()
                .rev()
                .take(9)
                .map(Pair::distance))
        );

        let (mut streamed, mut written) = (Vec::new(), Vec::new());
        let keep = |batch: &[Pair]| {
            streamed.extend_from_slice(batch);
            ControlFlow::Continue(())
        };
        search.for_each_within(radius, keep).unwrap();
        let encode = |batch: &[Pair], bytes: &mut Vec<u8>| {
            bytes.extend(batch.iter().map(|pair| pair.j() as u8))
        };
        let write = |bytes: &[u8], _| {
            written.extend_from_slice(bytes);
            ControlFlow::Continue(())
        };
        search.encode_within(radius, encode, write).unwrap();
        assert!(written.into_iter().eq(streamed.iter().map(|pair| pair.j() as u8)));
        assert!(by_index(streamed) == by_index(near.into()), "{search:?}");

        let radii = Vec::from_iter(weights.iter().map(|weight| weight * radius / 4.0));
        let touches = |pair: &&Pair| pair.distance() <= radii[pair.i()] + radii[pair.j() + split];
        assert!(search.touching_sorted(&radii, 0.0).unwrap().iter().eq(all.iter().filter(touches)));
    }
    let [own, brute] = [Algorithm::AUTO, Algorithm::BRUTE_FORCE]
        .map(|algorithm| whole.clone().by(keys).unwrap().algorithm(algorithm));
    assert!(own.nearest(3) == brute.nearest(3) && own.groups(radius) == brute.groups(radius));
    assert!(own.k_farthest(9) == brute.k_farthest(9));
    let images = |search: &Search| search.neighbor_list(radius).and_then(|list| list.into_sorted());
    assert!(images(&own) == images(&brute));
    finished::check(&own, n, "by key");
}

#[test]
fn every_question_gives_the_pairs_of_equal_keys() {
    const N: usize = 360;
    let (cell, line) =
        (PeriodicBox::rectangular(&[1.0, 0.1]).unwrap(), Kind::ROUNDED.generate(N, 1, 2));
    for whole in [
        generated(Kind::REPEATS, N, 2),
        generated(Kind::UNIFORM, N, 2).periodic(cell).unwrap(),
        Search::from_hashes(hashes::IDENTICAL.generate(N, 2, 1)).unwrap(),
        Search::from_texts(texts::WORDS.generate(N, 4, 1)),
        Search::from_fn(N, |i, j| (line[i] - line[j]).abs()),
    ] {
        for (search, split) in in_each_scope(&whole, N).iter().zip([0, 0, N / 3]) {
            check(search, &keys(N), split);
        }
    }
}

#[test]
fn an_index_takes_a_key_for_each_number() {
    let flat = Kind::UNIFORM.generate(420, 2, 1);
    let ((queries, points), keys) = (flat.as_chunks::<2>().0.split_at(20), keys(420));
    let mut index = Index::new(points).unwrap();
    index.remove((0..400).step_by(7)).unwrap();
    check(&index.search(), &keys[20..], 0);
    check(&index.search_from(queries).unwrap(), &keys, 20);
}

#[test]
fn the_work_is_that_of_the_separate_searches() {
    const N: usize = 60_000;
    let (flat, radius) = (Kind::UNIFORM.generate(N, 2, 1), 0.01);
    let points = flat.as_chunks::<2>().0;
    for count in [3, 300, N / 3] {
        let ask = |search: &Search| {
            Ok((search.within(radius)?.len(), search.k_closest(5)?, search.nearest(1)?))
        };
        let search = Search::new(points).unwrap().by((0..N).map(|at| at % count)).unwrap();
        let ((pairs, ..), together) = counted(&search, ask);
        let (mut all_pairs, mut apart) = (0, 0);
        for key in 0..count {
            let own = Vec::from_iter(points[key..].iter().step_by(count).copied());
            let ((pairs, ..), counter) = counted(&Search::new(&own).unwrap(), ask);
            (all_pairs, apart) = (all_pairs + pairs, apart + counter.evaluations());
        }
        assert!(
            pairs == all_pairs && together.evaluations() <= 2 * apart,
            "{count}: {together:?}, {apart}"
        );
    }
    // The median of so many pairs is found by counting, and not from a list.
    let search = Search::new(&points[..6000]).unwrap().by(keys(6000)).unwrap();
    let (median, counter) = counted(&search, |search| search.quantile(0.5));
    let (median, rank) = (median.unwrap(), search.quantile_rank(0.5).unwrap());
    assert_eq!(search.counts_within(&[median.next_down(), median]), Ok(vec![rank - 1, rank]));
    assert!(counter.steps("bracket") > 0);
}

#[test]
fn keys_that_do_not_fit_are_an_error_and_are_never_dropped() {
    let search = Search::new(&[1.0, 2.0, 3.0]).unwrap();
    let wrong = |found, points| Some(Error::LengthMismatch { what: "keys", found, points });
    assert_eq!(search.clone().by([1, 2]).err(), wrong(2, 3));
    let keyed = search.by(["a", "b", "a"]).unwrap();
    assert_eq!(keyed.clone().to(&[0.0]).unwrap().closest().err(), wrong(3, 4));
    let closest = keyed.clone().metric(closepairs::metric::Cosine).closest();
    assert_eq!(closest, Ok(Some(Pair::new(0, 2, 0.0))));
    for &algorithm in &Algorithm::ALL[2..] {
        let message = keyed.clone().algorithm(algorithm).closest().unwrap_err().to_string();
        assert!(
            message.contains("cannot pair only equal keys; use auto or brute-force"),
            "{message}"
        );
    }
}
