//! Puts the same questions to every contender, and compares the answers.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use closepairs::{Algorithm, Counter, Error, Pair};

use super::case::{Case, SMALL};
use super::contender::{Contender, Trial};
use super::question::{Answer, Ask, asks};
use super::setting::Ground;

#[derive(Clone, Debug)]
pub(super) enum Verdict {
    Right(Evidence),
    Wrong(String),
    /// The question was not put, for this reason.
    Excused(String),
}

/// What a right answer shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// Whether the algorithm went beyond its base case.
    pub(super) own_steps: bool,
    /// Whether it had to: the set has distinct points, and enough of them.
    pub(super) had_to: bool,
    /// For the closest pair, the distances measured and the number of pairs.
    pub(super) measured: Option<(u64, u64)>,
}

/// The verdicts on these points, each with the number of its contender.
///
/// The reference is brute force. Where that would take too long it is Salowe's algorithm, which is
/// itself compared with the engine. No contender is its own reference.
pub(super) fn judge(
    case: &Case,
    points: &[Vec<f64>],
    contenders: &[Contender],
) -> Vec<(usize, Verdict)> {
    let large = points.len() > 4 * SMALL;
    let (search, split, space) =
        (case.search(points), case.setting.split(points.len()), case.space(points));
    let by = |algorithm| search.clone().algorithm(algorithm);
    let reference = by(if large { Algorithm::SALOWE } else { Algorithm::BRUTE_FORCE });
    let closest = reference.closest().ok().flatten().map(|pair| pair.distance());
    let trial = Trial { case, search: &search, space: space.as_ref(), closest };
    let measure = |pair: &Pair| {
        let two =
            [points.get(pair.i())?.clone(), points.get(pair.j() + split.unwrap_or(0))?.clone()];
        (split.is_some() || pair.i() != pair.j()).then_some(())?;
        Some(case.search(&two).algorithm(Algorithm::BRUTE_FORCE).closest().ok()??.distance())
    };
    let pairs = split.map_or(closepairs_core::pair_count(points.len()), |split| {
        (split * (points.len() - split)) as u64
    });
    let had_to = closest > Some(0.0)
        && points.len() >= SMALL / 2
        && case.dimension <= 3
        && case.setting.has_coordinates();
    let (asks, left_out) = asks(&reference, points.len(), case.setting.has_few_images());
    let too_long = |column| {
        vec![
            (
                column,
                Verdict::Excused(
                    "would list masses of duplicates, which are counted instead".into()
                )
            );
            left_out
        ]
    };
    let mut verdicts: Vec<_> = (0..contenders.len()).flat_map(too_long).collect();
    for ask in asks {
        let expected = ask.put_to(&reference);
        for (column, contender) in contenders.iter().enumerate() {
            let (algorithm, mut counter) = (contender.algorithm(), Counter::default());
            let reply =
                catch_unwind(AssertUnwindSafe(|| match excuse(case, algorithm, ask, large) {
                    Some(reason) => Err(reason.into()),
                    None => contender.reply(&trial, ask, &mut counter),
                }));
            let second = (large && algorithm == Some(Algorithm::SALOWE))
                .then(|| ask.put_to(&by(Algorithm::AUTO)));
            let has_fixed_ties = !large && algorithm.is_some_and(Algorithm::has_fixed_ties);
            let free_ties = matches!(ask, Ask::Closest | Ask::KClosest(_) | Ask::Nearest(..))
                && !has_fixed_ties;
            let fault = match (reply, second.as_ref().unwrap_or(&expected)) {
                (Err(_), _) => Some("it panicked".into()),
                (Ok(Err(reason)), _) => {
                    verdicts.push((column, Verdict::Excused(reason)));
                    continue;
                }
                (Ok(Ok(Ok(Answer::Pairs(found)))), Ok(Answer::Pairs(expected))) => {
                    // A neighbour stays in its point's row, and any other pair is in index order.
                    let is_placed = |found: &Pair, expected: &Pair| match ask {
                        Ask::Nearest(..) => found.i() == expected.i(),
                        _ => split.is_some() || found.i() < found.j(),
                    };
                    compare(&found, expected, free_ties, |found, expected| {
                        is_placed(found, expected) && measure(found) == Some(found.distance())
                    })
                }
                (
                    Ok(Ok(Err(Error::DistanceOverflow { .. }))),
                    Err(Error::DistanceOverflow { .. }),
                ) => None,
                (Ok(Ok(found)), expected) => {
                    (found != *expected).then(|| format!("{found:?}, not {expected:?}"))
                }
            };
            let measured = (ask == Ask::Closest).then(|| (counter.evaluations(), pairs));
            let evidence =
                Evidence { own_steps: contender.took_own_steps(&counter), had_to, measured };
            let wrong = |fault| Verdict::Wrong(format!("{ask:?}: {fault:.300}"));
            verdicts.push((column, fault.map_or(Verdict::Right(evidence), wrong)));
        }
    }
    verdicts
}

/// Why a question is not put to an algorithm that would take it.
fn excuse(
    case: &Case,
    algorithm: Option<Algorithm>,
    ask: Ask,
    large: bool,
) -> Option<&'static str> {
    match algorithm? {
        algorithm if algorithm == Algorithm::ANNULUS && case.setting.ground == Ground::Matrix => {
            Some("needs the triangle inequality, which the matrix breaks")
        }
        algorithm if matches!(ask, Ask::Far(..)) && !algorithm.has_fixed_ties() => {
            Some("is built for ranks near n, not near the median")
        }
        algorithm if algorithm == Algorithm::BRUTE_FORCE && !large => Some("is the reference"),
        algorithm if large && algorithm.is_quadratic() => Some("is too slow for the large sets"),
        _ => None,
    }
}

/// With `free_ties`, any true pair may stand where the reference has another at its distance.
fn compare(
    found: &[Pair],
    expected: &[Pair],
    free_ties: bool,
    is_true: impl Fn(&Pair, &Pair) -> bool,
) -> Option<String> {
    let mut seen = HashSet::new();
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        let ties = || found.distance() == expected.distance() && is_true(found, expected);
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
