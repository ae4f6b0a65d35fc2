//! Faults that students really make. Each algorithm here is right, but for one slip at a time.

mod divide;
mod grid;
mod sweep;

use std::time::Duration;

use closepairs_lab::prelude::*;
use closepairs_lab::{Failure, Report};

use divide::Divide;
use grid::Grid;
use sweep::Sweep;

/// What all three work with: the points, and the closest pair so far.
struct Run<'r, O> {
    space: &'r Space<'r>,
    observer: &'r mut O,
    best: Option<Candidate>,
}

impl<O: Observer> Run<'_, O> {
    fn x(&self, point: u32) -> f64 {
        self.space.point(point)[0]
    }

    fn y(&self, point: u32) -> f64 {
        self.space.point(point)[1]
    }

    fn sorted_by(&self, key: impl Fn(u32) -> f64) -> Vec<u32> {
        let mut points = Vec::from_iter(0..self.space.len() as u32);
        points.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        points
    }

    fn measure(&mut self, a: u32, b: u32) {
        let pair = self.space.measure(a, b, self.observer);
        self.best = Some(self.best.map_or(pair, |best| best.min(pair)));
    }

    fn delta(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |best| self.space.reach(self.space.distance_of(best.key())))
    }

    fn answer(&self) -> Result<Option<Pair>> {
        self.best.map(|best| best.report(self.space)).transpose()
    }
}

fn planar<A>(name: String, algorithm: A) -> Contender
where
    A: for<'s> ClosestPair<Space<'s>> + Send + Sync + 'static,
{
    let is_planar = |space: &Space| space.dimension() == 2 && space.exponent() == Some(2.0);
    Contender::new(name).closest(algorithm).only(is_planar)
}

macro_rules! contenders {
    ($($family:ident: $($slip:ident)*;)*) => {
        vec![$($(planar(format!("{}::{}", stringify!($family), stringify!($slip)), $family::$slip),)*)*]
    };
}

fn failure<'r>(report: &'r Report, name: &str) -> &'r Failure {
    let found = report.failures().iter().find(|failure| failure.contender() == name);
    found.unwrap_or_else(|| panic!("{name} was not caught:\n{report}"))
}

#[cfg(unix)]
#[test]
fn every_slip_is_caught_and_shrunk_at_the_default_depth_and_seed() {
    let faulty = contenders! {
        Divide: NoStrip NextOne NextTwo HalfWideStrip StripInOrderOfX SquaredDelta LastOfStripLeftOut
            MiddleLeftOut TwoOfThreePairs LineThroughFirstPoint SplitByCoordinate;
        Sweep: LooksOnlyUp KeyedByYAlone EvictsByY OnlyAdjacentInX SkipsEqualPoints;
        Grid: NoDiagonals OnePointACell NoRebuild CellsTooSmall CellNumbersOf32Bits;
    };
    let report = Validation::new(faulty.clone()).run();
    for contender in &faulty {
        let failure = failure(&report, contender.name());
        assert!(failure.points().len() <= 8, "{failure}");
    }
    assert!(failure(&report, "Divide::SplitByCoordinate").fault().contains("endless recursion"));
    assert_eq!(failure(&report, "Divide::NextTwo").points().len(), 4);
}

#[test]
fn without_a_slip_each_passes_and_only_the_quadratic_one_is_remarked_on() {
    let right = contenders! { Divide: Right WholeStrip; Sweep: Right; Grid: Right; };
    let report = Validation::new(right).run();
    assert!(report.passed() && report.growth().len() == 4, "{report}");
    for growth in report.growth() {
        let is_slow = growth.contender == "Divide::WholeStrip";
        assert_eq!(growth.to_string().contains("quadratic"), is_slow, "{growth}");
        assert!(
            growth.typical < 1.7 && report.to_string().contains(&growth.to_string()),
            "{growth}"
        );
    }
}

#[test]
fn the_search_by_mutation_finds_a_fault_that_its_start_does_not_show() {
    let finds = |space: &str, seed: u64| {
        let case = format!("n=6,space={space},seed={seed}").parse().unwrap();
        !Validation::new(contenders! { Divide: NextTwo; }).case(case).run().passed()
    };
    let seeds = (0..12).filter(|&seed| !finds("tiny-integers", seed) && finds("mutated", seed));
    assert!(seeds.count() >= 4);
}

#[cfg(unix)]
#[test]
fn an_endless_loop_names_its_case_and_the_others_go_on() {
    let both = contenders! { Sweep: ForgetsToAdvance Right; };
    let case = "uniform,n=40".parse().unwrap();
    let report = Validation::new(both).case(case).patience(Duration::from_millis(600)).run();
    let [failure] = report.failures() else { panic!("{report}") };
    assert!(failure.case() == case && failure.fault().contains("endless loop"), "{failure}");
    assert!(
        failure.points().len() == 3 && report.to_string().contains("\n1 answers are right"),
        "{report}"
    );
}
