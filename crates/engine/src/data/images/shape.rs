//! From half lists to what the caller asked for: fewer pairs, each both ways, in order, or with vectors.

use std::ops::Range;

use closepairs_core::{Error, Pair, Result};

use super::NeighborList;
use crate::cost;
use crate::data::Tiling;
use crate::support::column::{Column, Room};
use crate::support::records::{Dimension, with_dimension};
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, memory};

/// At most so many rows are worked on at a time.
pub(super) const PIECE: usize = 1024;

/// A bit for each row of a piece that stays.
pub(super) type Marks = [u64; PIECE / 64];

/// A list, and its vectors if they are wanted.
pub(crate) type Listed = (NeighborList, Vec<f64>);

/// Memory that a list may take over: for its pairs, its shifts and its vectors.
pub type Spare = (Vec<Pair>, Vec<i32>, Vec<f64>);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    pub(crate) is_full: bool,
    pub(crate) is_sorted: bool,
    pub(crate) has_vectors: bool,
}

/// Some rows of a list.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub(super) pairs: &'a [Pair],
    shifts: &'a [i32],
}

/// Rows that are to be copied.
#[derive(Clone, Copy)]
enum Chosen<'a> {
    All(Piece<'a>),
    Marked(Piece<'a>, &'a Marks),
    /// Those whose numbers these words have in their low bits, which are those of the mask.
    Numbered(Piece<'a>, &'a [u64], u64),
}

impl Chosen<'_> {
    fn len(self) -> usize {
        match self {
            Self::All(piece) => piece.pairs.len(),
            Self::Marked(_, marks) => marks.iter().map(|word| word.count_ones() as usize).sum(),
            Self::Numbered(_, words, _) => words.len(),
        }
    }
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

