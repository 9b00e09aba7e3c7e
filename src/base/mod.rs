//! The small things that every layer uses. Nothing here knows of files, indexes or queries.

pub mod budget;
pub mod cancel;
pub mod entity;
pub mod error;
pub mod id_set;
pub mod ids;
pub mod iri;
pub mod text;
pub mod threads;
pub mod time;
pub mod top;
pub mod value;
