//! What each axis adds to a norm.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::Norm;

/// A [`Norm`] as a type, so that the choice is made outside the loops.
pub(crate) trait Terms: Copy {
    const IS_SQUARES: bool = false;
    const IS_ANY_NORM: bool = false;

    #[inline(always)]
    fn term<S: Simd>(self, _axis: usize, difference: f64x8<S>) -> f64x8<S> {
        difference.abs()
    }

    #[inline(always)]
    fn combine<S: Simd>(self, norm: f64x8<S>, term: f64x8<S>) -> f64x8<S> {
        norm + term
    }

    /// The least term from each lane to a range of coordinates. It is rounded as a term is, and so is
    /// never above that of a point in the range.
    #[inline(always)]
    fn least_term<S: Simd>(self, axis: usize, x: f64x8<S>, low: f64, high: f64) -> f64x8<S> {
        self.term(axis, x - x.max(low).min(high))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Sum;

impl Terms for Sum {}

#[derive(Clone, Copy)]
pub(crate) struct Squares;

impl Terms for Squares {
    const IS_SQUARES: bool = true;

    #[inline(always)]
    fn term<S: Simd>(self, _axis: usize, difference: f64x8<S>) -> f64x8<S> {
        difference * difference
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Max;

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
    fn term<S: Simd>(self, _axis: usize, difference: f64x8<S>) -> f64x8<S> {
        let gap = difference.abs() * self.0;
        let mut power = gap;
        for _ in 1..self.1 {
            power *= gap;
        }
        power
    }
}

/// Any norm, with each gap taken the shorter way round a rectangular box if there are sides. The
/// choice of norm stays inside the loop, where it is always predicted, so that this is one copy of
/// the kernel and not four.
#[derive(Clone, Copy)]
pub(crate) struct Folded<'a> {
    pub(crate) norm: Norm,
    pub(crate) sides: &'a [f64],
}

impl Terms for Folded<'_> {
    const IS_ANY_NORM: bool = true;

    #[inline(always)]
    fn term<S: Simd>(self, axis: usize, difference: f64x8<S>) -> f64x8<S> {
        let (direct, side) = (difference.abs(), *self.sides.get(axis).unwrap_or(&0.0));
        // An empty lane stays NaN or infinite, whichever operand the minimum takes.
        let gap = if side == 0.0 { direct } else { direct.min((direct - side).abs()) };
        match self.norm {
            Norm::Sum | Norm::Max => gap,
            Norm::Squares => Squares.term(axis, gap),
            Norm::Powers { scale, exponent } => Powers(scale, exponent).term(axis, gap),
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(self, norm: f64x8<S>, term: f64x8<S>) -> f64x8<S> {
        match self.norm {
            Norm::Max => Max.combine(norm, term),
            _ => norm + term,
        }
    }

    #[inline(always)]
    fn least_term<S: Simd>(self, axis: usize, x: f64x8<S>, low: f64, high: f64) -> f64x8<S> {
        let (mut gap, side) =
            ((x - x.max(low).min(high)).abs(), *self.sides.get(axis).unwrap_or(&0.0));
        if side != 0.0 {
            // The way round is shortest to the far end of the range.
            gap = gap.min(((x - low).abs().max((x - high).abs()) - side).abs());
        }
        Self { sides: &[], ..self }.term(axis, gap)
    }
}
