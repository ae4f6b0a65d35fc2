//! Every kind of data, and the source that suits it at a radius.

use std::ops::Range;

use closepairs_core::{Candidate, Key, MetricSpace, Observer, Result, Scope};

use super::{Listing, Plan, RadiusQuery};
use crate::geometry::{View, scope_among};
use crate::sources::Source;
use crate::sources::hashes::Hashes;
use crate::sources::pivots::Pivots;
use crate::sources::scan::Scan;
use crate::sources::texts::Texts;
use crate::sources::vectors::{VectorPlan, Vectors};
use crate::support::Context;

/// What a question is about.
#[derive(Clone, Copy)]
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub enum Ground<'a> {
    Coordinates(View<'a>),
    Items(&'a Items<'a>),
}

/// Points without coordinates, prepared for any radius.
#[allow(unreachable_pub, missing_debug_implementations, reason = "named by the sealed trait")]
pub struct Items<'a> {
    space: &'a (dyn MetricSpace + Sync),
    form: Form,
    /// For a subset, the caller's index of each point.
    names: Vec<u32>,
}

enum Form {
    Hashes(Hashes),
    Texts(Texts),
    Distances,
}

impl Form {
    /// For `n` of the points of a space, of which `point` gives each.
    fn new(
        context: &Context,
        space: &dyn MetricSpace,
        n: usize,
        point: impl Fn(usize) -> usize + Sync,
        split: Option<u32>,
    ) -> Self {
        if let Some(given) = space.as_hamming().filter(|given| given.len() == space.len()) {
            Self::Hashes(Hashes::distinct(context, n, |at| given.words(point(at)), split))
        } else if let Some(given) =
            space.as_levenshtein().filter(|given| given.len() == space.len())
        {
            Self::Texts(Texts::distinct(context, n, |at| given.chars(point(at)), split))
        } else {
            Self::Distances
        }
    }
}

