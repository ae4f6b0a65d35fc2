use crate::Desk;

const SHOPS: &str =
    "name,lat,lon\nnorth,52.5,13.4\nsouth,48.1,11.6\nnowhere,,\nwest,50.9,7.0\nlast,,\n";
const HOMES: &str = "name,lat,lon\nmine,48.2,11.5\nyours,52.0,13.0\n";

#[test]
fn an_index_gives_what_its_file_gives_as_either_set() {
    let desk =
        Desk::new().with("w.txt", "Müller\nMeier\nMuller\nMeyer\n").with("v.txt", "Miller\n");
    let desk = desk
        .with("h.txt", "00ff01\nf0ff00\n00ff03\n")
        .with("g.txt", "01ff03\n")
        .with("shops.csv", SHOPS)
        .with("homes.csv", HOMES);
    desk.ok("generate blobs -n 3000 --dim 3 -o cloud.npy");
    desk.ok("generate uniform -n 20 --dim 3 -o scan.csv");
    for (file, other, options, reading, radius) in [
        ("cloud.npy", "scan.csv", "--metric manhattan", "", "0.02"),
        ("cloud.npy", "scan.csv", "--box 1,0,0,0.4,1,0,0,0,0", "", "0.01"),
        ("cloud.npy", "scan.csv", "--metric cosine", "", "1e-5"),
        (
            "shops.csv",
            "homes.csv",
            "--metric haversine --unit km",
            " --skip-invalid --label name",
            "480km",
        ),
        ("w.txt", "v.txt", "--metric levenshtein", "", "1"),
        ("h.txt", "g.txt", "--metric hamming", "", "2"),
    ] {
        desk.ok(&format!("index {file} {options}{reading} -o kept.cpx"));
        let questions =
            ["closest -k 3", "nearest -k 2", "farthest", "select --quantile 0.3"].map(String::from);
        let by_radius =
            ["within --sorted", "count"].map(|question| format!("{question} -r {radius}"));
        for question in questions.iter().chain(&by_radius) {
            for sets in ["KEPT".into(), format!("{other} --to KEPT"), format!("KEPT --to {other}")]
            {
                let expected = desk
                    .ok(&format!("{question} {} {options}{reading}", sets.replace("KEPT", file)));
                assert_eq!(
                    desk.ok(&format!("{question} {}{reading}", sets.replace("KEPT", "kept.cpx"))),
                    expected,
                    "{question} {sets} {options}"
                );
            }
        }
        assert_eq!(
            desk.ok(&format!("groups kept.cpx -r {radius}")),
            desk.ok(&format!("groups {file} -r {radius} {options}{reading}"))
        );
    }
    let piped = desk.pipe(&desk.read("kept.cpx"), "closest -");
    assert!(piped.err.contains("needs --metric hamming"), "{piped:?}");
    let piped =
        desk.pipe(&desk.read("kept.cpx"), "nearest g.txt --to - --metric hamming --no-verify");
    assert_eq!(piped.out, "i,j,distance,label_i,label_j\n0,2,1,01ff03,00ff03\n");
}

#[test]
fn an_index_is_extended_in_place_and_keeps_its_numbers_and_labels() {
    let desk = Desk::new().with("shops.csv", SHOPS).with("homes.csv", HOMES);
    desk.ok("index shops.csv --metric haversine --label name --skip-invalid -o shops.cpx");
    let outcome = desk.pipe(b"", "index shops.cpx --add homes.csv --label name --remove 0");
    assert!(outcome.err.contains("an index of 4 points; the next will be number 7"), "{outcome:?}");
    let pairs = desk.ok("closest shops.cpx -k 2 --unit km");
    let ends = |row: &str| {
        Vec::from_iter([0, 1, 3, 4].map(|at| row.split(',').nth(at).unwrap())).join(" ")
    };
    assert_eq!(
        Vec::from_iter(pairs.lines().skip(1).map(ends)),
        ["1 5 south mine", "3 6 west yours"]
    );
    assert!(pairs.contains("1,5,13.3"), "{pairs}");
    assert_eq!(desk.ok("groups shops.cpx -r 1 --min-size 1").lines().count(), 5);
    assert_eq!(
        desk.ok("nearest shops.cpx --to shops.cpx").lines().last(),
        Some("6,6,0,yours,yours")
    );

    let description = desk.ok("inspect shops.cpx");
    for part in [
        "saved index, version 1",
        "all match",
        "haversine",
        "4 (2-D)",
        "the next is 7; 3 were",
        "3: 50.9, 7  (west)",
    ] {
        assert!(description.contains(part), "{description}");
    }
    desk.ok("nearest homes.csv --to shops.cpx --plot map.svg");
    assert!(desk.ok("compare shops.cpx --algorithms auto,brute-force").contains("brute-force"));
}

