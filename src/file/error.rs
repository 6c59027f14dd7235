//! Why a file could not be read or written.

use std::fmt::{self, Display, Formatter};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::FormatError;

/// Why a file could not be read, or a problem could not be written in a format.
///
/// It prints as one line: the file, the line and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read the file.
    Io(io::ErrorKind),
    /// The bytes are not Unicode text, or not a sound gzip stream.
    Encoding,
    /// The file passes one of the limits on size.
    TooLarge,
    /// The text breaks the rules of its format, or is cut short.
    Malformed,
    /// The text could stand for more than one problem.
    Ambiguous,
    /// The file says something that qcqp cannot solve, or the problem something that the format
    /// cannot say.
    Unsupported,
}

impl Error {
    /// What kind of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file, if it was given by its path.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line at fault, counted from one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(super) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, path: None, line: None, cause: cause.into() }
    }

    pub(super) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(super) fn ambiguous(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, cause)
    }

    /// `feature` is a plural, such as "SOS constraints".
    pub(super) fn unsupported(feature: &str) -> Self {
        Self::new(ErrorKind::Unsupported, format!("{feature} are not supported"))
    }

    pub(super) fn semi_continuous(variable: &str) -> Self {
        let cause = format!(
            "{} is semi-continuous, and only continuous, binary and integer variables are supported",
            Quoted(variable)
        );
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(super) fn unwritable(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(super) fn expected(wanted: &str, found: &str) -> Self {
        Self::malformed(format!("expected {wanted}, but found {}", Quoted(found)))
    }

    pub(super) fn cut_short(wanted: &str) -> Self {
        Self::malformed(format!("the file ends before {wanted}; it may have been cut short"))
    }

    pub(super) fn from_io(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string())
    }

    pub(super) fn from_json(error: crate::Error) -> Self {
        let kind = match error {
            crate::Error::Format(FormatError::UnknownVersion { .. }) => ErrorKind::Unsupported,
            _ => ErrorKind::Malformed,
        };
        Self::new(kind, error.to_string())
    }

    /// Gives the error a line, unless it has one.
    pub(super) fn at(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

impl From<Error> for crate::Error {
    fn from(error: Error) -> Self {
        Self::File(Arc::new(error))
    }
}

/// Text from a file in backquotes: short, and with nothing in it that a terminal would obey.
pub(super) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 60;
        let visible = |letter: char| match letter {
            '\t' => " ".to_owned(),
            _ if letter.is_control() => letter.escape_default().to_string(),
            _ => letter.to_string(),
        };
        let mut letters = self.0.chars();
        let shown: String = letters.by_ref().take(SHOWN).map(visible).collect();
        write!(f, "`{shown}{}`", if letters.next().is_some() { "…" } else { "" })
    }
}
