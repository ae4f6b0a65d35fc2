//! `--by`, `--with`, and the options for a second file.

use crate::Desk;

const TOWNS: &str = "name,land,x,y,zip,size\n=Ulm,7,0,0,089,12\n\"A,b\",8,1,0,1,NA\nNA,7,3,0,,3\n";
const SHOPS: &str = r#"{"title":"12","region":7.0,"east":1,"north":0,"open":true,"tags":[1,2]}
{"title":"b","region":"8","east":4,"north":0,"open":null,"tags":[],"id":12345678901234567890}
"#;
const PAIRED: &str = "towns.csv --to shops.jsonl --to-columns east,north";

fn desk() -> Desk {
    Desk::new().with("towns.csv", TOWNS).with("shops.jsonl", SHOPS)
}

#[test]
fn every_question_pairs_only_equal_keys() {
    let desk = desk();
    for (question, rows) in [
        ("closest -k 9", "0,2,3\n"),
        ("within -r 9", "0,2,3\n"),
        ("farthest", "0,2,3\n"),
        ("tree", "0,2,3\n"),
        ("match -r 9", "0,2,3\n"),
        ("nearest", "0,2,3\n2,0,3\n"),
        ("count -r 9", "9,1\n"),
        ("select --quantile 0.5", "1,3\n"),
        ("groups -r 9", "0,0\n2,0\n"),
        ("thin -r 9", "0,0\n1,1\n2,0\n"),
        ("count -r 9 --each", "0,1\n1,0\n2,1\n"),
        ("dbscan -r 9 --min-samples 2", "0,0\n1,-1\n2,0\n"),
    ] {
        let out = desk.ok(&format!("{question} towns.csv --by land"));
        assert_eq!(out.split_once('\n').unwrap().1, rows, "{question}");
    }
    assert_eq!(desk.ok("count towns.csv -r 9 --by land,name"), "radius,count\n9,0\n");
    desk.fails("closest towns.csv --by land --algorithm salowe", 2, "brute-force");
}

#[test]
fn keys_are_compared_as_text_and_nothing_is_silent() {
    let desk = desk()
        .with("bare.csv", "1,0.5\n2,0.5\n1,2.5\n")
        .with("case.csv", "k,x,y\nde,0,0\nDE,0,0\n");
    let line = format!("within {PAIRED} -r 9 --sorted --by land --to-by region");
    assert_eq!(desk.ok(&line), "i,j,distance\n0,0,1\n2,0,2\n1,1,3\n");
    // The key is no coordinate.
    assert_eq!(desk.ok("closest bare.csv --by 1"), "i,j,distance\n0,2,2\n");
    desk.fails("closest towns.csv --by zip", 1, "line 4, column 5 (zip): the key is missing");
    assert!(desk.notes("closest towns.csv --by zip --skip-invalid").contains("skipped 1 row"));
    assert!(desk.notes("closest case.csv --by k").contains("\"DE\" and \"de\" do not pair"));
    let unshared = desk.notes(&format!("closest {PAIRED} --by land --to-by title"));
    assert!(
        unshared.contains("3 rows, from row 0, have a key that shops.jsonl lacks"),
        "{unshared}"
    );
    desk.fails(&format!("closest {PAIRED} --by land"), 1, "--to-by");
    desk.fails(&format!("closest {PAIRED} --by land,zip --to-by region"), 2, "as many columns");
}

#[test]
fn columns_keep_their_types_and_stay_text() {
    let (desk, line) = (desk(), format!("match {PAIRED} -r 2 --with name,zip,size --to-with all"));
    assert_eq!(
        desk.ok(&line),
        "i,j,distance,name_i,zip_i,size_i,title_j,region_j,east_j,north_j,open_j,tags_j,id_j\n\
         1,0,0,\"A,b\",1,,12,7.0,1,0,true,\"[1,2]\",\n\
         2,1,1,NA,,3,b,8,4,0,,[],12345678901234567890\n"
    );
    let json = desk.ok(&format!("{line} --format jsonl"));
    let first = r#""name_i":"A,b","zip_i":"1","size_i":null,"title_j":"12","region_j":7.0,"east_j":1,"north_j":0,"open_j":true,"tags_j":[1,2],"id_j":null}"#;
    assert!(json.contains(first), "{json}");
    desk.ok(&format!("{line} -o out.parquet"));
    assert_eq!(
        desk.ok("thin out.parquet --columns i -r 0 --with zip_i,size_i,open_j,tags_j,id_j --format jsonl"),
        r#"{"i":0,"kept":0,"zip_i":"1","size_i":null,"open_j":true,"tags_j":[1,2],"id_j":null}
{"i":1,"kept":1,"zip_i":null,"size_i":3,"open_j":null,"tags_j":[],"id_j":12345678901234567890}
"#
    );
    desk.ok("thin towns.csv -r 0 --with land,size -o out.npy");
    assert_eq!(
        desk.ok("closest out.npy --columns i --with land,size"),
        "i,j,distance,land_i,size_i,land_j,size_j\n0,1,1,7,12.0,8,NaN\n"
    );
    desk.fails("thin towns.csv -r 0 --with name -o out.npy", 2, "only numbers");
    desk.fails("count towns.csv -r 1 --with name", 2, "names no rows");
}

