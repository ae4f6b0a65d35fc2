//! The Jaccard distance, normalised edits and mismatches.

use std::collections::BTreeSet;

use closepairs::metric::{
    Jaccard, Mismatches, NormalizedLevenshtein, Shingles, radius_of_similarity,
};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{Algorithm, Counter, Error, Index, Pair, Search};
use closepairs_datasets::{hashes, sets, texts};

use crate::{check_radii, check_ranks, counted, finished, in_each_scope};

fn brute<'a>(search: &Search<'a>) -> Search<'a> {
    search.clone().algorithm(Algorithm::BRUTE_FORCE)
}

fn as_texts(sets: &[Vec<u32>]) -> Vec<String> {
    sets.iter().map(Jaccard::words).collect()
}

/// What needs no radius, and so comes to a scan.
fn check_the_rest(search: &Search, n: usize) {
    for search in in_each_scope(search, n) {
        let ask = |search: &Search| {
            let counts = search.counts_within(&[0.5, 0.9, 0.99, 1.0, 3.0, f64::INFINITY]);
            (search.nearest(3), search.k_farthest(40), search.quantiles(&[0.01, 0.5, 1.0]), counts)
        };
        assert!(ask(&search) == ask(&brute(&search)), "{search:?}");
    }
}

#[test]
fn sets_agree_with_brute_force_by_prefixes_and_by_the_scan() {
    let mut steps = [("prefixes", 0), ("set scan", 0)];
    for (kind, n, size) in
        [(sets::ZIPF, 2000, 9), (sets::NARROW, 1300, 4), (sets::UNEQUAL, 1100, 6)]
    {
        let search = Search::from_sets(kind.generate(n, size, 1)).unwrap();
        let counter = check_radii(&search, n, &[0.0, 0.1, 0.25, 1.0 / 3.0, 0.5]);
        steps.iter_mut().for_each(|(step, times)| *times += counter.steps(step));
        check_the_rest(&Search::from_sets(kind.generate(620, size, 2)).unwrap(), 620);
    }
    assert!(steps.iter().all(|step| step.1 > 20), "{steps:?}");
}

#[test]
fn the_distance_of_sets_is_that_of_the_definition_in_every_form() {
    let lists = sets::UNEQUAL.generate(60, 3, 3);
    let small = Vec::from_iter(
        lists.iter().map(|list| Vec::from_iter(list.iter().map(|token| token % 128))),
    );
    let bits = small.iter().map(|list| list.iter().fold(0u128, |bits, token| bits | 1 << token));
    let forms = [
        Search::from_sets(&small).unwrap(),
        Search::from_hashes(bits).unwrap().metric(Jaccard),
        Search::from_texts(as_texts(&small)).metric(Jaccard),
    ];
    let sets = Vec::from_iter(small.iter().map(BTreeSet::from_iter));
    assert!(sets.iter().filter(|set| set.is_empty()).count() > 1);
    for pairs in forms.map(|search| search.within(1.0).unwrap()) {
        assert_eq!(pairs.len(), 60 * 59 / 2);
        for pair in pairs {
            let (a, b) = (&sets[pair.i()], &sets[pair.j()]);
            assert_eq!(pair.distance(), (a ^ b).len() as f64 / (a | b).len().max(1) as f64);
        }
    }
}

#[test]
fn shingles_are_runs_of_words_and_a_short_text_is_one() {
    let mut documents = as_texts(&sets::NARROW.generate(20_000, 4, 4));
    documents[7] = format!("\u{2003}{}\n", documents[5].replace(' ', " \t"));
    documents[8..11].clone_from_slice(
        &["twelve_bytes a", "twelve_Xytes a", "twelve_bytes a"].map(String::from),
    );
    for width in [1, 2, 3, usize::MAX] {
        let runs = |text: &String| {
            let words = Vec::from_iter(text.split_whitespace().map(String::from));
            let short = (words.len() < width).then(|| words.clone());
            Vec::from_iter(words.windows(width).map(Vec::from).chain(short))
        };
        let expected = Search::from_sets(documents.iter().map(runs)).unwrap();
        let search = Search::from_texts(&documents).metric(Shingles(width));
        let pairs = || (1..20_000).flat_map(|j| [(j / 2, j), (j - 1, j)]).chain([(5, 7), (8, 10)]);
        assert!(search.distances(pairs()) == expected.distances(pairs()), "{width}");
        assert_eq!(search.count_within(0.2), expected.count_within(0.2));
    }
    assert!(Search::from_texts(["a"]).metric(Shingles(0)).closest().is_err());
}

