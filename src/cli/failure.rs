//! How a command ends badly, and the exit status for each way.

use std::fmt::Display;
use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Error;
use crate::cli::print::escape;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    Library(Error),
    Output(io::Error),
    Usage(String),
    Other(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    /// Says what went wrong, and returns the exit status.
    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Output(source) | Self::Library(Error::Io { source, .. })
                if source.kind() == io::ErrorKind::BrokenPipe =>
            {
                return 0;
            }
            Self::Output(error) => (format!("cannot write the output: {error}"), 1),
            Self::Library(error @ (Error::InvalidQuery(_) | Error::InvalidOption(_))) => (error.to_string(), 2),
            Self::Library(error) => (error.to_string(), 1),
            Self::Usage(message) => (message, 2),
            Self::Other(message) => (message, 1),
        };
        tell(format_args!("error: {message}"));
        status
    }
}

/// Writes to standard error. Messages quote users' data, so they are escaped like results.
pub fn tell(message: impl Display) {
    let message = message.to_string();
    let lines: Vec<_> = message.split('\n').map(escape::terminal).collect();
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// The answer to a query that failed.
pub fn error_json(error: &Error) -> Value {
    let mut answer = problem_json(error.code(), &error.to_string());
    if let Error::UnknownName { name, near: candidates, .. } | Error::AmbiguousName { name, candidates, .. } = error {
        answer["error"]["name"] = json!(name);
        answer["error"]["candidates"] = json!(candidates);
    }
    answer
}

pub fn problem_json(code: &str, message: &str) -> Value {
    json!({"error": {"code": code, "message": message}})
}
