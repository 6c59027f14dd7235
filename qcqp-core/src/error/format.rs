//! What can be wrong with a saved file.

/// Why a saved problem or certificate could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The text stops before the JSON does.
    #[error("the file is cut short: it ends at line {line}, column {column}, before the JSON does")]
    Truncated {
        /// The last line, counted from one.
        line: usize,
        /// The last column.
        column: usize,
    },
    /// The text is not JSON of the expected form.
    #[error("the file is not a valid {expected}: {message}")]
    Malformed {
        /// The format that was asked for.
        expected: &'static str,
        /// What is wrong, and where.
        message: String,
    },
    /// The file holds something else, such as a problem in place of a certificate.
    #[error("the file holds a `{found}`, not a `{expected}`")]
    OtherFormat {
        /// The format that the file names.
        found: String,
        /// The format that was asked for.
        expected: &'static str,
    },
    /// The file was written by a later release.
    #[error(
        "the file has format version {found}, but this release reads versions 1 to {newest}; upgrade qcqp"
    )]
    UnknownVersion {
        /// The version that the file names.
        found: u64,
        /// The newest version that this release reads.
        newest: u64,
    },
}
