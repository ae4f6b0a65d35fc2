//! The saved index: old files open, damaged ones do not, and saving loses nothing.

use std::fs;
use std::path::{Path, PathBuf};

use closepairs::kept::{Batch, Items, KeptIndex, Metric};
use closepairs::metric::{Cosine, Jaccard, Minkowski, Shingles};
use closepairs::spaces::{Hamming, Levenshtein};
use closepairs::{Algorithm, Engine, Error, Index, LatLon, PeriodicBox, Points, Result, Unit};

use crate::SKEWED;

/// The same on every platform and with every release of every library.
fn whole(at: usize) -> u64 {
    (at as u64 + 1)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .rotate_left(23)
        .wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

fn floats(len: usize) -> Vec<f64> {
    (0..len).map(|at| (whole(at) >> 11) as f64 / (1u64 << 53) as f64).collect()
}

/// What each file in `version-1` holds. Those files must never be written again.
fn samples() -> Result<Vec<(&'static str, Index)>> {
    let points = |len: usize, dimension| Points::from_vec(floats(len * dimension), dimension);
    let singles = Points::from_vec(floats(30 * 20).iter().map(|&x| x as f32 - 0.5).collect(), 20)?;
    let integers =
        Vec::from_iter((0..160).map(|at| [at, at + 160].map(|at| (whole(at) % 50) as i32)));
    let places = floats(120);
    let places = Vec::from_iter(
        places.chunks(2).map(|x| LatLon { latitude: 180.0 * x[0] - 90.0, longitude: 360.0 * x[1] }),
    );
    let word = |at: usize| {
        whole(at)
            .to_le_bytes()
            .into_iter()
            .take(at % 8)
            .map(|byte| ['a', 'b', 'é', '猫'][byte as usize % 4])
    };
    let names = Vec::from_iter((0..70).map(|at| format!("point {at}")));
    let (names, items) =
        (Vec::from_iter(names.iter().map(|name| &**name)), Items::Points(points(70, 3)?));
    let batch = Batch { labels: Some(&names), ..Batch::from(&items) };
    let mut labelled = Index::from_kept(
        KeptIndex::new(&Engine::new(), Metric::named("euclidean", items.shape())?, batch)?,
        0,
    );
    labelled.remove([0, 7, 69])?;
    Ok(vec![
        ("points", labelled),
        (
            "integers",
            Index::builder()
                .metric(Minkowski::new(3.0)?)
                .periodic(PeriodicBox::rectangular(&[50.0, 0.0])?)
                .build(&integers)?,
        ),
        (
            "skewed",
            Index::builder().periodic(PeriodicBox::triclinic(&SKEWED)?).build(points(60, 3)?)?,
        ),
        ("places", Index::builder().unit(Unit::KILOMETRES).build(&places)?),
        ("vectors", Index::builder().metric(Cosine).build(singles)?),
        (
            "hashes",
            Index::from_hashes(
                (0..100).map(|at| [whole(at / 2) as u32, whole(at / 2 + 99) as u32, at as u32]),
            )?,
        ),
        ("texts", Index::from_texts((0..70).map(|at| String::from_iter(word(at))))?),
        (
            "fingerprints",
            Index::builder().metric(Jaccard).build(Hamming::new(
                (0..50).map(|at| (whole(at / 2) & whole(at)).to_be_bytes()),
            )?)?,
        ),
        (
            "sets",
            Index::from_sets((0..40).map(|at| {
                word(at).map(
                    move |char| if char == 'a' { "7".into() } else { format!("{char} {}", at % 2) },
                )
            }))?,
        ),
        (
            "shingles",
            Index::builder().metric(Shingles(2)).build(Levenshtein::new(
                (0..40).map(|at| String::from_iter(word(at).flat_map(|char| [char, ' ']))),
            ))?,
        ),
    ])
}

fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/search/version-1/{name}.cpx"))
}

