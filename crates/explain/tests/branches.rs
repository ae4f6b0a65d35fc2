//! Each sample takes every branch of its algorithm, and so asks and tells all that it can.

use closepairs::{Algorithm, Points};
use closepairs_explain::{Explanation, Subject};

/// Words that only the sentence of one branch has. Two with a `*` between them are in one sentence.
fn branches(algorithm: &str) -> Vec<&'static str> {
    let divide = [
        "With only",
        "Cut these",
        "which holds",
        "box of side δ/2",
        "higher, and find the closest",
    ];
    let sieve =
        ["which leaves 0", "which leaves 4", "is empty, so insert", "in its * find the closest"];
    let ring = ["The ring holds 2", "Search the ball", "Search the ring", "pairs directly"];
    match algorithm {
        "auto" => vec!["Draw a random sample", "Compare neighbouring"],
        "brute-force" | "lenhof-smid-paper" => vec!["and find the closest", "points."],
        "kleinberg-tardos" | "indyk-divide" => divide.into(),
        "bentley-shamos" => [&divide[..], &["at x =", "at y =", "a smaller problem"]].concat(),
        "indyk-sieve" | "indyk-helped-grid" => sieve.into(),
        "incremental-grid" => vec!["is empty, so insert", "in its block.", "into a new grid"],
        "lenhof-smid" => vec!["is too small", "is too large", "is accepted", "neighbouring cubes"],
        "salowe" => vec![
            "is too small",
            "is too large",
            "is accepted",
            "wider than x:",
            "narrow enough",
            "once more",
        ],
        "salowe-range-tree" => vec!["counts too few", "counts enough", "in its square"],
        "annulus" => [&ring[..], &["no ring around it"]].concat(),
        "annulus-paper" => vec![
            "Guess that",
            "no ring around it",
            "Search the ball",
            "Search the ring",
            "pairs directly",
        ],
        "dynamic" => {
            vec!["Insert", "Delete", "run dry, so", "too long, so", "fourfold, so", "a quarter, so"]
        }
        other => panic!("list the branches of {other}"),
    }
}

fn missing(run: &Explanation, algorithm: Algorithm) -> Vec<&'static str> {
    let table = run.table();
    let has =
        |words: &str| table.lines().any(|row| words.split('*').all(|part| row.contains(part)));
    branches(algorithm.name()).into_iter().filter(|words| !has(words)).collect()
}

#[test]
fn each_sample_takes_every_branch() {
    for &algorithm in Algorithm::ALL {
        let run = Explanation::record(&Subject::sample(algorithm), algorithm).unwrap();
        assert_eq!(missing(&run, algorithm), [""; 0], "{algorithm}");
    }
}

#[test]
fn the_annulus_cuts_even_a_few_points() {
    let points = [[0, 0], [1, 3], [9, 2], [11, 8], [3, 12], [20, 1], [22, 9], [14, 17]];
    let subject = Subject::new(&Points::new(&points).unwrap()).unwrap();
    for seed in 0..5 {
        let run = Explanation::record(&subject.clone().seed(seed), Algorithm::ANNULUS).unwrap();
        assert!(run.table().contains("Take the ring"), "seed {seed}");
    }
}
