//! Inputs on which a question that planned for itself would do far more work than it need. Each is
//! counted against an easy twin, or against one scan of all pairs.

use std::time::Duration;

use closepairs::metric::Minkowski;
use closepairs::{
    Algorithm, Counter, Error, Interrupt, Observer, PeriodicBox, Points, Search, Step,
};
use closepairs_core::pair_count;
use closepairs_datasets::plain::{self, HOSTS};
use closepairs_datasets::{Kind, vectors};

use crate::{by_index, counted, generated, in_each_scope};

fn points(flat: Vec<f64>, dimension: usize) -> Search<'static> {
    Points::from_vec(flat, dimension).unwrap().into()
}

fn work_for_nearest(search: &Search, k: usize) -> Counter {
    counted(search, |search| search.nearest(k)).1
}

fn check_nearest(search: &Search, k: usize) {
    let brute = search.clone().algorithm(Algorithm::BRUTE_FORCE).nearest(k).unwrap();
    assert!(search.nearest(k).unwrap() == brute, "k = {k}, {search:?}");
    let radius = brute.of(0).last().map_or(1.0, |pair| pair.distance());
    let within = brute.pairs().filter(|pair| pair.distance() <= radius);
    assert!(search.nearest_within(k, radius).unwrap().pairs().eq(within), "k = {k}, {search:?}");
}

#[test]
fn neighbours_on_the_far_side_of_the_globe_are_found_in_lanes() {
    let country = [47.0..55.0, 6.0..15.0];
    let search = |n: usize, from: &[std::ops::Range<f64>]| {
        let both = [plain::uniform(n, from, 1), plain::uniform(n, &country, 2)].concat();
        Search::from(Points::from_vec(both, 2).unwrap().on_globe().unwrap()).split_at(n).unwrap()
    };
    let world = [-90.0..90.0, -180.0..180.0];
    check_nearest(&search(1500, &world), 3);
    check_nearest(&search(1500, &[-55.0..-47.0, -174.0..-165.0]), 1);
    let [far, near] = [&world, &country].map(|from| work_for_nearest(&search(30_000, from), 1));
    assert!(far.evaluations() < 8 * near.evaluations(), "{far:?} {near:?}");
}

#[test]
fn neighbours_in_a_box_cost_a_few_times_those_in_open_space() {
    let rod = |n: usize| [3.0, 3.0, n as f64 / 9.0];
    for (small, large) in [(&[1.0; 6][..], &[1.0; 6][..]), (&rod(1500), &rod(20_000))] {
        let [(_, few), (open, many)] = [(1500, small), (20_000, large)].map(|(n, sides)| {
            let ranges = Vec::from_iter(sides.iter().map(|&side| 0.0..side));
            let open = points(plain::uniform(n, &ranges, 1), sides.len());
            (open.clone(), open.periodic(PeriodicBox::rectangular(sides).unwrap()).unwrap())
        });
        check_nearest(&few, 10);
        let [open, boxed] = [open, many].map(|search| work_for_nearest(&search, 10).evaluations());
        assert!(boxed < 5 * open, "{boxed} {open}");
    }
}

#[test]
fn a_point_that_comes_through_several_images_of_a_thin_skewed_cell_is_one_neighbour() {
    let cell =
        PeriodicBox::triclinic(&[[0.02, 0.0, 0.0], [0.013, 0.03, 0.0], [0.0, 0.01, 1.0]]).unwrap();
    for kind in [Kind::UNIFORM, Kind::REPEATS, Kind::TENTHS] {
        for search in in_each_scope(&generated(kind, 700, 3).periodic(cell.clone()).unwrap(), 700) {
            [1, 12].into_iter().for_each(|k| check_nearest(&search, k));
        }
    }
}

