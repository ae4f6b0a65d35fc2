//! The tools as a contributor runs them. `.ci/run` uses the program that this test has built.

use std::process::{Command, Output};

fn validate(case: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_xtask")).args(["validate", "--case", case]).output().unwrap()
}

#[test]
fn one_case_prints_a_column_for_every_algorithm() {
    let output = validate("blobs,n=300");
    let matrix = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{matrix}");
    for algorithm in closepairs::Algorithm::ALL {
        assert!(matrix.contains(algorithm.name()), "{algorithm} is not in {matrix}");
    }
}

#[test]
fn a_misspelt_case_is_refused() {
    let output = validate("blobs,size=300");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("size is not n, dim"));
}
