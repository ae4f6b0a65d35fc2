//! Vectors of many dimensions, under the Euclidean or the cosine distance. No tree prunes them, so a query
//! scans a copy with one byte an axis, and measures the few that this cannot rule out.
//!
//! **The bound.** A vector, less the centre of them all, is a *scale* times whole *codes*, plus an error
//! whose length is measured. By the triangle inequality two vectors are at least as far apart as their
//! scaled codes, less their two errors. The distance between codes follows from their dot product, which
//! is exact.

use closepairs_core::{Key, MetricSpace, Points, Result};

use super::table::PLAIN;
use super::{Costs, Scratch, Setting, Store, Table, geometry_of};
use crate::cost;
use crate::kept::buffer::{Buffer, Damaged};
use crate::kept::file::{Reader, Section};
use crate::kept::found::Found;
use crate::kept::items::{Item, Items, Shape};
use crate::kept::metric::{Geometry, Metric};
use crate::kernel::dots::{self, STEP};
use crate::support::matrix::dot;
use crate::support::records::read;
use crate::support::simd::dispatch;
use crate::support::{Context, memory};

/// Up to so many dimensions a tree is quicker, even where the points fill them.
const MOST_FOR_A_TREE: usize = 16;

/// So many queries share one pass over the codes.
const BLOCK: usize = 16;

/// The codes of so many vectors meet each query in turn, while they are in the cache.
const TILE: usize = 64;

pub(super) fn suit(geometry: &Geometry, dimension: usize) -> bool {
    dimension > MOST_FOR_A_TREE && geometry.is_euclidean() && geometry.cell.is_none()
}

/// A vector's scale, no more than the squared length of its scaled codes, and no less than its error.
type Note = [f64; 3];

#[derive(Clone)]
pub(super) struct Vectors {
    given: Table,
    centre: Buffer<f64>,
    /// The codes of each vector, with zeros up to a multiple of [`STEP`].
    codes: Buffer<i8>,
    notes: Buffer<Note>,
    /// How many vectors the centre was taken from.
    built: usize,
}

/// The codes of a block of queries. They have more bits than the vectors' own, which costs nothing.
#[derive(Default)]
pub(super) struct Queries {
    codes: Vec<i16>,
    notes: Vec<Note>,
}

/// Gives each code to `write`, none larger than `most`. `offsets` is the vector less the centre, and is
/// overwritten.
#[inline(always)]
fn encode<C>(offsets: &mut [f64], most: f64, codes: &mut [C], narrow: impl Fn(i32) -> C) -> Note {
    let largest = f64::from_bits(offsets.iter().fold(0, |most, x| most.max(x.abs().to_bits())));
    // Squares of such values would leave the range of a float, so the codes stay 0.
    if !(1e-140..1e140).contains(&largest) {
        return [0.0, 0.0, if largest < 1.0 { 1e-135 } else { f64::INFINITY }];
    }
    let (scale, inverse, mut square) = (largest / most, most / largest, 0u64);
    for (x, to) in offsets.iter_mut().zip(codes) {
        // Adding 1.5 × 2^52 rounds to a whole number, and leaves that in the lowest bits.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let rounded = *x * inverse + ROUNDER;
        let code = rounded.to_bits() as i32;
        (*to, *x) = (narrow(code), *x - scale * (rounded - ROUNDER));
        square = square.wrapping_add(code.wrapping_mul(code) as u64);
    }
    // The margins cover the rounding here, in taking the centre off, and in the test of a pair.
    let error = dot(offsets, offsets).sqrt() * (1.0 + 1e-9) + 1e-11 * largest;
    [scale, scale * scale * square as f64 * (1.0 - 1e-14), error]
}

