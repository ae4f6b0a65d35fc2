//! The Hamming distance, for the scan.

use super::whole::{Whole, WholeMetric};
use super::{Comparer, Scannable, Tile};
use crate::cost;
use crate::data::{BitRows, Duplicates};
use crate::index::Goal;
use crate::kernel::{LANES, bits};
use crate::support::Context;

impl Scannable for &BitRows<'_> {
    fn step(&self) -> &'static str {
        "bit scan"
    }

    fn pair_cycles(&self, context: &Context, _: Goal) -> f64 {
        cost::bit_pair(context.level, self.width) * if self.packing.bits > 1 { 1.5 } else { 1.0 }
            + cost::SCAN_TEST
    }

    fn duplicates(&self) -> Option<&Duplicates> {
        Some(&self.duplicates)
    }

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's> {
        Box::new(Whole::new(context, Hamming { context, all: self, blocks: Vec::new() }))
    }
}

struct Hamming<'a> {
    context: &'a Context,
    all: &'a BitRows<'a>,
    /// For each eight rows, one vector for each word.
    blocks: Vec<[u64; LANES]>,
}

impl WholeMetric for Hamming<'_> {
    fn load(&mut self, rows: &[u32]) {
        self.blocks.resize(rows.len().div_ceil(LANES) * self.all.width, [0; LANES]);
        for (block, rows) in self.blocks.chunks_exact_mut(self.all.width).zip(rows.chunks(LANES)) {
            for (lane, &row) in rows.iter().enumerate() {
                block
                    .iter_mut()
                    .zip(self.all.get(row as usize))
                    .for_each(|(to, &word)| to[lane] = word);
            }
        }
    }

    fn widest(&self, _: &Tile) -> usize {
        self.all.letters
    }

    fn fill(&mut self, tile: &Tile, _: &[Vec<i32>; 2], distances: &mut [u32], stride: usize) {
        let columns = tile.columns.iter().map(|&column| self.all.get(column as usize));
        bits::all_distances(
            self.context.level,
            self.all.packing,
            &self.blocks,
            columns.zip(distances.chunks_mut(stride)),
        );
    }
}
