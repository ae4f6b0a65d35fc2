//! What a file or a name declares outranks a guess.

use std::fs;

use crate::Desk;

fn fixture(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn lengths_are_not_read_as_degrees_unless_the_user_says_so() {
    let desk = Desk::new()
        .with("map.parquet", fixture("spec-cases/geoparquet-polar-metres.parquet"))
        .with("scan.las", fixture("spec-cases/survey-1.5.las"))
        .with("map.csv", "g\nSRID=2154;POINT(1 2)\nSRID=2154;POINT(1 3)\n");
    for file in ["map.parquet", "scan.las", "map.csv"] {
        desk.fails(&format!("closest {file} --metric haversine"), 1, "not degrees");
    }
    let out = desk.ok("closest map.csv --metric haversine --crs geographic --unit km");
    assert!(out.starts_with("i,j,distance\n0,1,111.19"), "{out}");
    desk.fails("closest map.csv --crs EPSG:1", 2, "EPSG:25832");
}

#[test]
fn points_of_two_systems_are_not_paired() {
    let zone = |code: u32| format!("g\nSRID={code};POINT(500000 0)\n");
    let desk = Desk::new()
        .with("a.csv", zone(32631))
        .with("b.csv", zone(32632))
        .with("both.csv", zone(32631) + &zone(32632)[2..]);
    desk.fails("closest a.csv --to b.csv", 1, "UTM zone 32N");
    desk.fails("closest both.csv --skip-invalid", 1, "line 3: this point has the SRID 32632");
    assert_eq!(desk.ok("closest a.csv --to b.csv --crs projected"), "i,j,distance\n0,0,0\n");
    assert_eq!(desk.ok("closest a.csv --to a.csv"), "i,j,distance\n0,0,0\n");
}

#[test]
fn sequences_are_joined_and_named() {
    let desk = Desk::new()
        .with("a.txt", ">a first\nACGTACGT\nAAAAAAAA\n>b\nACGTACGT\naaaaCCCA\n")
        .with("b.txt", "@a\nACGT\nACGT\n+\n@III\nIIII\n@b x\nACGTTTTT\n+b x\n+IIIIIII\n")
        .with("cut.fq", "@a\nACGT\n+\nII\n")
        .with("mail.txt", "> are you there?\n> are you here?\nI am.\n");
    let row = |file: &str| desk.ok(&format!("closest {file} --metric levenshtein"));
    assert!(row("a.txt").ends_with("\n0,1,3,a,b\n") && row("b.txt").ends_with("\n0,1,3,a,b\n"));
    assert!(row("mail.txt").contains("\n0,1,1,"));
    assert!(row("a.txt --input-format texts").contains("\n1,4,0,"));
    desk.fails("closest cut.fq --metric levenshtein", 1, "line 4: the record has 4 letters");
    desk.fails("closest a.txt --metric hamming", 1, "levenshtein");
}

#[test]
fn a_file_whose_every_row_is_skipped_is_an_error() {
    let desk = Desk::new().with("a.csv", "x,y,n\n1,,5\n2,,6\n").with("a.txt", "one\ntwo\n");
    desk.fails("closest a.csv --columns x,y --skip-invalid", 1, "no row has a usable point");
    desk.fails("closest a.txt --metric hamming --skip-invalid", 1, "no row has a usable point");
}

#[test]
fn no_result_is_written_under_the_name_of_another_format() {
    let desk = Desk::new();
    for name in ["out.las", "out.PLY", "out.geojson", "out.shp", "out.fits", "out.html"] {
        desk.fails(&format!("closest square.csv -o {name}"), 2, "cannot write");
        desk.fails(&format!("generate uniform -n 3 -o {name}"), 2, "cannot write");
    }
    desk.fails("explain --algorithm salowe -o page.png", 2, ".html");
    assert_eq!(desk.files(), 1);
    desk.ok("closest square.csv -o pairs.out");
    desk.ok("closest square.csv -o pairs.las --format csv");
    assert_eq!(desk.read("pairs.out"), desk.read("pairs.las"));
}

#[test]
fn no_panic_of_a_library_reaches_the_user() {
    for name in ["survey-1.2.laz", "survey-1.4.laz", "points-snappy.parquet", "catalogue.fits"] {
        let whole = fixture(&format!("cases/{name}"));
        for at in (100..whole.len()).step_by(whole.len() / 40) {
            let mut bytes = whole.clone();
            bytes[at..].iter_mut().take(6).for_each(|byte| *byte = 0);
            let outcome = Desk::new().with(name, bytes).pipe(b"", &format!("inspect {name}"));
            let is_clean = outcome.err.lines().all(|line| line.starts_with("error: "));
            assert!(is_clean && matches!(outcome.status, Some(0 | 1)), "{name} {at}: {outcome:?}");
        }
    }
}

#[test]
fn the_parts_of_a_folder_are_numbered_in_their_natural_order() {
    let desk = Desk::new();
    for folder in ["t/town=Ulm", "t/town=Aalen"] {
        fs::create_dir_all(desk.0.path().join(folder)).unwrap();
    }
    for (part, seed) in [("Aalen/part.2", 1), ("Aalen/part.10", 2), ("Ulm/part.0", 2)] {
        desk.ok(&format!("generate uniform -n 1 --seed {seed} -o t/town={part}.parquet"));
    }
    assert!(desk.ok("closest t --label town").ends_with("\n1,2,0,Aalen,Ulm\n"));
    desk.ok("generate uniform -n 1 --dim 1 -o t/town=Ulm/part.1.parquet");
    desk.fails("closest t", 1, "in town=Ulm/part.1.parquet: it lacks the column \"y\"");
    fs::create_dir(desk.0.path().join("t/_delta_log")).unwrap();
    desk.fails("closest t", 1, "deleted rows");
}
