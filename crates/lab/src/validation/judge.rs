//! Puts the same questions to every contender, and compares the answers.

use closepairs::{Algorithm, Counter};

use crate::cases::{Case, Ground, SMALL};
use crate::contender::Contender;
use crate::panics::caught;
use crate::question::{Ask, asks};
use crate::trial::Trial;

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
    let trial = Trial::new(case, points);
    let (mut verdicts, mut takers) = (Vec::new(), Vec::new());
    for (column, contender) in contenders.iter().enumerate() {
        match contender.declines(&trial) {
            Some(reason) => verdicts.push((column, Verdict::Excused(reason.into()))),
            None => takers.push((column, contender)),
        }
    }
    let (reference, large) = (trial.reference(), trial.is_large());
    let is_wanted = |question| takers.iter().any(|taker| taker.1.answers(question));
    let (asks, left_out) = asks(&reference, points.len(), case.setting.has_few_images(), is_wanted);
    let too_long = "would list masses of duplicates, which are counted instead";
    for (column, _) in &takers {
        verdicts.extend(vec![(*column, Verdict::Excused(too_long.into())); left_out]);
    }
    let had_to = || {
        points.len() >= SMALL / 2
            && case.dimension <= 3
            && case.setting.has_coordinates()
            && trial.closest() > Some(0.0)
    };
    for ask in asks {
        let expected = ask.put_to(&reference);
        for &(column, contender) in &takers {
            let (algorithm, mut counter) =
                (contender.registered_for(ask.question()), Counter::default());
            let reply = caught(|| match excuse(case, algorithm, ask, large) {
                Some(reason) => Err(reason.into()),
                None => contender.reply(&trial, ask, Some(&mut counter)),
            });
            let fault = match reply {
                Err(panic) => Some(panic),
                Ok(Err(reason)) => {
                    verdicts.push((column, Verdict::Excused(reason)));
                    continue;
                }
                Ok(Ok(found)) => {
                    let second = (large && algorithm == Some(Algorithm::SALOWE))
                        .then(|| ask.put_to(&trial.by(Algorithm::AUTO)));
                    // The front door sorts the pairs within a radius, for every algorithm.
                    let fixed_order = algorithm.is_some_and(|algorithm| {
                        matches!(ask, Ask::Within(_)) || !large && algorithm.has_fixed_ties()
                    });
                    trial.fault(ask, &found, second.as_ref().unwrap_or(&expected), fixed_order)
                }
            };
            let measured =
                (ask == Ask::Closest).then(|| (counter.evaluations(), trial.pair_count()));
            let evidence = Evidence {
                own_steps: contender.took_own_steps(&counter),
                had_to: had_to(),
                measured,
            };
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
