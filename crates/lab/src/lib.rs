#![doc = include_str!("../README.md")]
#![deny(unsafe_code)]

mod built_in;
mod cases;
mod comparison;
mod contender;
mod fit;
mod panics;
mod question;
mod trial;
mod validation;

pub use cases::{Case, Depth, InvalidCase};
pub use closepairs;
pub use closepairs_datasets::Kind;
pub use comparison::{Comparison, Measurement, Omission, Sample, Task, Timings};
pub use contender::Contender;
pub use validation::{Failure, Growth, Report, Validation};

/// What it takes to write an algorithm, validate it and time it.
pub mod prelude {
    pub use closepairs::prelude::*;
    pub use closepairs::{Candidate, Observer, Question, Radius, Result, Visitor};

    pub use crate::{Comparison, Contender, Kind, Validation};
}
