//! The kernel for a few queries against many vectors: dot products of 16-bit codes with 8-bit ones.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x16, i32x8};

use crate::support::simd::dispatch;

/// The codes of a vector are a multiple of so many.
pub(crate) const STEP: usize = 16;

/// Writes the product of each query with each row. Each has `stride` codes. A sum wraps if it overflows.
pub(crate) fn products<const ROWS: usize>(
    level: Level,
    rows: &[i8],
    queries: &[i16],
    stride: usize,
    products: &mut [[i32; ROWS]],
) {
    let (rows, queries) = (rows.as_chunks::<STEP>().0, queries.as_chunks::<STEP>().0);
    let steps = stride / STEP;
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = level.as_avx2() {
        return simd.vectorize(
            #[inline(always)]
            || in_groups(simd, x86::products_in_twos, rows, queries, steps, products),
        );
    }
    dispatch!(level, _simd => for (query, products) in queries.chunks_exact(steps).zip(products) {
        for (row, product) in rows.chunks_exact(steps).zip(products) {
            let terms = row.as_flattened().iter().zip(query.as_flattened());
            *product = terms.fold(0i32, |sum, (&a, &b)| sum.wrapping_add(i32::from(a).wrapping_mul(b.into())));
        }
    });
}

/// Takes the queries five at a time, so that a row is loaded and widened once for them all.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
fn in_groups<S: Simd, const ROWS: usize>(
    simd: S,
    multiply: impl Fn(S, i16x16<S>, i16x16<S>) -> i32x8<S> + Copy,
    rows: &[[i8; STEP]],
    queries: &[[i16; STEP]],
    steps: usize,
    products: &mut [[i32; ROWS]],
) {
    for (queries, products) in queries.chunks(5 * steps).zip(products.chunks_mut(5)) {
        match queries.len() / steps {
            1 => group::<S, 1, ROWS>(simd, multiply, rows, queries, products),
            2 => group::<S, 2, ROWS>(simd, multiply, rows, queries, products),
            3 => group::<S, 3, ROWS>(simd, multiply, rows, queries, products),
            4 => group::<S, 4, ROWS>(simd, multiply, rows, queries, products),
            _ => group::<S, 5, ROWS>(simd, multiply, rows, queries, products),
        }
    }
}

#[inline(always)]
fn group<S: Simd, const QUERIES: usize, const ROWS: usize>(
    simd: S,
    multiply: impl Fn(S, i16x16<S>, i16x16<S>) -> i32x8<S>,
    rows: &[[i8; STEP]],
    queries: &[[i16; STEP]],
    products: &mut [[i32; ROWS]],
) {
    let steps = queries.len() / QUERIES;
    let queries: [_; QUERIES] = std::array::from_fn(|query| &queries[query * steps..][..steps]);
    for (at, row) in rows.chunks_exact(steps).enumerate() {
        let mut sums = [i32x8::splat(simd, 0); QUERIES];
        for step in 0..steps {
            let mut wide = [0; STEP];
            wide.iter_mut().zip(row[step]).for_each(|(to, code)| *to = code.into());
            for query in 0..QUERIES {
                sums[query] += multiply(
                    simd,
                    i16x16::load_array(simd, wide),
                    i16x16::load_array(simd, queries[query][step]),
                );
            }
        }
        for query in 0..QUERIES {
            products[query][at] = sums[query].to_array().into_iter().fold(0, i32::wrapping_add);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, i16x16, i32x8, kernel};

    kernel!(
        #[inline(always)]
        pub(super) fn products_in_twos(
            simd: Avx2,
            a: i16x16<Avx2>,
            b: i16x16<Avx2>,
        ) -> i32x8<Avx2> {
            _mm256_madd_epi16(a.into(), b.into()).simd_into(simd)
        }
    );
}

#[cfg(all(test, feature = "_back-ends"))]
mod tests {
    use super::*;
    use crate::support::hash::mix;

    #[test]
    fn every_instruction_set_gives_the_products_of_the_definition() {
        for (count, stride) in (1..=7).zip([16, 48, 512].into_iter().cycle()) {
            let rows = Vec::from_iter((0..3 * stride).map(|at| mix(1, at as u64) as i8));
            let queries = Vec::from_iter((0..count * stride).map(|at| mix(2, at as u64) as i16));
            let product = |query: &[i16], row: usize| {
                query
                    .iter()
                    .zip(&rows[row * stride..])
                    .map(|(&a, &b)| i32::from(a) * i32::from(b))
                    .sum()
            };
            let expected: Vec<[i32; 3]> = queries
                .chunks(stride)
                .map(|query| [0, 1, 2].map(|row| product(query, row)))
                .collect();
            for level in crate::support::every_level() {
                let mut found = vec![[0; 3]; count];
                products(level, &rows, &queries, stride, &mut found);
                assert_eq!(found, expected, "{level:?}");
            }
        }
    }
}
