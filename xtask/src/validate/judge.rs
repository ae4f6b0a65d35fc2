//! Puts the same questions to every contender, and compares the answers.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use closepairs::{Algorithm, Error, Pair, Question, Search};

use super::case::{Case, SMALL};
use super::setting::Ground;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ask {
    Closest,
    KClosest(usize),
    KthDistance(u64),
    Within(f64),
    /// At this radius, at half of it, and at 0.
    Count(f64),
    /// A rank past the median, and the counts around its distance.
    Far(u64, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    Pairs(Vec<Pair>),
    Distance(Option<f64>),
    Counts(Vec<u64>),
}

#[derive(Clone, Debug)]
pub(super) enum Verdict {
    Right,
    Wrong(String),
    /// The question was not put, for this reason.
    Excused(String),
}

pub(super) struct Contender {
    pub(super) name: &'static str,
    pub(super) algorithm: Algorithm,
    /// Lets a test spoil the answers.
    pub(super) alter: fn(Answer) -> Answer,
}

impl Contender {
    pub(super) fn registered(algorithm: Algorithm) -> Self {
        Self { name: algorithm.name(), algorithm, alter: |answer| answer }
    }
}

fn answer(search: &Search, ask: Ask) -> Result<Answer, Error> {
    Ok(match ask {
        Ask::Closest => Answer::Pairs(search.closest()?.into_iter().collect()),
        Ask::KClosest(k) => Answer::Pairs(search.k_closest(k)?),
        Ask::KthDistance(k) => Answer::Distance(search.kth_distance(k)?),
        Ask::Far(k, radius) => {
            let (below, above) = (radius.next_down().max(0.0), (1.5 * radius).min(f64::MAX));
            let mut counts = search.counts_within(&[below, radius, above])?;
            counts.extend(search.kth_distance(k)?.map(f64::to_bits));
            Answer::Counts(counts)
        }
        Ask::Within(radius) => Answer::Pairs(search.within_sorted(radius)?),
        Ask::Count(radius) => Answer::Counts(search.counts_within(&[radius, 0.0, radius / 2.0])?),
    })
}

impl Ask {
    fn question(self) -> Question {
        match self {
            Self::Closest => Question::Closest,
            Self::KClosest(_) => Question::KClosest,
            Self::KthDistance(_) | Self::Far(..) => Question::KthDistance,
            Self::Within(_) | Self::Count(_) => Question::Within,
        }
    }
}

/// Each radius is a distance that occurs, or the float just below, where mistakes are likeliest.
fn asks(reference: &Search, n: usize) -> Vec<Ask> {
    let mut asks =
        vec![Ask::Closest, Ask::KClosest(10), Ask::KClosest(3 * n), Ask::KthDistance(n as u64)];
    let kth = reference.k_closest(n).ok().and_then(|pairs| pairs.last().map(Pair::distance));
    for radius in [kth.unwrap_or(0.0), kth.unwrap_or(0.0).next_down()] {
        // Masses of duplicates are counted in the tests of hard inputs, and not listed here.
        if reference.count_within(radius).is_ok_and(|count| count <= 1 << 18) {
            asks.extend([Ask::Within(radius), Ask::Count(radius)]);
        }
    }
    if n <= 4 * SMALL {
        let middle = reference.quantile_rank(0.6).unwrap_or(1);
        asks.push(Ask::Far(middle, reference.kth_distance(middle).ok().flatten().unwrap_or(0.0)));
    }
    asks
}

/// The verdicts on these points, each with the number of its contender.
///
/// The reference is brute force, or the engine where that would take too long. Agreeing with one
/// reference, the contenders all agree with each other.
pub(super) fn judge(
    case: &Case,
    points: &[Vec<f64>],
    contenders: &[Contender],
) -> Vec<(usize, Verdict)> {
    let large = points.len() > 4 * SMALL;
    let (search, split) = (case.search(points), case.setting.split(points.len()));
    let reference =
        search.clone().algorithm(if large { Algorithm::AUTO } else { Algorithm::BRUTE_FORCE });
    let measure = |pair: &Pair| {
        let two =
            [points.get(pair.i())?.clone(), points.get(pair.j() + split.unwrap_or(0))?.clone()];
        (split.is_some() || pair.i() < pair.j()).then_some(())?;
        Some(case.search(&two).algorithm(Algorithm::BRUTE_FORCE).closest().ok()??.distance())
    };
    let mut verdicts = Vec::new();
    for ask in asks(&reference, points.len()) {
        let expected = answer(&reference, ask);
        for (column, Contender { algorithm, alter, .. }) in contenders.iter().enumerate() {
            let search = search.clone().algorithm(*algorithm).seed(case.seed + 1);
            let verdict = match search.supports(ask.question()) {
                Err(Error::Unsupported { reason, .. }) => Verdict::Excused(reason),
                _ if case.setting.ground == Ground::Matrix && *algorithm == Algorithm::ANNULUS => {
                    Verdict::Excused(
                        "needs the triangle inequality, which the matrix breaks".into(),
                    )
                }
                _ if matches!(ask, Ask::Far(..)) && !algorithm.has_fixed_ties() => {
                    Verdict::Excused("is built for ranks near n, not near the median".into())
                }
                _ if large && algorithm.is_quadratic() => {
                    Verdict::Excused("is too slow for the large sets".into())
                }
                _ => {
                    let found = catch_unwind(AssertUnwindSafe(|| answer(&search, ask).map(alter)));
                    let free_ties = matches!(ask, Ask::Closest | Ask::KClosest(_))
                        && !(algorithm.has_fixed_ties() && case.setting.has_coordinates());
                    let fault = match (found, &expected) {
                        (Err(_), _) => Some("it panicked".into()),
                        (Ok(Ok(Answer::Pairs(found))), Ok(Answer::Pairs(expected))) => {
                            compare(&found, expected, free_ties, measure)
                        }
                        (
                            Ok(Err(Error::DistanceOverflow { .. })),
                            Err(Error::DistanceOverflow { .. }),
                        ) => None,
                        (Ok(found), _) => {
                            (found != expected).then(|| format!("{found:?}, not {expected:?}"))
                        }
                    };
                    fault.map_or(Verdict::Right, |fault| {
                        Verdict::Wrong(format!("{ask:?}: {fault:.300}"))
                    })
                }
            };
            verdicts.push((column, verdict));
        }
    }
    verdicts
}

/// With `free_ties`, any true pair may stand where the reference has another at its distance.
fn compare(
    found: &[Pair],
    expected: &[Pair],
    free_ties: bool,
    measure: impl Fn(&Pair) -> Option<f64>,
) -> Option<String> {
    let mut seen = HashSet::new();
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        let ties =
            || found.distance() == expected.distance() && measure(found) == Some(found.distance());
        if found != expected && !(free_ties && ties()) {
            return Some(format!("pair {at} is {found:?}, not {expected:?}"));
        }
        if free_ties && !seen.insert((found.i(), found.j())) {
            return Some(format!("{found:?} comes twice"));
        }
    }
    (found.len() != expected.len())
        .then(|| format!("{} pairs, not {}", found.len(), expected.len()))
}
