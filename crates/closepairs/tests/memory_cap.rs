//! Under a cap on memory, every question gives its answer or an error. An allocation that could not
//! fail softly would abort this test. The file holds one test, so nothing else runs.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::ControlFlow;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use closepairs::kept::Items;
use closepairs::metric::{Cosine, Minkowski, Mismatches};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{Error, Index, ListOptions, PeriodicBox, Points, Result, Search};
use closepairs_datasets::{Kind, hashes, plain, sets, texts};

static HELD: AtomicUsize = AtomicUsize::new(0);
static CAP: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Counts so many more bytes, if they fit under the cap.
fn admits(bytes: usize) -> bool {
    let more = |held: usize| held.checked_add(bytes).filter(|&sum| sum <= CAP.load(Relaxed));
    HELD.fetch_update(Relaxed, Relaxed, more).is_ok()
}

struct Capped;

#[global_allocator]
static HEAP: Capped = Capped;

// SAFETY: each method refuses, or passes its arguments on to the system's.
#[allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if admits(layout.size()) { unsafe { System.alloc(layout) } } else { null_mut() }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !admits(size.saturating_sub(layout.size())) {
            return null_mut();
        }
        HELD.fetch_sub(layout.size().saturating_sub(size), Relaxed);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

/// A question at a radius, with one number for each point, and a digest of its answer.
type Question = fn(&Search, f64, &[f64]) -> Result<usize>;

const QUESTIONS: [(&str, Question); 23] = [
    ("closest", |search, _, _| Ok(search.k_closest(3)?[2].j())),
    ("n closest", |search, _, each| Ok(search.k_closest(each.len() / 2)?.len())),
    ("within", |search, radius, _| Ok(search.within_sorted(radius)?.len())),
    ("stream", |search, radius, _| {
        let mut pairs = 0;
        let count = |batch: &[_]| {
            pairs += batch.len();
            ControlFlow::Continue(())
        };
        search.for_each_within(radius, count).map(|()| pairs)
    }),
    ("count", |search, radius, _| Ok(search.count_within(radius)? as usize)),
    ("weights", |search, radius, each| {
        Ok(search.weighted_counts_within(&[radius], each)?[0].weight() as usize)
    }),
    ("select", |search, _, each| {
        Ok(search.kth_distance(3 * each.len() as u64)?.map_or(0, f64::to_bits) as usize)
    }),
    ("nearest", |search, radius, _| Ok(search.nearest_within(4, radius)?.pairs().count())),
    ("groups", |search, radius, _| Ok(digest(search.groups(radius)?))),
    ("farthest", |search, _, _| Ok(search.k_farthest(3)?[2].j())),
    ("touching", |search, radius, each| Ok(search.touching(each, radius / 2.0)?.len())),
    ("images", |search, radius, _| Ok(search.neighbor_list(radius)?.into_full()?.len())),
    ("images shaped", |search, radius, each| {
        let structures = Vec::from_iter((0..each.len() as u32).map(|at| at % 2 * (at % 97)));
        let options = ListOptions::within(radius).batch(&structures, &[]).full(true).sorted(true);
        Ok(search.neighbor_vectors(options)?.1.len())
    }),
    ("images counted", |search, radius, _| Ok(search.image_counts_within(&[radius])?[0] as usize)),
    ("sight", |search, radius, each| {
        let edges = [0.0, radius / 2.0, radius];
        Ok(search.count_rp_pi(&edges, &edges, Default::default(), Some(each))?.counts()[3] as usize)
    }),
    ("each", |search, radius, _| Ok(digest(search.count_neighbors(radius)?))),
    ("thin", |search, radius, each| Ok(digest(search.thin(radius, Some(each))?))),
    ("thin many", |search, radius, _| Ok(digest(search.thin(5.0 * radius, None)?))),
    ("dbscan", |search, radius, _| Ok(search.dbscan(radius, 3)?.iter().flatten().count())),
    ("tree", |search, _, _| Ok(search.spanning_tree(3)?.iter().map(|edge| edge.j()).sum())),
    ("match", |search, radius, _| Ok(search.matching(radius)?.len())),
    ("match all", |search, _, _| Ok(search.matching(f64::INFINITY)?[99].j())),
    ("by key", |search, radius, each| {
        let keys = (0..each.len()).map(|at| if at % 2 == 0 { 0 } else { at % 9973 });
        Ok(search.clone().by(keys)?.within(radius)?.len())
    }),
];

fn digest(numbers: Vec<u32>) -> usize {
    numbers.into_iter().map(|number| number as usize).sum()
}

