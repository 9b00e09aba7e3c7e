//! `related` and `connect`.
