//! Results as SVG: points with the pairs that were found, and curves.

mod curves;
mod pairs;

pub use curves::Curves;
pub use pairs::PairPlot;
