//! The pairs that passed a filter, packed.

use closepairs_core::Space;
use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8};

use super::{Filter, LANES};
use crate::support::simd::dispatch;

/// Aligned, so that a store never straddles two cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Row(pub(crate) [f64; LANES]);

/// The pairs that passed the filter.
#[derive(Debug, Default)]
pub(crate) struct Hits {
    /// The rows with a hit in some lane: their norms, and the place of their first lane.
    pub(super) row_norms: Vec<Row>,
    pub(super) row_places: Vec<u64>,
    norms: Vec<f64>,
    /// The two positions of each hit, in the two halves of a word.
    places: Vec<u64>,
    len: usize,
}

impl Hits {
    /// The norm and the two positions of each hit.
    #[inline(always)]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (f64, usize, usize)> {
        let hits = self.norms[..self.len].iter().zip(&self.places[..self.len]);
        hits.map(|(&norm, &place)| (norm, place as u32 as usize, (place >> 32) as usize))
    }

    /// Turns the norms, which must be plain keys, into distances.
    pub(crate) fn convert(&mut self, level: Level, space: &Space) {
        let norms = &mut self.norms[..self.len];
        dispatch!(level, _simd => space.convert_plain(norms));
    }

    pub(super) fn clear(&mut self) {
        self.norms.clear();
        self.places.clear();
        self.len = 0;
    }

    /// Adds one, since [`Hits::clear`].
    pub(super) fn push(&mut self, norm: f64, place: u64) {
        self.norms.push(norm);
        self.places.push(place);
        self.len += 1;
    }

    /// Packs the hits of the first `rows` kept rows, without a branch.
    #[inline(always)]
    pub(super) fn compact<S: Simd>(&mut self, simd: S, rows: usize, filter: Filter) {
        let width = S::f64s::LEN;
        grow(&mut self.norms, (rows + 1) * LANES);
        grow(&mut self.places, (rows + 1) * LANES);
        let (norms, places) = (&mut self.norms[..], &mut self.places[..]);
        let lane = S::u64s::from_fn(simd, |lane| lane as u64);
        let mut len = 0;
        // The hits of eight rows are found first, so that no store's address waits for a load.
        for (some, own_places) in self.row_norms[..rows].chunks(8).zip(self.row_places.chunks(8)) {
            let mut hits = 0;
            for row in some.iter().rev() {
                let row = f64x8::load_array(simd, row.0);
                hits = hits << LANES
                    | (row.simd_le(filter.limit) & row.simd_gt(filter.floor)).to_bitmask();
            }
            for (row, &place) in some.iter().zip(own_places) {
                for first in (0..LANES).step_by(width) {
                    let bits = hits & ((1 << width) - 1);
                    let (part, hit) = (
                        S::f64s::from_slice(simd, &row.0[first..first + width]),
                        S::mask64s::from_bitmask(simd, bits),
                    );
                    part.compress(hit).store_slice(&mut norms[len..len + width]);
                    let place = lane + (place + first as u64);
                    place.compress(hit).store_slice(&mut places[len..len + width]);
                    (len, hits) = (len + bits.count_ones() as usize, hits >> width);
                }
            }
        }
        self.len = len;
    }

    /// Appends the position of each of the first `rows` kept rows, and of each lane of their blocks, with
    /// the number of its hits.
    #[inline(always)]
    pub(super) fn degrees<S: Simd>(
        &self,
        simd: S,
        rows: usize,
        filter: Filter,
        degrees: &mut Vec<[u32; 2]>,
    ) {
        let (zeros, ones) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let mut norms = self.row_norms[..rows].iter();
        // The low half of a place is the block, and the high half the row.
        for places in self.row_places[..rows].chunk_by(|&a, &b| a as u32 == b as u32) {
            let mut lanes = zeros;
            for (&place, row) in places.iter().zip(&mut norms) {
                let row = f64x8::load_array(simd, row.0);
                let hit = row.simd_le(filter.limit) & row.simd_gt(filter.floor);
                lanes += hit.select(ones, zeros);
                degrees.push([(place >> 32) as u32, hit.to_bitmask().count_ones()]);
            }
            let lanes = lanes.as_slice().iter().zip(places[0] as u32..);
            degrees
                .extend(lanes.filter(|lane| *lane.0 > 0.0).map(|(&count, at)| [at, count as u32]));
        }
    }
}

pub(super) fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
}
