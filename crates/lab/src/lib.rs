#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod built_in;
mod cases;
mod comparison;
mod contender;
mod panics;
mod question;
mod trial;
mod validation;

pub use cases::{Case, Depth, InvalidCase};
pub use closepairs;
pub use closepairs_datasets::Kind;
pub use comparison::{Comparison, Measurement, Timings};
pub use contender::Contender;
pub use validation::{Failure, Report, Validation};

/// What it takes to write an algorithm, validate it and time it.
pub mod prelude {
    pub use closepairs::prelude::*;
    pub use closepairs::{Candidate, Observer, Question, Radius, Result, Visitor};

    pub use crate::{Comparison, Contender, Kind, Validation};
}