#[test]
fn every_question_answers_or_fails_with_an_error_under_any_cap() {
    const N: usize = 120_000;
    let points = |kind: Kind, dimension| {
        Search::from(Points::from_vec(kind.generate(N, dimension, 1), dimension).unwrap())
    };
    let cube =
        points(Kind::UNIFORM, 3).periodic(PeriodicBox::rectangular(&[1.0; 3]).unwrap()).unwrap();
    let vectors = Vec::from_iter(plain::gaussian(2500, 256, 0.0, 1).into_iter().map(|x| x as f32));
    let line = Kind::UNIFORM.generate(N, 1, 1);
    let flat = Kind::UNIFORM.generate(N - 1000, 2, 2);
    let (mut index, queries) =
        (Index::new(flat.as_chunks::<2>().0).unwrap(), &flat.as_chunks::<2>().0[..1000]);
    index.remove((0..N / 2).step_by(3)).unwrap();
    // The questions that would measure all the pairs of a large set are left to the smaller ones.
    let quadratic = ["select", "farthest", "images", "tree", "thin many", "match all"];
    for (name, search, n, radius, left_out) in [
        (
            "repeats",
            points(Kind::REPEATS, 2).metric(Minkowski::new(1.0).unwrap()),
            N,
            1e-3,
            &[][..],
        ),
        ("a box", cube, N, 0.02, &["farthest", "tree", "by key"]),
        ("an index", index.search(), N - 1000, 1e-3, &["select", "tree", "match all"]),
        (
            "its queries",
            index.search_from(queries).unwrap(),
            N,
            0.03,
            &["select", "groups", "thin", "thin many", "dbscan", "tree"],
        ),
        (
            "vectors",
            Search::from_flat(&vectors, 256).unwrap().metric(Cosine),
            2500,
            0.8,
            &["images", "match all"],
        ),
        (
            "hashes",
            Search::from_hashes(hashes::PERCEPTUAL.generate(N, 8, 1)).unwrap(),
            N,
            2.0,
            &quadratic,
        ),
        (
            "few hashes",
            Search::from_hashes(plain::hashes(9000, 8, 1)).unwrap(),
            9000,
            19.0,
            &["images"],
        ),
        ("texts", Search::from_texts(texts::READS.generate(N / 2, 16, 1)), N / 2, 1.0, &quadratic),
        (
            "sets",
            Search::from_sets(sets::ZIPF.generate(N / 8, 12, 1)).unwrap(),
            N / 8,
            0.2,
            &quadratic,
        ),
        (
            "letters",
            Search::from_texts(texts::READS.generate(N / 4, 16, 1)).metric(Mismatches),
            N / 4,
            1.0,
            &quadratic,
        ),
        (
            "distances",
            Search::from_fn(N / 4, |i, j| (line[i] - line[j]).abs()),
            N / 4,
            1e-5,
            &quadratic,
        ),
    ] {
        let each = Vec::from_iter(line[..n].iter().map(|x| x * radius / 4.0));
        let (search, mut refusals) = (search.threads(2), 0);
        let is_asked = |question: &&str| match *question {
            "images shaped" | "images counted" | "sight" => name == "a box",
            _ => !left_out.contains(question),
        };
        for (question, ask) in QUESTIONS.into_iter().filter(|(question, _)| is_asked(question)) {
            let expected = ask(&search, radius, &each).unwrap();
            // The engine keeps 2 MB free for its small buffers.
            for room in std::iter::successors(Some(2_200_000), |room| Some(room + room / 7)) {
                CAP.store(HELD.load(Relaxed) + room, Relaxed);
                let answer = ask(&search, radius, &each);
                CAP.store(usize::MAX, Relaxed);
                match answer {
                    Err(
                        Error::OutOfMemory { .. }
                        | Error::AnswerTooLarge { .. }
                        | Error::TooManyNeighbors { .. },
                    ) => refusals += 1,
                    answer => {
                        assert_eq!(answer, Ok(expected), "{question} of {name}");
                        break;
                    }
                }
            }
        }
        assert!(refusals > 0, "{name}");
    }
    an_index_is_changed_whole_or_not_at_all();
}

/// Points in sorted order make an index rebuild large parts of itself in the middle of a change.
fn an_index_is_changed_whole_or_not_at_all() {
    const N: usize = 150_000;
    let (points, words) = (Kind::SORTED.generate(N, 3, 1), texts::WORDS.generate(N, 9, 1));
    let (vectors, bits) = (plain::gaussian(N, 17, 0.0, 1), Vec::from_iter(plain::hashes(N, 8, 1)));
    let kinds: [&dyn Fn(usize, usize) -> Items<'static>; 4] = [
        &|start, end| {
            Items::Points(Points::from_vec(points[3 * start..3 * end].into(), 3).unwrap())
        },
        &|start, end| {
            Items::Points(Points::from_vec(vectors[17 * start..17 * end].into(), 17).unwrap())
        },
        &|start, end| Items::Hashes(Hamming::new(&bits[start..end]).unwrap().into()),
        &|start, end| Items::Texts(Levenshtein::new(&words[start..end]).into()),
    ];
    for items in kinds {
        let (mut index, mut refusals) = (Index::new(items(0, N / 3)).unwrap(), 0);
        for end in [N / 2, 2 * N / 3, N] {
            let (start, more) = (index.len(), items(index.len(), end));
            // The points on either side of the last that the index has had.
            let nearest =
                |index: &Index| index.search_from(items(start - 9, start + 9))?.nearest(2);
            let before = nearest(&index);
            for room in std::iter::successors(Some(2_200_000), |room| Some(room + room / 3)) {
                CAP.store(HELD.load(Relaxed) + room, Relaxed);
                let added = index.add(more.borrowed());
                CAP.store(usize::MAX, Relaxed);
                if added == Ok(start..end) {
                    break;
                }
                assert!(matches!(added, Err(Error::OutOfMemory { .. })), "{added:?}");
                assert_eq!((index.next_number(), &nearest(&index)), (start, &before));
                refusals += 1;
            }
            assert_eq!(nearest(&index), nearest(&Index::new(items(0, end)).unwrap()));
        }
        assert!(refusals > 0, "{index:?}");
    }
}