/// The way to the pairs within one radius.
#[allow(clippy::large_enum_variant, reason = "there is one for a search")]
pub(crate) enum Route<'a> {
    /// A grid or a tree, which is not yet built.
    Boxes(RadiusQuery<'a>, Plan),
    Listing(Listing<'a>),
}

impl<'a> Items<'a> {
    /// Fails if there are too many points.
    pub(crate) fn new(context: &Context, space: &'a (dyn MetricSpace + Sync)) -> Result<Self> {
        let split = space.scope().fit(space.indices()?.len())?.split();
        Ok(Self {
            space,
            form: Form::new(context, space, space.len(), |at| at, split),
            names: Vec::new(),
        })
    }

    /// No pair is farther apart than this.
    pub(crate) fn widest(&self) -> f64 {
        match &self.form {
            Form::Hashes(hashes) => hashes.widest() as f64,
            Form::Texts(texts) => texts.widest() as f64,
            Form::Distances => f64::INFINITY,
        }
    }

    /// If all distances are whole numbers, the processor cycles of a scan of all pairs.
    pub(crate) fn whole_scan_cycles(&self) -> Option<f64> {
        match &self.form {
            Form::Hashes(hashes) => Some(hashes.scan_cycles()),
            Form::Texts(texts) => Some(texts.scan_cycles()),
            Form::Distances => None,
        }
    }

    pub(crate) fn listing(
        &'a self,
        context: &'a Context,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Listing<'a> {
        let whole = radius.min(self.widest()) as usize;
        let source: Box<dyn Source> = match &self.form {
            Form::Hashes(hashes) => Box::new(hashes.source(context, whole)),
            Form::Texts(texts) => Box::new(texts.source(context, whole)),
            Form::Distances => Box::new(Pivots::new(context, self.space, &self.names, radius)),
        };
        Listing::new(context, Ground::Items(self), source, radius, observer)
    }
}

impl<'a> Ground<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Coordinates(view) => view.space.len(),
            Self::Items(items) => items.space.len(),
        }
    }

    pub(crate) fn scope(self) -> Scope {
        match self {
            Self::Coordinates(view) => view.scope,
            Self::Items(items) => items.space.scope(),
        }
    }

    /// The number of pairs, duplicates included.
    pub(crate) fn pair_count(self) -> u64 {
        self.scope().pair_count(self.len())
    }

    pub(crate) fn distance_of(self, key: Key) -> f64 {
        match self {
            Self::Coordinates(view) => view.space.distance_of(key),
            Self::Items(items) => items.space.distance_of(key),
        }
    }

    /// The key of two points. Coordinates are widened into the scratch, not as a whole.
    pub(crate) fn key(
        self,
        a: usize,
        b: usize,
        [first, second]: &mut [Vec<f64>; 2],
    ) -> Result<Key> {
        Ok(match self {
            Self::Coordinates(view) => {
                let points = view.space.points();
                view.key(points.read(a..a + 1, first), points.read(b..b + 1, second))
            }
            Self::Items(items) => items.space.try_measure(a as u32, b as u32)?.key(),
        })
    }

    pub(crate) fn report(self, candidate: Candidate) -> Result<closepairs_core::Pair> {
        match self {
            Self::Coordinates(view) => view.report(candidate),
            Self::Items(items) => candidate.report(items.space),
        }
    }

    /// Runs `work` on the chosen points, which rise, numbered from 0.
    pub(crate) fn on_subset<R>(
        self,
        context: &Context,
        chosen: &[u32],
        work: impl FnOnce(Ground) -> R,
    ) -> R {
        self.among(context, chosen, scope_among(self.scope(), chosen), work)
    }

    /// Runs `work` on all the pairs between the chosen points, numbered from 0, and a run of points,
    /// numbered after them. A point may be on both sides.
    pub(crate) fn across<R>(
        self,
        context: &Context,
        chosen: &[u32],
        run: Range<u32>,
        work: impl FnOnce(Ground) -> Result<R>,
    ) -> Result<R> {
        let scope = Scope::default().between(chosen.len() as u32);
        let Self::Coordinates(view) = self else {
            return self.among(
                context,
                &Vec::from_iter(chosen.iter().copied().chain(run)),
                scope,
                work,
            );
        };
        let points = view.space.points();
        let both = points
            .subset(chosen)
            .chain_in::<()>(points.run(run.start as usize..run.end as usize))?;
        work(Ground::Coordinates(View { space: &view.space.with_points(both), scope, ..view }))
    }

    /// Runs `work` on the chosen points, numbered from 0, under a scope of their own.
    pub(crate) fn among<R>(
        self,
        context: &Context,
        chosen: &[u32],
        scope: Scope,
        work: impl FnOnce(Ground) -> R,
    ) -> R {
        match self {
            Self::Coordinates(view) => {
                work(Ground::Coordinates(View { space: &view.space.subset(chosen), scope, ..view }))
            }
            Self::Items(items) => {
                let form = Form::new(
                    context,
                    items.space,
                    chosen.len(),
                    |at| chosen[at] as usize,
                    scope.split(),
                );
                work(Ground::Items(&Items {
                    space: &Subset { all: items.space, chosen, scope },
                    form,
                    names: chosen
                        .iter()
                        .map(|at| *items.names.get(*at as usize).unwrap_or(at))
                        .collect(),
                }))
            }
        }
    }

    /// A source that merges copies, or can do without, whatever a grid or a tree would cost.
    pub(crate) fn listing(
        self,
        context: &'a Context,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Option<Listing<'a>> {
        match self {
            Self::Coordinates(view) => {
                let source = Vectors::new(
                    context,
                    view,
                    VectorPlan::new(context, view, radius, f64::INFINITY)?,
                );
                Some(Listing::new(context, self, Box::new(source), radius, observer))
            }
            Self::Items(items) => Some(items.listing(context, radius, observer)),
        }
    }

    pub(crate) fn route(
        self,
        context: &'a Context,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Route<'a> {
        self.route_unless(|_| false, context, radius, observer)
    }

    /// The same, but with no scan in tiles where the caller `needs_boxes`.
    pub(crate) fn route_unless(
        self,
        needs_boxes: impl FnOnce(&Plan) -> bool,
        context: &'a Context,
        radius: f64,
        observer: &mut dyn Observer,
    ) -> Route<'a> {
        let view = match self {
            Self::Coordinates(view) => view,
            Self::Items(items) => return Route::Listing(items.listing(context, radius, observer)),
        };
        let (query, plan) = RadiusQuery::planned(context, view, radius);
        let source: Box<dyn Source> = match query.vector_plan(&plan) {
            Some(plan) => Box::new(Vectors::new(context, view, plan)),
            None if !needs_boxes(&plan) && query.prefers_a_scan(&plan) => {
                Box::new(Scan::new(context, view, radius))
            }
            None => return Route::Boxes(query, plan),
        };
        Route::Listing(Listing::new(context, self, source, radius, observer))
    }
}

struct Subset<'a> {
    all: &'a (dyn MetricSpace + Sync),
    chosen: &'a [u32],
    scope: Scope,
}

impl MetricSpace for Subset<'_> {
    fn len(&self) -> usize {
        self.chosen.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.all.distance(self.chosen[i] as usize, self.chosen[j] as usize)
    }

    fn obeys_triangle_inequality(&self) -> bool {
        self.all.obeys_triangle_inequality()
    }

    fn scope(&self) -> Scope {
        self.scope
    }

    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        let (first, second) = (self.chosen[a as usize], self.chosen[b as usize]);
        let key =
            if first == second { Key::ZERO } else { self.all.try_measure(first, second)?.key() };
        Ok(Candidate::new(key, a, b))
    }

    fn distance_of(&self, key: Key) -> f64 {
        self.all.distance_of(key)
    }
}
