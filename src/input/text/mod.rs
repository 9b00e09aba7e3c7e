//! Bytes as text: `encoding` turns them into UTF-8, and `line_count` finds the line of a fault in them.

pub mod encoding;
pub mod line_count;
