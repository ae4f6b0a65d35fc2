//! What is validated: every algorithm of the registry, and the variants that are not in it.

use closepairs::annulus::PaperAnnulus;
use closepairs::dynamic::DynamicSet;
use closepairs::lenhof_smid::LenhofSmid;
use closepairs::random_grid::closest_with_help;
use closepairs::{Algorithm, Counter, Error, Pair, Search};
use closepairs_core::{ClosestPair, Scalar, Space};

use super::case::Case;
use super::question::{Answer, Ask};

/// As a [`Reply`], for the closest pair.
type Attempt = Result<closepairs::Result<Option<Pair>>, String>;

/// What a contender is given.
pub(super) struct Trial<'t> {
    pub(super) case: &'t Case,
    pub(super) search: &'t Search<'static>,
    /// The same points, if they are one open set of coordinates.
    pub(super) space: Option<&'t Space<'static>>,
    /// The reference's closest distance.
    pub(super) closest: Option<f64>,
}

/// An answer or an error, or else the reason why the question was not put.
pub(super) type Reply = Result<closepairs::Result<Answer>, String>;

#[derive(Clone, Copy)]
pub(super) enum Method {
    Registered(Algorithm),
    /// It finds the closest pair of a plain space.
    Variant(fn(&Trial, &Space, &mut Counter) -> Attempt),
}

#[derive(Clone, Copy)]
pub(super) struct Contender {
    pub(super) name: &'static str,
    pub(super) method: Method,
    /// Lets a test spoil the answers.
    pub(super) alter: fn(Answer) -> Answer,
}

impl Contender {
    pub(super) fn registered(algorithm: Algorithm) -> Self {
        Self {
            name: algorithm.name(),
            method: Method::Registered(algorithm),
            alter: |answer| answer,
        }
    }

    pub(super) fn all() -> Vec<Self> {
        let variant =
            |name, run| Self { name, method: Method::Variant(run), alter: |answer| answer };
        let variants = [
            variant("paper-annulus", paper_annulus),
            variant("helped-grid", helped),
            variant("removals", removals),
        ];
        Algorithm::ALL.iter().copied().map(Self::registered).chain(variants).collect()
    }

    pub(super) fn algorithm(&self) -> Option<Algorithm> {
        if let Method::Registered(algorithm) = self.method { Some(algorithm) } else { None }
    }

    /// Whether the run went beyond its base case. Brute force has nothing else.
    pub(super) fn took_own_steps(&self, counter: &Counter) -> bool {
        let steps: &[&str] = match self.algorithm().map_or(self.name, Algorithm::name) {
            "auto" => &[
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
            ],
            "lenhof-smid" => &["round", "enumerate"],
            "salowe" => &["subdivide", "estimate"],
            "kleinberg-tardos" | "indyk-divide" | "bentley-shamos" => &["slab"],
            "indyk-sieve" => &["sieve"],
            "incremental-grid" | "dynamic" | "removals" => &["rebuild"],
            "annulus" | "paper-annulus" => &["annulus"],
            "helped-grid" => &["help"],
            _ => return true,
        };
        counter.steps("fallback") == 0 && steps.iter().any(|step| counter.steps(step) > 0)
    }

    pub(super) fn reply(&self, trial: &Trial, ask: Ask, counter: &mut Counter) -> Reply {
        match (self.method, trial.space) {
            (Method::Registered(algorithm), _) => {
                let search = trial.search.clone().algorithm(algorithm).seed(trial.case.seed + 1);
                match search.supports(ask.question()) {
                    Err(Error::Unsupported { reason, .. }) => Err(reason),
                    _ => Ok(ask.put_to(&search.observer(counter))),
                }
            }
            (Method::Variant(run), Some(space)) if ask == Ask::Closest => {
                Ok(run(trial, space, counter)?.map(|pair| Answer::Pairs(Vec::from_iter(pair))))
            }
            (_, Some(_)) => Err("finds only the closest pair".into()),
            (_, None) => Err("searches one open set of coordinates".into()),
        }
        .and_then(|reply| match reply {
            Err(Error::Unsupported { reason, .. }) => Err(reason),
            reply => Ok(reply.map(self.alter)),
        })
    }
}

type Closest = Result<closepairs::Result<Option<Pair>>, String>;

/// With the true dimension nearly every set would be a base case. With less, it is right or says so.
fn paper_annulus(trial: &Trial, space: &Space, counter: &mut Counter) -> Closest {
    if space.len() > 4 * super::case::SMALL && space.dimension() > 1 {
        return Err("is too slow for the large sets".into());
    }
    match PaperAnnulus::new(1.0).seed(trial.case.seed).closest_observed(space, counter) {
        Err(Error::DoublingDimension { .. }) => {
            Err("says that the doubling dimension is above 1".into())
        }
        found => Ok(found),
    }
}

fn helped(trial: &Trial, space: &Space, counter: &mut Counter) -> Closest {
    let t = trial
        .closest
        .map(|closest| closest / 2.0)
        .filter(|t| t.is_normal() && (3.0 * t).is_finite());
    let t = t.ok_or("needs a promise, and there is none below a distance of 0")?;
    Ok(closest_with_help(space, t, 3.0, counter).map(Some))
}

/// The dynamic set, given every point among as many others that then leave again.
fn removals(trial: &Trial, space: &Space, counter: &mut Counter) -> Closest {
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
