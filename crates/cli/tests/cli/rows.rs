//! `--rows`. The tests of `closepairs-io` have the many shapes of a table.

use crate::Desk;

const PLACES: &str = "name,country,lat,lon,population\r\n\
    \"Ulm, Donau\",DE,48.40,9.99,126000\r\n\
    =Neu-Ulm,DE,48.39,10.00,159000\r\n\
    Atlantis,,,,\r\n\
    Enclave,AT,48.40,9.98,10";
const NEAR: &str = "-r 5km --metric haversine --skip-invalid --by country --rows";

#[test]
fn kept_rows_come_back_unchanged_and_skipped_ones_with_them() {
    let (desk, line) =
        (Desk::new().with("places.csv", PLACES), format!("thin {NEAR} --priority population"));
    let clean = PLACES.replace("\"Ulm, Donau\",DE,48.40,9.99,126000\r\n", "");
    assert!(
        desk.notes(&format!("{line} places.csv -o clean.csv"))
            .contains("1 row that was skipped is in the output")
    );
    assert_eq!(desk.read("clean.csv"), clean.as_bytes());
    assert_eq!(desk.pipe(PLACES.as_bytes(), &format!("{line} -")).out, clean);
    desk.ok(&format!("{line} places.csv -o clean.csv.gz"));
    assert!(desk.read("clean.csv.gz").starts_with(b"\x1F\x8B"));
    assert_eq!(desk.ok(&format!("{line} clean.csv.gz")), clean);
}

#[test]
fn each_row_of_a_table_gains_its_label() {
    let desk = Desk::new().with("places.csv", PLACES);
    let last_cells = |question: &str| {
        let out = desk.ok(&format!("{question} places.csv {NEAR}"));
        Vec::from_iter(out.lines().filter_map(|line| line.rsplit(',').next())).join("|")
    };
    assert_eq!(last_cells("groups"), "group|0|0||3");
    assert_eq!(last_cells("groups --min-size 2"), "group|0|0|");
    assert_eq!(last_cells("dbscan --min-samples 2"), "cluster|0|0||-1");
    assert_eq!(last_cells("count --each"), "count|1|1||0");
}

#[test]
fn lines_and_sequences_are_copied_whole() {
    for (text, expected) in [
        (" Meier\n\n Meyer\nJones", " Meier\n\nJones"),
        (">a one\nACGT\nac\n>b\nACGTAA\n>c\nTTTT\n", ">a one\nACGT\nac\n>c\nTTTT\n"),
        ("@a\nACGT\n+\n@III\n@b\nACGA\n+\n@III\n", "@a\nACGT\n+\n@III\n"),
    ] {
        assert_eq!(
            Desk::new().with("in", text).ok("thin in -r 1 --metric levenshtein --rows"),
            expected
        );
    }
}

/// The columns of the rows that `thin` keeps.
fn kept_rows(desk: &Desk, arguments: &str) -> Vec<String> {
    let out = desk.ok(&format!("thin {arguments} --with all"));
    let rows = out.lines().map(|line| Vec::from_iter(line.splitn(3, ',')));
    rows.filter(|cells| cells[0] == cells[1]).map(|cells| cells[2].into()).collect()
}

#[test]
fn binary_files_keep_the_columns_of_their_kept_rows() {
    for (file, output) in [
        ("npy-structured.npy", "out.npy"),
        ("npy-python2-header.npy", "out.npy"),
        ("geoparquet.parquet", "out.parquet"),
        ("list-column.parquet", "out.parquet.gz"),
        ("survey-1.2.las", "out.laz"),
        ("survey-1.4.laz", "out.las"),
        ("unchunked.laz", "out.laz"),
    ] {
        let desk = Desk::new().with_case(file);
        let median = desk.ok(&format!("select {file} --quantile 0.3"));
        let radius = median.trim().rsplit(',').next().unwrap();
        desk.ok(&format!("thin {file} -r {radius} --rows -o {output}"));
        let kept = kept_rows(&desk, &format!("{file} -r {radius}"));
        assert!(
            (1..kept_rows(&desk, &format!("{file} -r 0")).len()).contains(&kept.len()),
            "{file}"
        );
        assert_eq!(kept_rows(&desk, &format!("{output} -r 0")), kept, "{file}");
    }
}

#[test]
fn an_array_in_fortran_order_keeps_its_order_and_its_alignment() {
    let array = |rows: usize, data: &[u8]| {
        let header = format!("{{'descr': '|u1', 'fortran_order': True, 'shape': ({rows}, 2), }}");
        [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), data].concat()
    };
    let desk =
        Desk::new().with("in.npy", array(10, &[[1, 1, 1, 1, 1, 5, 5, 5, 5, 9], [2; 10]].concat()));
    desk.ok("thin in.npy -r 0 --rows -o out.npy");
    assert_eq!(desk.read("out.npy"), array(3, &[1, 5, 9, 2, 2, 2]));
}

#[test]
fn a_scan_gets_the_count_and_the_bounds_of_what_is_left() {
    let desk = Desk::new().with_case("survey-1.4.las");
    desk.ok("thin survey-1.4.las -r inf --rows -o out.las");
    let (old, new) = (desk.read("survey-1.4.las"), desk.read("out.las"));
    let point = &kept_rows(&desk, "out.las -r 0")[0];
    let twice = point.split(',').take(3).flat_map(|x| [x.parse::<f64>().unwrap().to_le_bytes(); 2]);
    assert_eq!(new[179..227], Vec::from_iter(twice.flatten()));
    assert_eq!(new[247..255], 1u64.to_le_bytes());
    assert_eq!(new[..107], old[..107]);
}

#[test]
fn what_would_lose_or_mislabel_rows_is_refused_and_writes_nothing() {
    let desk = Desk::new()
        .with("tabs.tsv", "1\t2\n3\t4\n")
        .with_case("mesh.off")
        .with_case("survey-1.2.las");
    let files = desk.files();
    for (line, message) in [
        ("thin square.csv -o out.parquet", "which is .csv and not .parquet"),
        ("thin tabs.tsv -o out.csv", "which is .tsv and not .csv"),
        ("thin square.csv --format jsonl", "not .jsonl"),
        ("thin square.csv --format table", "not aligned"),
        ("thin square.csv -o square.csv", "is the input"),
        ("thin square.csv --with 1", "cannot be used with"),
        ("thin mesh.off -o out.off", "read as off"),
        ("thin . -o out.parquet", "is a folder"),
        ("dbscan survey-1.2.las -o out.las", "a column can be added only"),
        ("count square.csv", "--each"),
    ] {
        desk.fails(&format!("{line} -r 1 --rows"), 2, message);
    }
    assert_eq!(desk.files(), files);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_the_fault_of_the_output() {
    for file in ["survey-1.2.laz", "geoparquet.parquet", "units-row.csv"] {
        Desk::new().with_case(file).fails(
            &format!("thin {file} -r 0 --rows -o /dev/full"),
            1,
            "cannot write /dev/full",
        );
    }
}
