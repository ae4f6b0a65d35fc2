//! Tries the filter on a sample, with more and more axes. A poor choice costs time, never a pair.

use std::collections::HashSet;

use closepairs_core::Points;

use super::basis::{Basis, Projected};
use super::encoder::{Encoder, LEADING};
use super::tiles::{TILE, Tiles};
use crate::cost;
use crate::data::View;
use crate::index::Request;
use crate::index::hits::Pairing;
use crate::kernel::codes::MOST_AXES;
use crate::support::hash::long_fingerprint;
use crate::support::matrix::squared_distance;
use crate::support::records::read;
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, memory, sample};

/// Up to here a grid is as good.
const FEW_DIMENSIONS: usize = 8;

/// A step of planning must cost less than this share of the best plan so far.
const PLANNING: f64 = 1.0 / 8.0;

/// In a trial for neighbours, so many vectors ask for theirs.
const ASKING: usize = 64;
/// Its limit falls as a vector meets others. On average it holds about so many times the neighbours that are wanted.
const SURPLUS: f64 = 3.0;

/// Whether the pairs have a filter, and are many enough to repay it.
pub(crate) fn suits(view: View) -> bool {
    has_a_filter(view) && view.pair_count() > 64 * view.space.len() as u64
}

fn has_a_filter(view: View) -> bool {
    view.is_euclidean() && view.space.dimension() > FEW_DIMENSIONS
}

pub(crate) struct VectorPlan {
    pub(super) encoder: Encoder,
    /// The estimated cost of the search, in processor cycles.
    pub(crate) cycles: f64,
}

impl VectorPlan {
    /// `None` unless there is a plan that costs fewer cycles than `to_beat`.
    pub(crate) fn new(
        context: &Context,
        view: View,
        request: Request,
        mut to_beat: f64,
    ) -> Option<Self> {
        let (n, dimension, chord) = (
            view.space.len() as f64,
            view.space.dimension(),
            view.space.reach(request.bounds.radius),
        );
        let fixed = n * (cost::VECTOR_TILE + cost::VECTOR_AXIS * dimension as f64);
        if !has_a_filter(view) || !(1e-100..1e100).contains(&chord) || to_beat < 2.0 * fixed {
            return None;
        }
        let pairs = view.pair_count() as f64 * request.share_of_pairs(view.space.len(), view.scope);
        let size = (4.0 * n.sqrt()).clamp(64.0, 1500.0);
        let sets = if view.scope.split().is_some() { 2.0 } else { 1.0 };
        // Of a few long vectors, a sample is so large a part that to try it costs more than to encode them all.
        // Each that asks for its neighbours also measures the sample, at about a cycle a coordinate.
        let each = cost::TRIAL_AXIS + request.goal.neighbors().map_or(0.0, |_| ASKING as f64);
        if sets * size * dimension as f64 * each > fixed.max(PLANNING * to_beat) {
            return None;
        }
        let mut trial = Trial::new(context, view, chord, (fixed, pairs), size)?;
        trial.limits = request.goal.neighbors().map(|k| trial.limits(k)).unwrap_or_default();

        let own = Basis::own(&trial.vectors, dimension);
        let mut best = trial.best(&own, &mut to_beat);
        let taught = size.min(512.0) as usize;
        let is_worth =
            |&count: &usize| Basis::principal_cycles(taught, dimension, count) < PLANNING * to_beat;
        if let Some(count) =
            [128, 48, 16].map(|count| dimension.min(count)).into_iter().find(is_worth)
        {
            // A sample of its own, since the axes would look too good on the one that chose them.
            let chosen =
                sample(n as usize, (taught as f64 / n).min(0.5), context.seed.wrapping_add(1));
            let vectors =
                Some(flat(view.space.points(), &chosen)).filter(|vectors| !vectors.is_empty());
            let principal =
                vectors.and_then(|vectors| own.principal(&vectors, count, context.level));
            best = principal.and_then(|basis| trial.best(&basis, &mut to_beat)).or(best);
        }
        best
    }
}

fn flat(points: &Points, chosen: &[u32]) -> Vec<f64> {
    memory::require::<f64>(4 * chosen.len() * points.dimension());
    read(&points.subset(chosen), 0..chosen.len(), &mut Vec::new()).to_vec()
}

