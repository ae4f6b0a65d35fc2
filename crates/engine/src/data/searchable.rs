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
}

impl Searchable for Space<'_> {
    fn ask<R>(&self, _: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
        self.check()?;
        let view = View { space: self, cell: None, scope: Scope::default() };
        view.balanced(|view| question(view.into()))
    }
}

impl Searchable for Scene<'_> {
    fn ask<R>(&self, _: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
        self.check()?;
        self.space().check()?;
        self.view().balanced(|view| question(view.into()))
    }
}

macro_rules! without_coordinates {
    ($($space:ty),*) => {$(
        impl Searchable for $space {
            fn ask<R>(&self, context: &Context, question: impl FnOnce(Dataset) -> Result<R>) -> Result<R> {
                Dataset::of_space(context, self, question)
            }
        }
    )*};
}

without_coordinates!(Hamming, Levenshtein, dyn MetricSpace + Sync + '_);
