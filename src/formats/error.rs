//! Why a file cannot be read or written.

use std::fmt;
use std::path::Path;

use super::place::RowNumber;

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write the file.
    Io,
    /// The format is not one that Backhaul knows.
    Unsupported,
    /// The content breaks its format's rules, or a network's.
    Invalid,
    /// The content can be read in more than one way, and an import option must say which.
    Ambiguous,
    /// The file passes a limit on size, nesting or counts.
    TooLarge,
    /// A later version of Backhaul wrote the file.
    NewerVersion,
}

/// A file, a place in it, and what is wrong there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Its sort.
    pub kind: ErrorKind,
    /// The file, as the caller named it.
    pub file: String,
    /// Such as `row 7`. Empty where the file as a whole is at fault.
    pub place: String,
    /// What is wrong, and the way out where there is one.
    pub cause: String,
    /// The row that `place` names, if it names one.
    pub(crate) row: Option<Box<RowNumber>>,
    /// The sort of bad row that it is about, where such rows can be left out.
    pub(crate) skip: Option<Skip>,
}

/// A sort of bad row that an import can leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Skip {
    RepeatedTowers,
    LinksToUnknownTowers,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, file: String::new(), place: String::new(), cause: cause.to_string(), row: None, skip: None }
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn io(path: &Path, error: &std::io::Error) -> Self {
        let cause = match error.kind() {
            std::io::ErrorKind::NotFound => "no such file or folder".into(),
            _ => error.to_string(),
        };
        Self::new(ErrorKind::Io, cause).in_file(path.display())
    }

    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self { place: place.to_string(), ..self }
    }

    pub(crate) fn or_skip(self, skip: Skip) -> Self {
        Self { skip: Some(skip), ..self }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(self, file: impl fmt::Display) -> Self {
        if self.file.is_empty() { Self { file: file.to_string(), ..self } } else { self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.place.as_str()) {
            ("", "") => write!(formatter, "{}", self.cause),
            (only, "") | ("", only) => write!(formatter, "{only}: {}", self.cause),
            (file, place) => write!(formatter, "{file}, {place}: {}", self.cause),
        }
    }
}

impl std::error::Error for Error {}
