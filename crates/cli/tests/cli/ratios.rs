//! Fingerprints, sets, shingles, normalised edits and mismatches.

use crate::Desk;

const FPS: &str =
    "#FPS1\n#num_bits=16\n#type=Toy/1\n0113\tethyl acetate\n0013\t702\tmore\n8000\twater\n";

#[test]
fn fingerprints_come_from_an_fps_file_and_go_back_to_one() {
    let desk = Desk::new().with("a.fps", FPS).with("short.fps", FPS.replace("8000", "80"));
    let expected = "i,j,distance,label_i,label_j\n0,1,0.25,ethyl acetate,702\n";
    assert_eq!(desk.ok("within a.fps --metric tanimoto --similarity 0.75"), expected);
    assert_eq!(
        desk.ok("thin a.fps --metric jaccard -r 0.25 --rows"),
        FPS.replace("0013\t702\tmore\n", "")
    );
    assert!(
        desk.ok("closest a.fps --metric hamming --with field_3")
            .ends_with("0,1,1,ethyl acetate,702,,more\n")
    );
    desk.fails(
        "closest short.fps --metric tanimoto",
        1,
        "line 6: 2 digits before a tab, where the header gives 16 bits",
    );
    desk.fails("closest a.fps", 1, "tanimoto or hamming");
}

#[test]
fn lists_of_tokens_are_sets_in_every_spelling() {
    let desk = Desk::new()
        .with("a.jsonl", "{\"t\":[\"a b\",\"it's\",7]}\n{\"t\":[]}\n{\"t\":[7,\"7\",\"it's\",7,\"a\\u0020b\"]}\n{\"t\":[]}\n")
        .with("b.csv", "n,t\nw,\"['a b', 'it\\'s', 7]\"\nx,set()\ny,\"{7,\"\"7\"\",it's,a b}\"\nz,[]\n")
        .with("c.json", "[[1,2,3],[],[3,2,1,900],[]]")
        .with_case("tokens.parquet");
    for file in [
        "a.jsonl",
        "b.csv --columns t",
        "c.json",
        "tokens.parquet --columns words",
        "tokens.parquet --columns numbers",
    ] {
        let pairs = desk.ok(&format!("within {file} --metric jaccard -r 0.9 --sorted"));
        let starts =
            Vec::from_iter(pairs.lines().map(|line| Vec::from_iter(line.split(',').take(3))));
        assert_eq!(starts[1..], [["1", "3", "0"], ["0", "2", "0.25"]], "{file}");
    }
    desk.ok("index a.jsonl --metric jaccard -o a.cpx");
    assert_eq!(
        desk.ok("count b.csv --columns t --to a.cpx --similarity 1,0.75"),
        "radius,count\n0,6\n0.25,8\n"
    );
    // Bytes are bits, be they binary or a list that repeats itself.
    for column in ["binary", "packed"] {
        let line = format!("select tokens.parquet --columns {column} --metric jaccard -k 2");
        assert_eq!(desk.ok(&line), "rank,distance\n2,0.5\n");
        assert_eq!(desk.notes(&line).contains("read as bits"), column == "packed");
    }
    for (list, cause) in [
        ("[1, null]", "is missing"),
        ("[[1], [2]]", "not a list of tokens"),
        ("ff", "not a list of tokens"),
    ] {
        Desk::new().with("a.txt", format!("[1, 2, 3]\n{list}\n")).fails(
            "closest a.txt --metric jaccard",
            1,
            cause,
        );
    }
}

#[test]
fn texts_are_compared_by_shingles_edits_or_letters() {
    let desk = Desk::new()
        .with("a.txt", "to be or not to be\nor not\nto be or not\n")
        .with("b.txt", "CAAA\nCADA\nCAD\n");
    assert_eq!(desk.ok("count a.txt --shingles 2 --similarity 0.75"), "radius,count\n0.25,1\n");
    desk.ok("index a.txt --shingles 2 -o a.cpx");
    assert_eq!(
        desk.ok("count a.txt --to a.cpx --metric jaccard -r 0.25"),
        "radius,count\n0.25,5\n"
    );
    desk.fails("count a.cpx --shingles 3 -r 0", 2, "measures by jaccard:2, and not by jaccard:3");
    desk.fails("closest a.txt --metric jaccard", 1, "needs shingles");
    desk.fails("closest a.txt --metric hamming --shingles 2", 2, "jaccard measures");

    assert_eq!(
        desk.ok("closest b.txt --metric mismatches -k 9"),
        "i,j,distance,label_i,label_j\n0,1,1,CAAA,CADA\n"
    );
    assert_eq!(
        desk.ok("count b.txt --metric normalized-levenshtein --similarity 0.75"),
        "radius,count\n0.25,2\n"
    );
    assert!(desk.notes("closest b.txt --metric hamming --skip-invalid").contains("mismatches"));
    desk.fails("within b.txt --metric levenshtein --similarity 0.9", 2, "normalized-levenshtein");
    desk.fails("within b.txt --metric normalized-levenshtein --similarity 90", 2, "from 0 to 1");
}

#[test]
fn every_question_with_a_radius_takes_a_similarity() {
    let desk = Desk::new().with("a.txt", "Strasbourg\nStrasburg\nMetz\n");
    for question in
        ["within", "nearest", "groups", "thin", "dbscan --min-samples 2", "match", "count --each"]
    {
        let ask =
            |how: &str| desk.ok(&format!("{question} a.txt --metric normalized-levenshtein {how}"));
        assert!(
            ask("--similarity 0.9") == ask("-r 0.1") && ask("-r 0.1") != ask("--similarity 0.91"),
            "{question}"
        );
        desk.fails(&format!("{question} a.txt -r 1 --similarity 1"), 2, "cannot be used with");
    }
}
