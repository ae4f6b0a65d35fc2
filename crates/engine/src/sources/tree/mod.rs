//! Trees of boxes, for crowded or far-apart points. They cost more to build than a grid, but a
//! search never looks inside boxes that are too far apart, wholly within the radius, or all one point.
//!
//! - A node is a range of the records, its box holds them, and its halves divide the range.
//! - A [`NodePair`]'s bounds hold for every pair that it owns, after rounding.
//! - The parts of a node pair own each of its pairs once.

mod cost;
mod forest;
mod nearest;
mod node;
mod one_by_one;
mod plant;
mod sheets;
#[cfg(test)]
mod tests;

pub(crate) use forest::{Forest, NodePair};
pub(crate) use nearest::{LeafSearch, MOST_IN_LANES};
pub(crate) use node::{Growth, LEAF, Node};
pub(crate) use one_by_one::PointSearch;
pub(crate) use sheets::{Placed, Sheets};
