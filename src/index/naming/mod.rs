//! What terms are called, and the ways back from what a person types.
//!
//! Two structures are stored: `names`, the folded labels and local names, and `words`, the postings of all texts.
//! `labels` chooses what to show for a term. For the way back, `spelling` reads a name as an IRI, with its `aliases`, and
//! `lookup` reads it as a key or a label. `stubs` settles between namesakes, and `near` suggests where nothing fits.

pub mod aliases;
pub mod labels;
pub mod lookup;
pub mod names;
mod near;
pub mod spelling;
mod stubs;
pub mod words;
