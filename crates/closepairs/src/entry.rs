//! An algorithm's line in the registry, and how a question is put to it.

use closepairs_core::{
    Cutoff, Neighbors, Observer, Pair, Radius, Result, Visitor, WeightedCount, Weights,
};
use closepairs_engine::{Engine, ListVisitor, NeighborList};

use crate::input::Input;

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

/// What to do with the pairs within a radius.
pub(crate) enum Destination<'d> {
    Visit(Visitor<'d>),
    Collect(&'d mut Vec<Pair>),
    Count(&'d [Radius], &'d mut Vec<u64>),
}

type Ask<A, R> = Option<fn(Job<'_>, A) -> Result<R>>;
type AskWithin = Option<fn(Job<'_>, Radius, Destination<'_>) -> Result<()>>;
type AskWeighted = Option<fn(Job<'_>, &[Radius], Weights<'_>) -> Result<Vec<WeightedCount>>>;
/// With a visitor, these give it the answer and return nothing.
type AskTouching = Option<fn(Job<'_>, Cutoff<'_>, Option<Visitor<'_>>) -> Result<Vec<Pair>>>;
type AskImages =
    Option<fn(Job<'_>, Cutoff<'_>, Option<ListVisitor<'_>>) -> Result<Option<NeighborList>>>;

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
    pub(crate) closest: Ask<(), Option<Pair>>,
    pub(crate) k_closest: Ask<usize, Vec<Pair>>,
    pub(crate) within: AskWithin,
    pub(crate) kth_distance: Ask<u64, Option<f64>>,
    pub(crate) nearest: Ask<(usize, Radius), Neighbors>,
    pub(crate) groups: Ask<Radius, Vec<u32>>,
    pub(crate) k_farthest: Ask<usize, Vec<Pair>>,
    pub(crate) weighted_counts: AskWeighted,
    pub(crate) touching: AskTouching,
    pub(crate) all_images: AskImages,
    pub(crate) highest_dimension: usize,
    pub(crate) needs: Needs,
    /// Although it takes any distances, it cannot pair two sets or skip duplicates.
    pub(crate) whole_set_only: bool,
    pub(crate) fixed_ties: bool,
    pub(crate) quadratic: bool,
}

impl Entry {
    pub(crate) const fn new(name: &'static str, summary: &'static str) -> Self {
        Self {
            name,
            summary,
            closest: None,
            k_closest: None,
            within: None,
            kth_distance: None,
            nearest: None,
            groups: None,
            k_farthest: None,
            weighted_counts: None,
            touching: None,
            all_images: None,
            highest_dimension: usize::MAX,
            needs: Needs::Coordinates,
            whole_set_only: false,
            fixed_ties: false,
            quadratic: false,
        }
    }
}

/// The function that puts one question to an algorithm. A paper's algorithm is compiled twice, so
/// that a search of plain coordinates with no observer pays nothing for one.
macro_rules! ask {
    (closest, $($how:tt)*) => {
        |job, ()| crate::entry::ask!(@ job, ClosestPair::closest_observed(), $($how)*)
    };
    (k_closest, $($how:tt)*) => {
        |job, k| crate::entry::ask!(@ job, KClosest::k_closest_observed(k), $($how)*)
    };
    (kth_distance, $($how:tt)*) => {
        |job, k| crate::entry::ask!(@ job, KthDistance::kth_distance_observed(k), $($how)*)
    };
    (nearest, $($how:tt)*) => {
        |job, (k, radius)| crate::entry::ask!(@ job, Nearest::nearest_observed(k, radius), $($how)*)
    };
    (groups, $($how:tt)*) => {
        |job, radius| crate::entry::ask!(@ job, Groups::groups_observed(radius), $($how)*)
    };
    (k_farthest, $($how:tt)*) => {
        |job, k| crate::entry::ask!(@ job, KFarthest::k_farthest_observed(k), $($how)*)
    };
    (weighted_counts, $($how:tt)*) => {
        |job, radii, weights| {
            crate::entry::ask!(@ job, WeightedCounts::weighted_counts_observed(radii, weights), $($how)*)
        }
    };
    (touching, $($how:tt)*) => {
        |job, cutoff, visit| {
            use crate::entry::ask;
            match visit {
                None => ask!(@ job, Touching::touching_observed(cutoff), $($how)*),
                Some(visit) => {
                    ask!(@ job, Touching::for_each_touching_observed(cutoff, visit), $($how)*)
                        .map(|()| Vec::new())
                }
            }
        }
    };
    (all_images, $needs:ident, |$job:pat_param| $make:expr) => {
        |job, cutoff, visit| {
            use closepairs_engine::AllImages;
            let $job = &job;
            let (algorithm, mut nobody) = ($make, ());
            let scene = job.input.scene().expect("checked before the question is put");
            let observer = job.observer.unwrap_or(&mut nobody);
            match visit {
                None => algorithm.neighbor_list_observed(scene, cutoff, observer).map(Some),
                Some(visit) => {
                    algorithm.for_each_image_observed(scene, cutoff, visit, observer).map(|()| None)
                }
            }
        }
    };
    (within, $($how:tt)*) => {
        |job, radius, destination| {
            use crate::entry::{Destination, ask};
            match destination {
                Destination::Visit(visit) => {
                    ask!(@ job, Within::for_each_within_observed(radius, visit), $($how)*)
                }
                Destination::Collect(pairs) => {
                    ask!(@ job, Within::within_observed(radius), $($how)*).map(|all| *pairs = all)
                }
                Destination::Count(radii, counts) => {
                    ask!(@ job, Within::counts_within_observed(radii), $($how)*).map(|all| *counts = all)
                }
            }
        }
    };
    (
        @ $given:ident, $question:ident::$method:ident($($argument:ident),*),
        $needs:ident, |$job:pat_param| $make:expr
    ) => {{
        use closepairs_core::$question;
        let $job = &$given;
        let algorithm = $make;
        crate::entry::ask!(on $needs, $given.input, $given.observer, |space, observer| {
            algorithm.$method(space, $($argument,)* observer)
        })
    }};
    (on Coordinates, $input:expr, $watcher:expr, |$space:ident, $observer:ident| $call:expr) => {{
        let $space = $input.plain().expect("checked before the question is put");
        match $watcher {
            None => { let $observer = &mut (); $call }
            Some(mut observer) => { let $observer = &mut observer; $call }
        }
    }};
    (on Engine, $input:expr, $watcher:expr, |$space:ident, $observer:ident| $call:expr) => {{
        let mut nobody = ();
        let $observer = &mut $watcher.unwrap_or(&mut nobody);
        match $input {
            crate::input::Input::Coordinates($space) => $call,
            crate::input::Input::Distances(distances) => {
                let $space: &(dyn closepairs_core::MetricSpace + Sync) = distances;
                $call
            }
        }
    }};
    (on Distances, $input:expr, $watcher:expr, |$space:ident, $observer:ident| $call:expr) => {
        match ($input.plain(), $watcher) {
            (Some($space), None) => { let $observer = &mut (); $call }
            (_, observer) => {
                let ($space, mut nobody) = ($input.space(), ());
                let $observer = &mut observer.unwrap_or(&mut nobody);
                $call
            }
        }
    };
}

pub(crate) use ask;
