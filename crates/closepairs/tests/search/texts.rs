//! Texts, by deletions, by segments and by a scan.

use closepairs::Search;
use closepairs::annulus::spaces::Levenshtein;
use closepairs_datasets::texts;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{check_radii, check_ranks, counted};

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