/// The place of some rows in the three columns.
struct Rooms<'c>(Room<'c, Pair>, Room<'c, i32>, Room<'c, f64>);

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
        self.context.workers(2.0 * cost::USE_PAIR * rows as f64)
    }

    /// What comes of all the rows of a half list.
    pub(super) fn shaped(self, half: NeighborList, shape: Shape) -> Result<Listed> {
        match shape {
            Shape { is_full: true, .. } if half.is_half => {
                self.joined(&half.all_pieces(), None, shape)
            }
            Shape { is_sorted: true, .. } => self.in_order(&half, shape.has_vectors),
            Shape { has_vectors: true, .. } => self.joined(&half.all_pieces(), None, shape),
            _ => Ok((half, Vec::new())),
        }
    }

    /// What comes of the pieces of a half list, or of the rows of each that are marked.
    pub(super) fn joined(
        self,
        pieces: &[Piece],
        marks: Option<&[Marks]>,
        shape: Shape,
    ) -> Result<Listed> {
        let first = Shape { has_vectors: shape.has_vectors && !shape.is_sorted, ..shape };
        let whole = self.copied(pieces, marks, first, Spare::default())?;
        if shape.is_sorted { self.in_order(&whole.0, shape.has_vectors) } else { Ok(whole) }
    }

    /// The same, in the order of the pieces. In a full list each row is followed by its reverse.
    pub(super) fn copied(
        self,
        pieces: &[Piece],
        marks: Option<&[Marks]>,
        shape: Shape,
        spare: Spare,
    ) -> Result<Listed> {
        let chosen = memory::collect((0..pieces.len()).map(|at| {
            marks.map_or(Chosen::All(pieces[at]), |all| Chosen::Marked(pieces[at], &all[at]))
        }));
        self.filled(
            &chosen,
            Shape { is_full: shape.is_full && self.split.is_none(), ..shape },
            spare,
        )
    }

    fn filled(self, chosen: &[Chosen], shape: Shape, spare: Spare) -> Result<Listed> {
        let (lens, dimension) = (
            memory::collect(chosen.iter().map(|rows| rows.len() << u32::from(shape.is_full))),
            self.dimension,
        );
        let (len, width) = (lens.iter().sum(), if shape.has_vectors { dimension } else { 0 });
        let (mut pairs, mut shifts, mut vectors) = (
            column(len, 1, spare.0)?,
            column(len, dimension, spare.1)?,
            column(len, width, spare.2)?,
        );
        // Each worker takes one run of rows, so that two seldom wait for the same new page.
        let workers = self.workers(len);
        let times = |width: usize| {
            workers.shares(lens.len()).map({
                let lens = &lens;
                move |share| lens[share].iter().sum::<usize>() * width
            })
        };
        let rooms = pairs
            .rooms(times(1))
            .zip(shifts.rooms(times(dimension)))
            .zip(vectors.rooms(times(width)));
        workers.map(workers.shares(lens.len()).zip(rooms), |(share, ((pairs, shifts), vectors))| {
            let (rows, rooms) = (&chosen[share], Rooms(pairs, shifts, vectors));
            with_dimension!(dimension, axes => match shape.is_full {
                true => dispatch!(self.context.level, _simd => self.write::<2>(axes, rows, shape, rooms)),
                false => dispatch!(self.context.level, _simd => self.write::<1>(axes, rows, shape, rooms)),
            }; 3);
        });
        let (is_half, threads) = (self.split.is_none() && !shape.is_full, self.context.threads);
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

    /// Writes each row so many `WAYS`: as it is, and then in reverse.
    #[inline(always)]
    fn write<const WAYS: usize>(
        self,
        axes: impl Dimension,
        chosen: &[Chosen],
        shape: Shape,
        Rooms(mut pairs, mut shifts, mut vectors): Rooms,
    ) {
        let (dimension, second, mut places) =
            (axes.get(), self.split.unwrap_or(0) as usize, Vec::new());
        let (mut pair_rows, mut shift_rows, mut vector_rows) =
            ([Pair::new(0, 0, 0.0); WAYS], axes.array([0; WAYS]), axes.array([0.0; WAYS]));
        for &rows in chosen {
            self.context.stop_if_interrupted();
            let piece = places_of(rows, &mut places);
            let shift_at = |at: usize| &piece.shifts[at * dimension..][..dimension];
            pairs.extend(
                &mut pair_rows,
                places.iter().map(|&at| piece.pairs[at]),
                #[inline(always)]
                |pair, rows| {
                    rows.fill(Pair::new(pair.j() as u32, pair.i() as u32, pair.distance()));
                    rows[0] = pair;
                },
            );
            shifts.extend(
                shift_rows.as_mut().as_flattened_mut(),
                places.iter(),
                #[inline(always)]
                |&at, rows| {
                    let (own, reverse) = rows.split_at_mut(dimension);
                    own.copy_from_slice(shift_at(at));
                    reverse.iter_mut().zip(shift_at(at)).for_each(|(to, steps)| *to = -steps);
                },
            );
            let structure =
                |&at: &usize| self.structures.map_or(0, |all| all[piece.pairs[at].i()] as usize);
            let mut rest = if shape.has_vectors { &places[..] } else { &[] };
            while let Some(own) = rest.first().map(structure) {
                // Only sorting mixes the structures of a piece.
                let len = if shape.is_sorted {
                    rest.iter().take_while(|at| structure(at) == own).count()
                } else {
                    rest.len()
                };
                let ruler = self.tilings[own].ruler(self.flat);
                vectors.extend(
                    vector_rows.as_mut().as_flattened_mut(),
                    rest[..len].iter(),
                    #[inline(always)]
                    |&at, rows| {
                        let (pair, (own, reverse)) =
                            (piece.pairs[at], rows.split_at_mut(dimension));
                        ruler.vector([pair.i(), pair.j() + second], shift_at(at), own);
                        // Unlike negation, this leaves 0 as it is.
                        reverse.iter_mut().zip(own).for_each(|(to, x)| *to = 0.0 - *x);
                    },
                );
                rest = &rest[len..];
            }
        }
        pairs.close();
        shifts.close();
        vectors.close();
    }

    /// The same rows by `i`, `j` and shift: a counting sort by `i`, and then a sort of each point's own.
    fn in_order(self, list: &NeighborList, has_vectors: bool) -> Result<Listed> {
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
        let all = Piece { pairs: &list.pairs, shifts: &list.shifts };
        let chosen = memory::collect(
            keys.chunks(PIECE).map(|keys| Chosen::Numbered(all, keys, (1 << row_bits) - 1)),
        );
        let (sorted, vectors) = self.filled(
            &chosen,
            Shape { has_vectors, is_sorted: true, is_full: false },
            Spare::default(),
        )?;
        Ok((NeighborList { is_half: list.is_half, ..sorted }, vectors))
    }
}

fn column<T: Copy>(rows: usize, width: usize, spare: Vec<T>) -> Result<Column<T>> {
    rows.checked_mul(width)
        .and_then(|len| Column::new(len, spare))
        .ok_or(Error::AnswerTooLarge { pairs: rows as u64 })
}

/// Lists the places of the rows in their piece, and returns that.
#[inline(always)]
fn places_of<'a>(rows: Chosen<'a>, places: &mut Vec<usize>) -> Piece<'a> {
    places.clear();
    match rows {
        Chosen::All(piece) => places.extend(0..piece.pairs.len()),
        Chosen::Marked(_, marks) => {
            for (first, mut bits) in (0..).step_by(64).zip(*marks) {
                places.extend((0..bits.count_ones()).map(|_| {
                    let at = bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    first + at
                }));
            }
        }
        Chosen::Numbered(_, words, mask) => {
            places.extend(words.iter().map(|word| (word & mask) as usize))
        }
    }
    let (Chosen::All(piece) | Chosen::Marked(piece, _) | Chosen::Numbered(piece, ..)) = rows;
    piece
}

/// Marks the pairs that stay. Which do is hard to predict, so this has no branch.
#[inline(always)]
pub(super) fn marked(pairs: &[Pair], stays: impl Fn(&Pair) -> bool) -> Marks {
    let mut marks = Marks::default();
    for (word, some) in marks.iter_mut().zip(pairs.chunks(64)) {
        *word = some.iter().rfold(0, |bits, pair| bits << 1 | u64::from(stays(pair)));
    }
    marks
}
