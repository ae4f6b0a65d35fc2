use std::iter::repeat_n;

use crate::metric::Euclidean;
use crate::ruler::{Ruler, cosine_distance, power_of_two};
use crate::select::last_float_where;
use crate::{
    Candidate, Error, Key, Metric, MetricSpace, Observer, Points, Result, globe, monotonicity,
};

/// Covers all rounding in a distance, up to [`Points::MAX_DIMENSION`] terms.
const SLACK: f64 = 1.0 + power_of_two(-30);

/// Validated points with a metric: the input of every algorithm that uses coordinates.
///
/// A space makes the exact decisions, with [`Space::key`], and gives the safe bounds that
/// algorithms prune with. A *gap* is the absolute difference of two coordinates, as `f64`
/// subtraction gives it.
#[derive(Clone, Debug)]
pub struct Space<'a> {
    points: Points<'a>,
    pub(crate) ruler: Ruler<'a>,
}

impl<'a> Space<'a> {
    /// Measures `points` by `metric`, unless they are places on the globe or directions, which have
    /// their own. [Places](Points::into_places) are put on the globe. If one cannot be, every
    /// question is an error that names it; [`Space::check`] gives that error at once.
    pub fn new(points: Points<'a>, metric: impl Metric + 'a) -> Self {
        let points = if points.are_places() { points.on_globe().unwrap_or(points) } else { points };
        let ruler = match points.globe {
            Some(unit) => Ruler::Globe(unit.sphere),
            None if points.are_directions() => Ruler::Cosine,
            None => Ruler::new(metric, points.dimension(), points.is_integer()),
        };
        Self { ruler, points }
    }

    /// Fails if a place has no valid latitude, or if a metric of the user's own is seen to fall as
    /// a gap grows. Every algorithm that prunes calls this first.
    pub fn check(&self) -> Result<()> {
        self.check_places()?;
        match &self.ruler {
            Ruler::Custom(metric) => monotonicity::check(&**metric, &self.points),
            _ => Ok(()),
        }
    }

    /// Points are still places only if they could not be put on the globe.
    fn check_places(&self) -> Result<()> {
        if self.points.are_places() { self.points.on_globe().map(drop) } else { Ok(()) }
    }

    /// The same points under another metric. Directions become the vectors that they were.
    pub fn with_metric(self, metric: impl Metric + 'a) -> Self {
        Self::new(self.points.into_positions(), metric)
    }

