//! Puts the same questions to every contender, and compares the answers.

use closepairs::{Algorithm, Counter, Question};

use super::{mutate, reference};
use crate::cases::{Case, Data, SMALL};
use crate::contender::Contender;
use crate::panics::caught;
use crate::question::{Answer, Ask, asks};
use crate::trial::Trial;

#[derive(Clone, Debug)]
pub(super) enum Verdict {
    Right(Evidence),
    /// What is wrong, and on which points.
    Wrong(String, Vec<Vec<f64>>),
    /// The question was not put, for this reason.
    Excused(String),
}

/// Is told the points before each question about them.
pub(super) type Checkpoint<'c> = &'c mut dyn FnMut(&[Vec<f64>]);

/// What a right answer shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// Whether the algorithm went beyond its base case.
    pub(super) own_steps: bool,
    /// Whether it had to: the set has distinct points, and enough of them.
    pub(super) had_to: bool,
    /// For the closest pair, the distances measured and the number of pairs.
    pub(super) measured: Option<(u64, u64)>,
    /// The number of points, and the operations that were counted.
    pub(super) work: (usize, u64),
}

/// The verdicts on a case, each with the number of its contender.
pub(super) fn examine(
    case: &Case,
    contenders: &[(usize, &Contender)],
    checkpoint: Checkpoint,
) -> Vec<(usize, Verdict)> {
    if case.setting.data != Data::Mutated {
        return judge(case, &case.points(), contenders, checkpoint);
    }
    let search = |&(column, contender)| (column, mutate::search(case, contender, checkpoint));
    contenders.iter().map(search).collect()
}

/// The verdicts on these points. No contender is its own reference: where that is Salowe's
/// algorithm, it is itself compared with the engine.
pub(super) fn judge(
    case: &Case,
    points: &[Vec<f64>],
    contenders: &[(usize, &Contender)],
    checkpoint: Checkpoint,
) -> Vec<(usize, Verdict)> {
    checkpoint(points);
    let trial = Trial::new(case, points);
    let (mut verdicts, mut takers) = (Vec::new(), Vec::new());
    for &(column, contender) in contenders {
        match contender.declines(&trial) {
            Some(reason) => verdicts.push((column, Verdict::Excused(reason.into()))),
            None => takers.push((column, contender)),
        }
    }
    let is_wanted = |question| takers.iter().any(|taker| taker.1.answers(question));
    let (asks, left_out) =
        asks(&trial.reference(), points.len(), case.setting.has_few_images(), is_wanted);
    let too_long = "would list masses of duplicates, which are counted instead";
    for (column, _) in &takers {
        verdicts.extend(vec![(*column, Verdict::Excused(too_long.into())); left_out]);
    }
    for ask in asks {
        checkpoint(points);
        let expected = reference::answer(&trial, ask);
        for &(column, contender) in &takers {
            verdicts.push((column, verdict(&trial, ask, &expected, contender)));
        }
    }
    verdicts
}

/// Puts one question to one contender.
pub(super) fn verdict(
    trial: &Trial,
    ask: Ask,
    expected: &closepairs::Result<Answer>,
    contender: &Contender,
) -> Verdict {
    let mut counter = Counter::default();
    let (case, n, algorithm) =
        (trial.case, trial.points.len(), contender.registered_for(ask.question()));
    let reply = caught(|| match excuse(trial, algorithm, ask) {
        Some(reason) => Err(reason.into()),
        None => contender.reply(trial, ask, Some(&mut counter)),
    });
    let fault = match reply {
        Err(panic) => Some(panic),
        Ok(Err(reason)) => return Verdict::Excused(reason),
        Ok(Ok(found)) => {
            let reference = trial.reference_for(ask.question());
            let second = (algorithm == Some(reference))
                .then(|| ask.put_to_reference(&trial.by(Algorithm::AUTO)));
            // The front door sorts the pairs within a radius, for every algorithm.
            let fixed_order = algorithm.is_some_and(|algorithm| {
                matches!(ask, Ask::Within(_))
                    || reference.has_fixed_ties() && algorithm.has_fixed_ties()
            });
            trial.fault(ask, &found, second.as_ref().unwrap_or(expected), fixed_order)
        }
    };
    if let Some(fault) = fault {
        return Verdict::Wrong(format!("{ask:?}: {fault:.300}"), trial.points.into());
    }
    Verdict::Right(Evidence {
        own_steps: contender.took_own_steps(&counter),
        had_to: n >= SMALL / 2
            && case.dimension <= 3
            && case.setting.has_coordinates()
            && trial.closest() > Some(0.0)
            && !algorithm.is_some_and(may_rightly_scan),
        measured: (ask == Ask::Closest).then(|| (counter.evaluations(), trial.pair_count())),
        work: (n, counter.operations()),
    })
}

/// With their papers' constants, these measure every pair of all but very large sets.
fn may_rightly_scan(algorithm: Algorithm) -> bool {
    [Algorithm::LENHOF_SMID_PAPER, Algorithm::ANNULUS_PAPER].contains(&algorithm)
}

/// Why a question is not put to an algorithm that would take it.
fn excuse(trial: &Trial, algorithm: Option<Algorithm>, ask: Ask) -> Option<&'static str> {
    let (algorithm, is_matrix) = (algorithm?, trial.case.setting.data == Data::Matrix);
    let is_by_brute_force = |question: Question| trial.reference_for(question).is_quadratic();
    if is_matrix && [Algorithm::ANNULUS, Algorithm::ANNULUS_PAPER].contains(&algorithm) {
        Some("needs the triangle inequality, which the matrix breaks")
    } else if matches!(ask, Ask::Far(..)) && !algorithm.has_fixed_ties() {
        Some("is built for ranks near n, not near the median")
    } else if algorithm.is_quadratic() && is_by_brute_force(ask.question()) {
        Some("is the reference")
    } else if algorithm.is_quadratic()
        || may_rightly_scan(algorithm) && trial.is_large() && trial.case.dimension > 1
    {
        Some("is too slow for the large sets")
    } else {
        None
    }
}
