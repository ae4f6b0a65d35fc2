//! From a vector to its codes and its threshold.
//!
//! **The bound.** Scale the projected vectors, so that the radius becomes a *reach* R. Fold each axis
//! into 0 to 127 like a carpenter's rule, which brings no two values farther apart, and so lets the
//! scale suit the radius however wide the data is. Round, which moves vector a by a measured s(a); the
//! errors of the arithmetic are added to that. The codes of a pair within the radius then have
//!
//! |a − b|² ≤ (R + s(a) + s(b))² ≤ 2(R/2 + s(a))² + 2(R/2 + s(b))²,
//!
//! and so a · b ≥ t(a) + t(b), where t(a) = |a|²/2 − (R/2 + s(a))². Those are the thresholds, rounded down.
//!
//! A pair that is wanted only within a shorter reach r has (r + s)² ≤ (R + s)² − (R² − r²). So its product
//! also covers a *surcharge* of (R² − r²)/2.

use closepairs_core::Points;

use super::basis::{Basis, Projected};
use crate::kernel::codes::{ALWAYS, MOST_SURCHARGE};
use crate::support::matrix::dot;
use crate::support::records::read;
use crate::support::simd::dispatch;
use crate::support::{Context, Workers, hash, memory};

/// The fold repeats after so many units.
const PERIOD: f64 = 254.0;

/// The axes that tiles are cut along.
pub(super) const LEADING: usize = 8;

/// So many values are projected at a time, which the second-level cache holds.
const PIECE: usize = 1 << 15;

#[derive(Clone)]
pub(super) struct Encoder {
    pub(super) basis: Basis,
    pub(super) axes: usize,
    scale: f64,
    spread: f64,
    /// No pair within the radius is farther apart than this, once projected and scaled.
    pub(super) reach: f64,
    /// The same before.
    chord: f64,
}

/// What goes with a vector's codes.
#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    pub(super) threshold: i32,
    /// The first axes, scaled but not folded, and a bound on the error of each.
    pub(super) leading: [f32; LEADING],
    pub(super) error: f32,
    pub(super) fingerprint: u64,
}

pub(super) struct Encoded {
    /// Four codes to a word, and `quads` words to a vector.
    pub(super) codes: Vec<u32>,
    pub(super) quads: usize,
    pub(super) notes: Vec<Note>,
    /// About the standard deviation of the widest axis, before it is folded.
    pub(super) deviation: f64,
}

impl Encoder {
    /// `chord` bounds the true Euclidean distance of a pair within the radius. `spread` is about the
    /// standard deviation of the widest axis.
    pub(super) fn new(basis: Basis, axes: usize, chord: f64, spread: f64) -> Self {
        // Rounding moves a vector by about 0.29 √axes. The scale is the finest that seldom folds,
        // but at least so fine that two such moves are a twentieth of the reach.
        let finest = 12.0 * (axes as f64).sqrt() / chord;
        let scale = (24.0 / spread).min(1e3 * finest).max(finest);
        let reach = chord * scale * basis.stretch * (1.0 + 1e-9);
        Self { basis, axes, scale, spread, reach, chord }
    }

    /// A true squared distance, as a share of that of the radius.
    #[inline]
    pub(super) fn share(&self, square: f64) -> f64 {
        square / (self.chord * self.chord)
    }

    /// The surcharge of a vector that wants no others beyond such a share.
    #[inline]
    pub(super) fn surcharge(&self, share: f64) -> i32 {
        let spared = self.reach.powi(2) * (1.0 - 1e-9 - share) / 2.0;
        (spared as i32).clamp(0, MOST_SURCHARGE)
    }

    pub(super) fn room(&self, n: usize) -> Encoded {
        let quads = self.axes.div_ceil(4);
        Encoded {
            codes: memory::zeroed(n * quads),
            quads,
            deviation: self.scale * self.spread,
            notes: memory::collect(std::iter::repeat_n(Note::default(), n)),
        }
    }

    pub(super) fn encode_all(
        &self,
        points: &Points,
        workers: Workers,
        context: &Context,
    ) -> Encoded {
        let (mut all, dimension) = (self.room(points.len()), points.dimension());
        let rows = (PIECE / dimension).clamp(1, 256);
        let pieces =
            all.codes.chunks_mut(rows * all.quads).zip(all.notes.chunks_mut(rows)).enumerate();
        workers.share(pieces, |pieces| {
            let (mut scratch, mut projected) = Default::default();
            for (piece, (codes, notes)) in pieces {
                context.stop_if_interrupted();
                dispatch!(context.level, _simd => {
                    let vectors = read(points, piece * rows..piece * rows + notes.len(), &mut scratch);
                    self.basis.project(vectors, self.axes, &mut projected);
                    self.encode(&projected, codes, notes);
                    for (note, vector) in notes.iter_mut().zip(vectors.chunks_exact(dimension)) {
                        note.fingerprint = hash::long_fingerprint(vector);
                    }
                });
            }
        });
        all
    }

