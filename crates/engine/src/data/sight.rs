//! Pairs by their separation across and along a line of sight: the one definition of a pair's bin.

use closepairs_core::{Error, ExactSum, MetricSpace, Observer, Result, Weights};

use super::{Dataset, Kind, Scene, View, invalid};
use crate::support::memory;
use crate::support::records::{Dimension, with_dimension};

/// More than the relative rounding of a length or a cosine.
const ROUNDING: f64 = 1e-12;

/// The direction along which an observer sees a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineOfSight {
    /// The last axis, for every pair, as in a simulation's box.
    #[default]
    LastAxis,
    /// From the origin to the pair's midpoint, as in a survey. A pair whose midpoint is the origin lies across it.
    Midpoint,
}

/// The pairs in each bin of a table, row after row.
#[derive(Clone, Debug, PartialEq)]
pub struct PairCounts {
    columns: usize,
    counts: Vec<u64>,
    weights: Option<Vec<f64>>,
}

impl PairCounts {
    /// The number of bins in a row: those of π, or of μ.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of pairs in each bin.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// If the points had weights, the sum of `weights[i] × weights[j]` in each bin.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }
}

/// The bins of such a count. This is no part of the public API.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Sight<'a> {
    /// Those of rp and π, or of s and μ. A bin holds its lower edge, and not its upper one.
    pub edges: [&'a [f64]; 2],
    pub is_s_mu: bool,
    pub line: LineOfSight,
    pub weights: Option<&'a [f64]>,
}

/// The bins that some pairs can be in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reached {
    Nothing,
    /// Every pair is in this one.
    One(usize),
    Several,
}

impl Sight<'_> {
    pub(crate) fn check(self, scene: &Scene) -> Result<()> {
        let names = if self.is_s_mu { ["s", "mu"] } else { ["rp", "pi"] };
        for (edges, name) in self.edges.into_iter().zip(names) {
            let reason = match edges
                .windows(2)
                .find(|two| two[0].partial_cmp(&two[1]).is_none_or(|order| order.is_ge()))
            {
                Some(two) => format!(
                    "the edges of {name} must rise, but {} is followed by {}",
                    two[0], two[1]
                ),
                None if edges.len() < 2 => format!("{name} needs at least two edges"),
                None if edges[0] < 0.0 => format!(
                    "{name} is never negative, since a pair has no order, but an edge is {}",
                    edges[0]
                ),
                None => continue,
            };
            return Err(Error::InvalidBins { reason });
        }
        let (space, points) = (scene.space(), scene.space().points());
        if space.exponent() != Some(2.0) || points.is_on_globe() || points.are_directions() {
            return Err(Self::needs_coordinates());
        } else if self.line == LineOfSight::Midpoint && scene.is_periodic() {
            return invalid("a line of sight from the origin needs open space");
        }
        self.weights.iter().try_for_each(|all| Weights::new(all)?.fit(space.len()).map(drop))
    }

    /// The error for any other points.
    pub fn needs_coordinates() -> Error {
        let (reason, alternatives) =
            ("needs the Euclidean distance".into(), "Cartesian coordinates".into());
        Error::Unsupported { algorithm: "a line of sight", reason, alternatives }
    }

    /// No pair in a bin is farther apart than this.
    pub fn reach(self) -> f64 {
        let [first, second] = self.last_edges();
        (1.0 + ROUNDING) * if self.is_s_mu { first } else { first.hypot(second) }
    }

    pub(crate) fn last_edges(self) -> [f64; 2] {
        self.edges.map(|edges| edges.last().copied().unwrap_or(0.0))
    }

    pub(crate) fn columns(self) -> usize {
        self.edges[1].len() - 1
    }

    /// For each of the two coordinates, the number of edges up to it.
    #[inline]
    fn ranks(self, values: [f64; 2]) -> [usize; 2] {
        let rank = |side: usize| self.edges[side].partition_point(|&edge| edge <= values[side]);
        [rank(0), rank(1)]
    }

    /// The bin between those edges, unless they are beyond the ends.
    pub(crate) fn bin_at(self, ranks: [usize; 2]) -> Option<usize> {
        let is_inside = (0..2).all(|side| (1..self.edges[side].len()).contains(&ranks[side]));
        is_inside.then(|| (ranks[0] - 1) * self.columns() + ranks[1] - 1)
    }

    /// The bin of two points, at their nearest. Equal points have no μ, and so no bin of it.
    pub(crate) fn bin(self, view: View, a: &[f64], b: &[f64]) -> Option<usize> {
        with_dimension!(a.len(), axes => self.bin_in(axes, view, a, b); 3)
    }

    fn bin_in(self, axes: impl Dimension, view: View, a: &[f64], b: &[f64]) -> Option<usize> {
        let (mut difference, mut line, last) = (axes.array(0.0), axes.array(0.0), axes.get() - 1);
        let (difference, line) = (difference.as_mut(), line.as_mut());
        match view.cell {
            Some(cell) => cell.difference(a, b, [difference, line]),
            None => (0..=last).for_each(|axis| difference[axis] = a[axis] - b[axis]),
        }
        let whole = length(difference.iter().copied());
        let along = match self.line {
            LineOfSight::LastAxis => std::mem::take(&mut difference[last]),
            LineOfSight::Midpoint => {
                (0..=last).for_each(|axis| line[axis] = a[axis].midpoint(b[axis]));
                let range = length(line.iter().copied());
                line.iter_mut().filter(|_| range > 0.0).for_each(|x| *x /= range);
                let along: f64 = difference.iter().zip(&*line).map(|(x, unit)| x * unit).sum();
                difference.iter_mut().zip(line).for_each(|(x, unit)| *x -= along * *unit);
                along
            }
        };
        let along = along.abs().min(whole);
        let values = if self.is_s_mu {
            [whole, along / whole]
        } else {
            [length(difference.iter().copied()), along]
        };
        self.bin_at(self.ranks(values)).filter(|_| view.scope.admits(whole))
    }

    /// The bins of the pairs with a distance in this range, and on each axis a gap in that one.
    pub(crate) fn reached(
        self,
        view: View,
        [least, most]: [f64; 2],
        gaps: impl Fn(usize) -> [f64; 2],
    ) -> Reached {
        let last = view.space.dimension() - 1;
        let (across, along) = match self.line {
            LineOfSight::LastAxis => {
                ([0, 1].map(|end| length((0..last).map(|axis| gaps(axis)[end]))), gaps(last))
            }
            LineOfSight::Midpoint => ([0.0, most], [0.0, most]),
        };
        let [low, high] = match self.is_s_mu {
            // If these quotients are NaN, 0 and 1 stand for them.
            true => [[least, (along[0] / most).max(0.0)], [most, (along[1] / least).min(1.0)]],
            false => [0, 1].map(|end| [across[end], along[end]]),
        };
        let (low, high) = (
            self.ranks(low.map(|x| x * (1.0 - ROUNDING))),
            self.ranks(high.map(|x| (x * (1.0 + ROUNDING)).min(f64::MAX))),
        );
        let may_be_left_out = least == 0.0 && (self.is_s_mu || view.scope.skips_duplicates())
            || most == f64::INFINITY;
        match self.bin_at(low) {
            _ if (0..2).any(|side| high[side] == 0 || low[side] == self.edges[side].len()) => {
                Reached::Nothing
            }
            Some(bin) if low == high && !may_be_left_out => Reached::One(bin),
            _ => Reached::Several,
        }
    }

    /// The weight of a pair.
    #[inline]
    pub(crate) fn weight(self, a: u32, b: u32) -> f64 {
        self.weights.map_or(0.0, |all| all[a as usize] * all[b as usize])
    }

    /// The reference: every pair is put into its bin.
    pub(crate) fn by_brute_force(self, scene: &Scene, observer: &mut dyn Observer) -> SightCounts {
        let (view, parts, mut counts) =
            (scene.view(), scene.part_numbers(), SightCounts::new(self));
        let (n, split) = (view.space.len() as u32, view.scope.split());
        for a in 0..split.unwrap_or(n) {
            for b in (split.unwrap_or(a + 1)..n)
                .filter(|&b| parts.is_none_or(|all| all[a as usize] == all[b as usize]))
            {
                observer.distance(a, b);
                counts.add(Dataset::from(view).sight_bin(self, a, b), 1, || self.weight(a, b));
            }
        }
        counts
    }
}