struct Trial<'a> {
    context: &'a Context,
    view: View<'a>,
    chord: f64,
    /// The cycles that no choice changes, and the pairs that are to be searched.
    fixed: f64,
    pairs: f64,
    /// Distinct vectors, end to end, and where those of a second set start.
    vectors: Vec<f64>,
    len: usize,
    split: Option<usize>,
    /// In a search for neighbours, the squared distance up to which each wants them. Most want none.
    limits: Vec<Option<f64>>,
}

impl<'a> Trial<'a> {
    /// `None` if the sample has no pair.
    fn new(
        context: &'a Context,
        view: View<'a>,
        chord: f64,
        (fixed, pairs): (f64, f64),
        size: f64,
    ) -> Option<Self> {
        let (points, n) = (view.space.points(), view.space.len() as u32);
        let (mut vectors, mut ends) = (Vec::new(), Vec::new());
        let sets = view.scope.split().map_or(vec![(0, n)], |split| vec![(0, split), (split, n)]);
        for (start, end) in sets {
            let len = (end - start) as usize;
            let mut chosen =
                sample(len, (size / len as f64).min(0.9), context.seed ^ u64::from(start));
            chosen.iter_mut().for_each(|at| *at += start);
            let (all, mut seen) = (flat(points, &chosen), HashSet::new());
            let distinct = all
                .chunks_exact(points.dimension())
                .filter(|vector| seen.insert(long_fingerprint(vector)));
            distinct.for_each(|vector| vectors.extend_from_slice(vector));
            ends.push(vectors.len() / points.dimension());
        }
        let trial = Self {
            context,
            view,
            chord,
            fixed,
            pairs,
            vectors,
            len: ends.pop()?,
            split: ends.pop(),
            limits: Vec::new(),
        };
        (trial.pair_count() > 0.0).then_some(trial)
    }

    fn pair_count(&self) -> f64 {
        self.split
            .map_or(self.len * self.len.saturating_sub(1) / 2, |split| split * (self.len - split))
            as f64
    }

    /// Limits for some of the vectors, as they would stand in a search for `k` neighbours.
    fn limits(&self, k: usize) -> Vec<Option<f64>> {
        let vectors = Vec::from_iter(self.vectors.chunks_exact(self.view.space.dimension()));
        let (asking, others) = (self.split.unwrap_or(self.len), self.split.unwrap_or(0)..self.len);
        let all = self.view.space.len() - self.view.scope.split().unwrap_or(0) as usize;
        // In one set, each is its own nearest.
        let rank = (SURPLUS * (k * others.len()) as f64 / all as f64) as usize
            + usize::from(self.split.is_none());
        let limit = |own: &[f64]| {
            let mut squares = vec![0.0; others.len()];
            dispatch!(self.context.level, _simd => for (square, other) in squares.iter_mut().zip(&vectors[others.clone()]) {
                *square = squared_distance(own, other);
            });
            squares.select_nth_unstable_by(rank.min(others.len() - 1), f64::total_cmp).1.to_owned()
        };
        let asks = |at: usize| at < asking && at.is_multiple_of(asking.div_ceil(ASKING));
        (0..self.len).map(|at| asks(at).then(|| limit(vectors[at]))).collect()
    }

    /// The cheapest number of axes, if it costs less than `to_beat`, which then falls to its cost.
    fn best(&self, basis: &Basis, to_beat: &mut f64) -> Option<VectorPlan> {
        let (level, most) = (self.context.level, basis.len().min(MOST_AXES));
        let (n, pairs) = (self.view.space.len() as f64, self.pairs);
        let mut projected = Projected::default();
        memory::require::<f64>(3 * self.vectors.len());
        dispatch!(level, _simd => basis.project(&self.vectors, most, &mut projected));
        let (meeting, share_meeting) = self.meeting_distance(&projected);
        let (compared, spread) = (pairs * share_meeting, self.spread(&projected, most));
        let key_cycles =
            cost::VECTOR_HIT.0 + cost::VECTOR_HIT.1 * self.view.space.dimension() as f64;
        let steps = (0..).flat_map(|doublings| [8 << doublings, 12 << doublings]);
        let mut best = None;
        for axes in steps.take_while(|&axes| axes < most).chain([most]) {
            let encoding = n * (basis.cycles(axes) + cost::VECTOR_AXIS * axes as f64);
            let filtering =
                self.fixed + encoding + compared * cost::code_pair(level, axes.next_multiple_of(4));
            if filtering >= *to_beat {
                break;
            }
            let encoder = Encoder::new(basis.clone(), axes, self.chord, spread);
            let allowed = (*to_beat - filtering) / (pairs * key_cycles);
            let passing = self.share_passing(&encoder, &projected, meeting, allowed);
            let cycles = filtering + pairs * passing * key_cycles;
            if cycles < *to_beat {
                (best, *to_beat) = (Some(VectorPlan { encoder, cycles }), cycles);
            }
        }
        best
    }

