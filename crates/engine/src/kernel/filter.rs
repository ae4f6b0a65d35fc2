//! What the kernel tests for a radius.

use closepairs_core::Space;
use closepairs_core::select::last_float_where;

/// A bound that no norm is at or under, and that so says nothing.
const BELOW_ALL: f64 = f64::NEG_INFINITY;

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

impl Norm {
    /// No less than the norm, as the kernel rounds it, of a pair that is at most so far apart.
    pub(crate) fn limit(self, space: &Space, distance: f64) -> f64 {
        let reach = space.reach(distance);
        let norm = match self {
            Self::Sum | Self::Max => reach,
            Self::Squares => reach * reach,
            Self::Powers { scale, exponent } => (reach * scale).powi(exponent as i32),
        };
        norm * (1.0 + 1e-9) + f64::MIN_POSITIVE
    }
}

/// Every pair within the radius has a norm of at most `limit`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) norm: Norm,
    pub(crate) limit: f64,
    /// Every pair with a norm of at most this is within the radius.
    pub(crate) sure: f64,
    /// No pair with a norm of at most this is wanted.
    pub(crate) floor: f64,
    /// Whether the norm is the ranking key itself. If not, the space decides each hit.
    pub(crate) exact: bool,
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
        if space.points().are_directions() {
            return exact(Norm::Squares, if radius < 2.0 { 2.0 * radius } else { f64::MAX });
        }
        if space.has_plain_keys() {
            return match p {
                1.0 => exact(Norm::Sum, radius),
                2.0 => exact(Norm::Squares, largest_square_within(radius)),
                _ => exact(Norm::Max, radius),
            };
        }
        // Beside such a radius, a square that underflows is nothing, and one that overflows is far.
        if p == 2.0 && (1e-140..1e140).contains(&radius) {
            let [sure, limit] = [1.0 - 1e-9, 1.0 + 1e-9].map(|margin| radius * radius * margin);
            return Self { sure, ..Self::loose(Norm::Squares, limit) };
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

    /// Whether some norms show by themselves that their pair is within the radius.
    pub(crate) fn is_ever_sure(&self) -> bool {
        self.sure >= 0.0
    }

    fn loose(norm: Norm, limit: f64) -> Self {
        Self { norm, limit, sure: BELOW_ALL, floor: BELOW_ALL, exact: false }
    }

    /// For differences whose errors add up to at most `error`.
    pub(crate) fn with_error(space: &Space, radius: f64, error: f64) -> Self {
        if space.exponent().is_none() {
            return Self::loose(Norm::Max, space.reach(radius) + error);
        }
        let (inner, outer) = ((radius - error) * (1.0 - 1e-10), (radius + error) * (1.0 + 1e-10));
        let outer = Self::new(space, outer);
        let sure = if inner > 0.0 { outer.sure_of(Self::new(space, inner)) } else { BELOW_ALL };
        Self { sure, exact: false, ..outer }
    }

    /// The same, without the pairs that the filter of a smaller radius is sure of.
    pub(crate) fn above(self, smaller: Self) -> Self {
        Self { floor: self.sure_of(smaller), ..self }
    }

    /// Radii far apart may be tested by different norms, whose bounds say nothing of each other.
    fn sure_of(self, other: Self) -> f64 {
        if other.norm == self.norm { other.sure } else { BELOW_ALL }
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

/// The largest squared chord whose arc is at most `radius`. No chord is longer than 2.
fn largest_chord_within(space: &Space, radius: f64) -> f64 {
    last_float_where(|key| key < 5.0 && space.distance_of_plain(key) <= radius)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_is_kept_only_in_the_same_norm() {
        let points = closepairs_core::Points::from_flat(&[0.0, 1e200], 1).unwrap();
        let space = Space::new(points, closepairs_core::metric::Euclidean);
        let floor = |radius| Filter::new(&space, radius).above(Filter::new(&space, 10.0)).floor;
        assert!((99.0..100.0).contains(&floor(20.0)));
        assert_eq!([floor(1e150), floor(f64::INFINITY)], [BELOW_ALL; 2]);
    }

    #[test]
    fn the_limit_is_the_last_square_within_the_radius() {
        for radius in [0.0, 1e-150, 0.1, 0.3, 1.0, 2f64.sqrt(), 7.7e150] {
            let key = largest_square_within(radius);
            assert!(key.sqrt() <= radius && key.next_up().sqrt() > radius, "{radius}");
        }
        assert_eq!(largest_square_within(f64::INFINITY), f64::MAX);
    }
}
