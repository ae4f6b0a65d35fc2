//! The list of one structure, or of a batch of them. Small structures are searched side by side, each on
//! one thread.

use std::cell::RefCell;
use std::ops::Range;

use closepairs_core::{Counter, Cutoff, Error, MetricSpace, Observer, Pair, Points, Result, Space};

use super::options::picked;
use super::shape::{Atoms, Marks, Piece, marked};
use super::{ListOptions, Listed, NeighborList, Shape, Tiled, as_given};
use crate::cost;
use crate::data::{PeriodicBox, Scene, Tiling, invalid, scope_among};
use crate::support::{Context, Log, memory};

/// A structure with more than this fraction of a worker's points gets all the workers.
const LARGE: usize = 4;

/// Finds a half list.
pub(crate) type Find<'f> = &'f (dyn Fn(&Context, &Tiled, &dyn Log) -> Result<NeighborList> + Sync);

/// The list that the options ask for, and its vectors if they are wanted.
pub(crate) fn listed(
    (context, log): (&Context, &dyn Log),
    scene: &Scene,
    (options, has_vectors): (ListOptions, bool),
    find: Find,
) -> Result<Listed> {
    let (mut widened, mut radii) = (Vec::new(), Vec::new());
    let (space, flat) = as_given(scene, &mut widened)?;
    let (dimension, split) = (space.dimension(), scene.scope().split());
    let cutoff = options.covering(space.len(), dimension, &mut radii)?;
    let shape = Shape { has_vectors, ..options.shape };
    let atoms = Atoms { context, flat, dimension, split, tilings: &[], structures: None };
    // A search by species has found some pairs beyond their own cutoff.
    let joined = |atoms: Atoms, pieces: &[Piece]| {
        let marks = options.species.map(|species| {
            let stays = |pair: &Pair| {
                pair.distance() <= species.between(pair.i(), pair.j() + split.unwrap_or(0) as usize)
            };
            let mut marks = memory::zeroed::<Marks>(pieces.len());
            atoms.workers(pieces.iter().map(|piece| piece.pairs.len()).sum()).fill(
                &mut marks,
                1,
                |numbers, marks| {
                    marks
                        .iter_mut()
                        .zip(&pieces[numbers])
                        .for_each(|(own, piece)| *own = marked(piece.pairs, stays));
                },
            );
            marks
        });
        atoms.joined(pieces, marks.as_deref(), shape)
    };
    let Some((structures, cells)) = options.batch else {
        let given =
            Tiled::of((space, flat), scene.cell(), (scene.scope(), scene.part_numbers()), cutoff)?;
        let half = find(context, &given, log)?;
        let atoms = Atoms { tilings: &[given.tiling], ..atoms };
        return if options.species.is_some() {
            joined(atoms, &half.all_pieces())
        } else {
            atoms.shaped(half, shape)
        };
    };
    if !cells.is_empty() {
        if scene.is_periodic() {
            return invalid(
                "each structure of the batch has its own, so the search must have none",
            );
        } else if let Some(point) = structures.iter().position(|&own| own as usize >= cells.len()) {
            return invalid(format!(
                "point {point} is of structure {}, but there are {} cells",
                structures[point],
                cells.len()
            ));
        }
    }
    let batch = Batch { scene, space: &space, flat, cutoff, structures, cells, find };
    let mut order = memory::collect(0..space.len() as u32);
    if !structures.is_sorted() {
        order.sort_unstable_by_key(|&point| (structures[point as usize], point));
    }
    let members =
        memory::collect(order.chunk_by(|&a, &b| structures[a as usize] == structures[b as usize]));
    let mut shares = batch.search((context, log), &members)?;

    // Rows go by structure, whichever worker found them.
    let mut found = Vec::new();
    for (share, Share { structures, .. }) in shares.iter_mut().enumerate() {
        memory::reserve(&mut found, structures.len());
        found.extend(structures.drain(..).map(|own| (own, share)));
    }
    found.sort_unstable_by_key(|(own, _)| own.rank);
    let (mut pieces, mut tilings, mut ranks) =
        (Vec::new(), memory::with_capacity(found.len()), memory::zeroed(order.len()));
    for (Found { rank, rows, tiling }, share) in found {
        shares[share].list.pieces(rows).for_each(|piece| memory::push(&mut pieces, piece));
        members[rank].iter().for_each(|&point| ranks[point as usize] = rank as u32);
        tilings.push(tiling);
    }
    joined(Atoms { tilings: &tilings, structures: Some(&ranks), ..atoms }, &pieces)
}

struct Batch<'a> {
    scene: &'a Scene<'a>,
    space: &'a Space<'a>,
    flat: &'a [f64],
    cutoff: Cutoff<'a>,
    structures: &'a [u32],
    cells: &'a [PeriodicBox],
    find: Find<'a>,
}

/// The half lists of some structures, end to end, under the indices of the batch.
struct Share {
    list: NeighborList,
    structures: Vec<Found>,
}

