//! LAMMPS dumps, and trajectories one frame at a time.

use std::io::Read;

use closepairs_io::{Frames, Options, PointFile, read};

use crate::{notices, open, refused, rows, with};

pub(crate) const DUMP: &str = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS xy xz yz pp pp ff\n\
    -1 5 1\n0 4 -1\n1 3 0\nITEM: ATOMS id type xs ys zs\n2 1 0 0 0\n1 2 0.5 0.5 0.5\n";

/// A frame of two atoms in each format, in a cube with this side. The second atom's x is the side less 1.
fn frames(side: usize) -> Vec<String> {
    let (side, x) = (side as f64, side as f64 - 1.0);
    let atom = |x: f64| format!("ATOM      1  O   HOH A   1    {x:8.3}   0.000   0.000\n");
    let site = |x: f64| format!("    1SOL     OW    1{x:8.3}   0.000   0.000\n");
    let bounds = format!("0 {side}\n").repeat(3);
    let all = [
        (true, format!("2\nLattice=\"{side} 0 0 0 {side} 0 0 0 {side}\"\nO 0 0 0\nO {x} 0 0\n")),
        (
            true,
            format!(
                "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n{bounds}ITEM: ATOMS id x y z\n1 0 0 0\n2 {x} 0 0\n"
            ),
        ),
        (
            cfg!(feature = "pdb"),
            format!(
                "CRYST1{side:9.3}{side:9.3}{side:9.3}  90.00  90.00  90.00 P 1           1\nMODEL        1\n{}{}ENDMDL\n",
                atom(0.0),
                atom(x)
            ),
        ),
        (
            cfg!(feature = "gro"),
            format!("water\n2\n{}{}{side} {side} {side}\n", site(0.0), site(x)),
        ),
    ];
    all.into_iter().filter_map(|(is_read, text)| is_read.then_some(text)).collect()
}

/// In each format, frames with the sides from 3 on.
fn trajectories(count: usize) -> Vec<String> {
    let all = Vec::from_iter((3..3 + count).map(frames));
    (0..all[0].len()).map(|format| all.iter().map(|frame| &*frame[format]).collect()).collect()
}

fn streamed(text: &str) -> Frames<'_> {
    Frames::new(text.as_bytes(), &Options::default()).unwrap()
}

/// The second atom's x, and the first side of the cell.
fn summary(file: &PointFile) -> [f64; 2] {
    [rows(file)[1][0], file.lattice.unwrap().vectors[0]]
}

#[test]
fn a_tilted_box_is_found_from_its_bounds_and_places_scaled_atoms() {
    let file = open(DUMP).unwrap();
    let lattice = file.lattice.unwrap();
    assert_eq!(lattice.vectors, [4.0, 0.0, 0.0, 1.0, 4.0, 0.0, -1.0, 0.0, 2.0]);
    assert_eq!(lattice.periodic, [true, true, false]);
    assert_eq!(rows(&file), [[0.0, 0.0, 1.0], [2.0, 2.0, 2.0]]);
    let general = DUMP
        .replace("xy xz yz", "abc origin")
        .replace("-1 5 1\n0 4 -1\n1 3 0", "4 0 0 0\n1 4 0 0\n-1 0 2 1");
    assert_eq!(rows(&open(general).unwrap()), rows(&file));
    assert_eq!(rows(&open(DUMP.replace("xs ys zs", "xu yu zu")).unwrap())[1], [0.5; 3]);
    let flat = open(DUMP.replace("xs ys zs", "x y q")).unwrap();
    assert!(flat.lattice.is_none() && notices(&flat).contains("no z"));
}

#[test]
fn a_damaged_dump_names_the_line_and_the_cause() {
    refused(DUMP.replace("0 4 -1", "0 4"), "line 7: \"0 4\" is not 3 numbers of a box");
    refused(DUMP.replace("xs ys zs", "vx vy vz"), "no columns x, y and z");
    refused(DUMP.replace("2 1 0 0 0", "2 1 0 0"), "line 10: 4 columns, where ITEM: ATOMS has 5");
    refused(DUMP.replace("0.5 0.5 0.5", "0.5 nan 0.5"), "line 11");
    refused(DUMP.replace("ATOMS\n2", "ATOMS\n3") + DUMP, "should have 3 atoms, but has fewer");
    refused(DUMP.replace("ATOMS\n2", "ATOMS\n4000000000"), "ends before the frame");
}

#[test]
fn streamed_frames_are_those_of_the_whole_file_each_with_its_own_cell() {
    // So many frames span several of the reader's chunks.
    for text in trajectories(6000) {
        for text in [text.replace('\n', "\r\n"), format!("\u{FEFF}{text}\n\n"), text] {
            let found = Vec::from_iter(streamed(&text).map(|frame| summary(&frame.unwrap())));
            let expected = (3..6003).map(|side| [f64::from(side - 1), f64::from(side)]);
            assert!(found.iter().copied().eq(expected), "{}", &text[..99]);
            let whole = read(text.as_bytes(), &with(|options| options.frame = Some(5000)));
            assert_eq!(summary(&whole.unwrap()), found[5000]);
        }
    }
}

#[test]
fn a_trajectory_is_read_only_as_far_as_its_frames_are_taken() {
    struct Endless(String, usize);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            assert!(self.1 < 1 << 20);
            (&self.0.as_bytes()[self.1 % self.0.len()..]).read(buffer).inspect(|len| self.1 += len)
        }
    }
    for frame in frames(3) {
        let mut frames = Frames::new(Endless(frame, 0), &Options::default()).unwrap();
        assert!((0..999).all(|_| frames.pass().unwrap()));
        assert_eq!(summary(&frames.next().unwrap().unwrap()), [2.0, 3.0]);
    }
}

#[test]
fn a_cut_or_damaged_frame_is_never_lost_in_silence() {
    for text in trajectories(3) {
        let lines = Vec::from_iter(text.split_inclusive('\n'));
        let cut = lines[..lines.len() - 2].concat();
        let mut frames = streamed(&cut);
        assert_eq!(frames.by_ref().map(Result::unwrap).count(), 2, "{cut}");
        assert!(frames.unfinished().unwrap().to_string().contains("unfinished frame"));

        // The last atom, in the third frame, is at x = 4.
        let is_last = |line: &&str| line.contains(" 4 0 0") || line.contains("4.000   0.000");
        let at = lines.iter().rposition(is_last).unwrap();
        let damaged = [lines[..at].concat(), lines[at].replace('4', "?"), lines[at + 1..].concat()];
        let error = streamed(&damaged.concat()).nth(2).unwrap().unwrap_err().to_string();
        assert!(error.contains(&format!("line {}", at + 1)), "{error}");
    }
}

#[test]
fn any_other_file_is_one_frame() {
    let frames = Vec::from_iter(streamed("x,y\n1,2\n3,4\n").map(|frame| rows(&frame.unwrap())));
    assert_eq!(frames, [[[1.0, 2.0], [3.0, 4.0]]]);
}
