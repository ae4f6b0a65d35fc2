//! Ways to measure the distance between two points.

use std::fmt::Display;
use std::num::NonZeroUsize;

#[doc(inline)]
pub use closepairs_core::metric::{Chebyshev, Euclidean, Manhattan, Metric, Minkowski};

use closepairs_core::spaces::words;
use closepairs_engine::kept::ItemMetric;

use crate::input::{Input, Measures};
#[doc(hidden)]
pub use crate::named_metric::{DataKind, Dataset, Named};
use crate::{Engine, Error, Result};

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

/// For hashes, the share of the ones of either that only one has: 1 − their Tanimoto similarity. For
/// texts, the same of their words. Two that have none are at distance 0.
///
/// ```
/// use closepairs::{Search, metric::Jaccard};
///
/// let fingerprints = Search::from_hashes([0b1110_u8, 0b0111, 0b0001])?.metric(Jaccard);
/// assert_eq!(fingerprints.closest()?, Some(closepairs::Pair::new(0, 1, 0.5)));
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Jaccard;

impl Jaccard {
    /// A set as a text with one word for each token, which is how an [`Index`](crate::Index) takes it.
    /// Tokens are equal if they print alike.
    pub fn words(set: impl IntoIterator<Item = impl Display>) -> String {
        let mut text = String::new();
        for token in set.into_iter().map(|token| token.to_string()) {
            match token.parse::<i128>().is_ok_and(|number| number.to_string() == token) {
                true => words::push_number(&mut text, &token),
                false => words::push_text(&mut text, &token),
            }
        }
        text
    }
}

/// For texts, the [`Jaccard`] distance of their runs of so many words. Words lie between white space, and
/// are compared exactly. A text with fewer words is one run.
///
/// ```
/// use closepairs::{Search, metric::Shingles};
///
/// let texts = ["to be or not to be", "or not", "to be or not"];
/// let pair = Search::from_texts(texts).metric(Shingles(2)).closest()?.unwrap();
/// assert_eq!((pair.i(), pair.j(), pair.distance()), (0, 2, 0.25));
/// # Ok::<(), closepairs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shingles(pub usize);

/// For texts, their edits over the length of the longer. Two empty ones are at distance 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NormalizedLevenshtein;

/// For texts, the places where they differ. Texts of unequal length are no pair, in any question.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mismatches;

/// The radius that holds the pairs with at least this similarity, which is 1 − distance. Subtracting does
/// not serve: `1.0 - 0.9` is just below a tenth. A similarity above 1 gives a radius that is refused.
///
/// ```
/// use closepairs::metric::{NormalizedLevenshtein, radius_of_similarity};
///
/// let names = closepairs::Search::from_texts(["Strasbourg", "Strasburg"]).metric(NormalizedLevenshtein);
/// assert_eq!(names.count_within(radius_of_similarity(0.9))?, 1);
/// # Ok::<(), closepairs::Error>(())
/// ```
pub fn radius_of_similarity(similarity: f64) -> f64 {
    // A real similarity rounds to this one or above if it is at most half a gap below. Rounding keeps
    // order, so its distance is at most 1 − similarity + that half, rounded once.
    let (rounded, gap) = (1.0 - similarity, similarity - similarity.next_down());
    let lost = (1.0 - rounded) - similarity;
    rounded + (lost + gap / 2.0)
}

/// What [`Search::metric`](crate::Search::metric) takes: any [`Metric`], or one of the other metrics of
/// this module, which have no term for each axis.
pub trait AnyMetric: Measures {}

impl<M: Metric> AnyMetric for M {}

impl<M: Metric> Measures for M {
    fn measure<'a>(self, input: Input<'a>, _: &Engine) -> Result<Input<'a>>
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
    fn measure<'a>(self, input: Input<'a>, _: &Engine) -> Result<Input<'a>>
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

macro_rules! of_items {
    ($($name:ident),*) => {$(
        impl AnyMetric for $name {}

        impl Measures for $name {
            fn measure<'a>(self, input: Input<'a>, engine: &Engine) -> Result<Input<'a>>
            where
                Self: 'a,
            {
                input.with_item_metric(engine, ItemMetric::$name)
            }
        }
    )*};
}

of_items!(Jaccard, NormalizedLevenshtein, Mismatches);

impl AnyMetric for Shingles {}

impl Measures for Shingles {
    fn measure<'a>(self, input: Input<'a>, engine: &Engine) -> Result<Input<'a>>
    where
        Self: 'a,
    {
        let words = NonZeroUsize::new(self.0).ok_or_else(|| {
            let (reason, alternatives) = ("needs a word".into(), "1 or more".into());
            Error::Unsupported { algorithm: "a shingle", reason, alternatives }
        })?;
        input.with_item_metric(engine, ItemMetric::Shingles(words))
    }
}
