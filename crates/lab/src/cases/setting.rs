//! The spaces that a case's points can be put in.

use closepairs::annulus::spaces::DistanceMatrix;
use closepairs::metric::{Cosine, Jaccard, Mismatches, NormalizedLevenshtein};
use closepairs::{PeriodicBox, Points, Result, Search, Unit};
use closepairs_datasets::{Generator, hashes, sets, texts, vectors};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Data {
    Flat,
    /// Rectangular, with the third axis open.
    Boxed,
    Skewed,
    /// Skewed, with a last vector of zeros that does not repeat.
    Slab,
    Globe,
    /// The globe, in seconds of arc.
    Sky,
    Cosine,
    Hamming,
    Levenshtein,
    Matrix,
    /// A few points with small whole coordinates, among which every arrangement soon occurs.
    Tiny,
    /// As `Tiny`, but only as the start of a search for a wrong answer.
    Mutated,
    /// These make their own points, whose numbers are code points, bytes or tokens.
    Texts(&'static Generator<String>),
    Hashes(&'static Generator<Vec<u8>>),
    Sets(&'static Generator<Vec<u32>>),
    /// Under the cosine distance if the flag is set, and else the Euclidean.
    Vectors(&'static Generator<Vec<f64>>, bool),
}

/// Another metric for hashes or texts than their own.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Own,
    Jaccard,
    Normalized,
    Mismatches,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setting {
    pub(crate) name: &'static str,
    pub(crate) data: Data,
    measure: Measure,
    two_sets: bool,
    skip_duplicates: bool,
    pub(crate) weights: Option<&'static [f64]>,
}

impl Setting {
    pub(crate) const PLAIN: Self = Self::ALL[0];

    pub(crate) const TINY: Self = Self::ALL[1];
    pub(crate) const MUTATED: Self = Self::ALL[2];

    pub(crate) const ALL: &[Self] = &[
        Self::new("plain", Data::Flat, false, false),
        Self::new("tiny-integers", Data::Tiny, false, false),
        Self::new("mutated", Data::Mutated, false, false),
        Self::new("weights", Data::Flat, false, false).weighted(&[1.0, 2.5, 0.7]),
        Self::new("unequal-weights", Data::Flat, false, false).weighted(&[1e3, 1e-4, 0.0, 1.0]),
        Self::new("box+unequal-weights", Data::Boxed, false, false).weighted(&[1e3, 1e-4, 1.0]),
        Self::new("two-sets", Data::Flat, true, false),
        Self::new("skip-duplicates", Data::Flat, false, true),
        Self::new("two-sets+skip", Data::Flat, true, true),
        Self::new("box", Data::Boxed, false, false),
        Self::new("box+two-sets", Data::Boxed, true, false),
        Self::new("triclinic", Data::Skewed, false, false),
        Self::new("triclinic+two-sets+skip", Data::Skewed, true, true),
        Self::new("slab", Data::Slab, false, false),
        Self::new("sky+two-sets", Data::Sky, true, false),
        Self::new("globe", Data::Globe, false, false),
        Self::new("globe+two-sets+skip", Data::Globe, true, true),
        Self::new("hamming", Data::Hamming, false, false),
        Self::new("hamming+two-sets+skip", Data::Hamming, true, true),
        Self::new("levenshtein", Data::Levenshtein, false, false),
        Self::new("matrix", Data::Matrix, false, false),
        Self::new("cosine", Data::Cosine, false, false),
        Self::new("cosine+two-sets+skip", Data::Cosine, true, true),
        Self::vectors(&vectors::ISOTROPIC),
        Self::vectors(&vectors::DECAYING),
        Self::vectors(&vectors::PADDED),
        Self::vectors(&vectors::HUGE_AXIS),
        Self::vectors(&vectors::OFFSET),
        Self::vectors(&vectors::DECADES),
        Self::new("decades+cosine", Data::Vectors(&vectors::DECADES, true), false, false),
        Self::new("offset+cosine+two-sets", Data::Vectors(&vectors::OFFSET, true), true, false),
        Self::texts(&texts::WORDS),
        Self::texts(&texts::READS),
        Self::texts(&texts::URLS),
        Self::texts(&texts::ADDRESSES),
        Self::texts(&texts::SHORT),
        Self::texts(&texts::GIANT),
        Self::new("words+two-sets+skip", Data::Texts(&texts::WORDS), true, true),
        Self::hashes(&hashes::PERCEPTUAL),
        Self::hashes(&hashes::CONSTANT),
        Self::hashes(&hashes::CORRELATED),
        Self::hashes(&hashes::IDENTICAL),
        Self::new("perceptual+two-sets", Data::Hashes(&hashes::PERCEPTUAL), true, false),
        Self::new("perceptual+jaccard", Data::Hashes(&hashes::PERCEPTUAL), false, false)
            .by(Measure::Jaccard),
        Self::new("words+normalized", Data::Texts(&texts::WORDS), false, false)
            .by(Measure::Normalized),
        Self::new("reads+mismatches", Data::Texts(&texts::READS), false, false)
            .by(Measure::Mismatches),
        Self::new("narrow", Data::Sets(&sets::NARROW), false, false),
        Self::new("unequal-sets+two-sets+skip", Data::Sets(&sets::UNEQUAL), true, true),
    ];

    const fn new(name: &'static str, data: Data, two_sets: bool, skip_duplicates: bool) -> Self {
        Self { name, data, measure: Measure::Own, two_sets, skip_duplicates, weights: None }
    }

    const fn texts(kind: &'static Generator<String>) -> Self {
        Self::new(kind.name(), Data::Texts(kind), false, false)
    }

    const fn hashes(kind: &'static Generator<Vec<u8>>) -> Self {
        Self::new(kind.name(), Data::Hashes(kind), false, false)
    }

    const fn vectors(kind: &'static Generator<Vec<f64>>) -> Self {
        Self::new(kind.name(), Data::Vectors(kind, false), false, false)
    }

    /// If it makes its own points, the numbers and sizes to try. The quick profile takes the first.
    pub(crate) fn own_sizes(self) -> Option<&'static [(usize, usize)]> {
        match self.data {
            Data::Texts(_) | Data::Sets(_) => Some(&[(400, 6), (1000, 4), (600, 30)]),
            Data::Vectors(..) => Some(&[(900, 40), (2400, 40), (1500, 130)]),
            Data::Hashes(_) => Some(&[(1600, 8), (2400, 4), (2400, 32)]),
            _ => None,
        }
    }

    pub(crate) fn own_points(self, Case { n, dimension, seed, .. }: Case) -> Option<Vec<Vec<f64>>> {
        let numbers = |text: String| text.chars().map(|char| f64::from(u32::from(char))).collect();
        let bytes = |hash: Vec<u8>| hash.into_iter().map(f64::from).collect();
        match self.data {
            Data::Tiny | Data::Mutated => Some(tiny_integers(n, dimension, seed)),
            Data::Texts(kind) => {
                Some(kind.generate(n, dimension, seed).into_iter().map(numbers).collect())
            }
            Data::Sets(kind) => Some(
                kind.generate(n, dimension, seed)
                    .iter()
                    .map(|set| set.iter().copied().map(f64::from).collect())
                    .collect(),
            ),
            Data::Vectors(kind, _) => Some(kind.generate(n, dimension, seed)),
            Data::Hashes(kind) => {
                Some(kind.generate(n, dimension, seed).into_iter().map(bytes).collect())
            }
            _ => None,
        }
    }

    const fn by(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    const fn weighted(self, weights: &'static [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Whether it is all the pairs of one open set of coordinates.
    pub(crate) fn is_open(self) -> bool {
        matches!(self.data, Data::Flat | Data::Tiny | Data::Mutated | Data::Vectors(_, false))
            && !self.two_sets
            && !self.skip_duplicates
    }

    /// Whether it has few images within a radius. A light axis has thousands.
    pub(crate) fn has_few_images(self) -> bool {
        matches!(self.data, Data::Boxed | Data::Skewed | Data::Slab) && self.weights.is_none()
    }

    pub(crate) fn has_coordinates(self) -> bool {
        matches!(
            self.data,
            Data::Flat
                | Data::Tiny
                | Data::Mutated
                | Data::Boxed
                | Data::Skewed
                | Data::Slab
                | Data::Globe
                | Data::Sky
                | Data::Cosine
                | Data::Vectors(..)
        )
    }

    /// Where the second set of `n` points starts. Two points make one pair.
    pub(crate) fn split(self, n: usize) -> Option<usize> {
        self.two_sets.then_some(n.div_ceil(3))
    }

    pub(crate) fn search(self, case: &Case, points: &[Vec<f64>]) -> Result<Search<'static>> {
        let search = self.data.search(case, points)?.skip_duplicates(self.skip_duplicates);
        let search = match self.measure {
            Measure::Own => search,
            Measure::Jaccard => search.metric(Jaccard),
            Measure::Normalized => search.metric(NormalizedLevenshtein),
            Measure::Mismatches => search.metric(Mismatches),
        };
        match self.split(points.len()) {
            Some(split) => search.split_at(split),
            None => Ok(search),
        }
    }
}

/// Each axis has its own width, so some sets are all ties and some are thin strips. Half of the sets
/// straddle the origin.
fn tiny_integers(n: usize, dimension: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (scale, is_centred) = ([2, 4, 10, 10, 30][rng.random_range(0..5)], rng.random_bool(0.5));
    let widths = Vec::from_iter((0..dimension).map(|_| rng.random_range(scale / 2..=3 * scale)));
    let mut coordinate =
        |&width: &i32| f64::from(rng.random_range(0..=width) - width / 2 * i32::from(is_centred));
    (0..n).map(|_| widths.iter().map(&mut coordinate).collect()).collect()
}

impl Data {
    fn search(self, case: &Case, points: &[Vec<f64>]) -> Result<Search<'static>> {
        let level = |x: &f64, levels: f64| (x * 0.61 * levels).rem_euclid(levels) as usize;
        let flat = || Ok(Search::from(case.typed(points)?).metric(case.metric()));
        // A little smaller than the generated points, so that some lie outside.
        let side = |axis: usize| [0.75, 1.0, 0.5][axis % 3] * case.width();
        let axes = 0..case.dimension;
        Ok(match self {
            Self::Flat | Self::Tiny | Self::Mutated | Self::Vectors(_, false) => flat()?,
            Self::Vectors(_, true) => flat()?.metric(Cosine),
            Self::Cosine => {
                // One more axis, so that no vector is zero and few are parallel.
                let lifted = Vec::from_iter(
                    points.iter().map(|point| [&point[..], &[case.width().ceil()]].concat()),
                );
                Search::from(Case { dimension: case.dimension + 1, ..*case }.typed(&lifted)?)
                    .metric(Cosine)
            }
            Self::Boxed => {
                let lengths: Vec<_> =
                    axes.map(|axis| if axis == 2 { 0.0 } else { side(axis) }).collect();
                flat()?.periodic(PeriodicBox::rectangular(&lengths)?)?
            }
            Self::Skewed | Self::Slab => {
                let repeats = Vec::from_iter(
                    axes.clone().map(|row| self == Self::Skewed || row + 1 < case.dimension),
                );
                let entry = |row: usize, axis: usize| {
                    f64::from(repeats[row])
                        * side(axis)
                        * [0.0, 1.0, -2.6, 0.7][(row + 1).saturating_sub(axis).min(3)]
                };
                let rows: Vec<Vec<f64>> = axes
                    .clone()
                    .map(|row| axes.clone().map(|axis| entry(row, axis)).collect())
                    .collect();
                Search::from(case.typed(points)?)
                    .periodic(PeriodicBox::partly_periodic(&rows, &repeats)?)?
            }
            Self::Sky => Self::Globe.search(case, points)?.unit(Unit::ARCSECONDS)?,
            Self::Globe => {
                // Some points land on each pole, and some go more than once round.
                let width = case.width();
                let place = |point: &Vec<f64>| {
                    [
                        (point[0] / width * 190.0 - 95.0).clamp(-90.0, 90.0),
                        point[point.len() / 2] / width * 400.0,
                    ]
                };
                Points::from_vec(points.iter().flat_map(place).collect(), 2)?.on_globe()?.into()
            }
            Self::Hamming => {
                let ones = |x: &f64| (u64::MAX >> level(x, 63.0)).to_le_bytes();
                Search::from_hashes(
                    points.iter().map(|point| Vec::from_iter(point.iter().flat_map(ones))),
                )?
            }
            Self::Levenshtein => {
                let run = |(x, letter): (&f64, &str)| letter.repeat(level(x, 12.0));
                let text = |point: &Vec<f64>| {
                    point.iter().zip(["a", "ü", "語"]).map(run).collect::<String>()
                };
                Search::from_texts(points.iter().map(text))
            }
            Self::Texts(_) => {
                let text = |point: &Vec<f64>| {
                    String::from_iter(point.iter().filter_map(|&x| char::from_u32(x as u32)))
                };
                Search::from_texts(points.iter().map(text))
            }
            Self::Hashes(_) => Search::from_hashes(
                points.iter().map(|point| Vec::from_iter(point.iter().map(|&x| x as u8))),
            )?,
            Self::Sets(_) => {
                Search::from_sets(points.iter().map(|point| point.iter().map(|&x| x as u32)))?
            }
            Self::Matrix => {
                // Squared distances break the triangle inequality.
                let squared =
                    |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
                let rows: Vec<Vec<f64>> =
                    points.iter().map(|a| points.iter().map(|b| squared(a, b)).collect()).collect();
                Search::from_space(DistanceMatrix::from_rows(&rows)?)
            }
        })
    }
}
