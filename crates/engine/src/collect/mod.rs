//! Collectors: what each question wants of the pairs. Given bounds on the distances between two nodes,
//! one may skip them or take them all; it takes batches of pairs; and it narrows what is still wanted.
//!
//! None knows which index feeds it, or what kind of data the points are.

pub(crate) mod clusters;
pub(crate) mod count;
pub(crate) mod cover;
pub(crate) mod degrees;
pub(crate) mod edges;
pub(crate) mod lightest;
pub(crate) mod links;
pub(crate) mod nearest;
pub(crate) mod pairs;
pub(crate) mod sight;
pub(crate) mod stream;
pub(crate) mod top_k;
