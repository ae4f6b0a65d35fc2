//! Which cases are run.

use closepairs_datasets::Kind;

use super::{Case, SCALARS, SMALL, Setting};

const DIMENSIONS: [usize; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 32];
const EXPONENTS: [f64; 5] = [2.0, 1.0, f64::INFINITY, 3.0, 1.5];

/// The sizes at which ends, base cases and single unlucky points decide the answer.
const TINY: [usize; 8] = [0, 1, 2, 3, 5, 9, 20, 50];

/// The sizes on which the growth of work is fitted.
pub(super) const GROWING: [usize; 4] = [SMALL / 4, SMALL / 2, SMALL, 2 * SMALL];

/// How many of the cases a validation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// A part that rotates with the seed, with some sets of 10,000 points. It suits an algorithm
    /// that takes every metric and dimension.
    Quick,
    /// Every case of up to 2,400 points, so that a slow algorithm ends soon too.
    #[default]
    Small,
    /// Also sets of 30,000 points.
    Full,
}

/// Every kind in `f64` under the Euclidean distance, which is all that some algorithms take.
fn unrounded(seed: u64) -> Vec<Case> {
    let mut cases = Vec::new();
    for &kind in Kind::ALL {
        for dimension in 1..=3 {
            let case = Case::plain(kind, SMALL, dimension, seed);
            let tiny =
                |n| Case { n, seed: seed.wrapping_add(n as u64), distinct: n % 2 == 1, ..case };
            let growing = GROWING.map(|n| Case { n, distinct: true, ..case });
            cases.extend(TINY.map(tiny).into_iter().chain([case]).chain(growing));
        }
    }
    cases
}

/// So many small sets of integers. Most are in the Euclidean plane.
fn small_sets(setting: Setting, count: u64, seed: u64) -> impl Iterator<Item = Case> {
    (0..count).map(move |at| {
        let seed = seed.wrapping_mul(count).wrapping_add(at);
        // The three periods have no common factor, so every combination occurs.
        let n = [4, 5, 6, 4, 7, 8, 5, 9, 10, 12, 16][at as usize % 11];
        let dimension = [2, 3, 2, 2, 1, 2, 2][at as usize % 7];
        let p = [2.0, 2.0, 1.0, 2.0, 2.0, f64::INFINITY][at as usize % 6];
        Case { p, setting, ..Case::plain(Kind::UNIFORM, n, dimension, seed) }
    })
}

/// The metrics and scalars rotate through the cases. The quick profile also rotates the dimensions
/// above three.
pub(crate) fn all(depth: Depth, seed: u64) -> Vec<Case> {
    let quick = depth == Depth::Quick;
    let mut cases = if quick { Vec::new() } else { unrounded(seed) };
    let mixes: Vec<_> = (0..20).map(|at| (EXPONENTS[at % 5], SCALARS[at % 4])).collect();
    let mut turn = seed as usize % mixes.len();
    for (row, &kind) in Kind::ALL.iter().enumerate() {
        let mut add = |n, dimension, count: usize| {
            for _ in 0..count {
                let (p, scalar) = mixes[turn % mixes.len()];
                // Seven is prime to the twenty mixes.
                let distinct = !turn.is_multiple_of(7);
                cases.push(Case {
                    kind,
                    n,
                    dimension,
                    p,
                    scalar,
                    seed,
                    setting: Setting::PLAIN,
                    distinct,
                });
                turn += 1;
            }
        };
        for dimension in DIMENSIONS {
            let count = match quick {
                true => usize::from(dimension <= 3 || dimension % 3 == row % 3),
                false if dimension <= 3 => mixes.len() / 2,
                false => 3,
            };
            add(SMALL, dimension, count);
        }
        match depth {
            Depth::Quick => add(10_000, 2, 1),
            Depth::Small => {}
            Depth::Full => (1..=3).for_each(|dimension| add(30_000, dimension, 1)),
        }
    }
    let kinds = [
        Kind::UNIFORM,
        Kind::LATTICE,
        Kind::REPEATS,
        Kind::BLOBS,
        Kind::ROUNDED,
        Kind::TENTHS,
        Kind::COPIES,
    ];
    for &setting in &Setting::ALL[3..] {
        if let Some(sizes) = setting.own_sizes() {
            for (at, &(n, dimension)) in
                sizes.iter().enumerate().take(if quick { 1 } else { sizes.len() })
            {
                let (kind, scalar, distinct) = (Kind::UNIFORM, SCALARS[(at + turn) % 2], false);
                cases.push(Case { kind, n, dimension, p: 2.0, scalar, seed, setting, distinct });
            }
            turn += 1;
            continue;
        }
        for kind in kinds.into_iter().take(if quick { 4 } else { kinds.len() }) {
            let sizes =
                [(SMALL, 3), (SMALL, 2), (SMALL, 1), (4 * SMALL, 2), (2 * SMALL, 3), (SMALL, 5)];
            let sizes = &sizes[..if setting.has_coordinates() { sizes.len() } else { 3 }];
            for _ in 0..if quick { 1 } else { sizes.len() } {
                let ((n, dimension), (p, scalar)) =
                    (sizes[turn % if quick { 2 } else { sizes.len() }], mixes[turn % mixes.len()]);
                cases.push(Case {
                    kind,
                    n,
                    dimension,
                    p,
                    scalar,
                    seed,
                    setting,
                    distinct: !setting.name.contains("skip") && !turn.is_multiple_of(7),
                });
                turn += 1;
            }
        }
        turn += 1;
    }

    // Large sets in periodic boxes, whose reference can only be brute force.
    let boxes = Setting::ALL.iter().filter(|setting| setting.has_few_images());
    let (n, count) = match depth {
        Depth::Quick => (5 * SMALL, 1),
        Depth::Small => (0, 0),
        Depth::Full => (10 * SMALL, usize::MAX),
    };
    for &setting in boxes.take(count) {
        cases.push(Case { setting, ..Case::plain(Kind::UNIFORM, n, 3, seed) });
    }
    cases.extend(small_sets(Setting::TINY, if quick { 500 } else { 40_000 }, seed));
    cases.extend(small_sets(Setting::MUTATED, if quick { 2 } else { 66 }, seed));
    cases
}
