//! Every periodic image, as two plain searches: among the points, and between them and their *ghosts*,
//! which are the images that lie near the cell. Both use a slightly wider cutoff, to cover rounding.
//! Each pair is then decided from the coordinates that the caller gave.

mod batch;
mod brute_force;
mod candidates;
mod list;
mod options;
mod shape;

use std::hint::select_unpredictable;
use std::iter::repeat;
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
pub use shape::Spare;
pub(crate) use shape::{Listed, Shape};

/// Receives a part of a list, and says whether to go on.
pub type ListVisitor<'v> = &'v mut dyn FnMut(&NeighborList) -> ControlFlow<()>;

/// So many pairs are decided at a time.
const CHUNK: usize = 1 << 10;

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

    /// The distance from a point to an image of another.
    #[inline(never)]
    fn distance(&self, ends: [usize; 2], shift: &[i32]) -> f64 {
        with_dimension!(shift.len(), axes => {
            let mut vector = axes.array(0.0);
            self.tiling.ruler(self.flat).vector(ends, shift, vector.as_mut());
            self.tiling.length(&self.space, vector.as_mut())
        }; 3)
    }

    /// Gives each pair of a list its distance.
    #[inline(always)]
    fn measure(&self, axes: impl Dimension, pairs: &mut [Pair], shifts: &[i32]) {
        let (ruler, second, mut vector) = (
            self.tiling.ruler(self.flat),
            self.scope.split().unwrap_or(0) as usize,
            axes.array(0.0),
        );
        let (vector, least) = (
            &mut vector.as_mut()[..axes.get()],
            if self.has_plain_squares { 1e-200 } else { f64::INFINITY },
        );
        // The squares are kept apart, so that their roots are taken several at a time.
        let mut squares = [0.0; 64];
        for (pairs, shifts) in pairs.chunks_mut(64).zip(shifts.chunks(64 * axes.get())) {
            let rows = || shifts.chunks_exact(axes.get());
            for ((pair, shift), square) in pairs.iter().zip(rows()).zip(&mut squares) {
                ruler.vector([pair.i(), pair.j() + second], shift, vector);
                *square = vector[1..].iter().fold(vector[0] * vector[0], |sum, x| sum + x * x);
            }
            let squares = &mut squares[..pairs.len()];
            let are_plain = squares
                .iter()
                .fold(true, |all, &square| all & (square >= least) & (square < 1e200));
            if are_plain {
                squares.iter_mut().for_each(|square| *square = square.sqrt());
            } else {
                let each = pairs.iter().zip(rows()).zip(&mut *squares);
                each.for_each(|((pair, shift), to)| {
                    *to = self.distance([pair.i(), pair.j() + second], shift)
                });
            }
            pairs
                .iter_mut()
                .zip(squares)
                .for_each(|(pair, to)| *pair = Pair::new(pair.i() as u32, pair.j() as u32, *to));
        }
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

    /// Gives the distance NaN to each pair that is not wanted. Returns whether there is any.
    fn mark_beyond(&self, pairs: &mut [Pair]) -> bool {
        let (second, gap) = (self.scope.split().unwrap_or(0) as usize, self.cutoff.gap());
        let is_plain =
            self.cutoff.radii().is_none() && self.parts.is_none() && !self.scope.skips_duplicates();
        if is_plain && pairs.iter().fold(true, |all, pair| all & (pair.distance() <= gap)) {
            return false;
        }
        let beyond = pairs
            .iter_mut()
            .filter(|pair| !self.admits(pair.i(), pair.j() + second, pair.distance()));
        beyond.map(|pair| *pair = Pair::new(0, 0, f64::NAN)).count() > 0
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
        let ((among, ghosts), (own_shifts, ghosts_shifts)) =
            (list.pairs.split_at_mut(plain), list.shifts.split_at_mut(plain * dimension));
        let among = among[decided..]
            .chunks_mut(CHUNK)
            .zip(own_shifts.chunks_mut(CHUNK * dimension))
            .zip(repeat(false));
        let ghosts = ghosts
            .chunks_mut(CHUNK)
            .zip(ghosts_shifts.chunks_mut(CHUNK * dimension))
            .zip(repeat(true));
        let marked = workers.share(among.chain(ghosts), |chunks| {
            chunks.fold(false, |marked, ((pairs, shifts), are_ghosts)| {
                self.context.stop_if_interrupted();
                with_dimension!(dimension, axes => dispatch!(self.context.level, _simd => {
                    self.restore(axes, are_ghosts, pairs, shifts);
                    self.given.measure(axes, pairs, shifts);
                }); 3);
                marked | self.given.mark_beyond(pairs)
            })
        });
        if marked.contains(&true) {
            list.drop_marked();
        }
        Ok(list)
    }

    /// From pairs of a search to their rows in a half list: the two points as they were given, and the shift.
    #[inline(always)]
    fn restore(
        &self,
        axes: impl Dimension,
        are_ghosts: bool,
        pairs: &mut [Pair],
        shifts: &mut [i32],
    ) {
        let (moves, origins, dimension) =
            (&self.spread.moves[..], &self.spread.origins[..], axes.get());
        let second = self.given.scope.split().unwrap_or(0);
        let (targets, start) =
            if are_ghosts { (&self.spread.shifts[..], 0) } else { (moves, second as usize) };
        for (pair, shift) in pairs.iter_mut().zip(shifts.chunks_exact_mut(dimension)) {
            let (a, target) = (pair.i(), pair.j() + start);
            let (b, to) = (
                if are_ghosts { origins[target] as usize } else { target },
                &targets[target * dimension..][..dimension],
            );
            let (from, sign) =
                (moves.get(a * dimension..(a + 1) * dimension), select_unpredictable(a > b, -1, 1));
            for axis in 0..dimension {
                shift[axis] = sign * (to[axis] - from.map_or(0, |from| from[axis]));
            }
            if a == b && !is_forward(shift) {
                shift.iter_mut().for_each(|steps| *steps = -*steps);
            }
            let low = select_unpredictable(a > b, b, a);
            *pair = Pair::new(low as u32, (a + b - low) as u32 - second, 0.0);
        }
    }

    /// More than a distance in one of the two searches differs from the true one. `None` if it is the true one.
    pub(crate) fn error(&self, has_ghosts: bool) -> Option<f64> {
        (has_ghosts || !self.spread.moved.is_empty()).then_some(self.spread.error)
    }

    /// The true distance of two points of a search that has an error. They are numbered across its sets.
    pub(crate) fn distance(&self, has_ghosts: bool, a: usize, b: usize) -> f64 {
        let second = self.given.scope.split().unwrap_or(0) as usize;
        let mut pair = [Pair::new(
            a as u32,
            (b - if has_ghosts { self.first_set() } else { second }) as u32,
            0.0,
        )];
        with_dimension!(self.given.space.dimension(), axes => {
            let mut shift = axes.array(0);
            self.restore(axes, has_ghosts, &mut pair, shift.as_mut());
            self.given.distance([pair[0].i(), pair[0].j() + second], shift.as_mut())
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
