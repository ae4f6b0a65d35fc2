// The first definition of a link counts, so these replace the README's own.
//! [`Error`]: Error
//! [`Notice`]: Notice
//! [`Report`]: Report
//! [`Setting`]: Setting
//!
#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(feature = "all-formats"),
    allow(dead_code, reason = "the optional formats share helpers with the others")
)]

mod carried;
mod columns;
mod copy;
mod decode;
mod error;
mod file;
mod formats;
mod gather;
mod lines;
mod memory;
mod message;
mod number;
mod options;
mod pipeline;
mod reference_system;
mod report;
mod source;
mod table;
mod write;

#[doc(hidden)]
pub use carried::{Carried, Extras};
pub use closepairs_core;
pub use columns::roles::place_columns;
#[doc(hidden)]
pub use copy::{Copier, Fate, Original};
pub use decode::Encoding;
pub use error::{Error, ErrorKind, Place};
#[doc(hidden)]
pub use file::Labels;
pub use file::{Content, Lattice, Names, PointFile};
pub use formats::{Frames, read, read_path};
pub use message::{Notice, Setting};
pub use options::{Decimal, HashBase, InputFormat, Items, Label, Options};
pub use reference_system::ReferenceSystem;
pub use report::{Column, Report, Role};
#[doc(hidden)]
pub use write::write_each;
pub use write::{
    OutputFormat, PairWriter, Value, printable, write_groups, write_points, write_rows,
};
