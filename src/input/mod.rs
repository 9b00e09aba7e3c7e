//! From bytes to statements: files, archives, compression, encodings, formats and blemishes.
//!
//! One thread opens the documents and cuts them into pieces at statement boundaries. Workers parse the pieces into
//! [`Block`]s, which the caller receives in the order of the input. So neither the result nor the first error
//! depends on the number of threads.
//!
//! Imports point one way: `pipeline` → `files` → `source` → `format` → `rdf` → `jobs` → `block` → `document` →
//! `encoding`.

mod block;
mod document;
mod encoding;
mod files;
mod format;
mod jobs;
mod limits;
mod line_count;
mod pipeline;
mod rdf;
mod source;

pub use self::block::{Block, BlockBuilder, Findings, LiteralForm, Object, Occurrences};
pub use self::document::Document;
pub use self::format::Format;
pub use self::jobs::Reading;
pub use self::pipeline::read;
pub use self::source::Input;
