//! Counts a tile's whole distances into bins. They are few, so one vector pass for each edge among them is
//! several times as quick as to add each pair to a table.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x32};

use super::Tile;
use crate::support::simd::dispatch;

/// Every edge must be below this, which stands for all larger distances.
pub(super) const BEYOND: i16 = i16::MAX;
/// So many distances are counted at a time, in the first-level cache.
const PIECE: usize = 4096;
const LANES: usize = 32;

#[derive(Default)]
pub(super) struct Tally {
    piece: Vec<i16>,
    /// The pairs of points within each edge.
    within: Vec<u64>,
    /// For each distance, the pairs that duplicates add.
    extra: Vec<u64>,
}

impl Tally {
    /// The pairs of points within each of the ascending `edges`. `distances` has a list for each column, and
    /// `sizes` the points that each row and each column stands for.
    pub(super) fn count<'d>(
        &mut self,
        level: Level,
        (tile, sizes): (&Tile, &[Vec<u64>; 2]),
        distances: impl Iterator<Item = &'d [u32]>,
        edges: &[i16],
    ) -> &[u64] {
        let Self { piece, within, extra } = self;
        let heavy = Vec::from_iter((0..tile.rows.len()).filter(|&row| sizes[0][row] > 1));
        within.clear();
        within.resize(edges.len(), 0);
        extra.clear();
        extra.resize(edges.last().map_or(0, |&last| last as usize + 1), 0);
        dispatch!(level, simd => for (column, distances) in distances.enumerate() {
            let (distances, size) = (&distances[..tile.rows_of(column)], sizes[1][column]);
            let start = piece.len();
            piece.resize(start + distances.len(), 0);
            for (to, &distance) in piece[start..].iter_mut().zip(distances) {
                *to = distance.min(BEYOND as u32) as i16;
            }
            let mut add = |row: usize| {
                if let Some(pairs) = distances.get(row).and_then(|&at| extra.get_mut(at as usize)) {
                    *pairs += sizes[0][row] * size - 1;
                }
            };
            if size > 1 { (0..distances.len()).for_each(add) } else { heavy.iter().for_each(|&row| add(row)) }
            if piece.len() >= PIECE || column + 1 == tile.columns.len() {
                count_piece(simd, piece, edges, within);
            }
        });
        let (mut start, mut sum) = (0, 0);
        for (within, &edge) in within.iter_mut().zip(edges) {
            sum += extra[start..=edge as usize].iter().sum::<u64>();
            (*within, start) = (*within + sum, edge as usize + 1);
        }
        within
    }
}

/// Adds the distances within each edge to its count, and empties the piece.
#[inline(always)]
fn count_piece<S: Simd>(simd: S, piece: &mut Vec<i16>, edges: &[i16], within: &mut [u64]) {
    let (len, mut least, mut most) = (piece.len(), BEYOND, 0);
    for &distance in &*piece {
        (least, most) = (least.min(distance), most.max(distance));
    }
    piece.resize(len.next_multiple_of(LANES), BEYOND);
    for (&edge, within) in edges.iter().zip(within).filter(|(edge, _)| **edge >= least) {
        let (mut beyond, last) = (i16x32::splat(simd, 0), i16x32::splat(simd, edge));
        if edge >= most {
            *within += len as u64;
            continue;
        }
        for &lanes in piece.as_chunks::<LANES>().0 {
            // The sign of a difference, spread over its lane, is −1 for a distance beyond the edge.
            beyond -= (last - i16x32::load_array(simd, lanes)) >> 15;
        }
        *within += (piece.len() - beyond.to_array().into_iter().sum::<i16>() as usize) as u64;
    }
    piece.clear();
}
