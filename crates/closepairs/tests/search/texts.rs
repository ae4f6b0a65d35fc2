//! Texts, by deletions, by segments and by a scan.

use closepairs::annulus::spaces::Levenshtein;
use closepairs::{Algorithm, Observer, Search, Step};
use closepairs_datasets::texts;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{check_radii, check_ranks, counted, parts};

#[test]
fn every_kind_of_key_finds_what_brute_force_finds() {
    let mut steps = [0; 3];
    for (kind, n, size) in [
        (texts::READS, 3500, 8),
        (texts::READS, 2500, 30),
        (texts::WORDS, 2500, 4),
        (texts::URLS, 1500, 5),
        (texts::ADDRESSES, 900, 6),
        (texts::SHORT, 400, 0),
        (texts::GIANT, 500, 8),
    ] {
        let counter =
            check_radii(&Search::from_texts(kind.generate(n, size, 1)), n, &[0.0, 1.0, 2.0, 3.0]);
        for (steps, name) in steps.iter_mut().zip(["deletions", "segments", "text scan"]) {
            *steps += counter.steps(name);
        }
    }
    assert!(steps.iter().all(|&steps| steps > 20), "{steps:?}");
}

#[test]
fn time_follows_the_answer_on_hard_texts() {
    for (kind, size) in [(texts::URLS, 12), (texts::ADDRESSES, 16), (texts::GIANT, 12)] {
        let [few, many] = [100_000, 400_000].map(|n| {
            // The released way in, which must reach the same search.
            let search = Search::from_space(Levenshtein::new(kind.generate(n, size, 2)));
            let (count, counter) = counted(&search, |search| search.count_within(2.0));
            assert!(count > n as u64 / 4, "{kind:?}: {count}");
            counter.operations()
        });
        // Four times the texts have sixteen times the pairs.
        assert!(many < 8 * few && many < 4000 * 400_000, "{kind:?}: {few}, {many}");
    }
}

#[test]
fn texts_shorter_than_the_radius_tie_without_being_visited() {
    const N: u32 = 20_000;
    let singles = (0..N).filter_map(|at| char::from_u32(0x4E00 + at)).map(String::from);
    let search = Search::from_texts(singles.chain(["a longer text".into()]));
    let (count, counting) = counted(&search, |search| search.count_within(3.0));
    let (top, ranking) = counted(&search, |search| search.k_closest(3));
    assert_eq!(count, u64::from(N * (N - 1) / 2));
    assert_eq!(Vec::from_iter(top.iter().map(parts)), [(0, 1, 1.0), (0, 2, 1.0), (0, 3, 1.0)]);
    assert!(
        counting.operations() + ranking.operations() < 30 * u64::from(N),
        "{counting:?} {ranking:?}"
    );
}

#[test]
fn one_giant_text_is_never_measured_against_short_ones() {
    let mut all = texts::WORDS.generate(2000, 8, 3);
    let expected =
        Search::from_texts(&all).algorithm(Algorithm::BRUTE_FORCE).within_sorted(2.0).unwrap();
    all.push("ab".repeat(500_000));
    let (pairs, counter) = counted(&Search::from_texts(&all), |search| search.within_sorted(2.0));
    let without = counted(&Search::from_texts(&all[..2000]), |search| search.within_sorted(2.0)).1;
    assert!(pairs == expected && counter.evaluations() == without.evaluations());
}

#[test]
fn long_texts_are_ranked_without_a_scan_at_a_large_radius() {
    let search = Search::from_texts(texts::READS.generate(3000, 500, 4)).skip_duplicates(true);
    struct Widest(f64);
    impl Observer for Widest {
        fn step(&mut self, step: Step<'_>) {
            self.0 = self.0.max(step.value("radius").unwrap_or(0.0));
        }
    }
    let mut widest = Widest(0.0);
    let top = search.observer(&mut widest).k_closest(500).unwrap();
    assert!(top[499].distance() == widest.0 && widest.0 <= 3.0, "{}", widest.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_few_texts_agree_at_every_rank(
        ends in ("x{0,70}", "[xa]{0,3}"),
        middles in prop::collection::vec("[axé]{0,6}|[ab]{60,70}", 0..30),
    ) {
        let search = Search::from_texts(middles.iter().map(|middle| format!("{}{middle}{}", ends.0, ends.1)));
        check_ranks(&search, &[1, 20, 500]);
        check_ranks(&search.split_at(middles.len() / 2).unwrap().skip_duplicates(true), &[1, 100]);
    }
}
