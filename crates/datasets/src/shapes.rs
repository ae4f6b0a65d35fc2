//! One function for each kind. A canvas always holds at least one point.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub(crate) struct Canvas {
    pub(crate) values: Vec<f64>,
    n: usize,
    dimension: usize,
    rng: ChaCha8Rng,
}

impl Canvas {
    pub(crate) fn new(n: usize, dimension: usize, seed: u64) -> Self {
        Self {
            values: vec![0.0; n * dimension],
            n,
            dimension,
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    fn each_point(&mut self, mut draw: impl FnMut(usize, &mut [f64], &mut ChaCha8Rng)) {
        for (index, point) in self.values.chunks_exact_mut(self.dimension).enumerate() {
            draw(index, point, &mut self.rng);
        }
    }

    fn each_value(&mut self, mut draw: impl FnMut(&mut ChaCha8Rng) -> f64) {
        self.values.fill_with(|| draw(&mut self.rng));
    }

    fn place(&mut self, index: usize, value: f64) {
        self.values[index * self.dimension..][..self.dimension].fill(value);
    }

    /// The side of the smallest cube of lattice points that holds `n`.
    fn lattice_side(&self) -> usize {
        let holds = |side: &usize| side.saturating_pow(self.dimension.min(64) as u32) >= self.n;
        (1..self.n).find(holds).unwrap_or(self.n)
    }
}

pub(crate) fn uniform(canvas: &mut Canvas) {
    canvas.each_value(|rng| rng.random());
}

pub(crate) fn blobs(canvas: &mut Canvas) {
    const BLOBS: usize = 100;
    let dimension = canvas.dimension;
    let centres: Vec<f64> = (0..BLOBS * dimension).map(|_| canvas.rng.random()).collect();
    canvas.each_point(|_, point, rng| {
        let blob = rng.random_range(0..BLOBS as u32) as usize;
        let width = 10f64.powf(-1.0 - 4.0 * blob as f64 / (BLOBS - 1) as f64);
        for (x, centre) in point.iter_mut().zip(&centres[blob * dimension..]) {
            *x = centre + width * rng.sample::<f64, _>(StandardNormal);
        }
    });
}

pub(crate) fn sphere(canvas: &mut Canvas) {
    canvas.each_point(|_, point, rng| {
        point.fill_with(|| rng.sample(StandardNormal));
        let length = point.iter().map(|x| x * x).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        point.iter_mut().for_each(|x| *x /= length);
    });
}

pub(crate) fn copies(canvas: &mut Canvas) {
    let value = canvas.rng.random();
    canvas.values.fill(value);
}

pub(crate) fn repeats(canvas: &mut Canvas) {
    uniform(canvas);
    let dimension = canvas.dimension;
    for index in (9..canvas.n).step_by(10) {
        let earlier = canvas.rng.random_range(0..index as u64) as usize * dimension;
        canvas.values.copy_within(earlier..earlier + dimension, index * dimension);
    }
}

pub(crate) fn rounded(canvas: &mut Canvas) {
    canvas.each_value(|rng| (rng.random::<f64>() * 100.0).round() / 100.0);
}

pub(crate) fn line(canvas: &mut Canvas) {
    canvas.each_point(|_, point, rng| {
        point.fill(0.5);
        point[point.len() - 1] = rng.random();
    });
}

pub(crate) fn plane(canvas: &mut Canvas) {
    canvas.each_point(|_, point, rng| {
        point.fill(0.5);
        point.iter_mut().rev().take(2).for_each(|x| *x = rng.random());
    });
}

pub(crate) fn diagonal(canvas: &mut Canvas) {
    canvas.each_point(|_, point, rng| point.fill(rng.random()));
}

pub(crate) fn circle(canvas: &mut Canvas) {
    canvas.each_point(|_, point, rng| {
        let (sin, cos) = (TAU * rng.random::<f64>()).sin_cos();
        point.iter_mut().zip([cos, sin]).for_each(|(x, value)| *x = value);
    });
}

pub(crate) fn lattice(canvas: &mut Canvas) {
    let side = canvas.lattice_side();
    canvas.each_point(|mut index, point, _| {
        for x in point {
            *x = (index % side) as f64;
            index /= side;
        }
    });
}

pub(crate) fn tenths(canvas: &mut Canvas) {
    lattice(canvas);
    canvas.values.iter_mut().for_each(|x| *x *= 0.1);
}

pub(crate) fn outlier(canvas: &mut Canvas) {
    canvas.each_value(|rng| 1e-6 * rng.random::<f64>());
    canvas.place(canvas.n / 2, 1e15);
}

pub(crate) fn exponential(canvas: &mut Canvas) {
    uniform(canvas);
    let count = (canvas.n / 2).min(1000);
    for i in 1..=count {
        canvas.place(i * canvas.n / count - 1, 0.5f64.powi(i as i32));
    }
}

pub(crate) fn sorted(canvas: &mut Canvas) {
    uniform(canvas);
    let mut first: Vec<f64> = canvas.values.iter().step_by(canvas.dimension).copied().collect();
    first.sort_unstable_by(f64::total_cmp);
    canvas.each_point(|index, point, _| point[0] = first[index]);
}

pub(crate) fn interleaved(canvas: &mut Canvas) {
    uniform(canvas);
    canvas.each_point(|index, point, _| point[0] = (point[0] + (index % 64) as f64) / 64.0);
}

pub(crate) fn tiny(canvas: &mut Canvas) {
    canvas.each_value(|rng| 1e-200 * rng.random::<f64>());
    canvas.place(canvas.n - 1, 1.0);
}

pub(crate) fn huge(canvas: &mut Canvas) {
    canvas.each_value(|rng| 1e200 * rng.random_range(-1.0..1.0));
}

pub(crate) fn extremes(canvas: &mut Canvas) {
    canvas.each_point(|index, point, rng| {
        let scale = [1e-315, 1.0, f64::MAX][index % 3];
        point.fill_with(|| scale * rng.random_range(-1.0..1.0));
    });
}

pub(crate) fn quarters(canvas: &mut Canvas) {
    let steps = 8 * canvas.lattice_side() as u64;
    canvas.each_value(|rng| 1e6 + 0.25 * rng.random_range(0..steps) as f64);
}

pub(crate) fn zeros(canvas: &mut Canvas) {
    canvas.each_value(|rng| match rng.random_range(0..6) {
        0 => 0.0,
        1 => -0.0,
        _ => rng.random_range(-1.0..1.0),
    });
}

pub(crate) fn large_integers(canvas: &mut Canvas) {
    lattice(canvas);
    for x in &mut canvas.values {
        *x = *x * 999_999_999.0 + f64::from(canvas.rng.random_range(0..3));
    }
}

pub(crate) fn hundreds(canvas: &mut Canvas) {
    canvas.each_value(|rng| rng.random_range(100.0..1000.0));
}
