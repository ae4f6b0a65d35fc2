//! `compare`, `explain` and `--plot`.

use closepairs::Algorithm;

use crate::Desk;

fn column(table: &str, column: usize) -> Vec<&str> {
    table.lines().skip(1).map(|row| row.split(',').nth(column).unwrap()).collect()
}

#[test]
fn compare_runs_every_algorithm() {
    let desk = Desk::new();
    let (table, all) = (desk.ok("compare square.csv"), Algorithm::ALL.len());
    assert!(table.starts_with("algorithm,seconds,distances,answer,agrees,note\n"));
    assert_eq!((column(&table, 3), column(&table, 4)), (vec!["1"; all], vec!["yes"; all]));
    assert_eq!((column(&table, 0)[1], column(&table, 2)[1]), ("brute-force", "6"));

    let table = desk.ok("compare square.csv -r 5");
    assert_eq!(column(&table, 3)[..4], ["2"; 4]);
    assert!(table.contains("kleinberg-tardos,,,,,skipped: cannot find the pairs within a radius"));
}

#[test]
fn compare_skips_what_would_be_quadratic() {
    let desk = Desk::new();
    desk.ok("generate uniform -n 25000 -o many.npy");
    let table = desk.ok("compare many.npy -k 10");
    assert!(
        table.contains("brute-force,,,,,skipped: would take quadratic time: 312487500 distances")
    );
    assert_eq!(table.matches(",yes,").count(), 4, "{table}");
}

#[test]
fn explain_writes_a_page_or_says_why_not() {
    let desk = Desk::new()
        .with("towns.csv", "name,x,y\nAalen,0,0\nUlm,0,2\nBonn,9,9\n")
        .with("cube.csv", "0,0,0.5\n1.5,1,1\n");
    desk.ok("explain towns.csv --algorithm annulus -o page.html");
    assert!(
        String::from_utf8(desk.read("page.html"))
            .unwrap()
            .contains("The closest pair is Aalen and Ulm, at distance 2.")
    );
    desk.ok("generate uniform -n 501 -o many.csv");
    desk.fails(
        "explain many.csv --algorithm auto -o page.html",
        1,
        "many.csv: 501 points are too many to draw",
    );
    desk.fails(
        "explain cube.csv --algorithm auto -o page.html",
        1,
        "have 3 dimensions; choose two with --columns",
    );
    desk.fails(
        "explain --algorithm indyk-sieve -k 2 -o page.html",
        2,
        "cannot find the k closest pairs; use auto",
    );
    desk.fails("explain towns.csv --algorithm auto -o towns.csv", 2, "is the input");
}

#[test]
fn plot_draws_beside_the_usual_output() {
    let desk = Desk::new();
    let plot = |line: &str| {
        assert_eq!(desk.ok(&format!("{line} --plot out.svg")), desk.ok(line));
        String::from_utf8(desk.read("out.svg")).unwrap()
    };
    assert!(plot("closest square.csv -k 3").contains(">3 pairs among 4 points<"));
    assert!(
        plot("within square.csv -r 0 --to square.csv --sorted")
            .contains(">4 pairs among 8 points<")
    );
    assert!(
        plot("within square.csv -r 1m --metric haversine --columns 1,2")
            .contains("longitude from 0 to 9")
    );
    assert_eq!(plot("count square.csv -r 1,5,20").matches("<polygon").count(), 3);
    // The one pair crosses the box's edge, so it has rings and no line.
    assert!(!plot("closest square.csv --box 9.1,9.1").contains("class=\"cp-answer"));
    desk.fails("closest square.csv --plot out.png", 2, "end the name in .svg");
    desk.fails("closest square.csv --metric levenshtein --plot out.svg", 2, "only distances");
}
