//! The command under a cap on its address space, which only Linux enforces.

use std::process::Command;

use crate::{Desk, Outcome};

const OLD: &[u8] = b"an earlier answer\n";

fn capped(desk: &Desk, megabytes: u32, line: &str) -> Outcome {
    let script = format!("ulimit -c 0 && ulimit -v {} && exec \"$0\" {line}", megabytes << 10);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_closepairs")]).current_dir(desk.0.path());
    shell.output().unwrap().into()
}

/// The least cap under which the command starts, which depends on how it was built.
fn least_cap(desk: &Desk) -> u32 {
    (1..1024).find(|&cap| capped(desk, cap, "--version").status == Some(0)).unwrap()
}

/// Runs the line, and returns whether it succeeded. If not, it must have failed cleanly.
#[track_caller]
fn succeeds(desk: &Desk, megabytes: u32, line: &str) -> bool {
    std::fs::write(desk.0.path().join("out.csv"), OLD).unwrap();
    let files = desk.files();
    let outcome = capped(desk, megabytes, &format!("{line} -o out.csv"));
    let context = format!("{line} in {megabytes} MB: {outcome:?}");
    assert_eq!(desk.files(), files, "a file is left over: {context}");
    if outcome.status == Some(0) {
        assert_ne!(desk.read("out.csv"), OLD, "{context}");
        return true;
    }
    assert_eq!(outcome.status, Some(1), "{context}");
    let is_error = |line: &str| line.starts_with("error: ") && line.contains("memory");
    assert!(outcome.err.lines().any(is_error), "{context}");
    assert_eq!(desk.read("out.csv"), OLD, "{context}");
    false
}

#[test]
fn every_question_fails_cleanly_when_memory_runs_out() {
    let desk = Desk::new();
    // These take 4.8 MB, so the caps stop a thread from starting, the reader, or the search.
    desk.ok("generate uniform -n 200000 --dim 3 -o points.npy");
    let least = least_cap(&desk);
    for question in [
        "closest points.npy -k 100000",
        "within points.npy -r 0.01",
        "within points.npy -r 0.01 --sorted",
        "within points.npy -r 0.01 --all-images --box 1,1,1",
        "within points.npy --columns 1,2 --radii 3 -r -1.99",
        "count points.npy -r 0.01 --box 1,1,1",
        "count points.npy -r 0.001 --columns 1,2 --weights 3",
        "count points.npy -r 0.01 --box 1,1,1 --all-images",
        "rdf points.npy --bins 0:0.01:5 --box 1,1,1",
        "select points.npy -k 1000",
        "nearest points.npy -k 3",
        "groups points.npy -r 0.01",
        "farthest points.npy",
        "count points.npy -r 0.01 --each",
        "thin points.npy -r 0.01 --columns 1,2 --priority 3",
        "thin points.npy -r 0.01 --rows --format npy",
        "dbscan points.npy -r 0.01",
        "tree points.npy",
        "match points.npy --to points.npy -r 0.01",
        "closest points.npy --by 3 --with all",
    ] {
        let successes = [1, 4, 9, 13, 17].map(|more| succeeds(&desk, least + more, question));
        assert!(!successes[0], "{question}");
    }
}

#[test]
fn an_answer_that_is_refused_memory_keeps_its_own_advice() {
    let desk = Desk::new().with("copies.csv", "1\n".repeat(30_000));
    let outcome =
        capped(&desk, least_cap(&desk) + 1000, "within copies.csv -r 1 --sorted --threads 1");
    assert!(
        outcome.status == Some(1) && outcome.err.contains("`within` streams it"),
        "{outcome:?}"
    );
}