impl Vectors {
    pub(super) fn build(context: &Context, geometry: &Geometry, points: &Points) -> Result<Self> {
        let (searched, mut scratch) = (geometry.searched(points)?, Vec::new());
        // The median of a sample, which no outlier moves.
        let chosen = Vec::from_iter((0..points.len() as u32).step_by(points.len() / 63 + 1));
        let sample = searched.subset(&chosen);
        let sample = read(&sample, 0..chosen.len(), &mut scratch);
        let median = |axis: usize| {
            let mut values = Vec::from_iter(sample.iter().skip(axis).step_by(points.dimension()));
            values.sort_unstable_by(|a, b| a.total_cmp(b));
            values.get(values.len() / 2).map_or(0.0, |&&middle| middle)
        };
        let centre = Vec::from_iter((0..points.dimension()).map(median)).into();
        let (given, (codes, notes)) = (Table::new(context, points), Default::default());
        let mut vectors = Self { given, centre, codes, notes, built: points.len() };
        vectors.append_codes(context, &searched);
        Ok(vectors)
    }

    pub(super) fn read(file: &Reader, dimension: usize, len: usize) -> Result<Self> {
        Ok(Self {
            given: Table::read(file, dimension, len)?,
            centre: file.table("centre", 1, dimension)?,
            codes: file.table("codes", len, dimension.next_multiple_of(STEP))?,
            notes: file.table("scales", len, 1)?,
            built: len,
        })
    }

    fn stride(&self) -> usize {
        self.centre.len().next_multiple_of(STEP)
    }

    fn append_codes(&mut self, context: &Context, searched: &Points) {
        let (stride, before, len) = (self.stride(), self.notes.len(), searched.len());
        self.codes.extend(std::iter::repeat_n(0, len * stride));
        self.notes.extend(std::iter::repeat_n([0.0; 3], len));
        let codes = self.codes.to_mut()[before * stride..].chunks_mut(TILE * stride);
        let tiles = codes.zip(self.notes.to_mut()[before..].chunks_mut(TILE)).enumerate();
        let centre = &*self.centre;
        context.workers(2.0 * cost::VECTOR_AXIS * (len * stride) as f64).share(tiles, |tiles| {
            let (mut scratch, mut offsets) = (Vec::new(), vec![0.0; centre.len()]);
            for (tile, (codes, notes)) in tiles {
                context.stop_if_interrupted();
                for (at, (codes, note)) in (tile * TILE..).zip(codes.chunks_mut(stride).zip(notes)) {
                    let vector = read(searched, at..at + 1, &mut scratch);
                    *note = dispatch!(context.level, _simd => {
                        offsets.iter_mut().zip(vector.iter().zip(centre)).for_each(|(to, (x, centre))| *to = x - centre);
                        encode(&mut offsets, 127.0, codes, |code| code as i8)
                    });
                }
            }
        });
    }

    /// Searches the vectors of some slots.
    fn scan(
        &self,
        on: &Setting,
        slots: std::ops::Range<usize>,
        queries: (&[Item], &Queries),
        found: &mut [Found],
        vector: &mut Vec<f64>,
    ) -> Result<()> {
        let ((geometry, space), stride, (queries, coded)) = (on.geometry(), self.stride(), queries);
        let (all_codes, all_notes, mut products) = (&*self.codes, &*self.notes, [[0; TILE]; BLOCK]);
        for start in slots.clone().step_by(TILE) {
            on.context.stop_if_interrupted();
            let notes = &all_notes[start..slots.end.min(start + TILE)];
            let codes = &all_codes[start * stride..][..notes.len() * stride];
            dots::products(on.context.level, codes, &coded.codes, stride, &mut products);
            for (((query, found), products), &[scale, square, error]) in
                queries.iter().zip(&mut *found).zip(&products).zip(&coded.notes)
            {
                let query = query.point();
                let mut reach = space.reach(found.reach) + error;
                for (slot, (note, &product)) in (start..).zip(notes.iter().zip(products)) {
                    let apart = square + note[1] - 2.0 * scale * note[0] * f64::from(product);
                    if apart > (reach + note[2]).powi(2)
                        || on.numbers.is_removed(slot as u32)
                        || found.is_beaten(Key::ZERO, slot as u32)
                    {
                        continue;
                    }
                    self.given.copy_row(slot, vector);
                    let largest = if on.are_integers { (1u64 << 53) as f64 } else { f64::MAX };
                    if !vector.iter().all(|x| x.abs() <= largest)
                        || geometry.prepare(vector).is_err()
                    {
                        return Err(Damaged.error());
                    }
                    let key = space.key(query, vector);
                    found.offer(key, space.distance_of(key), slot as u32);
                    found.cycles += cost::VECTOR_HIT.0 + 3.0 * cost::VECTOR_HIT.1 * stride as f64;
                    reach = space.reach(found.reach) + error;
                }
            }
        }
        for found in found {
            found.evaluations += slots.len() as u64;
            // A search without the index has quicker filters for one radius, but none for the nearest.
            if found.wanted.k == usize::MAX {
                found.cycles += cost::kept_code_pair(stride) * slots.len() as f64;
            }
        }
        Ok(())
    }
}

