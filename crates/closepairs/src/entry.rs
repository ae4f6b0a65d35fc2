//! An algorithm's line in the registry, and the space and observer that it is given.

use closepairs_core::{MetricSpace, Observer, Result, Space};
use closepairs_engine::{Engine, Scene};

use crate::input::Input;
use crate::request::{Functions, Put};

/// What an algorithm is given.
pub(crate) struct Job<'j> {
    pub(crate) input: &'j Input<'j>,
    /// The engine, with the search's threads, seed and interrupt.
    pub(crate) engine: Engine,
    #[cfg_attr(
        not(any(feature = "annulus", feature = "dynamic", feature = "random-grid")),
        expect(dead_code)
    )]
    pub(crate) seed: u64,
    pub(crate) observer: Option<&'j mut dyn Observer>,
}

/// What an algorithm can search.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    /// All the pairs of one open set of coordinates.
    Coordinates,
    /// Anything, by its distances.
    Distances,
    /// Anything, by whatever it has.
    Engine,
}

pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) functions: Functions,
    pub(crate) highest_dimension: usize,
    pub(crate) needs: Needs,
    /// Although it takes any distances, it cannot pair two sets or skip duplicates.
    pub(crate) whole_set_only: bool,
    pub(crate) fixed_ties: bool,
    pub(crate) quadratic: bool,
}

impl Entry {
    pub(crate) const fn new(name: &'static str, summary: &'static str, needs: Needs) -> Self {
        Self {
            name,
            summary,
            functions: Functions::NONE,
            highest_dimension: usize::MAX,
            needs,
            whole_set_only: false,
            fixed_ties: false,
            quadratic: false,
        }
    }
}

/// Asks an algorithm that takes only plain coordinates. The algorithm is compiled twice, so that a
/// search with no observer pays nothing for one.
#[allow(dead_code, reason = "each such algorithm is behind a feature")]
pub(crate) struct OnCoordinates;

#[allow(dead_code, reason = "each such algorithm is behind a feature")]
impl OnCoordinates {
    pub(crate) const NEEDS: Needs = Needs::Coordinates;

    pub(crate) fn ask<'j, A, R>(algorithm: A, job: Job<'j>, request: R) -> Result<R::Answer>
    where
        R: Put<A, Space<'j>>,
    {
        let space = job.input.plain().expect("checked before the question is put");
        match job.observer {
            None => request.put(&algorithm, space, &mut ()),
            Some(mut observer) => request.put(&algorithm, space, &mut observer),
        }
    }
}

/// Asks an algorithm that takes any metric space. The algorithm is compiled twice: for plain
/// coordinates with no observer, and with dynamic calls for everything else.
pub(crate) struct OnDistances;

impl OnDistances {
    pub(crate) const NEEDS: Needs = Needs::Distances;

    pub(crate) fn ask<'j, A, R>(algorithm: A, job: Job<'j>, request: R) -> Result<R::Answer>
    where
        R: Put<A, Space<'j>> + Put<A, dyn MetricSpace + 'j>,
    {
        match (job.input.plain(), job.observer) {
            (Some(space), None) => request.put(&algorithm, space, &mut ()),
            (_, observer) => {
                request.put(&algorithm, job.input.space(), &mut observer.unwrap_or(&mut ()))
            }
        }
    }
}

/// Asks the engine, which reports only totals, so that a dynamic observer costs it nothing.
pub(crate) struct OnEngine;

impl OnEngine {
    pub(crate) const NEEDS: Needs = Needs::Engine;

    pub(crate) fn ask<'j, R>(engine: Engine, job: Job<'j>, request: R) -> Result<R::Answer>
    where
        R: Put<Engine, Scene<'j>> + Put<Engine, dyn MetricSpace + Sync + 'j>,
    {
        let mut nobody = ();
        let observer = &mut job.observer.unwrap_or(&mut nobody);
        match job.input {
            Input::Coordinates(scene) => request.put(&engine, scene, observer),
            Input::Distances(distances) => {
                request.put(&engine, distances as &(dyn MetricSpace + Sync), observer)
            }
        }
    }
}
