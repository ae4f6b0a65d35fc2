//! Which pairs there are, and the key of each: one or two sets, in open space or a periodic box.
//!
//! A pair has one key, [`View::key`], whichever point comes first. In a box it has one owner among
//! the images.

mod periodic;
mod view;

pub use periodic::PeriodicBox;
pub(crate) use periodic::{Extent, Image, Images, Spread, Tiling, invalid};
pub(crate) use view::{View, scope_among};
