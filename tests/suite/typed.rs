//! The typed builders.
