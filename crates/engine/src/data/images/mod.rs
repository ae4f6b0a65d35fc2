//! Every periodic image, as two plain searches: among the points, and between them and their *ghosts*,
//! which are the images that lie near the cell. Both use a slightly wider cutoff, to cover rounding.
//! Each pair is then decided from the coordinates that the caller gave.

mod batch;
mod brute_force;
mod candidates;
mod list;
mod options;
mod shape;

use std::ops::ControlFlow;

use closepairs_core::{
    Cutoff, MetricSpace, Pair, Points, Radius, Result, Scope, Space, reserve_pairs,
};

use super::{Dataset, Extent, PeriodicBox, Scene, Spread, Tiling, View, invalid};
use crate::support::records::{Dimension, read, with_dimension};
use crate::support::simd::dispatch;
use crate::support::{Context, Log, memory};
pub(crate) use batch::{Find, listed};
pub(crate) use brute_force::each_image;
pub(crate) use candidates::Candidates;
pub use list::NeighborList;
use list::is_forward;
pub use options::ListOptions;
pub(crate) use shape::Shape;

/// Receives a part of a list, and says whether to go on.
pub type ListVisitor<'v> = &'v mut dyn FnMut(&NeighborList) -> ControlFlow<()>;

/// So many pairs are decided at a time.
const CHUNK: usize = 1 << 13;

/// The points as they were given, as `f64`.
pub(crate) struct Tiled<'a> {
    space: Space<'a>,
    /// Whether a distance is the root of the plain sum of the squared gaps.
    has_plain_squares: bool,
    flat: &'a [f64],
    extent: Extent,
    tiling: Tiling,
    scope: Scope,
    /// The number of each point's part, in a search by key.
    parts: Option<&'a [u32]>,
    cutoff: Cutoff<'a>,
    /// The largest of the points' own radii.
    largest: f64,
    /// No pair's cutoff is greater.
    widest: f64,
}

/// The space of a scene's points as they were given, and their coordinates.
fn as_given<'a>(scene: &'a Scene, scratch: &'a mut Vec<f64>) -> Result<(Space<'a>, &'a [f64])> {
    scene.check()?;
    let points = scene.given().points();
    if points.is_on_globe() || points.are_directions() {
        return invalid("places on the globe and directions have no periodic images");
    }
    memory::require::<f64>(points.len() * points.dimension());
    // A set with no points has the dimension of its box.
    let (flat, dimension) = (read(points, 0..points.len(), scratch), scene.space().dimension());
    Ok((scene.given().with_points(Points::from_flat(flat, dimension)?), flat))
}

impl<'a> Tiled<'a> {
    pub(crate) fn new(
        scene: &'a Scene,
        cutoff: Cutoff<'a>,
        scratch: &'a mut Vec<f64>,
    ) -> Result<Self> {
        Self::of(
            as_given(scene, scratch)?,
            scene.cell(),
            (scene.scope(), scene.part_numbers()),
            cutoff,
        )
    }

