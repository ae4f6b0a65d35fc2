//! Every periodic image, as two plain searches: among the points, and between them and their *ghosts*,
//! which are the images that lie near the cell. Both use a slightly wider cutoff, to cover rounding.
//! Each pair is then decided from the coordinates that the caller gave.

mod brute_force;
mod list;

use std::ops::ControlFlow;

use closepairs_core::{
    Cutoff, Error, MetricSpace, Pair, Points, Radius, Result, Scope, Space, reserve_pairs,
};

use super::{Dataset, Extent, Scene, Spread, Tiling, View};
use crate::support::records::{Dimension, read, with_dimension};
use crate::support::{Context, Log, memory};
pub(crate) use brute_force::images_by_brute_force;
pub use list::NeighborList;
use list::is_forward;

/// Receives a part of a list, and says whether to go on.
pub type ListVisitor<'v> = &'v mut dyn FnMut(&NeighborList) -> ControlFlow<()>;

/// So many pairs are decided at a time.
const CHUNK: usize = 1 << 13;

/// The points as they were given, as `f64`.
pub(crate) struct Tiled<'a> {
    space: Space<'a>,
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

impl<'a> Tiled<'a> {
    pub(crate) fn new(
        scene: &'a Scene,
        cutoff: Cutoff<'a>,
        scratch: &'a mut Vec<f64>,
    ) -> Result<Self> {
        scene.check()?;
        let (points, View { cell, scope, .. }) = (scene.given().points(), scene.view());
        if points.is_on_globe() || points.are_directions() {
            return Err(Error::InvalidBox {
                reason: "places on the globe and directions have no periodic images".into(),
            });
        }
        memory::require::<f64>(points.len() * points.dimension());
        // A set with no points has the dimension of its box.
        let (flat, dimension) = (read(points, 0..points.len(), scratch), scene.space().dimension());
        let largest = cutoff
            .fit(points.len())?
            .radii()
            .map_or(0.0, |radii| radii.iter().copied().fold(0.0, f64::max));
        let (space, widest) = (
            scene.given().with_points(Points::from_flat(flat, dimension)?),
            (2.0 * largest + cutoff.gap()).max(0.0),
        );
        let tiling = Tiling::new(cell, dimension);
        Ok(Self {
            space,
            flat,
            extent: tiling.extent(flat),
            tiling,
            scope,
            parts: scene.part_numbers(),
            cutoff,
            largest,
            widest,
        })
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

    pub(crate) fn has_ghosts(&self) -> bool {
        !self.spread.origins.is_empty()
    }

    /// Runs `search` among the points, or between them and the ghosts.
    pub(crate) fn on<R>(
        &self,
        has_ghosts: bool,
        search: impl FnOnce(Dataset, Cutoff) -> Result<R>,
    ) -> Result<R> {
        let (
            Tiled { space, flat, scope, cutoff, parts, .. },
            Spread { moved, ghosts, origins, error, .. },
        ) = (self.given, &self.spread);
        let first = scope.split().map_or(space.len(), |split| split as usize);
        let mut points =
            Points::from_flat(if moved.is_empty() { flat } else { &moved[..] }, space.dimension())?;
        let (mut error, mut scope) = (*error, scope.skip_duplicates(false));
        // The point that each of the search's own stands for.
        let given = (0..if has_ghosts { first } else { space.len() }).chain(
            origins.iter().take(if has_ghosts { usize::MAX } else { 0 }).map(|&at| at as usize),
        );
        let radii = cutoff.radii().map(|all| memory::collect(given.clone().map(|at| all[at])));
        let parts = parts.map(|all| memory::collect(given.map(|at| all[at])));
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
                marked | with_dimension!(dimension, axes => self.decide_each(axes, pairs, shifts, plain); 3)
            })
        });
        if marked.contains(&true) {
            list.drop_marked();
        }
        Ok(list)
    }

    /// Gives each pair its own points, shift and distance, or NaN if it is beyond its cutoff. Returns
    /// whether any is.
    fn decide_each(
        &self,
        axes: impl Dimension,
        pairs: &mut [Pair],
        shifts: &mut [i32],
        plain: usize,
    ) -> bool {
        let (given @ Tiled { space, flat, tiling, .. }, spread, dimension) =
            (self.given, &self.spread, axes.get());
        let (second, mut scratch, mut marked) =
            (given.scope.split().unwrap_or(0) as usize, axes.array(0.0), false);
        let row = |at: usize| at * dimension..(at + 1) * dimension;
        for (at, (pair, shift)) in
            pairs.iter_mut().zip(shifts.chunks_exact_mut(dimension)).enumerate()
        {
            let (a, b, to) = match at < plain {
                true => (pair.i(), pair.j() + second, &spread.moves[row(pair.j() + second)]),
                false => {
                    (pair.i(), spread.origins[pair.j()] as usize, &spread.shifts[row(pair.j())])
                }
            };
            let (from, sign) = (spread.moves.get(row(a)), 1 - 2 * i32::from(a > b));
            let steps = |axis: usize| sign * (to[axis] - from.map_or(0, |from| from[axis]));
            let (a, b) = (a.min(b), a.max(b));
            let points = [&flat[row(a)], &flat[row(b)]];
            // Neighbours have mostly moved together. Their shift is 0 already, and its page untouched.
            let key = if (0..dimension).fold(0, |any, axis| any | steps(axis)) == 0 {
                space.key(points[0], points[1])
            } else {
                shift.iter_mut().enumerate().for_each(|(axis, to)| *to = steps(axis));
                if a == b && !is_forward(shift) {
                    shift.iter_mut().for_each(|steps| *steps = -*steps);
                }
                tiling.key(space, points, shift, scratch.as_mut())
            };
            let distance = space.distance_of(key);
            let is_kept = given.admits(a, b, distance);
            marked |= !is_kept;
            *pair =
                Pair::new(a as u32, (b - second) as u32, if is_kept { distance } else { f64::NAN });
        }
        marked
    }
}
