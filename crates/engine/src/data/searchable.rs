//! What the engine can search.

use closepairs_core::spaces::{Hamming, Levenshtein};
use closepairs_core::{MetricSpace, Result, Scope, Space};

use super::{Dataset, Scene, View};
use crate::support::Context;

/// A [`Space`], a [`Scene`], hashes, texts, or any other metric space behind `dyn`.
#[allow(unreachable_pub, reason = "a sealed trait")]
pub trait Searchable {
    /// Checks the input, and puts the question to it.
    fn ask<R>(&self, context: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R>;

    /// Checks the input, and gives it with no preparation, which serves to measure single pairs.
    fn as_given(&self) -> Result<Dataset<'_>>;
}

impl Searchable for Space<'_> {
    fn as_given(&self) -> Result<Dataset<'_>> {
        self.check().map(|()| View { space: self, cell: None, scope: Scope::default() }.into())
    }

    fn ask<R>(&self, _: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
        self.check()?;
        let view = View { space: self, cell: None, scope: Scope::default() };
        view.balanced(|view| question(view.into()))
    }
}

impl Searchable for Scene<'_> {
    fn as_given(&self) -> Result<Dataset<'_>> {
        self.check()?;
        self.space().check().map(|()| self.view().into())
    }

    fn ask<R>(&self, _: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
        self.as_given()?;
        self.view().balanced(|view| Dataset::from(view).in_parts(self.part_numbers(), question))
    }
}

macro_rules! without_coordinates {
    ($($space:ty),*) => {$(
        impl Searchable for $space {
            fn ask<R>(&self, context: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
                match (self.as_given()?, self.part_numbers()) {
                    (data, None) => data.distances.prepared(context, question),
                    // Each part is prepared when its turn comes.
                    (data, numbers) => data.in_parts(numbers, question),
                }
            }

            fn as_given(&self) -> Result<Dataset<'_>> {
                Dataset::opaque(self)
            }
        }
    )*};
}

without_coordinates!(Hamming, Levenshtein, dyn MetricSpace + Sync + '_);