    /// Other points under the same metric.
    pub fn with_points<'b>(&self, points: Points<'b>) -> Space<'b>
    where
        'a: 'b,
    {
        match points.are_directions() || points.are_places() {
            true => Space::new(points, Euclidean),
            false => Space { ruler: self.ruler.for_scalar(points.is_integer()), points },
        }
    }

    /// A copy of the chosen points, numbered from 0 in the given order, under the same metric.
    pub fn subset(&self, indices: &[u32]) -> Self {
        Self { points: self.points.subset(indices), ruler: self.ruler.clone() }
    }

    /// The points.
    #[inline]
    pub fn points(&self) -> &Points<'a> {
        &self.points
    }

    /// The points, without the metric.
    pub fn into_points(self) -> Points<'a> {
        self.points
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The number of coordinates in each point.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.points.dimension()
    }

    /// Fails, in the name of `algorithm`, if the dimension is above `highest`; and otherwise as
    /// [`Space::check`] does.
    pub fn limit_dimension(&self, algorithm: &'static str, highest: usize) -> Result<()> {
        if self.dimension() <= highest {
            return self.check();
        }
        Err(Error::Unsupported {
            algorithm,
            reason: format!("serves up to {highest} dimensions, not {}", self.dimension()),
            alternatives: "the engine or brute force".into(),
        })
    }

    /// The coordinates of one point; see [`Points::point`].
    #[inline]
    pub fn point(&self, index: u32) -> &[f64] {
        self.points.point(index)
    }

    /// `Some(p)` if the metric is Lp.
    pub fn exponent(&self) -> Option<f64> {
        self.ruler.exponent()
    }

    /// The ranking key of two points of this space, given by their coordinates.
    #[inline]
    pub fn key(&self, a: &[f64], b: &[f64]) -> Key {
        self.ruler.key(a, b)
    }

    /// Measures points `a` and `b`, and tells the observer.
    #[inline(always)]
    pub fn measure(&self, a: u32, b: u32, observer: &mut impl Observer) -> Candidate {
        observer.distance(a, b);
        Candidate::new(self.key(self.point(a), self.point(b)), a, b)
    }

    /// No pair at most `distance` apart has a wider gap than this on any axis.
    #[inline]
    pub fn reach(&self, distance: f64) -> f64 {
        match &self.ruler {
            Ruler::Custom(_) => {
                (0..self.dimension()).map(|axis| self.reach_on(axis, distance)).fold(0.0, f64::max)
            }
            // A gap is a float, a distance is never below a gap, and rounding is monotonic.
            Ruler::Manhattan | Ruler::Chebyshev | Ruler::IntegerChebyshev => distance,
            Ruler::Globe(sphere) => widen(globe::chord(distance, *sphere)),
            Ruler::Cosine => widen((2.0 * distance.min(2.0)).sqrt()),
            _ => widen(distance),
        }
    }

    /// As [`Space::reach`], for one axis. A metric of the user's own may weigh the axes unequally.
    pub fn reach_on(&self, axis: usize, distance: f64) -> f64 {
        match &self.ruler {
            Ruler::Custom(metric) => widest_gap(&**metric, axis, distance),
            _ => self.reach(distance),
        }
    }

    /// No pair whose gaps are all at most `side` is farther apart than this.
    pub fn diameter(&self, side: f64) -> f64 {
        self.distance_bounds(repeat_n(side, self.dimension())).1
    }

    /// Bounds on the distance of a pair with these gaps, one an axis. The lower bound also holds
    /// for wider gaps, and the upper bound for narrower ones.
    pub fn distance_bounds(&self, gaps: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
        let distance = self.ruler.norm(gaps);
        match self.ruler {
            Ruler::Custom(_) | Ruler::Manhattan | Ruler::Chebyshev | Ruler::IntegerChebyshev => {
                (distance, distance)
            }
            Ruler::Globe(_) | Ruler::Cosine => {
                let arc = |chord: f64| self.distance_of_plain(chord * chord);
                (arc(distance / SLACK), arc(distance * SLACK))
            }
            _ => ((distance.min(f64::MAX) / SLACK).next_down().max(0.0), widen(distance)),
        }
    }

    /// Whether only equal points are at distance 0. That holds for every Lp metric, but one with
    /// a zero weight, or with terms that underflow, may put different points there too.
    pub fn separates_points(&self) -> bool {
        let reach = self.reach(0.0);
        reach == 0.0 || reach < self.points.magnitudes.smallest * power_of_two(-54)
    }

    /// Whether the metric is L1, L2, L∞ or the cosine, and the coordinates are in a range where its
    /// [`Metric`] methods, in plain `f64`, give every pair the rank and distance that
    /// [`Space::key`] gives. Vector code may then compute keys itself.
    pub fn has_plain_keys(&self) -> bool {
        let (smallest, largest) = (self.points.magnitudes.smallest, self.points.magnitudes.largest);
        let (widest, terms) = (2.0 * largest, self.dimension() as f64);
        match self.ruler {
            // A gap is 0 or at least 2^-53 of the smaller coordinate.
            Ruler::Euclidean => smallest >= power_of_two(-390) && widest <= power_of_two(490),
            Ruler::Manhattan | Ruler::Chebyshev => widest <= power_of_two(1000),
            Ruler::Cosine => true,
            Ruler::IntegerEuclidean => widest * widest * terms < power_of_two(53),
            Ruler::IntegerManhattan => widest * terms < power_of_two(53),
            Ruler::IntegerChebyshev => widest < power_of_two(53),
            _ => false,
        }
    }

    /// A key as a plain `f64`, if the space [has such keys](Space::has_plain_keys).
    #[inline]
    pub fn plain_key(&self, key: Key) -> Option<f64> {
        self.has_plain_keys().then(|| match self.ruler {
            Ruler::Euclidean | Ruler::Manhattan | Ruler::Chebyshev | Ruler::Cosine => key.float(),
            _ => key.rounded(),
        })
    }

    /// Undoes [`Space::plain_key`]. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    #[inline]
    pub fn key_of_plain(&self, key: f64) -> Key {
        self.ruler.key_of_plain(key)
    }

    /// The distance that goes with a key in plain `f64`; see [`Space::has_plain_keys`]. On the
    /// globe that key is the squared chord, and this is exact for keys up to 2.
    #[inline]
    pub fn distance_of_plain(&self, key: f64) -> f64 {
        match self.ruler {
            Ruler::Euclidean | Ruler::IntegerEuclidean => key.sqrt(),
            Ruler::Globe(sphere) => globe::distance(globe::key_of_chord(key), sphere),
            Ruler::Cosine => cosine_distance(key),
            _ => key,
        }
    }

    /// The same for many keys, in place. This serves the engine, and is no part of the public API.
    #[doc(hidden)]
    #[inline(always)]
    pub fn convert_plain(&self, keys: &mut [f64]) {
        match self.ruler {
            Ruler::Euclidean | Ruler::IntegerEuclidean => {
                for key in keys {
                    *key = key.sqrt();
                }
            }
            Ruler::Globe(sphere) if globe::convert_short(keys, sphere) => {}
            Ruler::Globe(_) | Ruler::Cosine => {
                keys.iter_mut().for_each(|key| *key = self.distance_of_plain(*key));
            }
            _ => {}
        }
    }
}

impl MetricSpace for Space<'_> {
    #[inline]
    fn len(&self) -> usize {
        self.points.len()
    }

    fn distance(&self, i: usize, j: usize) -> f64 {
        self.distance_of(self.key(self.point(i as u32), self.point(j as u32)))
    }

    fn obeys_triangle_inequality(&self) -> bool {
        !matches!(self.ruler, Ruler::Cosine)
    }

    #[inline(always)]
    fn try_measure(&self, a: u32, b: u32) -> Result<Candidate> {
        Ok(self.measure(a, b, &mut ()))
    }

    #[inline]
    fn distance_of(&self, key: Key) -> f64 {
        self.ruler.distance(key)
    }

    fn indices(&self) -> Result<std::ops::Range<u32>> {
        self.check_places().map(|()| 0..self.len() as u32)
    }
}

/// Rounds up by more than any rounding error. 0 is exact, and stays.
#[inline]
fn widen(distance: f64) -> f64 {
    if distance == 0.0 { 0.0 } else { (distance * SLACK).next_up() }
}

/// The widest gap on `axis` that alone stays within `distance`, by bisection over the floats.
pub(crate) fn widest_gap(metric: &dyn Metric, axis: usize, distance: f64) -> f64 {
    last_float_where(|gap| metric.distance(metric.combine(0.0, metric.term(axis, gap))) <= distance)
}
