//! An interrupt in a program that cannot unwind.

use closepairs_core::prelude::*;
use closepairs_core::{Observer, Radius, Step};
use closepairs_datasets::Kind;
use closepairs_engine::{Engine, Interrupt};

/// Raises the flag at the first step, and counts the distances.
struct Impatient(Interrupt, u64);

impl Observer for Impatient {
    fn step(&mut self, _: Step<'_>) {
        self.0.raise();
    }

    fn distances(&mut self, count: u64) {
        self.1 += count;
    }
}

#[test]
fn every_question_ends_early_with_an_error_and_no_part_of_an_answer() {
    let space =
        &Space::new(Points::from_vec(Kind::UNIFORM.generate(100_000, 3, 1), 3).unwrap(), Euclidean);
    let radius = Radius::new(0.1).unwrap();
    for question in 0..7 {
        let mut observer = Impatient(Interrupt::without_unwinding(), 0);
        let (engine, watch) = (Engine::new().interrupt(Some(observer.0.clone())), &mut observer);
        let error = match question {
            0 => engine.k_closest_observed(space, 100_000, watch).err(),
            1 => engine.within_observed(space, radius, watch).err(),
            2 => engine.count_within_observed(space, radius, watch).err(),
            3 => engine.kth_distance_observed(space, 1 << 31, watch).err(),
            4 => engine.nearest_observed(space, 5, radius, watch).err(),
            5 => engine.groups_observed(space, radius, watch).err(),
            _ => engine.k_farthest_observed(space, 5, watch).err(),
        };
        assert_eq!((error, observer.1), (Some(Error::Interrupted), 0), "question {question}");
    }
}