#[test]
fn no_name_loses_a_column_or_acts_on_a_spreadsheet() {
    let desk = Desk::new().with("clash.csv", "x,y,i,i_2,=k\x1B,t,t,\n1,2,3,4,=5,6,7,8\n");
    assert_eq!(
        desk.ok("thin clash.csv -r 0 --with all"),
        "i,kept,x,y,i_3,i_2,'=k\\u{1b},t,t_2,column_8\n0,0,1,2,3,4,'=5,6,7,8\n"
    );
    assert!(desk.ok("thin clash.csv -r 0 --with 5 --format jsonl").contains(r#""=k\u001b":"=5""#));
    assert!(!desk.ok("thin clash.csv -r 0 --with 5 --format table").contains('\x1B'));
}

#[test]
fn a_column_need_be_in_only_one_file() {
    let desk = desk().with("list", "Ulm\nname, or not\n");
    for (options, expected) in [
        ("--label name", "label_i,label_j\n1,0,0,\"A,b\",\n"),
        ("--label name --to-label title", "label_i,label_j\n1,0,0,\"A,b\",12\n"),
        ("--with open,land", "land_i,open_j\n1,0,0,8,true\n"),
    ] {
        assert_eq!(
            desk.ok(&format!("closest {PAIRED} {options}")),
            format!("i,j,distance,{expected}")
        );
    }
    assert!(
        desk.notes(&format!("closest {PAIRED} --label name"))
            .contains("shops.jsonl has no column name")
    );
    for flag in ["--label", "--with", "--to-label", "--to-with"] {
        desk.fails(
            &format!("closest {PAIRED} {flag} nothing"),
            1,
            "there is no column \"nothing\"",
        );
    }
    // The first line of a list is no header, although the other file has a label.
    assert_eq!(
        desk.ok("closest list --to towns.csv --to-columns name --label zip --metric levenshtein"),
        "i,j,distance,label_i,label_j\n0,0,1,Ulm,089\n"
    );
}

#[test]
fn a_key_that_first_appears_late_in_json_is_carried() {
    let rows = String::from_iter((0..1100).map(|at| format!("{{\"x\":{at},\"y\":0}}\n")));
    let desk = Desk::new().with("late.jsonl", rows + "{\"x\":0,\"y\":0,\"z\":5}\n");
    assert_eq!(desk.ok("closest late.jsonl --with z"), "i,j,distance,z_i,z_j\n0,1100,0,,5\n");
}

#[test]
fn parquet_columns_of_any_type_are_shown_and_carried() {
    let desk = Desk::new().with_case("every-type.parquet");
    let shown = |file: &str| {
        desk.ok(&format!(
            "thin {file} --columns x -r 0 --with x,time,day,price,blob,nest,pos --format jsonl"
        ))
    };
    let expected = r#"{"i":0,"kept":0,"x":0.1,"time":"2001-09-09T01:46:40.000000001Z","day":"1969-12-31","price":-0.05,"blob":"00ff","nest":[[1,null],[],null],"pos.a":true,"pos.b":["u"]}
{"i":1,"kept":1,"x":0.2,"time":null,"day":null,"price":null,"blob":null,"nest":null,"pos.a":null,"pos.b":null}
{"i":2,"kept":2,"x":5.0,"time":"1970-01-01T00:00:00Z","day":"1970-01-02","price":12.30,"blob":"","nest":[],"pos.a":false,"pos.b":[]}
"#;
    assert_eq!(shown("every-type.parquet"), expected);
    for copying in ["thin --with all", "thin --rows", "groups --rows"] {
        desk.ok(&format!("{copying} every-type.parquet --columns x -r 0 -o out.parquet"));
        assert_eq!(shown("out.parquet"), expected, "{copying}");
    }
}

#[test]
fn all_says_what_it_cannot_read() {
    let desk = Desk::new().with_case("npy-subarrays.npy");
    assert!(desk.notes("closest npy-subarrays.npy --with all").contains("\"when\" is left out"));
    desk.fails("closest npy-subarrays.npy --with when", 1, "is not read");
}
