//! The search over differences, which three algorithms share.

use closepairs_core::differences::{SortedAxes, Verdict};
use closepairs_core::prelude::*;
use closepairs_core::{Observer, Step};

use crate::space;

#[test]
fn the_search_tests_no_difference_whose_verdict_it_knows() {
    // Most differences occur many times over.
    let flat = Vec::from_iter((0..600).map(|at| at * at % 23));
    let mut counter = Counter::default();
    let axes = SortedAxes::new(&space(&flat, 3, Chebyshev), &mut ());
    let (mut low, mut high) = (0.0, f64::INFINITY);
    let least = axes.search(&mut counter, |difference, _| {
        assert!(low < difference && difference < high);
        *if difference < 4.5 { &mut low } else { &mut high } = difference;
        if difference < 4.5 { Verdict::TooSmall } else { Verdict::TooLarge }
    });
    assert_eq!(least, 5.0);
    // Each round looks at every coordinate, and so does the last, which finds none left.
    assert_eq!(counter.operations(), 600 * (counter.steps("round") + 1));
    assert_eq!(counter.steps("row"), 0);
}

#[test]
fn the_rows_that_an_observer_sees_are_the_candidates() {
    struct Rows(Vec<Vec<f64>>);
    impl Observer for Rows {
        fn step(&mut self, step: Step<'_>) {
            self.0.push(step.values().iter().map(|value| value.1).collect());
        }

        fn wants_points(&self) -> bool {
            true
        }
    }
    let mut rows = Rows(Vec::new());
    let axes = SortedAxes::new(&space(&[8, 1, 4, 2], 1, Chebyshev), &mut ());
    let mut verdicts = [Verdict::TooLarge, Verdict::Accepted].into_iter();
    axes.search(&mut rows, |_, _| verdicts.next().unwrap());
    let first: [&[f64]; 4] =
        [&[1.0, 3.0, 7.0, 3.0], &[2.0, 2.0, 6.0, 2.0], &[4.0, 4.0, 4.0, 1.0], &[3.0, 6.0, 1.0]];
    assert_eq!(rows.0[..4], first);
    assert_eq!(rows.0[4..6], [[1.0, 1.0, 1.0, 1.0], [2.0, 2.0, 6.0, 2.0]]);
    assert_eq!(rows.0.len(), 7);
}
