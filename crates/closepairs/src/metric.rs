//! Ways to measure the distance between two points.

#[doc(inline)]
pub use closepairs_core::metric::{Chebyshev, Euclidean, Manhattan, Metric, Minkowski};

use crate::input::{Input, Measures};
#[doc(hidden)]
pub use crate::named_metric::{DataKind, Dataset, Named};
use crate::{Error, Result};

/// 1 − cos θ, from 0 to 2, as in SciPy. It is accurate near 0, and exact multiples of a vector are
/// at distance 0. A vector of zeros makes every question an error that names it.
///
/// ```
/// use closepairs::{Search, metric::Cosine};
///
/// let vectors = [[1.0f32, 0.0], [0.0, 2.0], [5.0, 0.0]];
/// let pairs = Search::new(&vectors)?.metric(Cosine).k_closest(2)?;
/// assert_eq!((pairs[0].distance(), pairs[1].distance()), (0.0, 1.0));
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cosine;

/// What [`Search::metric`](crate::Search::metric) takes: any [`Metric`], or [`Cosine`], which has
/// no term for each axis.
pub trait AnyMetric: Measures {}

impl<M: Metric> AnyMetric for M {}

impl<M: Metric> Measures for M {
    fn measure<'a>(self, input: Input<'a>) -> Result<Input<'a>>
    where
        Self: 'a,
    {
        let reason = match input {
            Input::Coordinates(scene) if !scene.space().points().is_on_globe() => {
                return Ok(Input::Coordinates(scene.with_metric(self)));
            }
            Input::Coordinates(_) => "does not measure places on the globe",
            Input::Distances(_) => "needs coordinates",
        };
        let (reason, alternatives) = (reason.into(), "the points' own distance".into());
        Err(Error::Unsupported { algorithm: "a metric", reason, alternatives })
    }
}

impl AnyMetric for Cosine {}

impl Measures for Cosine {
    fn measure<'a>(self, input: Input<'a>) -> Result<Input<'a>>
    where
        Self: 'a,
    {
        let Input::Coordinates(scene) = input else {
            let (reason, alternatives) =
                ("needs coordinates".into(), "the points' own distance".into());
            return Err(Error::Unsupported { algorithm: "cosine", reason, alternatives });
        };
        scene.by_direction().map(Input::Coordinates)
    }
}