#[test]
fn the_work_on_sets_follows_their_number() {
    let [few, many] = [20_000, 80_000].map(|n| {
        let search = Search::from_sets(sets::ZIPF.generate(n, 20, 5)).unwrap();
        let (count, counter) = counted(&search, |search| search.count_within(0.25));
        assert!(count > n as u64 / 8 && counter.steps("prefixes") == 1);
        counter.operations()
    });
    assert!(many < 8 * few && many < 200 * 80_000, "{few}, {many}");
    // Sets that share nothing all tie, and only the first are looked at.
    let apart = Search::from_sets((0..30_000).map(|token| [token])).unwrap();
    assert_eq!(apart.k_closest(2), Ok(vec![Pair::new(0, 1, 1.0), Pair::new(0, 2, 1.0)]));
    let (far, counter) = counted(&apart, |search| search.k_farthest(1));
    assert!(far == [Pair::new(0, 1, 1.0)] && counter.evaluations() < 300_000, "{counter:?}");
}

#[test]
fn normalised_edits_agree_with_brute_force() {
    let mut steps = [("deletions", 0), ("segments", 0), ("text scan", 0)];
    for (kind, n, size) in [
        (texts::WORDS, 2000, 9),
        (texts::READS, 1500, 30),
        (texts::URLS, 700, 5),
        (texts::SHORT, 300, 0),
    ] {
        let search = Search::from_texts(kind.generate(n, size, 1)).metric(NormalizedLevenshtein);
        let counter = check_radii(&search, n, &[0.0, 0.05, 0.125, 0.2]);
        steps.iter_mut().for_each(|(step, times)| *times += counter.steps(step));
        check_the_rest(
            &Search::from_texts(kind.generate(300, size, 2)).metric(NormalizedLevenshtein),
            300,
        );
    }
    assert!(steps.iter().all(|step| step.1 > 5), "{steps:?}");
    let search = Search::from_texts(["ab", "ba", "aba", "", ""]).metric(NormalizedLevenshtein);
    assert_eq!(
        search.distances([(0, 1), (0, 2), (3, 4), (2, 3)]),
        Ok(vec![1.0, 1.0 / 3.0, 0.0, 1.0])
    );
    let refusal = search.algorithm(Algorithm::ANNULUS).closest().unwrap_err();
    assert!(refusal.to_string().contains("which normalized-levenshtein breaks"), "{refusal}");
}

#[test]
fn mismatches_agree_with_brute_force_over_any_alphabet() {
    let mut tables = 0;
    for (letters, length) in [(2u32, 70), (4, 12), (5, 22), (20, 13), (256, 9)] {
        let letter = |byte: &u8| char::from_u32(0x100 + u32::from(*byte) % letters).unwrap();
        let rows = hashes::IDENTICAL.generate(2400, length, 1);
        let all = Vec::from_iter(rows.iter().map(|row| String::from_iter(row.iter().map(letter))));
        tables += check_radii(&Search::from_texts(&all).metric(Mismatches), 2400, &[0.0, 1.0, 2.0])
            .steps("blocks");
        check_the_rest(&Search::from_texts(&all[..200]).metric(Mismatches), 200);
    }
    assert!(tables > 20, "{tables}");
}

#[test]
fn texts_of_unequal_length_are_no_pair_in_any_question() {
    let all = ["CAAA", "CAA", "CADA", "", "GGG", "CAAAA", "TADA"];
    let search = Search::from_texts(all).metric(Mismatches);
    let index = Index::builder().metric(Mismatches).build(Levenshtein::new(all)).unwrap();
    let pairs =
        [(0, 2, 1.0), (2, 6, 1.0), (0, 6, 2.0), (1, 4, 3.0)].map(|(i, j, d)| Pair::new(i, j, d));
    for search in [search.clone(), brute(&search), index.search()] {
        assert_eq!(search.k_closest(99), Ok(pairs.into()));
        assert_eq!(
            (search.count_within(f64::INFINITY), search.quantile(1.0)),
            (Ok(4), Ok(Some(3.0)))
        );
        assert_eq!(search.k_farthest(1), Ok(vec![pairs[3]]));
        assert_eq!(search.spanning_tree(1), Ok(vec![pairs[0], pairs[1], pairs[3]]));
        assert_eq!(search.distances([(0, 1), (0, 2)]), Ok(vec![f64::INFINITY, 1.0]));
        assert_eq!(search.by([0, 0, 1, 0, 0, 0, 0]).unwrap().k_closest(99), Ok(pairs[2..].into()));
    }
    assert_eq!(index.nearest_to("GGA", 9), Ok(vec![(4, 1.0), (1, 2.0)]));
}

