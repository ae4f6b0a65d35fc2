//! What is searched: which pairs there are, and the key of each. Every kind of data is checked and
//! prepared here once for a question, however many indexes are then built on it.
//!
//! A pair has one key, whichever point comes first. In a periodic box it has one owner among the
//! images.

mod bit_rows;
mod copies;
mod dataset;
mod duplicates;
mod images;
mod neighbors;
mod parts;
mod periodic;
pub(crate) mod places;
mod query;
mod ranking;
mod scene;
mod searchable;
mod sets;
mod shingles;
mod sight;
mod texts;
mod view;

pub(crate) use bit_rows::BitRows;
pub(crate) use copies::Copies;
pub(crate) use dataset::{Dataset, Distances, Kind};
pub(crate) use duplicates::Duplicates;
pub(crate) use images::{Candidates, Find, ImageSearch, Listed, Shape, Tiled, each_image, listed};
pub use images::{ListOptions, ListVisitor, NeighborList, Spare};
pub(crate) use neighbors::Rows;
pub(crate) use parts::{Part, Parts};
pub use periodic::PeriodicBox;
pub(crate) use periodic::{Extent, Image, Images, Reference, Spread, Tiling, invalid};
pub(crate) use query::Query;
pub(crate) use ranking::Measure;
pub use scene::Scene;
pub(crate) use searchable::Searchable;
pub(crate) use sets::{Sets, Summary};
pub(crate) use shingles::{TextAt, shingles};
pub use sight::{LineOfSight, PairCounts, Sight};
pub(crate) use sight::{Reached, SightCounts};
pub(crate) use texts::Texts;
pub(crate) use view::{View, scope_among};
