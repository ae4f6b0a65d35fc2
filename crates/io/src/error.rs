//! Why a file cannot be read.

use std::fmt::{self, Display};

use crate::message::{Message, Setting};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a file cannot be read: a kind, a place, a cause, and the setting that would help.
///
/// `Display` gives all that in one line. [`Error::with_names`] lets a program put in the names that
/// it has for the settings.
///
/// ```
/// use closepairs_io::{ErrorKind, Options, Setting, read};
///
/// let error = read("x,y\n1,2\n3,oops\n".as_bytes(), &Options::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::BadRow);
/// assert_eq!((error.place().line(), error.place().column()), (Some(3), Some(2)));
/// assert_eq!(error.cause(), "\"oops\" is not a number");
/// assert_eq!(error.setting(), Some(Setting::SkipInvalid));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(ErrorKind, Place, Message)>);

/// What sort of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not deliver the bytes.
    Io,
    /// The file is of a known format that is not read, or holds something other than points.
    Unsupported,
    /// The file breaks the rules of its format.
    Malformed,
    /// Two readings give different points. [`Error::setting`] settles it.
    Ambiguous,
    /// One row has no usable point.
    BadRow,
    /// The options do not suit the file.
    Mismatch,
    /// The file is beyond a limit, or does not fit in memory.
    TooLarge,
}

/// Where in a file a fault is. A fault of the whole file has no line, row or column.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    position: Option<Position>,
    /// From 0, and as it is described.
    column: Option<(usize, String)>,
}

/// Text has lines, from 1. Other formats have rows, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Line(usize),
    Row(usize),
}

impl Place {
    pub(crate) fn new(position: Position, column: Option<(usize, String)>) -> Self {
        Self { position: Some(position), column }
    }

    /// The line of a text, counting from 1.
    pub fn line(&self) -> Option<usize> {
        if let Some(Position::Line(line)) = self.position { Some(line) } else { None }
    }

    /// The row of a format that has no lines, counting from 0 as the results do.
    pub fn row(&self) -> Option<usize> {
        if let Some(Position::Row(row)) = self.position { Some(row) } else { None }
    }

    /// The column, counting from 1.
    pub fn column(&self) -> Option<usize> {
        self.column.as_ref().map(|column| column.0 + 1)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(Position::Line(line)) => write!(f, "line {line}")?,
            Some(Position::Row(row)) => write!(f, "row {row}")?,
            None => {}
        }
        self.column
            .iter()
            .try_for_each(|column| write!(f, ", column {}", crate::printable(&column.1)))
    }
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self(Box::new((kind, Place::default(), Message::new(cause))))
    }

    pub(crate) fn malformed(cause: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn unsupported(cause: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(crate) fn mismatch(cause: impl Display) -> Self {
        Self::new(ErrorKind::Mismatch, cause)
    }

    pub(crate) fn too_large(cause: impl Display) -> Self {
        Self::new(ErrorKind::TooLarge, cause)
    }

    /// Rival readings always come with the setting that settles them.
    pub(crate) fn ambiguous(cause: impl Display, setting: Setting, advice: &'static str) -> Self {
        Self::new(ErrorKind::Ambiguous, cause).advise(setting, advice)
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.1 = place;
        self
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        self.at(Place::new(Position::Line(line), None))
    }

    /// Names the file, within a folder, that has the fault.
    pub(crate) fn in_part(mut self, part: &std::path::Path) -> Self {
        let part = crate::printable(&part.to_string_lossy()).into_owned();
        self.0.2.statement.insert_str(0, &format!("in {part}: "));
        self
    }

    /// `{}` in the advice stands for the setting.
    pub(crate) fn advise(self, setting: Setting, advice: &'static str) -> Self {
        self.advise_from(setting, advice, "")
    }

    /// As [`Error::advise`], followed by text that may come from the file.
    pub(crate) fn advise_from(mut self, setting: Setting, advice: &'static str, end: &str) -> Self {
        self.0.2.advise(setting, advice, end);
        self
    }

    /// What sort of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.0
    }

    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.0.1
    }

    /// What is wrong, with neither the place nor advice.
    pub fn cause(&self) -> &str {
        &self.0.2.statement
    }

    /// The setting that would let the file be read, if there is one.
    pub fn setting(&self) -> Option<Setting> {
        self.0.2.setting()
    }

    /// The whole line, with the caller's own name for each setting that it has one for.
    pub fn with_names(&self, name: impl Fn(Setting) -> Option<String>) -> String {
        let (_, place, message) = &*self.0;
        match place.position {
            Some(_) => format!("{place}: {}", message.spelt(&name)),
            None => message.spelt(&name),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.with_names(|_| None))
    }
}

impl std::error::Error for Error {}

impl From<closepairs_core::Error> for Error {
    fn from(error: closepairs_core::Error) -> Self {
        use closepairs_core::Error::{InvalidDimension, TooManyPoints};
        match error {
            InvalidDimension { dimension: 1.., .. } | TooManyPoints { .. } => {
                Self::too_large(error)
            }
            _ => Self::malformed(error),
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::OutOfMemory => crate::memory::exhausted(),
            _ => Self::new(ErrorKind::Io, error),
        }
    }
}
