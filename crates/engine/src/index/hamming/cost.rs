//! Chooses the fold and the scheme, from a sample. A poor choice costs time, never a pair.

use closepairs_core::pair_count;

use super::HammingIndex;
use super::scheme::{Scheme, Shape};
use super::table::key;
use crate::cost;
use crate::data::BitRows;
use crate::kernel::bits::{bits_between, fold};
use crate::support::{Context, sample};

/// So many tables of a scheme are tried on the sample.
const TRIED: usize = 3;

impl<'a> HammingIndex<'a> {
    pub(crate) fn new(context: &'a Context, hashes: &'a BitRows<'a>, radius: usize) -> Self {
        let (sketch_width, pairs) = (hashes.width, hashes.duplicates.pair_count());
        let mut best = Self { hashes, context, radius, sketch_width, scheme: None, cycles: 0.0 };
        if radius == 0 && hashes.duplicates.split.is_none() {
            return Self { scheme: Some(Scheme::empty()), ..best };
        }
        let n = hashes.len() as f64;
        let chosen = sample(hashes.len(), (4.0 / n.sqrt()).min(0.5), context.seed);
        let model = Model {
            context,
            hashes,
            radius,
            sample: chosen.iter().map(|&at| hashes.get(at as usize)).collect(),
        };
        let pair_cycles;
        (pair_cycles, best.sketch_width) = model.best_sketch();
        best.cycles = pairs * (pair_cycles + model.share_within() * model.hit_cycles());

        // Independent bits are the best case, so the shapes are tried in the order of that cost.
        let weights = model.weights();
        let total: f64 = weights.iter().sum();
        let table_cycles = cost::TABLE + n * (cost::BUCKET_ITEM + 4.0 * hashes.width as f64);
        let cycles =
            |shape: Shape, each_pair: f64| shape.tables() * (table_cycles + pairs * each_pair);
        let at_best = |shape: Shape| {
            let bits = total * shape.agreeing as f64 / shape.blocks() as f64;
            (cycles(shape, (-bits).exp2() * pair_cycles), shape)
        };
        let mut shapes = Vec::from_iter(shapes(radius).map(at_best));
        shapes.sort_by_cached_key(|(cycles, _)| cycles.to_bits());
        // The plan's own cost counts too, since a search for the closest pairs may try many radii.
        let mut planning = cost::PLAN_BIT * hashes.bits() as f64;
        for (at_best, shape) in shapes {
            if at_best >= best.cycles || planning > best.cycles / 2.0 && best.scheme.is_some() {
                break;
            }
            planning += cost::PLAN_BIT / 8.0 * hashes.bits() as f64
                + (TRIED * model.sample.len()) as f64 * 2.0 * model.hit_cycles();
            let scheme = Scheme::new(shape, &weights, hashes.packing);
            let cycles = at_best.max(cycles(shape, model.cycles_in_a_table(&scheme, pair_cycles)));
            if cycles < best.cycles {
                (best.scheme, best.cycles) = (Some(scheme), cycles);
            }
        }
        Self { cycles: best.cycles + planning, ..best }
    }
}

fn shapes(radius: usize) -> impl Iterator<Item = Shape> {
    let mut groups =
        Vec::from([2, 3, 4, 6, 8, 12, 16, 32].map(|share| (radius + 1).div_ceil(share)));
    groups.dedup();
    let wider =
        groups.into_iter().flat_map(|groups| (2..=4).map(move |agreeing| (groups, agreeing)));
    [(1, 1)].into_iter().chain(wider).map(move |(groups, agreeing)| Shape {
        radius,
        groups,
        agreeing,
    })
}

struct Model<'a> {
    context: &'a Context,
    hashes: &'a BitRows<'a>,
    radius: usize,
    sample: Vec<&'a [u64]>,
}