    fn of(
        (space, flat): (Space<'a>, &'a [f64]),
        cell: Option<&PeriodicBox>,
        (scope, parts): (Scope, Option<&'a [u32]>),
        cutoff: Cutoff<'a>,
    ) -> Result<Self> {
        let largest = cutoff
            .fit(space.len())?
            .radii()
            .map_or(0.0, |radii| radii.iter().copied().fold(0.0, f64::max));
        let (tiling, widest) =
            (Tiling::new(cell, space.dimension()), (2.0 * largest + cutoff.gap()).max(0.0));
        let (extent, has_plain_squares) =
            (tiling.extent(flat), space.exponent() == Some(2.0) && space.has_plain_keys());
        Ok(Self {
            space,
            has_plain_squares,
            flat,
            extent,
            tiling,
            scope,
            parts,
            cutoff,
            largest,
            widest,
        })
    }

    /// The distance from a point to an image of another. The scratch is as long as a point.
    #[inline(always)]
    fn distance(&self, [a, b]: [usize; 2], shift: &[i32], scratch: &mut [f64]) -> f64 {
        let point = |at: usize| &self.flat[at * shift.len()..][..shift.len()];
        self.tiling.vector([point(a), point(b)], shift, scratch);
        self.tiling.length(&self.space, self.has_plain_squares, scratch)
    }

    pub(crate) fn len(&self) -> usize {
        self.space.len()
    }

    fn list(&self, pairs: Vec<Pair>, threads: usize) -> NeighborList {
        NeighborList {
            pairs,
            shifts: Vec::new(),
            dimension: self.space.dimension(),
            is_half: self.scope.split().is_none(),
            threads,
        }
    }

    /// Fails at once if the cutoff spans so many cells that the list cannot fit, since even to count
    /// its pairs would take minutes.
    pub(crate) fn check_room(&self) -> Result<()> {
        let pairs = self.scope.pair_count(self.space.len());
        // A small structure skips this estimate, to save time. Too many ghosts will stop it soon enough.
        if pairs < 1 << 12
            || self.parts.is_some()
            || self.space.exponent().is_none()
            || self.cutoff.gap() <= 0.0
        {
            return Ok(());
        }
        // One image of a pair may be at distance 0, and be skipped.
        let images = self.tiling.sure_images(&self.space, &self.extent, self.cutoff.gap()) - 1.0;
        reserve_pairs::<Pair>((pairs as f64 * images) as u64).map(drop)
    }

    #[inline(always)]
    fn admits(&self, a: usize, b: usize, distance: f64) -> bool {
        distance <= self.cutoff.between(a, b)
            && self.scope.admits(distance)
            && self.parts.is_none_or(|parts| parts[a] == parts[b])
    }
}

pub(crate) struct ImageSearch<'a> {
    context: &'a Context,
    given: &'a Tiled<'a>,
    spread: Spread,
}

impl<'a> ImageSearch<'a> {
    pub(crate) fn new(context: &'a Context, given: &'a Tiled, log: &dyn Log) -> Result<Self> {
        let Tiled { space, flat, extent, tiling, scope, cutoff, largest, widest, .. } = given;
        let own_radius = |at: usize| {
            cutoff.radii().map_or(*widest, |radii| (radii[at] + largest + cutoff.gap()).max(0.0))
        };
        let spread = tiling.spread(space, (flat, extent), *scope, *widest, own_radius)?;
        log.step("ghosts", &[("points", spread.origins.len() as f64)], spread.origins.len());
        Ok(Self { context, given, spread })
    }

    pub(crate) fn skips_duplicates(&self) -> bool {
        self.given.scope.skips_duplicates()
    }

    pub(crate) fn has_ghosts(&self) -> bool {
        !self.spread.origins.is_empty()
    }

    /// Runs `search` among the points, or between them and the ghosts.
    pub(crate) fn on<R>(
        &self,
        has_ghosts: bool,
        search: impl FnOnce(Dataset, Cutoff) -> Result<R>,
    ) -> Result<R> {
        let (Tiled { space, flat, scope, cutoff, parts, .. }, Spread { moved, ghosts, error, .. }) =
            (self.given, &self.spread);
        let first = self.first_set();
        let mut points =
            Points::from_flat(if moved.is_empty() { flat } else { &moved[..] }, space.dimension())?;
        let (mut error, mut scope) = (*error, scope.skip_duplicates(false));
        let radii = cutoff.radii().map(|all| self.values(has_ghosts, all));
        let parts = parts.map(|all| self.values(has_ghosts, all));
        if has_ghosts {
            let inside =
                &if moved.is_empty() { flat } else { &moved[..] }[..first * space.dimension()];
            points = Points::from_flat(inside, space.dimension())?
                .chain_in::<()>(Points::from_flat(ghosts, space.dimension())?)?;

            scope = scope.between(first as u32);
        } else if moved.is_empty() {
            // The points are as they were given, so this search decides its own pairs.
            (scope, error) = (self.given.scope, 0.0);
        }
        let gap = cutoff.gap() + error;
        let wider = radii
            .as_ref()
            .map_or_else(|| Radius::new(gap).map(Cutoff::from), |radii| Cutoff::new(radii, gap))?;
        View { space: &space.with_points(points), cell: None, scope }.balanced(|view| {
            Dataset::from(view).in_parts(parts.as_deref(), |data| search(data, wider))
        })
    }