/// Looks up each point of `expected` in the index, and compares with brute force.
fn assert_answers_as(index: &Index, expected: &Index) {
    let (queries, numbers) = expected.kept().take_all(&Engine::new()).unwrap();
    let theirs = expected.search_from(queries.clone()).unwrap().algorithm(Algorithm::BRUTE_FORCE);
    let ours = index.search_from(queries).unwrap();
    let radius = theirs.quantile(0.1).unwrap().unwrap();
    assert_eq!(
        (ours.nearest(4), ours.within_sorted(radius)),
        (theirs.nearest(4), theirs.within_sorted(radius))
    );
    assert_eq!((index.numbers().unwrap(), index.next_number()), (numbers, expected.next_number()));
    assert_eq!(index.search().k_closest(9), expected.search().k_closest(9));
    assert!((0..100).all(|number| index.kept().label(number) == expected.kept().label(number)));
}

#[test]
fn a_version_1_file_of_each_kind_opens_whole_and_can_be_changed() {
    for (name, mut expected) in samples().unwrap() {
        println!("{name}");
        assert_answers_as(&Index::load_unverified(sample_path(name)).unwrap(), &expected);
        let (mut index, again) = (Index::load(sample_path(name)).unwrap(), expected.clone());
        assert_answers_as(&index, &expected);
        for index in [&mut index, &mut expected] {
            index.add(&again).unwrap();
            index.remove([1, 2]).unwrap();
        }
        assert_answers_as(&index, &expected);
    }
    assert_eq!(Index::load(sample_path("points")).unwrap().kept().label(8), Some("point 8"));
}

/// The name and the bytes of each section, as `docs/index-format.md` gives them.
fn sections(file: &[u8]) -> Vec<(String, std::ops::Range<usize>)> {
    let number = |at: usize| u32::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize;
    let name = |at: usize| String::from_utf8_lossy(&file[at..at + 8]).replace('\0', "");
    (1..=number(12))
        .map(|entry| 32 * entry)
        .map(|at| (name(at), number(at + 8)..number(at + 8) + number(at + 16)))
        .collect()
}