#[test]
fn labels_that_were_only_found_are_shown_where_the_file_would_show_them() {
    let desk = Desk::new().with("homes.csv", HOMES);
    desk.ok("index homes.csv -o homes.cpx");
    for (options, has_labels) in [("-k 1", false), ("--format table", true), ("--label name", true)]
    {
        let pairs = desk.ok(&format!("closest homes.cpx {options}"));
        assert_eq!(pairs, desk.ok(&format!("closest homes.csv {options}")));
        assert_eq!(pairs.contains("yours"), has_labels);
    }
}

#[test]
fn what_conflicts_with_an_index_is_refused_and_leaves_it_whole() {
    let atom = "1\nLattice=\"5 0 0 0 5 0 0 0 5\"\nH 1 1 1\n";
    let desk = Desk::new()
        .with("bad.csv", "1,2\n3,x\n")
        .with("wide.csv", "1,2,3\n")
        .with("atom.xyz", atom);
    desk.ok("index square.csv -o square.cpx --crs EPSG:25832");
    desk.ok("index wide.csv -o wide.cpx");
    let (before, files) = (desk.read("square.cpx"), desk.files());
    desk.fails(
        "closest square.cpx --metric manhattan",
        2,
        "measures by euclidean, and not by manhattan",
    );
    desk.fails("closest square.cpx --box 20,20", 2, "built without a periodic box");
    desk.fails("nearest atom.xyz --to wide.cpx", 1, "atom.xyz has its own cell");
    desk.fails("closest square.cpx --columns 1", 2, "no columns");
    desk.fails("closest square.cpx --label name", 2, "no labels");
    desk.fails("count square.cpx -r 1 --weights w", 2, "has no column w");
    desk.fails(
        "nearest wide.csv --to square.cpx",
        1,
        "square.cpx: the index cannot take this: its points have 2",
    );
    desk.fails("nearest square.csv --to square.cpx --crs EPSG:25833", 1, "are not reprojected");
    desk.fails("index square.cpx --add bad.csv", 1, "bad.csv: line 2");
    desk.fails("index square.cpx --add wide.csv", 1, "wide.csv: the index cannot take this");
    desk.fails("index square.cpx --remove 4", 1, "no point 4");
    desk.fails("index square.csv", 2, "give -o FILE.cpx");
    desk.fails("index square.csv -o pairs.csv", 2, "end it in .cpx");
    desk.fails("closest square.cpx -o square.cpx --format csv", 2, "is the input");
    assert!(desk.read("square.cpx") == before && desk.files() == files);
    desk.ok("closest square.cpx --metric minkowski:2");
    desk.ok("explain square.cpx --algorithm kleinberg-tardos -o steps.csv");

    let mut altered = before.clone();
    *altered.last_mut().unwrap() ^= 1;
    let desk =
        desk.with("cut.cpx", &before[..100]).with("altered", altered).with("text.cpx", "1,2\n");
    desk.fails("closest cut.cpx", 1, "cannot read the index: cut.cpx: it is truncated");
    desk.fails("inspect altered", 1, "does not match its checksum");
    desk.fails("closest text.cpx", 1, "does not start as a saved index does");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_the_old_index_whole() {
    let desk = Desk::new();
    desk.ok("generate uniform -n 50000 -o more.npy");
    desk.ok("index square.csv -o square.cpx");
    let (before, files) = (desk.read("square.cpx"), desk.files());
    let line = format!(
        "trap '' XFSZ; ulimit -f 100; exec '{}' index square.cpx --add more.npy",
        env!("CARGO_BIN_EXE_closepairs")
    );
    let output =
        std::process::Command::new("sh").args(["-c", &line]).current_dir(desk.0.path()).output();
    let outcome = crate::Outcome::from(output.unwrap());
    assert!(
        outcome.status == Some(1) && outcome.err.contains("cannot write square.cpx"),
        "{outcome:?}"
    );
    assert!(desk.read("square.cpx") == before && desk.files() == files);
}
