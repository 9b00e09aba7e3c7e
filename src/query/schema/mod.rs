//! The questions about classes and not entities. They read the semantic `summary` and no link, and `routes` walks it.

pub mod routes;
pub mod summary;
