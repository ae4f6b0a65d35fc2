//! From half lists to what the caller asked for: fewer pairs, each both ways, in order, or with vectors.

use std::ops::Range;

use closepairs_core::{Error, Pair, Result};

use super::NeighborList;
use super::options::Species;
use crate::cost;
use crate::data::Tiling;
use crate::support::column::Column;
use crate::support::records::{Dimension, with_dimension};
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, memory};

/// About so many rows are worked on at a time, which then stay in the cache.
pub(super) const PIECE: usize = 1024;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    pub(crate) is_full: bool,
    pub(crate) is_sorted: bool,
}

/// Some rows of a list.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pairs: &'a [Pair],
    shifts: &'a [i32],
}

/// Which rows stay.
#[derive(Clone, Copy)]
pub(super) enum Keep<'a> {
    All,
    Within(f64),
    BySpecies(Species<'a>),
}

/// The points that a list is of.
#[derive(Clone, Copy)]
pub(super) struct Atoms<'a> {
    pub(super) context: &'a Context,
    pub(super) flat: &'a [f64],
    pub(super) dimension: usize,
    /// The number of points in the first of two sets.
    pub(super) split: Option<u32>,
    /// One for each structure of a batch, and the structure of each point. Without those, there is one.
    pub(super) tilings: &'a [Tiling],
    pub(super) structures: Option<&'a [u32]>,
}

/// One worker's rows, before they are copied to their place.
#[derive(Default)]
struct Rows {
    /// The places in a piece of those that stay.
    kept: Vec<u32>,
    pairs: Vec<Pair>,
    shifts: Vec<i32>,
    vectors: Vec<f64>,
}

impl NeighborList {
    pub(super) fn pieces(&self, rows: Range<usize>) -> impl Iterator<Item = Piece<'_>> {
        let shifts = self.shifts[rows.start * self.dimension..].chunks(PIECE * self.dimension);
        let pieces = self.pairs[rows].chunks(PIECE).zip(shifts);
        pieces
            .map(|(pairs, shifts)| Piece { pairs, shifts: &shifts[..pairs.len() * self.dimension] })
    }

    pub(super) fn all_pieces(&self) -> Vec<Piece<'_>> {
        memory::collect(self.pieces(0..self.len()))
    }
}