#[test]
fn any_exponent_is_searched_in_lanes_and_decided_by_its_keys() {
    let euclidean = work_for_nearest(&generated(Kind::UNIFORM, 20_000, 3), 10).evaluations();
    for p in [1.5, 3.0, 7.0, 40.0] {
        let metric = Minkowski::new(p).unwrap();
        for kind in [Kind::BLOBS, Kind::LATTICE, Kind::TINY, Kind::HUGE, Kind::EXPONENTIAL] {
            check_nearest(&generated(kind, 500, 3).metric(metric), 4);
        }
        // The lanes count all eight of each vector, and a search one by one far fewer than the Euclidean.
        let work = work_for_nearest(&generated(Kind::UNIFORM, 20_000, 3).metric(metric), 10);
        assert!((euclidean * 3 / 4..4 * euclidean).contains(&work.evaluations()), "{p}: {work:?}");
    }
}

#[test]
fn no_search_for_neighbours_takes_much_more_than_one_scan() {
    let letters = "abcdefghijklmnopqrstuvwxyz";
    for (n, search) in [
        (1500, points(plain::gaussian(1500, 128, 1.0, 1), 128)),
        (120, Search::from_texts(plain::texts(120, &[""], letters, 300, 1))),
        (1500, Search::from_hashes(plain::hashes(1500, 256, 1)).unwrap()),
    ] {
        check_nearest(&search, 3);
        let work = work_for_nearest(&search, 3);
        assert!(work.evaluations() < 2 * pair_count(n) && work.steps("waiting") < 20, "{work:?}");
    }
}

#[test]
fn a_filter_answers_the_points_that_have_near_neighbours_and_a_scan_the_rest() {
    const N: usize = 3000;
    /// How many points wait for each pass.
    struct Waiting(Vec<f64>);
    impl Observer for Waiting {
        fn step(&mut self, step: Step<'_>) {
            self.0.extend(step.value("points").filter(|_| step.name() == "waiting"));
        }
    }
    let flat = Kind::UNIFORM.generate(N, 1, 1);
    // All but 200 have a near copy.
    let mut hashes = Vec::from_iter(plain::hashes(N, 128, 1));
    let mut reads = plain::texts(N, &[""], "ACGT", 30, 1);
    for at in 0..N / 2 - 100 {
        (hashes[N - 1 - at], reads[N - 1 - at]) = (hashes[at].clone(), format!("{}A", reads[at]));
        hashes[at][at % 128] ^= 3;
    }
    for (search, step) in [
        (Search::from_hashes(hashes).unwrap(), "blocks"),
        (Search::from_texts(reads), "segments"),
        (Search::from_rows(&vectors::PADDED.generate(N, 64, 1)).unwrap(), "codes"),
        (Search::from_fn(N, |i, j| (flat[i].powi(8) - flat[j].powi(8)).abs()), "pivots"),
    ] {
        in_each_scope(&search, N).iter().for_each(|search| check_nearest(search, 1));
        let mut waiting = Waiting(Vec::new());
        search.clone().observer(&mut waiting).nearest(1).unwrap();
        assert!(work_for_nearest(&search, 1).steps(step) > 0, "{step}");
        assert!(waiting.0.last() < Some(&(N as f64 / 5.0)), "{step}: {:?}", waiting.0);
    }
}

#[test]
fn the_closest_of_random_hashes_takes_under_two_scans_either_way_round() {
    const N: usize = 6000;
    let search = Search::from_hashes(plain::hashes(N, 32, 1)).unwrap();
    let (pair, work) = counted(&search, |search| search.closest());
    assert_eq!(Ok(pair), search.algorithm(Algorithm::BRUTE_FORCE).closest());
    assert!(work.evaluations() < 2 * pair_count(N), "{work:?}");

    let many = Search::from_hashes(plain::hashes(200_010, 8, 1)).unwrap();
    for split in [10, 200_000] {
        let search = many.clone().split_at(split).unwrap();
        let (pair, work) = counted(&search, |search| search.closest());
        assert_eq!(Ok(pair), search.algorithm(Algorithm::BRUTE_FORCE).closest());
        assert!(work.evaluations() < 11 * 200_000, "{work:?}");
    }
}