impl Model<'_> {
    fn hit_cycles(&self) -> f64 {
        cost::HASH_HIT.0 + cost::HASH_HIT.1 * self.hashes.width as f64
    }

    fn is_within(&self, a: &[u64], b: &[u64]) -> bool {
        self.hashes.packing.between(a, b) <= self.radius
    }

    /// Some pairs of the sample.
    fn pairs(&self) -> impl Iterator<Item = (&&[u64], &&[u64])> {
        (1..5).flat_map(|step| self.sample.iter().zip(self.sample.iter().skip(step)))
    }

    fn share_within(&self) -> f64 {
        let within = self.pairs().filter(|(a, b)| self.is_within(a, b));
        within.count() as f64 / self.pairs().count().max(1) as f64
    }

    /// The least cycles for a pair, not counting those within the radius, and the width for that.
    fn best_sketch(&self) -> (f64, usize) {
        let cycles = |width: usize| {
            let misleads = |(a, b): &(&&[u64], &&[u64])| {
                let mut difference = [0; 4];
                let bits = if width == self.hashes.width {
                    bits_between(a, b)
                } else {
                    fold(a, &mut difference[..width]);
                    fold(b, &mut difference[..width]);
                    bits_between(&difference, &[0; 4])
                };
                bits <= self.radius * self.hashes.packing.bits && !self.is_within(a, b)
            };
            let share =
                self.pairs().filter(misleads).count() as f64 / self.pairs().count().max(1) as f64;
            (cost::bit_pair(self.context.level, width) + share * self.hit_cycles(), width)
        };
        let whole = cycles(self.hashes.width);
        let narrower = [1, 2, 4].into_iter().filter(|&width| width < whole.1).map(cycles);
        narrower.fold(whole, |best, other| if other.0 < best.0 { other } else { best })
    }

    /// For each letter, −log₂ of the chance that two rows agree on it, were its bits independent.
    fn weights(&self) -> Vec<f64> {
        let some = Vec::from_iter(self.sample.iter().step_by(self.sample.len() / 512 + 1));
        let mut ones = vec![0u32; self.hashes.bits()];
        for hash in &some {
            for (ones, word) in ones.chunks_exact_mut(64).zip(hash.iter()) {
                ones.iter_mut()
                    .enumerate()
                    .for_each(|(bit, ones)| *ones += (word >> bit & 1) as u32);
            }
        }
        let weight = |ones: u32| {
            let share = f64::from(ones) / some.len().max(1) as f64;
            -(share * share + (1.0 - share) * (1.0 - share)).log2()
        };
        let (bits, per_word) = (self.hashes.packing.bits, self.hashes.packing.per_word());
        let letters = ones.chunks(64).flat_map(|word| word.chunks(bits).take(per_word));
        letters.map(|ones| ones.iter().copied().map(weight).sum()).collect()
    }

    /// What an average pair costs in one table. One within the radius is decided in each that it meets.
    fn cycles_in_a_table(&self, scheme: &Scheme, pair_cycles: f64) -> f64 {
        let cycles_in = |turn: usize| {
            let mask = scheme.mask((2 * turn + 1) * scheme.tables() / (2 * TRIED));
            let mut keyed =
                Vec::from_iter(self.sample.iter().map(|&hash| (key(hash, &mask), hash)));
            keyed.sort_unstable_by_key(|entry| entry.0);
            let cycles_of = |run: &[(u32, &[u64])]| {
                let near = run.windows(2).filter(|two| self.is_within(two[0].1, two[1].1));
                let share = near.count() as f64 / (run.len() - 1).max(1) as f64;
                pair_count(run.len()) as f64 * (pair_cycles + share * self.hit_cycles())
            };
            keyed.chunk_by(|a, b| a.0 == b.0).map(cycles_of).sum::<f64>()
        };
        (0..TRIED).map(cycles_in).sum::<f64>()
            / (TRIED as f64 * pair_count(self.sample.len()).max(1) as f64)
    }
}