/// Gives an altered file checksums that match.
fn reseal(file: &mut [u8]) {
    let sections = sections(file);
    for (entry, (_, bytes)) in (1..).zip(&sections) {
        let checksum = crc32fast::hash(&file[bytes.start..bytes.end.next_multiple_of(64)]);
        file[32 * entry + 24..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    file[24..28].fill(0);
    let checksum = crc32fast::hash(&file[..sections[0].1.start]);
    file[24..28].copy_from_slice(&checksum.to_le_bytes());
}

fn replace(file: &mut [u8], old: &[u8], new: &[u8]) {
    let at = file.windows(old.len()).position(|window| window == old).unwrap();
    file[at..at + old.len()].copy_from_slice(new);
    reseal(file);
}

#[test]
fn a_file_of_another_layout_is_rebuilt_from_its_plain_sections() {
    for (name, expected) in samples().unwrap() {
        let mut file = fs::read(sample_path(name)).unwrap();
        for (section, bytes) in sections(&file) {
            if !["about", "points", "order", "ends", "numbers", "labels", "labelend"]
                .contains(&&*section)
            {
                file[bytes].fill(0xAB);
            }
        }
        replace(&mut file, b"layout\x001", b"layout\x009");
        assert_answers_as(&Index::from_bytes(&file).unwrap(), &expected);
    }
}

#[test]
fn places_whose_sines_came_from_another_library_are_put_on_the_globe_again() {
    let mut file = fs::read(sample_path("places")).unwrap();
    let (_, rows) = sections(&file).into_iter().find(|section| section.0 == "rows").unwrap();
    file[rows.start + 8 * 40] ^= 1;
    reseal(&mut file);
    let index = Index::from_bytes(&file).unwrap();
    let places = index.kept().take_all(&Engine::new()).unwrap().0;
    assert_eq!(index.search_from(places).unwrap().within(0.0).unwrap().len(), 60);
}

fn refusal(file: &[u8]) -> String {
    match Index::from_bytes(file) {
        Err(Error::InvalidIndex { reason }) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn any_truncated_altered_or_newer_file_is_refused() {
    for (name, _) in samples().unwrap() {
        let mut file = fs::read(sample_path(name)).unwrap();
        for at in 0..file.len() {
            assert!(refusal(&file[..at]).contains(if at == 0 { "empty" } else { "truncated" }));
            file[at] ^= 1 << (at % 8);
            refusal(&file);
            file[at] ^= 1 << (at % 8);
        }
        assert!(refusal(&[&file[..], &[0]].concat()).contains("were written"));
        file[8] = 2;
        assert_eq!(
            refusal(&file),
            "its format version is 2, and this release reads up to 1; upgrade closepairs"
        );
    }
    let mut file = fs::read(sample_path("texts")).unwrap();
    replace(&mut file, b"levenshtein", b"jarowinkler");
    assert!(refusal(&file).contains("does not know the metric \"jarowinkler\""));
    assert!(refusal(b"x,y\n1,2\n").contains("does not start as"));
}

#[test]
fn a_damaged_file_that_is_not_verified_never_panics_and_is_never_saved_again() {
    let mut outcomes = [0; 2];
    for (name, expected) in samples().unwrap() {
        let (whole_file, engine) = (fs::read(sample_path(name)).unwrap(), Engine::new());
        let queries = expected.kept().take(&[1, 2, 30 - 1]).unwrap();
        for seed in 0..400 {
            let (mut file, all) = (whole_file.clone(), sections(&whole_file));
            let (_, bytes) = &all[1 + seed % (all.len() - 1)];
            let at = bytes.start + whole(seed) as usize % bytes.len();
            let run = &mut file[at..bytes.end.min(at + 1 + seed % 9)];
            run.iter_mut().for_each(|byte| *byte = [0, 1, 0x7F, 0xFF, !*byte][seed / 16 % 5]);
            // A file that was made to deceive has checksums that match.
            let is_resealed = seed % 7 == 0 || file == whole_file;
            if is_resealed {
                reseal(&mut file);
            }
            let Ok(kept) = KeptIndex::from_bytes(&engine, &file, false) else { continue };
            let mut index = Index::from_kept(kept, 0);
            let search = index.search_from(queries.clone()).unwrap();
            let answers = [
                search.nearest(70).map(drop),
                search.within(9.0).map(drop),
                search.k_closest(2).map(drop),
            ];
            outcomes[usize::from(answers.iter().all(Result::is_ok))] += 1;
            drop(search);
            let closest = index.search().closest().map(drop);
            let whole_reads =
                [closest, index.to_bytes().map(drop), index.add(queries.clone()).map(drop)];
            assert!(is_resealed || whole_reads.iter().all(Result::is_err), "{name} {seed}");
        }
    }
    assert!(outcomes[0] > 150 && outcomes[1] > 150, "{outcomes:?}");
}

#[test]
fn saving_over_the_mapped_file_leaves_both_indexes_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cloud.cpx");
    let (_, first) = samples().unwrap().swap_remove(0);
    first.save(&path).unwrap();
    let mapped = Index::load(&path).unwrap();
    mapped.save(&path).unwrap();
    let mut changed = mapped.clone();
    changed.remove(10..60).unwrap();
    changed.save(&path).unwrap();
    assert_answers_as(&mapped, &first);
    assert_answers_as(&Index::load(&path).unwrap(), &changed);

    let own = Index::builder().metric(crate::Weighted([2.0])).build(&[1.0]).unwrap();
    assert!(
        own.save(&path).unwrap_err().to_string().contains("a metric of your own cannot be saved")
    );
    assert!(matches!(first.save(folder.path()), Err(Error::Io { .. })));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    let missing = Index::load(folder.path().join("none.cpx")).unwrap_err();
    assert!(
        matches!(missing, Error::Io { kind: std::io::ErrorKind::NotFound, .. })
            && missing.to_string().contains("none.cpx")
    );
}

#[test]
fn an_index_whose_numbers_have_run_out_says_so() {
    let (items, rows) = (Items::Points(Points::new(&[1.0, 2.0]).unwrap()), [0, u32::MAX - 2]);
    let batch = Batch { rows: Some((&rows, u32::MAX as usize - 1)), ..Batch::from(&items) };
    let kept =
        KeptIndex::new(&Engine::new(), Metric::named("euclidean", items.shape()).unwrap(), batch);
    let mut index = Index::from_kept(kept.unwrap(), 0);
    assert!(index.add(&[3.0, 4.0]).unwrap_err().to_string().contains("a new index"));
    let last = index.add(&[3.0]).unwrap().start;
    let index = Index::from_bytes(&index.to_bytes().unwrap()).unwrap();
    assert_eq!(index.nearest_to(&9.0, 2).unwrap(), [(last, 6.0), (last - 1, 7.0)]);
}
