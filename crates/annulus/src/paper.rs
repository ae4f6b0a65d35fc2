//! The paper's three algorithms, with its parameters.

use std::f64::consts::E;

use closepairs_core::{
    BruteForce, Candidate, ClosestPair, Error, MetricSpace, Observer, Pair, Result, Scope, Step,
    pair_count, select,
};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ring::{Ring, loosen};

/// SepAnn gives up after so many times c pivots. With a true d that has probability e^−20.
const PATIENCE: f64 = 20.0;

/// The paper's ClosestPair, for a space whose doubling dimension is known.
///
/// The answer is certain if it is no more than the width of every annulus that was used. That is
/// checked, and retries are bounded. So too small a dimension gives the right answer or
/// [`Error::DoublingDimension`], never a wrong answer or an endless loop.
///
/// With too small a dimension the halves may overlap so much that the work multiplies. Once it has
/// made four times as many calls as there are pairs, it therefore starts again with brute force. An
/// observer sees that as the step `fallback`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PaperAnnulus {
    /// `None` if it is to be guessed.
    dimension: Option<f64>,
    seed: u64,
}

impl PaperAnnulus {
    /// `dimension` is the paper's d: 1 or more, and log₂ 7 for the Euclidean plane.
    pub fn new(dimension: f64) -> Self {
        Self { dimension: Some(dimension), seed: 0 }
    }

    /// For an unknown dimension: tries d = 1, 1.5, 2 and so on, until the answer is certain. That
    /// always ends, since a large d makes the whole set a base case.
    pub fn guessing() -> Self {
        Self { dimension: None, seed: 0 }
    }

    /// Seeds the random choices, which never change the distance found.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl<S: MetricSpace + ?Sized> ClosestPair<S> for PaperAnnulus {
    fn closest_observed(&self, space: &S, observer: &mut impl Observer) -> Result<Option<Pair>> {
        if let Some(d) = self.dimension {
            return self.closest_pair(space, d, observer);
        }
        let mut d = 1.0;
        loop {
            observer.step(Step::new("guess", &[("dimension", d)]));
            match self.closest_pair(space, d, observer) {
                Err(Error::DoublingDimension { .. }) => d += 0.5,
                outcome => return outcome,
            }
        }
    }
}

impl PaperAnnulus {
    /// The paper's ClosestPair, with a stack of sets in place of its recursion.
    fn closest_pair<S: MetricSpace + ?Sized>(
        &self,
        space: &S,
        d: f64,
        observer: &mut impl Observer,
    ) -> Result<Option<Pair>> {
        let rng = ChaCha8Rng::seed_from_u64(self.seed);
        let too_small = Error::DoublingDimension { dimension: d };
        if d.is_nan() || d < 1.0 {
            return Err(too_small);
        }
        if space.scope() != Scope::default() {
            let (reason, alternatives) =
                ("searches all the pairs of one set".into(), "`Annulus`".into());
            return Err(Error::Unsupported { algorithm: "`PaperAnnulus`", reason, alternatives });
        }
        let mut run =
            Run { space, observer, rng, c: 2.0 * (4.0 * E).powf(d), best: None, calls: 0 };
        let (mut sets, mut rings) = (vec![Vec::from_iter(space.indices()?)], Vec::new());
        while let Some(mut set) = sets.pop().filter(|_| run.delta() > 0.0) {
            // Overlapping halves can multiply the work, so it is capped.
            if run.calls / 4 > pair_count(space.len()) {
                run.observer.step(Step::new("fallback", &[]));
                return BruteForce.closest_observed(space, run.observer);
            }
            run.observer.step(Step::new("enter", &[]).on(&set));
            let n = set.len() as f64;
            if n < 2.0 * (16.0 * E).powf(d) {
                run.observer.step(Step::new("scan", &[("rows", n)]).on(&set));
                (1..set.len())
                    .try_for_each(|end| run.measure_from(set[end], &set[..end]).map(drop))?;
                continue;
            }
            let t = ((n / 2.0).powf(d.recip()) / (16.0 * E)).floor().max(1.0);
            let Some((ring, distances)) = run.sparse_sep_ann(&mut set, t)? else {
                if run.delta() == 0.0 { break } else { return Err(too_small) }
            };
            let half = |keep: &dyn Fn(f64) -> bool| {
                set.iter()
                    .zip(&distances)
                    .filter(|member| keep(*member.1))
                    .map(|member| *member.0)
                    .collect()
            };
            sets.push(half(&|distance| distance > ring.inner));
            sets.push(half(&|distance| distance <= loosen(ring.outer)));
            rings.push(ring);
        }
        if rings.iter().any(|ring| ring.outer - ring.inner < run.delta()) {
            return Err(too_small);
        }
        run.best.map(|pair| pair.report(space)).transpose()
    }
}

struct Run<'a, S: ?Sized, O> {
    space: &'a S,
    observer: &'a mut O,
    rng: ChaCha8Rng,
    c: f64,
    best: Option<Candidate>,
    calls: u64,
}

impl<S: MetricSpace + ?Sized, O: Observer> Run<'_, S, O> {
    fn delta(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |pair| self.space.distance_of(pair.key()))
    }

    fn measure_from(&mut self, pivot: u32, set: &[u32]) -> Result<Vec<f64>> {
        self.calls += set.len() as u64;
        let measure = |&point: &u32| {
            if point == pivot {
                return Ok(0.0);
            }
            self.observer.distance(pivot, point);
            let pair = self.space.try_measure(pivot, point)?;
            self.best = Some(self.best.map_or(pair, |best| best.min(pair)));
            Ok(self.space.distance_of(pair.key()))
        };
        set.iter().map(measure).collect()
    }

    /// SepAnn with μ = e: a pivot, the radius R′ of its ball of n/c points, and its distances, such
    /// that the ball e times as wide holds at most half of the set (Lemma 3).
    fn sep_ann(&mut self, set: &mut [u32]) -> Result<Option<(u32, f64, Vec<f64>)>> {
        set.shuffle(&mut self.rng);
        let in_ball = (set.len() as f64 / self.c).ceil() as usize;
        for &pivot in set.iter().take((PATIENCE * self.c) as usize) {
            self.observer.step(Step::new("pivot", &[]).on(&[pivot]));
            let distances = self.measure_from(pivot, set)?;
            if self.delta() == 0.0 {
                break;
            }
            let radius = *select::nth(&mut distances.clone(), in_ball - 1, f64::total_cmp);
            if 2 * distances.iter().filter(|&&distance| distance <= E * radius).count() <= set.len()
            {
                return Ok(Some((pivot, radius, distances)));
            }
        }
        Ok(None)
    }

    /// SparseSepAnn: of the t annuli between R′ and eR′, one with at most n/t points (Lemma 4).
    fn sparse_sep_ann(&mut self, set: &mut [u32], t: f64) -> Result<Option<(Ring, Vec<f64>)>> {
        let Some((pivot, first, distances)) = self.sep_ann(set)? else { return Ok(None) };
        // Half of the annuli will do, so 64 misses mean that rounding has merged them.
        for _ in 0..64 {
            let inner = first * (1.0 + t.recip()).powi(self.rng.random_range(0..t as i32));
            let ring = Ring::new(&distances, inner, inner * (1.0 + t.recip()));
            self.observer.work(set.len());
            if ring.ring as f64 <= set.len() as f64 / t {
                let values = [&ring.values()[..], &[("c", self.c), ("t", t)]].concat();
                self.observer.step(Step::new("annulus", &values).on(&[pivot]));
                return Ok(Some((ring, distances)));
            }
        }
        Ok(None)
    }
}
