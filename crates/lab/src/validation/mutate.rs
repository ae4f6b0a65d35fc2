//! Changes a small set, one coordinate at a time, toward a wrong answer.
//!
//! A fault that needs several points in just the right places is too rare to meet by chance. Every
//! fast algorithm trusts that few points fit around the closest pair, and most slips lie in that
//! trust. So the search is drawn toward sets in which the others crowd in on that pair.

use closepairs::{Algorithm, Question};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::judge::{Checkpoint, Verdict, judge, verdict};
use crate::cases::Case;
use crate::contender::Contender;
use crate::question::Ask;
use crate::trial::Trial;

const STEPS: usize = 1500;

/// A change that loses this much crowding is taken with probability 1/e, so the search wanders among
/// the crowded sets and does not settle on one (the rule of Metropolis and others).
const TEMPERATURE: f64 = 0.08;

/// The first wrong verdict on the way from the case's points, or else the last one.
pub(super) fn search(case: &Case, contender: &Contender, checkpoint: Checkpoint) -> Verdict {
    let (mut rng, mut points) = (ChaCha8Rng::seed_from_u64(case.seed), case.points());
    let (mut last, mut score) = attempt(case, &points, contender, checkpoint);
    for _ in 0..STEPS {
        if points.is_empty() || !matches!(last, Verdict::Right(_)) {
            break;
        }
        let changed = mutated(&points, &mut rng);
        let (verdict, new_score) = attempt(case, &changed, contender, checkpoint);
        if matches!(verdict, Verdict::Wrong(..))
            || new_score >= score + TEMPERATURE * rng.random::<f64>().ln()
        {
            (points, last, score) = (changed, verdict, new_score);
        }
    }
    last
}

/// The verdict, and the set's crowding. A declined set is never taken.
fn attempt(
    case: &Case,
    points: &[Vec<f64>],
    contender: &Contender,
    checkpoint: Checkpoint,
) -> (Verdict, f64) {
    let trial = Trial::new(case, points);
    let verdict = if contender.answers(Question::Closest) {
        checkpoint(points);
        let expected = Ask::Closest.put_to_reference(&trial.reference());
        verdict(&trial, Ask::Closest, &expected, contender)
    } else {
        let gravity = |verdict: &Verdict| match verdict {
            Verdict::Wrong(..) => 2,
            Verdict::Right(_) => 1,
            Verdict::Excused(_) => 0,
        };
        let verdicts = judge(case, points, &[(0, contender)], checkpoint).into_iter();
        let gravest = verdicts.map(|verdict| verdict.1).max_by_key(gravity);
        gravest.unwrap_or(Verdict::Excused("answers no question".into()))
    };
    let is_declined = matches!(verdict, Verdict::Excused(_));
    (verdict, if is_declined { f64::NEG_INFINITY } else { crowding(&trial) })
}

/// Each point adds 1 if it is within the closest distance of that pair's middle, and less if farther.
fn crowding(trial: &Trial) -> f64 {
    let two = trial.by(Algorithm::BRUTE_FORCE).k_closest(2).unwrap_or_default();
    // With a tie, to miss one of the two does no harm.
    let [closest, next] = two[..] else { return 0.0 };
    if closest.distance() == next.distance() {
        return 0.0;
    }
    let (a, b) = (&trial.points[closest.i()], &trial.points[closest.j()]);
    let nearness = |point: &Vec<f64>| {
        let squares = (0..a.len()).map(|axis| (point[axis] - a[axis].midpoint(b[axis])).powi(2));
        (closest.distance().powi(2) / squares.sum::<f64>()).min(1.0)
    };
    trial.points.iter().map(nearness).sum()
}

fn mutated(points: &[Vec<f64>], rng: &mut ChaCha8Rng) -> Vec<Vec<f64>> {
    let mut points = points.to_vec();
    let [own, other] = [(); 2].map(|()| rng.random_range(0..points.len()));
    let axis = rng.random_range(0..points[own].len());
    let is_coarse = points.iter().flatten().all(|x| x.abs() < 50.0);
    match rng.random_range(0..40) {
        // Finer steps become possible.
        0 if is_coarse => points.iter_mut().flatten().for_each(|x| *x *= 2.0),
        // A point moves in line with another.
        1..10 => points[own][axis] = points[other][axis] + f64::from(rng.random_range(-1..=1)),
        _ => {
            let most = [1, 3, 10][rng.random_range(0..3)];
            points[own][axis] += f64::from(rng.random_range(-most..=most));
        }
    }
    points
}
