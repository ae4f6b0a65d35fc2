//! Our own contenders: every algorithm of the registry, and the variants that are not in it.

use closepairs::annulus::PaperAnnulus;
use closepairs::dynamic::DynamicSet;
use closepairs::lenhof_smid::LenhofSmid;
use closepairs::prelude::*;
use closepairs::random_grid::closest_with_help;
use closepairs::{Algorithm, Question, Scalar};

use crate::cases::SMALL;
use crate::contender::Contender;
use crate::question::Answer;
use crate::trial::Trial;

/// The closest pair or an error, or else the reason why it was not looked for.
type Attempt = Result<closepairs::Result<Option<Pair>>, String>;

const ENGINE_STEPS: &[&str] = &[
    "grid",
    "tree",
    "duplicates",
    "blocks",
    "bit scan",
    "deletions",
    "segments",
    "text scan",
    "pivots",
    "codes",
    "tile scan",
];

impl From<Algorithm> for Contender {
    fn from(algorithm: Algorithm) -> Self {
        let mut contender = Self::new(algorithm.name());
        contender.algorithm = Some(algorithm);
        contender.own_steps = match algorithm.name() {
            "auto" => Some(ENGINE_STEPS),
            "lenhof-smid" => Some(&["round", "enumerate"]),
            "salowe" => Some(&["subdivide", "estimate"]),
            "kleinberg-tardos" | "indyk-divide" | "bentley-shamos" => Some(&["slab"]),
            "indyk-sieve" | "indyk-helped-grid" => Some(&["sieve"]),
            "incremental-grid" | "dynamic" => Some(&["rebuild"]),
            "annulus" | "annulus-paper" => Some(&["annulus"]),
            "salowe-range-tree" => Some(&["selected"]),
            "lenhof-smid-paper" => Some(&["round"]),
            // Brute force is nothing but a base case.
            _ => None,
        };
        contender
    }
}

impl Contender {
    /// Every [`Algorithm`], and three other uses of them: the paper's annulus with a given
    /// dimension, the helped grid with a given promise, and the dynamic set under removals.
    pub fn built_in() -> Vec<Self> {
        let variant = |name, steps, run: fn(&Trial, &Space, &mut Counter) -> Attempt| {
            let mut variant =
                Self::new(name).responding(Question::Closest, move |trial, space, _, counter| {
                    let found = run(trial, space, counter.unwrap_or(&mut Counter::default()))?;
                    Ok(found.map(|pair| Answer::Pairs(Vec::from_iter(pair))))
                });
            variant.own_steps = Some(steps);
            variant.only(|space| space.dimension() <= 32)
        };
        let variants = [
            variant("paper-annulus", &["annulus"], paper_annulus),
            variant("helped-grid", &["help"], helped),
            variant("removals", &["rebuild"], removals),
        ];
        Algorithm::ALL.iter().copied().map(Self::from).chain(variants).collect()
    }
}

/// With the true dimension nearly every set would be a base case. With less, it is right or says so.
fn paper_annulus(trial: &Trial, space: &Space, counter: &mut Counter) -> Attempt {
    if space.len() > 4 * SMALL && space.dimension() > 1 {
        return Err("is too slow for the large sets".into());
    }
    match PaperAnnulus::new(1.0).seed(trial.case.seed).closest_observed(space, counter) {
        Err(Error::DoublingDimension { .. }) => {
            Err("says that the doubling dimension is above 1".into())
        }
        found => Ok(found),
    }
}

fn helped(trial: &Trial, space: &Space, counter: &mut Counter) -> Attempt {
    let t = trial
        .closest()
        .map(|closest| closest / 2.0)
        .filter(|t| t.is_normal() && (3.0 * t).is_finite());
    let t = t.ok_or("needs a promise, and there is none below a distance of 0")?;
    Ok(closest_with_help(space, t, 3.0, counter).map(Some))
}

/// The dynamic set, given every point among as many others that then leave again.
fn removals(trial: &Trial, space: &Space, counter: &mut Counter) -> Attempt {
    Ok(match space.points().is_integer() {
        true => come_and_go(trial, space, |x| x as i64, counter),
        false => come_and_go(trial, space, |x| x, counter),
    })
}

fn come_and_go<T: Scalar>(
    trial: &Trial,
    space: &Space,
    scalar: fn(f64) -> T,
    counter: &mut Counter,
) -> closepairs::Result<Option<Pair>> {
    let mut set = DynamicSet::new(space.dimension(), trial.case.metric(), LenhofSmid::new())?;
    let (mut kept, mut guests) = (Vec::new(), Vec::new());
    for at in 0..space.len() as u32 {
        let (point, before) = (space.point(at), space.point(at.saturating_sub(1)));
        // A guest stands close to a point, so the shortest pairs are the ones that go.
        let guest = point
            .iter()
            .zip(before)
            .map(|(&x, &other)| scalar(x.midpoint(x.midpoint(x.midpoint(other)))));
        guests.push(set.insert_observed(&Vec::from_iter(guest), counter)?);
        kept.push(
            set.insert_observed(&Vec::from_iter(point.iter().copied().map(scalar)), counter)?,
        );
    }
    guests.into_iter().try_for_each(|guest| set.remove_observed(guest, counter))?;
    let index = |handle| kept.partition_point(|&other| other < handle) as u32;
    Ok(set.minimum()?.map(|(a, b, distance)| Pair::new(index(a), index(b), distance)))
}
