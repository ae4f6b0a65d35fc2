//! Each question, written once over a [`Join`](crate::spaces::Join), with the shortcuts that
//! boxes allow.
//!
//! The answer is that of brute force, bit for bit. Samples and estimates choose radii and sizes,
//! and whatever rests on one is checked, and done again if it was wrong.

pub(crate) mod closest;
pub(crate) mod count;
pub(crate) mod farthest;
pub(crate) mod groups;
pub(crate) mod images;
pub(crate) mod nearest;
pub(crate) mod select;
pub(crate) mod stream;
pub(crate) mod touching;
pub(crate) mod within;
