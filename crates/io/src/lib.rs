//! Point files in, pair files out: the formats of the `closepairs` command.
//!
//! A reader accounts for all of its input. A file is read right, or refused with an [`Error`] that
//! names the place and the cause. Where two readings give different points, the error names the
//! [`Setting`] that settles it. Whatever was guessed is a [`Notice`], and the [`Report`] tells the rest.
//!
//! ```
//! use closepairs_io::{Options, read};
//!
//! let file = read("town;x;y\nAalen;1,5;2\nUlm;4;6\n".as_bytes(), &Options::default())?;
//! assert_eq!(file.points().unwrap().point(0), [1.5, 2.0]);
//! # Ok::<(), closepairs_io::Error>(())
//! ```
//!
//! Text tables, `.npy`, TSPLIB, PLY and XYZ are always read. The features `parquet`, `las`,
//! `geojson`, `wkt`, `json`, `obj`, `off`, `pcd`, `pdb` and `gro` each add a format, and
//! `all-formats` adds them all. A format whose feature is off is still recognised, and refused.

#![cfg_attr(
    not(feature = "all-formats"),
    allow(dead_code, reason = "the optional formats share helpers with the others")
)]

mod columns;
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
mod report;
mod source;
mod table;
mod write;

pub use decode::Encoding;
pub use error::{Error, ErrorKind, Place};
pub use file::{Content, Lattice, Names, PointFile};
pub use formats::{read, read_path};
pub use message::{Notice, Setting};
pub use options::{Decimal, HashBase, InputFormat, Items, Label, Options};
pub use report::{Column, Report, Role};
pub use write::{
    OutputFormat, PairWriter, Value, printable, write_groups, write_points, write_rows,
};