impl Atoms<'_> {
    pub(super) fn workers(self, rows: usize) -> Workers {
        self.context.workers(cost::USE_PAIR * rows as f64)
    }

    /// The list that comes of a half list, and its vectors if they are wanted.
    pub(super) fn shaped(
        self,
        half: NeighborList,
        keep: Keep,
        shape: Shape,
        has_vectors: bool,
    ) -> Result<(NeighborList, Vec<f64>)> {
        match (keep, shape.is_full && half.is_half) {
            (Keep::All, false) => self.finished(half, shape, has_vectors),
            _ => self.joined(&half.all_pieces(), keep, shape, has_vectors),
        }
    }

    /// The same, from the pieces of a half list.
    pub(super) fn joined(
        self,
        pieces: &[Piece],
        keep: Keep,
        shape: Shape,
        has_vectors: bool,
    ) -> Result<(NeighborList, Vec<f64>)> {
        let whole = self.written(pieces, keep, shape.is_full, has_vectors && !shape.is_sorted)?;
        if shape.is_sorted { self.finished(whole.0, shape, has_vectors) } else { Ok(whole) }
    }

    /// The same, from a list that has the right rows.
    fn finished(
        self,
        list: NeighborList,
        shape: Shape,
        has_vectors: bool,
    ) -> Result<(NeighborList, Vec<f64>)> {
        if shape.is_sorted {
            return self.in_order(&list, has_vectors);
        } else if !has_vectors {
            return Ok((list, Vec::new()));
        }
        let (pieces, mut vectors) = (list.all_pieces(), column(list.len(), self.dimension)?);
        let rooms = vectors.rooms(pieces.iter().map(|piece| piece.shifts.len()));
        self.workers(list.len()).share(pieces.iter().zip(rooms), |jobs| {
            let mut own = Vec::new();
            for (&piece, room) in jobs {
                self.measure(piece, &mut own);
                room.write(&own);
            }
        });
        Ok((list, vectors.finish()))
    }

    /// The rows that stay, in their order. If the list `is_mirrored`, those of each piece follow it in reverse.
    pub(super) fn written(
        self,
        pieces: &[Piece],
        keep: Keep,
        is_mirrored: bool,
        has_vectors: bool,
    ) -> Result<(NeighborList, Vec<f64>)> {
        let is_mirrored = is_mirrored && self.split.is_none();
        let workers = self.workers(pieces.iter().map(|piece| piece.pairs.len()).sum());
        let mut lens = memory::collect(pieces.iter().map(|piece| piece.pairs.len()));
        if !matches!(keep, Keep::All) {
            workers.fill(&mut lens, 1, |numbers, lens| {
                for (piece, len) in pieces[numbers].iter().zip(lens) {
                    *len = piece.pairs.iter().filter(|pair| self.keeps(keep, pair)).count();
                }
            });
        }
        lens.iter_mut().for_each(|len| *len <<= u32::from(is_mirrored));
        let (list, vectors) = self.filled(workers, &lens, has_vectors, &|number, rows| {
            with_dimension!(self.dimension, axes => self.choose(axes, pieces[number], keep, rows); 3);
            if has_vectors {
                self.measure(Piece { pairs: &rows.pairs, shifts: &rows.shifts }, &mut rows.vectors);
            }
            if is_mirrored {
                mirror(&mut rows.pairs, |pair| Pair::new(pair.j() as u32, pair.i() as u32, pair.distance()));
                mirror(&mut rows.shifts, |steps| -steps);
                // Unlike negation, this leaves 0 as it is.
                mirror(&mut rows.vectors, |x| 0.0 - x);
            }
        })?;
        Ok((NeighborList { is_half: list.is_half && !is_mirrored, ..list }, vectors))
    }

    #[inline(always)]
    fn keeps(self, keep: Keep, pair: &Pair) -> bool {
        match keep {
            Keep::All => true,
            Keep::Within(radius) => pair.distance() <= radius,
            Keep::BySpecies(species) => {
                pair.distance()
                    <= species.between(pair.i(), pair.j() + self.split.unwrap_or(0) as usize)
            }
        }
    }

    fn choose(
        self,
        axes: impl Dimension,
        Piece { pairs, shifts }: Piece,
        keep: Keep,
        rows: &mut Rows,
    ) {
        if matches!(keep, Keep::All) {
            pairs.clone_into(&mut rows.pairs);
            return shifts.clone_into(&mut rows.shifts);
        }
        // Which rows stay is hard to predict, so 64 at a time are tested without a branch.
        rows.kept.clear();
        for (first, some) in (0..).step_by(64).zip(pairs.chunks(64)) {
            let mut stays =
                some.iter().rfold(0u64, |bits, pair| bits << 1 | u64::from(self.keeps(keep, pair)));
            rows.kept.extend((0..stays.count_ones()).map(|_| {
                let at = stays.trailing_zeros();
                stays &= stays - 1;
                first + at
            }));
        }
        gather(
            axes,
            Piece { pairs, shifts },
            rows.kept.iter().map(|&at| at as usize),
            (&mut rows.pairs, &mut rows.shifts),
        );
    }

    /// Writes the vector of each row.
    fn measure(self, piece: Piece, vectors: &mut Vec<f64>) {
        vectors.resize(piece.shifts.len(), 0.0);
        with_dimension!(self.dimension, axes => dispatch!(self.context.level, _simd => self.measure_in(axes, piece, vectors)); 3);
    }

    #[inline(always)]
    fn measure_in(self, axes: impl Dimension, Piece { pairs, shifts }: Piece, vectors: &mut [f64]) {
        let (dimension, second) = (axes.get(), self.split.unwrap_or(0) as usize);
        let point = |at: usize| &self.flat[at * dimension..][..dimension];
        for ((pair, shift), vector) in pairs
            .iter()
            .zip(shifts.chunks_exact(dimension))
            .zip(vectors.chunks_exact_mut(dimension))
        {
            let tiling = &self.tilings[self.structures.map_or(0, |all| all[pair.i()] as usize)];
            tiling.vector([point(pair.i()), point(pair.j() + second)], shift, vector);
        }
    }

    /// The same rows by `i`, `j` and shift: a counting sort by `i`, and then a sort of each point's own.
    fn in_order(self, list: &NeighborList, has_vectors: bool) -> Result<(NeighborList, Vec<f64>)> {
        let (points, dimension) = (self.flat.len() / self.dimension, self.dimension);
        // A key is `j` and then the row. The two outgrow it only in a list of some hundred gigabytes.
        let row_bits = (points.max(1) as u64).leading_zeros();
        if (list.len() as u64) >> row_bits > 0 {
            return Err(Error::AnswerTooLarge { pairs: list.len() as u64 });
        }
        let (mut ends, mut keys) =
            (memory::zeroed::<usize>(points + 1), memory::zeroed::<u64>(list.len()));
        list.pairs.iter().for_each(|pair| ends[pair.i() + 1] += 1);
        (0..points).for_each(|point| ends[point + 1] += ends[point]);
        for (row, pair) in list.pairs.iter().enumerate() {
            keys[ends[pair.i()]] = (pair.j() as u64) << row_bits | row as u64;
            ends[pair.i()] += 1;
        }
        let row_of = |key: u64| (key & ((1 << row_bits) - 1)) as usize;
        let (workers, mut rest, mut start) = (self.workers(8 * list.len()), &mut keys[..], 0);
        let groups = ends[..points].chunks(64).filter_map(|ends| {
            let first = std::mem::replace(&mut start, *ends.last()?);
            Some((rest.split_off_mut(..start - first)?, first, ends))
        });
        workers.share(groups, |groups| {
            for (mut keys, mut start, ends) in groups {
                self.context.stop_if_interrupted();
                for own in ends.iter().filter_map(|&end| {
                    keys.split_off_mut(..end - std::mem::replace(&mut start, end))
                }) {
                    own.sort_unstable();
                    for images in own
                        .chunk_by_mut(|a, b| (a ^ b) >> row_bits == 0)
                        .filter(|images| images.len() > 1)
                    {
                        images.sort_unstable_by_key(|&key| {
                            &list.shifts[row_of(key) * dimension..][..dimension]
                        });
                    }
                }
            }
        });
        let (all, lens) = (
            Piece { pairs: &list.pairs, shifts: &list.shifts },
            memory::collect(keys.chunks(PIECE).map(<[u64]>::len)),
        );
        let (sorted, vectors) = self.filled(workers, &lens, has_vectors, &|number, rows| {
            let order = keys[number * PIECE..][..lens[number]].iter().map(|&key| row_of(key));
            with_dimension!(dimension, axes => gather(axes, all, order, (&mut rows.pairs, &mut rows.shifts)); 3);
            if has_vectors {
                self.measure(Piece { pairs: &rows.pairs, shifts: &rows.shifts }, &mut rows.vectors);
            }
        })?;
        Ok((NeighborList { is_half: list.is_half, ..sorted }, vectors))
    }

    /// A list of pieces of these lengths, of which `make` writes each from its number.
    fn filled(
        self,
        workers: Workers,
        lens: &[usize],
        has_vectors: bool,
        make: &(dyn Fn(usize, &mut Rows) + Sync),
    ) -> Result<(NeighborList, Vec<f64>)> {
        let (len, dimension) = (lens.iter().sum(), self.dimension);
        let width = if has_vectors { dimension } else { 0 };
        let (mut pairs, mut shifts, mut vectors) =
            (column(len, 1)?, column(len, dimension)?, column(len, width)?);
        let times = |width: usize| lens.iter().map(move |len| len * width);
        let rooms = pairs
            .rooms(times(1))
            .zip(shifts.rooms(times(dimension)))
            .zip(vectors.rooms(times(width)));
        // Each worker takes one run of pieces, so that two seldom wait for the same new page.
        let mut rooms = rooms.enumerate();
        let shares = workers
            .shares(lens.len())
            .map(|share| memory::collect(rooms.by_ref().take(share.len())));
        workers.map(shares, |share| {
            let mut rows = Rows::default();
            for (number, ((pairs, shifts), vectors)) in share {
                self.context.stop_if_interrupted();
                make(number, &mut rows);
                pairs.write(&rows.pairs);
                shifts.write(&rows.shifts);
                vectors.write(&rows.vectors);
            }
        });
        drop(rooms);
        let (is_half, threads) = (self.split.is_none(), self.context.threads);
        Ok((
            NeighborList {
                pairs: pairs.finish(),
                shifts: shifts.finish(),
                dimension,
                is_half,
                threads,
            },
            vectors.finish(),
        ))
    }
}

fn column<T: Copy>(rows: usize, width: usize) -> Result<Column<T>> {
    rows.checked_mul(width)
        .and_then(Column::new)
        .ok_or(Error::AnswerTooLarge { pairs: rows as u64 })
}

/// Copies the rows at these places.
#[inline(always)]
fn gather(
    axes: impl Dimension,
    from: Piece,
    places: impl ExactSizeIterator<Item = usize> + Clone,
    (pairs, shifts): (&mut Vec<Pair>, &mut Vec<i32>),
) {
    let dimension = axes.get();
    pairs.clear();
    pairs.extend(places.clone().map(|at| from.pairs[at]));
    shifts.resize(places.len() * dimension, 0);
    for (shift, at) in shifts.chunks_exact_mut(dimension).zip(places) {
        shift.copy_from_slice(&from.shifts[at * dimension..][..dimension]);
    }
}

/// Appends the reverse of each value.
fn mirror<T: Copy>(values: &mut Vec<T>, reverse: impl Fn(T) -> T) {
    let len = values.len();
    values.extend_from_within(..);
    values[len..].iter_mut().for_each(|value| *value = reverse(*value));
}
