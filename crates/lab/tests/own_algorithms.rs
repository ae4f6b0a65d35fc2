//! Algorithms of a user's own, right and wrong.

use std::ops::ControlFlow;

use closepairs_lab::closepairs::{Algorithm, Engine};
use closepairs_lab::prelude::*;
use closepairs_lab::{Depth, Report};

/// Brute force, with each pair of its answer changed.
#[derive(Clone, Copy)]
struct Spoilt(fn(Pair) -> Vec<Pair>);

impl ClosestPair<Space<'_>> for Spoilt {
    fn closest_observed(
        &self,
        space: &Space,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        Ok(BruteForce.closest_observed(space, observer)?.and_then(|pair| self.0(pair).pop()))
    }
}

impl Within<Space<'_>> for Spoilt {
    fn for_each_within_observed(
        &self,
        space: &Space,
        radius: Radius,
        visit: Visitor,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let pairs = BruteForce.within_observed(space, radius, observer)?;
        let _: ControlFlow<()> = pairs.into_iter().rev().try_for_each(|pair| visit(&self.0(pair)));
        Ok(())
    }
}

fn on(case: &str, contender: Contender) -> Report {
    Validation::new([contender]).case(case.parse().unwrap()).run()
}

#[test]
fn every_question_can_be_validated() {
    let engine = Engine::new;
    let ranks = Contender::new("own").closest(engine()).k_closest(engine()).kth_distance(engine());
    let all = ranks
        .within(Spoilt(|pair| vec![pair]))
        .nearest(engine())
        .groups(engine())
        .k_farthest(engine());
    let report = on("repeats,n=100", all);
    assert!(report.passed() && report.to_string().contains("\n14 answers are right"), "{report}");
}

#[test]
fn an_algorithm_that_loses_duplicates_is_caught_and_shrunk_to_two_points() {
    let spoilt = Spoilt(|pair| Vec::from_iter((pair.distance() > 0.0).then_some(pair)));
    let contender = Contender::new("spoilt").within(spoilt);
    assert!(on("uniform,n=200", contender.clone()).passed());
    let report = on("repeats,n=200", contender);
    let [failure] = report.failures() else { panic!("{report}") };
    assert!(!report.passed() && report.to_string().contains("WRONG"));
    assert_eq!(failure.case(), "repeats,n=200".parse().unwrap());
    assert!(matches!(failure.points(), [a, b] if a == b), "{failure}");
    assert_eq!(failure.fault(), "Within(0.0): (0, 1) at 0.0 is missing");
}

#[test]
fn each_kind_of_fault_is_named_on_two_short_points() {
    let bit = Spoilt(|p| vec![Pair::new(p.i() as u32, p.j() as u32, p.distance().next_up())]);
    let swapped = Spoilt(|p| vec![Pair::new(p.j() as u32, p.i() as u32, p.distance())]);
    let own = || Contender::new("spoilt");
    for (contender, words) in [
        (own().closest(bit), "the very bits"),
        (own().closest(swapped), "pair 0 is (1, 0)"),
        (own().within(swapped), "is not in the answer"),
        (own().within(Spoilt(|pair| vec![pair; 2])), "comes twice"),
        (own().closest(Spoilt(|_| panic!("on purpose"))), "own_algorithms.rs:"),
    ] {
        let report = on("n=20", contender);
        let failure = &report.failures()[0];
        assert!(failure.fault().contains(words) && failure.points().len() == 2, "{failure}");
        assert!(failure.points().concat().iter().all(|x| x.to_string().len() <= 5), "{failure}");
    }
}

#[test]
fn to_answer_nothing_is_no_pass() {
    for idle in [Contender::new("idle"), Contender::new("idle").closest(BruteForce).only(|_| false)]
    {
        let report = Validation::new([idle]).depth(Depth::Quick).run();
        assert!(!report.passed() && report.to_string().contains("idle answered no question"));
    }
}

#[test]
fn a_comparison_counts_distances_and_drops_a_wrong_contender() {
    let scan = Contender::new("<scan>").closest(BruteForce);
    let wrong = Contender::new("wrong").closest(Spoilt(|_| Vec::new()));
    let rivals = [Algorithm::KLEINBERG_TARDOS, Algorithm::SALOWE];
    let comparison = Comparison::new([scan, wrong]).rivals(rivals).points(Kind::BLOBS, 3);
    let timings = comparison.sizes([200, 0, 100]).run().unwrap();
    let runs = |name: &str| {
        let own = timings.measurements().iter().filter(|run| run.contender == name);
        Vec::from_iter(own.map(|run| (run.points, run.distances)))
    };
    assert_eq!(runs("<scan>"), [(0, 0), (100, 4950), (200, 19_900)]);
    assert_eq!((runs("wrong").len(), runs("salowe").len(), timings.all_agree()), (1, 3, false));
    let (table, svg) = (timings.to_string(), timings.svg());
    for words in ["99.5 |", "wrong is WRONG on 100 points", "kleinberg-tardos serves up to 2"] {
        assert!(table.contains(words), "{table}");
    }
    assert!(svg.contains("&lt;scan&gt;") && svg.contains("salowe"));
}

#[test]
fn every_question_can_be_timed() {
    use Question::*;
    for question in [
        KClosest,
        Within,
        KthDistance,
        Nearest,
        Groups,
        KFarthest,
        WeightedCounts,
        Touching,
        NeighborList,
    ] {
        let comparison = Comparison::new([Algorithm::BRUTE_FORCE]).rivals([Algorithm::AUTO]);
        let timings = comparison.question(question).sizes([50]).run().unwrap();
        assert!(timings.all_agree() && timings.measurements().len() == 2, "{timings}");
    }
}
