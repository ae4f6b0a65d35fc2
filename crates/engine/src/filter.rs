//! What the kernel tests for a radius.

use closepairs_core::Space;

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
    /// Whether the norm is the ranking key itself. If not, the space decides each hit.
    pub(crate) exact: bool,
}

impl Filter {
    pub(crate) fn new(space: &Space, radius: f64) -> Self {
        let p = space.exponent().unwrap_or(f64::INFINITY);
        if space.has_plain_keys() {
            let (norm, limit) = match p {
                1.0 => (Norm::Sum, radius),
                2.0 => (Norm::Squares, largest_square_within(radius)),
                _ => (Norm::Max, radius),
            };
            return Self { norm, limit, exact: true };
        }
        // Raising p to a whole number, or to infinity, only shrinks a distance. Above 16 the
        // multiplications cost more than the few hits that they spare.
        let reach = space.reach(radius);
        let (norm, limit) = if p <= 16.0 && (1e-300..1e300).contains(&reach) {
            (Norm::Powers { scale: reach.recip(), exponent: p.ceil() as u32 }, 1.0 + 1e-9)
        } else {
            (Norm::Max, reach)
        };
        Self { norm, limit, exact: false }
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
