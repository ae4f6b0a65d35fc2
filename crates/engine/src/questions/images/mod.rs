//! `neighbor_list`: two plain searches, among the points and between them and their ghosts, at a
//! cutoff that is wider than any rounding. Each pair is then decided where its points were given.

mod brute_force;
mod list;

use std::ops::ControlFlow;

use closepairs_core::{
    Cutoff, Error, MetricSpace, Observer, Pair, Points, Radius, Result, Scope, Space, Step,
    reserve_pairs,
};

use super::touching;
use crate::geometry::{Extent, Spread, Tiling, View};
use crate::spaces::{Ground, Scene};
use crate::support::Context;
use crate::support::records::{Dimension, with_dimension};
pub(crate) use brute_force::by_brute_force;
pub use list::NeighborList;
use list::is_forward;

/// Receives a part of a list, and says whether to go on.
pub type ListVisitor<'v> = &'v mut dyn FnMut(&NeighborList) -> ControlFlow<()>;

/// So many pairs are decided at a time.
const CHUNK: usize = 1 << 13;

/// The points as they were given, as `f64`.
struct Given<'a> {
    space: Space<'a>,
    flat: &'a [f64],
    extent: Extent,
    tiling: Tiling,
    scope: Scope,
    cutoff: Cutoff<'a>,
    /// The largest of the points' own radii.
    largest: f64,
    /// No pair's cutoff is greater.
    widest: f64,
}

impl<'a> Given<'a> {
    fn new(scene: &'a Scene, cutoff: Cutoff<'a>, scratch: &'a mut Vec<f64>) -> Result<Self> {
        scene.check()?;
        let (points, View { cell, scope, .. }) = (scene.given().points(), scene.view());
        if points.is_on_globe() || points.are_directions() {
            return Err(Error::InvalidBox {
                reason: "places on the globe and directions have no periodic images".into(),
            });
        }
        // A set with no points has the dimension of its box.
        let (flat, dimension) = (points.read(0..points.len(), scratch), scene.space().dimension());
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
    fn check_room(&self, scene: &Scene) -> Result<()> {
        let pairs = scene.view().pair_count();
        // Small structures come by the million, and their images alone say when to refuse.
        if pairs < 1 << 12 || self.space.exponent().is_none() || self.cutoff.gap() <= 0.0 {
            return Ok(());
        }
        // One image of a pair may be at distance 0, and be skipped.
        let images = self.tiling.sure_images(&self.space, &self.extent, self.cutoff.gap()) - 1.0;
        reserve_pairs::<Pair>((pairs as f64 * images) as u64).map(drop)
    }

    #[inline(always)]
    fn admits(&self, a: usize, b: usize, distance: f64) -> bool {
        distance <= self.cutoff.between(a, b) && self.scope.admits(distance)
    }
}

struct Search<'a> {
    context: &'a Context,
    given: &'a Given<'a>,
    spread: Spread,
}

impl<'a> Search<'a> {
    fn new(context: &'a Context, given: &'a Given, observer: &mut dyn Observer) -> Result<Self> {
        let Given { space, flat, extent, tiling, scope, cutoff, largest, widest } = given;
        let own_radius = |at: usize| {
            cutoff.radii().map_or(*widest, |radii| (radii[at] + largest + cutoff.gap()).max(0.0))
        };
        let spread = tiling.spread(space, (flat, extent), *scope, *widest, own_radius)?;
        observer.step(Step::new("ghosts", &[("points", spread.origins.len() as f64)]));
        observer.work(spread.origins.len());
        Ok(Self { context, given, spread })
    }

    /// Runs `search` among the points, or between them and the ghosts.
    fn on<R>(
        &self,
        has_ghosts: bool,
        search: impl FnOnce(Ground, Cutoff) -> Result<R>,
    ) -> Result<R> {
        let (Given { space, flat, scope, cutoff, .. }, Spread { moved, ghosts, origins, blur, .. }) =
            (self.given, &self.spread);
        let first = scope.split().map_or(space.len(), |split| split as usize);
        let mut points =
            Points::from_flat(if moved.is_empty() { flat } else { &moved[..] }, space.dimension())?;
        let (mut blur, mut radii, mut scope) =
            (*blur, cutoff.radii().map(<[f64]>::to_vec), scope.skip_duplicates(false));
        if has_ghosts {
            let inside =
                &if moved.is_empty() { flat } else { &moved[..] }[..first * space.dimension()];
            points = Points::from_flat(inside, space.dimension())?
                .chain_in::<()>(Points::from_flat(ghosts, space.dimension())?)?;
            radii = cutoff.radii().map(|all| {
                all[..first]
                    .iter()
                    .copied()
                    .chain(origins.iter().map(|&at| all[at as usize]))
                    .collect()
            });
            scope = scope.between(first as u32);
        } else if moved.is_empty() {
            // The points are as they were given, so this search decides its own pairs.
            (scope, blur) = (self.given.scope, 0.0);
        }
        let gap = cutoff.gap() + blur;
        let wider = radii
            .as_ref()
            .map_or_else(|| Radius::new(gap).map(Cutoff::from), |radii| Cutoff::new(radii, gap))?;
        View { space: &space.with_points(points), cell: None, scope }
            .balanced(|view| search(Ground::Coordinates(view), wider))
    }

    /// Decides the pairs of a list that has no shifts yet. Those from `plain` on are with ghosts.
    fn decide(&self, list: &mut NeighborList, plain: usize) -> Result<()> {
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
        Ok(())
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
        let (given @ Given { space, flat, tiling, .. }, spread, dimension) =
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

pub(crate) fn neighbor_list(
    context: &Context,
    scene: &Scene,
    cutoff: Cutoff,
    observer: &mut dyn Observer,
) -> Result<NeighborList> {
    let mut scratch = Vec::new();
    let given = Given::new(scene, cutoff, &mut scratch)?;
    given.check_room(scene)?;
    let search = Search::new(context, &given, observer)?;
    let mut find = |has_ghosts| {
        search
            .on(has_ghosts, |ground, cutoff| touching::touching(context, ground, cutoff, observer))
    };
    let mut list = given.list(find(false)?, context.threads);
    let plain = list.len();
    if !search.spread.origins.is_empty() {
        let more = find(true)?;
        list.append(more.len(), |_, at| more[at])?;
    }
    search.decide(&mut list, plain).map(|()| list)
}

/// Streams the list in parts that are never empty.
pub(crate) fn for_each(
    context: &Context,
    scene: &Scene,
    cutoff: Cutoff,
    visit: ListVisitor<'_>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let mut scratch = Vec::new();
    let given = Given::new(scene, cutoff, &mut scratch)?;
    let (search, mut flow) =
        (Search::new(context, &given, observer)?, Ok(ControlFlow::Continue(())));
    for has_ghosts in [false, true] {
        let mut pass_on = |batch: &[Pair]| {
            let mut list = given.list(batch.into(), context.threads);
            let decided = search.decide(&mut list, if has_ghosts { 0 } else { batch.len() });
            flow = decided
                .map(|()| if list.is_empty() { ControlFlow::Continue(()) } else { visit(&list) });
            *flow.as_ref().unwrap_or(&ControlFlow::Break(()))
        };
        search.on(has_ghosts, |ground, cutoff| {
            touching::for_each(context, ground, cutoff, &mut pass_on, observer)
        })?;
        if flow.clone()?.is_break() || search.spread.origins.is_empty() {
            break;
        }
    }
    Ok(())
}
