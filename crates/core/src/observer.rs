use std::collections::BTreeMap;

/// Watches an algorithm run.
///
/// Algorithms are generic over their observer, and every method does nothing by default. With the
/// observer `()` the calls therefore compile to nothing.
pub trait Observer {
    /// The distance between points `a` and `b` was evaluated.
    #[inline]
    fn distance(&mut self, _a: u32, _b: u32) {
        self.distances(1);
    }

    /// So many distances were evaluated. Vector and threaded code reports only totals.
    #[inline]
    fn distances(&mut self, _count: u64) {}

    /// So many other constant-time operations were done: comparisons, moves, look-ups.
    #[inline]
    fn work(&mut self, _operations: usize) {}

    /// The algorithm took one of the steps that its documentation lists.
    #[inline]
    fn step(&mut self, _step: Step<'_>) {}

    /// Whether a step should list its points even where that takes extra work.
    #[inline]
    fn wants_points(&self) -> bool {
        false
    }
}

impl Observer for () {}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<O: Observer + ?Sized> Observer for $pointer {
            fn distance(&mut self, a: u32, b: u32) {
                (**self).distance(a, b);
            }

            fn distances(&mut self, count: u64) {
                (**self).distances(count);
            }

            fn work(&mut self, operations: usize) {
                (**self).work(operations);
            }

            fn step(&mut self, step: Step<'_>) {
                (**self).step(step);
            }

            fn wants_points(&self) -> bool {
                (**self).wants_points()
            }
        }
    )*};
}

forward!(&mut O, Box<O>);

/// One step of an algorithm: its name, the numbers it used, and the points it concerns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step<'a> {
    name: &'static str,
    values: &'a [(&'static str, f64)],
    points: &'a [u32],
}

impl<'a> Step<'a> {
    /// A step with named numbers and no points.
    #[inline]
    pub fn new(name: &'static str, values: &'a [(&'static str, f64)]) -> Self {
        Self { name, values, points: &[] }
    }

    /// The same step, concerning these points.
    #[inline]
    pub fn on(self, points: &'a [u32]) -> Self {
        Self { points, ..self }
    }

    /// What kind of step this is.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// All the named numbers.
    pub fn values(&self) -> &'a [(&'static str, f64)] {
        self.values
    }

    /// The number of this name.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|value| value.0 == name).map(|value| value.1)
    }

    /// The points that the step concerns.
    pub fn points(&self) -> &'a [u32] {
        self.points
    }
}

/// An observer that counts.
///
/// ```
/// use closepairs_core::{BruteForce, ClosestPair, Counter, Points, Space, metric::Euclidean};
///
/// let space = Space::new(Points::new(&[1.0, 4.0, 9.0, 16.0])?, Euclidean);
/// let mut counter = Counter::default();
/// BruteForce.closest_observed(&space, &mut counter)?;
/// assert_eq!(counter.evaluations(), 6);
/// # Ok::<(), closepairs_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Counter {
    evaluations: u64,
    work: u64,
    steps: BTreeMap<&'static str, u64>,
}

impl Counter {
    /// The number of distance evaluations.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Distance evaluations and all other work together.
    pub fn operations(&self) -> u64 {
        self.evaluations + self.work
    }

    /// How many steps had this name.
    pub fn steps(&self, name: &str) -> u64 {
        self.steps.get(name).copied().unwrap_or(0)
    }
}

impl Observer for Counter {
    #[inline]
    fn distances(&mut self, count: u64) {
        self.evaluations += count;
    }

    #[inline]
    fn work(&mut self, operations: usize) {
        self.work += operations as u64;
    }

    fn step(&mut self, step: Step<'_>) {
        *self.steps.entry(step.name).or_default() += 1;
    }
}