    /// Encodes the first axes of vectors that may have more.
    #[inline(always)]
    pub(super) fn encode(&self, projected: &Projected, codes: &mut [u32], notes: &mut [Note]) {
        let (axes, mut folded) = (self.axes, vec![0.0; self.axes]);
        let vectors = projected
            .values
            .chunks_exact(projected.values.len() / notes.len())
            .zip(&projected.errors);
        for (((vector, error), codes), note) in
            vectors.zip(codes.chunks_exact_mut(axes.div_ceil(4))).zip(notes)
        {
            let vector = &vector[..axes];
            // The scaling below rounds three times. The constant covers the rest, and underflow.
            let error =
                self.scale * (error + 2.0 * f64::EPSILON * dot(vector, vector).sqrt()) + 1e-6;
            if error.is_nan() || error > 1e6 {
                *note = Note { threshold: ALWAYS, error: f32::INFINITY, ..Note::default() };
                continue;
            }
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(codes);
            for ((&x, byte), moved) in vector.iter().zip(&mut *bytes).zip(&mut folded) {
                let turns = x * (self.scale / PERIOD) + 0.25;
                let place = (turns - turns.round_ties_even()).abs() * PERIOD;
                // Adding 2^52 rounds to a whole number, and leaves that in the lowest bits.
                let rounded = place + (1u64 << 52) as f64;
                (*byte, *moved) =
                    (rounded.to_bits() as u8, place - (rounded - (1u64 << 52) as f64));
            }
            let square = bytes
                .iter()
                .map(|&byte| u32::from(byte).wrapping_mul(byte.into()))
                .fold(0, u32::wrapping_add);
            let margin = self.reach / 2.0 + dot(&folded, &folded).sqrt() + error;
            note.threshold =
                (f64::from(square) / 2.0 - margin * margin).floor().max(ALWAYS.into()) as i32;
            note.leading.iter_mut().zip(vector).for_each(|(to, x)| *to = (x * self.scale) as f32);
            let largest = note.leading.iter().fold(0.0, |most: f32, x| most.max(x.abs()));
            note.error = (error as f32 + f32::EPSILON * largest) * 1.001;
        }
    }
}

#[cfg(test)]
mod tests {
    use closepairs_datasets::vectors;

    use super::*;

    #[test]
    fn a_pair_exactly_at_the_radius_passes_and_its_boxes_are_in_reach() {
        const DIMENSION: usize = 22;
        let (context, mut tight) = (Context::default(), 0);
        for kind in vectors::ALL {
            let flat = kind.generate(60, DIMENSION, 1).concat();
            let (own, points) =
                (Basis::own(&flat, DIMENSION), Points::from_flat(&flat, DIMENSION).unwrap());
            for basis in [own.principal(&flat, DIMENSION, context.level).unwrap(), own] {
                for (a, b) in (0..60).flat_map(|a| (a + 1..60).step_by(7).map(move |b| (a, b))) {
                    let gaps = Vec::from_iter(
                        points.point(a).iter().zip(points.point(b)).map(|(a, b)| a - b),
                    );
                    let chord = dot(&gaps, &gaps).sqrt();
                    let encoder = Encoder::new(
                        basis.clone(),
                        basis.len(),
                        chord,
                        chord / f64::from(1 + b % 9),
                    );
                    let Encoded { codes, quads, notes, .. } =
                        encoder.encode_all(&points.subset(&[a, b]), Workers::new(1, 0.0), &context);
                    let (first, second) = bytemuck::cast_slice::<_, u8>(&codes).split_at(4 * quads);
                    let product: i32 =
                        first.iter().zip(second).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum();
                    let spare = product - notes[0].threshold - notes[1].threshold;
                    let error = f64::from(notes[0].error + notes[1].error);
                    let gap = |axis: usize| {
                        (f64::from(notes[0].leading[axis]) - f64::from(notes[1].leading[axis]))
                            .abs()
                    };
                    let gaps =
                        Vec::from_iter((0..LEADING).map(|axis| (gap(axis) - error).max(0.0)));
                    assert!(
                        spare >= 0 && dot(&gaps, &gaps).sqrt() <= encoder.reach,
                        "{kind:?} {a} {b}"
                    );
                    tight += usize::from(f64::from(spare) < 0.1 * encoder.reach.powi(2));
                }
            }
        }
        assert!(tight > 500, "{tight}");
    }
}
