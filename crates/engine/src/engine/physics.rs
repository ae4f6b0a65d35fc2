//! The questions that need the cell or the coordinates, and not only distances: periodic images, and counts
//! across and along a line of sight. Each comes with its twin by brute force.

use std::cell::RefCell;

use closepairs_core::{
    BruteForce, Cutoff, ExactSum, Observer, Radius, Result, WeightedCount, Weights,
};

use super::Engine;
use crate::data::{
    Find, ImageSearch, ListOptions, ListVisitor, NeighborList, PairCounts, Scene, Sight, Tiled,
    each_image, listed,
};
use crate::query::images;
use crate::support::{Context, Log, memory};

/// Which periodic images of the points are within a cutoff of each other?
pub trait AllImages {
    /// The half list, or for two sets the whole one.
    fn neighbor_list_observed(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        observer: &mut dyn Observer,
    ) -> Result<NeighborList>;

    /// Passes that list to `visit`, in parts that are never empty, until it breaks.
    fn for_each_image_observed(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        visit: ListVisitor<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let list = self.neighbor_list_observed(scene, cutoff, observer)?;
        let _ = (!list.is_empty()).then(|| visit(&list));
        Ok(())
    }
}

/// What the front door asks beyond [`AllImages`]. This is no part of the public API.
#[doc(hidden)]
pub trait Physics: AllImages {
    /// The list, and with `has_vectors` its vectors.
    fn list(
        &self,
        scene: &Scene,
        options: ListOptions,
        has_vectors: bool,
        observer: &mut dyn Observer,
    ) -> Result<(NeighborList, Vec<f64>)>;

    /// For each radius, the rows of its half list and what they weigh.
    fn image_counts(
        &self,
        scene: &Scene,
        radii: &[Radius],
        weights: Option<Weights>,
        observer: &mut dyn Observer,
    ) -> Result<Vec<WeightedCount>>;

    fn sight_counts(
        &self,
        scene: &Scene,
        sight: Sight,
        observer: &mut dyn Observer,
    ) -> Result<PairCounts>;
}

/// The engine's half list.
pub(super) fn half_list(context: &Context, given: &Tiled, log: &dyn Log) -> Result<NeighborList> {
    given.check_room()?;
    images::neighbor_list(context, log, &ImageSearch::new(context, given, log)?)
}

/// The radii as numbers, and the largest as a cutoff.
fn widest(radii: &[Radius]) -> Result<(Vec<f64>, Cutoff<'static>)> {
    let radii = Vec::from_iter(radii.iter().map(|radius| radius.get()));
    Radius::new(radii.iter().copied().fold(0.0, f64::max)).map(|widest| (radii, widest.into()))
}

impl Engine {
    /// Puts a question about every periodic image to a scene.
    fn ask_images<R>(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        observer: &mut dyn Observer,
        question: impl FnOnce(&Tiled, &dyn Log) -> Result<R>,
    ) -> Result<R> {
        self.context.guard(|| {
            question(&Tiled::new(scene, cutoff, &mut Vec::new())?, &RefCell::new(observer))
        })
    }
}

impl AllImages for Engine {
    fn neighbor_list_observed(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        observer: &mut dyn Observer,
    ) -> Result<NeighborList> {
        self.ask_images(scene, cutoff, observer, |given, log| half_list(&self.context, given, log))
    }

    fn for_each_image_observed(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        visit: ListVisitor<'_>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        self.ask_images(scene, cutoff, observer, |given, log| {
            images::for_each(
                &self.context,
                log,
                &ImageSearch::new(&self.context, given, log)?,
                visit,
            )
        })
    }
}

impl Physics for Engine {
    fn list(
        &self,
        scene: &Scene,
        options: ListOptions,
        has_vectors: bool,
        observer: &mut dyn Observer,
    ) -> Result<(NeighborList, Vec<f64>)> {
        self.context.guard(|| {
            listed(
                (&self.context, &RefCell::new(observer)),
                scene,
                (options, has_vectors),
                &half_list,
            )
        })
    }

    fn image_counts(
        &self,
        scene: &Scene,
        radii: &[Radius],
        weights: Option<Weights>,
        observer: &mut dyn Observer,
    ) -> Result<Vec<WeightedCount>> {
        let (radii, cutoff) = widest(radii)?;
        self.ask_images(scene, cutoff, observer, |given, log| {
            let weights = weights.map(|all| all.fit(given.len())).transpose()?;
            images::counts(
                (&self.context, log),
                &ImageSearch::new(&self.context, given, log)?,
                &radii,
                weights,
            )
        })
    }

    fn sight_counts(
        &self,
        scene: &Scene,
        sight: Sight,
        observer: &mut dyn Observer,
    ) -> Result<PairCounts> {
        sight.check(scene)?;
        self.ask(scene, observer, |query| query.sight_counts(sight)?.finish(sight))
    }
}

impl AllImages for BruteForce {
    fn neighbor_list_observed(
        &self,
        scene: &Scene,
        cutoff: Cutoff,
        observer: &mut dyn Observer,
    ) -> Result<NeighborList> {
        memory::guard(|| Tiled::new(scene, cutoff, &mut Vec::new())?.list_by_brute_force(observer))
    }
}

impl Physics for BruteForce {
    fn list(
        &self,
        scene: &Scene,
        options: ListOptions,
        has_vectors: bool,
        observer: &mut dyn Observer,
    ) -> Result<(NeighborList, Vec<f64>)> {
        let find: Find = &|_, given, log| {
            let mut list = None;
            log.with(&mut |observer| list = Some(given.list_by_brute_force(observer)));
            list.unwrap_or_else(|| given.list_by_brute_force(&mut ()))
        };
        let context = &Context { threads: 1, ..Context::default() };
        memory::guard(|| {
            listed((context, &RefCell::new(observer)), scene, (options, has_vectors), find)
        })
    }

    fn image_counts(
        &self,
        scene: &Scene,
        radii: &[Radius],
        weights: Option<Weights>,
        observer: &mut dyn Observer,
    ) -> Result<Vec<WeightedCount>> {
        let ((radii, cutoff), mut widened) = (widest(radii)?, Vec::new());
        memory::guard(|| {
            let given = Tiled::new(scene, cutoff, &mut widened)?;
            let weights = weights.map(|all| all.fit(given.len())).transpose()?;
            let mut totals = memory::collect(radii.iter().map(|_| (0, ExactSum::default())));
            each_image(&given, observer, |[a, b], _, distance| {
                for ((count, sum), _) in
                    totals.iter_mut().zip(&radii).filter(|(_, radius)| distance <= **radius)
                {
                    *count += 1;
                    weights.into_iter().for_each(|all| sum.add(all[a] * all[b]));
                }
            })?;
            totals.iter().map(|(count, sum)| Ok(WeightedCount::new(*count, sum.value()?))).collect()
        })
    }

    fn sight_counts(
        &self,
        scene: &Scene,
        sight: Sight,
        observer: &mut dyn Observer,
    ) -> Result<PairCounts> {
        sight.check(scene)?;
        memory::guard(|| sight.by_brute_force(scene, observer).finish(sight))
    }
}
