//! What each axis adds to a norm.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

/// A [`Norm`](super::Norm) as a type, so that the choice is made outside the loops.
pub(super) trait Terms: Copy {
    #[inline(always)]
    fn term<S: Simd>(self, difference: f64x8<S>) -> f64x8<S> {
        difference.abs()
    }

    #[inline(always)]
    fn combine<S: Simd>(self, norm: f64x8<S>, term: f64x8<S>) -> f64x8<S> {
        norm + term
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sum;

impl Terms for Sum {}

#[derive(Clone, Copy)]
pub(super) struct Squares;

impl Terms for Squares {
    #[inline(always)]
    fn term<S: Simd>(self, difference: f64x8<S>) -> f64x8<S> {
        difference * difference
    }
}

#[derive(Clone, Copy)]
pub(super) struct Max;

impl Terms for Max {
    #[inline(always)]
    fn combine<S: Simd>(self, norm: f64x8<S>, term: f64x8<S>) -> f64x8<S> {
        norm.max(term)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Powers(pub(super) f64, pub(super) u32);

impl Terms for Powers {
    #[inline(always)]
    fn term<S: Simd>(self, difference: f64x8<S>) -> f64x8<S> {
        let gap = difference.abs() * self.0;
        let mut power = gap;
        for _ in 1..self.1 {
            power *= gap;
        }
        power
    }
}
