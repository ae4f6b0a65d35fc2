//! g(r) of a trajectory, and counts of every image.

use crate::Desk;

/// The four atoms of a face-centred cube. The first is gold.
fn alloy(side: f64) -> String {
    let half = side / 2.0;
    format!(
        "4\nLattice=\"{side} 0 0 0 {side} 0 0 0 {side}\"\nAu 0 0 0\nCu 0 {half} {half}\nCu {half} 0 {half}\nCu {half} {half} 0\n"
    )
}

fn column(table: &str, at: usize) -> Vec<f64> {
    table.lines().skip(1).map(|row| row.split(',').nth(at).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_count_past_half_the_cell_says_that_there_are_more_images() {
    let desk = Desk::new().with("alloy.xyz", alloy(3.61));
    assert_eq!(desk.ok("count alloy.xyz -r 6"), "radius,count\n6,6\n");
    assert!(desk.notes("count alloy.xyz -r 1,6").contains("-r 6 reaches half the cell, 1.805"));
    assert_eq!(desk.ok("count alloy.xyz -r 3,6 --all-images"), "radius,count\n3,24\n6,156\n");
    for line in ["count alloy.xyz -r 1.8", "count alloy.xyz -r 6 --all-images"] {
        assert!(!desk.notes(line).contains("half the cell"));
    }
}

#[test]
fn g_is_the_mean_of_the_frames_each_in_its_own_cell() {
    let text = [4.0, 5.0, 4.0].map(alloy).concat();
    let desk = Desk::new().with("run.xyz", &text);
    let table = desk.ok("rdf run.xyz --bins 2.5:4:3");
    assert!(table.starts_with("r,g,count,coordination\n2.75,"), "{table}");
    assert_eq!(
        (column(&table, 2), column(&table, 3)),
        (vec![48.0, 0.0, 24.0], vec![8.0, 8.0, 12.0])
    );
    // In two frames of three, the first shell holds 12 neighbours, at a density of 4 in 64.
    let shell = 4.0 / 3.0 * std::f64::consts::PI * (27.0 - 15.625);
    assert!((column(&table, 1)[0] - 2.0 / 3.0 * 12.0 / (shell / 16.0)).abs() < 1e-12);
    assert_eq!(desk.pipe(text.as_bytes(), "rdf - --bins 2.5,3,3.5,4 --frames all").out, table);
    for (frames, counts) in [("--frames ::2", [48.0, 0.0, 0.0]), ("--frame 1", [0.0, 0.0, 24.0])] {
        assert_eq!(column(&desk.ok(&format!("rdf run.xyz --bins 2.5:4:3 {frames}")), 2), counts);
    }
    desk.ok("rdf run.xyz --bins 0:7:70 --plot g.svg -o g.parquet");
    assert!(String::from_utf8(desk.read("g.svg")).unwrap().contains("g(r)"));
}

#[test]
fn types_choose_the_centres_and_the_atoms_round_them() {
    let dump = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n4\nITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n0 4\n\
        ITEM: ATOMS id type xs ys zs\n1 1 0 0 0\n2 2 0 .5 .5\n3 2 .5 0 .5\n4 2 .5 .5 0\n";
    let desk = Desk::new().with("alloy.xyz", alloy(4.0)).with("dump", dump);
    for (names, numbers, neighbours) in [
        ("Au,Cu", "1,2", 12.0),
        ("Cu,Au", "2,1", 4.0),
        ("Cu,Cu", "2,2", 8.0),
        ("Au,Au", "1,1", 0.0),
    ] {
        let table = desk.ok(&format!("rdf alloy.xyz --bins 0:3:1 --types {names}"));
        assert_eq!(column(&table, 3), [neighbours], "{names}");
        assert_eq!(desk.ok(&format!("rdf dump --bins 0:3:1 --types {numbers}")), table);
    }
    desk.fails("rdf alloy.xyz --bins 0:3:1 --types O,O", 1, "species has Au, Cu");
    desk.fails("rdf alloy.xyz --bins 0:3:1 --types Cu,*", 1, "of both types");
    desk.fails("rdf alloy.xyz --bins 0:3:1 --types Cu", 2, "takes two");
}

#[test]
fn a_trajectory_that_gives_no_g_says_why_and_writes_nothing() {
    let desk = Desk::new()
        .with("bad.xyz", alloy(4.0) + &alloy(4.0).replace("Au 0", "Au x"))
        .with("running.xyz", alloy(4.0) + "4\n\nAu 0 0 0\n");
    let files = desk.files();
    desk.fails("rdf bad.xyz --bins 0:3:3 -o g.csv", 1, "line 9");
    desk.fails("rdf square.csv --bins 0:3:3 -o g.csv", 1, "give --box");
    desk.fails("rdf running.xyz --bins 0:3:3 --frames 5: -o g.csv", 1, "no frame 5");
    desk.fails("rdf running.xyz --bins 3:0:3", 2, "must rise");
    assert_eq!(desk.files(), files);
    let notes = desk.notes("rdf running.xyz --bins 0:3:3");
    assert!(notes.contains("unfinished frame, from line 7") && notes.contains("of 1 frame"));
}
