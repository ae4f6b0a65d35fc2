//! What the command says about its input, and the ways in and out that the library has a part in.

use crate::Desk;

#[test]
fn inspect_accounts_for_the_file() {
    let desk = Desk::new().with(
        "a.csv",
        "Survey\nid;name;x_m;y_m;intensity\n1;Ulm;1,5;2;9\n\n2;Bonn;?;1;9\n3;Aalen;-4;6;9\n",
    );
    let expected = "\
format        text
header        line 2
delimiter     semicolon
decimal mark  comma
encoding      utf-8
columns       1 (id): not used: an id
              2 (name): label
              3 (x_m): coordinate 1
              4 (y_m): coordinate 2
              5 (intensity): not used: an attribute
skipped       passed over 1 line above the table, from line 1
              1 line: blank
              skipped 1 row; the first is line 5, column 3 (x_m): \"?\" is not a number
points        2 (2-D)
bounds        coordinate 1: -4 to 1.5
              coordinate 2: 2 to 6
first points  0: 1.5, 2  (Ulm)
              2: -4, 6  (Aalen)
notes ";
    let found = desk.ok("inspect a.csv --skip-invalid");
    assert!(found.starts_with(expected), "{found}");
    desk.fails("inspect a.csv", 1, "a.csv: line 5, column 3 (x_m)");
}

#[test]
fn a_guess_is_said_before_the_stats() {
    for text in ["width,height\n1,2\n3,5\n", "1.5 2 3 4\n5 6 7 9\n", "1,5;2\n3;4\n"] {
        let err = Desk::new().pipe(text.as_bytes(), "closest - --stats").err;
        assert!(err.starts_with("note: standard input: the "), "{err}");
        assert!(serde_json::from_str::<serde_json::Value>(err.lines().last().unwrap()).is_ok());
    }
}

#[test]
fn texts_and_hashes_may_be_a_column() {
    let desk = Desk::new()
        .with("a.csv", "key,street,phash\nk1,\"Main St, 4\",ff00ff00\nk2,#9 Quay,0f0f0f0f\nk3,\"Main St, 5\",ff00ff03\n");
    let row = |line: &str| desk.ok(line).lines().nth(1).unwrap().to_owned();
    assert_eq!(
        row("closest a.csv --metric levenshtein --columns street --label key"),
        "0,2,1,k1,k3"
    );
    assert_eq!(
        row("closest a.csv --metric levenshtein --columns street"),
        "0,2,1,\"Main St, 4\",\"Main St, 5\""
    );
    assert_eq!(row("closest a.csv --metric hamming --columns phash --label key"), "0,2,2,k1,k3");
    assert_eq!(row("closest a.csv --metric hamming"), "0,2,2,k1,k3");
    desk.fails("closest a.csv --input-format texts", 2, "--metric levenshtein");
}

#[test]
fn parquet_is_written_and_read_back() {
    let desk = Desk::new();
    for dimension in [1, 3, 7] {
        let answers = ["npy", "parquet"].map(|format| {
            desk.ok(&format!("generate uniform -n 3000 --dim {dimension} -o points.{format}"));
            desk.ok(&format!("closest points.{format} -k 20"))
        });
        assert!(answers[0] == answers[1] && answers[0].lines().count() == 21);
    }
    let desk = desk.with("towns.csv", "n,x\nUlm,0\nBonn,7\nAalen,2\n");
    desk.ok("closest towns.csv -k 2 --label n -o pairs.parquet");
    let read = desk.ok("inspect pairs.parquet --columns i,j,distance --label label_j");
    assert!(read.contains("0: 0, 2, 2  (Aalen)") && read.contains("1: 1, 2, 5  (Aalen)"), "{read}");
    desk.ok("count towns.csv -r 2,5 -o counts.parquet");
    assert!(desk.ok("inspect counts.parquet").contains("1: 5, 2"));
}

#[test]
fn a_cell_that_is_not_understood_needs_a_box() {
    let desk = Desk::new().with("a.xyz", "2\nbox size: 10 x 10 x 10\nAr 0.5 0 0\nAr 9.5 0 0\n");
    desk.fails("closest a.xyz", 1, "give the cell with --box");
    assert_eq!(desk.ok("closest a.xyz --box 10,10,10"), "i,j,distance\n0,1,1\n");
}
