//! `thin`, `dbscan`, `tree`, `match` and `count --each`.

use crate::Desk;

/// A chain of three, with an invalid row in it, and a point far away.
const CHAIN: &str = "name,x,y,rank\na,0,0,1\nb,,0,9\nc,1,0,inf\nd,2,0,2\ne,9,0,-inf\n";

fn desk() -> Desk {
    Desk::new().with("chain.csv", CHAIN)
}

#[test]
fn each_point_gets_a_line_under_the_number_of_its_row() {
    for (question, expected) in [
        ("thin -r 1", "i,kept\n0,0\n2,0\n3,3\n4,4\n"),
        ("thin -r 1 --priority rank", "i,kept\n0,2\n2,2\n3,2\n4,4\n"),
        ("count -r 1 --each --label name", "i,count,label\n0,1,a\n2,2,c\n3,1,d\n4,0,e\n"),
        ("count -r 1 --each --to square.csv", "i,count\n0,1\n2,1\n3,0\n4,0\n"),
        ("dbscan -r 1 --min-samples 3", "i,cluster\n0,0\n2,0\n3,0\n4,-1\n"),
        ("dbscan -r 1", "i,cluster\n0,-1\n2,-1\n3,-1\n4,-1\n"),
        ("tree", "i,j,distance\n0,2,1\n2,3,1\n3,4,7\n"),
        ("match -r 5 --to square.csv", "i,j,distance\n0,0,0\n3,1,4.123105625617661\n"),
        ("match -r 7", "i,j,distance\n0,2,1\n3,4,7\n"),
    ] {
        for algorithm in ["auto", "brute-force"] {
            let line = format!("{question} chain.csv --skip-invalid --algorithm {algorithm}");
            assert_eq!(desk().ok(&line), expected, "{line}");
        }
    }
    // The core distances are 2, 1, 2 and 8.
    let tree = desk().ok("tree chain.csv --skip-invalid --min-samples 3");
    assert!(tree.lines().map(|line| &line[4..]).eq(["distance", "2", "2", "8"]), "{tree}");
}

#[test]
fn noise_is_minus_one_in_every_format() {
    let (desk, line) = (Desk::new(), "dbscan square.csv -r 1 --min-samples 2");
    assert_eq!(
        desk.ok(&format!("{line} --format table")),
        "i  cluster\n0       -1\n1        0\n2        0\n3       -1\n"
    );
    assert!(desk.ok(&format!("{line} --format jsonl")).ends_with("{\"i\":3,\"cluster\":-1}\n"));
    for file in ["out.npy", "out.parquet"] {
        assert!(desk.notes(&format!("{line} -o {file} --stats")).contains("\"points\":4"));
        let again = desk.ok(&format!("thin {file} --columns i -r 0 --with cluster"));
        assert_eq!(again, "i,kept,cluster\n0,0,-1\n1,1,0\n2,2,0\n3,3,-1\n");
    }
}

#[test]
fn an_index_answers_for_the_points_that_it_still_has() {
    let desk =
        Desk::new().with("places.csv", "land,lat,lon\na,0,0\nb,0,0.01\nb,0,0.02\na,0,0.03\n");
    desk.ok("index places.csv --metric haversine --label land --remove 1 -o places.cpx");
    assert_eq!(desk.ok("thin places.cpx -r 2km"), "i,kept,label\n0,0,a\n2,2,b\n3,2,a\n");
    assert_eq!(desk.ok("thin places.cpx -r 4km --by label"), "i,kept,label\n0,0,a\n2,2,b\n3,0,a\n");
    assert_eq!(
        desk.ok("count places.cpx --to places.csv -r 2km --each"),
        "i,count,label\n0,2,a\n2,3,b\n3,2,a\n"
    );
    assert_eq!(
        desk.ok("count places.csv --to places.cpx -r 2km --each --by land --to-by label"),
        "i,count\n0,1\n1,1\n2,1\n3,1\n"
    );
    desk.fails("thin places.cpx -r 1 --by land", 2, "the key `label` stands for its labels");
    desk.fails("thin places.cpx -r 1 --with all", 2, "is an index");
    desk.fails("thin places.cpx -r 1 --rows", 2, "keeps no rows");
}

#[test]
fn each_is_drawn() {
    for (question, words) in [
        ("thin -r 1", &["3 points kept among 4", ">dropped<"][..]),
        (
            "dbscan -r 1 --min-samples 2",
            &["1 cluster and 2 noise points", ">noise<", ">cluster 0<"],
        ),
        ("count -r 5 --each", &["Neighbours of 4 points", ">2<"]),
        ("tree", &["3 edges"]),
        ("match -r 0 --to square.csv", &["4 pairs among 8"]),
    ] {
        let desk = Desk::new();
        desk.ok(&format!("{question} square.csv --plot plot.svg"));
        let svg = String::from_utf8(desk.read("plot.svg")).unwrap();
        assert!(words.iter().all(|word| svg.contains(word)), "{question}: {svg}");
    }
    let desk = Desk::new();
    desk.ok("generate uniform -n 5000 -o many.npy");
    desk.ok("count many.npy -r 0.02 --each --plot plot.svg");
    let svg = String::from_utf8(desk.read("plot.svg")).unwrap();
    assert!(svg.len() < 150_000 && svg.contains("stroke:#007a59") && !svg.contains("var("));
}

#[test]
fn what_has_no_meaning_is_refused() {
    let desk = desk();
    for question in ["thin -r 1", "dbscan -r 1", "tree"] {
        desk.fails(&format!("{question} square.csv --to square.csv"), 2, "takes one file");
        desk.fails(&format!("{question} square.csv --algorithm salowe"), 2, "brute-force");
    }
    desk.fails("dbscan square.csv -r 1 --min-samples 0", 2, "1 or more");
    desk.fails("count square.csv -r 1,2 --each", 2, "one radius");
    desk.fails("count square.csv -r 1 --each --weights 1", 2, "cannot be used with");
    desk.fails("thin chain.csv -r 1 --priority name", 1, "line 2, column 1 (name)");
    desk.fails("count chain.csv -r 1 --columns y --weights rank", 1, "not a finite number");
}