    /// About the standard deviation of the widest axis, from medians.
    fn spread(&self, projected: &Projected, axes: usize) -> f64 {
        let of_axis = |axis: usize| {
            let mut sizes =
                Vec::from_iter(projected.values[axis..].iter().step_by(axes).map(|x| x.abs()));
            1.5 * *sizes.select_nth_unstable_by(self.len / 2, f64::total_cmp).1
        };
        (0..axes.min(4)).map(of_axis).fold(0.0, f64::max)
    }

    fn leading_distance(&self, projected: &Projected, a: usize, b: usize) -> f64 {
        let axes = projected.values.len() / self.len;
        let leading = |at: usize| &projected.values[at * axes..][..axes.min(LEADING)];
        squared_distance(leading(a), leading(b)).sqrt()
    }

    /// About the distance on the leading axes up to which a pair's tiles meet, and the share of all
    /// pairs that are so near. A tile is as wide as a ball that holds as many vectors.
    fn meeting_distance(&self, projected: &Projected) -> (f64, f64) {
        let distance = |a: usize, b: usize| self.leading_distance(projected, a, b % self.len);
        let steps = 1..self.len.min(9);
        let mut distances = Vec::from_iter(
            steps.flat_map(|step| (0..self.len).map(move |at| distance(at, at + step))),
        );
        let rank = (distances.len() * TILE / self.view.space.len()).min(distances.len() - 1);
        let reach = self.chord + 1.5 * *distances.select_nth_unstable_by(rank, f64::total_cmp).1;
        let beyond = distances.iter().filter(|&&distance| distance > reach).count();
        (reach, 1.0 - beyond as f64 / distances.len() as f64)
    }

    /// The share of the sample's pairs that pass. It stops counting once that is more than `allowed`.
    /// The sample's tiles are wide, so the fold brings pairs together that in the search never meet.
    fn share_passing(
        &self,
        encoder: &Encoder,
        projected: &Projected,
        meeting: f64,
        allowed: f64,
    ) -> f64 {
        let is_beyond = |&(a, b): &(u32, u32)| {
            self.leading_distance(projected, a as usize, b as usize) > meeting
        };
        let mut encoded = encoder.room(self.len);
        dispatch!(self.context.level, _simd => encoder.encode(projected, &mut encoded.codes, &mut encoded.notes));
        let split = self.split.unwrap_or(self.len) as u32;
        let tiles = Tiles::new(
            &encoded,
            &Vec::from_iter(0..self.len),
            &Pairing {
                own: (0..split).collect(),
                others: (split..self.len as u32).collect(),
                is_one_set: self.split.is_none(),
            },
            encoder.reach,
            (self.context.level, Workers::new(1, 0.0)),
        );
        let surcharge =
            |limit: &Option<f64>| encoder.surcharge(encoder.share(limit.unwrap_or(0.0))).into();
        let surcharges = Vec::from_iter(self.limits.iter().map(surcharge));
        // Those that ask stand for all that would.
        let asking = self.limits.iter().flatten().count();
        let each =
            if asking > 0 { f64::from(split) / asking as f64 } else { 1.0 } / self.pair_count();
        let (mut columns, mut passed, mut share) = (Vec::new(), Vec::new(), 0.0);
        for row in 0..tiles.rows() {
            tiles.near(self.context.level, row, &mut columns);
            while let Some(columns) = columns.pop().filter(|_| share <= allowed) {
                tiles.find(row, columns, &surcharges, &mut passed);
                share += passed.drain(..).filter(|pair| !is_beyond(pair)).count() as f64 * each;
            }
        }
        share
    }
}
