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
    assert!(table.starts_with("algorithm,seconds,distances,answer,agrees,note,points,threads,"));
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
    assert_eq!(table.matches(",yes,").count(), 5, "{table}");
    assert_eq!(table.lines().count(), 1 + Algorithm::ALL.len());
}

#[test]
fn compare_sweeps_over_samples_and_keeps_a_record() {
    let desk = Desk::new();
    desk.ok("generate uniform -n 4000 -o many.npy");
    let flags = "--algorithms brute-force,salowe,auto --sizes 2000,500,1000 --repeat 3 --seed 5";
    let table =
        desk.ok(&format!("compare many.npy {flags} --threads 1 --plot p.svg --record r.json"));
    let header = Vec::from_iter(table.lines().next().unwrap().split(','));
    let named = |name| column(&table, header.iter().position(|&own| own == name).unwrap());
    let numbers =
        |name| Vec::from_iter(named(name).iter().map(|cell| cell.parse::<f64>().unwrap()));
    assert_eq!(named("algorithm"), [["brute-force"; 3], ["salowe"; 3], ["auto"; 3]].concat());
    assert_eq!(named("points"), ["500", "1000", "2000"].repeat(3));
    assert_eq!((named("repeats"), named("threads")), (vec!["3"; 9], vec!["1"; 9]));
    assert_eq!(named("distances")[..3], ["124750", "499500", "1999000"]);
    let (exponents, bytes) = (numbers("operations_exponent"), numbers("peak_bytes"));
    assert!(exponents[0] == 2.0 && (0.9..1.3).contains(&exponents[3]), "{table}");
    assert!(
        bytes[2] < 20.0 * 2000.0 && bytes[5] > 100.0 * 2000.0 && bytes[5] > 3.0 * bytes[3],
        "{table}"
    );
    // Each sample holds the smaller ones.
    assert!(numbers("answer")[..3].is_sorted_by(|a, b| a >= b));
    let [least, median, most] = ["min_seconds", "seconds", "max_seconds"].map(numbers);
    assert!((0..9).all(|row| least[row] <= median[row] && median[row] <= most[row]));

    let record: serde_json::Value = serde_json::from_slice(&desk.read("r.json")).unwrap();
    assert!(record["seed"] == 5 && record["version"] == env!("CARGO_PKG_VERSION"));
    assert!(record["machine"]["cores"].is_u64() && record["runs"][8]["times"][2].is_f64());
    assert!(String::from_utf8(desk.read("p.svg")).unwrap().contains("brute-force"));

    desk.fails("compare many.npy --sizes 5000", 2, "asks for 5000 points, but there are 4000");
    desk.fails("compare many.npy --sizes 10,20 --plot p.png", 2, "end the name in .svg");
    desk.fails("compare many.npy --algorithms quick", 2, "salowe-range-tree");
}

#[test]
fn compare_samples_texts_and_two_sets() {
    let words =
        |from: u32| String::from_iter((from..from + 40).map(|at| format!("w{}\n", at * at)));
    let desk = Desk::new().with("a.txt", words(0)).with("b.txt", words(100));
    let flags = "--metric levenshtein --algorithms brute-force,annulus-paper --sizes 10,80";
    let table = desk.ok(&format!("compare a.txt --to b.txt {flags}"));
    assert_eq!(column(&table, 2), ["25", "1600", ""]);
    assert!(table.contains("annulus-paper,,,,,skipped: searches all the pairs of one set,10,"));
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
fn explain_writes_one_step_or_a_table_of_them_all() {
    let desk = Desk::new().with("towns.csv", "name,x,y\n=Aalen,0,0\nUlm,1,2\nBonn,9,9\n");
    let written = |rest: &str, name: &str| {
        desk.ok(&format!("explain towns.csv --algorithm brute-force {rest}-o {name}"));
        String::from_utf8(desk.read(name)).unwrap()
    };
    let table = written("--metric manhattan -r 3 ", "steps.csv");
    assert!(
        table.starts_with("step,depth,distances,operations,pseudocode,sentence,question,answer\n")
    );
    assert_eq!(column(&table, 2), ["0", "2", "3", "3"]);
    assert!(table.contains("1 pair within r = 3: the closest is =Aalen and Ulm, at distance 3."));

    let slide = written("--step 2 ", "slide.svg");
    assert!(slide.starts_with("<svg") && slide.contains("Step 2 of 4; 2 distances so far"));
    assert_eq!(desk.ok("explain towns.csv --algorithm brute-force --step 2 -o -"), slide);
    assert!(written("", "figure.svg").contains("Each point against the later ones"));
    for step in [0, 5] {
        let line = format!("explain towns.csv --algorithm brute-force --step {step} -o slide.svg");
        desk.fails(&line, 2, "this run has steps 1 to 4");
    }
    assert_eq!(desk.read("slide.svg"), slide.as_bytes());
    desk.fails("explain --algorithm salowe --step 1 -o page.html", 2, "end the name in .svg");
    desk.fails("explain --algorithm dynamic -r 1 -o page.html", 2, "cannot find the pairs within");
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
