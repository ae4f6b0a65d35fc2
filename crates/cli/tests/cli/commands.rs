use crate::{Desk, SQUARE};

#[test]
fn each_question_has_its_csv() {
    let desk = Desk::new();
    assert_eq!(desk.ok("closest square.csv"), "i,j,distance\n1,2,1\n");
    assert_eq!(desk.ok("closest square.csv -k 0"), "i,j,distance\n");
    assert_eq!(desk.ok("closest square.csv -k 99").lines().count(), 7);
    assert_eq!(desk.ok("within square.csv -r 5 --sorted"), "i,j,distance\n1,2,1\n0,1,5\n");
    assert_eq!(desk.ok("within square.csv -r 4.9"), "i,j,distance\n1,2,1\n");
    assert_eq!(desk.ok("count square.csv -r 5,0.5,inf"), "radius,count\n5,2\n0.5,0\ninf,6\n");
}

#[test]
fn metrics_and_algorithms_are_chosen_by_name() {
    let desk = Desk::new();
    for (metric, second) in
        [("manhattan", "7"), ("chebyshev", "4"), ("minkowski:3", "4.497941445275415")]
    {
        for algorithm in ["auto", "brute-force"] {
            let out = desk
                .ok(&format!("closest square.csv -k 2 --metric {metric} --algorithm {algorithm}"));
            let found: f64 = out.trim().rsplit(',').next().unwrap().parse().unwrap();
            assert!((found - second.parse::<f64>().unwrap()).abs() < 1e-14, "{out}");
        }
    }
}

#[test]
fn generated_files_read_back_exactly() {
    let desk = Desk::new();
    for kind in closepairs_datasets::Kind::ALL {
        let answers = ["csv", "npy"].map(|format| {
            desk.ok(&format!("generate {kind} -n 300 --dim 3 --seed 4 -o points.{format}"));
            desk.ok(&format!("closest points.{format} -k 50 --threads 2"))
        });
        assert!(answers[0] == answers[1] && answers[0].lines().count() == 51, "{kind}");
    }
    assert_ne!(
        desk.ok("generate uniform -n 5 --seed 1"),
        desk.ok("generate uniform -n 5 --seed 2")
    );
}

#[test]
fn standard_input_and_stats() {
    let outcome = Desk::new().pipe(SQUARE.as_bytes(), "closest - --stats");
    assert_eq!(outcome.out, "i,j,distance\n1,2,1\n");
    let stats: serde_json::Value = serde_json::from_str(&outcome.err).unwrap();
    assert_eq!((stats["points"].as_u64(), stats["dimension"].as_u64()), (Some(4), Some(2)));
    assert!(stats["read_seconds"].is_f64() && stats["search_seconds"].is_f64());
}

#[test]
fn too_few_points_are_no_error() {
    let desk = Desk::new().with("none.csv", "").with("one.csv", "x,y\n1,2\n");
    assert_eq!(desk.ok("closest none.csv"), "i,j,distance\n");
    assert_eq!(desk.ok("count one.csv -r 1"), "radius,count\n1,0\n");
}

#[test]
fn a_skipped_row_keeps_its_number() {
    let desk = Desk::new().with("gaps.csv", "n,x,y\na,0,0\nb,,\nc,9,9\nd,?,1\ne,9,8\n");
    let outcome = desk.pipe(b"", "closest gaps.csv --skip-invalid --label n");
    assert_eq!(outcome.out, "i,j,distance,label_i,label_j\n2,4,1,c,e\n");
    assert!(outcome.err.contains("skipped 2 rows; the first is line 3"), "{outcome:?}");
}

#[test]
fn help_has_examples_and_completions_have_options() {
    let desk = Desk::new();
    for command in ["help", "closest -h", "within --help", "count -h", "generate -h"] {
        assert!(desk.ok(command).contains("Example"), "{command}");
    }
    assert!(desk.ok("completions bash").contains("--algorithm"));
}

#[test]
fn texts_and_hashes_are_their_own_labels() {
    let desk = Desk::new()
        .with("words", "Müller\nSchmidt\n\nMuller\n")
        .with("hashes", "ff00\n0x0F0F\nFF03\n");
    let header = "i,j,distance,label_i,label_j\n";
    assert_eq!(
        desk.ok("closest words --metric levenshtein"),
        format!("{header}0,2,1,Müller,Muller\n")
    );
    assert_eq!(
        desk.ok("within hashes -r 2 --metric hamming"),
        format!("{header}0,2,2,ff00,FF03\n")
    );
    assert!(
        desk.pipe(b"", "closest hashes --metric hamming --stats")
            .err
            .contains("\"distance_calls\":3")
    );
    desk.fails("closest words --metric hamming", 1, "line 1: \"Müller\" is not a hexadecimal hash");
    desk.fails(
        "closest hashes --metric hamming --algorithm salowe",
        2,
        "use auto, brute-force or annulus",
    );
}
