//! Point files in, pair files out: the formats of the `closepairs` command.
//!
//! A file is read right, or refused with a message that names the place and the cause. The
//! messages name the command's options, which the fields of [`Options`] mirror.
//!
//! ```
//! use closepairs_io::{Options, read};
//!
//! let file = read("town;x;y\nAalen;1,5;2\nUlm;4;6\n".as_bytes(), &Options::default())?;
//! assert_eq!(file.points().unwrap().point(0), [1.5, 2.0]);
//! # Ok::<(), closepairs_io::Error>(())
//! ```

#![forbid(unsafe_code)]

mod bytes;
mod coordinates;
mod decode;
mod error;
mod fields;
mod file;
mod lines;
mod npy;
mod number;
mod options;
mod ply;
mod strings;
mod text;
mod tsplib;
mod write;
mod xyz;

pub use decode::Encoding;
pub use error::Error;
pub use file::{Content, Lattice, Names, Notice, PointFile, read, read_path};
pub use options::{Decimal, InputFormat, Label, Options};
pub use write::{OutputFormat, PairWriter, Value, printable, write_points, write_rows};

/// How many threads to use, given a limit that is 0 if there is none.
fn thread_count(limit: usize) -> usize {
    let available = std::thread::available_parallelism().map_or(1, usize::from);
    if limit == 0 { available } else { limit.min(available) }
}
