//! A truncated or mutated file gives points or a one-line error, and never a panic.

use closepairs_io::{Frames, Label, read};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed::Fixed;

use crate::formats::{TSPLIB, XYZ, matrix, npy, ply};
use crate::trajectories::DUMP;
use crate::with;

fn samples() -> Vec<Vec<u8>> {
    let texts = [
        TSPLIB,
        XYZ,
        DUMP,
        "Title\nname;x;y\n\"é;\nb\";1,5;2\nc;3;4\n",
        "2\nNew York 1 2\nUlm 3 4\n",
        "# x y\n1 2\n",
        "\\a\n| n| x | y |\n|c |r  |r  |\n é  1.5   2\n",
        "# 1 X_IMAGE [pixel]\n# 2 Y_IMAGE\n1 2\n",
        "n,x,y\na,1,2\nb,3,4\nTotal,4,6\n",
        "g\nSRID=4326;POINT(1 2 3)\n",
        "2 2\na b 1.5 2\n7 3.5 4\n",
        "ATOM 1 N GLY 1 1.5 -2.0 3.0 -0.3 1.85\n",
    ];
    let others = [
        matrix("UPPER_ROW", "1 2 3 4 5 6").into(),
        ply("ascii"),
        ply("binary_big_endian"),
        npy("<i2", true, "(2, 2)", &[1; 8]),
    ];
    texts.map(Into::into).into_iter().chain(others).collect()
}

fn check(bytes: &[u8], skip_invalid: bool) {
    let options =
        with(|options| (options.label, options.skip_invalid) = (Label::Found, skip_invalid));
    assert!(Frames::new(bytes, &options).map_or(0, Iterator::count) <= bytes.len() + 1);
    match read(bytes, &options) {
        Ok(file) => assert!(
            file.point_count() <= bytes.len() && file.names.label(file.point_count()).is_none()
        ),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
}

#[test]
fn every_truncation() {
    for sample in samples() {
        (0..sample.len()).for_each(|len| check(&sample[..len], false));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10_000, rng_seed: Fixed(9), failure_persistence: None, ..Default::default() })]

    #[test]
    fn mutations(
        mut bytes in select(samples()),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, 0..12usize, select(&b"09-.,; \t\n\r\"#(=:e\0\xE9"[..])), 1..5),
        skip_invalid: bool,
    ) {
        for (at, removed, added, byte) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), vec![byte; if added < 9 { added % 2 } else { added }]);
        }
        check(&bytes, skip_invalid);
    }
}
