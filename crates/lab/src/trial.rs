//! The points of a case, ready for questions, and what makes an answer about them wrong.

use std::cell::OnceCell;
use std::collections::HashSet;

use closepairs::closepairs_core::pair_count;
use closepairs::{Algorithm, Error, Pair, Question, Result, Search, Space};

use crate::cases::{Case, SMALL};
use crate::question::{Answer, Ask};

/// Two distances closer than this share differ only by their rounding.
const ROUNDING: f64 = 1e-13;

pub(crate) struct Trial<'t> {
    pub(crate) case: &'t Case,
    pub(crate) points: &'t [Vec<f64>],
    pub(crate) search: Search<'static>,
    /// The same points, if they are one open set of coordinates.
    pub(crate) space: Option<Space<'static>>,
    closest: OnceCell<Option<f64>>,
}

impl<'t> Trial<'t> {
    pub(crate) fn new(case: &'t Case, points: &'t [Vec<f64>]) -> Self {
        let (search, space) = (case.search(points), case.space(points));
        Self { case, points, search, space, closest: OnceCell::new() }
    }

    /// Whether brute force would take too long.
    pub(crate) fn is_large(&self) -> bool {
        self.points.len() > 4 * SMALL
    }

    pub(crate) fn by(&self, algorithm: Algorithm) -> Search<'static> {
        self.search.clone().algorithm(algorithm)
    }

    /// Brute force, unless the set is large and Salowe's algorithm can answer.
    pub(crate) fn reference_for(&self, question: Question) -> Algorithm {
        match self.is_large() && self.by(Algorithm::SALOWE).supports(question).is_ok() {
            true => Algorithm::SALOWE,
            false => Algorithm::BRUTE_FORCE,
        }
    }

    /// For the closest pairs, and those within a radius.
    pub(crate) fn reference(&self) -> Search<'static> {
        self.by(self.reference_for(Question::Within))
    }

    /// The reference's closest distance.
    pub(crate) fn closest(&self) -> Option<f64> {
        *self.closest.get_or_init(|| Some(self.reference().closest().ok()??.distance()))
    }

    fn split(&self) -> Option<usize> {
        self.case.setting.split(self.points.len())
    }

    pub(crate) fn pair_count(&self) -> u64 {
        let n = self.points.len();
        self.split().map_or(pair_count(n), |split| (split * (n - split)) as u64)
    }

    /// The true distance of a pair, if there is such a pair.
    fn measure(&self, pair: &Pair) -> Option<f64> {
        let second = pair.j() + self.split().unwrap_or(0);
        let two = [self.points.get(pair.i())?.clone(), self.points.get(second)?.clone()];
        (pair.i() != second).then_some(())?;
        Some(self.case.search(&two).algorithm(Algorithm::BRUTE_FORCE).closest().ok()??.distance())
    }

    /// What is wrong with an answer, if anything. Without `fixed_order`, any true pair may stand
    /// where the reference has another at its distance, and those within a radius may be in any order.
    pub(crate) fn fault(
        &self,
        ask: Ask,
        found: &Result<Answer>,
        expected: &Result<Answer>,
        fixed_order: bool,
    ) -> Option<String> {
        match (found, expected) {
            (Ok(Answer::Pairs(found)), Ok(Answer::Pairs(expected))) => match ask {
                Ask::Within(_) if !fixed_order => as_sets(found, expected),
                Ask::Closest | Ask::KClosest(_) | Ask::Nearest(..) if !fixed_order => {
                    // A neighbour stays in its point's row, and any other pair is in index order.
                    let is_placed = |found: &Pair, expected: &Pair| match ask {
                        Ask::Nearest(..) => found.i() == expected.i(),
                        _ => self.split().is_some() || found.i() < found.j(),
                    };
                    let ties = |found: &Pair, expected: &Pair| {
                        found.distance() == expected.distance()
                            && is_placed(found, expected)
                            && self.measure(found) == Some(found.distance())
                    };
                    in_order(found, expected, ties).or_else(|| repeated(found))
                }
                _ => in_order(found, expected, |_, _| false),
            },
            (Err(Error::DistanceOverflow { .. }), Err(Error::DistanceOverflow { .. })) => None,
            _ => (found != expected).then(|| format!("{found:?}, not {expected:?}")),
        }
    }
}

fn shown(pair: &Pair) -> String {
    format!("({}, {}) at {:?}", pair.i(), pair.j(), pair.distance())
}

fn in_order(
    found: &[Pair],
    expected: &[Pair],
    ties: impl Fn(&Pair, &Pair) -> bool,
) -> Option<String> {
    let differs = |(found, expected): (&Pair, &Pair)| found != expected && !ties(found, expected);
    let Some(at) = found.iter().zip(expected).position(differs) else {
        return (found.len() != expected.len())
            .then(|| format!("{} pairs, not {}", found.len(), expected.len()));
    };
    let (found, expected) = (&found[at], &expected[at]);
    let error = (found.distance() - expected.distance()).abs();
    let hint = match error > 0.0 && error < ROUNDING * expected.distance() {
        true => "; a distance must have the very bits that `Space::measure` gives",
        false => "",
    };
    Some(format!("pair {at} is {}, not {}{hint}", shown(found), shown(expected)))
}

fn repeated(pairs: &[Pair]) -> Option<String> {
    let mut seen = HashSet::new();
    let again = pairs.iter().find(|pair| !seen.insert((pair.i(), pair.j())))?;
    Some(format!("{} comes twice", shown(again)))
}

fn as_sets(found: &[Pair], expected: &[Pair]) -> Option<String> {
    let stranger = |these: &[Pair], those: &[Pair]| {
        let identity = |pair: &Pair| (pair.i(), pair.j(), pair.distance().to_bits());
        let known: HashSet<_> = those.iter().map(identity).collect();
        these.iter().find(|pair| !known.contains(&identity(pair))).map(shown)
    };
    let extra = || stranger(found, expected).map(|pair| format!("{pair} is not in the answer"));
    let missing = || stranger(expected, found).map(|pair| format!("{pair} is missing"));
    extra().or_else(missing).or_else(|| repeated(found))
}
