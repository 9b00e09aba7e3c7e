//! The syntaxes of RDF. Each module cuts a document into pieces, and submits jobs that parse them.

pub mod jsonld;
pub mod lines;
pub mod turtle;
pub mod turtle_scan;
pub mod xml;
pub mod xml_prepare;