#[test]
fn the_finished_answers_agree_under_each() {
    let words = Search::from_texts(texts::WORDS.generate(200, 4, 1));
    let sets = Search::from_sets(sets::NARROW.generate(200, 3, 1)).unwrap();
    for (case, search) in [
        ("sets", sets),
        ("edits", words.clone().metric(NormalizedLevenshtein)),
        ("letters", words.metric(Mismatches)),
    ] {
        finished::check(&search, 200, case);
        check_ranks(&search, &[1, 300]);
    }
}

#[test]
fn an_index_looks_up_what_brute_force_finds_as_it_changes() {
    let (words, lists) =
        (texts::WORDS.generate(900, 5, 1), as_texts(&sets::UNEQUAL.generate(900, 5, 1)));
    let (narrow, bits) =
        (as_texts(&sets::NARROW.generate(900, 5, 1)), hashes::PERCEPTUAL.generate(900, 12, 1));
    let of = |texts: &[String], range: std::ops::Range<usize>| {
        closepairs::kept::Items::Texts(Levenshtein::new(&texts[range]).into())
    };
    let cases: [(_, &dyn Fn(_) -> _); 5] = [
        (Index::builder().metric(NormalizedLevenshtein), &|range| of(&words, range)),
        (Index::builder().metric(Mismatches), &|range| of(&words, range)),
        (Index::builder().metric(Jaccard), &|range| of(&lists, range)),
        (Index::builder().metric(Shingles(2)), &|range| of(&narrow, range)),
        (Index::builder().metric(Jaccard), &|range| {
            closepairs::kept::Items::Hashes(Hamming::new(&bits[range]).unwrap().into())
        }),
    ];
    for (builder, items) in cases {
        let mut index = builder.build(items(0..600)).unwrap();
        index.add(items(600..860)).unwrap();
        index.remove((0..860).step_by(7)).unwrap();
        let mut counter = Counter::default();
        for (index, query) in [&index, &Index::from_bytes(&index.to_bytes().unwrap()).unwrap()]
            .into_iter()
            .cycle()
            .zip(840..900)
        {
            let search = index.search_from(items(query..query + 1)).unwrap();
            let ask = |search: Search| {
                (
                    search.nearest(1),
                    search.nearest(30),
                    [0.0, 0.25, 0.5, 1.0].map(|r| search.within_sorted(r)),
                )
            };
            assert!(
                ask(brute(&search)) == ask(search.observer(&mut counter)),
                "{index:?}, {query}"
            );
        }
        assert_eq!(counter.steps("lookup"), 60 * 6);
    }
}

#[test]
fn a_similarity_holds_its_ties_however_it_was_rounded_and_nothing_below() {
    for below in 1..300 {
        for shared in 0..=below {
            let (similarity, distance) = (
                f64::from(shared) / f64::from(below),
                f64::from(below - shared) / f64::from(below),
            );
            for radius in [similarity, 1.0 - distance].map(radius_of_similarity) {
                assert!(distance <= radius && radius < distance + 3e-16, "{shared}/{below}");
            }
        }
    }
    assert!(
        radius_of_similarity(0.9f64.next_up()) < 0.1 && radius_of_similarity(1f64.next_up()) < 0.0
    );
    assert_eq!(radius_of_similarity(-1.0), 2.0);
}

#[test]
fn a_metric_of_other_data_is_refused() {
    let texts = Index::from_texts(["a"]).unwrap();
    for search in [
        Search::new(&[1, 2]).unwrap().metric(Jaccard),
        Search::from_hashes([1u8]).unwrap().metric(Mismatches),
    ] {
        assert!(matches!(search.closest(), Err(Error::Unsupported { .. })));
    }
    assert!(matches!(
        texts.search().metric(Mismatches).closest(),
        Err(Error::IndexConflict { .. })
    ));
}
