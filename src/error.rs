//! The error that every fallible function returns.

use std::io;

/// The result of a fallible function of this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a run could not go on. The message quotes the value at fault and gives a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be opened, read or written.
    #[error("{file}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file, as the user named it.
        file: String,
        /// What the system reported.
        source: io::Error,
    },
    /// A file holds something that it must not.
    #[error("{file}{}: {message}", line.map(|n| format!(", line {n}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file, as the user named it.
        file: String,
        /// The line at fault, counted from 1, if one line is.
        line: Option<u64>,
        /// What is wrong and what to do about it.
        message: String,
    },
    /// An option is out of range or does not go with another.
    #[error("{0}")]
    Usage(String),
    /// The data cannot give a result: it contradicts itself, or nothing is left of it.
    #[error("{0}")]
    Data(String),
    /// The problem is larger than a documented limit.
    #[error("{0}")]
    Limit(String),
    /// A numerical method found no usable answer.
    #[error("{0}")]
    Numerical(String),
}

impl Error {
    pub(crate) fn io(file: impl Into<String>, source: io::Error) -> Self {
        Self::Io { file: file.into(), source }
    }

    /// A fault of a file as a whole.
    pub(crate) fn in_file(file: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Input { file: file.into(), line: None, message: message.into() }
    }

    /// A fault of one line, counted from 1.
    pub(crate) fn at_line(file: impl Into<String>, line: u64, message: impl Into<String>) -> Self {
        Self::Input { file: file.into(), line: Some(line), message: message.into() }
    }
}
