use std::collections::HashSet;

use closepairs::Algorithm;

use crate::cases::{self, Case, Depth};
use crate::{Contender, Kind, Report, Validation};

fn validate(cases: &[Case], contenders: &[Contender]) -> Report {
    Validation::new(contenders.to_vec()).validate(cases.into())
}

#[test]
fn every_case_can_be_named() {
    for case in cases::all(Depth::Full, 7) {
        assert_eq!(case.to_string().parse(), Ok(case));
    }
}

#[test]
fn an_algorithm_for_the_euclidean_plane_meets_every_kind_unrounded() {
    let cases = cases::all(Depth::default(), 1);
    for &kind in Kind::ALL {
        assert!(cases.contains(&Case::plain(kind, cases::SMALL, 2, 1)), "{kind}");
    }
}

#[test]
fn most_cases_have_no_duplicates_and_none_collapses() {
    let mut cases = cases::all(Depth::Quick, 1);
    cases.retain(|case| case.setting.is_open() && case.n >= cases::SMALL);
    let distinct = |case: &&Case| {
        let mut points = case.points();
        let all = points.len();
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        points.dedup();
        let generated = case.kind.generate(case.n, case.dimension, 1);
        let values: HashSet<_> = generated.iter().map(|x| x.to_bits()).collect();
        let had_few = all == case.n && values.len() < 50;
        assert!(points.len() >= 50 || had_few || case.kind == Kind::OUTLIER, "{case}");
        points.len() == all
    };
    assert!(4 * cases.iter().filter(distinct).count() > 3 * cases.len());
}

#[test]
fn a_cell_in_which_only_the_base_case_ran_is_no_pass() {
    let mut contenders = [Contender::from(Algorithm::ANNULUS)];
    let cells = |case: &str| validate(&[case.parse().unwrap()], &contenders).to_string();
    assert!(cells("uniform,n=3").contains(" base\n") && cells("uniform,n=600").contains('%'));
    contenders[0].own_steps = Some(&["a step that never shows"]);
    let report = validate(&["uniform".parse().unwrap()], &contenders);
    assert_eq!(report.matrix.unproven(), ["annulus ran only its base case on uniform"]);
}
