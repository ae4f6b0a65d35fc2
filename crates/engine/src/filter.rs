//! What the kernel tests for a radius.

use closepairs_core::Space;

use crate::forest::Forest;
use crate::periodic::Image;
use crate::search::{Layout, Search};

/// How the kernel turns the gaps of a pair into one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Norm {
    Sum,
    Squares,
    Max,
    /// The sum of `(gap × scale)^exponent`.
    Powers {
        scale: f64,
        exponent: u32,
    },
}

/// Every pair within the radius has a norm of at most `limit`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) norm: Norm,
    pub(crate) limit: f64,
    /// Every pair with a norm of at most this is within the radius. Negative if that is not known.
    pub(crate) sure: f64,
    /// No pair with a norm of at most this is wanted.
    pub(crate) floor: f64,
    /// Whether the norm is the ranking key itself. If not, the space decides each hit.
    pub(crate) exact: bool,
}

/// The filters for one radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tests {
    pub(crate) direct: Filter,
    /// For translated points, whose differences the kernel rounds in its own way.
    blurred: Filter,
}

impl Tests {
    pub(crate) fn new(search: &Search, layout: &Layout, radius: f64) -> Self {
        let (space, floor) = (search.view.space, search.floor);
        let between = |filter: &dyn Fn(f64) -> Filter| match floor {
            0.0.. => Filter { floor: filter(floor).sure, ..filter(radius) },
            _ => filter(radius),
        };
        let direct = between(&|radius| Filter::new(space, radius));
        match layout.forest.as_ref().filter(|_| search.view.cell.is_some()).map(Forest::blur) {
            None => Self { direct, blurred: direct },
            Some(blur) => {
                Self { direct, blurred: between(&|radius| Filter::blurred(space, radius, blur)) }
            }
        }
    }

    /// The filter for the pairs of an image.
    #[inline]
    pub(crate) fn filter(&self, image: Option<&Image>) -> Filter {
        match image {
            None => self.direct,
            Some(Image { shift: None, .. }) => Filter::loose(Norm::Max, f64::INFINITY),
            Some(_) => self.blurred,
        }
    }
}

impl Filter {
    pub(crate) fn new(space: &Space, radius: f64) -> Self {
        let exact = |norm, limit| Self { sure: limit, exact: true, ..Self::loose(norm, limit) };
        let p = space.exponent().unwrap_or(f64::INFINITY);
        if space.points().is_on_globe() {
            return match largest_chord_within(space, radius) {
                limit @ ..2.0 => exact(Norm::Squares, limit),
                limit => Self { sure: limit - 1e-12, ..Self::loose(Norm::Squares, limit + 1e-12) },
            };
        }
        if space.has_plain_keys() {
            return match p {
                1.0 => exact(Norm::Sum, radius),
                2.0 => exact(Norm::Squares, largest_square_within(radius)),
                _ => exact(Norm::Max, radius),
            };
        }
        // Raising p to a whole number, or to infinity, only shrinks a distance. Above 16 the
        // multiplications cost more than the few hits that they spare.
        let reach = space.reach(radius);
        if p <= 16.0 && (1e-300..1e300).contains(&reach) {
            Self::loose(
                Norm::Powers { scale: reach.recip(), exponent: p.ceil() as u32 },
                1.0 + 1e-9,
            )
        } else {
            Self::loose(Norm::Max, reach)
        }
    }

    fn loose(norm: Norm, limit: f64) -> Self {
        Self { norm, limit, sure: -1.0, floor: -1.0, exact: false }
    }

    /// For differences whose errors add up to at most `blur`.
    fn blurred(space: &Space, radius: f64, blur: f64) -> Self {
        if space.exponent().is_none() {
            return Self::loose(Norm::Max, space.reach(radius) + blur);
        }
        let (inner, outer) = ((radius - blur) * (1.0 - 1e-10), (radius + blur) * (1.0 + 1e-10));
        let sure = if inner > 0.0 { Self::new(space, inner).sure } else { -1.0 };
        Self { sure, exact: false, ..Self::new(space, outer) }
    }
}

/// The largest key whose square root, as reported, is at most `radius`.
fn largest_square_within(radius: f64) -> f64 {
    let mut key = (radius * radius).min(f64::MAX);
    while key.sqrt() > radius {
        key = key.next_down();
    }
    while key < f64::MAX && key.next_up().sqrt() <= radius {
        key = key.next_up();
    }
    key
}

/// The largest squared chord whose arc is at most `radius`, by bisection over the floats.
fn largest_chord_within(space: &Space, radius: f64) -> f64 {
    let (mut fits, mut too_long) = (0u64, 5f64.to_bits());
    while too_long - fits > 1 {
        let middle = fits.midpoint(too_long);
        let is_within = space.distance_of_plain(f64::from_bits(middle)) <= radius;
        *(if is_within { &mut fits } else { &mut too_long }) = middle;
    }
    f64::from_bits(fits)
}