#[test]
fn groups_with_heavy_tails_take_the_work_of_their_pairs() {
    const N: usize = 60_000;
    let search = points(plain::gaussian(N, 8, 1.0, 1), 8);
    let radius = search.kth_distance(N as u64).unwrap().unwrap();
    let (groups, linking) = counted(&search, |search| search.groups(radius));
    let (pairs, listing) = counted(&search, |search| search.within(radius));
    assert!(pairs.iter().all(|pair| groups[pair.i()] == groups[pair.j()]));
    assert!(
        linking.steps("tree") == 0 && linking.evaluations() <= listing.evaluations(),
        "{linking:?}"
    );
}

#[test]
fn hashes_that_are_linked_already_are_not_compared_again() {
    const N: usize = 20_000;
    // One hash far from all the rest keeps the search from ending early.
    let near = plain::hashes(N, 4, 1).map(|half| [half, vec![0; 12]].concat());
    let search = Search::from_hashes(near.chain([vec![255; 16]])).unwrap();
    let (groups, work) = counted(&search, |search| search.groups(20.0));
    assert!(groups[..N].iter().all(|&group| group == 0) && groups[N] == N as u32);
    assert!(work.evaluations() < pair_count(N) / 10, "{work:?}");
}

#[test]
fn one_odd_row_or_more_hosts_leave_urls_their_keys() {
    const N: usize = 39_000;
    let urls = |hosts: &[&str]| plain::texts(N, hosts, "0123456789", 7, 1);
    let within =
        |texts: Vec<String>| counted(&Search::from_texts(texts), |search| search.within(2.0));
    // With one host, the start that all share is cut off before any search.
    let (pairs, alike) = within(urls(&HOSTS[..1]));
    let on_one_host =
        Vec::from_iter(pairs.iter().copied().filter(|pair| pair.i() % 3 == pair.j() % 3));
    for (texts, expected) in
        [([urls(&HOSTS[..1]), vec!["n/a".into()]].concat(), pairs), (urls(&HOSTS), on_one_host)]
    {
        let (found, work) = within(texts);
        assert!(expected.len() > N / 2 && by_index(found) == by_index(expected));
        assert!(
            work.steps("deletions") > 0 && work.operations() < 2 * alike.operations(),
            "{work:?} {alike:?}"
        );
    }
}

#[test]
fn short_reads_at_a_large_radius_are_scanned_once() {
    let search = Search::from_texts(plain::texts(3000, &[""], "ACGT", 12, 1));
    let (count, work) = counted(&search, |search| search.count_within(5.0));
    assert_eq!(Ok(count), search.algorithm(Algorithm::BRUTE_FORCE).count_within(5.0));
    assert!(work.operations() <= pair_count(3001), "{work:?}");
}

#[test]
fn the_median_of_hashes_is_one_scan_and_several_ranks_share_one_tree() {
    let search = Search::from_hashes(plain::hashes(2500, 8, 1)).unwrap();
    let (median, work) = counted(&search, |search| search.quantile(0.5));
    assert_eq!((median, work.evaluations()), (Some(32.0), pair_count(2500)));

    let (search, shares) = (generated(Kind::UNIFORM, 3000, 2), [0.9, 0.1, 0.5]);
    let (distances, work) = counted(&search, |search| search.quantiles(&shares));
    assert_eq!(distances, shares.map(|share| search.quantile(share).unwrap()));
    assert_eq!(work.steps("tree"), 1);
}

#[test]
fn long_texts_of_different_letters_need_no_deep_recursion() {
    let text = |first: u32| String::from_iter((first..first + 30_000).filter_map(char::from_u32));
    let search = Search::from_texts([text(0x1_0000), text(0x2_0000)]);
    assert_eq!(search.counts_within(&[29_999.0]), Ok(vec![0]));
    assert_eq!((search.within(29_999.0), search.kth_distance(1)), (Ok(vec![]), Ok(Some(30_000.0))));
}

#[test]
fn an_interrupt_ends_the_measuring_of_one_pair_of_long_texts() {
    // To measure these two would take many minutes.
    let texts = plain::texts(2, &[""], "ACGT", 4_000_000, 1);
    let search = Search::from_texts(texts).interrupt(Interrupt::after(Duration::from_millis(500)));
    assert_eq!(search.closest(), Err(Error::Interrupted));
}