impl Store for Vectors {
    fn copy(&self) -> Box<dyn Store> {
        Box::new(self.clone())
    }

    fn add(&mut self, context: &Context, metric: &Metric, items: &Items) -> Result<bool> {
        let Items::Points(points) = items else { return Ok(false) };
        let searched = geometry_of(metric).searched(points)?;
        let fits =
            self.notes.len() + points.len() <= 4 * self.built && self.given.append(context, points);
        if fits {
            self.append_codes(context, &searched);
        }
        Ok(fits)
    }

    fn truncate(&mut self, slots: usize) {
        let stride = self.stride();
        self.given.truncate(slots);
        self.codes.to_mut().truncate(slots * stride);
        self.notes.to_mut().truncate(slots);
    }

    fn take(&self, shape: Shape, slots: &[u32]) -> Result<Items<'_>> {
        self.given.take(slots, shape.are_integers()).map(Items::Points)
    }

    fn search(
        &self,
        on: &Setting,
        queries: &[Item],
        found: &mut [Found],
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (Scratch { point, codes: coded, .. }, stride) = (scratch, self.stride());
        coded.notes.clear();
        coded.codes.clear();
        memory::reserve(&mut coded.codes, queries.len() * stride);
        coded.codes.resize(queries.len() * stride, 0);
        // No sum of products may overflow 32 bits.
        let most = (i32::MAX as usize / (127 * stride)).min(i16::MAX as usize) as f64;
        for (query, codes) in queries.iter().zip(coded.codes.chunks_mut(stride)) {
            let query = query.point();
            point.clear();
            point.extend(query.iter().zip(&*self.centre).map(|(x, centre)| x - centre));
            coded.notes.push(encode(point, most, codes, |code| code as i16));
        }
        if on.workers.count() == 1 {
            return self.scan(on, 0..self.notes.len(), (queries, coded), found, point);
        }
        let parts = on.workers.map(on.workers.shares(self.notes.len()), |slots| {
            let mut own = Vec::from_iter(found.iter().map(|found| Found::new(found.wanted)));
            self.scan(on, slots, (queries, coded), &mut own, &mut Vec::new()).map(|()| own)
        });
        for part in parts {
            found.iter_mut().zip(part?).for_each(|(found, more)| found.merge(more));
        }
        Ok(())
    }

    fn costs(&self) -> Costs {
        let query = cost::kept_code_pair(self.stride()) * self.notes.len() as f64;
        Costs {
            query,
            point_without_index: cost::SEARCH_VECTOR_AXIS * self.stride() as f64,
            block: BLOCK,
        }
    }

    fn sections(&self) -> Vec<Section<'_>> {
        vec![
            (PLAIN[0], self.given.bytes()),
            ("centre", self.centre.bytes()),
            ("codes", self.codes.bytes()),
            ("scales", self.notes.bytes()),
        ]
    }
}