impl Dataset<'_> {
    /// The bin of two points.
    pub(crate) fn sight_bin(self, sight: Sight, a: u32, b: u32) -> Option<usize> {
        match self.kind {
            Kind::Coordinates(view) => sight.bin(view, view.space.point(a), view.space.point(b)),
            Kind::Bits(_) | Kind::Texts(_) | Kind::Sets(_) | Kind::Opaque => {
                unreachable!("only a scene is asked")
            }
        }
    }
}

/// The Euclidean length, also where the squares would overflow or underflow.
fn length(vector: impl Iterator<Item = f64> + Clone) -> f64 {
    let root = |scale: f64| {
        vector.clone().fold(0.0, |sum, x| sum + (x * scale) * (x * scale)).sqrt() / scale
    };
    // The scales are 2^600 and 2^-600, which change no digit.
    match root(1.0) {
        ..1e-100 => root(f64::from_bits((1023 + 600) << 52)),
        1e100.. => root(f64::from_bits((1023 - 600) << 52)),
        plain => plain,
    }
}

/// What one worker has counted.
pub(crate) struct SightCounts {
    counts: Vec<u64>,
    /// Empty without weights.
    sums: Vec<ExactSum>,
}

impl SightCounts {
    pub(crate) fn new(sight: Sight) -> Self {
        let bins = (sight.edges[0].len() - 1).saturating_mul(sight.columns());
        let sums =
            memory::collect((0..sight.weights.map_or(0, |_| bins)).map(|_| ExactSum::default()));
        Self { counts: memory::zeroed(bins), sums }
    }

    /// Adds so many pairs to a bin, if they have one.
    #[inline]
    pub(crate) fn add(&mut self, bin: Option<usize>, pairs: u64, weight: impl FnOnce() -> f64) {
        let Some(bin) = bin else { return };
        self.counts[bin] += pairs;
        if let Some(sum) = self.sums.get_mut(bin) {
            sum.add(weight());
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| sum.merge(more));
    }

    pub(crate) fn finish(self, sight: Sight) -> Result<PairCounts> {
        let weights =
            sight.weights.map(|_| self.sums.iter().map(ExactSum::value).collect()).transpose()?;
        Ok(PairCounts { columns: sight.columns(), counts: self.counts, weights })
    }
}
