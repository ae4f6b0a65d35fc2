use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use closepairs::Error;
use closepairs_io::printable;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// Why a command stopped early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad data, or input and output that failed.
    Data(String),
    /// Options that cannot work.
    Usage(String),
    /// The reader of the output has all that it wants.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn data(place: impl Display, cause: impl Display) -> Self {
        Self::Data(format!("{place}: {cause}"))
    }

    pub(crate) fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        say(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

/// One line on standard error. There is nowhere to report its own failure.
pub(crate) fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Unsupported { .. } => Self::Usage(error.to_string()),
            Error::AnswerTooLarge { pairs } => Self::Data(format!(
                "an answer of {pairs} pairs does not fit in memory; \
                 `within` streams it if not --sorted, and `count` counts it"
            )),
            _ => Self::Data(error.to_string()),
        }
    }
}

/// Only writing is left to this conversion: reading names its file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Data(format!("cannot write {error}")),
        }
    }
}
