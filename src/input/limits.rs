//! The sizes beyond which an input is refused, and the size of the pieces in which it is read.

/// How deeply brackets or elements may nest.
pub const MAX_NESTING: usize = 512;
pub const MAX_LITERAL_BYTES: usize = 64 << 20;
/// The most text that one line of N-Triples, or one sentence of Turtle, may take.
pub const MAX_STATEMENT_BYTES: usize = 128 << 20;
/// How much text one worker parses at a time.
pub const PIECE_BYTES: usize = 512 << 10;
