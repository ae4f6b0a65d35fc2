//! Results as SVG: points with the pairs that were found, and curves.

mod classes;
mod curves;
mod density;
mod pairs;

pub use curves::Curves;
pub use pairs::PairPlot;

/// The most pairs that are drawn, and the most points that are drawn one by one.
const MOST: usize = 2000;
