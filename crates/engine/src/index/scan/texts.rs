//! The Levenshtein distance, for the scan. The rows of a tile are in order of length, so that those
//! which share a vector are about equally long.

use fearless_simd::dispatch;

use super::whole::{TOO_FAR, Whole, WholeMetric};
use super::{Comparer, Scannable, Tile};
use crate::cost;
use crate::data::{Duplicates, Texts};
use crate::index::Goal;
use crate::kernel::edit::{Patterns, SHORT};
use crate::support::Context;

impl Scannable for &Texts {
    fn step(&self) -> &'static str {
        "text scan"
    }

    fn pair_cycles(&self, _: &Context, _: Goal) -> f64 {
        // From evenly spaced texts, so that one very long text does not set the cost of every pair.
        let some = (0..self.len()).step_by(self.len() / 64 + 1);
        let each = some.clone().map(|text| cost::text_pair_in_lanes(self.get(text).len()));
        cost::SCAN_TEST + each.sum::<f64>() / some.len().max(1) as f64
    }

    fn duplicates(&self) -> Option<&Duplicates> {
        Some(&self.duplicates)
    }

    fn comparer<'s>(&'s self, context: &'s Context) -> Box<dyn Comparer + 's> {
        Box::new(Whole::new(
            context,
            Levenshtein { context, all: self, patterns: Patterns::new(self.alphabet) },
        ))
    }
}

struct Levenshtein<'a> {
    context: &'a Context,
    all: &'a Texts,
    patterns: Patterns<'a>,
}

impl WholeMetric for Levenshtein<'_> {
    fn widest(&self, tile: &Tile) -> usize {
        let last = [tile.rows, tile.columns].into_iter().filter_map(<[u32]>::last);
        last.map(|&text| self.all.get(text as usize).len()).fold(0, usize::max)
    }

    fn denominator(&self, text: u32) -> usize {
        self.all.denominator(self.all.get(text as usize).len())
    }

    fn fill(&mut self, tile: &Tile, limits: &[Vec<i32>; 2], distances: &mut [u32], stride: usize) {
        let Self { context, all, patterns } = self;
        let (row, mut start) = (|at: usize| all.get(tile.rows[at] as usize), 0);
        while start < tile.rows.len() {
            // As many rows as fit in the lanes. A long one goes alone.
            let fits = |&(lanes, width): &(usize, usize)| {
                row(tile.rows.len().min(start + lanes) - 1).len() <= width
            };
            let block = [(32, 16), (16, 32), (8, SHORT)].into_iter().find(fits);
            let lanes = patterns.reset(block.map_or(SHORT, |block| block.1));
            let end = tile.rows.len().min(start + block.map_or(1, |_| lanes));
            if block.is_some() {
                (start..end).for_each(|at| patterns.set(at - start, row(at)));
            }
            let own_limit = limits[0][start..end].iter().copied().fold(-1, i32::max);
            let (shortest, longest) = (row(start).len(), row(end - 1).len());
            let columns =
                tile.columns.iter().zip(&limits[1]).zip(distances.chunks_mut(stride)).enumerate();
            for (_, ((&text, &limit), distances)) in
                columns.filter(|column| tile.rows_of(column.0) > start)
            {
                let (other, limit, distances) =
                    (all.get(text as usize), limit.max(own_limit), &mut distances[start..]);
                // No two texts are nearer than their lengths differ.
                let gap =
                    shortest.saturating_sub(other.len()).max(other.len().saturating_sub(longest));
                if gap as i64 > i64::from(limit) {
                    distances[..end - start].fill(TOO_FAR);
                } else if block.is_some() {
                    context.stop_if_interrupted();
                    dispatch!(context.level, simd => patterns.distances(simd, other, distances));
                } else {
                    let distance = patterns.between(context, [row(start), other], limit as usize);
                    distances[0] = distance.map_or(TOO_FAR, |distance| distance as u32);
                }
            }
            start = end;
        }
    }
}
