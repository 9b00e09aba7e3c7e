//! The sizes beyond which an input is refused, and the size of the pieces in which it is read.

/// How deeply brackets or elements may nest.
pub const MAX_NESTING: usize = 512;
pub const MAX_LITERAL_BYTES: usize = 64 << 20;
/// The most text that one line of N-Triples, or one sentence of Turtle, may take.
pub const MAX_STATEMENT_BYTES: usize = 128 << 20;
/// How much text one worker parses at a time.
pub const PIECE_BYTES: usize = 512 << 10;

pub const MAX_CELL_BYTES: usize = 1 << 20;
pub const MAX_ROW_BYTES: usize = 16 << 20;
/// As many as a spreadsheet has.
pub const MAX_COLUMNS: usize = 16_384;
/// How much of a table one worker takes at a time. A byte of a table gives several times the statements of one of RDF.
pub const TABLE_PIECE_BYTES: usize = 128 << 10;
/// How much of a table's start decides how it is read.
pub const SAMPLE_BYTES: usize = 1 << 20;
pub const SAMPLE_ROWS: usize = 10_000;
/// How much the checks across the tables of one write may remember of their keys.
pub const CHECK_BYTES: usize = 8 << 20;