    /// The list that comes of the pairs among the points, and of those with ghosts.
    pub(crate) fn decide(&self, pairs: Vec<Pair>, with_ghosts: &[Pair]) -> Result<NeighborList> {
        let (plain, mut list) = (pairs.len(), self.given.list(pairs, self.context.threads));
        list.append(with_ghosts.len(), |_, at| with_ghosts[at])?;
        list.zero_shifts()?;
        let (dimension, workers, decided) =
            (list.dimension, list.workers(), if self.spread.moves.is_empty() { plain } else { 0 });
        let shifts = list.shifts[decided * dimension..].chunks_mut(CHUNK * dimension);
        let marked = workers.share(list.pairs[decided..].chunks_mut(CHUNK).zip(shifts).enumerate(), |chunks| {
            chunks.fold(false, |marked, (number, (pairs, shifts))| {
                self.context.stop_if_interrupted();
                let plain = (plain - decided).saturating_sub(number * CHUNK);
                marked | with_dimension!(dimension, axes => dispatch!(self.context.level, _simd => self.decide_each(axes, pairs, shifts, plain)); 3)
            })
        });
        if marked.contains(&true) {
            list.drop_marked();
        }
        Ok(list)
    }

    /// Gives each pair its own points, shift and distance, or NaN if it is beyond its cutoff. Returns
    /// whether any is. The first `plain` are among the points, and the others with ghosts.
    #[inline(always)]
    fn decide_each(
        &self,
        axes: impl Dimension,
        pairs: &mut [Pair],
        shifts: &mut [i32],
        plain: usize,
    ) -> bool {
        let (given, dimension) = (self.given, axes.get());
        let (second, mut scratch, mut marked) =
            (given.scope.split().unwrap_or(0) as usize, axes.array(0.0), false);
        for (at, (pair, shift)) in
            pairs.iter_mut().zip(shifts.chunks_exact_mut(dimension)).enumerate()
        {
            let [a, b] = self.image(
                at >= plain,
                [pair.i(), pair.j() + if at < plain { second } else { 0 }],
                shift,
            );
            let distance = given.distance([a, b], shift, scratch.as_mut());
            let is_kept = given.admits(a, b, distance);
            marked |= !is_kept;
            *pair =
                Pair::new(a as u32, (b - second) as u32, if is_kept { distance } else { f64::NAN });
        }
        marked
    }

    /// From a point and another point, or else a ghost, to their row in a half list: the two points as
    /// they were given, and the shift, which this writes.
    #[inline(always)]
    fn image(&self, is_ghost: bool, [a, b]: [usize; 2], shift: &mut [i32]) -> [usize; 2] {
        let (Spread { moves, origins, shifts, .. }, dimension) = (&self.spread, shift.len());
        let row = |at: usize| at * dimension..(at + 1) * dimension;
        let (b, to) =
            if is_ghost { (origins[b] as usize, &shifts[row(b)]) } else { (b, &moves[row(b)]) };
        let (from, sign) = (moves.get(row(a)), 1 - 2 * i32::from(a > b));
        for (axis, steps) in shift.iter_mut().enumerate() {
            *steps = sign * (to[axis] - from.map_or(0, |from| from[axis]));
        }
        if a == b && !is_forward(shift) {
            shift.iter_mut().for_each(|steps| *steps = -*steps);
        }
        [a.min(b), a.max(b)]
    }

    /// More than a distance in one of the two searches differs from the true one. `None` if it is the true one.
    pub(crate) fn error(&self, has_ghosts: bool) -> Option<f64> {
        (has_ghosts || !self.spread.moved.is_empty()).then_some(self.spread.error)
    }

    /// The true distance of two points of a search that has an error. They are numbered across its sets.
    pub(crate) fn distance(&self, has_ghosts: bool, a: usize, b: usize) -> f64 {
        let b = if has_ghosts { b - self.first_set() } else { b };
        with_dimension!(self.given.space.dimension(), axes => {
            let mut shift = axes.array(0);
            let ends = self.image(has_ghosts, [a, b], shift.as_mut());
            self.given.distance(ends, shift.as_mut(), axes.array(0.0).as_mut())
        }; 3)
    }

    /// From a value for each point as it was given, one for each point of a search.
    pub(crate) fn values<T: Copy>(&self, has_ghosts: bool, all: &[T]) -> Vec<T> {
        let (own, ghosts) = if has_ghosts {
            (self.first_set(), &self.spread.origins[..])
        } else {
            (all.len(), &[][..])
        };
        memory::collect(all[..own].iter().copied().chain(ghosts.iter().map(|&at| all[at as usize])))
    }

    fn first_set(&self) -> usize {
        self.given.scope.split().map_or(self.given.len(), |split| split as usize)
    }
}
