use closepairs::{Algorithm, Pair};

use super::case::{self, Case};
use super::contender::Contender;
use super::question::Answer;
use super::{shrink, validate};

fn spoilt(alter: fn(Answer) -> Answer) -> Contender {
    Contender { name: "spoilt", alter, ..Contender::registered(Algorithm::AUTO) }
}

fn alter_pairs(answer: Answer, alter: impl Fn(&Pair) -> Option<Pair>) -> Answer {
    match answer {
        Answer::Pairs(pairs) => Answer::Pairs(pairs.iter().filter_map(alter).collect()),
        other => other,
    }
}

#[test]
fn an_algorithm_that_loses_duplicates_is_caught_and_shrunk_to_two_points() {
    let wrong =
        || spoilt(|answer| alter_pairs(answer, |pair| (pair.distance() > 0.0).then_some(*pair)));
    let cases: [Case; 2] = ["uniform,n=200".parse().unwrap(), "repeats,n=200".parse().unwrap()];
    let (matrix, failures) = validate(&cases, &[Contender::registered(Algorithm::AUTO), wrong()]);
    let wrong_cells = |row: &str| {
        matrix
            .to_string()
            .lines()
            .find(|line| line.starts_with(row))
            .unwrap()
            .matches("WRONG")
            .count()
    };
    assert_eq!((wrong_cells("uniform"), wrong_cells("repeats"), failures.len()), (0, 1, 1));
    assert!(failures[0].contains(&format!("--algorithm spoilt --case {}", cases[1])));
    let points = shrink::shrink(&cases[1], &wrong());
    assert!(points.len() == 2 && points[0] == points[1]);
}

#[test]
fn one_wrong_bit_a_wrong_index_and_a_panic_are_caught() {
    let faults: [fn(Answer) -> Answer; 3] = [
        |answer| {
            alter_pairs(answer, |p| {
                Some(Pair::new(p.i() as u32, p.j() as u32, p.distance().next_up()))
            })
        },
        |answer| alter_pairs(answer, |p| Some(Pair::new(0, p.j() as u32, p.distance()))),
        |_| panic!("on purpose"),
    ];
    let (_, failures) = validate(&["n=20".parse().unwrap()], &faults.map(spoilt));
    assert_eq!(failures.len(), 3);
}

#[test]
fn every_case_can_be_named_on_the_command_line() {
    for case in case::all(false, 7) {
        assert_eq!(case.to_string().parse::<Case>().unwrap(), case);
    }
}

#[test]
fn most_cases_have_no_duplicates_and_none_collapses() {
    let cases: Vec<_> =
        case::all(true, 1).into_iter().filter(|case| case.setting.is_open()).collect();
    let distinct = |case: &Case| {
        let mut points = case.points();
        let all = points.len();
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        points.dedup();
        assert!(
            points.len() >= 50
                || all == case.n
                    && case
                        .kind
                        .generate(case.n, case.dimension, 1)
                        .iter()
                        .map(|x| x.to_bits())
                        .collect::<std::collections::HashSet<_>>()
                        .len()
                        < 50
                || case.kind.name() == "outlier",
            "{case}"
        );
        points.len() == all
    };
    assert!(4 * cases.iter().filter(|case| distinct(case)).count() > 3 * cases.len());
}

#[test]
fn a_cell_in_which_only_the_base_case_ran_is_no_pass() {
    let contenders = [Contender::registered(Algorithm::ANNULUS)];
    let cells = |case: &str| validate(&[case.parse().unwrap()], &contenders).0.to_string();
    assert!(cells("uniform,n=10").contains(" base\n") && cells("uniform,n=600").contains('%'));
    // A contender whose steps never show.
    let idle = Contender { name: "paper-annulus", ..Contender::all().pop().unwrap() };
    let (matrix, _) = validate(&["uniform".parse().unwrap()], &[idle]);
    assert_eq!(matrix.unproven(), ["paper-annulus ran only its base case on uniform"]);
}