struct Found {
    /// The structure's place among those that have points.
    rank: usize,
    rows: Range<usize>,
    tiling: Tiling,
}

impl Batch<'_> {
    /// `members` are the points of each structure, in ascending order.
    fn search(
        &self,
        (context, log): (&Context, &dyn Log),
        members: &[&[u32]],
    ) -> Result<Vec<Share>> {
        let points = self.space.len();
        let workers = context.workers(
            cost::SMALL_STRUCTURE * members.len() as f64 + cost::BUCKET_ITEM * points as f64,
        );
        let is_large =
            |rank: &usize| members[*rank].len() > (points / (LARGE * workers.count())).max(1000);
        let new = || {
            let (dimension, is_half) = (self.space.dimension(), true);
            Share {
                list: NeighborList {
                    pairs: Vec::new(),
                    shifts: Vec::new(),
                    dimension,
                    is_half,
                    threads: 1,
                },
                structures: Vec::new(),
            }
        };
        let mut large = new();
        (0..members.len())
            .filter(is_large)
            .try_for_each(|rank| self.add((context, log), rank, members[rank], &mut large))?;

        context.begin_pass(members.len());
        let alone = &Context { threads: 1, progress: None, ..context.clone() };
        let outcomes = workers.share((0..members.len()).filter(|rank| !is_large(rank)), |ranks| {
            let (mut share, mut counter) = (new(), Counter::default());
            let log = &RefCell::new(&mut counter as &mut dyn Observer);
            for rank in ranks {
                self.add((alone, log), rank, members[rank], &mut share)
                    .map_err(|error| (rank, error))?;
                context.advance(1);
            }
            Ok((share, counter.evaluations()))
        });
        // Of several faults, that of the first structure is reported, however the work was shared.
        if let Some((_, error)) = outcomes
            .iter()
            .filter_map(|outcome| outcome.as_ref().err())
            .min_by_key(|fault: &&(usize, Error)| fault.0)
        {
            return Err(error.clone());
        }
        let shares = outcomes.into_iter().flatten().map(|(share, evaluations)| {
            log.distances(evaluations);
            share
        });
        Ok(shares.chain([large]).collect())
    }

    fn add(
        &self,
        (context, log): (&Context, &dyn Log),
        rank: usize,
        members: &[u32],
        share: &mut Share,
    ) -> Result<()> {
        context.check()?;
        let (structure, scope) =
            (self.structures[members[0] as usize], scope_among(self.scene.scope(), members));
        let (own_second, second) =
            (scope.split().unwrap_or(0) as usize, self.scene.scope().split().unwrap_or(0));
        let restore = |pair: &Pair| {
            Pair::new(members[pair.i()], members[pair.j() + own_second] - second, pair.distance())
        };
        let (half, tiling) =
            self.half_list((context, log), structure, members).map_err(|error| match error {
                Error::InvalidBox { reason } => {
                    Error::InvalidBox { reason: format!("in structure {structure}, {reason}") }
                }
                Error::DistanceOverflow { i, j } => {
                    let pair = restore(&Pair::new(i as u32, j as u32, 0.0));
                    Error::DistanceOverflow { i: pair.i(), j: pair.j() }
                }
                error => error,
            })?;
        let Share { list, structures } = share;
        memory::push(structures, Found { rank, rows: list.len()..list.len() + half.len(), tiling });
        memory::reserve(&mut list.pairs, half.len());
        memory::reserve(&mut list.shifts, half.shifts.len());
        list.pairs.extend(half.pairs.iter().map(restore));
        list.shifts.extend(half.shifts);
        Ok(())
    }

    fn half_list(
        &self,
        (context, log): (&Context, &dyn Log),
        structure: u32,
        members: &[u32],
    ) -> Result<(NeighborList, Tiling)> {
        let (dimension, cell) =
            (self.space.dimension(), self.cells.get(structure as usize).or(self.scene.cell()));
        cell.iter().try_for_each(|cell| {
            cell.check_dimension(dimension).and(cell.check_metric(self.space))
        })?;
        let mut flat = memory::with_capacity(members.len() * dimension);
        members.iter().for_each(|&at| {
            flat.extend_from_slice(&self.flat[at as usize * dimension..][..dimension])
        });
        let space = self.space.with_points(Points::from_flat(&flat, dimension)?);
        let (radii, parts) =
            (picked(self.cutoff.radii(), members), picked(self.scene.part_numbers(), members));
        let cutoff = radii
            .as_ref()
            .map_or(Ok(self.cutoff), |radii| Cutoff::new(radii, self.cutoff.gap()))?;
        let given = Tiled::of(
            (space, &flat),
            cell,
            (scope_among(self.scene.scope(), members), parts.as_deref()),
            cutoff,
        )?;
        Ok(((self.find)(context, &given, log)?, given.tiling))
    }
}
