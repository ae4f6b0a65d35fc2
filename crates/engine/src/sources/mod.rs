//! Ways to find the pairs within a radius without looking at all of them.
//!
//! A source proposes every pair within the radius exactly once. It may propose others too, since
//! the key decides.

pub(crate) mod duplicates;
pub(crate) mod grid;
pub(crate) mod tree;
