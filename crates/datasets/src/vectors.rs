//! Vectors in many dimensions, of which every second is a near copy of an earlier one.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::generator::{generators, with_copies};

generators! {
    Vec<f64>;
    ISOTROPIC "isotropic" "Gaussian, with a flat spectrum"
        |n, size, rng| with_near_copies(n, rng, |rng| gaussian(size, rng));
    DECAYING "decaying" "Variances 1/i, rotated"
        |n, size, rng| {
            let fresh = |rng: &mut ChaCha8Rng| {
                gaussian(size, rng).into_iter().zip(1..).map(|(x, i)| x / f64::from(i).sqrt()).collect()
            };
            rotated(with_near_copies(n, rng, fresh), size, rng)
        };
    PADDED "padded" "Uniform in up to eight dimensions, padded with zeros and rotated, with no copies"
        |n, size, rng| {
            let point = |_| (0..size).map(|axis| if axis < 8 { rng.random() } else { 0.0 }).collect();
            rotated((0..n).map(point).collect(), size, rng)
        };
    HUGE_AXIS "huge-axis" "Gaussian, but the first axis is one of three values 1e12 apart"
        |n, size, rng| {
            let mut vectors = with_near_copies(n, rng, |rng| gaussian(size, rng));
            vectors.iter_mut().for_each(|vector| vector[0] += 1e12 * f64::from(rng.random_range(0..3)));
            vectors
        };
    OFFSET "offset" "Gaussian, a million from the origin on every axis"
        |n, size, rng| {
            let mut vectors = with_near_copies(n, rng, |rng| gaussian(size, rng));
            vectors.iter_mut().flatten().for_each(|x| *x += 1e6);
            vectors
        };
    DECADES "decades" "Gaussian, with norms that span ten decades"
        |n, size, rng| with_near_copies(n, rng, |rng| {
            let scale = 10f64.powf(rng.random_range(-5.0..5.0));
            gaussian(size, rng).into_iter().map(|x| x * scale).collect()
        });
}

fn gaussian(size: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..size).map(|_| rng.sample(StandardNormal)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A copy moves by up to a fifth of its norm.
fn with_near_copies(
    n: usize,
    rng: &mut ChaCha8Rng,
    fresh: impl FnMut(&mut ChaCha8Rng) -> Vec<f64>,
) -> Vec<Vec<f64>> {
    with_copies(n, 2, rng, fresh, |vector, rng| {
        let spread =
            rng.random_range(0.0..0.2) * (dot(vector, vector) / vector.len() as f64).sqrt();
        vector
            .iter()
            .zip(gaussian(vector.len(), rng))
            .map(|(x, noise)| x + spread * noise)
            .collect()
    })
}

/// Reflects the vectors in as many random planes as they have dimensions.
fn rotated(mut vectors: Vec<Vec<f64>>, size: usize, rng: &mut ChaCha8Rng) -> Vec<Vec<f64>> {
    let normals = Vec::from_iter(
        (0..size).map(|_| gaussian(size, rng)).map(|normal| (dot(&normal, &normal), normal)),
    );
    for vector in &mut vectors {
        for (square, normal) in &normals {
            let along = 2.0 * dot(vector, normal) / square;
            vector.iter_mut().zip(normal).for_each(|(x, normal)| *x -= along * normal);
        }
    }
    vectors
}
